"""A string's life as the simulation needs it: its checks, variables and depths."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, from_rows, is_zero
from wellmargin.lifetime.damage import Damage, PhaseDegradation, subset_of
from wellmargin.lifetime.documents import Check, LifetimeRequest, PassedTest, WallMeasurement
from wellmargin.pipe.joint import Joint
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Variable
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.problems import means, sampling_cost, space_of
from wellmargin.risk.string_margin import section_of
from wellmargin.well.grid import SIDE, Grid, depth_grid, joint_tops, within_string
from wellmargin.well.string_state import StringState

# For each section: the values of the variables, with a row for each joint where they differ.
Values = dict[int, dict[str, Array]]


@dataclass
class Place:
    """Some depths of the string, and their rows among all depths of the life."""

    grid: Grid
    rows: Array


@dataclass
class Guard(Place):
    """A check at its depths."""

    state: StringLimitState

    def rows_near(self, at: Grid) -> Array:
        """For each of these depths, the row of the nearest that is checked."""
        own = self.grid.md + SIDE * self.grid.side
        return self.rows[np.searchsorted((own[1:] + own[:-1]) / 2, at.md + SIDE * at.side)]


class LifeModel:
    def __init__(self, request: LifetimeRequest) -> None:
        self.request, self.binder = request, request.binder
        self.string = request.well.string(request.string, "/string")
        self.nominal = request.well.state(self.string, Draw())
        self._grids: list[Grid] = []
        self._guards: dict[object, Guard] = {}
        self.guards = [[self._guard(check) for check in phase.checks] for phase in request.phases]
        self.observed: dict[int, Place] = {}
        for index, seen in enumerate(request.evidence):
            if isinstance(seen, PassedTest):
                self.observed[index] = self._guard(seen)
            elif isinstance(seen, WallMeasurement):
                md = within_string(self.nominal, seen.depth, request.output)
                grid = depth_grid(self.nominal, [], more=[md])
                self.observed[index] = self._place(grid.pick([np.argmin(np.abs(grid.md - md))]))
        self.grid = Grid(*(np.concatenate(columns) for columns in zip(*self._grids, strict=True)))
        self.degradation(self.nominal)
        self._find_variables()

    def degradation(self, state: StringState) -> list[PhaseDegradation]:
        """By phase, for the lives that `state` has drawn."""
        return [
            PhaseDegradation([e.process(phase.months, state, self.grid) for e in phase.degradation])
            for phase in self.request.phases
        ]

    def _place(self, grid: Grid) -> Place:
        start = sum(len(each.md) for each in self._grids)
        self._grids.append(grid)
        return Place(grid, start + np.arange(len(grid.md)))

    def _guard(self, check: Check) -> Guard:
        request, well = self.request, self.request.well
        depth = None if check.depth is None else well.nominal_md(check.depth)
        factor = check.model_factor and (check.model_factor.variable or check.model_factor.nominal)
        key = check.load_case, check.mode, check.model, depth, factor
        if key not in self._guards:
            case = self.string.load_case(check.load_case, f"{check.pointer}/load_case")
            state = StringLimitState(
                request, well, self.string, case, check.mode, check, request.level, check.depth,
                self._degradation_ends,
            )  # fmt: skip
            by_joint = request.scope == "string" and depth is None
            place = self._place(state.joints if by_joint else self._worth_checking(state))
            self._guards[key] = Guard(place.grid, place.rows, state)
        return self._guards[key]

    def _worth_checking(self, state: StringLimitState) -> Grid:
        """Wear peaks at doglegs, wherever the load does, so then no depth can be left out."""
        anywhere = any(entry.peaks_anywhere for entry in self.request.degradations)
        return state.grid if anywhere else state.searched

    @cached_property
    def _degradation_ends(self) -> tuple[float, ...]:
        ends = (end for entry in self.request.degradations for end in entry.ends)
        return tuple(map(self.request.well.nominal_md, ends))

    @cached_property
    def _pit_length(self) -> float | None:
        """Pits add up as one, which has the greatest of their lengths."""
        lengths = [each.pit_length for each in self.request.degradations if each.pit_length]
        return None if np.inf in lengths else max(lengths, default=None)

    @property
    def states(self) -> list[StringLimitState]:
        return [guard.state for guard in self._guards.values()]

    def _find_variables(self) -> None:
        trace = Draw(means(self.binder.variables.values()), tracing=True)
        self.degradation(self.request.well.state(self.string, trace))
        shared = {name: each for name, each in trace.read.items() if not each.per_joint}
        own: dict[int, dict[str, Variable]] = {int(each): {} for each in self.grid.section}
        for state in self.states:
            shared |= {each.name: each for each in state.shared}
            for section, variables in state.own.items():
                own[section] |= {each.name: each for each in variables}
        for section, by_name in own.items():
            given = self.string.sections[section]
            for each in (q.variable for q in (given.pipe.wall, given.wear) if q and q.variable):
                (by_name if each.per_joint else shared)[each.name] = each
        self.shared = list(shared.values())
        self.own = {section: list(variables.values()) for section, variables in own.items()}
        self.once = shared | {name: each for group in own.values() for name, each in group.items()}
        self.space = space_of(self.once.values(), self.binder)
        self.redrawn: dict[str, Variable] = {}
        correlated = {name for pair in self.binder.correlations for name in pair}
        for entry in self.request.degradations:
            if variable := entry.redrawn:
                if variable.name in self.once or variable.name in correlated:
                    raise entry.error(
                        "draw",
                        'its variable is correlated or used elsewhere, so must be drawn "once"',
                    )
                self.redrawn[variable.name] = variable

    @cached_property
    def _joint_tops(self) -> Array:
        return joint_tops(self.nominal)

    @cached_property
    def _section_joints(self) -> dict[int, Array]:
        """For each section, the joints that any check looks at."""
        joints = self._joints_of(self.grid)
        return {section: np.unique(joints[self.grid.section == section]) for section in self.own}

    def _joints_of(self, grid: Grid) -> Array:
        return np.searchsorted(self._joint_tops, grid.md + SIDE * grid.side)

    @property
    def width(self) -> int:
        """The depths that one life holds in memory."""
        return len(self.grid.md)

    @property
    def cost(self) -> float:
        """Of one life, supposing that it must be stepped through every month."""
        checks = sum(
            len(g.rows) * g.state.joint_cost + g.state.string_cost for g in self._guards.values()
        )
        entries = [(phase, entry) for phase in self.request.phases for entry in phase.degradation]
        local = any(e.peaks_anywhere or e.ends for _, e in entries)
        stepping = sum(phase.months for phase, _ in entries) * (6 + 2 * self.width * local)
        wear = self.width * sum(entry.nanoseconds for _, entry in entries)
        return sampling_cost(self.space) + checks * (2 + self.request.months / 48) + stepping + wear

    def draw(self, rng: np.random.Generator, count: int) -> Values:
        if self.request.scope == "point":
            return dict.fromkeys(self.own, self.space.sample(rng, count))
        shared = list(rng.standard_normal((len(self.shared), count)))
        return {
            section: space_of(self.shared + own, self.binder).values(
                [
                    *shared,
                    *rng.standard_normal((len(own), len(self._section_joints[section]), count)),
                ]
            )
            for section, own in self.own.items()
        }

    def values_at(self, values: Values, grid: Grid, lives: Array | None) -> dict[str, Array]:
        """For depths within one section."""
        section = int(grid.section[0])
        chosen = values[section] if lives is None else subset_of(values[section], lives)
        return self._of_joints(chosen, grid.as_column())

    def _of_joints(self, values: dict[str, Array], at: Grid) -> dict[str, Array]:
        if self.request.scope == "point":
            return values
        section = section_of(at)
        rows = np.searchsorted(self._section_joints[section], self._joints_of(at))
        return {
            n: from_rows(value, rows) if value.ndim == 2 else value for n, value in values.items()
        }

    def margins_of(
        self, guard: Guard, values: Values, lives: Array, everyone: bool = False
    ) -> Callable[[Damage], Array]:
        """The least margin of each life as a function of its damage. Loads are worked out once."""
        state, parts = guard.state, []
        chosen = {
            section: values[section] if everyone else subset_of(values[section], lives)
            for section in state.sections
        }
        loaded = state.loaded({n: v for n, v in chosen[state.sections[0]].items() if v.ndim == 1})
        fixed = [guard.grid.pick(guard.grid.section == each).as_column() for each in state.sections]
        for at in (*fixed, *state.moving_depths(loaded)):
            section = section_of(at)
            drawn = Draw(self._of_joints(chosen[section], at))
            parts.append((section, guard.rows_near(at), state.joint_on(loaded, drawn, at)))
        loads = loaded.state.draw

        def least(damage: Damage) -> Array:
            margins = np.full(len(lives), np.inf)
            for section, rows, joint in parts:
                worn = worn_joint(joint, at_rows(damage, rows), self._pit_length)
                # Von Mises stress can dip as a wall thins; new pipe must then hold as well.
                for each in (worn, joint) if state.mode == "triaxial" else (worn,):
                    margin = state.outcome_for(each, loads, section).margin
                    margins = np.minimum(margins, np.min(np.atleast_2d(margin), axis=0))
            return margins

        return least


def at_rows(damage: Damage, rows: Array) -> Damage:
    """The damage at some of a life's depths."""
    return damage.map(lambda part: from_rows(part, rows) if part.ndim == 2 else part)


def worn_joint(joint: Joint, damage: Damage, pit_length: float | None) -> Joint:
    """With this damage on top of its section's own wear."""
    remaining, groove = joint.remaining * damage.factor, joint.groove
    if not is_zero(groove):
        groove = groove * damage.factor
    if not is_zero(damage.loss):
        remaining = remaining - damage.loss / joint.new_wall
    if not is_zero(damage.groove):
        share = damage.groove / joint.new_wall
        remaining, groove = remaining - share, groove + share
    return replace(
        joint, remaining=remaining, groove=groove, pit_depth=damage.pit, pit_length=pit_length
    )
