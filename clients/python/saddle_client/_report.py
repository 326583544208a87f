"""An answer in words, for the command line."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from saddle_client._job import shortfall
from saddle_client._matrix import Vector
from saddle_client._result import Result, SvmResult

_LONGEST_LABEL = 48
_LEAST_SHOWN = 5e-7  # a lighter weight would be printed as 0.0000%


def printable(text: str) -> str:
    """A file's labels must not steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _rounded(number: float, gap: float, rounding: str) -> str:
    """To the gap's first digit. A bound is rounded outwards, so that it stays true."""
    if not (math.isfinite(number) and math.isfinite(gap)):
        return f"{number:g}"
    exact = Decimal(repr(number))
    place = max(Decimal(gap).adjusted() if gap > 0 else -400, exact.adjusted() - 11)
    shown = exact.quantize(Decimal(1).scaleb(place), rounding, Context(prec=40)).normalize() + 0
    return f"{shown:f}" if -7 <= shown.adjusted() < 15 or not shown else f"{shown:e}"


def _bounds(result: Result) -> tuple[str, str]:
    return _rounded(result.lower_bound, result.gap, ROUND_FLOOR), _rounded(
        result.upper_bound, result.gap, ROUND_CEILING
    )


def _name(label: Any) -> str:
    text = printable(str(label))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


def _listing(noun: str, labels: tuple[Any, ...] | None, weights: Vector, form: str, top: int) -> list[str]:
    """Heaviest first. Unlabelled rows and columns count from 1, as a spreadsheet's do."""
    order = sorted(range(len(weights)), key=lambda i: -round(abs(weights.item(i)), 6))
    used = [i for i in order if abs(weights[i]) >= _LEAST_SHOWN]
    shown = used[: top or None]
    lines = [f"  {weights[i]:{form}}  {_name(labels[i]) if labels else f'{noun} {i + 1}'}" for i in shown]
    rest = [f"{len(used) - len(shown):,} more (--top 0 lists all)"] * (len(used) > len(shown))
    rest += [f"{len(order) - len(used):,} at zero"] * (len(order) > len(used))
    return lines + [f"  and {', and '.join(rest)}"] * bool(rest)


def _game(result: Result, top: int) -> list[str]:
    lower, upper = _bounds(result)
    form = "9.6f" if result.problem == "ball-simplex" else "9.4%"
    return [
        f"Value: {_rounded(result.value, result.gap, ROUND_HALF_EVEN)}",
        "",
        f"Rows maximise. This strategy gets at least {lower}:",
        *_listing("row", result.row_labels, result.row_strategy, "9.4%", top),
        "",
        f"Columns minimise. This strategy gives up at most {upper}:",
        *_listing("column", result.column_labels, result.column_strategy, form, top),
    ]


def _classifier(result: SvmResult, top: int) -> list[str]:
    lower, upper = _bounds(result)
    negative, positive = map(_name, result.classes)
    if not result.separable:
        return [f"Nothing separates {positive} from {negative} by a margin over {upper}."]
    return [
        f"Margin: {lower}, and no separator has more than {upper}",
        f"Support vectors: {len(result.support):,} of {len(result.row_strategy):,} points",
        "",
        f"A point is {positive} if weights . point + intercept > 0, and otherwise {negative}.",
        f"Intercept: {result.intercept:.9g}",
        "Weights:",
        *_listing("feature", result.column_labels, result.weights, "9.6f", top),
    ]


def describe(result: Result, top: int) -> str:
    lines = _classifier(result, top) if isinstance(result, SvmResult) else _game(result, top)
    verdict = f"Solved to a gap of {result.gap:.2g}." if result.solved else f"Not solved. {shortfall(result)}"
    work = f"{result.method} took {result.matvecs:,} matvecs and {result.solve_seconds:.2g} s."
    return "\n".join([*lines, "", f"{verdict} {work}", f"Job {result.job_id}"])
