import json
import math
import tracemalloc
from functools import partial

import numpy as np
import openturns as ot
import pytest
from scipy import stats

from tests.builders import assert_estimates, estimated, expression, normal, standard_normals
from tests.problems import COVERED, PROBLEMS, tail
from wellmargin.analyses import prepare_job
from wellmargin.estimation import methods
from wellmargin.estimation.chunks import run_task
from wellmargin.estimation.methods import checked_subset
from wellmargin.estimation.rounds import finished, within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.reliability.tally import Estimate

SAMPLING = ["auto", "monte_carlo", "importance_sampling", "subset"]
UNIFORM = {
    "r": {"distribution": "uniform", "min": 5, "max": 6},
    "s": {"distribution": "uniform", "min": 1, "max": 2},
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_auto_solves_hard_problems(name):
    text, variables, exact = PROBLEMS[name]
    result = estimated(text, variables, target_cov=0.03)
    assert_estimates(result, exact)
    assert (result["status"], result["warnings"]) == ("converged", [])
    assert result["cov"] <= 0.03
    assert result["steps"]


@pytest.mark.parametrize("method", [*SAMPLING, "form", "sorm"])
def test_every_method_honours_a_correlation(method):
    variables = {
        "r": {"distribution": "lognormal", "mean": 3, "cov": 0.3},
        "s": {"distribution": "lognormal", "mean": 1, "cov": 0.4},
    }
    r, s, together = math.log(1.09), math.log(1.16), math.log(1 + 0.5 * 0.3 * 0.4)
    exact = tail((math.log(3) - r / 2 + s / 2) / math.sqrt(r + s - 2 * together))
    result = estimated(
        "r - s", variables, method=method, correlations=[{"a": "r", "b": "s", "rho": 0.5}]
    )
    assert result["pf"] == pytest.approx(exact, rel=4 * (result["cov"] or 1e-4))


def test_form_and_sorm_agree_with_openturns():
    text = "a * b - c**2 / 40 - d"
    variables = {
        "a": {"distribution": "lognormal", "mean": 10, "std": 1},
        "b": {"distribution": "weibull", "shape": 14, "scale": 5},
        "c": {"distribution": "gumbel", "mean": 15, "std": 2},
        "d": {"distribution": "triangular", "min": 5, "mode": 8, "max": 14},
    }
    marginals = [
        ot.LogNormalMuSigma(10, 1).getDistribution(),
        ot.WeibullMin(5, 14),
        ot.GumbelMuSigma(15, 2).getDistribution(),
        ot.Triangular(5, 8, 14),
    ]
    joint = ot.JointDistribution(marginals)
    margin = ot.SymbolicFunction(list("abcd"), [text.replace("**", "^")])
    event = ot.ThresholdEvent(
        ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0
    )
    solver = ot.AbdoRackwitz()
    for error in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{error}Error")(1e-9)
    solver.setStartingPoint(joint.getMean())
    theirs = ot.SORM(solver, event)
    theirs.run()
    expected, form = theirs.getResult(), estimated(text, variables, method="form")
    assert form["beta"] == pytest.approx(expected.getHasoferReliabilityIndex(), rel=1e-4)
    point = form["design_point"]
    assert [point["values"][name] for name in "abcd"] == pytest.approx(
        list(expected.getPhysicalSpaceDesignPoint()), rel=1e-3
    )
    shares = expected.getImportanceFactors(ot.AnalyticalResult.CLASSICAL)
    assert [point["importance"][name] for name in "abcd"] == pytest.approx(list(shares), abs=1e-3)
    assert estimated(text, variables, method="sorm")["pf"] == pytest.approx(
        expected.getEventProbabilityHohenbichler(), rel=5e-3
    )


def test_form_warns_of_other_design_points_and_never_meets_a_target():
    result = estimated(*PROBLEMS["four design points"][:2], method="form", target_pf=0.1)
    assert result["beta"] == pytest.approx(5)
    assert len(result["other_design_points"]) == 3
    assert any("4 design points" in text for text in result["warnings"])
    assert (result["interval"], result["meets_target"]) == (None, None)


def test_form_finds_a_sharply_curved_design_point():
    assert estimated("3 - x1 + 8 * (x2 - 0.1)**2", standard_normals(2), method="form")[
        "beta"
    ] == pytest.approx(3.0016, abs=2e-4)


def test_monte_carlo_has_the_exact_binomial_interval_and_the_margins_distribution():
    result = estimated("2 - x1", standard_normals(1), method="monte_carlo", samples=200_000)
    exact = stats.binomtest(round(result["pf"] * 200_000), 200_000).proportion_ci()
    assert result["interval"] == pytest.approx([exact.low, exact.high])
    assert result["evaluations"] == 200_000
    margin = result["margin"]
    assert (margin["mean"], margin["std"]) == pytest.approx((2, 1), abs=0.01)
    assert margin["percentiles"]["p5"] == pytest.approx(2 - 1.645, abs=0.02)
    assert np.diff(margin["histogram"]["edges"]) @ margin["histogram"]["density"] == pytest.approx(
        1, abs=1e-3
    )


def test_no_failure_gives_a_bound_that_decides_only_a_loose_target():
    for target, meets in ((1e-4, None), (1e-2, True)):
        result = estimated(
            "9 - x1", standard_normals(1), method="monte_carlo", samples=1_000, target_pf=target
        )
        assert result["interval"] == pytest.approx([0, 1 - 0.025 ** (1 / 1_000)])
        assert (result["pf"], result["beta"], result["meets_target"]) == (0, None, meets)


def test_sampling_goes_on_while_the_target_is_in_doubt():
    result = estimated("3 - x1", standard_normals(1), target_pf=tail(3) * 1.04)
    assert result["meets_target"] is True
    assert result["cov"] < 0.03


def test_a_limit_on_samples_that_stops_short_of_the_precision_says_so():
    result = estimated(
        "3 - x1", standard_normals(1), method="monte_carlo", samples=50_000, target_cov=0.01
    )
    assert (result["status"], result["evaluations"]) == ("precision_not_met", 50_000)


@pytest.mark.parametrize("method", ["form", "sorm", "importance_sampling", "subset"])
def test_a_search_that_finds_no_failure_gives_no_probability(method):
    result = estimated("r - s", UNIFORM, method=method, target_pf=0.1)
    assert (result["status"], result["pf"], result["meets_target"]) == ("not_converged", None, None)


def test_auto_bounds_an_impossible_failure():
    result = estimated("r - s", UNIFORM, target_pf=1e-8)
    assert (result["pf"], result["meets_target"]) == (0, True)


def test_auto_does_not_vouch_for_a_flat_margin_beyond_what_it_sampled():
    result = estimated("where(abs(x1 - 3) < 1e-9, -1, 1)", standard_normals(1), target_pf=1e-8)
    assert (result["status"], result["meets_target"]) == ("precision_not_met", None)


@pytest.mark.parametrize("method", ["auto", "monte_carlo", "subset"])
def test_certain_failure(method):
    result = estimated("s - r", UNIFORM, method=method, target_pf=0.5)
    assert (result["pf"], result["meets_target"]) == (1, False)


@pytest.mark.parametrize("method", [*SAMPLING, "form"])
def test_constant_and_unused_variables(method):
    variables = {"x1": normal(0, 1), "limit": normal(2.5, 0), "one": 1, "unused": normal(0, 1)}
    assert estimated("limit - one * x1", variables, method=method)["pf"] == pytest.approx(
        tail(2.5), rel=0.2
    )
    assert estimated("one - limit", variables, method=method)["pf"] == 1


@pytest.mark.parametrize(
    "text", ["sqrt(x1 + 2) + 1", "where(log(x1 + 2) < 100, 1, 2)", "max(sqrt(x1 + 2), 1)"]
)
def test_an_undefined_margin_fails_and_cannot_decide_a_target(text):
    result = estimated(text, standard_normals(1), target_pf=1e-3)
    assert_estimates(result, tail(2))
    assert result["invalid_samples"] > 0
    assert result["meets_target"] is None


def test_variables_with_units_enter_an_expression_in_the_requests_system():
    variables = {"burst": normal("690 bar", "34.5 bar"), "load": {"fixed": "9000 psi"}}
    assert estimated("burst - load", variables, method="form")["beta"] == pytest.approx(
        (690 - 9000 * 0.06894757) / 34.5, rel=1e-5
    )


def test_replaying_stored_chunks_gives_the_same_result_as_one_run():
    job, stored = prepare_job(expression(*PROBLEMS["parabola"][:2])), []
    while hasattr(step := job.replay(stored), "tasks"):
        stored += [
            job.run_chunk(json.dumps(task), len(stored) + k) for k, task in enumerate(step.tasks)
        ]
    assert step["pf"] == job.run_here()["pf"]
    assert step["pf"] != estimated(*PROBLEMS["parabola"][:2], seed=2)["pf"]


def test_memory_does_not_grow_with_samples():
    peaks = []
    for samples in (100_000, 4_000_000):
        tracemalloc.start()
        estimated("2 - x1", standard_normals(1), method="monte_carlo", samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_a_region_that_the_gradient_leads_away_from_is_sampled_and_stops_form():
    text, variables, exact = PROBLEMS["misleading gradient in fifty variables"]
    assert_estimates(estimated(text, variables, method="importance_sampling"), exact)
    assert estimated(text, variables, method="form")["status"] == "not_converged"


def test_importance_sampling_covers_four_regions_on_different_scales():
    text, variables, exact = COVERED["four regions on different scales"]
    results = [estimated(text, variables, method="importance_sampling", seed=k) for k in range(20)]
    assert all(each["status"] == "converged" for each in results)
    assert sum(each["interval"][0] <= exact <= each["interval"][1] for each in results) >= 17


@pytest.mark.parametrize("seed", range(3))
def test_subset_runs_keep_a_margin_that_is_in_larger_units(seed):
    variables = {"burst": normal(9_000, 400), "pressure": normal(6_500, 300)}
    variables |= {"tension": normal(900_000, 40_000), "force": normal(685_000, 30_000)}
    text = "min(burst - pressure, tension - force)"
    result = estimated(text, variables, method="subset", seed=seed)
    assert_estimates(result, tail(5) + tail(4.3))
    assert (result["status"], result["estimator"]) == ("converged", "subset")


def test_subset_runs_that_fall_short_of_their_check_give_way_to_it():
    problem = prepare_job(expression("3 - x1", standard_normals(1))).analyses[0].problem(0)
    check = Estimate("importance_sampling", 0.01, (0.009, 0.011), 0.05, "converged")
    flow = methods.checked_subset(problem, Goal(target_cov=0.1), finished(check))
    found = within_chunk(flow, partial(run_task, problem), np.random.default_rng(0))
    assert (found.pf, found.status) == (0.01, "precision_not_met")
    assert found.interval[0] < tail(3)


def test_subset_is_led_to_no_region_where_its_caller_knows_of_none():
    """A string's own design points are in one joint's coordinates, and cannot lead it."""
    problem = prepare_job(expression("3 - x", {"x": normal(0, 1)})).analyses[0].problem(0)
    second = Estimate("bound", design_points=[{"u": [3.0], "beta": 3.0}])
    first_round = next(checked_subset(problem, Goal(target_cov=0.1), finished(second), []))
    assert [task["regions"] for task in first_round.tasks] == [[]] * len(first_round.tasks)
