"""Estimates, distributions and variables in the units and shapes of a result."""

from collections.abc import Iterable

import numpy as np

from wellmargin.arrays import Array, finite
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.results import Spread, VariableUsed, remarks
from wellmargin.quantities.quantity import Variable
from wellmargin.quantities.units import Unit, Units
from wellmargin.reliability.form import LikeliestPoint, first_order_probability
from wellmargin.reliability.intervals import reliability_index
from wellmargin.reliability.summary import PERCENTILES, Accumulator
from wellmargin.reliability.tally import Estimate
from wellmargin.risk.documents import DesignPoint, Reliability, ThreadLeak
from wellmargin.risk.limit_state import ByDepth, Finding, LimitStateAnalysis
from wellmargin.risk.problems import NamedProblem
from wellmargin.risk.string_problems import JointProblem


def spread_of(accumulator: Accumulator | None, unit: Unit) -> Spread | None:
    """Moments, percentiles and a histogram, from SI into this unit."""
    if accumulator is None:
        return None
    mean, std = accumulator.moments()
    bars = accumulator.histogram()
    return {
        "mean": finite(mean / unit.scale),
        "std": finite(std / unit.scale),
        "samples": accumulator.count,
        "percentiles": {
            f"p{rank}": finite(value / unit.scale)
            for rank, value in zip(PERCENTILES, accumulator.percentiles(), strict=True)
        },
        "histogram": bars and {"edges": bars[0] / unit.scale, "density": bars[1] * unit.scale},
    }


def variable_used(variable: Variable, units: Units) -> VariableUsed:
    """A variable as a result echoes it, with the moments of its distribution."""
    mean, std = variable.distribution.moments()
    unit = units[variable.kind]
    return {
        "name": variable.name,
        "origin": variable.origin,
        "distribution": variable.family,
        "unit": unit.name,
        "nominal": units.number(variable.kind, variable.nominal),
        "mean": units.optional(variable.kind, mean),
        "std": finite(std / unit.scale),
        "varies": "per_joint" if variable.per_joint else "shared",
    }


def relevant(problem: NamedProblem, scope: str = "point") -> Iterable[Variable]:
    """The variables that the margin reads: at this joint, or anywhere along its string."""
    if not isinstance(problem, JointProblem):
        return problem.variables
    if scope == "point":
        return problem.relevant.values()
    return {n: v for read in problem.state.read.values() for n, v in read.items()}.values()


def importance_factors(normal: Array, factor: Array | None) -> Array:
    """Each variable's share of the margin's variance at a design point. They sum to one.

    γ²/|γ|², where Lᵀ·γ = α. So γ is the gradient in the correlated normals, and does not depend on
    the variables' order (derived; tested against OpenTURNS without correlations).

    Args:
        normal: α, the surface's unit normal in independent standard normals.
        factor: L, the Cholesky factor of their correlations, or None if there are none.

    By hand, α = (0.6, 0.8) gives its squares. But if the second variable is 0.6·u₁ + 0.8·u₂, the
    margin depends on that alone.

    >>> normal = np.array([0.6, 0.8])
    >>> importance_factors(normal, None).round(6).tolist()
    [0.36, 0.64]
    >>> importance_factors(normal, np.array([[1.0, 0.0], [0.6, 0.8]])).round(6).tolist()
    [0.0, 1.0]
    """
    direction = normal if factor is None else np.linalg.lstsq(factor.T, normal)[0]
    return direction**2 / (direction @ direction)


def design_point_of(problem: NamedProblem, point: LikeliestPoint, units: Units) -> DesignPoint:
    """A point of standard normal space as each variable's value and importance."""
    values = problem.space.values(np.array(point["u"]))
    factors = importance_factors(np.array(point["normal"]), problem.space.factor)
    shares = dict(zip(problem.space.names, factors, strict=True))
    variables = relevant(problem)
    return {
        "beta": point["beta"],
        "values": {v.name: units.optional(v.kind, values[v.name]) for v in variables},
        "importance": {v.name: round(float(shares[v.name]), 8) for v in variables},
    }


