"""Fits of field records, which may know a failure only to an interval, and may begin late."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from scipy.special import expit

from wellmargin.arrays import Array
from wellmargin.lifetime.documents import WeibullFit
from wellmargin.lifetime.fits import DROP, POOR_RATIO, SHAPES, weibull_fit

# Twice the gain in log-likelihood that a true Weibull gives by chance once in 200 times. The share
# lies on its bound then, so this is the 1 % point of χ² with one degree of freedom.
_SIGNIFICANT = 6.63
_LEAST_JUDGED = 5


@dataclass(frozen=True)
class FieldRecords:
    """Ages in months. A unit was watched from `entry`, and was last seen sound at `after`.

    A failure whose `after` is its `time` is exact. A unit that has not failed has them equal too.
    """

    entry: Array
    after: Array
    time: Array
    failed: Array
    count: Array

    @cached_property
    def exact(self) -> Array:
        return self.failed & (self.after == self.time)

    @cached_property
    def within(self) -> Array:
        return self.after < self.time

    @property
    def is_plain(self) -> bool:
        return not (self.entry.any() or self.within.any())

    @cached_property
    def logs(self) -> Array:
        """Of `entry`, `after` and `time`, over the greatest age."""
        return np.log([self.entry, self.after, self.time]) - np.log(self.time.max())


class _AtShape:
    """The log-likelihood for one shape k, as a function of θ, where H(t) = exp(θ)·(t/t_max)ᵏ.

    A unit adds H(entry) − H(after). An exact failure adds ln h(t), and one in an interval
    ln(1 − exp(H(after) − H(time))). The sum is concave in θ (derived; tested against lifelines).
    """

    def __init__(self, records: FieldRecords, shape: float) -> None:
        entry, after, time = shape * records.logs
        count, exact, within = records.count, records.exact, records.within
        self.exposure = float(count @ _difference(after, entry))
        self.exact = float(count[exact].sum())
        self.constant = self.exact * np.log(shape) + float(count[exact] @ time[exact])
        self.counts = count[within]
        self.log_widths = time[within] + np.log(-np.expm1(after[within] - time[within]))
        self.guess = np.log((self.exact + self.counts.sum()) / max(self.exposure, 1e-300))

    def value(self, theta: float) -> float:
        logs = np.minimum(theta + self.log_widths, 700)
        within = np.where(logs < -30, logs, np.log(-np.expm1(-np.exp(logs))))
        exposed = np.exp(min(theta, 700)) * self.exposure
        return float(self.constant + self.exact * theta - exposed + self.counts @ within)

    def _slope(self, theta: float) -> float:
        hazards = np.exp(np.clip(theta + self.log_widths, -700, 6))
        within = self.counts @ (hazards / np.expm1(hazards))
        return float(self.exact - np.exp(min(theta, 700)) * self.exposure + within)

    @cached_property
    def best(self) -> float:
        if not self.counts.size or self._slope(self.guess) >= 0:
            return float(self.guess)
        return float(scipy.optimize.brentq(self._slope, -700, self.guess, xtol=1e-12))

    @cached_property
    def greatest(self) -> float:
        return self.value(self.best)

    def ends(self, floor: float) -> list[float]:
        """The two θ at which it has fallen to this."""
        if self.greatest <= floor:
            return [self.best] * 2
        return [
            scipy.optimize.brentq(lambda theta: self.value(theta) - floor, self.best, end)
            if self.value(end) < floor
            else end
            for end in (self.best - 60, self.best + 60)
        ]


def _difference(greater: Array, lesser: Array) -> Array:
    """exp(greater) − exp(lesser), without losing the digits of a small difference."""
    return np.exp(greater) * -np.expm1(np.nan_to_num(lesser - greater, nan=0.0))


def weibull_of(records: FieldRecords) -> WeibullFit | None:
    """The likeliest Weibull with its 95 % profile intervals, or None if no shape is best."""

    def profile(log_shape: float) -> float:
        return _AtShape(records, np.exp(log_shape)).greatest

    scanned = np.log(np.geomspace(*SHAPES, 41))
    values = np.nan_to_num([profile(each) for each in scanned], nan=-np.inf)
    top = int(np.argmax(values))
    if values[top] - values[[0, -1, max(top - 1, 0), min(top + 1, 40)]].max() < 1e-6:
        return None
    low, high = scanned[top - 1], scanned[top + 1]
    best = float(scipy.optimize.fminbound(lambda x: -profile(x), low, high, xtol=1e-9))
    floor = profile(best) - DROP
    shapes = [
        np.exp(
            end
            if profile(end) > floor
            else scipy.optimize.brentq(lambda x: profile(x) - floor, end, best)
        )
        for end in scanned[[0, -1]]
    ]
    shape, longest, grid = (
        float(np.exp(best)),
        np.log(records.time.max()),
        np.geomspace(shapes[0], shapes[1], 41),
    )
    log_scales = longest - np.array([_AtShape(records, each).ends(floor) for each in grid]).T / grid
    log_scale = longest - _AtShape(records, shape).best / shape
    misfit = _misfit(records, shape, log_scale)
    return weibull_fit(shape, log_scale, grid, log_scales, misfit, longest)


def _misfit(records: FieldRecords, shape: float, log_scale: float) -> tuple[float, bool]:
    """The worst ratio of failures seen to those expected, and whether the fit is poor.

    Ages are cut in two at each of up to 40 places, and each part's failures are set against the
    fit's cumulative hazard of the units then watched. A failure in an interval is spread over it as
    the fit would. It is poor if a part is off by both 25 % and 3.5 standard errors (our choice).
    """

    def hazard(age: Array) -> Array:
        return np.exp(np.minimum(shape * (np.log(age) - log_scale), 600))

    entry, after, time = (hazard(each) for each in (records.entry, records.after, records.time))
    ages = np.unique(records.time[records.failed])
    cuts = np.append(ages[np.unique(np.linspace(0, len(ages) - 1, 40).astype(int))], np.inf)
    width, seen, expected = np.maximum(time - after, 1e-300), [], []
    for age, cut in zip(cuts, hazard(cuts), strict=True):
        into = np.clip(cut - after, 0, width) * records.within
        share = np.expm1(-into) / np.expm1(-width)
        # The hazard that it is expected to have borne within its interval, up to the cut.
        borne = np.where(
            width < 1e-6, into * (1 - share / 2), share - into / np.expm1(np.minimum(width, 600))
        )
        seen.append(records.count @ (share + records.exact * (records.time <= age)))
        expected.append(records.count @ (np.clip(cut, entry, after) - entry + borne))
    found, fitted = (np.r_[x[:-1], x[-1] - np.array(x[:-1])] for x in (seen, expected))
    judged = np.maximum(found, fitted) >= min(_LEAST_JUDGED, seen[-1] / 2)
    found, fitted = np.maximum(found[judged], 0.5), np.maximum(fitted[judged], 0.5)
    gaps = np.abs(np.log(found / fitted))
    # A Poisson count's root has a deviation of a half.
    errors = 2 * np.abs(np.sqrt(found) - np.sqrt(fitted))
    poor = np.any((gaps > np.log(POOR_RATIO)) & (errors > 3.5))
    return float(np.exp(gaps.max(initial=0))), bool(poor)


def failing_share(records: FieldRecords, weibull: WeibullFit) -> float | None:
    """The share p of units that can ever fail, if that explains the records far better.

    The likeliest S(t) = 1 − p + p·exp(−(t/η)ᵏ) is set against the plain Weibull by their likelihood
    ratio (the mixture cure model; tested against lifelines). Very many records favour it for any
    slight bend, so nine in ten of that share must also have failed by the greatest age, or the two
    cumulative hazards differ by 25 % at an age past the median failure's.
    """
    count, failed = records.count, records.failed
    if failed.all() or count[failed].sum() < _LEAST_JUDGED or not weibull["scale"]:
        return None
    logs, exact, within = records.logs, records.exact, records.within

    def log_survivals(guess: Array, at: Array) -> tuple[Array, Array]:
        hazards = np.exp(np.minimum(np.exp(guess[0]) * (at - guess[1]), 600))
        return hazards, np.logaddexp(
            -np.logaddexp(0, guess[2]), -np.logaddexp(0, -guess[2]) - hazards
        )

    def deviance(guess: Array) -> float:
        (_, after, time), (entered, _, left) = log_survivals(guess, logs)
        terms = np.where(failed, -np.logaddexp(0, -guess[2]) - after, left) - entered
        terms[exact] += guess[0] + np.exp(guess[0]) * (logs[2, exact] - guess[1])
        terms[within] += np.log(-np.expm1(after[within] - time[within]))
        return float(np.nan_to_num(-2 * count @ terms, nan=np.inf))

    plain = np.array([np.log(weibull["shape"]), np.log(weibull["scale"] / records.time.max()), 700])
    order = np.argsort(logs[2, failed])
    ranks = np.cumsum(count[failed][order])
    median = logs[2, failed][order][np.searchsorted(ranks, ranks[-1] / 2)]
    start = [plain[0] + 0.3, median, np.log(ranks[-1] / count[~failed].sum())]
    simplex = np.vstack([start, start + 0.3 * np.eye(3)])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-3, "maxfev": 300}
    found = scipy.optimize.minimize(deviance, start, method="Nelder-Mead", options=options)
    ages = np.linspace(median, 0, 20)
    gaps = np.log(log_survivals(found.x, ages)[1] / log_survivals(plain, ages)[1])
    matters = np.abs(gaps).max() > np.log(POOR_RATIO) or log_survivals(found.x, 0.0)[0] > np.log(10)
    if matters and deviance(plain) - found.fun > _SIGNIFICANT:
        return float(expit(found.x[2]))
    return None
