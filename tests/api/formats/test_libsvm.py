"""LIBSVM and SVMlight."""

import io

import numpy as np
import pytest
from sklearn.datasets import dump_svmlight_file

from tests.api.formats.support import read, refusal, warns

POINTS = np.array([[0, 0, 0], [1.5, 0, -2], [0, 1e-9, 0], [4, 0, 0]])


def dumped(points, **options):
    file = io.BytesIO()
    dump_svmlight_file(points, [0, 1, 1, 0], file, **options)
    return file.getvalue()


@pytest.mark.parametrize("zero_based", [False, True])
@pytest.mark.parametrize("options", [{}, {"comment": "Ours"}, {"query_id": [1, 1, 2, 2]}])
def test_what_scikit_learn_writes(api, zero_based, options):
    seen = read(api, dumped(POINTS, zero_based=zero_based, **options), POINTS)
    assert (seen["problem"], seen["classes"], seen["signs"]) == ("svm", [0, 1], [-1, 1, 1, -1])
    assert warns(seen, "zero-based") == (zero_based and "comment" not in options)


def test_empty_features_at_either_end_can_be_stated(api):
    points = np.pad(POINTS, [(0, 0), (1, 1)])
    read(api, dumped(points), points, zero_based="true", features=5)
    read(api, dumped(points, comment="It says that it is zero-based"), points[:, :-1])
    refusal(api, dumped(POINTS), 422, zero_based="false")
    refusal(api, dumped(POINTS), 422, features=2)


def test_loose_writing(api):
    seen = read(api, "+1\t2:4  1:3 # first\n\n\u22121 1:-3 \n1.0 2:+.5", [[3, 4], [-3, 0], [0, 0.5]])
    assert seen["signs"] == [1, -1, 1]
    assert read(api, "spam 1:1\nham 1:2\n", [[1], [2]])["classes"] == ["ham", "spam"]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("-1 1:1 1:2", 422),
        ("-1 2:1 1:1 2:1", 422),
        ("-1 1:nan", 422),
        ("-1 1:1,5", 400),
        ("-1 1:", 400),
        ("-1 1:1 5", 400),
        ("-1 -1:1", 400),
        ("1,2 1:1", 400),
        ("1:1 2:1", 400),
        ("nan 1:1", 400),
    ],
)
def test_a_fault_is_refused_with_its_line(api, line, status):
    assert refusal(api, f"1 1:1\n{line}\n", status)["line"] == 2
