"""Casing programmes, and whole wells from several files."""

import io
import json
import zipfile

import pytest

import wellmargin
from tests.builders import refusal
from tests.survey_files import ROWS, SHEET, text, xlsx
from tests.well_files import edm, read, reasons, witsml_geometry

NORWEGIAN = (
    "wlbName,wlbCasingType,wlbCasingDiameter,wlbCasingDepth,wlbHoleDiameter,wlbHoleDepth,"
    "wlbLotMudDencity,wlbFormationTestType\n"
    "1/2-1,LINER,7,2400,8 1/2,2410,1.9,LOT\n"
    "1/2-2,CONDUCTOR,30,140,36,140,0,LOT\n"
    "1/2-1,SURF.COND., 13 3/8,900,17 1/2,910,1.5,LOT\n"
    "1/2-1,OPEN HOLE,,2500,6,2500,0,LOT\n"
    "1/2-1,INTERM., 9 5/8,1800,12 1/4,1810,0.00,LOT\n"
)


def outline(strings):
    return [
        (each["type"], each.get("top"), [(s["bottom"], s["pipe"]["od"]) for s in each["sections"]])
        for each in strings
    ]


def pointers(entries):
    return [each["pointer"].removeprefix("/well/") for each in entries]


def test_the_norwegian_directorates_casing_table():
    answer = read("casing", NORWEGIAN, well="1/2-1")
    assert outline(answer["strings"]) == [
        ("casing", None, [(900, 339.725)]),
        ("casing", None, [(1800, 244.475)]),
        ("liner", None, [(2400, 177.8)]),
    ]
    assert answer["strings"][0]["hole_diameter"] == 444.5
    assert answer["fracture_pressure"] == [
        {"depth": 900, "density": 1500},
        {"depth": 2400, "density": 1900},
    ]
    assert reasons(answer) == {3: "another well", 5: "open hole, not casing"}


@pytest.mark.parametrize("version", [1, 2])
def test_pipe_that_could_not_pass_through_the_pipe_above_hangs_from_it(version):
    sections = [
        ("casing", 600, 2600, 9.625, 8.535),
        ("riser", 0, 20, 22, 20),
        ("casing", 20, 600, 10.75, 9.66),
        ("casing", 2600, 3000, 7, 6.184),
    ]
    answer = read("casing", witsml_geometry(version, sections))
    assert outline(answer["strings"]) == [
        ("casing", 20, [(600, 273.05), (2600, 244.475)]),
        ("casing", 2600, [(3000, 177.8)]),
    ]
    assert answer["strings"][0]["sections"][1]["pipe"]["wall"] == pytest.approx(0.545 * 25.4)
    assert any("check its top" in each for each in answer["warnings"])
    assert (answer["datum_elevation"], answer["water_depth"]) == (
        None,
        80 if version == 1 else None,
    )


def test_a_programme_with_sections_and_fluids():
    answer = read(
        "casing",
        "String,Top (ft),Shoe (ft TVD),OD (in),Weight (ppf),Grade,TOC (ft MD),Mud (ppg),Cement "
        "(ppg)"
        "|Main,surface,3000,9 5/8,47,L80,5000,11,16|Main,3000,8000,9 5/8,53.5,P110,,,",
        units="field",
    )
    (string,) = answer["strings"]
    assert outline([string]) == [("casing", None, [({"tvd": 3000}, 9.625), ({"tvd": 8000}, 9.625)])]
    assert string["installation"] == {"mud": 11, "cement": 16, "top_of_cement": 5000}


def files(**options):
    muds = "MD (m),Mud weight (sg)\n500,1.05\n890,1.1\n905,1.3\n1800,1.4\n"
    contents = [each.encode() for each in (NORWEGIAN, text(), muds)]
    return wellmargin.import_file("well", contents, units="metric", well="1/2-1", **options)


def test_files_become_a_well_that_lacks_only_what_is_listed():
    answer = files(datum_elevation=25, water_depth="100 m")
    well = answer["document"]["well"]
    assert [each["kind"] for each in answer["files"]] == ["casing", "survey", "mud-weights"]
    assert (well["name"], well["datum_elevation"], well["water_depth"]) == ("1/2-1", 25, 100)
    assert [each.get("installation") for each in well["strings"]] == [
        {"mud": 1100},
        {"mud": 1400},
        None,
    ]
    assert (well["strings"][2]["top"], "strings/2/top" in pointers(answer["assumed"])) == (
        1800,
        True,
    )
    pipes = [f"strings/{k}/sections/0/pipe/{key}" for k in range(3) for key in ("grade", "weight")]
    assert pointers(answer["missing"]) == ["pore_pressure", *pipes]
    for string, weight in zip(well["strings"], (68, 47, 29), strict=True):
        string["sections"][0]["pipe"] |= {"weight": f"{weight} ppf", "grade": "L80"}
    well["strings"][1]["load_cases"] = [{"name": "run", "type": "running", "speed": 1}]
    well["temperature"] = 20
    assert wellmargin.check_design(answer["document"] | {"design_factors": "norsok-d010"})["passes"]


