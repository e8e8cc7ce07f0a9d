"""Draws weighted lives, and finds the month in which each check would first fail them."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.estimation.rounds import shares
from wellmargin.kernel import LANES, Compiled, Streams
from wellmargin.lifetime.coordinates import Normals
from wellmargin.lifetime.sites import Lives, first_unsafe
from wellmargin.lifetime.study import Study
from wellmargin.reliability.problem import fails
from wellmargin.reliability.series import Proposal, far_witnesses

_NUMBERS_AT_ONCE, _LIVES_AT_ONCE, _SCREENED_AT_ONCE = 150_000, 32_000, 64_000
# Lives wait to be judged until so many are at risk.
_ENOUGH_TO_JUDGE = 10_000


class Fates(NamedTuple):
    """By life, in the last axis."""

    weights: Array
    # By guard: the first month in which it is unsafe, or one past the end of the life.
    unsafe_from: Array
    # Whether that is for being outside physics.
    invalid: Array
    # By test: whether it passed.
    passed: Array
    # The shared variables, as standard normals.
    shared: Array


class Spared(NamedTuple):
    """Lives that no check fails and that pass every test, of which only sums are needed."""

    lives: int
    weight: float
    squares: float
    greatest: float
    # By shared variable, Σw·u.
    leaning: Array

    @classmethod
    def among(cls, weights: Array, shared: Array, others: Array) -> "Spared":
        """All but the lives at these positions."""
        w = weights.copy()
        w[others] = 0
        return cls(len(w) - len(others), w.sum(), float(w @ w), w.max(), shared @ w)


class _Drawn(NamedTuple):
    """Lives that must be judged, with their coordinates."""

    weights: Array
    shared: Array
    own: Array


class Simulation:
    """One chunk's lives: from the proposal, or without one as lives really are."""

    def __init__(
        self,
        study: Study,
        proposal: Proposal | None,
        rng: np.random.Generator,
        *,
        careful: bool,
        compiled: bool,
    ) -> None:
        self.study, self.proposal, self.rng, self.careful = study, proposal, rng, careful
        self.streams = Streams(rng) if compiled else None
        width = max(study.model.width, math.prod(study.gauges.shape) if study.gauges else 0)
        width = max(width, len(proposal.shares) // 8 if proposal else 0)
        self.block = min(max(_NUMBERS_AT_ONCE // width, LANES), _LIVES_AT_ONCE)

    def fates(self, count: int) -> Iterator[Fates | Spared]:
        """In batches. Most lives may be plainly safe, so those of many blocks are judged as one."""
        if self.study.gauges:
            yield from map(self._gauged, shares(count, self.block))
            return
        block = self.block
        if self.streams:
            # Without weights, only the kernel holds all the lives of a block.
            block = min(screen_of(self.study).block, block if self.proposal else _SCREENED_AT_ONCE)
        waiting: list[_Drawn] = []
        while size := min(block - block % LANES, count):
            at_risk, spared = self._screened(size)
            if spared:
                yield spared
            waiting.append(at_risk)
            count -= size
            judged = sum(len(each.weights) for each in waiting)
            if judged >= min(self.block / 2, _ENOUGH_TO_JUDGE) or not count:
                joined, waiting = [*map(_joined, zip(*waiting, strict=True))], []
                for start, end in pairwise(accumulate(shares(judged, self.block), initial=0)):
                    yield self._judged(_Drawn(*(each[..., start:end] for each in joined)))

    def _draw(self, count: int) -> tuple[Normals, Array]:
        """With the log of each life's weight."""
        coordinates, members = self.study.coordinates, len(self.study.model.member_tops)
        proposal, source = self.proposal, self.streams or self.rng
        shared = source.standard_normal((coordinates.shared_count, count))
        own = source.standard_normal((coordinates.own_count, members, count))
        if proposal is None:
            return Normals(shared, own), np.zeros(count)
        chances = proposal.shares / proposal.shares.sum()
        chosen = self.rng.choice(len(chances), count, p=chances)
        centres, widths = proposal.centres[:, chosen], proposal.widths[chosen]
        moved = slice(None), proposal.members[chosen], np.arange(count)
        shared = centres[: len(shared)] + widths * shared
        own[moved] = centres[len(shared) :] + widths * own[moved]
        return Normals(shared, own), -proposal.log_ratio(shared, own, self.streams)

    def _gauged(self, count: int) -> Fates:
        study, (normals, log_weights) = self.study, self._draw(count)
        normals, clocks, log_fits = study.conditioned(normals, self.rng, careful=self.careful)
        log_weights += np.nan_to_num(log_fits, nan=-np.inf)
        found = _judge(study, Lives(study.model, normals, clocks, count))
        shared = normals.shared[: len(study.coordinates.shared)]
        return Fates(_weights(log_weights), *found, shared)

    def _screened(self, count: int) -> tuple[_Drawn, Spared | None]:
        study, (normals, log_weights) = self.study, self._draw(count)
        drawn = _Drawn(_weights(log_weights), *normals)
        if self.streams:
            (at_risk,) = screen_of(study)(self.streams, count, *normals)
        elif study.coordinates.redrawn and not study.proofs:
            # Monthly draws are most of the work, and are needed only where the worst would fail.
            at_risk = _at_risk(study, normals, count)
        else:
            return drawn, None
        judged = np.flatnonzero(np.broadcast_to(at_risk, count))
        spared = Spared.among(drawn.weights, drawn.shared[: len(study.coordinates.shared)], judged)
        return _Drawn(*(each.take(judged, -1) for each in drawn)), spared

    def _judged(self, drawn: _Drawn) -> Fates:
        model, normals = self.study.model, Normals(drawn.shared, drawn.own)
        clocks = model.coordinates.drawn_clocks(
            normals.shared, self.streams or self.rng, freely=self.proposal is None
        )
        found = _judge(self.study, Lives(model, normals, clocks, len(drawn.weights)))
        return Fates(drawn.weights, *found, drawn.shared[: len(model.coordinates.shared)])


def _joined(parts: Sequence[Array]) -> Array:
    return np.concatenate(parts, axis=-1) if len(parts) > 1 else parts[0]


def _weights(logs: Array) -> Array:
    return np.exp(np.minimum(logs, 300)) if logs.any() else np.ones(len(logs))


def screen_of(study: Study) -> Compiled:
    """The kernel that says which lives are at risk, for a study without readings or tests."""
    if study.screen is None:
        coordinates, members = study.coordinates, len(study.model.member_tops)
        study.screen = Compiled(
            lambda _, count, *normals: [_at_risk(study, Normals(*normals), count)],
            *far_witnesses(coordinates.shared_count, coordinates.own_count, members),
            hidden_cost=sum(guard.state.string_cost for guard in study.model.guards),
        )
    return study.screen


def _at_risk(study: Study, normals: Normals, count: int) -> Array:
    """Whether each life would fail, were its monthly draws the worst."""
    lives = Lives(study.model, normals, study.coordinates.worst_clocks(), count)
    found: Array = False
    for guard in (each for each in study.model.guards if each.uses):
        for site in lives.sites(guard):
            margins = site.margin(guard.last_use(study.model.request.months))
            found = found | np.any(fails(np.atleast_2d(margins)), axis=0)
    return found


def _judge(study: Study, lives: Lives) -> tuple[Array, Array, Array]:
    guards, months = study.model.guards, study.model.request.months
    unsafe_from = np.full((len(guards), lives.count), months + 1)
    invalid, passed = np.zeros(lives.count, bool), np.ones((len(study.proofs), lives.count), bool)
    for index, guard in enumerate(guards):
        tests = [(k, each.month) for k, each in enumerate(study.proofs) if each.guard == index]
        for site in lives.sites(guard) if tests or guard.uses else ():
            for test, month in tests:
                passed[test] &= ~fails(lives.margins(site, month)).any(axis=0)
            if last := guard.last_use(months):
                margins = lives.margins(site, last)
                if fails(margins).any():
                    invalid |= np.isnan(margins).any(axis=0)
                    first_unsafe(site, margins, last, unsafe_from[index])
    return unsafe_from, invalid, passed
