"""Seconds to solve a stored matrix through HTTP on one thread, beside HiGHS and PDLP. Every gap is recomputed."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bench import games, lp
from bench.support import Server, daemon, duration, geometric_mean, heading, row, target

COLUMNS = ("game", "Saddle", "gap", "rival", "its setting", "its gap", "times faster")


def race(
    server: Server, makers: Mapping[str, Callable[[int], Any]], size: int, gap: float, rival: Callable[..., lp.Run]
) -> list[float]:
    """How many times faster Saddle is on each game. A rival that runs out of time counts as if it had just finished."""
    ratios = []
    for name, make in makers.items():
        a = make(size)
        matrix_id = server.store(a)
        seconds, result = server.median_solve(matrix_id=matrix_id, epsilon=gap, threads=1)
        server.call("DELETE", f"/v1/matrices/{matrix_id}")
        true_gap = games.gap(a, np.array(result["column_strategy"]), np.array(result["row_strategy"]))
        assert true_gap <= gap, (name, true_gap)
        run = rival(a, seconds)
        row(name, duration(seconds), f"{abs(true_gap):.0e}", *run.cells(), run.ratio(seconds))
        ratios.append(run.seconds / seconds)
    return ratios


def beside_highs(server: Server, size: int) -> None:
    heading(f"Size {size}, a gap of 1e-9, beside HiGHS", COLUMNS)
    ratios = race(server, games.ZERO_SUM, size, 1e-9, lambda a, ours: lp.highs(a, 60 if size <= 1000 else 5 + 2 * ours))
    if size == 1000:
        target("20 times faster in geometric mean", f"{geometric_mean(ratios):.1f}", geometric_mean(ratios) >= 20)
        target("4 times faster on each", f"{min(ratios):.1f} at least", min(ratios) >= 4)
    else:
        target("no slower on any", f"{min(ratios):.1f} times faster at least", min(ratios) >= 1)


def beside_pdlp(server: Server, makers: Mapping[str, Callable[[int], Any]], size: int) -> None:
    heading(f"Size {size}, a gap of 1e-4, beside PDLP", COLUMNS)
    ratios = race(server, makers, size, 1e-4, lambda a, ours: lp.pdlp(a, 1e-4, 5 + 6 * ours))
    target("5 times faster on each", f"{min(ratios):.1f} at least", min(ratios) >= 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="any of 100 1000 3000 (HiGHS at that size), pdlp and sparse")
    with daemon() as server:
        for part in parser.parse_args().parts or ["100", "1000", "3000", "pdlp", "sparse"]:
            if part == "pdlp":
                beside_pdlp(server, games.ZERO_SUM, 3000)
            elif part == "sparse":
                beside_pdlp(server, games.SPARSE, 100_000)
            else:
                beside_highs(server, int(part))


if __name__ == "__main__":
    main()
