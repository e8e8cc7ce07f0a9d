"""Sums by kind of life, beside sums over the lives one by one."""

import numpy as np
import pytest

from service import examples
from wellmargin.analyses import prepare_job
from wellmargin.lifetime import tallies
from wellmargin.lifetime.simulation import Fates, Spared

LIVES = 600


@pytest.mark.parametrize("waiting", [0, 10**6])
def test_batches_and_spared_lives_sum_as_single_lives_do(monkeypatch, waiting):
    monkeypatch.setattr(tallies, "_NUMBERS_WAITING", waiting)
    model, rng = prepare_job(examples.load("casing-lifetime")).model, np.random.default_rng(0)
    weights, shared = rng.lognormal(size=LIVES), rng.normal(size=(2, LIVES))
    # The first guard is checked in months 1 and 2, and the second from then on.
    unsafe_from = np.array(
        [rng.choice([1, 2, 241, 241, 241], LIVES), rng.choice([1, 3, 100, 240, 241], LIVES)]
    )
    unsafe_from[:, 400:] = 241
    ends = np.minimum(unsafe_from[0], np.maximum(unsafe_from[1], 3))
    invalid = (ends < 241) & (rng.random(LIVES) < 0.2)
    fates = Fates(weights, unsafe_from, invalid, np.ones((0, LIVES), bool), shared)
    tallier = tallies.Tallier(model, conditional=False)
    tallier.add(Fates(*(each[..., :150] for each in fates)))
    tallier.add(Fates(*(each[..., 150:400] for each in fates)))
    tallier.add(Spared.among(weights, shared, np.arange(400)))

    tally, failed = tallier.tally(), ends[:, None] <= np.arange(1, 241)
    failure = tally.ratio("failure")
    assert (tally.lives, tally.invalid_lives) == (LIVES, invalid.sum())
    for found, expected in [
        (failure.top, weights @ failed),
        (failure.top_squares, weights**2 @ failed),
        (failure.bottom, weights.sum()),
        (failure.bottom_squares, weights @ weights),
        (tally.weights, weights.sum()),
        (tally.invalid, weights @ invalid),
        (tally.leaning, (weights * shared) @ np.c_[failed, np.ones(LIVES)]),
        (tally.heaviest[:240], np.max(weights[:, None] * failed, axis=0)),
        (tally.heaviest[-1], weights.max()),
    ]:
        np.testing.assert_allclose(found, expected, rtol=1e-11)
