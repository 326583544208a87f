"""The largest games: time and the daemon's peak memory, upload included, over a tenfold range of entries."""

from typing import Any

import numpy as np
import scipy.sparse

from bench import games, library
from bench.support import daemon, duration, heading, row, target, timed

COLUMNS = ("game", "entries", "solve", "matvecs", "pass / entry", "peak", "peak / entry")


def measure(name: str, a: Any, **accuracy: float) -> tuple[float, float]:
    """Gives the nanoseconds of a pass and the peak bytes, both for each entry."""
    with daemon() as server:
        idle = server.memory()
        seconds, result = server.solve(matrix_id=server.store(a), **accuracy)
        peak = server.memory()
    x, y = np.array(result["column_strategy"]), np.array(result["row_strategy"])
    assert games.gap(a, x, y) <= result["epsilon"]
    entries = a.nnz if scipy.sparse.issparse(a) else a.size
    one_pass = library.fused_pass(a)
    nanoseconds = 1e9 * min(timed(one_pass)[0] for _ in range(25)) / entries
    cells = f"{nanoseconds:.2f} ns", f"{peak / 2**20:.0f} MiB", f"{(peak - idle) / entries:.1f} B"
    row(name, f"{entries:.0e}", duration(seconds), result["matvecs"], *cells)
    return nanoseconds, peak / entries


def in_step(small: tuple[float, float], large: tuple[float, float]) -> None:
    growth = [10 * after / before for before, after in zip(small, large, strict=True)]
    figure = f"a pass takes {growth[0]:.1f} times as long, and memory grows {growth[1]:.1f} times"
    target("ten times the entries cost about ten times as much (under 15)", figure, max(growth) < 15)


def main() -> None:
    heading("Dense, to a gap of 1e-4", COLUMNS)
    small, large = (measure(f"uniform({n})", games.uniform(n), epsilon=1e-4) for n in (3162, 10_000))
    target("a peak of at most 1.7 times the matrix", f"{large[1] / 8:.2f}", large[1] / 8 <= 1.7)
    in_step(small, large)
    for name, make in games.SPARSE.items():
        heading(f"Sparse ({name}), to a relative gap of 1e-4", COLUMNS)
        in_step(*(measure(f"{name}({n})", make(n), relative_epsilon=1e-4) for n in (100_000, 1_000_000)))
        measure("  and to 1e-6", make(1_000_000), relative_epsilon=1e-6)  # equal weights nearly reach 1e-4 at this size


if __name__ == "__main__":
    main()
