"""Each input of each load case, by hand, where vertical depth is half the measured depth."""

import math

import numpy as np
import pytest

from tests.builders import PPG, column, pipe, profile, survey
from tests.slanted import (
    CASING,
    FLUID,
    FULL,
    HOT,
    KICK,
    TUBING,
    WATER,
    head,
    loaded,
    string,
)
from wellmargin.loads.criteria import OwnFactors, factors_by_mode

HELD = {"type": "sustained_casing_pressure"}
PORES = {"pore_pressure": column(15)}


def of(name, case, strings=FULL, **changes):
    return profile(loaded(strings, name, case, **changes))


@pytest.mark.parametrize(
    ("given", "surface"),
    [
        ({}, head(15 - 2, 20_000)),
        ({"fracture_gradient": 14}, head(14 - 2, 20_000)),
        ({"fracture_gradient": 30}, head(18 - 2, 24_000)),
        ({"reservoir_gradient": None, "reservoir_pressure": 5_000}, 5_000 - head(2, 24_000)),
        ({"reservoir_gradient": None, "fracture_gradient": 30}, head(15 - 2, 24_000)),
    ],
)
def test_a_kick(given, surface):
    found = of("casing", KICK | {"reservoir_depth": 24_000} | given, **PORES)
    assert found["internal_pressure"] == pytest.approx(surface + head(2, found["md"]))


@pytest.mark.parametrize(
    ("given", "level"),
    [
        ({}, 24_000 * (1 - 15 / 16)),
        ({"loss_gradient": 12}, 6_000),
        ({"loss_pressure": head(16, 20_000)}, 4_000),
        ({"loss_gradient": 17}, 0),
    ],
)
def test_lost_returns(given, level):
    case = {"type": "lost_returns", "density": 16, "loss_depth": 24_000, "outside": WATER}
    found = of("casing", case | given, **PORES)
    expected = head(16, np.maximum(found["md"] - level, 0))
    assert found["internal_pressure"] == pytest.approx(expected, abs=1e-6)
    assert np.isclose(found["md"], level).any()


def test_a_leak_puts_its_pressure_on_top_of_the_tubings_own_outside():
    case = {"type": "tubing_leak", "reservoir_depth": 26_000, "reservoir_pressure": 9_000}
    case |= {"fluid_density": 2, "packer_depth": 18_800, "packer_fluid_density": 10}
    case |= {"outside": column(13, surface_pressure=700)}
    found = of("tubing", case, [CASING, TUBING | {"top": 2_000}])
    assert found["external_pressure"][[1, -1]] == pytest.approx(
        [9_000 - head(2, 24_000) + head(13, found["md"][1] - 2_000), 9_000 - head(2, 7_000)]
    )


@pytest.mark.parametrize(
    ("given", "surface", "density", "shoe"),
    [
        ({"surface_pressure": 800, "annulus_density": 10}, 800, 10, None),
        ({"surface_pressure": 800, "outside": column(11, surface_pressure=50)}, 800, 11, None),
        ({"reservoir_depth": 19_000}, head(13 - 12, 12_000), 12, "intermediate"),
        ({"reservoir_depth": 19_000, "fracture_gradient": 30}, head(3, 19_000), 12, "intermediate"),
        (
            {"reservoir_depth": 19_000, "reservoir_pressure": 6_000},
            6_000 - head(12, 19_000),
            12,
            "intermediate",
        ),
        ({"reservoir_depth": 19_000, "reservoir_gradient": 11}, 0, 12, "intermediate"),
    ],
)
def test_sustained_casing_pressure(given, surface, density, shoe):
    result = loaded(FULL, "casing", HELD | given | {"density": 7}, **PORES)
    found = profile(result)
    assert found["external_pressure"] == pytest.approx(
        surface + head(density, found["md"]), abs=1e-6
    )
    assert found["internal_pressure"] == pytest.approx(head(7, found["md"]), abs=1e-6)
    assert result["strings"][0]["load_cases"][0]["shoe"] == shoe


def test_nothing_relieves_a_shoe_of_unknown_strength():
    found = of("casing", HELD | {"reservoir_depth": 19_000}, fracture_pressure=None, **PORES)
    assert found["external_pressure"][0] == pytest.approx(head(3, 19_000))


def test_below_a_packer_tubing_has_its_own_bore_outside_it_but_casing_has_not():
    case = HELD | {"surface_pressure": 800, "density": 7}
    plugged = string("casing", "casing", 0, 19_000, (9.625, 47), packer=18_800)
    assert of("tubing", case)["external_pressure"][-1] == pytest.approx(head(7, 19_000))
    assert of("casing", case, [plugged])["external_pressure"][-1] == pytest.approx(
        800 + head(12, 19_000)
    )


@pytest.mark.parametrize("top", [6_000, {"tvd": 3_000}])
def test_overburden(top):
    case = {"type": "overburden", "top": top, "bottom": {"tvd": 3_500}, "overburden_gradient": 20}
    found = of("casing", case | {"outside": WATER, "fluid_level": 2_000})
    for md, densities in ((6_000, [9, 20]), (7_000, [20, 9])):
        outside = found["external_pressure"][np.isclose(found["md"], md)]
        assert outside == pytest.approx(head(np.array(densities), md), abs=1e-4)
    assert found["internal_pressure"][-1] == pytest.approx(head(12, 18_000))


