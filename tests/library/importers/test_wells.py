import pytest
from wellmargin.importers.table import Options
from wellmargin.importers.wells import import_pressures, import_survey

from tests.builders import refusal
from tests.survey_files import ROWS, SHEET, TVD, german, text, xls, xlsx
from wellmargin.quantities.units import Units

METRIC = Units("metric")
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
    "xlsx with a cover sheet": xlsx(cover=[["Report"]], survey=SHEET),
    "xls": xls(SHEET),
}


def survey(content, depth_unit=None):
    data = content.encode() if isinstance(content, str) else content
    return import_survey(data, Options(), METRIC, depth_unit, None)


@pytest.mark.parametrize("name", SAME_SURVEY)
def test_a_messy_file_reads_like_a_clean_one(name):
    answer = survey(SAME_SURVEY[name])
    assert [tuple(station.values()) for station in answer["trajectory"]] == ROWS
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


def test_text_inside_the_table_is_not_skipped():
    assert (
        refusal(survey, text().replace("1500.5", "tool failed here\n1500.5"))["pointer"]
        == "/rows/4"
    )


def test_a_unit_that_contradicts_the_file_is_refused():
    assert refusal(survey, text(), depth_unit="ft")["pointer"] == "/query/depth_unit"


def test_the_files_own_tvd_is_checked():
    for tvd, warnings in ((1000, 0), (975, 1)):
        answer = survey(f"MD (ft),Inc,Azi,TVD\n0,0,0,0\n1000,0,0,{tvd}\n")
        assert (answer["stations"][-1]["tvd"], len(answer["warnings"])) == (304.8, warnings)


@pytest.mark.parametrize("title", ["sep=,", "Pore pressure\nRig,7", "TVD,Pressures,"])
def test_a_title_does_not_pass_for_part_of_the_header(title):
    table = "TVD (m),Pore (sg),Fracture （sg）\n0,1.03,1.3\n３000,1.5,1.9\n"
    answer = import_pressures(f"{title}\n{table}".encode(), Options(), METRIC, None, None, None)
    assert answer["fracture_pressure"][-1] == {"depth": {"tvd": 3000}, "density": 1900}
