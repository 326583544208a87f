"""A user's type checker knows the options, and which result a problem gives."""

import re

from mypy import api

from tests.harness import ROOT

PROGRAM = """from saddle_client import Client
Client().solve([[1]], epsilon=1e-3).value.hex()
Client().solve([[1]], problem="svm", labels=[0]).margin.hex()
Client().solve([[1]], epsilom=1e-3)
Client().solve([[1]]).margin
Client().submit([[1]], epsilon="small")
"""


def test_mistakes_are_found(monkeypatch):
    monkeypatch.chdir(ROOT)
    report = api.run(["--command", PROGRAM])[0]
    assert set(re.findall(r"^(.*): error", report, re.M)) == {"<string>:4", "<string>:5", "<string>:6"}, report
