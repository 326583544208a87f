"""Reads the plainest files, so that `verify` can take the path that was solved and owe nothing to the daemon."""

import contextlib
import csv
import gzip
import io
import json
from typing import Any

import numpy as np

from saddle_client._matrix import refuse


def _table(text: str, shape: tuple[int, int]) -> Any:
    """The shape is known, so the entries are the block at the bottom right, whatever labels stand around it."""
    rows, columns = shape
    lines = [cells for line in text.splitlines() if (cells := line.rstrip(" \t,;")) and line[0] != "#"][-rows:]
    for delimiter in ("\t", ";", ",", None):
        with contextlib.suppress(ValueError, csv.Error):
            split = csv.reader(lines, delimiter=delimiter) if delimiter else map(str.split, lines)
            point = str.maketrans({} if delimiter == "," else {",": "."})
            block = np.array([[float(cell.translate(point)) for cell in row[-columns:]] for row in split])
            if block.shape == shape:
                return block
    raise ValueError


def _read(contents: bytes, shape: tuple[int, int]) -> Any:
    if contents.startswith(b"\x1f\x8b"):
        contents = gzip.decompress(contents)
    if contents.startswith(b"\x93NUMPY"):
        return np.load(io.BytesIO(contents), allow_pickle=False)
    if contents.startswith(b"%%MatrixMarket"):
        from scipy.io import mmread

        return mmread(io.BytesIO(contents))
    text = contents.decode("utf-16" if contents[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace").lstrip()
    if text.startswith("NFG"):
        raise ValueError
    if text.startswith(("[", "{")):
        document = json.loads(text)
        request = document if isinstance(document, dict) else {"matrix": document}
        matrix = np.array(request["matrix"], dtype=float)
        return matrix.T if request.get("transpose") else matrix
    return _table(text, shape)


def read_matrix(contents: bytes, shape: tuple[int, int]) -> Any:
    try:
        return _read(contents, shape)
    except (ValueError, TypeError, KeyError, EOFError, OSError, ImportError):
        refuse(
            f"`verify` found no matrix of shape {shape} in the file. It reads only .npy, JSON rows, tables of plain "
            "numbers and, with SciPy, Matrix Market. Load the file yourself, and give the matrix.",
            "unsupported_format",
        )
