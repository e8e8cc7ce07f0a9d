"""The states of the annuli, by template and by hand, in a hole at 60 degrees."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.builders import check, column, pipe, profile, refusal
from tests.coolprop import PropsSI
from tests.slanted import CASING, FLUID, INTERMEDIATE, SLANT, TUBING, head, loaded, string, warns

PSI = 6_894.757
# In ft and psi. The wellhead is at 8,200 ft along the hole.
SEA = {
    "datum_elevation": 100,
    "water_depth": 4_000,
    "temperature": {"surface": 40, "gradient": 0.03},
}
SEA_PRESSURE = 1_030 * 9.80665 * 4_000 * 0.3048 / PSI
SITE = {"trajectory": SLANT, "pore_pressure": column(9), "fracture_pressure": column(17)}
SITE |= {"reservoir": {"depth": 20_000, "pressure": 8_000, "fluid_density": 6}}
FLOW = {"name": "flow", "type": "production", "rate": "15000 bbl/d", "duration": "1 yr"}
FLOW |= {"fluid": {"density": 7, "heat_capacity": "2100 J/(kg K)"}}
FLOOD = FLOW | {"type": "injection", "inlet_temperature": 40, "wellhead_pressure": 3_000}
FLOOD |= {"fluid": {"density": 10, "heat_capacity": "4000 J/(kg K)"}}
SURFACE = string("surface", "casing", 0, 10_500, (20, 133), 8_200)
STRINGS = [
    CASING | {"installation": CASING["installation"] | {"top_of_cement": 14_000}},
    INTERMEDIATE | {"sections": [INTERMEDIATE["sections"][0] | {"bottom": 15_000}]},
    SURFACE,
    TUBING | {"installation": {"mud": 9}},
]
STRINGS[1] |= {"installation": INTERMEDIATE["installation"] | {"top_of_cement": 10_000}}


def templated(name, template, *operations, subsea=True, strings=STRINGS, **own):
    placed = [each | ({"top": 8_200} if subsea else {}) for each in strings]
    first = [each | {"template": template} | own for each in placed if each["name"] == name]
    rest = [each for each in placed if each["name"] != name]
    return check(*first, *rest, operations=list(operations), **SITE | (SEA if subsea else {}))


def case_of(result, name):
    cases = result["strings"][0]["load_cases"]
    index = [case["name"] for case in cases].index(name)
    return cases[index], profile(result, case=index)


def states(case):
    return {annulus["name"][-1]: annulus["state"] for annulus in case["annuli"]}


def codes(result):
    return {item["code"] for item in result["diagnostics"]}


def test_collapse_has_every_outer_annulus_sealed_and_the_inner_one_at_the_seas_pressure():
    result = templated("casing", "production", FLOW)
    case, found = case_of(result, "buildup outside during flow")
    assert states(case) == {"A": "bled", "B": "sealed", "C": "sealed"}
    assert found["internal_pressure"][0] == pytest.approx(SEA_PRESSURE)
    assert case["governing"]["collapse"]["annuli"] == case["annuli"]
    spelled = next(c for c in result["templates"][0]["cases"] if c["name"] == case["name"])
    annuli = spelled["load_case"]["annuli"]
    annuli[2]["condition"] = "vented"
    vented = templated("casing", None, FLOW, load_cases=[spelled["load_case"]])
    assert found["collapse_load"][0] > profile(vented)["collapse_load"][0] + 200
    # Emptying the casing lets it shrink, which eases the annulus but does not vent it.
    emptied = case_of(result, "evacuation during flow")[1]["external_pressure"][0]
    assert head(12, 8_200) + 1_000 < emptied < found["external_pressure"][0]
    assert {"mud_taken_as_water_based", "annulus_taken_as_bled"} <= codes(result)


def test_burst_from_inside_has_settled_mud_and_the_sea_as_its_backup():
    result = templated("intermediate", "intermediate", FLOW)
    case, found = case_of(result, "buildup inside during flow")
    assert states(case) == {"A": "bled", "B": "sealed", "C": "bled"}
    assert found["external_pressure"] == pytest.approx(head(8.3454, found["md"]), rel=1e-4)
    # In the cement the outer annulus is no backup, but still presses on the inner one.
    both = case_of(result, "buildup inside with all sealed during flow")[1]
    assert both["burst_load"][-1] > found["burst_load"][-1] + 200
    kick = case_of(result, "gas kick")[1]
    assert kick["external_pressure"][0] == pytest.approx(SEA_PRESSURE)


def test_subsea_tubing_is_backed_by_the_sea_and_not_by_brine_to_the_rig():
    case, found = case_of(templated("tubing", "tubing"), "shut in")
    assert found["burst_load"][0] == pytest.approx(8_000 - head(6, 11_800) - SEA_PRESSURE)
    assert states(case) == {"A": "bled"}


def test_cooled_water_between_rigid_walls_falls_as_coolprop_says():
    water = {"fluid": {"type": "water", "density": "999 kg/m3"}, "condition": "bled"}
    case = {"type": "injection", "surface_pressure": 2_000, "density": 9, "temperature": 100}
    case |= {"annuli": [water | {"behind": "liner"}], "outside": column("999 kg/m3")}
    liner = string("liner", "liner", 19_400, 26_000, (7, 29), 19_900)
    found = profile(loaded([CASING, liner], "liner", case, temperature=130))
    before = head(999 / 119.8264, 19_650) * PSI + 101_325
    held = PropsSI("D", "P", before, "T", (130 + 459.67) / 1.8, "Water")
    cold = (100 + 459.67) / 1.8
    after = brentq(lambda p: PropsSI("D", "P", p, "T", cold, "Water") - held, 1e5, before)
    fall = head(999 / 119.8264, found["md"]) - found["external_pressure"]
    assert fall == pytest.approx((before - after) / PSI, rel=0.01)


def test_an_injectors_casing_loses_its_backup_and_holds_the_injected_fluid_below_the_packer():
    result = templated("casing", "production", FLOOD)
    case, found = case_of(result, "tubing leak during flow")
    md, inside = found["md"], found["internal_pressure"]
    assert inside[md < 18_800] == pytest.approx(3_000 + head(9, md[md < 18_800] - 8_200))
    assert inside[md > 18_800] == pytest.approx(3_000 + head(10, md[md > 18_800] - 8_200))
    assert states(case)["B"] == "cooled"
    assert found["external_pressure"][0] < SEA_PRESSURE - 300
    assert "deep_leak_worse" in codes(result)
    deep = {"name": "production", "cases": {"tubing leak during flow": {"leak_depth": 18_800}}}
    worse = case_of(templated("casing", deep, FLOOD), "tubing leak during flow")[1]
    assert worse["internal_pressure"][0] == pytest.approx(3_000 + head(10 - 9, 18_800 - 8_200))


def test_a_change_of_density_is_still_one_of_the_packer_fluid():
    cases = {"tubing leak during flow": {"surface_pressure": 2_000, "density": 8.5}}
    result = templated("casing", {"name": "production", "cases": cases}, FLOOD, subsea=False)
    found = case_of(result, "tubing leak during flow")[1]
    assert found["internal_pressure"][5] == pytest.approx(2_000 + head(8.5, found["md"][5]))


def test_cooling_can_collapse_the_string_outside_an_annulus():
    case, found = case_of(
        templated("intermediate", "intermediate", FLOOD), "cooling inside during flow"
    )
    assert states(case)["B"] == "cooled"
    assert found["collapse_load"][0] > head(12, 8_200) - SEA_PRESSURE + 300


def test_a_dry_annulus_is_bled_by_an_operator_unless_the_string_says_otherwise():
    bled = templated("tubing", "tubing", FLOW, subsea=False)
    assert bled["diagnostics"][0]["severity"] == "critical"
    assert warns(bled, "needs an operator")
    stated = templated("tubing", "tubing", FLOW, subsea=False, annulus={"condition": "vented"})
    assert "annulus_taken_as_bled" not in codes(stated)
    valve = {"condition": "relief", "relief_pressure": 1_500}
    case, found = case_of(
        templated("tubing", "tubing", FLOW, subsea=False, annulus=valve),
        "buildup outside during flow",
    )
    assert (states(case)["A"], found["external_pressure"][0]) == ("relieved", pytest.approx(1_500))


def test_oil_based_mud_builds_up_more_and_needs_no_warning():
    oily = {"fluid": {"type": "mud", "density": 12, "oil_share": 0.8}}
    two = [STRINGS[0], STRINGS[1], STRINGS[3]]
    results = [
        templated("casing", "production", FLOW, strings=two, **own)
        for own in ({}, {"annulus": oily})
    ]
    water, oil = (case_of(r, "buildup outside during flow")[1]["collapse_load"][0] for r in results)
    assert oil > 1.05 * water
    assert ["mud_taken_as_water_based" in codes(result) for result in results] == [True, False]


STAGED = CASING["installation"] | {"top_of_cement": 11_000}
STAGED |= {"second_stage": {"depth": 6_000, "cement": 14, "top_of_cement": 0}}


def test_fluid_between_two_stages_builds_up_on_both_of_its_walls():
    strings = [CASING | {"installation": STAGED}, INTERMEDIATE, TUBING]
    gap = [{"fluid": FLUID, "condition": "vented"}, {"fluid": FLUID, "between_stages": "casing"}]
    case = {"type": "annular_pressure_buildup", "produced_fluid": {"density": 7}, "annuli": gap}
    case |= {"temperature": 170, "outside": column(10)}
    for name, side in (("casing", "external_pressure"), ("intermediate", "internal_pressure")):
        found = profile(loaded(strings, name, case, temperature=100))
        md = found["md"]
        within = (md > 6_000) & (md < 11_000)
        assert found[side][within] == pytest.approx(head(10, md[within]) + 3e-4 * 70 / 3e-6)
        assert found[side][md < 6_000].max() < 3_000
    result = templated("casing", "production", FLOW, subsea=False, strings=strings)
    assert case_of(result, "buildup outside during flow")[0]["annuli"][-1]["state"] == "sealed"


def with_disc(name, beyond, disc=2_000):
    annuli = [
        {"fluid": FLUID, "condition": "relief", "relief_pressure": 5_000},
        {"fluid": FLUID, "burst_disc": {"depth": 1_000, "pressure": disc}},
        {"fluid": FLUID | {"thermal_expansion": "1e-4 1/degF"}, "condition": beyond},
    ]
    case = {"type": "annular_pressure_buildup", "produced_fluid": {"density": 7}, "annuli": annuli}
    result = loaded(STRINGS, name, case | {"temperature": 170}, temperature=100)
    return result["strings"][0]["load_cases"][0], profile(result)


def test_a_disc_that_bursts_is_no_backup_afterwards():
    case, found = with_disc("casing", "vented")
    assert states(case)["B"] == "disc burst"
    assert (found["external_pressure"][0], found["burst_load"][0]) == pytest.approx((2_000, 5_000))
    # Sealed at 7,000 psi behind a disc that holds, the annulus is a backup.
    assert with_disc("casing", "vented", disc=8_000)[1]["burst_load"][0] == 0


def test_a_disc_into_a_sealed_annulus_relieves_nothing():
    case, found = with_disc("casing", "sealed")
    assert found["external_pressure"][0] == pytest.approx(7_000)
    assert found["burst_load"][0] == pytest.approx(5_000 - 7_000 / 3)
    assert case["annuli"][2]["pressure"] == pytest.approx(7_000)


def test_casing_without_tubing_is_shut_in_on_the_reservoir():
    template = {"name": "production", "cases": {"tubing leak": False}}
    result = templated("casing", template, subsea=False, strings=STRINGS[:3])
    found = case_of(result, "shut in")[1]
    assert found["internal_pressure"] == pytest.approx(8_000 - head(6, 20_000 - found["md"]))
    assert case_of(result, "pressure test")[1]["internal_pressure"][0] >= 8_000 - head(6, 20_000)


def test_a_case_that_templates_gained_gives_way_to_a_request_that_came_before_it():
    own = {
        "name": "shut in",
        "type": "pressure_test",
        "surface_pressure": 100,
        "outside": column(9),
    }
    template = {"name": "production", "cases": {"tubing leak": False}}
    result = templated("casing", template, subsea=False, strings=STRINGS[:3], load_cases=[own])
    assert case_of(result, "shut in (template)")[0]["type"] == "shut_in"
    unknown = check(CASING | {"template": template}, trajectory=SLANT)
    assert warns(unknown, "'shut in' is not checked, since it needs the reservoir")


def test_twins_that_a_change_does_not_reach_are_named():
    cases = {"evacuation": False, "tubing leak": {"reservoir_pressure": 9_000}}
    result = templated("casing", {"name": "production", "cases": cases}, FLOW, subsea=False)
    assert any("stay on: 'evacuation during flow'" in note for note in result["notes"])
    assert warns(result, "do not reach 'tubing leak during flow'")
    twin = next(c for c in result["templates"][0]["cases"] if c["name"] == "evacuation during flow")
    assert (twin["twin_of"], twin["operation"]) == ("evacuation", "flow")


def test_an_operation_has_one_wellhead_pressure():
    gas = {"gravity": 0.65, "heat_capacity": "3000 J/(kg K)"}
    flood = FLOOD | {"fluid": gas, "rate": "20 MMscf/d"}
    found = case_of(templated("tubing", "tubing", flood), "injection during flow")[1]
    # Cold gas at 3,000 psi weighs about 0.1 psi/ft.
    assert found["internal_pressure"][0] == pytest.approx(3_000, rel=1e-4)
    assert np.ptp(found["internal_pressure"]) / 5_400 == pytest.approx(0.1, abs=0.02)
    twice = flood | {"fluid": gas | {"wellhead_pressure": 3_000}}
    assert refusal(templated, "tubing", "tubing", twice)["pointer"].endswith("0/wellhead_pressure")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"sections": [{"bottom": 8_000, "pipe": pipe(od=20, weight=133)}]}, "shoe_above_ground"),
        ({"installation": SURFACE["installation"] | {"top_of_cement": 0}}, "cement_above_seabed"),
    ],
)
def test_pipe_or_cement_that_stands_in_the_sea_is_pointed_out(changes, code):
    bare = SURFACE | {
        "installation": {"mud": 9},
        "load_cases": [{"name": "a", "type": "overpull", "force": 1}],
    }
    assert code in codes(check(bare | changes, trajectory=SLANT, **SEA))
    assert code not in codes(
        check(bare | {"installation": SURFACE["installation"]}, trajectory=SLANT, **SEA)
    )
