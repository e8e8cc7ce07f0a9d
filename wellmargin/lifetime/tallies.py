"""Sums over weighted lives, from which every curve and its band follow.

Whether a load comes is not drawn. Given the months from which a life is unsafe, its chance of
having failed by each month is known exactly, so a rare load costs no more lives than a steady one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.simulation import Fates

CURVES = "failure", "density", "hazard"
_NUMBERS_AT_ONCE = 100_000
# A month's hazard for a load that always acts. It leaves no survivor, and can still be summed.
_CERTAIN = 800.0


class Ratio(NamedTuple):
    """For Σw·x/Σw·y over lives of weight w: those two sums, and Σw²·x², Σw²·x·y and Σw²·y²."""

    top: Array
    bottom: Array
    top_squares: Array
    cross: Array
    bottom_squares: Array


@dataclass
class LifeTally:
    lives: Array
    # For each of `CURVES`, the parts of a `Ratio` by month.
    ratios: Array
    # By month, with no life ruled out: Σw·F and Σw²·F² for the chance F of having failed.
    reached: Array
    # Of the failures that `pf` counts: the weight by check, and that of lives outside physics.
    causes: Array
    invalid: Array
    invalid_lives: Array
    # Of all lives, of those that passed each test, and last of those that survived until now.
    weights: Array
    # Σw² of all lives.
    squares: Array
    # Of those that loads which act every month would have failed by now.
    credited: Array
    # By shared variable, Σw·u·x by month for `failure`, and last Σw·u·y.
    leaning: Array
    # The greatest w·F by month, then the greatest w·x that `pf` counts, and the greatest w.
    heaviest: Array

    def ratio(self, curve: str) -> Ratio:
        return Ratio(*self.ratios[CURVES.index(curve)])

    def plus(self, other: "LifeTally") -> "LifeTally":
        sums = {f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)}
        return LifeTally(**sums | {"heaviest": np.maximum(self.heaviest, other.heaviest)})

    def state(self) -> dict[str, Array]:
        return {f.name: np.asarray(getattr(self, f.name)).tolist() for f in fields(self)}

    @classmethod
    def from_state(cls, state: Mapping[str, Array]) -> "LifeTally":
        return cls(**{name: np.array(values, dtype=float) for name, values in state.items()})


class _Chances(NamedTuple):
    """Kinds of life by months."""

    failed: Array
    # By check: its share of the failures in each month of its phase.
    shares: list[Array]


def _chances(model: LifeModel, unsafe_from: Array) -> _Chances:
    """Load cases come independently of each other. The checks of one load see the same events."""
    months, kinds = np.arange(1, model.request.months + 1), unsafe_from.shape[1]
    log_survival = np.zeros((kinds, len(months)))
    shares: list[Array] = [0.0] * len(model.uses)
    for name in dict.fromkeys(use.check.load_case for use in model.uses):
        exposed: dict[float, Array] = {}
        pulls, own = np.zeros_like(log_survival), {}
        for index, use in enumerate(model.uses):
            if use.check.load_case == name:
                part, rate = np.s_[:, use.start : use.end], use.check.events_per_year
                hazard = _CERTAIN if rate is None else min(rate / 12, _CERTAIN)
                unsafe = months[part[1]] >= unsafe_from[use.guard][:, None]
                exposed.setdefault(hazard, np.zeros(log_survival.shape, bool))[part] |= unsafe
                own[index] = part, unsafe * -np.expm1(-hazard)
                pulls[part] += own[index][1]
                probability = model.guards[use.guard].state.case.probability
        logs = -np.cumsum(sum(hazard * unsafe for hazard, unsafe in exposed.items()), axis=1)
        if probability < 1:
            logs = np.log1p(probability * np.expm1(logs))
        log_survival += logs
        rise = np.minimum(-np.diff(logs, prepend=0), 1) / np.maximum(pulls, 1e-300)
        for index, (part, pull) in own.items():
            shares[index] = pull * rise[part]
    return _Chances(-np.expm1(log_survival), shares)


def _kinds(model: LifeModel, unsafe_from: Array) -> tuple[Array, Array]:
    """The distinct columns, and each life's. What follows a certain failure makes no difference."""
    never = model.request.months + 1
    affected = np.flatnonzero(unsafe_from.min(axis=0) < never)
    firsts, ended = unsafe_from[:, affected], np.full(len(affected), never)
    for use in model.uses:
        if (
            use.check.events_per_year is None
            and model.guards[use.guard].state.case.probability == 1
        ):
            month = np.maximum(firsts[use.guard], use.start + 1)
            ended = np.minimum(ended, np.where(month <= use.end, month, never))
    firsts = np.where(firsts > ended, never, firsts)
    kind = np.zeros(len(affected), int)
    for row in firsts:
        _, example, kind = np.unique(
            kind * (never + 1) + row, return_index=True, return_inverse=True
        )
    of_life = np.zeros(unsafe_from.shape[1], int)
    of_life[affected] = kind + 1
    return np.hstack([np.full((len(firsts), 1), never), firsts[:, example]]), of_life


