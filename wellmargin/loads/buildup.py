"""Annular pressure buildup: production warms trapped annuli."""

from typing import Annotated, Literal

from pydantic import Field

from wellmargin.loads.base import LoadCase
from wellmargin.quantities.binding import Binder
from wellmargin.volumes.production import Annulus, AnnulusFluid, ProducingWell, Production
from wellmargin.well.loaded_string import Conditions
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import temperature_profile


class AnnularPressureBuildup(LoadCase, Production):
    """Collapse of the string inside a trapped annulus, and burst of the string outside it.

    The innermost string at the wellhead carries the flow, and annulus A lies outside it. The
    case loads the string that lists it with whatever is on each side of that string.
    """

    type: Literal["annular_pressure_buildup"]
    annulus_fluid: AnnulusFluid | None = None
    """Short for one sealed A annulus."""
    annuli: Annotated[list[Annulus], Field(min_length=1, max_length=6)] | None = None
    """A, B, C and so on, from the inside out."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("annulus_fluid", "annuli")
        if self.at_most_one("wellhead_temperature", "heat_loss") is None and not self.temperature:
            raise self.error("wellhead_temperature", "give this, heat_loss or temperature")

    def conditions(self, state: StringState) -> Conditions:
        annuli = [Annulus(fluid=self.annulus_fluid)] if self.annulus_fluid else self.annuli or []
        given = temperature_profile(self.temperature, state) if self.temperature else None
        well = ProducingWell(self, annuli, state, given)
        names = [placed.string.name for placed in well.strings]
        if state.string.name not in names[: len(annuli) + 1]:
            raise self.error(
                "annuli",
                "this string bounds none of them; they run outward from the innermost string",
            )
        position = names.index(state.string.name)
        inside = well.pressure(position - 1) if position else well.flowing_pressure
        temperature = well.wall_temperature(position)
        if position == len(annuli):
            return self.assemble(state, inside, None, temperature)
        outside = well.pressure(position)
        if self.outside is not None:
            # The caller's profile replaces the static column; the buildup still comes on top.
            outside = well.pressure(position, self.given_outside(state))
        return self.assemble(state, inside, outside, temperature, own_outside=True)
