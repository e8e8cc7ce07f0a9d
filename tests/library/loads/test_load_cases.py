"""Each load case against a hand calculation, on the string that `casing` builds."""

import math

import numpy as np
import pytest

from tests.builders import (
    EXPANSION,
    INNER,
    MODULUS,
    OD,
    OUTER,
    PPG,
    STEEL,
    WALL,
    WEIGHT,
    casing,
    check,
    column,
    pipe,
    profile,
    refusal,
    survey,
)

WATER = column(8.6)
INSTALLED_AT_SHOE = PPG * (12 * 10_000 * INNER - (12 * 8_000 + 16 * 2_000) * OUTER)
INSTALLED_AT_TOP = WEIGHT * 10_000 + INSTALLED_AT_SHOE
IN_MUD = WEIGHT * 10_000 - PPG * 12 * 10_000 * STEEL


def of(case, **changes):
    return profile(check(casing(case), **changes))


def ends(values):
    return values[0], values[-1]


def test_cementing():
    found = of({"type": "cementing"})
    assert found["collapse_load"][-1] == pytest.approx(PPG * 4 * 2_000)
    assert ends(found["axial_force"]) == pytest.approx((INSTALLED_AT_TOP, INSTALLED_AT_SHOE))
    assert np.isnan(found["burst_safety_factor"]).all()


def test_lead_and_tail_cement():
    layers = [{"bottom": 9_500, "density": 13}, {"bottom": 10_000, "density": 16}]
    found = profile(
        check(
            casing(
                {"type": "cementing"},
                installation={"mud": 12, "cement": layers, "top_of_cement": 8_000},
            )
        )
    )
    assert found["collapse_load"][-1] == pytest.approx(PPG * (1 * 1_500 + 4 * 500))
    assert 9_500 in found["md"]


@pytest.mark.parametrize(
    ("fracture", "surface"), [(22, 15 * 14_000 - 2 * 14_000), (17, 17 * 10_000 - 2 * 10_000)]
)
def test_gas_kick_is_the_lesser_of_gas_to_surface_and_fracture(fracture, surface):
    case = {"type": "gas_kick", "reservoir_depth": 14_000, "fluid_density": 2, "outside": WATER}
    found = of(case, pore_pressure=column(15), fracture_pressure=column(fracture))
    assert ends(found["internal_pressure"]) == pytest.approx(
        (PPG * surface, PPG * (surface + 2 * 10_000))
    )


def test_a_kick_fractures_the_shoe_of_the_liner_hung_in_the_string():
    case = {
        "type": "gas_kick",
        "reservoir_depth": 16_000,
        "reservoir_gradient": 17,
        "fluid_density": 2,
        "outside": WATER,
    }
    sections = [{"bottom": 12_000, "pipe": pipe(od=7, weight=29)}]
    liner = {
        "name": "liner",
        "type": "liner",
        "top": 9_700,
        "hung_in": "casing",
        "sections": sections,
    }
    found = profile(check(casing(case), liner, fracture_pressure=column(18)))
    assert found["internal_pressure"][0] == pytest.approx(PPG * 16 * 12_000)


def test_tubing_leak():
    case = {
        "type": "tubing_leak",
        "reservoir_depth": 10_000,
        "reservoir_pressure": 6_000,
        "fluid_density": 2,
    }
    found = of(case | {"packer_depth": 9_000, "packer_fluid_density": 9, "outside": WATER})
    shut_in = 6_000 - PPG * 2 * 10_000
    at_packer = found["internal_pressure"][found["md"] == 9_000]
    assert at_packer == pytest.approx([shut_in + PPG * 9 * 9_000, 6_000 - PPG * 2 * 1_000])


def test_pressure_test_with_ballooning():
    found = of({"type": "pressure_test", "surface_pressure": 4_000, "outside": WATER})
    above = 0.6 * (4_000 * INNER + PPG * 3.4 * 4_000 * OUTER)
    at_shoe = 0.6 * (4_000 * INNER + PPG * (12 * 8_000 + 16 * 2_000 - 8.6 * 10_000) * OUTER)
    assert ends(found["axial_force"]) == pytest.approx(
        (INSTALLED_AT_TOP + above, INSTALLED_AT_SHOE + at_shoe)
    )
    assert found["burst_safety_factor"][-1] == pytest.approx(
        2 * 0.875 * 80_000 * WALL / OD / (4_000 + PPG * 3.4 * 10_000)
    )


def test_green_cement_test_pulls_on_the_plug():
    found = of({"type": "green_cement_test", "surface_pressure": 3_000})
    assert found["axial_force"][0] == pytest.approx(INSTALLED_AT_TOP + 3_000 * INNER)
    assert found["burst_load"][-1] == pytest.approx(3_000 - PPG * 4 * 2_000)


