"""Views and reports of what a well gets without writing it: templates, screens and scatter."""

import json
import math
import re

import pytest
from typer.testing import CliRunner

import wellmargin
from service import examples
from service.cli import app
from tests.builders import OD, PPG, WALL, api_collapse, casing, column, pipe, survey, well
from tests.reports import number, tables_of, verdicts, without_plotly
from wellmargin.views.base import gathered

FORMATION = {"pore_pressure": column(9), "fracture_pressure": column(15)}
# Vertical to 2,000 ft, and then a build of 2° in 100 ft to a slant of 40°.
SLANT = survey((0, 0, 0), (2_000, 0, 0), (4_000, 40, 0), (13_000, 40, 0))


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    without_plotly(monkeypatch)


def drilled(cases=None, **changes):
    """An intermediate string on its template, with open hole below it."""
    string = casing(template={"name": "intermediate", "cases": cases or {}})
    hole = {"bottom": 12_000, "mud": 13}
    site = well(string, trajectory=SLANT, open_hole=hole, **FORMATION) | changes
    return {"units": "field", "design_factors": "norsok-d010", "well": site}


def sour(grade, *cases):
    string = casing(*cases, sections=[{"bottom": 10_000, "pipe": pipe(grade=grade)}])
    reservoir = {"depth": 10_000, "pressure": 4_985.3, "gas": {"gravity": 0.65, "h2s": 0.01}}
    return {"units": "field", "design_factors": {}, "well": well(string, reservoir=reservoir)}


def risk(request, **settings):
    own = {"kind": "reliability", "units": "field", "seed": 1, "method": "form"}
    scattered = request["well"] | {"load_uncertainty": "development"}
    return wellmargin.run_job(own | {"well": scattered} | settings)


def rows_of(result, name):
    columns = wellmargin.result_tables(result)[name]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def test_collapse_in_a_slant_can_be_redone_from_the_inputs_on_the_page():
    """From the survey to the API rating, with nothing of the report's own working."""
    tables = tables_of(
        wellmargin.result_report(wellmargin.check_design(drilled({"cementing": False})))
    )
    _, start, end, _ = (
        (number(r["MD (ft)"]), number(r["Inclination (°)"])) for r in tables["Survey"]
    )
    slant = math.radians(end[1])

    def tvd(md):
        radius = (end[0] - start[0]) / slant
        arc = radius * math.sin((min(md, end[0]) - start[0]) / radius)
        return start[0] + arc + max(md - end[0], 0) * math.cos(slant)

    [told] = (
        row["Its values, and what it assumes"]
        for row in tables["casing: load cases"]
        if row["Load case"] == "lost returns"
    )
    mud, zone, outside = (
        number(told.partition(k)[2]) for k in ("Density", "Loss depth", "Outside")
    )
    site = {row["Input"]: row["Value"] for row in tables["The site, and options"]}
    level = tvd(zone) * (1 - number(site["Pore pressure"]) / mud)
    [at] = (row for row in tables["casing: governing points"] if row["Mode"] == "Collapse")
    assert at["Load case"] == "lost returns"
    assert number(told.partition("MD (")[2]) == pytest.approx(tvd(zone), abs=0.005)
    assert tvd(number(at["MD (ft)"])) == pytest.approx(level, abs=1)
    assert number(at["Load"]) == pytest.approx(PPG * outside * level, abs=0.5)
    [worked] = (rows for title, rows in tables.items() if "collapse under" in title)
    force = next(number(row["Value"]) for row in worked if row["Symbol and formula"] == "F")
    [size] = tables["casing: pipe"]
    od, wall, fy = (number(size[key]) for key in ("OD (in)", "Wall (in)", "Yield (psi)"))
    stress = force / (math.pi * wall * (od - wall))
    rating = api_collapse(math.sqrt(fy**2 - 0.75 * stress**2) - stress / 2, od / wall)
    assert (od, wall, stress > 5_000) == (OD, WALL, True)
    assert number(at["SF"]) == pytest.approx(rating / (PPG * outside * level), abs=0.005)