def _profile(analysis: LimitStateAnalysis, by_depth: ByDepth, units: Units) -> dict[str, Array]:
    betas = np.array(by_depth["betas"])
    return {
        "md": units.column("depth", analysis.grid.md),
        "tvd": units.column("depth", analysis.grid.tvd),
        "pf": first_order_probability(betas) * analysis.probability,
        "beta": betas,
    }


def warnings_of(analysis: LimitStateAnalysis, finding: Finding) -> list[Diagnostic]:
    """Return the doubts about a limit state, and then those about its estimate."""
    found = list(finding.problem.warnings)
    if analysis.along and analysis.scope == "point":
        found.append(
            warning(
                "one_joint",
                "This is the probability for one joint. The string is likelier to fail than its "
                'worst joint; ask for the scope "string" to get that.',
            )
        )
    return found + estimate_warnings(finding.estimate)


def estimate_warnings(estimate: Estimate) -> list[Diagnostic]:
    """An estimate's own warnings, after those on invalid samples and unmet precision."""
    found = []
    if estimate.invalid_share > 1e-3:
        found.append(
            critical(
                "outside_physics",
                "Samples outside physics count as failures, and make up "
                f"{estimate.invalid_share:.1%} of this probability. Truncate the distributions, or "
                "extend the tables, that allow them.",
            )
        )
    if estimate.status == "precision_not_met" and estimate.cov and not estimate.warnings:
        found.append(
            warning(
                "imprecise", f"The relative error is still {estimate.cov:.2g}; allow more samples."
            )
        )
    return found + estimate.warnings


def thread_leak_of(finding: Finding, target: float | None) -> ThreadLeak:
    """Return the finding of the model `thread_leak`, to stand beside that of rupture."""
    estimate = finding.estimate
    return {
        "status": estimate.status,
        "pf": estimate.pf,
        "interval": estimate.interval and list(estimate.interval),
        "meets_target": estimate.meets(target),
        "md": finding.problem.echo.get("md"),
    }


def reliability_of(
    analysis: LimitStateAnalysis,
    finding: Finding,
    units: Units,
    method: str,
    level: int,
    target: float | None,
) -> Reliability:
    """One limit state's finding as its result, in the request's units."""
    estimate, problem = finding.estimate, finding.problem
    unit, spreads = units[problem.kind], finding.spreads.by_name
    doubts = remarks(warnings_of(analysis, finding), units)
    points = [design_point_of(problem, point, units) for point in estimate.design_points]
    return {
        "limit_state": problem.echo,
        "status": estimate.status,
        "pf": estimate.pf,
        "pf_for": analysis.basis,
        "beta": reliability_index(estimate.pf) if estimate.beta is None else estimate.beta,
        "interval": estimate.interval and list(estimate.interval),
        "cov": estimate.cov,
        "target_pf": target,
        "meets_target": estimate.meets(target),
        "method": method,
        "estimator": estimate.estimator,
        "steps": estimate.steps,
        "cross_checks": [
            {"method": check["method"], "pf": check["pf"] * analysis.probability}
            for check in estimate.cross_checks
        ],
        "scope": analysis.scope,
        "level": level,
        "load_probability": analysis.probability,
        "evaluations": estimate.evaluations,
        "invalid_samples": estimate.invalid_samples,
        "design_point": points[0] if points else None,
        "other_design_points": points[1:],
        "unit": unit.name,
        "load": spread_of(spreads.get("load"), unit),
        "strength": spread_of(spreads.get("strength"), unit),
        "margin": spread_of(spreads.get("margin"), unit),
        "profile": _profile(analysis, finding.by_depth, units) if finding.by_depth else None,
        "variables": [variable_used(each, units) for each in relevant(problem, analysis.scope)],
        "certain_loads": list(problem.certain_loads),
        "warnings": doubts["warnings"],
        "diagnostics": doubts["diagnostics"],
    }
