"""What the state of the annuli does to the pressure outside one string."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase, outside_above_packer
from wellmargin.volumes.spaces import Space
from wellmargin.volumes.trapped import TrappedAnnuli
from wellmargin.well.annulus import Annulus
from wellmargin.well.conditions import Conditions
from wellmargin.well.nesting import Placed
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Profile, constant
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation

Annuli = Annotated[list[Annulus], Field(min_length=1, max_length=2 * limits.STRINGS)]


class Outside(NamedTuple):
    pressure: Profile
    # As in `Conditions`.
    channelled: Profile | None


def outside_among(trapped: TrappedAnnuli, given: Profile | None, inside: Profile) -> Outside:
    """Return the pressure outside the string, whose annulus or gap must be listed.

    A `given` profile replaces the static column, and the change of pressure comes on top.
    """
    state = trapped.state
    annulus, gap = (trapped.outside(state.placed, gap=is_gap) for is_gap in (False, True))
    if annulus:
        found = _of_annulus(trapped, annulus, given)
    else:
        assert gap is not None
        found = Outside(given or fluid_column(state, gap.listed.fluid.density), None)
    if gap:
        own, (top, bottom) = _in_space(trapped, gap, given), (gap.top.md, gap.bottom)
        channelled = (found.channelled or constant(0.0)).but_between(
            top, bottom, own.channelled or constant(0.0)
        )
        found = Outside(found.pressure.but_between(top, bottom, own.pressure), channelled)
    return found._replace(pressure=outside_above_packer(state, found.pressure, inside))


def _in_space(trapped: TrappedAnnuli, space: Space, given: Profile | None) -> Outside:
    rise, least = trapped.rise(space), trapped.least_rise(space)
    after_burst = None if least is None else constant(least - rise)
    if given is None:
        lost, heavy, light = after_burst or constant(0.0), space.static, space.lightest
        lower = light.joined(lost, lambda point: lost.at(point) + light.at(point) - heavy.at(point))
        return Outside(heavy.plus(rise), lower if space.has_heavy_cap else after_burst)
    # Where the two disagree at the top, burst has the lesser. Collapse has the annulus's own if
    # that is the greater and its initial pressure was stated.
    stated, own = given.at(space.top), space.initial + rise
    if space.listed.condition == "vented":
        top = stated
    elif space.listed.condition == "bled":
        # A backup that is already under the bled pressure falls only once the annulus is lower.
        resting = np.minimum(space.initial + space.rise_when_bled, stated)
        top = stated + np.minimum(own - resting, 0)
    else:
        top = np.maximum(stated + rise, 0)
    lowest = np.minimum(top, own) + (0.0 if least is None else least - rise)
    if space.listed.initial_pressure is not None:
        top = np.maximum(top, own)
    return Outside(given.plus(top - stated), constant(lowest - top))


def _of_annulus(trapped: TrappedAnnuli, space: Space, given: Profile | None) -> Outside:
    """Nobody knows whether the annulus's pressure reaches into the cement.

    So there burst has the lesser of that and the undisturbed pressure as its backup, and collapse
    meets the greater.
    """
    state, (annulus, after_burst) = trapped.state, _in_space(trapped, space, given)
    if state.string.cement_top is None:
        return Outside(annulus, after_burst)
    undisturbed = given or fluid_column(state, space.listed.fluid.density)
    excess = annulus.at(state.top) - undisturbed.at(state.top)
    foot = state.point_at(state.anchor)
    if space.listed.nitrogen_cap:
        excess = annulus.at(foot) - undisturbed.at(foot)
    least: Array = np.minimum(excess + (after_burst.at(foot) if after_burst else 0.0), 0)
    channel = constant(np.maximum(excess, 0) - least)
    return Outside(
        annulus.down_to(state.anchor, annulus.plus(least - excess)),
        (after_burst or constant(0.0)).down_to(state.anchor, channel),
    )


@dataclass
class _UnderLoad:
    """One string under its load case. Without an operation, every layer is as warm as its wall."""

    state: StringState
    inside: Profile
    temperature: Profile
    operation: OfOperation | None

    def wall_temperature(self, placed: Placed) -> Profile:
        return self.state.heat(self.operation).wall(placed) if self.operation else self.temperature

    def annulus_temperature(self, placed: Placed) -> Profile:
        operation = self.operation
        return self.state.heat(operation).annulus(placed) if operation else self.temperature

    def bore_pressure(self, placed: Placed) -> Profile | None:
        return self.inside if placed is self.state.placed else None


class AmongAnnuli(LoadCase):
    """A load inside a landed string, whose annulus may be trapped while it acts."""

    annuli: Annuli | None = None
    """The state of this string's annulus and of those beyond, as for buildup. Their change with
    this case's temperature and pressure comes on top of `outside`."""
    walls: Literal["rigid", "elastic"] = "rigid"
    """Of the `annuli`."""

    def among_annuli(self, state: StringState, inside: Profile) -> Conditions:
        """Return its conditions, with this pressure inside."""
        if self.annuli is None:
            if self.walls != "rigid":
                raise self.error("walls", "goes with annuli")
            return self.assemble(state, inside)
        operation = self.temperature if isinstance(self.temperature, OfOperation) else None
        wall = state.wall_temperature(self.temperature) if self.temperature else state.ambient
        service = _UnderLoad(state, inside, wall, operation)
        trapped = TrappedAnnuli(service, self.annuli, self, is_elastic=self.walls == "elastic")
        if not any(space.placed is state.placed for space in trapped.spaces):
            raise self.error("annuli", "must include the fluid outside this string")
        given = self.given_outside(state) if self.outside else None
        outside, channelled = outside_among(trapped, given, inside)
        conditions = self.assemble(state, inside, outside, own_outside=True)
        states = trapped.states() if state.draw.is_nominal else ()
        return replace(conditions, channelled=channelled, annuli=states)
