"""Whole wells through the kernel, beside NumPy on the same draws."""

import os

import numpy as np
import pytest

from service import examples
from tests.builders import expression, normal
from tests.kernels import streams
from tests.uncertain_wells import UncertainWell
from wellmargin.analyses import prepare_job
from wellmargin.reliability.monte_carlo import plain_kernel
from wellmargin.reliability.series import weighted_kernel
from wellmargin.risk.string_problems import AnyJoint

# Plain wells, and ones with equipment or operations. `WELLS=100` tries more.
SEEDS = range(int(os.environ["WELLS"])) if "WELLS" in os.environ else (2, 6, 7, 9, 14)
COUNT = 160


@pytest.fixture(autouse=True)
def as_in_a_job():
    with np.errstate(all="ignore"):
        yield


def agrees(kernel, *arrays):
    """Asserts that, and says whether the loops gave the answer."""
    before, found = kernel.misses, kernel(streams(), COUNT, *arrays)
    expected = kernel.in_numpy(streams(), COUNT, *arrays)
    for ours, numpys in zip(found, expected, strict=True):
        # A margin is a difference, so its rounding is that of the greatest beside it.
        scale = np.max(np.abs(numpys * 1.0), where=np.isfinite(numpys), initial=0)
        np.testing.assert_allclose(ours * 1.0, numpys * 1.0, rtol=0, atol=1e-9 * scale)
    return kernel.misses == before


def far_out(series, rng, width):
    shared = width * rng.standard_normal((series.shared, COUNT))
    return shared, width * rng.standard_normal((series.own, series.members, COUNT))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_joint_and_its_string_in_a_random_well(seed):
    well = UncertainWell(seed, False, equipped=seed % 2 == 1, operated=seed % 3 == 2)
    asked = {"kind": "reliability", "limit_states": well.limit_states, "scope": "string"}
    (analysis,), rng = prepare_job(well.request() | asked).analyses, np.random.default_rng(seed)
    assert agrees(plain_kernel(analysis.problem(int(rng.integers(len(analysis.grid.md)))), {}))
    series = analysis.series(None, conditioned=True)
    assert agrees(weighted_kernel(series), *far_out(series, rng, 2))
    # So far out that samples leave physics.
    agrees(weighted_kernel(series), *far_out(series, rng, 15))


def test_a_whole_well_with_loads_that_may_not_occur():
    well = UncertainWell(0, whole=True)
    job = prepare_job(well.request() | {"kind": "reliability", "limit_states": well.limit_states})
    series = AnyJoint([each.along for each in job.analyses], occurring=True)
    assert agrees(plain_kernel(series, {}))
    assert agrees(weighted_kernel(series), *far_out(series, np.random.default_rng(0), 2))


def test_the_load_cases_of_a_template_with_the_scatter_of_a_whole_well():
    request = examples.load("north-sea-well-ranking")
    request["well"]["load_uncertainty"] = "exploration"
    request["well"]["strings"][2] |= {"load_cases": [], "template": "intermediate"}
    request["limit_states"] = [{"type": "well", "string": "intermediate", "mode": "burst"}]
    for analysis in prepare_job(request).analyses[:2]:
        assert agrees(plain_kernel(analysis.problem(len(analysis.grid.md) // 2), {}))


@pytest.mark.parametrize("mud", ["any", "planned"])
def test_a_pressure_window(mud):
    request = examples.load("north-sea-well-ranking")
    request["well"]["load_uncertainty"] = "exploration"
    del request["limit_states"]
    request["limit_state"] = {"type": "window", "shoe": "intermediate", "mud": mud}
    assert agrees(plain_kernel(prepare_job(request).analyses[0].problem(0), {}))


def test_an_expression_of_correlated_variables_that_leaves_its_domain():
    text = "where(a < b <= 2, sqrt(a), log(b)) + min(a**b, exp(-c), abs(cos(c)) / sin(a)) + c**1.5"
    variables = {"a": normal(1, 0.6), "b": normal(1.5, 1), "c": normal(3, 1)}
    request = expression(text, variables, correlations=[{"a": "a", "b": "b", "rho": 0.5}])
    kernel = plain_kernel(prepare_job(request).analyses[0].problem(0), {})
    assert agrees(kernel)
    assert 0 < np.isnan(kernel(streams(), COUNT)[0]).mean() < 0.5
