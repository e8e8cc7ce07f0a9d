"""Thread leak, connections in bending, collapse under load, pits and grooves."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from tests.builders import (
    OD,
    STEEL,
    WALL,
    casing,
    check,
    column,
    pipe,
    profile,
    rating,
    refusal,
    survey,
)
from wellmargin import run_job
from wellmargin.strength.flaws import groove_factor

BUTTRESS = pipe(od=13.375, weight=72, grade="P110", connection="BTC")
TEST = {"type": "pressure_test", "surface_pressure": 5_000, "outside": column(12)}


@pytest.mark.parametrize(
    ("size", "thread", "published"),
    [
        ((13.375, 72, "P110"), "BTC", 4_930),
        ((13.375, 72, "N80"), "STC", 4_550),
        ((9.625, 53.5, "P110"), "BTC", 9_160),
        ((8.625, 49, "P110"), "LTC", 10_380),
        ((7, 38, "P110"), "LTC", 9_520),
    ],
)
def test_thread_leak_gives_the_published_burst_rating(size, thread, published):
    found = rating(
        pipe(**dict(zip(("od", "weight", "grade"), size, strict=True)), connection=thread)
    )
    assert (found["burst"], found["burst_limit"]) == (
        pytest.approx(published, abs=10),
        "thread_leak",
    )


def test_a_coupling_may_have_another_diameter():
    long = pipe(od=7, weight=38, grade="P110", connection="LTC", coupling_od=7.875)
    assert rating(long)["thread_leak"] == pytest.approx(11_790, abs=10)
    assert refusal(rating, pipe(coupling_od=11))["pointer"] == "/pipes/0/coupling_od"


def test_a_coupling_can_yield_before_the_body():
    assert rating(pipe(od=7, weight=38, connection="BTC"))["burst"] == pytest.approx(8_460, abs=10)


def test_a_check_names_thread_leak_and_a_switch_only_reports_it():
    def burst(case=TEST, **request):
        string = casing(case, sections=[{"bottom": 10_000, "pipe": BUTTRESS}])
        result = check(string, request=request)
        point = result["strings"][0]["governing"]["burst"]
        return point["limited_by"], point["limit"], point["passes"], " ".join(result["warnings"])

    *limited, named = burst()
    *reported, doubted = burst(api_thread_leak="report")
    assert (limited, reported) == (["connection", "thread_leak", False], ["body", "body", True])
    assert ("thread leak governs" in named, "would leak" in doubted) == (True, True)
    assert burst(TEST | {"survival": True})[1] != "thread_leak"


def in_a_bend(force, connection):
    """At 10 degrees in 100 ft, where the bending stress is E·(D/2)·curvature."""
    bend = survey((0, 0, 0), (5_000, 0, 0), (5_300, 30, 0), (10_000, 30, 0))
    sections = [{"bottom": 10_000, "pipe": pipe(connection=connection)}]
    string = casing({"type": "custom", "axial": {"force": force}}, sections=sections)
    string["installation"]["top_of_cement"] = 0
    return check(string, trajectory=bend)["strings"][0]


BENDING = 30e6 * OD / 2 * math.radians(10) / 1_200 * STEEL


@pytest.mark.parametrize(
    ("force", "connection", "limit", "factor"),
    [
        (50e3, {"tension": 900e3, "compression": 300e3}, "compression", 300e3 / (BENDING - 50e3)),
        (-50e3, {"tension": 300e3, "compression": 900e3}, "tension", 300e3 / (BENDING - 50e3)),
        (200e3, {"tension": 900e3, "compression": 300e3}, "tension", 900e3 / (BENDING + 200e3)),
        (-50e3, {"tension": 600e3}, "compression", 600e3 / (BENDING + 50e3)),
        (400e3, {"compression": 900e3}, "body", 80e3 * STEEL / (BENDING + 400e3)),
    ],
)
def test_a_connection_in_a_bend_meets_both_its_ratings(force, connection, limit, factor):
    point = in_a_bend(force, connection)["governing"]["axial"]
    assert (point["limit"], point["safety_factor"]) == (limit, pytest.approx(factor))


def test_a_connection_feels_a_helix():
    sections = [{"bottom": 10_000, "pipe": pipe(connection={"compression": 500e3})}]
    case = {"type": "custom", "axial": {"force": -200e3}}
    result = check(casing(case, sections=sections, hole_diameter=17.5))
    moment = math.pi / 64 * (OD**4 - (OD - 2 * WALL) ** 4)
    helix = OD * (17.5 - OD) / 2 * 200e3 / (4 * moment)
    assert result["strings"][0]["governing"]["axial"]["safety_factor"] == pytest.approx(
        500e3 / (200e3 + helix * STEEL), rel=1e-6
    )


def test_a_string_that_fails_in_a_bend_plots_outside_its_limits():
    string = in_a_bend(20e3, {"tension": 900e3, "compression": 300e3})
    envelope = string["sections"][0]["envelope"]
    forces = envelope["load_paths"][0]["axial_force"]
    assert (min(forces), max(forces)) == pytest.approx((20e3 - BENDING, 20e3 + BENDING))
    assert not string["passes"]
    assert min(forces) < min(envelope["connection"]["axial_force"])


def test_klever_tamano_under_tension_gives_the_published_figures():
    found = rating(pipe(), axial_force=0.6 * 80_000 * STEEL)
    assert (found["klever_tamano_collapse"], found["klever_tamano_design_collapse"]) == (
        pytest.approx((3_855, 2_609), abs=1)
    )


@given(st.floats(-0.5, 0.8), st.floats(0, 4_000))
def test_klever_tamanos_yield_term_puts_the_wall_on_the_mises_surface(share, inside):
    """With no decrement, thick pipe collapses at the yield term itself."""
    sound = pipe(weight=53.5, wall=0.9, ovality=0, eccentricity=0, residual_stress=0)
    force = share * 80_000 * math.pi * 0.9 * (OD - 0.9)
    thickness, strength = 0.9 / (OD - 0.9), 0.9911 * 80_000
    stress = max(share * 80_000 + inside, 0)

    def past_yield(pressure):
        hoop = math.sqrt(3) * pressure / (4 * thickness)
        return math.hypot(hoop, stress + (1 + thickness) ** 2 / math.sqrt(3) * hoop) - strength

    mises = brentq(past_yield, 0, 1e5)
    found = rating(sound, axial_force=force, internal_pressure=inside)["klever_tamano_collapse"]
    assert found == pytest.approx(min(mises, (mises + 2 * thickness * strength) / 2))


@pytest.mark.parametrize(
    ("pit", "share"),
    [
        ({"depth": 0.5 * WALL}, 0.5),
        ({"depth": 0.5 * WALL, "length": math.sqrt(3 / 0.31 * OD * WALL)}, 2 / 3),
        ({"depth": 0.86 * WALL, "length": 0.1}, 0),
    ],
)
def test_a_pit_is_not_a_crack(pit, share):
    sound, pitted = (rating(pipe(grade="K55"), **each) for each in ({}, {"pit": pit}))
    assert pitted["klever_stewart_rupture"] == pytest.approx(
        share * sound["klever_stewart_rupture"]
    )


def test_a_groove_costs_less_collapse_strength_than_even_wear_and_as_much_burst():
    new, even, groove = (
        rating(pipe(), **each)
        for each in ({}, {"wear": 0.2}, {"wear": 0.2, "wear_shape": "groove"})
    )
    assert groove["collapse"] / new["collapse"] == pytest.approx(0.82, abs=0.005)
    assert 0.54 < even["collapse"] / new["collapse"] < 0.62
    assert groove["burst"] == even["burst"]
    worn = [{"bottom": 10_000, "pipe": pipe(), "wear": 0.2, "wear_shape": "groove"}]
    case = {"type": "evacuation", "outside": column(5), "axial": {"force": 0}}
    assert profile(check(casing(case, sections=worn)))["collapse_strength"] == pytest.approx(
        groove["collapse"]
    )


@given(st.floats(8, 45))
def test_a_deeper_groove_leaves_less_but_more_than_the_wall_that_is_left(ratio):
    depth = np.linspace(0, 1, 41)
    left = groove_factor(ratio, 1.0, depth)
    assert (left[0], left[-1]) == pytest.approx((1, 0), abs=1e-9)
    assert np.all(np.diff(left) < 0)
    assert np.all(left >= 1 - depth - 1e-12)


@pytest.mark.parametrize(
    ("grade", "mode", "doubted"),
    [("Q125", "burst", True), ("Q125", "collapse", False), ("L80", "burst", False)],
)
def test_the_doubtful_tensile_scatter_is_named_where_it_is_used(grade, mode, doubted):
    state = {"type": "pipe", "pipe": pipe(grade=grade), "mode": mode, "internal_pressure": 9_000}
    request = {"kind": "reliability", "units": "field", "limit_state": state, "seed": 1}
    result = run_job(request | {"method": "monte_carlo", "samples": 1_000})
    assert any("tensile strength has one source" in text for text in result["warnings"]) == doubted
