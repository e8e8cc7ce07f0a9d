"""Sensitivity jobs: what each variable does to the load, the strength and the margin."""

from collections.abc import Mapping
from functools import partial
from typing import Any, cast

import numpy as np

from wellmargin import limits
from wellmargin.analyses.job import Job
from wellmargin.arrays import Array, Json, finite
from wellmargin.documents.jobs import WellLimitState
from wellmargin.estimation.methods import Spreads
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, shares
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import body_strength
from wellmargin.quantities.quantity import Variable
from wellmargin.reliability import sobol
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.documents import (
    Allowables,
    SensitivityRequest,
    SensitivityResult,
    VariableSensitivity,
)
from wellmargin.risk.problems import NamedProblem, means, space_of, spread_over
from wellmargin.risk.results import relevant, spread_of, variable_used
from wellmargin.well.grid import Grid

_BATCHES = 32
_Z = np.linspace(-6, 6, 481)
_Z_P95 = 1.6448536269514722
_POSITIONS = ("p5", "p95", "minus_1_percent", "plus_1_percent")
_ALLOWABLE_PERCENTILES = (0.5, 5.0, 50.0, 95.0, 99.5)
_ALLOWABLE_MODES: tuple[Mode, ...] = ("burst", "collapse")
_ALLOWABLE_SAMPLES = 20_000
_ALLOWABLE_DEPTHS = 8


class SensitivityJob(Job[SensitivityRequest]):
    request_model = SensitivityRequest
    result_types = (SensitivityResult,)

    def prepare(self) -> None:
        request, written = self.request, self.request.limit_state
        if isinstance(written, WellLimitState) and written.scope == "string":
            raise written.error("scope", "sensitivity is that of one joint")
        (self.subject,) = analyses_of(written, request, request.well, request.level)
        problem = self.subject.problem(0)
        if not problem.dimension:
            raise written.error(None, "nothing in it is uncertain, so nothing has a sensitivity")
        self.cost = 2 * problem.cost * (problem.dimension + 2)
        self.samples = request.samples or int(np.clip(40 * CHUNK_WORK / self.cost, 2**11, 2**17))
        if self.samples * self.cost > limits.CHUNKS * CHUNK_WORK:
            raise request.error("samples", "too many for a problem this costly")

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        if task["step"] == "locate":
            return self.subject.work(task, rng)
        if task["step"] == "allowable":
            assert self.subject.along
            return _allowable(self.subject.along, self.subject.grid.pick(task["rows"]), rng)
        problem = self.subject.problem(task["station"])
        if task["step"] == "effects":
            return _effects(problem)
        groups = sobol.independent_groups(problem.space)
        return [
            sobol.sobol_batch(problem, rng, task["size"], groups, task["centre"])
            for _ in range(task["batches"])
        ]

    def flow(self) -> Flow[Mapping[str, Any]]:
        located = yield from self.subject.locate(100_000)
        problem, spreads = self.subject.problem(located["station"]), Spreads(located["pilot"])
        at = {"station": located["station"]}
        batches = max(_BATCHES, int(self.samples * self.cost / CHUNK_WORK))
        size = -(-self.samples // batches)
        common = at | {"step": "sobol", "size": size, "centre": spreads.frames["margin"]["centre"]}
        per_chunk = int(np.clip(CHUNK_WORK / (size * self.cost), 1, _BATCHES / 2))
        indices = [common | {"batches": count} for count in shares(batches, per_chunk)]
        depths = [{"step": "allowable", "rows": rows} for rows in self._allowable_rows()]
        effects, *rest = yield Round([at | {"step": "effects"}, *indices, *depths], (0.05, 1.0))
        sums = [batch for part in rest[: len(indices)] for batch in part]

        unit, warnings = self.units[problem.kind], list(problem.warnings)
        variables = self._variables(problem, effects, sums)
        if any(each["correlated_with"] for each in variables):
            warnings.append(
                "Correlated variables have no separate shares of the variance. Each shows the "
                "Sobol indices of its whole correlated group, so count a group once. The "
                "one-at-a-time figures move a variable alone, and so ignore its correlations."
            )
        if invalid := sum(batch["invalid"] for batch in sums):
            warnings.append(f"{invalid} samples outside physics are left out of the indices.")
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
        if self.subject.along is None:
            return []
        sections = self.subject.grid.section
        return [
            rows[start : start + _ALLOWABLE_DEPTHS].tolist()
            for rows in (np.flatnonzero(sections == each) for each in self.subject.along.sections)
            for start in range(0, len(rows), _ALLOWABLE_DEPTHS)
        ]

    def _variables(
        self, problem: NamedProblem, effects: Json, sums: list[Json]
    ) -> list[VariableSensitivity]:
        scale, names = self.units[problem.kind].scale, problem.space.names
        groups = sobol.independent_groups(problem.space)
        group_of = {names[member]: k for k, group in enumerate(groups) for member in group}
        orders = {order: sobol.indices(sums, order) for order in ("first", "total")}
        entries = []
        for variable in relevant(problem):
            k = group_of[variable.name]
            entry: Json = dict(variable_used(variable, self.units))
            entry |= {
                key: finite(value / scale)
                for key, value in effects["by_name"][variable.name].items()
            }
            for order, (index, half_width) in orders.items():
                known = bool(np.isfinite(index[k]))
                ends = np.clip([index[k] - half_width[k], index[k] + half_width[k]], 0, 1).tolist()
                entry[f"sobol_{order}"] = float(np.clip(index[k], 0, 1)) if known else None
                entry[f"sobol_{order}_interval"] = ends if known else None
            entry["correlated_with"] = [names[m] for m in groups[k] if names[m] != variable.name]
            entries.append(cast(VariableSensitivity, entry))
        return sorted(entries, key=lambda each: -(each["sobol_total"] or 0))

    def _allowables(self, parts: list[Json]) -> Allowables:
        grid, column = self.subject.grid, self.units.column
        burst, collapse = (
            np.hstack([part[mode] for part in parts]) for mode in ("burst", "collapse")
        )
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
                for row, percentile in enumerate(_ALLOWABLE_PERCENTILES, 1)
            ],
        }

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {"governing": result["variables"][0]["name"]}


