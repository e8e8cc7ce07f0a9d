import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.builders import expression, standard_normals
from wellmargin import run_job
from wellmargin.reliability.sorm import second_order_probability


def test_with_a_negative_index_the_formula_applies_to_survival():
    """Survival has the index 1 and the curvature −0.3."""
    survival = stats.norm.sf(1) / math.sqrt(1 - 0.3 * stats.norm.pdf(1) / stats.norm.sf(1))
    assert second_order_probability(-1.0, np.array([0.3])) == pytest.approx(1 - survival)


@pytest.mark.parametrize("curvature", [0.1, -0.1])
@pytest.mark.parametrize("beta", [3, -3])
def test_a_parabola_on_either_side_of_the_origin_agrees_with_quadrature(beta, curvature):
    def failing(across):
        return stats.norm.pdf(across) * stats.norm.sf(beta + curvature / 2 * across**2)

    exact = integrate.quad(failing, -10, 10, epsabs=0)[0]
    text = f"{beta} - x1 + {curvature / 2} * x2**2"
    pf = run_job(expression(text, standard_normals(2), method="sorm"))["pf"]
    # FORM is off by over 10 % in the smaller of the two.
    assert (pf, 1 - pf) == pytest.approx((exact, 1 - exact), rel=0.02)


@pytest.mark.parametrize(("beta", "curvature"), [(3, -0.31), (-3, 0.31)])
def test_a_surface_that_wraps_around_the_origin_has_no_figure(beta, curvature):
    """At |β| = 3, 1 + ψ·κ is zero for a curvature of 1/3.283 towards the origin."""
    assert second_order_probability(beta, np.array([curvature])) is None
