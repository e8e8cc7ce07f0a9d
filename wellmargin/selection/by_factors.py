"""Judges trial strings by design factors."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.assessment import Assessment, passes
from wellmargin.errors import InputError
from wellmargin.loads.criteria import factors_by_mode
from wellmargin.pipe.models import Mode
from wellmargin.selection.candidates import Candidates, Trial
from wellmargin.selection.documents import FactorDemand
from wellmargin.selection.tasks import FactorVerdict
from wellmargin.volumes.production import Production


class FactorCheck:
    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self.factors = factors_by_mode(candidates.request.criterion.design_factors)

    def assess(self, trial: Trial) -> Assessment:
        edges, options = self.candidates.layout.edges, trial.request.api_options
        more = edges[1:-1] if self.candidates.layout.max_sections > 1 else ()
        return Assessment(trial.well, trial.string, self.factors, options, more_depths=more)

    def harm_to_others(self, trial: Trial) -> str | None:
        """Names another string that passed in the well as given, and fails around this trial."""
        for name in self._passing:
            other = Assessment(
                trial.well, trial.well.string(name, ""), self.factors, trial.request.api_options
            )
            if not other.holds:
                return f"{name!r} would then fail its check"
        return None

    @cached_property
    def _passing(self) -> list[str]:
        """The other strings that pass, of those whose loads depend on the selected pipe.

        Its bore is the room for a string inside to buckle, or a kick to rise. Its wall bounds an
        annulus, and is a spring under a floating wellhead.
        """
        request, nest = self.candidates.request, self.candidates.request.well.nest
        own, found = nest.placed[self.candidates.string.name], []
        for other in request.well.strings:
            inside = any(wall.placed is own for wall in nest.walls(nest.placed[other.name]))
            coupled = any(isinstance(case, Production) for case in other.load_cases)
            coupled |= request.well.wellhead == "floating"
            coupled |= any(getattr(case, "influx", None) for case in other.load_cases)
            if other is not own.string and other.load_cases and (inside or coupled):
                with suppress(InputError):
                    given = Assessment(request.well, other, self.factors, request.api_options)
                    found += [other.name] * given.holds
        return found

    def verdict(self, assessment: Assessment) -> FactorVerdict:
        """The governing point, and the cells that fail."""
        worst = assessment.worst_utilisation
        row, case = divmod(int(np.argmax(worst)), len(assessment.cases))
        mode = max(assessment.modes, key=lambda each: assessment.utilisation[each][row, case])
        used, factor = float(worst[row, case]), float(assessment.factor[mode][row, case])
        demand: FactorDemand = {
            "load_case": assessment.cases[case].name,
            "mode": mode,
            "md": self.candidates.request.output.number("depth", assessment.grid.md[row]),
            "passes": bool(passes(used)),
            "safety_factor": factor / max(used, 1e-9),
            "design_factor": factor,
        }
        if harm := next(filter(None, assessment.harms), None):
            every = list(range(self.candidates.layout.cells))
            return {"ratio": used, "demand": demand, "failing": every, "harm": harm.message}
        failing = np.flatnonzero(~self._holds(assessment, worst)).tolist()
        return {"ratio": used, "demand": demand, "failing": failing}

    def _holds(self, assessment: Assessment, utilisation: Array) -> Array:
        holds = np.ones(self.candidates.layout.cells, bool)
        holds[self.candidates.cells_of(assessment.grid)[~passes(utilisation).all(axis=1)]] = False
        return holds

    def holds_within(self, assessment: Assessment, force: Array, pressure: Array = 0.0) -> Array:
        """Where a one-pipe string could pass, if other sections changed its loads by this much.

        Each mode takes the change that suits it best, so no real string is ruled out.
        """
        loads, joint = assessment.loads, assessment.joints[0]
        differential = loads.inside - loads.outside
        eased = replace(loads, outside=loads.outside + np.clip(differential, -pressure, pressure))

        def utilisation(mode: Mode, change: Array) -> Array:
            buckling = np.where(np.abs(change) > 0, 0.0, loads.buckling_stress)
            changed = replace(eased, force=joint.force + change, buckling_stress=buckling)
            changed = replace(changed, relief=0.0, magnification=1.0)
            moved = replace(joint, loading=changed)
            return np.broadcast_to(assessment.utilisation_of(moved, mode), differential.shape)

        to_neutral = -np.clip(joint.effective_force, -force, force)
        best = [
            utilisation("collapse", -force),
            np.minimum(utilisation("burst", to_neutral), utilisation("burst", force)),
            utilisation("axial", -np.clip(joint.force, -force, force)),
            utilisation("triaxial", to_neutral),
        ]
        return self._holds(assessment, np.max(best, axis=0))


def load_ranges(assessment: Assessment) -> list[list[float]]:
    """By load case: the extremes of effective force and of differential pressure."""
    force, loads = assessment.joints[0].effective_force, assessment.loads
    pressure = loads.inside - loads.outside
    return [each.tolist() for a in (force, pressure) for each in (a.min(axis=0), a.max(axis=0))]
