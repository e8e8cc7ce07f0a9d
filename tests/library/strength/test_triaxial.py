import math

import pytest

from wellmargin.strength import geometry, triaxial
from wellmargin.strength.barlow import barlow_burst

OD, WALL = 7.0, 0.4
B, A = OD / 2, OD / 2 - WALL
STEEL = math.pi * (B * B - A * A)


def mises_at(r, axial, inside, outside):
    uniform = (inside * A * A - outside * B * B) / (B * B - A * A)
    shear = (inside - outside) * (A * B / r) ** 2 / (B * B - A * A)
    hoop, radial = uniform + shear, uniform - shear
    return math.sqrt(((hoop - radial) ** 2 + (hoop - axial) ** 2 + (radial - axial) ** 2) / 2)


def test_a_tubes_section():
    found = geometry.steel_area(OD, WALL), geometry.second_moment(OD, WALL)
    assert found == pytest.approx((STEEL, math.pi / 4 * (B**4 - A**4)))
    assert geometry.effective_force(9e4, 700, 300, OD, WALL) == pytest.approx(
        9e4 + math.pi * (300 * B * B - 700 * A * A)
    )
    # Strain is the distance from the axis over the radius of the bend.
    assert geometry.dogleg_stress(30e6, OD, 1 / 9_000) == pytest.approx(30e6 * B / 9_000)


def test_barlow_gives_the_published_rating_of_7_in_29_lb_p110():
    assert barlow_burst(7, 0.875 * 0.408, 110_000) == pytest.approx(11_220, abs=1)


@pytest.mark.parametrize(("axial", "inside", "outside"), [(5e4, 6e3, 2e3), (-4e4, 1e3, 3e3)])
def test_von_mises_is_lames_at_the_worst_fibre(axial, inside, outside):
    worst = max(mises_at(r, axial + b, inside, outside) for r in (A, B) for b in (-9e3, 9e3))
    assert triaxial.von_mises(OD, WALL, axial, 9e3, inside, outside) == pytest.approx(worst)


def test_the_yield_circle_is_von_mises_at_the_bore():
    effective = 3e5 + math.pi * (2e3 * B * B - 6e3 * A * A)
    stress = mises_at(A, 3e5 / STEEL, 6e3, 2e3)
    x, y = triaxial.circle_position(OD, WALL, 8e4, effective, 4e3)
    assert (x, math.hypot(x, y), y > 0) == pytest.approx((effective / STEEL / 8e4, stress / 8e4, 1))
    assert triaxial.circle_differential(OD, WALL, stress, effective) == pytest.approx(4e3)
    assert triaxial.circle_differential(OD, WALL, 8e4, -9e4 * STEEL) == 0


def test_collapse_on_the_circle_is_capped_at_the_rating():
    # This rating is the pressure whose hoop stress at the bore is 60,000.
    rating = 6e4 * (B * B - A * A) / (2 * B * B)
    left = [triaxial.circle_collapse(OD, WALL, rating, s * STEEL) for s in (2e4, 4.8e4)]
    assert left == pytest.approx([rating, rating * 2 / math.sqrt(3) * 0.6])
