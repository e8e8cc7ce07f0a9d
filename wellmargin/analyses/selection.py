"""Selection jobs: the cheapest string that meets design factors, a target probability or both."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np

from wellmargin.analyses.job import Job
from wellmargin.arrays import Json, plain
from wellmargin.design.assessment import Assessment
from wellmargin.design.check import unstated_factors
from wellmargin.design.sour_service import warnings_of_sour_service
from wellmargin.diagnostics import Diagnostic, Value, critical, warning
from wellmargin.documents.well import String, Well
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
    Demand,
    Design,
    SelectionRequest,
    SelectionResult,
)
from wellmargin.selection.optimiser import Plan, spans
from wellmargin.selection.search import Search
from wellmargin.selection.tasks import (
    BASES,
    Basis,
    LeastTask,
    Screen,
    ScreenTask,
    SearchTask,
    SelectionTask,
    WrittenPlan,
)
from wellmargin.well.buildable import unconnected_warnings


class SelectionJob(Job[SelectionRequest]):
    request_model = SelectionRequest
    result_types = (SelectionResult,)

    def prepare(self) -> None:
        request, criterion = self.request, self.request.criterion
        self.candidates = candidates = Candidates(request, self.raw)
        Assessment(request.well, candidates.string, {}, request.api_options)
        factors = None if criterion.design_factors is None else FactorCheck(candidates)
        risk = RiskCheck(candidates) if criterion.by_risk else None
        self.criteria: list[Basis] = [
            name for name, check in zip(BASES, (factors, risk), strict=True) if check
        ]
        self.requirements = len(risk.requirements) if risk else 0
        self.chunks = SelectionWork(candidates, factors, risk)

    def work(self, task: SearchTask | SelectionTask, rng: np.random.Generator) -> object:
        if task["step"] != "search":
            return self.chunks.run(task, rng)
        # A design check takes milliseconds, so this whole search is one chunk.
        search = Search(self.candidates.layout, task["screens"], 0)
        plan = within_chunk(search.cheapest(["factors"]), self.chunks.run, rng)
        return plan and within_chunk(search.polished(plan), self.chunks.run, rng)

    def flow(self) -> Flow[Mapping[str, Any]]:
        candidates, criteria = self.candidates, self.criteria
        batches = groups(range(len(candidates.pipes)), 1 if self.requirements else 25)
        parts: list[list[Screen]] = yield Round(
            [ScreenTask(step="screen", candidates=each) for each in batches], (0.0, 0.6)
        )
        search = Search(
            candidates.layout, [screen for part in parts for screen in part], self.requirements
        )
        plans, proven = yield from stage(self._search(search), 0.6, 0.9)
        plan = plans[-1]
        nearest = (
            None
            if plan or not search.usable
            else min(search.usable, key=lambda k: self._excess(search, k))
        )
        shown = plan or (None if nearest is None else candidates.whole(nearest))
        design = yield from stage(self._design(search, shown), 0.9, 0.9)

        least: list[float | None] = [None, None]
        if shown:
            dearest = max(
                (each.candidate for each in shown), key=candidates.layout.prices.__getitem__
            )
            tasks = [
                LeastTask(step="least", candidate=dearest, property="yield_strength"),
                LeastTask(step="least", candidate=dearest, property="wall"),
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
            "objective": "cost" if candidates.priced else "mass",
            "proven_optimal": proven,
            "nearest_miss": None if plan else design,
            "minimum_yield_strength": self.units.optional("stress", least[0]),
            "minimum_wall": self.units.optional("wall", least[1]),
            "candidates": [self._candidate(search, k) for k in range(len(candidates.pipes))],
            "comparison": comparison,
            **self.answer(
                self._warnings(search, shown, proven) + _of_whole_string(design), self._notes()
            ),
        }
        return result

    def _search(self, search: Search) -> Flow[tuple[list[Plan | None], bool]]:
        """The cheapest plan by each criterion, and last the cheapest by all of them."""
        plans: list[Plan | None] = []
        proven = self.request.max_sections == 1
        if "factors" in self.criteria:
            task = SearchTask(step="search", screens=[_cells_only(s) for s in search.screens])
            found: WrittenPlan | None = yield from one(task)
            plan, by_factors = yield from search.proven(plan_of(found) if found else None)
            plans.append(plan)
            proven |= by_factors and not self.requirements
        if self.requirements:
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
        candidates, units, edges = self.candidates, self.units, self.candidates.layout.edges
        sections: list[ChosenSection] = [
            {
                "top": units.number("depth", edges[start]),
                "bottom": units.number("depth", edges[end]),
                "candidate": k,
                "description": describe(candidates.pipes[k], units),
                "pipe": candidates.written[k],
                "cost": plain(candidates.costs[k] * (edges[end] - edges[start]))
                if candidates.priced
                else None,
                "mass": units.number("mass", candidates.weights[k] * (edges[end] - edges[start])),
            }
            for k, start, end in spans(plan)
        ]
        return [cast(ChosenSection, section | candidates.wear) for section in sections]

    def _design(self, search: Search, plan: Plan | None) -> Flow[Design | None]:
        if plan is None:
            return None
        sections = self._sections(plan)
        factors = (yield from search.by_factors(plan)) if "factors" in self.criteria else None
        risk = (yield from search.by_risk(plan, thorough=True)) if self.requirements else None
        demand = risk["demand"] if risk else None
        if demand and demand["pf_for"]["extent"] == "joint":
            demand = demand | {"whole_string": (yield from search.whole_string(plan))}
        return {
            "sections": sections,
            "cost": plain(sum(each["cost"] or 0.0 for each in sections))
            if self.candidates.priced
            else None,
            "mass": plain(sum(each["mass"] for each in sections)),
            "working_stress": factors["demand"] if factors else None,
            "risk": demand,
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
        whole, screen = self.candidates.whole(candidate), search.screens[candidate]
        (section,) = self._sections(whole)
        # A later verdict on the whole string is more thorough than its screen.
        judged = search.verdicts.get(whole, {}), screen
        factors = next((each["factors"]["demand"] for each in judged if "factors" in each), None)
        risks = (each["risk"].get("demand") for each in judged if "risk" in each)
        risk = next(filter(None, risks), None)
        reasons = [screen["error"]] if "error" in screen else []
        if "factors" in screen and "harm" in screen["factors"]:
            reasons.append(screen["factors"]["harm"])
        if screen.get("cracks"):
            reasons.append("sour service: it may crack")
        reasons += _missed("design factor", factors) + _missed("target probability", risk)
        return {
            "description": section["description"],
            "cost": section["cost"],
            "mass": section["mass"],
            "passes": not reasons,
            "rejected_by": "; ".join(reasons) or None,
            "working_stress": factors,
            "risk": risk,
        }

    def screened_strings(self, well: Well) -> Iterable[String]:
        return [each for each in well.strings if each is not self.candidates.string]

    def _notes(self) -> list[str]:
        made = "Not every grade is made in every size; check the choice."
        sweet = "Grades are screened for sour service only if the well's gas has h2s."
        cases = self.candidates.string.load_cases
        return [made, sweet] * bool(self.request.catalog) + [n for c in cases for n in c.notes]

    def _warnings(self, search: Search, plan: Plan | None, proven: bool) -> list[Diagnostic]:
        found = search.warnings(plan) if plan else []
        if "factors" in self.criteria:
            found += unstated_factors(self.chunks.factors.factors)
        if not self.candidates.priced:
            found.append(
                warning(
                    "no_prices", "No prices are given, so this minimises steel mass and then grade."
                )
            )
        found += self.candidates.warnings
        if plan:
            trial = self.candidates.build(plan)
            found += warnings_of_sour_service(trial.well, [trial.string], self.units)
            found += unconnected_warnings([trial.string] * ("factors" not in self.criteria))
        blocked = [k for k in range(len(self.candidates.pipes)) if self.candidates.blocks_bit(k)]
        if blocked:
            message = (
                f"{len(blocked)} candidate(s) are left out because the next bit cannot pass them. "
                "Give a special drift, or allow_under_reaming."
            )
            found.append(warning("candidates_block_bit", message))
        if not proven:
            found.append(
                warning(
                    "not_proven_optimal",
                    "Not every other string was ruled out, so a slightly cheaper one may exist.",
                )
            )
        if plan and len({self.candidates.pipes[k].drift_diameter for k, _ in plan}) > 1:
            least = min(self.candidates.pipes[k].drift_diameter for k, _ in plan)
            found.append(
                warning(
                    "drifts_differ",
                    "The sections differ in drift; the least is "
                    f"{self.units.text('diameter', least)}.",
                    values=(Value("drift", "diameter", least),),
                )
            )
        return found

    def summary(self, result: Mapping[str, Any]) -> Json:
        chosen = " / ".join(section["description"] for section in result["sections"])
        return {"passes": result["feasible"], "governing": chosen or None}


def _of_whole_string(design: Design | None) -> list[Diagnostic]:
    risk = design["risk"] if design else None
    if not risk or "whole_string" not in risk:
        return []
    pf = risk["whole_string"]["pf"]
    message = "Targets apply to the worst joint; the string as a whole is likelier to fail"
    if not pf:
        return [warning("one_joint", message)]
    report = critical if pf > risk["target_pf"] else warning
    values = (Value("pf", "number", pf),)
    return [report("one_joint", f"{message}, with a probability of {pf:.2g}", values=values)]


def _cells_only(screen: Screen) -> Screen:
    """What the search by design factors needs of a screen, which keeps its task small."""
    if "error" in screen:
        return screen
    verdict = screen["factors"]
    return {"factors": {"unlikely": verdict["unlikely"], "failing": verdict["failing"]}}


def _missed(criterion: str, demand: Demand | None) -> list[str]:
    if demand is None or demand["passes"]:
        return []
    doubt = " in doubt" if demand["passes"] is None else ""
    return [f"{criterion}{doubt}: {demand['mode']} under {demand['load_case']}"]
