"""Judges trial strings by their probabilities of failure."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array
from wellmargin.documents.jobs import WellLimitStates
from wellmargin.estimation.rounds import within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import modes_of
from wellmargin.risk.along_string import StringLimitState, worst_of_each
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.limit_state import LimitStateAnalysis
from wellmargin.risk.remarks import ENVELOPE_LEFT_OUT
from wellmargin.risk.string_margin import StringMargin
from wellmargin.selection.candidates import Candidates, Trial
from wellmargin.selection.documents import RiskDemand, WholeString
from wellmargin.selection.glance import LIGHTLY_LOADED, Glimpse, glance
from wellmargin.selection.tasks import RiskVerdict
from wellmargin.well.grid import Grid, depth_grid

# A glance moves each variable as far as a failure that is this share of the target.
_GLANCED_SHARE = 1e-2
# Its index needs no search if it is this many times that far: at 1e-5, a millionth of the target.
_CLEARLY = 1.3
_CHUNKS_FOR_A_VERDICT = 12
_NEGLIGIBLE = 1e-16


class Requirement(NamedTuple):
    # Its place in criterion.limit_states.
    entry: int
    load_case: str
    mode: Mode
    target_pf: float


_Glimpses = dict[Mode, tuple[Grid, Glimpse]]


def _reach(requirement: Requirement) -> float:
    return float(-ndtri(_GLANCED_SHARE * requirement.target_pf))


class RiskCheck:
    def __init__(self, candidates: Candidates) -> None:
        self.candidates, self.criterion = candidates, candidates.request.criterion
        string, layout = candidates.string, candidates.layout
        self._edges = tuple(layout.edges[1:-1]) if layout.max_sections > 1 else ()
        self._glimpses = WeakKeyDictionary[Trial, dict[tuple[int, str, Mode | None], _Glimpses]]()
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

    def _entry(self, trial: Trial, requirement: Requirement) -> WellLimitStates:
        return self._written(trial.request.criterion.limit_states)[requirement.entry]

    def analysis_of(
        self, trial: Trial, requirement: Requirement, *, whole: bool = False
    ) -> LimitStateAnalysis:
        """With `whole`, it is for every joint, whatever depth or scope the criterion has."""
        written = self._entry(trial, requirement).model_copy(
            update={
                "string": trial.string.name,
                "load_case": requirement.load_case,
                "mode": requirement.mode,
                **({"depth": None, "scope": "string"} if whole else {}),
            }
        )
        criterion = self.criterion
        (analysis,) = analyses_of(
            written, trial.request, trial.well, criterion.level, criterion.scope, self._edges
        )
        return analysis

    def first_order(self, trial: Trial, requirement: Requirement, *, alone: bool = False) -> Array:
        """By cell, the first-order probability of its worst joint over the target.

        `alone` says that the other modes of its load case are unlikely to be asked of this trial.
        """
        chances, along = np.zeros(self.candidates.layout.cells), None
        case = trial.string.load_case(requirement.load_case, "")
        if seen := self._glanced(trial, requirement, alone).get(requirement.mode):
            grid, (rows, betas) = seen
            clear = betas > _CLEARLY * _reach(requirement)
            chances[self.candidates.cells_of(grid)[rows[clear]]] = ndtr(-betas[clear])
            grid = grid.pick(rows[~clear])
        else:
            along = self._along(trial, requirement)
            grid = self._worth_a_search(along)
        if grid.md.size:
            subject = trial.request, trial.well, trial.string, case, requirement.mode
            along = along or StringLimitState(
                *subject, self._entry(trial, requirement), self.criterion.level, checked=grid
            )
            np.maximum.at(chances, self.candidates.cells_of(grid), DepthSearch.of(along, grid).sure)
        return chances * case.probability / requirement.target_pf

    def _along(self, trial: Trial, requirement: Requirement) -> StringLimitState:
        along = self.analysis_of(trial, requirement).along
        assert along is not None
        return along

    def _worth_a_search(self, along: StringLimitState) -> Grid:
        cells, used = self.candidates.cells_of(along.grid), along.utilisation(along.grid)
        # Within reach of an uncertain step, the mean load says nothing of the risk.
        chosen = along.steps.reach(along.grid, along.shares_of_sections(along.grid))
        worst = worst_of_each(cells, used)
        chosen[worst[used[worst] > LIGHTLY_LOADED]] = True
        return along.grid.pick(chosen)

    def _glanced(self, trial: Trial, asked: Requirement, alone: bool) -> _Glimpses:
        """At its mode `alone`, or at all that its entry asks of its load case. It may have none."""
        known = self._glimpses.setdefault(trial, {})
        if (key := (asked.entry, asked.load_case, asked.mode if alone else None)) not in known:
            request, written, known[key] = trial.request, self._entry(trial, asked), {}
            modes = [each.mode for each in self.requirements if each[:2] == key[:2]]
            if written.depth is not None or "connection" in modes:
                return known[key]
            modes = [asked.mode] if alone else modes
            subject = request, trial.well, trial.string, trial.string.load_case(asked.load_case, "")
            margins = [
                StringMargin(*subject, each, written, self.criterion.level) for each in modes
            ]
            nominal = margins[0].nominal_load
            grid = depth_grid(nominal.state, nominal.history, more=self._edges)
            found = glance(margins, grid, self.candidates.cells_of(grid), _reach(asked)) or ()
            known[key] = {mode: (grid, each) for mode, each in zip(modes, found, strict=False)}
        return known[key]

    def whole_string(
        self, trial: Trial, requirement: Requirement, rng: np.random.Generator
    ) -> WholeString:
        analysis = self.analysis_of(trial, requirement, whole=True)
        goal = Goal(None, 0.1, None, _NEGLIGIBLE, _CHUNKS_FOR_A_VERDICT, spreads_wanted=False)
        estimate = within_chunk(analysis.flow("auto", goal), analysis.work, rng).estimate
        return {
            "load_case": requirement.load_case,
            "mode": requirement.mode,
            "pf": estimate.pf,
            "interval": estimate.interval and list(estimate.interval),
            "pf_for": analysis.basis,
        }

    def sampled(
        self,
        trial: Trial,
        requirement: Requirement,
        rng: np.random.Generator,
        cov: float | None = None,
    ) -> RiskVerdict:
        """The ordinary reliability analysis, which samples on while its target is in doubt."""
        analysis, target = self.analysis_of(trial, requirement), requirement.target_pf
        goal = Goal(None, cov, target, target * 1e-5, _CHUNKS_FOR_A_VERDICT, spreads_wanted=False)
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
            "pf_for": analysis.basis,
        }
        # Other depths are judged by their first-order figure, corrected as this one was.
        rough = np.array(finding.by_depth["rough"])
        governing = finding.by_depth["governing"]
        high = estimate.interval[1] if estimate.interval else 1.0
        over = rough * high >= rough[governing] * target
        failing = self.candidates.cells_of(analysis.grid.pick(over)) if not demand["passes"] else []
        if analysis.along and analysis.along.nominal_load.locks_up:
            demand["passes"], failing = False, np.arange(self.candidates.layout.cells)
        left_out = all(each.mode != "connection" for each in self.requirements)
        return {
            "ratio": np.inf if estimate.pf is None else estimate.pf / target,
            "demand": demand,
            "failing": np.unique(failing).astype(int).tolist(),
            "warnings": [t for t in finding.problem.warnings if t != ENVELOPE_LEFT_OUT or left_out]
            + estimate.warnings * (estimate.status != "converged"),
        }
