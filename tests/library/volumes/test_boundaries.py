"""Which shoe, annulus or end each load takes, by hand, in a straight hole at 60 degrees."""

import math

import numpy as np
import pytest

from tests.builders import PPG, profile, refusal, survey
from tests.slanted import (
    CASING,
    FLUID,
    FULL,
    HOT,
    INTERMEDIATE,
    KICK,
    LINER,
    SCAB,
    TIEBACK,
    TIED,
    TUBING,
    UPPER,
    WATER,
    head,
    loaded,
    string,
    warns,
)

PLACES = [(FULL, each["name"]) for each in FULL] + [(TIED, "upper liner"), (TIED, "tieback")]
every_place = pytest.mark.parametrize(("strings", "name"), PLACES, ids=[each[1] for each in PLACES])


@pytest.mark.parametrize(
    ("strings", "name", "reservoir", "shoe", "md", "gradient"),
    [
        (TIED, "tieback", 24_000, "upper liner", 20_000, 15),
        (TIED, "tieback", 30_000, "liner", 26_000, 16),
        (TIED, "intermediate", 18_000, "intermediate", 12_000, 13),
        (TIED, "intermediate", 30_000, "liner", 26_000, 16),
        (FULL, "intermediate", 30_000, "intermediate", 12_000, 13),
        (FULL, "casing", 26_000, "casing", 20_000, 15),
        (FULL, "casing", 26_001, "liner", 26_000, 16),
        (FULL, "scab", 24_000, "casing", 20_000, 15),
        (FULL, "scab", 30_000, "liner", 26_000, 16),
        (FULL, "liner", 30_000, "liner", 26_000, 16),
        # Nothing relieves tubing, nor a reservoir behind pipe: these give the reservoir's own line.
        (FULL, "tubing", 24_000, None, 24_000, 18),
        (FULL, "liner", 24_000, None, 24_000, 18),
        (TIED, "tieback", 18_000, None, 18_000, 18),
        ([TIEBACK], "tieback", 24_000, None, 24_000, 18),
    ],
)
def test_a_kick_is_limited_at_the_deepest_shoe_above_its_reservoir(
    strings, name, reservoir, shoe, md, gradient
):
    result = loaded(strings, name, KICK | {"reservoir_depth": reservoir})
    found = profile(result)
    assert found["internal_pressure"] == pytest.approx(
        head(gradient, md) - head(2, md - found["md"])
    )
    assert result["strings"][0]["load_cases"][0]["shoe"] == shoe
    assert warns(result, "open to no shoe") == (shoe is None)


def test_a_casing_that_starts_deep_continues_the_one_around_it_and_a_gap_does_not():
    kick = KICK | {"reservoir_depth": 24_000}
    deep = loaded([INTERMEDIATE, UPPER | {"type": "casing"}], "intermediate", kick)
    gap = loaded([INTERMEDIATE, UPPER | {"top": 12_200}], "intermediate", kick)
    assert [profile(each)["internal_pressure"][0] for each in (deep, gap)] == pytest.approx(
        [head(15 - 2, 20_000), head(13 - 2, 12_000)]
    )
    assert (warns(deep, "as a liner does"), warns(gap, "200 ft below the shoe")) == (True, True)


def test_a_hung_in_that_skips_a_string_is_pointed_out_and_the_depths_decide():
    liner = LINER | {"top": 11_000, "hung_in": "intermediate"}
    result = loaded([INTERMEDIATE, CASING, liner], "casing", KICK | {"reservoir_depth": 30_000})
    assert result["strings"][0]["load_cases"][0]["shoe"] == "liner"
    assert warns(result, "taken to hang in 'casing'")


@pytest.mark.parametrize(
    ("strings", "name", "relieved_at"),
    [
        (FULL, "casing", (13, 12_000)),
        (
            [INTERMEDIATE, string("casing", "casing", 0, 20_000, (9.625, 47), 12_000)],
            "casing",
            None,
        ),
        ([CASING, LINER | {"installation": {"mud": 12}}], "liner", (15, 20_000)),
        (
            [INTERMEDIATE, UPPER, string("in", "casing", 0, 26_000, (7, 29), 22_000)],
            "in",
            (15, 20_000),
        ),
        ([INTERMEDIATE, UPPER, string("in", "casing", 0, 26_000, (7, 29), 14_000)], "in", None),
        (FULL, "liner", None),
        (FULL, "scab", None),
        (FULL, "tubing", None),
        (TIED, "tieback", None),
        ([INTERMEDIATE, UPPER, TIEBACK | {"installation": {"mud": 12}}], "tieback", None),
    ],
)
def test_sustained_pressure_is_relieved_only_by_a_shoe_that_its_annulus_is_open_to(
    strings, name, relieved_at
):
    case = {
        "type": "sustained_casing_pressure",
        "reservoir_depth": 19_000,
        "reservoir_gradient": 18,
    }
    found = profile(loaded(strings, name, case))
    gradient, md = relieved_at or (18, 19_000)
    assert found["external_pressure"][0] == pytest.approx(
        head(gradient - 12, md) + head(12, found["md"][0])
    )


