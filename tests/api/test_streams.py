"""Server-sent events and traces."""

import itertools

import pytest

from tests.harness import ENDLESS, check_proof, endless_game, eventually

GAME = [[3, -1], [-2, 1]]


def check_course(points):
    for earlier, later in itertools.pairwise(points):
        assert later["gap_bound"] <= earlier["gap_bound"] and later["matvecs"] >= earlier["matvecs"]


@pytest.mark.concurrent
def test_a_stream_runs_from_the_queue_to_the_end(start, store):
    api = start(*store, "--workers", 1).api
    blocker = api.submit(endless_game(), **ENDLESS)
    job = api.submit(endless_game(), **ENDLESS, time_limit_seconds=0.5)
    stream = api.events(job)
    api.cancel(blocker)
    *progress, end = stream

    assert end.name == "end" and end.data == api.job(job)
    check_proof(endless_game(), end.data)
    points, trace = [event.data for event in progress], api.get(f"/v1/jobs/{job}/trace").json()["trace"]
    assert points[0] == trace[0] and points[-1] == trace[-1] == end.data["progress"]
    assert 2 < len(points) <= 2 + 20 * points[-1]["elapsed_seconds"]
    check_course(points)
    ids = [int(event.id) for event in [*progress, end]]
    assert ids == sorted(set(ids))


def test_a_late_reader_gets_a_replay_and_can_resume(api):
    job = api.solve(endless_game(), **ENDLESS, time_limit_seconds=0.3)
    events = list(api.events(job["id"]))
    assert len(events) > 3 and events[-1].data == job
    for seen, event in enumerate(events[:-1], 1):
        assert list(api.events(job["id"], headers={"Last-Event-ID": event.id})) == events[seen:]
    assert list(api.events(job["id"], headers={"Last-Event-ID": "nonsense"})) == events
    assert api.get(f"/v1/jobs/{job['id']}/events", headers={"Last-Event-ID": events[-1].id}).status_code == 204


def test_a_trace_is_thinned_but_spans_the_run(api):
    job = api.solve(endless_game(), **ENDLESS, max_matvecs=5000)
    trace = api.get(f"/v1/jobs/{job['id']}/trace").json()["trace"]
    assert 100 < len(trace) < 1000
    assert trace[0]["matvecs"] < 10 and trace[-1] == job["progress"]
    check_course(trace)


def test_a_big_answer_arrives_whole(api):
    job = api.solve([[i % 7 for i in range(30000)]], column_labels=[f"line\n{i}" for i in range(30000)])
    assert list(api.events(job["id"]))[-1].data == job


def test_a_stream_tells_of_a_job_that_never_ran_or_was_deleted(start):
    api = start("--workers", 0).api
    cancelled, deleted = api.submit(GAME), api.submit(GAME)
    streams = [api.events(cancelled), api.events(deleted)]
    assert api.get(f"/v1/jobs/{cancelled}/trace").json() == {"trace": []}
    api.cancel(cancelled)
    api.delete(f"/v1/jobs/{deleted}")
    assert [[event.name for event in stream] for stream in streams] == [["end"], ["gone"]]


@pytest.mark.concurrent
def test_many_readers_follow_one_job_while_others_hang_up(start):
    daemon = start()
    api = daemon.api
    job = api.submit(endless_game(), **ENDLESS)
    streams = [daemon.client().events(job) for _ in range(20)]
    leavers = [daemon.connect() for _ in range(20)]
    for number, leaver in enumerate(leavers):
        leaver.sendall(f"GET /v1/jobs/{job}{'/events' if number % 2 else '?wait=100'} HTTP/1.0\r\n\r\n".encode())
    eventually(lambda: api.metrics()["saddle_http_streams"] == 30)
    for leaver in leavers:
        leaver.close()
    eventually(lambda: api.metrics()["saddle_http_connections"] == 21)
    ended = api.cancel(job)
    assert all(list(stream)[-1].data == ended for stream in streams)
    eventually(lambda: api.metrics()["saddle_http_streams"] == 0)


def test_a_silent_stream_outlasts_the_client_timeout_and_notices_a_hang_up(start):
    daemon = start("--workers", 0, "--client-timeout", "1s")
    job = daemon.api.submit(GAME)
    stream = daemon.client().events(job)
    with daemon.client().get(f"/v1/jobs/{job}/events", stream=True):
        assert daemon.api.job(job, wait=2.2)["state"] == "queued"
    eventually(lambda: daemon.api.metrics()["saddle_http_streams"] == 1, seconds=10)
    daemon.api.cancel(job)
    assert next(stream).name == "end"
