"""A job's server-sent events, across cut connections and restarts of the daemon."""

import json
import time
from collections.abc import Iterator
from typing import Any

from urllib3 import BaseHTTPResponse
from urllib3.exceptions import HTTPError

from saddle_client._errors import refusal
from saddle_client._transport import Backoff, Transport

_STEADY_SECONDS = 1.0  # a stream that lasted so long was working, though a queued job gave it nothing to say


def _lines(reply: BaseHTTPResponse) -> Iterator[str]:
    """Each as soon as it is whole. read1 gives what has come, whether or not a proxy has kept the chunked coding."""
    pending: list[bytes] = []
    while chunk := reply.read1(1 << 16):
        *whole, rest = chunk.split(b"\n")
        for tail in whole:
            yield b"".join([*pending, tail]).decode().removesuffix("\r")
            pending.clear()
        pending.append(rest)


def _events(reply: BaseHTTPResponse) -> Iterator[dict[str, str]]:
    fields: dict[str, str] = {}
    for line in _lines(reply):
        name, _, value = line.partition(":")
        if line:
            fields[name] = value.removeprefix(" ")
        elif "data" in fields:
            yield fields
            fields = {}


def follow(transport: Transport, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each event's name and data, once, up to and including `end`."""
    headers: dict[str, str] = {}
    backoff = Backoff()
    while True:
        reply = transport.send("GET", f"{path}/events", headers=headers, stream=True)
        opened = time.monotonic()
        cause: Exception = EOFError("its stream of events keeps breaking off")
        try:
            for event in _events(reply):
                name, data = event.get("event", ""), json.loads(event["data"])
                if name == "gone":
                    raise refusal(data)
                headers["Last-Event-ID"], backoff = event.get("id", ""), Backoff()
                yield name, data
                if name == "end":
                    return
        except HTTPError as error:
            cause = error
        finally:
            reply.close()
            reply.release_conn()
        if time.monotonic() > opened + _STEADY_SECONDS:
            backoff = Backoff()
        if not backoff.pause(transport.settings.retry_seconds):
            raise transport.unreachable(cause)
