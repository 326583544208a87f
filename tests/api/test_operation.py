"""Flags, the log and metrics."""

import os

import pytest

from tests.harness import ROOT, eventually, refusal

GAME = [[3, -1], [-2, 1]]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--wokers 2", "--wokers is not a flag"),
        ("--workers", "needs a value"),
        ("--workers -1", "whole number"),
        ("--max-body lots", "such as 4096"),
        ("--retain 7y", "such as 500ms"),
        ("--listen 8080", "HOST:PORT"),
        ("--listen 0.0.0.0:0", "--no-auth"),
        ("--cors-origin app.example", "https://"),
        ("--tls-cert cert.pem", "go together"),
        ("--tls-cert README.absent --tls-key README.absent", "Cannot read --tls-cert"),
        (f"--tls-cert {ROOT}/LICENSE --tls-key {ROOT}/LICENSE", "PEM"),
        ("--database saddle.db", "postgresql://"),
        ("--api-keys README.absent", "Cannot read"),
        ("--data-dir /dev/null/data", "Cannot use the data directory"),
    ],
)
def test_a_bad_flag_is_refused_with_its_cure(tmp_path, flags, cause):
    assert cause in refusal("--data-dir", tmp_path, *flags.split())


@pytest.mark.parametrize("text", ["", "hunter2", "ann:", "a n:hunter2", "ann:hunter2\nbob:hunter2"])
def test_a_bad_key_file_is_refused_and_not_quoted(tmp_path, text):
    (tmp_path / "keys").write_text(text)
    message = refusal("--data-dir", tmp_path, "--api-keys", tmp_path / "keys")
    assert str(tmp_path / "keys") in message and "hunter2" not in message


def test_a_port_in_use_is_refused(daemon, tmp_path):
    assert "already in use" in refusal("--data-dir", tmp_path, "--listen", f"127.0.0.1:{daemon.port}")


def test_a_flag_overrides_its_variable(start):
    metrics = start("--workers=3", env={"SADDLE_WORKERS": "5", "SADDLE_MAX_MEMORY": "1.5G"}).api.metrics()
    assert (metrics["saddle_workers"], metrics["saddle_memory_limit_bytes"]) == (3, 1.5 * 2**30)


def test_the_workers_default_to_the_allowed_cores(start):
    core = min(os.sched_getaffinity(0))
    assert start(prefix=["taskset", "-c", core]).api.metrics()["saddle_workers"] == 1


def test_each_request_and_job_has_one_line_in_the_log(start):
    daemon = start()
    job = daemon.api.solve(GAME, name="private")
    daemon.api.get("/%0A%22%FF")
    daemon.stop()
    requests, jobs = ([line for line in daemon.log() if line["event"] == event] for event in ("request", "job"))
    assert [(line["path"], line["status"]) for line in requests] == [("/v1/jobs", 200), ('/\n"\ufffd', 404)]
    assert [(line["job"], line["state"], line["status"]) for line in jobs] == [(job["id"], "done", "solved")]
    assert requests[0]["id"] == job["id"] and "private" not in daemon.log_path.read_text()


def test_metrics_count_what_happened(start):
    api = start().api
    matvecs = sum(api.solve(GAME)["result"]["matvecs"] for _ in range(3))
    api.get("/v1/jobs/x")
    eventually(lambda: api.metrics()["saddle_job_solve_seconds_count"] == 3)
    expected = {
        "saddle_jobs_submitted_total": 3,
        'saddle_jobs_ended_total{state="done"}': 3,
        "saddle_matvecs_total": matvecs,
        "saddle_jobs_queued": 0,
        'saddle_http_requests_total{method="POST",route="/v1/jobs",status="200"}': 3,
        'saddle_http_requests_total{method="GET",route="/v1/jobs/{id}",status="404"}': 1,
        'saddle_http_request_duration_seconds_bucket{method="POST",route="/v1/jobs",le="+Inf"}': 3,
    }
    assert expected.items() <= api.metrics().items()
