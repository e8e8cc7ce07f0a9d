"""One mode of one string under one load case, for any joint of it.

Loads and model error are shared by the string. A pipe property that varies by joint acts on its
own joint only; what the rest of the string does to that joint uses the property's mean.
"""

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from wellmargin.arrays import Array
from wellmargin.documents.jobs import JobRequest, StrengthChoice
from wellmargin.documents.well import String, Well
from wellmargin.loads.base import LoadCase
from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.pipe.validity import RESIDUAL_TENSION, range_warnings, yields_in_compression
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.reliability.problem import Outcome
from wellmargin.reliability.series import Series
from wellmargin.replay import Replayed
from wellmargin.risk.problems import (
    NamedProblem,
    means,
    model_factor,
    model_notes,
    outcome_of,
    sampling_cost,
    space_of,
    statistics_warnings,
)
from wellmargin.well.grid import SIDE, Grid, depth_grid, joint_tops, within_string
from wellmargin.well.loaded_string import LoadedString, Stations
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import CrossSection, StringState

_SEARCHED_DEPTHS = 40


class StringLimitState:
    def __init__(
        self,
        request: JobRequest,
        well: Well,
        string: String,
        case: LoadCase,
        mode: Mode,
        choice: StrengthChoice,
        level: int = 5,
        depth: Quantity | None = None,
        more_depths: tuple[float, ...] = (),
    ) -> None:
        self.well, self.string, self.case, self.mode, self.level = well, string, case, mode, level
        self.binder, self.options, self.units = request.binder, request.api_options, request.output
        self.model = choice.model or modes.RELIABILITY_MODELS[mode]
        self.factors = [
            model_factor(choice, self.model, s.pipe, self.binder) for s in string.sections
        ]
        self.means = means(self.binder.variables.values())
        self._joint_means = {
            name: mean for name, mean in self.means.items() if self.binder.variables[name].per_joint
        }
        self.nominal = well.state(string, Draw())
        self._conditions = case.conditions(self.nominal)
        self._ends = [float(end.md) for end in self.nominal.ends]
        self.depth = None if depth is None else within_string(self.nominal, depth, self.units)
        wanted = more_depths if self.depth is None else (self.depth,)
        self.grid = depth_grid(self.nominal, [self._conditions], more=wanted)
        if self.depth is not None:
            distance = np.abs(self.grid.md - self.depth)
            self.grid = self.grid.pick(distance <= distance.min() + 1e-9)
        self.is_one_depth = self.depth is not None and len(self.grid.md) == 1
        self.sections: list[int] = np.unique(self.grid.section).tolist()
        self._check_nominal()
        self._trace()
        self.notes = list(case.notes)
        for section in self.sections:
            pipe = string.sections[section].pipe
            self.warnings += statistics_warnings(pipe, self.read[section].values())
            self.notes += model_notes(self.model, pipe, self.factors[section])

    def _check_nominal(self) -> None:
        """Raises what a design check would, and keeps its warnings."""
        draw, found = self.nominal.draw, []
        for section in self.sections:
            joint = self.nominal_joint(self.in_section(section))
            self.outcome_for(joint, draw, section)
            if self._conditions.axial == "fixed" and np.any(self._yields(joint)):
                draw.warn(RESIDUAL_TENSION)
            found += [
                f"At nominal values, {t}." for t in range_warnings(joint, self.mode, self.model)
            ]
        self.warnings = list(
            dict.fromkeys(found + [f"{self.case.name}: {t}." for t in draw.warnings])
        )

    def _yields(self, joint: Joint) -> Array:
        return self.mode in ("axial", "triaxial") and yields_in_compression(joint)

    def _trace(self) -> None:
        """Finds the variables that the margin reads, and how costly it is."""
        self.read: dict[int, dict[str, Variable]] = {}
        self.own: dict[int, list[Variable]] = {}
        shared: dict[str, Variable] = {}
        for section in self.sections:
            loads = Draw(self.means if self.level == 5 else {}, tracing=True)
            draw, state = Draw(self.means, tracing=True), self.well.state(self.string, loads)
            joint = self._joint(state, draw, self.in_section(section))
            outcome_of(joint, self.mode, self.model, self.factors[section], loads)
            common = {n: v for n, v in (loads.read | draw.read).items() if not v.per_joint}
            self.own[section] = [each for each in draw.read.values() if each.per_joint]
            self.read[section] = common | {each.name: each for each in self.own[section]}
            shared |= common
        self.shared = list(shared.values())
        self.spaces = {s: space_of(self.shared + self.own[s], self.binder) for s in self.sections}
        self.joint_cost = modes.MODELS[self.mode][self.model].nanoseconds
        self.string_cost = 15.0 * loads.work if loads.read.keys() & shared.keys() else 0.0

    def in_section(self, section: int) -> Grid:
        """The section's depths, as a column."""
        return self.grid.pick(self.grid.section == section).as_column()

    def _point(self, state: StringState, at: Grid, section: int) -> Point:
        md, tvd = at.md, at.tvd
        top, bottom = state.ends[section].md, state.ends[section + 1].md
        nominal_top, nominal_bottom = self._ends[section : section + 2]
        if np.count_nonzero(top != nominal_top) or np.count_nonzero(bottom != nominal_bottom):
            # A joint keeps its place in a section whose ends are uncertain.
            md = top + (md - nominal_top) * (bottom - top) / (nominal_bottom - nominal_top)
            tvd = self.well.path.tvd(md)
        return Point(md + SIDE * at.side, tvd)

    def _joint(self, state: StringState, draw: Draw, at: Grid) -> Joint:
        section = int(np.ravel(at.section)[0])
        given = self.string.sections[section]
        own_tube = CrossSection.of(given.pipe, draw) if self.level == 5 else None
        stations = Stations(state, self._point(state, at, section), own_tube)
        loading = LoadedString(state, self.case.conditions(state)).loading(stations)
        wear = draw.get(given.wear, 0.0)
        return Joint.worn(given.pipe, draw, loading, self.options, wear, given.wear_shape)

    def nominal_joint(self, at: Grid) -> Joint:
        return self._joint(self.nominal, self.nominal.draw, at)

    def joint(self, values: Mapping[str, Array], at: Grid) -> tuple[Joint, Draw]:
        """The joints at depths of one section, and the draw that their loads came from."""
        loads = Draw({**values, **self._joint_means} if self.level == 5 else {})
        return self._joint(self.well.state(self.string, loads), Draw(values), at), loads

    def outcome(self, values: Mapping[str, Array], at: Grid) -> Outcome:
        return self.outcome_for(*self.joint(values, at), int(np.ravel(at.section)[0]))

    def outcome_for(self, joint: Joint, loads: Draw, section: int) -> Outcome:
        return outcome_of(joint, self.mode, self.model, self.factors[section], loads)

    @property
    def width(self) -> int:
        """The coordinates of one joint, in the section that has the most."""
        return max(space.dimension for space in self.spaces.values())

    def margins(self, u: Array, at: Grid) -> Array:
        """The margin of the joint in each column of `u`, at the matching depth."""
        margins = np.empty(u.shape[1])
        for section in self.sections:
            chosen = at.section == section if len(self.sections) > 1 else slice(None)
            if (part := at.pick(chosen)).md.size:
                values = self.spaces[section].values(u[:, chosen])
                place = part.md, part.side, part.tvd
                margins[chosen] = self.replayed[section](*place, *values.values())[0]
        return margins

    @cached_property
    def replayed(self) -> dict[int, Replayed]:
        """By section: the margin, given the depths and the values of its variables."""

        def margin(section: int, md: Array, side: Array, tvd: Array, *drawn: Array) -> list[Array]:
            values = dict(zip(self.spaces[section].names, drawn, strict=True))
            return [self.outcome(values, Grid(md, side, tvd, section)).margin]

        return {section: Replayed(partial(margin, section)) for section in self.sections}

    def utilisation(self, grid: Grid) -> Array:
        """Load over strength with every variable at its mean."""
        used = np.empty(len(grid.md))
        for section in np.unique(grid.section):
            chosen = grid.section == section
            _, load, strength = self.outcome(self.means, grid.pick(chosen).as_column())
            left = np.asarray(strength)
            used[chosen] = np.ravel(np.where(left <= 0, np.inf, load / np.maximum(left, 1e-9)))
        return np.nan_to_num(used, nan=np.inf)

    @cached_property
    def searched(self) -> Grid:
        """The depths worth a search: each side of each jump, and the worst of every stretch."""
        grid = self.grid
        if len(grid.md) <= 2 * _SEARCHED_DEPTHS:
            return grid
        stretch = (grid.md - grid.md[0]) / (grid.md[-1] - grid.md[0]) * _SEARCHED_DEPTHS
        chosen = grid.side != 0
        chosen[worst_of_each(stretch.astype(int), self.utilisation(grid))] = True
        return grid.pick(chosen)

    @cached_property
    def joints(self) -> Grid:
        """Each joint of the string, at its most loaded depth."""
        starts = joint_tops(self.nominal)
        grid = depth_grid(self.nominal, [self._conditions], more=starts)
        joint = np.searchsorted(starts, grid.md + SIDE * grid.side)
        return grid.pick(worst_of_each(joint, self.utilisation(grid)))


