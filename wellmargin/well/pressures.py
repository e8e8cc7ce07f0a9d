"""Fluids and pressure profiles as a request writes them."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import NO_FLOOR, Density, Depth, Measure, Pressure, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import by_shape, shape_of
from wellmargin.quantities.units import GRAVITY
from wellmargin.well.depths import DATUM, SEAWATER_DENSITY, Depths
from wellmargin.well.profiles import Point, Profile, column
from wellmargin.well.tables import Row, ScaledPart, Table, TableOf


class Layer(Document):
    """One of several fluids, listed from the top. The last one continues to the bottom."""

    bottom: Depth
    density: Density


Fluid = Annotated[
    Annotated[Density, Tag("<uniform>")]
    | Annotated[list[Layer], Field(min_length=1, max_length=limits.FLUID_LAYERS), Tag("<list>")],
    by_shape(
        lambda value: "<list>" if isinstance(value, list) else "<uniform>", "expected a fluid"
    ),
]


def fluid_column(
    depths: Depths, fluid: Fluid, top: Point = DATUM, pressure: Array = 0.0
) -> Profile:
    """A `column` of a fluid as it is written, with this pressure in Pa at its top."""
    return column(top, pressure, *_layers(depths, fluid))


def stacked_column(depths: Depths, upper: Fluid, interface: Point, lower: Fluid) -> Profile:
    """One fluid from the datum down to an interface, and another below it."""
    above = fluid_column(depths, upper)
    below = fluid_column(depths, lower, interface, above.at(interface))
    return above.joined(below, lambda p: np.where(p.md <= interface.md, above.at(p), below.at(p)))


def _layers(depths: Depths, fluid: Fluid) -> tuple[list[Array], list[Point]]:
    if isinstance(fluid, Quantity):
        return [depths.draw(fluid)], []
    bottoms = [depths.point(layer.bottom) for layer in fluid]
    for above, bottom, layer in zip(bottoms, bottoms[1:], fluid[1:], strict=False):
        depths.draw.reject(
            bottom.md < above.md, layer.bottom.pointer, "is above the layer before it"
        )
    return [depths.draw(layer.density) for layer in fluid], bottoms[:-1]


def sea_pressure(depths: Depths, at: Point) -> Array:
    """Return the pressure of the sea, in Pa, at a point or at the mudline above it."""
    submerged = np.clip(at.tvd, depths.sea_level, depths.ground_level) - depths.sea_level
    return GRAVITY * SEAWATER_DENSITY * submerged


def under_gas(liquid: Profile, depths: Depths, top: Point, length: Array) -> Profile:
    """Return a column of which this length in m, from `top` down, is gas that weighs nothing."""
    level = depths.point_at(top.md + np.maximum(length, 0))
    at_top, at_level = liquid.at(top), liquid.at(level)

    def at(point: Point) -> Array:
        full = liquid.at(point)
        capped = np.where(point.md > level.md, full - (at_level - at_top), at_top)
        return np.where(point.md > top.md, capped, full)

    return liquid.joined(Profile(at, bends=(top.md, level.md)), at)


CapLength = Annotated[Quantity, Measure("depth", 0, 20_000, floor=NO_FLOOR)]


class _Column(Document):
    bled_to_sea: bool = False
    """Lowers it so that at the mudline it is no more than the sea's pressure, as in an annulus
    that is bled at a subsea wellhead."""
    gas_cap: CapLength | None = None
    """This length below the string's top holds gas, whose weight is left out."""

    def lowered(self, profile: Profile, depths: Depths) -> Profile:
        if self.bled_to_sea:
            mudline = Point(depths.path.md_at(depths.ground_level), depths.ground_level)
            above = np.minimum(sea_pressure(depths, mudline) - profile.at(mudline), 0)
            profile = profile.plus(above)
        if self.gas_cap is None:
            return profile
        if (top := getattr(depths, "top", None)) is None:
            raise self.error("gas_cap", "is for the fluid beside a string")
        return under_gas(profile, depths, top, depths.draw(self.gas_cap))


class FluidColumn(_Column):
    type: Literal["fluid_column"]
    density: Fluid
    top: Depth | None = None
    """Where the column starts; by default the datum."""
    surface_pressure: Pressure | None = None
    """The pressure at and above `top`."""

    @cached_property
    def scaled(self) -> ScaledPart | None:
        return None

    def profile(self, depths: Depths) -> Profile:
        pressure = depths.draw.get(self.surface_pressure, 0.0)
        whole = fluid_column(depths, self.density, depths.point(self.top), pressure)
        return self.lowered(whole, depths)


class MudOverMixWater(_Column):
    """Mud down to the top of cement, and the cement's mix-water gradient below it."""

    type: Literal["mud_over_mix_water"]
    mix_water: Fluid
    mud: Fluid | None = None
    """By default the mud that the string was run in."""


class PorePressure(Document):
    """The well's pore pressure."""

    type: Literal["pore_pressure"]

    @cached_property
    def factor(self) -> Quantity | None:
        """It takes the place of the random factor that the well's own pore pressure has."""
        return None


class PressureRow(Row):
    """A pressure, or the density of a column from the datum that would give it."""

    pressure: Annotated[Pressure | None, Role.GIVEN_PRESSURE] = None
    density: Density | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("pressure", "density")

    def value(self, depths: Depths) -> Array:
        if self.pressure is not None:
            return depths.draw(self.pressure)
        return self.value_per_metre(depths) * depths.tvd(self.depth)

    def value_per_metre(self, depths: Depths) -> Array | None:
        return None if self.density is None else GRAVITY * depths.draw(self.density)

    def in_the_sea(self, value: Array, height: Array) -> Array:
        return np.maximum(value - GRAVITY * SEAWATER_DENSITY * height, np.minimum(value, 0))


def scaled_profile(
    written: Table | FluidColumn, depths: Depths, factor: Quantity | None = None
) -> Profile:
    """Return its pressure in Pa, with any random factor on its plain values, or else this one."""
    whole, scaled, draw = written.profile(depths), written.scaled, depths.draw
    if scaled is None:
        return whole
    factor = factor or scaled.factor
    part, times = scaled.plain and scaled.plain.profile(depths), draw(factor)
    if draw.tracing and draw.samples(factor):
        draw.tables[written.pointer] = factor.role, True
    if part is None:
        return replace(whole, at=lambda point: times * whole.at(point))
    return replace(whole, at=lambda point: whole.at(point) + (times - 1) * part.at(point))


_EXPECTED = "expected an object with a type, or a table of depth and pressure"
_Typed = Annotated[FluidColumn | MudOverMixWater | PorePressure, Field(discriminator="type")]
PressureProfile = Annotated[
    Annotated[_Typed, Tag("<object>")] | TableOf[PressureRow], by_shape(shape_of, _EXPECTED)
]
FormationPressure = Annotated[
    Annotated[FluidColumn, Tag("<object>")] | TableOf[PressureRow], by_shape(shape_of, _EXPECTED)
]
