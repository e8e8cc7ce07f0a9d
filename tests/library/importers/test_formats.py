import math
import os
import random
import re

import pytest

import wellmargin
from tests import well_files
from tests.builders import refusal
from tests.survey_files import ROWS, TVD, text
from tests.well_files import LAS_3, edm, las, read, reasons, stations, witsml, witsml_trajectory

CURVES = ["DEPT.M : depth", "DEVI.DEG : deviation", "HAZI.DEG : azimuth"]
IN_RADIANS = [(md, math.radians(i), math.radians(a)) for md, i, a in ROWS]
PETREL = (
    "# WELL TRACE\n# WELL NAME:   A-1\n# WELL DATUM (KB, Kelly bushing, from MSL): 25.0 (m)\n"
    "# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM\n# ANGLES ARE GIVEN IN DEGREES\n"
    "# DEPTH (Z, tvd_z) GIVEN IN m-UNITS\n#=====\n"
    "   MD   X   Y   AZIM_TN   INCL   AZIM_GN\n#=====\n"
) + "".join(f" {md} 5e5 6e6 1 {i} {a}\n" for md, i, a in ROWS)
COMPASS = text(
    "WELL NAME: A-1\nBottom Hole MD: 2500.5m\nWater Depth: 91.00m\nKB-MSL: 54.90m\n"
    "System Datum: Mean Sea Level\nSURVEY LIST\nMD        Inc       Azim\nm RKB     deg       deg",
    "",
    lambda value: f"{value:<10}",
)
PAGE = """Company:  Acme      TVD Reference:  KB @ 25.0m
Well:  A-1          North Reference:  Grid

  Measured                          Vertical
     Depth  Inclination  Azimuth       Depth
       (m)      (°)        (°)           (m)
"""
REPORT = f"""{PAGE}       0.0     0.00       0.00         0.0
   1,000.5     0.00      45.00     1,000.5
   Start 500.0 build at 1000.5 MD
   13 3/8" Casing
03/05/2024 5:43PM        Page 1       Build 91
{PAGE}   1,500.5    30.00      45.00     1,478.0
   2,500.5    30.00      45.00     2,344.0

Design Targets
Name   Dip Angle   TVD      +N/-S   +E/-W
T1     0.00        2,344.0  702.8   702.8
"""
SAME_SURVEY = {
    "LAS 2": las(CURVES, text("", " ") + "2600 -111 -111"),
    "LAS wrapped": las(CURVES, "".join(f"{d}\n{i} {a}\n" for d, i, a in ROWS), wrap="YES"),
    "LAS by descriptions": las(
        ["DEPT.M :", "C1.DEG : 2 Inclination", "C2.DEG : Azimuth"], text("", " ")
    ),
    "LAS 3": LAS_3,
    "WITSML 1.4.1": witsml(witsml_trajectory(IN_RADIANS[::-1], angle="rad")),
    "WITSML in UTF-16": witsml(witsml_trajectory()).replace("UTF-8", "UTF-16").encode("utf-16"),
    "WITSML 2.0": witsml_trajectory()
    .replace("trajectory", "Trajectory")
    .replace("<md", "<Md")
    .replace("</md", "</Md")
    .replace('uom="m">1000.5', f'uom="ft">{1000.5 / 0.3048}'),
    "WITSML with a rejected station": witsml(
        witsml_trajectory(
            more='<trajectoryStation><md uom="m">70</md><incl uom="dega">80</incl>'
            "<statusTrajStation>rejected</statusTrajStation></trajectoryStation>"
        )
    ),
    "Petrel": PETREL,
    "Compass": COMPASS,
    "Compass report": REPORT,
}


@pytest.mark.parametrize("name", SAME_SURVEY)
def test_each_format_gives_the_same_survey(name):
    answer = read("survey", SAME_SURVEY[name])
    assert stations(answer) == [pytest.approx(row) for row in ROWS]
    assert answer["stations"][-1]["tvd"] == pytest.approx(TVD, abs=1e-3)
    assert not any("TVD" in each for each in answer["warnings"])


def test_a_height_above_sea_level_is_the_wells_datum_only_offshore():
    offshore, unknown = read("survey", COMPASS), read("survey", PETREL)
    assert (offshore["well_name"], offshore["datum_elevation"], offshore["water_depth"]) == (
        "A-1",
        54.9,
        91,
    )
    assert (unknown["well_name"], unknown["datum_elevation"]) == ("A-1", None)
    onshore = las(CURVES, text("", " "), "EKB.M 406 :\nEGL.M 400 :\n")
    assert read("survey", onshore)["datum_elevation"] == 6


