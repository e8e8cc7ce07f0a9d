"""First-order probabilities along a string, which find the depth that governs."""

import numpy as np

from wellmargin.analyses.well_limit_state import StringLimitState
from wellmargin.arrays import Array, Json
from wellmargin.reliability.form import FARTHEST, search
from wellmargin.well.grid import Grid

_NUMBERS_AT_ONCE = 400_000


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
