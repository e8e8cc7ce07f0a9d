"""Buildup that keeps mass, its mitigations, and gas by its gravity, beside CoolProp. Metric."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

import wellmargin
from tests.builders import column, profile, refusal, survey
from tests.coolprop import PropsSI
from tests.slanted import warns

G, AIR = 9.80665e-6, 0.101325
WATER = {"type": "water", "density": 999}
LINEAR = {"density": 1_000, "thermal_expansion": 4e-4, "compressibility": 5e-4}
AREA = math.pi / 4 * (0.2**2 - 0.1**2)


def layout(name, od, bottom, **more):
    sections = [{"bottom": bottom, "pipe": {"od": od, "wall": od / 18, "grade": "L80"}}]
    kind = "tubing" if name == "tubing" else "casing"
    return {"name": name, "type": kind, "sections": sections, "installation": {"mud": 1_000}} | more


def checked(case, length, temperature, loaded=0):
    cemented = {"mud": 1_000, "cement": 1_800, "top_of_cement": 0.9 * length}
    strings = [
        layout("tubing", 100, length, packer=length),
        layout("casing", 225, length, installation=cemented),
        layout("outer", 400, length),
    ]
    strings[loaded]["load_cases"] = [{"name": "a"} | case]
    well = {
        "trajectory": survey((0, 60, 0), (9_000, 60, 0)),
        "temperature": temperature,
        "strings": strings,
    }
    return wellmargin.check_design({"units": "metric", "design_factors": {}, "well": well})


def heated(*annuli, cold=20, hot=80, length=2_000, loaded=0, **more):
    case = {"type": "annular_pressure_buildup", "produced_fluid": {"density": 800}}
    return checked(case | {"annuli": list(annuli), "temperature": hot} | more, length, cold, loaded)


def at_top(result, string=0):
    return profile(result, string)["external_pressure"][0]


def density(name, mpa, celsius):
    return PropsSI("D", "P", (mpa + AIR) * 1e6, "T", celsius + 273.15, name)


@pytest.mark.parametrize(
    ("cold", "hot", "start", "rise"), [(4, 60, 15, 43.7), (20, 80, 10, 65.3), (80, 150, 30, 120.9)]
)
def test_sealed_water(cold, hot, start, rise):
    result = heated({"fluid": WATER, "initial_pressure": start - AIR}, cold=cold, hot=hot, length=2)
    assert at_top(result) + AIR - start == pytest.approx(rise, rel=5e-3)


def test_water_under_a_cap_of_nitrogen_keeps_both_masses():
    before = 3 + G * 999 * np.linspace(150.5, 1_999.5, 40) / 2

    def spare(rise):
        liquid = (
            1_850 * density("Water", before, 20).mean() / density("Water", before + rise, 80).mean()
        )
        return liquid + 150 * density("Nitrogen", 3, 20) / density("Nitrogen", 3 + rise, 80) - 2_000

    capped = {"fluid": WATER, "initial_pressure": 3, "nitrogen_cap": 150}
    # The gas sets the pressure, so that is as good as the ratio of two values of its Z.
    assert at_top(heated(capped)) == pytest.approx(3 + optimize.brentq(spare, 0, 50), rel=0.01)


def test_a_small_cap_at_one_atmosphere_is_soon_used_up():
    """The fluid's 2.4 % of expansion, less the cap's 1 %, is taken up by its own compression."""
    found = at_top(heated({"fluid": LINEAR, "nitrogen_cap": 20}))
    left = 20 * density("Nitrogen", 0, 20) / density("Nitrogen", found, 80)
    assert found == pytest.approx((0.024 - (20 - left) / 1_980) / 5e-4, rel=1e-3)


def diesel(mpa, celsius):
    return 119.826 * (
        7.24032 - 2.84383e-3 * (1.8 * celsius + 32) + 2.7566e-5 * 145.038 * (mpa + AIR)
    )


def test_mud_is_its_liquids_and_rigid_solids():
    liquid = 0.7 * diesel(0, 15.56) + 0.3 * 999.0
    solids = (1_600 - liquid) / (4_200 - liquid)

    def volume(mpa, celsius):
        oil, water = diesel(0, 15.56) / diesel(mpa, celsius), 999.0 / density("Water", mpa, celsius)
        return solids + (1 - solids) * (0.7 * oil + 0.3 * water)

    mud = {"fluid": {"type": "mud", "density": 1_600, "oil_share": 0.7}, "initial_pressure": 5}
    expected = optimize.brentq(lambda mpa: volume(mpa, 80) - volume(5, 20), 5, 200)
    assert at_top(heated(mud, length=2)) == pytest.approx(expected, rel=2e-3)
    oil = {"fluid": {"type": "base_oil", "density": 800}}
    assert at_top(heated(oil, length=2)) == pytest.approx(
        2.84383e-3 * 108 / 2.7566e-5 / 145.038, rel=1e-4
    )


def test_brine_is_water_and_batzle_and_wangs_salt():
    def brine(mpa, t, s=0.2):
        p = mpa + AIR
        small = 300 * p - 2_400 * p * s + t * (80 + 3 * t - 3_300 * s - 13 * p + 47 * p * s)
        return density("Water", mpa, t) + 1_000 * s * (0.668 + 0.44 * s + 1e-6 * small)

    annulus = {"fluid": {"type": "brine", "density": brine(0, 15.56)}, "initial_pressure": 5}
    expected = optimize.brentq(lambda mpa: brine(mpa, 80) - brine(5, 20), 5, 200)
    assert at_top(heated(annulus, length=2)) == pytest.approx(expected, rel=5e-3)


def tabulated(hottest=100):
    celsius, mpa = np.linspace(10, hottest, 10), np.linspace(0, 90, 10)
    densities = [density("n-Dodecane", mpa, each).tolist() for each in celsius]
    table = {"temperatures": celsius.tolist(), "pressures": mpa.tolist(), "densities": densities}
    return {"type": "table", "density": 750} | table


def test_a_table_is_followed_and_never_left():
    start = density("n-Dodecane", 10, 20)
    expected = PropsSI("P", "D", start, "T", 353.15, "n-Dodecane") / 1e6 - AIR
    found = heated({"fluid": tabulated(), "initial_pressure": 10}, length=2)
    assert at_top(found) == pytest.approx(expected, rel=2e-3)
    fault = refusal(heated, {"fluid": tabulated(hottest=70)})
    assert fault["pointer"].endswith("/annuli/0/fluid") and "range" in fault["detail"]


def test_elastic_walls_and_a_model_factor_act_on_a_real_fluid_as_on_a_constant_one():
    celsius, mpa = [0, 200], [0, 200]
    densities = [[1_000 * (1 - 8e-6 * (t - 20) + 1e-5 * p) for p in mpa] for t in celsius]
    table = {
        "type": "table",
        "density": 1_000,
        "temperatures": celsius,
        "pressures": mpa,
        "densities": densities,
    }
    constant = {"density": 1_000, "thermal_expansion": 8e-6, "compressibility": 1e-5}
    real, plain = (
        heated(
            {"fluid": each, "initial_pressure": 60},
            {"fluid": LINEAR},
            walls="elastic",
            model_factor=1.2,
        )
        for each in (table, constant)
    )
    assert at_top(real) == pytest.approx(at_top(plain), rel=1e-4)
    assert abs(at_top(plain) - 60) > 2


@pytest.mark.parametrize(
    ("crush", "volume", "expected"),
    [(60, 1, 48), (25, 1, 25 - G * 5e5), (25, 0.2, 48 - 0.2 / (AREA * 2_000 * 5e-4)), (4, 1, 48)],
)
def test_foam_holds_the_pressure_at_which_it_crushes_until_it_is_spent(crush, volume, expected):
    foam = {"depth": 1_000, "crush_pressure": crush, "crushed_volume": volume}
    result = heated({"fluid": LINEAR, "foam": foam})
    assert at_top(result) == pytest.approx(expected)
    assert warns(result, "crushed before production") == (crush == 4)


def test_a_burst_disc_bounds_its_annulus_and_drives_the_next_to_its_limit():
    mild = LINEAR | {"density": 1_400, "thermal_expansion": 2e-5}
    outer = {"fluid": mild, "condition": "relief", "relief_pressure": 9}

    def with_disc(pressure, **more):
        return heated(
            {"fluid": LINEAR, "burst_disc": {"depth": 1_000, "pressure": pressure}}, outer, **more
        )

    assert at_top(with_disc(20)) == pytest.approx(9 + 20 + G * 400 * 500)
    assert at_top(with_disc(20, loaded=1), 1) == pytest.approx(9)
    assert warns(with_disc(20), "bursts")
    assert (at_top(with_disc(50)), at_top(with_disc(50, loaded=1), 1)) == pytest.approx((48, 2.4))


DISC = {"depth": 1_000, "pressure": 20}


@pytest.mark.parametrize(
    ("annuli", "field"),
    [
        ([{"fluid": LINEAR, "burst_disc": DISC}], "burst_disc"),
        (
            [
                {"fluid": LINEAR, "burst_disc": DISC | {"depth": 1_900}},
                {"fluid": LINEAR, "condition": "vented"},
            ],
            "burst_disc",
        ),
        ([{"fluid": LINEAR, "burst_disc": DISC | {"depth": 2_100}}], "burst_disc/depth"),
        ([{"fluid": LINEAR, "nitrogen_cap": 2_000}], "nitrogen_cap"),
        (
            [
                {
                    "fluid": LINEAR,
                    "foam": {"depth": 5, "crush_pressure": 9, "crushed_volume": 1},
                    "condition": "vented",
                }
            ],
            "foam",
        ),
        ([{"fluid": {"type": "brine", "density": 1_400}}], "fluid/density"),
        ([{"fluid": {"type": "mud", "density": 900, "oil_share": 0}}], "fluid/density"),
        ([{"fluid": tabulated() | {"pressures": [0, 1]}}], "fluid/densities"),
    ],
)
def test_an_annulus_that_cannot_be_is_refused(annuli, field):
    assert refusal(heated, *annuli)["pointer"].endswith(f"/annuli/0/{field}")


ROCK = {"surface": 15, "gradient": 0.035}
SOURCE = {
    "reservoir_depth": 8_000,
    "reservoir_pressure": 60,
    "gas": {"gravity": 0.554},
    "outside": column(1_000),
}


def methane(start, pressure, tvd, celsius=lambda depth: 15 + 0.035 * depth):
    def slope(depth, state):
        return G * density("Methane", state[0], celsius(depth))

    return integrate.solve_ivp(slope, (start, 0), [pressure], rtol=1e-5, dense_output=True).sol(
        tvd
    )[0]


def test_a_shut_in_and_a_leak_stand_on_a_column_of_real_gas():
    found = profile(checked(SOURCE | {"type": "shut_in"}, 6_000, ROCK))
    assert 60 - found["internal_pressure"] == pytest.approx(
        60 - methane(4_000, 60, found["tvd"]), rel=0.02
    )
    hot = profile(checked(SOURCE | {"type": "shut_in", "temperature": 150}, 8_000, ROCK))
    assert 60 - hot["internal_pressure"][0] == pytest.approx(
        60 - methane(4_000, 60, 0, lambda _: 150), rel=0.02
    )
    leak = SOURCE | {"type": "tubing_leak", "packer_depth": 6_000, "packer_fluid_density": 1_100}
    assert profile(checked(leak, 6_000, ROCK, 1), 1)["internal_pressure"][0] == pytest.approx(
        found["internal_pressure"][0]
    )


def test_a_kick_of_real_gas_is_held_to_fracture_at_the_shoe():
    kick = SOURCE | {"type": "gas_kick", "fracture_gradient": 1_500}
    found = profile(checked(kick, 6_000, ROCK, 1), 1)
    assert found["internal_pressure"] == pytest.approx(
        methane(3_000, G * 1_500 * 3_000, found["tvd"]), rel=4e-3
    )
    assert refusal(checked, kick | {"fluid_density": 200}, 6_000, ROCK)["pointer"].endswith("/gas")
    assert warns(checked(kick | {"gas": {"gravity": 1.4}}, 6_000, ROCK), "may condense")


def test_a_bubble_of_real_gas_keeps_its_mass():
    influx = {"volume": 8, "mud": 1_480, "drill_pipe_od": 100}
    found = profile(checked(SOURCE | {"type": "gas_kick", "influx": influx}, 6_000, ROCK, 1), 1)
    mass = 8 * density("Methane", 60, 155)

    def spare(top):
        height = mass / density("Methane", top, 15) / AREA / 2
        return top + G * (mass / AREA / 2 + 1_480 * (4_000 - height)) - 60

    assert found["internal_pressure"][0] == pytest.approx(optimize.brentq(spare, 1, 40), rel=0.02)


def test_mud_between_elastic_walls_keeps_its_mass():
    """Barite of 4,200 kg/m³ is rigid. The walls are Lamé's, in plane strain."""
    solids, (cold, hot) = (1_900 - 999) / (4_200 - 999), (20, 80)
    young, ratio, expansion = 206_843, 0.3, 12.42e-6

    def area(radius, bore, outer, inside, outside):
        uniform = (inside * bore**2 - outside * outer**2) / (outer**2 - bore**2)
        radial = (inside - outside) * (bore * outer / radius) ** 2 / (outer**2 - bore**2)
        strain = (1 + ratio) * (((1 - 2 * ratio) * uniform + radial) / young + expansion * 60)
        return math.pi * radius**2 * (1 + 2 * strain)

    def spare(rise):
        water = (1 - solids) * 999 / density("Water", 10, cold)
        grown = (solids + (1 - solids) * 999 / density("Water", 10 + rise, hot)) / (solids + water)
        # The last tenth of the casing is cemented, and taken as rigid.
        casing = 0.9 * area(0.1, 0.1, 0.1125, rise, 0) + 0.1 * math.pi * 0.01
        return AREA * grown - (casing - area(0.05, 0.05 - 0.1 / 18, 0.05, 0, rise))

    mud = {"fluid": {"type": "mud", "density": 1_900, "oil_share": 0}, "initial_pressure": 10}
    result = heated(mud, length=2, walls="elastic", produced_fluid={"density": 1_000})
    assert at_top(result) - 10 == pytest.approx(optimize.brentq(spare, 0, 100), rel=0.005)


