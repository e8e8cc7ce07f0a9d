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
