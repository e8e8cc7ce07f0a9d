"""What a well is used for, as far as that sets its temperatures."""

from typing import Annotated, Literal

from pydantic import Field, Tag

from wellmargin.quantities.binding import Binder, Document, Named
from wellmargin.quantities.quantity import (
    LiquidDensity,
    Measure,
    Pressure,
    Quantity,
    Temperature,
)
from wellmargin.quantities.schema import Name, by_shape
from wellmargin.well.gas import GasByGravity

Conductivity = Annotated[Quantity, Measure("conductivity", 1e-3, 1e3, floor=0)]
HeatCapacity = Annotated[Quantity, Measure("heat_capacity", 100, 2e4, floor=0)]
_Duration = Annotated[Quantity, Measure("duration", 60, 4e9, floor=0)]


class FlowingLiquid(Document):
    density: LiquidDensity
    heat_capacity: HeatCapacity
    """About 4,180 J/(kg K) for water, and 2,000 for oil."""


class FlowingGas(GasByGravity):
    heat_capacity: HeatCapacity
    """At the well's pressure: about 3,000 J/(kg K)."""
    wellhead_pressure: Pressure


FlowingFluid = Annotated[
    Annotated[FlowingLiquid, Tag("<liquid>")] | Annotated[FlowingGas, Tag("<gas>")],
    by_shape(
        lambda value: "<gas>" if isinstance(value, dict) and "gravity" in value else "<liquid>",
        "expected a liquid's density, or a gas's gravity",
    ),
]


class Flow(Named):
    """Steady flow through the innermost pipe at each depth."""

    type: Literal["production", "injection"]
    fluid: FlowingFluid
    rate: Annotated[Quantity, Measure("rate", 1e-7, 1000, floor=0)]
    """For gas, at 60 °F and one atmosphere."""
    duration: _Duration
    depth: Annotated[Quantity, Measure("depth", 0, 20_000, certain=True)] | None = None
    """The measured depth at which the flow meets the rock; by default the deepest string's end."""
    inlet_temperature: Temperature | None = None
    """Injection needs it, at the wellhead. For production it defaults to the rock's at `depth`."""
    annulus_conductivity: Conductivity | None = None
    """Effective, so it should include convection; by default still fluid's 0.72 W/(m K)."""
    cement_conductivity: Conductivity | None = None
    formation_conductivity: Conductivity | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self.type == "injection" and self.inlet_temperature is None:
            raise self.error("inlet_temperature", "injection needs it")


class Pause(Named):
    """The well is shut in."""

    type: Literal["shut_in"]
    after: Name
    """The production or injection that it stops."""
    duration: _Duration


Operation = Annotated[Flow | Pause, Field(discriminator="type")]
