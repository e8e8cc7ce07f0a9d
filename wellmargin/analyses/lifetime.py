"""Lifetime jobs: when a string fails, as it degrades and is loaded month by month."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple, NotRequired, TypedDict

import numpy as np

from wellmargin import limits
from wellmargin.analyses.job import Job
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, restored
from wellmargin.documents.results import probability_basis
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, one, shares, stage
from wellmargin.estimation.stopping import Goal, repays
from wellmargin.lifetime.cautions import cautions
from wellmargin.lifetime.centres import Found, find_centres, proposal_of
from wellmargin.lifetime.documents import LifetimeRequest, LifetimeResult
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.outlook import NO_OUTLOOK, Outlook
from wellmargin.lifetime.readings import readings_of
from wellmargin.lifetime.simulation import Simulation, screen_of
from wellmargin.lifetime.study import Study
from wellmargin.lifetime.surprises import unexplained
from wellmargin.lifetime.tallies import LifeTally, Tallier
from wellmargin.reliability.problem import COMPILING
from wellmargin.reliability.series import Centres
from wellmargin.risk.results import variable_used

# Unless a request says otherwise, this precision will do for a verdict, or after so many lives.
_LESSER_COV, _MANY_LIVES = 0.1, 100_000
# A compiled chunk holds this many times the lives, if they are not weighted.
_MORE_COMPILED = 3
# The first round has as many lives as a fraction of a second allows, within these.
_FIRST_ROUND = 2_000, 30_000
_LARGEST_ROUND = 256
# Beside readings, the figures without the evidence are only for comparison.
_PRIOR_GOAL = Goal(target_cov=0.1, budget=4)
# With so many failures to be expected, a fixed number of lives is drawn without weights.
_PLENTY, _PLENTY_AT_TARGET = 400, 10
# A target is clear at this many standard errors, and is pursued no further than this precision.
_CLEAR, _FINEST_COV = 3.3, 0.015


class SearchTask(TypedDict):
    step: Literal["search"]
    informed: bool


class Searched(Found):
    # Whether readings need the slower map.
    careful: bool
    unexplained: list[Diagnostic]


class LivesTask(TypedDict):
    step: Literal["lives"]
    informed: bool
    centres: Centres | None
    careful: bool
    lives: int
    compiled: NotRequired[bool]


class Outlooks(NamedTuple):
    """Of one study: its own, unless its readings are unexplained, and the prior if it gives it."""

    own: Outlook | None
    prior: Outlook | None
    unexplained: list[Diagnostic]


class LifetimeJob(Job[LifetimeRequest]):
    request_model = LifetimeRequest
    result_types = (LifetimeResult,)

    def prepare(self) -> None:
        request = self.request
        self.model = LifeModel(request)
        readings = readings_of(self.model)
        self.studies = {each: Study(self.model, readings, informed=each) for each in (True, False)}
        most = limits.CHUNKS * _chunk(self.studies[True], weighted=bool(readings))
        if (request.samples or 0) > most:
            raise request.error("samples", f"a life this costly may have {most:,}")

    def work(self, task: SearchTask | LivesTask, rng: np.random.Generator) -> object:
        study = self.studies[task["informed"]]
        if task["step"] == "search":
            surprises = unexplained(study) if study.gauges else []
            if surprises or study.is_certain:
                return Searched(centres=None, rough=[], careful=False, unexplained=surprises)
            careful = study.gauges is not None and study.needs_care(rng)
            return Searched(**find_centres(study, rng), careful=careful, unexplained=[])
        proposal = proposal_of(task["centres"]) if task["centres"] else None
        how = {"careful": task["careful"], "compiled": task.get("compiled", False)}
        views = (study.conditional, False)[: 1 + study.gives_prior]
        talliers = [Tallier(self.model, conditional=each) for each in views]
        for fates in Simulation(study, proposal, rng, **how).fates(task["lives"]):
            for each in talliers:
                each.add(fates)
        return [each.tally().state() for each in talliers]

    def flow(self) -> Flow[Mapping[str, Any]]:
        request, prior = self.request, None
        goal = Goal(request.samples, request.target_cov, request.target_pf, budget=75)
        if self.studies[True].gauges:
            lesser = replace(_PRIOR_GOAL, samples=request.samples and min(request.samples, 30_000))
            prior = (yield from stage(self._study(False, lesser), 0, 0.1)).own
        found = yield from self._study(True, goal)
        return self._result(found._replace(prior=found.prior or prior))

    def _study(self, informed: bool, goal: Goal) -> Flow[Outlooks]:
        study = self.studies[informed]
        searched: Searched = yield from one(SearchTask(step="search", informed=informed))
        if searched["unexplained"]:
            return Outlooks(None, None, restored(searched["unexplained"]))
        centres = None if self._is_plain(study, goal, searched) else searched["centres"]
        weighted, careful = bool(centres or study.gauges), searched["careful"]
        chunk, tallies = _chunk(study, weighted=weighted, careful=careful), list[LifeTally]()
        first = int(np.clip(chunk / 3, *_FIRST_ROUND))
        most = 1 if study.is_certain else goal.samples or max(goal.budget * chunk, 5 * first)
        done, needed, running = 0, most if goal.fixed else min(first, most), None
        compiled = False
        while done < needed:
            if not compiled and (compiled := _compiles(study, needed - done, weighted=weighted)):
                chunk *= 1 if weighted else _MORE_COMPILED
            count = min(needed - done, max(3 * done, 4 * chunk, first), _LARGEST_ROUND * chunk)
            tasks = [
                LivesTask(
                    step="lives",
                    informed=informed,
                    centres=centres,
                    careful=careful,
                    lives=part,
                    compiled=compiled,
                )
                for part in shares(count, min(chunk, max(-(-count // 2), chunk // 4, 1)))
            ]
            progress = 0.1 + 0.9 * done / needed, 0.1 + 0.9 * (done + count) / needed
            for states in (yield Round(tasks, progress, running)):
                tallies = _added(tallies, [LifeTally.from_state(each) for each in states])
            done += count
            cov = _precision(goal, done)
            own = Outlook(study, tallies[0], searched["rough"], weighted, study.conditional, cov)
            estimate = own.estimate
            running = {"pf": estimate.pf, "interval": estimate.interval, "cov": estimate.cov}
            running["evaluations"] = done
            if not goal.fixed:
                needed = min(_lives_needed(own, goal, done, first), most)
        prior = replace(own, tally=tallies[1], conditional=False) if study.gives_prior else None
        return Outlooks(own, prior, [])

    def _is_plain(self, study: Study, goal: Goal, searched: Searched) -> bool:
        if goal.samples is None or not goal.fixed or study.conditional:
            return False
        expected = goal.samples * dict(searched["rough"]).get(self.request.end, 0.0)
        return expected >= _PLENTY and goal.samples * (goal.target_pf or 1) >= _PLENTY_AT_TARGET

    def _result(self, found: Outlooks) -> LifetimeResult:
        request, model, own = self.request, self.model, found.own
        outlook, doubts = own.document() if own else (NO_OUTLOOK, [])
        # A fit without the evidence is only a reference, and says itself whether it is poor.
        warnings = [*found.unexplained, *(own.warnings() if own else []), *cautions(model), *doubts]
        variables = [variable_used(each, self.units) for each in model.coordinates.variables]
        for each in dict.fromkeys(each.variable for each in model.coordinates.redrawn):
            variables.append(variable_used(each, self.units) | {"varies": "monthly"})
        notes = [note for entry in request.degradations for note in entry.notes]
        notes += [note for guard in model.guards for note in guard.state.notes]
        return {
            **outlook,
            "from_month": request.now,
            "to_month": request.end,
            "pf_for": probability_basis(
                "string" if model.scope == "string" else "joint",
                "life",
                f"from month {request.now} to month {request.end} of its life",
            ),
            "target_pf": request.target_pf,
            "prior": found.prior.document()[0] if found.prior else None,
            "samples": int(own.tally.lives) if own else 0,
            "invalid_samples": int(own.tally.invalid_lives) if own else 0,
            "scope": model.scope,
            "level": request.level,
            "variables": variables,
            "shared_variables": own.shared_variables() if own else [],
            **self.answer(warnings, notes),
        }

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {
            "pf": result["pf"],
            "pf_for": result["pf_for"]["text"],
            "interval": result["interval"],
            "target_pf": result["target_pf"],
            "passes": result["meets_target"],
            "governing": next((each["name"] for each in result["by_load_case"]), None),
            "to_month": result["to_month"],
            "target_crossed_month": (result["target_crossed"] or {}).get("month"),
        }


def _chunk(study: Study, *, weighted: bool, careful: bool = False) -> int:
    return max(int(2 * CHUNK_WORK / study.cost(weighted=weighted, careful=careful)), 1)


def _compiles(study: Study, lives: int, *, weighted: bool) -> bool:
    """Readings and tests have every life judged in NumPy, so a kernel would save them little."""
    if study.gauges or study.proofs:
        return False
    parts = 1 + sum(len(guard.state.sections) for guard in study.model.guards)
    work = lives * study.cost(weighted=weighted)
    return repays(work, parts * COMPILING) and screen_of(study).cost is not None


def _added(tallies: list[LifeTally], more: list[LifeTally]) -> list[LifeTally]:
    return [a.plus(b) for a, b in zip(tallies, more, strict=True)] if tallies else more


def _precision(goal: Goal, done: int) -> float:
    lesser = goal.target_cov is None and (goal.target_pf or done >= _MANY_LIVES)
    return _LESSER_COV if lesser else goal.cov


def _lives_needed(outlook: Outlook, goal: Goal, done: int, first: int) -> int:
    """In all. It looks only at the lives so far, so timing cannot change the answer."""
    estimate, target = outlook.estimate, goal.target_pf
    if outlook.is_uneven and done >= 4 * first:
        return 0
    if not estimate.pf or estimate.cov is None:
        settled = estimate.status == "converged" or estimate.meets(target) is not None
        return 0 if settled or done >= 16 * first else 4 * done
    if estimate.status != "converged":
        wanted = 1.15 * done * (estimate.cov / outlook.cov) ** 2
        if goal.target_cov is None and done < _MANY_LIVES:
            wanted = min(wanted, _MANY_LIVES)
        return int(np.clip(wanted, (2 if outlook.is_lopsided else 1.2) * done, 8 * done)) + 1
    in_doubt = target is not None and abs(math.log(estimate.pf / target)) < _CLEAR * estimate.cov
    return 3 * done if in_doubt and goal.target_cov is None and estimate.cov > _FINEST_COV else 0
