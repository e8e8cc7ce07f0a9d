"""Sums over weighted lives, from which every curve and its band follow.

Whether a load comes is not drawn. Given the months from which a life is unsafe, its chance of
having failed by each month is known exactly, so a rare load costs no more lives than a steady one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.kinds import Kinds, kind_of_spared, kinds_of, merged
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.simulation import Fates, Spared

CURVES = "failure", "density", "hazard"
_NUMBERS_AT_ONCE, _NUMBERS_WAITING = 100_000, 200_000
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


class Tallier:
    """Takes lives in batches. A kind's months are worked out once for all the batches that wait."""

    def __init__(self, model: LifeModel, *, conditional: bool) -> None:
        """If `conditional`, given that the string passed its tests and has survived until now."""
        self._model, self._conditional = model, conditional
        self._waiting: list[Kinds] = []
        self._tally: LifeTally | None = None
        self._lives = self._invalid_lives = self._numbers = 0
        # Of all lives, and of those that passed each test.
        self._weights = np.zeros(1 + len(model.proofs) * conditional)

    def add(self, fates: Fates | Spared) -> None:
        if isinstance(fates, Spared):
            self._lives += fates.lives
            self._weights += fates.weight
            self._waiting.append(kind_of_spared(self._model, fates))
            return
        passed = fates.passed if self._conditional else fates.passed[:0]
        self._lives += len(fates.weights)
        self._invalid_lives += int(np.count_nonzero(fates.invalid))
        self._weights += np.append(fates.weights.sum(), passed @ fates.weights)
        self._waiting.append(kinds_of(self._model, fates, passed))
        self._numbers += sum(each.size for each in self._waiting[-1])
        if self._numbers > _NUMBERS_WAITING:
            self._sum_waiting()

    def _sum_waiting(self) -> None:
        request, kinds = self._model.request, merged(self._waiting, self._model.request.months)
        size, now = _NUMBERS_AT_ONCE // request.months, request.now * self._conditional
        for first in range(0, kinds.unsafe_from.shape[1], size):
            more = _summed(self._model, Kinds(*(x[:, first : first + size] for x in kinds)), now)
            self._tally = self._tally.plus(more) if self._tally else more
        self._waiting, self._numbers = [], 0

    def tally(self) -> LifeTally:
        """Of all the lives added, of which there must be some."""
        if self._waiting:
            self._sum_waiting()
        assert self._tally
        weights = np.append(self._weights, self._tally.weights)
        return replace(
            self._tally, lives=self._lives, invalid_lives=self._invalid_lives, weights=weights
        )


def _summed(model: LifeModel, of_kinds: Kinds, now: int) -> LifeTally:
    kinds, weights = of_kinds.unsafe_from, of_kinds.weights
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
