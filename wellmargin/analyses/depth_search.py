"""First-order probabilities along a string, which find the depth that governs."""

import numpy as np

from wellmargin.analyses.well_limit_state import StringLimitState
from wellmargin.arrays import Array, Json
from wellmargin.reliability.chains import subset_run
from wellmargin.reliability.form import FARTHEST, search
from wellmargin.reliability.problem import Outcome, Problem, fails
from wellmargin.well.grid import Grid

_NUMBERS_AT_ONCE = 400_000
# Past this reliability index a probability is under 1e-17, at whichever depth.
_REMOTE = 8.5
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
        guess = np.where(found.converged, found.betas, np.sign(found.betas) * reached)
        # A search that stalled short of the surface still has the rest of the way to go.
        guess = np.where(np.abs(found.betas) > np.abs(guess), found.betas, guess)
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
    """Settles the governing depth by sampling, where a search that stalled seems to govern.

    A load that levels off, as above a falling fluid level, makes a safe depth look the worst.
    """
    betas, converged, first = (
        np.array(found["betas"]),
        np.array(found["converged"]),
        found["governing"],
    )
    if converged[first] or not 0 < betas[first] < _REMOTE:
        return found
    settled = np.flatnonzero(converged)
    settled = settled[np.argsort(betas[settled])[:1]]
    stalled = np.flatnonzero(~converged & (betas < min([_REMOTE, *(betas[settled] + 0.5)])))
    spaced = stalled[np.linspace(0, len(stalled) - 1, _MOST_CONTENDERS).round().astype(int)]
    contenders = np.array(list(dict.fromkeys([*settled, first, *spaced])))
    if len(contenders) == 1:
        return found
    problem = _AnyDepth(state, grid.pick(contenders))
    run = subset_run(problem, rng, 500)
    if run.pf:
        first = int(contenders[np.argmax(fails(problem.by_depth(run.points)).sum(axis=1))])
    spent = found["evaluations"] + run.evaluations * len(contenders)
    return found | {"governing": first, "evaluations": spent}
