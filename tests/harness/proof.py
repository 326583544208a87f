"""Games for the tests, and the check that an answer proves itself."""

import numpy as np

# With endless_game: a job that makes progress on one thread until it is stopped.
ENDLESS = {"method": "mirror-prox", "epsilon": 1e-13, "threads": 1}  # which takes about 1 / epsilon steps


def random_game(rows, columns=None, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (rows, columns or rows))


def endless_game(size=150):
    """The silent duel, which is ill conditioned."""
    t = (np.arange(size) + 0.5) / size
    return np.subtract.outer(t, t) - np.sign(np.subtract.outer(t, t)) * np.outer(t, t)


def check_proof(matrix, job):
    """Recomputes a zero-sum or ball-simplex job's bounds from its strategies, and gives the true gap."""
    a, result = np.asarray(matrix, float), job["result"]
    x, y = np.array(result["column_strategy"], float), np.array(result["row_strategy"], float)
    ball = job["problem"] == "ball-simplex"
    for strategy in [y] if ball else [x, y]:
        assert strategy.min() >= 0 and abs(strategy.sum() - 1) < 1e-12
    assert not ball or np.linalg.norm(x) <= 1 + 1e-12

    lower, upper = -np.linalg.norm(y @ a) if ball else (y @ a).min(), (a @ x).max()
    rounding = 1e-13 * np.abs(a).max() * (np.sqrt(len(x)) if ball else 1)
    assert abs(result["lower_bound"] - lower) <= rounding and abs(result["upper_bound"] - upper) <= rounding
    assert abs(result["gap"] - (upper - lower)) <= 2 * rounding
    assert lower - rounding <= result["value"] <= upper + rounding
    assert result["status"] != "solved" or upper - lower <= result["epsilon"] + 2 * rounding
    return upper - lower


def check_solved(matrix, job):
    assert job["state"] == "done" and job["result"]["status"] == "solved", job
    return check_proof(matrix, job)
