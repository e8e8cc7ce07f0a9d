"""Which numbers get scatter, which are one variable, and what a probability says of itself."""

import math

import pytest
from scipy import stats

import wellmargin
from tests.builders import OD, WALL, assert_estimates, check, column, normal, on_well, pipe, well
from tests.slanted import CASING, SLANT, head, warns

RATING = 0.875 * 2 * 80_000 * WALL / OD
EXACT = pipe(statistics="none")
FIXED = column({"fixed": 9})
SHUT_IN = {"name": "case", "type": "shut_in", "reservoir_depth": 20_000, "outside": FIXED}
SHUT_IN |= {"fluid_density": {"fixed": 2}}
TEST = {"name": "case", "type": "pressure_test", "density": {"fixed": 9}, "outside": FIXED}
TEST |= {"axial": {"force": 0}}


def described(*cases, steel=EXACT, section=None, **site):
    sections = [{"bottom": 20_000, "pipe": steel} | (section or {})]
    return well(
        CASING | {"sections": sections, "load_cases": list(cases)}, trajectory=SLANT, **site
    )


def burst(description, case="case", **more):
    state = {"model": "barlow", "depth": 0, "target_cov": 0.03} | more
    return wellmargin.run_job(on_well(description, case, "burst", **state))


def codes(result):
    return {item["code"] for item in result["diagnostics"]}


def test_the_check_of_an_estimate_can_fail_for_a_tiny_probability():
    with pytest.raises(AssertionError):
        assert_estimates({"pf": 0.0, "cov": 0.01}, 1e-19)


@pytest.mark.parametrize(
    "middle",
    [
        {"depth": 9_000, "density": 9},
        {"depth": normal(9_000, 100), "density": 9},
        {"depth": 9_000, "density": normal(9, 0.1)},
        {"depth": 9_000, "density": {"fixed": 9}},
    ],
)
def test_one_row_of_a_pore_table_does_not_make_the_others_certain(middle):
    pore = [{"depth": 0, "density": 9}, middle, {"depth": 20_000, "density": 12}]
    result = burst(described(SHUT_IN, pore_pressure=pore, load_uncertainty="exploration"))
    reservoir = head(12, 20_000)
    assert_estimates(
        result, stats.norm.sf((RATING - reservoir + head(2, 20_000)) / (0.15 * reservoir))
    )


def test_a_named_number_and_a_field_of_any_name_are_scattered_by_their_role():
    case = TEST | {"surface_pressure": {"ref": "p"}}
    result = burst(described(case, load_uncertainty="development"), variables={"p": 6_500})
    assert_estimates(result, stats.norm.sf((RATING - 6_500) / (0.02 * 6_500)))


def test_a_template_case_that_is_named_rate_is_no_rate():
    def pf(name):
        own = {key: value for key, value in TEST.items() if key != "name"}
        cases = {"tubing leak": False, name: own | {"surface_pressure": 6_500}}
        description = described(load_uncertainty="development")
        description["strings"][0]["template"] = {"name": "production", "cases": cases}
        return burst(description, name)

    assert_estimates(pf("rate"), stats.norm.sf((RATING - 6_500) / (0.02 * 6_500)))


def test_the_rock_behind_the_pipe_does_not_rise_with_the_reservoir():
    pore = [{"depth": md, "density": each} for md, each in ((0, 8.6), (19_000, 8.6), (20_000, 15))]
    case = SHUT_IN | {"outside": {"type": "pore_pressure"}}
    result = burst(
        described(case, pore_pressure=pore, load_uncertainty="exploration"), depth=10_000
    )
    reservoir, backup = head(15, 20_000), head(8.6, 10_000)
    margin = RATING - (reservoir - head(2, 10_000) - backup)
    assert_estimates(result, stats.norm.sf(margin / (0.15 * math.hypot(reservoir, backup))))


