"""Flow, heat and buildup in a slanted well of three strings, beside plain sums over its metres."""

import math

import fluids
import numpy as np
import pytest

import wellmargin
from tests.builders import profile, refusal, survey

G, PACKER, END = 9.80665, 2_700, 2_800
MD = np.arange(0.5, END)
ROCK = 15 + 0.03 * MD / 2
FLUID = {"density": 1_200, "thermal_expansion": 5e-4, "compressibility": 4e-4}
FLOW = {"produced_fluid": {"density": 800, "viscosity": 3}, "rate": 1_728, "wellhead_pressure": 6}
HEAT = {"heat_capacity": 2_000, "inflow_temperature": 95, "film_coefficient": 300}
HEAT |= {"annulus_conductivity": 1.4, "cement_conductivity": 0.9, "formation_conductivity": 3}
HEAT |= {"production_months": 2}
STEEL = {"grade": "P110", "youngs_modulus": 2e5, "poisson_ratio": 0.28, "thermal_expansion": 1.2e-5}


def string(name, kind, sections, cement=None, **more):
    cemented = {} if cement is None else {"cement": 1_900, "top_of_cement": cement}
    pipes = [{"bottom": md, "pipe": STEEL | {"od": od, "wall": wall}} for md, od, wall in sections]
    own = {"name": name, "type": kind, "sections": pipes}
    return own | {"installation": {"mud": 1_100} | cemented} | more


TUBING = string("tubing", "tubing", [(1_400, 140, 10), (END, 114, 7)], packer=PACKER)
CASING = string("casing", "casing", [(3_000, 244, 12)], 2_100, hole_diameter=320)
OUTER = string("outer", "casing", [(700, 340, 13)], 350, hole_diameter=450)
STRINGS = [TUBING, CASING, OUTER]
OD, BORE = np.where(MD < 1_400, 0.14, 0.114), np.where(MD < 1_400, 0.12, 0.1)


def run(case, name="tubing", strings=STRINGS, **changes):
    case = {"name": "case", "type": "annular_pressure_buildup", "annuli": [{"fluid": FLUID}]} | case
    own = [each | {"load_cases": [FLOW | case]} for each in strings if each["name"] == name]
    well = {
        "trajectory": survey((0, 60, 0), (4_000, 60, 0)),
        "temperature": {"surface": 15, "gradient": 0.03},
        "strings": own + [each for each in strings if each["name"] != name],
    }
    request = {"units": "metric", "design_factors": {}, "well": well | changes}
    return wellmargin.check_design(request)


def along(result, column, md=MD):
    found = profile(result)
    return np.interp(md, found["md"], found[column])


def friction(bore, roughness):
    return fluids.one_phase_dP(16, 800, 3e-3, bore, roughness, 1) / 1e6


@pytest.mark.parametrize("roughness", [None, 0.2])
def test_friction_adds_up_section_by_section_and_ends_with_the_tubing(roughness):
    case = {"wellhead_temperature": 50, "roughness": roughness}
    upper, lower = (friction(bore, (roughness or 0.01524) / 1e3) for bore in (0.12, 0.1))
    md = np.array([200, 900, 1_400, 2_000, END, 3_000])
    lost = upper * (np.minimum(md, 1_400) - 200) + lower * np.clip(md - 1_400, 0, END - 1_400)
    expected = 6 + G * 800 * (md - 200) / 2e6 + lost
    strings = [each | {"top": 200} for each in STRINGS]
    found = along(run(case, strings=strings), "internal_pressure", md[:-1])
    assert found == pytest.approx(expected[:-1])
    below = run(case | {"outside": {"type": "fluid_column", "density": 0}}, "casing", strings)
    assert along(below, "internal_pressure", 3_000) == pytest.approx(expected[-1])


def test_without_tubing_the_flow_passes_the_liner_and_then_the_casing():
    liner = string("liner", "liner", [(3_600, 178, 10)], 2_900, top=2_900)
    case = {"wellhead_temperature": 50, "outside": {"type": "fluid_column", "density": 0}}
    lost = 2_900 * friction(0.22, 1.524e-5) + 700 * friction(0.158, 1.524e-5)
    found = along(run(case, "liner", [CASING, liner]), "internal_pressure", 3_600)
    assert found == pytest.approx(6 + G * 800 * 1_800 / 1e6 + lost, rel=1e-9)


def layers():
    """By metre, from the flow outward: the film, then each pipe and what lies outside it."""

    def shell(inner, outer, conductivity):
        return np.log(outer / inner) / (2 * math.pi * conductivity) + 0 * MD

    cased = MD < 700
    time = 3 / 2e6 * 2 * 365.25 * 86_400 / 12 / np.where(cased, 0.225, 0.16) ** 2
    return [
        1 / (math.pi * BORE * 300),
        shell(BORE, OD, 50),
        shell(OD, 0.22, 1.4),
        shell(0.22, 0.244, 50),
        shell(0.244, np.where(cased, 0.314, 0.32), np.where(MD < 2_100, 1.4, 0.9)),
        shell(0.314, 0.34, 50) * cased,
        shell(0.34, 0.45, np.where(MD < 350, 1.4, 0.9)) * cased,
        np.log(np.exp(-0.2 * time) + (1.5 - 0.3719 * np.exp(-time)) * time**0.5) / (6 * math.pi),
    ]


