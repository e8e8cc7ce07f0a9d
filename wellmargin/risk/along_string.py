"""A limit state along a string: the variables that it reads, and the depths to look at."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import cache, cached_property

import numpy as np

from wellmargin.arrays import Array, is_sampled, rows
from wellmargin.diagnostics import Diagnostic
from wellmargin.documents.jobs import JobRequest, StrengthChoice
from wellmargin.documents.well import String, Well
from wellmargin.loads.base import LoadCase
from wellmargin.loads.discs import uncounted_discs
from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.pipe.models.thread_leak import THREAD_LEAK
from wellmargin.pipe.validity import RESIDUAL_TENSION, range_warnings, yields_in_compression
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.reliability.problem import Outcome
from wellmargin.replay import Replayed, ReplayedByPlace
from wellmargin.risk.certain_loads import MarginUnder, load_inputs, mean_value_moments
from wellmargin.risk.problems import outcome_of, sampling_cost, space_of
from wellmargin.risk.remarks import (
    at_nominal,
    connection_notes,
    leak_warnings,
    model_notes,
    require_connection,
    require_thread,
    statistics_warnings,
    unread_warnings,
)
from wellmargin.risk.steps import Steps
from wellmargin.risk.string_margin import StringMargin, is_certain, utilisation_of
from wellmargin.well.grid import SIDE, Grid, breaks_of, depth_grid, joint_tops, within_string
from wellmargin.well.loaded_string import LOCKS_UP, LoadedString
from wellmargin.well.nesting import SAME_DEPTH

_SEARCHED_DEPTHS = 40


class StringLimitState(StringMargin):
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
        checked: Grid | None = None,
    ) -> None:
        """Given depths whose nominal loads are `checked`, it serves only to search those."""
        super().__init__(request, well, string, case, mode, choice, level)
        require_connection(choice, mode, (each.pipe for each in string.sections))
        require_thread(choice, (section.pipe for section in string.sections))
        self.depth = None if depth is None else within_string(self.nominal, depth, self.units)
        self._more_depths = more_depths
        self._is_plain = depth is None and checked is None and not more_depths
        self._replayed: dict[int, Replayed] = {}
        if checked is not None:
            self._base = checked
        elif self.depth is None:
            self._base = depth_grid(self.nominal, self.nominal_load.history, more=more_depths)
        else:
            grid = depth_grid(self.nominal, self.nominal_load.history, more=[self.depth])
            distance = np.abs(grid.md - self.depth)
            self._base = grid.pick(distance <= distance.min() + 1e-9)
        self.sections: list[int] = np.unique(self._base.section).tolist()
        self._warnings = self._check_nominal() if checked is None else []
        self._trace()
        self.notes = list(case.notes)
        for section in self.sections:
            pipe = string.sections[section].pipe
            self._warnings += statistics_warnings(pipe, self.read[section].values())
            self._warnings += unread_warnings(pipe, choice, mode, self.model)
            self.notes += model_notes(self.model, pipe, self.factors[section])
            self.notes += connection_notes(pipe, mode, self.read[section].values())

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        """Those about the loads cost a few evaluations, which a search alone can do without."""
        margin = self._margin_where_worst(self.model, self.sections)
        found = self.loads.warnings(margin, self.means)
        if threaded := self._leaking_sections:
            margin = self._margin_where_worst(THREAD_LEAK.name, threaded)
            found += leak_warnings(*mean_value_moments(margin, self.means, self.loads.varying))
        return [*self._warnings, *map(self._placed, found)]

    @property
    def _leaking_sections(self) -> list[int]:
        pipes = ((section, self.string.sections[section].pipe) for section in self.sections)
        subject = self.mode, self.model, self.options
        return [section for section, pipe in pipes if modes.leaves_out_leak(pipe, *subject)]

    @property
    def leaves_out_leak(self) -> bool:
        return bool(self._leaking_sections)

    def _margin_where_worst(self, model: str, sections: list[int]) -> MarginUnder:
        """Return the margin by a model, at the depth where it is most used at the mean values."""

        def outcome(loaded: LoadedString, at: Grid) -> Outcome:
            joint = self.joint_on(loaded, Draw(self.means), at)
            return outcome_of(joint, self.mode, model, None, loaded.state.draw)

        @cache
        def worst() -> Grid:
            loaded, grid = self.loaded(self.means), self._base
            used = [utilisation_of(outcome(loaded, self.in_section(each))) for each in sections]
            among = grid.pick(np.isin(grid.section, sections))
            return among.pick(int(np.argmax(np.concatenate(used))))

        def margin(loads: Draw) -> Array:
            return outcome(self.well.loaded(self.string, self.case, loads), worst()).margin

        return margin

    def _check_nominal(self) -> list[Diagnostic]:
        """Raises what a design check would, and gives its warnings."""
        draw = self.nominal.draw
        found = [LOCKS_UP] * self.nominal_load.locks_up
        found += uncounted_discs(self.nominal_load, self.case)
        for section in self.sections:
            joint = self.nominal_joint(self.in_section(section))
            self.outcome_for(joint, draw, section)
            if self._leaves_unchecked_tension and np.any(self._yields(joint)):
                draw.warn(RESIDUAL_TENSION)
            found += map(at_nominal, range_warnings(joint, self.mode, self.model))
        return [self._placed(doubt) for doubt in (*found, *draw.warnings)]

    def _placed(self, doubt: Diagnostic) -> Diagnostic:
        return doubt.at(string=self.string.name, load_case=self.case.name)

    @property
    def _leaves_unchecked_tension(self) -> bool:
        followed = any(each.after == self.case.name for each in self.string.load_cases)
        return self.nominal_load.conditions.axial == "fixed" and not followed

    def _yields(self, joint: Joint) -> Array:
        return self.mode in ("axial", "triaxial") and yields_in_compression(joint)

    def _trace(self) -> None:
        """Finds the variables that the margin reads, and how costly it is."""
        self.read: dict[int, dict[str, Variable]] = {}
        self.own: dict[int, list[Variable]] = {}
        shared: dict[str, Variable] = {}
        self._read_otherwise: set[str] = set()
        traces: list[LoadedString] = []
        for section in self.sections:
            again = traces and is_certain(traces[-1])
            loaded = traces[-1] if again else self.loaded(self.means, tracing=True)
            loads, draw = loaded.state.draw, Draw(self.means, tracing=True)
            joint = self.joint_on(loaded, draw, self.in_section(section))
            outcome_of(joint, self.mode, self.model, None, loads)
            self._read_otherwise |= loads.read.keys() | draw.read.keys()
            traces.append(loaded)
            draw.get(self.factors[section], 1.0)
            common = {n: v for n, v in (loads.read | draw.read).items() if not v.per_joint}
            self.own[section] = [each for each in draw.read.values() if each.per_joint]
            self.read[section] = common | {each.name: each for each in self.own[section]}
            shared |= common
        self.loads = load_inputs(*(each.state.draw for each in traces))
        if all(map(is_certain, traces)):
            self._certain_load, loads.tracing = loaded, False
        self.shared = list(shared.values())
        self.spaces = {s: space_of(self.shared + self.own[s], self.binder) for s in self.sections}
        self.joint_cost = modes.MODELS[self.mode][self.model].nanoseconds
        self.string_cost = 15.0 * loads.work if loads.read.keys() & shared.keys() else 0.0

    def in_section(self, section: int) -> Grid:
        """The section's depths, as a column."""
        return self._base.pick(self._base.section == section).as_column()

    def moving_depths(self, loaded: LoadedString) -> Iterator[Grid]:
        """By section, rows of depths that follow each uncertain step or bend, sample by sample."""
        if self.depth is not None or not self.steps.steps:
            return
        state, breaks = loaded.state, breaks_of(loaded.state, loaded.history)
        pipe_moves = any(is_sampled(end.md) for end in state.ends)
        bends = [*breaks.bends, *map(state.path.md_at, filter(is_sampled, breaks.levels))]
        jumps = {id(md): md for md in breaks.jumps if pipe_moves or is_sampled(md)}
        places = [(md, side) for md in jumps.values() for side in (-1, 1)]
        places += [(md, 0) for md in {id(md): md for md in bends if is_sampled(md)}.values()]
        for section in self.sections:
            top, bottom = state.ends[section].md, state.ends[section + 1].md
            first, last = self._ends[section : section + 2]
            if inside := [each for each in places if np.any((each[0] > top) & (each[0] < bottom))]:
                md = first + (rows([md for md, _ in inside]) - top) * (
                    (last - first) / (bottom - top)
                )
                md = np.clip(np.nan_to_num(md), first + 2 * SIDE, last - 2 * SIDE)
                yield Grid(md, rows([side for _, side in inside]), state.path.tvd(md), section)

    def scaled(self, scale: float) -> "StringLimitState":
        """With every strength multiplied by this."""
        other = copy(self)
        other.scale, other._replayed = scale, {}
        return other

    @cached_property
    def separable_factor(self) -> Variable | None:
        """The model factor, if it is one variable for the whole string and acts on nothing else."""
        first, *others = (self.factors[section] for section in self.sections)
        variable = first.variable if first and first.scale == 1 else None
        if variable is None or any(not each or each.variable is not variable for each in others):
            return None
        correlated = any(variable.name in pair for pair in self.binder.correlations)
        return None if correlated or variable.name in self._read_otherwise else variable

    @property
    def width(self) -> int:
        """The coordinates of one joint, in the section that has the most."""
        return max(space.dimension for space in self.spaces.values())

    def cost(self, *, whole: bool) -> float:
        """Of one sample of one joint, or of the whole string."""
        joint = self.joint_cost + max(map(sampling_cost, self.spaces.values()))
        return self.string_cost + joint * (3 * len(self.joint_tops) if whole else 1)

    def margins_on(self, grid: Grid) -> Callable[[Array, Array], Array]:
        """For one search: the margin of the joint in each column of u, at its row of the grid."""
        sections, within = {}, np.empty(len(grid.md), int)
        for section in np.unique(grid.section).tolist():
            part = grid.pick(chosen := grid.section == section)
            within[chosen] = np.arange(len(part.md))
            sections[section] = ReplayedByPlace(self._margin_in(section), part[:3])

        def margins(u: Array, rows: Array) -> Array:
            found, section_of = np.empty(u.shape[1]), grid.section[rows]
            for section, margin in sections.items():
                chosen = (section_of == section).nonzero()[0] if len(sections) > 1 else slice(None)
                if (places := within[rows[chosen]]).size:
                    own = u if isinstance(chosen, slice) else u.take(chosen, axis=1)
                    values = self.spaces[section].values(own)
                    found[chosen] = margin(places, *values.values())[0]
            return found

        return margins

    def margins(self, u: Array, at: Grid) -> Array:
        """The margin of the joint in each column of `u`, at the matching depth."""
        return self.margins_on(at)(u, np.arange(len(at.md)))

    def _margin_in(self, section: int) -> Replayed:
        """Given the depths, and the values of the section's variables."""

        def margin(md: Array, side: Array, tvd: Array, *drawn: Array) -> list[Array]:
            values = dict(zip(self.spaces[section].names, drawn, strict=True))
            return [self.outcome(values, Grid(md, side, tvd, section)).margin]

        if section not in self._replayed:
            self._replayed[section] = Replayed(margin)
        return self._replayed[section]

    def utilisation(self, grid: Grid) -> Array:
        """Load over strength with every variable at its mean."""
        used = np.empty(len(grid.md))
        for section in np.unique(grid.section):
            chosen = grid.section == section
            used[chosen] = utilisation_of(self.outcome(self.means, grid.pick(chosen).as_column()))
        return np.nan_to_num(used, nan=np.inf)

    @cached_property
    def steps(self) -> Steps:
        space = space_of(self.shared, self.binder)
        moving = 0 if self._certain_load else space.dimension
        return Steps(lambda u: self.with_switches(space.values(u)), moving)

    def with_switches(self, values: Mapping[str, Array]) -> LoadedString:
        """The loaded string, which has declared every switch that this limit state can feel."""
        loaded = self.loaded(values, tracing=True)
        if any("force" in parts for parts in self.parts):
            loaded.declare_switches()
        return loaded

    def shares_of_sections(self, grid: Grid) -> Array:
        ends = np.array(self._ends)
        return (grid.md - ends[grid.section]) / np.diff(ends)[grid.section]

    def _with_steps(self, more: Iterable[float]) -> tuple[Grid, Array]:
        """The depths, and which of them no search may leave out."""
        reached = self.steps.within_reach()
        grid = self._base
        if reached or more is not self._more_depths or self.depth is not None:
            grid = depth_grid(self.nominal, self.nominal_load.history, more=more, between=reached)
        return grid, (grid.side != 0) | np.isin(grid.md, reached)

    @cached_property
    def grid(self) -> Grid:
        """Every break of the nominal string, and depths that its uncertain steps may move to."""
        return self._base if self.depth is not None else self._with_steps(self._more_depths)[0]

    @cached_property
    def searched(self) -> Grid:
        """The depths worth a search: section ends, steps, and the worst of every stretch."""
        if len(self._base.md) <= 2 * _SEARCHED_DEPTHS:
            return self.grid
        grid, chosen = self._with_steps(self._more_depths)
        stretch = (grid.md - grid.md[0]) / (grid.md[-1] - grid.md[0]) * _SEARCHED_DEPTHS
        chosen[worst_of_each(stretch.astype(int), self.utilisation(grid))] = True
        return grid.pick(chosen)

    @cached_property
    def joint_tops(self) -> Array:
        return joint_tops(self.nominal)

    def joints_at(self, grid: Grid) -> Array:
        """The index, from the top of the string, of the joint at each depth."""
        return np.searchsorted(self.joint_tops, grid.md + SIDE * grid.side) - 1

    @cached_property
    def joints(self) -> Grid:
        """Both ends of each joint, its steps, and any other depth at which it is loaded most."""
        grid, chosen = self._with_steps([*self.joint_tops, *self._more_depths])
        used = self.utilisation(grid)
        # An end wins a tie.
        chosen[worst_of_each(self.joints_at(grid), used + 1e-9 * np.abs(used) * chosen)] = True
        return grid.pick(chosen)

    @cached_property
    def _jumps(self) -> Array:
        plain = self._base
        if not self._is_plain:
            plain = depth_grid(self.nominal, self.nominal_load.history)
        return plain.md[plain.side != 0]

    def peaks(self, grid: Grid) -> Array:
        """Whether each depth is an end of a section, or one at which the nominal load jumps."""
        return np.abs(grid.md[:, None] - self._jumps).min(axis=1) < SAME_DEPTH

    def distinct(self, grid: Grid) -> Array:
        """For each depth, the first row that is the same place, as two joints' ends may be."""
        repeats = np.append(False, grid.md[1:] == grid.md[:-1])
        if repeats.any():
            repeats &= ~self.peaks(grid)
        return np.maximum.accumulate(np.where(repeats, 0, np.arange(len(repeats))))


def worst_of_each(groups: Array, severity: Array) -> Array:
    """The index of the most severe item of each group."""
    order = np.lexsort((-severity, groups))
    ranked = groups[order]
    return np.concatenate([order[:1], order[1:][ranked[1:] != ranked[:-1]]])
