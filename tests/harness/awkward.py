"""Seeded small games of every kind that troubles a solver."""

import numpy as np


def plain(rng, m, n):
    return rng.normal(size=(m, n))


def small_integers(rng, m, n):
    return rng.integers(-1, 2, (m, n)).astype(float)


def repeated(rng, m, n):
    core = rng.normal(size=(m // 2 + 1, n // 2 + 1))
    return core[rng.integers(len(core), size=m)][:, rng.integers(core.shape[1], size=n)]


def nearly_repeated(rng, m, n):
    return repeated(rng, m, n) + 10.0 ** rng.integers(-14, -4) * plain(rng, m, n)


def dominated(rng, m, n):
    return repeated(rng, m, n) - rng.integers(2, size=(m, 1)) * rng.random((m, n)) + rng.integers(2, size=n)


def rank_one(rng, m, n):
    return np.outer(rng.normal(size=m), rng.normal(size=n))


def low_rank(rng, m, n):
    return rng.normal(size=(m, 3)) @ rng.normal(size=(3, n))


def additive(rng, m, n):
    return np.add.outer(rng.normal(size=m), rng.normal(size=n))


def constant(rng, m, n):
    return np.full((m, n), rng.choice([0, 1, -7.3, 1e12]))


def one_row(rng, _m, n):
    return plain(rng, 1, n)


def one_column(rng, m, _n):
    return plain(rng, m, 1)


def symmetric(rng, m, _n):
    a = small_integers(rng, m, m) if rng.integers(2) else plain(rng, m, m)
    return a - a.T


def diagonal(rng, m, _n):
    return np.diag(10 ** rng.uniform(-6, 6, m))


def mostly_zero(rng, m, n):
    return plain(rng, m, n) * (rng.random((m, n)) < 0.15)


def hilbert(rng, m, n):
    return rng.choice([-1, 1]) * (-1.0) ** np.add.outer(range(m), range(n)) / (1 + np.add.outer(range(m), range(n)))


def rescaled(rng, m, n):
    return plain(rng, m, n) * 10.0 ** rng.integers(-12, 13)


def wide_entries(rng, m, n):
    return rng.choice([-1, 1], (m, n)) * 10 ** rng.uniform(-12, 12, (m, n))


def wide_lines(rng, m, n):
    return plain(rng, m, n) * 10 ** rng.uniform(-6, 6, (m, 1)) * 10 ** rng.uniform(-6, 6, n)


def big_penalties(rng, m, n):
    return plain(rng, m, n) + 1e9 * rng.choice([0, 1, -1], (m, n), p=[0.9, 0.05, 0.05])


def offset(rng, m, n):
    return plain(rng, m, n) + rng.choice([-1, 1]) * 10.0 ** rng.integers(3, 13)


KINDS = [
    *(plain, small_integers, repeated, nearly_repeated, dominated, rank_one, low_rank, additive, constant, one_row),
    *(one_column, symmetric, diagonal, mostly_zero, hilbert, rescaled, wide_entries, wide_lines, big_penalties, offset),
]


def draw(kind, seed, largest=24):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    return np.ascontiguousarray(kind(rng, *rng.integers(1, largest + 1, 2)))
