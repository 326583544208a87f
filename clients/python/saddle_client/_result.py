"""An answer, and the check that it proves itself."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from saddle_client import _matrix
from saddle_client._files import read_matrix
from saddle_client._matrix import Vector, json_label, refuse
from saddle_client._proof import Ball, Product, Proof, Rounded, Simplices, check_claim, disprove, products
from saddle_client._request import read_file
from saddle_client._stored import StoredMatrix

_VERIFIED_WITH = ("labels", "label_column", "transpose", "nu", "intercept")


def _by_label(labels: tuple[Any, ...] | None, weights: Vector) -> dict[Any, float]:
    totals: dict[Any, float] = {}
    for label, weight in zip(labels or range(len(weights)), weights.tolist(), strict=True):
        totals[label] = totals.get(label, 0.0) + weight
    return dict(sorted(totals.items(), key=lambda item: -abs(item[1])))


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Two strategies and the bounds that they prove. Rows maximise and columns minimise.

    `status` is "solved" only if `gap` is at most `epsilon`. With any other status the bounds are still true.
    """

    status: str
    value: float
    lower_bound: float
    upper_bound: float
    gap: float
    epsilon: float = field(repr=False)
    row_strategy: Vector
    column_strategy: Vector
    row_labels: tuple[Any, ...] | None = field(repr=False)
    column_labels: tuple[Any, ...] | None = field(repr=False)
    problem: str = field(repr=False)
    method: str
    matvecs: int
    iterations: int = field(repr=False)
    oracle_calls: int | None = field(repr=False)
    solve_seconds: float = field(repr=False)
    statistics: Mapping[str, float | None] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    job_id: str
    _given: Mapping[str, Any] = field(repr=False)  # the request's options, if it was made here

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @cached_property
    def by_row(self) -> dict[Any, float]:
        """Each row's weight by its label, or else its index, heaviest first. Rows with one label add up."""
        return _by_label(self.row_labels, self.row_strategy)

    @cached_property
    def by_column(self) -> dict[Any, float]:
        """The same for the columns."""
        return _by_label(self.column_labels, self.column_strategy)

    def verify(self, matrix: Any, *, tolerance: float = 0) -> Proof:
        """Recomputes the bounds from the strategies and `matrix`, with no call to the daemon.

        Give the matrix as it was given to `solve`. Raises ProofError if a strategy is not feasible, or if a claim is
        off by more than rounding and `tolerance`, which is for an operator whose products vary from call to call.
        """
        x, y = self.column_strategy, self.row_strategy
        ax, aty = products(self._load(matrix)[0], x, y)
        rows, columns = Simplices(), Ball() if self.problem == "ball-simplex" else Simplices()
        rows.check("row strategy", y)
        columns.check("column strategy", x)
        return self._check(-columns.best(Product(-aty.values, aty.errors)), rows.best(ax), tolerance)

    @property
    def _is_widened(self) -> bool:
        """The daemon widens the bounds for an oracle's noise, and for a job that stopped before its final products."""
        return self.oracle_calls is not None or not self.solved

    def _load(self, source: Any, label_column: Any = None) -> tuple[Any, list[Any] | None]:
        """The game's matrix, and the contents of a label column if the source has one."""
        shape = len(self.row_strategy), len(self.column_strategy)
        if isinstance(source, StoredMatrix):
            refuse("`verify` works here, without the daemon. Give it the matrix that was uploaded.")
        if operator := _matrix.as_operator(source, shape):
            return operator, None
        transpose = self._given.get("transpose")
        if (contents := read_file(source)) is not None:
            source = read_matrix(contents, (shape[1], shape[0]) if transpose else shape)
        if _matrix.is_sparse(source):
            matrix, taken = _matrix.as_sparse(source), None
        else:
            is_wider = np.shape(source)[1:] == (shape[not transpose] + 1,)
            table = _matrix.as_table(source, self._given.get("label_column", label_column) if is_wider else None)
            matrix, taken = table.entries, table.taken
        return matrix.T if transpose else matrix, taken

    def _check(self, lower: Rounded, upper: Rounded, tolerance: float) -> Proof:
        gap = Rounded(upper.value - lower.value, lower.error + upper.error)
        check_claim("lower bound", self.lower_bound, lower, tolerance, -self._is_widened)
        check_claim("upper bound", self.upper_bound, upper, tolerance, +self._is_widened)
        check_claim("gap", self.gap, gap, 2 * tolerance, +self._is_widened)
        slack = gap.error + 2 * tolerance
        if not min(lower.value, self.lower_bound) - slack <= self.value <= max(upper.value, self.upper_bound) + slack:
            disprove(f"The result's value, {self.value!r}, is not between its bounds.")
        if self.solved and not gap.value <= self.epsilon + slack:
            disprove(f"The result is called solved, but its gap of {gap.value!r} is over epsilon, {self.epsilon!r}.")
        return Proof(lower_bound=lower.value, upper_bound=upper.value, gap=gap.value)


