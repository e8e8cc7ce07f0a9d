"""The OpenAPI description, as generators of clients read it."""

import importlib
import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

import wellmargin
from service import examples


@pytest.fixture(scope="module")
def description(embedded):
    return embedded.client.get("/openapi.json").json()


def test_a_generated_python_client_runs_a_check_a_job_and_a_list(
    embedded, description, tmp_path, monkeypatch
):
    (tmp_path / "openapi.json").write_text(json.dumps(description))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    command = "generate --path openapi.json --config config.json"
    command += " --meta none --output-path generated --fail-on-warning"
    program = Path(sys.executable).with_name("openapi-python-client")
    done = subprocess.run([program, *command.split()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    models = importlib.import_module("generated.models")
    client = importlib.import_module("generated").Client(
        embedded.url, httpx_args={"trust_env": False}
    )

    def call(route, **arguments):
        return importlib.import_module(f"generated.api.{route}").sync(client=client, **arguments)

    check, job = (examples.load(f"hpht-tubing-{part}") for part in ("check", "reliability"))
    answer = call("calculations.check_design", body=models.CheckRequest.from_dict(check))
    assert answer.to_dict() == wellmargin.check_design(check)
    made = call("jobs.submit_job", body=models.ReliabilityRequest.from_dict(job), prefer="wait=30")
    assert call("jobs.get_job_result", job_id=made.id).pf == embedded.result(made.id)["pf"]
    (listed,) = call("jobs.list_jobs", limit=1).items
    assert (listed.id, type(listed.finished_at)) == (made.id, datetime)


def test_no_field_has_a_default_which_would_make_it_required_in_typescript(description):
    schemas = description["components"]["schemas"]
    fields = [field for each in schemas.values() for field in each.get("properties", {}).values()]
    assert [field for field in fields if "default" in field] == []
    assert (
        'Default `"auto"`.' in schemas["ReliabilityRequest"]["properties"]["method"]["description"]
    )


def test_every_time_and_location_is_described(description):
    times = [
        json.dumps(field)
        for schema in description["components"]["schemas"].values()
        for name, field in schema.get("properties", {}).items()
        if name.endswith("_at")
    ]
    assert {"date-time" in each for each in times} == {True}
    makers = [
        answer
        for path in description["paths"].values()
        for operation in path.values()
        for status, answer in operation["responses"].items()
        if status in ("201", "202")
    ]
    assert [list(each.get("headers", ())) for each in makers] == [["Location"]] * 7
