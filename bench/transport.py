"""What it costs to reach an oracle over HTTP: the time of a small call, huge games, and many jobs that wait."""

import contextlib
import json
import re
import socket
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from bench import games
from bench.library import Vector
from bench.support import Server, daemon, duration, heading, row, target, timed

SMALL, CALLS = 20, 3000
WAITING, PAUSE = 200, 2.0


class Oracle:
    """A square game on bare sockets, which counts its calls and the time that it spends on them."""

    def __init__(self, size: int, right: games.Product, left: games.Product, pause: float = 0) -> None:
        self.size, self.right, self.left, self.pause = size, right, left, pause
        self.calls, self.seconds, self.prompt = 0, 0.0, True
        self.listener = socket.create_server(("127.0.0.1", 0), backlog=2 * WAITING)
        threading.Thread(target=self.accept, daemon=True).start()

    def fields(self, encoding: str) -> dict[str, Any]:
        url = f"http://127.0.0.1:{self.listener.getsockname()[1]}/"
        return {"url": url, "shape": [self.size] * 2, "encoding": encoding}

    def accept(self) -> None:
        while True:
            threading.Thread(target=self.converse, args=[self.listener.accept()[0]], daemon=True).start()

    def converse(self, connection: socket.socket) -> None:
        """Unless it is `prompt`, it sends the head and the body apart and without TCP_NODELAY, as many servers do."""
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, self.prompt)
        with contextlib.suppress(ConnectionError), connection, connection.makefile("rb") as stream:
            while message := read_message(stream):
                started, head, body = message
                reply = self.answer(head, body)
                parts = [b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(reply), reply]
                if self.pause:
                    time.sleep(self.pause)
                self.seconds += time.perf_counter() - started
                for part in [b"".join(parts)] if self.prompt else parts:
                    connection.sendall(part)

    def answer(self, head: bytes, body: bytes) -> bytes:
        self.calls += 1
        products = {"x": self.right, "y": self.left}
        if b"application/json" in head:
            query, names = json.loads(body), {"x": "Ax", "y": "ATy"}
            reply = {names[side]: products[side](np.array(query[side])).tolist() for side in "xy" if side in query}
            return json.dumps({"seq": query["seq"], **reply}).encode()
        vectors = np.frombuffer(body).reshape(-1, self.size)
        return b"".join(products[s](v).tobytes() for s, v in zip(header(head, "Saddle-Sides"), vectors, strict=True))

    def pull(self, server: Server, job: str) -> None:
        with socket.create_connection(("127.0.0.1", server.port)) as connection, connection.makefile("rb") as stream:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.sendall(f"GET /v1/jobs/{job}/query?wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            while (message := read_message(stream)) and message[1].startswith(b"HTTP/1.1 200"):
                started, head, body = message
                reply, seq = self.answer(head, body), header(head, "Saddle-Seq")
                lines = f"Host: localhost\r\nSaddle-Seq: {seq}\r\nContent-Length: {len(reply)}\r\n\r\n"
                self.seconds += time.perf_counter() - started
                connection.sendall(f"POST /v1/jobs/{job}/reply?wait=60 HTTP/1.1\r\n{lines}".encode() + reply)


def header(head: bytes, name: str) -> str:
    found = re.search(rf"\n{name}: (\S+)", head.decode())
    assert found
    return found[1]


def read_message(stream: Any) -> tuple[float, bytes, bytes] | None:
    """When its first line came, its head and its body."""
    head, started = stream.readline(), time.perf_counter()
    while head and (line := stream.readline()).strip():
        head += line
    return (started, head, stream.read(int(header(head, "Content-Length")))) if head else None


def stored_oracle(a: Vector, pause: float = 0) -> Oracle:
    return Oracle(len(a), lambda x: a @ x, lambda y: y @ a, pause)


def added_time(server: Server, encoding: str, pulled: bool = False, prompt: bool = True) -> float:
    """All of a job's time that its oracle didn't spend, for each call. So it includes the journal and the solver."""
    oracle = stored_oracle(games.duel(SMALL))
    oracle.prompt = prompt
    fields = {"pull": True, "shape": [SMALL] * 2, "encoding": encoding} if pulled else oracle.fields(encoding)
    request = {"oracle": fields, "method": "mirror-prox", "epsilon": 1e-12, "max_matvecs": CALLS}
    job = server.call("POST", "/v1/jobs", request)["id"]
    if pulled:
        oracle.pull(server, job)
    result = server.call("GET", f"/v1/jobs/{job}?wait=600")["result"]
    assert result["oracle_calls"] == oracle.calls > CALLS / 2
    return float(result["solve_seconds"] - oracle.seconds) / oracle.calls


def small_calls() -> None:
    heading(f"The time that Saddle adds to a call of a {SMALL} x {SMALL} oracle: median of 5 jobs of {CALLS} calls")
    row("", "json", "binary")
    ways: dict[str, dict[str, bool]] = {"callback": {}, "without NODELAY": {"prompt": False}, "pull": {"pulled": True}}
    added = {}
    with daemon() as server:
        for name, way in ways.items():
            added[name] = [
                float(np.median([added_time(server, encoding, **way) for _ in range(5)]))
                for encoding in ("json", "binary")
            ]
            row(name, *map(duration, added[name]))
    target("a callback adds under 0.3 ms", duration(max(added["callback"])), max(added["callback"]) < 3e-4)


def implicit_game(size: int, epsilon: float) -> tuple[int, float]:
    """The calls, and the daemon's peak in GiB."""
    right, left = games.implicit(size)
    oracle = Oracle(size, right, left)
    with daemon() as server:
        seconds, result = server.solve(oracle=oracle.fields("binary"), epsilon=epsilon)
        peak = server.memory() / 2**30
    gap = right(np.array(result["column_strategy"])).max() - left(np.array(result["row_strategy"])).min()
    assert gap <= epsilon
    row(f"{size} to {epsilon:.0e}", oracle.calls, duration(seconds), duration(oracle.seconds), f"{gap:.2e}")
    return oracle.calls, peak


def implicit_games() -> None:
    heading("implicit(n) over the binary encoding", ["", "calls", "in all", "oracle's", "true gap"])
    (calls, _), (_, peak) = implicit_game(20_000, 1e-5), implicit_game(1_000_000, 1e-4)
    target("the first in at most 60 calls", str(calls), calls <= 60)
    target("the second with the daemon under 4 GiB", f"{peak:.2f} GiB", peak < 4)


@contextlib.contextmanager
def crowd(server: Server) -> Iterator[None]:
    """Jobs that are all running, and whose calls are spread over the oracle's pause."""
    oracle, jobs = stored_oracle(games.duel(100), PAUSE), []
    for _ in range(WAITING):
        jobs.append(server.call("POST", "/v1/jobs", {"oracle": oracle.fields("json"), "epsilon": 1e-9})["id"])
        time.sleep(PAUSE / WAITING)
    time.sleep(PAUSE)
    yield
    assert all(server.call("GET", f"/v1/jobs/{job}")["state"] == "running" for job in jobs)
    assert oracle.calls >= 2 * WAITING
    for job in jobs:
        server.call("DELETE", f"/v1/jobs/{job}")


def waiting_jobs() -> None:
    heading(f"A local job beside {WAITING} whose oracle takes {PAUSE:g} s a call", ["median", "alone", "beside them"])
    with daemon() as server:
        matrices = {size: server.store(games.duel(size)) for size in (10, 300)}

        def medians() -> list[float]:
            runs: list[list[float]] = []
            spent = 0.0
            while spent < 2 * PAUSE:
                seconds, run = timed(lambda: [server.solve(matrix_id=matrix)[0] for matrix in matrices.values()])
                runs, spent = [*runs, run], spent + seconds
            return list(np.median(runs, axis=0))

        alone = medians()
        with crowd(server):
            beside = medians()
    for size, *times in zip(matrices, alone, beside, strict=True):
        row(f"{size} x {size}", *map(duration, times))
    pairs = list(zip(alone, beside, strict=True))
    delays = ", ".join(f"{1e3 * (after - before):+.2f} ms" for before, after in pairs)
    target("no delay: within a tenth, or 0.5 ms", delays, all(b <= max(1.1 * a, a + 5e-4) for a, b in pairs))


def main() -> None:
    small_calls()
    waiting_jobs()
    implicit_games()


if __name__ == "__main__":
    main()
