"""A ray against a polygon, checked by walking along it."""

import numpy as np
import pytest

from wellmargin.strength.envelope import (
    Load,
    crosses_itself,
    cut_to_box,
    envelope_used,
    surrounds_origin,
)

# With a notch, so that some rays leave it and come back.
NOTCHED = [
    Load(*each) for each in ((5, 0), (4, 7), (3.5, 2), (3, 7), (0, 8), (-3, 4), (-4, -6), (3, -4))
]


def inside(corners, x, y):
    found = np.zeros(np.shape(x), bool)
    for (a, b), (c, d) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if b != d:
            found ^= ((b > y) != (d > y)) & (x < a + (y - b) * (c - a) / (d - b))
    return found


@pytest.mark.parametrize("corners", [NOTCHED, NOTCHED[::-1], [*NOTCHED, NOTCHED[0]]])
def test_a_load_is_scaled_to_where_its_ray_first_leaves(corners):
    angle, reach = np.linspace(0.01, 6.28, 90), np.linspace(0, 10, 5_001)[:, None]
    leaves = reach[
        np.argmin(inside(NOTCHED, reach * np.cos(angle), reach * np.sin(angle)), axis=0), 0
    ]
    used = envelope_used(corners, Load(2 * np.cos(angle), 2 * np.sin(angle)))
    assert used == pytest.approx(2 / leaves, rel=1e-3)
    assert [
        envelope_used(corners, Load(*each)) for each in ((0, 0), (2.5, 0), (0, 16))
    ] == pytest.approx([0, 0.5, 2])
    assert surrounds_origin(corners) and not crosses_itself(corners)


@pytest.mark.parametrize("shift", [(6, 0), (-5, 0), (-4, 2), (0, -9)])
def test_a_polygon_beside_the_origin_or_touching_it_does_not_surround_it(shift):
    assert not surrounds_origin([Load(x + shift[0], y + shift[1]) for x, y in NOTCHED])


def test_corners_out_of_order_cross():
    assert crosses_itself([NOTCHED[k] for k in (0, 1, 2, 3, 5, 4, 6, 7)])


def test_a_box_keeps_what_lies_in_both():
    cut = cut_to_box(NOTCHED, Load(-3.2, -np.inf), Load(3.3, 6.1))
    x, y = np.random.default_rng(0).uniform(-9, 9, (2, 4_000))
    assert np.array_equal(
        inside(cut, x, y), inside(NOTCHED, x, y) & (x > -3.2) & (x < 3.3) & (y < 6.1)
    )
