"""Where an svm's classes come from, and how its answer is labelled."""

import contextlib
import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from tests.api.formats.support import read, refusal, saved, warns
from tests.harness import npy, problem
from tests.harness.oracle import Oracle

POINTS = [[3.5, 1.5], [0.5, 1.5], [4.5, 0.25], [-1.5, 2.5]]
SIGNS = [1, -1, 1, -1]
TABLE = pd.DataFrame(POINTS, columns=["width", "height"]).assign(kind=["yes", "no", "yes", "no"])
NUMBERS = np.column_stack([POINTS, [1, 0, 1, 0]])


def check_classifier(job, points=POINTS, signs=SIGNS):
    """Recomputes both bounds on the margin from the answer."""
    result, points, signs = job["result"], np.array(points, float), np.array(signs)
    assert job["problem"] == "svm" and job["shape"] == list(points.shape)
    assert result["status"] == "solved" and result["separable"] and "row_strategy" not in result
    assert np.linalg.norm(result["weights"]) == pytest.approx(1)
    margin = (signs * (points @ result["weights"] + result["intercept"])).min()
    assert result["margin"] == pytest.approx(margin, abs=1e-12) and margin > 0
    pull = result["support_weights"] * signs[result["support"]]
    assert np.linalg.norm(pull @ points[result["support"]]) <= margin + result["epsilon"] + 1e-12
    return result


@pytest.mark.parametrize("classes", [[-1, 1], [0, 1], [9, 10], [-0.5, 0.25], [False, True], ["no", "yes"], ["Z", "é"]])
def test_the_class_that_sorts_last_is_positive(api, classes):
    job = api.solve(POINTS, problem="svm", labels=[classes[sign > 0] for sign in SIGNS])
    assert json.dumps(check_classifier(job)["classes"]) == json.dumps(classes)
    assert job["warnings"] == []


@pytest.mark.parametrize(
    ("body", "options"),
    [
        (TABLE.to_csv(), {}),
        (TABLE.to_csv(index=False, header=False, sep=" "), {}),
        (TABLE.rename_axis("Id").to_csv(sep=";", decimal=","), {}),
        (TABLE.assign(kind=["1.0", "-1", "+1", "-1.0"]).to_csv(index=False), {}),
        (TABLE.assign(kind=[True, False, True, False]).to_csv(index=False), {}),
        (pd.DataFrame(NUMBERS).to_csv(index=False), {}),
        (pd.DataFrame(POINTS).assign(target=SIGNS).to_csv(index=False), {}),
        (TABLE[["width", "kind", "height"]].to_csv(), {"label_column": "kind"}),
        (TABLE[["kind", "width", "height"]].to_csv(), {"label_column": 1}),
        (TABLE[["kind", "width", "height"]].to_csv(index=False, header=False), {"label_column": 0}),
        (TABLE[["width", "height"]].to_csv(), {"labels": "b,a,b,a"}),
        (npy(NUMBERS), {}),
        (npy(NUMBERS.T), {"transpose": "true"}),
        (npy(np.array(POINTS)), {"labels": "[1, 0, 1, 0]"}),
        (saved(scipy.io.mmwrite, scipy.sparse.coo_matrix(NUMBERS[:, [0, 2, 1]])), {"label_column": 1}),
        (json.dumps(NUMBERS.tolist()), {"label_column": -1}),
    ],
    ids=range(16),
)
def test_classes_come_from_a_column_or_a_list(api, body, options):
    seen = read(api, body, POINTS, problem="svm", **options)
    assert seen["signs"] == SIGNS
    assert warns(seen, "last column") == (not options.keys() & {"labels", "label_column"})


@pytest.mark.parametrize(
    ("table", "storing", "solving"),
    [
        (TABLE, {}, {}),
        (TABLE, {}, {"problem": "svm", "label_column": "kind"}),
        (TABLE.assign(kind=SIGNS), {}, {"problem": "svm"}),
        (TABLE.assign(kind=SIGNS)[["width", "kind", "height"]], {}, {"problem": "svm", "label_column": "kind"}),
        (TABLE.assign(kind=SIGNS)[["width", "kind", "height"]], {}, {"problem": "svm", "label_column": 2}),
        (TABLE[["width", "kind", "height"]], {"problem": "svm", "label_column": "kind"}, {}),
        (TABLE[["width", "height"]], {}, {"problem": "svm", "labels": SIGNS}),
    ],
)
def test_a_stored_table_keeps_its_classes_and_names(api, table, storing, solving):
    job = api.solve(matrix_id=api.store(table.to_csv().encode(), **storing), **solving)
    assert check_classifier(job)["column_labels"] == ["width", "height"]


