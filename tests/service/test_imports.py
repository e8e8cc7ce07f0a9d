import io
import json
import zipfile

import openpyxl
import pytest

import wellmargin
from service import examples
from tests.service.requests import SMALL
from tests.survey_files import SHEET, text, xlsx
from wellmargin.importers import KINDS


def send(stack, kind, content, **query):
    return stack.client.post(
        f"/v1/imports/{kind}", content=content, params={"units": "metric"} | query
    ).json()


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


@pytest.mark.parametrize("kind", KINDS)
def test_each_route_gives_pythons_answer(embedded, kind):
    content = KINDS[kind].example.encode()
    answer = send(embedded, kind, content)
    expected = json.dumps(wellmargin.import_file(kind, content, units="metric"))
    assert answer == json.loads(expected.replace("file 1", "the file"))


def test_a_misspelt_parameter_is_pointed_out(embedded):
    assert "'bad_row'" in send(embedded, "survey", text(), bad_row="skip")["warnings"][0]


def test_wells_and_results_download_as_workbooks(embedded):
    client, check = embedded.client, examples.load("hpht-tubing-check")
    record = {"name": "A-1", "units": "field", "well": check["well"]}
    stored = client.post("/v1/wells", json=record).json()["id"]
    for document, reply in (
        (check, client.post("/v1/exports/well", json=check)),
        (record, client.get(f"/v1/wells/{stored}/workbook")),
    ):
        assert send(embedded, "well", reply.content, units="field")["document"] == document
    job = embedded.finished(embedded.submit(SMALL))["id"]
    for reply in (
        client.post("/v1/designs/check/workbook", json=check),
        client.get(f"/v1/jobs/{job}/workbook"),
    ):
        assert reply.headers["content-disposition"].endswith('.xlsx"')
        assert (
            openpyxl.load_workbook(io.BytesIO(reply.content), read_only=True).sheetnames[0]
            == "Result"
        )
    assert client.post("/v1/exports/well", json={"well": {}}).status_code == 422


def test_a_document_is_converted_or_its_unknown_number_is_named(embedded):
    def converted(string):
        draft = {"units": "field", "well": {"strings": [string]}}
        return embedded.client.post("/v1/conversions?units=metric", json=draft).json()

    document = {"units": "metric", "well": {"strings": [{"top": 304.8}]}}
    assert converted({"top": 1_000}) == {"document": document, "warnings": []}
    assert converted({"shoe": 1_000})["errors"][0]["pointer"] == "/well/strings/0/shoe"