def test_a_templates_values_have_units_and_a_basis_and_its_gaps_a_reason():
    request = drilled({"overpull": {"force": 70_000}, "running": False})
    request["well"]["strings"][0]["load_cases"] = [{"name": "own", "type": "overpull", "force": 5}]
    result = wellmargin.check_design(request)
    rows = {
        (r["Load case"], r["Input"]): (r["Value"], r["Basis"])
        for r in rows_of(result, "template-cases")
    }
    assert rows["overpull", "Force"] == ("70,000 lbf", "given")
    assert rows["lost returns", "Density"] == ("13 ppg", "the mud of the open hole")
    assert {"String": "casing", "Load case": "running", "Why": "switched off"} in rows_of(
        result, "left-out"
    )
    tables = tables_of(wellmargin.result_report(result))
    told = [row["Its values, and what it assumes"] for row in tables["casing: load cases"]]
    assert len(told) == len(result["strings"][0]["load_cases"])
    assert ("Force: 70,000 lbf ← given\n" in told[0], "Force: 5 lbf\n" in told[-1]) == (True, True)
    assert tables["casing: load cases that the template left out"][0]["Why"] == "Switched off"


def test_a_job_names_a_templates_case_and_the_loads_that_it_took_as_certain():
    force = {"distribution": "normal", "mean": 5e5, "std": 5e4}
    request = drilled({"pull/jar": {"like": "overpull", "force": force}})
    state = {"type": "well", "string": "casing", "load_case": "pull/jar", "mode": "axial"}
    found = risk(request, limit_state=state | {"depth": 0})
    assert "pull/jar: force" in [row["Variable"] for row in rows_of(found, "variables")]
    certain = {row["Of"]: row["Inputs"] for row in rows_of(found, "certain-loads")}
    assert ("temperature surface" in certain["the well"], "pull/jar" in certain) == (True, False)
    tables = tables_of(wellmargin.result_report(wellmargin.check_design(request), jobs=[found]))
    assert {"Setting": "Load uncertainty", "Value": "development"} in tables["What was asked"]
    assert {r["Of"]: r["Inputs"] for r in tables["casing: loads taken as certain"]} == certain


def test_the_report_of_a_life_says_what_a_templates_cases_assume():
    phases = [
        {
            "name": "all",
            "months": 1,
            "checks": [{"load_case": "overpull", "mode": "axial", "depth": 0}],
        }
    ]
    own = {"kind": "lifetime", "seed": 1, "string": "casing", "samples": 1_000, "phases": phases}
    page = wellmargin.result_report(
        wellmargin.run_job(own | {"units": "field", "well": drilled()["well"]})
    )
    assert "the whole pull reaches the shoe" in page
    assert "100,000 lbf" in [row["Value"] for row in tables_of(page)["Load cases from templates"]]


def test_the_window_has_a_view_of_its_own():
    state = {"type": "window", "shoe": "casing", "trip_margin": 4}
    found = risk(drilled(), limit_state=state)
    # The margin is 15 − 9 − 4 ppg, and the gradients scatter by 3 % and 5 %.
    chance = math.erfc(2 / math.hypot(0.45, 0.45) / math.sqrt(2)) / 2
    page = wellmargin.result_report(wellmargin.check_design(drilled()), jobs=[found])
    assert verdicts(page)[1].startswith(
        f"Pressure window. The probability that no mud fits the window below casing is {chance:.2e}"
    )
    assert "limit states" not in verdicts(page)[1]
    means = {row["Quantity"]: row["Mean"] for row in rows_of(found, "percentiles")}
    assert means["least mud (ppg)"] == pytest.approx(13, abs=0.05)
    planned = risk(drilled(), limit_state=state | {"mud": "planned"})
    assert "the planned mud is outside the window" in repr(planned)


