"""The bodies of fluid that a load case lists, each placed in the well for one draw."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.binding import Document
from wellmargin.volumes.model import Volume, Volumes
from wellmargin.well.annulus import Annulus
from wellmargin.well.nesting import Placed
from wellmargin.well.pressures import fluid_column, sea_pressure, under_gas
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState


@dataclass(eq=False)
class Space:
    """The annulus outside a string, or the gap between its two stages of cement."""

    listed: Annulus
    inner: StringState
    # At nominal depths. None if the string is cemented to its top.
    volume: Volume | None
    is_gap: bool = False

    @property
    def placed(self) -> Placed:
        return self.inner.placed

    @property
    def key(self) -> str:
        return f"{'gap' if self.is_gap else 'annulus'} {self.placed.name}"

    @cached_property
    def top(self) -> Point:
        gap = self.inner.gap
        return self.inner.point_at(gap[0]) if self.is_gap and gap else self.inner.top

    @property
    def bottom(self) -> Array:
        gap = self.inner.gap
        return gap[1] if self.is_gap and gap else self.inner.anchor

    @property
    def nominal_ends(self) -> tuple[float, float]:
        placed = self.placed
        return placed.gap if self.is_gap else (placed.top, min(placed.cement_top, placed.bottom))

    def holds(self, md: Array) -> Array:
        return (md > self.top.md) & (md < self.bottom)

    def lines(self, wall: Placed) -> bool:
        """Whether that string is, anywhere, the next one outside this space's own."""
        return any(stretch.placed is wall for stretch in self.inner.nest.walls(self.placed))

    @cached_property
    def _sea(self) -> Array | None:
        """The sea's pressure at its top, if that is a subsea wellhead."""
        is_subsea = not self.is_gap and Volumes(self.inner.nest).is_at_subsea_wellhead(self.placed)
        return sea_pressure(self.inner, self.top) if is_subsea else None

    @cached_property
    def static(self) -> Profile:
        """Its pressure when it was closed. Buildup may squeeze a cap, so that weighs as liquid."""
        return self.lightest if self.listed.condition in ("bled", "vented") else self._of_liquid

    @cached_property
    def lightest(self) -> Profile:
        """The same, with no weight in a cap."""
        if (cap := self.listed.nitrogen_cap) is None:
            return self._of_liquid
        return under_gas(self._of_liquid, self.inner, self.top, self.inner.draw(cap))

    @property
    def has_heavy_cap(self) -> bool:
        return self.static is not self.lightest

    @cached_property
    def closing_temperature(self) -> Profile:
        if operation := self.listed.closed_during:
            return self.inner.heat(operation).annulus(self.placed)
        return self.inner.installed_temperature

    @cached_property
    def _of_liquid(self) -> Profile:
        listed, inner = self.listed, self.inner
        density = listed.fluid.density
        if listed.initial_pressure is not None:
            return fluid_column(inner, density, self.top, inner.draw(listed.initial_pressure))
        if self._sea is not None and inner.string.type == "tubing":
            return fluid_column(inner, density, self.top, self._sea)
        return fluid_column(inner, density)

    @cached_property
    def initial(self) -> Array:
        return self.static.at(self.top)

    @property
    def rise_when_vented(self) -> Array:
        """Under water it stands at the sea's pressure, and no longer on mud up to the rig."""
        if self._sea is None or self.listed.initial_pressure is not None:
            return 0.0
        return self._sea - self.initial

    @property
    def rise_when_bled(self) -> Array:
        return np.minimum(self.rise_when_vented, 0.0)


def spaces_of(
    listed: list[Annulus], state: StringState, case: Document, *, is_elastic: bool
) -> list[Space]:
    """Place each entry. Those that name no string are lettered outward from the innermost."""
    strings = Volumes(state.nest).at_wellhead
    lettered = [entry for entry in listed if not (entry.behind or entry.between_stages)]
    if len(strings) < (needed := len(lettered) + (is_elastic and bool(lettered))):
        raise case.error(
            "annuli",
            f"these annuli need {needed} strings at the wellhead, but there are {len(strings)}",
        )
    found: dict[str, Space] = {}
    for space in _placed(listed, dict(zip(map(id, lettered), strings, strict=False)), state):
        if space.key in found:
            later = space if space.listed.behind or space.is_gap else found[space.key]
            raise later.listed.error(
                "between_stages" if later.is_gap else "behind", "names fluid that is listed already"
            )
        found[space.key] = space
    return list(found.values())


def _placed(
    listed: list[Annulus], lettered: dict[int, Placed], state: StringState
) -> Iterator[Space]:
    volumes = Volumes(state.nest)
    for entry in listed:
        name = entry.behind or entry.between_stages
        if (placed := state.nest.placed.get(name) if name else lettered[id(entry)]) is None:
            field = "behind" if entry.behind else "between_stages"
            raise entry.error(field, "must name a string of this well")
        if not entry.between_stages:
            yield Space(entry, state.other(placed), volumes.annulus(placed))
        elif gap := volumes.between_stages(placed):
            yield Space(entry, state.other(placed), gap, is_gap=True)
        else:
            raise entry.error("between_stages", "that string has no fluid between two stages")
