"""Gas by its gravity, and a column of it at rest."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np
from scipy.constants import R, atm

from wellmargin.arrays import Array, greatest, is_sampled, rows
from wellmargin.diagnostics import critical
from wellmargin.fluids.gas import METHANE, SETTLED, Gas, Isotherm, hydrocarbon_gravity, natural_gas
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.quantities.table import between_marks
from wellmargin.quantities.units import GRAVITY
from wellmargin.replay import open_step
from wellmargin.well.depths import Depths
from wellmargin.well.profiles import Point, Profile

_LEVELS = 16
# Nearly every column settles within the first number of passes.
_PASSES, _MOST_PASSES = 9, 200
# An uncertain depth may lie this much below the deepest nominal one.
_DEEPER = 1.25
_Share = Annotated[Quantity, Measure("number", 0, 0.7, floor=NO_FLOOR)]
OUT_OF_RANGE = critical(
    "gas_out_of_range",
    "the gas is too cold, hot or dense for its Z, which is extrapolated; it may condense",
)


class GasByGravity(Document):
    gravity: Annotated[Quantity, Measure("number", 0.55, 1.7, floor=0.3), Role.GAS_GRAVITY]
    """Its molar mass over that of air."""
    co2: _Share | None = None
    """A mole fraction."""
    h2s: _Share | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if sum(each.nominal for each in (self.co2, self.h2s) if each) > 0.8:
            raise self.error("h2s", "with co2 it may be at most 0.8 of the gas")
        shares = (Draw().get(share, 0.0) for share in (self.co2, self.h2s))
        if hydrocarbon_gravity(self.gravity.nominal, *shares) < 0.97 * METHANE:
            message = (
                "no gas with this much CO2 and H2S is so light; gravity is that of the whole gas, "
                "and as written its column weighs too little"
            )
            binder.warn(critical("gravity_too_low", message, pointer=self.gravity.pointer))

    def drawn(self, draw: Draw) -> Gas:
        shares = (np.maximum(draw.get(each, 0.0), 0) for each in (self.co2, self.h2s))
        return natural_gas(draw(self.gravity), *shares)


@open_step
def _at_rest(levels: Array, temperatures: Array, tvd: Array, pressure: Array, *gas: Array) -> Array:
    """By level and sample: dp/dz = g·ρ(p, T), by the trapezium rule. NaN if it does not settle.

    Each pass takes one step towards the densities at the last pressures, and weighs them.
    """
    molar_mass, critical_temperature, critical_pressure = gas
    isotherm = Isotherm(temperatures / critical_temperature)
    density_by_x = molar_mass * critical_pressure / (R * temperatures * isotherm.ideal(1.0))
    weighing = GRAVITY * np.diff(levels)[:, None] / 2
    found = pressure + 0 * (temperatures + tvd + critical_temperature)
    x = np.minimum(isotherm.ideal((found + atm) / critical_pressure), 1.0)
    for passes in range(_MOST_PASSES):
        step = isotherm.step(x, isotherm.ideal(np.maximum(found + atm, 1e3) / critical_pressure))
        x = x + step
        density = density_by_x * x
        layers = weighing * (density[1:] + density[:-1])
        head = np.vstack([0 * layers[:1], np.cumsum(layers, axis=0)])
        found = pressure + head - between_marks(tvd, levels, head)
        if passes >= _PASSES and not greatest(np.abs(step) / x) > SETTLED:
            return found
    return np.where(np.max(np.abs(step) / x, axis=0) > 1e-4, np.nan, found)


@lru_cache(maxsize=256)
def _remembered(levels: bytes, temperatures: bytes, *numbers: float) -> Array:
    """Templates and the trials of a selection ask for the same few columns again and again."""
    return _at_rest(np.frombuffer(levels), np.frombuffer(temperatures)[:, None], *numbers)


@dataclass
class GasColumn:
    depths: Depths
    gas: Gas
    temperature: Profile
    # The deepest nominal vertical depth at which it is needed, in m.
    deepest: float

    @cached_property
    def _levels(self) -> Array:
        return np.append(np.linspace(0, self.deepest, _LEVELS + 1), _DEEPER * self.deepest)

    @cached_property
    def _temperatures(self) -> Array:
        tvd = np.minimum(self._levels, self.deepest * (1 - 1e-9))[:, None]
        return self.temperature.at(Point(self.depths.path.md_at(tvd), tvd)) + rows([0.0] * len(tvd))

    def temperature_at(self, tvd: Array) -> Array:
        return between_marks(tvd, self._levels, self._temperatures)

    def through(self, tvd: Array, pressure: Array) -> Profile:
        """The column that has this gauge pressure, in Pa, at this vertical depth."""
        draw, levels = self.depths.draw, self._levels
        draw.work += 2 * _LEVELS * _PASSES
        numbers = tvd, pressure, *self.gas
        if draw.values or any(map(is_sampled, numbers)):
            table = _at_rest(levels, self._temperatures, *numbers)
        else:
            table = _remembered(
                levels.tobytes(), self._temperatures.tobytes(), *map(float, numbers)
            )
        if draw.is_nominal and not self.gas.is_in_range(table + atm, self._temperatures)[:-1].all():
            draw.warn(OUT_OF_RANGE)
        return Profile(
            lambda point: between_marks(point.tvd, levels, table), tuple(levels.tolist())
        )
