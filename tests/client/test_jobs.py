"""Submitting, following, waiting and cancelling."""

import copy
import multiprocessing
import os
import pickle
import pty
import re
import signal
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from itertools import islice, pairwise

import numpy as np
import pytest
from saddle_client import Client, JobError, NotFoundError, SaddleWarning
from saddle_client._bar import share_done

from tests.client.support import GAME, VALUE, named, python, true_gap
from tests.harness import ENDLESS, endless_game, eventually, random_game


def test_submit_follow_and_wait(client):
    a = random_game(60)
    job = client.submit(a, epsilon=1e-7, name="mine")
    points = list(job.progress())
    assert job.state == "done" and job.name == "mine" and job.id in repr(job)
    assert abs((datetime.now(timezone.utc) - job.created_at).total_seconds()) < 300
    result = job.wait()
    assert true_gap(a, result) <= 1e-7 and result.job_id == job.id and result.oracle_calls is None
    assert all(before.gap_bound >= after.gap_bound for before, after in pairwise(points))
    assert points[-1] == job.trace()[-1] and points[-1].upper_bound == result.upper_bound


def test_cancel_keeps_the_best_answer(client):
    a = endless_game()
    job = client.submit(a, **ENDLESS)
    assert len(list(islice(job.progress(), 3))) == 3
    with pytest.raises(TimeoutError, match="still running"):
        job.wait(0.05)
    assert job.refresh().state == "running"
    result = job.cancel()
    assert job.state == result.status == "cancelled" and not result.solved
    assert result.verify(a).gap == pytest.approx(true_gap(a, result))
    with pytest.warns(SaddleWarning, match="cancelled"):
        assert job.wait().gap == result.gap


def test_a_job_that_never_ran(start):
    job = Client(start("--workers", 0).url).submit(GAME)
    assert job.state == "queued" and job.cancel() is None
    with pytest.raises(JobError, match="before it had an answer") as caught:
        job.wait()
    assert (caught.value.code, caught.value.job_id, caught.value.result) == ("cancelled", job.id, None)


def test_a_budget_that_runs_out_warns(client):
    with pytest.warns(SaddleWarning, match="ran out of matvecs"):
        result = client.solve(endless_game(), max_matvecs=20, **ENDLESS)
    assert result.status == "matvec_limit" and result.matvecs <= 20


def test_a_job_deleted_under_its_follower(client):
    job = client.submit(endless_game(), **ENDLESS)
    points = job.progress()
    next(points)
    job.delete()
    job.delete()
    with pytest.raises(NotFoundError):
        list(points)


def test_the_list_runs_over_pages(start):
    client = Client(start().url)
    ids = [client.submit([[i]]).id for i in range(203)]
    eventually(lambda: len(list(client.jobs("done"))) == 203)
    assert [job.id for job in client.jobs()] == ids[::-1] and not list(client.jobs("queued"))
    assert next(client.jobs()).wait().value == 202


def test_threads_share_a_client(client):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda i: client.solve([[i]]).value, range(40))) == list(range(40))


def test_forked_processes_share_a_client(client):
    def work(first):
        assert [client.solve([[i]]).value for i in range(first, first + 20)] == list(range(first, first + 20))

    work(0)
    children = [multiprocessing.get_context("fork").Process(target=work, args=(100 * k,)) for k in (1, 2, 3)]
    for child in children:
        child.start()
    work(0)
    assert [child.join(60) or child.exitcode for child in children] == [0, 0, 0]


def test_pickles(client):
    job = pickle.loads(pickle.dumps(copy.deepcopy(client).submit(GAME)))
    result = pickle.loads(pickle.dumps(job.wait()))
    assert result.value == pytest.approx(VALUE, abs=1e-5) and result.verify(GAME)


@pytest.fixture
def endless(tmp_path):
    """A program's start, and the name of the job that its `source` and `options` make."""
    name = uuid.uuid4().hex
    np.save(tmp_path / "game.npy", endless_game())
    source, options = str(tmp_path / "game.npy"), {**ENDLESS, "name": name}
    return f"from saddle_client import Client; client = Client(); source = {source!r}; options = {options}\n", name


@pytest.mark.parametrize(
    "call",
    [
        "client.solve(source, **options)",
        "client.submit(source, **options).wait()",
        "list(client.submit(source, **options).progress())",
    ],
)
def test_ctrl_c_cancels(client, relay, endless, call):
    program, name = endless
    with python(relay.url, "-c", program + call) as process:
        eventually(lambda: relay.has_seen(b"GET"))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
    assert [job.state for job in named(client, name)] == ["cancelled"]


def test_ctrl_c_before_the_jobs_id_has_come(client, relay, endless):
    program, name = endless
    with python(relay.url, "-c", program + "client.solve(source, **options)") as process:
        relay.lose = lambda request, data: relay.lost == 0 and not process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
    assert [job.state for job in named(client, name)] == ["cancelled"]


def test_ctrl_c_leaves_a_job_that_is_only_watched(client, relay):
    job = client.submit(endless_game(), **ENDLESS)
    program = f"from saddle_client import Client; list(Client().job({job.id!r}).progress())"
    with python(relay.url, "-c", program) as process:
        eventually(lambda: len(relay.requests) == 2)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
    assert job.refresh().state in ("queued", "running")


def test_a_terminal_gets_a_bar_which_is_wiped_at_the_end(client, endless):
    program, name = endless
    near, far = pty.openpty()
    program += "import warnings; warnings.simplefilter('ignore'); print(client.solve(source, **options).status)"
    with python(client.url, "-c", program, stderr=far, env={"TERM": "xterm", "COLUMNS": "100"}) as process:
        shown = b""
        while not re.search(rb"\r +\d+% \[#+\.+\] gap \d\.\de-\d\d  [\d,]+ matvecs  \d+ s", shown):
            shown += os.read(near, 1000)
        named(client, name)[0].cancel()
        assert process.communicate(timeout=30)[0] == "cancelled\n"
        assert re.search(rb"\r {50,}\r$", os.read(near, 10000))
    os.close(near)
    os.close(far)


@pytest.mark.filterwarnings("ignore::saddle_client.SaddleWarning")
def test_no_bar_in_a_log_or_for_a_short_job(client, capsys, monkeypatch):
    monkeypatch.setattr("saddle_client._bar._DELAY_SECONDS", 60)
    client.solve(GAME, progress=True)
    monkeypatch.setattr("saddle_client._bar._DELAY_SECONDS", 0)
    client.solve(endless_game(), time_limit_seconds=0.2, **ENDLESS)
    assert capsys.readouterr() == ("", "")


def test_the_bar_counts_digits_or_the_budget():
    point = {"gap_bound": 1e-3, "elapsed_seconds": 9, "matvecs": 10}
    assert share_done(point, 1, {}) == pytest.approx(0.5)
    assert share_done(point, 1, {"epsilon": 1e-12}) == pytest.approx(0.25)
    assert share_done(point, 1, {"time_limit_seconds": 10}) == pytest.approx(0.9)
    assert share_done({**point, "gap_bound": 0}, 0, {}) == 0
