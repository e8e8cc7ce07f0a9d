"""What the bit is expected to meet: the reservoir, hole that stays open, and a kick."""

from typing import Annotated

from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import (
    NO_FLOOR,
    Density,
    Depth,
    Diameter,
    Measure,
    Pressure,
    Quantity,
)
from wellmargin.quantities.roles import Role
from wellmargin.well.gas import GasByGravity
from wellmargin.well.pressures import Fluid

Acidity = Annotated[Quantity, Measure("number", 2, 9, floor=NO_FLOOR)]
KickVolume = Annotated[Quantity, Measure("volume", 0.01, 2000, floor=0)]


class Reservoir(Document):
    """Templates take their production loads from it, and the check screens steel against it."""

    depth: Depth
    pressure: Annotated[Pressure | None, Role.PORE_PRESSURE] = None
    """By default the well's pore pressure there."""
    gas: GasByGravity | None = None
    """It fills a well that is shut in. For oil it is the gas that comes out of it."""
    fluid_density: Annotated[Density | None, Role.PRODUCED_FLUID] = None
    """Of oil or water that fills a shut-in well, in place of the gas."""
    ph: Acidity | None = None
    """Of its water, downhole."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self.gas is None and self.fluid_density is None:
            raise self.error("gas", "give gas, fluid_density or both")


class OpenHole(Document):
    """Drilled below the last shoe, and never cased."""

    bottom: Depth
    mud: Fluid
    hole_diameter: Diameter | None = None
    """By default the drift of the pipe above."""


class DesignKick(Document):
    """What kick tolerance is worked out for. Only nominal values count."""

    volume: KickVolume | None = None
    """The least that each section should tolerate. Seats take 25 bbl without it."""
    intensity: Annotated[Quantity, Measure("density", 0, 500, floor=NO_FLOOR)] | None = None
    """Added to the pore pressure's gradient; by default nothing."""
    gas_density: Annotated[Quantity, Measure("density", 0, 700)] | None = None
    """By default 0.1 psi/ft."""
    drill_pipe_od: Diameter | None = None
    """By default 5 in, or 3½ in for a hole under 8 in, or 2⅜ in under 5½ in."""
