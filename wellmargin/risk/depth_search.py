"""First-order probabilities along a string, which find the depth that governs."""

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.reliability.chains import anneal
from wellmargin.reliability.form import FARTHEST, search
from wellmargin.reliability.problem import Outcome, Problem, fails
from wellmargin.reliability.scan import Scan
from wellmargin.risk.string_problems import StringLimitState
from wellmargin.well.grid import Grid

_NUMBERS_AT_ONCE = 400_000
_WIDENING, _SAMPLES = 3.0, 400
_MOST_CONTENDERS = 20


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


def _contenders(grid: Grid, found: Json) -> Array:
    """The best depth at which a search converged, then the best guess, the jumps and a spread."""
    settled = np.flatnonzero(found["converged"])
    chosen = [*settled[np.argsort(np.array(found["betas"])[settled])[:1]], found["governing"]]
    if found["converged"][found["governing"]]:
        chosen = chosen[1:]
    for rows in (np.flatnonzero(grid.side), np.arange(len(grid.md))):
        count = min(len(rows), _MOST_CONTENDERS)
        chosen += list(rows[np.linspace(0, len(rows) - 1, count).round().astype(int)])
    return np.array(list(dict.fromkeys(chosen)))


def confirmed(state: StringLimitState, grid: Grid, found: Json, rng: np.random.Generator) -> Json:
    """Checks the governing depth by sampling, and replaces it if another fails more often.

    A search stalls where a load levels off or strength runs out, and can take the wrong side of
    a stress that may be tensile or compressive.
    """
    if not state.width or found["betas"][found["governing"]] <= 0:
        return found
    contenders = _contenders(grid, found)
    problem = _AnyDepth(state, grid.pick(contenders))
    u = _WIDENING * rng.standard_normal((state.width, _SAMPLES))
    by_depth, spent = fails(problem.by_depth(u)), _SAMPLES
    failed = by_depth.any(axis=0)
    first = contenders[0] if failed.any() else found["governing"]
    if np.any(failed & ~by_depth[0]):
        run = anneal(problem, rng, Scan(_WIDENING, u[:, failed], failed.mean(), 0), _SAMPLES)
        counts, spent = fails(problem.by_depth(run.points)).sum(axis=1), spent + run.evaluations
        # Within the noise of the counts, a search that converged is the better guide.
        if counts[0] < 0.9 * counts.max():
            first = contenders[np.argmax(counts)]
    evaluations = found["evaluations"] + spent * len(contenders)
    return found | {"governing": int(first), "evaluations": evaluations}
