"""A life's variables as standard normal coordinates: some shared, and some for each member.

A member is a joint, or with the scope `point` a section. Shared coordinates are the shared
variables and then the trends of `clocks`. Variables that a reading of the wall depends on come
first in each list, so that no correlation makes them depend on any other coordinate.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import Source
from wellmargin.lifetime.clocks import Redrawn
from wellmargin.lifetime.damage import Clock
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Variable
from wellmargin.risk.problems import space_of

# By the pointer of a degradation that is redrawn.
Clocks = Mapping[str, Clock]


class Normals(NamedTuple):
    """Shared coordinates by lives, and own coordinates by members by lives."""

    shared: Array
    own: Array


def _correlated(known: Iterable[Variable], binder: Binder) -> list[Variable]:
    """The shared variables that correlations tie to these, however indirectly."""
    names = {each.name for each in known}
    found: list[Variable] = []
    while more := [
        binder.variables[other]
        for pair in binder.correlations
        for one, other in (pair, pair[::-1])
        if one in names and other not in names and not binder.variables[other].per_joint
    ]:
        found += more
        names |= {each.name for each in more}
    return found


class Coordinates:
    def __init__(
        self,
        of_wall: Mapping[int, Sequence[Variable]],
        others: Mapping[int, Sequence[Variable]],
        redrawn: Sequence[Redrawn],
        binder: Binder,
    ) -> None:
        """By section: the variables that its mean and least wall depend on, and all the others."""
        self.redrawn = redrawn
        first = [each for group in of_wall.values() for each in group]
        first = [*_correlated(first, binder), *first]
        rest = [each for group in others.values() for each in group]
        every = [*first, *rest, *_correlated(rest, binder)]
        self.shared = [each for each in dict.fromkeys(every) if not each.per_joint]
        self.own = {
            section: [v for v in dict.fromkeys([*group, *others[section]]) if v.per_joint]
            for section, group in of_wall.items()
        }
        self.spaces = {s: space_of(self.shared + own, binder) for s, own in self.own.items()}
        self.shared_space = space_of(self.shared, binder)
        trends = sum(each.stretches for each in redrawn)
        self.shared_count = len(self.shared) + trends
        self.own_count = max(map(len, self.own.values()))
        # The coordinates that readings inform. Trends come first, as the least linear.
        self._informed = len({each for each in first if not each.per_joint})
        read = np.flatnonzero([flag for each in redrawn for flag in each.informed])
        self.informed_shared = np.r_[len(self.shared) + read, : self._informed]
        own = {s: [v for v in dict.fromkeys(group) if v.per_joint] for s, group in of_wall.items()}
        self.informed_own = max(map(len, own.values()))
        self._of_wall = {
            s: space_of(self.shared[: self._informed] + group, binder) for s, group in own.items()
        }

    @property
    def variables(self) -> list[Variable]:
        """Those that are drawn once for a life."""
        return list(dict.fromkeys([*self.shared, *(v for own in self.own.values() for v in own)]))

    def values(self, section: int, shared: Array, own: Array) -> dict[str, Array]:
        """`own` has a row for each coordinate, which broadcasts against the lives."""
        # By index, since a recording cannot loop over an array.
        common = [shared[k] for k in range(len(self.shared))]
        return self.spaces[section].values(common + [own[k] for k in range(len(self.own[section]))])

    def wall_values(self, section: int, shared: Array, own: Array) -> dict[str, Array]:
        """Only those that a reading depends on."""
        return self._of_wall[section].values([*shared[: self._informed], *own])

    def _trends(self, shared: Array) -> list[Array]:
        ends = np.cumsum([len(self.shared), *(each.stretches for each in self.redrawn)])
        return np.split(shared, ends)[1:-1]

    def expected_clocks(self, shared: Array) -> Clocks:
        pairs = zip(self.redrawn, self._trends(shared), strict=True)
        return {each.entry.pointer: each.expected(trends) for each, trends in pairs}

    def worst_clocks(self) -> Clocks:
        return {each.entry.pointer: each.worst for each in self.redrawn}

    def drawn_clocks(self, shared: Array, rng: Source, *, freely: bool) -> Clocks:
        """`freely` ignores the trends, which is right only where nothing has moved them."""
        return {
            each.entry.pointer: each.drawn(rng, shared.shape[1], None if freely else trends)
            for each, trends in zip(self.redrawn, self._trends(shared), strict=True)
        }
