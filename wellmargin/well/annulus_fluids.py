"""What fills an annulus, and how its density follows pressure and temperature."""

from abc import abstractmethod
from functools import cached_property, partial
from typing import Annotated, Any, Literal

import numpy as np
import scipy
from pydantic import Field, Tag

from wellmargin.arrays import Array
from wellmargin.fluids import liquids
from wellmargin.fluids.liquids import STANDARD, ByPressure, oil_density, water_density
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity
from wellmargin.quantities.schema import by_shape
from wellmargin.replay import one_step
from wellmargin.well.pressures import Fluid

_BARITE = 4_200.0
_STANDARD_OIL, _STANDARD_WATER = oil_density(*STANDARD), water_density(*STANDARD)


def _density(least: float, greatest: float) -> Measure:
    return Measure("density", least, greatest, floor=0.9 * least)


class AnnulusFluid(Document):
    """One that expands and yields alike at every temperature and pressure."""

    density: Fluid
    thermal_expansion: Annotated[Quantity, Measure("expansion", 0, 0.02)]
    """By volume."""
    compressibility: Annotated[Quantity, Measure("compressibility", 1e-11, 1e-4, floor=0)]


class RealFluid(Document):
    density: Any

    @abstractmethod
    def isotherm(self, draw: Draw, temperature: Array) -> ByPressure:
        """Its density in kg/m³, by absolute pressure in Pa, at this temperature in K."""

    def is_in_range(self, pressure: Array, temperature: Array) -> Array:
        within = (temperature >= liquids.COLDEST - 2) & (temperature <= liquids.HOTTEST)
        return within & (pressure <= liquids.GREATEST_PRESSURE)


class Brine(RealFluid):
    """Fresh water, or sodium chloride brine. For heavier brines give a `table`."""

    type: Literal["water", "brine"]
    density: Annotated[Quantity, _density(990, 1_210)]
    """At 60 °F and one atmosphere, as for the other types. It sets the salinity."""

    def isotherm(self, draw: Draw, temperature: Array) -> ByPressure:
        salinity = np.maximum(liquids.salinity_of(draw(self.density)), 0)
        return liquids.brine_isotherm(salinity, temperature)


class BaseOil(RealFluid):
    """It expands and yields as diesel does."""

    type: Literal["base_oil"]
    density: Annotated[Quantity, _density(700, 950)]

    def isotherm(self, draw: Draw, temperature: Array) -> ByPressure:
        scale = draw(self.density) / _STANDARD_OIL
        return lambda pressure: oil_density(pressure, temperature) * scale


class Mud(RealFluid):
    """Water and diesel, made up to its density with barite. Volumes add, and solids are rigid."""

    type: Literal["mud"]
    density: Annotated[Quantity, _density(850, 3_000)]
    oil_share: Annotated[Quantity, Measure("number", 0, 1, floor=NO_FLOOR)]
    """Of the liquid's volume: 0 for a water-based mud, and about 0.8 for an oil-based one."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self._solids(Draw())[0] < -0.01:
            raise self.error("density", "is less than that of its liquid; give more oil_share")

    def _solids(self, draw: Draw) -> tuple[Array, Array]:
        """Their share of the volume at `STANDARD`, and the oil's share of the rest."""
        oil = np.clip(draw(self.oil_share), 0, 1)
        liquid = oil * _STANDARD_OIL + (1 - oil) * _STANDARD_WATER
        return (draw(self.density) - liquid) / (_BARITE - liquid), oil

    def isotherm(self, draw: Draw, temperature: Array) -> ByPressure:
        (solids, oil), water = self._solids(draw), liquids.water_isotherm(temperature)
        # The masses in a cubic metre at `STANDARD`.
        oily, watery = (
            (1 - solids) * oil * _STANDARD_OIL,
            (1 - solids) * (1 - oil) * _STANDARD_WATER,
        )
        mass = draw(self.density)
        return lambda p: mass / (solids + oily / oil_density(p, temperature) + watery / water(p))


_Axis = Field(min_length=2, max_length=50)


class TabulatedFluid(RealFluid):
    """Measured densities, read linearly between their temperatures and pressures."""

    type: Literal["table"]
    density: Fluid
    """For the weight of its column."""
    temperatures: Annotated[
        list[Annotated[Quantity, Measure("temperature", 173.15, 1073.15, certain=True)]], _Axis
    ]
    pressures: Annotated[
        list[Annotated[Quantity, Measure("pressure", -101_325, 2e9, certain=True)]], _Axis
    ]
    densities: Annotated[
        list[
            Annotated[list[Annotated[Quantity, Measure("density", 1, 5_000, certain=True)]], _Axis]
        ],
        _Axis,
    ]
    """A row for each temperature, with a value for each pressure."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        for field in ("temperatures", "pressures"):
            if np.any(np.diff(_nominal(getattr(self, field))) <= 0):
                raise self.error(field, "must rise")
        if [len(row) for row in self.densities] != [len(self.pressures)] * len(self.temperatures):
            raise self.error("densities", "needs a row by temperature, and a value by pressure")
        if np.any(np.diff([_nominal(row) for row in self.densities]) <= 0):
            raise self.error("densities", "must rise with pressure in every row")

    @cached_property
    def _axes(self) -> tuple[Array, Array]:
        return _nominal(self.temperatures), _nominal(self.pressures) + STANDARD[0]

    @cached_property
    def _table(self) -> Any:
        values = np.array([_nominal(row) for row in self.densities])
        table = scipy.interpolate.RegularGridInterpolator(
            self._axes, values, bounds_error=False, fill_value=None
        )
        return one_step(lambda temperature, pressure: table((temperature, pressure)))

    def isotherm(self, draw: Draw, temperature: Array) -> ByPressure:
        return partial(self._table, temperature)

    def is_in_range(self, pressure: Array, temperature: Array) -> Array:
        (coldest, *_, hottest), (least, *_, most) = self._axes
        within = (temperature > coldest - 1e-6) & (temperature < hottest + 1e-6)
        return within & (pressure > least - 1) & (pressure < most + 1)


def _nominal(quantities: list[Quantity]) -> Array:
    return np.array([each.nominal for each in quantities])


_Typed = Annotated[Brine | BaseOil | Mud | TabulatedFluid, Field(discriminator="type")]
AnyAnnulusFluid = Annotated[
    Annotated[AnnulusFluid, Tag("<constant>")] | Annotated[_Typed, Tag("<typed>")],
    by_shape(
        lambda value: "<typed>" if isinstance(value, dict) and "type" in value else "<constant>",
        "expected a fluid with a type, or with its expansion and compressibility",
    ),
]
