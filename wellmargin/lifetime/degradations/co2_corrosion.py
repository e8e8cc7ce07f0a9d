"""Metal that CO₂ takes from the bore, at a rate that follows pressure and temperature."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, Tag
from scipy.constants import atm, bar, zero_Celsius

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.lifetime import sweet_rates
from wellmargin.lifetime.damage import Pace
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Pressure, Quantity
from wellmargin.quantities.schema import by_shape
from wellmargin.quantities.units import YEAR, Units
from wellmargin.well.ahead import Acidity
from wellmargin.well.grid import SIDE, Grid, depth_grid
from wellmargin.well.pressures import FluidColumn, PressureRow
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState, pressure_profile
from wellmargin.well.tables import TableOf
from wellmargin.well.temperatures import TemperatureInUse

_METRES_A_MONTH = 1e-3 / 12
# Draws are held over this, so that no logarithm meets zero.
_TRACE = 1e-9
# By model, the fields that it needs and those that it may have.
_FIELDS = {
    "norsok-m506": ({"wall_shear"}, {"ph"}),
    "de-waard-1991": (set(), {"scale"}),
    "de-waard-1995": ({"speed"}, {"ph", "scale"}),
}
_NORSOK = {"temperature": (20, 150), "CO2 fugacity": (0.1, 10), "pH": (3.5, 6.5)}
# In °C, bar, Pa and m/s. De Waard's are recalled.
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "norsok-m506": _NORSOK | {"wall shear": (1, 150)},
    "de-waard-1991": {"temperature": (0, 140), "CO2 fugacity": (0, 10)},
    "de-waard-1995": {"temperature": (0, 140), "CO2 fugacity": (0, 20), "speed": (1.5, 13)},
}
_UNITS = {"temperature": " degC", "CO2 fugacity": " bar", "wall shear": " Pa", "speed": " m/s"}


def _form(value: Any) -> str:
    is_column = isinstance(value, dict) and "type" in value
    return "<list>" if isinstance(value, list) else "<object>" if is_column else "<uniform>"


_FlowingPressure = Annotated[
    Annotated[Pressure, Tag("<uniform>")]
    | Annotated[FluidColumn, Tag("<object>")]
    | TableOf[PressureRow],
    by_shape(_form, "expected a pressure, a fluid_column or a table"),
]


class Co2Corrosion(Steady):
    """CO₂ thins the wall, at each depth by the rate of a published model."""

    type: Literal["co2_corrosion"]
    model: Literal["norsok-m506", "de-waard-1991", "de-waard-1995"] = "norsok-m506"
    pressure: _FlowingPressure
    """Of the flow."""
    temperature: TemperatureInUse
    """Of the wall."""
    co2: Annotated[Quantity, Measure("number", 1e-6, 1, floor=NO_FLOOR)] | None = None
    """Its mole fraction in the gas; by default that of the well's reservoir."""
    ph: Acidity | None = None
    """Of the water; by default the reservoir's. NORSOK needs one."""
    wall_shear: Annotated[Quantity, Measure("pressure", 0.01, 5e3, floor=NO_FLOOR)] | None = None
    """For NORSOK. Write it with its unit, as "19 Pa"."""
    speed: Annotated[Quantity, Measure("speed", 1e-3, 100, floor=NO_FLOOR)] | None = None
    """Of the liquid, for de Waard 1995."""
    scale: bool = False
    """For de Waard: whether carbonate scale protects hot steel."""
    factor: Annotated[
        Quantity, Measure("number", 0, 100, floor=NO_FLOOR), Field(validate_default=True)
    ] = 1.0  # type: ignore[assignment]
    """Multiplies the rate: for an inhibitor, for steel that is wet only part of the time, and as a
    distribution for the model's own error."""
    draw: Literal["monthly", "once"] = "once"
    """Of the factor."""

    amount_field = "factor"
    peaks_anywhere = True
    nanoseconds = 300.0
    assumes = (
        "The steel is carbon steel, wet with water and uninhibited, and loses its wall evenly all "
        "round. Pressure and temperature stay the same through the phase."
    )
    notes = (
        "CO2 models differ from each other, and from wells, by a factor of two or more. They leave "
        "out pits, H2S, organic acids and erosion.",
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        needed, optional = _FIELDS[self.model]
        for field in ("ph", "wall_shear", "speed", "scale"):
            if field in needed and not getattr(self, field):
                raise self.error(field, f"the model {self.model} needs it")
            if field not in needed | optional and getattr(self, field):
                raise self.error(field, f"the model {self.model} does not use it")

    def dose(self, amount: Array) -> Array:
        return np.maximum(amount, 0)

    def pace_of(self, dose: Array) -> Pace:
        return Pace(loss=dose * _METRES_A_MONTH)

    def regrows(self, least: float, greatest: float) -> bool:
        return least < 0

    def pace(self, months: int, state: StringState, at: Grid) -> Pace:
        rate = self._rate(state, self._within(state, at))
        return super().pace(months, state, at).map(lambda part: part * rate)

    def _within(self, state: StringState, at: Grid) -> Point:
        """A table need only cover the depths at which it acts."""
        md = at.md + SIDE * at.side
        return state.point_at(np.clip(md, *self.span(state))) if self.ends else Point(md, at.tvd)

    def _conditions(self, state: StringState, point: Point) -> dict[str, Array]:
        """By the names and in the units of `RANGES`."""
        draw, reservoir = state.draw, state.well.reservoir
        share = self.co2 or (reservoir and reservoir.gas and reservoir.gas.co2)
        if not share:
            raise self.error("co2", "give this, or the co2 of the well's reservoir gas")
        ph = self.ph or (reservoir.ph if reservoir and "ph" in _FIELDS[self.model][1] else None)
        if ph is None and self.model == "norsok-m506":
            raise self.error("ph", "give this, or the ph of the well's reservoir")
        if isinstance(self.pressure, Quantity):
            pressure = draw(self.pressure)
        else:
            pressure = pressure_profile(self.pressure, state).at(point)
        kelvins = state.wall_temperature(self.temperature).at(point)
        co2 = sweet_rates.fugacity(draw(share), np.maximum(pressure + atm, 0) / bar, kelvins)
        given = {"CO2 fugacity": co2}
        for name, each in {"pH": ph, "wall shear": self.wall_shear, "speed": self.speed}.items():
            given |= {name: draw(each)} if each else {}
        found = {name: np.maximum(each, _TRACE) for name, each in given.items()}
        return found | {"temperature": kelvins - zero_Celsius}

    def _rate(self, state: StringState, point: Point) -> Array:
        """In mm/yr, before the factor."""
        given = self._conditions(state, point)
        wet = given["CO2 fugacity"], given["temperature"] + zero_Celsius
        if self.model == "norsok-m506":
            return sweet_rates.norsok_m506(*wet, given["pH"], given["wall shear"])
        if self.model == "de-waard-1991":
            rate = sweet_rates.de_waard_1991(*wet)
        else:
            bore = state.by_section(point.md, [span.bore for span in state.placed.spans])
            rate = sweet_rates.de_waard_1995(*wet, given.get("pH"), given["speed"], bore)
        return rate * sweet_rates.scale_factor(*wet) if self.scale else rate

    def warnings(self, state: StringState, units: Units) -> list[Diagnostic]:
        point = self._within(state, depth_grid(state, []).as_column())
        found = []
        for name, values in self._conditions(state, point).items():
            low, high = RANGES[self.model].get(name, (-np.inf, np.inf))
            least, most, unit = np.min(values), np.max(values), _UNITS.get(name, "")
            if least < low - 1e-6 or most > high + 1e-6:
                found.append(
                    critical(
                        "model_out_of_range",
                        f"the {name} reaches {least if least < low else most:.3g}{unit}, outside "
                        f"the {low:g} to {high:g}{unit} of {self.model}",
                    )
                )
        grades = (GRADES.get(section.pipe.grade or "") for section in state.string.sections)
        if any(each and each.family in ("13Cr", "duplex") for each in grades):
            found.append(
                warning(
                    "model_for_carbon_steel",
                    "the model is for carbon steel, and far overstates the loss of an alloy",
                )
            )
        gas = state.well.reservoir and state.well.reservoir.gas
        if gas and gas.h2s and gas.h2s.nominal > 0:
            found.append(
                critical(
                    "h2s_corrosion_left_out",
                    "the reservoir has H2S, whose corrosion the model leaves out",
                )
            )
        rates = self.factor.nominal * self._rate(state, point) + 0 * point.md
        rate = units.text("corrosion_rate", rates.max() * 1e-3 / YEAR)
        depth = units.text("depth", np.ravel(point.md)[rates.argmax()])
        doubt = "" if self.factor.variable else ", and is taken as certain; give factor a scatter"
        found.append(
            warning(
                "corrosion_rate", f"the nominal rate is greatest at {depth}, with {rate}{doubt}"
            )
        )
        return [*super().warnings(state, units), *(item.at(pointer=self.pointer) for item in found)]
