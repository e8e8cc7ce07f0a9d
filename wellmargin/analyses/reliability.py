"""Reliability jobs: the probability of one limit state, or a ranking of many."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wellmargin import limits
from wellmargin.analyses.job import Job
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, Value, critical, warning
from wellmargin.documents.jobs import JobAnswer
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, mapped, stage, tagged, together
from wellmargin.estimation.stopping import Goal
from wellmargin.risk.chosen import analyses_of, identity_of, thread_leak_analysis
from wellmargin.risk.documents import (
    RankingResult,
    Reliability,
    ReliabilityRequest,
    ReliabilityResult,
)
from wellmargin.risk.limit_state import Finding, LimitStateAnalysis, LimitStateTask
from wellmargin.risk.results import reliability_of, thread_leak_of, warnings_of
from wellmargin.risk.whole_well import WholeWell
from wellmargin.well.buildable import unconnected_warnings

# In a ranking, a probability this small gets a bound rather than a figure.
_NEGLIGIBLE = 1e-16
_REPEATED = warning("listed_twice", "it repeats a limit state, which is counted once")


class ReliabilityJob(Job[ReliabilityRequest]):
    request_model = ReliabilityRequest
    result_types = (ReliabilityResult, RankingResult)

    def prepare(self) -> None:
        request = self.request
        scope = "string" if request.scope == "well" else request.scope
        self.analyses: list[LimitStateAnalysis] = []
        # By the index of a limit state in burst, that of its threads' leak.
        self.leaks: dict[int, LimitStateAnalysis] = {}
        known: set[object] = set()
        for written in request.limit_states or filter(None, [request.limit_state]):
            for analysis in analyses_of(written, request, request.well, request.level, scope):
                if (key := analysis.along and identity_of(analysis)) in known:
                    request.binder.warn(_REPEATED.at(pointer=written.pointer))
                    continue
                known.add(key)
                if leak := thread_leak_analysis(analysis, written, request):
                    self.leaks[len(self.analyses)] = leak
                self.analyses.append(analysis)
            if len(self.analyses) > limits.LIMIT_STATES:
                raise request.error("limit_states", f"more than {limits.LIMIT_STATES} limit states")
        cost = 0.0
        for analysis in self.analyses:
            if analysis.scope == "string" and request.method in ("form", "sorm"):
                raise request.error("method", "a whole string has no single design point; use auto")
            cost += analysis.cost
        self.whole = WholeWell(self.analyses) if request.scope == "well" else None
        if self.whole:
            cost *= 2
        if request.method == "subset":
            cost *= 10
        if (request.samples or 0) * cost > limits.CHUNKS * CHUNK_WORK:
            most = limits.CHUNKS * CHUNK_WORK / cost
            raise request.error("samples", f"a problem this costly may have {most:.2g} samples")

    def work(self, task: LimitStateTask, rng: np.random.Generator) -> object:
        if self.whole and "states" in task and task["step"] != "locate":
            return self.whole.work(task, rng)
        subjects = self.leaks if task.get("leak") else self.analyses
        return subjects[task["subject"]].work(task, rng)

    def flow(self) -> Flow[Mapping[str, Any]]:
        request, whole = self.request, None
        last = 0.95 if self.leaks and request.limit_states else 1.0
        if request.limit_states is None:
            findings = [(yield from self._analyse(0, 0.0))]
        else:
            each_one = together([self._analyse(k, _NEGLIGIBLE) for k in range(len(self.analyses))])
            findings = yield from stage(each_one, 0.0, 0.8 if self.whole else last)
        warnings: list[Diagnostic] = []
        if self.whole:
            goal = Goal(request.samples, request.target_cov, request.target_pf)
            flow = self.whole.flow(request.method, goal, findings)
            whole, doubts = yield from stage(flow, 0.8, last)
            warnings += [doubt.at(where="The whole well") for doubt in doubts]
        reported = [self._reported(k, finding) for k, finding in enumerate(findings)]
        if self.leaks:
            warnings += yield from stage(self._add_leaks(reported), last, 1.0)
        if request.limit_states is None:
            warnings += warnings_of(self.analyses[0], findings[0])
            return {**reported[0], **self._answer(warnings)}
        order = sorted(range(len(reported)), key=lambda k: _urgency(reported[k]), reverse=True)
        ranking = [reported[k] for k in order]
        verdicts = {each["meets_target"] for each in ranking}
        known = [each["pf"] for each in ranking if each["pf"] is not None]
        warnings += [_unsettled(item) for item in ranking if item["status"] != "converged"]
        warnings += warnings_of(self.analyses[order[0]], findings[order[0]])
        # A limit state may rank low only because of what its own warning says.
        doubts = [doubt for k in order for doubt in findings[k].problem.warnings]
        warnings += [doubt for doubt in doubts if doubt.severity == "critical"]
        if whole:
            verdicts.add(whole["meets_target"])
        result: RankingResult = {
            "meets_target": False if False in verdicts else None if None in verdicts else True,
            "pf_sum": min(sum(known), 1.0) if len(known) == len(ranking) else None,
            "limit_states": ranking,
            "whole_well": whole,
            **self._answer(warnings),
        }
        return result

    def _add_leaks(self, reported: list[Reliability]) -> Flow[list[Diagnostic]]:
        """Put the chance of a leak beside each figure for rupture, and warn if it is high."""
        flows = [
            tagged(
                leak.flow("auto", Goal(None, None, self._target(leak), _NEGLIGIBLE)),
                {"subject": index, "leak": True},
            )
            for index, leak in self.leaks.items()
        ]
        warnings = []
        for index, finding in zip(self.leaks, (yield from together(flows)), strict=True):
            result, where = reported[index], finding.problem.echo
            result["thread_leak"] = leak = thread_leak_of(finding, result["target_pf"])
            if (pf := leak["pf"]) and pf > (result["target_pf"] or result["pf"] or 0.0):
                warnings.append(
                    critical(
                        "thread_leak_likely",
                        f"its API threads leak with a probability of {pf:.2g}, which is not "
                        "counted in the probability of failure",
                        string=where.get("string"),
                        load_case=where.get("load_case"),
                        values=(Value("pf", "number", pf),),
                    )
                )
        return warnings

    def _answer(self, warnings: list[Diagnostic]) -> JobAnswer:
        bare = unconnected_warnings(each.along.string for each in self.analyses if each.along)
        # The first-order doubt about a leak has given way to its probability.
        warnings = [doubt for doubt in warnings if doubt.code != "thread_leak_possible"]
        return self.answer(warnings + bare, (note for each in self.analyses for note in each.notes))

    def _target(self, analysis: LimitStateAnalysis) -> float | None:
        return (analysis.along.case.target_pf if analysis.along else None) or self.request.target_pf

    def _reported(self, index: int, finding: Finding) -> Reliability:
        request, analysis = self.request, self.analyses[index]
        return reliability_of(
            analysis, finding, self.units, request.method, request.level, self._target(analysis)
        )

    def _analyse(self, index: int, negligible: float) -> Flow[Finding]:
        request, analysis = self.request, self.analyses[index]
        goal = Goal(request.samples, request.target_cov, self._target(analysis), negligible)

        def with_occurrence(current: Round) -> Round:
            running, share = current.estimate, analysis.probability
            if running and running["interval"]:
                scaled = [end * share for end in running["interval"]]
                running = {**running, "pf": running["pf"] * share, "interval": scaled}
            return Round(current.tasks, current.progress, running)

        flow = mapped(analysis.flow(request.method, goal), with_occurrence)
        return tagged(flow, {"subject": index})

    def summary(self, result: Mapping[str, Any]) -> Json:
        if whole := result.get("whole_well"):
            most = next(iter(whole["by_load_case"]), None)
            return {
                "pf": whole["pf"],
                "pf_for": whole["pf_for"]["text"],
                "interval": whole["interval"],
                "target_pf": whole["target_pf"],
                "passes": result["meets_target"],
                "governing": most and f"{most['string']}, {most['load_case']}",
            }
        worst = result.get("limit_states", [result])[0]
        where = worst["limit_state"]
        return {
            "pf": worst["pf"],
            "pf_for": worst["pf_for"]["text"],
            "interval": worst["interval"],
            "target_pf": worst["target_pf"],
            "passes": result["meets_target"],
            "governing": ", ".join(where[k] for k in ("string", "load_case", "mode") if k in where),
        }


def _urgency(each: Reliability) -> tuple[bool, float, float]:
    """An unknown probability ranks first: it may be anything."""
    pf, target = each["pf"] or 0.0, each["target_pf"]
    return each["pf"] is None, pf / target if target else 0.0, pf


def _unsettled(result: Reliability) -> Diagnostic:
    where = result["limit_state"]
    doubt = critical("not_converged", result["status"])
    return doubt.at(string=where["string"], load_case=where["load_case"], mode=where["mode"])
