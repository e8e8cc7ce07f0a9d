import math

import numpy as np
import pytest
from scipy import stats

from service import examples
from tests.builders import (
    casing,
    expression,
    normal,
    on_well,
    pipe,
    well,
)
from wellmargin import run_job

STEEL = pipe(yield_strength=normal(88_000, 4_000), statistics="none")


def sensitivity(text, variables, **more):
    result = run_job(expression(text, variables, kind="sensitivity", **more))
    return {each["name"]: each for each in result["variables"]}, result


def test_sobol_indices_of_the_ishigami_function():
    variables = {
        name: {"distribution": "uniform", "min": -math.pi, "max": math.pi} for name in "abc"
    }
    found, _ = sensitivity("sin(a) + 7 * sin(b)**2 + 0.1 * c**4 * sin(a)", variables)
    for name, first, total in (("a", 0.3139, 0.5576), ("b", 0.4424, 0.4424), ("c", 0, 0.2437)):
        assert (found[name]["sobol_first"], found[name]["sobol_total"]) == pytest.approx(
            (first, total), abs=0.012
        )
        assert 0 < np.diff(found[name]["sobol_total_interval"])[0] < 0.02


def test_correlated_variables_share_the_index_of_their_group():
    variables = {name: normal(10, 1) for name in "abc"}
    found, result = sensitivity(
        "a + b + 2 * c", variables, correlations=[{"a": "a", "b": "b", "rho": 0.5}]
    )
    assert [found[name]["sobol_first"] for name in "abc"] == pytest.approx(
        [3 / 7, 3 / 7, 4 / 7], abs=0.012
    )
    assert found["a"]["correlated_with"] == ["b"]
    assert any("group" in text for text in result["warnings"])
    effects = [found["c"][f"margin_{key}"] for key in ("std", "at_p95", "at_minus_1_percent")]
    assert effects == pytest.approx([2, 40 + 2 * 1.644854, 39.8])


def test_bjorndals_sensitivity_tables():
    found = {
        each["name"].rpartition("/")[2]: each
        for each in run_job(examples.load("hpht-tubing-sensitivity"))["variables"]
    }
    wall = [
        found["wall"][f"strength_{key}"] for key in ("std", "at_p5", "at_p95", "at_plus_1_percent")
    ]
    assert wall == pytest.approx([719.7, 11_586, 13_952, 13_041], rel=1e-3)
    assert found["wellhead_temperature"]["load_std"] == pytest.approx(252, rel=3e-3)
    assert found["wellhead_temperature"]["load_at_plus_1_percent"] is None


def test_percentiles_of_allowable_burst_follow_the_yield():
    description = well(casing({"type": "cementing"}, sections=[{"bottom": 10_000, "pipe": STEEL}]))
    allowable = run_job(on_well(description, "cementing", "burst", kind="sensitivity"))["allowable"]
    for each in allowable["percentiles"]:
        steel = stats.norm.ppf(each["percentile"] / 100, 88_000, 4_000)
        assert each["burst"][-1] / allowable["nominal_burst"][-1] == pytest.approx(
            steel / 80_000, rel=5e-3
        )
