import copy
import math

import numpy as np
import pytest
from scipy import integrate, stats

import wellmargin
from service import examples
from tests.builders import (
    OD,
    PPG,
    WALL,
    assert_estimates,
    casing,
    column,
    normal,
    on_well,
    pipe,
    refusal,
    survey,
    well,
)
from tests.problems import tail
from wellmargin import run_job

PER_YIELD = 2 * 0.875 * WALL / OD
STEEL = pipe(yield_strength=normal(88_000, 4_000), statistics="none")


def pressured(surface_pressure, outside=12, steel=STEEL, **changes):
    """Barlow burst is then linear in the normal variables."""
    case = {
        "name": "test",
        "type": "pressure_test",
        "surface_pressure": surface_pressure,
        "outside": column(outside),
    }
    return well(casing(case, **{"sections": [{"bottom": 10_000, "pipe": steel}]} | changes))


def burst(description, **more):
    return run_job(on_well(description, "test", "burst", model="barlow", **more))


def beta(load, load_std):
    return (88_000 * PER_YIELD - load) / math.hypot(4_000 * PER_YIELD, load_std)


def test_the_p110_tubing_to_one_percent_in_thirty_thousand_evaluations():
    """9.9e-7 is an independent recomputation of the case of Bjørndal 2018."""
    result = run_job(examples.load("hpht-tubing-reliability"))
    assert_estimates(result, 9.9e-7)
    assert result["cov"] <= 0.01
    assert result["evaluations"] <= 30_000
    assert (result["strength"]["mean"], result["strength"]["std"]) == pytest.approx(
        (12_762, 1_154), rel=0.01
    )
    assert result["load"]["std"] == pytest.approx(383, rel=0.01)


def test_levels_four_and_five():
    description = pressured(normal(5_500, 400, nominal=6_400))
    assert_estimates(burst(description), tail(beta(5_500, 400)))
    held = burst(description, level=4)
    assert_estimates(held, tail(beta(6_400, 0)))
    assert held["load"]["std"] == 0


def test_the_profile_and_the_governing_depth():
    result = burst(pressured(normal(4_500, 400), outside=10), method="form")
    md = np.array(result["profile"]["md"])
    assert result["profile"]["beta"] == pytest.approx(beta(4_500 + PPG * 2 * md, 400), abs=1e-3)
    assert result["limit_state"]["md"] == 10_000
    at_depth = burst(pressured(normal(4_500, 400), outside=10), method="form", depth=2_345)
    assert at_depth["beta"] == pytest.approx(beta(4_500 + PPG * 2 * 2_345, 400))


def test_the_likeliest_failure_governs_rather_than_the_least_nominal_margin():
    scattered = pipe(yield_strength=normal(95_000, 12_000, nominal=85_000), statistics="none")
    sections = [{"bottom": 3_000, "pipe": scattered}, {"bottom": 10_000, "pipe": STEEL}]
    result = burst(pressured(5_000, sections=sections))
    assert result["limit_state"]["md"] <= 3_000
    assert_estimates(result, tail((95_000 - 5_000 / PER_YIELD) / 12_000))
    assert [each["name"] for each in result["variables"]] == [
        "/well/strings/0/sections/0/pipe/yield_strength"
    ]


@pytest.mark.parametrize(
    ("method", "load"),
    [
        ("auto", 5_200),
        ("importance_sampling", 5_200),
        ("auto", 6_400),
        ("monte_carlo", 6_400),
        ("subset", 6_000),
    ],
)
def test_any_joint_of_a_string_by_quadrature(method, load):
    """Given the shared pressure, each of 25 joints fails on its own at its deepest point."""
    bottoms = np.arange(1, 26) * 100
    sections = [{"bottom": 1_000, "pipe": STEEL}, {"bottom": 2_500, "pipe": STEEL}]
    installed = {"sections": sections, "joint_length": 100, "installation": {"mud": 12}}

    def failing(pressure):
        each = tail((88_000 - (pressure + PPG * 2 * bottoms) / PER_YIELD) / 4_000)
        return stats.norm.pdf(pressure, load, 200) * -np.expm1(np.log1p(-each).sum())

    exact = integrate.quad(failing, load - 1_600, load + 1_600, epsabs=0)[0]
    result = burst(
        pressured(normal(load, 200), outside=10, **installed), scope="string", method=method
    )
    assert_estimates(result, exact)
    assert result["scope"] == "string"