def test_a_test_and_a_later_load_of_one_value_are_two_variables():
    cases = [TEST | {"name": name, "surface_pressure": 6_700} for name in ("test", "inject")]
    check = {"load_case": "inject", "mode": "burst", "model": "barlow"}
    request = {
        "kind": "lifetime",
        "units": "field",
        "seed": 1,
        "string": "casing",
        "target_cov": 0.03,
    }
    request["well"] = described(*cases, load_uncertainty="development")
    request["phases"] = [{"name": "service", "months": 1, "checks": [check], "degradation": []}]
    request["evidence"] = [
        {"type": "pressure_test", "month": 0, "load_case": "test", "model": "barlow"}
    ]
    result = wellmargin.run_job(request)
    # The pipe is certain, so passing the test says nothing of the later load.
    assert_estimates(result, stats.norm.sf((RATING - 6_700) / (0.02 * 6_700)))
    assert result["pf_for"]["period"] == "life"


def test_scatter_in_a_backup_does_not_hide_that_the_governing_load_is_certain():
    inside = [{"depth": md, "pressure": 6_000 + md / 20} for md in (0, 20_000)]
    case = {"name": "case", "type": "custom", "inside": inside, "outside": column(8.6)}
    result = burst(described(case, steel=pipe(), load_uncertainty="exploration"), depth=500)
    [found] = (item for item in result["diagnostics"] if item["code"] == "governing_load_certain")
    assert found["places"][0]["pointer"] == "/well/strings/0/load_cases/0/inside"
    varied = TEST | {"surface_pressure": normal(6_000, 300), "density": 9}
    assert "governing_load_certain" not in codes(burst(described(varied, steel=pipe()), depth=500))


def ranking(description, *states, **more):
    request = {"kind": "reliability", "units": "field", "seed": 1, "well": description}
    return wellmargin.run_job(request | {"limit_states": list(states)} | more)


def test_a_limit_state_that_is_listed_twice_counts_once():
    case = TEST | {"surface_pressure": normal(6_000, 300), "probability": 0.1}
    state = {"type": "well", "mode": "burst", "model": "barlow"}
    result = ranking(described(case), state, state | {"string": "casing", "load_case": "case"})
    [only] = result["limit_states"]
    assert result["pf_sum"] == only["pf"]
    assert_estimates(only, 0.1 * stats.norm.sf((RATING - 6_000) / 300))
    assert only["pf_for"] == {"extent": "joint", "period": "year", "text": "one joint, in one year"}
    assert "listed_twice" in codes(result)


THREADED = pipe(od=13.375, weight=72, grade="P110", connection="BTC")


def leak_rating():
    return wellmargin.rate_pipes({"units": "field", "pipes": [THREADED]})["ratings"][0][
        "thread_leak"
    ]


def test_a_threads_leak_is_a_limit_state_of_its_own():
    load = normal(4_500, 300)
    description = described(TEST | {"surface_pressure": load}, steel=THREADED)
    result = wellmargin.run_job(on_well(description, "case", "burst", target_pf=1e-4))
    expected = stats.norm.sf((leak_rating() - 4_500) / 300)
    assert result["pf"] < 1e-8 < 0.01 < expected
    assert result["thread_leak"]["pf"] == pytest.approx(expected, rel=0.15)
    assert (result["thread_leak"]["meets_target"], result["meets_target"]) == (False, True)
    assert "thread_leak_likely" in codes(result)
    assert_estimates(burst(description, model="thread_leak"), expected)
    sensitivity = on_well(description, "case", "burst", samples=1_024) | {"kind": "sensitivity"}
    assert "thread_leak_possible" in codes(wellmargin.run_job(sensitivity))


