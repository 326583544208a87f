"""A matrix too big for one machine, held in blocks by a Dask cluster and served to Saddle as a callback oracle.

Each block is read or made on a worker and stays there, so only vectors travel. If a worker dies, Dask makes its blocks
again on the others. The program prints the request that solves the game, and serves until it is stopped.

    pip install 'dask[array,distributed]'
    python3 examples/dask_oracle.py --random 8000 8000
    python3 examples/dask_oracle.py --npy /shared/game.npy --scheduler tcp://HOST:8786 --listen THIS-HOST:9000
"""

import argparse
import contextlib
import hmac
import itertools
import json
import secrets
import signal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster, wait
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def block_products(block: Vector, x: Vector | None, y: Vector | None) -> tuple[Vector | None, Vector | None]:
    return None if x is None else block @ x, None if y is None else y @ block


def spans(sizes: tuple[int, ...]) -> list[slice]:
    return [slice(end - size, end) for size, end in zip(sizes, itertools.accumulate(sizes), strict=True)]


class ClusterMatrix:
    """Any two-dimensional Dask array, kept in the workers' memory."""

    def __init__(self, client: Client, array: da.Array) -> None:
        self.client, self.shape = client, array.shape
        self.rows, self.columns = zip(*itertools.product(*map(spans, array.chunks)), strict=True)
        self.blocks = client.compute(list(array.astype(np.float64).to_delayed().flat))
        wait(self.blocks)
        client.gather([block for block in self.blocks if block.status == "error"])  # raises the worker's exception

    def products(self, x: Vector | None, y: Vector | None) -> list[Vector]:
        """Ax, then A^T y, for those of x and y that are given. One task for each block does both."""
        xs = [None if x is None else x[span] for span in self.columns]
        ys = [None if y is None else y[span] for span in self.rows]
        parts = self.client.gather(self.client.map(block_products, self.blocks, xs, ys, pure=False))
        # Adding in a fixed order gives a repeated query the same bits.
        ax, aty = np.zeros(self.shape[0]), np.zeros(self.shape[1])
        for rows, columns, (ax_part, aty_part) in zip(self.rows, self.columns, parts, strict=True):
            if x is not None:
                ax[rows] += ax_part
            if y is not None:
                aty[columns] += aty_part
        return [product for product, given in ((ax, x), (aty, y)) if given is not None]


class Oracle(ThreadingHTTPServer):
    """Speaks the binary encoding, to callers that have the key in its request."""

    def __init__(self, matrix: ClusterMatrix, host: str, port: int) -> None:
        super().__init__((host, port), QueryHandler)
        self.matrix, self.authorization = matrix, f"Bearer {secrets.token_hex(16)}"
        self.description = {
            "url": f"http://{host}:{self.server_port}/",
            "shape": matrix.shape,
            "encoding": "binary",
            "headers": {"Authorization": self.authorization},
            "timeout_seconds": 600,  # time to make a lost worker's blocks again
        }


class QueryHandler(BaseHTTPRequestHandler):
    server: Oracle
    protocol_version = "HTTP/1.1"  # keeps the connection open
    disable_nagle_algorithm = True  # or a reply can wait 40 ms for an acknowledgement

    def do_POST(self) -> None:
        if not hmac.compare_digest(self.headers.get("Authorization", "").encode(), self.server.authorization.encode()):
            return self.send_error(403, "Send the Authorization header that this oracle printed")
        rows, columns = self.server.matrix.shape
        sides = self.headers.get("Saddle-Sides", "")
        length = 8 * (columns * ("x" in sides) + rows * ("y" in sides))
        if not length or self.headers.get("Content-Length") != str(length):
            return self.send_error(400, f"Use the binary encoding and the shape [{rows}, {columns}]")
        values = np.frombuffer(self.rfile.read(length), "<f8")
        x, y = values[:columns] if "x" in sides else None, values[-rows:] if "y" in sides else None
        reply = np.concatenate(self.server.matrix.products(x, y)).astype("<f8").tobytes()
        self.send_response(200)
        self.send_header("Content-Type", "application/octet-stream")
        self.send_header("Content-Length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)
        return None

    def log_request(self, *_: Any) -> None:
        """Logs only errors."""


def read_npy(path: str, block: int) -> da.Array:
    """Each worker reads its own blocks, so all of them must see the file at this path."""

    def read_block(block_info: dict[Any, Any]) -> Vector:
        where = tuple(slice(*span) for span in block_info[None]["array-location"])
        return np.array(np.load(path, mmap_mode="r")[where], np.float64)

    shape = np.load(path, mmap_mode="r").shape
    if len(shape) != 2:
        raise SystemExit(f"{path} has the shape {shape}. A matrix has two dimensions.")
    return da.map_blocks(read_block, chunks=da.core.normalize_chunks(block, shape), meta=np.empty((0, 0)))


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--npy", metavar="FILE", help="a matrix that every worker can read")
    source.add_argument("--random", metavar=("ROWS", "COLUMNS"), type=int, nargs=2, help="a random game")
    parser.add_argument("--epsilon", type=float, default=1e-3, help="the gap to ask for, in the matrix's units")
    parser.add_argument("--block", type=int, default=4096, help="a block's side; the default makes 128 MiB")
    parser.add_argument("--scheduler", help="a Dask cluster's address; by default, one starts on this machine")
    parser.add_argument("--listen", default="127.0.0.1:9000", metavar="HOST:PORT", help="where the daemon can call")
    return parser.parse_args()


def main() -> None:
    arguments = read_arguments()
    if arguments.npy:
        array = read_npy(arguments.npy, arguments.block)
    else:
        array = da.random.default_rng(0).uniform(-1, 1, tuple(arguments.random), chunks=arguments.block)
    host, _, port = arguments.listen.rpartition(":")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        cluster = arguments.scheduler or stack.enter_context(LocalCluster(dashboard_address="127.0.0.1:0"))
        matrix = ClusterMatrix(stack.enter_context(Client(cluster)), array)
        oracle = stack.enter_context(Oracle(matrix, host, int(port)))
        print(json.dumps({"oracle": oracle.description, "epsilon": arguments.epsilon}), flush=True)
        oracle.serve_forever()


if __name__ == "__main__":
    main()