@pytest.mark.parametrize("name", ["injection", "stimulation"])
def test_injection_cools_and_balloons(name):
    found = of(
        {
            "type": name,
            "surface_pressure": 2_000,
            "density": 12,
            "temperature": 50,
            "outside": column(12),
        }
    )
    cooling = 60 + 0.015 * 4_000 - 50
    change = 0.6 * 2_000 * INNER + MODULUS * EXPANSION * STEEL * cooling
    assert found["axial_force"][0] == pytest.approx(INSTALLED_AT_TOP + change)


def test_full_and_partial_evacuation():
    assert of({"type": "evacuation", "outside": column(12)})["collapse_load"][-1] == pytest.approx(
        PPG * 120_000
    )
    found = of({"type": "evacuation", "fluid_level": 3_333, "density": 14, "outside": column(12)})
    assert found["md"][np.argmax(found["collapse_load"])] == 3_333
    assert found["collapse_load"].max() == pytest.approx(PPG * 12 * 3_333)


def test_lost_returns_fall_to_the_pore_pressure():
    found = of(
        {"type": "lost_returns", "density": 14, "loss_depth": 13_000, "outside": column(12)},
        pore_pressure=column(9),
    )
    level = 13_000 * (1 - 9 / 14)
    assert found["md"][np.argmax(found["collapse_load"])] == pytest.approx(level)
    assert found["collapse_load"].max() == pytest.approx(PPG * 12 * level)


def test_sustained_casing_pressure_is_limited_by_its_source_and_the_shoe():
    case = {"type": "sustained_casing_pressure", "density": 9}
    assert of(case | {"surface_pressure": 800})["collapse_load"][-1] == pytest.approx(
        800 + PPG * 3 * 10_000
    )
    case |= {"reservoir_depth": 9_000, "reservoir_gradient": 15}
    assert of(case)["external_pressure"][0] == pytest.approx(PPG * 3 * 9_000)
    outer = {
        "name": "outer",
        "type": "casing",
        "sections": [{"bottom": 5_000, "pipe": pipe(od=13.375, weight=68)}],
    }
    found = profile(check(casing(case), outer, fracture_pressure=column(14)))
    assert found["external_pressure"][0] == pytest.approx(PPG * 2 * 5_000)


def test_overburden_acts_only_within_its_interval():
    found = of(
        {
            "type": "overburden",
            "top": 6_000,
            "bottom": 7_000,
            "overburden_gradient": "1 psi/ft",
            "outside": column(12),
        }
    )
    assert found["external_pressure"][found["md"] == 7_000] == pytest.approx(
        [7_000, PPG * 12 * 7_000]
    )
    assert found["external_pressure"][found["md"] == 6_000] == pytest.approx(
        [PPG * 12 * 6_000, 6_000]
    )


def test_running_shock_is_the_handbook_1780_psi_for_each_foot_per_second():
    assert of({"type": "running", "speed": 5})["axial_force"][0] - IN_MUD == pytest.approx(
        1_780 * 5 * STEEL, rel=0.002
    )


def test_a_joint_being_run_carries_the_pipe_below_it_while_that_is_still_vertical():
    flat = survey((0, 0, 0), (5_000, 0, 0), (6_000, 90, 0), (10_000, 90, 0))
    found = of({"type": "running", "speed": 0}, trajectory=flat)
    (force,) = found["effective_force"][found["md"] == 7_000]
    assert force == pytest.approx(IN_MUD * 3_000 / 10_000)
    assert found["dogleg"][-1] == pytest.approx(9)


def test_overpull():
    assert of({"type": "overpull", "force": 100_000})["axial_force"][0] == pytest.approx(
        IN_MUD + 100_000
    )


def test_heating_compresses_locally_in_cement_and_on_average_above_it():
    layers = [{"bottom": 8_000, "density": 12}, {"bottom": 10_000, "density": 16}]
    found = of({"type": "thermal", "temperature": 260, "outside": column(layers)})
    per_degree = MODULUS * EXPANSION * STEEL
    expected = INSTALLED_AT_TOP - per_degree * 140, INSTALLED_AT_SHOE - per_degree * 50
    assert ends(found["axial_force"]) == pytest.approx(expected)


def test_custom_tables_and_the_warning_about_slurry():
    table = [{"depth": 0, "pressure": 1_000}, {"depth": 10_000, "pressure": 9_000}]
    result = check(casing({"type": "custom", "inside": table}))
    assert profile(result)["internal_pressure"] == pytest.approx(
        1_000 + 0.8 * profile(result)["md"]
    )
    assert any("slurry" in text for text in result["warnings"])
    short = [table[0], {"depth": 9_000, "pressure": 9_000}]
    assert (
        refusal(of, {"type": "custom", "inside": short})["pointer"]
        == "/well/strings/0/load_cases/0/inside"
    )


def test_a_step_in_a_table_has_both_its_sides():
    rows = [(0, 0), (5_000, 2_000), (5_000, 4_000), (10_000, 6_000)]
    found = of({"type": "evacuation", "outside": [{"depth": d, "pressure": p} for d, p in rows]})
    assert found["external_pressure"][found["md"] == 5_000] == pytest.approx([2_000, 4_000])


