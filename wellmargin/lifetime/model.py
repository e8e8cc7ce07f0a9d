"""A string's life as searches and sampling need it: its checks, variables, depths and members."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, rows
from wellmargin.documents.jobs import Scope
from wellmargin.lifetime.clocks import Redrawn
from wellmargin.lifetime.coordinates import Clocks, Coordinates
from wellmargin.lifetime.damage import Ageing, Course, Stage
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.lifetime.documents import LifetimeRequest, PhaseCheck
from wellmargin.lifetime.evidence import CaliperLog, Check, PassedTest, WallMeasurement
from wellmargin.pipe.models import STRENGTH_MODELS
from wellmargin.pipe.modes import MODELS
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Variable
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.problems import means
from wellmargin.risk.string_margin import section_of
from wellmargin.well.grid import SIDE, Grid, depth_grid, joint_tops

# In m: how far within an uncertain end of a degradation the pipe is judged.
_WITHIN = 1e-3


class Use(NamedTuple):
    """A check of a phase, which acts after the month `start` and through the month `end`."""

    phase: str
    check: PhaseCheck
    guard: int
    start: int
    end: int


class Proof(NamedTuple):
    """A test that the string passed."""

    pointer: str
    guard: int
    month: int


@dataclass
class Guard:
    """One limit state at its depths, however many checks and tests ask for it."""

    state: StringLimitState
    grid: Grid
    uses: list[Use] = field(default_factory=list)

    def last_use(self, by: int) -> int:
        """The last month, up to this one, in which a check makes it. Zero if there is none."""
        return max((min(use.end, by) for use in self.uses if use.start < by), default=0)


class LifeModel:
    def __init__(self, request: LifetimeRequest) -> None:
        self.request, self.binder = request, request.binder
        self.string = request.well.string(request.string, "/string")
        self.nominal = request.well.state(self.string, Draw())
        logged = any(isinstance(seen, CaliperLog) for seen in request.evidence)
        self.scope: Scope = "string" if logged else request.scope
        self.starts = [0, *accumulate(phase.months for phase in request.phases)][:-1]
        self.guards: list[Guard] = []
        self._keys: list[object] = []
        self.uses = [
            Use(phase.name, check, self._guard(check), start, start + phase.months)
            for phase, start in zip(request.phases, self.starts, strict=True)
            for check in phase.checks
        ]
        for use in self.uses:
            self.guards[use.guard].uses.append(use)
        self.proofs = [
            Proof(seen.pointer, self._guard(seen), seen.month)
            for seen in request.evidence
            if isinstance(seen, PassedTest)
        ]
        self._refuse_unfelt_pits()
        self.coordinates = self._find_variables()

    def _guard(self, check: Check) -> int:
        request, well = self.request, self.request.well
        depth = None if check.depth is None else well.nominal_md(check.depth)
        factor = check.model_factor and (check.model_factor.variable or check.model_factor.nominal)
        if (key := (check.load_case, check.mode, check.model, depth, factor)) not in self._keys:
            case = self.string.load_case(check.load_case, f"{check.pointer}/load_case")
            state = StringLimitState(
                request, well, self.string, case, check.mode, check, request.level, check.depth,
                self._degradation_ends,
            )  # fmt: skip
            self._keys.append(key)
            self.guards.append(Guard(state, self._worth_checking(state)))
        return self._keys.index(key)

    def _worth_checking(self, state: StringLimitState) -> Grid:
        """Wear peaks at doglegs, wherever the load does, so then no depth can be left out."""
        anywhere = any(entry.peaks_anywhere for entry in self.request.degradations)
        if self.scope == "point" or state.depth is not None:
            return state.grid if anywhere else state.searched
        if not anywhere:
            return state.joints
        both = Grid(*map(np.concatenate, zip(state.joints, state.grid, strict=True)))
        return both.pick(np.unique(both.md + SIDE * both.side, return_index=True)[1])

    def _refuse_unfelt_pits(self) -> None:
        if any(self.feels_pits(guard) for guard in self.guards):
            return
        for entry in self.request.degradations:
            if entry.pit_length:
                known = " or ".join(
                    f"{m.mode} by {m.name}" for m in STRENGTH_MODELS if m.feels_pits
                )
                raise entry.error(None, f"{entry.type} acts only on {known}, which no check uses")

    @staticmethod
    def feels_pits(guard: Guard) -> bool:
        return MODELS[guard.state.mode][guard.state.model].feels_pits

    @cached_property
    def _degradation_ends(self) -> tuple[float, ...]:
        ends = (end for entry in self.request.degradations for end in entry.ends)
        return tuple(map(self.request.well.nominal_md, ends))

    @cached_property
    def pit_length(self) -> float | None:
        """Pits add up as one, which has the greatest of their lengths."""
        lengths = [each.pit_length for each in self.request.degradations if each.pit_length]
        return None if np.inf in lengths else max(lengths, default=None)

    @cached_property
    def _months_read(self) -> list[int]:
        read = (
            s.month for s in self.request.evidence if isinstance(s, WallMeasurement | CaliperLog)
        )
        return sorted(set(read))

    def _degrading(self, before: int) -> list[Variable]:
        """The variables of the degradations that begin before this month."""
        request, trace = self.request, Draw(means(self.binder.variables.values()), tracing=True)
        at = depth_grid(self.nominal, []).pick([0]).as_column()
        # The nominal draw raises what is outside physics.
        for state in (request.well.state(self.string, each) for each in (Draw(), trace)):
            for phase, start in zip(request.phases, self.starts, strict=True):
                for entry in phase.degradation if start < before else ():
                    entry.pace(phase.months, state, at)
        return list(trace.read.values())

    def _find_variables(self) -> Coordinates:
        request, last_read = self.request, max(self._months_read, default=0)
        so_far, ever = self._degrading(last_read), self._degrading(request.months)
        of_wall: dict[int, list[Variable]] = {}
        others: dict[int, list[Variable]] = {}
        for section, given in enumerate(self.string.sections):
            # The new wall comes last, since a reading is linear in it.
            own = (each.variable for each in (*given.wears, given.pipe.wall) if each)
            of_wall[section] = [*so_far, *filter(None, own)]
            states = [guard.state for guard in self.guards]
            others[section] = ever + [
                v for s in states for v in (*s.shared, *s.own.get(section, ()))
            ]
        once = {each.name for group in (*of_wall.values(), *others.values()) for each in group}
        once |= {name for pair in self.binder.correlations for name in pair}
        redrawn = []
        for phase, start in zip(request.phases, self.starts, strict=True):
            for entry in phase.degradation:
                if not isinstance(entry, Steady) or not (variable := entry.redrawn):
                    continue
                if variable.name in once:
                    raise entry.error(
                        "draw",
                        'its variable is correlated or used elsewhere, so must be drawn "once"',
                    )
                cuts = [month - start for month in (*self._months_read, request.now)]
                redrawn.append(Redrawn(entry, variable, phase.months, cuts, last_read - start))
        return Coordinates(of_wall, others, redrawn, self.binder)

    def ageing(self, draw: Draw, at: Grid, clocks: Clocks, lives: Array) -> Ageing:
        """At depths of one section, for which `draw` has the values."""
        state, stages = self.request.well.state(self.string, draw), []
        for phase, start in zip(self.request.phases, self.starts, strict=True):
            courses = [
                Course(entry.pace(phase.months, state, at), clocks.get(entry.pointer))
                for entry in phase.degradation
            ]
            stages.append(Stage(start, phase.months, courses))
        return Ageing(stages, self.nominal.placed.spans[section_of(at)].bore, lives, draw.invalid)

    def moving_ends(self, guard: Guard, shared: Mapping[str, Array]) -> Iterator[Grid]:
        """By section, rows of depths that keep just within each uncertain end of a degradation."""
        ends = [end for entry in self.request.degradations for end in entry.ends if end.variable]
        if not ends or guard.state.depth is not None:
            return
        state = self.request.well.state(self.string, Draw(shared))
        md = rows([state.md(end) + side for end in ends for side in (-_WITHIN, _WITHIN)])
        for section, span in enumerate(self.nominal.placed.spans):
            inside = np.clip(np.nan_to_num(md), span.top + _WITHIN, span.bottom - _WITHIN)
            yield Grid(inside, np.zeros((len(md), 1)), state.path.tvd(inside), section)

    @cached_property
    def member_tops(self) -> Array:
        if self.scope == "string":
            return joint_tops(self.nominal)
        return np.array([span.top for span in self.nominal.placed.spans])

    @cached_property
    def section_members(self) -> list[slice]:
        tops = [span.top - SIDE for span in self.nominal.placed.spans]
        first = [*np.searchsorted(self.member_tops, tops).tolist(), len(self.member_tops)]
        return [slice(*first[section : section + 2]) for section in range(len(tops))]

    def members_at(self, at: Grid) -> Array:
        return np.maximum(np.searchsorted(self.member_tops, at.md + SIDE * at.side) - 1, 0)

    @property
    def width(self) -> int:
        """Roughly the numbers that one life has in each of its largest arrays."""
        months = sum(each.months for each in self.coordinates.redrawn)
        return max(
            *(len(guard.grid.md) for guard in self.guards), len(self.member_tops), months // 32
        )

    def cost(self, *, weighted: bool) -> float:
        """Roughly the nanoseconds of one life. Weighted lives fail more often, which costs more."""
        coordinates = self.coordinates
        ageing = sum(entry.nanoseconds for entry in self.request.degradations)
        checks = sum(
            len(guard.grid.md) * (guard.state.joint_cost + ageing) + guard.state.string_cost
            for guard in self.guards
        )
        drawing = 30 * (coordinates.shared_count + coordinates.own_count * len(self.member_tops))
        months = sum(each.months for each in coordinates.redrawn)
        if weighted:
            return 2_000 + 2 * checks + 2 * drawing + 60 * months
        return 100 + 1.5 * checks + drawing + 6 * months
