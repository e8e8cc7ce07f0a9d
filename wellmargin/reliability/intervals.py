"""95 % confidence intervals, and the reliability index."""

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from wellmargin.arrays import Array

Z = float(ndtri(0.975))


def binomial_interval(failures: Array, samples: Array) -> tuple[Array, Array]:
    """Clopper-Pearson. With no failure, the upper end is a bound of about 3.7 / samples."""
    survivors = samples - failures
    low = betaincinv(np.maximum(failures, 1e-300), survivors + 1, 0.025)
    high = betaincinv(failures + 1, np.maximum(survivors, 1e-300), 0.975)
    return np.where(failures > 0, low, 0.0), np.where(survivors > 0, high, 1.0)


def student(count: int) -> float:
    """The 95 % multiplier for the standard error of the mean of `count` values."""
    return float(stdtrit(max(count - 1, 1), 0.975))


def relative_interval(estimate: float, cov: float, count: int) -> tuple[float, float]:
    """Symmetric in the logarithm, since a mean of weights errs further upward than downward."""
    factor = float(np.exp(min(student(count) * cov, 50)))
    return estimate / factor, min(estimate * factor, 1.0)


def reliability_index(probability: float | None) -> float | None:
    return -float(ndtri(probability)) + 0.0 if probability and probability < 1 else None
