"""The daemon under load: polls, streams, durable small solves, and its memory over 100,000 jobs.

It runs with its default flags, log included, on a store in build/. The load comes from wrk, on the same machine.
"""

import contextlib
import json
import os
import pathlib
import re
import resource
import selectors
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import requests

from bench import games

ROOT = pathlib.Path(__file__).parents[1]
BUILD = ROOT / "build"
ENDLESS = {"matrix": games.duel(300).tolist(), "method": "mirror-prox", "epsilon": 1e-13, "threads": 1}
SMALL = games.uniform(10)
STREAMS = 1000
JOBS = 100_000


@dataclass
class Load:
    count: int
    seconds: float
    p99: float
    errors: int

    @property
    def rate(self) -> float:
        return self.count / self.seconds


def load(url: str, seconds: int, body: str = "") -> Load:
    command = ["wrk", "-t1", "-c32", f"-d{seconds}", "--timeout", "30", "-s", str(ROOT / "bench/load.lua"), url]
    output = subprocess.run(command, env={**os.environ, "BODY": body}, capture_output=True, text=True, check=True)
    result = Load(**json.loads(output.stdout.splitlines()[-1]))
    if result.errors:
        raise RuntimeError(f"{result.errors} requests to {url} failed")
    return result


class Service:
    def __init__(self, url: str) -> None:
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False

    def call(self, method: str, path: str, body: Any = None) -> requests.Response:
        reply = self.session.request(method, self.url + path, json=body)
        reply.raise_for_status()
        return reply

    def metric(self, name: str) -> float:
        return float(re.findall(rf"^{re.escape(name)} (\S+)$", self.call("GET", "/metrics").text, re.MULTILINE)[0])

    def submit(self, request: dict[str, Any], wait: int = 0) -> str:
        """Gives the job's path."""
        return self.call("POST", f"/v1/jobs?wait={wait}", request).headers["Location"]


@contextlib.contextmanager
def running_daemon() -> Iterator[Service]:
    with tempfile.TemporaryDirectory(dir=BUILD) as folder, open(f"{folder}/log", "w") as log:
        command = [str(BUILD / "saddled"), "--listen", "127.0.0.1:0", "--data-dir", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as daemon:
            assert daemon.stdout
            try:
                yield Service(daemon.stdout.readline().split()[-1])
            finally:
                daemon.terminate()


@contextlib.contextmanager
def bare_server(body: bytes) -> Iterator[str]:
    subprocess.run(["make", "-s", "-C", str(ROOT), "build/bare_server"], check=True)
    with tempfile.NamedTemporaryFile() as file:
        file.write(body)
        file.flush()
        command = [str(BUILD / "bare_server"), file.name]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
            assert server.stdout
            yield f"http://127.0.0.1:{int(server.stdout.readline())}"


def show(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    print(f"{what:<52}{figure:>12}  {target:<16}{'' if met is None else 'met' if met else 'MISSED'}", flush=True)


def measure_polls(service: Service) -> None:
    """Both servers send the same job, in turns."""
    path = service.submit({"matrix": SMALL.tolist()}, wait=10)
    with bare_server(service.call("GET", path).content) as bare:
        rounds = [(load(bare + path, 2).rate, load(service.url + path, 2).rate) for _ in range(3)]
    theirs, ours = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    show("Replies a second, bare libmicrohttpd", f"{theirs:,.0f}")
    show("Polls a second", f"{ours:,.0f}")
    show("  as a share of bare", f"{ours / theirs:.2f}", "0.5 or more", ours >= theirs / 2)


def count_whole_streams(service: Service, path: str) -> tuple[int, float]:
    """Opens the streams, polls beside them, and cancels their job. Gives those that saw it all, and the polls' p99."""
    with selectors.DefaultSelector() as selector:
        for _ in range(STREAMS):
            client = socket.create_connection(("127.0.0.1", int(service.url.rsplit(":", 1)[1])))
            client.sendall(f"GET {path}/events HTTP/1.0\r\n\r\n".encode())
            selector.register(client, selectors.EVENT_READ, (client, bytearray()))
        p99 = load(service.url + path, 3).p99
        service.call("POST", f"{path}/cancel")
        whole = 0
        while selector.get_map() and (ready := selector.select(10)):
            for client, text in (key.data for key, _ in ready):
                text += (more := client.recv(1 << 16))
                if not more:
                    whole += text.count(b"event: progress") > 20 and b"event: end" in text
                    selector.unregister(client)
                    client.close()
    return whole, p99


def measure_busy(service: Service) -> None:
    paths = [service.submit(ENDLESS) for _ in range(int(service.metric("saddle_workers")))]
    p99 = load(service.url + paths[0], 5).p99
    if service.metric("saddle_workers_busy") != len(paths):
        raise RuntimeError("a worker fell idle")
    show("Polls with every worker busy, 99th percentile", f"{1000 * p99:.1f} ms", "under 10 ms", p99 < 0.01)
    whole, p99 = count_whole_streams(service, paths[0])
    show("Open streams that got their progress and end", f"{whole:,}", f"{STREAMS:,}", whole == STREAMS)
    show("  polls beside them, 99th percentile", f"{1000 * p99:.1f} ms")


def check_latest_answer(service: Service) -> None:
    latest = service.call("GET", "/v1/jobs?state=done&limit=1").json()["jobs"][0]["id"]
    result = service.call("GET", f"/v1/jobs/{latest}").json()["result"]
    lower, upper = games.bounds(SMALL, np.array(result["column_strategy"]), np.array(result["row_strategy"]), False)
    if upper - lower > result["epsilon"] or service.metric('saddle_jobs_ended_total{state="failed"}'):
        raise RuntimeError("a job was not solved")


def measure_solves(service: Service) -> None:
    """The first round warms up the caches and threads, and the memory is compared with that after it."""
    url, body = f"{service.url}/v1/jobs?wait=30", json.dumps({"matrix": SMALL.tolist()})
    rounds: list[Load] = []
    memory, deadline = [], time.monotonic() + 150
    while (count := sum(each.count for each in rounds)) < JOBS and time.monotonic() < deadline:
        rounds.append(load(url, 3, body))
        memory.append(service.metric("process_resident_memory_bytes") / 2**20)
    check_latest_answer(service)
    rate, growth = count / sum(each.seconds for each in rounds), memory[-1] - memory[0]
    show("Durable 10x10 solves a second, 32 connections", f"{rate:,.0f}", "1,000 or more", rate >= 1000)
    show(f"Memory after {rounds[0].count:,} jobs", f"{memory[0]:.1f} MiB")
    show(f"Memory after {count:,} jobs", f"{memory[-1]:.1f} MiB", "within 5 MiB", count >= JOBS and growth < 5)


def main() -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    for measure in (measure_polls, measure_busy, measure_solves):
        with running_daemon() as service:
            measure(service)


if __name__ == "__main__":
    main()
