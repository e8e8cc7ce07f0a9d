"""Strings of one well in a barrier diagram, and elements that have failed already."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from tests.builders import normal
from tests.corroding_wells import CorrodingWell
from wellmargin import barrier_reliability, run_job
from wellmargin.barriers.dependence import state_chance

WELL = CorrodingWell(scope="point", pressure=34, pressure_std=4.5, rate=0.6, months=12)
EXPONENTIAL = {"distribution": "weibull", "shape": 1, "scale": 100}


@cache
def job(seed, load="pressure"):
    request = WELL.request(seed=seed, target_cov=0.01, variables={load: normal(34, 4.5)})
    request["well"]["strings"][0]["load_cases"][0]["surface_pressure"] = {"ref": load}
    pipe = request["well"]["strings"][0]["sections"][0]["pipe"]
    request["variables"] |= {"wall": pipe["wall"]}
    pipe["wall"] = {"ref": "wall"}
    return run_job(request)


def diagram(jobs, *more):
    barriers = [
        {"name": name, "elements": [{"name": name, "lifetime": {"job": name}}, *more]}
        for name in jobs
    ]
    return barrier_reliability({"months": [11, 12], "barriers": barriers}, jobs)


def test_two_strings_under_one_pressure_fail_together():
    pressures = np.linspace(30, 60, 31)
    alone = np.array(
        [replace(WELL, pressure=p, pressure_std=1e-9).unsafe_by([11, 12], 31) for p in pressures]
    )
    both = stats.norm.pdf(pressures, 34, 4.5) @ alone**2
    result = diagram({"a": job(1), "b": job(2)})
    well = result["well"]
    assert both[1] > 20 * job(1)["pf"] ** 2
    assert well["failure"] == pytest.approx(both, rel=0.1)
    assert well["hazard"][1] == pytest.approx(both[1] - both[0], rel=0.2)
    assert well["failure_high"][1] == pytest.approx(min(job(k)["interval"][1] for k in (1, 2)))
    assert [each["criticality"][1] for each in result["elements"]] == pytest.approx([1, 1])


def test_a_common_element_adds_to_strings_that_share_loads():
    jobs, common = {"a": job(1), "b": job(2)}, -np.expm1(-0.12)
    alone = diagram(jobs)["well"]["failure"][1]
    found = diagram(jobs, {"name": "wellhead", "lifetime": EXPONENTIAL})["well"]["failure"][1]
    assert found == pytest.approx(common + (1 - common) * alone)


def test_strings_that_name_no_common_load_are_independent_and_warned_of():
    result = diagram({"a": job(1), "b": job(2, "other")})
    assert result["well"]["failure"][1] == pytest.approx(job(1)["pf"] * job(2, "other")["pf"])
    assert any("shares no load" in text for text in result["warnings"])


def test_a_job_that_does_not_say_what_it_shares_gets_the_wide_bound():
    old = {key: value for key, value in job(1).items() if key != "shared_variables"}
    result = diagram({"a": old, "b": old})
    assert result["well"]["failure_high"][1] == pytest.approx(old["interval"][1])
    assert any("run the job again" in text for text in result["warnings"])


def test_a_states_chance_agrees_with_scipy():
    matrix = np.array([[1, 0.8, 0.3], [0.8, 1, 0.5], [0.3, 0.5, 1]])
    failures, failed = np.array([1e-3, 0.02, 0.1]), np.array([True, False, True])
    signs = np.where(failed, 1, -1)
    theirs = stats.multivariate_normal.cdf(
        signs * stats.norm.ppf(failures), cov=matrix * np.outer(signs, signs), abseps=1e-8, rng=0
    )
    assert state_chance(failures[:, None], matrix[None], failed) == pytest.approx(
        [theirs], rel=0.03
    )


def test_an_element_that_has_failed_leaves_the_well_on_its_other_barrier():
    barriers = [
        {"name": "primary", "elements": [{"name": "tubing", "failed": True}]},
        {"name": "secondary", "elements": [{"name": "casing", "lifetime": EXPONENTIAL}]},
    ]
    well = barrier_reliability({"months": [0, 10], "barriers": barriers})["well"]
    assert (well["failure"], well["hazard"]) == (
        pytest.approx([0, -np.expm1(-0.1)]),
        pytest.approx([0.01] * 2),
    )
