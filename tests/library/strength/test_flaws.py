import math

import numpy as np
import pytest

from wellmargin.strength.flaws import groove_factor, pit_factor

OD, WALL = 0.25, 0.012


def test_a_pit_by_its_length():
    bulging = math.sqrt(1 + 0.31 * 0.08**2 / (OD * WALL))
    found = [pit_factor(OD, WALL, 0.4 * WALL, length) for length in (1e-9, 0.08, 1e9, None)]
    assert found == pytest.approx([1, 0.6 / (1 - 0.4 / bulging), 0.6, 0.6])


@pytest.mark.parametrize("length", [None, 1e-12])
def test_a_pit_past_85_percent_leaks(length):
    left = pit_factor(OD, 0.5, np.array([0.425, 0.43, 0.5, 2.0]), length)
    assert left == pytest.approx([1 if length else 0.15, 0, 0, 0])


def test_a_groove_by_hand():
    """For D = 20, t = 2 and h = 1: a = 8.5, b = 10 and c = 0.5."""
    worn = 172.25 * (172**2 - 170**2) / (99.75**2 - 63.75**2)
    assert groove_factor(20.0, 2.0, 1.0) == pytest.approx(worn / (10**2 - 8**2))


def test_a_groove_leaves_between_all_and_nothing():
    left = groove_factor(OD, WALL, np.array([-0.1, 0, 1, 3]) * WALL)
    assert left == pytest.approx([1, 1, 0, 0], abs=1e-12)
