"""The joints of strings as problems for the estimators: one joint, or any of many."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
from scipy.special import ndtri

from wellmargin.arrays import Array, rows
from wellmargin.diagnostics import Diagnostic
from wellmargin.kernel import Source
from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Variable
from wellmargin.quantities.table import from_rows
from wellmargin.reliability.problem import BLOCK, COMPILING, Outcome, fails
from wellmargin.reliability.series import Centres, Chances, Proposal, Series, projections
from wellmargin.reliability.space import Space
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.problems import NamedProblem, least_model_factor, space_of
from wellmargin.risk.string_margin import section_of
from wellmargin.well.grid import SIDE, Grid

_NUMBERS_AT_ONCE = 60_000
# By string and section, the values of the variables: one for each sample, or by joint and sample.
_Drawn = dict[tuple[str, int], dict[str, Array]]


class JointProblem(NamedProblem):
    """One joint."""

    def __init__(self, state: StringLimitState, at: Grid) -> None:
        self.state, self.at = state, at
        section = int(at.section)
        self.kind = modes.MODE_KINDS[state.mode]
        self.notes, self.certain_loads = state.notes, state.loads.certain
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
        self.relevant, self.hidden_cost = state.read[section], state.string_cost

    @property
    def warnings(self) -> list[Diagnostic]:
        return self.state.warnings

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        return self.state.outcome(values, self.at)


@dataclass
class _Section:
    """The joints of one section that are looked at."""

    space: Space
    # Their indices in their string, and the first one's among the members.
    joints: Array
    first: int

    @property
    def members(self) -> slice:
        return slice(self.first, self.first + len(self.joints))


@dataclass
class _Case:
    """One load case of one string, with the modes that are asked about."""

    states: list[StringLimitState]
    grid: Grid
    probability: float


class AnyJoint(Series):
    """That any joint fails in any of some limit states. A joint is the same joint in them all.

    Its coordinates are the shared ones, one for each load case that may not occur, and then each
    joint's own.
    """

    def __init__(
        self,
        states: Sequence[StringLimitState],
        *,
        only: Grid | None = None,
        occurring: bool = False,
        conditioned: bool = False,
    ) -> None:
        """`only` narrows it to one depth, and `occurring` counts each load case's probability.

        If `conditioned`, a single limit state's model factor is integrated exactly where it can
        be, and has no coordinate. Such a problem gives only `chances`.
        """
        self.states, self._follows_steps = states, only is None
        self.factor = states[0].separable_factor if conditioned and len(states) == 1 else None
        shared = {v.name: v for state in states for v in state.shared if v is not self.factor}
        by_case: dict[int, list[StringLimitState]] = {}
        for state in states:
            by_case.setdefault(id(state.case), []).append(state)
        self.cases = [
            _Case(
                group,
                only or _merged([each.joints for each in group]),
                group[0].case.probability if occurring else 1.0,
            )
            for group in by_case.values()
        ]
        self._chances = np.array([case.probability for case in self.cases])
        self._sections, self.members = self._lay_out(list(shared.values()))
        self.shared = len(shared)
        self.own = max(each.space.dimension for each in self._sections.values()) - self.shared
        self._uncertain = np.flatnonzero(self._chances < 1)
        self.dimension = self.shared + len(self._uncertain) + self.own * self.members
        self.points = sum(len(case.grid.md) * len(case.states) for case in self.cases)
        self.call_cost = 1.5e6 * sum(len(state.sections) for state in states)
        self.compile_cost = COMPILING * (1 + sum(len(state.sections) for state in states))
        self.hidden_cost = sum(case.states[0].string_cost for case in self.cases)
        judging = sum(len(c.grid.md) * state.joint_cost for c in self.cases for state in c.states)
        self.cost = self.members * 25.0 * self.own + 1.5 * judging + self.hidden_cost

    def _lay_out(self, shared: list[Variable]) -> tuple[dict[tuple[str, int], _Section], int]:
        own: dict[tuple[str, int], dict[str, Variable]] = {}
        joints: dict[tuple[str, int], Array] = {}
        for case in self.cases:
            for state, section in product(case.states, np.unique(case.grid.section).tolist()):
                key = state.string.name, section
                own.setdefault(key, {}).update({each.name: each for each in state.own[section]})
                joints[key] = np.unique(state.joints_at(case.grid)[case.grid.section == section])
        sections, members = {}, 0
        for key, variables in own.items():
            space = space_of([*shared, *variables.values()], self.states[0].binder)
            sections[key] = _Section(space, joints[key], members)
            members += len(joints[key])
        return sections, members

    @property
    def block(self) -> int:
        rows = max(len(case.grid.md) for case in self.cases)
        return min(max(_NUMBERS_AT_ONCE // rows, 16), super().block * 8, BLOCK)

    def proposal(self, found: Sequence[Centres]) -> Proposal:
        """From each limit state's `centres`, in its own coordinates, with `joints` and `parts`."""
        parts = np.concatenate([regions["parts"] for regions in found])
        return Proposal.around(*self._placed(found), parts)

    def distance_to(self, regions: Sequence[Centres]) -> Callable[[Array], Array]:
        centres, members = self._placed(regions)
        reach = np.linalg.norm(centres, axis=0)[:, None]

        def distance(u: Array) -> Array:
            shared, _, own = self._split(u)
            along = projections(centres, members, shared, own)
            return np.min(reach - along / np.maximum(reach, 1e-9), axis=0)

        return distance

    def _placed(self, found: Sequence[Centres]) -> tuple[Array, Array]:
        """The centres in this problem's coordinates, and their members."""
        placed, members = [], []
        for state, regions in zip(self.states, found, strict=True):
            given = np.reshape(regions["centres"], (len(regions["joints"]), state.width)).T
            joints = np.array(regions["joints"], dtype=int)
            centres, member = np.zeros((self.shared + self.own, len(joints))), np.zeros_like(joints)
            for (name, section), part in self._sections.items():
                chosen = np.isin(joints, part.joints) & (name == state.string.name)
                if chosen.any():
                    moved = part.space.likeliest(state.spaces[section], given[:, chosen])
                    centres[: len(moved), chosen] = moved
                    member[chosen] = part.first + np.searchsorted(part.joints, joints[chosen])
            placed.append(centres)
            members.append(member)
        return np.hstack(placed), np.concatenate(members)

    def _values(self, shared: Array, own: Array) -> _Drawn:
        common = [shared[k] for k in range(self.shared)]
        return {
            key: part.space.values(
                common + [own[k, part.members] for k in range(part.space.dimension - self.shared)]
            )
            for key, part in self._sections.items()
        }

    def _joints(self, drawn: _Drawn) -> Iterator[tuple[int, Joint, Draw, int]]:
        """For each load case and section: the case's index, its joints, and their loads' draw."""
        common = {name: v for name, v in next(iter(drawn.values())).items() if np.ndim(v) == 1}
        for index, case in enumerate(self.cases):
            state = case.states[0]
            loaded, sections = state.loaded(common), np.unique(case.grid.section)
            fixed = [case.grid.pick(case.grid.section == each).as_column() for each in sections]
            for at in [*fixed, *(state.moving_depths(loaded) if self._follows_steps else ())]:
                section = section_of(at)
                key = state.string.name, section
                joints = np.searchsorted(self._sections[key].joints, state.joints_at(at))
                values = {
                    n: from_rows(v, joints) if np.ndim(v) == 2 else common[n]
                    for n, v in drawn[key].items()
                }
                others = frozenset().union(*(each.parts[section] for each in case.states))
                joint = state.joint_on(loaded, Draw(values), at, others)
                yield index, joint, loaded.state.draw, section

    def _margins(self, drawn: _Drawn) -> list[Array]:
        """By load case and sample, the least margin, as a share so that units do not matter."""
        least: list[Array] = [np.inf] * len(self.cases)
        for index, joint, loads, section in self._joints(drawn):
            for state in self.cases[index].states:
                margin, load, strength = state.outcome_for(joint, loads, section)
                assert load is not None and strength is not None
                share = margin / (np.abs(load) + np.abs(strength) + 1)
                least[index] = np.minimum(least[index], np.min(np.atleast_2d(share), axis=0))
        return least

    def _split(self, u: Array) -> tuple[Array, Array, Array]:
        shared, occurs, own = np.split(u, [self.shared, self.shared + len(self._uncertain)])
        return shared, occurs, own.reshape(self.own, self.members, u.shape[1])

    def evaluate(self, u: Array) -> Outcome:
        shared, occurs, own = self._split(u)
        margin = self._least(self._values(shared, own), occurs)
        return Outcome(np.broadcast_to(margin, u.shape[1]))

    def drawn(self, source: Source, count: int) -> Outcome:
        shared, values = [source.standard_normal(count) for _ in range(self.shared)], {}
        for key, part in self._sections.items():
            values[key] = part.space.given(shared, source, (len(part.joints), count))
        occurs = [source.standard_normal(count) for _ in self._uncertain]
        return Outcome(self._least(values, occurs))

    def _least(self, drawn: _Drawn, occurs: Array) -> Array:
        margins = self._margins(drawn)
        for k, case in enumerate(self._uncertain):
            absent, within = occurs[k] - ndtri(self._chances[case]), margins[case]
            # A load that does not occur has a margin that leads towards its occurring.
            margins[case] = np.where(absent > 0, np.fmax(within, 0) + absent / 20, within)
        return reduce(np.minimum, margins)

    def chances(self, shared: Array, own: Array) -> Chances:
        drawn = self._values(shared, own)
        if self.factor is not None:
            (state,), needed = self.states, np.zeros(1)
            for _, joint, loads, _ in self._joints(drawn):
                found = least_model_factor(joint, state.mode, state.model, loads, state.scale)
                needed = np.maximum(needed, np.max(np.atleast_2d(found), axis=0))
            invalid = np.isnan(needed)
            failure = np.where(invalid, 1.0, self.factor.distribution.cumulative(needed))
            return Chances(failure, invalid, failure[None])
        margins = rows(self._margins(drawn))
        each = fails(margins) * self._chances[:, None]
        failure = -np.expm1(np.sum(np.log1p(-each), axis=0))
        by_case = each * (failure / np.maximum(np.sum(each, axis=0), 1e-300))
        return Chances(failure, np.any(np.isnan(margins), axis=0), by_case)


def _merged(grids: list[Grid]) -> Grid:
    whole = Grid(*(np.concatenate(columns) for columns in zip(*grids, strict=True)))
    return whole.pick(np.unique(whole.md + SIDE * whole.side, return_index=True)[1])
