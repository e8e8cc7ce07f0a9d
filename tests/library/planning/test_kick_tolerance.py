"""Kick tolerance, and the chance that a window closes, against figures worked by hand."""

import math

import pytest
from scipy import stats

import wellmargin
from tests.builders import PPG, assert_estimates, check, column, normal, refusal, survey, well
from tests.slanted import SLANT, string, warns

# bbl/ft, around 5 in drill pipe in an 8½ in hole.
CAPACITY = (8.5**2 - 5**2) / 1029.4155
CASE = {"load_cases": [{"name": "pull", "type": "overpull", "force": 1_000}]}


def described(stretch=1, mud=11, pore=11.5, fracture=14, **more):
    hole = {"bottom": 10_000 * stretch, "mud": mud, "hole_diameter": 8.5}
    pressures = [each if isinstance(each, list) else column(each) for each in (pore, fracture)]
    return well(
        string("casing", "casing", 0, 6_000 * stretch, (9.625, 47), 5_000 * stretch, **CASE),
        open_hole=hole,
        **dict(zip(("pore_pressure", "fracture_pressure"), pressures, strict=True)) | more,
    )


def checked(*given, **named):
    found = described(*given, **named)
    return check(*found.pop("strings"), **found)


def by_hand(weak=6_000, fracture=14, source=10_000, pore=11.5, mud=11, gas=0.1):
    held, entering = PPG * fracture * weak, PPG * pore * source
    height = (held + PPG * mud * (source - weak) - entering) / (PPG * mud - gas)
    return height * CAPACITY * held / entering


def steps(*rows):
    return [{"depth": md, "density": density} for md, density in rows]


def test_the_published_example_tolerates_48_barrels():
    (section,) = checked()["open_sections"]
    assert section["kick_tolerance"] == pytest.approx(48.0, abs=0.05)
    assert section["kick_tolerance"] == pytest.approx(by_hand(), rel=1e-5)
    assert (section["weak_point"], section["source"]) == (6_000, 10_000)


def test_at_60_degrees_the_same_height_of_gas_is_twice_as_long():
    (section,) = checked(2, trajectory=SLANT)["open_sections"]
    assert section["kick_tolerance"] == pytest.approx(2 * by_hand(), rel=1e-5)


def test_a_hole_that_builds_below_its_shoe_is_not_credited_with_its_slant():
    path = survey((0, 0, 0), (8_000, 0, 0), (9_000, 40, 0), (10_000, 40, 0))
    (section,) = checked(trajectory=path)["open_sections"]
    tvd = 8_000 + 1_000 * math.sin(math.radians(40)) / math.radians(40)
    tvd += 1_000 * math.cos(math.radians(40))
    assert section["kick_tolerance"] == pytest.approx(by_hand(source=tvd), rel=1e-5)


def test_a_weak_zone_below_the_shoe_governs():
    weak = steps((0, 14), (7_000, 14), (7_000, 12.5), (7_200, 12.5), (7_200, 14), (10_000, 14))
    (section,) = checked(fracture=weak)["open_sections"]
    assert section["kick_tolerance"] == pytest.approx(by_hand(7_000, 12.5), rel=1e-4)
    assert section["weak_point"] == pytest.approx(7_000, abs=0.1)


def test_a_charged_sand_above_the_bottom_governs():
    sand = steps((0, 9), (8_500, 9), (8_500, 12), (8_600, 12), (8_600, 9), (10_000, 9))
    result = checked(pore=sand)
    expected = by_hand(source=8_600, pore=12)
    assert result["open_sections"][0]["kick_tolerance"] == pytest.approx(expected, rel=1e-4)
    assert warns(result, "does not hold the pore pressure")


def test_every_field_of_the_design_kick_counts():
    kick = {"volume": 60, "intensity": 0.5, "gas_density": 3, "drill_pipe_od": 4}
    result = checked(kick=kick)
    expected = by_hand(pore=12, gas=3 * PPG) * (8.5**2 - 4**2) / (8.5**2 - 5**2)
    assert result["open_sections"][0]["kick_tolerance"] == pytest.approx(expected, rel=1e-5)
    assert warns(result, "under the 60 bbl")


def test_a_shoe_that_the_shut_in_alone_breaks_tolerates_nothing():
    (section,) = checked(pore=13, fracture=13.5)["open_sections"]
    assert (section["kick_tolerance"], section["holds_full_column"]) == (0, False)


def test_a_table_that_stops_short_gives_no_figure():
    result = checked(pore=steps((0, 9), (8_000, 9)), kick={"volume": 25})
    assert result["open_sections"][0]["kick_tolerance"] is None
    assert warns(result, "a table does not cover it")


def test_sparse_rows_that_overstate_the_shoe_are_named():
    # Linear in pressure from zero, the whole first interval has the gradient of its last row.
    assert warns(checked(fracture=steps((0, 11), (10_000, 16)), kick={}), "read as 16 ppg")
    dense = steps(*((md, 11 + md / 2_000) for md in range(0, 10_001, 500)))
    assert not warns(checked(fracture=dense, kick={}), "read as")


def window_job(description, **state):
    limit_state = {"type": "window", "shoe": "casing"} | state
    job = {"kind": "reliability", "units": "field", "seed": 3, "target_cov": 0.03}
    return wellmargin.run_job(job | {"well": description, "limit_state": limit_state})


UNCERTAIN = described(2, 12.4, normal(11.5, 0.4), normal(14, 0.3), trajectory=SLANT)


def test_a_window_closes_when_the_gradients_with_their_margins_cross():
    result = window_job(UNCERTAIN, trip_margin=0.3, fracture_margin=0.5)
    assert_estimates(result, stats.norm.sf((2.5 - 0.8) / 0.5))


def test_the_planned_mud_can_fail_on_either_side():
    result = window_job(UNCERTAIN, mud="planned", fracture_margin=0.9)
    assert_estimates(result, 1 - stats.norm.cdf(0.9 / 0.4) * stats.norm.cdf(0.7 / 0.3))


def test_a_thin_weak_zone_closes_the_window_against_a_deeper_sand():
    zone = normal(13, 0.3)
    weak = steps((0, 15), (13_000, 15), (13_000, {"ref": "zone"}), (13_010, {"ref": "zone"}))
    weak += steps((13_010, 15), (20_000, 15))
    pore = steps((0, 9), (18_000, 9), (18_000, 12), (20_000, 12))
    job = {"kind": "reliability", "units": "field", "seed": 3, "variables": {"zone": zone}}
    job["well"] = described(2, 12.4, pore, weak, trajectory=SLANT)
    result = wellmargin.run_job(job | {"limit_state": {"type": "window", "shoe": "casing"}})
    assert_estimates(result, stats.norm.sf(1 / 0.3))


def test_a_window_with_nothing_uncertain_is_refused():
    assert "load_uncertainty" in refusal(window_job, described())["detail"]
    assert refusal(window_job, UNCERTAIN, shoe="other")["pointer"] == "/limit_state/shoe"
