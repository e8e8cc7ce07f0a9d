import csv
import io
import json

import plotly.graph_objects as go
import pytest

from service import console, examples
from wellmargin.views.report import report_of

MARKUP = "<img src=x onerror=alert(1)></script>"


@pytest.mark.parametrize("name", examples.names())
def test_every_example_runs_and_has_sound_figures_and_a_report(name):
    view = console.answer(examples.load(name), None)
    assert not view.undecided
    for each in view.figures():
        layout = go.Figure(json.loads(json.dumps(each["figure"], allow_nan=False))).layout
        assert layout.xaxis.title.text
        if "depth" in (layout.yaxis.title.text or ""):
            assert (
                layout.yaxis.autorange,
                f"({view.units['depth']})" in layout.yaxis.title.text,
            ) == ("reversed", True)
    assert all(
        len(row) == len(table["columns"]) for table in view.tables() for row in table["rows"]
    )
    assert view.result["engine_version"] in report_of(view)


def test_a_report_holds_its_inputs_and_methods_and_keeps_markup_as_text(embedded):
    request = examples.load("hpht-tubing-reliability") | {"seed": 4711}
    request["well"]["name"] = request["well"]["strings"][0]["name"] = request["limit_state"][
        "string"
    ] = MARKUP
    job_id = embedded.submit(request)
    embedded.finished(job_id)
    page = embedded.client.get(f"/v1/jobs/{job_id}/report").text
    for part in (
        "seed 4711",
        "apb-thesis",
        "API TR 5C3",
        "annular_pressure_buildup",
        "likelier to fail",
        "&lt;img src=x",
    ):
        assert part in page
    assert "<img src=x" not in page
    assert "<img" not in json.dumps(
        [
            each["figure"]
            for each in embedded.client.get(f"/v1/jobs/{job_id}/figures").json()["items"]
        ]
    )


def test_profiles_download_as_csv_that_is_safe_to_open(embedded):
    request = examples.load("hpht-tubing-check")
    request["well"]["strings"][0]["name"] = "=1+1"
    content = embedded.client.post("/v1/designs/check/tables/profiles.csv", json=request).content
    last = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))[-1]
    assert (last["string"], float(last["collapse_load (psi)"])) == (
        "'=1+1",
        pytest.approx(8_965.7, abs=0.1),
    )
