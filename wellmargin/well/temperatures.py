"""Temperature profiles as a request writes them."""

from typing import Annotated, Any

import numpy as np
from pydantic import Tag

from wellmargin.arrays import Array
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity, Temperature
from wellmargin.quantities.schema import Name, by_shape
from wellmargin.well.depths import Depths
from wellmargin.well.profiles import Profile, constant
from wellmargin.well.tables import Row, Table, TableOf


class TemperatureGradient(Document):
    """`surface` applies at and above ground level or the mudline."""

    surface: Temperature
    gradient: Annotated[Quantity, Measure("temperature_gradient", -0.2, 0.6, floor=NO_FLOOR)]


class TemperatureRow(Row):
    temperature: Temperature

    def value(self, depths: Depths) -> Array:
        return depths.draw(self.temperature)


class OfOperation(Document):
    operation: Name
    """One of the well's `operations`. Each wall and annulus gets its own temperature from it."""

    def bind(self, binder: Binder) -> None:
        binder.operations.add(self.operation)


def _form(value: Any) -> str:
    if isinstance(value, list):
        return "<list>"
    is_gradient = isinstance(value, dict) and ("surface" in value or "gradient" in value)
    return "<gradient>" if is_gradient else "<uniform>"


TemperatureProfile = Annotated[
    Annotated[Temperature, Tag("<uniform>")]
    | Annotated[TemperatureGradient, Tag("<gradient>")]
    | TableOf[TemperatureRow],
    by_shape(_form, "expected a temperature, surface and gradient, or a table"),
]


TemperatureInUse = Annotated[
    Annotated[Temperature, Tag("<uniform>")]
    | Annotated[TemperatureGradient, Tag("<gradient>")]
    | TableOf[TemperatureRow]
    | Annotated[OfOperation, Tag("<operation>")],
    by_shape(
        lambda value: (
            "<operation>" if isinstance(value, dict) and "operation" in value else _form(value)
        ),
        "expected a temperature, surface and gradient, a table or an operation",
    ),
]


def temperature_profile(written: TemperatureProfile, depths: Depths) -> Profile:
    """In K. A gradient is per vertical metre below the ground or the mudline."""
    if isinstance(written, Quantity):
        return constant(depths.draw(written))
    if isinstance(written, TemperatureGradient):
        surface, gradient = depths.draw(written.surface), depths.draw(written.gradient)
        ground = depths.ground_level
        return Profile(lambda p: surface + gradient * np.maximum(p.tvd - ground, 0), (ground,))
    assert isinstance(written, Table)
    return written.profile(depths)
