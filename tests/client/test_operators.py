"""A LinearOperator or a pair of functions becomes a pull oracle."""

import signal
import threading
import uuid
from dataclasses import replace

import numpy as np
import pytest
from saddle_client import Client, InvalidRequestError, JobError, ProofError
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from tests.client.support import named, python, true_gap
from tests.harness import eventually, random_game

A = random_game(14, 9)


class Counted:
    """The products of A. `event` happens during call number `at`."""

    def __init__(self, at=None, event=None):
        self.calls, self.threads, self.at, self.event = 0, set(), at, event
        self.pair = self.right, lambda y: A.T @ y

    def right(self, x):
        self.calls += 1
        self.threads.add(threading.current_thread())
        if self.calls == self.at:
            self.event()
        return A @ x


def test_a_linear_operator(client):
    result = client.solve(aslinearoperator(A), epsilon=1e-8)
    assert true_gap(A, result) <= 1e-8 and result.oracle_calls >= result.matvecs > 0
    assert result.verify(aslinearoperator(A)).gap == pytest.approx(result.verify(A).gap, abs=1e-14)
    with pytest.raises(ProofError):
        replace(result, lower_bound=result.lower_bound + 1e-10).verify(aslinearoperator(A))


def test_solve_calls_on_its_own_thread_and_submit_on_another(client):
    here, there = Counted(), Counted()
    result = client.solve(here.pair, shape=A.shape)
    assert here.threads == {threading.current_thread()} and here.calls <= result.matvecs
    assert true_gap(A, result) <= result.epsilon and result.verify(here.pair)

    job = client.submit(there.pair, shape=A.shape)
    eventually(lambda: job.refresh().state == "done")
    assert job.wait().gap == result.gap and threading.current_thread() not in there.threads


@pytest.mark.parametrize("method", ["pdhg", "dyadic-prox", "smoothing"])
def test_functions_that_reuse_a_buffer_and_spoil_their_input(client, method):
    a, buffer = A[:9], np.empty((9, 1))

    def times(matrix, vector):
        buffer[:, 0] = matrix @ vector
        vector[:] = np.nan
        return buffer

    pair = (lambda x: times(a, x), lambda y: times(a.T, y))
    result = client.solve(pair, shape=np.array(a.shape), method=method, epsilon=0.05)
    assert true_gap(a, result) <= 0.05 and result.verify(pair)


def test_functions_that_take_only_strategies(client):
    def times(matrix, vector):
        assert vector.min() >= 0 and vector.sum() == pytest.approx(1)
        return list(matrix @ vector)

    pair = (lambda x: times(A, x), lambda y: times(A.T, y))
    result = client.solve(pair, shape=A.shape, oracle={"queries": "strategies"}, epsilon=1e-4)
    assert true_gap(A, result) <= 1e-4 and result.verify(pair)


def test_single_precision_products(client):
    a = A.astype(np.float32)
    pair = (lambda x: a @ x.astype(np.float32), lambda y: y.astype(np.float32) @ a)
    result = client.solve(pair, shape=a.shape, epsilon=1e-3)
    assert result.verify(pair).gap <= 1e-3 and result.verify(a).gap <= result.gap
    with pytest.raises(ProofError, match="upper bound"):
        replace(result, upper_bound=result.upper_bound - 1e-4).verify(pair)


def test_a_classifier(client):
    labels = np.where(A[:, 0] > 0, "right", "left")
    result = client.solve(aslinearoperator(A), problem="svm", labels=labels)
    assert (labels == np.array(result.classes)[(A @ result.weights + result.intercept > 0) * 1]).all()
    assert result.verify(aslinearoperator(A)).lower_bound == pytest.approx(result.verify(A).lower_bound)


def test_an_exception_cancels_the_job_and_reaches_the_caller(client):
    name = uuid.uuid4().hex
    with pytest.raises(ZeroDivisionError):
        client.solve(Counted(3, lambda: 1 / 0).pair, shape=A.shape, name=name)
    job = client.submit(Counted(3, lambda: 1 / 0).pair, shape=A.shape, name=name)
    for follow in (lambda: list(job.progress()), job.wait):
        with pytest.raises(ZeroDivisionError):
            follow()
    assert [job.state for job in named(client, name)] == ["cancelled"] * 2


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ((lambda x: x, lambda y: y), r"A @ x must give 14 real numbers, but gave float64 of shape \(9,\)"),
        ((lambda x: A @ x, lambda y: None), "A.T @ y must give 9 real numbers, but gave None"),
        ((lambda x: A @ x * 1j, lambda y: y @ A), "real numbers"),
        ((lambda x: A @ x * np.nan, lambda y: y @ A), "NaN"),
        (LinearOperator(A.shape, matvec=lambda x: A @ x), "no `rmatvec`"),
    ],
)
def test_a_bad_product(client, source, words):
    with pytest.raises(InvalidRequestError, match=words):
        client.solve(source, shape=A.shape)


def test_products_of_two_different_matrices(client):
    with pytest.raises(JobError) as caught:
        client.solve((lambda x: A @ x, lambda y: y @ A[::-1]), shape=A.shape)
    assert caught.value.code == "oracle_inconsistent" and client.job(caught.value.job_id).state == "failed"


def test_a_lost_reply_repeats_no_product(relay):
    counted = Counted(2, lambda: relay.lose_first(2, b""))
    result = Client(relay.url).solve(counted.pair, shape=A.shape)
    assert relay.lost == 2 and counted.calls <= result.matvecs and true_gap(A, result) <= result.epsilon


def test_a_crash_of_the_daemon_repeats_no_product(start):
    daemon = start()
    counted = Counted(4, lambda: (daemon.kill(), daemon.start(same_port=True)))
    result = Client(daemon.url).solve(counted.pair, shape=A.shape)
    assert 4 < counted.calls <= result.matvecs + 1 and true_gap(A, result) <= result.epsilon


def test_ctrl_c_during_a_product(client):
    name = uuid.uuid4().hex
    program = f"""
import sys, saddle_client
def slow(x): print(flush=True); sys.stdin.read()
saddle_client.Client().solve((slow, slow), shape=(2, 2), name={name!r})
"""
    with python(client.url, "-c", program) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("KeyboardInterrupt\n")
    assert [job.state for job in named(client, name)] == ["cancelled"]


def test_an_oracle_elsewhere(client):
    stored = client.upload(A)
    result = client.solve(oracle={"url": f"{client.url}/v1/matrices/{stored.id}/matvec"}, shape=stored.shape)
    assert true_gap(A, result) <= result.epsilon and result.oracle_calls > 0
