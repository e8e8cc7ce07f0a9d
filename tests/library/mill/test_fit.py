import math

import numpy as np
import pytest
from scipy import stats

import wellmargin
from tests.builders import (
    WALL,
    pipe,
)
from wellmargin import run_job


def test_a_fitted_data_set_recovers_the_mill_and_goes_into_a_job():
    rng = np.random.default_rng(0)
    wall, od = rng.multivariate_normal([0.48, 9.66], [[1e-4, 1.2e-4], [1.2e-4, 4e-4]], 400).T
    rows = [
        {"wall": w, "od": d, "ovality": o}
        for w, d, o in zip(wall.tolist(), od.tolist(), rng.weibull(2, 400).tolist(), strict=True)
    ]
    fitted = wellmargin.fit_statistics(
        {"units": "field", "name": "mill", "pipe": pipe(), "measurements": rows}
    )
    expected = stats.ttest_1samp(wall / WALL, 1).confidence_interval()
    assert fitted["estimates"]["wall"]["mean_interval"] == pytest.approx(
        [expected.low, expected.high]
    )
    (pair,) = fitted["data_set"]["correlations"]
    assert pair == {
        "a": "od",
        "b": "wall",
        "rho": pytest.approx(stats.pearsonr(od, wall).statistic),
    }

    steel = pipe(statistics=fitted["data_set"], yield_strength={"fixed": 80_000}, wall_tolerance=1)
    state = {"type": "pipe", "mode": "burst", "model": "barlow", "pipe": steel}
    result = run_job(
        {
            "kind": "reliability",
            "units": "field",
            "seed": 1,
            "method": "monte_carlo",
            "samples": 100_000,
            "limit_state": state,
        }
    )
    assert result["strength"]["std"] == pytest.approx(np.std(160_000 * wall / od, ddof=1), rel=0.02)

    few = wellmargin.fit_statistics(
        {"units": "field", "name": "mill", "pipe": pipe(), "measurements": rows[:6]}
    )
    widening = math.sqrt(7 / 6) * stats.t.ppf(0.999, 5) / stats.norm.ppf(0.999)
    assert few["data_set"]["properties"]["wall"]["cov"] == pytest.approx(
        stats.variation(wall[:6], ddof=1) * widening
    )
