"""What must hold of any templated well, whatever its numbers."""

import copy
import os
import random
from functools import cache

import numpy as np
import pytest

import wellmargin
from tests.templated_wells import KINDS, check, templated_well
from tests.wells import FIELD, Number, rewritten

# `make sweep` asks for more wells.
SEEDS = range(int(os.environ.get("WELLS", len(KINDS))))
for_any_well = pytest.mark.parametrize("seed", SEEDS)


@cache
def given(seed):
    well = templated_well(seed)
    return well, check(well)


def utilisations(result, renamed=lambda name: name):
    return {
        (string["name"], renamed(case["name"]), mode): point["utilisation"] or 1e3 if point else 0
        for string in result["strings"]
        for case in string["load_cases"]
        for mode, point in case["governing"].items()
    }


@for_any_well
def test_other_units_and_named_numbers_change_nothing(seed):
    (well, result), variables = given(seed), {}

    def in_field(number, path):
        value = number * 1.8 + 32 if number.kind == "temperature" else number / FIELD[number.kind]
        if number.kind not in ("density", "pressure"):
            return value
        variables["-".join(map(str, path))] = value
        return {"ref": "-".join(map(str, path))}

    rewritten_well = rewritten(well, in_field)
    again = check(rewritten_well, units="field", variables=variables)
    assert utilisations(again) == pytest.approx(utilisations(result), rel=1e-6, abs=1e-9)


@for_any_well
def test_a_new_name_a_cut_section_and_a_row_on_the_line_change_nothing(seed):
    well, result = given(seed)
    other = copy.deepcopy(well)
    other["operations"][0]["name"] = "rate"
    for string in other["strings"]:
        top, first, template = string.get("top", 0), string["sections"][0], string["template"]
        string["sections"].insert(0, first | {"bottom": top + 0.37 * (first["bottom"] - top)})
        template["cases"] = {k.replace("flow", "rate"): v for k, v in template["cases"].items()}
    # From the datum, a table of densities is one density down to its second row.
    second = other["pore_pressure"][1]
    other["pore_pressure"].insert(1, second | {"depth": 0.4 * second["depth"]})
    found = utilisations(check(other), lambda name: name.replace(" rate", " flow"))
    assert found == pytest.approx(utilisations(result), rel=0.01, abs=2e-3)


@for_any_well
def test_a_nudge_moves_no_figure_by_much(seed):
    (well, result), rnd = given(seed), random.Random(seed)

    def nudged(number, _):
        is_load = number.kind in ("density", "pressure", "temperature", "gravity")
        return number * (1 + rnd.choice([-2e-4, 2e-4]) * is_load)

    before, after = utilisations(result), utilisations(check(well, nudged))
    # A test's pressure goes up in steps of 5 bar.
    smooth = [key for key in before if not key[1].startswith("pressure test")]
    assert [after[key] for key in smooth] == pytest.approx(
        [before[key] for key in smooth], abs=0.01
    )


@for_any_well
def test_weaker_steel_is_never_safer(seed):
    well, result = given(seed)
    weaker = copy.deepcopy(well)
    for section in (section for string in weaker["strings"] for section in string["sections"]):
        section["pipe"]["grade"] = "K55"
    before, after = utilisations(result), utilisations(check(weaker))
    assert [key for key in before if after[key] < min(before[key], 1e3) * (1 - 1e-9)] == []


@for_any_well
def test_an_envelope_is_never_kinder_than_the_same_figures_as_ratings(seed):
    def with_connection(connection):
        well = copy.deepcopy(given(seed)[0])
        for section in (section for string in well["strings"] for section in string["sections"]):
            section["pipe"]["connection"] = connection
        return [case for string in check(well)["strings"] for case in string["load_cases"]]

    corners = (1_500, 25), (-900, 25), (-900, -15), (1_500, -15)
    drawn = with_connection({"envelope": [{"force": f, "pressure": p} for f, p in corners]})
    rated = with_connection({"tension": 1_500, "compression": 900, "burst": 25, "collapse": 15})
    for enveloped, plain in zip(drawn, rated, strict=True):
        used = [np.array(each["profile"]["utilisation"], float) for each in (enveloped, plain)]
        assert not np.any(used[0] < used[1] * (1 - 1e-6)), plain["name"]


def allowed_states(volume, well, rnd):
    """One state that the well allows this body of fluid, as an entry of `annuli`."""
    string = next(each for each in well["strings"] if each["name"] == volume["inner_string"])
    fluid = {"type": "mud", "density": string["installation"]["mud"], "oil_share": 0}
    is_gap, is_dry = volume["above"] == "cement", "top" not in string
    entry = {"fluid": fluid, "between_stages" if is_gap else "behind": string["name"]}
    if (built := string.get("annulus")) and not is_gap:
        return entry | rnd.choice([built, {"condition": "vented"}])
    has_valve = volume["above"] == "wellhead" and (is_dry or string["type"] == "tubing")
    if volume["below"] == "open":
        return entry | {"condition": "vented"}
    if has_valve:
        return entry | {"condition": rnd.choice(["vented", "bled"])}
    states = ["sealed", "sealed", "bled", "vented", *["open_shoe"] * bool(volume["shoe"])]
    return entry | {"condition": rnd.choice(states)}


def greatest_loads(cases):
    profiles = [case["profile"] for case in cases]
    return np.array(
        [max(max(p[f"{mode}_load"]) for p in profiles) for mode in ("burst", "collapse")]
    )