def worst_of_each(groups: Array, severity: Array) -> Array:
    order = np.lexsort((-severity, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


class JointProblem(NamedProblem):
    """One joint."""

    def __init__(self, state: StringLimitState, at: Grid) -> None:
        self.state, self.at = state, at
        section = int(at.section)
        self.kind, self.warnings = modes.MODE_KINDS[state.mode], state.warnings
        self.notes = state.notes
        self.echo = {
            "type": "well",
            "string": state.string.name,
            "load_case": state.case.name,
            "mode": state.mode,
            "model": state.model,
            "md": state.units.number("depth", at.md),
            "tvd": state.units.number("depth", at.tvd),
        }
        self.use(
            state.shared + state.own[section], state.binder, state.joint_cost + state.string_cost
        )
        self.relevant = state.read[section]

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        return self.state.outcome(values, self.at)


class StringProblem(Series):
    """Any joint."""

    def __init__(self, state: StringLimitState) -> None:
        self.state, self.grid = state, state.joints
        self.members, self.shared = len(self.grid.md), len(state.shared)
        self.own = state.width - self.shared
        self.dimension = self.shared + self.own * self.members
        per_joint = state.joint_cost + 2 * max(sampling_cost(s) for s in state.spaces.values())
        self.cost = self.members * per_joint + state.string_cost * len(state.sections)

    @property
    def block(self) -> int:
        return max(100_000 // self.members, 16)

    def member_margins(self, u: Array, members: Array) -> Array:
        return self.state.margins(u, self.grid.pick(members))

    def all_margins(self, shared: Array, own: Array) -> Array:
        margins = np.empty((self.members, shared.shape[1]))
        for section in self.state.sections:
            chosen = self.grid.section == section
            values = self.state.spaces[section].values([*shared, *own[:, chosen]])
            at = self.grid.pick(chosen).as_column()
            margins[chosen] = self.state.outcome(values, at).margin
        return margins
