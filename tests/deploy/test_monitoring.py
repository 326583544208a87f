"""A real Prometheus scrapes the real daemon with the shipped settings, and answers the dashboard's queries."""

import contextlib
import json
import math
import re
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
import requests
import yaml

from tests.deploy.files import DEPLOY, program, read_yaml, run
from tests.harness import ENDLESS, endless_game, eventually, random_game

DASHBOARD = json.loads((DEPLOY / "grafana/saddle.json").read_text())
[RULES] = [group["rules"] for group in read_yaml("prometheus/alerts.yml")["groups"]]
ALERT_CASES = Path(__file__).with_name("alert_cases.yml")


class Prometheus:
    """Only the target and the intervals differ from deploy/prometheus."""

    def __init__(self, folder, daemon, key):
        settings = read_yaml("prometheus/prometheus.yml")
        settings["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        [job] = settings["scrape_configs"]
        job["static_configs"] = [{"targets": [f"127.0.0.1:{daemon.port}"]}]
        (folder / job["authorization"]["credentials_file"]).write_text(key + "\n")
        (folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
        shutil.copy(DEPLOY / "prometheus/alerts.yml", folder)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"
        flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=tsdb", f"--web.listen-address={self.address}"]
        self.process = subprocess.Popen([program("prometheus"), *flags, "--log.level=error"], cwd=folder)
        self.session = requests.Session()
        self.session.trust_env = False
        self.moment = None  # of the queries; None is now

    def close(self):
        self.process.kill()
        self.process.wait()

    def is_ready(self):
        assert self.process.poll() is None
        with contextlib.suppress(requests.ConnectionError):
            return self.session.get(f"http://{self.address}/-/ready", timeout=30).ok

    def get(self, path, **parameters):
        reply = self.session.get(f"http://{self.address}/api/v1/{path}", params=parameters, timeout=30)
        assert reply.ok, reply.text
        return reply.json()["data"]

    def query(self, expression):
        """Gives (labels, value) for each series, with Grafana's variables filled in."""
        expression = expression.replace("$job", "saddle").replace("$__rate_interval", "5m")
        return [
            (series["metric"], float(series["value"][1]))
            for series in self.get("query", query=expression, time=self.moment)["result"]
        ]


@pytest.fixture
def prometheus(start, tmp_path):
    """It has seen jobs end, and now one job runs on the only worker while two wait."""
    (tmp_path / "keys").write_text("prometheus:key-to-scrape\n")
    daemon = start("--api-keys", tmp_path / "keys", "--workers", 1, "--max-queue", 10)
    api = daemon.client("key-to-scrape")
    with contextlib.closing(Prometheus(tmp_path, daemon, "key-to-scrape")) as server:
        api.solve(random_game(5))
        eventually(server.is_ready)
        eventually(lambda: server.query("saddle_jobs_submitted_total"), 60)
        api.solve(random_game(5))
        for _ in range(3):
            api.submit(endless_game(), **ENDLESS)
        # On a busy machine a later scrape may time out and hide every series, so queries look at this one.
        busy = "timestamp(saddle_jobs_queued) and saddle_jobs_queued == 2 and saddle_workers_busy == 1"
        [(_, scraped_at)] = eventually(lambda: server.query(busy), 60)
        server.moment = scraped_at + 0.001
        yield server


def check_panels(prometheus):
    shown = {}
    for panel in DASHBOARD["panels"]:
        for target in panel["targets"]:
            series = [(labels, value) for labels, value in prometheus.query(target["expr"]) if math.isfinite(value)]
            assert series, target["expr"]
            legend = set(re.findall(r"\{\{(\w+)\}\}", target.get("legendFormat", "")))
            assert all(legend <= set(labels) for labels, _ in series), target
            shown.setdefault(panel["title"], series[0][1])
    expected = {"Daemons up": 1, "Queued": 2, "Running": 1, "Workers busy": 1, "Queue used": 0.2}
    assert {title: shown[title] for title in expected} == expected
    assert shown["Jobs a second"] > 0 and shown["Products a second"] > 0


def check_job_variable(prometheus):
    [variable] = [variable for variable in DASHBOARD["templating"]["list"] if variable["name"] == "job"]
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
    assert prometheus.get(f"label/{label}/values", **{"match[]": metric}) == ["saddle"]


def check_alerts(prometheus):
    """A rule over a metric or label that the daemon lacks would be silent for ever."""
    for rule in RULES:
        selectors = re.findall(r"\b(?:up|saddle_\w+|process_\w+)\b(?:\{.*?\})?", rule["expr"])
        assert selectors, rule
        for selector in selectors:
            assert prometheus.query(re.sub(r'status=~?".*?"', 'status="200"', selector)), selector
    [group] = prometheus.get("rules")["groups"]
    assert [(rule["health"], rule["state"] == "firing") for rule in group["rules"]] == [("ok", False)] * len(RULES)


def test_dashboard_and_alerts_hold_against_the_daemon(prometheus):
    check_panels(prometheus)
    check_job_variable(prometheus)
    check_alerts(prometheus)


def test_metrics_pass_promtool(api):
    api.solve(random_game(3))
    command = [program("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=api.get("/metrics").text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_scrape_settings_pass_promtool(tmp_path):
    shutil.copytree(DEPLOY / "prometheus", tmp_path, dirs_exist_ok=True)
    (tmp_path / "saddle-key").write_text("key\n")
    run("promtool", "check", "config", tmp_path / "prometheus.yml", tmp_path / "prometheus-kubernetes.yml")


def test_each_alert_fires_when_it_should():
    run("promtool", "test", "rules", ALERT_CASES)
    assert all(f'alertname="{rule["alert"]}"' in ALERT_CASES.read_text() for rule in RULES)
