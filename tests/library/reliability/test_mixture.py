import numpy as np
import pytest
from scipy import stats

from tests.problems import tail
from wellmargin.reliability.mixture import Mixture


def test_a_flattened_mixture_has_the_density_that_it_draws_from():
    points = [{"u": [3.0, 1.0, 0.0], "beta": 3.16}, {"u": [0.0, 0.0, 0.0], "beta": 0.0}]
    mixture = Mixture.at_design_points(points).hugging().guarded()
    u = mixture.draw(np.random.default_rng(0), 400_000)
    density = np.zeros(100)
    for centre, width, share, thickness in zip(
        mixture.centres.T, mixture.widths, mixture.shares, mixture.thicknesses, strict=True
    ):
        outward = centre / np.linalg.norm(centre) if centre.any() else np.eye(3)[0]
        covariance = width**2 * (np.eye(3) + (thickness**2 - 1) * np.outer(outward, outward))
        density += share * stats.multivariate_normal(centre, covariance).pdf(u[:, ::4_000].T)
    weights = mixture.weights(u)
    assert weights[::4_000] == pytest.approx(stats.norm.pdf(u[:, ::4_000]).prod(axis=0) / density)
    assert np.mean(weights * (u[0] > 2.5)) == pytest.approx(tail(2.5), rel=0.03)
