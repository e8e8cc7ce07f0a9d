"""Load templates in a hole at 60 degrees, against loads worked by hand."""

import copy

import numpy as np
import pytest
from scipy import stats

import wellmargin
from tests.builders import assert_estimates, check, column, normal, on_well, profile, refusal, well
from tests.planned_wells import Site
from tests.slanted import (
    CASING,
    FRACTURE,
    INTERMEDIATE,
    LINER,
    SLANT,
    TIEBACK,
    TUBING,
    UPPER,
    head,
    warns,
)
from wellmargin.templates.recipes import type_of_case

RESERVOIR = {"depth": 26_000, "pressure": 8_500, "fluid_density": 2}
SITE = {"trajectory": SLANT, "pore_pressure": column(10), "fracture_pressure": FRACTURE}
SITE |= {"reservoir": RESERVOIR}
FLOW = {"name": "flow", "type": "production", "rate": "8000 bbl/d", "duration": "1 yr"}
FLOW |= {"fluid": {"density": 7, "heat_capacity": "2100 J/(kg K)"}}


def mudded(string, mud):
    return string | {"installation": string["installation"] | {"mud": mud}}


PLAIN = [INTERMEDIATE, mudded(CASING, 12.5), mudded(LINER, 14), mudded(TUBING, 9)]
TIED = [INTERMEDIATE, mudded(UPPER, 12.5), TIEBACK, mudded(LINER, 14), mudded(TUBING, 9)]


def templated(name, template, strings=PLAIN, **changes):
    """A well whose first string has the template."""
    own = [each | {"template": template} for each in strings if each["name"] == name]
    site = {key: value for key, value in (SITE | changes).items() if value is not None}
    return well(*own, *(each for each in strings if each["name"] != name), **site)


def checked(*given, **named):
    found = templated(*given, **named)
    return check(*found.pop("strings"), **found)


def names(result):
    return [each["name"] for each in result["strings"][0]["load_cases"]]


def left_out(result):
    return {each["name"]: each["reason"] for each in result["templates"][0]["left_out"]}


def pressures(result, name):
    found = profile(result, case=names(result).index(name))
    return found["md"], found["internal_pressure"], found["external_pressure"]


def test_a_kick_is_held_to_the_fracture_pressure_of_the_shoe():
    heavy = [INTERMEDIATE, mudded(CASING, 12.5)]
    result = checked(
        "intermediate", "intermediate", heavy, reservoir=None, pore_pressure=column(12)
    )
    md, inside, outside = pressures(result, "gas kick")
    assert inside[-1] == pytest.approx(head(13, 12_000), rel=1e-4)
    # Lean gas at 3,500 psi and 100 °F weighs about 0.08 psi/ft.
    assert (inside[-1] - inside[0]) / 6_000 == pytest.approx(0.08, abs=0.01)
    assert outside == pytest.approx(
        head(12, np.minimum(md, 8_000)) + head(8.3454, md - 8_000) * (md > 8_000), rel=1e-4
    )


def test_losses_lower_the_next_sections_mud_until_it_balances_the_pore_pressure():
    md, inside, outside = pressures(checked("intermediate", "intermediate"), "lost returns")
    level = 20_000 * (1 - 10 / 12.5)
    assert inside == pytest.approx(head(12.5, np.maximum(md - level, 0)), abs=0.1)
    assert outside == pytest.approx(head(12, md))


@pytest.mark.parametrize(
    ("name", "template", "strings"), [("casing", "production", PLAIN), ("tieback", "tieback", TIED)]
)
def test_a_tubing_leak_puts_the_shut_in_pressure_on_the_packer_fluid(name, template, strings):
    result = checked(name, template, strings)
    md, inside, outside = pressures(result, "tubing leak")
    above, shut_in = md < 18_800, 8_500 - head(2, 26_000)
    assert inside[above] == pytest.approx(shut_in + head(9, md[above]))
    assert outside == pytest.approx(head(8.3454, md), rel=1e-4)
    assert not pressures(result, "evacuation")[1].any()
    # The test, on 12 ppg or more, is the least multiple of 5 bar that covers the leak.
    assert 0 <= pressures(result, "pressure test")[1][0] - shut_in < 72.52


def test_casing_above_a_drilling_liner_gets_the_loads_of_the_hole_below_the_liner():
    result = checked("intermediate", "intermediate", [INTERMEDIATE, *TIED[1:2], *TIED[3:]])
    md, inside, _ = pressures(result, "drilling ahead below upper liner")
    assert inside == pytest.approx(head(14, md))
    # With no tieback it is also what a tubing leak loads, whatever its template is called.
    assert "tubing leak" in names(result)
    tied = checked("intermediate", "intermediate", TIED)
    assert "other casing" in left_out(tied)["tubing leak"]


