"""Stops, deaths and jobs that cause them."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness import ENDLESS, check_proof, check_solved, endless_game, eventually, npy, random_game

GAME = [[3, -1], [-2, 1]]


@pytest.mark.concurrent
@pytest.mark.parametrize("end", ["stop", "kill"])
def test_accepted_jobs_finish_after_a_restart(start, store, end):
    daemon = start(*store, "--workers", 1)
    big = random_game(100, 400)
    done = daemon.api.solve(GAME)
    running = daemon.api.submit(endless_game(), **ENDLESS)
    small_job, big_job = daemon.api.submit(GAME), daemon.api.submit(npy(big), relative_epsilon=1e-2)
    seen = next(daemon.api.events(running))
    getattr(daemon, end)()

    daemon.start("--workers", 2)
    api = daemon.api
    assert api.job(done["id"]) == done
    check_solved(GAME, api.finish(small_job))
    check_solved(big, api.finish(big_job))
    assert any(int(event.id) > 10**12 for event in api.events(running, headers={"Last-Event-ID": seen.id}))
    check_proof(endless_game(), api.cancel(running))


@pytest.mark.concurrent
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_answers_those_who_wait(start, number):
    daemon = start("--workers", 1)
    running = daemon.api.submit(endless_game(), **ENDLESS)
    stream = daemon.client().events(running)
    with ThreadPoolExecutor() as threads, daemon.connect() as uploader:
        uploader.sendall(b"POST /v1/jobs HTTP/1.0\r\nContent-Length: 100\r\n\r\n[[")
        waiter = threads.submit(daemon.client().post_job, GAME, wait=100)
        eventually(
            lambda: daemon.api.metrics()["saddle_jobs_queued"] == 1 == daemon.api.metrics()["saddle_jobs_running"]
        )
        daemon.process.send_signal(number)
        assert waiter.result().status_code == 202
        assert all(event.name == "progress" for event in stream)
        assert daemon.process.wait(60) == 0
    assert daemon.log()[-1]["event"] != "stop"
    daemon.start("--workers", 0)
    assert [job["state"] for job in daemon.api.get("/v1/jobs").json()["jobs"]] == ["queued", "queued"]


def test_stops_use_up_no_attempts(start):
    daemon = start("--max-attempts", 2)
    job = daemon.api.submit(endless_game(), **ENDLESS)
    for end in (daemon.stop, daemon.stop, daemon.kill):
        daemon.api.await_progress(job)
        end()
        daemon.start()
    daemon.api.await_progress(job)


def test_a_job_that_keeps_killing_its_daemon_fails_and_spares_its_neighbour(start):
    daemon = start("--workers", 2)
    poison, neighbour = (daemon.api.submit(endless_game(), **ENDLESS) for _ in range(2))
    daemon.api.await_progress(neighbour)
    for _ in range(5):
        daemon.api.await_progress(poison)
        daemon.kill()
        daemon.start()
    job = daemon.api.finish(poison)
    assert (job["state"], job["error"]["code"]) == ("failed", "too_many_attempts")
    daemon.api.await_progress(neighbour)
    eventually(lambda: any(line.get("job") == poison and line["state"] == "failed" for line in daemon.log()))
