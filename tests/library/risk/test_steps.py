"""Loads that step at an uncertain depth, against quadrature and closed forms."""

import math

import pytest
from scipy import integrate, stats

from service import examples
from tests import stepped_wells
from tests.builders import (
    OD,
    WALL,
    assert_estimates,
    casing,
    column,
    normal,
    on_well,
    pipe,
    survey,
    well,
)
from tests.problems import tail
from tests.stepped_wells import SCATTER, STEEL, YIELD, SteppedWell
from wellmargin import run_job

# Salt at 7,600 ft is certain to collapse the light pipe, and is four deviations away.
SALT = SteppedWell("salt", 7_800, 50, [(7_600, 0.472), (10_000, 0.7)], 15)
PACKER = SteppedWell("packer", 8_880, 15, [(10_000, 0.472)], 6_200)


@pytest.mark.parametrize("index", range(8))
def test_the_worst_joint_and_the_string_by_quadrature(index):
    drawn = stepped_wells.drawn(index)
    for scope, exact in (("point", drawn.of_worst_depth()), ("string", drawn.of_string())):
        result = run_job(drawn.request(scope=scope))
        assert result["status"] == "converged"
        assert_estimates(result, exact)


@pytest.mark.parametrize("method", ["auto", "importance_sampling", "subset"])
@pytest.mark.parametrize("scope", ["point", "string"])
def test_every_method_sees_salt_that_no_gradient_leads_to(method, scope):
    coarse = SALT.request(scope=scope, method=method, target_pf=1e-5, target_cov=0.1)
    coarse["well"]["strings"][0]["joint_length"] = 320
    result = run_job(coarse)
    assert (result["limit_state"]["md"], result["meets_target"]) == (7_600, False)
    assert_estimates(result, tail(4))


def test_the_profile_and_form_at_a_step_count_only_its_loaded_side():
    request = PACKER.request(method="form", depth=8_880)
    exact, result = PACKER.at(8_880, 0.472), run_job(request)
    assert 1e-9 < exact < 1e-3
    assert [result["pf"], *result["profile"]["pf"]] == pytest.approx([exact] * 3, rel=0.02)
    assert run_job(request | {"method": "sorm"})["status"] == "not_converged"


def test_a_change_of_section_may_be_what_is_uncertain():
    request = SALT.request(scope="string")
    string = request["well"]["strings"][0]
    request["variables"]["step"] = normal(7_800, 30)
    request["variables"]["base"] = normal(9_300, 30)
    string["sections"][0]["bottom"] = normal(7_600, 40)
    assert_estimates(run_job(request), tail(4))
    string["load_cases"][0]["top"] = 7_800
    assert_estimates(run_job(request | {"scope": "point"}), tail(5))


def test_an_uncertain_top_of_cement_may_shut_off_the_shoe_that_relieves_an_annulus():
    # Unrelieved, this is 12,000 psi: twice what any joint holds, so only the cement's top matters.
    case = {"type": "sustained_casing_pressure", "reservoir_depth": 9_000, "reservoir_gradient": 40}
    case |= {"fracture_gradient": 13, "axial": {"force": 0}}
    inner = casing(
        case, installation={"mud": 12, "cement": 16, "top_of_cement": normal(5_450, 100)}
    )
    outer = casing(
        name="outer",
        sections=[{"bottom": 5_000, "pipe": pipe(od=13.375, weight=68)}],
        installation=None,
    )
    slant = well(inner, outer, trajectory=survey((0, 20, 0), (10_000, 20, 0)))
    for scope in ("point", "string"):
        assert_estimates(run_job(on_well(slant, case["type"], "collapse", scope=scope)), tail(4.5))


def test_a_region_outside_physics_is_found_and_cannot_decide_the_target():
    steel = pipe(derating={"temperature": [70, 300], "factor": [1, 0.9]})
    case = {"type": "pressure_test", "surface_pressure": 2_000, "outside": column(12)}
    case |= {"temperature": normal(250, 10), "axial": {"force": 0}}
    description = well(casing(case, sections=[{"bottom": 10_000, "pipe": steel}]))
    for scope in ("point", "string"):
        result = run_job(on_well(description, case["type"], "burst", scope=scope, target_pf=1e-8))
        assert_estimates(result, tail(5))
        assert result["meets_target"] is None


def test_a_weak_connection_is_found_beside_a_body_whose_margin_is_smaller():
    """The body has less margin but little scatter, so the gradient leads only to it."""
    steel = STEEL | {"wall": WALL, "yield_strength": normal(80_000, 300)}
    steel["connection"] = {"burst": normal(11_000, 1_000)}
    case = {"type": "pressure_test", "surface_pressure": 6_500, "outside": column(12)}
    description = well(
        casing(case, sections=[{"bottom": 4_000, "pipe": steel}], installation={"mud": 12})
    )
    request = on_well(description, case["type"], "burst", model="barlow")
    assert_estimates(run_job(request), tail(4.5))
    assert_estimates(run_job(request | {"scope": "string"}), 100 * tail(4.5))


