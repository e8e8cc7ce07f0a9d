"""Failure, survival, density and hazard by month, from weighted counts of failure months."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.intervals import binomial_interval


def effective_size(weights: Array, squares: Array) -> float:
    """How many equal lives some weighted ones are worth: (Σw)²/Σw² (Kish; recalled).

    Args:
        weights: Sums of the lives' weights w, in any groups.
        squares: The sums of w² in those groups.

    By hand, for two lives that weigh 1 and 3: 16/10.

    >>> effective_size(np.array([1.0, 3.0]), np.array([1.0, 9.0]))
    1.6
    """
    total = weights.sum()
    return float(total / squares.sum() * total) if squares.sum() > 0 else 0.0


def _proportion(
    part: Array, part_squares: Array, whole: Array, whole_squares: Array
) -> tuple[Array, Array, Array]:
    """A weighted share p with its 95 % band, which is the exact binomial one for equal weights.

    The band is that of n lives, where n is the lesser of the effective size and p·(1 − p)/V. V is
    the variance of a ratio, ((1 − p)²·Σw² within the part + p²·Σw² outside it)/(Σw)² (derived).

    Args:
        part: Σw over the lives that count.
        part_squares: Their Σw².
        whole: Σw over all the lives, the part among them.
        whole_squares: Their Σw².

    By hand, one of two lives that each weigh 3 is 1 in 2, with the band 1 − √0.975 to √0.975.

    >>> np.round(_proportion(3.0, 9.0, 6.0, 18.0), 4).tolist()
    [0.5, 0.0126, 0.9874]
    """
    share = np.clip(part / whole, 0, 1)
    variance = (1 - share) ** 2 * part_squares + share**2 * (whole_squares - part_squares)
    size = np.fmin(whole**2 / whole_squares, share * (1 - share) * whole**2 / variance)
    return share, *binomial_interval(share * size, size)


def life_curve(weights: Array, squares: Array) -> dict[str, Array]:
    """By `month`: `failure`, `survival`, `density` and `hazard`, each also `_low` and `_high`.

    Failure is the share of all weight that has failed by the month's end, and density the share
    that fails within it. Hazard is that month's share of the weight left at its start (derived).

    Args:
        weights: Σw of the lives that fail in each month, and last of those that never do.
        squares: Σw² of the same.

    By hand, if one and then three of ten lives fail, the hazards are 1/10 and 3/9.

    >>> curve = life_curve(np.array([1.0, 3.0, 6.0]), np.array([1.0, 3.0, 6.0]))
    >>> curve["failure"].round(3).tolist(), curve["hazard"].round(3).tolist()
    ([0.1, 0.4], [0.1, 0.333])
    """
    now = weights[:-1], squares[:-1]
    so_far = np.cumsum(now[0]), np.cumsum(now[1])
    at_risk = (np.cumsum(each[::-1])[:0:-1] for each in (weights, squares))
    everyone = weights.sum(), squares.sum()
    failure, low, high = _proportion(*so_far, *everyone)
    bands = {
        "failure": (failure, low, high),
        "survival": (1 - failure, 1 - high, 1 - low),
        "density": _proportion(*now, *everyone),
        "hazard": _proportion(*now, *at_risk),
    }
    curve = {"month": np.arange(1, len(weights))}
    for name, columns in bands.items():
        curve |= dict(zip((name, f"{name}_low", f"{name}_high"), columns, strict=True))
    return curve
