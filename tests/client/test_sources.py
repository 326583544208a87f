"""Each form in which users hold a matrix gives the same game."""

import gzip
import io
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from saddle_client import InvalidRequestError, NotFoundError, SaddleWarning

from tests.client.support import GAME, VALUE, true_gap
from tests.harness import npy, random_game

WIDE = np.array([[3, -1, 4], [-2, 1, 0]])
FORMS = {
    "list": lambda a: a.tolist(),
    "tuples": lambda a: tuple(map(tuple, a)),
    "fractions": lambda a: [[Fraction(int(v)) for v in row] for row in a],
    "int8": lambda a: a.astype(np.int8),
    "big-endian float32": lambda a: a.astype(">f4"),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a.astype(float), 2, axis=1)[:, ::2],
    "unmasked": np.ma.array,
    "frame": pd.DataFrame,
    "nullable frame": lambda a: pd.DataFrame(a, dtype="Int64"),
    "npy bytes": npy,
    "open file": lambda a: io.BytesIO(npy(a)),
    "open text": lambda a: io.StringIO(pd.DataFrame(a).to_csv(header=False, index=False)),
    **{
        f"{kind}_{form}": getattr(scipy.sparse, f"{kind}_{form}")
        for kind in ("csr", "csc", "coo", "lil", "dok", "dia")
        for form in ("array", "matrix")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_form(client, form):
    result = client.solve(FORMS[form](WIDE), epsilon=1e-8)
    assert result.solved and abs(result.value - VALUE) <= 1e-8 and true_gap(WIDE, result) <= 1e-8
    assert result.verify(FORMS[form](WIDE)).gap <= 1e-8
    assert result.row_labels is None and list(result.by_row) == [1, 0]


@pytest.mark.parametrize("kind", [str, lambda path: path])
def test_path(client, tmp_path, kind):
    path = tmp_path / "game.csv.gz"
    path.write_bytes(gzip.compress(",left,right\nüber,3,-1\nunter,-2,1\n".encode()))
    result = client.solve(kind(path), epsilon=1e-9)
    assert result.by_row == pytest.approx({"unter": 4 / 7, "über": 3 / 7})
    assert list(result.by_column) == ["right", "left"]
    assert result.verify(kind(path)).gap <= 1e-9


def test_missing_file(client, tmp_path):
    with pytest.raises(FileNotFoundError):
        client.solve(tmp_path / "absent.csv")


def test_what_was_assumed_is_a_warning_at_the_callers_line(client):
    with pytest.warns(SaddleWarning, match="decimal") as caught:
        result = client.solve(b"1,5;-0,5\n-1,0;0,5\n")
    assert caught[0].filename == __file__ and result.warnings
    assert true_gap([[1.5, -0.5], [-1, 0.5]], result) <= result.epsilon


def test_file_options(client):
    result = client.solve(b"title\n3;-2\n-1;1\n4;0\n", skip_lines=1, delimiter=";", header=False, transpose=True)
    assert true_gap(WIDE, result) <= result.epsilon


def test_a_frame_keeps_its_labels_as_they_were(client, api):
    days = pd.to_datetime(["2026-01-01", "2026-01-02"])
    frame = pd.DataFrame(WIDE, index=days, columns=pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ('"b",\n', 1)]))
    result = client.solve(frame, epsilon=1e-9)
    assert result.row_labels == tuple(days) and result.column_labels == tuple(frame.columns)
    assert result.by_row[days[0]] == pytest.approx(3 / 7) and result.by_column["a", 2] == pytest.approx(5 / 7)
    assert api.job(result.job_id)["result"]["row_labels"] == [str(day) for day in days]


def test_a_transposed_frame(client):
    frame = pd.DataFrame(WIDE.T, index=["x", "y", "z"], columns=[10, 20])
    result = client.solve(frame, transpose=True)
    assert result.row_labels == (10, 20) and result.column_labels == ("x", "y", "z")
    assert true_gap(WIDE, result) <= result.epsilon and result.verify(frame)


def test_a_frame_with_names_in_a_column(client):
    frame = pd.DataFrame({"left": [3, -2], "plan": ["up", "down"], "right": [-1, 1]})
    with pytest.raises(InvalidRequestError, match="row 0, column 'plan' is 'up'.*label_column"):
        client.solve(frame)
    result = client.solve(frame, label_column="plan")
    assert list(result.by_row) == ["down", "up"] and result.column_labels == ("left", "right")
    assert true_gap(GAME, result) <= result.epsilon and result.verify(frame)


