"""Elements in series within a barrier, and barriers in parallel.

For independent elements every probability is a sum of products with no subtraction, so tiny ones
keep their digits.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from wellmargin.arrays import Array
from wellmargin.barriers.dependence import correlations, lockstep_chance, state_chance
from wellmargin.barriers.lives import JobLife, Life, known_life

# In months: the step over which the chance of a state is differenced.
_MOMENT = 1e-3


def _in_series(lives: list[Life], months: Array) -> tuple[Array, Array]:
    """That any of some independent elements has failed, 1 − ∏R, and that none has (derived).

    Args:
        lives: The elements, each with its survival R.
        months: The times at which those are given.

    By hand: 0.1 + 0.9 × 0.2, and 0.9 × 0.8.

    >>> lives = [Life(0.1, 0.9, 0.0), Life(0.2, 0.8, 0.0)]
    >>> np.round(_in_series(lives, np.ones(1)), 6).tolist()
    [[0.28], [0.72]]
    """
    failure, survival = np.zeros_like(months), np.ones_like(months)
    for life in lives:
        failure, survival = failure + survival * life.failure, survival * life.survival
    return failure, survival


def _breach_sets(groups: Mapping[int, tuple[Array, Array]], every: int, months: Array) -> Array:
    """The probability of each set of breached barriers, indexed by its bits."""
    chances = np.zeros((every + 1, len(months)))
    chances[0] = 1
    for barriers, (failure, survival) in groups.items():
        breached, chances = chances * failure, chances * survival
        for before, chance in enumerate(breached):
            chances[before | barriers] += chance
    return chances


def independent_system(
    lives: Mapping[str, Life], member_of: Mapping[str, int], every: int, months: Array
) -> tuple[Life, dict[str, Array]]:
    """A system that fails once every barrier has, and each element's Birnbaum importance.

    The failure F sums over the sets of breached barriers, so it is exact where they share elements.
    An element's importance is B = ∂F/∂Fᵢ, and the system's density is Σ B·fᵢ (derived). Elements
    fail independently, and none is repaired.

    Args:
        lives: By element: its failure Fᵢ, and its density fᵢ per month.
        member_of: By element: a bit for each barrier that it serves.
        every: The bits of all the barriers.
        months: The times at which the lives are given.

    By hand, for barriers of a and c, and of b and c: F = 0.05 + 0.95 × 0.1 × 0.2. B is 0.95 × 0.2
    for a, 0.95 × 0.1 for b, and 1 − 0.1 × 0.2 for c, and those add up to 1.265.

    >>> lives = {name: Life(f, 1 - f, 0.01) for name, f in {"a": 0.1, "b": 0.2, "c": 0.05}.items()}
    >>> serves = {"a": 0b01, "b": 0b10, "c": 0b11}
    >>> life, importance = independent_system(lives, serves, 0b11, np.ones(1))
    >>> np.round([life.failure, life.density, *importance.values()], 6).ravel().tolist()
    [0.069, 0.01265, 0.19, 0.095, 0.98]
    """
    members: dict[int, list[str]] = {}
    for name, barriers in member_of.items():
        members.setdefault(barriers, []).append(name)
    groups = {
        bits: _in_series([lives[n] for n in names], months) for bits, names in members.items()
    }
    importance = {}
    for bits, names in members.items():
        others = _breach_sets({b: group for b, group in groups.items() if b != bits}, every, months)
        decisive = others[[s for s in range(every) if s | bits == every]].sum(axis=0)
        for name in names:
            importance[name] = (
                decisive * _in_series([lives[n] for n in names if n != name], months)[1]
            )
    chances = _breach_sets(groups, every, months)
    density = sum(np.where(b > 0, b * lives[name].density, 0) for name, b in importance.items())
    return Life(chances[-1], chances[:-1].sum(axis=0), density), importance


@dataclass
class Dependent:
    """Strings that share loads. The system is worked out for each state that they can be in."""

    jobs: Mapping[str, JobLife]
    months: Array

    def __post_init__(self) -> None:
        self.states = np.array(list(product((False, True), repeat=len(self.jobs))), dtype=bool)
        matrix = correlations([job.influences or {} for job in self.jobs.values()], self.months)
        self.failures, highs, densities = (
            np.array(each).reshape(len(self.jobs), len(self.months))
            for each in zip(
                *((j.life.failure, j.high.failure, j.life.density) for j in self.jobs.values()),
                strict=True,
            )
        )

        def chances(failures: Array) -> Array:
            found = np.array([state_chance(failures, matrix, each) for each in self.states])
            return found / found.sum(axis=0)

        self.chances = chances(self.failures)
        step = np.minimum(self.failures + _MOMENT * densities, 1)
        self.rises = (chances(step) - self.chances) / _MOMENT
        apart = [np.where(each[:, None], highs, 1 - highs).prod(axis=0) for each in self.states]
        self.extremes = (
            chances(highs),
            np.array(apart),
            np.array([lockstep_chance(highs, each) for each in self.states]),
        )

    def system(
        self,
        lives: Mapping[str, Life],
        highs: Mapping[str, Life],
        members: Mapping[str, int],
        every: int,
    ) -> tuple[Life, Array, dict[str, Array]]:
        """With the upper end of its failure, and each element's Birnbaum importance."""
        found = [
            [
                independent_system({**each, **self._held(state)}, members, every, self.months)
                for each in (lives, highs)
            ]
            for state in self.states
        ]
        failure, survival, density = (
            np.array([getattr(each[0][0], part) for each in found])
            for part in ("failure", "survival", "density")
        )
        high = np.array([each[1][0].failure for each in found])
        # The first state, in which no string has failed, gains what the others lose.
        rise = np.sum(self.rises * (failure - failure[0]), axis=0)
        life = Life(*(np.sum(self.chances * part, axis=0) for part in (failure, survival, density)))
        life = Life(life.failure, life.survival, np.maximum(life.density + rise, 0))
        importance = {}
        for name in members:
            decisive = np.array([each[0][1][name] for each in found]) * self.chances
            importance[name] = decisive.sum(axis=0)
            if name in self.jobs:
                # Given its failure, so that criticality is still what a perfect one would remove.
                failed = self.states[:, list(self.jobs).index(name)]
                own = self.jobs[name].life.failure
                importance[name] = np.where(
                    own > 1e-250, decisive[failed].sum(axis=0) / own, importance[name]
                )
        worst = np.max([np.sum(each * high, axis=0) for each in self.extremes], axis=0)
        return life, np.maximum(worst, life.failure), importance

    def _held(self, state: Array) -> dict[str, Life]:
        return {
            name: known_life(self.months, failed)
            for name, failed in zip(self.jobs, state, strict=True)
        }
