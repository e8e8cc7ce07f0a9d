"""Scrambled Sobol points are spread as a net, and each is uniform on its own."""

import numpy as np
import pytest
from scipy import stats

from wellmargin.reliability.quasi import even_uniforms


@pytest.mark.parametrize("levels", [0, 1, 6])
def test_every_box_of_a_points_share_holds_one_in_each_run(levels):
    count = 2**levels
    runs = even_uniforms(np.random.default_rng(0), 9, count, 3).reshape(9, 3, count)
    assert (np.sort(np.floor(runs * count)) == np.arange(count)).all()
    for across in 2 ** np.arange(levels + 1):
        boxes = np.floor(runs[0] * across) + across * np.floor(runs[1] * count / across)
        assert (np.sort(boxes) == np.arange(count)).all()


def test_each_point_is_uniform_and_the_means_of_runs_are_uncorrelated():
    rng = np.random.default_rng(0)
    points = np.array([even_uniforms(rng, 3, 8, 2) for _ in range(2_000)])
    assert stats.kstest(points[:, 2, 5], "uniform").pvalue > 1e-3
    first, second = np.prod(points, axis=1).reshape(-1, 2, 8).mean(axis=2).T
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / 2_000**0.5
    assert first.mean() == pytest.approx(1 / 8, abs=4 * first.std() / 2_000**0.5)