def test_a_depleted_zone_lowers_the_backup_in_burst():
    rows = (0, 9), (16_000, 9), (16_000, 6), (17_000, 6), (17_000, 9), (32_000, 9)
    pore = [{"depth": md, "density": density} for md, density in rows]
    md, _, outside = pressures(checked("casing", "production", pore_pressure=pore), "tubing leak")
    assert outside == pytest.approx(head(6, md), rel=1e-4)


def test_tubing_is_shut_in_hot_and_cold():
    result = checked("tubing", "tubing", operations=[FLOW])
    for name in ("shut in", "shut in during flow"):
        md, inside, _ = pressures(result, name)
        assert inside == pytest.approx(8_500 - head(2, 26_000 - md))
    cold, hot = (profile(result, case=names(result).index(n)) for n in ("shut in", "during flow"))
    assert hot["temperature"][0] > cold["temperature"][0] + 50


def test_a_subsea_annulus_cannot_be_bled_so_it_builds_up():
    wet = [each | ({} if "top" in each else {"top": 2_000}) for each in PLAIN]
    sealed = [wet[0], wet[1] | {"installation": wet[1]["installation"] | {"top_of_cement": 11_000}}]
    sea = {"water_depth": 1_000, "operations": [FLOW]}
    result = checked("casing", "production", sealed + wet[2:], **sea)
    md, _, outside = pressures(result, "buildup outside during flow")
    assert outside[0] > head(12.5, md[0]) + 2_000
    dry = checked("casing", "production", operations=[FLOW])
    assert "bled" in left_out(dry)["buildup outside during flow"]


@pytest.mark.parametrize(
    ("name", "template", "strings", "changes", "pointer"),
    [
        ("casing", "production", PLAIN, {"reservoir": None}, "/well/reservoir"),
        ("casing", "production", PLAIN[:3], {}, "/well/strings"),
        ("intermediate", "intermediate", PLAIN, {"pore_pressure": None}, "/well/pore_pressure"),
        ("intermediate", "surface", PLAIN, {"fracture_pressure": None}, "/well/fracture_pressure"),
        ("intermediate", "intermediate", PLAIN[:1], {"reservoir": None}, "/well/open_hole"),
        # The reservoir lies below the last shoe, so some hole must still be drilled through it.
        ("casing", "production", [*PLAIN[:2], PLAIN[3]], {}, "/well/open_hole"),
        ("casing", "conductor", PLAIN, {}, "/well/strings/0/template"),
        ("tubing", "surface", PLAIN, {}, "/well/strings/0/template"),
    ],
)
def test_a_template_asks_for_what_it_lacks(name, template, strings, changes, pointer):
    assert refusal(checked, name, template, strings, **changes)["pointer"] == pointer


def test_a_well_that_will_flow_but_says_not_how_is_warned_of():
    assert warns(checked("casing", "production"), "no hot loads")
    assert not warns(checked("casing", "production", operations=[FLOW]), "no hot loads")


def test_a_deep_string_does_not_pass_for_a_conductor_unremarked():
    assert warns(checked("intermediate", "conductor"), "deep for a conductor")


def test_injection_asks_for_its_pressure():
    flood = FLOW | {"name": "flood", "type": "injection", "inlet_temperature": 50}
    fault = refusal(checked, "tubing", "tubing", operations=[flood])
    assert (fault["pointer"], fault["load_cases"]) == (
        "/well/operations/0/wellhead_pressure",
        ["injection during flood"],
    )
    cases = {"injection during flood": {"surface_pressure": 4_000}}
    result = checked("tubing", {"name": "tubing", "cases": cases}, operations=[flood])
    md, inside, _ = pressures(result, "injection during flood")
    assert inside == pytest.approx(4_000 + head(7, md))


@pytest.mark.parametrize(("name", "template"), [("casing", "production"), ("tubing", "tubing")])
def test_a_cases_type_is_known_from_its_name(name, template):
    flood = FLOW | {"name": "flood", "type": "injection", "inlet_temperature": 50}
    case = f"{'injection' if name == 'tubing' else 'tubing leak'} during flood"
    written = {"name": template, "cases": {case: {"surface_pressure": 4_000}}}
    [found] = checked(name, written, operations=[FLOW, flood])["templates"]
    types = {each["name"]: each["load_case"]["type"] for each in found["cases"]}
    assert {each: type_of_case(each, ["flood"]) for each in types} == types
    assert all(type_of_case(each["name"], []) for each in found["left_out"])


