"""The reliability methods as flows."""

import math
from dataclasses import replace

import numpy as np

from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.estimation.chunks import Certainty, Curvatures
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, one, tagged
from wellmargin.estimation.stopping import Goal, Sampler, sample
from wellmargin.estimation.tasks import (
    ConstantTask,
    CurvaturesTask,
    DesignPointsTask,
    ImportanceTask,
    KnownRegions,
    MonteCarloTask,
    PilotTask,
    SubsetTask,
)
from wellmargin.reliability import form, sorm
from wellmargin.reliability.explore import CheckedPoints
from wellmargin.reliability.mixture import Mixture, MixtureState
from wellmargin.reliability.monte_carlo import Pilot, PlainSample, plain_kernel
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.summary import Accumulator, Sums
from wellmargin.reliability.tally import Estimate, Tally

_LEAST_RUNS = 24
_SUBSET_SIZE = 4_000
LEAST_WEIGHTED = 10_000
# One weight with more of the sum than this says that the interval cannot be trusted.
_HEAVIEST_WEIGHT = 0.03
# A second design point this likely, beside the first, makes one point a poor summary.
_RIVAL = 0.05
# A check that exceeds an estimate by this factor, beyond both their intervals, contradicts it.
_MISSED = 1.05
# An approximation that is further than this factor from a sampled figure has not converged.
_APPROXIMATE = 1.45
# A second opinion needs no great precision.
OPINION = Goal(target_cov=0.03, budget=3)


def pilot_task(problem: Problem, most: int) -> PilotTask:
    """A plain sample of about a quarter of a chunk's work: from 500 samples to `most`."""
    return {"step": "pilot", "trials": int(np.clip(CHUNK_WORK / 4 / problem.cost, 500, most))}


class Spreads:
    """The load, strength and margin distributions of a pilot and any plain sampling after it."""

    def __init__(self, first: Pilot) -> None:
        self.frames = first["frames"]
        self.by_name = {name: Accumulator(frame) for name, frame in self.frames.items()}
        self.pilot = Tally(**first["tally"])
        self.collect(first)

    def collect(self, result: PlainSample) -> None:
        for name, state in result["spreads"].items():
            self.by_name[name].merge(Sums(*state))


def constant() -> Flow[Estimate]:
    """A probability of 0 or 1, for a limit state in which nothing is uncertain."""
    outcome: Certainty = yield from one(ConstantTask(step="constant"))
    pf, invalid = float(outcome["fails"]), outcome["invalid"]
    estimate = Estimate("exact", pf, (pf, pf), 0.0, "converged", 1, int(invalid), float(invalid))
    estimate.warnings.append(
        critical("nothing_uncertain", "Nothing in this limit state is uncertain.")
    )
    return estimate


def plain_sampling(
    problem: Problem, goal: Goal, spreads: Spreads | None, expected: float = 0.0
) -> Flow[Estimate]:
    """Monte Carlo to the goal. `expected` is a guess at P_f, which sizes the first round."""
    task: MonteCarloTask = {"step": "monte_carlo", "frames": spreads.frames if spreads else {}}
    variance = (1 - expected) / expected if expected else math.inf
    plenty = 100_000 if goal.spreads_wanted else 10_000
    least = int(np.clip(CHUNK_WORK / 20 / problem.cost, 1_000, plenty))
    sampler = Sampler(
        "monte_carlo",
        task,
        problem.cost,
        variance,
        least,
        spreads.collect if spreads else None,
        problem.compile_cost,
        lambda: plain_kernel(problem, task["frames"]).cost,
    )
    estimate, tally = yield from sample(sampler, goal)
    if not tally.failures:
        estimate.warnings.append(
            warning(
                "bound_only", "No sample failed, so only the interval's upper end is informative."
            )
        )
    return estimate


