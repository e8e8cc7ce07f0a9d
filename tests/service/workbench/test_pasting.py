"""Pastes and files, into every grid and screen."""

import math
import re

import pytest
from playwright.sync_api import expect

from tests.builders import survey
from tests.service.workbench.wells import METRIC, MIXED, one_string
from wellmargin.importers import KINDS


def test_200_pasted_rows_are_plotted_and_a_bad_cell_is_marked_by_its_row(bench):
    bench.draw_plots()
    rows = [[20 * k, k / 4, 45] for k in range(200)]
    bench.press("New land well")
    bench.tab("Survey")
    bench.select("Survey", 1, "MD")
    bench.paste("".join("\t".join(map(str, row)) + "\r\n" for row in rows))
    expect(bench.page.get_by_text("200 stations")).to_be_visible()
    assert bench.draft()["well"]["trajectory"] == survey(*rows)
    radius = 80 / math.radians(1)
    deepest = bench.figure("Vertical section")["path"]["y"][-1]
    assert deepest == pytest.approx(radius * math.sin(math.radians(49.75)))

    rows[149][1] = "3O"
    bench.paste("\r\n".join("\t".join(map(str, row)) for row in rows))
    bench.activate(bench.page.get_by_role("button", name="Row 150, Inclination: “3O” is not"))
    expect(bench.cell("Survey", 150, "Inclination")).to_have_attribute("aria-invalid", "true")


MILL = "Wall (mm)\n13.8\n13.9\n14.1\n13.7\n14.0\n13.95\n"
# Where each importer's file is dropped, and a part of the draft that it must change.
DROPS = {
    "header": ("well", "Datum and water depth", "datum_elevation"),
    "temperatures": ("well", None, "temperature"),
    "survey": ("well/survey", None, "trajectory"),
    "pressures": ("well/pressures", None, "pore_pressure"),
    "leak-offs": ("well/pressures", "Leak-off tests", "fracture_pressure"),
    "mud-weights": ("strings", "Mud weights", "strings"),
    "measurements": ("strings", "Mill measurements", "strings"),
    "pipes": ("risk/cheaper", None, "settings"),
    "casing": ("strings", None, "strings"),
    "well": ("wells", None, "strings"),
}


def test_every_importer_takes_a_dropped_file(bench):
    page = bench.page
    assert {*DROPS, "failures", "wall-log", "field"} == set(KINDS)
    bench.open(before := one_string())
    for kind, (place, holds, part) in DROPS.items():
        bench.go(place)
        bench.drop(f"{kind}.csv", MILL if kind == "measurements" else KINDS[kind].example)
        if holds:
            bench.choose("It holds", holds)
        bench.press("Use", bench.dialog)
        expect(bench.dialog).to_have_count(0)
        old, new = ((each | each["well"]).get(part) for each in (before, bench.draft()))
        assert new not in (None, old), kind
        bench.press("Undo")
        assert bench.draft() == before
    bench.go("portfolios")
    bench.draw_plots()
    bench.drop("failures.csv", "Age (months),Status\n20,failed\n35,failed\n60,failed\n", ".drop")
    bench.press("Use", bench.dialog)
    expect(page.get_by_role("group", name="Fit of failures.csv")).to_contain_text("Shape")
    assert bench.figure("Weibull plot")["observed"]["x"] == [20, 35, 60]


PROGRAMME = (
    "Name\tOD (in)\tWeight (lb/ft)\tGrade\tShoe (m)\tMud (sg)\n"
    "surface\t13,375\t68\tK55\t900\t1,15\nproduction\t9,625\t47\tL80\t2500,5\t1,4\n"
)


def in_every_form():
    """A well that shows each kind of grid, those of generated forms too."""
    request = one_string()
    string, well = request["well"]["strings"][0], request["well"]
    string["doglegs"] = [{"top": 100, "bottom": 200, "dogleg": 2}]
    string["installation"]["displacement"] = [{"bottom": 3000, "density": 1100}]
    well["temperature"] = [{"depth": {"tvd": 0}, "temperature": 10}]
    request["variables"] = {
        name: {"distribution": "normal", "mean": 1, "std": 0.1} for name in "ab"
    }
    request["correlations"] = [{"a": "a", "b": "b", "rho": 0.1}]
    return request | {"settings": {"selection": {"candidates": []}}}


# By screen and grid: a table, with the grid's own headings where it has none, and what it becomes.
PASTES = {
    "well": {
        "Undisturbed temperature": ("0\t4,5\n3000\t110", "well/temperature/0/temperature", 4.5)
    },
    "well/survey": {"Survey": ("0\t0\t0\n3100,5\t20\t45", "well/trajectory/1/md", 3100.5)},
    "well/pressures": {
        "Pore pressure": ("0\t1030\n3000\t1250,5", "well/pore_pressure/1/density", 1250.5),
        "Fracture pressure": ("0\t1500\n3000\t1900,5", "well/fracture_pressure/1/density", 1900.5),
    },
    "strings": {
        "Sections of casing": ("2999,5\t244,475\t69,94\tP110", "sections/0/bottom", 2999.5),
        "Doglegs": ("10\t20\t1,5\n30\t40\t2,25", "doglegs/1/dogleg", 2.25),
        "Displacement": (
            "Density (sg)\tBottom\n1,05\t3000",
            "installation/displacement/0/density",
            "1.05 sg",
        ),
        "Strings": ("casing\tcasing\t244,475\t311,15\t\t2900,5", "sections/0/bottom", 2900.5),
    },
    "risk/cheaper": {
        "Inventory": (
            "244,475\t69,94\tL80\t\t\t120,5",
            "settings/selection/candidates/0/cost",
            120.5,
        )
    },
    "risk/variables": {"Correlations": ("a\tb\t0,25", "correlations/0/rho", 0.25)},
}


