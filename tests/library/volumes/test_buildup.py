import math

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wellmargin
from service import examples
from tests.builders import profile, refusal
from wellmargin.volumes.friction import darcy_friction_factor
from wellmargin.volumes.heat_loss import rock_time_function

G, DEPTH, EXPANSION, COMPRESSIBILITY = 9.80665, 3_000, 5e-4, 4e-4
FLUID = {"density": 1_200, "thermal_expansion": EXPANSION, "compressibility": COMPRESSIBILITY}
# Outer diameter and wall in mm, from the tubing outward.
SIZES = [(127, 9), (244, 14), (340, 13), (508, 16)]
# The flow cools from 105 to 75 degC, over rock that cools from 105 to 15.
HEATING = 30


def nest(case, count=2, steel=None, cement=None):
    """Uncemented strings to one depth, each loaded by the same production case."""
    case = {
        "name": "hot",
        "type": "annular_pressure_buildup",
        "produced_fluid": {"density": 1_200},
    } | case
    if "heat_loss" not in case:
        case["wellhead_temperature"] = 75
    strings = []
    for k, (od, wall) in enumerate(SIZES[:count]):
        pipe = {
            "od": od,
            "wall": wall,
            "grade": "P110",
            "youngs_modulus": 2e5,
            "thermal_expansion": 0,
        } | (steel or {})
        own = case | (
            {"outside": {"type": "fluid_column", "density": 1_200}} if k == count - 1 and k else {}
        )
        installation = {"mud": 1_200} | (
            {"cement": 1_900, "top_of_cement": 0} if k == cement else {}
        )
        strings.append(
            {
                "name": f"s{k}",
                "type": "casing" if k else "tubing",
                "sections": [{"bottom": DEPTH, "pipe": pipe}],
            }
            | {"installation": installation, "load_cases": [own]}
        )
    well = {"temperature": {"surface": 15, "gradient": 0.03}, "strings": strings}
    return wellmargin.check_design(
        {"units": "metric", "design_factors": "norsok-d010", "well": well}
    )


def rise(result, annulus=0):
    return profile(result, annulus)["external_pressure"][0]


def swelling(k, at_bore, inside, outside):
    """The growth in mm2 of the circle at a pipe's surface, by Lamé and Hooke in plane strain."""
    b, a = SIZES[k][0] / 2, SIZES[k][0] / 2 - SIZES[k][1]
    r = a if at_bore else b
    uniform, shear = (
        (inside * a * a - outside * b * b) / (b * b - a * a),
        (inside - outside) * (a * b / r) ** 2 / (b * b - a * a),
    )
    hoop, radial = uniform + shear, uniform - shear
    return 2 * math.pi * r * r * (hoop - 0.3 * (radial + 0.3 * (hoop + radial))) / 2e5


def gap(k):
    return math.pi / 4 * ((SIZES[k + 1][0] - 2 * SIZES[k + 1][1]) ** 2 - SIZES[k][0] ** 2)


@given(st.floats(1, 8), st.floats(0, 0.05))
def test_friction_factor_agrees_with_fluids(decades, roughness):
    expected = fluids.friction_factor(10**decades, roughness)
    assert darcy_friction_factor(10**decades, roughness) == pytest.approx(expected, rel=1e-9)


def test_bjorndals_tubing_by_hand():
    found = profile(
        wellmargin.check_design(
            examples.load("hpht-tubing-check") | {"output_units": {"pressure": "bar"}}
        )
    )
    friction = (
        fluids.one_phase_dP(700 * 1600 / 86400, 700, 1e-3, 6.094 * 0.0254, 0.0006 * 0.0254, 5000)
        / 1e5
    )
    assert found["external_pressure"][0] == pytest.approx(375)
    assert found["collapse_load"][-1] == pytest.approx(375 + 500 * G * 5000 / 1e5 - friction)


def test_rigid_buildup_collapses_the_inner_string_and_bursts_the_outer():
    result = nest({"annulus_fluid": FLUID})
    rigid = EXPANSION * HEATING / COMPRESSIBILITY
    assert profile(result, 0)["collapse_load"] == pytest.approx(rigid)
    assert profile(result, 1)["burst_load"] == pytest.approx(rigid)


