import math

import pytest
from scipy import optimize, stats

import wellmargin
from tests.builders import (
    OD,
    PPG,
    WALL,
    casing,
    column,
    normal,
    on_well,
    pipe,
    rating,
    survey,
    well,
)
from tests.problems import tail
from tests.stepped_wells import SCATTER, STEEL, YIELD
from wellmargin import run_job

PER_YIELD = 2 * 0.875 * WALL / OD
TEST = {
    "type": "pressure_test",
    "surface_pressure": 5_000,
    "outside": column(12),
    "axial": {"force": 0},
}
BETA = stats.norm.isf(1e-4)


def calibrated(family, *covs, **more):
    situations = [
        {"name": f"s{k}", "mode": "burst"}
        | {"resistance": {"distribution": family, "nominal": 7, "bias": 1.1, "cov": r}}
        | {"load": {"distribution": family, "nominal": 3, "bias": 0.9, "cov": s}}
        for k, (r, s) in enumerate(covs)
    ]
    return run_job(
        {
            "kind": "calibration",
            "units": "field",
            "seed": 1,
            "target_pf": 1e-4,
            "situations": situations,
        }
        | more
    )


def lognormal_beta(factor, r, s):
    r, s = math.log1p(r * r), math.log1p(s * s)
    return (math.log(factor * 1.1 / 0.9) - r / 2 + s / 2) / math.sqrt(r + s)


def test_normal_load_and_resistance_factors_have_a_closed_form():
    mean = optimize.brentq(lambda m: (m - 1) / math.hypot(0.08 * m, 0.2) - BETA, 1, 10)
    spread = math.hypot(0.08 * mean, 0.2)
    expected = {
        "load": 0.9 * (1 + BETA * 0.2**2 / spread),
        "resistance": 1.1 * (1 - BETA * 0.08**2 * mean / spread),
    }
    assert calibrated("normal", (0.08, 0.2))["design_factors"]["burst"] == pytest.approx(
        expected, rel=1e-4
    )


def test_one_factor_covers_the_worst_lognormal_situation_or_centres_them():
    covs = (0.05, 0.1), (0.1, 0.25)
    result = calibrated("lognormal", *covs, format="design_factor")
    factor = optimize.brentq(lambda f: lognormal_beta(f, *covs[1]) - BETA, 1, 10)
    assert result["design_factors"]["burst"] == pytest.approx(factor, rel=1e-5)
    assert [each["beta"] for each in result["situations"]] == pytest.approx(
        [lognormal_beta(factor, *each) for each in covs], abs=0.012
    )
    centred = optimize.minimize_scalar(
        lambda f: sum((lognormal_beta(f, *each) - BETA) ** 2 for each in covs), bounds=(1, 5)
    )
    found = calibrated("lognormal", *covs, format="design_factor", fit="least_squares")[
        "design_factors"
    ]["burst"]
    assert found == pytest.approx(centred.x, rel=1e-3)


def test_a_well_loaded_exactly_to_its_calibrated_factors_meets_the_target():
    def description(pressure):
        return well(
            casing(
                TEST
                | {
                    "surface_pressure": {
                        "distribution": "normal",
                        "nominal": pressure,
                        "bias": 0.95,
                        "cov": 0.1,
                    }
                }
            )
        )

    state = {
        "type": "well",
        "string": "casing",
        "load_case": "pressure_test",
        "mode": "burst",
        "model": "barlow",
    }
    common = {"units": "field", "seed": 1, "target_pf": 1e-4}
    result = run_job(
        common
        | {
            "kind": "calibration",
            "well": description(3_000),
            "situations": [{"name": "a", "limit_state": state}],
        }
    )
    factors = result["design_factors"]["burst"]
    at_limit = description(80_000 * PER_YIELD * factors["resistance"] / factors["load"])
    checked = wellmargin.check_design(
        {"units": "field", "well": at_limit, "design_factors": result["design_factors"]}
    )
    assert checked["strings"][0]["governing"]["burst"]["utilisation"] == pytest.approx(1)
    reached = run_job(
        common | {"kind": "reliability", "well": at_limit, "limit_state": state, "target_cov": 0.01}
    )
    assert reached["pf"] == pytest.approx(1e-4, rel=0.06)


