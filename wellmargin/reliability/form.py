"""The search for design points: the likeliest points of a failure surface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import scipy
from scipy.special import ndtr

from wellmargin.arrays import Array, lengths
from wellmargin.reliability.fences import Fences
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.scan import diverse, scan

# Margins at points of shape (dimension, searches, trials), for the searches with these indices.
BatchMargin = Callable[[Array, Array], Array]

_DIFFERENCE = 1e-5
_STEP_LENGTHS = np.array([1.0, 0.7, 0.5, 0.25, 0.1, 0.02])
_LONGEST_STEP = 8.0
# Past this distance a probability underflows.
FARTHEST = 37.0
_DISTINCT, _ON_SURFACE = 0.3, 0.01
# The samples, and the failures wanted, of a scan for places to start from.
SEARCH_SCAN = (2_000, 20)


class LikeliestPoint(TypedDict):
    """A design point in standard normal space: u = beta × normal, which points into failure."""

    u: list[float]
    normal: list[float]
    beta: float


class DesignPoints(TypedDict):
    points: list[LikeliestPoint]
    # The nearest place on the surface that was reached. It may be a corner, and so no design point.
    closest: LikeliestPoint | None
    evaluations: int
    origin_fails: bool


@dataclass
class Searches:
    """The ends of several searches, one in each column."""

    points: Array
    normals: Array
    betas: Array
    converged: Array
    evaluations: int


def search(
    margin: BatchMargin,
    starts: Array,
    tolerance: float,
    iterations: int = 60,
    fences: Fences | None = None,
    spare: int = 0,
) -> Searches:
    """Hasofer-Lind-Rackwitz-Fiessler steps towards design points, all searches at once.

    From u, with α = −∇g/|∇g|, a step aims at β·α, where β = α·u + g/|∇g| (recalled; tested against
    OpenTURNS). Its length is the one with the least merit |u|²/2 + c·|g|/|∇g|. It needs a smooth
    margin, and finds only a local design point.

    Args:
        margin: g, in any unit, and negative in failure.
        starts: Standard normal coordinates, a column for each search.
        tolerance: On the distance to the surface, in standard deviations, and on the step over β.
        iterations: The most steps.
        fences: Each search starts and stays within its own, and looks for the nearest failure
            there. That may lie on a fence, and so inside the failure region.
        spare: So many samples take less time than a call of `margin`. If they are enough, a call
            takes the gradient at every trial of a step, which saves the next one.

    By hand, for g = 10 − 3·u₁ − 4·u₂: |∇g| = 5, so β = 2 and α = (0.6, 0.8).

    >>> found = search(lambda u, _: 10 - 3 * u[0] - 4 * u[1], np.zeros((2, 1)), 1e-6)
    >>> found.betas.round(4).tolist(), found.points.T.round(4).tolist()
    ([2.0], [[1.2, 1.6]])
    """
    shortfall: Callable[[Array], Array] = np.abs if fences is None else _positive
    dimension, count = starts.shape
    found = Searches(
        starts.copy(), np.zeros_like(starts), np.full(count, np.nan), np.zeros(count, bool), 0
    )
    probes = np.hstack([np.zeros((dimension, 1)), _DIFFERENCE * np.eye(dimension)])[:, None, :]
    active, ahead = np.arange(count), None

    def counted(points: Array) -> Array:
        values = margin(points, active)
        found.evaluations += values.size
        return values

    for _ in range(iterations):
        u = found.points[:, active]
        values = counted(u[:, :, None] + probes) if ahead is None else ahead
        gradient = (values[:, 1:] - values[:, :1]).T / _DIFFERENCE
        slope = lengths(gradient)
        normal, distance = -gradient / slope, values[:, 0] / slope
        beta = (normal * u).sum(axis=0) + distance
        step = _aim(normal, beta, fences, active) - u
        length, squared = lengths(step), (u * u).sum(axis=0)
        usable = np.isfinite(length)
        found.normals[:, active], found.betas[active] = normal, beta
        # Deep in a failure region the margin may be flat, and its plane at any distance.
        scale = np.minimum(np.maximum(np.abs(beta), 1), FARTHEST)
        arrived = (length < tolerance * scale) & (shortfall(distance) < tolerance)
        found.converged[active] = arrived
        going = usable & ~arrived & (np.sqrt(squared) < FARTHEST)
        if not going.any():
            break
        active, u, slope, distance = active[going], u[:, going], slope[going], distance[going]
        step = step[:, going] * np.minimum(1, _LONGEST_STEP / length[going])

        trials = u[:, :, None] + step[:, :, None] * _STEP_LENGTHS
        squares, squared = (trials * trials).sum(axis=0), squared[going]
        if looks_ahead := squares.size * (dimension + 1) <= spare:
            around = (trials[..., None] + probes[:, None]).reshape(dimension, len(active), -1)
            probed = counted(around).reshape(*squares.shape, -1)
        else:
            probed = counted(trials)[..., None]
        penalty = 2 * np.sqrt(np.maximum(squares[:, 0], squared)) + 1
        merits = squares / 2 + (penalty / slope)[:, None] * shortfall(probed[..., 0])
        merits[np.isnan(merits)] = np.inf
        best, rows = merits.argmin(axis=1), np.arange(len(active))
        better = merits[rows, best] < squared / 2 + penalty * shortfall(distance)
        active, rows, best = active[better], rows[better], best[better]
        found.points[:, active] = trials[:, rows, best]
        ahead = probed[rows, best] if looks_ahead else None
        if not active.size:
            break
    return found


def _aim(normal: Array, beta: Array, fences: Fences | None, active: Array) -> Array:
    """The point of each tangent plane, or with fences beyond it, that is nearest the origin."""
    if fences is None:
        return beta * normal
    known = np.isfinite(beta)
    if not fences.offsets.size:
        return np.where(known, np.maximum(beta, 0), beta) * normal
    aim = beta * normal
    aim[:, known] = fences.pick(active[known]).beyond(normal[:, known], beta[known]).nearest()
    return aim


def _positive(values: Array) -> Array:
    return np.maximum(values, 0)


def _batch(problem: Problem) -> BatchMargin:
    return lambda u, _: problem.margins(u.reshape(len(u), -1)).reshape(u.shape[1:])


def _polish(problem: Problem, start: Array, slope: float) -> tuple[Array, int]:
    """A quasi-Newton search, for a surface so curved that the first-order steps stall."""
    evaluations = 0

    def values(u: Array) -> Array:
        nonlocal evaluations
        evaluations += len(u) + 1
        probes = u[:, None] + np.hstack([np.zeros((len(u), 1)), 1e-7 * np.eye(len(u))])
        return np.nan_to_num(problem.margins(probes) / slope, posinf=1e6, neginf=-1e6)

    on_surface: Any = {
        "type": "eq",
        "fun": lambda u: values(u)[0],
        "jac": lambda u: ((probed := values(u))[1:] - probed[0]) / 1e-7,
    }
    options: Any = {"maxiter": 30, "ftol": 1e-10}
    result = scipy.optimize.minimize(
        lambda u: float(u @ u) / 2,
        start,
        jac=lambda u: u,
        method="SLSQP",
        constraints=on_surface,
        options=options,
    )
    return result.x, evaluations


def design_points(
    problem: Problem,
    rng: np.random.Generator,
    failures: Array | None = None,
    tolerance: float = 1e-4,
) -> DesignPoints:
    """Distinct design points, nearest first, from the origin and from failures seen in a scan."""
    dimension, evaluations = problem.dimension, 0
    if failures is None:
        scanned = scan(problem, rng, *SEARCH_SCAN)
        failures, evaluations = scanned.points, scanned.evaluations
    seeds = (
        failures[:, diverse(failures, 8)] if failures.size else rng.standard_normal((dimension, 4))
    )
    starts = np.hstack([np.zeros((dimension, 1)), seeds])
    found = search(_batch(problem), starts, tolerance)
    evaluations += found.evaluations
    origin_margin = float(problem.margins(starts)[0])

    reached = np.linalg.norm(found.points, axis=0)
    nearest = np.min(reached[found.converged], initial=FARTHEST)
    stalled = (
        ~found.converged & (np.abs(np.abs(found.betas) - reached) < 1) & (reached < nearest + 1)
    )
    for column in np.flatnonzero(stalled)[:3]:
        start = found.points[:, column]
        step = problem.margins(np.column_stack([start, start - 1e-3 * found.normals[:, column]]))
        polished, spent = _polish(problem, start, max(abs(step[1] - step[0]) / 1e-3, 1e-300))
        again = search(_batch(problem), polished[:, None], 10 * tolerance, iterations=3)
        evaluations += spent + again.evaluations
        found.points[:, column], found.normals[:, column] = again.points[:, 0], again.normals[:, 0]
        found.betas[column], found.converged[column] = again.betas[0], again.converged[0]

    # The far side of a bounded region is a stationary point too, but faces the wrong way.
    valid = found.converged & (found.betas * np.sign(origin_margin) > -1e-6)
    points: list[LikeliestPoint] = []
    for column in sorted(np.flatnonzero(valid), key=lambda each: abs(found.betas[each])):
        beta, normal = float(found.betas[column]), found.normals[:, column]
        if all(np.linalg.norm(beta * normal - kept["u"]) > _DISTINCT for kept in points):
            points.append({"u": (beta * normal).tolist(), "normal": normal.tolist(), "beta": beta})
    closest_failure = np.min(np.linalg.norm(failures, axis=0), initial=np.inf)
    if points and origin_margin > 0 and closest_failure < points[0]["beta"] - 0.05:
        # A failure nearer than every design point proves that the search missed the real one.
        points = []
    return {
        "points": points,
        "closest": _closest(found, failures, origin_margin < 0),
        "evaluations": evaluations,
        "origin_fails": origin_margin < 0,
    }


def _closest(found: Searches, failures: Array, origin_fails: bool) -> LikeliestPoint | None:
    """Among the searches that ended on the surface, or else any failure that is nearer still."""
    off = np.abs(found.betas - np.sum(found.normals * found.points, axis=0))
    known = found.points[:, off < _ON_SURFACE]
    if not origin_fails:
        known = np.hstack([known, failures])
    if not known.size:
        return None
    point = design_point(known[:, np.argmin(np.linalg.norm(known, axis=0))])
    if origin_fails:
        point["beta"], point["normal"] = -point["beta"], [-each for each in point["normal"]]
    return point


def first_order_probability(beta: Array) -> Array:
    """FORM's probability of failure, Φ(−β), which is exact for a flat failure surface (checked).

    Args:
        beta: β, the distance from the origin to the surface, in standard deviations. It is
            negative if the origin fails.

    Normal tables give a tail of 0.00135 at 3.

    >>> round(float(first_order_probability(3.0)), 5)
    0.00135
    """
    return ndtr(-beta)


def design_point(u: Array) -> LikeliestPoint:
    """A likeliest point of failure, found some other way, as `design_points` lists them."""
    beta = float(np.linalg.norm(u))
    return {"u": u.tolist(), "normal": (u / max(beta, 1e-12)).tolist(), "beta": beta}
