"""A load from a reservoir whose own fluid fills the well: of one density, or gas by its gravity."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import ReservoirCase
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Density, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.well.gas import GasByGravity, GasColumn
from wellmargin.well.profiles import Point, Profile, gradient_line
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation, TemperatureInUse


class FilledFromReservoir(ReservoirCase):
    fluid_density: Annotated[Density | None, Role.PRODUCED_FLUID] = None
    gas: GasByGravity | None = None
    """In place of `fluid_density`. It is as warm as the load case, or else the rock."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("fluid_density", "gas")

    def fluid(self, state: StringState, others: Iterable[Quantity] = ()) -> GasColumn | Array:
        """Real gas down to the reservoir and any other depths, or else the one density."""
        if self.gas is None:
            return state.draw.get(self.fluid_density, 0.0)
        depth = max(state.nominal_point(each).tvd for each in (self.reservoir_depth, *others))
        return gas_column(state, self.gas, self.temperature, depth)


def gas_column(
    state: StringState,
    gas: GasByGravity,
    temperature: TemperatureInUse | None,
    deepest: Array = 0.0,
) -> GasColumn:
    """Return gas that is as warm as a load case, down to the string's end or a vertical depth."""
    ends = np.linspace(state.placed.top, state.placed.bottom, 65)
    deepest = max(state.path.tvd(ends).max(), deepest)
    return GasColumn(state, gas.drawn(state.draw), _warmth(state, temperature), float(deepest))


def _warmth(state: StringState, temperature: TemperatureInUse | None) -> Profile:
    if isinstance(temperature, OfOperation):
        return state.heat(temperature).bore
    if state.well.temperature is None:
        raise state.well.error("temperature", "the density of gas depends on it")
    rock = state.undisturbed
    if temperature is None:
        return rock
    own, top, bottom = state.wall_temperature(temperature), state.top.md, state.bottom.md

    def at(point: Point) -> Array:
        # The load case's table need not reach beyond its string.
        within = own.at(state.point_at(np.clip(point.md, top, bottom)))
        return np.where(point.md <= bottom, within, rock.at(point))

    return Profile(at)


def at_rest(fluid: GasColumn | Array, tvd: Array, pressure: Array) -> Profile:
    """The column of a gas, or of one density, that has this pressure at this vertical depth."""
    if isinstance(fluid, GasColumn):
        return fluid.through(tvd, pressure)
    return gradient_line(tvd, pressure, fluid)
