"""In inches and psi, as the equations are published."""

import math

import pytest
from scipy.constants import inch, lbf, psi

from wellmargin.strength import joints


def in_si(od, wall, least, tensile):
    return od * inch, wall * inch, least * psi, tensile * psi


@pytest.mark.parametrize(
    ("pipe", "length", "published", "pulls_out"),
    [
        ((9.625, 0.472, 110_000, 125_000), 4.041, 1_213, True),
        ((4.5, 0.25, 110_000, 125_000), 2.296, 279, False),
    ],
)
def test_a_round_thread_pulls_out_or_fractures(pipe, length, published, pulls_out):
    od, wall, least, tensile = pipe
    area = math.pi / 4 * ((od - 0.1425) ** 2 - (od - 2 * wall) ** 2)
    pull_out = 0.74 * tensile / od**0.59 / (0.5 + 0.14 * od / length)
    pull_out += least / (1 + 0.14 * od / length)
    found = joints.round_thread_strength(*in_si(*pipe), length * inch) / lbf
    assert (pull_out < tensile) == pulls_out
    assert found == pytest.approx(0.95 * area * min(pull_out, tensile))
    assert found / 1_000 == pytest.approx(published, abs=1)


def test_a_wall_no_deeper_than_its_thread_holds_nothing():
    assert joints.round_thread_strength(*in_si(7, 0.05, 8e4, 9.5e4), 3 * inch) == 0


@pytest.mark.parametrize(
    ("pipe", "published"), [((9.625, 0.472, 8e4, 1e5), 1_161), ((20, 0.438, 5.5e4, 9.5e4), 1_479)]
)
def test_a_buttress_pin(pipe, published):
    found = joints.buttress_thread_strength(*in_si(*pipe))
    assert found / lbf / 1_000 == pytest.approx(published, abs=1)


def test_the_coupling_of_7_in_l80_buttress():
    assert joints.coupling_strength(7.656, 6.846, 95_000) / 1_000 == pytest.approx(833, abs=1)
    assert joints.coupling_burst(7.656, 6.846, 80_000) == pytest.approx(8_460, abs=5)


def test_thread_leak_is_the_pressure_of_a_shrink_fit():
    """Of a ring on a solid shaft, by Lamé: p = E·δ·(b² − a²)/(2·d·b²)."""
    ring, shaft = 14.375 / 2, 13.329 / 2
    expected = 30e6 * 0.03 / (2 * shaft) * (ring**2 - shaft**2) / (2 * ring**2)
    assert joints.thread_leak(30e6, 2 * ring, 2 * shaft, 0.03) == pytest.approx(expected)
