"""Annular pressure buildup: production warms trapped annuli."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.loads.base import LoadCase, fracture_pressure, outside_above_packer
from wellmargin.quantities.binding import Binder
from wellmargin.volumes.annulus import Annulus
from wellmargin.volumes.annulus_fluids import AnyAnnulusFluid
from wellmargin.volumes.production import ProducingWell, Production
from wellmargin.volumes.shoes import shoe_of_annulus
from wellmargin.volumes.trapped import TrappedAnnuli
from wellmargin.well.conditions import Conditions
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Profile, constant
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation


class AnnularPressureBuildup(LoadCase, Production):
    """Collapse of the string inside a trapped annulus, and burst of the string outside it.

    The innermost string at the wellhead carries the flow, and annulus A lies outside it. The
    case loads the string that lists it with whatever is on each side of that string. A liner has
    the same annulus inside it as the string that it continues.
    """

    type: Literal["annular_pressure_buildup"]
    annulus_fluid: AnyAnnulusFluid | None = None
    """Short for one sealed A annulus."""
    annuli: Annotated[list[Annulus], Field(min_length=1, max_length=limits.STRINGS)] | None = None
    """A, B, C and so on, from the inside out."""

    assumes = (
        "Production is steady, and a sealed annulus loses no fluid. Below the top of cement the "
        "buildup is no backup against burst, though collapse meets it, in case the cement has a "
        "channel."
    )
    notes = (
        "Buildup takes a fluid's expansion and compressibility as constant, unless it has a type.",
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("annulus_fluid", "annuli")
        if self.at_most_one("wellhead_temperature", "heat_loss") is None and not self.temperature:
            raise self.error("wellhead_temperature", "give this, heat_loss or temperature")
        if isinstance(self.temperature, OfOperation):
            self.at_most_one("temperature", "wellhead_temperature", "heat_loss")

    def conditions(self, state: StringState) -> Conditions:
        sealed = self.annulus_fluid and Annulus.model_construct(fluid=self.annulus_fluid)
        listed = [sealed] if sealed else self.annuli or []
        well = ProducingWell(self, state, self.temperature)
        trapped, placed = TrappedAnnuli(well, listed), state.placed
        inside, temperature = trapped.pressure_inside(placed), well.wall_temperature(placed)
        if state.draw.is_nominal:
            for doubt in self._doubts(state, trapped):
                state.draw.warn(doubt)
        if placed not in trapped.annuli:
            return self.assemble(state, inside, None, temperature)
        # The caller's profile replaces the static column; the buildup still comes on top.
        static = self.given_outside(state) if self.outside else trapped.static_pressure(placed)
        outside, channelled = static.plus(trapped.rise(placed)), None
        if state.string.cement_top is not None:
            outside, channelled = self._in_cement(state, outside, trapped.annuli[placed])
        outside = outside_above_packer(state, outside, inside)
        conditions = self.assemble(state, inside, outside, temperature, own_outside=True)
        volume = trapped.volumes.annulus(placed)
        relieved = (
            volume.shoe if volume and trapped.annuli[placed].condition == "open_shoe" else None
        )
        return replace(conditions, channelled=channelled, shoe=relieved.name if relieved else None)

    def _in_cement(
        self, state: StringState, annulus: Profile, listed: Annulus
    ) -> tuple[Profile, Profile]:
        """The pressure outside, and what a channel could add to it below the top of cement.

        Nobody knows whether the annulus's pressure reaches into the cement. So burst has the
        lesser of that and the undisturbed pressure as its backup, and collapse meets the greater.
        """
        undisturbed = (
            self.given_outside(state) if self.outside else fluid_column(state, listed.fluid.density)
        )
        excess = annulus.at(state.top) - undisturbed.at(state.top)
        return (
            annulus.down_to(state.anchor, annulus.plus(-np.maximum(excess, 0))),
            constant(0.0).down_to(state.anchor, constant(np.abs(excess))),
        )

    def _doubts(self, state: StringState, trapped: TrappedAnnuli) -> Iterator[Diagnostic]:
        placed = state.placed
        volume, listed = trapped.volumes.annulus(placed), trapped.annuli.get(placed)
        if trapped.volumes.between_stages(placed):
            yield critical(
                "trapped_fluid_left_out",
                "the buildup of the fluid between its two stages of cement is left out",
            )
        if listed is None:
            if volume and volume.above == "hanger" and volume.below != "open":
                yield (
                    critical(
                        "trapped_fluid_left_out",
                        "the fluid trapped behind this string is not among the annuli, so its "
                        "buildup is left out; list it with `behind`",
                    )
                )
            return
        if volume and volume.below == "open" and trapped.volumes.ends_in_bore(placed):
            yield warning(
                "annulus_not_closed",
                "the annulus is taken as trapped, although no packer closes it",
            )
        if self.outside is None and state.string.cement_top is not None:
            yield critical(
                "backup_in_cement",
                "in the cement the backup is the annulus's fluid; give outside if it may be less",
            )
        if self.outside is not None and listed.initial_pressure is not None:
            yield warning(
                "input_unused",
                "for this string, outside replaces the initial_pressure of its annulus",
            )
        if listed.condition == "open_shoe":
            yield (
                critical(
                    "open_shoe_credited",
                    "an open shoe may bleed the annulus off, or settled solids may seal it; check "
                    "the "
                    'conditions "vented" for burst and "sealed" for collapse too',
                )
            )
        elif shoe := shoe_of_annulus(state):
            # A fracture table that stops short of the shoe is no fault of this load case.
            lenient = state.lenient()
            fracture = fracture_pressure(lenient, shoe.at, None)
            known = fracture is not None and not lenient.draw.invalid
            if known and trapped.pressure(placed).at(shoe.at) > fracture:
                yield (
                    critical(
                        "buildup_fractures_shoe",
                        f"the annulus outside is open to the shoe of {shoe.name!r}, which this "
                        "buildup would fracture, so it may not be there as backup against burst; "
                        'check the condition "open_shoe" too',
                    )
                )
