"""`verify` accepts every true proof, however awkward the game, and no false one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from saddle_client import Client, InvalidRequestError, ProofError, SvmResult
from sklearn.datasets import load_iris

from tests.client.support import GAME, true_gap
from tests.harness import awkward, random_game

pytestmark = pytest.mark.filterwarnings("ignore::saddle_client.SaddleWarning")


@pytest.mark.parametrize("kind", awkward.KINDS, ids=lambda kind: kind.__name__)
def test_true_proofs_pass(client, kind):
    for seed in range(3):
        a = awkward.draw(kind, seed)
        source = scipy.sparse.csr_array(a) if seed == 2 else a
        for problem in ("zero-sum", "ball-simplex"):
            result = client.solve(source, problem=problem, max_matvecs=2000)
            assert result.verify(source).gap == pytest.approx(result.gap, abs=1e-13 * abs(a).max())
        if len(a) > 1:
            labels = np.arange(len(a)) % 2
            for options in ({}, {"nu": 0.6}, {"intercept": False}, {"intercept": False, "nu": 0.9}):
                result = client.solve(source, problem="svm", labels=labels, max_matvecs=2000, **options)
                assert result.verify(source).gap == pytest.approx(result.gap, abs=1e-13 * abs(a).max())


def test_a_budget_that_leaves_no_final_products(client):
    for kind in (awkward.one_row, awkward.one_column, awkward.low_rank):
        a = awkward.draw(kind, 0)
        for method in ("subspace", "dyadic-prox"):
            result = client.solve(a, method=method, max_matvecs=1)
            assert result.verify(a).gap == pytest.approx(true_gap(a, result), abs=1e-13)


def test_it_needs_no_daemon(start):
    daemon = start()
    a = random_game(30, 20)
    result = Client(daemon.url).solve(a)
    daemon.stop()
    proof = result.verify(a)
    assert proof.gap == pytest.approx(true_gap(a, result), abs=1e-15) == proof.upper_bound - proof.lower_bound


def test_false_claims_fail(client):
    a = random_game(30, 20)
    result = client.solve(a, method="pdhg", epsilon=1e-4)
    x = result.column_strategy
    forgeries = {
        "lower bound": {"lower_bound": result.lower_bound + 1e-12},
        "upper bound": {"upper_bound": np.nan},
        "result's gap": {"gap": result.gap / 2},
        "not between": {"value": result.upper_bound + 1e-9},
        "called solved": {"epsilon": result.gap / 2},
        "row strategy is not feasible": {"row_strategy": result.row_strategy * 1.001},
        "column strategy is not feasible": {"column_strategy": 2 * x - np.roll(x, 1)},
    }
    for words, changes in forgeries.items():
        with pytest.raises(ProofError, match=words):
            replace(result, **changes).verify(a)
    for other in (a + 1e-10, a.T, -a):
        with pytest.raises(ProofError):
            result.verify(other)
    assert result.verify(a + 1e-10, tolerance=2e-10)


def test_a_huge_penalty_does_not_hide_a_false_claim(client):
    a = np.array([*GAME, [-1e12, -1e12]])
    result = client.solve(a, epsilon=1e-9)
    with pytest.raises(ProofError):
        replace(result, upper_bound=result.upper_bound - 1e-10).verify(a)


def test_a_point_outside_the_ball_fails(client):
    a = random_game(5, 8)
    result = client.solve(a, problem="ball-simplex")
    with pytest.raises(ProofError, match="unit ball"):
        replace(result, column_strategy=result.column_strategy * 1.01).verify(a)


WRITERS = {
    "game.npy": np.save,
    "game.txt": np.savetxt,
    "game.mtx": lambda path, a: scipy.io.mmwrite(path, scipy.sparse.coo_array(a)),
    "game.json": lambda path, a: path.write_text(str(a.tolist())),
    "request.json": lambda path, a: path.write_text(f'{{"matrix": {a.T.tolist()}, "transpose": true}}'),
    "trailing.csv": lambda path, a: np.savetxt(path, a, delimiter=",", newline=",\r\n"),
    "game.csv": lambda path, a: pd.DataFrame(a).to_csv(path),
    "german.csv": lambda path, a: pd.DataFrame(a).to_csv(path, sep=";", decimal=",", encoding="utf-16"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_is_read_again(client, tmp_path, name):
    a = random_game(4, 3)
    WRITERS[name](tmp_path / name, a)
    result = client.solve(tmp_path / name)
    assert result.verify(tmp_path / name).gap == pytest.approx(true_gap(a, result), abs=1e-15)


def test_a_file_that_it_cannot_read_is_no_failed_proof(client):
    text = b"1/2,-1/2\n-1/2,1/2\n"
    with pytest.raises(InvalidRequestError, match="Load the file yourself"):
        client.solve(text).verify(text)


@pytest.fixture
def flowers():
    frame = load_iris(as_frame=True).frame[50:]
    return frame.assign(target=frame.target.map({1: "versicolor", 2: "virginica"}))


def test_a_classifier(client, flowers):
    result = client.solve(flowers, problem="svm", label_column="target", nu=0.3)
    points, positive = flowers.iloc[:, :4].to_numpy(), flowers.target == "virginica"
    assert isinstance(result, SvmResult) and result.classes == ("versicolor", "virginica") and result.separable
    assert np.mean((points @ result.weights + result.intercept > 0) == positive) > 0.9
    assert result.support_weights.sum() == pytest.approx(1) and len(result.support) >= 30
    assert result.verify(flowers) == result.verify(points)

    forgeries = [{"intercept": result.intercept + 0.1}, {"margin": result.margin * 1.001}, {"separable": False}]
    for changes in forgeries:
        with pytest.raises(ProofError):
            replace(result, **changes).verify(points)
    for terms in ({"nu": 0.2}, {"nu": 0.4}, {"labels": flowers.target[::-1]}, {"labels": positive}):
        with pytest.raises(ProofError):
            result.verify(points, **terms)

    fetched = client.job(result.job_id).wait()
    with pytest.raises(InvalidRequestError, match="labels are not known"):
        fetched.verify(points)
    assert fetched.verify(points, flowers.target, nu=0.3) == result.verify(points)


def test_the_proof_that_nothing_separates(client):
    table = [[0, 0, 1], [1, 1, 1], [0, 1, -1], [1, 0, -1]]
    result = client.solve(table, problem="svm")
    assert not result.separable and result.verify(table).upper_bound <= result.epsilon
