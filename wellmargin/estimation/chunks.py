"""Runs the tasks that the estimators hand out."""

from typing import TypedDict

import numpy as np

from wellmargin.estimation.tasks import (
    PilotTask,
    ProblemTask,
)
from wellmargin.reliability import sorm
from wellmargin.reliability.chains import Guided, subset_runs
from wellmargin.reliability.explore import CheckedPoints, Survey, checked_design_points, explore
from wellmargin.reliability.mixture import Mixture, importance_sampling
from wellmargin.reliability.monte_carlo import Pilot, compiled_monte_carlo, monte_carlo, pilot
from wellmargin.reliability.problem import Problem, fails
from wellmargin.reliability.quasi import Evenly
from wellmargin.reliability.tally import Sampled


class Curvatures(TypedDict):
    curvatures: list[float]
    evaluations: int


class Certainty(TypedDict):
    """The outcome of a limit state in which nothing is uncertain."""

    fails: bool
    invalid: bool


ProblemResult = Sampled | CheckedPoints | Curvatures | Survey | Certainty


def run_task(problem: Problem, task: ProblemTask, rng: np.random.Generator) -> ProblemResult:
    """Runs one chunk of any estimator that needs only the problem's margins."""
    match task["step"]:
        case "pilot":
            return run_pilot(problem, task, rng)
        case "monte_carlo":
            counted = compiled_monte_carlo if task.get("compiled") else monte_carlo
            return counted(problem, rng, task["trials"], task["frames"])
        case "design_points":
            return checked_design_points(problem, rng, task["tolerance"])
        case "curvatures":
            bends, evaluations = sorm.curvatures(problem, task["point"])
            return {"curvatures": bends.tolist(), "evaluations": evaluations}
        case "explore":
            return explore(problem, rng, task["negligible"])
        case "constant":
            margin = problem.evaluate(np.zeros((problem.dimension, 1))).margin
            return {"fails": bool(fails(margin)[0]), "invalid": bool(np.isnan(margin)[0])}
        case "subset":
            guided = Guided(problem, task["regions"]) if task.get("regions") else problem
            tally = subset_runs(guided, rng, task["trials"], task["size"])
        case _:
            tally = importance_sampling(
                problem, rng, task["trials"], Mixture.from_state(task["mixture"])
            )
    return {"tally": tally.state()}


def run_pilot(problem: Problem, task: PilotTask, rng: np.random.Generator) -> Pilot:
    """The first plain sample of a problem, which sets the bins for all later ones."""
    even = task.get("even") and problem.dimension
    return pilot(Evenly(problem) if even else problem, rng, task["trials"])
