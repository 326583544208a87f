"""The command `saddle`."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from typing import Any

from saddle_client import __version__
from saddle_client._client import DEFAULT_URL, Client
from saddle_client._errors import SaddleError
from saddle_client._job import Job, JobError
from saddle_client._report import describe, printable
from saddle_client._result import read_result

_FAILED, _NOT_SOLVED, _INTERRUPTED, _BROKEN_PIPE = 1, 3, 130, 141

# Each flag sets the API's option of the same name. The daemon checks the values. No placeholder means yes or no.
_FLAGS = {
    "the problem": [
        ("problem", "KIND", "zero-sum (the default), ball-simplex or svm"),
        ("transpose", None, "swap rows and columns, for a table whose columns maximise"),
        ("label-column", "COLUMN", "the column of classes or of names: its heading, or its number from 0"),
        ("nu", "SHARE", "svm: a soft margin, above 0 and at most 1"),
        ("intercept", None, "svm: fit an intercept (the default)"),
        ("name", "TEXT", "the job's name"),
    ],
    "solving": [
        ("epsilon", "GAP", "the gap to reach, in the matrix's units"),
        ("relative-epsilon", "SHARE", "or as a share of the matrix's scale (1e-6)"),
        ("method", "NAME", "auto (the default), dyadic-prox, subspace, pdhg, interior-point and others"),
        ("time-limit-seconds", "SECONDS", "stop after so long"),
        ("max-matvecs", "N", "stop after so many products"),
        ("threads", "N", "by default as many as pay off"),
        ("adaptive-step", None, "mirror-prox: adapt the step"),
    ],
    "reading the file, where a guess is wrong": [
        ("format", "NAME", "json, csv, npy, mtx, nfg or libsvm"),
        ("encoding", "NAME", "such as windows-1251"),
        ("delimiter", "NAME", "comma, semicolon, tab, space, pipe or colon"),
        ("decimal", "MARK", "point or comma"),
        ("header", None, "whether the first row holds labels"),
        ("row-names", None, "whether the first column holds labels"),
        ("skip-lines", "N", "lines to pass over before the table"),
        ("zero-based", None, "whether a LIBSVM file counts features from 0"),
        ("features", "N", "the number of a LIBSVM file's features"),
    ],
}


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("it must be a whole number, 0 or more")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="saddle", description="Solves matrix games on a Saddle daemon.")
    parser.add_argument("--version", action="version", version=f"saddle {__version__}")
    solve = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="solve the game in a file",
        usage="saddle solve FILE [options]",
        allow_abbrev=False,  # or a new flag could break a script
        description="Solves the game in a file. Rows maximise and columns minimise. Ctrl-C cancels the job.",
        epilog="An API key comes from SADDLE_API_KEY. The exit status is 0 if solved, 1 after an error, 2 for bad "
        "usage, 3 if the gap is over epsilon, and 130 after Ctrl-C.",
    )
    solve.add_argument("file", metavar="FILE", help="a table, JSON, .npy, Matrix Market, Gambit or LIBSVM; - for stdin")
    solve.add_argument("--url", help=f"the daemon (SADDLE_URL, or else {DEFAULT_URL})")
    solve.add_argument("--json", action="store_true", help="print the whole job as JSON")
    solve.add_argument("--top", type=_count, default=20, metavar="N", help="list N weights a side (20); 0 for all")
    solve.add_argument("--progress", action=argparse.BooleanOptionalAction, help="a bar; the default on a terminal")
    for title, flags in _FLAGS.items():
        group = solve.add_argument_group(title)
        for flag, placeholder, meaning in flags:
            kind: dict[str, Any] = (
                {"metavar": placeholder} if placeholder else {"action": argparse.BooleanOptionalAction}
            )
            group.add_argument(f"--{flag}", help=meaning, **kind)
    return parser


def _complain(kind: str, message: object) -> None:
    print(f"saddle: {kind}: {printable(str(message))}", file=sys.stderr)


def _show(job: Job, arguments: argparse.Namespace) -> None:
    for message in job.document["warnings"]:
        _complain("warning", message)
    if arguments.json:
        print(json.dumps(job.document), flush=True)
    elif result := read_result(job.document, {}):
        print(describe(result, arguments.top), flush=True)


def _solve(arguments: argparse.Namespace) -> int:
    names = [flag.replace("-", "_") for flags in _FLAGS.values() for flag, _, _ in flags]
    source = sys.stdin.buffer if arguments.file == "-" else arguments.file
    with Client(arguments.url) as client:
        job = client.submit(source, **{name: getattr(arguments, name) for name in names})
        try:
            result = job._finish(None, arguments.progress)
        except (KeyboardInterrupt, JobError):
            _show(job, arguments)
            raise
    _show(job, arguments)
    return 0 if result.solved else _NOT_SOLVED


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for labels that the terminal's encoding lacks
    try:
        return _solve(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits
        return _BROKEN_PIPE
    except OSError as error:
        _complain("error", f"Can't read {arguments.file}: {error.strerror}." if error.filename else error)
    except (SaddleError, ValueError) as error:
        _complain("error", error)
    return _FAILED
