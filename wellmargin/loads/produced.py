"""A load from a reservoir whose own fluid fills the well: of one density, or gas by its gravity."""

from typing import Annotated

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import ReservoirCase
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Density
from wellmargin.quantities.roles import Role
from wellmargin.well.gas import GasByGravity, GasColumn
from wellmargin.well.profiles import Point, Profile, gradient_line
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation


class FilledFromReservoir(ReservoirCase):
    fluid_density: Annotated[Density | None, Role.PRODUCED_FLUID] = None
    gas: GasByGravity | None = None
    """In place of `fluid_density`. It is as warm as the load case, or else the rock."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("fluid_density", "gas")

    def fluid(self, state: StringState) -> GasColumn | Array:
        """Real gas, or else the one density."""
        if self.gas is None:
            return state.draw.get(self.fluid_density, 0.0)
        ends = np.linspace(state.placed.top, state.placed.bottom, 65)
        deepest = max(state.path.tvd(ends).max(), state.nominal_point(self.reservoir_depth).tvd)
        return GasColumn(state, self.gas.drawn(state.draw), self._warmth(state), float(deepest))

    def _warmth(self, state: StringState) -> Profile:
        if isinstance(self.temperature, OfOperation):
            return state.heat(self.temperature).bore
        if state.well.temperature is None:
            raise state.well.error("temperature", "the density of gas depends on it")
        rock = state.undisturbed
        if self.temperature is None:
            return rock
        own, top, bottom = state.wall_temperature(self.temperature), state.top.md, state.bottom.md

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
