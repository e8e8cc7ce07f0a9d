"""What a verdict and a probability rest on is on the screen, and so is the cause of a refusal."""

import re

from playwright.sync_api import expect

import wellmargin
from tests.reports import tables_of
from tests.service.workbench.wells import LOSSES, MIXED, casing, one_string, same_as


def producer():
    """A subsea well with templates, and one operation."""
    mudline = {"top": 400}
    tubing = {"name": "tubing", "type": "tubing", "template": "tubing", "packer": 2400, **mudline}
    pipe = {"od": "4.5 in", "weight": "12.6 ppf", "grade": "L80"}
    tubing |= {"sections": [{"bottom": 2400, "pipe": pipe}], "installation": {"mud": 1100}}
    oil = {"density": 800, "heat_capacity": 2000}
    well = {
        "name": "S-1",
        "datum_elevation": 25,
        "water_depth": 375,
        "temperature": {"surface": 4, "gradient": 0.03},
        "reservoir": {"depth": 2450, "pressure": 28, "fluid_density": 800},
        "operations": [
            {"name": "flow", "type": "production", "fluid": oil, "rate": 1500, "duration": "30 d"}
        ],
        "strings": [
            casing("surface", 13.375, 68, 1200, 17.5, **mudline),
            casing("production", 9.625, 47, 2500, 12.25, template="production", **mudline),
            tubing,
        ],
    }
    return {"units": "metric", "design_factors": "norsok-d010", "well": well}


def test_a_verdict_shows_its_annuli_and_leads_with_the_warnings_that_could_change_it(empty):
    bench, page, request = empty, empty.page, producer()
    result = wellmargin.check_design(request)
    critical = [item for item in result["diagnostics"] if item["severity"] == "critical"]
    bench.open(request)
    bench.activate(page.get_by_role("button", name="production, collapse"))
    point = result["strings"][1]["governing"]["collapse"]
    state = " ".join(point["annuli"][0][key] for key in ("name", "state"))
    expect(page.locator("#point .annuli")).to_contain_text(state)
    bench.activate(page.locator(".warnings summary"))
    listed = page.locator(".warnings").get_by_role("group", name="Could change the verdict")
    expect(listed.get_by_role("listitem")).to_have_count(len(critical))
    assert critical
    expect(listed).not_to_contain_text(re.compile("[`{}_]"))
    assert bench.barriers() == []
    report = bench.report()
    assert f"{len(critical)} could change the verdict" in report
    assert state in str(tables_of(report)["production: governing points"])

    bench.step("loads")
    page.get_by_role("checkbox", name="Check evacuation", exact=True).uncheck()
    expect(page.locator(".case")).to_contain_text("Still checked: “evacuation during flow”")
    bench.press("Switch off 1 twin too")
    bench.factors()
    bench.tab("Operations")
    bench.fill("Name", "plateau")
    template = bench.draft()["well"]["strings"][1]["template"]
    assert template["cases"] == {"evacuation": False, "evacuation during plateau": False}
    bench.fill("Wellhead pressure", "5")
    bench.step("strings")
    bench.fill("Condition", "vented")
    well = bench.draft()["well"]
    assert well["operations"][0]["wellhead_pressure"] == 5
    assert well["strings"][1]["annulus"] == {"condition": "vented"}
    assert bench.factors() == same_as(bench.draft())


def test_a_refusal_is_in_the_units_on_the_screen_and_names_its_depth(empty):
    bench, request = empty, one_string(LOSSES | {"outside": {"type": "pore_pressure"}})
    rows = [{"depth": {"tvd": depth}, "density": 1030} for depth in (8, 2800)]
    request["well"] |= {"datum_elevation": 8, "pore_pressure": rows}
    bench.open(request)
    bench.choose("Units", MIXED)
    assert bench.factors() == same_as(request)

    faults = bench.page.locator(".faults")
    bench.select("Sections of casing", 1, "Weight")
    bench.type("900")
    expect(faults).to_contain_text("lb/ft")
    expect(faults).not_to_contain_text(re.compile("kg/m|/well|[{}]"))
    bench.press("Undo")
    bench.step("well", "Pore and fracture")
    bench.select("Pore pressure", 2, "TVD")
    bench.type("2000")
    expect(faults).to_contain_text("such as 3000 m")
