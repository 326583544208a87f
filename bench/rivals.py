"""What someone with only matvecs would otherwise run on a zero-sum game. Each yields its matvecs and bounds."""

import itertools
from collections.abc import Iterator

import numpy as np

from bench import library
from bench.library import Vector

Report = tuple[int, float, float]


class _RegretMatcher:
    """Predictive regret matching+ (Farina, Kroer and Sandholm, 2021), which predicts the last gains again."""

    def __init__(self, size: int) -> None:
        self.regrets, self.strategy = np.zeros(size), np.full(size, 1 / size)

    def answer(self, gains: Vector) -> Vector:
        advantage = gains - gains @ self.strategy
        self.regrets = (self.regrets + advantage).clip(0)
        hopes = (self.regrets + advantage).clip(0)
        if (total := hopes.sum()) > 0:
            self.strategy = hopes / total
        return self.strategy


def regret_matching(a: Vector) -> Iterator[Report]:
    """The players alternate. The bounds are the better of the last iterate's and the quadratic average's."""
    rows, columns = _RegretMatcher(a.shape[0]), _RegretMatcher(a.shape[1])
    aty = rows.strategy @ a
    mean_ax, mean_aty = np.zeros(a.shape[0]), np.zeros(a.shape[1])
    for t in itertools.count(1):
        ax = a @ columns.answer(-aty)
        aty = rows.answer(ax) @ a
        share = 6 * t / ((t + 1) * (2 * t + 1))
        mean_ax += share * (ax - mean_ax)
        mean_aty += share * (aty - mean_aty)
        yield t + 1, max(aty.min(), mean_aty.min()), min(ax.max(), mean_ax.max())


def double_oracle(a: Vector) -> Iterator[Report]:
    """Solves the game on the strategies met so far, and adds both best responses. A row or column is one product."""
    rows, columns = [0], [0]
    while True:
        small = library.solve(a[np.ix_(rows, columns)], relative_epsilon=1e-9)
        ax, aty = a[:, columns] @ small.x, small.y @ a[rows]
        yield max(len(rows), len(columns)), aty.min(), ax.max()
        responses = [(rows, int(ax.argmax())), (columns, int(aty.argmin()))]
        if all(best in known for known, best in responses):
            return
        for known, best in responses:
            if best not in known:
                known.append(best)
