"""Keys, fair shares, Origin, Host, CORS and TLS."""

import subprocess

import pytest
import requests

from tests.harness import ENDLESS, check_solved, endless_game, eventually, problem

GAME = [[3, -1], [-2, 1]]
APP = "https://app.example"


@pytest.fixture
def keys(tmp_path):
    path = tmp_path / "keys"
    path.write_text("\ufeff# the team\r\nann:ann-secret\r\n\r\nbob : bob:secret\r\nann:ann-spare\r\n")
    return ["--api-keys", path]


def test_only_a_known_key_gets_in(start, keys):
    daemon = start(*keys)
    for key in (None, "ann", "ann-secre", "ann-secret2"):
        for path in ("/v1/jobs", "/v1/matrices", "/metrics", "/v1/jobs/x/events?access_token=wrong"):
            problem(daemon.client(key).get(path), 401, "unauthorized")
    problem(daemon.api.post_job(b"1,2\n" * 1_000_000), 401)
    problem(daemon.api.get("/v1/jobs?access_token=ann-secret"), 401)
    assert all(daemon.api.get(path).ok for path in ("/healthz", "/readyz", "/openapi.json"))
    job = daemon.client("ann-secret").solve(GAME)
    assert daemon.client("ann-spare").job(job["id"]) == job


def test_a_name_sees_nothing_of_another(start, store, keys):
    daemon = start(*store, *keys, "--workers", 0)
    ann, bob = daemon.client("ann-secret"), daemon.client("bob:secret")
    same_key = {"Idempotency-Key": "1"}
    matrix, job = ann.store(GAME), ann.submit(GAME, headers=same_key)
    ann.job(job)
    for method, ending in [("GET", ""), ("DELETE", ""), ("GET", "/trace"), ("GET", "/events"), ("POST", "/cancel")]:
        assert bob.request(method, f"/v1/jobs/{job}{ending}").json() == bob.get("/v1/jobs/x").json()
    for reply in (
        bob.get(f"/v1/matrices/{matrix}"),
        bob.delete(f"/v1/matrices/{matrix}"),
        bob.post_job(matrix_id=matrix),
    ):
        problem(reply, 404)
    assert bob.get("/v1/jobs").json()["jobs"] == bob.get("/v1/matrices").json()["matrices"] == []
    assert bob.submit(GAME, headers=same_key) != job
    assert ann.job(job)["state"] == "queued" and ann.get(f"/v1/matrices/{matrix}").ok


def test_each_name_has_its_share_of_the_queue(start, store, keys):
    daemon = start(*store, *keys, "--workers", 0, "--max-queue", 4)
    for api in (daemon.client("ann-secret"), daemon.client("bob:secret")):
        assert [api.post_job(GAME).status_code for _ in range(3)] == [202, 202, 429]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_free_worker_goes_to_the_name_that_has_least(start, store, keys, workers):
    daemon = start(*store, *keys, "--workers", workers)
    ann, bob = daemon.client("ann-secret"), daemon.client("bob:secret")
    backlog = [ann.submit(endless_game(), **ENDLESS) for _ in range(5)]
    ann.await_progress(backlog[workers - 1])
    latecomer = bob.submit(GAME)
    ann.cancel(backlog[0])
    job = bob.finish(latecomer)
    check_solved(GAME, job)
    ann.await_progress(backlog[workers])
    assert job["started_at"] <= ann.job(backlog[workers])["started_at"]


@pytest.mark.concurrent
def test_long_jobs_of_one_name_do_not_shut_another_out(start, store, keys):
    daemon = start(*store, *keys, "--workers", 1)
    ann, bob = daemon.client("ann-secret"), daemon.client("bob:secret")
    anns = [ann.submit(endless_game(), **ENDLESS) for _ in range(2)]
    ann.await_progress(anns[0])
    check_solved(GAME, bob.solve(GAME))
    bobs = [bob.submit(endless_game(), **ENDLESS) for _ in range(2)]
    bob.await_progress(bobs[0])
    for api, jobs in ((ann, anns), (bob, bobs)):
        assert [api.job(job)["state"] for job in jobs] == ["running", "queued"]


def test_a_foreign_page_is_refused_without_keys(daemon, api):
    for origin in (APP, "null", "http://127.0.0.1:1", f"{daemon.url}.example"):
        reply = api.post_job(GAME, headers={"Origin": origin})
        assert "--cors-origin" in problem(reply, 403, "forbidden_origin")["detail"]
        assert "Access-Control-Allow-Origin" not in reply.headers
    check_solved(GAME, api.solve(GAME, headers={"Origin": daemon.url}))


def test_a_foreign_host_is_refused_without_keys(start, keys):
    api = start("--allow-host", "saddle.example").api
    for host in ("other.example", "localhost.example", "127.0.0.1.example:80", "192.0.2.1", "x" * 1000):
        problem(api.get("/v1/jobs", headers={"Host": host}), 403, "forbidden_host")
    for host in ("localhost:8080", "LOCALHOST.", "[::1]:80", "127.0.0.2", "saddle.example:443"):
        assert api.get("/v1/jobs", headers={"Host": host}).ok
    assert start(*keys).client("ann-secret").get("/v1/jobs", headers={"Host": "other.example"}).ok


def test_a_named_origin_can_submit_and_stream_with_a_key(start, keys):
    daemon = start(*keys, "--cors-origin", APP + "/")
    page, asking = {"Origin": APP}, {"Access-Control-Request-Headers": "authorization,idempotency-key"}
    preflight = daemon.api.options("/v1/jobs", headers={**page, **asking, "Access-Control-Request-Method": "POST"})
    assert preflight.status_code == 204 and "POST" in preflight.headers["Access-Control-Allow-Methods"]
    assert preflight.headers["Access-Control-Allow-Headers"] == "authorization,idempotency-key"
    problem(daemon.api.options("/v1/jobs", headers={"Origin": "https://other.example"}), 403)

    refused = daemon.api.post_job(GAME, headers=page)
    accepted = daemon.client("ann-secret").post_job(GAME, headers=page)
    stream = daemon.api.get(f"{accepted.headers['Location']}/events?access_token=ann-secret", headers=page)
    assert refused.status_code == 401 and "event: end" in stream.text
    assert "Location" in accepted.headers["Access-Control-Expose-Headers"]
    for reply in (preflight, refused, accepted, stream):
        assert (reply.headers["Access-Control-Allow-Origin"], reply.headers["Vary"]) == (APP, "Origin")

    eventually(lambda: any(line.get("path", "").endswith("/events") for line in daemon.log()))
    assert "secret" not in daemon.log_path.read_text()


def test_tls_serves_jobs_and_streams(start, tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=saddle -addext"
    command = ["openssl", *request.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    daemon = start("--tls-cert", certificate, "--tls-key", key, "--max-body", "1M")
    api = daemon.api
    api.verify = str(certificate)
    assert daemon.url.startswith("https://")
    check_solved(GAME, api.solve(GAME))
    assert list(api.events(api.submit(endless_game(), **ENDLESS, time_limit_seconds=0.2)))[-1].name == "end"
    problem(api.post_job(bytes(8 << 20)), 413)
    api.url = daemon.url.replace("https", "http")
    with pytest.raises(requests.ConnectionError):
        api.get("/healthz")