def test_outside_pressure_as_mix_water_or_pore_pressure():
    found = of({"type": "evacuation", "outside": {"type": "mud_over_mix_water", "mix_water": 8.4}})
    assert found["external_pressure"][-1] == pytest.approx(PPG * (12 * 8_000 + 8.4 * 2_000))
    pore = [{"depth": {"tvd": 0}, "density": 9}, {"depth": {"tvd": 10_000}, "density": 11}]
    found = of({"type": "evacuation", "outside": {"type": "pore_pressure"}}, pore_pressure=pore)
    assert found["external_pressure"][-1] == pytest.approx(PPG * 11 * 10_000)


def test_a_type_without_its_own_outside_pressure_needs_one():
    fault = refusal(of, {"type": "pressure_test", "surface_pressure": 1})
    assert fault["pointer"] == "/well/strings/0/load_cases/0/outside"


def test_the_surface_temperature_applies_at_the_mudline():
    found = of({"type": "cementing"}, datum_elevation=100, water_depth=1_900)
    assert found["temperature"] == pytest.approx(60 + 0.015 * np.maximum(found["md"] - 2_000, 0))


def test_a_tapered_string_keeps_its_free_length():
    """Force steps at the crossover, and by Hooke's law the free length does not stretch."""
    heavy, light = pipe(weight=53.5), pipe(od=7, weight=29)
    sections = [{"bottom": 4_000, "pipe": heavy}, {"bottom": 10_000, "pipe": light}]
    hot = {"type": "pressure_test", "surface_pressure": 3_000, "temperature": 200, "outside": WATER}
    result = check(casing({"type": "cementing"}, hot, sections=sections))
    before, after = profile(result), profile(result, case=1)
    lower = np.arange(len(before["md"])) > np.argmax(before["md"] == 4_000)
    outer = math.pi / 4 * np.where(lower, 7, OD) ** 2
    inner = math.pi / 4 * np.where(lower, 7 - 2 * 0.408, OD - 2 * 0.545) ** 2
    for each in (before, after):
        above, below = each["effective_force"][each["md"] == 4_000]
        assert above == pytest.approx(below)
    change = {name: after[name] - before[name] for name in before}
    ballooning = 0.6 * (change["internal_pressure"] * inner - change["external_pressure"] * outer)
    strain = (change["axial_force"] - ballooning) / (
        MODULUS * (outer - inner)
    ) + EXPANSION * change["temperature"]
    free = slice(0, np.argmax(before["md"] == 8_000) + 1)
    assert np.trapezoid(strain[free], before["md"][free]) == pytest.approx(0, abs=1e-7)


def test_landing_force_pulls_only_on_the_free_length():
    found = profile(check(casing({"type": "custom"}, landing_force=50_000)))
    assert ends(found["axial_force"]) == pytest.approx(
        (INSTALLED_AT_TOP + 50_000, INSTALLED_AT_SHOE)
    )


def test_dogleg_bending_is_218_psi_per_inch_and_degree_per_hundred_feet():
    found = of(
        {"type": "cementing"},
        trajectory=survey((0, 0, 0), (2_000, 0, 0), (3_000, 30, 0), (10_000, 30, 0)),
    )
    in_build = (found["md"] >= 2_000) & (found["md"] <= 3_000)
    assert found["bending_stress"][in_build] == pytest.approx(218.17 * 3 * OD, rel=1e-4)
    assert not found["bending_stress"][~in_build].any()


def test_a_helix_adds_bending_above_the_cement_and_needs_the_hole():
    case = {"type": "custom", "temperature": 350}
    found = profile(check(casing(case, hole_diameter=12.25)))
    above, below = np.flatnonzero(found["md"] == 8_000)
    moment = math.pi / 64 * (OD**4 - (OD - 2 * WALL) ** 4)
    helix = OD * (12.25 - OD) / 2 * -found["effective_force"][above] / (4 * moment)
    assert (found["bending_stress"][above], found["bending_stress"][below]) == pytest.approx(
        (helix, 0)
    )
    assert any("hole_diameter" in text for text in check(casing(case))["warnings"])


@pytest.mark.parametrize(("share", "buckles"), [(0.99, False), (1.01, True)])
def test_buckling_starts_at_the_dawson_paslay_force(share, buckles):
    buoyed, moment = IN_MUD / 10_000 / 12, math.pi / 64 * (OD**4 - (OD - 2 * WALL) ** 4)
    onset = 2 * math.sqrt(
        MODULUS * moment * buoyed * math.sin(math.radians(60)) / ((12.25 - OD) / 2)
    )
    string = casing({"type": "custom", "axial": {"force": -share * onset}}, hole_diameter=12.25)
    found = profile(check(string, trajectory=survey((0, 60, 0), (10_000, 60, 0))))
    assert bool(found["bending_stress"][0] > 0) == buckles
