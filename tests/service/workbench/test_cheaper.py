"""Find cheaper, from the catalogue and from an inventory."""

import pytest
from playwright.sync_api import expect

from tests.service.workbench.wells import FIELD, MIXED, one_string, same_as


def test_a_cheaper_string_keeps_its_connection_passes_and_can_be_undone(bench):
    request, page = one_string(grade="P110", connection="LTC"), bench.page
    request["well"]["strings"][0]["load_cases"][0]["fluid_level"] = 1500
    bench.open(request)
    bench.choose("Units", FIELD)
    bench.step("risk", "Find cheaper")
    bench.press("Find cheaper")
    expect(page.get_by_text("lighter than the present string")).to_be_visible()
    bench.press("Apply")
    expect(page.locator("#point")).to_contain_text("LTC")
    assert bench.factors() == same_as(bench.draft())
    expect(bench.verdict).to_have_text("PASS")
    (section,) = bench.draft()["well"]["strings"][0]["sections"]
    assert (section["bottom"], section["pipe"]["connection"]) == (3000, "LTC")
    assert section["pipe"]["od"] == pytest.approx(244.475)
    assert section["pipe"]["weight"] < 79
    assert "the chosen string" in bench.report()
    bench.press("Undo")
    assert bench.draft()["well"] == request["well"]


def test_a_design_by_risk_alone_can_be_applied_and_is_not_called_a_pass(bench):
    request, page = one_string(), bench.page
    del request["well"]["strings"][0]["load_cases"][1]
    steel = request["well"]["strings"][0]["sections"][0]["pipe"]
    request["settings"] = {"selection": {"candidates": [steel | {"weight": "47 ppf"}, steel]}}
    bench.open(request)
    bench.step("risk", "Find cheaper")
    bench.fill("Target Pf", "1e-4")
    bench.press("Find cheaper")
    expect(page.get_by_text("Meets the target, but not the factors")).to_be_visible()
    bench.press("Apply by risk alone")
    expect(bench.verdict).to_have_text("FAIL")
    assert bench.draft()["well"]["strings"][0]["sections"][0]["pipe"]["weight"] == "47 ppf"
    assert "the risk-based design" in bench.report()


STOCK = """OD (in),Weight (lb/ft),Grade,Price (USD/m)
4.5,12.6,L80,20
7,29,L80,40
9.625,53.5,P110,70
9.625,43.5,P110,100
9.625,47,P110,125
"""


def test_an_inventory_of_several_sizes_gives_pipe_that_fits_and_the_saving(empty):
    bench, page, request = empty, empty.page, one_string(weight="47 ppf", grade="P110")
    request["well"]["strings"][0]["load_cases"][0]["fluid_level"] = 1000
    del request["well"]["trajectory"]
    request["well"]["open_hole"] = {"bottom": 3500, "mud": "1.4 sg", "hole_diameter": "8.5 in"}
    bench.open(request)
    bench.choose("Units", MIXED)
    bench.step("risk", "Find cheaper")
    bench.drop("stock.csv", STOCK)
    bench.press("Use", bench.dialog)
    expect(bench.cell("Inventory", 2, "For casing")).to_have_text("another size")
    # Its drift is 8.379 in.
    expect(bench.cell("Inventory", 3, "For casing")).to_contain_text("the next bit, 8.5 in")

    bench.choose("Size shown", "9 5/8")
    bench.select("Inventory", 2, "Grade")
    bench.type("P11O")
    expect(bench.cell("Inventory", 2, "Grade")).to_have_attribute("aria-invalid", "true")
    page.keyboard.press("Control+z")
    bench.select("Inventory", 2, "Cost")
    bench.type("110")
    costs = [pipe["cost"] for pipe in bench.draft()["settings"]["selection"]["candidates"]]
    assert costs == [20, 40, 70, 110, 125]

    bench.press("Find cheaper")
    expect(
        page.get_by_text("12.0 % cheaper than the present string, and saves 45,000")
    ).to_be_visible()
    row = page.get_by_role("group", name="Proposal").get_by_role("row").filter(has_text="Cost")
    expect(row.get_by_role("cell")).to_have_text(["Cost", "375,000", "330,000"])
    assert bench.barriers() == []
    bench.press("Apply")
    expect(page.locator("#point")).to_contain_text("9.625 in 43.5 lb/ft P110")

    bench.save(1)
    bench.report()
    page.evaluate("localStorage.clear()")
    bench.reload()
    bench.press("A-1")
    assert "This report is of the chosen string" in bench.report()