def test_rows_with_one_label_add_up(client):
    result = client.solve(GAME, row_labels=iter(["same", "same"]), column_labels=np.array([np.nan, 2]))
    assert result.by_row == pytest.approx({"same": 1}) and len(result.by_column) == 2


def test_labels_too_long_for_a_url(client):
    a = random_game(20000, 2)
    result = client.solve(a, row_labels=[f"strategy {i}" for i in range(len(a))], name="a & b + c/é")
    assert result.row_labels[-1] == "strategy 19999" and true_gap(a, result) <= result.epsilon
    assert client.job(result.job_id).name == "a & b + c/é"


def test_a_big_sparse_matrix_with_repeats_is_left_alone(client):
    rng = np.random.default_rng(0)
    a = scipy.sparse.coo_array((rng.normal(size=200000), rng.integers(400, size=(2, 200000))), shape=(400, 400))
    result = client.solve(a, epsilon=1e-3)
    assert a.nnz == 200000 and true_gap(a.toarray(), result) <= 1e-3 and result.verify(a)


def test_a_sparse_matrix_of_zeros(client):
    assert client.solve(scipy.sparse.csr_array((3, 4))).value == 0


def test_numpy_scalars_as_options(client):
    options = {"epsilon": np.float32(0.5), "max_matvecs": np.int64(1000), "transpose": np.False_}
    assert client.solve(GAME, **options).epsilon == 0.5


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([[1, 2], [3]], "differ in length"),
        ([1, 2], "two dimensions"),
        ([[]], "at least one row and one column"),
        ([[1, None]], "row 0, column 1"),
        ([[1, 10**400]], "row 0, column 1"),
        ([[1, 2], ["x", 4]], "row 1, column 0 is 'x'"),
        ([[1, 2], [3, np.inf]], "row 1, column 1 is 'inf'"),
        ([[1j]], "real numbers"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "masked"),
        (pd.DataFrame({"a": [1, None]}, index=["p", "q"], dtype="Int64"), "row 'q', column 'a'"),
        (scipy.sparse.csr_array([[0, 0], [0, 0], [0, np.nan]]), r"\[2, 1\] is nan"),
        (scipy.sparse.csr_array([[1j]]), "real numbers"),
        ({"matrix": GAME}, "Can't take a dict"),
        ("1,2\n3,4", "file's path"),
        ("http://127.0.0.1/game.csv", "Download it first"),
        (abs, "One function"),
        ((abs, abs), "needs shape="),
        (None, "exactly one"),
    ],
)
def test_what_is_no_matrix(client, source, words):
    with pytest.raises(InvalidRequestError, match=words):
        client.solve(source)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"timeout": 3}, "time_limit_seconds"),
        ({"shape": (2, 2)}, "pair of functions"),
        ({"problem": "svm", "labels": "kind"}, "label_column"),
        ({"problem": "svm", "labels": [1, np.nan]}, "row 1 has no class"),
        ({"problem": "svm", "labels": [1, 2], "label_column": 0}, "not both"),
        ({"problem": "svm", "label_column": "absent"}, "'absent'"),
        ({"problem": "svm", "transpose": True}, "must come as `labels`"),
        ({"idempotency_key": "two\nlines"}, "one line"),
    ],
)
def test_a_misplaced_option(client, options, words):
    with pytest.raises(InvalidRequestError, match=words):
        client.solve(pd.DataFrame(GAME), **options)


def test_a_frames_classes_are_in_its_last_column_by_default(client):
    frame = pd.DataFrame({"height": [0, 4], "kind": ["cat", "dog"]})
    with pytest.warns(SaddleWarning, match="last column"):
        result = client.solve(frame, problem="svm")
    assert result.classes == ("cat", "dog") and result.by_column == {"height": pytest.approx(1)}
    assert result.verify(frame).lower_bound == pytest.approx(2)


def test_a_stored_matrix(client):
    frame = pd.DataFrame(WIDE, index=[("up", 1), ("down", 2)])
    stored = client.upload(frame)
    assert (stored.shape, stored.nonzeros) == ((2, 3), 5)
    assert client.matrix(stored.id) == stored and stored in client.matrices()
    for method in ("pdhg", "interior-point"):
        result = client.solve(stored, method=method)
        assert result.method == method and true_gap(WIDE, result) <= result.epsilon
        assert result.row_labels == (("up", 1), ("down", 2))
    stored.delete()
    stored.delete()
    with pytest.raises(NotFoundError):
        client.solve(stored)
