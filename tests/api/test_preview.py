"""POST /v1/preview shows what a job would solve."""

import numpy as np

from tests.harness import npy, problem, random_game


def preview(api, body, **options):
    reply = api.post("/v1/preview", data=body, params=options)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_a_table_is_shown_as_read_and_nothing_is_stored(start):
    api = start().api
    shown = preview(api, b";left;right\nup;1,5;-2\ndown;0;4\n", transpose=True)
    assert shown["corner"] == [[1.5, 0], [-2, 4]]
    assert (shown["row_labels"], shown["column_labels"]) == (["left", "right"], ["up", "down"])
    assert any("decimal comma" in warning for warning in shown["warnings"])
    assert api.get("/v1/jobs").json()["jobs"] == api.get("/v1/matrices").json()["matrices"] == []


def test_a_big_matrix_gives_its_corner(api):
    a, names = random_game(50, 30), [f"r{i}" for i in range(50)]
    shown = preview(api, npy(a), row_labels=",".join(names))
    assert shown["shape"] == [50, 30] and shown["row_labels"] == names[:20]
    assert np.array_equal(shown["corner"], a[:20, :20])


def test_a_sparse_matrix_shows_its_zeros(api):
    body = b'{"shape": [2, 3], "rows": [1], "columns": [2], "values": [7]}'
    assert preview(api, body)["corner"] == [[0, 0, 0], [0, 0, 7]]


def test_classes_are_kept_apart_from_features(api):
    shown = preview(api, npy(np.array([[5.0, 1, 2], [3, 4, 6]])), problem="svm", label_column=0)
    assert (shown["corner"], shown["classes"], shown["signs"]) == ([[1, 2], [4, 6]], [3, 5], [1, -1])


def test_it_refuses_what_a_job_would_and_other_sources(api):
    assert problem(api.post("/v1/preview", data=b"1,2\n3,4\n5\n6,7\n"), 422, "ragged_rows")["line"] == 3
    problem(api.post("/v1/preview", json={"matrix": [[1]], "row_labels": ["a", "b"]}), 422, "invalid_labels")
    problem(api.post("/v1/preview", json={"matrix_id": "0" * 32}), 422, "invalid_source")
