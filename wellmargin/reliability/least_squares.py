"""The likeliest coordinates given measurements, where many members share a few coordinates.

The misfit is χ² = |u|² + |r(u)|², for standard normal coordinates u and residuals r in standard
deviations. A residual depends on the shared coordinates and on one member's own. So each member is
eliminated by itself, and the work grows only in proportion to their number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array

_DIFFERENCE = 1e-6
_LONGEST_STEP = 3.0
_STEP_LENGTHS = 1.0, 0.4, 0.1, 0.01
# A fall in χ² that is not worth another step.
_SETTLED = 1e-5


class Position(NamedTuple):
    """Shared coordinates by trials, and own coordinates by members by trials."""

    shared: Array
    own: Array


# Gives measurements by members by trials.
Residuals = Callable[[Position], Array]


class Free(NamedTuple):
    """The first shared and the first own coordinate that may move. Those before them are held."""

    shared: int = 0
    own: int = 0


def member_misfits(position: Position, residuals: Array) -> Array:
    """Each member's part of χ², by trials."""
    return np.sum(position.own**2, axis=0) + np.sum(residuals**2, axis=0)


def misfit(position: Position, residuals: Array) -> Array:
    """χ² by trials."""
    return np.sum(position.shared**2, axis=0) + member_misfits(position, residuals).sum(axis=0)


@dataclass
class Linearised:
    """Gauss-Newton's equations, with the members eliminated by a Schur complement (derived).

    By hand, for a shared s and two members' own a with the residuals s + a − 3: s = 2·(3 − s − a)
    and a = 3 − s − a, so s = 1.5 and a = 0.75.

    >>> start = Position(np.zeros((1, 1)), np.zeros((1, 2, 1)))
    >>> step = Linearised(lambda at: at.shared + at.own - 3, start, Free()).step()
    >>> step.shared.round(4).tolist(), step.own.round(4).tolist()
    ([[1.5]], [[[0.75], [0.75]]])
    """

    function: Residuals
    position: Position
    free: Free

    def __post_init__(self) -> None:
        self.residuals = self.function(self.position)
        # Members by trials by measurements by coordinates.
        self._by_shared, self._by_own = (self._slopes(part) for part in (0, 1))
        across = self._by_own.swapaxes(2, 3)
        self.own_precision = across @ self._by_own + np.eye(across.shape[2])
        self._own_covariance = _inverse(self.own_precision)
        # How the members follow the shared coordinates, and the slopes once they have.
        self._following = self._own_covariance @ across @ self._by_shared
        self._net = self._by_shared - self._by_own @ self._following
        self.shared_precision = np.eye(self._net.shape[3]) + sum(
            (each.swapaxes(2, 3) @ each).sum(axis=0) for each in (self._net, self._following)
        )

    def _slopes(self, part: int) -> Array:
        rows = range(self.free[part], len(self.position[part]))
        slopes = np.empty((len(rows), *self.residuals.shape))
        for slope, row in zip(slopes, rows, strict=True):
            moved = list(self.position)
            moved[part] = moved[part].copy()
            moved[part][row] += _DIFFERENCE
            slope[:] = (self.function(Position(*moved)) - self.residuals) / _DIFFERENCE
        return np.nan_to_num(slopes, posinf=0, neginf=0).transpose(2, 3, 1, 0)

    def step(self) -> Position:
        """To the least χ² of the linear model, for the free coordinates alone."""
        residuals = np.nan_to_num(self.residuals).transpose(1, 2, 0)[..., None]
        own = self.position.own[self.free.own :].transpose(1, 2, 0)[..., None]
        pull = self._net.swapaxes(2, 3) @ residuals - self._following.swapaxes(2, 3) @ own
        pull = pull.sum(axis=0) + self.position.shared[self.free.shared :].T[..., None]
        shared = -_inverse(self.shared_precision) @ pull
        alone = -self._own_covariance @ (own + self._by_own.swapaxes(2, 3) @ residuals)
        return Position(
            shared[..., 0].T, (alone - self._following @ shared)[..., 0].transpose(2, 0, 1)
        )

    def surprises(self) -> Array:
        """Each residual against what the prior and all the others predict, in its deviations.

        r/√(1 − h) at the least χ², where h is its leverage (derived). It is standard normal if the
        model is true and near enough linear.
        """
        shared, own = self.step()
        residuals = self.residuals + np.einsum("mtrc,ct->rmt", self._by_shared, shared)
        residuals += np.einsum("mtrc,cmt->rmt", self._by_own, own)
        leverage = np.sum((self._by_own @ self._own_covariance) * self._by_own, axis=3)
        leverage += np.sum((self._net @ _inverse(self.shared_precision)) * self._net, axis=3)
        return residuals / np.sqrt(np.maximum(1 - leverage.transpose(2, 0, 1), 1e-12))


def _inverse(matrices: Array) -> Array:
    return 1 / matrices if matrices.shape[-1] <= 1 else np.linalg.inv(matrices)


def settled(function: Residuals, start: Position, free: Free, steps: int) -> Linearised:
    """Damped Gauss-Newton steps from each trial's start, to a local least χ²."""
    here = Linearised(function, start, free)
    # Where no shared coordinate moves, each member is a problem of its own.
    apart = free.shared >= len(start.shared)
    merit = member_misfits if apart else misfit
    for _ in range(0 if apart and free.own >= len(start.own) else steps):
        step, best = here.step(), Position(*(part.copy() for part in here.position))
        longest = np.abs(step.own).max(axis=0, initial=0)
        if not apart:
            longest = np.maximum(longest.max(axis=0), np.abs(step.shared).max(axis=0))
        length = _LONGEST_STEP / np.maximum(longest, _LONGEST_STEP)
        least = before = merit(here.position, here.residuals)
        for share in _STEP_LENGTHS:
            trial = Position(*(part.copy() for part in here.position))
            trial.own[free.own :] += share * length * step.own
            if not apart:
                trial.shared[free.shared :] += share * length * step.shared
            reached = merit(trial, function(trial))
            better = reached < least
            best.own[:] = np.where(better, trial.own, best.own)
            if not apart:
                best.shared[:] = np.where(better, trial.shared, best.shared)
            least = np.where(better, reached, least)
            if np.all((least < before) | (share * longest < 1e-4)):
                break
        if not np.any(before - least > _SETTLED * (1 + 1e-3 * least)):
            break
        here = Linearised(function, best, free)
    return here
