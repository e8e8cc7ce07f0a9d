"""Two stages of cement, a point of fixity, given doglegs and a plug, in a hole at 60 degrees."""

import math

import numpy as np
import pytest

from tests.builders import EXPANSION, INNER, MODULUS, OUTER, STEEL, column, pipe, profile, refusal
from tests.completions import first_case
from tests.slanted import CASING, INTERMEDIATE, TUBING, head, loaded, warns

SECOND = {"depth": 10_000, "cement": 14, "top_of_cement": 6_000}
STAGED = CASING | {"installation": CASING["installation"] | {"second_stage": SECOND}}
SHOE = head(12, 20_000) * INNER - (head(12, 14_000) + head(16, 6_000)) * OUTER
# The second slurry squeezes 4,000 ft of the 14,000 that are then free.
SQUEEZE = -0.6 * OUTER * head(2, 4_000) / 2 * 4_000 / 14_000


def installed(md):
    return 47 * (20_000 - md) / 2 + SHOE + SQUEEZE * (md <= 14_000)


def away_from_jumps(found):
    rows = ~np.isin(found["md"], (6_000, 10_000, 14_000, 3_000))
    return {name: values[rows] for name, values in found.items()}


@pytest.mark.parametrize("kind", ["custom", "cementing"])
def test_the_second_slurry_loads_a_string_that_the_first_holds(kind):
    found = away_from_jumps(profile(loaded([STAGED], "casing", {"type": kind})))
    md = found["md"]
    first = head(12, md) + head(4, np.maximum(md - 14_000, 0))
    second = head(2, np.maximum(md - 6_000, 0)) * (md < 10_000)
    assert found["external_pressure"] == pytest.approx(first + second, abs=1e-3)
    assert found["axial_force"] == pytest.approx(installed(md), abs=0.1)


def test_a_green_cement_test_has_only_the_first_stage_behind_it():
    case = {"type": "green_cement_test", "surface_pressure": 2_000}
    staged, single = (first_case(loaded([each], "casing", case)) for each in (STAGED, CASING))
    assert staged["governing"]["burst"] == single["governing"]["burst"]


def test_each_uncemented_span_keeps_its_own_length():
    case = {"type": "pressure_test", "surface_pressure": 1_500, "density": 13, "temperature": 250}
    case["outside"] = {"type": "mud_over_mix_water", "mix_water": 8.5}
    landed = STAGED | {"landing_force": 40_000, "hole_diameter": 12.25}
    result = loaded([landed], "casing", case)
    found = away_from_jumps(profile(result))

    def outside(md):
        return head(12, md) - head(3.5, np.clip(md - 6_000, 0, 4_000) + np.maximum(md - 14_000, 0))

    def change(md):
        before = head(12, md) + head(4, np.maximum(md - 14_000, 0))
        before = before + head(2, np.maximum(md - 6_000, 0)) * (md < 10_000)
        ballooning = 0.6 * ((1_500 + head(1, md)) * INNER - (outside(md) - before) * OUTER)
        return ballooning - MODULUS * STEEL * EXPANSION * (190 - 0.015 * md / 2)

    md = found["md"]
    in_gap = (md > 10_000) & (md < 14_000)
    expected = np.select([md < 6_000, in_gap], [change(3_000) + 40_000, change(12_000)], change(md))
    assert found["external_pressure"] == pytest.approx(outside(md), abs=1e-3)
    assert found["axial_force"] == pytest.approx(installed(md) + expected, abs=0.1)
    assert result["strings"][0]["cement_gap"] == [10_000, 14_000]
    assert result["strings"][0]["top_of_cement"] == 6_000


def test_pipe_buckles_between_the_stages_and_not_in_either():
    case = {"type": "custom", "temperature": 420}
    found = away_from_jumps(profile(loaded([STAGED | {"hole_diameter": 16}], "casing", case)))
    md = found["md"]
    assert np.all((found["bending_stress"] > 0) == ((md < 6_000) | ((md > 10_000) & (md < 14_000))))


def test_the_gap_is_a_volume_and_the_second_stage_closes_the_annulus():
    volumes = loaded([INTERMEDIATE, STAGED], "casing", {"type": "custom"})["volumes"]
    assert [volumes[1][key] for key in ("name", "bottom", "shoe")] == ["annulus A", 6_000, None]
    assert volumes[-1] == {
        "name": "between the stages of casing",
        "inner_string": "casing",
        "top": 10_000,
        "bottom": 14_000,
        "above": "cement",
        "below": "cement",
        "walls": [
            {"top": 10_000, "bottom": 12_000, "string": "intermediate"},
            {"top": 12_000, "bottom": 14_000, "string": None},
        ],
        "shoe": "intermediate",
    }


