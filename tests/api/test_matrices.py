"""Stored matrices."""

from pathlib import Path

import numpy as np
import pytest

from tests.harness import ENDLESS, check_solved, endless_game, eventually, npy, problem, random_game


def test_a_matrix_is_stored_described_used_and_deleted(start, store):
    daemon = start(*store)
    api, matrix = daemon.api, np.triu(random_game(6, 9))
    reply = api.post("/v1/matrices", json={"matrix": matrix.tolist(), "row_labels": list("abcdef")})
    record, path = reply.json(), reply.headers["Location"]
    assert (reply.status_code, record["shape"], record["nonzeros"]) == (201, [6, 9], np.count_nonzero(matrix))

    daemon.stop()
    daemon.start()
    api = daemon.api
    assert api.get(path).json() == record
    job = api.solve(matrix_id=record["id"])
    check_solved(matrix, job)
    assert job["result"]["row_labels"] == list("abcdef")

    assert api.delete(path).status_code == 204
    problem(api.get(path), 404)
    problem(api.delete(path), 404)
    assert problem(api.post_job(matrix_id=record["id"]), 404)["pointer"] == "/matrix_id"
    eventually(lambda: not list(daemon.data_dir.glob("matrices/*")))


def test_matrices_come_in_pages_newest_first(start, store):
    api = start(*store).api
    ids = [api.store(random_game(2)) for _ in range(3)]
    first = api.get("/v1/matrices?limit=2").json()
    second = api.get("/v1/matrices", params={"cursor": first["next_cursor"]}).json()
    assert [record["id"] for record in first["matrices"] + second["matrices"]] == ids[::-1]
    assert second["next_cursor"] is None


def test_an_accepted_job_outlives_its_matrix(start, store):
    daemon = start(*store, "--workers", 0)
    matrix = random_game(2, 300_000)  # more than one chunk in PostgreSQL
    matrix_id = daemon.api.store(matrix)
    job = daemon.api.submit(matrix_id=matrix_id, relative_epsilon=0.01)
    daemon.api.delete(f"/v1/matrices/{matrix_id}")
    daemon.stop()
    daemon.start("--workers", 1)
    check_solved(matrix, daemon.api.finish(job))


@pytest.mark.concurrent
def test_jobs_share_one_mapping(start):
    daemon = start("--workers", 3)
    matrix_id = daemon.api.store(endless_game())
    for job in [daemon.api.submit(matrix_id=matrix_id, **ENDLESS) for _ in range(3)]:
        daemon.api.await_progress(job)
    assert Path(f"/proc/{daemon.process.pid}/maps").read_text().count(matrix_id) == 1


@pytest.mark.parametrize("damage", [b"", b"SADDLEMX" + bytes(300)])
def test_a_damaged_file_fails_its_job_alone(start, damage):
    daemon = start("--workers", 0)
    matrix_id = daemon.api.store(random_game(4))
    job = daemon.api.submit(matrix_id=matrix_id)
    daemon.stop()
    (daemon.data_dir / "matrices" / matrix_id).write_bytes(damage)
    daemon.start("--workers", 1)
    assert daemon.api.finish(job)["error"]["code"] == "damaged_matrix"
    problem(daemon.api.post_job(matrix_id=matrix_id), 500, "damaged_matrix")
    check_solved(random_game(4), daemon.api.solve(random_game(4)))


@pytest.mark.plain
def test_an_upload_never_stands_beside_its_mapping(start):
    daemon = start()
    matrix = random_game(3000)
    before = daemon.memory()
    assert daemon.api.solve(npy(matrix), method="pdhg", max_matvecs=20)["result"]["status"] == "matvec_limit"
    assert daemon.memory("VmHWM") - before < 1.7 * matrix.nbytes
    eventually(lambda: daemon.memory() - before < 0.3 * matrix.nbytes)
