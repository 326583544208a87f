"""The pull oracle: the client fetches each query and posts its reply."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.harness import Client, check_proof, check_solved, problem, random_game
from tests.harness.oracle import Puller, products, write_reply

GAME = random_game(12, 9)


def submit(api, **fields):
    job_id = api.submit(oracle={"pull": True, "shape": GAME.shape, **fields})
    return job_id, Puller(GAME, job_id)


@pytest.mark.concurrent
@pytest.mark.parametrize("encoding", ["json", "binary"])
def test_a_matvec_is_one_round_trip(start, store, encoding):
    api = start(*store).api
    job_id, puller = submit(api, encoding=encoding)
    puller.serve(api)
    job = api.job(job_id)
    check_solved(GAME, job)
    assert [query.seq for query in puller.queries] == list(range(1, job["result"]["oracle_calls"] + 1))
    assert {query.binary for query in puller.queries} == {encoding == "binary"}
    problem(api.get(f"/v1/jobs/{job_id}/query"), 410, "job_ended")
    problem(puller.post(api, puller.queries[-1]), 410, "job_ended")


def test_a_repeated_reply_is_harmless_and_another_seq_is_refused(api):
    job_id, puller = submit(api)
    first = puller.fetch(api)
    assert json.loads(first.body)["job"] == job_id and puller.fetch(api).body == first.body
    for seq in (0, 2, 99):
        problem(puller.post(api, first._replace(seq=seq)), 409, "wrong_seq")
    second = puller.read(puller.post(api, first))
    lie = write_reply(first, np.zeros(12), np.zeros(9))
    assert second.seq == 2 and puller.read(puller.post(api, first, lie)).body == second.body
    puller.serve(api)
    check_solved(GAME, api.job(job_id))


@pytest.mark.parametrize("encoding", ["json", "binary"])
def test_a_bad_reply_is_refused_and_the_query_stays_open(api, encoding):
    job_id, puller = submit(api, encoding=encoding)
    query = puller.fetch(api)
    ax, aty = products(GAME, query)
    short = problem(puller.post(api, query, write_reply(query, ax[1:], aty)), 422, "oracle_bad_reply")
    assert "Expected" in short["detail"] and "12" in short["detail"]
    not_finite = problem(puller.post(api, query, write_reply(query, ax, aty * np.nan)), 422, "oracle_bad_reply")
    assert "NaN" in not_finite["detail"]
    no_seq = api.post(f"/v1/jobs/{job_id}/reply", data=query.body if query.binary else b"{}")
    assert "seq" in problem(no_seq, 422, "oracle_bad_reply")["detail"].lower()
    puller.serve(api)
    check_solved(GAME, api.job(job_id))


def test_there_is_no_query_before_the_job_runs_or_without_a_pull_oracle(start, store):
    api = start(*store, "--workers", 0).api
    job_id, _ = submit(api)
    assert api.get(f"/v1/jobs/{job_id}/query", params={"wait": 0.02}).status_code == 204
    problem(api.post(f"/v1/jobs/{job_id}/reply", json={"seq": 1}), 409, "wrong_seq")
    problem(api.get(f"/v1/jobs/{api.submit(GAME)}/query"), 409, "not_pull")
    problem(api.get(f"/v1/jobs/{'0' * 32}/query"), 404)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(Client(api.url).get, f"/v1/jobs/{job_id}/query", params={"wait": 60})
        api.cancel(job_id)
        problem(waiting.result(), 410)


def test_only_the_owner_can_be_the_oracle_and_may_be_a_web_page(start, tmp_path):
    (tmp_path / "keys").write_text("ann:aaaaaaaaaaaaaaaaaaaa\nbob:bbbbbbbbbbbbbbbbbbbb\n")
    daemon = start("--api-keys", tmp_path / "keys", "--cors-origin", "https://app.test")
    ann, bob = daemon.client("a" * 20), daemon.client("b" * 20)
    job_id, puller = submit(ann, encoding="binary")
    query = puller.fetch(ann)
    problem(bob.get(f"/v1/jobs/{job_id}/query"), 404)
    problem(puller.post(bob, query), 404)

    ann.headers["Origin"] = "https://app.test"
    asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,saddle-seq"}
    leave = daemon.api.options(f"/v1/jobs/{job_id}/reply", headers={"Origin": "https://app.test", **asked})
    assert "saddle-seq" in leave.headers["Access-Control-Allow-Headers"]
    second = puller.read(puller.post(ann, query))
    assert second.seq == 2 and "Saddle-Seq, Saddle-Sides" in second.headers["Access-Control-Expose-Headers"]


def test_an_oracle_that_goes_away_fails_the_job_with_its_best_answer(api):
    job_id, puller = submit(api, timeout_seconds=0.5, retries=1)
    puller.serve(api, until=3)
    job = api.finish(job_id)
    assert (job["state"], job["error"]["code"], job["result"]["status"]) == ("failed", "oracle_timeout", "interrupted")
    assert "query 3 within 1 seconds" in job["error"]["detail"] and check_proof(GAME, job) > 0


@pytest.mark.concurrent
def test_cancelling_ends_the_wait_for_a_reply(api):
    job_id, puller = submit(api, timeout_seconds=3600)
    puller.serve(api, until=3)
    job = api.cancel(job_id)
    assert (job["state"], job["result"]["oracle_calls"]) == ("cancelled", 2) and check_proof(GAME, job) > 0


@pytest.mark.concurrent
def test_any_daemon_of_a_cluster_serves_the_oracle(start, database):
    worker, *fronts = (start("--database", database, "--workers", workers).api for workers in (1, 0, 0))
    job_id, puller = submit(fronts[0])
    puller.serve(*fronts, worker)
    check_solved(GAME, fronts[1].job(job_id))
    assert len({query.seq for query in puller.queries}) == len(puller.queries)
