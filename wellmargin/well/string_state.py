"""A string as installed, for one draw of the variables that the whole string shares."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Protocol

import numpy as np

from wellmargin.arrays import Array, anywhere, is_sampled, rows
from wellmargin.diagnostics import critical
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.table import by_interval
from wellmargin.replay import open_step
from wellmargin.well.conditions import Surroundings
from wellmargin.well.cross_section import TUBE_FIELDS, CrossSection
from wellmargin.well.depths import Depths
from wellmargin.well.description import Installation, StringLayout, WellLayout
from wellmargin.well.nesting import Nest, Placed
from wellmargin.well.pressures import (
    FluidColumn,
    MudOverMixWater,
    PorePressure,
    PressureProfile,
    fluid_column,
    scaled_profile,
    stacked_column,
)
from wellmargin.well.profiles import Point, Profile, constant
from wellmargin.well.tables import Table
from wellmargin.well.temperatures import OfOperation, TemperatureInUse, temperature_profile

# The least free length under a floating wellhead, in metres, so that its load is met somewhere.
_STUB = 1e-3


class Heat(Protocol):
    """The temperatures of one operation, for one draw."""

    @property
    def bore(self) -> Profile: ...

    def wall(self, placed: Placed) -> Profile: ...

    def annulus(self, placed: Placed) -> Profile: ...


# Heat flows through the well's volumes, which know of strings; so whoever has both supplies it.
HeatOf = Callable[[OfOperation, "StringState"], Heat]


class StringState(Depths):
    def __init__(
        self, well: WellLayout, string: StringLayout, draw: Draw, nest: Nest, heat_of: HeatOf
    ) -> None:
        self.well, self.string, self.nest, self._heat_of = well, string, nest, heat_of
        self.path, self.draw = well.path, draw
        self.placed = nest.placed[string.name]
        self._others: dict[Placed, StringState] = {}

    def other(self, placed: Placed) -> "StringState":
        """Another string of the well, for the same draw."""
        if placed is self.placed:
            return self
        if placed not in self._others:
            self._others[placed] = self._of(placed, self.draw)
        return self._others[placed]

    def lenient(self) -> "StringState":
        """The nominal string, which notes what is outside physics and does not refuse it."""
        return self.under(Draw({}))

    def under(self, draw: Draw) -> "StringState":
        """The same string, for another draw."""
        return self._of(self.placed, draw)

    def _of(self, placed: Placed, draw: Draw) -> "StringState":
        return StringState(self.well, placed.string, draw, self.nest, self._heat_of)

    def heat(self, written: OfOperation) -> Heat:
        return self._heat_of(written, self)

    def wall_temperature(self, written: TemperatureInUse) -> Profile:
        if isinstance(written, OfOperation):
            return self.heat(written).wall(self.placed)
        return temperature_profile(written, self)

    @cached_property
    def ground_level(self) -> Array:
        return self.sea_level + self.draw.get(self.well.water_depth, 0.0)

    @cached_property
    def top(self) -> Point:
        return self.point(self.string.top)

    @cached_property
    def bottom(self) -> Point:
        return self.point(self.string.sections[-1].bottom)

    @cached_property
    def sea_level(self) -> Array:
        return self.draw.get(self.well.datum_elevation, 0.0)

    @cached_property
    def undisturbed(self) -> Profile:
        if self.well.temperature is None:
            raise self.well.error(
                "temperature", "a change of temperature needs the undisturbed one"
            )
        return temperature_profile(self.well.temperature, self)

    @cached_property
    def ambient(self) -> Profile:
        """The undisturbed temperature, or room temperature for a well that gives none."""
        if self.well.temperature is not None:
            return self.undisturbed
        self.draw.warn(
            critical(
                "no_temperature", "the well has no temperature, so the pipe is taken at 70 degF"
            )
        )
        return constant(ROOM_TEMPERATURE)

    @cached_property
    def tubes(self) -> list[CrossSection]:
        return [CrossSection.of(section.pipe, self.draw) for section in self.string.sections]

    @cached_property
    def ends(self) -> list[Point]:
        """The top of the string, then the bottom of each section."""
        ends = [self.top]
        for section in self.string.sections:
            end = self.point(section.bottom)
            self.draw.reject(end.md <= ends[-1].md, section.pointer, "the section has no length")
            ends.append(end)
        return ends

    def tube_at(self, md: Array) -> CrossSection:
        if len(self.tubes) == 1:
            return self.tubes[0]
        return CrossSection(*(self.by_section(md, values) for values in self._tube_fields))

    @cached_property
    def _tube_fields(self) -> list[list[Array]]:
        """Each by section, or only once if it is the same in all."""
        fields = ([getattr(tube, name) for tube in self.tubes] for name in TUBE_FIELDS)
        return [
            each if any(is_sampled(x) or x != each[0] for x in each) else each[:1]
            for each in fields
        ]

    def by_section(self, md: Array, values: list[Array]) -> Array:
        chosen = values[0]
        for top, above, value in zip(self.ends[1:], values, values[1:], strict=False):
            if value is not above and anywhere(value != above):
                chosen = np.where(md > top.md, value, chosen)
        return chosen

    def hole_at(self, md: Array) -> Array:
        """The bore around the string, or NaN in open hole of unknown size."""
        cased = by_interval(md, *self.nest.cased_bore(self.string))
        return np.where(np.isnan(cased), self.draw.get(self.string.hole_diameter, np.nan), cased)

    @cached_property
    def installation(self) -> Installation:
        if self.string.installation is None:
            raise self.string.error("installation", "a load case of this string depends on it")
        return self.string.installation

    @cached_property
    def cement_top(self) -> Array:
        """Of the last stage."""
        if self.string.cement_top is None:
            return np.inf
        top, second = self.md(self.string.cement_top), self.installation.second_stage
        return top if second is None else np.minimum(top, self.md(second.depth))

    @cached_property
    def first_cement_top(self) -> Array:
        """What would stand above a collar is washed out through it."""
        given = self.installation
        assert given.top_of_cement and given.second_stage
        top = np.maximum(self.md(given.top_of_cement), self.md(given.second_stage.depth))
        return np.minimum(top, self.bottom.md)

    @cached_property
    def gap(self) -> tuple[Array, Array] | None:
        """From a collar down to the first stage of cement."""
        second = self.string.installation and self.string.installation.second_stage
        if not second:
            return None
        return np.minimum(self.md(second.depth), self.bottom.md), self.first_cement_top

    @cached_property
    def anchor(self) -> Array:
        """Where the annulus ends: at the cement, the packer or else the bottom."""
        held = self.cement_top if self.string.packer is None else self.md(self.string.packer)
        return np.clip(held, self.top.md, self.bottom.md)

    @cached_property
    def free_spans(self) -> list[tuple[Array, Array]]:
        """The lengths that can slide along their axis: from the top down, and any `gap`."""
        held, fixity = self.anchor, self.string.point_of_fixity
        if fixity is not None:
            held = np.clip(self.md(fixity), self.top.md, (self.gap or self.bottom)[0])
        if self.well.wellhead == "floating" and self.placed not in self.nest.hosts:
            held = np.maximum(held, self.top.md + _STUB)
        return [(self.top.md, held), *([self.gap] if self.gap else [])]

    def is_loose(self, md: Array) -> Array:
        """Whether the pipe can move sideways there, once its cement has set."""
        loose = md <= self.cement_top
        if self.string.point_of_fixity is not None:
            loose = loose & (md <= self.free_spans[0][1])
        return loose | ((md > self.gap[0]) & (md <= self.gap[1])) if self.gap else loose

    @cached_property
    def doglegs(self) -> list[tuple[Array, Array, Array]]:
        """The top, bottom and least curvature of each that is given."""
        given = self.string.doglegs
        return [(self.md(each.top), self.md(each.bottom), self.draw(each.dogleg)) for each in given]

    @cached_property
    def installed(self) -> Surroundings:
        return Surroundings(
            self.installed_inside, self.installed_outside, self.installed_temperature
        )

    @cached_property
    def installed_inside(self) -> Profile:
        return fluid_column(self, self.installation.displacement or self.installation.mud)

    @cached_property
    def first_stage_outside(self) -> Profile:
        given = self.installation
        if given.cement is None:
            return fluid_column(self, given.mud)
        return stacked_column(self, given.mud, self.point(given.top_of_cement), given.cement)

    @cached_property
    def installed_outside(self) -> Profile:
        """A second stage leaves the pressure below its collar as it was."""
        given, first = self.installation, self.first_stage_outside
        if (second := given.second_stage) is None:
            return first
        upper = stacked_column(self, given.mud, self.point(second.top_of_cement), second.cement)
        return upper.down_to(self.md(second.depth), first)

    @cached_property
    def installed_temperature(self) -> Profile:
        given = self.string.installation
        if given is None or given.temperature is None:
            return self.ambient
        return self.wall_temperature(given.temperature)

    def cells(
        self, top: Array, bottom: Array, profiles: Iterable[Profile], more: Iterable[Array] = ()
    ) -> tuple[Point, Array]:
        """Points and lengths that integrate these profiles exactly over measured depth."""
        breaks = [top, bottom, *more, *(end.md for end in self.ends[1:-1])]
        for profile in profiles:
            breaks += [*profile.bends, *profile.jumps, *self.depths_at(profile.levels)]
        sampled = [md for md in breaks if is_sampled(md)]
        if not (is_sampled(top) or is_sampled(bottom)):
            fixed = {float(md) for md in breaks if not is_sampled(md) and top <= md <= bottom}
            # No length at all is still one cell.
            breaks = [*sorted(fixed) * (2 if len(fixed) == 1 else 1), *sampled]
        self.draw.work += (len(breaks) - 1) * (1 + len(breaks) // 20)
        if sampled:
            return self._between(np.sort(np.clip(rows(breaks), top, bottom), axis=0))
        if (key := tuple(breaks)) not in self._fixed_cells:
            self._fixed_cells[key] = self._between(rows(breaks))
        return self._fixed_cells[key]

    @cached_property
    def _fixed_cells(self) -> dict[tuple[Array, ...], tuple[Point, Array]]:
        """Most load cases of a string have the same breaks."""
        return {}

    def _between(self, edges: Array) -> tuple[Point, Array]:
        upper, lower = edges[:-1], edges[1:]
        return Point((upper + lower) / 2, self.well.path.mean_tvd(edges)), lower - upper


def pressure_profile(written: PressureProfile, state: StringState) -> Profile:
    """In Pa, for this string and draw."""
    if isinstance(written, PorePressure):
        if state.well.pore_pressure is None:
            raise written.error(None, "the well has no pore_pressure")
        assert isinstance(state.well.pore_pressure, Table | FluidColumn)
        return scaled_profile(state.well.pore_pressure, state, written.factor)
    if isinstance(written, MudOverMixWater):
        return written.lowered(_mud_over_mix_water(written, state), state)
    assert isinstance(written, Table | FluidColumn)
    return scaled_profile(written, state)


def _mud_over_mix_water(written: MudOverMixWater, state: StringState) -> Profile:
    installation = state.string.installation
    if installation is None or installation.top_of_cement is None:
        raise written.error(None, "needs a string with installation.top_of_cement")
    mud, second = written.mud or installation.mud, installation.second_stage
    first = stacked_column(state, mud, state.point(installation.top_of_cement), written.mix_water)
    if second is None:
        return first
    upper = stacked_column(state, mud, state.point(second.top_of_cement), written.mix_water)
    # One column, with mud again between the stages.
    collar = state.point(second.depth)
    return upper.down_to(collar.md, first.plus(upper.at(collar) - first.at(collar)))


@open_step
def over_cells(function: np.ufunc, values: Array) -> Array:
    """The sum, least or greatest over cells: one number, or one for each sample."""
    total = function.reduce(values, axis=0)
    return total[0] if isinstance(total, np.ndarray) and len(total) == 1 else total


def sum_over_cells(values: Array) -> Array:
    return over_cells(np.add, values)
