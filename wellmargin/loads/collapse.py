"""Load cases that leave more pressure outside a string than inside."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.loads.among_annuli import AmongAnnuli
from wellmargin.loads.base import (
    LoadCase,
    fluid_or_mud,
    formation_pressure,
    fracture_pressure,
    outside_above_packer,
    pore_pressure,
)
from wellmargin.loads.zones import Zones, worst_source
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Density, Depth, LiquidDensity, Pressure
from wellmargin.quantities.roles import Role
from wellmargin.quantities.units import GRAVITY
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.shoes import Shoe, shoe_of_annulus
from wellmargin.well.conditions import Conditions
from wellmargin.well.depths import sided_tvd
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import Point, Profile, constant, gradient_line
from wellmargin.well.string_state import StringState


class Cementing(LoadCase):
    """The string as installed: wet cement outside, displacement fluid inside, hanging free."""

    type: Literal["cementing"]

    stage = "installed"
    assumes = (
        "The cement is a liquid at rest, and the float holds. Of two stages, the first has set."
    )

    def conditions(self, state: StringState) -> Conditions:
        if state.installation.cement is None:
            raise state.installation.error("cement", "a cementing load case needs it")
        return self.assemble(state, *state.installed)


class Evacuation(AmongAnnuli):
    """Empty down to `fluid_level`, or without one empty throughout."""

    type: Literal["evacuation"]
    fluid_level: Depth | None = None
    density: Fluid | None = None
    """Below the fluid level; by default the mud that the string was run in."""

    assumes = "There is no pressure inside above the fluid level."

    def conditions(self, state: StringState) -> Conditions:
        if self.fluid_level is None:
            if self.density is not None:
                raise self.error("fluid_level", "density is that of the fluid below it")
            return self.among_annuli(state, constant(0.0))
        fluid, level = fluid_or_mud(self.density, state), state.point(self.fluid_level)
        return self.among_annuli(state, fluid_column(state, fluid, level))


class LostReturns(LoadCase):
    """The mud falls until it balances the pore pressure of a loss zone."""

    type: Literal["lost_returns"]
    density: LiquidDensity
    """Of the mud being lost."""
    loss_depth: Depth
    loss_pressure: Annotated[Pressure | None, Role.PORE_PRESSURE] = None
    """By default the well's pore pressure there."""
    loss_gradient: Annotated[Density | None, Role.PORE_PRESSURE] = None
    other_zones: Zones = []
    """Others that may take the mud. Each sample takes the one that lowers it most."""

    assumes = (
        "Mud of one density stands on the loss zone's pressure, with no pressure above it. The "
        "level never rises above the datum."
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("loss_pressure", "loss_gradient")

    def conditions(self, state: StringState) -> Conditions:
        """Inside: a `gradient_line` from the zone's pressure, or from g·ρ·TVD if that is less."""
        zone, density = state.point(self.loss_depth), state.draw(self.density)
        pressure = formation_pressure(state, zone, self.loss_pressure, self.loss_gradient)
        if pressure is None:
            pressure = pore_pressure(self, "loss_pressure", state, zone)
        sources = [(zone, pressure), *(each.source(state) for each in self.other_zones)]
        zone, pressure = worst_source(
            state,
            sources,
            lambda at, given: GRAVITY * density * at.tvd - given,
        )
        full = GRAVITY * density * zone.tvd
        if state.draw.is_nominal and pressure >= full:
            state.draw.warn(
                critical(
                    "level_does_not_fall",
                    "the loss zone's pressure exceeds the mud's, so the level does not fall",
                )
            )
        inside = gradient_line(zone.tvd, np.minimum(pressure, full), density)
        if self.other_zones:
            # A search must see how each zone moves the level, even where another governs.
            lines = (gradient_line(at.tvd, given, density) for at, given in sources)
            inside = replace(inside, levels=tuple(z for line in lines for z in line.levels))
        return self.assemble(state, inside)


class SustainedCasingPressure(LoadCase):
    """Pressure on the annulus outside: as measured, or all that its source and shoe allow."""

    type: Literal["sustained_casing_pressure"]
    density: Fluid | None = None
    """Inside the string; by default the mud that the string was run in."""
    annulus_density: Fluid | None = None
    """By default that mud too."""
    surface_pressure: Pressure | None = None
    """On the annulus, at the top of the string."""
    reservoir_depth: Depth | None = None
    """The source of the pressure, if `surface_pressure` is not given."""
    reservoir_pressure: Annotated[Pressure | None, Role.PORE_PRESSURE] = None
    reservoir_gradient: Annotated[Density | None, Role.PORE_PRESSURE] = None
    fracture_gradient: Annotated[Density | None, Role.FRACTURE_PRESSURE] = None
    """At the shoe that the annulus is open to; by default from the well's fracture pressure."""

    assumes = (
        "The annulus's fluid is at rest, and one rise acts at every depth, in the cement too. From "
        "a source, that is the least that the source and a shoe open to the annulus allow."
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("surface_pressure", "reservoir_depth")
        self.at_most_one("surface_pressure", "reservoir_pressure", "reservoir_gradient")
        self.at_most_one("surface_pressure", "fracture_gradient")
        if self.outside is not None and self.annulus_density is not None:
            raise self.error("annulus_density", "give this or outside, not both")

    def conditions(self, state: StringState) -> Conditions:
        if self.outside is None:
            static = fluid_column(state, fluid_or_mud(self.annulus_density, state))
        else:
            static = self.given_outside(state)
        shoe = None
        if self.surface_pressure is not None:
            rise = state.draw(self.surface_pressure) - static.at(state.top)
            self._check_gauge(state, rise)
        else:
            source = state.point(self.reservoir_depth)
            pressure = formation_pressure(
                state, source, self.reservoir_pressure, self.reservoir_gradient
            )
            if pressure is None:
                pressure = pore_pressure(self, "reservoir_pressure", state, source)
            shoe = shoe_of_annulus(state)
            held = self._held(state, shoe, static)
            rise = np.maximum(np.minimum(pressure - static.at(source), held), 0)
        inside = fluid_column(state, fluid_or_mud(self.density, state))
        outside = outside_above_packer(state, static.plus(rise), inside)
        conditions = self.assemble(state, inside, outside, own_outside=True)
        return replace(conditions, shoe=shoe and shoe.name)

    def _check_gauge(self, state: StringState, rise: Array) -> None:
        """A pressure that was read at the wellhead is far too low for a hanger deep in the well."""
        if not state.draw.is_nominal or state.placed in Volumes(state.nest).at_wellhead:
            return
        cause = f"the annulus of this {state.string.type} ends at its hanger, not at the wellhead"
        if rise < 0:
            raise self.error(
                "surface_pressure",
                f"{cause}, and this is less than the fluid's own pressure there; "
                "give the pressure at the hanger, or reservoir_depth",
            )
        state.draw.warn(
            critical(
                "pressure_at_hanger",
                f"{cause}, so surface_pressure is taken as the pressure at the hanger",
            )
        )

    def _held(self, state: StringState, shoe: Shoe | None, static: Profile) -> Array:
        """The rise that fractures the shoe which the annulus is open to."""
        if shoe is None:
            if self.fracture_gradient is not None:
                state.draw.warn(
                    warning(
                        "input_unused",
                        "the annulus is open to no shoe, so fracture_gradient is not used",
                    )
                )
            return np.inf
        fracture = fracture_pressure(state, shoe.at, self.fracture_gradient)
        if fracture is None:
            return np.inf
        return np.where(shoe.is_open, fracture - static.at(shoe.at), np.inf)


class Overburden(LoadCase):
    """Mobile salt or shale presses evenly with the full overburden between two depths."""

    type: Literal["overburden"]
    top: Depth
    bottom: Depth
    overburden_gradient: Annotated[Density, Role.OVERBURDEN]
    """The density of a column from the datum that gives the overburden."""
    density: Fluid | None = None
    """Inside the string; by default the mud that the string was run in."""
    fluid_level: Depth | None = None

    assumes = "Between the two depths the rock acts as a fluid with the overburden's gradient."
    notes = ("Uneven loading by salt or shale, which is far worse than even, is not modelled.",)

    def conditions(self, state: StringState) -> Conditions:
        top, bottom = state.md(self.top), state.md(self.bottom)
        state.draw.reject(bottom <= top, self.bottom.pointer, "must be below top")
        if state.draw.is_nominal and not self._meets(state):
            state.draw.warn(
                critical("load_misses_string", "no part of the string lies between top and bottom")
            )
        elsewhere = self.given_outside(state)
        rock = gradient_line(0.0, 0.0, state.draw(self.overburden_gradient))
        outside = elsewhere.but_between(top, bottom, rock)
        if state.path.turning_points.size and self.top.vertical and self.bottom.vertical:
            outside = self._as_a_bed(state, elsewhere, rock)
        inside = fluid_column(
            state, fluid_or_mud(self.density, state), state.point(self.fluid_level)
        )
        return self.assemble(state, inside, outside, own_outside=True)

    def _meets(self, state: StringState) -> bool:
        top, bottom = state.md(self.top), state.md(self.bottom)
        return bool(
            top < state.bottom.md and (bottom > state.top.md or state.path.turning_points.size)
        )

    def _as_a_bed(self, state: StringState, elsewhere: Profile, rock: Profile) -> Profile:
        """Between two vertical depths, where a well that climbs can come back in."""
        top, bottom = state.tvd(self.top), state.tvd(self.bottom)

        def at(point: Point) -> Array:
            tvd = sided_tvd(state.path, point)
            return np.where((tvd > top) & (tvd <= bottom), rock.at(point), elsewhere.at(point))

        return elsewhere.joined(
            Profile(at, (top, bottom), jumps=tuple(state.depths_at([top, bottom]))), at
        )