def test_a_column_of_gas_is_as_warm_as_a_table_by_measured_depth_says():
    rock = [{"depth": 0, "temperature": 10}, {"depth": 8_000, "temperature": 250}]
    case = {"type": "shut_in", "reservoir_depth": 8_000, "reservoir_pressure": 30}
    case |= {"gas": {"gravity": 0.554}, "outside": column(1_000)}
    case["temperature"] = [rock[0], {"depth": 4_000, "temperature": 20}, rock[1]]

    def slope(tvd, pressure):
        return G * density("Methane", pressure[0], np.interp(tvd, [0, 2_000, 4_000], [10, 20, 250]))

    expected = 30 - integrate.solve_ivp(slope, (4_000, 0), [30.0], max_step=200).y[0, -1]
    found = profile(checked(case, 8_000, rock))["internal_pressure"]
    assert 30 - found[0] == pytest.approx(expected, rel=0.02)


OPEN_HOLE = {"bottom": 5_000, "mud": 1_100, "hole_diameter": 150}


def from_open_hole(case, **site):
    strings = [layout("tubing", 100, 2_000, packer=2_000), layout("casing", 225, 2_000)]
    strings[0]["load_cases"] = [{"name": "a"} | case]
    well = {"trajectory": survey((0, 60, 0), (9_000, 60, 0)), "strings": strings}
    well |= {"temperature": {"surface": 10, "gradient": 0.06}} | site
    request = {"units": "metric", "design_factors": {}, "well": well}
    return profile(wellmargin.check_design(request))["temperature"]


