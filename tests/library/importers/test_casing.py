"""Which rows of a casing table are strings, and whose."""

import pytest

from tests.builders import refusal
from tests.survey_files import xlsx
from tests.well_files import read, reasons

TESTED = "Type,OD (in),Weight (ppf),Shoe (m),LOT (sg)"


def shoes(content, **options):
    strings = read("casing", content, **options)["strings"]
    return [section["bottom"] for string in strings for section in string["sections"]]


@pytest.mark.parametrize(
    ("content", "asked", "choices"),
    [
        (
            "API,Well,OD (in),Shoe (m)|41,002,20,500|72,002,20,600|,,7,900",
            "72",
            ["002 (41)", "002 (72)"],
        ),
        (
            "Well,Wellbore,OD (in),Shoe (m)|A,OH,20,500|B,OH,20,600|B,OH,7,900",
            "B",
            ["OH (A)", "OH (B)"],
        ),
        (
            "Lease,Well no,OD (in),Shoe (m)|North,1,20,500|South,1,20,600|,,7,900",
            "1 (South)",
            ["1 (North)", "1 (South)"],
        ),
        (
            "Well: A|OD (in),Shoe (m)|20,500|Well: B|OD (in),Shoe (m)|20,600|7,900",
            "B",
            ["A", "B"],
        ),
        (
            "Well: 1|API: 4299900011|OD (in),Shoe (m)|20,500|Well: 1|API: 4299900072|20,600|7,900",
            "4299900072",
            ["1 (4299900011)", "1 (4299900072)"],
        ),
        (
            xlsx(
                casing=[
                    ["UWI", "OD (in)", "Shoe (m)"],
                    [42999000110000, 20, 500],
                    [42999000110001, 20, 600],
                    [42999000110001, 7, 900],
                ]
            ),
            "42999000110001",
            ["42999000110000", "42999000110001"],
        ),
    ],
    ids=["API", "wellbore", "lease", "titles", "API in titles", "14 digits"],
)
def test_wells_are_never_merged(content, asked, choices):
    assert refusal(shoes, content)["choices"] == choices
    assert shoes(content, well=asked) == shoes(content, well=choices[1]) == [600, 900]


def test_a_name_that_two_wells_share_chooses_neither():
    content = "API,Well,OD (in),Shoe (m)|41,002,20,500|72,002,20,600|90,003,7,900"
    assert refusal(shoes, content, well="002")["choices"] == ["002 (41)", "002 (72)"]
    assert read("casing", content, well="90")["well_name"] == "003"


@pytest.mark.parametrize(
    "title", ["Well:,,Rig floor:,28 m", "Well:,,Field: North", "Well,,Field,North", "Well:,,:"]
)
def test_an_empty_label_names_no_well(title):
    assert read("casing", f"{title}|OD (in),Shoe (m)|7,900")["well_name"] is None


@pytest.mark.parametrize(
    "row", ["PILOT HOLE,9 7/8,,700,0", "Pilot,,,700,", '8.5" pilot hole,,,700,']
)
def test_a_pilot_hole_is_no_string(row):
    answer = read("casing", f"{TESTED}|Casing,20,,500,|{row}|Casing,7,,900,")
    assert len(answer["strings"]) == 2 and "not casing" in reasons(answer)[3]


def test_a_string_that_is_listed_for_each_test_counts_once_with_its_best_test():
    answer = read("casing", f"{TESTED}|C,7,,900,1.6|C,7,29,900,1.7|C,7,,900,1.5")
    (string,) = answer["strings"]
    assert string["sections"][0]["pipe"]["weight"] == pytest.approx(43.157, abs=1e-3)
    assert [test["density"] for test in answer["tests"]] == [1600, 1700, 1500]
    assert answer["fracture_pressure"] == [{"depth": 900, "density": 1700}]
    assert any("overstates the kick tolerance" in text for text in answer["warnings"])


def test_one_string_of_two_weights_is_refused_but_two_tubings_may_be_alike():
    assert refusal(shoes, f"{TESTED}|C,7,29,900,|C,7,23,900,")["pointer"] == "/rows/3"
    assert shoes("Name,OD (in),Shoe (m)|Tubing A,2.375,900|Tubing B,2.375,900") == [900, 900]