def test_cases_can_be_changed_added_and_switched_off():
    cases = {
        "evacuation": False,
        "tubing leak": {"reservoir_gradient": 15},
        "weak leak": {"like": "tubing leak", "packer_fluid_density": 8.4},
        "frac": {"type": "pressure_test", "surface_pressure": 9_000, "outside": column(9)},
    }
    result = checked("casing", {"name": "production", "cases": cases})
    assert left_out(result)["evacuation"] == "switched off"
    assert "evacuation" not in names(result)
    assert pressures(result, "tubing leak")[1][0] == pytest.approx(head(15 - 2, 26_000))
    md, inside, _ = pressures(result, "weak leak")
    assert inside[5] == pytest.approx(8_500 - head(2, 26_000) + head(8.4, md[5]))
    assert (pressures(result, "frac")[1][0], result["passes"]) == (9_000, False)
    spelled = next(e for e in result["templates"][0]["cases"] if e["name"] == "tubing leak")
    assert {"field": "reservoir_gradient", "basis": "given"} in spelled["assumed"]


@pytest.mark.parametrize(
    ("cases", "end"),
    [
        ({"evacuaton": False}, "/cases/evacuaton"),
        ({"evacuation": {"force": 5}}, "/cases/evacuation/force"),
        ({"own": {"like": "nothing"}}, "/cases/own/like"),
    ],
)
def test_a_change_that_fits_no_case_is_refused(cases, end):
    fault = refusal(checked, "casing", {"name": "production", "cases": cases})
    assert fault["pointer"] == f"/well/strings/0/template{end}"


def test_a_change_to_a_case_that_is_left_out_is_not_lost_in_silence():
    template = {"name": "intermediate", "cases": {"evacuation": {"fluid_level": 3_000}}}
    assert warns(checked("intermediate", template), "left out with its changes")


def test_a_template_draws_what_the_well_draws():
    reservoir = RESERVOIR | {"pressure": normal(7_500, 400)}
    described = templated("casing", "production", reservoir=reservoir)
    fixed = {"yield_strength": {"fixed": 80_000}, "wall": {"fixed": 0.472}, "od": {"fixed": 9.625}}
    described["strings"][0]["sections"] = [{"bottom": 20_000, "pipe": {"weight": 47} | fixed}]
    state = {"model": "barlow", "model_factor": 1, "depth": 0, "target_cov": 0.03}
    result = wellmargin.run_job(on_well(described, "tubing leak", "burst", **state))
    by_hand = copy.deepcopy(described)
    leak = {"name": "tubing leak", "type": "tubing_leak", "reservoir_depth": 26_000}
    leak |= {
        "reservoir_pressure": normal(7_500, 400),
        "fluid_density": 2,
        "outside": column(8.3454),
    }
    leak |= {"packer_depth": 18_800, "packer_fluid_density": 9}
    by_hand["strings"][0] |= {"template": None, "load_cases": [leak]}
    expected = wellmargin.run_job(on_well(by_hand, "tubing leak", "burst", **state))["pf"]
    assert stats.norm.sf(5) < expected < 0.2
    assert_estimates(result, expected)
    assert "/well/reservoir/pressure" in [each["name"] for each in result["variables"]]


def utilisations(result):
    return {
        (string["name"], case["name"], mode): point["utilisation"] if point else 0
        for string in result["strings"]
        for case in string["load_cases"]
        for mode, point in case["governing"].items()
    }


@pytest.mark.parametrize("seed", range(4))
def test_the_cases_that_are_spelled_out_are_those_that_were_checked_in_any_units(seed):
    design = wellmargin.propose_seats(Site(seed).request())["bottom_up"]["design"]
    result = wellmargin.check_design(design)
    expected = pytest.approx(utilisations(result), rel=1e-7)
    converted = wellmargin.convert_units(design, "field")["document"]
    assert utilisations(wellmargin.check_design(converted)) == expected
    for string, spelled in zip(design["well"]["strings"], result["templates"], strict=True):
        string |= {"template": None, "load_cases": [e["load_case"] for e in spelled["cases"]]}
    assert utilisations(wellmargin.check_design(design)) == expected


def test_a_kick_comes_from_the_zone_that_gives_the_most_pressure_at_the_wellhead():
    # Less a column of gas at 0.1 psi/ft, the sand gives 3,507 psi and the bottom 3,675. By measured
    # depth the sand would seem the worse, with 2,857 against 2,675.
    rows = (0, 9), (12_999, 9), (13_000, 12.31), (13_001, 9), (20_000, 9)
    pore = [{"depth": md, "density": density} for md, density in rows]
    heavy = [INTERMEDIATE, mudded(CASING, 12.5)]
    result = checked("intermediate", "intermediate", heavy, reservoir=None, pore_pressure=pore)
    kick = next(case for case in result["templates"][0]["cases"] if case["name"] == "gas kick")
    assert kick["load_case"]["reservoir_depth"] == "20000 ft"
