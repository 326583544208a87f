"""The manual covers the daemon, and the ways that it gives to start work."""

import json
import os
import re
import subprocess

import pytest

from tests.harness import ROOT, check_solved, contract
from tests.harness.daemon import BINARY, environment

GAME = [[3, -1], [-2, 1]]
pytestmark = pytest.mark.plain


def missing(names, page):
    text = (ROOT / "docs" / page).read_text()
    assert len(names) > 10
    return [name for name in names if not re.search(f"`{re.escape(name)}[` ]", text)]


def shell(script, **variables):
    env = environment({"no_proxy": "*", **variables})
    return subprocess.run(["sh", "-ec", script], env=env, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def test_every_flag_and_metric_is_explained(api):
    assert missing(re.findall(r"^  (--[a-z-]+)", shell(f"'{BINARY}' --help").decode(), re.M), "operating.md") == []
    assert missing(re.findall(r"^# TYPE (\S+)", api.get("/metrics").text, re.M), "operating.md") == []


def test_every_route_and_field_is_explained():
    paths, schemas = contract.SPECIFICATION["paths"], contract.SPECIFICATION["components"]["schemas"]
    routes = [f"{method.upper()} {path}" for path in paths for method in paths[path] if method != "parameters"]
    fields = [field for name in ("Request", "Job", "Result", "Progress") for field in schemas[name]["properties"]]
    assert missing(routes + fields, "api.md") == []


def test_the_examples_of_the_api_work(daemon):
    scripts = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)
    assert scripts
    for script in scripts:
        check_solved(GAME, json.loads(shell(script.replace("localhost:8080", daemon.url))))


def test_make_run_suggests_a_line_that_solves_a_game(tmp_path):
    command = ["bash", ROOT / "mk/run.sh", BINARY, "--listen", "127.0.0.1:0", "--data-dir", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment()) as daemon:
        try:
            check_solved(GAME, json.loads(shell(next(line for line in daemon.stdout if "curl" in line))))
        finally:
            daemon.terminate()
    assert daemon.returncode == 0


def test_a_program_builds_against_the_installed_library(tmp_path):
    prefix = tmp_path / "prefix"
    make = f"make -s -o all BUILD='{os.path.relpath(BINARY.parent, ROOT)}' PREFIX='{prefix}'"
    shell(f"{make} install", MAKEFLAGS="")
    assert shell(f"'{prefix}/bin/saddled' --version").startswith(b"saddled ")
    shell(
        f"cc examples/enclosing_ball.c $(pkg-config --cflags --libs saddle) -lm -o '{tmp_path}/example'",
        PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig",
    )
    assert shell(f"'{tmp_path}/example'", LD_LIBRARY_PATH=f"{prefix}/lib")
    shell(f"{make} uninstall", MAKEFLAGS="")
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []
