"""examples/web, served from an origin of its own."""

import functools
import http.server
import json
import threading

import pytest
from playwright.sync_api import expect

from tests.harness import ROOT


@pytest.fixture
def origin():
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=ROOT / "examples/web")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_web_app_solves_with_fetch_and_follows_with_event_source(visit, start, origin, tmp_path):
    (tmp_path / "keys").write_text("app:0123456789abcdef\n")
    ui = visit(origin)
    log = ui.page.get_by_role("log")
    ui.page.get_by_label("Daemon").fill(start("--cors-origin", origin, "--api-keys", tmp_path / "keys").url)
    ui.button("Solve").click()
    expect(log).to_contain_text("needs a key")

    ui.page.get_by_label("Key").fill("0123456789abcdef")
    ui.button("Solve").click()
    expect(log).to_contain_text("solved")
    first, *_, rows, columns = log.inner_text().splitlines()
    assert first.startswith("gap ")
    for line in (rows, columns):
        assert json.loads(line.split(": ")[1]) == pytest.approx([0.25, 0.5, 0.25], abs=1e-6)
