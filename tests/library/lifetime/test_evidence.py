"""Evidence that a model cannot explain, caliper logs, and what a life warns of."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import normal, refusal
from tests.corroding_wells import CorrodingWell
from tests.slanted import warns
from wellmargin import run_job
from wellmargin.analyses import prepare_job

WELL = CorrodingWell(pressure=22, rate=0.4, months=16, joints=20)
QUICK = {"samples": 1_000, "target_pf": 0.01}


def log(walls, month=12, std=0.1, **more):
    readings = [{"depth": 50 + 100 * k, "wall": float(wall)} for k, wall in enumerate(walls)]
    return {"type": "caliper_log", "month": month, "std": std, "readings": readings} | more


def with_pit(depth):
    found = log([11.6] * 20)
    found["readings"][7]["least_wall"] = 11.6 - depth
    return found


@pytest.mark.parametrize(
    ("evidence", "words"),
    [
        (log([11.6] * 5 + [9.0] + [11.6] * 14), "/evidence/0/readings/5/wall: the model cannot"),
        (with_pit(1.5), "/evidence/0/readings/7/least_wall: the model cannot"),
        (log([9.5] * 20), "/evidence/0: the model explains these readings only with"),
        (log([10.9, 12.3] * 10), "/evidence/0: these readings scatter more"),
        (
            {"type": "pressure_test", "month": 3, "load_case": "proof", "model": "barlow"},
            "/evidence/0: the test",
        ),
    ],
)
def test_evidence_that_the_model_cannot_explain_is_named_and_never_passes(evidence, words):
    request = replace(WELL, test=(0, 60)).request(evidence=[evidence], **QUICK)
    result = run_job(request)
    assert (result["pf"], result["meets_target"], warns(result, words)) == (None, None, True)
    assert result["prior"]["meets_target"] is True


def test_a_log_makes_the_scope_string_and_counts_as_its_readings_would():
    well = replace(
        WELL,
        joints=4,
        pressure=30,
        readings=tuple(
            (50.0 + 100 * k, 12, w, 0.1) for k, w in enumerate((11.9, 11.0, 11.6, 11.5))
        ),
    )
    result = run_job(well.request(scope="point", evidence=[log([11.9, 11.0, 11.6, 11.5])]))
    assert (result["scope"], warns(result, 'the scope is "string"')) == ("string", True)
    assert result["pf"] == pytest.approx(well.failure()[-1], rel=4 * result["cov"])


def test_a_measured_pit_grows_on_until_it_leaks():
    request = replace(WELL, joints=3, pressure=1, pressure_std=0.01, months=40).request(
        samples=2_000
    )
    request["well"]["strings"][0]["sections"][0]["pipe"]["tensile_strength"] = 700
    rate = {"distribution": "lognormal", "mean": 2, "cov": 0.6, "varies": "per_joint"}
    request["phases"][0]["degradation"] = [{"type": "pitting", "rate": rate, "length": 20}]
    request["phases"][0]["checks"][0]["model"] = "klever_stewart"
    request["evidence"] = [log([12.0] * 3, std=0.005)]
    for reading, pit in zip(request["evidence"][0]["readings"], (0.8, 4.0, 1.5), strict=True):
        reading["least_wall"] = 12 - pit
    # A pit leaks at 85 % of the wall, which 4 mm a year reaches in 30.6 months.
    failure = run_job(request)["curve"]["failure"]
    assert (failure[29] < 1e-6, failure[30] > 0.999) == (True, True)


def test_two_readings_of_a_log_are_never_of_one_joint():
    close = log([11.0, 12.2, 11.6], std=0.02)
    close["readings"][1]["depth"] = 95
    assert run_job(WELL.request(evidence=[close], **QUICK))["meets_target"] is True
    crowded = log([11.6] * 8)
    for k, reading in enumerate(crowded["readings"]):
        reading["depth"] = 10 * k
    fault = refusal(run_job, WELL.request(evidence=[crowded]))
    assert (fault["pointer"], "joint_length" in fault["detail"]) == (
        "/evidence/0/readings/3/depth",
        True,
    )


def test_a_log_of_three_thousand_joints_leaves_even_weights():
    request, rng = (
        replace(WELL, joints=30, per_joint=True, pressure=5).request(),
        np.random.default_rng(0),
    )
    request["well"]["strings"][0]["joint_length"] = 1
    walls = rng.normal(12, 0.3, 3_000) - 12 * WELL.rates(rng.normal(size=3_000))
    readings = [
        {"depth": k + 0.5, "wall": w} for k, w in enumerate(rng.normal(walls, 0.1).tolist())
    ]
    job = prepare_job(request | {"evidence": [log([], readings=readings)]})
    with np.errstate(all="ignore"):
        (tally,) = job.work(
            {"step": "lives", "informed": True, "centres": None, "careful": False, "lives": 100},
            rng,
        )
    total, squares = tally["ratios"][0][1][0], tally["ratios"][0][4][0]
    assert total**2 / squares > 50


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pressure": 42, "rate": 0.01, "survived": 1}, "events_per_year"),
        ({"survived": 14, "horizon": 12}, "The horizon of 12 months is cut to 2"),
        ({"zone": (2_100, 2_200)}, "/phases/0/degradation/0 acts on no part"),
    ],
)
def test_a_doubtful_request_draws_a_warning(changes, words):
    well = replace(WELL, scope="point")
    assert warns(run_job(replace(well, **changes).request(**QUICK)), words)
    assert not warns(run_job(replace(well, survived=3, horizon=6).request(**QUICK)), words)


def test_months_without_a_check_and_corrosion_that_no_check_sees_do_not_pass_in_silence():
    request = replace(WELL, scope="point", zone=(100, 200), survived=16, months=20).request(**QUICK)
    (phase,) = request["phases"]
    phase["checks"][0]["depth"] = 300
    request["phases"] = [
        phase | {"months": 16},
        phase | {"name": "idle", "months": 4, "checks": []},
    ]
    result = run_job(request)
    assert (result["pf"], result["meets_target"]) == (0, None)
    for words in (
        "No check is made",
        "0/degradation/0 acts at no depth",
        "1/degradation/0 changes nothing",
    ):
        assert warns(result, words)


def test_what_cannot_vary_by_joint_says_so():
    request = replace(WELL, per_joint=True, joints=2).request(**QUICK)
    request["well"]["strings"][0]["load_cases"][0]["surface_pressure"] = normal(
        22, 3, varies="per_joint"
    )
    assert [w for w in run_job(request)["warnings"] if "varies" in w and "surface_pressure" in w]
    request["phases"][0]["degradation"][0]["draw"] = "monthly"
    assert refusal(run_job, request)["pointer"] == "/phases/0/degradation/0/draw"


def test_a_reading_that_is_listed_twice_counts_once():
    reading = {"type": "wall_measurement", "month": 12, "depth": 50, "wall": 11.6, "std": 0.1}
    once = run_job(WELL.request(evidence=[reading], **QUICK))
    twice = run_job(WELL.request(evidence=[reading | {"wall": "1.16 cm"}, reading], **QUICK))
    assert twice["pf"] == once["pf"]
    assert warns(twice, "/evidence/0: it is the same inspection as /evidence/1")
