"""A newcomer's first minutes, on a Debian that has nothing but make."""

import json
import subprocess

from tests.harness import ROOT, check_solved
from tests.packaging.system import inside, run


def test_make_run_installs_builds_and_suggests_a_line_that_works(root):
    run("git", "clone", "--quiet", "--no-hardlinks", ROOT, root / "saddle")
    run(*inside(root, "apt-get update -qq; apt-get install -y -qq make; rm -r /var/lib/apt/lists/*"))
    command = inside(root, "cd /saddle; make run ARGS='--listen 127.0.0.1:0'")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as make:
        try:
            shown = ""
            while not (line := make.stdout.readline()).startswith("  curl "):
                assert line, shown
                shown += line
            assert shown.startswith("Installing with apt-get: gcc "), shown
            assert "warning" not in shown and "not found" not in shown, shown
            job = json.loads(run(*inside(root, f"{line.strip()} --silent")))
        finally:
            make.kill()
    check_solved([[3, -1], [-2, 1]], job)