@pytest.mark.parametrize(
    "factor",
    [
        (normal(1, 0.06), stats.norm(1, 0.06)),
        ({"distribution": "uniform", "min": 0.9, "max": 1.1}, stats.uniform(0.9, 0.2)),
        (
            {"distribution": "weibull", "shape": 30, "scale": 1.02},
            stats.weibull_min(30, scale=1.02),
        ),
    ],
    ids=["normal", "uniform", "weibull"],
)
def test_a_model_factor_of_any_distribution_is_integrated_exactly(factor):
    written, distribution = factor
    case = {"type": "pressure_test", "surface_pressure": 5_700, "outside": column(12)}
    sections = [{"bottom": 1_000, "pipe": STEEL | {"wall": WALL}}]
    description = well(casing(case, sections=sections, installation={"mud": 12}))

    def failing(model, joints):
        each = stats.norm.logsf(5_700 * OD / (1.75 * WALL * model), YIELD, SCATTER)
        return distribution.pdf(model) * -math.expm1(joints * each)

    for scope, joints in (("point", 1), ("string", 25)):
        request = on_well(description, case["type"], "burst", model="barlow", model_factor=written)
        result = run_job(request | {"scope": scope})
        ends = max(distribution.ppf(1e-15), 0.3), distribution.isf(1e-9)
        assert_estimates(result, integrate.quad(failing, *ends, args=(joints,), epsabs=0)[0])
        assert "integrated exactly" in result["steps"][1]


@pytest.mark.parametrize("scope", ["point", "string"])
def test_a_string_with_nothing_uncertain_is_simply_sound_or_not(scope):
    def pf(pressure):
        case = {"type": "pressure_test", "surface_pressure": pressure, "outside": column(12)}
        description = well(
            casing(case, sections=[{"bottom": 9_000, "pipe": pipe(statistics="none")}])
        )
        return run_job(on_well(description, case["type"], "burst", model="barlow", scope=scope))[
            "pf"
        ]

    assert (pf(6_800), pf(6_900)) == (0, 1)


@pytest.mark.parametrize(
    ("scope", "thickness"), [("point", 1_500), ("string", 1_500), ("string", 3)]
)
def test_a_life_meets_uncertain_salt_however_thin(scope, thickness):
    salt = SteppedWell("salt", 7_800, 100, SALT.sections, 15, thickness)
    checks = [{"load_case": "load", "mode": "collapse", "model": "api"}]
    request = {key: value for key, value in salt.request().items() if key != "limit_state"}
    request |= {"kind": "lifetime", "string": "casing", "scope": scope, "samples": 20_000}
    result = run_job(request | {"phases": [{"name": "life", "months": 1, "checks": checks}]})
    assert result["pf"] == pytest.approx(tail(2), abs=4 * math.sqrt(tail(2) / 20_000))


@pytest.mark.parametrize("scope", ["point", "string"])
def test_selection_keeps_light_pipe_just_clear_of_the_salt(scope):
    request = SALT.request()
    criterion = {"target_pf": 1e-6, "scope": scope, "limit_states": [request.pop("limit_state")]}
    candidates = [STEEL | {"wall": wall, "cost": cost} for wall, cost in ((0.472, 40), (0.7, 55))]
    request |= {"kind": "selection", "string": "casing", "criterion": criterion, "max_sections": 2}
    light, _ = run_job(request | {"candidates": candidates, "depth_step": 100})["sections"]
    # 7,500 ft is six deviations from the salt, and 7,600 ft only four.
    assert (light["candidate"], light["bottom"]) == (0, 7_500)


def test_an_uncertain_packer_rules_out_no_pipe_that_meets_the_target():
    request = PACKER.request()
    criterion = {
        "target_pf": 2 * PACKER.of_worst_depth(),
        "limit_states": [request.pop("limit_state")],
    }
    candidates = [STEEL | {"wall": wall, "cost": wall} for wall in (0.435, 0.472, 0.545)]
    request |= {"kind": "selection", "string": "casing", "criterion": criterion}
    result = run_job(request | {"candidates": candidates})
    assert (result["sections"][0]["candidate"], result["proven_optimal"]) == (1, True)


def test_a_search_that_ends_where_no_strength_is_left_finds_nothing_likely():
    """Its margin is flat there. Taken for a plane, that made a safe joint the governing one."""
    request = examples.load("north-sea-well-ranking")
    del request["limit_states"]
    state = {"type": "well", "string": "intermediate", "load_case": "lost returns", "mode": "burst"}
    result = run_job(request | {"limit_state": state})
    # Even a full column of this mud is under 18 MPa more than outside, and the pipe holds 50.
    assert max(each or 0 for each in result["profile"]["pf"]) < 1e-12
    assert result["evaluations"] < 100_000
