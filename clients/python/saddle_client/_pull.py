"""Answers a pull oracle's queries. Each reply brings back the next query, so a matvec is one round trip."""

import numpy as np
from urllib3 import BaseHTTPResponse

from saddle_client._errors import ConflictError, SaddleError
from saddle_client._matrix import Operator
from saddle_client._transport import LONG_POLL_SECONDS, Body, Transport

_ENDED = 410


def _answer(operator: Operator, query: BaseHTTPResponse) -> Body:
    """The query is x then y, and the reply A x then A^T y, in little-endian doubles. Either side may be absent."""
    rows, columns = operator.shape
    sides = query.headers.get("Saddle-Sides", "")
    split = columns * ("x" in sides)
    if not sides or len(query.data) != 8 * (split + rows * ("y" in sides)):
        raise SaddleError("The daemon's query does not fit the operator's shape.", "unexpected_reply")
    numbers = np.frombuffer(query.data, "<f8").astype(np.float64)  # a copy, which the functions may write to
    products = [operator.right(numbers[:split])] if "x" in sides else []
    products += [operator.left(numbers[split:])] if "y" in sides else []
    return Body("application/octet-stream", [np.concatenate(products).astype("<f8", copy=False).tobytes()])


def serve(transport: Transport, path: str, operator: Operator) -> None:
    """Returns once the job has ended. An exception from the operator passes through."""
    wait = {"wait": LONG_POLL_SECONDS}
    query = None
    while True:
        reply = _answer(operator, query) if query else None
        try:
            if query:
                headers = {name: query.headers[name] for name in ("Saddle-Seq", "Saddle-Sides")}
                query = transport.send("POST", f"{path}/reply", wait, reply, headers)
            else:
                query = transport.send("GET", f"{path}/query", wait)
        except ConflictError:  # after a restart the open query may be another
            if not query:
                raise
            query = None
        except SaddleError as error:
            if error.status == _ENDED:
                return
            raise
        if query and query.status == 204:
            query = None
