"""Uncemented pipe between two depths, when its pressures and temperature change."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from wellmargin.arrays import Array
from wellmargin.well.conditions import Pressures, Surroundings
from wellmargin.well.cross_section import CrossSection
from wellmargin.well.dead_load import shoulder_loads
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState, sum_over_cells


class Lengthening(NamedTuple):
    """In m, if the force at the bottom stayed as it was."""

    # By the pull of pressure on changes of section and on plugs.
    shoulders: Array
    ballooning: Array
    thermal: Array


class _Cells(NamedTuple):
    point: Point
    tube: CrossSection
    # Length over E·As.
    compliance: Array
    rises: Pressures
    heating: Array


@dataclass
class FreeLength:
    """Elastic, straight and without friction. Its forces are changes, in N."""

    state: StringState
    before: Surroundings
    now: Surroundings
    top: Array
    bottom: Array

    @cached_property
    def _cells(self) -> _Cells:
        pairs = list(zip(self.now, self.before, strict=True))
        point, length = self.state.cells(self.top, self.bottom, [p for pair in pairs for p in pair])
        tube = self.state.tube_at(point.md)
        inside, outside, heating = (now.at(point) - before.at(point) for now, before in pairs)
        compliance = (length + 1e-12) / tube.stiffness
        return _Cells(point, tube, compliance, Pressures(inside, outside), heating)

    @cached_property
    def compliance(self) -> Array:
        """∫1/(E·As), in m/N."""
        return sum_over_cells(self._cells.compliance)

    @cached_property
    def locked_change(self) -> Array:
        """The one change of force at the bottom that leaves the length as it was. Derived.

        With R the `restrained_force` and S the `shoulder_change`, it is ∫(R − S)/(E·As) over the
        compliance.
        """
        point, tube, compliance, rises, heating = self._cells
        force = tube.restrained_force(*rises, heating) - self.shoulder_change(point.md)
        return sum_over_cells(force * compliance) / self.compliance

    @property
    def lengthening(self) -> Lengthening:
        """The parts of what `locked_change` takes back."""
        point, tube, compliance, rises, heating = self._cells
        forces = (
            self.shoulder_change(point.md),
            -tube.restrained_force(*rises, 0.0),
            -tube.restrained_force(0.0, 0.0, heating),
        )
        return Lengthening(*(sum_over_cells(force * compliance) for force in forces))

    def shoulder_change(self, md: Array) -> Array:
        """Of pressure's pull on each change of section and plug, from a depth to the bottom."""
        state, now, before = self.state, self.now, self.before
        if len(state.tubes) == 1 and not now.inside.jumps:
            return 0.0
        loaded = shoulder_loads(state, md, now.inside, now.outside, self.bottom)
        return loaded - shoulder_loads(state, md, before.inside, before.outside, self.bottom)

    def change_at(self, md: Array, tube: CrossSection, rises: Pressures, at_bottom: Array) -> Array:
        """In a joint whose own `tube` may differ from its section's, where pressures so rise."""
        change = at_bottom + self.shoulder_change(md)
        return change + tube.end_load(*rises) - self.state.tube_at(md).end_load(*rises)
