import math

import numpy as np
import pytest

from wellmargin.strength.buckling import buckling_stress, sinusoidal_onset

STIFFNESS, WEIGHT, GAP = 2.7e6, 400.0, 0.03


@pytest.mark.parametrize("weight", [WEIGHT, -WEIGHT])
def test_vertical_pipe_buckles_when_the_neutral_point_is_lubinskis_length_up(weight):
    length = 1.94 * (STIFFNESS / WEIGHT) ** (1 / 3)
    assert sinusoidal_onset(STIFFNESS, weight, 0.0, GAP) == pytest.approx(WEIGHT * length)


def test_inclined_pipe_buckles_as_a_beam_on_an_elastic_foundation():
    foundation = WEIGHT * 0.6 / GAP
    waves = np.linspace(0.1, 0.4, 3_001)
    least = np.min(STIFFNESS * waves**2 + foundation / waves**2)
    assert sinusoidal_onset(STIFFNESS, WEIGHT, 0.6, GAP) == pytest.approx(least)


def test_a_helix_is_phased_in():
    force, moment, od = 3e5, 1.3e-5, 0.18
    # Lubinski's pitch gives the curvature, whatever the modulus.
    pitch = math.pi * math.sqrt(8 * 2e11 * moment / force)
    full = 2e11 * od / 2 * 4 * math.pi**2 * GAP / pitch**2
    onsets = force / np.array([0.9, (1 + math.sqrt(2)) / 2, 1.5, np.inf])
    assert buckling_stress(od, moment, GAP, force, onsets) / full == pytest.approx([0, 0.5, 1, 1])
    assert buckling_stress(od, moment, GAP, -force, 0.0) == 0