def test_salt_by_measured_depth_is_met_once_even_where_the_well_climbs():
    arc = survey((0, 0, 0), (1_000, 0, 0), (6_200, 150, 0))
    own = string("casing", "casing", 0, 6_200, (9.625, 47))
    case = {"type": "overburden", "overburden_gradient": 20, "outside": WATER}
    for top, bottom in ((2_300, {"tvd": 2_600}), ({"tvd": 2_200}, 2_900)):
        found = of("casing", case | {"top": top, "bottom": bottom}, [own], trajectory=arc)
        salt = found["external_pressure"] > PPG * 19 * np.maximum(found["tvd"], 1)
        assert 2_000 < found["md"][salt].min() < found["md"][salt].max() < 3_000


def test_the_fluids_of_the_installation_are_the_defaults():
    own = CASING | {"installation": CASING["installation"] | {"displacement": 9, "temperature": 80}}
    wet = head(12, 14_000) + head(16, 6_000)
    for case, inside, outside, temperature in (
        ({"type": "cementing"}, head(9, 20_000), wet, 80),
        ({"type": "custom"}, head(9, 20_000), wet, 80),
        ({"type": "green_cement_test", "surface_pressure": 70}, 70 + head(9, 20_000), wet, 80),
        ({"type": "thermal", "temperature": 99, "outside": column(0)}, head(9, 20_000), 0, 99),
        ({"type": "overpull", "force": 1}, head(12, 20_000), head(12, 20_000), 210),
        ({"type": "evacuation", "outside": WATER}, 0, head(9, 20_000), 210),
        ({"type": "cementing", "outside": WATER}, head(9, 20_000), head(9, 20_000), 80),
    ):
        found = of("casing", case, [own])
        columns = "internal_pressure", "external_pressure", "temperature"
        assert [found[name][-1] for name in columns] == pytest.approx(
            [inside, outside, temperature]
        )


def test_a_test_fluid_and_a_mud_of_their_own():
    outside = {"type": "mud_over_mix_water", "mud": 10, "mix_water": 8}
    case = {"type": "pressure_test", "surface_pressure": 70, "density": 7, "outside": outside}
    found = of("casing", case)
    assert (found["internal_pressure"][-1], found["external_pressure"][-1]) == pytest.approx(
        (70 + head(7, 20_000), head(10, 14_000) + head(8, 6_000))
    )


def test_a_given_force_takes_the_pull_and_the_shock_of_the_stiffest_section_on_top():
    sections = [{"bottom": md, "pipe": pipe(weight=w)} for md, w in ((900, 53.5), (20_000, 47))]
    own, given = CASING | {"sections": sections}, {"axial": {"force": 5_000}}
    pulled = of("casing", {"type": "overpull", "force": 700} | given, [own])
    assert pulled["axial_force"] == pytest.approx(5_700)
    # Stress is speed times √(E·ρ), with the density in lbf·s²/in⁴.
    stress = 3 * 12 * math.sqrt(30e6 * 7_850 * 0.0254**3 / 0.45359237 / 386.0886)
    run = of("casing", {"type": "running", "speed": 3} | given, [own])
    assert run["axial_force"] == pytest.approx(5_000 + stress * math.pi * 0.545 * (9.625 - 0.545))


def test_only_a_moving_string_carries_a_bend_down_with_it():
    path = survey((0, 0, 0), (1_000, 30, 0), (20_000, 30, 0))
    for case, dogleg in (
        ({"type": "running", "speed": 1}, 3),
        ({"type": "running", "speed": 1, "axial": {"force": 0}}, 3),
        ({"type": "overpull", "force": 1}, 0),
        ({"type": "cementing"}, 0),
    ):
        assert of("casing", case, [CASING], trajectory=path)["dogleg"][-1] == pytest.approx(dogleg)


@pytest.mark.parametrize(("heat", "backup", "channel"), [(120, 0, 200), (30, -100, 100)])
def test_in_cement_burst_and_collapse_each_meet_the_worse_pressure(heat, backup, channel):
    """The annulus ends up 200 psi over the column of its fluid, or cools to 100 psi under it."""
    annulus = {"fluid": FLUID, "condition": "relief", "relief_pressure": 200 + head(10, 2_000)}
    annulus["fluid"] = FLUID | {"thermal_expansion": 1e-5 * (1 if heat < 60 else 9)}
    case = HOT | {"wellhead_temperature": None, "annuli": [annulus]}
    rock = {"surface": 60, "gradient": 0}
    own = CASING | {"top": 2_000}
    found = of("casing", case | {"temperature": heat}, [own], temperature=rock, water_depth=None)
    static = head(10, found["md"])
    assert (found["external_pressure"] - static)[[0, -1]] == pytest.approx(
        [backup + channel * (backup == 0), backup]
    )
    outside = found["collapse_load"] + found["internal_pressure"]
    assert outside[-1] == pytest.approx(static[-1] + backup + channel)


def test_design_factors_by_name_and_by_parts():
    assert factors_by_mode(None) == {}
    assert factors_by_mode("norsok-d010")["axial"] == 1.25
    own = OwnFactors.model_validate({"burst": 1.3, "axial": {"load": 1.2, "resistance": 0.8}})
    assert factors_by_mode(own) == pytest.approx({"burst": 1.3, "axial": 1.5})
