"""Temperatures from operations, in a hole at 60 degrees. Metric."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import wellmargin
from tests.builders import profile, refusal, survey
from tests.coolprop import PropsSI
from tests.slanted import warns

DAY, LENGTH, GRADIENT = 86_400, 4_000, 0.03
OIL = {"density": 850, "heat_capacity": 2_100}
FLOW = {"name": "flow", "type": "production", "fluid": OIL, "rate": 400, "duration": 90}
FLOW |= {"annulus_conductivity": 1.5, "cement_conductivity": 0.9, "formation_conductivity": 2.4}
# Per metre and times 2π: the tubing, the A annulus, the casing and its cement.
LAYERS = np.log([100 / 88, 200 / 100, 224 / 200, 300 / 224]) / [50, 1.5, 50, 0.9]


def layout(name, od, wall, **more):
    sections = [{"bottom": LENGTH, "pipe": {"od": od, "wall": wall, "grade": "L80"}}]
    return {"name": name, "type": name, "sections": sections, "installation": {"mud": 1_100}} | more


def operated(*operations, case=None, **changes):
    case = {"name": "a", "type": "custom", "temperature": {"operation": operations[-1]["name"]}} | (
        case or {}
    )
    cemented = {"mud": 1_100, "cement": 1_800, "top_of_cement": 0}
    casing = layout("casing", 224, 12, hole_diameter=300, installation=cemented, load_cases=[case])
    well = {"trajectory": survey((0, 60, 0), (LENGTH, 60, 0)), "operations": list(operations)}
    well |= {"temperature": {"surface": 10, "gradient": GRADIENT}}
    well |= {"strings": [layout("tubing", 100, 6, packer=LENGTH, load_cases=[case]), casing]}
    return wellmargin.check_design(
        {"units": "metric", "design_factors": {}, "well": well | changes}
    )


def exact_cylinder(days):
    """The face's temperature under a steady flow of heat, after van Everdingen and Hurst."""
    time = 2.4 / 2e6 * days * DAY / 0.15**2

    def part(log):
        u = math.exp(log)
        return -math.expm1(-u * u * time) / (u * u * (special.j1(u) ** 2 + special.y1(u) ** 2))

    return 4 / math.pi**2 * integrate.quad(part, -15, 12, limit=200)[0]


def hasan_kabir(days):
    return math.log(1.5 * math.sqrt(2.4 / 2e6 * days * DAY / 0.15**2))


def ramey(along, entering, cooling, rock=None):
    """The flow's excess over the rock, and the whole resistance times 2π."""
    whole = LAYERS.sum() + (rock or hasan_kabir(90)) / 2.4
    reach = 400 / DAY * 850 * 2_100 * whole / (2 * math.pi)
    return cooling * reach * -np.expm1(-along / reach) + entering * np.exp(-along / reach), whole


def excess(found):
    return found["temperature"] - 10 - GRADIENT * found["tvd"]


@pytest.mark.parametrize("kind", ["production", "injection"])
def test_each_wall_lies_between_rameys_flow_and_the_rock(kind):
    result = operated(
        FLOW | {"type": kind, "inlet_temperature": 76 if kind == "production" else 25}
    )
    for k, reached in enumerate((LAYERS[0] / 2, LAYERS[:2].sum() + LAYERS[2] / 2)):
        found = profile(result, k)
        start = (
            (LENGTH - found["md"], 6, GRADIENT / 2)
            if kind == "production"
            else (found["md"], 15, -GRADIENT / 2)
        )
        flowing, whole = ramey(*start)
        assert excess(found) == pytest.approx(flowing * (1 - reached / whole), abs=0.02)


@pytest.mark.parametrize("days", [1, 30, 3_000])
def test_the_rock_warms_as_the_exact_cylinder_does(days):
    flowing, whole = ramey(LENGTH, 0, GRADIENT / 2, exact_cylinder(days))
    expected = flowing * (1 - (LAYERS[:2].sum() + LAYERS[2] / 2) / whole)
    result = operated(FLOW | {"duration": days})
    assert excess(profile(result, 1))[0] == pytest.approx(expected, rel=0.03)
    assert not warns(result, "under a day")


def test_a_shut_in_well_is_as_warm_as_its_rocks_face():
    pause = {"name": "pause", "type": "shut_in", "after": "flow", "duration": "120 h"}
    flowing, whole = ramey(LENGTH, 0, GRADIENT / 2)
    expected = flowing * (hasan_kabir(95) - hasan_kabir(5)) / 2.4 / whole
    result = operated(FLOW, pause)
    assert [excess(profile(result, k))[0] for k in (0, 1)] == pytest.approx(
        [expected] * 2, rel=0.02
    )
    assert warns(operated(FLOW, pause | {"duration": "6 h"}), "'pause' lasts under a day")


def test_the_sea_and_the_air_take_heat_through_a_film():
    result = operated(FLOW, datum_elevation=20, water_depth=480)
    at_mudline, _ = ramey(LENGTH - 1_000, 0, GRADIENT / 2)
    capacity, bare = 400 / DAY * 850 * 2_100, LAYERS[:3].sum() / (2 * math.pi)
    sea, air = (bare + 1 / (math.pi * 0.224 * film) for film in (500, 15))
    at_top = at_mudline * math.exp(-(960 / sea + 40 / air) / capacity)
    expected = 10 + at_top * (1 - LAYERS[0] / (4 * math.pi * air))
    assert profile(result)["temperature"][0] == pytest.approx(expected, abs=0.01)


