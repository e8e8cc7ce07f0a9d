"""The search of a selection job: propose the cheapest likely string, verify it, learn, repeat."""

from itertools import islice, takewhile

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.estimation.rounds import Flow, Round, groups, one
from wellmargin.selection.chunks import FIRST_ORDER_SLACK
from wellmargin.selection.optimiser import Layout, Plan, spans

_MOST_REPAIRS = 300
# The most strings checked one by one to prove that none is cheaper.
_MOST_PROOFS = 600
_PLANS_PER_CHUNK = 60
_STATES_PER_CHUNK = 10
# Limit states whose first-order figure comes this near their target are sampled first.
_NEAR_TARGET = 1e-2


class Search:
    """Criteria are named `factors` and `risk`. Verdicts on plans are kept, and never repeated."""

    def __init__(self, layout: Layout, screens: list[Json], states: int) -> None:
        self.layout, self.screens, self.states = layout, screens, states
        self.usable = [k for k, each in enumerate(screens) if "error" not in each]
        self.verdicts: dict[tuple[str, Plan], Json] = {}

    def verdict(self, criterion: str, plan: Plan) -> Flow[Json]:
        if (criterion, plan) not in self.verdicts:
            if criterion == "factors":
                (found,) = yield from one({"step": "factors", "plans": [plan]})
            else:
                found = yield from self._by_risk(plan, thorough=False)
            self.verdicts[criterion, plan] = found
        return self.verdicts[criterion, plan]

    def full_risk(self, plan: Plan) -> Flow[Json]:
        """A verdict that holds a sampled probability, even for a plan that plainly fails."""
        if "demand" not in self.verdicts.get(("risk", plan), {}):
            self.verdicts["risk", plan] = yield from self._by_risk(plan, thorough=True)
        return self.verdicts["risk", plan]

    def _by_risk(self, plan: Plan, *, thorough: bool) -> Flow[Json]:
        every = list(range(self.states))
        tasks = [
            {"step": "first_order", "plan": plan, "states": each}
            for each in groups(every, _STATES_PER_CHUNK)
        ]
        ratios = np.array([row for part in (yield Round(tasks)) for row in part])
        hopeless = np.flatnonzero((ratios > FIRST_ORDER_SLACK**2).any(axis=0))
        if hopeless.size and not thorough:
            return {"failing": np.flatnonzero((ratios > FIRST_ORDER_SLACK).any(axis=0)).tolist()}
        near = ratios.max(axis=1) >= min(_NEAR_TARGET, ratios.max())
        found: list[Json] = []
        for chosen in (np.flatnonzero(near), np.flatnonzero(~near)):
            if chosen.size and not any(each["failing"] for each in found):
                found += yield Round(
                    [{"step": "sample", "plan": plan, "state": int(k)} for k in chosen]
                )
        worst = max(found, key=lambda each: (each["demand"]["passes"] is not True, each["ratio"]))
        return worst | {
            "failing": sorted({cell for each in found for cell in each["failing"]}),
            "warnings": [text for each in found for text in each["warnings"]],
        }

    def failing(self, criteria: list[str], plan: Plan) -> Flow[list[int]]:
        for criterion in criteria:
            if cells := (yield from self.verdict(criterion, plan))["failing"]:
                return list(cells)
        return []

    def cheapest(self, criteria: list[str]) -> Flow[Plan | None]:
        layout = self.layout
        allowed = np.zeros((len(self.screens), layout.cells), bool)
        whole = []
        for candidate in self.usable:
            screen, allowed[candidate] = self.screens[candidate], True
            for criterion in criteria:
                allowed[candidate, screen[criterion]["unlikely"]] = False
            if not any(screen[criterion]["failing"] for criterion in criteria):
                whole.append(((candidate, layout.cells),))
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
            tasks = [{"step": "factors", "plans": each} for each in groups(batch, _PLANS_PER_CHUNK)]
            verdicts = [each for part in (yield Round(tasks)) for each in part]
            for rival, verdict in zip(batch, verdicts, strict=True):
                if not verdict["failing"]:
                    self.verdicts["factors", rival] = verdict
                    return rival, True
        return plan, True

    def _possible(self) -> Flow[Array]:
        """Where each candidate could pass under any mix of sections.

        A mix changes the loads by at most twice their range over the one-pipe strings.
        """
        spread = np.ptp([self.screens[k]["factors"]["ranges"] for k in self.usable], axis=0)
        ranges = [(2 * spread[rows].max(axis=0)).tolist() for rows in (slice(0, 2), slice(2, 4))]
        tasks = [
            {"step": "relax", "candidates": each, "ranges": ranges}
            for each in groups(self.usable, 25)
        ]
        possible = np.zeros((len(self.screens), self.layout.cells), bool)
        possible[self.usable] = [row for part in (yield Round(tasks)) for row in part]
        return possible