@pytest.mark.parametrize(
    ("site", "flow", "source"),
    [
        ({"open_hole": OPEN_HOLE}, {}, 5_000),
        ({"open_hole": OPEN_HOLE, "reservoir": {"depth": 4_000, "fluid_density": 800}}, {}, 4_000),
        ({}, {"depth": 4_500, "hole_diameter": 150}, 4_500),
    ],
)
def test_flow_from_open_hole_loses_heat_only_to_the_rock(site, flow, source):
    operation = {"name": "flow", "type": "production", "rate": "300 m3/d", "duration": "1 yr"}
    operation |= {"fluid": {"density": 800, "heat_capacity": 2_000}, "formation_conductivity": 2}
    case = {"type": "thermal", "temperature": {"operation": "flow"}, "outside": column(1_000)}
    found = from_open_hole(case, operations=[operation | flow], **site)
    # Ramey's solution, with his logarithm for long times.
    rock = math.log(1.5 * math.sqrt(1e-6 * 365.25 * 86_400) / 0.075) / (2 * math.pi * 2)
    length = 300 / 86_400 * 800 * 2_000 * rock
    excess = 0.03 * length * -math.expm1(-(source - 2_000) / length)
    assert found[-1] == pytest.approx(70 + excess, abs=0.01 * excess)


@pytest.mark.parametrize(
    "heat",
    [{"wellhead_temperature": 60}, {"heat_loss": {"heat_capacity": 2_000}, "rate": "900 m3/d"}],
)
def test_a_buildup_takes_its_inflow_from_open_hole_too(heat):
    case = {"type": "annular_pressure_buildup", "annulus_fluid": LINEAR}
    case |= {"produced_fluid": {"density": 800, "viscosity": "2 cP"}} | heat
    assert from_open_hole(case, open_hole=OPEN_HOLE)[-1] == pytest.approx(160)
