"""The files under test, and a way to run their validators."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tests.harness import ROOT

DEPLOY = ROOT / "deploy"


def read_yaml(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def program(name):
    folders = [Path(sys.executable).parent, ROOT / "build/tools", os.environ["PATH"]]
    found = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    assert found, f"{name} is missing: run `make test`"
    return found


def run(name, *arguments):
    """Gives all that the program printed. It must succeed."""
    done = subprocess.run([program(name), *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout
