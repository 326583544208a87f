"""A progress bar on standard error, for a job that lasts over a second.

It has its own thread, since the caller's may be busy with an operator's products.
"""

import contextlib
import math
import os
import shutil
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any

from saddle_client._errors import SaddleError
from saddle_client._transport import Transport

_DELAY_SECONDS = 1.0
_REDRAW_SECONDS = 0.25
_CELLS = 20


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    is_terminal = bool(sys.stderr) and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return is_terminal or type(sys.stderr).__module__.startswith("ipykernel")


def share_done(progress: Mapping[str, Any], first_gap: float, given: Mapping[str, Any]) -> float:
    """Of the digits to gain, or of a budget if that is further on. The first gap stands in for the matrix's scale."""
    target = float(given.get("epsilon") or first_gap * float(given.get("relative_epsilon", 1e-6)))
    gap = max(progress["gap_bound"], target)
    shares = [
        math.log(first_gap / gap) / math.log(first_gap / target) if first_gap > target > 0 else 0,
        progress["elapsed_seconds"] / float(given.get("time_limit_seconds", math.inf)),
        progress["matvecs"] / float(given.get("max_matvecs", math.inf)),
    ]
    return min(max(*shares, 0), 0.99)


class Bar:
    def __init__(self, transport: Transport, path: str, given: Mapping[str, Any]) -> None:
        self._transport, self._path, self._given = transport, path, given
        self._first_gap: float | None = None
        self._started = time.monotonic()
        self._closed = threading.Event()
        self._drawing = threading.Lock()
        self._width = 0

    def __enter__(self) -> None:
        threading.Thread(target=self._run, name="saddle-progress", daemon=True).start()

    def __exit__(self, *_: object) -> None:
        with self._drawing:
            self._closed.set()
            if self._width:
                self._write("", end="\r")

    def _run(self) -> None:
        pause = _DELAY_SECONDS
        while not self._closed.wait(pause):
            pause = _REDRAW_SECONDS
            try:
                text = self._describe()
            except SaddleError:
                text = "waiting for the daemon"
            with self._drawing:
                if not self._closed.is_set():
                    self._write(f"{text}  {time.monotonic() - self._started:.0f} s")

    def _get(self, path: str) -> dict[str, Any]:
        return self._transport.read(self._transport.send("GET", path, retry_seconds=0))

    def _describe(self) -> str:
        job = self._get(self._path)
        progress = job["progress"]
        if not progress or progress["gap_bound"] is None:
            return str(job["state"])
        if self._first_gap is None:
            points = [*self._get(f"{self._path}/trace")["trace"], progress]
            self._first_gap = next(point["gap_bound"] for point in points if point["gap_bound"] is not None)
        share = share_done(progress, self._first_gap, self._given)
        cells = "#" * int(share * _CELLS)
        return f"{share:4.0%} [{cells:.<{_CELLS}}] gap {progress['gap_bound']:.1e}  {progress['matvecs']:,} matvecs"

    def _write(self, text: str, end: str = "") -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        with contextlib.suppress(OSError, ValueError):  # a closed terminal must not cost the answer
            print(f"\r{text:{max(self._width, 1)}}", end=end, file=sys.stderr, flush=True)
        self._width = len(text)
