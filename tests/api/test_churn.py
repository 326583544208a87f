"""Every kind of request at once, on the same few jobs, with clients that vanish and a stop in the midst of it."""

import contextlib
import os
import random
import socket
import struct
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.harness import ENDLESS, check_proof, endless_game, eventually, npy

STEPS = int(os.environ.get("STEPS", "300"))
SEED = int(os.environ.get("SEED", "0"))
SMALL, BIG = endless_game(40), endless_game(190)  # the second is stored apart from its job


class Churn:
    def __init__(self, daemon):
        self.daemon, self.stopping, self.steps = daemon, threading.Event(), 0
        self.matrices = [daemon.api.store(SMALL)]
        self.jobs = [daemon.api.submit(npy(SMALL), **ENDLESS, time_limit_seconds=0.02)]

    def submit(self, api, dice):
        options = {**ENDLESS, "time_limit_seconds": dice.choice([0.002, 0.1]), "wait": dice.choice([0, 0.02])}
        source = dice.choice([npy(SMALL), npy(BIG), None])
        reply = api.post_job(source, matrix_id=None if source else self.matrices[-1], **options)
        if reply.ok:
            self.jobs.append(reply.json()["id"])
        return reply

    def replace_matrix(self, api, dice):
        self.matrices.append(api.store(SMALL))
        return api.delete(f"/v1/matrices/{self.matrices[-2]}")

    def use(self, api, dice):
        uses = [("GET", ""), ("GET", "?wait=0.02"), ("GET", "/trace"), ("POST", "/cancel"), ("DELETE", "")]
        method, ending = dice.choice(uses)
        return api.request(method, f"/v1/jobs/{dice.choice(self.jobs[-4:])}{ending}")

    def look(self, api, dice):
        return api.get(dice.choice(["/metrics", "/v1/jobs?limit=3", "/v1/matrices"]))

    def vanish(self, api, dice):
        path = f"/v1/jobs/{dice.choice(self.jobs[-4:])}"
        openings = [f"GET {path}/events", f"GET {path}?wait=9", f"HEAD {path}/events", f"POST {path}/cancel"]
        text = "".join(f"{line} HTTP/1.1\r\nHost: localhost\r\n\r\n" for line in dice.sample(openings, 2))
        with self.daemon.connect() as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", dice.randrange(2), 0))
            client.sendall(text.encode())
            client.settimeout(dice.choice([1e-4, 1e-3, 1e-2]))
            with contextlib.suppress(TimeoutError):
                client.recv(10)

    def run(self, seed):
        api, dice = self.daemon.client(), random.Random(seed)
        moves = [self.submit, self.use, self.vanish] * 3 + [self.replace_matrix, self.look]
        try:
            while True:
                reply = dice.choice(moves)(api, dice)
                assert reply is None or reply.status_code in (200, 202, 204, 404), reply.text
                self.steps += 1
        except (requests.RequestException, ConnectionError):
            assert self.stopping.is_set()


@pytest.mark.concurrent
def test_churn_breaks_nothing(start, store):
    daemon = start(*store, "--workers", 2)
    churn = Churn(daemon)
    with ThreadPoolExecutor(6) as threads:
        clients = [threads.submit(churn.run, 6 * SEED + i) for i in range(6)]
        try:
            eventually(lambda: churn.steps > STEPS or any(client.done() for client in clients), 200)
        finally:
            churn.stopping.set()
            daemon.stop()
        for client in clients:
            client.result()

    daemon.start()
    api = daemon.api
    ended = [api.finish(job["id"]) for job in api.get("/v1/jobs?limit=1000").json()["jobs"]]
    assert {job["state"] for job in ended} <= {"done", "cancelled"} and any(job["result"] for job in ended)
    for job in ended:
        if job["result"]:
            check_proof(endless_game(job["shape"][0]), job)
    eventually(lambda: api.metrics()["saddle_memory_reserved_bytes"] == 0)
