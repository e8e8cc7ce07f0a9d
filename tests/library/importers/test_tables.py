"""What all imports share: headers, headings, rows and the account of both."""

import re

import pytest

import wellmargin
from tests.builders import refusal
from tests.survey_files import ROWS, SHEET, TVD, german, text, xls, xlsx
from tests.well_files import read, reasons, stations, survey

SAME_SURVEY = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text("MD (m)\tInc\tAzi", "\t").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "legacy code page": text("MD [m],Inc [°],Azi [°]", before="Brønn\n").encode("cp1252"),
    "dos code page": text("MD [m],Inc [°],Azi [°]").encode("cp850"),
    "semicolons and decimal commas": text("MD (m);Inc;Azi", ";", german),
    "quoted thousands": text(number=lambda value: f'"{value:,}"'),
    "spaced thousands": text(
        "MD (m);Inc;Azi", ";", lambda value: f"{value:,}".replace(",", "\u00a0")
    ),
    "title, blank rows and footer": text(
        before="Survey of A-1\nRig: 7,,\n\n",
        between="\r\n,,\r\n",
        after="\nPrinted on 3 May 2024\n",
    ),
    "unit row": text("Measured Depth,DEVI,AZIM\n(m),(deg),(deg)"),
    "unit in the name": text("DEPTH_m,Inclination_deg,Azimuth deg"),
    "datum after the unit": text("MD (m RKB),Incl.,Azim."),
    "header over two rows": text("Measured,,\nDepth (m),Inc,Azi"),
    "extra columns": "Note,Azi,MD (m),Inc\n" + "".join(f"x,{a},{md},{i}\n" for md, i, a in ROWS),
    "fixed width": text(
        "Measured Depth (m)   Inc (deg)   Azi (deg)\n" + "-" * 40,
        "",
        lambda v: f"{v:>14}",
        after="End of 4 stations\n",
    ),
    "single spaces": text("MD [m] INC AZI", " "),
    "repeated header": text().replace("1500.5", "MD (m),Inc,Azi\n1500.5"),
    "unit after a stroke": text("MD/m,Inc/°,Azi/° (grid)"),
    "unit in a title": text("MD,Inc,Azi", before="Depths are in metres\n"),
    "three lines": text("Measured,Hole,\nDepth,Angle,Azimuth\n(m),(°),(°)"),
    "a length named like an angle": text("MD (m),Drift,Azi,Deviation (m)"),
    "ragged tabs": text("MD (m)\t\tInc\t\tAzi", "\t"),
    "an empty column of remarks": text("MD(m) Inc Azi Remarks", " "),
    "a remark after the numbers": text("MD(m) Inc Azi", " ").replace(
        "30 45\n2", "30 45 end of build\n2"
    ),
    "a remark between stations": text().replace("1500.5", "tool failed here\n1500.5"),
    "a deeper table below": text(after="\nShoe (m),OD (in),Weight\n3000,9.625,47\n"),
    "a table of tops below": text(after="\nName,MD,TVD\nChalk,900,880\n"),
    "a total": "Note,MD (m),Inc,Azi\n"
    + "".join(f"Total depth,{d},{i},{a}\n" for d, i, a in ROWS)
    + "Total,5001.5,60,135\n",
    "from the bottom up": "MD (m),Inc,Azi\n" + "".join(f"{d},{i},{a}\n" for d, i, a in ROWS[::-1]),
    "xlsx with a cover sheet": xlsx(cover=[["Report"]], survey=SHEET),
    "xls": xls(SHEET),
}


@pytest.mark.parametrize("name", SAME_SURVEY)
def test_a_messy_file_reads_like_a_clean_one(name):
    answer = survey(SAME_SURVEY[name])
    assert stations(answer) == ROWS
    assert answer["stations"][-1]["tvd"] == pytest.approx(TVD, abs=1e-3)
    assert (answer["read"]["rows"], answer["read"]["columns"]["md"]["unit"]) == (4, "m")