def test_the_string_estimate_agrees_with_brute_force_on_default_statistics():
    description = well(
        casing({"type": "evacuation", "outside": column(normal(9.3, 0.3))}, joint_length=100)
    )
    request = on_well(description, "evacuation", "collapse", scope="string", target_cov=0.04)
    brute, weighted = (
        run_job(request | {"method": method}) for method in ("monte_carlo", "importance_sampling")
    )
    assert weighted["pf"] == pytest.approx(
        brute["pf"], rel=4 * math.hypot(brute["cov"], weighted["cov"])
    )
    assert weighted["pf"] > 1.5 * run_job(request | {"scope": "point"})["pf"]


def test_a_depth_above_the_reach_of_a_falling_level_does_not_govern():
    case = {"type": "evacuation", "fluid_level": normal(5_000, 500), "outside": column(12)}
    sections = [{"bottom": 10_000, "pipe": pipe(statistics="none")}]
    string = casing(case | {"axial": {"force": -500_000}}, sections=sections)
    result = run_job(on_well(well(string), "evacuation", "collapse", model="api"))
    # The published rating of 4,750 psi is 4,754 before rounding.
    assert_estimates(result, stats.norm.sf(4_754 / (12 * PPG), 5_000, 500))


def test_the_depth_at_which_strength_runs_out_governs_an_unloaded_mode():
    case = {"type": "pressure_test", "surface_pressure": 1_000, "outside": column(12)}
    case["axial"] = {"force": normal(800_000, 50_000)}
    sections = [{"bottom": 10_000, "pipe": pipe(statistics="none")}]
    result = run_job(on_well(well(casing(case, sections=sections)), "pressure_test", "collapse"))
    # No yield is left for collapse once axial stress and inside pressure add up to ky times it.
    force = (0.9911 * 80_000 - 1_000 - 12 * PPG * 10_000) * math.pi * WALL * (OD - WALL)
    assert_estimates(result, stats.norm.sf(force, 800_000, 50_000))


def test_a_jump_of_uncertain_depth_governs_although_no_gradient_leads_to_it():
    salt = {"type": "overburden", "top": normal(10_600, 200), "bottom": 12_000}
    case = salt | {"overburden_gradient": 35, "outside": column(8, surface_pressure=3_000)}
    result = run_job(
        on_well(well(casing(case | {"axial": {"force": 0}})), "overburden", "collapse")
    )
    # Salt at the shoe is certain to collapse it, and nothing else comes near.
    assert_estimates(result, stats.norm.cdf(10_000, 10_600, 200))


def test_a_property_drawn_for_the_section_makes_the_string_as_safe_as_one_joint():
    shared = STEEL | {"yield_strength": normal(88_000, 4_000, varies="per_section")}
    assert_estimates(
        burst(pressured(normal(5_500, 400), steel=shared), scope="string"), tail(beta(5_500, 400))
    )


def test_a_load_that_may_not_occur_scales_the_probability():
    description = pressured(normal(5_500, 400))
    description["strings"][0]["load_cases"][0]["probability"] = 0.01
    result = burst(description, target_pf=1e-5)
    assert_estimates(result, 0.01 * tail(beta(5_500, 400)))
    assert result["meets_target"]


