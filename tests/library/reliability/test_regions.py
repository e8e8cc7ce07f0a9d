"""Searches that start on a jump which nobody declared."""

import numpy as np
import pytest
from scipy import stats

from wellmargin.reliability.regions import RegionFinder


@pytest.mark.parametrize("jump", [-0.5, 0.5, 30.0])
def test_a_jump_at_the_start_is_not_taken_for_the_surface(jump):
    def margin(u, _places):
        return 4 - u[1] + jump * (u[0] > 0)

    found = RegionFinder(margin, 2).searched(np.zeros((2, 1)), np.zeros(1, int))
    # It keeps to the weaker side, which is half of the space.
    assert found.probabilities == pytest.approx([stats.norm.sf(min(4, 4 + jump)) / 2], rel=0.05)
