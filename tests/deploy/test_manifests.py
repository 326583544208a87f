"""Compose, Kubernetes and systemd: each file passes its validator, and its settings work on the real daemon."""

import re
import subprocess

import pytest

from tests.deploy.files import DEPLOY, read_yaml, run
from tests.harness import ROOT, check_solved, problem, random_game
from tests.harness.daemon import BINARY

KUSTOMIZATION = read_yaml("kubernetes/kustomization.yaml")
POD = read_yaml("kubernetes/deployment.yaml")["spec"]["template"]
CONTAINER = POD["spec"]["containers"][0]
COMPOSE = read_yaml("compose/compose.yaml")
DOCKERFILE = (ROOT / "Dockerfile").read_text()
UNIT = (DEPLOY / "systemd/saddle.service").read_text()


@pytest.fixture
def keys(tmp_path):
    path = tmp_path / "api-keys"
    path.write_text("ada:key-of-ada\n")
    return str(path)


def check_needs_its_key(daemon):
    game = random_game(6)
    problem(daemon.api.post_job(game), 401)
    check_solved(game, daemon.client("key-of-ada").solve(game))


def test_every_variable_is_a_setting_of_the_daemon():
    """The daemon ignores a variable that it doesn't know, so a misspelt one would go unseen."""
    flags = re.findall(r"^  --([a-z-]+)", run(str(BINARY), "--help"), re.MULTILINE)
    known = {"SADDLE_" + flag.upper().replace("-", "_") for flag in flags}
    files = [ROOT / "Dockerfile", ROOT / "docs/deployment.md", *DEPLOY.glob("*/[a-z]*.*")]
    used = {name for file in files for name in re.findall(r"SADDLE_[A-Z][A-Z_]*", file.read_text())}
    assert {"SADDLE_LISTEN", "SADDLE_DATABASE"} <= used <= known


def test_compose_file_fits_its_schema():
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose/compose.yaml")


def test_compose_settings_serve_a_game(start, database, keys):
    service = COMPOSE["services"]["saddle"]
    settings = {name: re.sub(r"\$\{\w+:-(.*)\}", r"\1", value) for name, value in service["environment"].items()}
    assert settings["SADDLE_API_KEYS"] in [f"/run/secrets/{name}" for name in service["secrets"]]
    user = COMPOSE["services"]["postgres"]["environment"]["POSTGRES_USER"]
    assert settings["SADDLE_DATABASE"] == f"postgresql://{user}@postgres/{user}"
    assert f"EXPOSE {service['ports'][0].rpartition(':')[2]}\n" in DOCKERFILE
    check_needs_its_key(start(env={**settings, "SADDLE_DATABASE": database, "SADDLE_API_KEYS": keys}))


def test_kubernetes_manifests_fit_their_schemas():
    manifests = sorted(set(DEPLOY.glob("kubernetes/*.yaml")) - {DEPLOY / "kubernetes/kustomization.yaml"})
    assert [path.name for path in manifests] == KUSTOMIZATION["resources"]
    assert run("kubernetes-validate", "--strict", *manifests).count("passed for resource") == len(manifests)


def test_kubernetes_manifests_agree_with_each_other_and_the_image():
    labels, [port] = POD["metadata"]["labels"], CONTAINER["ports"]
    service = read_yaml("kubernetes/service.yaml")["spec"]
    assert service["selector"] == labels and service["ports"][0]["targetPort"] == port["name"]
    for name in ("deployment", "disruption-budget"):
        assert read_yaml(f"kubernetes/{name}.yaml")["spec"]["selector"]["matchLabels"] == labels
    assert f"EXPOSE {port['containerPort']}\n" in DOCKERFILE
    assert "USER {runAsUser}:{runAsGroup}\n".format(**POD["spec"]["securityContext"]) in DOCKERFILE
    [image] = KUSTOMIZATION["images"]
    assert image["name"] == CONTAINER["image"] and image["newTag"] == run(str(BINARY), "--version").split()[1]


def test_prometheus_looks_for_the_pods_where_they_are():
    service = read_yaml("kubernetes/pods-service.yaml")
    [discovery] = read_yaml("prometheus/prometheus-kubernetes.yml")["scrape_configs"][0]["dns_sd_configs"]
    assert discovery["names"] == [f"{service['metadata']['name']}.{KUSTOMIZATION['namespace']}.svc.cluster.local"]
    assert discovery["port"] == CONTAINER["ports"][0]["containerPort"]
    assert service["spec"]["selector"] == POD["metadata"]["labels"]


def test_losing_the_database_makes_a_pod_unready_but_restarts_nothing(start, postgres, database, keys):
    settings = {variable["name"]: variable.get("value") for variable in CONTAINER["env"]}
    [mount], [volume] = CONTAINER["volumeMounts"], POD["spec"]["volumes"]
    assert settings["SADDLE_API_KEYS"] == f"{mount['mountPath']}/{volume['secret']['items'][0]['path']}"
    daemon = start(env={**settings, "SADDLE_DATABASE": database, "SADDLE_API_KEYS": keys})
    check_needs_its_key(daemon)

    def probes():
        paths = [CONTAINER[f"{kind}Probe"]["httpGet"]["path"] for kind in ("startup", "liveness", "readiness")]
        return [daemon.api.get(path).status_code for path in paths]

    assert probes() == [200, 200, 200]
    postgres.stop()
    assert probes() == [200, 200, 503]


def image_is_healthy(listen, **settings):
    environment = {"PATH": "/usr/bin:/bin", "SADDLE_LISTEN": listen, **settings}
    status = subprocess.run([DEPLOY / "image/health.sh"], env=environment, capture_output=True).returncode
    assert status in (0, 1)  # Docker gives the others a meaning of its own
    return status == 0


def test_health_check_follows_the_daemon(start, postgres, database, keys):
    daemon = start("--database", database, "--api-keys", keys)
    assert image_is_healthy(f"0.0.0.0:{daemon.port}")
    postgres.stop()
    assert not image_is_healthy(f"0.0.0.0:{daemon.port}")
    daemon.stop()
    assert not image_is_healthy(f"0.0.0.0:{daemon.port}")


def test_health_check_speaks_tls(start, tmp_path):
    tls = {"SADDLE_TLS_CERT": str(tmp_path / "cert.pem"), "SADDLE_TLS_KEY": str(tmp_path / "key.pem")}
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=saddle.example.com"
    run("openssl", *request.split(), "-out", tls["SADDLE_TLS_CERT"], "-keyout", tls["SADDLE_TLS_KEY"])
    assert image_is_healthy(f"127.0.0.1:{start(env=tls).port}", **tls)


def test_unit_is_valid_and_confined(tmp_path):
    unit = tmp_path / "saddle.service"
    unit.write_text(UNIT.replace("/usr/bin/saddled", str(BINARY)))
    # A misspelt setting is only a warning, which names the unit.
    assert unit.name not in run("systemd-analyze", "verify", "--man=no", unit)
    run("systemd-analyze", "security", "--offline=yes", "--threshold=16", unit)


def test_wrong_setting_gives_the_status_that_the_unit_does_not_restart():
    status = subprocess.run([BINARY], env={"SADDLE_MAX_BODY": "big"}, capture_output=True).returncode
    assert f"RestartPreventExitStatus={status}\n" in UNIT
