"""A producing well: the pressure of its flow, and the temperatures that the flow gives it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array, rows
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import (
    Density,
    Measure,
    ModelFactor,
    Pressure,
    Quantity,
    Temperature,
)
from wellmargin.quantities.roles import Role
from wellmargin.quantities.table import by_interval
from wellmargin.volumes.friction import friction_gradient
from wellmargin.volumes.heat_loss import HeatFlow, HeatLoss, heat_flow, inflow_temperature
from wellmargin.volumes.model import Volumes
from wellmargin.well.nesting import Placed
from wellmargin.well.profiles import Point, Profile, column
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation, TemperatureInUse

# The roughness that Bjørndal 2018 takes for new tubing, 0.0006 in.
_ROUGHNESS = 1.524e-5
_WALL, _ANNULUS = 0, 1


class ProducedFluid(Document):
    density: Density
    viscosity: Annotated[Quantity, Measure("viscosity", 1e-6, 1e3, floor=0)] | None = None


class Production(Document):
    produced_fluid: Annotated[ProducedFluid, Role.PRODUCED_FLUID]
    rate: Annotated[Quantity, Measure("rate", 0, 100)] | None = None
    """At downhole conditions. Without it there is no friction."""
    roughness: Annotated[Quantity, Measure("diameter", 0, 0.005)] | None = None
    wellhead_pressure: Pressure | None = None
    wellhead_temperature: Annotated[Temperature | None, Role.WELLHEAD_TEMPERATURE] = None
    """The flow cools linearly to this from the bottom of the tubing, or without tubing from the
    deepest shoe. There it is as warm as the rock, or as a deeper reservoir or open hole."""
    heat_loss: HeatLoss | None = None
    walls: Literal["rigid", "elastic"] = "rigid"
    model_factor: ModelFactor | None = None
    """Multiplies the buildup."""


class ProducingWell:
    def __init__(
        self, production: Production, state: StringState, temperature: TemperatureInUse | None
    ) -> None:
        self.production, self.state, self.draw = production, state, state.draw
        self.volumes = Volumes(state.nest)
        self._operation = state.heat(temperature) if isinstance(temperature, OfOperation) else None
        self._given_temperature = state.wall_temperature(temperature) if temperature else None
        if not self.volumes.at_wellhead:
            raise production.error(
                None, "no string of this well reaches the wellhead to carry the flow; describe one"
            )
        if len(state.nest.of_type("tubing")) > 1:
            raise production.error(
                None, "buildup is not modelled in a well with more than one tubing string"
            )
        self.carriers = [state.other(each.placed) for each in self.volumes.flow_path if each.placed]
        self.top, self.bottom = self.carriers[0].top, self.carriers[-1].bottom

    @cached_property
    def pressure(self) -> Profile:
        """In the bore. Below the tubing there is no friction."""
        production, draw = self.production, self.draw
        density = draw(production.produced_fluid.density)
        static = column(self.top, draw.get(production.wellhead_pressure, 0.0), [density])
        if production.rate is None:
            return static
        if (viscosity := production.produced_fluid.viscosity) is None:
            raise production.produced_fluid.error("viscosity", "friction at this rate needs it")
        flow = density, draw(viscosity), draw.get(production.roughness, _ROUGHNESS)
        losses = [
            (top, bottom, friction_gradient(draw(production.rate), bore, *flow))
            for top, bottom, bore in self._bores()
        ]

        def at(point: Point) -> Array:
            total = static.at(point)
            for top, bottom, gradient in losses:
                total = total + gradient * np.clip(point.md - top, 0, bottom - top)
            return total

        return Profile(at, bends=(self.top.md, *(bottom for _, bottom, _ in losses)))

    def _bores(self) -> Iterator[tuple[Array, Array, Array]]:
        """The top, bottom and bore of each section, as far as it carries the flow."""
        changes = [self.top.md, *(each.top for each in self.volumes.flow_path[1:]), self.bottom.md]
        for carrier, (start, end) in zip(self.carriers, pairwise(changes), strict=True):
            ends = [np.clip(each.md, start, end) for each in carrier.ends]
            for tube, (top, bottom) in zip(carrier.tubes, pairwise(ends), strict=True):
                yield top, bottom, tube.od - 2 * tube.wall

    @cached_property
    def _heat(self) -> HeatFlow | None:
        production = self.production
        if production.heat_loss is None:
            return None
        if production.rate is None:
            raise production.error("rate", "heat_loss needs it")
        mass_rate = self.draw(production.rate) * self.draw(production.produced_fluid.density)
        return heat_flow(production.heat_loss, self.state, self.volumes.flow_path, mass_rate)

    @cached_property
    def temperature(self) -> Profile:
        """Of the flow."""
        if self._heat:
            return self._heat.temperature
        if self.production.wellhead_temperature is None:
            assert self._given_temperature is not None
            return self._given_temperature
        wellhead = self.draw(self.production.wellhead_temperature)
        top, bottom = self.top.tvd, self.bottom.tvd
        pointer = self.carriers[0].string.pointer
        self.draw.reject(bottom <= top, pointer, "the string does not descend")
        inflow = inflow_temperature(self.state, self.bottom)
        rise = inflow - wellhead
        return Profile(lambda p: inflow - rise * ((bottom - p.tvd) / (bottom - top)))

    def bore_pressure(self, placed: Placed) -> Profile | None:
        return self.pressure if self.volumes.position(placed) == 0 else None

    def wall_temperature(self, placed: Placed) -> Profile:
        return self._temperature(placed, _WALL)

    def annulus_temperature(self, placed: Placed) -> Profile:
        """Of the fluid outside a string."""
        return self._temperature(placed, _ANNULUS)

    def _temperature(self, placed: Placed, part: int) -> Profile:
        """Without a heat-loss model every layer is as hot as the flow, which is an upper bound."""
        if operation := self._operation:
            return operation.wall(placed) if part == _WALL else operation.annulus(placed)
        flowing, heat = self.temperature, self._heat
        carries = any(each.placed is placed for each in self.carriers)
        if carries and (part == _WALL or heat is None):
            return flowing
        rock, end = self.state.undisturbed, self.bottom.md
        below = rock
        if placed.bottom > self.volumes.flow_path[-1].bottom and self.volumes.position(placed) == 1:
            # The flow has passed through this pipe on its way to the tubing.
            inflow = flowing.at(self.bottom)
            below = replace(rock, at=lambda point: np.maximum(rock.at(point), inflow))
        if heat is None:
            return flowing.down_to(end, below)
        shares = rows([pair[part] for pair in heat.shares[placed.name]])

        def at(point: Point) -> Array:
            share = by_interval(point.md, heat.edges, shares)
            return rock.at(point) + share * (flowing.at(point) - rock.at(point))

        changes = Profile(at, jumps=tuple(self.state.nest.edges(heat.edges[0], heat.edges[-1])))
        return flowing.joined(rock, at).joined(changes, at).down_to(end, below)
