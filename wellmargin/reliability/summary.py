"""Moments and histograms that merge across chunks, so that no sample is kept."""

import math
from typing import NamedTuple, TypedDict

import numpy as np

from wellmargin.arrays import Array

PERCENTILES = (1, 5, 10, 50, 90, 95, 99)
_BINS = 1024
_SHOWN_BINS = 64
_FRAME_SAMPLES = 8_000
# For each chunk. With this many, a percentile's sampling error is already under a bin's width.
_MOST_BINNED = 400_000


class Frame(TypedDict):
    """Where the bins start and how wide each is, with the pilot's median and `PERCENTILES`."""

    low: float
    width: float
    centre: float
    percentiles: list[float] | None


class Sums(NamedTuple):
    """About a frame's centre. A chunk stores them as a list, in this order."""

    samples: int
    total: float
    squares: float
    bins: list[int]


def frame_of(pilot: Array) -> Frame:
    """Bins that every chunk will share, from a pilot sample."""
    values = np.sort(pilot[np.isfinite(pilot)][:_FRAME_SAMPLES])
    if not values.size:
        return {"low": 0.0, "width": 0.0, "centre": 0.0, "percentiles": None}
    ranks = np.array([0.1, 99.9, *PERCENTILES]) / 100 * (len(values) - 1)
    low, high, *percentiles = np.interp(ranks, np.arange(len(values)), values).tolist()
    margin = 0.4 * (high - low)
    width = (high - low + 2 * margin) / _BINS if high - low > 1e-12 * abs(high) else 0.0
    return {
        "low": low - margin,
        "width": width,
        "centre": percentiles[3],
        "percentiles": percentiles,
    }


class Accumulator:
    """Sums about the frame's centre, which keeps the variance free of cancellation."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.count, self.total, self.squares = 0, 0.0, 0.0
        # The first and last bin hold what falls outside the frame.
        self.bins = np.zeros(_BINS + 2, dtype=np.int64)

    def add(self, values: Array) -> None:
        frame = self.frame
        shifted = values - frame["centre"]
        squares = float(shifted @ shifted)
        if not math.isfinite(squares):
            shifted = shifted[np.abs(shifted) < 1e150]
            squares = float(shifted @ shifted)
        binning = self.is_binning
        self.add_sums(shifted.size, float(shifted.sum()), squares)
        if binning:
            shifted *= 1 / frame["width"]
            shifted += (frame["centre"] - frame["low"]) / frame["width"] + 1
            positions = shifted.clip(0, _BINS + 1, out=shifted).astype(np.intp)
            self.bins += np.bincount(positions, minlength=_BINS + 2)

    @property
    def is_binning(self) -> bool:
        """Whether it still needs the values themselves, and not only their sums."""
        return bool(self.frame["width"]) and self.count < _MOST_BINNED

    def add_sums(self, count: int, total: float, squares: float) -> None:
        self.count += count
        self.total += total
        self.squares += squares

    def state(self) -> Sums:
        return Sums(self.count, self.total, self.squares, self.bins.tolist())

    def merge(self, other: Sums) -> None:
        self.add_sums(other.samples, other.total, other.squares)
        self.bins += other.bins

    def moments(self) -> tuple[float, float]:
        """The mean and the sample's standard deviation, in the values' unit; NaN with no values.

        c + S/n and √((Q − S²/n)/(n − 1)), where S and Q are the sums of x − c and of its square
        (derived).

        By hand, 1, 2 and 6 have the mean 3 and the variance (4 + 1 + 9)/2.

        >>> values = np.array([1.0, 2.0, 6.0])
        >>> sums = Accumulator(frame_of(values))
        >>> sums.add(values)
        >>> [round(each, 3) for each in sums.moments()]
        [3.0, 2.646]
        """
        if not self.count:
            return math.nan, math.nan
        offset = self.total / self.count
        variance = max(self.squares - self.total * offset, 0) / max(self.count - 1, 1)
        return self.frame["centre"] + offset, math.sqrt(variance)

    def _edges(self) -> Array:
        return self.frame["low"] + self.frame["width"] * np.arange(_BINS + 1)

    def percentiles(self) -> list[float]:
        pilot = self.frame["percentiles"] or [math.nan] * len(PERCENTILES)
        # A very long tail crowds the bulk into a few bins, and the pilot then resolves it better.
        if not self.count or not 0 < 40 * self.frame["width"] < pilot[3] - pilot[2]:
            return list(pilot)
        below = np.cumsum(self.bins[:-1]) / self.bins.sum()
        return list(np.interp(np.array(PERCENTILES) / 100, below, self._edges()))

    def histogram(self) -> tuple[Array, Array] | None:
        """Edges and probability densities, or None for a value that does not vary."""
        if not self.frame["width"] or not self.count:
            return None
        group = _BINS // _SHOWN_BINS
        counts = self.bins[1:-1].reshape(_SHOWN_BINS, group).sum(axis=1)
        return self._edges()[::group], counts / (self.bins.sum() * group * self.frame["width"])
