"""Weibull and Nelson fits of censored failure times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.special import digamma, gammaincinv, gammaln, lambertw, logsumexp

from wellmargin.arrays import Array, finite
from wellmargin.lifetime.documents import Fits, NelsonFit, WeibullFit
from wellmargin.reliability.intervals import Z

# The drop in log-likelihood at the ends of a 95 % interval.
_DROP = Z**2 / 2
_SHAPES = (1e-3, 1e4)
_RANKS_PER_TIME = 4_000
_PLOTTED = 200


@dataclass(frozen=True)
class Records:
    """At each distinct time, in rising order, how many failed and how many left unfailed."""

    times: Array
    failed: Array
    censored: Array

    @classmethod
    def of(cls, times: Array, failed: Array, censored: Array) -> "Records":
        seen = failed + censored > 0
        distinct, index = np.unique(times[seen], return_inverse=True)
        return cls(distinct, np.bincount(index, failed[seen]), np.bincount(index, censored[seen]))

    @cached_property
    def at_risk(self) -> Array:
        return np.cumsum((self.failed + self.censored)[::-1])[::-1]

    @cached_property
    def hazard_steps(self) -> Array:
        """The rise of Nelson's cumulative hazard at each time, with tied failures ranked singly."""
        return _harmonic(self.at_risk, self.failed)


def _harmonic(at_risk: Array, failures: Array) -> Array:
    """The sum of 1/n as n falls by one for each failure."""
    # For very many survivors the difference of digammas would lose its digits.
    large = np.log1p(failures / (at_risk - failures + 0.5))
    exact = digamma(at_risk + 1) - digamma(at_risk - failures + 1)
    return np.where(at_risk - failures > 1e4, large, exact)


def fit(records: Records, least_failures: int) -> tuple[Fits, list[str]]:
    failures = records.failed.sum()
    exposure = float((records.failed + records.censored) @ records.times)
    fits: Fits = {
        "weibull": None,
        "nelson": None,
        "hazard_bound": float(gammaincinv(failures + 1, 0.975)) / exposure,
    }
    if failures < least_failures or np.count_nonzero(records.failed) < 2:
        return fits, [
            f"{failures:.0f} failure(s) at {np.count_nonzero(records.failed)} time(s) are too few "
            "for a lifetime fit; hazard_bound limits the mean hazard over the time observed."
        ]
    fits["nelson"] = _nelson(records)
    fits["weibull"] = weibull = _weibull(records)
    if weibull is None:
        return fits, ["The failure times are too close together for a Weibull fit."]
    warnings = []
    if weibull["poor_fit"]:
        warnings.append(
            "The Weibull fit is poor: at some time its cumulative hazard is off by a factor of "
            f"{weibull['worst_ratio'] or np.inf:.3g}. Use the observed curve, not the fit."
        )
    if weibull["extrapolated"]:
        warnings.append(
            "The Weibull scale and mean time to failure are extrapolated beyond the "
            f"{records.times[-1]:g} months observed."
        )
    if failures < 20:
        warnings.append(
            f"With only {failures:.0f} failures, read the intervals, not the estimates."
        )
    return fits, warnings


