import numpy as np
import pytest
from scipy.constants import psi

from wellmargin.strength.api_collapse import api_collapse, collapse_regime, equivalent_yield

# As published, by yield in psi: A, B, C, F and G, and the three ratios at which the regime changes.
PUBLISHED = {
    55_000: ((2.991, 0.0541, 1_206, 1.989, 0.0360), (14.81, 25.01, 37.21)),
    80_000: ((3.071, 0.0667, 1_955, 1.998, 0.0434), (13.38, 22.47, 31.02)),
    110_000: ((3.181, 0.0819, 2_852, 2.066, 0.0532), (12.44, 20.41, 26.22)),
}
REGIMES = ["yield", "plastic", "transition", "elastic"]


def coefficients(y):
    a = 2.8762 + 0.10679e-5 * y + 0.21301e-10 * y**2 - 0.53132e-16 * y**3
    b = 0.026233 + 0.50609e-6 * y
    c = -465.93 + 0.030867 * y - 0.10483e-7 * y**2 + 0.36989e-13 * y**3
    s = 3 * b / (2 * a + b)
    f = 46.95e6 * s**3 / (y * (s - b / a) * (1 - s) ** 2)
    return a, b, c, f, f * b / a


def plainly(r, y, at=None):
    """One pipe at a time, in psi, as the standard lays it out."""
    share, y = min(y / 24_000, 1), min(max(y, 24_000), 200_000)
    a, b, c, f, g = coefficients(at or y)
    if r > (2 + b / a) / (3 * b / a):
        return share * 46.95e6 / (r * (r - 1) ** 2) * min(y / (at or y), 1)
    if r <= (((a - 2) ** 2 + 8 * (b + c / y)) ** 0.5 + a - 2) / (2 * (b + c / y)):
        return share * 2 * y * (r - 1) / r**2
    if r <= y * (a - f) / (c + y * (b - g)):
        return share * (y * (a / r - b) - c)
    return share * y * (f / r - g)


@pytest.mark.parametrize("strength", PUBLISHED)
def test_the_plain_form_has_the_published_coefficients(strength):
    assert coefficients(strength) == pytest.approx(PUBLISHED[strength][0], rel=1.5e-3)


@pytest.mark.parametrize("strength", PUBLISHED)
def test_regimes_change_at_the_published_ratios(strength):
    for k, ratio in enumerate(PUBLISHED[strength][1]):
        found = [collapse_regime(ratio + side, strength * psi, None) for side in (-0.01, 0.01)]
        assert found == REGIMES[k : k + 2]


def test_a_regime_follows_the_yield_of_its_coefficients():
    assert collapse_regime(28.0, 55_000 * psi, None) == "transition"
    assert collapse_regime(28.0, 55_000 * psi, 110_000 * psi) == "elastic"


@pytest.mark.parametrize("at", [None, 95_000])
@pytest.mark.parametrize(
    ("ratios", "strengths"),
    [
        ((8, 60), (5_000, 230_000)),
        ((10, 18), (60_000, 120_000)),
        ((16, 26), (60_000, 90_000)),
        ((12, 27), (50_000, 60_000)),
        ((24, 45), (40_000, 120_000)),
    ],
)
def test_any_mixture_of_regimes_gives_what_each_pipe_gives_alone(ratios, strengths, at):
    rng = np.random.default_rng(1)
    r, y = rng.uniform(*ratios, 40), rng.uniform(*strengths, 40)
    expected = [plainly(*pipe, at) for pipe in zip(r, y, strict=True)]
    fixed = at and at * psi
    assert api_collapse(r, y * psi, fixed) / psi == pytest.approx(expected, rel=1e-9)
    alone = [api_collapse(*pipe, fixed) / psi for pipe in zip(r, y * psi, strict=True)]
    assert alone == pytest.approx(expected, rel=1e-9)


def test_no_yield_leaves_no_strength():
    assert api_collapse(20.0, np.array([0.0, -1e6])).tolist() == [0, 0]


def test_the_equivalent_yield_lies_on_the_mises_ellipse():
    stress = np.array([0.1, 0.5, 0.95])
    hoop = -equivalent_yield(1.0, stress)
    assert hoop**2 - hoop * stress + stress**2 == pytest.approx(1)
    assert equivalent_yield(2.0, np.array([-1.0, 2.0, 5.0])) == pytest.approx([2, 0, 0])
