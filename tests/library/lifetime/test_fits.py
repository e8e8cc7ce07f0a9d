import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.builders import refusal
from wellmargin import fit_lifetimes

LIVES = stats.weibull_min(1.8, scale=90).rvs(300, random_state=0)
FAILED, RUNNING = LIVES[LIVES < 70], np.full(np.sum(LIVES >= 70), 70.0)


def fitted(failures, censored=()):
    return fit_lifetimes({"failures": list(map(float, failures)), "censored": list(censored)})


def log_likelihood(shape, scale):
    return (
        stats.weibull_min.logpdf(FAILED, shape, 0, scale).sum()
        + stats.weibull_min.logsf(RUNNING, shape, 0, scale).sum()
    )


def test_the_censored_fit_agrees_with_scipy():
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(FAILED, right=RUNNING), floc=0)
    found = fitted(FAILED, RUNNING.tolist())["weibull"]
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert found["mttf"] == pytest.approx(stats.weibull_min.mean(shape, 0, scale), rel=1e-4)
    assert not found["poor_fit"]


def test_the_intervals_are_where_the_profile_likelihood_drops_by_1_92():
    found = fitted(FAILED, RUNNING.tolist())["weibull"]
    best = log_likelihood(found["shape"], found["scale"])
    for shape in found["shape_interval"]:
        other = optimize.minimize_scalar(
            lambda scale, k=shape: -log_likelihood(k, scale), bounds=(30, 300)
        )
        assert best + other.fun == pytest.approx(1.9207, abs=2e-3)
    for scale in found["scale_interval"]:
        other = optimize.minimize_scalar(
            lambda k, scale=scale: -log_likelihood(k, scale), bounds=(0.5, 5)
        )
        assert best + other.fun == pytest.approx(1.9207, abs=2e-3)


def test_nelson_ranks_tied_failures_singly():
    times = [5, 5, 5, 9, 12, 12, 30]
    hazards = np.cumsum([1 / n for n in (20, 19, 18, 17, 14, 13, 12)])
    slope, intercept = np.polyfit(np.log(times), np.log(hazards), 1)
    found = fitted(times, [{"time": 9, "count": 2}, {"time": 40, "count": 11}])["nelson"]
    assert (found["shape"], found["scale"]) == pytest.approx((slope, np.exp(-intercept / slope)))


@given(st.floats(-9, 10), st.integers(1, 10**9))
def test_a_handful_of_failures_fits_alike_on_any_time_scale(decades, survivors):
    def fit(unit):
        return fitted(
            np.array([31, 77, 102, 118]) * unit, [{"time": 120 * unit, "count": survivors}]
        )["weibull"]

    plain, scaled = fit(1.0), fit(10**decades)
    assert (scaled["shape"], scaled["scale"]) == pytest.approx(
        (plain["shape"], plain["scale"] * 10**decades), rel=1e-8
    )


def test_times_over_twelve_orders_of_magnitude():
    times = 10.0 ** np.arange(-6, 7)
    location, scale = stats.gumbel_l.fit(np.log(times))
    found = fitted(times)["weibull"]
    assert (found["shape"], found["scale"]) == pytest.approx(
        (1 / scale, np.exp(location)), rel=1e-5
    )


def test_a_mixture_of_early_and_late_failures_is_a_poor_fit():
    result = fitted([*np.linspace(0.5, 2, 60), *np.linspace(100, 120, 140)])
    assert result["weibull"]["poor_fit"]
    assert any("poor" in text for text in result["warnings"])


def test_too_few_failures_give_a_bound_and_none_is_refused():
    result = fitted([50], [{"time": 100, "count": 99}])
    assert result["weibull"] is None
    assert result["hazard_bound"] == pytest.approx(stats.chi2.ppf(0.975, 4) / 2 / 9_950)
    assert refusal(fitted, [])["pointer"] == "/failures"
