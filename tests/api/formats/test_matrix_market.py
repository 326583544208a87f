"""Matrix Market, as SciPy and others write it."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.api.formats.support import read, refusal, saved, warns

BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_matrix, scipy.sparse.csc_matrix])
def test_what_scipy_writes(api, layout, symmetry):
    random = np.random.default_rng(1)
    for a in (random.integers(-1, 3, (5, 5)), random.normal(size=(4, 4)) * (random.random((4, 4)) < 0.6)):
        matrix = {"general": a[1:], "symmetric": a + a.T, "skew-symmetric": a - a.T}[symmetry]
        body = saved(scipy.io.mmwrite, layout(matrix), comment="two\nlines", symmetry=symmetry, precision=17)
        assert read(api, body, matrix)["warnings"] == []


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("coordinate pattern general\n2 3 2\n1 2\n2 1\n", [[0, 1, 0], [1, 0, 0]]),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", [[1, 1], [1, 0]]),
        ("coordinate real skew-symmetric\n2 2 1\n1 2 5\n", [[0, 5], [-5, 0]]),
        ("coordinate real hermitian\n2 2 1\n2 1 5\n", [[0, 5], [5, 0]]),
        ("coordinate real general\n2 2 0\n", [[0, 0], [0, 0]]),
        ("COORDINATE Double General \n%\n\n  1\t2  2\n\n% a note\n 1 2 +.5\n1 1 -1.5D+02", [[-150, 0.5]]),
        ("coordinate real general\n1 2 1\n1.000e+00 2.000e+00 7.000e+00\n", [[0, 7]]),
        ("array real skew-symmetric\n1 1\n", [[0]]),
    ],
)
def test_what_others_write(api, text, matrix):
    read(api, BANNER + text, matrix)


def test_repeats_add_up_with_a_warning(api):
    assert warns(read(api, BANNER + "coordinate real general\n1 1 2\n1 1 2\n1 1 3\n", [[5]]), "added up")


@pytest.mark.parametrize(
    ("text", "status", "line"),
    [
        ("coordinate complex general\n1 1 1\n1 1 1 0\n", 422, 1),
        ("coordinate real\n1 1 1\n1 1 1\n", 400, 1),
        ("coordinate real symmetric\n2 3 0\n", 422, 2),
        ("coordinate real general\n2 2 2\n1 1 1\n", 400, 4),
        ("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", 400, 4),
        ("coordinate real general\n2 2 1\n0 1 1\n", 422, 3),
        ("coordinate real general\n2 2 1\n1 3 1\n", 422, 3),
        ("coordinate real general\n2 2 1\n1.5 1 1\n", 400, 3),
        ("coordinate real general\n2 2 1\n1 1\n", 400, 3),
        ("coordinate real general\n2 2 1\n1 1 1,5\n", 400, 3),
        ("coordinate real general\n2 2 1\n1 1 -inf\n", 422, 3),
        ("coordinate pattern general\n2 2 1\n1 1 5\n", 400, 3),
        ("coordinate real skew-symmetric\n2 2 1\n1 1 5\n", 422, 3),
        ("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5\n", 422, None),
        ("array real general\n2 2\n1 2\n3 4\n", 400, 3),
        ("array real symmetric\n2 2\n1\n2\n2\n3\n", 400, 6),
        ("array real skew-symmetric\n2 2\n0\n1\n0\n", 400, 4),
    ],
)
def test_a_fault_is_refused_with_its_line(api, text, status, line):
    assert refusal(api, BANNER + text, status).get("line") == line
