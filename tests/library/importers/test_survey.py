import math

import numpy as np
import pytest

from tests.builders import refusal
from tests.survey_files import ROWS, TVD, text
from tests.well_files import stations, survey
from wellmargin.importers.kinds import paths

RADIUS = 500 / math.radians(30)


@pytest.mark.parametrize(
    ("written", "azimuth"),
    [("N55E", 55), ("s 30.5 e", 149.5), ("S10W", 190), ("N45°30'W", 314.5), ("W", 270)],
)
@pytest.mark.parametrize("separator", [",", " "])
def test_quadrant_bearings(written, azimuth, separator):
    rows = [
        ["MD(m)", "Inc", "Direction"],
        ["0", "0", "N0E"],
        ["600", "10", written.upper() if separator == " " else written],
    ]
    assert stations(survey("|".join(map(separator.join, rows))))[-1] == (600, 10, azimuth)


def test_a_bearing_whose_letters_stand_apart():
    assert stations(survey("MD (m),Inc,Bearing,Quadrant|0,0,0,NE|600,10,30,SW"))[-1][2] == 210
    content = "MD (m),NS,Inc,Bearing,EW,Offset|0,N,0,0,E,0|600,S,10,30,W,26"
    assert "compass letters" in refusal(survey, content)["detail"]
    assert stations(survey(content, column=["north_south:NS", "east_west:EW"]))[-1][2] == 210


@pytest.mark.parametrize(
    "content",
    [
        "MD (m),Inc,NS,Bearing,EW|0,0,N,0,|600,10.5,S,30.25,W",
        "EW,MD (m),NS,Inc,Bearing|E,0,N,0,0|W,600,S,10.5,30.25",
        "MD (m), Inc, N/S, Bearing, Min, E/W|0, 0, N, 0, 0, E|600.0, 10.5, S, 30, 15 min, W",
        "MD (m),Inc deg,Inc min,Azi deg,Azi min|0,0,0,0,0|600,10,30,210,15",
        "MD (m),Inc min,Inc deg,Dir deg,Dir min,Quadrant|0,0,0,0,0,NE|600,30,10,30,15,SW",
        "MD (m),Inc,Min,Sec,Bearing,Min,N/S,E/W|0,0,0,0,0,0,N,E|600,10,29,60,30,15,S,W",
        "MD,Inclination,,Direction,,|m,Deg,Min,Deg,Min,Quad|0,0,0,0,0,NE|600,10,30,30,15,SW",
        "API_WELL_NUMBER,INCL_ANG_DEG_VAL,INCL_ANG_MIN_VAL,SURVEY_POINT_MD,WELL_N_S_CODE,"
        "DIR_DEG_VAL,DIR_MINS_VAL,WELL_E_W_CODE|609,0,0,0,N,0,0,E|609,10,30,1968.50393701,S,30,15,W",
    ],
)
def test_degrees_minutes_and_a_quadrant_in_columns_of_their_own(content):
    assert stations(survey(content))[-1] == pytest.approx((600, 10.5, 210.25))


@pytest.mark.parametrize("heading", ["Vert Sec (m)", "Sec", "Min curvature"])
def test_another_column_after_an_angle_is_no_part_of_it(heading):
    answer = survey(f"MD (m),Inc,Azi,{heading}|0,0,0,0|600,10,30,52")
    assert stations(answer)[-1] == (600, 10, 30)


@pytest.mark.parametrize("row", ["600,10,75,0", "600,10.5,30,0"])
def test_minutes_that_cannot_be_minutes_are_refused(row):
    assert refusal(survey, f"MD (m),Inc,Inc min,Azi|0,0,0,0|{row}")["pointer"] == "/rows/3"


@pytest.mark.parametrize(
    ("content", "parameter"),
    [
        ("MD (m),Inc,Azi|0,0,0|900,0.314,0.96|1500,0.733,1.08", "angle_unit"),
        ("Depth (m),Dip,Azimuth|0,90,0|900,85,10", "column"),
        ("MD (m),Inc|0,0|600,10", "column"),
    ],
    ids=["radians", "from the horizontal", "no azimuth"],
)
def test_angles_in_doubt_are_asked_about(content, parameter):
    assert refusal(survey, content)["pointer"] == f"/query/{parameter}"


