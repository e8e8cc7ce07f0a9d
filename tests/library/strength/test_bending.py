"""Magnified bending, against a beam in finite differences that may not pass through its wall."""

import numpy as np
import pytest
from scipy import linalg, optimize

from wellmargin.strength.bending import magnification

NODES, STIFFNESS, LENGTH, CURVATURE = 200, 1.2e7, 12.0, 4e-3


def plain(force, standoff):
    """The least energy, for the distance from the hole's own arc; the couplings stay on that."""
    step = LENGTH / NODES
    whole = np.eye(NODES + 1)[:, 1:-1]
    slope = np.diff(whole, axis=0) / step
    bend = np.diff(np.vstack([whole[1], whole, whole[-2]]), 2, axis=0) / step**2
    weights = np.array([0.5, *np.ones(NODES - 1), 0.5])[:, None]
    root = linalg.cholesky(STIFFNESS * bend.T @ (weights * bend) + force * slope.T @ slope)
    pushed = linalg.solve_triangular(root, np.full(NODES - 1, force * CURVATURE), trans="T")
    moved = optimize.lsq_linear(root, pushed, (-standoff, standoff), "bvls").x
    return np.abs(CURVATURE + bend @ moved).max() / CURVATURE


@pytest.mark.parametrize(
    ("force", "standoff"), [(2e6, 0.03), (2e6, 0.008), (2e6, 0.003), (5e6, 3e-4), (-6e5, 0.03)]
)
def test_clear_of_the_wall_touching_it_and_lying_along_it(force, standoff):
    found = magnification(force, STIFFNESS, LENGTH, standoff, CURVATURE)
    assert found == pytest.approx(plain(force, standoff), rel=2e-3)


@pytest.mark.parametrize(("force", "standoff"), [(-2e6, 0.002), (-3e6, 0.013)])
def test_after_contact_compression_is_a_bound(force, standoff):
    found = magnification(force, STIFFNESS, LENGTH, standoff, CURVATURE)
    assert 1 <= found / plain(force, standoff) < 2.5


@pytest.mark.parametrize("force", [-9e6, -1e5, 0.0, 1e5, 9e6])
def test_flush_pipe_is_not_magnified_and_a_straight_hole_bends_nothing(force):
    assert magnification(force, STIFFNESS, LENGTH, 0.0, CURVATURE) == pytest.approx(1)
    assert np.isfinite(magnification(force, STIFFNESS, LENGTH, 0.01, 0.0))