def _weibull(records: Records) -> WeibullFit | None:
    """Maximum likelihood with likelihood-ratio intervals, all in logarithms of time."""
    longest, failures = records.times[-1], records.failed.sum()
    logs, counts = np.log(records.times) - np.log(longest), records.failed + records.censored
    failed_logs = float(records.failed @ logs)

    def log_exposure(shape: float) -> float:
        return float(logsumexp(shape * logs, b=counts))

    def score(shape: float) -> float:
        weights = counts * np.exp(shape * logs)
        return float(1 / shape + failed_logs / failures - weights @ logs / weights.sum())

    def profile(shape: float) -> float:
        return float(failures * (np.log(shape) - log_exposure(shape)) + shape * failed_logs)

    if score(_SHAPES[1]) > 0 or score(_SHAPES[0]) < 0:
        return None
    shape = float(scipy.optimize.brentq(score, *_SHAPES, xtol=1e-13))
    floor = profile(shape) - _DROP
    shapes = [
        end
        if profile(end) > floor
        else float(scipy.optimize.brentq(lambda k: profile(k) - floor, end, shape))
        for end in _SHAPES
    ]
    grid = np.geomspace(shapes[0], shapes[1], 101)
    slack = np.maximum([profile(each) - floor for each in grid], 1e-12) / failures
    # For each shape, the log rates at which the likelihood has used up its slack.
    exact = [-1 - slack - lambertw(-np.exp(-1 - slack), branch).real for branch in (0, -1)]
    shifts = np.where(slack < 1e-6, np.sqrt(2 * slack) * [[-1], [1]], exact)
    exposures = np.array([log_exposure(each) for each in grid])
    log_scales = np.log(longest) + (exposures - np.log(failures) - shifts) / grid
    log_means = log_scales + gammaln(1 + 1 / grid)
    log_scale = np.log(longest) + (log_exposure(shape) - np.log(failures)) / shape
    log_mean = log_scale + gammaln(1 + 1 / shape)
    ratio, poor = _misfit(records, shape * (np.log(records.times) - log_scale))
    return {
        "shape": shape,
        "shape_interval": [finite(end) for end in shapes],
        "scale": finite(np.exp(log_scale)),
        "scale_interval": [finite(np.exp(end)) for end in (log_scales.min(), log_scales.max())],
        "mttf": finite(np.exp(log_mean)),
        "mttf_interval": [finite(np.exp(end)) for end in (log_means.min(), log_means.max())],
        "worst_ratio": finite(ratio),
        "poor_fit": poor,
        "extrapolated": bool(max(log_mean, log_scale) > np.log(longest)),
    }


def _misfit(records: Records, fitted_logs: Array) -> tuple[float, bool]:
    """The worst ratio of observed to fitted cumulative hazard, and whether noise explains it."""
    after = np.cumsum(records.hazard_steps)
    # Tied failures make a step, and a fit that passes through the step is not wrong.
    gaps = np.maximum(
        np.log(after - records.hazard_steps) - fitted_logs, fitted_logs - np.log(after)
    )
    seen = np.cumsum(records.failed)
    judged = (records.failed > 0) & (seen >= min(5, seen[-1]))
    noise = (
        3
        * np.sqrt(
            np.cumsum(records.failed / records.at_risk / (records.at_risk - records.failed + 1))
        )
        / after
    )
    poor = np.any(judged & (gaps > np.maximum(np.log(1.25), noise)))
    return float(np.exp(max(gaps[judged].max(), 0))), bool(poor)


def _nelson(records: Records) -> NelsonFit:
    """Least squares of log cumulative hazard on log time, with one point for each failure."""
    failing = records.failed > 0
    after = np.cumsum(records.hazard_steps)[failing]
    times, counts = records.times[failing], records.failed[failing]
    before, at_risk = after - records.hazard_steps[failing], records.at_risk[failing]
    mean_logs = np.log(after)
    for tied in np.flatnonzero(counts > 1):
        # Past a few thousand ties, evenly spaced ranks stand for all of them.
        taken = int(min(counts[tied], _RANKS_PER_TIME))
        ranks = (np.arange(taken) + 0.5) * counts[tied] / taken + 0.5
        mean_logs[tied] = np.log(before[tied] + _harmonic(at_risk[tied], ranks)).mean()
    x = np.log(times)
    centre, level = np.average(x, weights=counts), np.average(mean_logs, weights=counts)
    shape = float(counts * (x - centre) @ mean_logs / (counts @ (x - centre) ** 2))
    shown = np.unique(np.geomspace(1, len(times), _PLOTTED).round().astype(int)) - 1
    if len(times) <= 2 * _PLOTTED:
        shown = np.arange(len(times))
    return {
        "shape": shape,
        "scale": finite(np.exp(centre - level / shape)),
        "time": times[shown],
        "cumulative_hazard": after[shown],
    }
