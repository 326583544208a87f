"""The fused pass beside OpenBLAS and beside just reading the matrix, and what a second thread gives."""

import ctypes as c
from collections.abc import Callable
from functools import partial

import numpy as np

from bench import games, library
from bench.support import duration, geometric_mean, heading, row, target, timed

ROW_MAJOR, AS_IT_IS, TRANSPOSED = 101, 111, 112


def fastest(contenders: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """They take turns, so that a slow spell of the machine falls on all alike."""
    times = [{name: timed(work)[0] for name, work in contenders.items()} for _ in range(rounds)]
    return {name: min(turn[name] for turn in times) for name in contenders}


def time_passes(n: int) -> dict[str, float]:
    a, v, out, blas = games.uniform(n), np.full(n, 1 / n), np.zeros(n), library.library()
    at_a, at_v, at_out = (c.c_void_p(array.ctypes.data) for array in (a, v, out))

    def dgemv(how: int) -> None:
        blas.cblas_dgemv(ROW_MAJOR, how, n, n, c.c_double(1), at_a, n, at_v, 1, c.c_double(0), at_out, 1)

    contenders: dict[str, Callable[[], object]] = {
        "fused Ax and ATy": library.fused_pass(a),
        "dgemv Ax": lambda: dgemv(AS_IT_IS),
        "dgemv ATy": lambda: dgemv(TRANSPOSED),
        "dasum": lambda: blas.cblas_dasum(n * n, at_a, 1),
        "NumPy's max": a.max,
    }
    times = fastest(contenders, 25)
    heading(f"One pass over {n} by {n} doubles, one thread", ("", "time", "GB/s"))
    for name, seconds in times.items():
        row(name, duration(seconds), f"{a.nbytes / seconds / 1e9:.1f}")
    return times


def second_thread_gain(name: str) -> float:
    """Threads round differently, which may add or save a few iterations, so one game alone says little."""
    a = games.ZERO_SUM[name](3000)
    one, two = fastest({str(t): partial(library.solve, a, epsilon=1e-9, threads=t) for t in (1, 2)}, 3).values()
    row(name, duration(one), duration(two), f"{one / two:.2f}")
    return one / two


def main() -> None:
    times = time_passes(4096)
    ratio = (times["dgemv Ax"] + times["dgemv ATy"]) / times["fused Ax and ATy"]
    target("1.8 times as fast as two dgemv", f"{ratio:.2f}", ratio >= 1.8)

    times = time_passes(8000)
    fused = times.pop("fused Ax and ATy")
    share = min(times.values()) / fused
    target("85% of the fastest way to read it", f"{share:.0%}", share >= 0.85)

    heading("Size 3000 to a gap of 1e-9, which is mostly factorisations", ("game", "1 thread", "2 threads", "ratio"))
    ratio = geometric_mean(map(second_thread_gain, ("uniform", "lowrank", "decay", "duel")))
    target("1.6 times from a second thread, in geometric mean", f"{ratio:.2f}", ratio >= 1.6)


if __name__ == "__main__":
    main()
