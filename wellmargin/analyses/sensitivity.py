"""Sensitivity jobs: what each variable does to the load, the strength and the margin."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypedDict, cast

import numpy as np

from wellmargin import limits
from wellmargin.analyses.job import Job
from wellmargin.arrays import Json, finite
from wellmargin.diagnostics import warning
from wellmargin.documents.jobs import WellLimitState
from wellmargin.documents.results import Interval
from wellmargin.estimation.methods import Spreads
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, shares
from wellmargin.reliability import sobol
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.documents import (
    Allowables,
    Effects,
    SensitivityRequest,
    SensitivityResult,
    VariableSensitivity,
)
from wellmargin.risk.limit_state import LocateTask
from wellmargin.risk.problems import NamedProblem
from wellmargin.risk.results import relevant, spread_of, variable_used
from wellmargin.risk.sensitivity import (
    ALLOWABLE_PERCENTILES,
    AllowablePressures,
    OneAtATime,
    allowable_pressures,
    one_at_a_time,
)

_BATCHES = 32
_ALLOWABLE_DEPTHS = 8


class EffectsTask(TypedDict):
    station: int
    step: Literal["effects"]


class SobolTask(TypedDict):
    station: int
    step: Literal["sobol"]
    # The base samples of a batch, and a value near the mean margin.
    size: int
    centre: float
    batches: int


class AllowableTask(TypedDict):
    step: Literal["allowable"]
    # Of the depth grid, all in one section.
    rows: list[int]


SensitivityTask = LocateTask | EffectsTask | SobolTask | AllowableTask


class SensitivityJob(Job[SensitivityRequest]):
    request_model = SensitivityRequest
    result_types = (SensitivityResult,)

    def prepare(self) -> None:
        request, written = self.request, self.request.limit_state
        if isinstance(written, WellLimitState) and written.scope == "string":
            raise written.error("scope", "sensitivity is that of one joint")
        (self.analysis,) = analyses_of(written, request, request.well, request.level)
        problem = self.analysis.problem(0)
        if not problem.dimension:
            raise written.error(None, "nothing in it is uncertain, so nothing has a sensitivity")
        self.cost = 2 * problem.cost * (problem.dimension + 2)
        self.samples = request.samples or int(np.clip(40 * CHUNK_WORK / self.cost, 2**11, 2**17))
        if self.samples * self.cost > limits.CHUNKS * CHUNK_WORK:
            raise request.error("samples", "too many for a problem this costly")

    def work(self, task: SensitivityTask, rng: np.random.Generator) -> object:
        if task["step"] == "locate":
            return self.analysis.work(task, rng)
        if task["step"] == "allowable":
            assert self.analysis.along
            return allowable_pressures(
                self.analysis.along, self.analysis.grid.pick(task["rows"]), rng
            )
        problem = self.analysis.problem(task["station"])
        if task["step"] == "effects":
            return one_at_a_time(problem)
        groups = sobol.independent_groups(problem.space)
        return [
            sobol.sobol_batch(problem, rng, task["size"], groups, task["centre"])
            for _ in range(task["batches"])
        ]

    def flow(self) -> Flow[Mapping[str, Any]]:
        located = yield from self.analysis.locate(100_000)
        problem, spreads = self.analysis.problem(located["station"]), Spreads(located["pilot"])
        station, centre = located["station"], spreads.frames["margin"]["centre"]
        batches = max(_BATCHES, int(self.samples * self.cost / CHUNK_WORK))
        size = -(-self.samples // batches)
        per_chunk = int(np.clip(CHUNK_WORK / (size * self.cost), 1, _BATCHES / 2))
        indices = [
            SobolTask(station=station, step="sobol", size=size, centre=centre, batches=count)
            for count in shares(batches, per_chunk)
        ]
        depths = [AllowableTask(step="allowable", rows=rows) for rows in self._allowable_rows()]
        first = EffectsTask(station=station, step="effects")
        effects: OneAtATime
        effects, *rest = yield Round([first, *indices, *depths], (0.05, 1.0))
        sums: list[sobol.SobolBatch] = [batch for part in rest[: len(indices)] for batch in part]

        unit, warnings = self.units[problem.kind], list(problem.warnings)
        variables = self._variables(problem, effects, sums)
        if any(each["correlated_with"] for each in variables):
            warnings.append(
                warning(
                    "correlated_group",
                    "Correlated variables have no separate shares of the variance. Each shows the "
                    "Sobol indices of its whole correlated group, so count a group once. The "
                    "one-at-a-time figures move a variable alone, and so ignore its correlations.",
                )
            )
        if invalid := sum(batch["invalid"] for batch in sums):
            warnings.append(
                warning(
                    "outside_physics",
                    f"{invalid} samples outside physics are left out of the indices.",
                )
            )
        result: SensitivityResult = {
            "limit_state": problem.echo,
            "unit": unit.name,
            "at_means": {
                name: finite(value / unit.scale) for name, value in effects["base"].items()
            },
            "variables": variables,
            "load": spread_of(spreads.by_name.get("load"), unit),
            "strength": spread_of(spreads.by_name.get("strength"), unit),
            "margin": spread_of(spreads.by_name.get("margin"), unit),
            "allowable": self._allowables(rest[len(indices) :]) if depths else None,
            "evaluations": batches * size * (len(sums[0]["first"]) + 2),
            "invalid_samples": invalid,
            **self.answer(warnings, problem.notes),
        }
        return result

    def _allowable_rows(self) -> list[list[int]]:
        if self.analysis.along is None:
            return []
        sections = self.analysis.grid.section
        return [
            rows[start : start + _ALLOWABLE_DEPTHS].tolist()
            for rows in (np.flatnonzero(sections == each) for each in self.analysis.along.sections)
            for start in range(0, len(rows), _ALLOWABLE_DEPTHS)
        ]

    def _variables(
        self, problem: NamedProblem, effects: OneAtATime, sums: list[sobol.SobolBatch]
    ) -> list[VariableSensitivity]:
        scale, names = self.units[problem.kind].scale, problem.space.names
        groups = sobol.independent_groups(problem.space)
        group_of = {names[member]: k for k, group in enumerate(groups) for member in group}
        first, total = _indices(sums, "first"), _indices(sums, "total")
        entries: list[VariableSensitivity] = []
        for variable in relevant(problem):
            k, moved = group_of[variable.name], effects["by_name"][variable.name]
            others = [names[m] for m in groups[k] if names[m] != variable.name]
            entries.append(
                {
                    **variable_used(variable, self.units),
                    **cast(Effects, {key: finite(value / scale) for key, value in moved.items()}),
                    "sobol_first": first[k].value,
                    "sobol_first_interval": first[k].interval,
                    "sobol_total": total[k].value,
                    "sobol_total_interval": total[k].interval,
                    "correlated_with": others,
                }
            )
        return sorted(entries, key=lambda each: -(each["sobol_total"] or 0))

    def _allowables(self, parts: list[AllowablePressures]) -> Allowables:
        grid, column = self.analysis.grid, self.units.column
        burst = np.hstack([part["burst"] for part in parts])
        collapse = np.hstack([part["collapse"] for part in parts])
        return {
            "md": column("depth", grid.md),
            "tvd": column("depth", grid.tvd),
            "nominal_burst": column("pressure", burst[0]),
            "nominal_collapse": column("pressure", collapse[0]),
            "percentiles": [
                {
                    "percentile": percentile,
                    "burst": column("pressure", burst[row]),
                    "collapse": column("pressure", collapse[row]),
                }
                for row, percentile in enumerate(ALLOWABLE_PERCENTILES, 1)
            ],
        }

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {"governing": result["variables"][0]["name"]}


class _Index(NamedTuple):
    value: float | None
    interval: Interval | None


def _indices(sums: list[sobol.SobolBatch], order: Literal["first", "total"]) -> list[_Index]:
    """By group. Noise may put an estimate outside 0 to 1, so it is clipped."""
    return [
        _Index(float(np.clip(index, 0, 1)), np.clip([index - half, index + half], 0, 1).tolist())
        if np.isfinite(index)
        else _Index(None, None)
        for index, half in zip(*sobol.indices(sums, order), strict=True)
    ]
