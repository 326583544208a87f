"""The methods that the paper's benchmarks compare, and their runs on the benchmark games."""

import functools
import multiprocessing
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from bench import games, library
from bench.library import Answer, Vector

SIZE = 500
VENTURES, REPLIES, JUDGE, SEARCH = 1, 2, 4, 8  # saddle_part
T = TypeVar("T")


class Variant(NamedTuple):
    method: str
    parts_left_out: int = 0
    adaptive_step: bool = False

    def solve(self, a: Any, ball: bool, epsilon: float, budget: int, **options: Any) -> Answer:
        problem = "ball-simplex" if ball else "zero-sum"
        return library.solve(a, problem, epsilon=epsilon, max_matvecs=budget, **self._asdict(), **options)

    def play(self, name: str, epsilon: float, budget: int, **options: Any) -> Answer:
        """On a benchmark game. The gap of an answer that claims to be solved is checked."""
        a, ball = game(name), name in games.BALL_SIMPLEX
        answer = self.solve(a, ball, epsilon, budget, **options)
        assert answer.status == "matvec_limit" or games.gap(a, answer.x, answer.y, ball) <= epsilon, (self, name)
        return answer


@functools.cache
def game(name: str) -> Vector:
    return games.ALL[name](SIZE)


def on_all_cores(work: Callable[..., T], cases: Iterable[tuple[Any, ...]]) -> list[T]:
    """For counts of matvecs, which no load changes."""
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.starmap(work, cases, chunksize=1)
