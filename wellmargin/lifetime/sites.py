"""Joints under their loads, whose margins can be asked for at any month.

Damage only grows and strength only falls with it. So a joint that is safe in one month was safe in
all before it, and the month in which it stops being so is found by bisection.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.coordinates import Clocks, Normals
from wellmargin.lifetime.damage import Ageing, aged, each_value
from wellmargin.lifetime.model import Guard, LifeModel
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import COLUMNS, Loading
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.table import from_rows
from wellmargin.reliability.problem import fails
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.string_margin import section_of
from wellmargin.well.grid import Grid
from wellmargin.well.loaded_string import LoadedString


@dataclass(frozen=True)
class Site:
    """Some places in one section, in some lives."""

    state: StringLimitState
    section: int
    joint: Joint
    ageing: Ageing
    pit_length: float | None

    @classmethod
    def of(
        cls,
        model: LifeModel,
        state: StringLimitState,
        loaded: LoadedString,
        values: Mapping[str, Array],
        at: Grid,
        clocks: Clocks,
        lives: Array,
    ) -> "Site":
        joint = state.joint_on(loaded, Draw(values), at)
        ageing = model.ageing(Draw(values), at, clocks, lives)
        ageing = replace(ageing, invalid=ageing.invalid | loaded.state.draw.invalid)
        return cls(state, section_of(at), joint, ageing, model.pit_length)

    def margin(self, month: Array) -> Array:
        """At the end of a month. NaN is outside physics."""
        others = Draw({})
        others.invalid = self.ageing.invalid
        joint = aged(self.joint, self.ageing.by(month), self.pit_length)
        margin = self.state.outcome_for(joint, others, self.section).margin
        if self.state.mode not in ("burst", "collapse"):
            # Stresses and bending loads can dip as a wall thins; new pipe must then hold as well.
            new = self.state.outcome_for(self.joint, others, self.section).margin
            margin = np.minimum(margin, new)
        return margin

    def picked(self, pick: Callable[[Array], Array]) -> "Site":
        joint = self.joint
        draw = Draw(each_value(joint.draw.values, pick))
        draw.invalid = pick(joint.draw.invalid)
        loading = Loading(**{name: pick(getattr(joint.loading, name)) for name in COLUMNS})
        own = pick(joint.remaining), pick(joint.groove)
        joint = Joint(joint.pipe, draw, loading, joint.options, *own)
        return replace(self, joint=joint, ageing=self.ageing.picked(pick))


def _pairs(row: Array, column: Array) -> Callable[[Array], Array]:
    """Takes these elements from anything that broadcasts as depths by lives."""

    def pick(part: Array) -> Array:
        if np.ndim(part) == 0:
            return part
        index = (row, column)[-part.ndim :]
        return part[tuple(i if size > 1 else 0 for i, size in zip(index, part.shape, strict=True))]

    return pick


def first_unsafe(site: Site, margins: Array, last: int, found: Array) -> None:
    """Lowers each life's month in `found` to the first in which any of these places is unsafe.

    `margins` are by depth and life, in the month `last`. The place that is then worst was most
    likely also the first, so only that is bisected, and the others are tried a month before it.
    """
    row, life = np.nonzero(fails(margins))
    severity = np.nan_to_num(margins[row, life], nan=-np.inf)
    while life.size:
        least = np.full(len(found), np.inf)
        np.minimum.at(least, life, severity)
        chosen = np.full(len(found), -1)
        chosen[life[severity == least[life]]] = np.flatnonzero(severity == least[life])
        chosen = chosen[chosen >= 0]
        month = _bisected(site.picked(_pairs(row[chosen], life[chosen])), len(chosen), last)
        found[life[chosen]] = np.minimum(found[life[chosen]], month)
        others = found[life] > 1
        others[chosen] = False
        if not others.any():
            return
        row, life = row[others], life[others]
        earlier = site.picked(_pairs(row, life)).margin(found[life] - 1)
        earlier = np.broadcast_to(earlier, life.shape)
        sooner = fails(earlier)
        row, life, severity = row[sooner], life[sooner], np.nan_to_num(earlier[sooner], nan=-np.inf)


def _bisected(site: Site, count: int, last: int) -> Array:
    low, high = np.ones(count, int), np.full(count, last)
    for _ in range((last - 1).bit_length()):
        middle = (low + high) // 2
        unsafe = fails(site.margin(middle))
        low, high = (
            np.where(unsafe, low, np.minimum(middle + 1, high)),
            np.where(unsafe, middle, high),
        )
    return high


class Lives:
    """A batch of lives, each with all its joints."""

    def __init__(self, model: LifeModel, normals: Normals, clocks: Clocks, count: int) -> None:
        self.model, self.clocks, self.count = model, clocks, count
        self._values = [
            model.coordinates.values(section, normals.shared, normals.own[:, members])
            for section, members in enumerate(model.section_members)
        ]
        self._shared = {each.name: self._values[0][each.name] for each in model.coordinates.shared}

    def sites(self, guard: Guard) -> Iterator[Site]:
        """At its fixed depths, and at those that follow an uncertain step or end."""
        model, state, lives = self.model, guard.state, np.arange(self.count)
        loaded = state.loaded(self._shared)
        fixed = [guard.grid.pick(guard.grid.section == each).as_column() for each in state.sections]
        for at in (*fixed, *state.moving_depths(loaded), *model.moving_ends(guard, self._shared)):
            values = self._at(at)
            yield Site.of(model, state, loaded, values, at, self.clocks, lives)

    def _at(self, at: Grid) -> dict[str, Array]:
        section = section_of(at)
        members = self.model.section_members[section]
        if members.stop - members.start == 1:
            return self._values[section]
        rows = np.clip(self.model.members_at(at), members.start, members.stop - 1) - members.start
        return each_value(
            self._values[section],
            lambda value: from_rows(value, rows) if np.ndim(value) == 2 else value,
        )

    def margins(self, site: Site, month: int) -> Array:
        """By depth and life."""
        margin = np.atleast_2d(site.margin(month))
        return np.broadcast_to(margin, (len(margin), self.count))