def test_labels_may_be_a_second_file_of_a_form(api):
    files = {"file": ("x.npy", npy(np.array(POINTS))), "labels": ("y.txt", "1\r\n0\r\n1\r\n0\r\n")}
    check_classifier(api.post("/v1/jobs?wait=60&problem=svm", files=files).json())


@pytest.mark.parametrize("queries", ["any", "strategies"])
def test_points_may_stay_behind_an_oracle(api, queries):
    points = np.random.default_rng(0).normal(size=(30, 4)) + 5
    signs = np.where(points[:, 0] > 5, 1, -1)
    points[:, 0] += signs / 2
    labels = np.where(signs > 0, "yes", "no").tolist()
    with contextlib.closing(Oracle(points)) as oracle:
        job = api.solve(oracle=oracle.fields(queries=queries), problem="svm", labels=labels, epsilon=1e-5)
        assert problem(api.post_job(oracle=oracle.fields(), problem="svm"), 422)["pointer"] == "/labels"
        assert problem(api.post_job(oracle=oracle.fields(), problem="svm", labels=[0, 1]), 422)["pointer"] == "/labels"
    result = check_classifier(job, points, signs)
    assert result["classes"] == ["no", "yes"] and result["oracle_calls"] == len(oracle.queries)
    assert result["margin"] == pytest.approx(
        api.solve(points, problem="svm", labels=labels)["result"]["margin"], abs=2e-5
    )


def test_the_intercept_may_be_left_out(api):
    result = api.solve([[1, 1], [-3, 1]], problem="svm", labels=[1, 0], intercept=False)["result"]
    assert result["intercept"] == 0 and result["margin"] == pytest.approx(2 / np.sqrt(2), rel=1e-5)


def test_inseparable_points_get_a_warning_that_names_nu(api):
    body = b"0,a\n1,a\n2,a\n6,a\n4,b\n8,b\n9,b\n10,b\n"
    job = api.solve(body, problem="svm")
    assert job["result"]["separable"] is False and job["result"]["upper_bound"] <= job["result"]["epsilon"]
    assert warns(job, "`nu`")
    job = api.solve(body, problem="svm", nu=0.9)
    assert job["result"]["separable"] and job["result"]["weights"] == pytest.approx([1]) and not warns(job, "`nu`")


@pytest.mark.parametrize(
    ("options", "pointer", "cause"),
    [
        ({"labels": [1, 1.0, 1, 1]}, "/labels", "only one class"),
        ({"labels": ["a", "b", "c", "a"]}, "/labels", "three or more"),
        ({"labels": [0, 1, 0]}, "/labels", "has 3 items"),
        ({"labels": [0, 1, None, 1]}, "/labels/2", "null"),
        ({}, "/labels", "needs `labels`"),
        ({"label_column": 0}, "/label_column", "three or more"),
        ({"label_column": 2}, "/label_column", "from 0 to 1"),
        ({"labels": SIGNS, "label_column": 0}, "/label_column", "not both"),
        ({"labels": SIGNS, "nu": 1.5}, "/nu", "at most 1"),
        ({"labels": [0, 0, 0, 1], "nu": 0.9}, "/nu", "nu"),
        ({"labels": SIGNS, "problem": "zero-sum"}, "/labels", "for an svm"),
    ],
)
def test_a_bad_request_names_its_field(api, options, pointer, cause):
    error = problem(api.post_job(POINTS, **{"problem": "svm", **options}), 422)
    assert error["pointer"] == pointer and cause in error["detail"]


def test_a_file_needs_two_classes_and_one_for_each_point(api):
    assert "only one class" in refusal(api, "1 1:1\n+1 1:2\n", 422, "invalid_labels")["detail"]
    assert '["Yes","no","yes"]' in refusal(api, "1,yes\n5,Yes\n3,no\n", 422, "invalid_labels", problem="svm")["detail"]
    for absent in ("", "NA", "?"):
        error = refusal(api, f"x,y,kind\n1,2,a\n3,4,{absent}\n", 422, "empty_cell", problem="svm")
        assert (error["line"], error["column"]) == (3, 3)
    assert "no column" in refusal(api, TABLE.to_csv(), 422, problem="svm", label_column="knid")["detail"]
