"""Annular pressure buildup: production warms trapped annuli."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.loads.among_annuli import Annuli, outside_among
from wellmargin.loads.base import LoadCase, fracture_pressure
from wellmargin.quantities.binding import Binder
from wellmargin.volumes.production import ProducingWell, Production
from wellmargin.volumes.shoes import shoe_of_annulus
from wellmargin.volumes.spaces import Space
from wellmargin.volumes.trapped import TrappedAnnuli
from wellmargin.well.annulus import Annulus
from wellmargin.well.annulus_fluids import AnyAnnulusFluid
from wellmargin.well.conditions import Conditions
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Profile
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
    annuli: Annuli | None = None
    """A, B, C and so on, from the inside out."""

    assumes = (
        "Production is steady, and a sealed annulus loses no fluid. Below the top of cement the "
        "buildup is no backup against burst, though collapse meets it, in case the cement has a "
        "channel. An annulus whose disc bursts is no backup either."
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
        well, placed = ProducingWell(self, state, self.temperature), state.placed
        trapped = TrappedAnnuli(
            well, listed, self, is_elastic=self.walls == "elastic", model_factor=self.model_factor
        )
        inside, temperature = self._inside(well, trapped), well.wall_temperature(placed)
        if state.draw.is_nominal:
            for doubt in self._doubts(state, trapped):
                state.draw.warn(doubt)
        states = trapped.states() if state.draw.is_nominal else ()
        if not any(space.placed is placed for space in trapped.spaces):
            return replace(self.assemble(state, inside, None, temperature), annuli=states)
        given = self.given_outside(state) if self.outside else None
        outside, channelled = outside_among(trapped, given, inside)
        conditions = self.assemble(state, inside, outside, temperature, own_outside=True)
        own = trapped.outside(placed)
        leaks = own and own.listed.condition == "open_shoe" and own.volume and own.volume.shoe
        shoe = leaks.name if leaks else None
        return replace(conditions, channelled=channelled, shoe=shoe, annuli=states)

    def _inside(self, well: ProducingWell, trapped: TrappedAnnuli) -> Profile:
        """Pipe that hangs inside the string shields it only if the fluid between is listed."""
        placed, volumes = trapped.state.placed, trapped.volumes
        inside = self._within(well, trapped, volumes.position(placed))
        for space in trapped.spaces:
            is_deep = space.is_gap or space.placed not in volumes.at_wellhead
            if is_deep and space.lines(placed):
                inside = inside.but_between(space.top.md, space.bottom, trapped.pressure(space))
        return inside

    def _within(self, well: ProducingWell, trapped: TrappedAnnuli, position: int) -> Profile:
        """Return the pressure inside the string that has this many of the wellhead's within it."""
        if position == 0:
            return well.pressure
        volumes = trapped.volumes
        inner = trapped.state.other(volumes.at_wellhead[position - 1])
        if (space := trapped.outside(inner.placed)) is None:
            if volumes.annulus(inner.placed) is None:
                return fluid_column(inner, inner.installation.mud)
            raise self.error(
                "annuli",
                "this string bounds none of them; they run outward from the innermost string",
            )
        pressure = trapped.pressure(space)
        if not volumes.ends_in_bore(inner.placed):
            return pressure
        return pressure.down_to(inner.anchor, self._within(well, trapped, position - 1))

    def _doubts(self, state: StringState, trapped: TrappedAnnuli) -> Iterator[Diagnostic]:
        placed, volumes = state.placed, trapped.volumes
        volume, own = volumes.annulus(placed), trapped.outside(placed)
        if volumes.between_stages(placed) and not trapped.outside(placed, gap=True):
            yield critical(
                "trapped_fluid_left_out",
                "the buildup of the fluid between its two stages of cement is left out; list it "
                "with `between_stages`",
            )
        within = (space for space in trapped.spaces if space.lines(placed))
        if own and own.listed.condition != "vented" and any(s.has_heavy_cap for s in within):
            yield critical(
                "cap_weighed_as_liquid",
                "the nitrogen cap inside it is weighed as liquid, which overstates the backup "
                'against collapse; check that annulus with the condition "vented" too',
            )
        if own:
            yield from self._doubts_of_annulus(trapped, own)
        elif volume and volume.above == "hanger" and volume.below != "open":
            yield critical(
                "trapped_fluid_left_out",
                "the fluid trapped behind this string is not among the annuli, so its buildup is "
                "left out; list it with `behind`",
            )

    def _doubts_of_annulus(self, trapped: TrappedAnnuli, own: Space) -> Iterator[Diagnostic]:
        state, listed = own.inner, own.listed
        if own.volume and own.volume.below == "open" and trapped.volumes.ends_in_bore(own.placed):
            yield warning(
                "annulus_not_closed",
                "the annulus is taken as trapped, although no packer closes it",
            )
        if self.outside is None and state.string.cement_top is not None:
            yield critical(
                "backup_in_cement",
                "in the cement the backup is the annulus's fluid; give outside if it may be less",
            )
        if listed.condition == "open_shoe":
            yield critical(
                "open_shoe_credited",
                "an open shoe may bleed the annulus off, or settled solids may seal it; check the "
                'conditions "vented" for burst and "sealed" for collapse too',
            )
        elif shoe := shoe_of_annulus(state):
            # A fracture table that stops short of the shoe is no fault of this load case.
            lenient = state.lenient()
            fracture = fracture_pressure(lenient, shoe.at, None)
            known = fracture is not None and not lenient.draw.invalid
            if known and trapped.pressure(own).at(shoe.at) > fracture:
                yield critical(
                    "buildup_fractures_shoe",
                    f"the annulus outside is open to the shoe of {shoe.name!r}, which this buildup "
                    "would fracture, so it may not be there as backup against burst; "
                    'check the condition "open_shoe" too',
                )
