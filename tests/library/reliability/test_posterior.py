import numpy as np
import pytest
from scipy import stats

from wellmargin.reliability.least_squares import Position
from wellmargin.reliability.posterior import Posterior


def weighted(function, shared, own, members, count=20_000):
    posterior, rng = Posterior(function, shared, own, members), np.random.default_rng(0)
    drawn = rng.standard_normal((shared, count)), rng.standard_normal((own, members, count))
    moved = posterior.moved(*drawn, np.arange(members)[:, None])
    parts = (*drawn, moved.shared, moved.own, function(Position(moved.shared, moved.own)))
    squares = [np.sum(part.reshape(-1, count) ** 2, axis=0) for part in parts]
    logs = moved.log_stretch + (sum(squares[:2]) - sum(squares[2:])) / 2
    weights = np.exp(logs - logs.max())
    return moved, weights / weights.sum()


def test_a_linear_model_is_conditioned_exactly():
    seen = np.array([1.0, 2.5, 0.5])[:, None]
    moved, weights = weighted(lambda at: (at.shared + 0.5 * at.own - seen) / 0.1, 1, 1, 3)
    precision = 1 + 3 / 0.26
    assert weights.max() / weights.min() < 1.001
    assert moved.shared.mean() == pytest.approx(4 / 0.26 / precision, abs=0.01)
    assert moved.shared.std() == pytest.approx(precision**-0.5, rel=0.02)


@pytest.mark.parametrize(("shared", "own"), [(2, 0), (1, 1), (0, 2)])
def test_a_narrow_curved_ridge_is_followed_into_its_tails(shared, own):
    def pair(at):
        return [*at.shared, *at.own[:, 0]]

    def misfit(at):
        rate, wall = pair(at)
        return ((0.3 * wall - np.exp(0.5 * rate) + 1.2) / 0.01)[None, None]

    moved, weights = weighted(misfit, shared, own, 1)
    rates = np.linspace(-8, 8, 16_001)
    exact = stats.norm.pdf(rates) * stats.norm.pdf(np.exp(0.5 * rates), 1.2, np.hypot(0.3, 0.01))
    assert 1 / np.sum(weights**2) > 0.95 * len(weights)
    for part in (lambda x: x < -0.8, lambda x: x > 1):
        assert weights @ part(pair(moved)[0]) == pytest.approx(
            exact @ part(rates) / exact.sum(), rel=0.12
        )


def test_a_surprise_is_the_residual_when_that_measurement_is_left_out():
    seen = np.array([0.2, -0.1, 3.0])[:, None, None]
    fit = Posterior(lambda at: (at.shared + 0 * seen - seen) / 0.5, 1, 0, 1).fit
    # The first two leave 0.4/9 ± 1/3, and the third has an error of 0.5 besides.
    assert fit.surprises()[2, 0, 0] == pytest.approx((0.4 / 9 - 3) / np.hypot(1 / 3, 0.5), rel=1e-4)
