"""95 % confidence intervals, and the reliability index."""

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from wellmargin.arrays import Array

Z = float(ndtri(0.975))


def binomial_interval(failures: Array, samples: Array) -> tuple[Array, Array]:
    """The ends of the exact 95 % interval for a probability, from a count of failures.

    The lower end is the p at which k or more failures in n have a chance of 2.5 %, and the upper
    that at which k or fewer do (Clopper and Pearson; derived). It is conservative. With no failure,
    the upper end is a bound of about 3.7/n.

    Args:
        failures: k, from 0 to n. It may be fractional, for weighted samples.
        samples: n, which are independent.

    By hand, for 1 in 2: 1 − (1 − p)² = 0.025 gives 1 − √0.975, and 1 − p² = 0.025 gives √0.975.

    >>> [round(float(end), 4) for end in binomial_interval(1, 2)]
    [0.0126, 0.9874]
    """
    survivors = samples - failures
    low = betaincinv(np.maximum(failures, 1e-300), survivors + 1, 0.025)
    high = betaincinv(failures + 1, np.maximum(survivors, 1e-300), 0.975)
    return np.where(failures > 0, low, 0.0), np.where(survivors > 0, high, 1.0)


def student(count: int) -> float:
    """The 95 % multiplier for the standard error of a mean: Student's t at 0.975 (checked).

    Args:
        count: n, the values in the mean, which leave n − 1 degrees of freedom and at least one.

    Tables give 2.228 for ten degrees of freedom.

    >>> round(student(11), 3)
    2.228
    """
    return float(stdtrit(max(count - 1, 1), 0.975))


def relative_interval(estimate: float, cov: float, count: int) -> tuple[float, float]:
    """The ends of a 95 % interval for a mean of weights: p/f and p·f, with f = exp(t·δ).

    It is symmetric in the logarithm, since such a mean errs further upward than downward (our
    choice). It holds for a small δ, and while no single weight dominates. It ends at 1.

    Args:
        estimate: p, from 0 to 1.
        cov: δ, its standard error over itself.
        count: The independent trials, which set Student's t.

    By hand, for δ = 0.1 from 11 trials: f = exp(0.2228) = 1.250.

    >>> [round(end, 5) for end in relative_interval(0.01, 0.1, 11)]
    [0.008, 0.0125]
    """
    factor = float(np.exp(min(student(count) * cov, 50)))
    return estimate / factor, min(estimate * factor, 1.0)


def reliability_index(probability: float | None) -> float | None:
    """β = −Φ⁻¹(P_f), in standard deviations; negative once failure is likelier than not (checked).

    Args:
        probability: P_f. For 0, 1 or None there is no index, and the answer is None.

    Normal tables give 3.090 for a tail of 0.001.

    >>> round(reliability_index(1e-3), 3)
    3.09
    """
    return -float(ndtri(probability)) + 0.0 if probability and probability < 1 else None
