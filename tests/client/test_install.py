"""The package installs as users would install it, and then works outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

from tests.client.support import GAME
from tests.harness import ROOT, check_solved

PROGRAM = """
import importlib.resources, sys, saddle_client
from saddle_client import *
assert saddle_client.__file__.startswith(sys.prefix)
assert (importlib.resources.files(saddle_client) / "py.typed").is_file()
game = [[3, -1], [-2, 1]]
assert Client().solve(game, epsilon=1e-8).verify(game).gap <= 1e-8
try:
    saddle_client.SaddleClassifier
except ImportError as error:
    print(saddle_client.__version__, error)
"""


def test_a_wheel_and_a_git_url(daemon, tmp_path):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    env.update(SADDLE_URL=daemon.url, PIP_DISABLE_PIP_VERSION_CHECK="1")

    def run(*command):
        done = subprocess.run(list(map(str, command)), cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def check_installed():
        version = daemon.api.get("/healthz").json()["version"]
        assert run(python, "-c", PROGRAM).startswith(f"{version} SaddleClassifier needs scikit-learn")
        assert check_solved(GAME, json.loads(run(python.with_name("saddle"), "solve", "game.csv", "--json"))) <= 1e-5

    (tmp_path / "game.csv").write_text("3,-1\n-2,1\n")
    repository, python = tmp_path / "repository", tmp_path / "venv/bin/python"
    shutil.copytree(ROOT / "clients", repository / "clients", ignore=shutil.ignore_patterns("__pycache__"))
    git = ["git", "-C", repository, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add the client"]):
        run(*git, *arguments)
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    pip = [sys.executable, "-m", "pip", "--python", python]

    run(*pip, "wheel", "--no-deps", repository / "clients/python")
    run(*pip, "install", "--no-compile", *tmp_path.glob("saddle_client-*-py3-none-any.whl"))
    installed = {folder.name.split("-")[0] for folder in tmp_path.glob("venv/lib/*/site-packages/*.dist-info")}
    assert installed == {"numpy", "saddle_client", "urllib3"}
    check_installed()

    run(*pip, "uninstall", "--yes", "saddle-client")
    assert not python.with_name("saddle").exists()
    run(*pip, "install", f"git+{repository.as_uri()}#subdirectory=clients/python")
    check_installed()
