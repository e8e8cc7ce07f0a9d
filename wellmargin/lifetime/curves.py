"""Failure, survival, density and hazard by month, from weighted counts of failure months."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.intervals import binomial_interval


def effective_size(weights: Array, squares: Array) -> float:
    total = weights.sum()
    return float(total / squares.sum() * total) if squares.sum() > 0 else 0.0


def _proportion(
    part: Array, part_squares: Array, whole: Array, whole_squares: Array
) -> tuple[Array, Array, Array]:
    """A weighted share with its 95 % band, which is the exact binomial one for equal weights."""
    share = np.clip(part / whole, 0, 1)
    variance = (1 - share) ** 2 * part_squares + share**2 * (whole_squares - part_squares)
    size = np.fmin(whole**2 / whole_squares, share * (1 - share) * whole**2 / variance)
    return share, *binomial_interval(share * size, size)


def life_curve(weights: Array, squares: Array) -> dict[str, Array]:
    """Each input has one entry for each month, and a last one for the lives that never failed."""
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