@pytest.mark.parametrize(
    "installation", [{"mud": 12}, {"mud": 12, "cement": 12, "top_of_cement": 0}]
)
def test_a_string_is_free_above_its_point_of_fixity_and_held_below(installation):
    held = CASING | {"installation": installation, "point_of_fixity": 3_000}
    found = away_from_jumps(
        profile(loaded([held], "casing", {"type": "custom", "temperature": 150}))
    )
    md = found["md"]
    heating = 90 - 0.015 * np.where(md < 3_000, 1_500, md) / 2
    hanging = 47 * (20_000 - md) / 2 - head(12, 20_000) * STEEL
    assert found["axial_force"] == pytest.approx(hanging - MODULUS * STEEL * EXPANSION * heating)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"second_stage": SECOND | {"depth": 14_100}}, "second_stage/depth"),
        ({"second_stage": SECOND | {"top_of_cement": 10_000}}, "second_stage/top_of_cement"),
        ({"second_stage": SECOND, "cement": None, "top_of_cement": None}, "second_stage"),
    ],
)
def test_stages_out_of_order_are_refused(changes, field):
    bad = CASING | {"installation": CASING["installation"] | changes}
    fault = refusal(loaded, [bad], "casing", {"type": "custom"})
    assert fault["pointer"] == f"/well/strings/0/installation/{field}"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"point_of_fixity": 10_001}, "point_of_fixity"),
        ({"point_of_fixity": 0}, "point_of_fixity"),
        ({"doglegs": [{"top": 50, "bottom": 50, "dogleg": 3}]}, "doglegs/0/bottom"),
        ({"bending_magnification": True}, "sections/0/pipe/connection"),
    ],
)
def test_other_contradictions_are_refused(changes, field):
    fault = refusal(loaded, [STAGED | changes], "casing", {"type": "custom"})
    assert fault["pointer"] == f"/well/strings/0/{field}"


DOGLEGS = [
    {"top": 2_000, "bottom": 5_000, "dogleg": 3},
    {"top": 4_100, "bottom": 4_500, "dogleg": 8},
]


def test_a_given_dogleg_bends_where_it_is_and_all_that_is_run_through_it():
    bent = [CASING | {"doglegs": [*DOGLEGS, {"top": 20_000, "bottom": 21_000, "dogleg": 20}]}]
    result = loaded(bent, "casing", {"type": "overpull", "force": 0})
    pulled = profile(result)
    assert pulled["dogleg"][np.isin(pulled["md"], (2_000, 4_100, 4_500, 5_000))] == pytest.approx(
        [0, 3, 3, 8, 8, 3, 3, 0], abs=1e-9
    )
    assert pulled["bending_stress"].max() == pytest.approx(
        MODULUS * 9.625 / 2 * math.radians(8) / 1_200
    )
    assert pulled["tvd"] == pytest.approx(pulled["md"] / 2)
    assert warns(result, "doglegs/2 lies below it")
    run = profile(loaded(bent, "casing", {"type": "running", "speed": 0}))
    assert run["dogleg"][np.isin(run["md"], (2_000, 4_100, 20_000))] == pytest.approx(
        [0, 3, 3, 8, 8], abs=1e-9
    )


def test_bending_is_magnified_by_the_force_now_or_in_cement_by_that_as_it_set():
    coupled = [{"bottom": 20_000, "pipe": pipe(connection="BTC")}]
    bends = [{"top": 0, "bottom": 20_000, "dogleg": 1}]
    string = CASING | {"sections": coupled, "doglegs": bends, "bending_magnification": True}
    string |= {"joint_length": 36}
    before, cold = (
        away_from_jumps(profile(loaded([string], "casing", {"type": "custom"} | more)))
        for more in ({}, {"temperature": 70})
    )
    force = np.where(cold["md"] < 14_000, cold["effective_force"], before["effective_force"])[:-1]
    u = 216 * np.sqrt(force / (MODULUS * math.pi / 64 * (9.625**4 - 8.681**4)))
    assert cold["bending_magnification"][:-1] == pytest.approx(u / np.tanh(u), rel=1e-4)
    plain = MODULUS * 9.625 / 2 * math.radians(1) / 1_200
    assert cold["bending_stress"][:-1] == pytest.approx(plain * u / np.tanh(u), rel=1e-4)


def test_a_plug_pulls_on_the_pipe_above_it_and_pushes_on_that_below():
    case = {"type": "pressure_test", "surface_pressure": 4_000, "outside": column(12)}
    before = profile(
        loaded([TUBING], "tubing", case | {"surface_pressure": 0, "plug_depth": 4_700})
    )
    after = profile(loaded([TUBING], "tubing", case | {"plug_depth": 4_700}))
    pull = 4_000 * math.pi / 4 * 3.958**2
    added = after["axial_force"] - before["axial_force"]
    # A quarter of the free length is stretched by the pull, and shortened by ballooning.
    assert added[[0, -4]] == pytest.approx([pull - 0.4 * pull / 4, -0.4 * pull / 4])
    assert after["internal_pressure"][-1] == pytest.approx(head(12, 19_000))
    assert warns(loaded([TUBING], "tubing", case | {"plug_depth": 0}), "feels none of the test")
