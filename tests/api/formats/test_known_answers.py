"""Small cases of the kinds that trip solvers, and public files where they are at hand."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.harness import problem, shared_data

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())
CAUSES = {
    "complex entries": "complex",
    "an infinite entry": "infinite",
    "three players": "3 players",
    "not constant-sum": "constant-sum",
}


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_a_case(api, case):
    body = case["body"] if isinstance(case["body"], str) else json.dumps(case["body"])
    reply = api.post(f"/v1/jobs?wait=60&{case.get('query', '')}", data=body.encode())
    if "refuse" in case["expect"]:
        problem(reply, case["expect"]["refuse"])
        return
    result = reply.json()["result"]
    for field, expected in case["expect"].items():
        if isinstance(expected, str | bool):
            assert result[field] == expected
        else:
            assert result[field] == pytest.approx(expected, rel=1e-5, abs=0 if np.all(expected) else 1e-9)


@pytest.mark.plain
@pytest.mark.parametrize("folder", ["csv", "mtx", "nfg", "libsvm"])
def test_the_public_files(api, folder):
    answers = json.loads(shared_data("expected.json").read_text())
    names = [name for name in answers if name.startswith(f"{folder}/")]
    assert names
    for name in names:
        expected, body = answers[name], shared_data(name).read_bytes()
        if "refuse" in expected:
            assert CAUSES[expected["refuse"]] in problem(api.post_job(body), 422)["detail"]
            continue
        job = api.solve(body)
        result = job["result"]
        assert (job["shape"], job["problem"]) == (expected["shape"], expected.get("problem", "zero-sum")), name
        assert result["status"] == "solved" and result.get("separable") == expected.get("separable"), name
        answer, rounding = (expected.get("margin"), 1e-6) if folder == "libsvm" else (expected["value"], 1e-9)
        assert answer is None or result["lower_bound"] - rounding <= answer <= result["upper_bound"] + rounding, name