def test_stiffer_walls_approach_the_rigid_limit():
    rigid = EXPANSION * HEATING / COMPRESSIBILITY
    case = {"annulus_fluid": FLUID, "walls": "elastic"}
    moduli = np.array([2.5e5, 5e5, 1e6])
    inverse = [1 / rise(nest(case, steel={"youngs_modulus": modulus})) for modulus in moduli]
    assert 1 / np.polyfit(1 / moduli, inverse, 1)[1] == pytest.approx(rigid)


@pytest.mark.parametrize("cemented", [False, True])
def test_one_elastic_annulus_has_a_closed_form(cemented):
    give = swelling(1, True, 1, 0) * (not cemented) - swelling(0, False, 0, 1)
    expected = EXPANSION * HEATING / (COMPRESSIBILITY + give / gap(0))
    assert rise(
        nest({"annulus_fluid": FLUID, "walls": "elastic"}, cement=1 if cemented else None)
    ) == pytest.approx(expected)


@pytest.mark.parametrize(
    "middle", [{}, {"condition": "vented"}, {"condition": "relief", "relief_pressure": 5}]
)
def test_three_coupled_annuli_balance_their_volumes(middle):
    annuli = [{"fluid": FLUID}, {"fluid": FLUID} | middle, {"fluid": FLUID}]
    result = nest({"annuli": annuli, "walls": "elastic"}, 4, steel={"thermal_expansion": 1.2e-5})
    p = [0, *(rise(result, k) for k in range(3)), 0]
    for k in range(3):
        walls = swelling(k + 1, True, p[k + 1], p[k + 2]) - swelling(k, False, p[k], p[k + 1])
        walls += 2 * 1.3 * 1.2e-5 * HEATING * gap(k)
        fluid = gap(k) * (EXPANSION * HEATING - COMPRESSIBILITY * p[k + 1])
        if k == 1 and middle:
            assert p[2] == pytest.approx(middle.get("relief_pressure", 0))
            assert fluid > walls
        else:
            assert fluid == pytest.approx(walls)


def flowing(heat_loss, per_metre):
    """Ramey's solution at the wellhead, for a heat flow of 20 kg/s at 2,000 J/(kg K)."""
    result = nest(
        {
            "annulus_fluid": FLUID,
            "rate": 1_440,
            "produced_fluid": {"density": 1_200, "viscosity": 1},
        }
        | {"heat_loss": {"heat_capacity": 2_000} | heat_loss}
    )
    length = 20 * 2_000 / per_metre
    return profile(result)["temperature"][0], 15 + 0.03 * length * -math.expm1(-DEPTH / length)


def test_flowing_temperature_is_rameys_exponential():
    found, expected = flowing({"overall_coefficient": 25}, 25 * math.pi * 0.127)
    assert found == pytest.approx(expected)


def test_heat_passes_through_the_layers_in_series():
    resistance = (
        math.log(127 / 109) / 50 + math.log(216 / 127) / 0.72 + math.log(244 / 216) / 50
    ) / (2 * math.pi)
    found, expected = flowing({}, 1 / resistance)
    assert found == pytest.approx(expected)
    assert flowing({"production_months": 12}, 1)[0] > found


def test_elastic_walls_need_the_outer_string():
    assert refusal(nest, {"annulus_fluid": FLUID, "walls": "elastic"}, 1)["pointer"].endswith(
        "/annuli"
    )


@pytest.mark.parametrize("layers", [False, True])
def test_warmed_rock_is_in_series_with_the_layers_or_the_overall_coefficient(layers):
    """After six months the rock is within 1 % of the line source, ln(2√τ) − γ/2."""
    time = 2.25 / (800 * 2_500) * 0.5 * 365.25 * 86_400 / 0.122**2
    rock = (math.log(2 * math.sqrt(time)) - 0.2886) / (2 * math.pi * 2.25)
    shells = math.log(127 / 109) / 50 + math.log(216 / 127) / 0.72 + math.log(244 / 216) / 50
    own = shells / (2 * math.pi) if layers else 1 / (25 * math.pi * 0.127)
    given = {"production_months": 6} | ({} if layers else {"overall_coefficient": 25})
    found, expected = flowing(given, 1 / (own + rock))
    assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("time", "exact"), [(1, 0.802), (10, 1.651), (100, 2.723)])
def test_the_rocks_time_function_is_near_the_exact_cylinder_solution(time, exact):
    assert rock_time_function(time) == pytest.approx(exact, rel=0.052)
