import math

import numpy as np
import pytest
from scipy.constants import psi
from scipy.optimize import brentq, minimize_scalar

from wellmargin.strength.klever_stewart import capped_rupture, rupture_under_force

OD, WALL, SOUND, YIELD, TENSILE = 0.2445, 0.012, 0.0099, 552e6, 655e6
N = 0.1693 - 8.12e-7 * YIELD / psi


def under(force, outside=0.0, wall=WALL, sound=SOUND):
    return rupture_under_force(OD, wall, sound, YIELD, TENSILE, force, outside)


def test_capped_rupture_is_the_published_form():
    factor = 0.5 ** (N + 1) + 3 ** (-(N + 1) / 2)
    expected = 2 * factor * TENSILE * SOUND / (OD - SOUND)
    assert capped_rupture(OD, SOUND, YIELD, TENSILE) == pytest.approx(expected)


def test_steel_too_strong_to_harden_ruptures_as_a_perfectly_plastic_one():
    expected = (1 + 2 / math.sqrt(3)) * 1.9e9 * SOUND / (OD - SOUND)
    assert capped_rupture(OD, SOUND, 1.8e9, 1.9e9) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("force", "wall", "branch"),
    [(2e6, WALL, "mean"), (-3e6, WALL, "mises"), (5.5e6, WALL, "mises"), (2.42e7, 0.07, "necking")],
)
def test_each_branch_governs_once(force, wall, branch):
    sound, area = wall - 0.002, math.pi * wall * (OD - wall)
    tresca = 2 * 0.5**N * TENSILE * sound / (OD - sound)
    capped = (2 / math.sqrt(3)) ** (1 + N) * tresca
    bore = math.pi / 4 * (OD - 2 * sound) ** 2 * wall * (OD - wall) / (sound * (OD - sound))

    def solved(height, narrowing):
        def excess(pressure):
            share = (force + 30e6 * area - pressure * bore) / (TENSILE * area)
            return (pressure / height) ** 2 + narrowing * share**2 - 1

        return brentq(excess, minimize_scalar(excess, (0, height)).x, 3 * height)

    four, three = 4 ** (1 - N), 3 ** (1 - N)
    mises, necking = solved(capped, (four - 1) / three), solved(capped / (four - three) ** 0.5, 1)
    limits = {"mises": mises, "mean": (mises + tresca) / 2, "necking": necking}
    assert min(limits, key=limits.get) == branch
    assert under(force, 30e6, wall, sound) == pytest.approx(limits[branch])


def test_nothing_is_left_without_a_wall_or_far_past_the_tensile_load():
    assert under(np.array([2e7, -2e7, -6e6])).tolist() == [0, 0, 0]
    assert (under(1e6, sound=-0.001), capped_rupture(OD, -0.001, YIELD, TENSILE)) == (0, 0)
