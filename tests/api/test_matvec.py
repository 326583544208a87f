"""A stored matrix answers the oracle protocol."""

import numpy as np
import pytest

from tests.harness import check_solved, problem, random_game

GAME = random_game(4, 3)
X, Y = np.array([1.0, -2, 0.5]), np.array([0.25, 0, 3, -1])


@pytest.mark.parametrize("sides", ["x", "y", "xy"])
@pytest.mark.parametrize("sparse", [False, True])
def test_each_side_is_answered_in_each_encoding(api, sides, sparse):
    rows, columns = np.nonzero(GAME)
    entries = {"shape": GAME.shape, "rows": rows.tolist(), "columns": columns.tolist(), "values": GAME.ravel().tolist()}
    matrix_id = api.post("/v1/matrices", json={"matrix": entries}).json()["id"] if sparse else api.store(GAME)
    path, query, truth = f"/v1/matrices/{matrix_id}/matvec", {"x": X, "y": Y}, {"x": GAME @ X, "y": Y @ GAME}
    text = api.post(path, json={"job": "any", "seq": 1, **{side: query[side].tolist() for side in sides}}).json()
    assert text == {{"x": "Ax", "y": "ATy"}[side]: pytest.approx(truth[side], abs=1e-15) for side in sides}
    binary = api.post(path, data=b"".join(query[side].tobytes() for side in sides), headers={"Saddle-Sides": sides})
    assert np.frombuffer(binary.content).tolist() == sum(text.values(), [])


@pytest.mark.parametrize(
    ("body", "sides", "status", "words"),
    [
        (b'{"x": [1, 2]}', None, 422, "`x` has 2 numbers. Expected 3."),
        (b'{"X": [1, 2, 3]}', None, 422, "needs `x` with 3 numbers"),
        (b'{"x": [1e308, 1e308, 1e308]}', None, 422, "too large"),
        (X.tobytes(), None, 400, "Saddle-Sides"),
        (X.tobytes(), "xy", 422, "24 bytes. Expected 56"),
        (X.tobytes(), "yx", 400, "must be x, y or xy"),
        ((X * np.nan).tobytes(), "x", 422, "NaN"),
    ],
    ids=range(7),
)
def test_a_bad_query_is_explained(api, body, sides, status, words):
    reply = api.post(f"/v1/matrices/{api.store(GAME + 2)}/matvec", data=body, headers={"Saddle-Sides": sides})
    assert words in problem(reply, status)["detail"]


def test_one_saddle_is_the_oracle_of_another_that_has_its_key(api, start, tmp_path):
    (tmp_path / "keys").write_text(f"ann:{'a' * 20}\nbob:{'b' * 20}\n")
    holder = start("--api-keys", tmp_path / "keys", "--workers", 0)
    path = f"/v1/matrices/{holder.client('a' * 20).store(GAME)}/matvec"
    problem(holder.client("b" * 20).post(path, json={"x": X.tolist()}), 404)
    oracle = {"url": holder.url + path, "shape": GAME.shape, "encoding": "binary"}
    assert "401" in api.solve(oracle=oracle)["error"]["detail"]
    check_solved(GAME, api.solve(oracle={**oracle, "headers": {"Authorization": f"Bearer {'a' * 20}"}}))
