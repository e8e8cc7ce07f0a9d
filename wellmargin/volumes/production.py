"""A producing well's temperatures, and the pressures they build in its annuli."""

from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array, rows
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import (
    Density,
    Measure,
    ModelFactor,
    Pressure,
    Quantity,
    Temperature,
)
from wellmargin.quantities.table import by_interval
from wellmargin.quantities.units import GRAVITY
from wellmargin.strength.geometry import circle_area
from wellmargin.volumes.balance import Balance, pressure_rises, wall_movement
from wellmargin.volumes.friction import friction_gradient
from wellmargin.volumes.heat_loss import Flow, HeatLoss, flow_with_heat_loss
from wellmargin.well.depths import SEAWATER_DENSITY
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import Point, Profile, column
from wellmargin.well.string_state import StringState, sum_over_cells

# The roughness that the APB thesis takes for new tubing, 0.0006 in.
_ROUGHNESS = 1.524e-5
_WALL, _ANNULUS = 0, 1


class AnnulusFluid(Document):
    density: Fluid
    thermal_expansion: Annotated[Quantity, Measure("expansion", 0, 0.02)]
    """By volume."""
    compressibility: Annotated[Quantity, Measure("compressibility", 1e-11, 1e-4, floor=0)]


class Annulus(Document):
    fluid: AnnulusFluid
    condition: Literal["sealed", "vented", "relief"] = "sealed"
    relief_pressure: Pressure | None = None
    """For `relief`: the most that the top of the annulus can reach."""
    initial_pressure: Pressure | None = None
    """At its top, before production. By default that of its fluid up to the datum, or for a
    subsea A annulus that of the sea."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if (self.condition == "relief") != (self.relief_pressure is not None):
            raise self.error("relief_pressure", 'goes with the condition "relief", and only that')


class ProducedFluid(Document):
    density: Density
    viscosity: Annotated[Quantity, Measure("viscosity", 1e-6, 1e3, floor=0)] | None = None


class Production(Document):
    produced_fluid: ProducedFluid
    rate: Annotated[Quantity, Measure("rate", 0, 100)] | None = None
    """At downhole conditions. Without it there is no friction."""
    roughness: Annotated[Quantity, Measure("diameter", 0, 0.005)] | None = None
    wellhead_pressure: Pressure | None = None
    wellhead_temperature: Temperature | None = None
    """The flow cools linearly to this from the undisturbed temperature at the bottom."""
    heat_loss: HeatLoss | None = None
    walls: Literal["rigid", "elastic"] = "rigid"
    model_factor: ModelFactor | None = None
    """Multiplies the buildup."""


class ProducingWell:
    def __init__(
        self,
        production: Production,
        annuli: list[Annulus],
        state: StringState,
        given_temperature: Profile | None,
    ) -> None:
        self.production, self.annuli, self.draw = production, annuli, state.draw
        self.strings = state.nest.from_the_inside
        self.states = [
            state
            if placed.string is state.string
            else StringState(state.well, placed.string, state.draw, state.nest)
            for placed in self.strings
        ]
        self._given_temperature = given_temperature
        needed = len(annuli) + (production.walls == "elastic")
        if len(self.strings) < needed:
            raise production.error(
                "annuli",
                f"these annuli need {needed} strings at the wellhead, "
                f"but there are {len(self.strings)}",
            )

    @cached_property
    def flowing_pressure(self) -> Profile:
        production, producer, draw = self.production, self.states[0], self.draw
        density = draw(production.produced_fluid.density)
        static = column(producer.top, draw.get(production.wellhead_pressure, 0.0), [density])
        if production.rate is None:
            return static
        if (viscosity := production.produced_fluid.viscosity) is None:
            raise production.produced_fluid.error("viscosity", "friction at this rate needs it")
        flow = density, draw(viscosity), draw.get(production.roughness, _ROUGHNESS)
        gradients = [
            friction_gradient(draw(production.rate), tube.od - 2 * tube.wall, *flow)
            for tube in producer.tubes
        ]

        def at(point: Point) -> Array:
            total = static.at(point)
            for gradient, top, bottom in zip(
                gradients, producer.ends, producer.ends[1:], strict=False
            ):
                total = total + gradient * np.clip(point.md - top.md, 0, bottom.md - top.md)
            return total

        return Profile(at, bends=tuple(end.md for end in producer.ends))

    @cached_property
    def _flow(self) -> Flow | None:
        production = self.production
        if production.heat_loss is None:
            return None
        if production.rate is None:
            raise production.error("rate", "heat_loss needs it")
        mass_rate = self.draw(production.rate) * self.draw(production.produced_fluid.density)
        return flow_with_heat_loss(production.heat_loss, self.states[0], self.strings[0], mass_rate)

    @cached_property
    def flowing_temperature(self) -> Profile:
        if self._flow:
            return self._flow.temperature
        if self.production.wellhead_temperature is None:
            assert self._given_temperature is not None
            return self._given_temperature
        producer, wellhead = self.states[0], self.draw(self.production.wellhead_temperature)
        top, bottom = producer.top.tvd, producer.bottom.tvd
        self.draw.reject(bottom <= top, producer.string.pointer, "the string does not descend")
        inflow = producer.undisturbed.at(producer.bottom)
        rise = inflow - wellhead
        return Profile(lambda p: inflow - rise * ((bottom - p.tvd) / (bottom - top)))

    def wall_temperature(self, position: int) -> Profile:
        return self._temperature(position, _WALL)

    def _temperature(self, position: int, part: int) -> Profile:
        """Without a heat-loss model every layer is as hot as the flow, which is an upper bound."""
        flowing, flow = self.flowing_temperature, self._flow
        if position == 0 and (part == _WALL or flow is None):
            return flowing
        rock, end = self.states[0].undisturbed, self.states[0].bottom.md
        if flow is None:
            return flowing.down_to(end, rock)
        shares = rows([pair[part] for pair in flow.shares[self.strings[position].string.name]])

        def at(point: Point) -> Array:
            share = by_interval(point.md, flow.edges, shares)
            return rock.at(point) + share * (flowing.at(point) - rock.at(point))

        changes = Profile(at, jumps=tuple(self.states[0].nest.edges(self.strings[0].string)))
        return flowing.joined(rock, at).joined(changes, at).down_to(end, rock)

    def _static_pressure(self, index: int) -> Profile:
        annulus, inner = self.annuli[index], self.states[index]
        density, top = annulus.fluid.density, inner.top
        if annulus.initial_pressure is not None:
            return fluid_column(inner, density, top, self.draw(annulus.initial_pressure))
        water = inner.well.water_depth
        if index == 0 and water is not None and self.strings[0].top > _subsea_wellhead(inner):
            return fluid_column(inner, density, top, GRAVITY * SEAWATER_DENSITY * self.draw(water))
        return fluid_column(inner, density)

    def pressure(self, index: int, static: Profile | None = None) -> Profile:
        """The pressure in an annulus. Below a packer, both sides see the flowing pressure."""
        inner = self.states[index]
        static = static or self._static_pressure(index)
        trapped = static.plus(self._rises[index])
        if inner.string.packer is None:
            return trapped
        flow, density = self.flowing_pressure, self.draw(self.production.produced_fluid.density)
        below = flow.down_to(
            inner.bottom.md, column(inner.bottom, flow.at(inner.bottom), [density])
        )
        return trapped.down_to(inner.anchor, below)

    @cached_property
    def _rises(self) -> list[Array]:
        return pressure_rises([self._balance(index) for index in range(len(self.annuli))])

    def _balance(self, index: int) -> Balance:
        annulus, inner, draw = self.annuli[index], self.states[index], self.draw
        draw.reject(
            inner.anchor <= inner.top.md,
            self.production.pointer,
            f"there is no annulus outside {inner.string.name!r}: it is cemented to its top",
        )
        hot, cold = self._temperature(index, _ANNULUS), inner.installed_temperature
        profiles = [hot, cold]
        if index == 0 and self.production.walls == "elastic":
            profiles += [self.flowing_pressure, self._inside_before]
        point, length = inner.cells(
            inner.top.md, inner.anchor, profiles, inner.nest.edges(inner.string)
        )
        gap = circle_area(inner.hole_at(point.md)) - inner.tube_at(point.md).outer_area
        # With nothing known of the outer wall, any constant cross-section gives the same answer.
        volume = length * (1.0 if np.any(np.isnan(gap)) else gap)
        expansion = draw(annulus.fluid.thermal_expansion)
        balance = Balance(
            surplus=sum_over_cells(volume * (hot.at(point) - cold.at(point))) * expansion,
            own=sum_over_cells(volume) * draw(annulus.fluid.compressibility),
        )
        if self.production.walls == "elastic":
            if np.any(np.isnan(gap)):
                raise inner.string.error("hole_diameter", "the annulus reaches open hole")
            self._add_wall_movement(balance, index, point, length)
        if self.production.model_factor is not None:
            balance.surplus = balance.surplus * draw(self.production.model_factor)
        initial = self._static_pressure(index).at(inner.top)
        balance.least = -initial
        if annulus.condition == "vented":
            balance.least = balance.greatest = 0.0
        elif annulus.relief_pressure is not None:
            balance.greatest = np.maximum(draw(annulus.relief_pressure) - initial, 0)
        return balance

    @cached_property
    def _inside_before(self) -> Profile:
        producer = self.states[0]
        return (
            producer.installed_inside if producer.string.installation else self._static_pressure(0)
        )

    def _add_wall_movement(self, balance: Balance, index: int, point: Point, length: Array) -> None:
        inner, outer = self.states[index], self.states[index + 1]

        def heating(position: int) -> Array:
            before = self.states[position].installed_temperature
            return self.wall_temperature(position).at(point) - before.at(point)

        tube = inner.tube_at(point.md)
        by_inside, by_outside, by_heat = wall_movement(tube, tube.od)
        balance.own = balance.own - sum_over_cells(length * by_outside)
        balance.surplus = balance.surplus + sum_over_cells(length * by_heat * heating(index))
        if index == 0:
            rise = self.flowing_pressure.at(point) - self._inside_before.at(point)
            balance.surplus = balance.surplus + sum_over_cells(length * by_inside * rise)
        else:
            reaches = point.md < self.states[index - 1].anchor
            balance.inner = -sum_over_cells(length * reaches * by_inside)
        # Cemented pipe and open hole are taken as rigid, which errs towards higher pressure.
        free = length * (point.md < outer.anchor)
        tube = outer.tube_at(point.md)
        by_inside, by_outside, by_heat = wall_movement(tube, tube.od - 2 * tube.wall)
        balance.own = balance.own + sum_over_cells(free * by_inside)
        balance.outer = sum_over_cells(free * by_outside)
        balance.surplus = balance.surplus - sum_over_cells(free * by_heat * heating(index + 1))


def _subsea_wellhead(state: StringState) -> float:
    """A string whose top is deeper than mid-water hangs from a wellhead on the seabed."""
    well = state.well
    elevation, water = (
        0.0 if q is None else q.nominal for q in (well.datum_elevation, well.water_depth)
    )
    return float(elevation + water / 2) if water > 0 else np.inf
