"""Jobs that take the kernel: when they do, and that their answers are right."""

import json

import numpy as np
import pytest
from scipy import stats

from tests.builders import casing, expression, normal, on_well, pipe, well
from wellmargin.analyses import prepare_job
from wellmargin.estimation import stopping
from wellmargin.estimation.rounds import drive
from wellmargin.kernel import compiler
from wellmargin.reliability.monte_carlo import compiled_monte_carlo, pilot

VARIABLES = {"r": normal(10, 3), "s": normal(-5, 4)}


def plain(text, samples, variables=VARIABLES):
    return expression(text, variables, method="monte_carlo", samples=samples)


def run(request):
    """Its result, and whether each of its chunks of samples was compiled."""
    job, tasks = prepare_job(request), []

    def chunks(current):
        first = len(tasks)
        tasks.extend(current.tasks)
        return [json.loads(job.run_chunk(json.dumps(t), k)) for k, t in [*enumerate(tasks)][first:]]

    result = drive(job.flow(), chunks)
    return result, {each.get("compiled", False) for each in tasks if "trials" in each}


@pytest.fixture
def always_compiled(monkeypatch):
    monkeypatch.setattr(stopping, "_REPAID", 0)


def test_a_small_job_does_not_pay_for_the_compiler(monkeypatch):
    monkeypatch.delattr(compiler, "host")
    assert run(plain("r - s", 1_000_000))[1] == {False}


def test_a_large_job_is_compiled_and_keeps_its_distributions():
    samples = 20_000_003
    result, compiled = run(plain("r - s", samples))
    exact, margin = stats.norm.sf(3), result["margin"]
    assert (compiled, result["evaluations"]) == ({True}, samples)
    assert result["pf"] == pytest.approx(exact, abs=4 * (exact / samples) ** 0.5)
    assert (margin["mean"], margin["std"]) == pytest.approx((15, 5), abs=4 * 5 / samples**0.5)


def test_a_machine_without_a_compiler_takes_the_same_path(always_compiled, monkeypatch):
    request = plain("r - s * exp(s / 9)", 100_000)
    result, compiled = run(request)
    monkeypatch.setattr(compiler, "host", lambda: None)
    assert compiled == {True}
    np.testing.assert_equal(run(request), (result, compiled))


def test_a_sample_outside_physics_fails_and_is_left_out_of_the_moments(always_compiled):
    result, compiled = run(plain("sqrt(u)", 2_000_000, {"u": normal(0, 1)}))
    assert compiled == {True}
    assert result["pf"] == result["invalid_samples"] / 2e6 == pytest.approx(0.5, abs=4 * 0.5 / 1414)
    # The mean of √|u| is 2^¼·Γ(¾)/√π.
    assert result["margin"]["mean"] == pytest.approx(0.82218, abs=4 * 0.35 / 1000)


@pytest.mark.parametrize(("text", "failures"), [("3", 0), ("-3", 300_005), ("3 + 0 * r", 0)])
def test_a_margin_that_does_not_vary_is_counted_for_every_sample(text, failures):
    problem, rng = prepare_job(plain(text, 1)).analyses[0].problem(0), np.random.default_rng(0)
    found = compiled_monte_carlo(problem, rng, 300_005, pilot(problem, rng, 10)["frames"])
    assert (found["tally"]["failures"], found["spreads"]["margin"][0]) == (failures, 300_005)


@pytest.mark.parametrize("method", ["monte_carlo", "importance_sampling"])
def test_a_string_of_independent_joints_has_its_closed_form(always_compiled, method):
    """Ten joints, each of which bursts if its own yield is under a load that they all share."""
    steel = pipe(yield_strength=normal(80_000, 4_000), statistics="none")
    test = {"type": "pressure_test", "surface_pressure": normal(5_500, 300), "density": 12}
    test["outside"] = {"type": "fluid_column", "density": 12}
    string = casing(test, sections=[{"bottom": 3_000, "pipe": steel}], joint_length=300)
    string["installation"]["top_of_cement"] = 2_000
    asked = {"model": "barlow", "scope": "string", "method": method, "target_cov": 0.01}
    result, compiled = run(on_well(well(string), "pressure_test", "burst", **asked))
    z, weights = np.polynomial.hermite_e.hermegauss(80)
    needed = (5_500 + 300 * z) * 9.625 / (2 * 0.875 * 0.472)
    exact = weights @ (1 - stats.norm.sf(needed, 80_000, 4_000) ** 10) / weights.sum()
    assert compiled == {True}
    assert result["pf"] == pytest.approx(exact, rel=4 * result["cov"])