@pytest.mark.parametrize(
    ("codes", "kind"),
    [
        ("L;l;LNR;Prod. Lnr;L2;SLOTTED LINER", "liner"),
        ("TB;T/B;Liner tie-back", "tieback"),
        ("TBG;Prod tbg", "tubing"),
        ("C;CSG;INTERM.;Drilling", "casing"),
    ],
)
def test_type_codes(codes, kind):
    for code in codes.split(";"):
        answer = read("casing", f"Type,OD (in),Shoe (m)|{code},7,900")
        assert (answer["strings"][0]["type"], answer["warnings"]) == (kind, [])


def test_a_name_is_not_taken_for_a_type():
    assert shoes("Name,OD (in),Shoe (m)|Riserless conductor,30,90") == [90]
    (string,) = read("casing", "API,Well,Type,Name,OD (in),Shoe (m)|no,A,C,L,7,900")["strings"]
    assert string["type"] == "casing"


def test_an_unknown_code_is_pointed_out():
    assert "'T' is not known" in read("casing", "Type,OD (in),Shoe (m)|T,7,900")["warnings"][0]


def test_the_us_offshore_regulators_columns_need_no_options():
    answer = read(
        "casing",
        "API_WELL_NUMBER,WELL_NAME,CSNG_INTV_TYPE_CD,CSNG_HOLE_SIZE,CASING_SIZE,CASING_WEIGHT,"
        "CASING_GRADE,CSNG_LINER_TEST_PRSS,CSNG_SHOE_TEST_PRSS,CSNG_CEMENT_VOL,SN_WAR_CSNG_INTV,"
        "CSNG_SETTING_BOTM_MD,CSNG_SETTING_TOP_MD|609,A1,L,14.5,11.875,71.8,Q-125,4000,15.2,500,"
        "-3,12000,9000",
        units="field",
    )
    (string,) = answer["strings"]
    assert (string["type"], string["top"], string["hole_diameter"]) == ("liner", 9000, 14.5)
    assert string["sections"] == [
        {"bottom": 12000, "pipe": {"od": 11.875, "weight": 71.8, "grade": "Q125"}}
    ]
    assert answer["fracture_pressure"] == [{"depth": 12000, "density": 15.2}]
    assert len(answer["warnings"]) == 1
    assert refusal(shoes, "CASING_SIZE,Shoe (m)|7,900")["pointer"] == "/query/diameter_unit"


@pytest.mark.parametrize(
    "content",
    [
        "OD (in),Interval (m)|20,0-500|7,450-1300",
        'OD (in),Setting depth (m)|20,Surface - 500|7,"450 to 1,300"',
        "OD (in);Depth range (m)|20;0 – 500,0|7;450 m – 1.300,0 m",
        "OD (in),Top (m),Bottom (m),Shoe|20,0,500,yes|7,450,1300,no",
        "OD (in),Top (m),Bottom (m),Shoe,Cement|20,0,500,1,Y|7,450,1300,0,N",
    ],
)
def test_an_interval_in_one_cell_and_a_flag_called_shoe(content):
    upper, lower = read("casing", content)["strings"]
    assert ("top" in upper, lower["top"], shoes(content)) == (False, 450, [500, 1300])


@pytest.mark.parametrize(
    ("content", "pointer"),
    [
        ("OD (in),Interval (m)|7,850", "/rows/2"),
        ("OD (in),Interval (m)|7,900-450", "/rows/2"),
        ("OD (in),Top (m),Interval (m)|7,400,450-900", "/rows/2"),
        ("OD (in);Interval (m)|7;0-1.300", "/query/decimal"),
    ],
)
def test_an_interval_is_not_guessed(content, pointer):
    assert refusal(shoes, content)["pointer"] == pointer


def test_a_top_of_cement_without_its_density_is_pointed_out():
    answer = read("casing", "OD (in),Shoe (m),TOC (m),Mud (sg)|9.625,500,,1.2|7,900,300,1.3")
    (warning,) = answer["warnings"]
    assert warning.startswith("7 in casing is cemented, but has no cement density.")


def test_the_workbenchs_own_headings_with_decimal_commas():
    (string,) = read(
        "casing",
        "Name\tType\tOD (in)\tHole (in)\tTop (m)\tShoe (m)\tCement top (m)\tMud (kg/m³)\t"
        "Cement (sg)\tOther inputs|Surface\tcasing\t13,375\t17,5\t0\t900,5\t0\t1200\t1,9\t",
    )["strings"]
    assert string["installation"] == {"mud": 1200, "cement": 1900, "top_of_cement": 0}
    assert string["sections"] == [{"bottom": 900.5, "pipe": {"od": 339.725}}]
