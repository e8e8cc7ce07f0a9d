import csv
import io
import json

import plotly.graph_objects as go
import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from service import console, examples
from wellmargin import __version__, check_design, result_report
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
        "annular pressure buildup",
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


def test_a_checks_report_takes_jobs_on_its_well_and_no_others(embedded):
    check, job = (examples.load(f"hpht-tubing-{part}") for part in ("check", "reliability"))
    job_id = embedded.submit(job | {"target_cov": 0.2})
    embedded.finished(job_id)

    def report(*ids):
        query = {"job": ids, "revision": "7b"}
        return embedded.client.post("/v1/designs/check/report", params=query, json=check)

    page = report(job_id).text
    assert all(each in page for each in (f"Job {job_id}", "<dd>7b</dd>", "Pf joint"))
    assert report(job_id, "unknown").json()["errors"][0]["pointer"] == "/query/job/1"
    check["well"]["temperature"]["surface"] = "16 degC"
    assert "/well/temperature/surface differs" in report(job_id).json()["errors"][0]["detail"]


@pytest.mark.long
def test_the_report_prints_with_numbered_pages_and_a_page_for_each_string(chromium, tmp_path):
    request = examples.load("floating-seals-check")
    request["well"]["name"] = name = '"; } </style><b>A-1'
    page_file, pdf = tmp_path / "report.html", tmp_path / "report.pdf"
    page_file.write_text(result_report(check_design(request), revision="B"), encoding="utf-8")
    with sync_playwright() as playwright:
        page, asked = playwright.chromium.launch(executable_path=chromium).new_page(), []
        page.on("request", lambda sent: asked.append(sent.url))
        page.goto(page_file.as_uri())
        page.wait_for_selector("body.drawn")
        assert page.locator(".figure > .plot-container").count() == page.locator("figure").count()
        page.pdf(path=pdf, format="Letter")
    pages = [" ".join(each.extract_text().split()) for each in PdfReader(pdf).pages]
    assert asked == [page_file.as_uri()]
    assert all(each in pages[0] for each in ("Figure 1.", "Least safety factors", "Approved"))
    for k, text in enumerate(pages, 1):
        assert (f"Page {k} of {len(pages)}" in text, name in text) == (True, True)
    for k, string in enumerate(request["well"]["strings"], 3):
        # The margins are read first, and end with the engine's version.
        opening = f"wellmargin {__version__} {k}. String: {string['name']}"
        assert sum(opening in each for each in pages) == 1
