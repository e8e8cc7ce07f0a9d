import io
import random

import openpyxl
import pytest

import wellmargin
from service import examples
from tests.builders import refusal
from wellmargin.importers.formats.sheets import read_sheets

CHECK = examples.load("subsea-well-check")


def back(content, units="metric"):
    return wellmargin.import_file("well", content, units=units)


def edited(document, change):
    book = openpyxl.load_workbook(io.BytesIO(wellmargin.well_workbook(document)))
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def cell_under(sheet, heading, row=3):
    return sheet.cell(row, [each.value for each in sheet[2]].index(heading) + 1)


@pytest.mark.parametrize("name", ["subsea-well-check", "north-sea-well-ranking", "casing-lifetime"])
def test_an_exported_well_imports_unchanged(name):
    document = examples.load(name)
    answer = back(wellmargin.well_workbook(document), document["units"])
    assert (answer["document"], answer["missing"]) == (document, [])


ODD = [
    *(
        "=1+1",
        "+x",
        "@a",
        "007",
        "1e3",
        "TRUE",
        " padded ",
        "",
        "a\nb",
        "_x0041_",
        "'q",
        "é😀",
        "<r>x</r>",
    ),
    *(0.1 + 0.2, 1e-300, -0.0, 2**63, 7, True, False, None, [], {}, [1, 2], [[{"a": 1}]], [{}]),
]
KEYS = ["name", "top", "md", "od", "type", "sections", "a b", "a/b", "x (m)", "#", "*", "0"]


def anything(rng, depth):
    if depth == 0 or (form := rng.random()) < 0.45:
        return rng.choice(ODD)
    keys = rng.sample(KEYS[: rng.choice((7, 7, 7, 12))], rng.randint(1, 4))
    objects = [{key: anything(rng, depth - 1) for key in keys} for _ in range(rng.randint(1, 3))]
    return objects if form < 0.8 else objects[0]


@pytest.mark.parametrize("seed", range(4))
def test_any_json_in_a_well_comes_back(seed):
    rng = random.Random(seed)
    well = {"strings": [{"name": each, "top": each, "sections": anything(rng, 2)} for each in ODD]}
    document = {"units": "metric", "well": well}
    assert back(wellmargin.well_workbook(document))["document"] == document


def test_headings_have_units_only_where_numbers_do():
    normal = {"distribution": "normal", "mean": 80_000, "cov": 0.1}
    section = {"bottom": {"tvd": 900}, "wear": 0.1, "pipe": {"od": 7, "yield_strength": normal}}
    well = {"water_depth": 90, "strings": [{"name": "a", "sections": [section]}]}
    sheets = read_sheets(wellmargin.well_workbook({"units": "field", "well": well}))
    assert ["well/water_depth (ft)", 90] in sheets["Well"]
    assert sheets["Sections"][1] == [
        *("Part of #", "bottom/tvd (ft)", "wear", "pipe/od (in)"),
        *(f"pipe/yield_strength/{each}" for each in ("distribution", "mean (psi)", "cov")),
    ]


def test_an_edited_workbook_is_read_by_its_headings():
    def change(book):
        for sheet, row in (("Well", 1), ("Well", 3), ("Strings", 1)):
            book[sheet].insert_rows(row)
            book[sheet].cell(row, 1, "Checked on Monday")
        cell_under(book["Sections"], "bottom (m)").value = "1234.5"
        cell_under(book["Trajectory"], "md (m)", 2).value = "md (ft)"

    well = back(edited(CHECK, change))["document"]["well"]
    assert well["strings"][0]["sections"][0]["bottom"] == 1234.5
    assert well["trajectory"][-1]["md"] == f"{CHECK['well']['trajectory'][-1]['md']} ft"


@pytest.mark.parametrize(
    ("cell", "value", "said"), [("A3", "nobody", "is no #"), ("AZ3", 5, "no field as its heading")]
)
def test_a_cell_that_belongs_nowhere_is_refused(cell, value, said):
    content = edited(CHECK, lambda book: book["Sections"].__setitem__(cell, value))
    assert said in refusal(back, content)["detail"]


def test_a_results_workbook_has_its_tables_and_keeps_text_as_text():
    request = examples.load("hpht-tubing-check")
    request["well"]["strings"][0]["name"] = name = '=HYPERLINK("x")'
    request["well"]["strings"][0]["load_cases"][0]["name"] = "<r><&</r>"
    result = wellmargin.check_design(request)
    for content in (wellmargin.result_workbook(result), wellmargin.well_workbook(request)):
        book = openpyxl.load_workbook(io.BytesIO(content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
        assert "f" not in {cell.data_type for cell in cells}
    sheet = openpyxl.load_workbook(io.BytesIO(wellmargin.result_workbook(result)))["Profiles"]
    inside = next(each.value for each in sheet[2] if each.value.lower().startswith("internal"))
    first = result["strings"][0]["load_cases"][0]["profile"]["internal_pressure"][0]
    assert (inside.endswith("(psi)"), cell_under(sheet, inside).value) == (True, first)
