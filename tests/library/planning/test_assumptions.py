"""What one part of a well's description means for the loads of another, in a hole at 60 degrees."""

import numpy as np
import pytest
from scipy.stats import norm

import wellmargin
from tests.builders import PPG, check, column, normal, on_well, profile, refusal, well
from tests.library.planning.test_annulus_states import (
    FLOOD,
    FLOW,
    SEA,
    SEA_PRESSURE,
    SITE,
    STRINGS,
    case_of,
    codes,
    states,
    templated,
)
from tests.slanted import CASING, FLUID, INTERMEDIATE, LINER, SLANT, TUBING, UPPER, head, loaded
from wellmargin.views import view_of

MODELS = {"burst": "barlow", "collapse": "api"}
SHUT_IN = 8_000 - head(6, 20_000)


def with_annulus(name, **annulus):
    return [each | {"annulus": annulus} if each["name"] == name else each for each in STRINGS]


def test_a_leak_stands_on_the_fluid_that_the_tubings_annulus_is_said_to_hold():
    strings = with_annulus("tubing", fluid=FLUID | {"density": 14})
    result = templated("casing", "production", subsea=False, strings=strings)
    found = case_of(result, "tubing leak")[1]
    assert found["internal_pressure"][5] == pytest.approx(SHUT_IN + head(14, found["md"][5]))


def test_a_subsea_annulus_that_was_bled_while_hot_is_no_backup_once_the_well_is_cold():
    case, found = case_of(templated("tubing", "tubing", FLOW), "shut in after flow")
    assert states(case) == {"A": "cooled"}
    assert found["burst_load"][0] == pytest.approx(8_000 - head(6, 11_800))
    flood = FLOOD | {"name": "flood"}
    case_of(templated("tubing", "tubing", FLOW, flood), "injection during flood after flow")
    for spared in ({"annulus": {"condition": "vented"}}, {"subsea": False}):
        cases = templated("tubing", "tubing", FLOW, **spared)["strings"][0]["load_cases"]
        assert not [case for case in cases if "after" in case["name"]]


def test_an_annulus_that_was_closed_hot_loses_what_it_would_have_gained():
    """With constant properties between rigid walls, the fall is the rise over again."""
    entry = {"fluid": FLUID | {"thermal_expansion": "2e-5 1/degF"}, "behind": "tubing"}

    def top(**changes):
        case = {"type": "shut_in", "reservoir_depth": 20_000, "fluid_density": 6} | changes
        strings = [each | {"top": 8_200} for each in STRINGS]
        found = loaded(strings, "tubing", case, operations=[FLOW], **SITE | SEA)
        return profile(found)["external_pressure"][0] - SEA_PRESSURE

    rise = top(annuli=[entry], temperature={"operation": "flow"})
    closed = entry | {"closed_during": {"operation": "flow"}}
    assert rise > 300
    assert top(annuli=[closed]) == pytest.approx(-rise, rel=1e-6)
    assert refusal(top, annuli=[closed], walls="elastic")["pointer"].endswith(
        "/annuli/0/closed_during"
    )


def test_a_nitrogen_cap_weighs_nothing_as_a_backup():
    strings = with_annulus("tubing", nitrogen_cap=2_000)
    found = case_of(templated("tubing", "tubing", subsea=False, strings=strings), "shut in")[1]
    assert found["external_pressure"] == pytest.approx(head(9, np.maximum(found["md"] - 2_000, 0)))
    entry = {"fluid": FLUID, "nitrogen_cap": 2_000, "behind": "casing"}
    case = {"type": "injection", "surface_pressure": 5_000, "density": 10, "annuli": [entry]}
    found = profile(loaded([CASING], "casing", case, temperature=100))
    # In the cement too, since nobody knows that the annulus does not reach into it.
    assert found["burst_load"] == pytest.approx(5_000 + head(10, np.minimum(found["md"], 2_000)))


def test_a_cap_that_is_bled_weighs_nothing_inside_a_string_either():
    strings = with_annulus("casing", nitrogen_cap=2_000)
    result = templated("intermediate", "intermediate", FLOW, strings=strings)
    found = case_of(result, "buildup outside during flow")[1]
    md = found["md"][found["md"] < 14_000]
    expected = SEA_PRESSURE + head(12, np.maximum(md - 10_200, 0))
    assert found["internal_pressure"][: len(md)] == pytest.approx(expected)


def test_a_liners_test_loads_the_casing_above_it():
    tested = {"name": "liner", "cases": {"pressure test": {"surface_pressure": 7_000}}}
    liner = LINER | {"template": tested, "installation": LINER["installation"] | {"mud": 14}}
    strings = [INTERMEDIATE, CASING, liner, TUBING]
    result = templated("casing", "production", subsea=False, strings=strings)
    found = case_of(result, "pressure test of liner")[1]
    assert found["internal_pressure"] == pytest.approx(7_000 + head(14, found["md"]))
    assert [each["string"] for each in result["templates"]] == ["casing", "liner"]
    outer = templated("intermediate", "intermediate", subsea=False, strings=strings)
    assert "pressure test of liner" not in [c["name"] for c in outer["strings"][0]["load_cases"]]


def test_each_test_of_a_liner_comes_up_once_whatever_it_is_called():
    own = {"name": "pressure test of the lap", "type": "pressure_test", "outside": column(9)}
    lower = LINER | {"load_cases": [own | {"surface_pressure": 7_000}]}
    strings = [INTERMEDIATE, UPPER | {"template": "liner"}, lower, TUBING]
    result = templated("intermediate", "intermediate", subsea=False, strings=strings)
    names = [case["name"] for case in result["strings"][0]["load_cases"]]
    assert [name for name in names if name.startswith("pressure test of")] == [
        "pressure test of upper liner",
        lap := "pressure test of liner, pressure test of the lap",
    ]
    assert case_of(result, lap)[1]["internal_pressure"][0] == pytest.approx(7_000)


