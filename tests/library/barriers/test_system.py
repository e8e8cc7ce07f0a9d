import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.builders import refusal
from wellmargin import barrier_reliability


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