@dataclass(frozen=True, kw_only=True, eq=False)
class SvmResult(Result):
    """A classifier: a point p is in `classes[1]` if `p @ weights + intercept` is positive.

    The bounds are on the best margin. `row_strategy` weighs the points, and `column_strategy` is `weights`.
    """

    intercept: float
    margin: float
    classes: tuple[Any, Any]
    separable: bool

    @property
    def weights(self) -> Vector:
        """Of unit length, or all zero if nothing separates the classes."""
        return self.column_strategy

    @property
    def support(self) -> NDArray[np.intp]:
        """The rows of the support vectors."""
        return np.flatnonzero(self.row_strategy)

    @property
    def support_weights(self) -> Vector:
        return self.row_strategy[self.support]

    def verify(
        self,
        matrix: Any,
        labels: Iterable[Any] | None = None,
        *,
        nu: float | None = None,
        intercept: bool | None = None,
        tolerance: float = 0,
    ) -> Proof:
        """As `Result.verify`, for the points. `labels`, `nu` and `intercept` default to those that were submitted,
        so give them only for a job that was fetched by its id."""
        if isinstance(matrix, str | bytes) or hasattr(matrix, "__fspath__"):
            refuse(
                "`verify` reads no points from a file. Load them, and give them with `labels`.", "unsupported_format"
            )
        points, taken = self._load(matrix, label_column=-1)
        signs = self._signs(self._given.get("labels", taken) if labels is None else _matrix.as_list(labels))
        nu = self._given.get("nu") if nu is None else nu
        intercept = self._given.get("intercept", True) if intercept is None else intercept

        cap = 1 / (nu * len(signs)) if nu else math.inf
        rows = Simplices((signs > 0, signs < 0), cap) if intercept else Simplices(cap=cap)
        rows.check("weighting of the points, under these `labels`, `nu` and `intercept`,", self.row_strategy)
        Ball().check("vector of weights", self.weights)
        scores, pull = products(points, self.weights, signs * self.row_strategy)
        lower, upper = -rows.best(Product(-signs * scores.values, scores.errors)), Ball().best(pull)

        # With the right intercept, the weights need not be balanced between the classes to prove the margin.
        shifted = Product(-signs * (scores.values + self.intercept), scores.errors + 8 * math.ulp(self.intercept))
        check_claim("margin", self.margin, -Simplices(cap=cap).best(shifted), tolerance, -self._is_widened)
        if not (self.separable or upper.value <= self.epsilon + upper.error + tolerance):
            disprove(f"The classes are called inseparable, but the margin may be as wide as {upper.value!r}.")
        return self._check(lower, upper, tolerance)

    def _signs(self, labels: list[Any] | None) -> Vector:
        if labels is None:
            refuse("The job's labels are not known here. Give them: verify(points, labels).", "invalid_labels")
        sign_of = {json_label(self.classes[0]): -1.0, json_label(self.classes[1]): 1.0}
        signs = np.array([sign_of.get(json_label(label), 0.0) for label in labels])
        if len(signs) != len(self.row_strategy) or not signs.all():
            disprove(f"The result is for {len(self.row_strategy)} points in the classes {self.classes}.")
        return signs


def number(document: Mapping[str, Any], name: str, if_null: float) -> float:
    """JSON has no infinity, and writes a whole number as an integer."""
    return if_null if document[name] is None else float(document[name])


def _labels(name: str, answer: Mapping[str, Any], given: Mapping[str, Any]) -> tuple[Any, ...] | None:
    """The user's own objects, such as dates and tuples, where the daemon has only their text."""
    labels, own = answer.get(name), given.get(name)
    return None if labels is None else tuple(own if own and len(own) == len(labels) else labels)


def read_result(job: Mapping[str, Any], given: Mapping[str, Any]) -> Result | None:
    """None if the job has no strategies to show."""
    answer = job["result"]
    x = answer and answer.get("weights", answer.get("column_strategy"))
    if not x:
        return None
    fields = {
        **{name: answer[name] for name in ("status", "method", "matvecs", "iterations", "statistics")},
        **{name: number(answer, name, math.nan) for name in ("value", "epsilon", "solve_seconds")},
        **{name: _labels(name, answer, given) for name in ("row_labels", "column_labels")},
        "lower_bound": number(answer, "lower_bound", -math.inf),
        "upper_bound": number(answer, "upper_bound", math.inf),
        "gap": number(answer, "gap", math.inf),
        "column_strategy": np.array(x, dtype=np.float64),
        "oracle_calls": answer.get("oracle_calls"),
        "problem": job["problem"],
        "warnings": tuple(job["warnings"]),
        "job_id": job["id"],
        "_given": {name: value for name, value in given.items() if name in _VERIFIED_WITH},
    }
    if job["problem"] != "svm":
        return Result(**fields, row_strategy=np.array(answer["row_strategy"], dtype=np.float64))
    y = np.zeros(job["shape"][0])
    y[np.array(answer["support"], dtype=np.intp)] = answer["support_weights"]
    own = {json_label(label): label for label in given.get("labels", ())}
    negative, positive = (own.get(label, label) for label in answer["classes"])
    return SvmResult(
        **fields,
        row_strategy=y,
        intercept=number(answer, "intercept", math.nan),
        margin=number(answer, "margin", -math.inf),
        classes=(negative, positive),
        separable=answer["separable"],
    )
