"""Failure, survival, density and hazard by month, with their bands, from sums over lives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.estimation.automatic import SMALLEST_BOUND
from wellmargin.lifetime.tallies import CURVES, LifeTally, Ratio
from wellmargin.reliability.intervals import Z, binomial_interval

# With fewer effective failures than this, weights that were not drawn may matter.
RESOLVED = 30
# −ln 0.025: the most failures to expect where none was seen.
_UNSEEN = 3.69
_MOST_FAILURES = 1e8


class Band(NamedTuple):
    value: Array
    low: Array
    high: Array


def effective_count(total: Array, squares: Array) -> Array:
    """How many equal lives some weighted ones are worth: (Σw)²/Σw² (Kish; recalled).

    Args:
        total: Σw.
        squares: Σw².

    By hand, for two lives that weigh 1 and 3: 16/10.

    >>> float(effective_count(4.0, 10.0))
    1.6
    """
    return total / np.maximum(squares, 1e-300) * total * (squares > 0)


def variance_of(ratio: Ratio) -> Array:
    """Of p = Σw·x/Σw·y: Σw²·(x − p·y)²/(Σw·y)², to first order (derived).

    By hand, for one failure in four lives of equal weight: 1/4 × 3/4 ÷ 4.

    >>> float(variance_of(Ratio(1.0, 4.0, 1.0, 1.0, 4.0)))
    0.046875
    """
    share = ratio.top / ratio.bottom
    spread = ratio.top_squares - 2 * share * ratio.cross + share**2 * ratio.bottom_squares
    return np.maximum(spread, 0) / ratio.bottom / ratio.bottom


def _proportion(ratio: Ratio) -> Band:
    """A weighted share p with its 95 % band, which is the exact binomial one for equal weights.

    The band is that of p·(1 − p)/V lives, for the variance V (Korn and Graubard; recalled). Near
    one, no more lives are claimed than the effective size.

    By hand, one of two lives that each weigh 3 is 1 in 2, with the band 1 − √0.975 to √0.975.

    >>> np.round(_proportion(Ratio(3.0, 6.0, 9.0, 9.0, 18.0)), 4).tolist()
    [0.5, 0.0126, 0.9874]
    """
    share = np.clip(ratio.top / ratio.bottom, 0, 1)
    effective = effective_count(ratio.bottom, ratio.bottom_squares)
    size = np.fmin(share * (1 - share) / variance_of(ratio), _MOST_FAILURES / share)
    size = np.where((share > 0) & (share < 0.5), size, np.fmin(size * (share % 1 > 0), effective))
    size = np.where(size > 0, size, effective)
    return Band(share, *binomial_interval(share * size, size))


def _unseen_weights(tally: LifeTally) -> Array:
    """By month, the most that a failure which was not drawn is taken to weigh.

    To fail by a month is to fail by every later one. So it is the greatest weight among those who
    have failed by the first month, from that one on, in which enough have.
    """
    resolved = np.flatnonzero(effective_count(*tally.reached) >= RESOLVED)
    later = np.searchsorted(resolved, np.arange(tally.reached.shape[1]))
    return tally.heaviest[np.append(resolved, -1)[later]]


def _searched_bounds(tally: LifeTally, rough: Sequence[tuple[int, float]]) -> Array:
    """Until any life has failed, a hundred times the first-order figure of a later month."""
    bounds = np.ones(tally.reached.shape[1])
    for month, probability in rough:
        if not tally.reached[0, month - 1]:
            bounds[:month] = np.minimum(bounds[:month], max(100 * probability, SMALLEST_BOUND))
    return bounds


def life_curve(
    tally: LifeTally, checked: Array, rough: Sequence[tuple[int, float]], *, weighted: bool
) -> dict[str, Array]:
    """By `month`: `failure`, `survival`, `density` and `hazard`, each also `_low` and `_high`.

    Failure is the share of all weight that has failed by the month's end, and density the share
    that fails within it. Hazard is that month's share of the weight left at its start (derived).

    Args:
        tally: The lives.
        checked: By month, whether a failure is possible in it.
        rough: Months with the first-order probability of failure by then.
        weighted: Whether the lives' weights differ. Where few have then failed, the band also
            allows for 3.69 more of the greatest weight (after Fay and Feuer; recalled).
    """
    unseen, bounds, bands = _unseen_weights(tally), _searched_bounds(tally, rough), {}
    for name in CURVES:
        ratio = tally.ratio(name)
        value, low, high = _proportion(ratio)
        if weighted:
            wide = (ratio.top + Z * np.sqrt(ratio.top_squares) + _UNSEEN * unseen) / ratio.bottom
            few = effective_count(ratio.top, ratio.top_squares) < RESOLVED
            high = np.where(few, np.clip(wide, high * (value > 0), 1), high)
        if name == "failure":
            high = np.minimum.accumulate(high[::-1])[::-1]
        possible = np.logical_or.accumulate(checked) if name == "failure" else checked
        bands[name] = Band(value, low, np.clip(high, SMALLEST_BOUND, bounds) * possible)
    failure, low, high = bands["failure"]
    bands = {
        "failure": bands.pop("failure"),
        "survival": Band(1 - failure, 1 - high, 1 - low),
        **bands,
    }
    curve = {"month": np.arange(1, len(checked) + 1)}
    for name, columns in bands.items():
        curve |= dict(zip((name, f"{name}_low", f"{name}_high"), columns, strict=True))
    return curve