def test_one_job_ranks_every_limit_state_against_its_own_target():
    description = pressured(normal(5_500, 400))
    mild = {
        "name": "mild",
        "type": "pressure_test",
        "surface_pressure": normal(5_000, 400),
        "outside": column(12),
    }
    description["strings"][0]["load_cases"].append(
        mild | {"target_pf": "high-consequence-high-cost"}
    )
    states = [
        {"type": "well", "mode": "burst", "model": "barlow"},
        {"type": "well", "mode": "axial"},
    ]
    result = run_job(
        {
            "kind": "reliability",
            "units": "field",
            "seed": 1,
            "well": description,
            "limit_states": states,
            "target_pf": 1e-3,
        }
    )
    first, second, *rest = result["limit_states"]
    assert (first["limit_state"]["load_case"], first["meets_target"], result["meets_target"]) == (
        "mild",
        False,
        False,
    )
    assert_estimates(first, tail(beta(5_000, 400)))
    assert_estimates(second, tail(beta(5_500, 400)))
    assert [each["meets_target"] for each in rest] == [True, True]


def physical_numbers(node, path=()):
    """Where the well has a number that a job may sample."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if key not in (
                "trajectory",
                "design_factors",
                "probability",
                "production_months",
                "ref",
            ):
                yield from physical_numbers(child, (*path, key))
    elif type(node) in (int, float):
        yield path


SUBSEA = examples.load("subsea-well-check")
CASES = [
    (s, c)
    for s, string in enumerate(SUBSEA["well"]["strings"])
    for c in range(len(string["load_cases"]))
]


@pytest.mark.parametrize(("string", "case"), CASES)
def test_with_every_number_uncertain_a_job_at_the_means_is_the_design_check(string, case):
    """The two share their equations, so arrays of samples must give what single numbers do."""
    request = copy.deepcopy(SUBSEA)
    request["variables"] = {"reservoir": 1_500, "gas": 220}
    for each in request["well"]["strings"]:
        for section in each["sections"]:
            section["pipe"]["statistics"] = "none"
        for load in each["load_cases"]:
            load.pop("survival", None)
    checked = wellmargin.check_design(request)["strings"][string]
    point = checked["load_cases"][case]["governing"]["triaxial"]
    for *parents, last in list(physical_numbers(request["well"])):
        node = request["well"]
        for key in parents:
            node = node[key]
        node[last] = normal(node[last], abs(node[last]) * 1e-12)
    job = on_well(
        request["well"],
        point["load_case"],
        "triaxial",
        string=checked["name"],
        method="monte_carlo",
        samples=50,
    )
    result = run_job(
        job
        | {
            "units": "metric",
            "variables": request["variables"],
            "limit_state": job["limit_state"] | {"depth": point["md"]},
        }
    )
    assert (result["load"]["mean"], result["strength"]["mean"]) == pytest.approx(
        (point["load"], point["strength"]), rel=1e-5
    )
    assert result["invalid_samples"] == 0


def test_an_uncertain_fluid_level_and_shoe_move_the_load():
    case = {"type": "evacuation", "fluid_level": normal(3_000, 200), "outside": column(12)}
    string = casing(case, sections=[{"bottom": normal(9_000, 50), "pipe": STEEL}])
    deviated = well(string, trajectory=survey((0, 60, 0), (10_000, 60, 0)))
    load = run_job(
        on_well(
            deviated, "evacuation", "collapse", depth=9_000, method="monte_carlo", samples=50_000
        )
    )["load"]
    assert (load["mean"], load["std"]) == pytest.approx(
        (PPG * 12 * 1_500, PPG * 12 * 100), rel=0.01
    )


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"string": "nothing"}, "/limit_state/string"),
        ({"model": "api"}, "/limit_state/model"),
        ({"depth": 10_001}, "/limit_state/depth"),
        ({"depth": 100, "scope": "string"}, "/limit_state/depth"),
        ({"scope": "string", "method": "form"}, "/method"),
        ({"samples": 10**12}, "/samples"),
        ({"samples": 10**11, "scope": "string"}, "/samples"),
        ({"well": None}, "/well"),
    ],
)
def test_a_job_that_could_not_finish_is_refused(changes, pointer):
    assert (
        refusal(run_job, on_well(pressured(5_000), "test", "burst", **changes))["pointer"]
        == pointer
    )