def temperatures(overall=None):
    """Of the flow, and then at the middle of each layer."""
    resistances = np.array(layers())
    if overall:
        resistances[:-1] /= resistances[:-1].sum(axis=0) * math.pi * OD * overall
    total, flow, entering = resistances.sum(axis=0), np.empty(len(MD)), 95
    for k in reversed(range(len(MD))):
        leaving = ROCK[k] + (entering - ROCK[k]) * math.exp(-1 / (16 * 2_000 * total[k]))
        flow[k], entering = (entering + leaving) / 2, leaving
    passed = np.cumsum(resistances, axis=0) - resistances / 2
    return flow, ROCK + (flow - ROCK) * (1 - passed / total)


@pytest.mark.parametrize("overall", [None, 9])
def test_heat_leaves_through_each_layer_in_turn(overall):
    case = {"heat_loss": HEAT | {"overall_coefficient": overall}, "annuli": [{"fluid": FLUID}] * 3}
    flow, within = temperatures(overall)
    assert along(run(case), "temperature") == pytest.approx(flow, abs=5e-3)
    casing = run(case, "casing")
    assert along(casing, "temperature") == pytest.approx(within[3], abs=5e-3)
    # Between the tubing and its own shoe, the casing has the flow itself inside it.
    assert along(casing, "temperature", 2_900) == pytest.approx(95)
    outer = along(run(case, "outer"), "temperature", MD[:700])
    assert outer == pytest.approx(within[5, :700], abs=5e-3)


def growth(od, bore, at, inside, outside, heating):
    """Of the area within a diameter, by Lamé's stresses and Hooke's law with no axial strain."""
    uniform = (inside * bore**2 - outside * od**2) / (od**2 - bore**2)
    shear = (inside - outside) * (od * bore / at) ** 2 / (od**2 - bore**2)
    hoop, radial = uniform + shear, uniform - shear
    axial = 0.28 * (hoop + radial) - 2e5 * 1.2e-5 * heating
    return math.pi / 2 * at**2 * ((hoop - 0.28 * (radial + axial)) / 2e5 + 1.2e-5 * heating)


@pytest.mark.parametrize("installed", [True, False])
def test_each_elastic_annulus_holds_just_the_fluid_that_it_has(installed):
    case = {"heat_loss": HEAT, "walls": "elastic", "annuli": [{"fluid": FLUID}] * 2}
    tubing = TUBING if installed else TUBING | {"installation": None}
    case |= {} if installed else {"axial": {"force": 0}}
    results = [run(case, name, [tubing, CASING, OUTER]) for name in ("tubing", "casing")]
    a, b = (profile(each)["external_pressure"][0] for each in results)
    flow, within = temperatures()
    heated = within - ROCK
    before = G * (1_100 if installed else 1_200) * MD / 2e6
    inner = growth(OD, BORE, OD, along(results[0], "internal_pressure") - before, a, flow - ROCK)
    in_a = np.where(MD < PACKER, a, 0)
    casing = [growth(0.244, 0.22, at, in_a, b, heated[3]) * (MD < 2_100) for at in (0.22, 0.244)]
    outer = growth(0.34, 0.314, 0.314, b, 0, heated[5]) * (MD < 350)
    for rise, area, walls, heat, end in (
        (a, 0.22**2 - OD**2, casing[0] - inner, heated[2], PACKER),
        (b, np.where(MD < 700, 0.314, 0.32) ** 2 - 0.244**2, outer - casing[1], heated[4], 2_100),
    ):
        fluid = math.pi / 4 * area * (5e-4 * heat - 4e-4 * rise)
        assert fluid[:end].sum() == pytest.approx(walls[:end].sum(), rel=2e-3)


def surface_pressure(annulus, case=(), strings=STRINGS, **changes):
    hot = {"temperature": 60, "annuli": [{"fluid": FLUID} | annulus]} | dict(case)
    return profile(run(hot, strings=strings, **changes))["external_pressure"][0]


def test_a_rigid_annulus_weighs_each_metre_by_its_volume():
    area = (0.22**2 - OD**2)[:PACKER]
    rise = 5e-4 / 4e-4 * np.average(60 - ROCK[:PACKER], weights=area)
    assert surface_pressure({}) == pytest.approx(rise)
    assert surface_pressure({"initial_pressure": 2}, {"model_factor": 0.7}) == pytest.approx(
        2 + 0.7 * rise
    )
    alone = 5e-4 / 4e-4 * np.mean(60 - ROCK[:PACKER])
    assert surface_pressure({}, strings=[TUBING]) == pytest.approx(alone)


