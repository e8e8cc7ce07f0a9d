import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tests.builders import refusal
from wellmargin import barrier_reliability, fit_lifetimes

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


def weibull(shape, scale):
    return {"distribution": "weibull", "shape": shape, "scale": scale}


def system(barriers, lifetimes, months, **options):
    listed = [
        {"name": f"b{k}", "elements": [{"name": n, "lifetime": lifetimes[n]} for n in each]}
        for k, each in enumerate(barriers)
    ]
    return barrier_reliability({"months": months, "barriers": listed}, **options)


@given(st.lists(st.sets(st.sampled_from("abcde"), min_size=1), min_size=1, max_size=4))
def test_common_elements_agree_with_enumerating_every_state(barriers):
    lives = {
        name: stats.weibull_min(1 + k / 2, scale=150 + 40 * k) for k, name in enumerate("abcde")
    }

    def failure(month, forced=None):
        chances = {name: life.cdf(month) for name, life in lives.items()} | (forced or {})
        return sum(
            np.prod(
                [
                    chances[name] if broken else 1 - chances[name]
                    for name, broken in zip(lives, state, strict=True)
                ]
            )
            for state in itertools.product([0, 1], repeat=5)
            if all(any(state["abcde".index(name)] for name in barrier) for barrier in barriers)
        )

    written = {name: weibull(1 + k / 2, 150 + 40 * k) for k, name in enumerate("abcde")}
    result = system([sorted(each) for each in barriers], written, [100])
    assert result["well"]["failure"][0] == pytest.approx(failure(100))
    assert result["well"]["hazard"][0] == pytest.approx(
        (failure(100.001) - failure(99.999)) / 0.002 / (1 - failure(100)), rel=1e-5
    )
    first = result["elements"][0]
    assert first["birnbaum"][0] == pytest.approx(
        failure(100, {first["name"]: 1}) - failure(100, {first["name"]: 0})
    )


def test_tiny_probabilities_keep_their_digits():
    result = system(
        ["ab", "c"], {"a": weibull(3, 1e7), "b": weibull(3, 1e7), "c": weibull(2, 1e10)}, [1]
    )
    assert result["well"]["failure"][0] == pytest.approx(2e-21 * 1e-20, rel=1e-12, abs=0)


def test_a_lognormal_element():
    theirs = stats.lognorm(np.sqrt(np.log(1.25)), scale=200 / np.sqrt(1.25))
    result = system(
        ["a"], {"a": {"distribution": "lognormal", "mean": 200, "std": 100}}, [0, 5, 300]
    )["well"]
    assert result["failure"] == pytest.approx(theirs.cdf([0, 5, 300]), rel=1e-9, abs=0)
    assert result["hazard"] == pytest.approx(
        theirs.pdf([0, 5, 300]) / theirs.sf([0, 5, 300]), rel=1e-6, abs=0
    )


def test_a_job_is_an_element_only_within_the_months_it_covers():
    curve = {
        "month": [1, 2],
        "failure": [0.1, 0.3],
        "failure_high": [0.15, 0.4],
        "density": [0.1, 0.2],
    }
    jobs, lifetimes = (
        {"j": {"kind": "lifetime", "curve": curve}},
        {"a": {"job": "j"}, "b": weibull(1, 10)},
    )
    well = system(["a", "b"], lifetimes, [2], jobs=jobs)["well"]
    assert (well["failure"][0], well["failure_high"][0]) == pytest.approx(
        np.array([0.3, 0.4]) * -np.expm1(-0.2)
    )
    assert "only 2 months" in refusal(system, ["a"], lifetimes, [3], jobs=jobs)["detail"]
    assert (
        refusal(system, ["a"], lifetimes, [1])["pointer"] == "/barriers/0/elements/0/lifetime/job"
    )


def test_one_name_cannot_have_two_lifetimes():
    barriers = [
        {"name": f"b{k}", "elements": [{"name": "a", "lifetime": weibull(2, 100 + k)}]}
        for k in range(2)
    ]
    assert (
        refusal(barrier_reliability, {"months": [1], "barriers": barriers})["pointer"]
        == "/barriers/1/elements/0/lifetime"
    )