def test_a_wellhead_gauge_is_refused_for_a_liner():
    case = {"type": "sustained_casing_pressure", "surface_pressure": 800}
    fault = refusal(loaded, FULL, "liner", case)
    assert (fault["pointer"], "hanger" in fault["detail"]) == (
        "/well/strings/0/load_cases/0/surface_pressure",
        True,
    )


LEAK = {"type": "tubing_leak", "reservoir_depth": 26_000, "reservoir_pressure": 9_000}
LEAK |= {"fluid_density": 2, "packer_depth": 18_800, "packer_fluid_density": 10}


def beside(found, depth):
    """Whether each row is above a depth, which may appear twice."""
    return (found["md"] < depth) | ((found["md"] == depth) & (np.roll(found["md"], -1) == depth))


@every_place
@pytest.mark.parametrize("wellhead", [0, 2_000])
def test_a_tubing_leak_is_at_the_wellhead_and_loads_tubing_from_outside(strings, name, wellhead):
    strings = [{"top": wellhead} | each for each in strings]
    found = profile(loaded(strings, name, LEAK | ({} if name == "tubing" else {"outside": WATER})))
    produced = 9_000 - head(2, 26_000 - found["md"])
    shut_in = 9_000 - head(2, 26_000 - wellhead)
    annulus = np.where(beside(found, 18_800), shut_in + head(10, found["md"] - wellhead), produced)
    assert (found["internal_pressure"], found["external_pressure"]) == (
        pytest.approx(produced if name == "tubing" else annulus),
        pytest.approx(annulus if name == "tubing" else head(9, found["md"])),
    )


def test_casing_under_a_tieback_from_the_mudline_has_the_tiebacks_wellhead():
    strings = [CASING | {"top": 2_000}, string("riser", "tieback", 0, 2_000, (9.625, 53.5))]
    found = profile(loaded(strings, "casing", LEAK | {"outside": WATER}, water_depth=1_000))
    assert found["internal_pressure"][0] == pytest.approx(9_000 - head(2, 26_000) + head(10, 2_000))


@every_place
@pytest.mark.parametrize(
    ("case", "inside"),
    [
        ({"type": "pressure_test", "surface_pressure": 3_000}, lambda md: 3_000 + head(12, md)),
        ({"type": "green_cement_test", "surface_pressure": 900}, lambda md: 900 + head(12, md)),
        (
            {"type": "injection", "surface_pressure": 500, "density": 8},
            lambda md: 500 + head(8, md),
        ),
        (
            {"type": "evacuation", "fluid_level": 6_000, "density": 7},
            lambda md: head(7, np.maximum(md - 6_000, 0)),
        ),
        (
            {"type": "lost_returns", "density": 15, "loss_depth": 30_000, "loss_gradient": 9},
            lambda md: head(15, np.maximum(md - 12_000, 0)),
        ),
        (
            {"type": "overburden", "top": 0, "bottom": 9, "overburden_gradient": 20, "density": 8},
            lambda md: head(8, md),
        ),
        ({"type": "thermal", "temperature": 300, "density": 8}, lambda md: head(8, md)),
        ({"type": "running", "speed": 1, "density": 11}, lambda md: head(11, md)),
        ({"type": "overpull", "force": 1e5}, lambda md: head(12, md)),
        ({"type": "custom"}, lambda md: head(12, md)),
    ],
    ids=lambda each: each["type"] if isinstance(each, dict) else "",
)
def test_a_column_from_the_datum_is_the_same_wherever_the_string_hangs(strings, name, case, inside):
    found = profile(loaded(strings, name, case | {"outside": WATER}))
    assert found["internal_pressure"] == pytest.approx(inside(found["md"]), abs=1e-6)


