"""The search of a selection job: propose the cheapest likely string, verify it, learn, repeat."""

from itertools import islice, takewhile

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, restored
from wellmargin.estimation.rounds import Flow, Round, groups, one
from wellmargin.selection.chunks import FIRST_ORDER_SLACK
from wellmargin.selection.documents import WholeString
from wellmargin.selection.optimiser import Choice, Layout, Plan, spans
from wellmargin.selection.tasks import (
    BASES,
    Basis,
    FactorsTask,
    FactorVerdict,
    FirstOrderTask,
    RelaxTask,
    RiskVerdict,
    SampleTask,
    Screen,
    Verdicts,
    WholeStringTask,
)

_MOST_REPAIRS = 300
# The most strings checked one by one to prove that none is cheaper.
_MOST_PROOFS = 600
_PLANS_PER_CHUNK = 60
_STATES_PER_CHUNK = 10
# Limit states whose first-order figure comes this near their target are sampled first.
_NEAR_TARGET = 1e-2
# The most limit states whose whole string is sampled, for a plan that is shown.
_WHOLE_STRINGS = 4


class Search:
    """Verdicts on plans are kept, and never repeated."""

    def __init__(self, layout: Layout, screens: list[Screen], requirements: int) -> None:
        self.layout, self.screens, self.requirements = layout, screens, requirements
        self.usable = [k for k, each in enumerate(screens) if "error" not in each]
        self.verdicts: dict[Plan, Verdicts] = {}
        self._whole_strings: dict[Plan, WholeString] = {}

    def by_factors(self, plan: Plan) -> Flow[FactorVerdict]:
        known = self.verdicts.setdefault(plan, {})
        if "factors" not in known:
            (known["factors"],) = yield from one(FactorsTask(step="factors", plans=[plan]))
        return known["factors"]

    def by_risk(self, plan: Plan, *, thorough: bool = False) -> Flow[RiskVerdict]:
        """If `thorough`, it holds a sampled probability even for a plan that plainly fails."""
        known = self.verdicts.setdefault(plan, {})
        if "risk" not in known or (thorough and "demand" not in known["risk"]):
            known["risk"] = yield from self._by_risk(plan, thorough=thorough)
        return known["risk"]

    def whole_string(self, plan: Plan) -> Flow[WholeString]:
        """Estimate, for a plan that was judged by its worst joint, that any of its joints fails."""
        if plan not in self._whole_strings:
            states = (yield from self.by_risk(plan, thorough=True))["nearest"]
            tasks = [WholeStringTask(step="whole_string", plan=plan, state=k) for k in states]
            found: list[WholeString] = yield Round(tasks)
            self._whole_strings[plan] = max(found, key=lambda s: (s["pf"] is None, s["pf"] or 0))
        return self._whole_strings[plan]

    def warnings(self, plan: Plan) -> list[Diagnostic]:
        """Those of its verdicts, in the order in which they were reached."""
        known = self.verdicts.get(plan, {})
        in_turn = sorted((each for each in BASES if each in known), key=list(known).index)
        return restored(doubt for basis in in_turn for doubt in known[basis].get("warnings", []))

    def _by_risk(self, plan: Plan, *, thorough: bool) -> Flow[RiskVerdict]:
        tasks = [
            FirstOrderTask(step="first_order", plan=plan, states=each)
            for each in groups(range(self.requirements), _STATES_PER_CHUNK)
        ]
        ratios = np.array([row for part in (yield Round(tasks)) for row in part])
        hopeless = np.flatnonzero((ratios > FIRST_ORDER_SLACK**2).any(axis=0))
        if hopeless.size and not thorough:
            return {"failing": np.flatnonzero((ratios > FIRST_ORDER_SLACK).any(axis=0)).tolist()}
        near = ratios.max(axis=1) >= min(_NEAR_TARGET, ratios.max())
        found: list[RiskVerdict] = []
        states: list[int] = []
        for chosen in (np.flatnonzero(near).tolist(), np.flatnonzero(~near).tolist()):
            if chosen and not any(each["failing"] for each in found):
                states += chosen
                found += yield Round(
                    [SampleTask(step="sample", plan=plan, state=k) for k in chosen]
                )
        chances = {
            k: verdict["demand"]["pf"] or 0.0 for k, verdict in zip(states, found, strict=True)
        }
        likeliest = sorted(chances, key=lambda k: -chances[k])[:_WHOLE_STRINGS]
        least = chances[likeliest[0]] / limits.JOINTS
        worst = max(found, key=lambda each: (each["demand"]["passes"] is not True, each["ratio"]))
        return worst | {
            "nearest": [k for k in likeliest if chances[k] > least] or likeliest[:1],
            "failing": sorted({cell for each in found for cell in each["failing"]}),
            "warnings": [text for each in found for text in each["warnings"]],
        }

    def failing(self, criteria: list[Basis], plan: Plan) -> Flow[list[int]]:
        for criterion in criteria:
            judged = self.by_factors(plan) if criterion == "factors" else self.by_risk(plan)
            if cells := (yield from judged)["failing"]:
                return list(cells)
        return []

    def cheapest(self, criteria: list[Basis]) -> Flow[Plan | None]:
        layout = self.layout
        allowed = np.zeros((len(self.screens), layout.cells), bool)
        whole: list[Plan] = []
        for candidate in self.usable:
            screen, allowed[candidate] = self.screens[candidate], True
            for criterion in criteria:
                allowed[candidate, screen[criterion]["unlikely"]] = False
            if not any(screen[criterion]["failing"] for criterion in criteria):
                whole.append((Choice(candidate, layout.cells),))
            elif layout.max_sections == 1:
                allowed[candidate] = False

        best = None
        for _ in range(_MOST_REPAIRS):
            if (plan := next(layout.by_cost(allowed), None)) is None:
                break
            if not (failing := (yield from self.failing(criteria, plan))):
                best = plan
                break
            for candidate, start, end in spans(plan):
                allowed[candidate, [cell for cell in failing if start <= cell < end]] = False
        # What was learnt from one string may wrongly bar a pipe from another.
        for plan in sorted(whole, key=layout.cost):
            if best and layout.cost(plan) >= layout.cost(best):
                break
            if not (yield from self.failing(criteria, plan)):
                return plan
        return best

    def polished(self, plan: Plan) -> Flow[Plan]:
        for neighbour in self.layout.cheaper_neighbours(plan):
            if not (yield from self.failing(["factors"], neighbour)):
                return (yield from self.polished(neighbour))
        return plan

    def proven(self, plan: Plan | None) -> Flow[tuple[Plan | None, bool]]:
        """By design factors: checks every cheaper string that is not ruled out, if they are few."""
        layout = self.layout
        if layout.max_sections == 1 or not self.usable:
            return plan, True
        possible = yield from self._possible()
        limit = layout.cost(plan) * (1 - 1e-13) if plan else np.inf
        cheaper = takewhile(lambda each: layout.cost(each) < limit, layout.by_cost(possible))
        rivals = list(islice(cheaper, _MOST_PROOFS + 1))
        if len(rivals) > _MOST_PROOFS:
            return plan, False
        for batch in groups(rivals, 4 * _PLANS_PER_CHUNK):
            tasks = [
                FactorsTask(step="factors", plans=each) for each in groups(batch, _PLANS_PER_CHUNK)
            ]
            verdicts: list[FactorVerdict] = [each for part in (yield Round(tasks)) for each in part]
            for rival, verdict in zip(batch, verdicts, strict=True):
                if not verdict["failing"]:
                    self.verdicts.setdefault(rival, {})["factors"] = verdict
                    return rival, True
        return plan, True

    def _possible(self) -> Flow[Array]:
        """Where each candidate could pass under any mix of sections.

        A mix changes the loads by at most twice their range over the one-pipe strings.
        """
        spread = np.ptp([self.screens[k]["factors"]["ranges"] for k in self.usable], axis=0)
        ranges = [(2 * spread[rows].max(axis=0)).tolist() for rows in (slice(0, 2), slice(2, 4))]
        tasks = [
            RelaxTask(step="relax", candidates=each, ranges=ranges)
            for each in groups(self.usable, 25)
        ]
        possible = np.zeros((len(self.screens), self.layout.cells), bool)
        possible[self.usable] = [row for part in (yield Round(tasks)) for row in part]
        return possible