def test_a_factor_against_rupture_is_not_found_over_a_threads_leak():
    def factor(steel):
        state = {
            "type": "pipe",
            "pipe": steel,
            "mode": "burst",
            "internal_pressure": normal(4_500, 225),
        }
        request = {"kind": "calibration", "units": "field", "seed": 1, "target_pf": 1e-4}
        request |= {"format": "design_factor", "situations": [{"name": "a", "limit_state": state}]}
        return wellmargin.run_job(request)["design_factors"]["burst"]

    assert factor(THREADED) >= 0.99 * factor(THREADED | {"connection": None})


def test_a_mills_strengths_serve_only_the_grade_that_they_were_measured_on():
    measurements = [{"yield_strength": 68_000 + 300 * k, "wall": 0.47 + k / 2e3} for k in range(12)]
    request = {
        "units": "field",
        "name": "mill",
        "pipe": pipe(grade="K55"),
        "measurements": measurements,
    }
    data_set = wellmargin.fit_statistics(request)["data_set"]

    def sampled(grade, statistics):
        state = {"type": "pipe", "mode": "burst", "internal_pressure": 9_000, "model": "barlow"}
        state["pipe"] = pipe(grade=grade, statistics=statistics)
        job = {"kind": "reliability", "units": "field", "method": "form", "limit_state": state}
        result = wellmargin.run_job(job)
        origins = {v["name"].rpartition("/")[2]: v["origin"] for v in result["variables"]}
        return origins["yield_strength"], origins["wall"], codes(result)

    assert sampled("K55", data_set)[:2] == ("mill", "mill")
    assert sampled("P110", data_set)[:2] == ("iso-10400", "mill")
    assert "data_set_without_grade" in sampled("P110", data_set | {"grade": None})[2]


def selected(description, candidates, **more):
    state = {"type": "well", "mode": "burst", "model": "barlow"}
    request = {
        "kind": "selection",
        "units": "field",
        "seed": 1,
        "well": description,
        "string": "casing",
    }
    request |= {"criterion": {"target_pf": 1e-3, "limit_states": [state]}}
    return wellmargin.run_job(request | ({"candidates": candidates} if candidates else {}) | more)


HEAVY = pipe(weight=53.5, statistics="none")


@pytest.mark.parametrize("rating", [normal(7_000, 700), {"ref": "rating"}])
def test_a_weaker_candidate_keeps_the_scatter_of_the_connection_that_it_takes(rating):
    description = described(
        TEST | {"surface_pressure": 5_000}, steel=HEAVY | {"connection": {"burst": rating}}
    )
    result = selected(description, [EXACT], variables={"rating": normal(7_000, 700)})
    share = WALL / 0.545
    expected = stats.norm.cdf((5_000 - 7_000 * share) / (700 * share))
    assert result["candidates"][0]["risk"]["pf"] == pytest.approx(expected, rel=0.15)


def test_a_selection_keeps_every_uncertain_wear_and_says_what_it_judged():
    description = described(TEST | {"surface_pressure": 5_500})
    description["strings"][0]["sections"] = [
        {"bottom": 9_000, "pipe": EXACT, "wear": 0.12},
        {"bottom": 20_000, "pipe": EXACT, "wear": normal(0.11, 0.04)},
    ]
    result = selected(description, [EXACT, HEAVY])
    worn_through = stats.norm.sf((1 - 5_500 / RATING - 0.11) / 0.04)
    assert result["candidates"][0]["risk"]["pf"] == pytest.approx(worn_through, rel=0.15)
    [section] = result["sections"]
    assert (section["candidate"], section["wear"], section["other_wear"]) == (
        1,
        0.12,
        [normal(0.11, 0.04)],
    )


@pytest.mark.parametrize(
    "own", [{"derating": {"temperature": [70, 600], "factor": [1, 0.6]}}, {"wall_tolerance": 0.7}]
)
def test_a_candidate_takes_what_weakens_the_strings_own_pipe(own):
    description = described(
        TEST | {"surface_pressure": 5_000, "temperature": 480}, steel=pipe(**own)
    )
    criterion = {"design_factors": {"burst": 1.1, "triaxial": 0.1}}
    result = selected(description, None, catalog={"od": OD, "grades": ["L80"]}, criterion=criterion)
    # Both leave 47 lb/ft under 5,500 psi. Without them it holds 6,020 psi.
    assert result["sections"][0]["pipe"]["weight"] > 47
    assert own.items() <= result["sections"][0]["pipe"].items()