def test_a_target_that_no_strength_reaches_gives_no_factors():
    assert calibrated("normal", (0.3, 0.1))["design_factors"] is None


def calibrated_well(description, mode, model, target):
    request = on_well(description, "load", mode, model=model)
    situations = [{"name": "s", "limit_state": request.pop("limit_state")}]
    request |= {"kind": "calibration", "format": "design_factor", "target_pf": target}
    return run_job(request | {"situations": situations})


def test_a_pipe_sized_to_a_calibrated_factor_has_the_probability_asked_for():
    """The check is governed at the top, but the uncertain mud makes the shoe likelier to fail."""
    case = {"name": "load", "type": "pressure_test", "surface_pressure": 5_000}
    case |= {"density": normal(10, 1), "outside": column(10.2)}

    def sized(wall):
        sections = [{"bottom": 10_000, "pipe": STEEL | {"wall": wall}}]
        return well(casing(case, sections=sections), trajectory=survey((0, 60, 0), (10_000, 60, 0)))

    def safety_factor(wall):
        check = {"units": "field", "design_factors": {}, "well": sized(wall)}
        return wellmargin.check_design(check)["strings"][0]["governing"]["burst"]["safety_factor"]

    result = calibrated_well(sized(WALL), "burst", "barlow", 1e-5)
    wall = optimize.brentq(lambda t: safety_factor(t) - result["design_factors"]["burst"], 0.2, 0.8)
    per_yield = 1.75 * wall / OD
    margin = YIELD * per_yield - 5_000 + PPG * 0.2 * 5_000
    beta = margin / math.hypot(SCATTER * per_yield, PPG * 5_000)
    assert (tail(beta), result["situations"][0]["md"]) == (pytest.approx(1e-5, rel=0.04), 10_000)


def test_a_survival_case_is_calibrated_on_the_strength_that_its_check_uses():
    steel = pipe(statistics="none", tensile_strength=normal(102_000, 4_000, nominal=95_000))
    case = {"name": "load", "type": "custom", "survival": True, "axial": {"force": 700_000}}
    description = well(casing(case, sections=[{"bottom": 9_000, "pipe": steel}]))
    factor = calibrated_well(description, "axial", "body_tensile", 1e-4)["design_factors"]["axial"]
    assert factor == pytest.approx(95_000 / stats.norm.ppf(1e-4, 102_000, 4_000), rel=1e-3)


@pytest.mark.parametrize(("density", "far"), [(8.3, False), (4, True)])
def test_a_collapse_factor_from_pipe_far_from_it_draws_a_warning(density, far):
    case = {"name": "load", "type": "evacuation", "outside": column(density), "axial": {"force": 0}}
    result = calibrated_well(well(casing(case)), "collapse", "klever_tamano", 1e-4)
    assert any("far from this factor" in text for text in result["warnings"]) == far


@pytest.mark.parametrize("target", [1e-2, 1e-3])
def test_a_likeliest_failure_between_two_regimes_of_collapse_has_its_factor(target):
    """The plastic and transition curves meet there in a corner, where no search converges."""
    steel = {"od": 9.625, "weight": 47, "grade": "L80"}
    options = {"api_coefficients": "nominal_grade", "api_internal_pressure": "additive"}
    loads = {"internal_pressure": 900, "axial_force": 200_000, "temperature": 300}
    loads |= {"wear": 0.1, "wear_shape": "groove"}
    state = {"type": "pipe", "pipe": steel, "mode": "collapse", "model": "api"} | loads
    state |= {"external_pressure": normal(3_800, 300)}
    job = {"units": "field", "seed": 5} | options
    situation = {"name": "worn", "limit_state": state | {"model_factor": normal(1.1, 0.1)}}
    result = run_job(job | {"kind": "calibration", "target_pf": target, "situations": [situation]})
    factors = result["design_factors"]["collapse"]
    assert factors["load"] > 1.1

    needed = factors["load"] / factors["resistance"] * (3_800 - 900)
    scale = needed / rating(steel, **options, **loads)["collapse"]
    state["model_factor"] = normal(1.1 * scale, 0.1 * scale)
    plain = run_job(
        job
        | {"kind": "reliability", "method": "monte_carlo", "target_cov": 0.03}
        | {"limit_state": state}
    )
    assert plain["pf"] == pytest.approx(target, rel=0.12)
