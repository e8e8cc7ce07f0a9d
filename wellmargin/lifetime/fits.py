"""Weibull and Nelson fits of censored failure times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.special import digamma, gammaincinv, gammaln, lambertw

from wellmargin.arrays import Array, finite
from wellmargin.diagnostics import Diagnostic, warning
from wellmargin.lifetime.documents import Fits, NelsonFit, WeibullFit
from wellmargin.reliability.intervals import Z

# The drop in log-likelihood at the ends of a 95 % interval.
DROP = Z**2 / 2
SHAPES = (1e-3, 1e4)
POOR_RATIO = 1.25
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
    """The sum of 1/n as n falls by one for each failure: ψ(n + 1) − ψ(n − d + 1) (derived).

    Args:
        at_risk: n, before the first of them.
        failures: d, up to n. It may be fractional.

    By hand: 1/10 + 1/9.

    >>> round(float(_harmonic(10.0, 2.0)), 4)
    0.2111
    """
    # For very many survivors the difference of digammas would lose its digits.
    large = np.log1p(failures / (at_risk - failures + 0.5))
    exact = digamma(at_risk + 1) - digamma(at_risk - failures + 1)
    return np.where(at_risk - failures > 1e4, large, exact)


def hazard_bound(failures: float, exposure: float) -> float | None:
    """The top of the exact 95 % interval for a Poisson rate: χ²(0.975, 2r + 2)/(2T) (derived).

    Args:
        failures: r.
        exposure: T, the months watched in all. Without any there is no bound.

    By hand, for no failure in ten lives of 100 months: −ln(0.025)/1,000.

    >>> round(hazard_bound(0, 1_000), 6)
    0.003689
    """
    return float(gammaincinv(failures + 1, 0.975)) / exposure if exposure else None


def too_few(failures: float, times: int, least_failures: int) -> list[Diagnostic]:
    """A warning, if there are too few failures for a fit or all are at one time."""
    return [
        warning(
            "no_fit",
            f"{failures:.0f} failure(s) at {times} time(s) are too few for a lifetime fit; "
            "hazard_bound limits the mean hazard over the time observed.",
        )
    ] * bool(failures < least_failures or times < 2)


def fit(records: Records, least_failures: int) -> tuple[Fits, list[Diagnostic]]:
    """Weibull and Nelson fits of ages in months, a bound on the mean hazard, and warnings."""
    failures = records.failed.sum()
    bound = hazard_bound(failures, float((records.failed + records.censored) @ records.times))
    fits: Fits = {"weibull": None, "nelson": None, "hazard_bound": bound}
    if lacking := too_few(failures, int(np.count_nonzero(records.failed)), least_failures):
        return fits, lacking
    fits["nelson"] = _nelson(records)
    fits["weibull"] = weibull = _weibull(records)
    if weibull is None:
        return fits, [
            warning("no_fit", "The failure times are too close together for a Weibull fit.")
        ]
    return fits, doubts_of(weibull, failures, records.times[-1])


def doubts_of(weibull: WeibullFit, failures: float, longest: float) -> list[Diagnostic]:
    """Warnings about a fit of so many failures, among ages up to `longest`."""
    warnings = []
    if weibull["poor_fit"]:
        warnings.append(
            warning(
                "poor_fit",
                "The Weibull fit is poor: at some time its cumulative hazard is off by a factor of "
                f"{weibull['worst_ratio'] or np.inf:.3g}. Use the observed curve, not the fit.",
            )
        )
    if weibull["extrapolated"]:
        warnings.append(
            warning(
                "fit_extrapolated",
                "The Weibull scale and mean time to failure are extrapolated beyond the "
                f"{longest:g} months observed.",
            )
        )
    if failures < 20:
        warnings.append(
            warning(
                "few_failures",
                f"With only {failures:.0f} failures, read the intervals, not the estimates.",
            )
        )
    return warnings


def weibull_fit(
    shape: float,
    log_scale: float,
    shapes: Array,
    log_scales: Array,
    misfit: tuple[float, bool],
    log_longest: float,
) -> WeibullFit:
    """`shapes` span their interval, and `log_scales` has both ends of the scale's at each."""
    log_mean, log_means = log_scale + gammaln(1 + 1 / shape), log_scales + gammaln(1 + 1 / shapes)
    return {
        "shape": shape,
        "shape_interval": [finite(shapes[0]), finite(shapes[-1])],
        "scale": finite(np.exp(log_scale)),
        "scale_interval": [finite(np.exp(end)) for end in (log_scales.min(), log_scales.max())],
        "mttf": finite(np.exp(log_mean)),
        "mttf_interval": [finite(np.exp(end)) for end in (log_means.min(), log_means.max())],
        "worst_ratio": finite(misfit[0]),
        "poor_fit": misfit[1],
        "extrapolated": bool(max(log_mean, log_scale) > log_longest),
    }