@pytest.mark.parametrize(
    ("annulus", "temperature", "expected"),
    [
        ({"condition": "relief", "relief_pressure": 5}, 60, 5),
        ({"condition": "relief", "relief_pressure": 1}, 60, 2),
        ({"condition": "vented"}, 60, 2),
        ({"condition": "vented"}, 5, 2),
        ({}, 5, 0),
    ],
)
def test_a_vent_a_valve_or_vacuum_limits_the_change(annulus, temperature, expected):
    found = surface_pressure(annulus | {"initial_pressure": 2}, {"temperature": temperature})
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("top", "water", "at_sea"), [(450, 200, 1), (240, 200, 1), (50, 200, 0), (260, 0, 0)]
)
def test_a_subsea_a_annulus_starts_at_the_pressure_of_the_sea(top, water, at_sea):
    """At 60 degrees these tops are on the mudline, in the water, and at its surface."""
    strings = [each | {"top": top} for each in STRINGS]
    site = {"datum_elevation": 25, "water_depth": water}
    found = surface_pressure({"condition": "vented"}, strings=strings, **site)
    assert found == pytest.approx(G * (1_030 * (top / 2 - 25) if at_sea else 1_200 * top / 2) / 1e6)


def test_a_heat_loss_that_leaves_the_rock_cold_says_so():
    def remarks(**heat):
        found = run({"heat_loss": {"heat_capacity": 2_000} | heat})["warnings"]
        return [text.removeprefix("tubing, case: ") for text in found if "months" in text]

    assert remarks() == [
        "without production_months the rock never warms, which understates the buildup."
    ]
    assert remarks(overall_coefficient=9, formation_conductivity=2) == [
        "without production_months, formation_conductivity is not used."
    ]
    assert remarks(overall_coefficient=9) == remarks(**HEAT) == []


HOT = {"wellhead_temperature": 50}
LAP = string("lap", "liner", [(3_600, 178, 10)], 2_950, top=2_900)
CASE, BEHIND = "0/load_cases/0", {"fluid": FLUID, "behind": "lap"}
UNKNOWN, TWICE = "must name a string of this well", "names fluid that is listed already"
RELIEF = 'goes with the condition "relief", and only that'


@pytest.mark.parametrize(
    ("case", "strings", "place", "cause"),
    [
        (
            HOT,
            [LAP],
            CASE,
            "no string of this well reaches the wellhead to carry the flow; describe one",
        ),
        (
            HOT,
            [TUBING, TUBING | {"name": "second"}],
            CASE,
            "buildup is not modelled in a well with more than one tubing string",
        ),
        (
            HOT | {"produced_fluid": {"density": 800}},
            STRINGS,
            f"{CASE}/produced_fluid/viscosity",
            "friction at this rate needs it",
        ),
        ({"heat_loss": HEAT, "rate": None}, STRINGS, f"{CASE}/rate", "heat_loss needs it"),
        (
            HOT | {"annuli": [{"fluid": FLUID}] * 3, "walls": "elastic"},
            STRINGS,
            f"{CASE}/annuli",
            "these annuli need 4 strings at the wellhead, but there are 3",
        ),
        (
            HOT,
            STRINGS[::-1],
            f"{CASE}/annuli",
            "this string bounds none of them; they run outward from the innermost string",
        ),
        (
            HOT | {"annuli": [{"fluid": FLUID}] * 2},
            [TUBING, string("casing", "casing", [(3_000, 244, 12)], 0)],
            CASE,
            "there is no annulus outside 'casing': it is cemented to its top",
        ),
        (
            HOT | {"walls": "elastic"},
            [CASING | {"hole_diameter": None}, OUTER],
            "0/hole_diameter",
            "the annulus reaches open hole",
        ),
        (HOT | {"annuli": [BEHIND]}, STRINGS, f"{CASE}/annuli/0/behind", UNKNOWN),
        (HOT | {"annuli": [BEHIND, BEHIND]}, [CASING, LAP], f"{CASE}/annuli/1/behind", TWICE),
        (
            HOT | {"annuli": [BEHIND | {"behind": "tubing"}, {"fluid": FLUID}]},
            STRINGS,
            f"{CASE}/annuli/0/behind",
            TWICE,
        ),
        (
            HOT | {"annuli": [{"fluid": FLUID, "between_stages": "casing"}]},
            STRINGS,
            f"{CASE}/annuli/0/between_stages",
            "that string has no fluid between two stages",
        ),
        *(
            (HOT | {"annuli": [BEHIND | half]}, STRINGS, f"{CASE}/annuli/0/relief_pressure", RELIEF)
            for half in ({"condition": "relief"}, {"relief_pressure": 1})
        ),
    ],
)
def test_a_refusal(case, strings, place, cause):
    fault = refusal(run, case, strings[0]["name"], strings)
    assert fault == {"pointer": f"/well/strings/{place}", "detail": cause}


def test_a_flow_cannot_cool_by_depth_in_a_level_hole():
    level = survey((0, 90, 0), (4_000, 91, 0))
    assert refusal(run, HOT, trajectory=level) == {
        "pointer": "/well/strings/0",
        "detail": "the string does not descend",
    }


def test_the_flow_cools_linearly_between_the_ends_of_its_string():
    found = run(HOT, strings=[each | {"top": 400} for each in STRINGS])
    assert along(found, "temperature", [400, 1_600, END]) == pytest.approx([50, 53.5, 57])
