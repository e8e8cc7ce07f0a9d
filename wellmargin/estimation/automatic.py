"""`auto`: survey the problem, sample it the cheapest sound way, and check the answer."""

import math
from dataclasses import replace

from wellmargin.diagnostics import Diagnostic, warning
from wellmargin.estimation import methods
from wellmargin.estimation.methods import Spreads
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, one
from wellmargin.estimation.stopping import Goal
from wellmargin.estimation.tasks import ExploreTask
from wellmargin.reliability.explore import Survey
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.tally import Estimate, Tally

_COMMON_FAILURES = 100
# No bound is claimed under this: no input distribution is known so far into its tails.
SMALLEST_BOUND = 1e-15
_CONCLUSIVE_BOUND = 1e-12
_ONLY_A_BOUND = "{}, so only the interval's upper end is informative."
_TOO_RARE, _NOT_FOUND = "Failure is too rare to matter", "No search found a failure"


def is_common(problem: Problem, pilot: Tally, goal: Goal) -> bool:
    """Whether plain sampling, which cannot miss a region, is also cheap enough."""
    if pilot.failures < min(_COMMON_FAILURES, pilot.trials / 10):
        return False
    return pilot.relative_variance / goal.cov**2 * problem.cost < 2 * CHUNK_WORK


def common_failure(
    problem: Problem, goal: Goal, pilot: Tally, spreads: Spreads | None
) -> Flow[Estimate]:
    """Plain Monte Carlo, with a step that says why it was chosen."""
    estimate = yield from methods.plain_sampling(problem, goal, spreads, pilot.mean)
    estimate.steps.append(
        f"{pilot.failures:,} of {pilot.trials:,} pilot samples failed, so plain Monte Carlo is "
        "cheap, and it cannot miss a failure region."
    )
    return estimate


def survey(goal: Goal) -> Flow[Survey]:
    """One chunk that looks for every failure region, and fits a mixture to them."""
    report: Survey = yield from one(ExploreTask(step="explore", negligible=goal.negligible))
    return report


def automatic(problem: Problem, goal: Goal, spreads: Spreads) -> Flow[Estimate]:
    """Samples plainly if the pilot shows that to be cheap, and otherwise surveys first."""
    pilot = spreads.pilot
    if is_common(problem, pilot, goal):
        estimate = yield from common_failure(problem, goal, pilot, spreads)
    else:
        report = yield from survey(goal)
        estimate = yield from rare_failure(problem, goal, spreads, report)
    estimate.evaluations += pilot.evaluations
    return estimate


def rare_failure(problem: Problem, goal: Goal, spreads: Spreads, report: Survey) -> Flow[Estimate]:
    """Samples in whichever way the survey shows to need least work, then checks against it."""
    pilot = spreads.pilot
    steps = [
        f"{pilot.failures:,} of {pilot.trials:,} pilot samples failed, too few for the precision. "
        "Subset simulation, widened scans and design-point searches then looked for failure "
        f"regions, and found {len(report['points'])} design point(s)."
    ]
    if report["mixture"] is None:
        estimate = bound(report, pilot)
    else:
        rough = min(max(report["subset"], report["trial"], 1e-300), 1.0)
        task, cost = methods.importance_task(problem, report["mixture"])
        work = {
            "importance": report["relative_variance"] * cost,
            "plain": (1 - rough) / rough * problem.cost,
            # Subset simulation is the last resort: its chains can lose a region on the way.
            "subset": 200 * report["levels"] ** 2 * problem.cost if report["subset"] else math.inf,
        }
        choice = min(work, key=work.__getitem__)
        if choice == "plain" and report["greatest"]:
            steps.append("Plain Monte Carlo needs the least work for the precision.")
            estimate = yield from methods.plain_sampling(problem, goal, spreads, rough)
        elif choice == "subset":
            steps.append("No mixture of normals fits the failure region, so subset runs are used.")
            estimate = yield from methods.subset(problem, goal)
        else:
            steps.append("Importance sampling covers every region found, and needs the least work.")
            estimate, tally = yield from methods.weighted_sampling(
                task, cost, report["relative_variance"], goal
            )
            if _may_have_missed(estimate, tally, report):
                steps.append("Its checks left doubt, so independent subset runs were made too.")
                opinion = Goal(target_cov=max(goal.cov, 0.05), budget=min(goal.budget, 20))
                second = yield from methods.subset(problem, opinion)
                estimate = _reconciled(estimate, second)
        _check_against(estimate, report, pilot, problem.dimension)
    estimate.design_points = report["points"]
    estimate.evaluations += report["evaluations"]
    estimate.steps = steps + estimate.steps
    return estimate


