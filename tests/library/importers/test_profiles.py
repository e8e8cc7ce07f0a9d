import numpy as np
import pytest

from tests.builders import refusal
from tests.well_files import read, reasons
from wellmargin.importers.kinds.thinning import thin

G = 9.80665


def pressures(content, **options):
    return read("pressures", content, **options)


@pytest.mark.parametrize(
    ("heading", "sign", "options", "below"),
    [
        ("TVDSS (m)", 1, {"datum_elevation": 25}, 25),
        ("TVDss (m)", -1, {"datum_elevation": "100 ft"}, 30.48),
        ("Subsea depth (m)", 1, {"datum_elevation": 25}, 25),
        ("Depth (mTVDMSL)", 1, {"datum_elevation": 6, "ground_elevation": 400}, 406),
        ("TVD below seabed (m)", 1, {"datum_elevation": 25, "water_depth": 100}, 125),
        ("TVD (m bgl)", 1, {"datum_elevation": 6}, 6),
        ("Below sea level,\nTVD (m)", 1, {"datum_elevation": 25}, 25),
        ("TVD (m)", 1, {"datum_elevation": 25, "depth_datum": "sea_level"}, 25),
    ],
)
def test_another_datum_is_asked_about_and_then_converted(heading, sign, options, below):
    content = f"{heading},Pore (bar)\n{sign * 300},31\n{sign * 2900},410\n"
    if "depth_datum" not in options:
        assert refusal(pressures, content)["pointer"] == "/query/datum_elevation"
    last = pressures(content, **options)["pore_pressure"][-1]
    assert last == {"depth": {"tvd": pytest.approx(2900 + below)}, "pressure": 41}


def test_a_density_beside_depths_from_sea_level_may_start_at_either():
    content, options = "TVDSS (m),Pore (sg)|100,1.03|1000,1.03", {"datum_elevation": 25}
    assert refusal(pressures, content, **options)["pointer"] == "/query/density_from"
    rows = {
        top: pressures(content, density_from=top, **options)["pore_pressure"][-1]
        for top in ("datum", "sea_level")
    }
    assert rows["datum"] == {"depth": {"tvd": 1025}, "density": 1030}
    assert rows["sea_level"]["pressure"] == pytest.approx(1030 * G * 1000 / 1e6)


@pytest.mark.parametrize(
    ("unit", "value", "expected"),
    [
        ("bara", 101.01325, {"pressure": 10}),
        ("x100 kPa", 100, {"pressure": 10}),
        ("kg/cm²", 100, {"pressure": G}),
        ("bar/10m", 1, {"density": 1e4 / G}),
        ("MPa/km", 10, {"density": 1e4 / G}),
        ("S.G. EMW", 1.2, {"density": 1200}),
    ],
)
def test_units_as_files_spell_them(unit, value, expected):
    row = pressures(f"TVD (m),Pore ({unit})|1000,{value}")["pore_pressure"][0]
    assert {key: row[key] for key in expected} == pytest.approx(expected)


def test_a_case_that_is_not_understood_is_asked_about_or_pointed_out():
    rows = "|300,31,42|2900,410,540"
    assert "'P 10'" in refusal(pressures, "TVD (m),Pore (P10) (bar),Frac (bar)" + rows)["detail"]
    answer = pressures("TVD (m),Pore high (bar),Frac (bar)" + rows)
    assert (answer["pore_pressure"], "'Pore high (bar)'" in answer["warnings"][0]) == (None, True)
    taken = pressures("TVD (m),Pore high (bar),Frac (bar)" + rows, column="pore_pressure:Pore high")
    assert taken["pore_pressure"][0]["pressure"] == 3.1


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("TVD (m),Pore (sg),Frac (bar)|1000,1.5,140|2000,1.5,400", "above fracture"),
        ("TVD (m),Pore (kg/m3)|100,1.03|1000,1.03", "check the units"),
        ("TVD (m),Pore (MPa)|100,10|1000,100", "check the units"),
    ],
)
def test_pressures_are_held_against_physics_and_each_other(content, said):
    assert said in pressures(content)["warnings"][0]


def test_nulls_and_deep_zeros_are_gaps():
    answer = pressures("TVD (m),Pore (sg)|100,1.03|500,-999.25|700,0|800,n/a|1000,1.2")
    assert [row["density"] for row in answer["pore_pressure"]] == [1030, 1200]
    assert reasons(answer) == dict.fromkeys((3, 4, 5), "no reading")


