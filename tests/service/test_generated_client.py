"""The OpenAPI description, as generators of clients read it."""

import importlib
import json
from datetime import datetime

import pytest

import wellmargin
from service import examples
from tests.manual import blocks, python, shell


@pytest.fixture(scope="module")
def description(embedded):
    return embedded.client.get("/openapi.json").json()


@pytest.mark.long
def test_the_manuals_generated_client_runs_a_check_a_job_and_a_list(
    embedded, description, tmp_path, monkeypatch
):
    page = "docs/how-to/planning-software.md"
    [command] = blocks(page, "sh")
    # Formatting what it writes would only take time.
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    shell(f"{command.strip()} --config config.json --fail-on-warning", tmp_path, URL=embedded.url)
    monkeypatch.syspath_prepend(tmp_path)
    made = python(page, monkeypatch, embedded.url)
    assert made["checked"].to_dict() == wellmargin.check_design(examples.load("hpht-tubing-check"))
    assert made["risk"].pf == embedded.result(made["job"].id)["pf"]
    route = importlib.import_module("wellmargin_client.api.jobs.list_jobs")
    (listed,) = made["answer"](route, limit=1).items
    assert (listed.id, type(listed.finished_at)) == (made["job"].id, datetime)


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
