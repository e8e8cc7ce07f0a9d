"""A string as installed, for one draw of the variables that the whole string shares."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, is_sampled, rows
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.description import Pipe
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.table import by_interval
from wellmargin.quantities.units import GRAVITY
from wellmargin.replay import one_step
from wellmargin.strength.geometry import circle_area
from wellmargin.well.depths import Depths
from wellmargin.well.description import Installation, StringLayout, WellLayout
from wellmargin.well.nesting import Nest
from wellmargin.well.pressures import (
    FluidColumn,
    MudOverMixWater,
    PorePressure,
    PressureProfile,
    fluid_column,
    stacked_column,
)
from wellmargin.well.profiles import Point, Profile, constant
from wellmargin.well.tables import Table
from wellmargin.well.temperatures import temperature_profile


@dataclass(frozen=True)
class CrossSection:
    """The properties of a pipe that its loads depend on."""

    od: Array
    wall: Array
    weight: Array
    youngs_modulus: Array
    poisson_ratio: Array
    thermal_expansion: Array

    @classmethod
    def of(cls, pipe: Pipe, draw: Draw) -> "CrossSection":
        return cls(*(draw(getattr(pipe.properties, name)) for name in _TUBE_FIELDS))

    @cached_property
    def outer_area(self) -> Array:
        return circle_area(self.od)

    @cached_property
    def inner_area(self) -> Array:
        return circle_area(self.od - 2 * self.wall)

    @cached_property
    def stiffness(self) -> Array:
        """Axial force per unit strain."""
        return self.youngs_modulus * (self.outer_area - self.inner_area)

    def end_load(self, inside: Array, outside: Array) -> Array:
        """The pull of these pressures on a closed end."""
        return inside * self.inner_area - outside * self.outer_area

    def restrained_force(self, inside: Array, outside: Array, heating: Array) -> Array:
        """The force from changes of pressure and temperature in pipe that cannot change length."""
        ballooning = 2 * self.poisson_ratio * self.end_load(inside, outside)
        return ballooning - self.stiffness * self.thermal_expansion * heating


_TUBE_FIELDS = tuple(field.name for field in fields(CrossSection))


class StringState(Depths):
    def __init__(self, well: WellLayout, string: StringLayout, draw: Draw, nest: Nest) -> None:
        self.well, self.string, self.nest = well, string, nest
        self.path, self.draw = well.path, draw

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
        self.draw.warn("the well has no temperature, so the pipe is taken at 70 degF")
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
        return CrossSection(
            *(self._by_section(md, [getattr(t, name) for t in self.tubes]) for name in _TUBE_FIELDS)
        )

    def _by_section(self, md: Array, values: list[Array]) -> Array:
        chosen = values[0]
        for top, above, value in zip(self.ends[1:], values, values[1:], strict=False):
            if np.any(value != above):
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
        return np.inf if self.string.cement_top is None else self.md(self.string.cement_top)

    @cached_property
    def anchor(self) -> Array:
        """Where the free length ends: at the cement, the packer or else the bottom."""
        held = self.cement_top if self.string.packer is None else self.md(self.string.packer)
        return np.clip(held, self.top.md, self.bottom.md)

    @cached_property
    def installed_inside(self) -> Profile:
        return fluid_column(self, self.installation.displacement or self.installation.mud)

    @cached_property
    def installed_outside(self) -> Profile:
        given = self.installation
        if given.cement is None:
            return fluid_column(self, given.mud)
        return stacked_column(self, given.mud, self.point(given.top_of_cement), given.cement)

    @cached_property
    def installed_temperature(self) -> Profile:
        given = self.string.installation
        if given is None or given.temperature is None:
            return self.ambient
        return temperature_profile(given.temperature, self)

    def weight_below(self, point: Point) -> Array:
        """The pull, along the hole, of the steel below a point. There is no friction."""
        total: Array = 0.0
        for tube, top, bottom in zip(self.tubes, self.ends, self.ends[1:], strict=False):
            start = np.where(point.md > top.md, point.tvd, top.tvd)
            total = total + tube.weight * np.where(point.md < bottom.md, bottom.tvd - start, 0.0)
        return GRAVITY * total

    def shoulder_loads(self, md: Array, inside: Profile, outside: Profile, down_to: Array) -> Array:
        """The pull of pressure on each change of section between two depths."""
        total: Array = 0.0
        for upper, lower, joint in zip(self.tubes, self.tubes[1:], self.ends[1:], strict=False):
            pressures = inside.at(joint), outside.at(joint)
            step = upper.end_load(*pressures) - lower.end_load(*pressures)
            total = total + np.where((md <= joint.md) & (joint.md < down_to), step, 0.0)
        return total

    def hanging_effective_force(
        self, point: Point, inside: Profile, outside: Profile, pressures: tuple[Array, Array]
    ) -> Array:
        """Effective force in the string hanging free. `pressures` are those at the point."""
        shoe = Point(self.bottom.md - 1e-7, self.bottom.tvd)
        real = self.weight_below(point) + self.shoulder_loads(point.md, inside, outside, np.inf)
        real = real + self.tubes[-1].end_load(inside.at(shoe), outside.at(shoe))
        return real - self.tube_at(point.md).end_load(*pressures)

    def cells(
        self, top: Array, bottom: Array, profiles: Iterable[Profile], more: Iterable[Array] = ()
    ) -> tuple[Point, Array]:
        """Points and lengths that integrate these profiles exactly over measured depth."""
        breaks = [top, bottom, *more, *(end.md for end in self.ends[1:-1])]
        for profile in profiles:
            breaks += [*profile.bends, *profile.jumps, *self._depths_at(profile.levels)]
        sampled = [md for md in breaks if is_sampled(md)]
        if not (is_sampled(top) or is_sampled(bottom)):
            fixed = {float(md) for md in breaks if not is_sampled(md) and top <= md <= bottom}
            breaks = [*sorted(fixed), *sampled]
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

    def _depths_at(self, levels: Sequence[Array]) -> list[Array]:
        path, sampled = self.well.path, [each for each in levels if is_sampled(each)]
        found = [*path.crossings(float(each) for each in levels if not is_sampled(each))]
        for level in sampled if path.turning_points.size else ():
            # Later crossings of a sampled level are taken where a typical sample has them.
            found += path.crossings([float(np.median(level).round())])[1:]
        return [*found, *map(path.md_at, sampled)]


def pressure_profile(written: PressureProfile, state: StringState) -> Profile:
    if isinstance(written, PorePressure):
        if state.well.pore_pressure is None:
            raise written.error(None, "the well has no pore_pressure")
        written = state.well.pore_pressure
    if isinstance(written, MudOverMixWater):
        installation = state.string.installation
        if installation is None or installation.top_of_cement is None:
            raise written.error(None, "needs a string with installation.top_of_cement")
        cement_top = state.point(installation.top_of_cement)
        return stacked_column(state, written.mud or installation.mud, cement_top, written.mix_water)
    assert isinstance(written, Table | FluidColumn)
    return written.profile(state)


@one_step
def sum_over_cells(values: Array) -> Array:
    """The sum over cells: one number, or one for each sample."""
    total = values[0] if len(values) == 1 else values.sum(axis=0)
    return total[0] if len(total) == 1 else total
