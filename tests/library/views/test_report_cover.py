"""A report says who signed it and what it lacks, and has one unit for each quantity."""

import re

import pytest

import wellmargin
from service import examples
from tests.builders import casing, normal, pipe, well
from tests.library.views.test_report import CHECK, EVACUATION, STATE, job, report
from tests.reports import tables_of, text_of, verdicts, without_plotly
from wellmargin.quantities.units import Units
from wellmargin.views import view_of
from wellmargin.views.numbers import safety_factor, table_factor
from wellmargin.views.report import Approval, Signature, report_pieces
from wellmargin.views.restating import in_units
from wellmargin.views.tables import shown

METRIC = Units("metric").names() | {"pressure": "bar"}
WARM = CHECK | {"well": CHECK["well"] | {"temperature": normal(200, 10)}}
RUSTING = [{"type": "corrosion", "rate": normal(0.02, 0.002)}]
PHASE = {"name": "life", "months": 12, "degradation": RUSTING}
JOBS = {
    "reliability": {"limit_state": STATE, "target_cov": 0.2},
    "sensitivity": {"limit_state": STATE, "samples": 1024},
    "selection": {
        "string": "casing",
        "candidates": [pipe(weight=43.5), pipe(weight=53.5)],
        "criterion": {"design_factors": {"collapse": 1.4}, "target_pf": 0.2},
    },
    "lifetime": {
        "string": "casing",
        "phases": [PHASE | {"checks": [{"load_case": "empty", "mode": "collapse"}]}],
        "samples": 500,
    },
}


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    without_plotly(monkeypatch)


def leaves(node, pointer=""):
    if not isinstance(node, dict | list):
        return {pointer: node}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    return {k: v for key, child in children for k, v in leaves(child, f"{pointer}/{key}").items()}


@pytest.mark.parametrize("kind", JOBS)
def test_a_result_in_other_units_is_what_the_job_gives_when_it_is_run_in_them(kind):
    found = job(WARM, kind=kind, **JOBS[kind])
    wanted = job(WARM, kind=kind, output_units=METRIC, **JOBS[kind])
    restated = in_units(view_of(kind, WARM, dict(found)), wanted["units"])
    exact = leaves(dict(wanted))
    near = {k: pytest.approx(v, rel=1e-6) for k, v in exact.items() if isinstance(v, float)}
    assert leaves(restated.result) == exact | near


def test_text_is_put_into_the_other_units_but_a_name_is_not():
    request = {"well": {"strings": [{"name": "to 1000 ft"}]}}
    warning = "to 1000 ft: 9.625 in 47 lb/ft fails at 1,000 ft."
    view = view_of("reliability", request, {"units": Units("field").names(), "warnings": [warning]})
    assert in_units(view, METRIC).result["warnings"] == [
        "to 1000 ft: 9.625 in 47 lb/ft fails at 304.8 m."
    ]


def test_a_report_in_metres_has_no_feet_from_its_job_or_its_worked_points():
    risk = job(kind="reliability", **JOBS["reliability"])
    page = report(CHECK | {"output_units": METRIC}, risk)
    # API's collapse formulas are defined in psi.
    of_api = ("Equivalent yield", "API coefficient")
    rows = [r for rows in tables_of(page).values() for r in rows if r.get("Quantity") not in of_api]
    cells = [f"{heading}|{text}|" for row in rows for heading, text in row.items()]
    assert [cell for cell in cells if re.search(r"[ (|](ft|psi|lbf)[)|]", cell)] == []
    assert "no probability of failure" not in page
    assert "This report has no probability of failure" in report(CHECK)


def test_the_signature_block_has_the_names_and_a_later_revision_is_plainly_not_approved():
    view = view_of("check", CHECK, dict(wellmargin.check_design(CHECK)))
    author = Signature("<the designer>", "2025-03-01T09:30:00+01:00")
    approver = Signature("the approver", "2025-03-02T10:00:00Z")

    def cover(**signed):
        page = "".join(report_pieces(view, revision="3", approval=Approval(author, **signed)))
        return text_of(page.partition("<main>")[2].partition("<nav>")[0].replace("</td>", " "))

    approved = cover(approved=approver, reason="It is never emptied.")
    assert "Prepared <the designer> recorded by the service 2025-03-01 08:30 UTC" in approved
    assert "Approved the approver" in approved
    assert ("It is never emptied." in approved, "Not approved" in approved) == (True, False)
    assert "Not approved. Revision 2 is the approved one." in cover(approved_revision=2)


def test_no_table_rounds_a_failing_factor_up_to_its_design_factor():
    point = {"safety_factor": 1.09996, "design_factor": 1.1, "passes": False}
    assert shown(table_factor(point)) == "1.099"
    assert table_factor(point | {"safety_factor": 1.0912}) == 1.0912
    assert safety_factor(1.1 - 1e-9, 1.1) == "<1.10"


def test_a_calibration_leads_with_its_design_factor():
    result = {"target_pf": 1e-4, "design_factors": {"collapse": {"load": 1.2, "resistance": 0.8}}}
    headline = view_of("calibration", examples.load("collapse-calibration"), result).headline
    assert headline.startswith("For a target of 0.0001: collapse design factor 1.5, which is")


def test_every_probability_says_what_it_is_for():
    rare = CHECK | {"well": well(casing(EVACUATION | {"probability": 0.01}))}
    yearly, chosen = (
        job(rare, kind="reliability", **JOBS["reliability"]),
        job(rare, kind="selection", **JOBS["selection"]),
    )
    page = report(rare, yearly, chosen)
    assert "in a year for one joint" in verdicts(page)[1]
    assert tables_of(page)["casing: probabilities of failure"][0]["For"] == "joint, in a year"
    facts = {row["Quantity"]: row["Value"] for row in tables_of(page)["Result"]}
    assert facts["That is for"] == "the whole string, in one year"
    assert facts["Pf of the whole string"] == shown(chosen["risk"]["whole_string"]["pf"])


def test_a_string_that_locks_up_is_named_though_its_factors_are_met():
    result = dict(wellmargin.check_design(CHECK)) | {"passes": False}
    result["strings"][0]["load_cases"][0]["locks_up"] = True
    assert view_of("check", CHECK, result).headline.startswith(
        "FAIL: casing would lock up before reaching its depth. Every safety factor is met"
    )
