"""First-order probabilities along a string, which find the depth that governs."""

import numpy as np

from wellmargin.analyses.well_limit_state import StringLimitState
from wellmargin.arrays import Array, Json
from wellmargin.reliability.chains import anneal
from wellmargin.reliability.form import FARTHEST, search
from wellmargin.reliability.problem import Outcome, Problem, fails
from wellmargin.reliability.scan import Scan
from wellmargin.well.grid import Grid

_NUMBERS_AT_ONCE = 400_000
_WIDENING, _SAMPLES = 3.0, 400
_MOST_CONTENDERS = 24


def search_depths(state: StringLimitState, grid: Grid) -> Json:
    """A design-point search at every depth at once.

    Where a search did not converge, `betas` holds its last guess, fit only for ranking.
    """
    count, width = len(grid.md), state.width
    used = state.utilisation(grid)
    betas, converged = np.where(used > 1, -FARTHEST, FARTHEST), np.zeros(count, bool)
    points, evaluations = np.zeros((width, count)), count
    batch = max(int(_NUMBERS_AT_ONCE / (width + 1) / (1 + state.string_cost / 100)), 1)
    for start in range(0, count if width else 0, batch):
        part = slice(start, start + batch)

        def margin(u: Array, searches: Array, offset: int = start) -> Array:
            at = grid.pick(np.repeat(searches + offset, u.shape[2]))
            return state.margins(u.reshape(width, -1), at).reshape(u.shape[1:])

        found = search(margin, points[:, part], tolerance=2e-2, iterations=20)
        reached = np.linalg.norm(found.points, axis=0)
        # A search that stalled short of the surface still has the rest of the way to go.
        distance = np.maximum(reached, np.abs(found.betas))
        guess = np.where(found.converged, found.betas, np.sign(betas[part]) * distance)
        betas[part] = np.where(np.isnan(guess), betas[part], np.clip(guess, -FARTHEST, FARTHEST))
        converged[part], points[:, part] = found.converged, found.points
        evaluations += found.evaluations
    return {
        "betas": betas.tolist(),
        "converged": converged.tolist(),
        "points": points.tolist(),
        "governing": int(np.lexsort((-used, betas.round(3)))[0]),
        "evaluations": evaluations,
    }


class _AnyDepth(Problem):
    """One joint's variables, failing if they would at any of these depths."""

    def __init__(self, state: StringLimitState, grid: Grid) -> None:
        self.state, self.grid, self.dimension = state, grid, state.width
        self.cost = len(grid.md) * (state.joint_cost + state.string_cost)

    def by_depth(self, u: Array) -> Array:
        depths, count = len(self.grid.md), u.shape[1]
        at = self.grid.pick(np.repeat(np.arange(depths), count))
        return self.state.margins(np.tile(u, depths), at).reshape(depths, count)

    def evaluate(self, u: Array) -> Outcome:
        return Outcome(self.by_depth(u).min(axis=0))


def confirmed(state: StringLimitState, grid: Grid, found: Json, rng: np.random.Generator) -> Json:
    """Checks by sampling whether a depth at which the search stalled is the one that governs.

    Searches stall where a load levels off, as above a falling fluid level, or strength runs out.
    """
    betas, converged = np.array(found["betas"]), np.array(found["converged"])
    first, stalled = found["governing"], np.flatnonzero(~converged)
    if not (stalled.size and state.width) or betas[first] <= 0:
        return found
    settled = np.flatnonzero(converged)
    spaced = stalled[np.linspace(0, len(stalled) - 1, _MOST_CONTENDERS).round().astype(int)]
    best_settled = settled[np.argsort(betas[settled])[:1]]
    contenders = np.array(list(dict.fromkeys([*best_settled, first, *spaced])))
    problem = _AnyDepth(state, grid.pick(contenders))
    u = _WIDENING * rng.standard_normal((state.width, _SAMPLES))
    failed, spent = u[:, problem.margins(u) < 0], _SAMPLES
    if failed.size:
        run = anneal(problem, rng, Scan(_WIDENING, failed, failed.shape[1] / _SAMPLES, 0), _SAMPLES)
        counts = fails(problem.by_depth(run.points)).sum(axis=1)
        # Within the noise of the counts, a search that converged is the better guide.
        leads = counts[0] >= 0.9 * counts.max()
        first, spent = int(contenders[0 if leads else np.argmax(counts)]), spent + run.evaluations
    return found | {
        "governing": first,
        "evaluations": found["evaluations"] + spent * len(contenders),
    }
