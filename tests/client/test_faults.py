"""Refusals become exceptions, and a lost reply or a restart costs nothing."""

import base64
import http.server
import pickle
import socket
import ssl
import subprocess
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, pairwise
from urllib.parse import urlsplit

import numpy as np
import pytest
from saddle_client import (
    AccessError,
    Client,
    ConflictError,
    InvalidRequestError,
    NotFoundError,
    SaddleError,
    UnavailableError,
)
from saddle_client._transport import proxy_for

from tests.client.support import GAME, named, true_gap
from tests.harness import ENDLESS, endless_game, eventually

KEY = "0123456789abcdef0123456789abcdef"


def test_a_bad_option(client):
    with pytest.raises(InvalidRequestError, match="epsilon") as caught:
        client.solve(GAME, epsilom=1e-3)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, ValueError) and (error.status, error.code) == (422, "unknown_field")
    assert error.pointer == "/epsilom" and str(error) == error.detail


def test_a_bad_file(client):
    with pytest.raises(InvalidRequestError, match="(?i)line 2") as caught:
        client.solve(b"1,2,3\n4,,6\n7,8,9\n")
    assert caught.value.line == 2 and caught.value.column


def test_an_unknown_job(client):
    for job_id in ("0" * 32, "no such/job?"):
        with pytest.raises(NotFoundError):
            client.job(job_id)


def test_a_refusal_that_comes_during_the_upload(start):
    with pytest.raises(InvalidRequestError, match="--max-body") as caught:
        Client(start("--max-body", "1M").url, retry_seconds=5).solve(np.zeros((2000, 2000)))
    assert caught.value.status == 413


def test_keys(start, tmp_path, monkeypatch):
    (tmp_path / "keys").write_text(f"ada:{KEY}\n")
    url = start("--api-keys", tmp_path / "keys").url
    with pytest.raises(AccessError, match="SADDLE_API_KEY"):
        Client(url).solve(GAME)
    assert Client(url, api_key=KEY).solve(GAME).solved and KEY not in repr(Client(url, api_key=KEY))
    monkeypatch.setenv("SADDLE_URL", url.removeprefix("http://") + "/")
    monkeypatch.setenv("SADDLE_API_KEY", KEY + "\n")
    assert list(Client().submit(GAME).progress()) and KEY.encode() not in pickle.dumps(Client())


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://", "http://127.0.0.1:port", "http://me:secret@127.0.0.1"])
def test_a_bad_url(url):
    with pytest.raises(ValueError, match="must look like"):
        Client(url)


def test_no_daemon():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(UnavailableError, match=f"{url}: Connection refused. Start `saddled`"):
            Client(url, retry_seconds=0.1).solve(GAME)


def test_a_lost_reply_makes_no_second_job(client, relay):
    name = uuid.uuid4().hex
    relay.lose_first(3, b"POST /v1/jobs")
    result = Client(relay.url).solve(GAME, name=name, row_labels=["up", "down"])
    assert relay.lost == 3 and [job.id for job in named(client, name)] == [result.job_id]
    assert true_gap(GAME, result) <= result.epsilon


def test_a_lost_reply_stores_no_second_matrix(client, relay):
    relay.lose_first(1, b"POST /v1/matrices")
    with pytest.raises(UnavailableError):
        Client(relay.url).upload(np.ones((13, 17)))
    assert [stored.shape for stored in client.matrices()].count((13, 17)) == 1


def test_the_users_own_key(client):
    key = uuid.uuid4().hex
    assert client.submit(GAME, idempotency_key=key).id == client.solve(GAME, idempotency_key=key).job_id
    assert client.submit(GAME).id != client.submit(GAME).id
    with pytest.raises(ConflictError):
        client.submit([[1]], idempotency_key=key)


def test_a_full_queue_is_waited_out(start):
    url = start("--workers", 0, "--max-queue", 1).url
    first = Client(url).submit(GAME)
    with pytest.raises(UnavailableError) as caught:
        Client(url, retry_seconds=0).submit(GAME)
    assert caught.value.code == "queue_full"
    threading.Timer(0.2, first.delete).start()
    assert Client(url).submit(GAME).state == "queued"


def test_a_cut_stream_goes_on_where_it_was(relay):
    job = Client(relay.url).submit(endless_game(), **ENDLESS)
    points = job.progress()
    seen = list(islice(points, 2))
    relay.lose_first(2, b"GET /v1/jobs/")
    while relay.lost < 2:
        seen += islice(points, 2)
    assert all(before.matvecs < after.matvecs for before, after in pairwise(seen))


def test_waiting_and_following_outlast_a_crash(start):
    daemon = start("--workers", 0)
    job = Client(daemon.url).submit(GAME)
    with ThreadPoolExecutor(2) as pool:
        result, points = pool.submit(job.wait), pool.submit(list, job.progress())
        eventually(lambda: any(name.endswith("streams") and count for name, count in daemon.api.metrics().items()))
        daemon.kill()
        daemon.start("--workers", 1, same_port=True)
        assert true_gap(GAME, result.result()) <= 1e-5 and points.result()[-1].gap_bound <= 1e-5


class Stranger(http.server.BaseHTTPRequestHandler):
    """Some other web server, whose status is the first part of the path."""

    def do_GET(self):
        self.server.last = self
        self.send_response(int(urlsplit(self.path).path.split("/")[1]))
        self.send_header("Content-Length", "6")
        self.end_headers()
        self.wfile.write(b"<html>")

    def log_message(self, *_):
        pass


@pytest.fixture
def stranger():
    with http.server.HTTPServer(("127.0.0.1", 0), Stranger) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("status", [200, 301, 404, 502])
def test_a_server_that_is_not_saddle(stranger, status):
    with pytest.raises(SaddleError, match="as Saddle does") as caught:
        Client(f"http://127.0.0.1:{stranger.server_port}/{status}", retry_seconds=0).job("1")
    assert caught.value.code == "unexpected_reply"


def test_certificates_are_checked(relay, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    relay.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    relay.tls.load_cert_chain(certificate, key)
    url = relay.url.replace("http", "https")
    with pytest.raises(UnavailableError, match="certificate verify failed.*ca_file"):
        Client(url).solve(GAME)
    assert Client(url, ca_file=certificate).solve(GAME).solved


def test_a_proxy_gets_the_request(stranger, monkeypatch):
    here = f"127.0.0.1:{stranger.server_port}"
    monkeypatch.setattr("saddle_client._transport._is_loopback", lambda host: False)
    monkeypatch.setenv("http_proxy", f"http://me:p%40ss@{here}")
    monkeypatch.setenv("no_proxy", "")
    with pytest.raises(NotFoundError):
        Client(f"http://{here}/404").job("1")
    assert stranger.last.path == f"http://{here}/404/v1/jobs/1"
    assert stranger.last.headers["Proxy-Authorization"] == f"Basic {base64.b64encode(b'me:p@ss').decode()}"


def test_which_daemons_are_reached_by_proxy(monkeypatch):
    monkeypatch.setenv("http_proxy", "127.0.0.1:3128")
    monkeypatch.setenv("no_proxy", "near.example")
    assert proxy_for("http://far.example:8080") == "http://127.0.0.1:3128"
    for host in ("near.example", "localhost", "127.0.0.1", "[::1]"):
        assert proxy_for(f"http://{host}:8080") is None