@pytest.mark.parametrize(("rating", "holds"), [(3_250, False), (3_350, True)])
def test_a_disc_must_hold_every_load_but_the_buildup_that_it_is_for(rating, holds):
    inner = CASING | {"annulus": {"burst_disc": {"depth": 4_000, "pressure": rating}}}
    case = {"type": "pressure_test", "surface_pressure": 3_000 - head(3, 4_000)}
    case |= {"outside": column(9), "design_factors": {"burst": 1.1}}
    result = loaded([INTERMEDIATE, inner], "intermediate", case)
    assert result["passes"] is holds
    assert ("disc_opens_under_load" in codes(result)) is not holds
    assert ("open the burst disc" in view_of("check", {}, result).headline) is not holds


def test_outside_does_not_hide_the_pressure_that_an_annulus_is_said_to_have():
    charged = {"fluid": FLUID, "initial_pressure": 2_000, "behind": "casing"}
    case = {"type": "evacuation", "outside": column(12), "annuli": [charged]}
    found = profile(loaded([CASING], "casing", case, temperature=100))
    assert found["collapse_load"] == pytest.approx(2_000 + head(12, found["md"]))
    vented = {"fluid": FLUID, "condition": "vented", "behind": "casing"}
    case = {"type": "injection", "surface_pressure": 3_000, "density": 12, "outside": column(12)}
    found = profile(loaded([CASING | {"top": 8_200}], "casing", case | {"annuli": [vented]}, **SEA))
    assert found["burst_load"] == pytest.approx(3_000 + head(12, 8_200) - SEA_PRESSURE)


@pytest.mark.parametrize("pore", [8.25, 8.1, 7.9, 7.0])
def test_no_backup_exceeds_a_pore_pressure_that_is_under_waters(pore):
    site = SITE | {"pore_pressure": column(pore), "temperature": 150}
    result = check(CASING | {"template": "production"}, INTERMEDIATE, TUBING, **site)
    for name in ("pressure test", "tubing leak"):
        found = case_of(result, name)[1]
        assert found["external_pressure"][-1] == pytest.approx(head(pore, 20_000))


def test_switching_off_the_only_injection_of_a_well_without_tubing_is_said():
    template = {"name": "production", "cases": {"tubing leak": False}}
    template["cases"]["tubing leak during flow"] = False
    result = templated("casing", template, FLOOD, strings=STRINGS[:3])
    assert "injection_switched_off" in codes(result)


def test_pressures_that_contradict_the_reservoirs_are_pointed_out():
    for pressure, is_over in ((3_000, False), (7_000, True)):
        result = templated("tubing", "tubing", FLOW | {"wellhead_pressure": pressure})
        assert ("flowing_over_shut_in" in codes(result)) is is_over
    assert "mud_under_pore_pressure" in codes(result)


@pytest.mark.parametrize(
    ("case", "mode", "load_at"),
    [
        ("gas kick", "burst", lambda ppg: PPG * (ppg - 2) * 8_000),
        ("lost returns", "collapse", lambda ppg: PPG * (12 - ppg) * 8_000),
    ],
)
def test_a_sand_with_its_own_scatter_acts_although_another_depth_is_worse_at_nominal(
    case, mode, load_at
):
    """The pipe's rating is certain, and the sand reaches it three deviations from its mean."""
    rows = [{"depth": md, "density": 9} for md in (0, 15_000, 16_000, 17_000, 20_000)]
    rows[2]["density"] = normal(9, 1)
    section = INTERMEDIATE["sections"][0]
    rated = section["pipe"] | {"ratings": {mode: load_at(12 if mode == "burst" else 6)}}
    changes = {"fluid_density": 2, "outside": column(2), "axial": {"force": 0}}
    # In compression the collapse rating does not depend on the pressure inside.
    changes = changes if mode == "burst" else {"axial": {"force": -100_000}}
    outer = INTERMEDIATE | {"template": {"name": "intermediate", "cases": {case: changes}}}
    outer["sections"] = [section | {"pipe": rated | {"statistics": "none", "derating": "none"}}]
    site = {"trajectory": SLANT, "pore_pressure": rows, "fracture_pressure": column(25)}
    request = on_well(well(outer, CASING, temperature=68, **site), case, mode)
    request["limit_state"] |= {"string": "intermediate", "model": MODELS[mode]}
    assert wellmargin.run_job(request)["pf"] == pytest.approx(norm.cdf(-3), rel=0.05)


def test_other_zones_of_a_kick_are_below_its_own_shoe():
    kick = {"type": "gas_kick", "reservoir_depth": 25_000, "reservoir_gradient": 10}
    kick |= {"fluid_density": 2, "outside": column(9)}
    zones = [{"depth": 22_000, "gradient": 13}]
    found = profile(loaded([CASING], "casing", kick | {"other_zones": zones}))
    assert found["internal_pressure"][0] == pytest.approx(head(13 - 2, 22_000))
    beyond = kick | {"other_zones": [{"depth": 28_000, "gradient": 13}]}
    fault = refusal(loaded, [CASING, LINER], "casing", beyond)
    assert fault["pointer"].endswith("/other_zones/0/depth")


@pytest.mark.parametrize(("top", "is_doubted"), [({}, True), ({"top": 0}, False)])
def test_a_string_without_a_top_in_deep_water_is_said_to_have_a_dry_wellhead(top, is_doubted):
    result = check(CASING | {"template": "production"} | top, TUBING | top, **SITE | SEA)
    assert ("wellhead_taken_as_dry" in codes(result)) is is_doubted