def test_a_well_that_could_not_be_built_or_a_short_table_is_listed():
    casing = b"OD (in),Weight (ppf),Grade,Shoe (m)\n7,29,L80,3000\n"
    assert (
        "past the end of the survey"
        in read("well", [casing, text().encode()])["missing"][-1]["detail"]
    )
    short = read("well", [casing, b"TVD (m),Pore (sg),Frac (sg)\n0,1,1.2\n2000,1.1,1.7\n"])
    assert [each["detail"] for each in short["missing"]] == [
        "values below 2000 m of vertical depth"
    ] * 2


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in members.items():
            archive.writestr(name, each)
    return content.getvalue()


def test_a_zip_a_workbook_and_earlier_answers_give_the_same_well():
    casing = "OD (in),Shoe (m)\n7,2400\n"
    answers = [read("survey", text()), read("casing", casing)]
    book = xlsx(survey=SHEET[1:], casing=[["OD (in)", "Shoe (m)"], [7, 2400]], notes=[["Draft"]])
    ways = [answers, json.dumps(answers).encode(), zipped(a=text(), b=casing), book]
    first, *others = (read("well", each) for each in ways)
    assert [each["document"] for each in others] == [first["document"]] * 3
    assert "notes holds no table" in others[-1]["warnings"][0]


def test_a_sidetrack_is_joined_to_its_parent():
    parent = text().replace("2500.5,30", "2600,50").encode()
    answer = read("well", [b"MD (m),Inc,Azi\n1500.5,30,45\n2500.5,30,45\n", parent])
    assert [tuple(each.values()) for each in answer["document"]["well"]["trajectory"]] == ROWS
    assert ["joined" in each for each in answer["warnings"]] == [True]


PORE = b"TVD (m),Pore (sg)\n0,1\n2000,1.1\n"


@pytest.mark.parametrize(
    ("contents", "options", "said"),
    [
        ([PORE, PORE], {}, "both give pore_pressure"),
        ([text().encode()] * 2, {}, "both surveys"),
        (
            [b"Water depth: 90 m\n" + PORE, text(before="Water depth: 95 m\n").encode()],
            {},
            "set water_depth",
        ),
        ([PORE, b"MD,Inc,Azi\n0,0,0\n"], {}, "file 2: the column 'MD' has no unit"),
        ([b"Name,Phone\nA,1\n"], {}, "no table"),
        ([PORE], {"column": "md:Teufe"}, "by its kind"),
        ([b'{"well_name": "A", "units": {"depth": "ft"}}'], {}, "not in metric"),
        ([b'{"well_name": "A", "units": {}, "strings": [3]}'], {}, "expected an object"),
        ([zipped(a=PORE)[:-25] + b"\0" * 25], {}, "damaged"),
    ],
)
def test_files_that_do_not_go_together_are_refused(contents, options, said):
    assert said in refusal(read, "well", contents, **options)["detail"]


def test_an_edm_export_asks_for_its_wellbore_and_design():
    assert "'A-1', 'A-1 ST1'" in refusal(read, "well", edm())["detail"]
    assert (
        "'Final (PLAN)', 'Draft (PROTOTYPE)'" in refusal(read, "well", edm(), well="A-1")["detail"]
    )


def test_an_edm_design_comes_across_with_its_depths_below_the_rig_floor():
    answer = read("well", edm(), units="field", well="A-1", design="plan")
    well = answer["document"]["well"]
    assert (well["datum_elevation"], well["water_depth"], answer["missing"]) == (100, 300, [])
    assert [each["md"] for each in well["trajectory"]] == [0, 400, 9100]
    assert well["pore_pressure"] == [
        {"depth": {"tvd": d}, "pressure": pytest.approx(0.4675 * d)} for d in (400, 9100)
    ]
    assert well["temperature"][-1] == {"depth": {"tvd": 9100}, "temperature": pytest.approx(200)}
    (string,) = well["strings"]
    assert outline([string]) == [("casing", 400, [(3100, 9.625), (8100, 9.625)])]
    upper, lower = (each["pipe"] for each in string["sections"])
    assert (upper["grade"], lower["yield_strength"], lower["tensile_strength"]) == (
        "L80",
        90e3,
        105e3,
    )
    said = " ".join(answer["warnings"])
    assert ("second-hand" in said, "BrstGasKickProfile" in said, "check the datum" in said) == (
        True,
        True,
        False,
    )
    result = wellmargin.check_design(answer["document"] | {"design_factors": {}})
    burst = result["strings"][0]["governing"]["burst"]
    assert (burst["load_case"], burst["load"]) == ("Squeeze", pytest.approx(3000))


def test_an_edm_export_whose_depths_are_not_below_sea_level_is_warned_of():
    moved = edm().replace('pore_pressure_emw="9"', 'pore_pressure_emw="12"')
    answer = read("pressures", moved, well="A-1", design="Final")
    assert "check the datum" in answer["warnings"][1]
