"""Lives are of one kind, and are summed as one, if each guard is unsafe from the same month."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.simulation import Fates, Spared


class Weights(NamedTuple):
    """Summed over the lives of each kind. `kept` are those that passed every test."""

    all: Array
    all_squares: Array
    kept: Array
    kept_squares: Array
    invalid: Array
    leaning: Array
    greatest: Array
    greatest_kept: Array


class Kinds(NamedTuple):
    """A column for each kind. The rows of `sums` and then `greatest` are those of `Weights`."""

    unsafe_from: Array
    sums: Array
    greatest: Array

    @property
    def weights(self) -> Weights:
        every, squares, kept, kept_squares, invalid = self.sums[:5]
        return Weights(every, squares, kept, kept_squares, invalid, self.sums[5:], *self.greatest)


def kinds_of(model: LifeModel, fates: Fates, passed: Array) -> Kinds:
    """`passed` has a row for each test that counts."""
    kept: Array = passed.all(axis=0)
    never = model.request.months + 1
    others = np.flatnonzero((fates.unsafe_from.min(axis=0) < never) | ~kept | fates.invalid)
    w = fates.weights[others]
    k = w * kept[others]
    singly = Kinds(
        _until_certain(model, fates.unsafe_from.take(others, axis=1)),
        np.vstack([w, w * w, k, k * k, k * fates.invalid[others], k * fates.shared[:, others]]),
        np.array([w, k]),
    )
    spared = Spared.among(fates.weights, fates.shared, others)
    return merged([kind_of_spared(model, spared), singly], model.request.months)


def kind_of_spared(model: LifeModel, spared: Spared) -> Kinds:
    sums = np.append([spared.weight, spared.squares] * 2 + [0], spared.leaning)
    never = np.full((len(model.guards), 1), model.request.months + 1)
    return Kinds(never, sums[:, None], np.full((2, 1), spared.greatest))


def _until_certain(model: LifeModel, unsafe_from: Array) -> Array:
    """What follows a certain failure makes no difference."""
    never = model.request.months + 1
    ended = np.full(unsafe_from.shape[1], never)
    for use in model.uses:
        is_steady = use.check.events_per_year is None
        if is_steady and model.guards[use.guard].state.case.probability == 1:
            month = np.maximum(unsafe_from[use.guard], use.start + 1)
            ended = np.minimum(ended, np.where(month <= use.end, month, never))
    return np.where(unsafe_from > ended, never, unsafe_from)


def merged(parts: Sequence[Kinds], months: int) -> Kinds:
    """With each kind once."""
    unsafe_from, sums, greatest = map(np.hstack, zip(*parts, strict=True))
    order = np.lexsort(unsafe_from.astype(np.min_scalar_type(months + 1)))
    unsafe_from = unsafe_from.take(order, axis=1)
    firsts = np.flatnonzero(np.append(True, np.diff(unsafe_from).any(axis=0)))
    return Kinds(
        unsafe_from[:, firsts],
        np.add.reduceat(sums.take(order, axis=1), firsts, axis=1),
        np.maximum.reduceat(greatest.take(order, axis=1), firsts, axis=1),
    )