@pytest.mark.parametrize(
    "bad",
    [
        "2000,abc,45",
        "2000,30",
        ",30,45",
        "TD,30,45",
        "900,30,45",
        "2000,-999.25,45",
        "2000,5,30,45",
        "2O00,30,45",
        "#N/A,#N/A,#N/A",
    ],
)
@pytest.mark.parametrize("row", [5, 6])
def test_a_bad_row_is_an_error_with_its_number_even_at_the_end(bad, row):
    lines = text().splitlines()
    lines.insert(row - 1, bad.replace("2000", "3000") if row == 6 else bad)
    assert refusal(survey, "\n".join(lines))["pointer"] == f"/rows/{row}"


def test_one_odd_row_is_offered_to_be_skipped_and_then_listed():
    # The slip is in the deep row, not in the two that follow it.
    slipped = text().replace("1000.5,", "10000.5,")
    with pytest.raises(wellmargin.InputError) as caught:
        survey(slipped)
    assert [each["pointer"] for each in caught.value.faults] == ["/rows/3", "/query/bad_rows"]
    answer = survey(slipped, bad_rows="skip")
    assert (stations(answer), list(reasons(answer))) == ([ROWS[0], *ROWS[2:]], [3])
    assert "row 3" in answer["warnings"][0]


@pytest.mark.parametrize(
    ("content", "pointer", "said"),
    [
        (text("Depth (m TVD),Inc,Azi"), "/query/column", "vertical"),
        (text("Vertical,,\nDepth (m),Inc,Azi"), "/query/column", "vertical"),
        (text("MD,Inc,Azi\nmTVD,deg,deg"), "/query/column", "vertical"),
        (text("MD (m),Deviation (ft),Azi"), "/query/column", "'ft' is not a unit of angle"),
        (text("MD (m),Inc,Closure azimuth"), "/query/column", "closure"),
        (text("MD (fathoms),Inc,Azi"), "/query/column", "'fathoms' is not understood"),
        (text("Depth below platform (m),Inc,Azi"), "/query/column", "'platform'"),
        (text("Depth below platform (m)\tInc\tAzi", "\t"), "/query/column", "'platform'"),
        (text("MD (mMSL),Inc,Azi"), "/query/datum_elevation", "sea level"),
        (text(before="All depths below sea level\n"), "/query/datum_elevation", "sea level"),
        (text(before="Datum: MSL\n"), "/query/depth_datum", "Datum: MSL"),
        (text().replace("2500.5", "ft,deg,deg\n8200"), "/rows/5", "units change"),
        (text(after="0,0,0\n500,5,5\n3000,5,5\n"), "/rows/6", "start again"),
        (text() + text("MD (ft),Inc,Azi"), "/query/table", "2 is rows 7 to 10"),
        ("MD (m),Inc,Azi\n", "/query/column", "no rows"),
        ("\n", "", "empty"),
        (b"%PDF-1.7", "", "PDF"),
    ],
)
def test_what_is_not_understood_is_asked_about_even_when_skipping(content, pointer, said):
    fault = refusal(survey, content, bad_rows="skip")
    assert (fault["pointer"], said in fault["detail"]) == (pointer, True), fault


def test_the_answer_accounts_for_every_column_and_row():
    answer = survey("Note,MD (1000 ft),Inc,Azi,Deviation (m)|a,0,0,0,0|# 1|b,2,0,0,0|Checked,,,,")
    assert answer["stations"][-1]["md"] == 609.6
    depth = {"heading": "MD (1000 ft)", "unit": "1000 ft", "position": 2}
    assert answer["read"]["columns"]["md"] == depth | {"reference": "md", "datum": "datum"}
    left_out = {each["heading"]: each["reason"] for each in answer["read"]["left_out_columns"]}
    assert (list(left_out), "'m' is not a unit" in left_out["Deviation (m)"]) == (
        ["Note", "Deviation (m)"],
        True,
    )
    assert reasons(answer) == {3: "a comment", 5: "text, not data"}
    assert answer["read"]["ignored_rows"] == [3, 5]