def value_at(draft, place):
    node = draft if place.partition("/")[0] in draft else draft["well"]["strings"][0]
    for key in place.split("/"):
        node = node[int(key) if key.isdigit() else key]
    return node


def test_every_grid_takes_a_table_in_its_own_headings_and_with_decimal_commas(empty):
    bench, page = empty, empty.page
    bench.open(in_every_form())
    for place, grids in PASTES.items():
        bench.go(place)
        expect(page.get_by_role("grid")).to_have_count(len(grids))
        for label, (rows, where, wanted) in grids.items():
            bench.grid(label).locator("[data-column='0']").first.click(position={"x": 6, "y": 9})
            titles = bench.grid(label).get_by_role("columnheader").all_inner_texts()[1:]
            own = "\t".join(titles[: rows.partition("\n")[0].count("\t") + 1])
            bench.paste(rows if "(" in rows else f"{own}\n{rows}")
            expect(bench.dialog.get_by_role("group", name="Preview")).to_be_visible()
            bench.press("Use", bench.dialog)
            expect(bench.dialog).to_have_count(0)
            assert value_at(bench.draft(), where) == wanted, label
    well = bench.draft()["well"]
    assert (len(well["trajectory"]), len(well["strings"][0]["load_cases"])) == (2, 2)


def test_a_table_in_other_headings_is_previewed_and_never_becomes_a_row(empty):
    bench, page = empty, empty.page
    bench.press("New land well")
    bench.step("strings")
    bench.select("Strings", 1, "Name")
    bench.paste(PROGRAMME)
    expect(bench.dialog).to_contain_text("Import the paste")
    bench.press("Use", bench.dialog)
    expect(bench.cell("Strings", 2, "Shoe")).to_have_text("2,500.5")
    expect(bench.cell("Strings", 1, "OD")).to_have_text("13 3/8")

    bench.select("Sections of surface", 1, "Bottom")
    bench.paste("To (ft)\tSteel\tSupplier\n1000\tP110\tany")
    expect(bench.dialog.get_by_role("button", name="Use")).to_be_disabled()
    bench.choose("Column for To (ft)", "Bottom (m)")
    bench.choose("Column for Steel", "Grade")
    expect(bench.dialog).to_contain_text("“Supplier” is left out.")
    assert bench.barriers() == []
    bench.press("Use", bench.dialog)
    expect(bench.cell("Strings", 1, "Shoe")).to_have_text("304.8")
    expect(bench.cell("Sections", 1, "Grade")).to_have_text("P110")

    bench.select("Strings", 1, "Name")
    bench.paste("Name;Shoe (m)\nproduction;2400")
    expect(bench.dialog).to_contain_text("“surface” is not in the paste, so it goes")
    bench.press("Cancel", bench.dialog)

    bench.choose("Units", METRIC)
    bench.select("Strings", 2, "OD")
    bench.type("10 3/4")
    expect(bench.cell("Strings", 2, "OD (mm)")).to_have_text("273.05")

    bench.step("well", "Pore and fracture")
    bench.select("Fracture pressure", 1, "TVD")
    bench.paste("TVD (m)\tPressure (bar)\n0\t0\n3000\t540,5")
    bench.press("Use", bench.dialog)
    expect(bench.cell("Fracture pressure", 2, "Pressure (MPa)")).to_have_text("54.05")
    assert "pore_pressure" not in bench.draft()["well"]

    bench.tab("Survey")
    bench.upload("Import…", "survey.csv", "one,two,three\n0,0,0\n100,1,2\n")
    expect(bench.dialog.get_by_role("alert")).to_be_visible()
    expect(bench.dialog.get_by_role("alert")).not_to_contain_text(re.compile("=|/query"))
    page.keyboard.press("Escape")
    bench.choose("Units", MIXED)


def test_a_programme_without_tops_keeps_a_subsea_wellhead(bench):
    bench.press("New subsea well")
    bench.go("strings")
    rows = ["Type,OD (in),Shoe (m),Weight (lb/ft),Grade", "casing,13.375,2000,72,N80"]
    bench.drop("programme.csv", "\n".join([*rows, "casing,9.625,3200,53.5,P110"]))
    expect(bench.dialog).to_contain_text("start at this well’s subsea wellhead")
    bench.press("Use", bench.dialog)
    expect(bench.dialog).to_have_count(0)
    well = bench.draft()["well"]
    mudline = well["datum_elevation"] + well["water_depth"]
    assert [string["top"] for string in well["strings"]] == [mudline] * 2