@every_place
def test_cementing_is_as_installed_and_is_refused_without_cement(strings, name):
    own = next(each for each in strings if each["name"] == name)
    if (top := own["installation"].get("top_of_cement")) is None:
        fault = refusal(loaded, strings, name, {"type": "cementing"})
        assert fault["pointer"] == "/well/strings/0/installation/cement"
        return
    found = profile(loaded(strings, name, {"type": "cementing"}))
    assert found["collapse_load"] == pytest.approx(
        head(4, np.maximum(found["md"] - top, 0)), abs=1e-6
    )


def relieved(*pressures):
    return [{"fluid": FLUID, "condition": "relief", "relief_pressure": each} for each in pressures]


@every_place
def test_buildup_loads_each_string_with_what_is_inside_it(strings, name):
    found = profile(loaded(strings, name, HOT | {"annuli": relieved(900, 400), "outside": WATER}))
    flow, fluid = 1_000 + head(7, found["md"]), head(10, found["md"])
    expected = {"tubing": flow, "intermediate": 400 + fluid}.get(
        name, np.where(beside(found, 18_800), 900 + fluid, flow)
    )
    assert found["internal_pressure"] == pytest.approx(expected)


def test_without_tubing_the_flow_comes_from_the_deepest_shoe():
    found = profile(
        loaded([CASING, LINER], "liner", HOT | {"annulus_fluid": FLUID, "outside": WATER})
    )
    bottom = 60 + 0.015 * 13_000
    assert found["temperature"] == pytest.approx(120 + (bottom - 120) * found["md"] / 26_000)


def test_buildup_in_cement_is_no_backup_against_burst_but_still_counts_for_collapse():
    case = HOT | {"annuli": relieved(900, 400), "outside": WATER}
    found = profile(loaded(FULL, "casing", case))
    assert found["external_pressure"] == pytest.approx(
        head(9, found["md"]) + 400 * beside(found, 14_000)
    )
    assert found["collapse_load"][-1] == pytest.approx(400 - 1_000 + head(9 - 7, 20_000))


def test_buildup_that_would_fracture_an_open_shoe_is_doubted_as_backup():
    # The shoe holds 13 ppg at 6,000 ft, which is 935 psi more than the fluid.
    for limit, doubted in ((900, False), (970, True)):
        result = loaded(FULL, "casing", HOT | {"annuli": relieved(900, limit)})
        assert warns(result, "would fracture") == doubted


def test_the_fluid_trapped_behind_a_liner_builds_up_on_both_its_walls():
    strings = [CASING, string("liner", "liner", 19_000, 26_000, (7, 29), 19_800)]
    case = HOT | {"annuli": [{"fluid": FLUID, "condition": "vented"}]}
    assert warns(loaded(strings, "liner", case | {"outside": WATER}), "`behind`")
    case["annuli"] = [*case["annuli"], {"fluid": FLUID, "behind": "liner"}]
    # The flow is 60 degF hotter than the rock at the wellhead, and as hot at 26,000 ft.
    trapped = 3e-4 * 60 * (1 - 19_400 / 26_000) / 3e-6 + head(10, 19_000)
    outer = profile(loaded(strings, "casing", case))
    assert profile(loaded(strings, "liner", case))["external_pressure"][0] == pytest.approx(trapped)
    assert outer["internal_pressure"][outer["md"] == 19_000][1] == pytest.approx(trapped)
    case["annuli"][1]["behind"] = "casing"
    assert refusal(loaded, strings, "liner", case)["pointer"].endswith("/annuli/1/behind")


@pytest.mark.parametrize(
    ("strings", "name", "cause"),
    [
        ([LINER], "liner", "reaches the wellhead"),
        ([CASING, TUBING, TUBING | {"name": "second"}], "casing", "more than one tubing"),
        (FULL, "intermediate", "bounds none"),
    ],
)
def test_buildup_that_cannot_be_placed_is_refused(strings, name, cause):
    case = HOT | {"annulus_fluid": FLUID, "outside": WATER}
    assert cause in refusal(loaded, strings, name, case)["detail"]


