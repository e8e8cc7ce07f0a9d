"""Fits of inspections and of late records, beside lifelines."""

import lifelines
import numpy as np
import pytest
from autograd import numpy as traced
from lifelines.fitters import ParametricUnivariateFitter
from scipy import optimize, stats

from tests.builders import refusal
from wellmargin import fit_lifetimes


def records(seed, count=300, share=1.0, every=None, late=False):
    """Ages last seen sound, ages found failed (or infinity), and ages of entry."""
    rng = np.random.default_rng(seed)
    lives = np.where(
        rng.random(count) < share, (200 if share == 1 else 40) * rng.weibull(1.4, count), np.inf
    )
    entry = rng.uniform(0, 90, count) * late
    lives, entry = lives[lives > entry], entry[lives > entry]
    steps = rng.choice(every or [1], len(lives))
    after = entry + (
        np.minimum(lives - entry, 144) // steps * steps if every else np.minimum(lives - entry, 144)
    )
    return after, np.where(lives - entry < 144, after + steps * bool(every), np.inf), entry


def fitted(after, time, entry):
    rows = list(zip(after.tolist(), time.tolist(), entry.tolist(), strict=True))
    return fit_lifetimes(
        {
            "failures": [
                {"entry": e, "time": t} | ({"after": a} if a < t else {})
                for a, t, e in rows
                if t < np.inf
            ],
            "censored": [{"entry": e, "time": a} for a, t, e in rows if t == np.inf],
        }
    )


@pytest.mark.parametrize(
    "how", [{"every": [24, 36]}, {"late": True}, {"every": [24, 36], "late": True}]
)
def test_the_fit_agrees_with_lifelines(how):
    after, time, entry = records(0, **how)
    theirs, entered = lifelines.WeibullFitter(), entry if "late" in how else None
    if "every" in how:
        theirs.fit_interval_censoring(np.maximum(after, 1e-9), np.minimum(time, 1e6), entry=entered)
    else:
        theirs.fit(after, time < np.inf, entry=entered)
    ours = fitted(after, time, entry)["weibull"]
    assert (ours["shape"], ours["scale"]) == pytest.approx((theirs.rho_, theirs.lambda_), rel=1e-3)
    assert (ours["shape_interval"][0] < 1.4 < ours["shape_interval"][1], ours["poor_fit"]) == (
        True,
        False,
    )


def test_the_intervals_of_inspections_are_those_of_the_profile_likelihood():
    after, time, entry = records(1, every=[36], late=True)
    ours = fitted(after, time, entry)["weibull"]

    def deviance(shape, scale):
        left = stats.weibull_min.sf([after, time, entry], shape, 0, scale)
        return -np.log((left[0] - left[1]) / left[2]).sum()

    least = deviance(ours["shape"], ours["scale"])
    for shape, scale in zip(ours["shape_interval"], ours["scale_interval"], strict=True):
        by_scale = optimize.minimize_scalar(lambda s, k=shape: deviance(k, s), bounds=(100, 400))
        by_shape = optimize.minimize_scalar(lambda k, s=scale: deviance(k, s), bounds=(0.5, 3))
        assert [by_scale.fun - least, by_shape.fun - least] == pytest.approx([1.9207] * 2, abs=0.01)


class Cure(ParametricUnivariateFitter):
    _fitted_parameter_names = ["share_", "scale_", "shape_"]
    _bounds = [(0, 1), (0, None), (0, None)]

    def _cumulative_hazard(self, parameters, times):
        share, scale, shape = parameters
        return -traced.log(1 - share + share * traced.exp(-((times / scale) ** shape)))


def test_a_share_that_can_never_fail_makes_a_poor_fit():
    after, time, entry = records(2, share=0.15)
    ours = fitted(after, time, entry)
    theirs = Cure().fit(after, time < np.inf, initial_point=np.array([0.2, 50, 1.2]))
    assert ours["weibull"]["failing_share"] == pytest.approx(theirs.share_, rel=0.01)
    assert (ours["weibull"]["poor_fit"], "can ever fail" in ours["warnings"][0]) == (True, True)
    assert fitted(*records(2, share=0.15, every=[24]))["weibull"]["poor_fit"]


def test_inspections_of_two_populations_are_a_poor_fit():
    failures = [
        {"after": 12 * k, "time": 12 * k + 12, "count": n} for k, n in enumerate((60, 2, 1, 3, 90))
    ]
    assert fit_lifetimes({"failures": failures, "censored": [{"time": 60, "count": 40}]})[
        "weibull"
    ]["poor_fit"]


def test_records_that_fix_no_shape_give_none():
    failures = [{"after": 0, "time": 36, "count": 9}, {"after": 36, "time": 72, "count": 5}]
    assert fit_lifetimes({"failures": failures})["weibull"] is None


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        ({"failures": [{"after": 5, "time": 5}]}, "/failures/0/after"),
        ({"failures": [{"entry": 6, "time": 5}]}, "/failures/0/entry"),
        ({"failures": [{"entry": 3, "after": 2, "time": 5}]}, "/failures/0/after"),
        ({"failures": [5], "censored": [{"after": 2, "time": 5}]}, "/censored/0/after"),
    ],
)
def test_ages_out_of_order_are_refused(request_, pointer):
    assert refusal(fit_lifetimes, request_)["pointer"] == pointer
