"""Points on a string, with what all its load cases share there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.pipe.derating import ROOM_TEMPERATURE, derating_factor
from wellmargin.pipe.description import Pipe
from wellmargin.quantities.draw import Draw
from wellmargin.strength.geometry import second_moment
from wellmargin.strength.yielding import elastic_range
from wellmargin.well.conditions import Pressures, Surroundings
from wellmargin.well.cross_section import CrossSection
from wellmargin.well.dead_load import hanging_effective_force
from wellmargin.well.free_length import FreeLength
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState


class OwnJoint(NamedTuple):
    """The joint at the points, whose properties may differ from the means of its section."""

    pipe: Pipe
    draw: Draw


class Stations:
    def __init__(self, state: StringState, point: Point, own: OwnJoint | None = None) -> None:
        self.state, self.point, self._own = state, point, own

    @cached_property
    def tube(self) -> CrossSection:
        return CrossSection.of(*self._own) if self._own else self.state.tube_at(self.point.md)

    @cached_property
    def second_moment(self) -> Array:
        return second_moment(self.tube.od, self.tube.wall)

    @cached_property
    def bending_stiffness(self) -> Array:
        return self.tube.youngs_modulus * self.second_moment

    @cached_property
    def installed_pressures(self) -> Pressures:
        state = self.state
        return Pressures(
            *(p.at(self.point) for p in (state.installed_inside, state.installed_outside))
        )

    @cached_property
    def installed_temperature(self) -> Array:
        return self.state.installed_temperature.at(self.point)

    def rises(self, pressures: Pressures) -> Pressures:
        """Of these over those as installed."""
        installed = self.installed_pressures
        return Pressures(pressures.inside - installed.inside, pressures.outside - installed.outside)

    def hanging_force(self, around: Surroundings, pressures: Pressures) -> Array:
        """The real force in the string hanging free, in N."""
        effective = hanging_effective_force(
            self.state, self.point, around.inside, around.outside, pressures
        )
        return effective + self.tube.end_load(*pressures)

    @cached_property
    def installed_force(self) -> Array:
        """The real force, in N, before any landing force.

        The first stage of cement sets with the string hanging. A second then loads the string
        above the first.
        """
        state, md = self.state, self.point.md
        if state.installation.second_stage is None:
            return self.hanging_force(state.installed, self.installed_pressures)
        first = state.installed._replace(outside=state.first_stage_outside)
        before = first.pressures(self.point)
        rises = Pressures(0.0, self.installed_pressures.outside - before.outside)
        free = FreeLength(state, first, state.installed, state.top.md, state.first_cement_top)
        change = free.change_at(md, self.tube, rises, free.locked_change)
        return self.hanging_force(first, before) + np.where(md <= free.bottom, change, 0.0)

    def elastic_range(self, pressures: Pressures, temperature: Array) -> tuple[Array, Array]:
        """The least and the greatest real force before the steel flows, in N."""
        tube = self.tube
        return elastic_range(tube.od, tube.wall, self._yield_strength(temperature), *pressures)

    def _yield_strength(self, temperature: Array) -> Array:
        if self._own:
            pipe, draw = self._own
            factor = derating_factor(pipe.yield_law, temperature, draw)
            return draw(pipe.properties.yield_strength) * factor
        state, md, found = self.state, self.point.md, []
        for k, pipe in enumerate(section.pipe for section in state.string.sections):
            # A section's table need not reach the heat of another.
            within = (md >= state.ends[k].md) & (md <= state.ends[k + 1].md)
            heat = np.where(within, temperature, ROOM_TEMPERATURE)
            factor = derating_factor(pipe.yield_law, heat, state.draw, whole=True)
            found.append(self._weakest_joint(k) * factor)
        return state.by_section(md, found)

    def _weakest_joint(self, section: int) -> Array:
        """A free span yields at its weakest joint, which is taken to be as weak as is usual."""
        state, span = self.state, self.state.placed.spans[section]
        steel = span.pipe.properties.yield_strength
        if not (steel.variable and steel.variable.per_joint and state.draw.samples(steel)):
            return state.draw(steel)
        joints = max((span.bottom - span.top) / state.string.joint_metres, 1)
        return steel.scale * steel.variable.distribution.from_normal(ndtri(1 / (joints + 1)))

    @cached_property
    def curvature(self) -> Array:
        """For bending, in radians per metre: the hole's, or a given dogleg if that is more."""
        state, md = self.state, self.point.md
        found = state.path.curvature(md)
        for top, bottom, least in state.doglegs:
            found = np.maximum(found, np.where((md >= top) & (md <= bottom), least, 0.0))
        return found

    @cached_property
    def sharpest_above(self) -> Array:
        state, md = self.state, self.point.md
        found = state.path.sharpest_above(md)
        for top, _, least in state.doglegs:
            found = np.maximum(found, np.where(md >= top, least, 0.0))
        return found

    @cached_property
    def inclination_sine(self) -> Array:
        return np.sqrt(np.maximum(1 - self.state.well.path.descent(self.point.md) ** 2, 0))

    @cached_property
    def clearance(self) -> Array:
        """The radial gap to the hole, or NaN where the hole's size is not known."""
        return np.maximum((self.state.hole_at(self.point.md) - self.tube.od) / 2, 1e-6)

    @cached_property
    def standoff(self) -> Array:
        """How far the couplings hold the body off the wall."""
        pipes = (section.pipe for section in self.state.string.sections)
        gaps = [(pipe.greatest_diameter - pipe.od.nominal) / 2 for pipe in pipes]
        return self.state.by_section(self.point.md, gaps)