def test_the_answer_lists_the_volumes():
    lap = string("liner", "liner", 19_400, 26_000, (7, 29), 21_000)
    result = loaded([INTERMEDIATE, UPPER, TIEBACK, lap, TUBING], "tubing", {"type": "custom"})
    keys = "name", "inner_string", "top", "bottom", "above", "below", "shoe"
    assert [
        (*(each[key] for key in keys), [wall["string"] for wall in each["walls"]])
        for each in result["volumes"]
    ] == [
        ("bore", None, 0, 26_000, "wellhead", "open", "liner", ["tubing", "upper liner", "liner"]),
        ("annulus A", "tubing", 0, 18_800, "wellhead", "packer", None, ["tieback", "upper liner"]),
        ("annulus B", "tieback", 0, 10_000, "wellhead", "cement", None, ["intermediate"]),
        ("annulus C", "intermediate", 0, 8_000, "wellhead", "cement", None, [None]),
        (
            "behind liner",
            "liner",
            19_400,
            21_000,
            "hanger",
            "cement",
            "upper liner",
            ["upper liner", None],
        ),
    ]
    assert [(each["hung_in"], each["lands_on"]) for each in result["strings"][2:]] == [
        ("intermediate", None),
        (None, "upper liner"),
        ("upper liner", None),
    ]


def test_a_scab_liner_narrows_the_way_for_what_goes_through_it():
    fault = refusal(
        loaded, [CASING, SCAB, string("in", "casing", 0, 26_000, (7, 29))], "in", {"type": "custom"}
    )
    assert "cannot pass through 'scab'" in fault["detail"]


def test_floating_seals_draw_a_warning_and_anchored_ones_do_not():
    test = {"type": "pressure_test", "surface_pressure": 3_000, "outside": WATER}
    floating = [INTERMEDIATE, UPPER, TIEBACK | {"installation": {"mud": 12}}]
    results = (
        loaded(floating, "tieback", test),
        loaded(FULL, "tubing", test | {"axial": "free"}),
        loaded(FULL, "tubing", test),
        loaded(TIED, "tieback", test),
        loaded(floating, "tieback", {"type": "overpull", "force": 1}),
    )
    assert [warns(each, "seal_bore") for each in results] == [True, True, False, False, False]


def plug_at(depth, end=19_000):
    rows = (
        (0, 5_000),
        (depth, 5_000 + head(12, depth)),
        (depth, head(12, depth)),
        (end, head(12, end)),
    )
    return {"type": "custom", "inside": [{"depth": md, "pressure": p} for md, p in rows]}


def test_a_plug_pulls_on_hanging_pipe_and_is_shared_by_the_ends_of_anchored_pipe():
    bore = math.pi / 4 * (4.5 - 2 * 0.271) ** 2
    hanging = {key: value for key, value in TUBING.items() if key != "packer"}
    anchored = TUBING | {"packer": 19_000}
    for tubing, top, bottom in ((hanging, 1, 0), (anchored, 0.9, -0.1)):
        before, after = (
            profile(loaded([tubing], "tubing", case))["axial_force"][[0, -1]]
            for case in ({"type": "custom"}, plug_at(4_750))
        )
        # Anchored, the top quarter takes 3/4 of the pull, and 2ν/4 of it again from ballooning.
        assert after - before == pytest.approx(np.array([top, bottom]) * 5_000 * bore, abs=1e-3)


def test_a_plug_drawn_as_a_slope_is_pointed_out():
    case = plug_at(4_750)
    assert not warns(loaded([TUBING], "tubing", case), "plug")
    case["inside"][2]["depth"] += 1
    assert warns(loaded([TUBING], "tubing", case), "two rows at one depth")


def test_salt_between_vertical_depths_is_met_again_where_the_well_climbs():
    # A half circle of this radius, from the vertical through level to 150 degrees.
    radius = 2_000
    arc = survey((0, 0, 0), (1_000, 0, 0), (1_000 + radius * math.radians(150), 150, 0))
    case = {"type": "overburden", "top": {"tvd": 2_200}, "bottom": {"tvd": 2_600}}
    case |= {"overburden_gradient": 20, "outside": WATER}
    own = string("casing", "casing", 0, 6_200, (9.625, 47))
    found = profile(loaded([own], "casing", case, trajectory=arc))
    pressed = found["md"][found["external_pressure"] > PPG * 19 * np.maximum(found["tvd"], 1)]
    assert (pressed[0], pressed[-1]) == pytest.approx(
        1_000 + radius * np.array([math.asin(0.6), math.pi - math.asin(0.6)])
    )


def test_buildup_around_tubing_without_a_packer_is_doubted():
    hanging = {key: value for key, value in TUBING.items() if key != "packer"}
    results = (
        loaded([CASING, each], "tubing", HOT | {"annulus_fluid": FLUID})
        for each in (hanging, TUBING)
    )
    assert [warns(each, "no packer closes it") for each in results] == [True, False]
