"""SIGKILL at random moments under load. `make test-kills` runs it at full length."""

import contextlib
import itertools
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.harness import check_proof, check_solved, npy, random_game

KILLS = int(os.environ.get("KILLS", "6"))
SEED = int(os.environ.get("SEED", "0"))
STORED = random_game(30, 20)


def make_job(number, stored_id):
    """Tiny games, some that take a while, some that are staged as files, and some on a stored matrix."""
    match number % 8:
        case 0:
            return STORED, b"", {"matrix_id": stored_id}
        case 1:
            matrix, options = random_game(90, 400, number), {"relative_epsilon": 1e-2}
        case 2:
            matrix, options = random_game(80, 80, number), {"method": "pdhg", "epsilon": 1e-5}
        case _:
            matrix, options = random_game(2 + number % 9, 2 + number % 7, number), {}
    return matrix, npy(matrix), options


class Load:
    """Clients that retry each job, under its idempotency key, until a daemon has acknowledged it."""

    def __init__(self, daemons):
        self.daemons, self.over = daemons, threading.Event()
        self.stored_id = daemons[0].api.store(STORED)
        self.numbers, self.acknowledged = itertools.count(), {}

    def submit(self, number, dice):
        _, body, options = make_job(number, self.stored_id)
        while True:
            with contextlib.suppress(requests.RequestException), dice.choice(self.daemons).client() as api:
                reply = api.post_job(
                    body, wait=dice.choice([0, 0.2]), headers={"Idempotency-Key": str(number)}, **options
                )
                assert reply.ok, reply.text
                return reply.json()
            time.sleep(0.01)

    def run(self, seed):
        dice = random.Random(seed)
        while not self.over.is_set():
            number = next(self.numbers)
            self.acknowledged[number] = self.submit(number, dice)


def kill_under_load(daemons):
    load, dice = Load(daemons), random.Random(SEED)
    with ThreadPoolExecutor() as threads:
        clients = [threads.submit(load.run, SEED + i) for i in range(4)]
        try:
            for _ in range(KILLS):
                time.sleep(dice.uniform(0, 0.5))
                victim = dice.choice(daemons)
                victim.kill()
                victim.start()
        finally:
            load.over.set()
        for client in clients:
            client.result()
    return load


@pytest.mark.plain
@pytest.mark.timeout(120 + 5 * KILLS)
def test_kills_lose_no_job_and_spoil_no_answer(start, store):
    daemons = [start(*store, "--workers", 2) for _ in range(3 if store else 1)]
    load = kill_under_load(daemons)
    api = daemons[0].api
    for number, first_seen in load.acknowledged.items():
        matrix, job = make_job(number, None)[0], api.finish(first_seen["id"])
        check_solved(matrix, job)
        if first_seen["result"]:
            check_proof(matrix, first_seen)
            assert job == first_seen

    count, page = 0, {"next_cursor": None}
    while count == 0 or page["next_cursor"]:
        page = api.get("/v1/jobs", params={"limit": 1000, "cursor": page["next_cursor"]}).json()
        count += len(page["jobs"])
    assert count == len(load.acknowledged) > KILLS
    print(f"{KILLS} kills: all {count} acknowledged jobs were solved, and none was stored twice")
