"""An annulus as a load case describes it: its fluid, and whatever limits its pressure."""

from typing import Annotated, Literal

from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import NO_FLOOR, Depth, Measure, Pressure, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name
from wellmargin.volumes.annulus_fluids import AnyAnnulusFluid

_Rating = Annotated[Quantity, Measure("pressure", 1, 2e9, floor=0)]


class Foam(Document):
    """It is rigid until the pressure at its depth crushes it."""

    depth: Depth
    crush_pressure: _Rating
    crushed_volume: Annotated[Quantity, Measure("volume", 0, 2000, floor=NO_FLOOR)]
    """The room that it makes: usually about 0.3 of its own volume."""


class BurstDisc(Document):
    """In the outer wall. It opens into the next annulus, which must have a limit of its own."""

    depth: Depth
    pressure: _Rating
    """The difference across it at which it bursts."""


class Annulus(Document):
    fluid: AnyAnnulusFluid
    behind: Name | None = None
    """A liner, or casing under a tieback: this is the fluid outside it, between its hanger and its
    cement. Such an entry takes no letter."""
    condition: Literal["sealed", "vented", "relief", "open_shoe"] = "sealed"
    """With `open_shoe` it rises until the outer string's shoe reaches `fracture_pressure`."""
    relief_pressure: Annotated[Pressure | None, Role.OTHER] = None
    """For `relief`: the most that the top of the annulus can reach."""
    initial_pressure: Pressure | None = None
    """At its top, before production. By default that of its fluid up to the datum, or for a
    subsea A annulus that of the sea."""
    nitrogen_cap: Annotated[Quantity, Measure("depth", 0, 20_000, floor=NO_FLOOR)] | None = None
    """The length of its top that holds nitrogen, at the pressure there before production."""
    foam: Annotated[Foam | None, Role.OTHER] = None
    burst_disc: Annotated[BurstDisc | None, Role.OTHER] = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if (self.condition == "relief") != (self.relief_pressure is not None):
            raise self.error("relief_pressure", 'goes with the condition "relief", and only that')
        for field in ("nitrogen_cap", "foam", "burst_disc") if self.condition == "vented" else ():
            if getattr(self, field):
                raise self.error(field, "does nothing in an annulus that is vented")
