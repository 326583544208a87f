"""Backups of a store that is in use."""

import fcntl
import os
import subprocess

from tests.harness import ENDLESS, check_solved, endless_game, eventually, npy, random_game, refusal
from tests.harness.daemon import BINARY, environment

GAME = [[3, -1], [-2, 1]]


def test_a_backup_of_a_running_daemon_restores(start, store, tmp_path, request):
    daemon = start(*store, "--workers", 1)
    api, big = daemon.api, random_game(100, 400)
    matrix_id, done = api.store(GAME), api.solve(GAME)
    api.await_progress(api.submit(endless_game(), **ENDLESS))
    on_stored, on_own = api.submit(matrix_id=matrix_id), api.submit(npy(big), relative_epsilon=1e-2)

    if store:
        flags = ["--database", request.getfixturevalue("postgres").copy(store[1])]
    else:
        command = [BINARY, "--data-dir", daemon.data_dir, "--backup", tmp_path / "backup"]
        subprocess.run(command, check=True, env=environment({"SADDLE_LISTEN": "0.0.0.0:8080"}))
        flags = ["--data-dir", tmp_path / "backup"]
    daemon.stop()

    restored = start(*flags, "--workers", 2).api
    assert restored.job(done["id"]) == done
    check_solved(GAME, restored.finish(on_stored))
    check_solved(big, restored.finish(on_own))
    check_solved(GAME, restored.solve(matrix_id=matrix_id))


def test_no_matrix_is_removed_while_a_backup_holds_the_folder(start):
    daemon = start("--workers", 0)
    api = daemon.api
    job, matrix_id = api.submit(GAME), api.store(GAME)
    file = daemon.data_dir / "matrices" / matrix_id
    folder = os.open(file.parent, os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_SH)
    api.delete(f"/v1/matrices/{matrix_id}")
    api.job(job, wait=0.6)  # past the next sweep
    assert file.exists()
    os.close(folder)
    eventually(lambda: not file.exists())


def test_a_backup_that_cannot_be_whole_says_so(start, tmp_path):
    daemon = start()
    source, target = ["--data-dir", daemon.data_dir], tmp_path / "backup"
    assert "File exists" in refusal(*source, "--backup", daemon.data_dir)
    assert "Cannot read a store" in refusal("--data-dir", tmp_path / "absent", "--backup", target)
    assert "pg_dump" in refusal("--database", "postgresql:///saddle", "--backup", target)
    matrix_id = daemon.api.store(GAME)
    (daemon.data_dir / "matrices" / matrix_id).unlink()
    assert matrix_id in refusal(*source, "--backup", target)
    assert not (target / "saddle.db").exists()
