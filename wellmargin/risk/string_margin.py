"""The margin of one mode of one string under one load case, at any of its joints.

Loads and model error are shared by the string. A pipe property that varies by joint acts on its
own joint only; what the rest of the string does to that joint uses the property's mean.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, anywhere
from wellmargin.documents.jobs import JobRequest, StrengthChoice
from wellmargin.documents.well import String, Well
from wellmargin.loads.base import LoadCase
from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import Part
from wellmargin.pipe.models import Mode
from wellmargin.quantities.draw import Draw
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.problems import means, model_factor, outcome_of
from wellmargin.well.grid import SIDE, Grid
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.profiles import Point
from wellmargin.well.stations import OwnJoint, Stations
from wellmargin.well.string_state import StringState


class StringMargin:
    def __init__(
        self,
        request: JobRequest,
        well: Well,
        string: String,
        case: LoadCase,
        mode: Mode,
        choice: StrengthChoice,
        level: int,
    ) -> None:
        self.well, self.string, self.case, self.mode, self.level = well, string, case, mode, level
        self.binder, self.options, self.units = request.binder, request.api_options, request.output
        self.model = choice.model or modes.RELIABILITY_MODELS[mode]
        pipes, model = [each.pipe for each in string.sections], modes.MODELS[mode][self.model]
        self.factors = [model_factor(choice, model, pipe, self.binder) for pipe in pipes]
        # By section, what this limit state reads of a loading.
        self.parts = [modes.parts_read(pipe, mode, self.model) for pipe in pipes]
        self.means = means(self.binder.variables.values())
        self._joint_means = {
            name: mean for name, mean in self.means.items() if self.binder.variables[name].per_joint
        }
        # Multiplies every strength.
        self.scale = 1.0
        # The loaded string, once it is known that no variable of the whole string acts on it.
        self._certain_load: LoadedString | None = None

    @cached_property
    def nominal_load(self) -> LoadedString:
        return self.well.loaded(self.string, self.case, Draw())

    @property
    def nominal(self) -> StringState:
        return self.nominal_load.state

    @cached_property
    def _ends(self) -> list[float]:
        return [float(end.md) for end in self.well.state(self.string, Draw()).ends]

    def outcome(self, values: Mapping[str, Array], at: Grid) -> Outcome:
        """At depths of one section: draw, loads, strengths, margin."""
        loaded = self._certain_load
        if loaded is None or not is_unmarked(loaded):
            loaded = self.loaded(values)
        joint = self.joint_on(loaded, Draw(values), at)
        return self.outcome_for(joint, loaded.state.draw, section_of(at))

    def loaded(self, values: Mapping[str, Array], *, tracing: bool = False) -> LoadedString:
        """The string under its load case. Below level 5, loads stay at their nominal values."""
        loads = Draw({**values, **self._joint_means} if self.level == 5 else {}, tracing=tracing)
        return self.well.loaded(self.string, self.case, loads)

    def joint_on(
        self, loaded: LoadedString, draw: Draw, at: Grid, also: frozenset[Part] = frozenset()
    ) -> Joint:
        """The joints at depths of one section. `draw` gives their own properties.

        They have the loads that this limit state reads, and `also` those that another may.
        """
        section, state = section_of(at), loaded.state
        given = self.string.sections[section]
        own = OwnJoint(given.pipe, draw) if self.level == 5 else None
        stations = Stations(state, self._point(state, at, section), own)
        loading = loaded.loading(stations, self.parts[section] | also)
        wear = given.worn_share(draw)
        return Joint.worn(given.pipe, draw, loading, self.options, wear, given.wear_shape)

    def nominal_joint(self, at: Grid, also: frozenset[Part] = frozenset()) -> Joint:
        return self.joint_on(self.nominal_load, self.nominal.draw, at, also)

    def outcome_for(self, joint: Joint, loads: Draw, section: int) -> Outcome:
        return outcome_of(joint, self.mode, self.model, self.factors[section], loads, self.scale)

    def _point(self, state: StringState, at: Grid, section: int) -> Point:
        md, tvd = at.md, at.tvd
        top, bottom = state.ends[section].md, state.ends[section + 1].md
        nominal_top, nominal_bottom = self._ends[section : section + 2]
        if anywhere((top != nominal_top) | (bottom != nominal_bottom)):
            # A joint keeps its place in a section whose ends are uncertain.
            md = top + (md - nominal_top) * (bottom - top) / (nominal_bottom - nominal_top)
            tvd = self.well.path.tvd(md)
        return Point(md + SIDE * at.side, tvd)


def is_unmarked(loaded: LoadedString) -> bool:
    """Whether its draw has met nothing outside physics, so that it can serve other depths too."""
    return loaded.state.draw.invalid is False


def is_certain(loaded: LoadedString) -> bool:
    """Whether it is unmarked, and all that has been worked out of it is the same in any sample."""
    return is_unmarked(loaded) and all(each.per_joint for each in loaded.state.draw.read.values())


def utilisation_of(outcome: Outcome) -> Array:
    """By depth of one sample: load over strength, or infinity without strength or physics."""
    left = np.asarray(outcome.strength)
    used = np.where(left <= 0, np.inf, outcome.load / np.maximum(left, 1e-9)).ravel()
    return np.where(np.isnan(used), np.inf, used)


def section_of(at: Grid) -> int:
    """Of depths that all lie in one."""
    return at.section if isinstance(at.section, int) else int(at.section.flat[0])
