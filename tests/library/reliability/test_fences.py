import numpy as np
import pytest
from scipy import optimize, stats

from wellmargin.reliability.fences import Fences


@pytest.mark.parametrize("seed", range(6))
def test_fences_give_the_nearest_point_and_the_probability_that_scipy_does(seed):
    rng = np.random.default_rng(seed)
    normals, offsets = rng.standard_normal((3, 5)) + 0.5, rng.uniform(-1, 2.5, 3)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    fences = Fences(normals[None], offsets[None])
    within = optimize.LinearConstraint(normals, offsets)
    nearest = optimize.minimize(lambda u: u @ u, np.zeros(5), constraints=within, tol=1e-12).x
    chance = stats.multivariate_normal(cov=normals @ normals.T, seed=0, abseps=1e-9).cdf(-offsets)
    assert fences.nearest()[:, 0] == pytest.approx(nearest, abs=1e-5)
    assert fences.probability()[0] == pytest.approx(chance, rel=0.05)
