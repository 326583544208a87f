"""The packages, installed in a bare Debian under systemd, on a network of its own. The tests run in order."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT, check_solved, eventually, random_game
from tests.packaging.system import CLEAN_ENVIRONMENT, inside, run

PACKAGES = ROOT / "build/deb"
GAME = random_game(40)
INSTALL = "apt-get install -y -qq --no-install-recommends"
COMPILER = "gcc libc6-dev pkgconf"


class Machine:
    def __init__(self, init):
        self.enter = ["nsenter", f"--target={init}"]

    def shell(self, script, status=0):
        return run(*self.enter, "--all", "--root", "--wd", *CLEAN_ENVIRONMENT, "sh", "-ec", script, status=status)

    def ask(self, path, *flags):
        """This machine's curl on that one's network. It waits for a daemon that is starting."""
        curl = ["curl", "--silent", "--noproxy", "*", "--retry", 20, "--retry-delay", 1, "--retry-connrefused"]
        return json.loads(run(*self.enter, "--net", *curl, *flags, f"http://127.0.0.1:8080{path}"))

    def solve(self, *flags):
        job = self.ask("/v1/jobs?wait=60", "--data", json.dumps(GAME.tolist()), *flags)
        check_solved(GAME, job)
        return job

    def service(self, name):
        return self.shell(f"systemctl show --value --property={name} saddle").strip()


def booted_child(process):
    assert process.poll() is None, "systemd-nspawn has ended"
    for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
        if Path(f"/proc/{child}/root/run/systemd/private").exists() and is_in_its_own_root(child):
            return child
    return None


def is_in_its_own_root(pid):
    return not Path(f"/proc/{pid}/root").samefile("/")


@pytest.fixture(scope="module")
def machine(root):
    shutil.copytree(PACKAGES, root / "packages")
    run(*inside(root, f"apt-get update -qq; {INSTALL} systemd; {INSTALL} --download-only /packages/*.deb {COMPILER}"))
    flags = ["--quiet", "--boot", "--private-network", "--register=no", "--keep-unit", "--link-journal=no"]
    with subprocess.Popen(["systemd-nspawn", *flags, "--console=passive", f"--directory={root}"]) as nspawn:
        try:
            booted = Machine(eventually(lambda: booted_child(nspawn), 120))
            booted.shell("systemctl is-system-running --wait || true")
            booted.shell(f"{INSTALL} /packages/saddle_*.deb")
            yield booted
        finally:
            nspawn.terminate()


def test_packages_pass_lintian(bare_system):
    run("lintian", "--allow-root", "--fail-on=error,warning", *PACKAGES.glob("*.changes"))


def test_service_starts_and_solves_a_game_in_its_sandbox(machine):
    machine.solve()
    pid = machine.service("MainPID")
    status = dict(line.split(":\t", 1) for line in machine.shell(f"cat /proc/{pid}/status").splitlines())
    assert status["Uid"].split()[0] == machine.shell("id -u saddle").strip() != "0"
    assert (status["NoNewPrivs"], status["Seccomp"], int(status["CapBnd"], 16)) == ("1", "2", 0)
    assert machine.shell(f"findmnt --task {pid} --noheadings --output OPTIONS /").startswith("ro,")
    assert machine.shell("systemctl is-enabled saddle") == "enabled\n"
    eventually(lambda: '"event":"job"' in machine.shell("journalctl -u saddle -o cat"))


def test_jobs_outlast_a_crash_and_a_reinstall(machine):
    job = machine.solve()
    for upset in ("systemctl kill --signal=KILL saddle", f"{INSTALL} --reinstall /packages/saddle_*.deb"):
        before = machine.service("MainPID")
        machine.shell(upset)
        eventually(lambda before=before: machine.service("MainPID") not in (before, "0"))
        assert machine.ask(f"/v1/jobs/{job['id']}")["result"] == job["result"]


def test_keys_work_as_the_settings_file_says(machine):
    machine.shell("sed -i 's/^#SADDLE_API_KEYS/SADDLE_API_KEYS/' /etc/saddle/saddle.env; systemctl restart saddle")
    eventually(lambda: machine.service("ActiveState") == "failed")
    eventually(lambda: "Cannot read --api-keys" in machine.shell("journalctl -u saddle -o cat"))

    machine.shell("echo ada:key-of-ada >/etc/saddle/api-keys; systemctl restart saddle")
    assert machine.ask("/v1/jobs")["status"] == 401
    machine.solve("--header", "Authorization: Bearer key-of-ada")
    assert "Permission denied" in machine.shell("runuser -u nobody cat /etc/saddle/api-keys", status=1)


def test_a_program_links_with_the_library(machine, root):
    source = "#include <stdio.h>\n#include <saddle.h>\nint main(void) { puts(saddle_kind_name(0)); }\n"
    (root / "name.c").write_text(source)
    machine.shell(f"{INSTALL} /packages/libsaddle*.deb {COMPILER}")
    assert machine.shell("gcc /name.c $(pkg-config --cflags --libs saddle) -o /name; /name") == "zero-sum\n"


def test_purging_stops_the_service_and_keeps_the_store(machine, root):
    assert "/var/lib/saddle" in machine.shell("apt-get purge -y -qq saddle")
    assert machine.service("MainPID") == "0" and not (root / "etc/saddle/saddle.env").exists()
    assert list(root.glob("var/lib/saddle/*.db"))