RESINSIGHT = (
    "name A\n9 9 -25 0\n9 9 475 500\n-999\nWELLNAME: 'B'\n-- note\n9 9 3000 0\n50 9 3000 41\n"
)


def test_resinsight_paths():
    assert refusal(read, "survey", RESINSIGHT)["pointer"] == "/query/well"
    assert read("survey", RESINSIGHT, well="A", depth_unit="m")["stations"][-1]["tvd"] == 500
    assert "tied to the surface" in refusal(read, "survey", RESINSIGHT, well="B")["detail"]


def test_of_two_witsml_trajectories_one_is_asked_for():
    both = witsml(witsml_trajectory(), witsml_trajectory(ROWS[:2], "B-2"))
    assert refusal(read, "survey", both)["pointer"] == "/query/well"
    assert stations(read("survey", both, well="B-2")) == ROWS[:2]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (las(["DEPT.M : true vertical depth", *CURVES[1:]], text("", " ")), "vertical depth"),
        (las(CURVES, text("", " "), "LMF. MSL :\n"), "sea level"),
        (las(CURVES, "0 0 0\n500 1"), "2 values for 3 columns"),
        (las(CURVES, "0\n0 0\n500\n1\n900\n2 3", wrap="YES"), "values for 3 curves"),
        (witsml(witsml_trajectory())[:-30], "cut short"),
        (witsml(witsml_trajectory()).replace('<md uom="m"', '<md uom="m" datum="SL"'), "sea level"),
        (witsml("<log/>"), "neither"),
        (witsml("<a>" * 100), "nested"),
    ],
)
def test_a_format_that_says_something_else_is_refused(content, said):
    assert said in refusal(read, "survey", content)["detail"]


def test_a_las_file_that_is_cut_short_is_warned_of():
    answer = read(
        "survey", las(CURVES, text("", " ") + "2600 -111 9", "STRT.M 0 :\nSTOP.M 4000 :\n")
    )
    assert ("cut short" in answer["warnings"][0], list(reasons(answer).values())) == (
        True,
        ["no reading"],
    )


@pytest.mark.parametrize(
    "declared", ['[<!ENTITY a "A-1">]', '[<!ENTITY a SYSTEM "{}">]', 'SYSTEM "{}"']
)
def test_xml_that_could_expand_or_fetch_is_refused(tmp_path, declared):
    (local := tmp_path / "name.txt").write_text("A-1")
    doctype = f"<!DOCTYPE trajectorys {declared.format(local.as_uri())}>"
    content = witsml(witsml_trajectory(name="&a;")).replace("?>", "?>" + doctype)
    assert "DOCTYPE" in refusal(read, "survey", content)["detail"]


GEOMETRY = [
    ("casing", 600, 2600, 9.625, 8.535),
    ("riser", 0, 20, 22, 20),
    ("casing", 20, 600, 10.75, 9.66),
]
FUZZED = {
    **{name: ("survey", each, {}) for name, each in SAME_SURVEY.items() if isinstance(each, str)},
    "ResInsight": ("survey", RESINSIGHT, {"well": "A", "depth_unit": "m"}),
    "EDM": ("well", edm(), {"well": "A-1", "design": "Final"}),
    "geometry": ("well", well_files.witsml_geometry(2, GEOMETRY), {}),
    **{
        kind: (kind, each.example, {"bad_rows": "skip"})
        for kind, each in wellmargin.importers.KINDS.items()
    },
}
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 40))
ODD = [
    *'\n,;" .-~|#<>(0é\t',
    "",
    "-999.25",
    "1e999",
    "nan",
    "9" * 30,
    "N5E",
    "1/0",
    "(m)",
    "Total",
    "-1",
]


def mutated(content, rng):
    """Mostly whole words and lines, since a stray byte seldom gets past the first parser."""
    parts = re.split(r"(\n)" if rng.random() < 0.3 else r"([^\w.]+)", content)
    for _ in range(rng.choice((1, 1, 2, 4))):
        place = rng.randrange(0, len(parts), rng.choice((1, 2, 2)))
        parts[place] = rng.choice([*ODD, *rng.choices(parts, k=len(ODD)), parts[place] * 2])
    return "".join(parts)


@pytest.mark.parametrize("name", FUZZED)
def test_a_damaged_file_is_answered_or_refused(name):
    kind, content, options = FUZZED[name]
    rng, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        try:
            answer = read(kind, mutated(content, rng).encode(), **options)
        except wellmargin.InputError as error:
            refused += 1
            assert all(each["detail"] and len(each["detail"]) < 2_000 for each in error.faults)
        else:
            assert all(None not in each.values() for each in answer.get("stations", []))
    assert 0 < refused < ROUNDS
