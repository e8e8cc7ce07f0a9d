"""Selection jobs: the cheapest string that meets design factors, a target probability or both."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wellmargin.analyses.job import Job
from wellmargin.arrays import Json, plain
from wellmargin.design.assessment import Assessment
from wellmargin.design.check import unstated_factors
from wellmargin.estimation.rounds import Flow, Round, groups, one, stage, within_chunk
from wellmargin.pipe.description import describe
from wellmargin.selection.by_factors import FactorCheck
from wellmargin.selection.by_risk import RiskCheck
from wellmargin.selection.candidates import Candidates
from wellmargin.selection.chunks import SelectionWork, plan_of
from wellmargin.selection.documents import (
    CandidateResult,
    ChosenSection,
    Comparison,
    Design,
    SelectionRequest,
    SelectionResult,
)
from wellmargin.selection.optimiser import Plan, spans
from wellmargin.selection.search import Search
from wellmargin.well.buildable import unconnected_warnings


class SelectionJob(Job[SelectionRequest]):
    request_model = SelectionRequest
    result_types = (SelectionResult,)

    def prepare(self) -> None:
        request, criterion = self.request, self.request.criterion
        self.trials = trials = Candidates(request, self.raw)
        Assessment(request.well, trials.string, {}, request.api_options)
        factors = None if criterion.design_factors is None else FactorCheck(trials)
        risk = RiskCheck(trials) if criterion.by_risk else None
        self.criteria = ["factors"] * bool(factors) + ["risk"] * bool(risk)
        self.states = len(risk.states) if risk else 0
        self.chunks = SelectionWork(trials, factors, risk)

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        if task["step"] != "search":
            return self.chunks.run(task, rng)
        # A design check takes milliseconds, so this whole search is one chunk.
        search = Search(self.trials.layout, task["screens"], 0)
        plan = within_chunk(search.cheapest(["factors"]), self.chunks.run, rng)
        return plan and within_chunk(search.polished(plan), self.chunks.run, rng)

    def flow(self) -> Flow[Mapping[str, Any]]:
        trials, criteria = self.trials, self.criteria
        batches = groups(range(len(trials.pipes)), 1 if self.states else 25)
        parts = yield Round(
            [{"step": "screen", "candidates": each} for each in batches], (0.0, 0.6)
        )
        search = Search(trials.layout, [screen for part in parts for screen in part], self.states)
        plans, proven = yield from stage(self._search(search), 0.6, 0.9)
        plan = plans[-1]
        nearest = (
            None
            if plan or not search.usable
            else min(search.usable, key=lambda k: self._excess(search, k))
        )
        shown = plan or (None if nearest is None else trials.whole(nearest))
        design = yield from stage(self._design(search, shown), 0.9, 0.9)

        least = [None, None]
        if shown:
            dearest = max(
                (candidate for candidate, _ in shown), key=trials.layout.prices.__getitem__
            )
            tasks = [
                {"step": "least", "candidate": dearest, "property": p}
                for p in ("yield_strength", "wall")
            ]
            least = yield Round(tasks, (0.9, 1.0))
        comparison = None
        if len(criteria) == 2:
            comparison = yield from stage(self._compare(search, plans[0], plans[1]), 0.99, 0.99)
        empty: Design = {
            "sections": [],
            "cost": None,
            "mass": 0.0,
            "working_stress": None,
            "risk": None,
        }
        result: SelectionResult = {
            **(design if plan and design else empty),
            "feasible": plan is not None,
            "objective": "cost" if trials.priced else "mass",
            "proven_optimal": proven,
            "nearest_miss": None if plan else design,
            "minimum_yield_strength": self.units.optional("stress", least[0]),
            "minimum_wall": self.units.optional("wall", least[1]),
            "candidates": [self._candidate(search, k) for k in range(len(trials.pipes))],
            "comparison": comparison,
            **self.answer(self._warnings(search, shown, proven), self._notes()),
        }
        return result

    def _search(self, search: Search) -> Flow[tuple[list[Plan | None], bool]]:
        """The cheapest plan by each criterion, and last the cheapest by all of them."""
        plans: list[Plan | None] = []
        proven = self.request.max_sections == 1
        if "factors" in self.criteria:
            kept = ("unlikely", "failing")
            screens = [
                s if "error" in s else {"factors": {k: s["factors"][k] for k in kept}}
                for s in search.screens
            ]
            found = yield from one({"step": "search", "screens": screens})
            plan, by_factors = yield from search.proven(found and plan_of(found))
            plans.append(plan)
            proven |= by_factors and not self.states
        if self.states:
            plans.append((yield from search.cheapest(["risk"])))
        if len(plans) == 2:
            for plan in filter(None, list(plans)):
                if not (yield from search.failing(self.criteria, plan)):
                    return [*plans, plan], proven
            plans.append((yield from search.cheapest(self.criteria)) if all(plans) else None)
        return plans, proven

    def _excess(self, search: Search, candidate: int) -> tuple[int, float]:
        verdicts = [search.screens[candidate][criterion] for criterion in self.criteria]
        return sum(bool(each["failing"]) for each in verdicts), verdicts[-1]["ratio"]

    def _sections(self, plan: Plan) -> list[ChosenSection]:
        trials, units, edges = self.trials, self.units, self.trials.layout.edges
        return [
            {
                "top": units.number("depth", edges[start]),
                "bottom": units.number("depth", edges[end]),
                "candidate": k,
                "description": describe(trials.pipes[k], units),
                "pipe": trials.written[k],
                "cost": plain(trials.costs[k] * (edges[end] - edges[start]))
                if trials.priced
                else None,
                "mass": units.number("mass", trials.weights[k] * (edges[end] - edges[start])),
            }
            for k, start, end in spans(plan)
        ]

    def _design(self, search: Search, plan: Plan | None) -> Flow[Design | None]:
        if plan is None:
            return None
        sections = self._sections(plan)
        factors = (yield from search.verdict("factors", plan)) if "factors" in self.criteria else {}
        risk = (yield from search.full_risk(plan)) if self.states else {}
        return {
            "sections": sections,
            "cost": plain(sum(each["cost"] or 0.0 for each in sections))
            if self.trials.priced
            else None,
            "mass": plain(sum(each["mass"] for each in sections)),
            "working_stress": factors.get("demand"),
            "risk": risk.get("demand"),
        }

    def _compare(
        self, search: Search, by_factors: Plan | None, by_risk: Plan | None
    ) -> Flow[Comparison]:
        first = yield from self._design(search, by_factors)
        second = yield from self._design(search, by_risk)
        saving = share = None
        if first and second:
            spent = [
                each["mass"] if each["cost"] is None else each["cost"] for each in (first, second)
            ]
            saving = plain(spent[0] - spent[1])
            share = saving / spent[0] if spent[0] else None
        return {
            "working_stress": first,
            "risk_based": second,
            "saving": saving,
            "saving_share": share,
        }

    def _candidate(self, search: Search, candidate: int) -> CandidateResult:
        whole, screen = self.trials.whole(candidate), search.screens[candidate]
        (section,) = self._sections(whole)
        demands = {
            criterion: search.verdicts.get((criterion, whole), {}).get("demand")
            or screen.get(criterion, {}).get("demand")
            for criterion in ("factors", "risk")
        }
        reasons = [screen["error"]] if "error" in screen else []
        reasons += filter(None, [screen.get("factors", {}).get("harm")])
        for criterion, demand in demands.items():
            if demand and not demand["passes"]:
                cause = "design factor" if criterion == "factors" else "target probability"
                cause += " in doubt" if demand["passes"] is None else ""
                reasons.append(f"{cause}: {demand['mode']} under {demand['load_case']}")
        return {
            "description": section["description"],
            "cost": section["cost"],
            "mass": section["mass"],
            "passes": not reasons,
            "rejected_by": "; ".join(reasons) or None,
            "working_stress": demands["factors"],
            "risk": demands["risk"],
        }

    def _notes(self) -> list[str]:
        made = "Not every grade is made in every size, or suits sour service; check the choice."
        cases = self.trials.string.load_cases
        return [made] * bool(self.request.catalog) + [n for case in cases for n in case.notes]

    def _warnings(self, search: Search, plan: Plan | None, proven: bool) -> list[str]:
        found = [
            text
            for (_, judged), verdict in search.verdicts.items()
            if judged == plan
            for text in verdict.get("warnings", [])
        ]
        if "factors" in self.criteria:
            found += unstated_factors(self.chunks.factors.factors)
        if not self.trials.priced:
            found.append("No prices are given, so this minimises steel mass and then grade.")
        found += self.trials.warnings
        if plan and "factors" not in self.criteria:
            found += unconnected_warnings([self.trials.build(plan).string])
        if not proven:
            found.append(
                "Not every other string was ruled out, so a slightly cheaper one may exist."
            )
        if self.states and self.request.criterion.scope == "point":
            found.append(
                "Targets apply to the worst joint; the string as a whole is likelier to fail."
            )
        if plan and len({self.trials.pipes[k].drift_diameter for k, _ in plan}) > 1:
            least = min(self.trials.pipes[k].drift_diameter for k, _ in plan)
            found.append(
                f"The sections differ in drift; the least is {self.units.text('diameter', least)}."
            )
        return found

    def summary(self, result: Mapping[str, Any]) -> Json:
        chosen = " / ".join(section["description"] for section in result["sections"])
        return {"passes": result["feasible"], "governing": chosen or None}