@pytest.mark.parametrize(("header", "separator"), [("", ","), ("", "  "), ("a,b,c", ",")])
def test_columns_can_be_named_by_position(header, separator):
    places = ["md:1", "inclination:2", "azimuth:3"]
    assert stations(survey(text(header, separator), column=places, depth_unit="m")) == ROWS


TWO_WELLS = {
    "titles": text(before="Well: A\n") + "\nWell: B\nMD (m),Inc,Azi\n0,0,0\n70,0,0\n",
    "a title alone": text(before="Well: A\n") + "Well: B\n0,0,0\n70,0,0\n",
    "a column": "Well,MD (m),Inc,Azi|B,0,0,0|A,0,0,0|,900,0,0|B,70,0,0",
}


@pytest.mark.parametrize("layout", TWO_WELLS)
def test_of_several_wells_one_is_asked_for(layout):
    fault = refusal(survey, TWO_WELLS[layout])
    assert (fault["pointer"], "'A'" in fault["detail"]) == ("/query/well", True)
    answer = survey(TWO_WELLS[layout], well="b")
    assert (answer["well_name"], stations(answer)) == ("B", [(0, 0, 0), (70, 0, 0)])


def test_a_unit_that_contradicts_the_file_is_refused():
    assert refusal(survey, text(), depth_unit="ft")["pointer"] == "/query/depth_unit"


def test_the_files_own_tvd_is_checked():
    for tvd, warnings in ((1000, 0), (975, 1)):
        answer = survey(f"MD (ft),Inc,Azi,TVD\n0,0,0,0\n1000,0,0,{tvd}\n")
        assert (answer["stations"][-1]["tvd"], len(answer["warnings"])) == (304.8, warnings)


@pytest.mark.parametrize("title", ["sep=,", "Pore pressure\nRig,7", "TVD,Pressures,"])
def test_a_title_does_not_pass_for_part_of_the_header(title):
    table = "TVD (m),Pore (sg),Fracture （sg）\n0,1.03,1.3\n３000,1.5,1.9\n"
    answer = read("pressures", f"{title}\n{table}")
    assert answer["fracture_pressure"][-1] == {"depth": {"tvd": 3000}, "density": 1900}


@pytest.mark.parametrize(
    ("kind", "content", "option", "more"),
    [
        ("survey", "MD,Inc,Azi|0,0,0", "depth_unit", {}),
        ("survey", "Teufe (m),Inc,Azi|0,0,0", "column", {"field": "md"}),
        ("survey", "MD (m),Inc|0,0", "column", {"field": "azimuth"}),
        ("survey", "MD (m),MD (ft),Inc,Azi|0,0,0,0", "column", {"field": "md"}),
        ("survey", "Well,MD (m),Inc,Azi|A,0,0,0|B,0,0,0", "well", {"choices": ["A", "B"]}),
        ("survey", "MD (m),Inc,Azi|0,0,0|9,x,0", "bad_rows", {}),
        ("survey", "nothing", "column", {}),
        ("pressures", "Depth (m),Pore (sg)|0,1", "depth_reference", {}),
        ("pressures", "TVDSS (m),Pore (bar)|0,1", "datum_elevation", {}),
        ("wall-log", "MD (m),Max ID (in)|0,6", "od", {}),
        ("pipes", "OD (in),Weight (ppf),Grade,Price|7,29,L80,5", "cost_per", {}),
        ("failures", "Age (years),Censor|5,1|6,0", "flag_means", {}),
    ],
)
def test_a_refusal_has_a_plain_sentence_and_its_option_as_data(kind, content, option, more):
    with pytest.raises(wellmargin.InputError) as caught:
        read(kind, content)
    fault = caught.value.faults[-1]
    assert fault["pointer"] == f"/query/{option}" and more.items() <= fault.items()
    assert re.fullmatch(r"[^a-z][^=_]*\.", fault["plain"]) and " set " not in fault["plain"]
