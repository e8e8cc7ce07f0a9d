"""The survey that `auto` makes of a problem before it chooses how to sample."""

import math
from typing import NotRequired, TypedDict

import numpy as np
from scipy.special import ndtr

from wellmargin.reliability.chains import Population, anneal, subset_run
from wellmargin.reliability.form import (
    SEARCH_SCAN,
    DesignPoints,
    LikeliestPoint,
    design_point,
    design_points,
)
from wellmargin.reliability.mixture import Mixture, MixtureState, fit_mixture, importance_sampling
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.regions import RegionFinder, Regions
from wellmargin.reliability.scan import scan

_KEPT_FAILURES = 800
_ENOUGH_TO_ANNEAL = 30
# In standard deviations, from the plane through a design point.
_WELL_SHORT = 1.0


class Survey(TypedDict):
    """What `explore` found."""

    evaluations: int
    # The subset runs' mean P_f, their samples at each level, and the most levels that one took.
    subset: float
    subset_size: int
    levels: int
    # The least P_f of the annealed scans that saw enough failures, and the greatest of any run.
    annealed: float | None
    greatest: float
    # The probability of the last level that the subset runs reached.
    reached: float
    points: list[LikeliestPoint]
    mixture: MixtureState | None
    # With a mixture: P_f by a trial of it, one sample's variance over P_f², and the mean weight
    # that it gives to the failures found.
    trial: NotRequired[float]
    relative_variance: NotRequired[float]
    typical_weight: NotRequired[float]


class CheckedPoints(DesignPoints):
    # A rough P_f, if a scan saw failures far from every design point.
    annealed: float | None
    # The likeliest point of each region that `points` leave out.
    others: list[LikeliestPoint]


def explore(problem: Problem, rng: np.random.Generator, negligible: float) -> Survey:
    """Looks for failure in three unrelated ways, then fits and tries a proposal that covers it all.

    The ways are subset simulation, which follows the margin; annealed scans, which ignore it;
    and design-point searches. Under `negligible`, a probability is not worth refining.
    """
    effort = float(np.clip(3_000 / problem.cost, 0.25, 1))
    size = int(2_000 * effort)
    subsets = [subset_run(problem, rng, size) for _ in range(2)]
    narrow = scan(problem, rng, 10 * size, _ENOUGH_TO_ANNEAL)
    wide = scan(problem, rng, 5 * size, _ENOUGH_TO_ANNEAL, wider_than=narrow.width)
    scans = [each for each in (narrow, wide) if each.share]
    annealed = [anneal(problem, rng, each, size // 2) for each in scans]
    runs = [run for run in (*subsets, *annealed) if run.pf > 0]
    trusted = [
        run for run, each in zip(annealed, scans, strict=True)
        if each.points.shape[1] >= _ENOUGH_TO_ANNEAL
    ]  # fmt: skip
    report: Survey = {
        "evaluations": sum(part.evaluations for part in (*subsets, *annealed))
        + narrow.evaluations
        + wide.evaluations,
        "subset": float(np.mean([run.pf for run in subsets])),
        "subset_size": size,
        "levels": max(run.levels for run in subsets),
        "annealed": min((run.pf for run in trusted), default=None),
        "greatest": max((run.pf for run in runs), default=0.0),
        "reached": max(run.reached for run in subsets),
        "points": [],
        "mixture": None,
    }
    if report["greatest"] < negligible and report["reached"] < negligible:
        return report

    kept = [_thinned(run, rng) for run in runs]
    failures = np.hstack([np.empty((problem.dimension, 0)), *kept])
    found = design_points(problem, rng, failures, tolerance=1e-3)
    report["evaluations"] += found["evaluations"]
    report["points"] = points = [] if found["origin_fails"] else found["points"]
    if runs:
        credits = [
            np.full(u.shape[1], run.pf / u.shape[1]) for run, u in zip(runs, kept, strict=True)
        ]
        credit = np.concatenate(credits) / sum(run.pf for run in runs)
        mixture = fit_mixture(failures, credit, points, rng)
        typical_weight = float(credit @ mixture.weights(failures))
    elif points:
        mixture, typical_weight = Mixture.at_design_points(points).guarded(), 0.0
    else:
        return report
    trial = importance_sampling(problem, rng, 10 * size, mixture)
    report["evaluations"] += trial.evaluations
    # The mean weight of true failures, over P_f, predicts the variance even where the trial
    # has not yet hit the heavy weights.
    predicted = typical_weight / trial.mean - 1 if trial.mean > 0 else math.inf
    return report | {
        "mixture": mixture.state(),
        "trial": trial.mean,
        "relative_variance": max(trial.relative_variance, predicted),
        "typical_weight": typical_weight,
    }


def checked_design_points(
    problem: Problem, rng: np.random.Generator, tolerance: float
) -> CheckedPoints:
    """Design points, with what widened scans find that they do not account for."""
    scanned = scan(problem, rng, *SEARCH_SCAN)
    found = design_points(problem, rng, scanned.points, tolerance)
    others, spent = ([], 0) if found["origin_fails"] else _other_regions(problem, found, rng)
    spent += found["evaluations"] + scanned.evaluations
    annealed = None
    if found["points"] and not found["origin_fails"]:
        beyond = [np.array(p["normal"]) @ scanned.points - p["beta"] for p in found["points"]]
        if np.count_nonzero(np.max(beyond, axis=0) < -_WELL_SHORT) >= 3:
            run = anneal(problem, rng, scanned, 1_000)
            annealed, spent = run.pf, spent + run.evaluations
    return {**found, "annealed": annealed, "others": others, "evaluations": spent}


def _other_regions(
    problem: Problem, found: DesignPoints, rng: np.random.Generator
) -> tuple[list[LikeliestPoint], int]:
    betas = np.array([point["beta"] for point in found["points"]])
    points = np.reshape([point["u"] for point in found["points"]], (-1, problem.dimension)).T
    known = Regions(
        points, np.zeros(len(betas), int), ndtr(-betas), np.ones(len(betas), bool), betas
    )
    finder = RegionFinder(lambda u, _: problem.margins(u), problem.dimension)
    every = finder.completed(known, np.ones(1), SEARCH_SCAN[0], rng)
    return [design_point(u) for u in every.points.T[len(betas) :]], finder.evaluations


def _thinned(run: Population, rng: np.random.Generator) -> np.ndarray:
    return run.points[:, rng.permutation(run.points.shape[1])[:_KEPT_FAILURES]]