def test_a_long_log_keeps_its_extremes_and_the_error_that_it_states():
    depths = np.arange(1000, 2200, 0.2)
    densities = np.round(1200 + 100 * np.sin(depths / 90), 2)
    densities[[777, 4321]] = 1900, 900
    content = "\n".join(f"{d:.1f},{rho}" for d, rho in zip(depths, densities, strict=True))
    answer = pressures("TVD (m),Pore (kg/m3)\n" + content)
    at, kept = np.array(
        [(row["depth"]["tvd"], row["density"]) for row in answer["pore_pressure"]]
    ).T
    # A well interpolates the pressure.
    error = np.abs(np.interp(depths, at, kept * at) / depths - densities).max()
    assert (kept.min(), kept.max(), len(kept) < 200) == (900, 1900, True)
    assert error == pytest.approx(answer["read"]["thinned"]["pore_pressure"]["greatest_error"])
    assert error <= 1


@pytest.mark.parametrize("seed", range(5))
def test_thinning_states_its_true_error_even_when_it_runs_out_of_rows(seed):
    rng = np.random.default_rng(seed)
    depths, values = np.cumsum(rng.uniform(0.1, 1, 500)), np.cumsum(rng.normal(size=500))
    kept, error = thin(depths, values, 0.01, 40)
    assert (len(kept), {values.argmin(), values.argmax()} <= set(kept)) == (40, True)
    assert error == pytest.approx(
        np.abs(np.interp(depths, depths[kept], values[kept]) - values).max()
    )


def test_temperatures():
    answer = read("temperatures", "TVD (ft),Temp (°F)|0,50|10000,212")
    assert answer["temperature"][-1] == {"depth": {"tvd": 3048}, "temperature": pytest.approx(100)}
    assert answer["warnings"] == []
    assert "gradient" in read("temperatures", "TVD (m),Temp (C)|0,50|3000,420")["warnings"][0]


def test_leak_off_tests_are_sorted_and_zero_is_no_test():
    answer = read("leak-offs", "Shoe (m),LOT (sg),Type|2800,1.8,FIT|150,0,LOT|1200,1.55,LOT")
    assert answer["fracture_pressure"] == [
        {"depth": 1200, "density": 1550},
        {"depth": 2800, "density": 1800},
    ]
    assert [test["type"] for test in answer["tests"]] == ["leak_off", "integrity"]
    assert (reasons(answer), "lower bound" in answer["warnings"][0]) == ({3: "no test"}, True)
    assert "surface" in refusal(read, "leak-offs", "MD (m),LOT (bar)|2800,95")["detail"]


def test_the_norwegian_directorates_mud_weights_and_header():
    muds = read(
        "mud-weights", "wlbName,wlbMD,wlbMudWeightAtMD|A,900,1.2|B,5,2|A,300,1.05|A,950,0", well="A"
    )
    assert muds["mud_weights"] == [{"depth": 300, "density": 1050}, {"depth": 900, "density": 1200}]
    names = "wlbWellboreName,wlbKellyBushElevation,wlbWaterDepth,"
    names += "wlbBottomHoleTemperature,wlbFinalVerticalDepth"
    known, unknown = (
        read("header", f"{names}|A,30,110,140,4000|B,25,70,0,0", well=w) for w in "AB"
    )
    assert (known["datum_elevation"], known["water_depth"]) == (30, 110)
    assert (known["temperature"], unknown["temperature"]) == (
        [{"depth": {"tvd": 4000}, "temperature": 140}],
        None,
    )


@pytest.mark.parametrize("heading", ["Depth MD [m]", "Measured depth (m)", "DEPTH_MD (m)"])
def test_a_depth_that_says_it_is_measured(heading):
    answer = read("mud-weights", f"{heading},Mud weight (sg)|900,1.2")
    assert answer["mud_weights"] == [{"depth": 900, "density": 1200}]


@pytest.mark.parametrize("profile", ["pore", "fracture"])
def test_a_table_of_one_profile_need_not_name_it(profile):
    content = "TVD (m)\tDensity (sg)|0\t1,3|900,5\t1,55"
    assert refusal(read, "pressures", content)["pointer"] == "/query/profile"
    rows = [{"depth": {"tvd": 0}, "density": 1300}, {"depth": {"tvd": 900.5}, "density": 1550}]
    assert read("pressures", content, profile=profile)[f"{profile}_pressure"] == rows
    named = read("pressures", content.replace("Density", "Fracture"), profile=profile)
    assert (named["pore_pressure"], named["fracture_pressure"]) == (None, rows)