def _parts(outcome: Outcome) -> dict[str, Array]:
    return {name: part for name, part in outcome._asdict().items() if part is not None}


def _effects(problem: NamedProblem) -> Json:
    centre = means(problem.variables)
    base = _parts(spread_over(problem.outcome(centre), (1,)))
    return {
        "base": {name: float(part[0]) for name, part in base.items()},
        "by_name": {each.name: _effect(problem, each, centre) for each in relevant(problem)},
    }


def _effect(problem: NamedProblem, variable: Variable, centre: dict[str, Array]) -> Json:
    quantile, mean = variable.distribution.from_normal, centre[variable.name]
    # One percent of a temperature depends on the scale's zero, so it has no meaning.
    nudged = [mean, mean] if variable.kind == "temperature" else [0.99 * mean, 1.01 * mean]
    values = np.concatenate([quantile(np.array([-_Z_P95, _Z_P95])), nudged, quantile(_Z)])
    effect: Json = {}
    outcome = spread_over(problem.outcome(centre | {variable.name: values}), values.shape)
    for name, part in _parts(outcome).items():
        effect |= {f"{name}_at_{place}": float(part[k]) for k, place in enumerate(_POSITIONS)}
        if variable.kind == "temperature":
            effect |= {f"{name}_at_{place}": np.nan for place in _POSITIONS[2:]}
        swept = part[len(_POSITIONS) :]
        sound = np.isfinite(swept)
        swept, weights = swept[sound] - swept[sound][:1], np.exp(-(_Z[sound] ** 2) / 2)
        weights /= weights.sum()
        effect[f"{name}_std"] = float(np.sqrt(weights @ (swept - weights @ swept) ** 2))
    return effect


def _allowable(state: StringLimitState, grid: Grid, rng: np.random.Generator) -> Json:
    """The nominal allowables, then their percentiles. A sample outside physics allows nothing."""
    at = grid.as_column()
    space = space_of(state.binder.variables.values(), state.binder)
    count = int(_ALLOWABLE_SAMPLES / (1 + state.string_cost / 5_000))
    nominal, (sampled, loads) = state.nominal_joint(at), state.joint(space.sample(rng, count), at)
    found: Json = {}
    for mode in _ALLOWABLE_MODES:
        model = partial(body_strength, mode=mode, model="yield_circle")
        values = model(sampled)
        values = np.where(sampled.draw.invalid | loads.invalid, 0.0, np.nan_to_num(values))
        values = np.broadcast_to(values, (len(grid.md), count))
        first = np.broadcast_to(model(nominal), at.md.shape).T
        found[mode] = np.vstack(
            [first, np.percentile(values, _ALLOWABLE_PERCENTILES, axis=1)]
        ).tolist()
    return found
