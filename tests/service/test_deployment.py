"""The Compose file and Dockerfile, as far as they can be tried without a container engine."""

import re
import subprocess
import sys
from pathlib import Path

from ruamel.yaml import YAML

from tests.harness import Stack, eventually
from tests.service.requests import SMALL
from worker.broker import celery_app
from worker.settings import Settings

ROOT = Path(__file__).parents[2]
SERVICES = YAML(typ="safe", pure=True).load(ROOT / "docker-compose.yml")["services"]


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


def test_the_compose_commands_work_as_plain_processes(postgres, tmp_path):
    stack = Stack(tmp_path, postgres)
    written = {
        name.removeprefix("WELLMARGIN_").lower(): value
        for name, value in SERVICES["api"]["environment"].items()
    }
    assert written.keys() <= Settings.model_fields.keys()
    stack.settings = {
        name: value for name, value in written.items() if "${" not in value
    } | stack.settings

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
        stack.spawn(*SERVICES["worker"]["command"][1:])
        assert healthy("api")
        assert eventually(lambda: healthy("worker"), pause=0.3)
        assert stack.client.post("/v1/jobs", json=SMALL).status_code == 401
        stack.client.headers["Authorization"] = (
            f"Bearer {stack.command('keys', 'create', 'team').stdout.strip()}"
        )
        assert stack.finished(stack.submit(SMALL))["state"] == "succeeded"
    finally:
        stack.__exit__()
