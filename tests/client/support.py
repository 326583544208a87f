"""What the client's tests share."""

import contextlib
import os
import signal
import subprocess
import sys

import numpy as np

from tests.harness import ROOT

GAME = [[3, -1], [-2, 1]]
VALUE = 1 / 7


def true_gap(matrix, result):
    """Owes nothing to `verify`."""
    a, x, y = np.asarray(matrix, float), result.column_strategy, result.row_strategy
    assert x.min() >= 0 and y.min() >= 0 and abs(x.sum() - 1) < 1e-12 and abs(y.sum() - 1) < 1e-12
    return (a @ x).max() - (y @ a).min()


@contextlib.contextmanager
def python(url, *arguments, env=None, **streams):
    """Another interpreter, which takes Ctrl-C even if the tests run in the background."""
    env = {**os.environ, "PYTHONPATH": str(ROOT / "clients/python"), "SADDLE_URL": url, **(env or {})}
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=env,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def named(client, name):
    return [job for job in client.jobs() if job.name == name]