def test_kick_tolerance_is_shown_and_a_hole_that_no_kick_breaks_gets_no_figure():
    result = wellmargin.check_design(drilled())
    [row] = tables_of(wellmargin.result_report(result))["Open hole and kick tolerance"]
    assert (row["Below"], row["Mud (ppg)"], row["Least fracture (ppg)"]) == ("casing", "13", "15")
    volume = result["open_sections"][0]["kick_tolerance"]
    assert number(row["Kick tolerance (bbl)"]) == pytest.approx(volume, rel=5e-4)
    strong = wellmargin.check_design(drilled(fracture_pressure=column(19)))
    assert rows_of(strong, "open-sections")[0]["Kick tolerance (bbl)"] == "no limit"


@pytest.mark.parametrize(
    ("force", "headline"),
    [
        (1e4, "FAIL: casing may crack in sour service. Every safety factor is met: "),
        (2e6, "at 0 ft; and casing may crack in sour service."),
    ],
)
def test_the_headline_says_that_sour_service_fails_a_string(force, headline):
    result = wellmargin.check_design(sour("P110", {"type": "overpull", "force": force}))
    page = wellmargin.result_report(result)
    assert (headline in verdicts(page)[0], page.count(headline)) == (True, 2)
    tables = tables_of(page)
    assert tables["Least safety factors"][0]["Working stress"] == "FAIL\nmay crack in sour service"
    [row] = tables["casing: sour service"]
    assert (row["H₂S pressure (psi)"], row["Coldest (°F)"], row["Finding"]) == ("50", "60", "FAIL")


def test_sour_service_shows_without_load_cases_and_without_design_factors():
    unloaded = sour("P110")
    inner = [{"bottom": 9_000, "pipe": {"od": 3.5, "weight": 9.2, "grade": "L80"}}]
    pulled = casing({"type": "overpull", "force": 1e3}, sections=inner, installation={"mud": 9})
    unloaded["well"]["strings"].append(pulled | {"name": "tubing", "type": "tubing"})
    page = wellmargin.result_report(wellmargin.check_design(unloaded))
    assert ("FAIL: casing may crack" in verdicts(page)[0], "FAIL: it may" in page) == (True, True)
    request = sour("P110", {"type": "overpull", "force": 9e5})
    state = {"type": "well", "string": "casing", "load_case": "overpull", "mode": "axial"}
    alone = wellmargin.result_report(risk(request, limit_state=state | {"depth": 0}))
    assert verdicts(alone)[0] == "Sour service. FAIL: casing may crack."
    soft = wellmargin.check_design(sour("L80", {"type": "overpull", "force": 1e4}))
    assert rows_of(soft, "sour-service")[0]["Finding"] == "suits"


def test_the_command_line_prints_what_was_assumed_and_then_what_was_found(tmp_path):
    (tmp_path / "well.json").write_text(json.dumps(drilled()))
    printed = CliRunner().invoke(app, ["run", str(tmp_path / "well.json")]).stdout
    order = "from templates.*100,000 lbf.*left out.*Governing points.*Kick tolerance.*governs"
    assert re.search(order, printed, re.DOTALL)


def test_seats_have_a_report():
    found = wellmargin.propose_seats(examples.load("gas-well-seats"))
    rows = tables_of(wellmargin.result_report(found))["Bottom up"]
    shoes = [each["bottom"] for each in found["bottom_up"]["sections"]]
    assert [number(row["Shoe (m)"]) for row in rows] == shoes


def test_no_two_load_cases_are_drawn_alike():
    cases = ({"name": str(k), "type": "overpull", "force": 1e4 * k} for k in range(25))
    request = {"units": "field", "design_factors": {}, "well": well(casing(*cases))}
    figures = wellmargin.result_figures(wellmargin.check_design(request))
    [drawn] = (each["figure"]["data"] for each in figures if each["name"] == "axial-0")
    assert len({(each["line"]["color"], each["line"]["dash"]) for each in drawn[:25]}) == 25


def test_a_warning_that_many_places_share_is_said_once():
    warnings = [
        "a: it buckles.",
        "No colon.",
        "b: it leaks.",
        "b: it buckles.",
        "c, d: it buckles.",
    ]
    assert gathered(warnings) == ["a; b; c, d: it buckles.", "No colon.", "b: it leaks."]