def test_a_selection_by_the_worst_joint_gives_the_whole_strings_figure():
    steel = EXACT | {"yield_strength": normal(80_000, 4_000)}
    result = selected(described(TEST | {"surface_pressure": 5_500}), [steel])
    joint = stats.norm.cdf((5_500 / RATING - 1) / 0.05)
    assert result["risk"]["pf"] == pytest.approx(joint, rel=0.15)
    whole = result["risk"]["whole_string"]
    assert whole["pf"] == pytest.approx(1 - (1 - joint) ** 500, rel=0.3)
    assert whole["pf_for"]["extent"] == "string"
    assert result["diagnostics"][0]["severity"] == "critical"
    assert warns(result, "the string as a whole is likelier to fail, with a probability of")


def test_a_selection_leaves_room_for_the_next_bit_unless_asked():
    hole = {"bottom": 24_000, "mud": 12, "hole_diameter": 8.5}
    description = described(TEST | {"surface_pressure": 7_000}, open_hole=hole)
    candidates = [HEAVY, pipe(weight=58.4, drift=8.375), HEAVY | {"drift": 8.5, "grade": "P110"}]
    result = selected(description, candidates)
    assert [each["passes"] for each in result["candidates"]] == [False, False, True]
    assert "next bit" in result["candidates"][0]["rejected_by"]
    assert (
        selected(description, candidates, allow_under_reaming=True)["sections"][0]["candidate"] == 0
    )


def test_alike_warnings_are_said_once_and_the_critical_ones_come_first():
    cases = [{"name": name, "type": "overpull", "force": 1_000} for name in ("a", "b")]
    kick = SHUT_IN | {"type": "gas_kick", "reservoir_depth": 25_000, "reservoir_pressure": 5_000}
    result = check(CASING | {"load_cases": [kick, *cases]}, trajectory=SLANT)
    [drag] = (item for item in result["diagnostics"] if item["code"] == "no_drag")
    assert drag["places"] == [{"string": "casing", "load_case": name} for name in "ab"]
    assert drag["text"].startswith("casing (a, b): the hole is deviated")
    assert [item["severity"] for item in result["diagnostics"]] == [
        "critical",
        "critical",
        "warning",
    ]
    assert result["warnings"] == [item["text"] for item in result["diagnostics"]]


def test_a_design_factor_under_one_does_not_pass_without_a_word():
    case = TEST | {"surface_pressure": 20_000}
    factors = {"design_factors": {"burst": 0.11, "triaxial": 0.11}}
    result = check(CASING | {"load_cases": [case]}, request=factors, trajectory=SLANT)
    assert result["passes"]
    assert warns(result, "the design factor for burst is 0.11")


def test_a_table_of_the_rock_may_start_at_the_mudline():
    pore = [{"depth": 2_000, "pressure": 500}, {"depth": 20_000, "pressure": 5_000}]
    rock = [{"depth": 2_000, "temperature": 40}, {"depth": 20_000, "temperature": 220}]
    case = TEST | {"surface_pressure": 1_000, "outside": {"type": "pore_pressure"}}
    site = {"water_depth": 1_000, "pore_pressure": pore, "temperature": rock, "trajectory": SLANT}
    found = check(CASING | {"load_cases": [case]}, **site)["strings"][0]["load_cases"][0]["profile"]
    row = found["md"].index(1_200)
    assert found["external_pressure"][row] == pytest.approx(500 - head(1_030 / 119.8264, 800))
    assert found["temperature"][row] == pytest.approx(40)
