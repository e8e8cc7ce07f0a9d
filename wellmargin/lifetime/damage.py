"""What a wall has lost by any month, in closed form. Arrays broadcast as depths by lives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.lifetime.drilling import groove_of_runs
from wellmargin.pipe.joint import Joint


class Pace(NamedTuple):
    """What one month of a degradation does. No part is negative: a wall never grows back."""

    # −ln of the share of the wall that the month leaves.
    thinning: Array = 0.0
    # In m: lost all round, and added to the depth of a pit.
    loss: Array = 0.0
    pit: Array = 0.0
    # In m²: worn away by a tool joint of this diameter, in m.
    worn_area: Array = 0.0
    tool_joint: float = 0.0

    def map(self, change: Callable[[Array], Array]) -> "Pace":
        """Of the parts that are in use."""
        thinning, loss, pit, area = (x if is_zero(x) else change(x) for x in self[:-1])
        return Pace(thinning, loss, pit, area, self.tool_joint)


class Damage(NamedTuple):
    """The mean wall is the new wall × `factor` − `loss`. It has a groove, and a pit in that."""

    factor: Array = 1.0
    loss: Array = 0.0
    pit: Array = 0.0
    groove: Array = 0.0


class Clock(Protocol):
    """For a degradation that is drawn each month, whose pace is that of a dose of one."""

    def dose(self, months: Array, lives: Array) -> Array:
        """Summed over the first months of its phase."""


class Course(NamedTuple):
    pace: Pace
    clock: Clock | None


class Stage(NamedTuple):
    """A phase: the month before its first, its length, and its degradations in order."""

    start: int
    months: int
    courses: Sequence[Course]


@dataclass(frozen=True)
class Ageing:
    """The degradation of some places in one section, in some lives."""

    stages: Sequence[Stage]
    bore: float
    # For each column, its life as the clocks number them.
    lives: Array
    # Whether a draw was outside physics.
    invalid: Array

    def picked(self, pick: Callable[[Array], Array]) -> "Ageing":
        stages = [
            stage._replace(courses=[Course(pace.map(pick), clock) for pace, clock in stage.courses])
            for stage in self.stages
        ]
        return Ageing(stages, self.bore, pick(self.lives), pick(self.invalid))

    def by(self, month: Array) -> Damage:
        """At the end of a month, which may differ from place to place and from life to life."""
        factor, loss, pit, groove = Damage()
        areas: dict[float, Array] = {}
        latest = np.max(month)
        for stage in (each for each in self.stages if each.courses and each.start < latest):
            months = np.minimum(np.maximum(month - stage.start, 0), stage.months)
            done = [self._done(course, months) for course in stage.courses]
            thinning = sum(each.thinning for each in done)
            if not is_zero(thinning):
                kept = np.exp(-thinning)
                factor, loss, groove = factor * kept, _times(loss, kept), _times(groove, kept)
            for position, part in enumerate(done):
                pit = pit + part.pit
                if is_zero(part.loss) and is_zero(part.worn_area):
                    continue
                later = sum(each.thinning for each in done[position + 1 :])
                share = 1.0 if is_zero(thinning) else share_not_rethinned(thinning, later, months)
                loss = loss + _times(part.loss, share)
                if not is_zero(part.worn_area):
                    before = groove_of_runs(areas, self.bore)
                    areas[part.tool_joint] = areas.get(part.tool_joint, 0.0) + part.worn_area
                    groove = groove + (groove_of_runs(areas, self.bore) - before) * share
        return Damage(factor, loss, pit, groove)

    def _done(self, course: Course, months: Array) -> Pace:
        dose = months if course.clock is None else course.clock.dose(months, self.lives)
        return course.pace.map(lambda part: part * dose)


def _times(part: Array, share: Array) -> Array:
    return part if is_zero(part) else part * share


def share_not_rethinned(thinning: Array, later: Array, months: Array) -> Array:
    """What is left of a steady loss, where a wall factor thins only the wall that remains.

    g·(1 − fⁿ)/(n·(1 − f)) for the monthly factor f, of which g acts after the month's loss
    (derived). A factor that is drawn each month is taken at its geometric mean.

    Args:
        thinning: −n·ln f, from zero.
        later: −n·ln g.
        months: n.

    By hand, a loss of 1 and then a halving, twice, take 1/4 + 1/2 of the 2 that were lost.

    >>> round(float(share_not_rethinned(np.log(4), np.log(4), 2)), 6)
    0.375
    """
    months, thinning = np.maximum(months, 1), np.maximum(thinning, 1e-300)
    return np.exp(-later / months) * np.expm1(-thinning) / (months * np.expm1(-thinning / months))


@dataclass(eq=False)
class AgedJoint(Joint):
    # In m. It comes off the thinnest place in full, where a tolerance would scale it down.
    lost: Array = 0.0

    @cached_property
    def least_wall(self) -> Array:
        """k·(t + h) − h, for the wall t that is left after a loss h."""
        scaled = super().least_wall
        if is_zero(self.lost):
            return scaled
        return np.maximum(scaled - self.lost * (1 - scaled / self.wall), 1e-9 * self.new_wall)


def aged(joint: Joint, damage: Damage, pit_length: float | None) -> Joint:
    """With this damage on top of its section's own wear."""
    remaining, groove = joint.remaining * damage.factor, _times(joint.groove, damage.factor)
    if not is_zero(lost := damage.loss + damage.groove):
        remaining = remaining - lost / joint.new_wall
    if not is_zero(damage.groove):
        groove = groove + damage.groove / joint.new_wall
    own = joint.pipe, joint.draw, joint.loading, joint.options
    return AgedJoint(*own, remaining, groove, damage.pit, pit_length, lost)


def each_value(values: Mapping[str, Array], change: Callable[[Array], Array]) -> dict[str, Array]:
    """A draw's values, with the same change made to each."""
    return {name: change(value) for name, value in values.items()}