def bound(report: Survey, pilot: Tally) -> Estimate:
    """For a failure that was not found, or is too rare to be worth a figure."""
    plain = pilot.estimate("monte_carlo")
    assert plain.interval is not None
    if pilot.failures:
        return replace(plain, status="precision_not_met", evaluations=0)
    searched = 100 * max(report["reached"], report["greatest"])
    high = min(max(searched, SMALLEST_BOUND), plain.interval[1])
    estimate = Estimate("bound", 0.0, (0.0, high))
    estimate.status = (
        "converged" if high < _CONCLUSIVE_BOUND or report["greatest"] else "precision_not_met"
    )
    estimate.warnings.append(_only_a_bound(is_found=bool(report["greatest"])))
    return estimate


def bound_of(rough: float) -> Estimate:
    """For a failure that a search of every region, with this first-order sum, found negligible."""
    estimate = Estimate("bound", 0.0, (0.0, max(100 * rough, SMALLEST_BOUND)), status="converged")
    estimate.warnings.append(_only_a_bound(is_found=bool(rough)))
    return estimate


def _only_a_bound(*, is_found: bool) -> Diagnostic:
    return warning("bound_only", _ONLY_A_BOUND.format(_TOO_RARE if is_found else _NOT_FOUND))


def check_against_pilot(estimate: Estimate, pilot: Tally) -> None:
    """Doubts an estimate if plain samples show failure to be at least twice as likely."""
    plain = pilot.estimate("monte_carlo").interval
    if estimate.interval and plain and plain[0] > 2 * estimate.interval[1] and pilot.failures > 2:
        estimate.doubt("plain sampling", pilot.mean)


def _may_have_missed(estimate: Estimate, tally: Tally, report: Survey) -> bool:
    """Importance sampling errs low, and looks precise, when it seldom visits part of the region."""
    if estimate.pf is None or estimate.warnings:
        return True
    scatter = 0.15 * math.sqrt(report["levels"] * 2_000 / report["subset_size"])
    unseen_weights = report["typical_weight"] / tally.mean > 20 * (tally.relative_variance + 1)
    return bool(unseen_weights or report["subset"] > estimate.pf * math.exp(3 * scatter))


def _reconciled(first: Estimate, second: Estimate) -> Estimate:
    evaluations = first.evaluations + second.evaluations
    if not (first.pf and first.interval and second.pf and second.interval):
        return replace(first if first.pf else second, evaluations=evaluations)
    agree = first.interval[0] <= second.interval[1] and second.interval[0] <= first.interval[1]
    if agree:
        kept, other = (second, first) if first.warnings else (first, second)
    else:
        other, kept = sorted((first, second), key=lambda each: each.pf or 0)
        kept.doubt(other.estimator, other.pf or 0)
    kept.cross_checks.append({"method": other.estimator, "pf": other.pf or 0})
    return replace(kept, evaluations=evaluations)


def _check_against(estimate: Estimate, report: Survey, pilot: Tally, dimension: int) -> None:
    others = {"subset": report["subset"], "monte_carlo": pilot.mean}
    estimate.cross_checks += [{"method": name, "pf": pf} for name, pf in others.items() if pf]
    if estimate.interval is None or estimate.estimator == "monte_carlo":
        return
    check_against_pilot(estimate, pilot)
    estimate.check_by_annealing(report["annealed"], dimension)