def arc(step, header="MD (m),TVD (m),North (m),East (m)", top=0, down=1):
    """A quarter circle 1,500 m long towards the east, rounded to centimetres."""
    rows = (
        f"{md},{down * (top + RADIUS * math.sin(md / RADIUS)):.2f},6e6,"
        f"{RADIUS * (1 - math.cos(md / RADIUS)):.2f}"
        for md in range(0, 1501, step)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "content",
    [arc(1), arc(30), arc(750), arc(30, "MD (m),Z (m),Y (m),X (m)", top=-25, down=-1)],
    ids=["dense", "usual", "coarse", "elevations"],
)
def test_coordinates_give_the_arc_that_they_lie_on(content):
    found = survey(content)["stations"]
    last = found[-1]
    assert [last[key] for key in ("tvd", "east", "inclination")] == pytest.approx(
        [RADIUS, RADIUS, 90], abs=0.2
    )
    assert max(each["dogleg"] for each in found) == pytest.approx(1.8, abs=0.3)


def test_coordinates_in_another_unit_than_the_depths_are_refused():
    assert (
        "another unit" in refusal(survey, arc(30, "MD (m),TVD (m),North (ft),East (ft)"))["detail"]
    )


SIDETRACK = "MD (m),Inc,Azi{}|1500.5,30,45{}|2500.5,30,45{}"
TIE_IN = 1000.5 + RADIUS / 2


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (SIDETRACK.format(",TVD", f",{TIE_IN}", f",{TVD}"), {}),
        (SIDETRACK.format("", "", ""), {"tie_in_tvd": TIE_IN}),
    ],
)
def test_a_sidetrack_arrives_at_its_tie_in(content, options):
    answer = survey(content, **options)
    assert answer["stations"][-1]["tvd"] == pytest.approx(TVD, abs=1e-3)
    assert ["made up" in each for each in answer["warnings"]] == [True]


def test_a_made_up_path_arrives_at_any_tie_in_that_it_accepts():
    rng, arrived = np.random.default_rng(1), 0
    for md, inclination, share in rng.uniform([800, 0, 0.6], [5000, 100, 0.98], (25, 3)):
        content = f"MD (m),Inc,Azi|{md},{inclination},10"
        try:
            tvd = survey(content, tie_in_tvd=md * share)["stations"][-1]["tvd"]
        except ValueError:
            assert refusal(survey, content, tie_in_tvd=md * share)["pointer"] == "/query/tie_in_tvd"
        else:
            assert tvd == pytest.approx(md * share, abs=1.5)
            arrived += 1
    assert arrived > 15


def test_a_sidetrack_with_no_tie_in_is_warned_of_and_one_with_a_parent_is_joined():
    alone = SIDETRACK.format("", "", "")
    assert "sidetrack" in survey(alone)["warnings"][0]
    both = (
        text(before="Well: A\n").replace("2500.5,30", "2600,50")
        + "Well: B\n"
        + alone.replace("|", "\n")
    )
    assert stations(survey(both, well="B", parent="A")) == ROWS


def test_a_long_survey_is_thinned_within_what_it_states():
    md = np.linspace(0, 1500, 20_001)
    answer = survey("MD (m),Inc,Azi\n" + "\n".join(f"{d:.3f},{d * 0.06:.5f},90" for d in md))
    thinned = answer["read"]["thinned"]["trajectory"]
    assert (thinned["samples"], thinned["kept"]) == (20_001, len(answer["trajectory"]))
    assert (thinned["kept"] < 200, thinned["greatest_error"] <= 0.01) == (True, True)
    assert answer["stations"][-1]["tvd"] == pytest.approx(RADIUS, abs=0.01)


def test_a_survey_is_checked_alike_in_pieces(monkeypatch):
    content = (
        "MD (m),Inc,Azi,TVD (m)|50,0,0,50|100,5,0,99.9|110,30,9,109.4|200,35,20,150|300,40,20,230"
    )
    whole = survey(content)["warnings"]
    monkeypatch.setattr(paths, "_STATIONS_AT_ONCE", 2)
    assert survey(content)["warnings"] == whole and "Row 4 makes a dogleg" in whole[2]
    assert refusal(survey, f"{content}|310,140,200,230")["pointer"] == "/rows/7"
