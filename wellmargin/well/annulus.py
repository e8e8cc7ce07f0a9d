"""An annulus as a request describes it: its fluid, and whatever limits its pressure."""

from typing import Annotated, Literal

from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import NO_FLOOR, Depth, Measure, Pressure, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name
from wellmargin.well.annulus_fluids import AnyAnnulusFluid
from wellmargin.well.pressures import CapLength
from wellmargin.well.temperatures import OfOperation

_Rating = Annotated[Quantity, Measure("pressure", 1, 2e9, floor=0)]
MITIGATIONS = ("nitrogen_cap", "foam", "burst_disc")


class Foam(Document):
    """It is rigid until the pressure at its depth crushes it."""

    depth: Depth
    crush_pressure: _Rating
    crushed_volume: Annotated[Quantity, Measure("volume", 0, 2000, floor=NO_FLOOR)]
    """The room that it makes: usually about 0.3 of its own volume."""


class BurstDisc(Document):
    """In the outer wall. It opens into the next annulus, and relieves only if that has a limit."""

    depth: Depth
    pressure: _Rating
    """The difference across it at which it bursts."""


class _Limited(Document):
    relief_pressure: Annotated[Pressure | None, Role.OTHER] = None
    """For `relief`: the most that the top of the annulus can reach."""
    nitrogen_cap: CapLength | None = None
    """The length of its top that holds nitrogen, at the pressure there before production."""
    foam: Annotated[Foam | None, Role.OTHER] = None
    burst_disc: Annotated[BurstDisc | None, Role.OTHER] = None

    def check_limits(self, condition: str | None) -> None:
        if (condition == "relief") != (self.relief_pressure is not None):
            raise self.error("relief_pressure", 'goes with the condition "relief", and only that')
        for field in ("foam", "burst_disc") if condition == "vented" else ():
            if getattr(self, field):
                raise self.error(field, "does nothing in an annulus that is vented")


class Annulus(_Limited):
    """The state of one annulus under a load case."""

    fluid: AnyAnnulusFluid
    behind: Name | None = None
    """A string, such as a liner: this is the fluid outside it, down to its cement. Such an entry
    takes no letter."""
    between_stages: Name | None = None
    """A string: this is the fluid between its two stages of cement. It takes no letter either."""
    condition: Literal["sealed", "vented", "bled", "relief", "open_shoe"] = "sealed"
    """`vented` stands at the pressure of the air, or at a subsea wellhead of the sea. `bled` rises
    no higher, but cooling lowers it. `open_shoe` rises until the outer string's shoe reaches
    `fracture_pressure`."""
    initial_pressure: Pressure | None = None
    """At its top, before production. By default that of its fluid up to the datum, or around subsea
    tubing that of the sea."""
    closed_during: OfOperation | None = None
    """It had `initial_pressure` at this operation's temperature, and not as installed: for an
    annulus that let fluid out while hot. The walls must be rigid."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("behind", "between_stages")
        self.check_limits(self.condition)


class BuiltAnnulus(_Limited):
    """How the annulus outside a string is built and run. Templates try each of its states."""

    fluid: AnyAnnulusFluid | None = None
    """By default the installation's mud, taken as water-based."""
    condition: Literal["sealed", "vented", "bled", "relief", "open_shoe"] | None = None
    """What limits its pressure. `vented` is topped up as it cools, and `bled` is not. By default it
    is `bled` if a valve reaches it, which is at a dry wellhead or around tubing, unless it has a
    cap, foam or a disc. Any other is `sealed`."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.check_limits(self.condition)

    @property
    def stated_condition(self) -> str | None:
        is_mitigated = any(getattr(self, field) for field in MITIGATIONS)
        return self.condition or ("sealed" if is_mitigated else None)
