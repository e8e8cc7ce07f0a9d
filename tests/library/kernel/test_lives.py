"""Lives that are screened, and whose months are drawn, in the kernel."""

import json

import numpy as np
import pytest
from scipy import stats

import wellmargin
from service import examples
from tests.corroding_wells import CorrodingWell
from tests.kernels import streams
from wellmargin.analyses import prepare_job
from wellmargin.estimation import stopping
from wellmargin.lifetime.simulation import screen_of


@pytest.mark.parametrize("more", [{"target_cov": 0.02}, {"samples": 200_000}], ids=str)
def test_a_corroding_string_has_the_probability_that_quadrature_gives(monkeypatch, more):
    monkeypatch.setattr(stopping, "_REPAID", 0)
    well = CorrodingWell(pressure=36, zone=(30, 150), survived=6 * ("target_cov" in more))
    job = prepare_job(well.request(**more))
    searched = job.run_chunk(json.dumps(job.replay([]).tasks[0]), 0)
    assert all(task["compiled"] for task in job.replay([searched]).tasks)
    result = wellmargin.run_job(well.request(**more))
    assert result["pf"] == pytest.approx(well.failure()[-1], rel=4 * result["cov"])


def test_the_screen_keeps_the_lives_that_numpy_does():
    study = prepare_job(examples.load("casing-lifetime")).studies[True]
    rng, coordinates, screen = np.random.default_rng(0), study.coordinates, screen_of(study)
    shared = 2 * rng.standard_normal((coordinates.shared_count, 5_000))
    own = 2 * rng.standard_normal((coordinates.own_count, 1, 5_000))
    (found,), (expected,) = (f(streams(), 5_000, shared, own) for f in (screen, screen.function))
    assert (screen.misses, found.tolist()) == (0, expected.tolist())
    assert 0.05 < found.mean() < 0.5


@pytest.mark.parametrize("with_trends", [False, True])
def test_monthly_doses_add_up_as_independent_draws(with_trends):
    redrawn = prepare_job(examples.load("casing-lifetime")).model.coordinates.redrawn[1]
    low, mode, high, lives = 0.998071, 0.9990072, 0.9997728, 4_001
    factor = stats.triang((mode - low) / (high - low), low, high - low)
    mean = factor.expect(lambda f: -np.log(f))
    spread = factor.expect(lambda f: (1e3 * (np.log(f) + mean)) ** 2) ** 0.5 / 1e3
    trends = np.random.default_rng(0).standard_normal((1, lives)) if with_trends else None
    clock = redrawn.drawn(streams(), lives, trends)
    assert not clock.dose(0, np.arange(lives)).any()
    for months in (1, 100, 238):
        z = (clock.dose(months, np.arange(lives)) - months * mean) / (spread * months**0.5)
        assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=4 / lives**0.5)


@pytest.mark.parametrize("source", [streams, np.random.default_rng])
@pytest.mark.parametrize("least", [0.01, 0.99])
def test_a_product_of_monthly_factors_is_the_sum_of_their_doses(source, least):
    """Until the wall is long gone, where the product would underflow."""
    request = examples.load("casing-lifetime")
    factor = {"distribution": "uniform", "min": least, "max": least + 0.01}
    request["phases"][1]["degradation"] = [{"type": "wall_factor", "per_month": factor}]
    redrawn = prepare_job(request).model.coordinates.redrawn[1]
    lives, months = np.arange(21), np.arange(1, 239)[:, None]
    found = redrawn.drawn(source(0), 21, np.zeros((1, 21))).dose(months, lives)
    normals = source(0).standard_normal((238, 21))
    factors = least + 0.01 * stats.norm.cdf(normals - normals.mean(axis=0))
    expected = np.minimum(np.cumsum(-np.log(factors), axis=0), -np.log(1e-300))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)
