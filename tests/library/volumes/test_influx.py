"""A limited kick and an open shoe, in a hole at 60 degrees."""

import math

import numpy as np
import pytest
from scipy import optimize

from tests.builders import PPG, profile, refusal
from tests.completions import first_case
from tests.slanted import (
    CASING,
    FLUID,
    FULL,
    HOT,
    INTERMEDIATE,
    KICK,
    LINER,
    TUBING,
    head,
    loaded,
    warns,
)

INFLUX = {"volume": 30, "mud": 12, "drill_pipe_od": 4.5}
LIMITED = KICK | {"reservoir_gradient": 12.5, "influx": INFLUX}


def plain(depths, reservoir, bores, volume=30):
    """The bubble is moved up in small steps. `bores` are bottoms and diameters, from the top."""
    md = np.linspace(0, reservoir, 3_001)
    bore = np.array([each for _, each in bores])[np.searchsorted([b for b, _ in bores], md[1:])]
    above = np.append(0, np.cumsum(np.pi / 4 * (bore**2 - 4.5**2) * np.diff(md) * 12 / 9_702))
    held, greatest = head(12.5, reservoir), np.zeros(len(depths))

    def pressure(depth, top, size):
        bottom = np.interp(np.interp(top, md, above) + size, above, md)
        gas = np.clip(bottom - depth, 0, bottom - top)
        return held - head(12, reservoir - depth - gas) - head(2 * volume / size, gas)

    for top in np.union1d(
        depths, [*np.linspace(0, reservoir - 3_000, 60), *(b for b, _ in bores[:-1])]
    ):
        size = optimize.brentq(
            lambda size, top=top: (
                size * (pressure(top, top, size) + 14.696) - volume * (held + 14.696)
            ),
            1,
            3_000,
        )
        greatest = np.maximum(greatest, pressure(depths, top, size))
    return greatest


@pytest.mark.parametrize(
    ("reservoir", "hole", "bores"),
    [
        (24_000, {}, [(1e9, 8.681)]),
        (24_000, {"hole_diameter": 6}, [(20_000, 8.681), (1e9, 6)]),
        (30_000, {}, [(19_400, 8.681), (1e9, 6.184)]),
    ],
)
def test_each_depth_takes_its_greatest_pressure(reservoir, hole, bores):
    case = LIMITED | {"reservoir_depth": reservoir, "influx": INFLUX | hole}
    result = loaded([CASING, LINER], "casing", case)
    found = profile(result)
    expected = plain(found["md"], reservoir, [(min(b, reservoir), d) for b, d in bores])
    assert found["internal_pressure"] == pytest.approx(expected, rel=0.01)
    assert found["internal_pressure"][[0, -1]] == pytest.approx(expected[[0, -1]], rel=1e-3)
    assert not warns(result, "would fracture") and not warns(result, "outweighs")


def test_a_huge_influx_is_the_full_kick_and_breaks_the_shoe():
    case = KICK | {"reservoir_depth": 24_000}
    result = loaded([CASING], "casing", case | {"influx": INFLUX | {"volume": 5_000}})
    full = profile(loaded([CASING], "casing", case))["internal_pressure"]
    assert profile(result)["internal_pressure"][[0, -1]] == pytest.approx(full[[0, -1]])
    assert warns(result, "would fracture the shoe of 'casing'")


def test_mud_that_outweighs_the_reservoir_is_pointed_out():
    case = LIMITED | {"reservoir_depth": 24_000, "influx": INFLUX | {"mud": 12.6}}
    assert warns(loaded([CASING], "casing", case), "swabbed")


@pytest.mark.parametrize("change", [{"drill_pipe_od": 6.2}, {"mud": 1.9}])
def test_an_influx_that_cannot_be_circulated_is_refused(change):
    case = LIMITED | {"reservoir_depth": 30_000, "influx": INFLUX | change}
    (field,) = change
    assert refusal(loaded, [CASING, LINER], "casing", case)["pointer"].endswith(f"influx/{field}")


def buildup(condition, temperature=120):
    annuli = [{"fluid": FLUID, "condition": "vented"}, {"fluid": FLUID, "condition": condition}]
    return HOT | {"annuli": annuli, "wellhead_temperature": temperature}


def test_an_open_shoe_caps_the_buildup_at_fracture():
    result = loaded(FULL, "casing", buildup("open_shoe"))
    assert profile(result)["external_pressure"][0] == pytest.approx(PPG * (13 - 10) * 6_000)
    assert first_case(result)["shoe"] == "intermediate"
    mild, sealed = (
        profile(loaded(FULL, "casing", buildup(c, 68))) for c in ("open_shoe", "sealed")
    )
    assert 0 < mild["external_pressure"][0] < 900
    assert math.isclose(mild["external_pressure"][0], sealed["external_pressure"][0])


def test_an_open_shoe_needs_to_be_open_and_to_have_a_fracture_pressure():
    covered = CASING | {"installation": CASING["installation"] | {"top_of_cement": 11_000}}
    fault = refusal(loaded, [INTERMEDIATE, covered, TUBING], "casing", buildup("open_shoe"))
    assert fault["pointer"].endswith("/annuli/1/condition")
    fault = refusal(loaded, FULL, "casing", buildup("open_shoe"), fracture_pressure=None)
    assert fault["pointer"] == "/well/fracture_pressure"
