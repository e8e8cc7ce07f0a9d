"""Tables by measured depth, in wells where that is not vertical depth."""

import math

import numpy as np
import pytest

from tests.builders import PPG, casing, check, normal, on_well, profile, refusal, survey, well
from wellmargin import run_job

# A quarter circle from 5,000 to 6,000 ft, and then a lateral.
HEEL = 5_000 + 2_000 / math.pi


def lateral(angle):
    return survey(
        (0, 0, 0), (5_000, 0, 0), (5_000 + 1_000 * angle / 90, angle, 0), (10_000, angle, 0)
    )


def read(rows, angle, field="pressure"):
    table = [{"depth": depth, field: value} for depth, value in rows]
    result = check(casing({"type": "evacuation", "outside": table}), trajectory=lateral(angle))
    return profile(result), any("climbs" in text for text in result["warnings"])


def test_an_interval_that_deepens_and_never_climbs_is_read_over_vertical_depth():
    found, warned = read([(0, 100), (10_000, 3_100)], 90)
    assert found["external_pressure"] == pytest.approx(100 + 3_000 * found["tvd"] / HEEL)
    assert not warned


def test_a_level_interval_is_read_along_the_hole_without_a_warning():
    found, warned = read([(0, 0), (6_000, 3_000), (10_000, 3_400)], 90)
    assert found["external_pressure"] == pytest.approx(
        3_000 * found["tvd"] / HEEL + 0.1 * np.maximum(found["md"] - 6_000, 0)
    )
    assert not warned


def test_only_the_interval_that_climbs_is_read_along_the_hole_and_it_draws_a_warning():
    found, warned = read([(0, 0), (6_000, 3_000), (10_000, 2_600)], 100)
    assert found["external_pressure"] == pytest.approx(
        np.where(found["md"] < 6_000, 3_000 * found["tvd"] / HEEL, 3_600 - 0.1 * found["md"])
    )
    assert warned


@pytest.mark.parametrize("angle", [60, 90, 100])
def test_one_density_stays_that_density(angle):
    found, _ = read([(0, 12), (10_000, 12)], angle, "density")
    assert found["external_pressure"] == pytest.approx(PPG * 12 * found["tvd"])


@pytest.mark.parametrize("first", [0, 1e-3])
def test_a_vertical_depth_that_the_well_never_reaches_may_end_a_table(first):
    found, warned = read([(first, 0), ({"tvd": 9_000}, 4_500)], 100)
    assert found["external_pressure"] == pytest.approx(0.5 * found["tvd"], abs=1e-3)
    assert not warned


def test_a_table_that_ends_at_the_heel_does_not_cover_the_lateral():
    assert "does not cover" in refusal(read, [(0, 0), (6_000, 3_000)], 90)["detail"]


def test_an_uncertain_table_is_read_in_the_same_way():
    rows = [
        {"depth": 0, "pressure": 0},
        {"depth": normal(9_000, 50), "pressure": normal(3_000, 90)},
    ]
    rows.append({"depth": 10_000, "pressure": 3_000})
    description = well(casing({"type": "evacuation", "outside": rows}), trajectory=lateral(90))
    request = on_well(description, "evacuation", "collapse", depth=4_000)
    load = run_job(request | {"method": "monte_carlo", "samples": 200_000})["load"]
    assert (load["mean"], load["std"]) == pytest.approx(
        (3_000 * 4_000 / HEEL, 90 * 4_000 / HEEL), rel=5e-3
    )


def test_in_a_climb_it_is_densities_that_are_read_along_the_hole():
    found, _ = read([(0, 9), (6_000, 10), (10_000, 14)], 100, "density")
    beyond = found["md"] >= 6_000
    expected = PPG * (10 + (found["md"] - 6_000) / 1_000) * found["tvd"]
    assert found["external_pressure"][beyond] == pytest.approx(expected[beyond])


@pytest.mark.parametrize("step", [7_000, {"tvd": 4_000}])
def test_a_step_has_both_its_sides_in_a_deviated_well(step):
    end = 10_000 if step == 7_000 else {"tvd": 9_000}
    found, _ = read([(0, 0), (step, 2_000), (step, 4_000), (end, 6_000)], 60)
    there = np.isclose(found["md"], 7_000 if step == 7_000 else 4_000)
    assert found["external_pressure"][there] == pytest.approx([2_000, 4_000])


SHOE_TVD = 5_000 + 2_000 / math.pi * math.sin(math.pi / 3) + (5_000 - 2_000 / 3) / 2


@pytest.mark.parametrize(
    ("first", "last", "angle", "covers"),
    [
        (1.5, 9_997, 60, True),
        (1.8, 10_000, 60, False),
        (0, 9_996, 60, False),
        (0, 9_991, 90, True),
        (0, 9_990, 90, False),
        ({"tvd": 1.5}, {"tvd": SHOE_TVD - 1.5}, 60, True),
        ({"tvd": 1.8}, {"tvd": 9_000}, 60, False),
        ({"tvd": 0}, {"tvd": SHOE_TVD - 1.8}, 60, False),
    ],
)
def test_a_table_may_stop_short_only_by_rounding(first, last, angle, covers):
    rows = [(first, 100), (4_000 if isinstance(last, int) else {"tvd": 4_000}, 300), (last, 900)]
    if covers:
        assert read(rows, angle)[0]["external_pressure"][[0, -1]] == pytest.approx([100, 900])
    else:
        fault = refusal(read, rows, angle)
        assert fault["pointer"] == "/well/strings/0/load_cases/0/outside"
        assert fault["detail"].endswith(("needed, such as 0 ft", "needed, such as 10000 ft"))


def test_the_warning_of_a_climb_names_its_table():
    table = [{"depth": md, "pressure": 9} for md in (0, 10_000)]
    result = check(casing({"type": "evacuation", "outside": table}), trajectory=lateral(100))
    assert (
        "casing, evacuation: the well climbs between two rows of "
        "/well/strings/0/load_cases/0/outside, so it is read there by measured depth; add rows at "
        "the heel and the toe, or give vertical depths."
    ) in result["warnings"]


@pytest.mark.parametrize(
    ("rows", "field", "place", "cause"),
    [
        ([(0, 0), (900, 1), (899.9, 1)], "pressure", "/2/depth", "is above the row before it"),
        ([(0, None), (900, 1)], "pressure", "/0/pressure", "give one of pressure, density"),
        (
            [(0, normal(9, 1)), *((101 * k, 9) for k in range(1, 101))],
            "density",
            "",
            "a table with distributions may have 100 rows",
        ),
    ],
)
def test_a_bad_table_is_refused(rows, field, place, cause):
    assert refusal(read, rows, 60, field) == {
        "pointer": f"/well/strings/0/load_cases/0/outside{place}",
        "detail": cause,
    }


@pytest.mark.parametrize(("first", "count"), [(normal(9, 1), 100), (9, 101)])
def test_a_table_at_its_limit_is_read(first, count):
    found, _ = read([(0, first), *((102 * k, 9) for k in range(1, count))], 60, "density")
    assert found["external_pressure"] == pytest.approx(PPG * 9 * found["tvd"])