def test_below_the_flows_depth_the_well_is_undisturbed():
    found = profile(operated(FLOW | {"type": "injection", "inlet_temperature": 10, "depth": 2_500}))
    assert excess(found)[found["md"] == 2_500] == pytest.approx(
        [ramey(2_500, 0, -GRADIENT / 2)[0], 0], abs=0.03
    )


@pytest.mark.parametrize(("kind", "sign"), [("production", 1), ("injection", -1)])
def test_gas_keeps_its_energy_as_coolprops_methane_does(kind, sign):
    """It is followed from the wellhead down, from our temperature there to the rock's or ours."""
    gas = {"gravity": 0.554, "heat_capacity": 3_150, "wellhead_pressure": 15}
    flow = FLOW | {"type": kind, "fluid": gas, "rate": "25 MMscf/d", "inlet_temperature": 70}
    found, mass = profile(operated(flow)), 25e6 * 0.3048**3 / DAY * 0.680
    resistance = ramey(0, 0, 0)[1] / (2 * math.pi)

    def slope(md, state):
        density, capacity, throttling = (
            PropsSI(name, "P", state[0], "T", state[1], "Methane")
            for name in ("D", "C", "d(Hmass)/d(P)|T")
        )
        speed = mass / density / (math.pi * 0.044**2)
        rise = density * 9.80665 / 2 + sign * 0.0135 * density * speed**2 / (2 * 0.088)
        lost = (state[1] - 283.15 - GRADIENT * md / 2) / (resistance * mass)
        return rise, (9.80665 / 2 + sign * lost - throttling * rise) / capacity

    start = 15.1e6, found["temperature"][0] + 273.15
    end = integrate.solve_ivp(slope, (0, LENGTH), start, rtol=1e-5).y[1, -1] - 273.15
    assert end == pytest.approx(found["temperature"][-1], abs=1.5)


def test_one_operation_heats_the_annulus_and_can_be_how_a_string_was_installed():
    fluid = {"density": 1_100, "thermal_expansion": 4e-4, "compressibility": 5e-4}
    case = {
        "type": "annular_pressure_buildup",
        "produced_fluid": {"density": 850},
        "annulus_fluid": fluid,
    }
    result = operated(FLOW, case=case | {"outside": {"type": "fluid_column", "density": 1_100}})
    flowing, whole = ramey(np.linspace(1, LENGTH - 1, 2_000), 0, GRADIENT / 2)
    rise = flowing.mean() * (1 - (LAYERS[0] + LAYERS[1] / 2) / whole) * 4e-4 / 5e-4
    pressures = profile(result)["external_pressure"][0], profile(result, 1)["internal_pressure"][0]
    assert pressures == pytest.approx([rise] * 2, rel=1e-3)
    warm = {"mud": 1_100, "temperature": {"operation": "flow"}}
    cold = {"name": "a", "type": "custom", "temperature": {"surface": 10, "gradient": GRADIENT}}
    casing = layout(
        "casing",
        224,
        12,
        hole_diameter=300,
        installation={"mud": 1, "cement": 1, "top_of_cement": 0},
    )
    tubings = (
        layout("tubing", 100, 6, packer=LENGTH, load_cases=[cold], **more)
        for more in ({"installation": warm}, {})
    )
    hot, plain = (operated(FLOW, strings=[each, casing]) for each in tubings)
    per_kelvin = 30e6 * 6.894757e-6 * math.pi * 6 * 94 * 6.9e-6 * 1.8
    added = profile(hot)["axial_force"] - profile(plain)["axial_force"][0]
    assert added[0] == pytest.approx(per_kelvin * flowing.mean(), rel=2e-3)
    assert warns(plain, "No temperature names the operation 'flow'")


PAUSE = {"name": "pause", "type": "shut_in", "duration": 3}
THIN = {"gravity": 0.6, "heat_capacity": 3_000, "wellhead_pressure": 1}


@pytest.mark.parametrize(
    ("operations", "pointer"),
    [
        ([FLOW | {"type": "injection"}], "/well/operations/0/inlet_temperature"),
        ([FLOW | {"depth": 4_001}], "/well/operations/0/depth"),
        ([FLOW, PAUSE | {"after": "pause"}], "/well/operations/1/after"),
        ([FLOW, PAUSE | {"after": "other"}], "/well/operations/1/after"),
        ([FLOW, FLOW], "/well/operations/1/name"),
        (
            [
                FLOW
                | {
                    "type": "injection",
                    "inlet_temperature": 20,
                    "fluid": THIN,
                    "rate": "40 MMscf/d",
                }
            ],
            "/well/operations/0/rate",
        ),
    ],
)
def test_an_operation_that_cannot_be_is_refused(operations, pointer):
    assert refusal(operated, *operations)["pointer"] == pointer


def test_gas_may_be_produced_to_a_low_wellhead_pressure():
    found = profile(operated(FLOW | {"fluid": THIN, "rate": "10 MMscf/d"}))
    assert 10 < found["temperature"][0] < 50
