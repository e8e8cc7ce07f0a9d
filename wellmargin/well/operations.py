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
    wellhead_pressure: Pressure | None = None
    """Give it here or on the operation."""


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
    """The measured depth at which the flow meets the rock, perhaps in open hole. By default
    the deepest string's end, or the reservoir or the end of `open_hole` if that is deeper."""
    hole_diameter: Annotated[Quantity, Measure("diameter", 0.01, 2, certain=True)] | None = None
    """Of open hole that it passes; by default that of `open_hole`, or the last pipe's drift."""
    wellhead_pressure: Pressure | None = None
    """At the wellhead, even if that is subsea. For injection give the greatest."""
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
        if isinstance(self.fluid, FlowingGas):
            if self.fluid.wellhead_pressure and self.wellhead_pressure:
                raise self.error("wellhead_pressure", "give it here or on the gas, not both")
            if self.pressure_at_wellhead is None:
                raise self.fluid.error(
                    "wellhead_pressure", "gas needs it, here or on the operation"
                )

    @property
    def pressure_at_wellhead(self) -> Quantity | None:
        of_gas = self.fluid.wellhead_pressure if isinstance(self.fluid, FlowingGas) else None
        return self.wellhead_pressure or of_gas


class Pause(Named):
    """The well is shut in."""

    type: Literal["shut_in"]
    after: Name
    """The production or injection that it stops."""
    duration: _Duration


Operation = Annotated[Flow | Pause, Field(discriminator="type")]
