"""The real binary, on a port of its own. SADDLED names another build, such as one with a sanitizer."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.harness.client import Client

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("SADDLED", ROOT / "build/saddled")).absolute()


def shared_data(name):
    """A path in the public data that may stand beside the checkout, or in SHARED_DATA. Without it the test skips."""
    path = Path(os.environ.get("SHARED_DATA", ROOT.parent / "shared/data")) / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def eventually(condition, seconds=30):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def environment(extra=None):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SADDLE_")}
    return {**inherited, "TSAN_OPTIONS": "halt_on_error=1", "UBSAN_OPTIONS": "print_stacktrace=1", **(extra or {})}


def refusal(*flags):
    """What the daemon says when it won't start with these flags."""
    command = list(map(str, [BINARY, "--listen", "127.0.0.1:0", *flags]))
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), timeout=60)
    assert done.returncode in (1, 2) and done.stdout == "" and "Sanitizer" not in done.stderr, done
    return done.stderr


class Daemon:
    """Starts at once. `api` is a client without a key. After `stop` or `kill`, `start` resumes its store."""

    def __init__(self, folder, *flags, env=None, prefix=()):
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        self.data_dir = self.folder / "data"
        self.log_path = self.folder / "log"
        self.flags, self.env, self.prefix = flags, env, prefix
        self.start()

    def start(self, *flags, same_port=False):
        """These flags follow, and so override, the first ones."""
        listen = f"127.0.0.1:{self.port if same_port else 0}"
        command = [*self.prefix, BINARY, "--listen", listen, "--data-dir", self.data_dir, *self.flags, *flags]
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=subprocess.PIPE, stderr=log, env=environment(self.env), text=True
            )
        with self.process.stdout as output:
            line = output.readline()
        assert line.startswith("listening on "), self.log_path.read_text()
        self.url = line.split()[-1].replace("0.0.0.0", "127.0.0.1")
        self.port = urlsplit(self.url).port
        self.api = self.client()

    def client(self, key=None):
        return Client(self.url, key)

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), timeout=30)

    def stop(self):
        """A crash, a leak or a sanitizer's report shows in the exit status."""
        self.process.send_signal(signal.SIGTERM)
        status = self.process.wait(60)
        assert status == 0, f"the daemon gave {status}:\n{self.log_path.read_text()[-8000:]}"

    def kill(self):
        assert self.process.poll() is None, self.log_path.read_text()[-8000:]
        self.process.kill()
        self.process.wait()

    def close(self):
        try:
            if self.process.returncode is None:
                self.stop()
        finally:
            self.process.kill()

    def log(self):
        """The whole lines so far. They are written a moment after what they tell of."""
        return [json.loads(line) for line in self.log_path.read_text().split("\n")[:-1]]

    def memory(self, field="VmRSS"):
        """In bytes. VmHWM is the peak."""
        status = dict(line.split(":", 1) for line in Path(f"/proc/{self.process.pid}/status").read_text().splitlines())
        return 1024 * int(status[field].split()[0])