@for_any_well
def test_no_state_of_the_annuli_that_the_well_allows_is_worse_than_the_templates(seed):
    (well, result), rnd = given(seed), random.Random(seed)
    flow, by_hand = well["operations"][0], copy.deepcopy(well)
    spelled = {t["string"]: [case["load_case"] for case in t["cases"]] for t in result["templates"]}
    states = [[allowed_states(v, well, rnd) for v in result["volumes"][1:]] for _ in range(6)]
    places = ("fluid", "behind", "between_stages")
    vented = [{k: v for k, v in entry.items() if k in places} for entry in states[0]]
    # A cap is lighter than liquid, however its annulus is run.
    caps = {s["name"]: s["annulus"]["nitrogen_cap"] for s in well["strings"] if "annulus" in s}
    for entry in vented:
        entry |= {"condition": "vented", "nitrogen_cap": caps.get(entry.get("behind"))}
    states.insert(0, vented)
    for string in by_hand["strings"]:
        cases = spelled[string["name"]]
        during = [case for case in cases if case.get("temperature") == {"operation": "flow"}]
        # What a leak puts around tubing is no state of its annulus.
        during = [c for c in during if (c["type"], string["type"]) != ("tubing_leak", "tubing")]
        bases = {case["type"]: case for case in during if case["type"] != "thermal"}
        has_fluid = any(v["inner_string"] == string["name"] for v in result["volumes"])
        string["template"] = None
        string["load_cases"] = [
            {key: value for key, value in case.items() if key != "outside" or not has_fluid}
            | {"name": f"{kind} {k}", "annuli": annuli, "walls": "elastic"}
            for kind, case in bases.items()
            for k, annuli in enumerate(states)
            if has_fluid or kind == "annular_pressure_buildup"
        ]
    compared = 0
    for own, templates in zip(check(by_hand)["strings"], result["strings"], strict=True):
        for kind in {case["type"] for case in own["load_cases"]}:
            by_state = [case for case in own["load_cases"] if case["type"] == kind]
            hand, place = greatest_loads(by_state), (own["name"], kind, flow["type"])
            assert np.all(hand <= greatest_loads(templates["load_cases"]) + 0.05), place
            # Evacuation would hide most faults. So what trapped fluid adds to a type of load
            # must be in the template's own cases of that type.
            alike = [case for case in templates["load_cases"] if case["type"] == kind]
            covered = greatest_loads([by_state[0], *alike])
            modes = slice(None) if kind == "annular_pressure_buildup" else int(kind == "evacuation")
            assert np.all(hand[modes] <= 1.01 * covered[modes] + 0.05), place
            compared += 1
    assert compared


def likeliest(result):
    """The limit state of burst that is most used, short of certain failure."""
    used = {key: value for key, value in utilisations(result).items() if key[2] == "burst"}
    string, case, mode = min(used, key=lambda key: abs(used[key] - 1.15))
    return {"type": "well", "string": string, "load_case": case, "mode": mode, "model": "barlow"}


def job(seed, kind, uncertainty="development", **more):
    well = rewritten(given(seed)[0]) | {"load_uncertainty": uncertainty}
    return {"kind": kind, "units": "metric", "seed": seed, "well": well, **more}


def assert_agree(one, other):
    assert 1e-14 < one["pf"] < 0.9
    assert one["interval"][0] < 1.3 * other["interval"][1]
    assert other["interval"][0] < 1.3 * one["interval"][1]


@pytest.mark.parametrize("seed", SEEDS[:12] if "WELLS" in os.environ else (0, 2))
def test_two_routes_give_one_probability_and_more_scatter_does_not_lower_it(seed):
    state = likeliest(given(seed)[1])
    alone = wellmargin.run_job(job(seed, "reliability", limit_state=state))
    wider = wellmargin.run_job(job(seed, "reliability", "exploration", limit_state=state))
    assert wider["interval"][1] > min(alone["interval"][0], 0.3)

    check = {key: state[key] for key in ("load_case", "mode", "model")}
    check["depth"] = alone["limit_state"]["md"]
    phases = [{"name": "life", "months": 12, "checks": [check], "degradation": []}]
    life = job(seed, "lifetime", string=state["string"], phases=phases, scope="point")
    assert_agree(alone, wellmargin.run_job(life))

    string = next(s for s in life["well"]["strings"] if s["name"] == state["string"])
    criterion = {"target_pf": 0.99, "limit_states": [state]}
    pipe = {
        key: value for key, value in string["sections"][-1]["pipe"].items() if key != "connection"
    }
    chosen = job(seed, "selection", string=string["name"], candidates=[pipe], criterion=criterion)
    selected = wellmargin.run_job(chosen | {"allow_under_reaming": True})
    string["sections"] = [{key: selected["sections"][0][key] for key in ("bottom", "pipe")}]
    again = wellmargin.run_job(job(seed, "reliability", limit_state=state) | {"well": life["well"]})
    assert_agree(again, selected["risk"])


def test_the_first_wells_are_of_every_kind():
    wells = [given(seed)[0] for seed in range(len(KINDS))]
    assert {well["operations"][0]["type"] for well in wells} == {"production", "injection"}
    assert all(isinstance(well["reservoir"]["depth"], Number) for well in wells)
    states = {
        annulus["state"]
        for seed in range(len(KINDS))
        for string in given(seed)[1]["strings"]
        for case in string["load_cases"]
        for annulus in case["annuli"]
    }
    assert states >= {"bled", "sealed", "cooled", "relieved"}