class _Weights(NamedTuple):
    """Summed over the lives of each kind. `kept` are those that passed every test."""

    all: Array
    all_squares: Array
    greatest: Array
    kept: Array
    kept_squares: Array
    greatest_kept: Array
    invalid: Array
    leaning: Array


def _by_kind(fates: Fates, kind: Array, count: int, passed: Array) -> _Weights:
    # Most lives never fail, and a product sums those far sooner than a count by kind does.
    others, is_first = np.flatnonzero(kind), (kind == 0).astype(float)

    def total(weights: Array) -> Array:
        return np.r_[weights @ is_first, np.bincount(kind[others], weights[others], count)[1:]]

    def three(weights: Array) -> tuple[Array, Array, Array]:
        greatest = np.r_[np.max(weights * is_first), np.zeros(count - 1)]
        np.maximum.at(greatest, kind[others], weights[others])
        return total(weights), total(weights * weights), greatest

    every, kept = three(fates.weights), fates.weights * passed
    leaning = np.reshape([total(kept * u) for u in fates.shared], (-1, count))
    passing = every if passed.all() else three(kept)
    return _Weights(*every, *passing, total(kept * fates.invalid), leaning)


def tally_of(model: LifeModel, fates: Fates, *, conditional: bool) -> LifeTally:
    """If `conditional`, given that the string passed its tests and has survived until now."""
    kinds, kind = _kinds(model, fates.unsafe_from)
    passed = fates.passed if conditional else fates.passed[:0]
    weights = _by_kind(fates, kind, kinds.shape[1], passed.all(axis=0))
    size, now = _NUMBERS_AT_ONCE // model.request.months, model.request.now * conditional
    tally = None
    for part in (np.s_[..., first : first + size] for first in range(0, kinds.shape[1], size)):
        more = _summed(model, kinds[part], _Weights(*(each[part] for each in weights)), now)
        tally = tally.plus(more) if tally else more
    assert tally
    tally.lives, tally.invalid_lives = len(kind), np.count_nonzero(fates.invalid)
    tally.weights = np.r_[fates.weights.sum(), passed @ fates.weights, tally.weights]
    return tally


def _summed(model: LifeModel, kinds: Array, weights: _Weights, now: int) -> LifeTally:
    failed, shares = _chances(model, kinds)
    end, kept, squares = model.request.end, weights.kept, weights.kept_squares
    already = failed[:, now - 1 : now] if now else np.zeros((len(failed), 1))
    since = np.maximum(failed - already, 0)
    within, alive = np.diff(since, prepend=0), np.broadcast_to(1 - already, since.shape)
    at_risk = 1 - np.maximum(np.hstack([already, failed[:, :-1]]), already)
    ratios = [
        (kept @ x, kept @ y, squares @ (x * x), squares @ (x * y), squares @ (y * y))
        for x, y in ((since, alive), (within, alive), (within, at_risk))
    ]
    every = np.zeros_like(failed)
    for use, share in zip(model.uses, shares, strict=True):
        every[:, use.start : use.end] += share
    counted = within * (np.arange(failed.shape[1]) < end) / np.maximum(every, 1e-300)
    steady = np.zeros(len(failed))
    for use in (each for each in model.uses if each.check.events_per_year is None):
        struck = (use.start < now) & (kinds[use.guard] <= min(use.end, now))
        steady = np.maximum(steady, struck * model.guards[use.guard].state.case.probability)
    return LifeTally(
        lives=0,
        ratios=np.array(ratios),
        reached=np.array([weights.all @ failed, weights.all_squares @ (failed * failed)]),
        causes=np.array(
            [
                kept @ np.sum(share * counted[:, use.start : use.end], axis=1)
                for use, share in zip(model.uses, shares, strict=True)
            ]
        ),
        invalid=weights.invalid @ since[:, end - 1],
        invalid_lives=0,
        weights=weights.all @ (1 - already),
        squares=weights.all_squares.sum(),
        credited=kept @ steady,
        leaning=weights.leaning @ np.hstack([since, 1 - already]),
        heaviest=np.r_[
            np.max(weights.greatest[:, None] * failed, axis=0),
            np.max(weights.greatest_kept * since[:, end - 1]),
            np.max(weights.greatest),
        ],
    )