def subset(problem: Problem, goal: Goal) -> Flow[Estimate]:
    """Independent subset runs to the goal, doubted if they disagree widely."""
    size = int(np.clip(2e7 / problem.cost, 500, _SUBSET_SIZE))
    if goal.samples is not None:
        size = int(np.clip(goal.samples // _LEAST_RUNS, 200, size))
        goal = replace(goal, samples=max(goal.samples // size, 2))
    # A run has several levels, and calls the limit state for only a few hundred samples at once.
    cost = 10 * size * (problem.cost + 300) + 60 * problem.call_cost
    sampler = Sampler("subset", SubsetTask(step="subset", size=size), cost, math.inf, _LEAST_RUNS)
    estimate, tally = yield from sample(sampler, goal, patience=1)
    if estimate.pf is None:
        estimate.warnings.append(
            critical(
                "no_probability",
                "Subset simulation reached no failure, so it gives no probability.",
            )
        )
    elif tally.greatest > 20 * tally.mean or tally.failures < tally.trials / 2:
        estimate.status = "precision_not_met"
        estimate.warnings.append(
            critical(
                "runs_disagree",
                "The subset runs disagree widely, as when few of them find the main failure "
                "region.",
            )
        )
    if estimate.interval and not estimate.cov:
        # Every sample failed, which bounds the probability as in plain sampling.
        estimate.interval = (0.025 ** (1 / (tally.trials * size)), 1.0)
    return estimate


def weighted_sampling(
    task: ImportanceTask,
    cost: float,
    relative_variance: float,
    goal: Goal,
    least: int = LEAST_WEIGHTED,
) -> Flow[tuple[Estimate, Tally]]:
    """Importance sampling to the goal, with at least `least` samples if the goal allows."""
    sampler = Sampler("importance_sampling", task, cost, relative_variance, least)
    estimate, tally = yield from sample(sampler, goal, patience=2)
    if estimate.pf is None:
        estimate.warnings.append(
            critical("no_probability", "No weighted sample failed, so there is no probability.")
        )
    elif tally.trials >= least:
        doubt_heavy_weights(estimate, tally)
    return estimate, tally


def doubt_heavy_weights(estimate: Estimate, tally: Tally) -> None:
    """Marks an estimate as imprecise if one sample carries over 3 % of it."""
    if tally.greatest > _HEAVIEST_WEIGHT * tally.total:
        estimate.status = "precision_not_met"
        estimate.warnings.append(
            critical(
                "uneven_weights",
                "A few samples carry much of the estimate, so its interval is in doubt.",
            )
        )


def importance_task(problem: Problem, mixture: MixtureState) -> tuple[ImportanceTask, float]:
    """The task that samples from a mixture, and the nanoseconds that one sample costs."""
    cost = 2 * problem.cost + len(mixture["shares"]) * (8 + problem.dimension / 5)
    return {"step": "importance", "mixture": mixture}, cost


def find_design_points(tolerance: float) -> Flow[CheckedPoints]:
    """One chunk that searches from several starts, and scans for the regions that they miss."""
    found: CheckedPoints = yield from one(
        DesignPointsTask(step="design_points", tolerance=tolerance)
    )
    return found


def no_design_point(estimator: str, found: CheckedPoints) -> Estimate:
    """An estimate without a probability, and the warning that says why."""
    estimate = Estimate(estimator, evaluations=found["evaluations"])
    estimate.warnings.append(
        critical(
            "no_probability",
            "The search found no design point, so there is no probability. Failure may be "
            "impossible or certain, or the limit state may have a corner; `auto` handles these.",
        )
    )
    return estimate


def importance(problem: Problem, goal: Goal) -> Flow[Estimate]:
    """Finds the design points, and samples around them all."""
    found = yield from find_design_points(1e-2)
    if not (points := sorted(found["points"] + found["others"], key=lambda p: abs(p["beta"]))):
        return no_design_point("importance_sampling", found)
    if found["origin_fails"]:
        estimate = yield from plain_sampling(problem, goal, None)
        estimate.steps.append("The median point already fails, so samples are drawn unweighted.")
    else:
        mixture = Mixture.at_design_points(points).hugging().guarded()
        task, cost = importance_task(problem, mixture.state())
        # The variance is that of a flat failure surface; a curved one takes a further round.
        estimate, _ = yield from weighted_sampling(task, cost, 0.5 * points[0]["beta"] + 0.6, goal)
        estimate.check_by_annealing(found["annealed"], problem.dimension)
    estimate.design_points = points
    estimate.evaluations += found["evaluations"]
    return estimate


def approximate(method: str) -> Diagnostic:
    """The warning that every FORM or SORM figure carries."""
    return critical(
        "approximation",
        f"{method.upper()} is an approximation of unknown error, so it has no interval and "
        "cannot show that a target is met.",
    )


def check_approximation(estimate: Estimate, sampled: Estimate) -> None:
    """Doubts a FORM or SORM figure that may be off from a sampled one by over 1.45 times."""
    if estimate.pf is not None and sampled.pf and sampled.interval:
        estimate.cross_checks.append({"method": sampled.estimator, "pf": sampled.pf})
        low, high = sampled.interval
        if not high / _APPROXIMATE <= estimate.pf <= low * _APPROXIMATE:
            estimate.doubt("importance sampling", sampled.pf)


def checked_subset(
    problem: Problem, goal: Goal, second: Flow[Estimate], regions: KnownRegions | None = None
) -> Flow[Estimate]:
    """Subset runs that are led to the regions of a `second` estimate, and checked against it.

    That one errs low if at all. `regions` are by default its design points.
    """
    other = yield from second
    if regions is None:
        regions = [point["u"] for point in other.design_points if point["beta"] > 0]
    estimate = yield from tagged(subset(problem, goal), {"regions": regions})
    estimate.evaluations += other.evaluations
    if other.pf and other.interval and estimate.pf is not None:
        if estimate.interval and other.interval[0] > _MISSED * estimate.interval[1]:
            other.doubt("subset", estimate.pf)
            other.cross_checks.append({"method": "subset", "pf": estimate.pf})
            other.steps.insert(0, "The subset runs missed a region, so this is the check on them.")
            return replace(other, evaluations=estimate.evaluations)
        estimate.cross_checks.append({"method": other.estimator, "pf": other.pf})
    return estimate


def approximation(problem: Problem, method: str, pilot: Tally) -> Flow[Estimate]:
    """FORM or SORM at the nearest design point, checked against the pilot's plain samples."""
    found = yield from find_design_points(1e-4)
    points, rivals = found["points"], found["others"]
    if not points or any(each["beta"] < points[0]["beta"] - 0.05 for each in rivals):
        return no_design_point(method, found)
    points += rivals
    beta = points[0]["beta"]
    first_order = float(form.first_order_probability(beta))
    pf: float | None = first_order
    estimate = Estimate(method, pf, status="converged", evaluations=found["evaluations"], beta=beta)
    estimate.design_points = points
    if method == "sorm":
        bent: Curvatures = yield from one(CurvaturesTask(step="curvatures", point=points[0]))
        estimate.evaluations += bent["evaluations"]
        estimate.cross_checks.append({"method": "form", "pf": first_order})
        pf = sorm.second_order_probability(beta, np.array(bent["curvatures"]))
        estimate.pf, estimate.beta = pf, None
    if pf is None:
        estimate.status = "not_converged"
        estimate.warnings.append(
            critical(
                "no_probability", "The failure surface bends too sharply for SORM; use `auto`."
            )
        )
        return estimate
    estimate.warnings.append(approximate(method))
    nearest, *others = form.first_order_probability(np.abs([point["beta"] for point in points]))
    if sum(others) > _RIVAL * nearest:
        estimate.warnings.append(
            critical(
                "several_design_points",
                f"There are {len(points)} design points, and this figure counts only the nearest; "
                "use `auto`.",
            )
        )
    estimate.check_by_annealing(found["annealed"], problem.dimension)
    plain = pilot.estimate("monte_carlo")
    if plain.interval and not plain.interval[0] / 1.5 <= pf <= plain.interval[1] * 1.5:
        estimate.cross_checks.append({"method": "monte_carlo", "pf": pilot.mean})
        estimate.warnings.append(
            critical(
                "methods_disagree",
                f"Plain sampling gave {plain.pf:.2g}, which contradicts this figure.",
            )
        )
    return estimate
