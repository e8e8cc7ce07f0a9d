"""Judges trial strings by their probabilities of failure."""

from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.documents.jobs import WellLimitStates
from wellmargin.estimation.rounds import within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import modes_of
from wellmargin.risk.along_string import worst_of_each
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.limit_state import LimitStateAnalysis
from wellmargin.risk.remarks import ENVELOPE_LEFT_OUT
from wellmargin.selection.candidates import Candidates, Trial
from wellmargin.selection.documents import RiskDemand
from wellmargin.selection.tasks import RiskVerdict

# While screening, a depth whose mean load is under this share of its mean strength is passed over.
_LIGHTLY_LOADED = 0.3
_CHUNKS_FOR_A_VERDICT = 12


class Requirement(NamedTuple):
    # Its place in criterion.limit_states.
    entry: int
    load_case: str
    mode: Mode
    target_pf: float


class RiskCheck:
    def __init__(self, candidates: Candidates) -> None:
        self.candidates, self.criterion = candidates, candidates.request.criterion
        string = candidates.string
        self.requirements: list[Requirement] = []
        for index, written in enumerate(self._written(candidates.request.criterion.limit_states)):
            if written.string not in (None, string.name):
                raise written.error("string", "must be the string that is being selected")
            if written.load_case:
                string.load_case(written.load_case, f"{written.pointer}/load_case")
            for case in (c for c in string.load_cases if written.load_case in (None, c.name)):
                if (target := case.target_pf or self.criterion.target_pf) is None:
                    raise self.criterion.error(
                        "target_pf", f"{case.name!r} has no target of its own"
                    )
                self.requirements += [
                    Requirement(index, case.name, mode, target)
                    for mode in ([written.mode] if written.mode else modes_of(candidates.pipes))
                ]

    @staticmethod
    def _written(given: list[WellLimitStates] | None) -> list[WellLimitStates]:
        return given or [WellLimitStates(type="well")]

    def analysis_of(self, trial: Trial, requirement: Requirement) -> LimitStateAnalysis:
        written = self._written(trial.request.criterion.limit_states)[requirement.entry]
        written = written.model_copy(
            update={
                "string": trial.string.name,
                "load_case": requirement.load_case,
                "mode": requirement.mode,
            }
        )
        layout, criterion = self.candidates.layout, self.criterion
        more = tuple(layout.edges[1:-1]) if layout.max_sections > 1 else ()
        (analysis,) = analyses_of(
            written, trial.request, trial.well, criterion.level, criterion.scope, more
        )
        return analysis

    def first_order(self, trial: Trial, requirement: Requirement) -> Array:
        """By cell, the first-order probability of its worst joint over the target."""
        analysis = self.analysis_of(trial, requirement)
        along = analysis.along
        assert along is not None
        cells, used = self.candidates.cells_of(along.grid), along.utilisation(along.grid)
        # Within reach of an uncertain step, the mean load says nothing of the risk.
        chosen = along.steps.reach(along.grid, along.shares_of_sections(along.grid))
        worst = worst_of_each(cells, used)
        chosen[worst[used[worst] > _LIGHTLY_LOADED]] = True
        rows = np.flatnonzero(chosen)
        ratios = np.zeros(self.candidates.layout.cells)
        if rows.size:
            sure = DepthSearch.of(along, along.grid.pick(rows)).sure
            np.maximum.at(ratios, cells[rows], sure * analysis.probability)
        return ratios / requirement.target_pf

    def sampled(
        self,
        trial: Trial,
        requirement: Requirement,
        rng: np.random.Generator,
        cov: float | None = None,
    ) -> RiskVerdict:
        """The ordinary reliability analysis, which samples on while its target is in doubt."""
        analysis, target = self.analysis_of(trial, requirement), requirement.target_pf
        goal = Goal(None, cov, target, target * 1e-5, _CHUNKS_FOR_A_VERDICT)
        finding = within_chunk(analysis.flow("auto", goal), analysis.work, rng)
        estimate, where = finding.estimate, finding.problem.echo
        assert finding.by_depth is not None
        demand: RiskDemand = {
            "load_case": where["load_case"],
            "mode": where["mode"],
            "md": where["md"],
            "passes": estimate.meets(target),
            "pf": estimate.pf,
            "interval": estimate.interval and list(estimate.interval),
            "target_pf": target,
        }
        # Other depths are judged by their first-order figure, corrected as this one was.
        rough = np.array(finding.by_depth["rough"])
        governing = finding.by_depth["governing"]
        high = estimate.interval[1] if estimate.interval else 1.0
        over = rough * high >= rough[governing] * target
        failing = self.candidates.cells_of(analysis.grid.pick(over)) if not demand["passes"] else []
        left_out = all(each.mode != "connection" for each in self.requirements)
        return {
            "ratio": np.inf if estimate.pf is None else estimate.pf / target,
            "demand": demand,
            "failing": np.unique(failing).astype(int).tolist(),
            "warnings": [t for t in finding.problem.warnings if t != ENVELOPE_LEFT_OUT or left_out]
            + estimate.warnings * (estimate.status != "converged"),
        }
