"""The probability of a series system, by runs of scrambled Sobol points around its regions."""

import math
from dataclasses import replace

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical
from wellmargin.estimation.methods import doubt_heavy_weights
from wellmargin.estimation.rounds import Flow
from wellmargin.estimation.stopping import Goal, Sampler, sample
from wellmargin.estimation.tasks import SeriesTask
from wellmargin.reliability.series import Centres, Series, SeriesSample, weighted_kernel
from wellmargin.reliability.tally import Estimate

# With fewer runs than this their scatter is too rough for an interval.
_LEAST_RUNS = 32
_SIZES = 64, 256
# Roughly the nanoseconds of drawing a sample, and of weighing it against one centre.
_DRAWING, _WEIGHING = 200, 40
_RUN_WORK = 1e7


def weighted_series(
    series: Series, centres: list[Centres], goal: Goal
) -> Flow[tuple[Estimate, Array]]:
    """The estimate, and each cause's share of it. `centres` go into each task."""
    weighing = _WEIGHING * sum(len(each["parts"]) for each in centres)
    cost = series.cost + _DRAWING + weighing
    size = 2 ** int(math.log2(np.clip(_RUN_WORK / cost, *_SIZES)))
    if goal.samples is not None:
        size = 2 ** int(math.log2(np.clip(goal.samples / _LEAST_RUNS, 1, size)))
        goal = replace(goal, samples=max(goal.samples // size, 1))
    by_cause: Array = np.zeros(1)

    def collect(result: SeriesSample) -> None:
        nonlocal by_cause
        by_cause = by_cause + result["by_cause"]

    def compiled_cost() -> float | None:
        judging = weighted_kernel(series).cost
        return judging and size * (judging + _DRAWING + (series.dimension * 20 + weighing) / 5)

    task: SeriesTask = {"step": "series", "size": size, "centres": centres}
    sampler = Sampler("importance_sampling", task, size * cost, math.inf, _LEAST_RUNS, collect)
    sampler.compile_cost, sampler.compiled_cost = series.compile_cost, compiled_cost
    estimate, tally = yield from sample(sampler, goal, patience=2)
    if estimate.pf is None:
        estimate.warnings.append(
            critical("no_probability", "No weighted sample failed, so there is no probability.")
        )
    elif tally.trials * size >= 1_000:
        doubt_heavy_weights(estimate, tally)
    return estimate, by_cause / max(by_cause.sum(), 1e-300)
