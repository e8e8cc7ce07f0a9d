"""Judges trial strings by their probabilities of failure."""

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.documents.jobs import WellLimitStates
from wellmargin.estimation.rounds import within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe.models import MODES
from wellmargin.risk.along_string import StringLimitState, worst_of_each
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.limit_state import LimitStateAnalysis
from wellmargin.selection.candidates import Candidates, Trial

# While screening, a depth whose mean load is under this share of its mean strength is passed over.
_LIGHTLY_LOADED = 0.3
_CHUNKS_FOR_A_VERDICT = 12


class RiskCheck:
    def __init__(self, trials: Candidates) -> None:
        self.trials, self.criterion = trials, trials.request.criterion
        string, self.states = trials.string, []
        for index, written in enumerate(self._written(trials.request.criterion.limit_states)):
            if written.string not in (None, string.name):
                raise written.error("string", "must be the string that is being selected")
            if written.load_case:
                string.load_case(written.load_case, f"{written.pointer}/load_case")
            for case in (c for c in string.load_cases if written.load_case in (None, c.name)):
                if (target := case.target_pf or self.criterion.target_pf) is None:
                    raise self.criterion.error(
                        "target_pf", f"{case.name!r} has no target of its own"
                    )
                self.states += [
                    (index, case.name, mode, target)
                    for mode in MODES
                    if written.mode in (None, mode)
                ]

    @staticmethod
    def _written(given: list[WellLimitStates] | None) -> list[WellLimitStates]:
        return given or [WellLimitStates(type="well")]

    def subject(self, trial: Trial, state: int) -> tuple[LimitStateAnalysis, StringLimitState]:
        index, case, mode, _ = self.states[state]
        written = self._written(trial.request.criterion.limit_states)[index]
        written = written.model_copy(
            update={"string": trial.string.name, "load_case": case, "mode": mode}
        )
        layout, criterion = self.trials.layout, self.criterion
        more = tuple(layout.edges[1:-1]) if layout.max_sections > 1 else ()
        (subject,) = analyses_of(
            written, trial.request, trial.well, criterion.level, criterion.scope, more
        )
        assert subject.along is not None
        return subject, subject.along

    def first_order(self, trial: Trial, state: int) -> Array:
        """By cell, the first-order probability of its worst joint over the target."""
        subject, along = self.subject(trial, state)
        cells, used = self.trials.cells_of(along.grid), along.utilisation(along.grid)
        # Within reach of an uncertain step, the mean load says nothing of the risk.
        chosen = along.steps.reach(along.grid, along.shares_of_sections(along.grid))
        worst = worst_of_each(cells, used)
        chosen[worst[used[worst] > _LIGHTLY_LOADED]] = True
        rows = np.flatnonzero(chosen)
        ratios = np.zeros(self.trials.layout.cells)
        if rows.size:
            sure = DepthSearch.of(along, along.grid.pick(rows)).sure
            np.maximum.at(ratios, cells[rows], sure * subject.probability)
        return ratios / self.states[state][3]

    def sampled(
        self, trial: Trial, state: int, rng: np.random.Generator, cov: float | None = None
    ) -> Json:
        """The ordinary reliability analysis, which samples on while its target is in doubt."""
        subject, target = self.subject(trial, state)[0], self.states[state][3]
        goal = Goal(None, cov, target, target * 1e-5, _CHUNKS_FOR_A_VERDICT)
        finding = within_chunk(subject.flow("auto", goal), subject.work, rng)
        estimate, where = finding.estimate, finding.problem.echo
        assert finding.by_depth is not None
        demand = {
            "load_case": where["load_case"],
            "mode": where["mode"],
            "md": where["md"],
            "passes": estimate.meets(target),
            "pf": estimate.pf,
            "interval": estimate.interval,
            "target_pf": target,
        }
        # Other depths are judged by their first-order figure, corrected as this one was.
        rough = np.array(finding.by_depth["rough"])
        governing = finding.by_depth["governing"]
        high = estimate.interval[1] if estimate.interval else 1.0
        over = rough * high >= rough[governing] * target
        failing = self.trials.cells_of(subject.grid.pick(over)) if not demand["passes"] else []
        return {
            "ratio": np.inf if estimate.pf is None else estimate.pf / target,
            "demand": demand,
            "failing": np.unique(failing).astype(int).tolist(),
            "warnings": finding.problem.warnings
            + estimate.warnings * (estimate.status != "converged"),
        }
