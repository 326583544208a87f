"""Submitting, reading, listing, cancelling and deleting jobs, on each kind of store."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.harness import ENDLESS, check_proof, check_solved, endless_game, eventually, npy, problem, random_game

GAME = [[3, -1], [-2, 1]]


def test_a_game_is_solved_within_the_wait(start, store):
    api = start(*store).api
    reply = api.post_job(GAME, wait=60, name="two by two", epsilon=1e-9, row_labels=["a", "b"])
    job = reply.json()
    assert reply.status_code == 200 and reply.headers["Location"] == f"/v1/jobs/{job['id']}"
    assert check_solved(GAME, job) <= 1e-9
    assert job["result"]["value"] == pytest.approx(1 / 7, abs=1e-9)
    assert (job["name"], job["shape"], job["result"]["row_labels"]) == ("two by two", [2, 2], ["a", "b"])
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["progress"]["gap_bound"] == job["result"]["gap"]
    assert api.job(job["id"]) == job


@pytest.mark.parametrize("kind", ["zero-sum", "ball-simplex"])
def test_a_big_body_is_solved_and_its_copy_goes(start, store, kind):
    daemon = start(*store)
    matrix = random_game(150, 250)
    check_solved(matrix, daemon.api.solve(npy(matrix), problem=kind, relative_epsilon=1e-3))
    assert daemon.api.get("/v1/matrices").json()["matrices"] == []
    eventually(lambda: not list(daemon.data_dir.glob("matrices/*")))


def test_a_wait_that_runs_out_gives_the_job_as_it_is(start):
    api = start("--workers", 0).api
    reply = api.post_job(GAME, wait=0.05)
    assert (reply.status_code, reply.json()["state"]) == (202, "queued")
    assert api.job(reply.json()["id"], wait=0.05) == reply.json()


def test_the_same_request_gives_the_same_bits(api):
    first, second = (api.solve(random_game(40, 30))["result"] for _ in range(2))
    assert {**first, "solve_seconds": 0} == {**second, "solve_seconds": 0}


@pytest.mark.parametrize(("budget", "status"), [("max_matvecs", "matvec_limit"), ("time_limit_seconds", "time_limit")])
def test_a_spent_budget_keeps_the_best_answer(api, budget, status):
    job = api.solve(endless_game(), **ENDLESS, **{budget: 20 if budget == "max_matvecs" else 0.05})
    assert (job["state"], job["result"]["status"]) == ("done", status)
    assert check_proof(endless_game(), job) > 0


@pytest.mark.concurrent
def test_cancelling_keeps_the_best_answer_and_frees_the_worker(start, store):
    api = start(*store, "--workers", 1).api
    running, waiting, last = (api.submit(endless_game(), **ENDLESS), api.submit(GAME), api.submit(GAME))
    api.await_progress(running)
    assert api.job(running)["progress"]["matvecs"] > 0

    never_ran = api.cancel(waiting)
    assert (never_ran["state"], never_ran["result"], never_ran["started_at"]) == ("cancelled", None, None)
    job = api.cancel(running)
    assert (job["state"], job["result"]["status"]) == ("cancelled", "cancelled")
    check_proof(endless_game(), job)
    assert api.cancel(running) == job

    done = api.finish(last)
    check_solved(GAME, done)
    assert api.cancel(last) == done


@pytest.mark.concurrent
def test_deleting_stops_a_job_and_wakes_those_who_wait(start, store):
    daemon = start(*store, "--workers", 1)
    api = daemon.api
    job = api.submit(endless_game(), **ENDLESS)
    api.await_progress(job)
    api.job(job)
    with ThreadPoolExecutor() as threads:
        waiter = threads.submit(daemon.client().get, f"/v1/jobs/{job}?wait=100")
        assert api.delete(f"/v1/jobs/{job}").status_code == 204
        problem(waiter.result(), 404, "not_found")
    for method, ending in [("GET", ""), ("DELETE", ""), ("GET", "/trace"), ("GET", "/events"), ("POST", "/cancel")]:
        problem(api.request(method, f"/v1/jobs/{job}{ending}"), 404, "not_found")
    check_solved(GAME, api.solve(GAME))


def test_the_tag_changes_when_the_job_does(start, store):
    api = start(*store, "--workers", 0).api
    path = f"/v1/jobs/{api.submit(GAME)}"
    known = {"If-None-Match": api.get(path).headers["ETag"]}
    assert api.get(path, headers=known).status_code == 304
    api.post(f"{path}/cancel")
    assert api.get(path, headers=known).json()["state"] == "cancelled"


def test_polls_follow_a_running_job(api):
    job = api.submit(endless_game(), **ENDLESS)
    first = eventually(lambda: api.job(job)["progress"])
    eventually(lambda: api.job(job)["progress"]["matvecs"] > first["matvecs"])
    listed = api.get("/v1/jobs?state=running").json()["jobs"][0]
    assert listed["id"] == job and listed["progress"]["gap_bound"] <= first["gap_bound"]


def test_lists_come_in_pages_newest_first(start, store):
    api = start(*store, "--workers", 1).api
    done = [api.solve(GAME)["id"] for _ in range(4)]
    running, queued = api.submit(endless_game(), **ENDLESS), api.submit(GAME)
    api.await_progress(running)

    def pages(**query):
        page = api.get("/v1/jobs", params=query).json()
        rest = pages(**{**query, "cursor": page["next_cursor"]}) if page["next_cursor"] else []
        return [[job["id"] for job in page["jobs"]], *rest]

    assert pages(limit=3) == [[queued, running, done[3]], done[2::-1]]
    assert pages(limit=3, state="done") == [done[:0:-1], done[:1]]
    assert pages(state="failed") == [[]]
    brief = api.get("/v1/jobs?state=done").json()["jobs"][0]["result"]
    assert brief["status"] == "solved" and "row_strategy" not in brief


@pytest.mark.concurrent
@pytest.mark.parametrize("size", [2, 200])
def test_a_key_makes_a_retry_safe(start, store, size):
    daemon = start(*store, "--workers", 0)
    key, body = {"Idempotency-Key": "first try"}, npy(random_game(size))
    with ThreadPoolExecutor(6) as threads:
        ids = set(threads.map(lambda _: daemon.client().submit(body, headers=key), range(6)))
    assert [job["id"] for job in daemon.api.get("/v1/jobs").json()["jobs"]] == list(ids)
    assert daemon.api.post_job(body, wait=0.01, headers=key).json()["id"] in ids
    problem(daemon.api.post_job(body, headers=key, epsilon=0.5), 409, "idempotency_conflict")
    problem(daemon.api.post_job(npy(random_game(size, seed=1)), headers=key), 409, "idempotency_conflict")
    eventually(lambda: len(list(daemon.data_dir.glob("matrices/*"))) <= 1)


def test_a_full_queue_refuses_until_it_has_room(start, store):
    api = start(*store, "--workers", 0, "--max-queue", 2).api
    first, _ = api.submit(GAME), api.submit(GAME)
    problem(api.post_job(GAME), 429, "queue_full")
    api.cancel(first)
    api.submit(GAME)


@pytest.mark.concurrent
def test_many_clients_each_get_their_own_answer(start, store):
    daemon = start(*store, "--workers", 3)

    def work(seed):
        api = daemon.client()
        for turn in range(5):
            matrix = random_game(3 + seed, 4 + turn, seed)
            check_solved(matrix, api.solve(matrix) if turn % 2 else api.finish(api.submit(matrix)))

    with ThreadPoolExecutor(12) as threads:
        list(threads.map(work, range(12)))


def test_a_sparse_matrix_is_solved(api):
    entries = {"shape": [3, 3], "rows": [0, 1, 2, 2], "columns": [0, 1, 2, 2], "values": [1, 2, 1.5, 1.5]}
    check_solved(np.diag([1, 2, 3]), api.solve(entries))
