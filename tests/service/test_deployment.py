"""The Compose file and Dockerfile, as far as they can be tried without a container engine."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from tests.harness import Stack, eventually
from tests.service.requests import SMALL
from worker.broker import celery_app
from worker.settings import Settings

ROOT = Path(__file__).parents[2]
SERVICES = YAML(typ="safe", pure=True).load(ROOT / "docker-compose.yml")["services"]


def passed_on(service, **dot_env):
    """The settings that Compose gives a service, by its rules for `${NAME:-default}`."""

    def filled(text):
        while match := re.search(r"\$\{(\w+):[-?]([^{}]*)\}", text):
            text = text.replace(match[0], dot_env.get(match[1], match[2]))
        return text

    written = SERVICES[service]["environment"].items()
    return {name.removeprefix("WELLMARGIN_").lower(): filled(text) for name, text in written}


@pytest.mark.parametrize("service", ["api", "worker"])
def test_every_setting_in_dot_env_reaches_the_service(service):
    chosen = {name: f"my {name}" for name in Settings.model_fields}
    dot_env = {f"WELLMARGIN_{name.upper()}": value for name, value in chosen.items()}
    assert passed_on(service, **dot_env) == chosen
    assert "--workers" not in SERVICES[service]["command"]


def test_every_container_has_a_memory_limit():
    assert [name for name, service in SERVICES.items() if "mem_limit" not in service] == []


def test_the_compose_file_fits_the_compose_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        "docker-compose.yml",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_only_the_api_is_published_and_nothing_runs_as_root():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert all("healthcheck" in service for service in SERVICES.values())
    assert re.findall(r"^USER (.+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]


def test_celery_accepts_only_json():
    assert celery_app(Settings(broker_url="redis://127.0.0.1:1")).conf.accept_content == ["json"]


def test_the_compose_commands_work_as_plain_processes_and_log_only_json(postgres, tmp_path):
    stack = Stack(tmp_path, postgres)
    # Hosting platforms set these for programs of their own choosing.
    stack.environment |= {"WEB_CONCURRENCY": "2", "CELERY_BROKER_URL": "memory://"}
    stack.settings = passed_on("api", POSTGRES_PASSWORD="secret") | stack.settings

    def here(words):
        return [
            word.replace("8000", str(stack.port)).replace("0.0.0.0", "127.0.0.1") for word in words
        ]

    def healthy(service):
        _, _, *arguments = here(SERVICES[service]["healthcheck"]["test"])
        return (
            subprocess.run(
                [sys.executable, *arguments], env={"TMPDIR": str(tmp_path)}, capture_output=True
            ).returncode
            == 0
        )

    try:
        assert not healthy("api")
        assert not healthy("worker")
        stack.start_api(*here(SERVICES["api"]["command"][1:]))
        worker = stack.spawn(*SERVICES["worker"]["command"][1:])
        assert healthy("api")
        assert eventually(lambda: healthy("worker"), pause=0.3)
        assert stack.client.post("/v1/jobs", json=SMALL).status_code == 401
        stack.client.headers["Authorization"] = (
            f"Bearer {stack.command('keys', 'create', 'team').stdout.strip()}"
        )
        assert stack.finished(stack.submit(SMALL))["state"] == "succeeded"
        assert stack.health() == {"status": "ok"}
        assert "WEB_CONCURRENCY does not apply" in stack.log()
        for process in (worker, stack.api):
            process.terminate()
            process.wait(30)
        messages = [json.loads(line)["message"] for line in stack.log().splitlines()]
        assert any("Warm shutdown" in each for each in messages)
    finally:
        stack.__exit__()


def test_the_alert_rules_fire_when_they_should(promtool):
    rules = Path(__file__).with_name("alert_cases.yml")
    done = subprocess.run([promtool, "test", "rules", rules], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_alert_rules_use_only_metrics_that_are_exported(stack):
    used = set(re.findall(r"wellmargin_\w+", (ROOT / "prometheus-alerts.yml").read_text()))
    exported = set(re.findall(r"(?m)^wellmargin_\w+", stack.client.get("/metrics").text))
    assert used - exported == {
        "wellmargin_sign_in_up",
        *(() if stack.redis else ["wellmargin_broker_up"]),
    }