def _weibull(records: Records) -> WeibullFit | None:
    """The likeliest Weibull distribution, or None if its shape is not from 0.001 to 10,000.

    The shape k solves 1/k + Σ ln t/r = Σ tᵏ·ln t/Σ tᵏ, with the left sum over the r failures and
    the others over all records. The scale is η = (Σ tᵏ/r)^(1/k), and the mean life η·Γ(1 + 1/k).
    Intervals end where the profile log-likelihood has dropped by 1.92, which is rough for few
    failures (derived; tested against SciPy). All is worked in logarithms of time.

    Args:
        records: Times t in months, which are taken as exact. At least two have failures.

    By hand, failures at 1 and e give (k/2)·tanh(k/2) = 1, so k = 2 × 1.1997, and η = 6.008^(1/k).

    >>> with np.errstate(divide="ignore"):
    ...     found = _weibull(Records(np.array([1.0, np.e]), np.ones(2), np.zeros(2)))
    >>> round(found["shape"], 3), round(found["scale"], 3)
    (2.399, 2.111)
    """
    longest, failures = records.times[-1], records.failed.sum()
    logs, counts = np.log(records.times) - np.log(longest), records.failed + records.censored
    failed_logs = float(records.failed @ logs)

    def log_exposure(shape: float) -> float:
        # The longest record has a logarithm of zero, so the sum cannot underflow.
        return float(np.log(counts @ np.exp(shape * logs)))

    def score(shape: float) -> float:
        weights = counts * np.exp(shape * logs)
        return float(1 / shape + failed_logs / failures - weights @ logs / weights.sum())

    def profile(shape: float) -> float:
        return float(failures * (np.log(shape) - log_exposure(shape)) + shape * failed_logs)

    if score(SHAPES[1]) > 0 or score(SHAPES[0]) < 0:
        return None
    shape = float(scipy.optimize.brentq(score, *SHAPES, xtol=1e-13))
    floor = profile(shape) - DROP
    shapes = [
        end
        if profile(end) > floor
        else float(scipy.optimize.brentq(lambda k: profile(k) - floor, end, shape))
        for end in SHAPES
    ]
    grid = np.geomspace(shapes[0], shapes[1], 101)
    slack = np.maximum([profile(each) - floor for each in grid], 1e-12) / failures
    # For each shape, the log rates at which the likelihood has used up its slack.
    exact = [-1 - slack - lambertw(-np.exp(-1 - slack), branch).real for branch in (0, -1)]
    shifts = np.where(slack < 1e-6, np.sqrt(2 * slack) * [[-1], [1]], exact)
    exposures = np.array([log_exposure(each) for each in grid])
    log_scales = np.log(longest) + (exposures - np.log(failures) - shifts) / grid
    log_scale = np.log(longest) + (log_exposure(shape) - np.log(failures)) / shape
    misfit = _misfit(records, shape * (np.log(records.times) - log_scale))
    return weibull_fit(shape, log_scale, grid, log_scales, misfit, np.log(longest))


def _misfit(records: Records, fitted_logs: Array) -> tuple[float, bool]:
    """The worst ratio between observed and fitted cumulative hazard H, and whether the fit is poor.

    It is poor if ln H is off by more than both ln 1.25 and three standard errors, from the fifth
    failure on (our choice). H has the variance Σ d/(n·(n − d + 1)), for d failures of n at risk.

    Args:
        records: What was observed.
        fitted_logs: The fit's ln H at each of their times.

    By hand, two lives that fail in turn end at H = 1/2 + 1, half of a fitted 3. But ln 2 is well
    within 3 × √1.25/1.5.

    >>> records = Records(np.array([1.0, 2.0]), np.ones(2), np.zeros(2))
    >>> with np.errstate(divide="ignore"):
    ...     ratio, poor = _misfit(records, np.log([1, 3]))
    >>> round(ratio, 6), poor
    (2.0, False)
    """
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
    poor = np.any(judged & (gaps > np.maximum(np.log(POOR_RATIO), noise)))
    return float(np.exp(max(gaps[judged].max(), 0))), bool(poor)


def _nelson(records: Records) -> NelsonFit:
    """The Weibull line through a hazard plot: ln H = k·(ln t − ln η), by least squares on ln H.

    H rises by 1/n at each failure, with n then at risk, and each failure is one point (Nelson;
    recalled). It has no intervals.

    Args:
        records: Times t in months. At least two have failures.

    By hand, if two of three lives fail, at 10 and 25, H is 1/3 and then 5/6. Both are t/30.

    >>> found = _nelson(Records(np.array([10.0, 25.0]), np.ones(2), np.array([0.0, 1.0])))
    >>> round(found["shape"], 6), round(found["scale"], 6)
    (1.0, 30.0)
    """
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
