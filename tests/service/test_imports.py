import io
import math
import zipfile

import openpyxl
import pytest
import xlwt

ROWS = [(0, 0, 0), (1000.5, 0, 45), (1500.5, 30, 45), (2500.5, 30, 45)]
TVD = 1000.5 + 500 / math.radians(30) * 0.5 + 1000 * math.cos(math.radians(30))


def text(header="MD (m),Inc,Azi", separator=",", number=str, before="", after="", between="\n"):
    return (
        before
        + between.join([header, *(separator.join(map(number, row)) for row in ROWS)])
        + "\n"
        + after
    )


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("survey")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(data := io.BytesIO())
    return data.getvalue()


SHEET = [["Well A-1"], [], ["MD", "Inc", "Azi"], ["m", "deg", "deg"], *ROWS]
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


def send(stack, kind, content, **query):
    return stack.client.post(
        f"/v1/imports/{kind}", content=content, params={"units": "metric"} | query
    ).json()


@pytest.mark.parametrize("name", SAME_SURVEY)
def test_a_messy_file_reads_like_a_clean_one(embedded, name):
    answer = send(embedded, "survey", SAME_SURVEY[name])
    assert [tuple(station.values()) for station in answer["trajectory"]] == ROWS
    assert answer["stations"][-1]["tvd"] == pytest.approx(TVD, abs=1e-3)
    assert (answer["read"]["rows"], answer["read"]["columns"]["md"]["unit"]) == (4, "m")


@pytest.mark.parametrize(
    ("content", "parameter", "setting"),
    [
        (text("MD,Inc,Azi"), "depth_unit", "m"),
        (xlsx(plan=SHEET, actual=SHEET), "sheet", "actual"),
        ("MD (m);Inc;Azi\n0;0;0\n1.500;0;0\n", "decimal", "comma"),
        (text("Teufe (m),Inc,Azi"), "column", "md:Teufe"),
        ("MD (m),MD (ft),Inc,Azi\n0,0,0,0\n100,328,0,0\n", "column", "md:MD (m)"),
    ],
    ids=["unit", "sheet", "decimal", "unknown name", "two depths"],
)
def test_an_ambiguous_file_names_the_parameter_that_settles_it(
    embedded, content, parameter, setting
):
    (fault,) = send(embedded, "survey", content)["errors"]
    assert fault["pointer"] == f"/query/{parameter}"
    assert parameter in fault["detail"]
    assert send(embedded, "survey", content, **{parameter: setting})["stations"]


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
def test_a_bad_row_is_an_error_with_its_number_even_at_the_end(embedded, bad, row):
    lines = text().splitlines()
    lines.insert(row - 1, bad.replace("2000", "3000") if row == 6 else bad)
    assert send(embedded, "survey", "\n".join(lines))["errors"][0]["pointer"] == f"/rows/{row}"


def test_text_inside_the_table_is_not_skipped(embedded):
    assert (
        send(embedded, "survey", text().replace("1500.5", "tool failed here\n1500.5"))["errors"][0][
            "pointer"
        ]
        == "/rows/4"
    )


def test_a_unit_that_contradicts_the_file_is_refused(embedded):
    assert (
        send(embedded, "survey", text(), depth_unit="ft")["errors"][0]["pointer"]
        == "/query/depth_unit"
    )


def test_the_files_own_tvd_is_checked(embedded):
    for tvd, warnings in ((1000, 0), (975, 1)):
        answer = send(embedded, "survey", f"MD (ft),Inc,Azi,TVD\n0,0,0,0\n1000,0,0,{tvd}\n")
        assert (answer["stations"][-1]["tvd"], len(answer["warnings"])) == (304.8, warnings)


def test_workbooks_that_unpack_or_spread_too_far_are_refused(embedded):
    with zipfile.ZipFile(
        bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101 * 2**20))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(sparse := io.BytesIO())
    for content, cause in (
        (bomb.getvalue(), "unpack"),
        (sparse.getvalue(), "cells"),
        (b"PK\x03\x04 cut short", "damaged"),
    ):
        assert cause in send(embedded, "survey", content)["detail"]


def test_pore_and_fracture_profiles(embedded):
    answer = send(
        embedded,
        "pressures",
        "Depth (ft),Pore pressure (psi),Frac gradient "
        "(sg)\n1000,1000,1.4\n2000,,1.5\n3000,2000,1.6\n",
        depth_reference="tvd",
    )
    assert answer["pore_pressure"] == [
        {"depth": {"tvd": 304.8}, "pressure": pytest.approx(6.894757)},
        {"depth": {"tvd": 914.4}, "pressure": pytest.approx(13.789515)},
    ]
    assert [row["density"] for row in answer["fracture_pressure"]] == [1400, 1500, 1600]
    unsure = send(embedded, "pressures", "Depth (m),Pore (bar)\n1,1\n2,2\n")
    assert unsure["errors"][0]["pointer"] == "/query/depth_reference"


@pytest.mark.parametrize("title", ["sep=,", "Pore pressure\nRig,7", "TVD,Pressures,"])
def test_a_title_does_not_pass_for_part_of_the_header(embedded, title):
    table = "TVD (m),Pore (sg),Fracture （sg）\n0,1.03,1.3\n３000,1.5,1.9\n"
    answer = send(embedded, "pressures", f"{title}\n{table}")
    assert answer["fracture_pressure"][-1] == {"depth": {"tvd": 3000}, "density": 1900}


def test_an_inventory_with_prices_goes_into_ratings(embedded):
    content = "Size (in);Weight (lb/ft);Grade;Thread;Price (EUR/ft)\n"
    content += '9 5/8;47;L-80;BTC;30,48\n"9-5/8";53,5;P110;Maker X;€ 61\n'
    answer = send(embedded, "pipes", content)
    assert [pipe["cost"] for pipe in answer["pipes"]] == pytest.approx([100, 61 / 0.3048])
    assert "Maker X" in answer["warnings"][0]
    rated = embedded.client.post(
        "/v1/ratings", json={"units": "metric", "pipes": answer["pipes"]}
    ).json()
    assert [each["wall"] for each in rated["ratings"]] == pytest.approx(
        [0.472 * 25.4, 0.545 * 25.4]
    )
    assert (
        send(embedded, "pipes", content.replace("L-80", "L8O"))["errors"][0]["pointer"] == "/rows/2"
    )
    assert (
        send(embedded, "pipes", content.replace(" (EUR/ft)", ""))["errors"][0]["pointer"]
        == "/query/cost_per"
    )


def test_mill_measurements(embedded):
    answer = send(
        embedded,
        "measurements",
        "Joint,Wall (in),Yield (ksi),Ovality (%)\n1,0.5,87,0.2\n2,0.48,,0.3\n",
        units="field",
    )
    assert answer["measurements"] == [
        {"wall": 0.5, "yield_strength": 87_000, "ovality": 0.2},
        {"wall": 0.48, "ovality": 0.3},
    ]


@pytest.mark.parametrize(
    "status",
    ["Status\nA,2,failed\nB,10,running", "Failed\nA,2,1\nB,10,0", "Censored\nA,2,no\nB,10,yes"],
)
def test_failure_records(embedded, status):
    answer = send(embedded, "failures", f"Well,Age (years),{status}\n")
    assert (answer["failures"], answer["censored"]) == (
        [{"time": 24, "count": 1}],
        [{"time": 120, "count": 1}],
    )
