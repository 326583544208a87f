"""The Dask example, as a user runs it, on a LocalCluster of worker processes."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

from tests.harness import ROOT, check_solved, eventually, random_game


@contextlib.contextmanager
def example(*flags):
    """Gives the request that it prints."""
    command = [sys.executable, ROOT / "examples/dask_oracle.py", "--listen", "127.0.0.1:0", *flags]
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as process:
        try:
            yield json.loads(process.stdout.readline())
        finally:
            process.terminate()
    assert process.returncode == 0


@pytest.fixture
def cluster():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings) as local, Client(local) as client:
        yield client


def test_a_file_is_solved_from_its_blocks_though_a_worker_dies(api, cluster, tmp_path):
    game = random_game(70, 50).astype(np.float32)
    np.save(tmp_path / "game.npy", game)
    with example("--npy", tmp_path / "game.npy", "--block", 32, "--scheduler", cluster.scheduler.address) as request:
        held = cluster.has_what()
        assert sum(map(len, held.values())) == 3 * 2
        victim = max(held, key=lambda worker: len(held[worker]))
        pid = cluster.run(os.getpid)[victim]

        os.kill(pid, signal.SIGSTOP)  # so that it dies in the middle of a query
        try:
            job_id = api.submit(**request)
            eventually(lambda: cluster.processing()[victim])
        finally:
            os.kill(pid, signal.SIGKILL)
        check_solved(game, api.finish(job_id))


def test_it_starts_a_cluster_of_its_own_and_refuses_a_wrong_request(api):
    game = da.random.default_rng(0).uniform(-1, 1, (12, 20), chunks=8).compute(scheduler="synchronous")
    with example("--random", 12, 20, "--block", 8) as request:
        check_solved(game, api.solve(**request))
        for mistake, status in (({"headers": {}}, "403"), ({"shape": [12, 21]}, "400")):
            job = api.solve(oracle={**request["oracle"], **mistake})
            assert job["state"] == "failed" and status in job["error"]["detail"], job
