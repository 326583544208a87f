"""The image, built and run by Buildah. A bare Debian stands in for debian:bookworm-slim, so no registry is asked."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT, Client, check_solved, problem, random_game
from tests.packaging.system import run


class Image:
    def __init__(self, folder, base):
        self.buildah = ["buildah", "--storage-driver=vfs", f"--root={folder}/store", f"--runroot={folder}/run"]
        container = self.call("from", "scratch").strip()
        self.call("add", container, base, "/")
        self.call("commit", "--rm", container, "docker.io/library/debian:bookworm-slim")
        self.call("build", "--isolation=chroot", "--pull-never", "--format=docker", "--tag=saddle", ROOT)
        self.config = json.loads(self.call("inspect", "--type=image", "saddle"))["Docker"]["config"]
        self.container = self.call("from", "--pull-never", "saddle").strip()

    def call(self, *arguments):
        return run(*self.buildah, *arguments)

    def command(self, *arguments, options=()):
        return [*self.buildah, "run", "--isolation=chroot", *options, self.container, "--", *arguments]

    @contextlib.contextmanager
    def serving(self, keys):
        """Gives the daemon's process id and URL. It shares this machine's network, so it listens on loopback."""
        options = ["--env=SADDLE_LISTEN=127.0.0.1:0", f"--volume={keys}:/etc/saddle/api-keys:ro"]
        daemon = [*self.config["Entrypoint"], "--api-keys", "/etc/saddle/api-keys"]
        command = self.command("sh", "-c", 'echo $$; exec "$@"', "sh", *daemon, options=options)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            pid = int(process.stdout.readline())
            try:
                yield pid, process.stdout.readline().split()[-1]
            finally:
                os.kill(pid, signal.SIGTERM)
        assert process.returncode == 0

    def check_health(self, url, status):
        options = [f"--env=SADDLE_LISTEN={url.removeprefix('http://')}"]
        run(*self.command(*self.config["Healthcheck"]["Test"][1:], options=options), status=status)


@pytest.fixture(scope="module")
def image(bare_system, tmp_path_factory):
    folder = tmp_path_factory.mktemp("buildah")
    try:
        yield Image(folder, bare_system)
    finally:
        shutil.rmtree(folder)


def test_it_solves_a_game_without_root_and_keeps_it(image, tmp_path):
    keys, game = tmp_path / "api-keys", random_game(60)
    keys.write_text("ada:key-of-ada\n")
    keys.chmod(0o644)
    with image.serving(keys) as (pid, url):
        assert "\nUid:\t10001\t10001\t" in Path(f"/proc/{pid}/status").read_text()
        image.check_health(url, 0)
        problem(Client(url).post_job(game), 401)
        assert Client(url).get("/").ok
        job = Client(url, "key-of-ada").solve(game)
        check_solved(game, job)
    image.check_health(url, 1)
    with image.serving(keys) as (_, url):
        assert Client(url, "key-of-ada").job(job["id"])["result"] == job["result"]


def test_it_lets_nobody_in_by_default(image):
    assert "--api-keys" in run(*image.command(*image.config["Entrypoint"]), status=2)


def test_it_adds_little_to_its_base(image, bare_system):
    assert not run(*image.command("sh", "-c", "command -v cc gcc make; ls -d /src 2>/dev/null; true"))
    mebibytes = int(run(*image.command("du", "-sxm", "/", options=["--user=0"])).split()[0])
    assert mebibytes - os.path.getsize(bare_system) / 2**20 < 100
