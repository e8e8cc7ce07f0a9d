"""The chance that any joint of any string fails."""

import itertools

import numpy as np
import pytest
from scipy import stats

from tests.builders import (
    OD,
    PPG,
    WALL,
    assert_estimates,
    casing,
    column,
    normal,
    refusal,
    survey,
    well,
)
from tests.stepped_wells import SCATTER, STEEL, YIELD
from wellmargin import run_job
from wellmargin.views import view_of
from wellmargin.views.report import report_of

# String, load case, the density inside it, and its chance of occurring.
CASES = [("casing", "leak", 12.5, 0.4), ("casing", "kill", 13, 0.5), ("tubing", "leak", 12.2, 1)]
PIPES = {"casing": (OD, WALL), "tubing": (4.5, 0.224)}
BOTTOMS = np.arange(1, 11) * 320


def request(mean, **more):
    """Ten joints in each string, at 60 degrees, under one uncertain surface pressure."""
    strings = []
    for name, (od, wall) in PIPES.items():
        cases = [
            {"name": case, "type": "pressure_test", "surface_pressure": {"ref": "shut in"}}
            | {"density": density, "outside": column(12), "probability": chance}
            for string, case, density, chance in CASES
            if string == name
        ]
        sections = [{"bottom": 3_200, "pipe": STEEL | {"od": od, "wall": wall}}]
        own = {"sections": sections, "installation": {"mud": 12}, "joint_length": 320}
        strings.append(casing(*cases, name=name, type=name, **own))
    return {
        "kind": "reliability",
        "units": "field",
        "seed": 1,
        "scope": "well",
        "variables": {"shut in": normal(mean, 300)},
        "well": well(*strings, trajectory=survey((0, 60, 0), (3_200, 60, 0))),
        "limit_states": [{"type": "well", "mode": "burst", "model": "barlow"}],
    } | more


def exact(mean, cases=CASES):
    """Of the cases that occur, a joint need only hold the heaviest."""
    pressure, total = np.linspace(mean - 3_000, mean + 3_000, 601), 0.0
    for occur in itertools.product([False, True], repeat=len(cases)):
        chance = np.prod([p if does else 1 - p for (*_, p), does in zip(cases, occur, strict=True)])
        survival = 0.0
        for name, (od, wall) in PIPES.items():
            if densities := [
                case[2] for case in itertools.compress(cases, occur) if case[0] == name
            ]:
                load = pressure + PPG * (max(densities) - 12) * BOTTOMS[:, None] / 2
                survival += stats.norm.logsf(load * od / (1.75 * wall), YIELD, SCATTER).sum(axis=0)
        total += chance * np.trapezoid(
            -np.expm1(survival) * stats.norm.pdf(pressure, mean, 300), pressure
        )
    return float(total)


@pytest.mark.parametrize(
    ("method", "mean"),
    [
        ("auto", 5_000),
        ("auto", 7_000),
        ("importance_sampling", 5_700),
        ("monte_carlo", 6_300),
        ("subset", 6_300),
    ],
)
def test_the_whole_well_by_quadrature(method, mean):
    result = run_job(request(mean, method=method, target_cov=0.1 if method == "subset" else 0.03))
    whole, parts = result["whole_well"], [each["pf"] for each in result["limit_states"]]
    assert whole["status"] == "converged"
    assert_estimates(whole, exact(mean))
    assert max(parts) <= whole["pf"] <= result["pf_sum"]
    for each in result["limit_states"]:
        key = each["limit_state"]["string"], each["limit_state"]["load_case"]
        assert each["scope"] == "string"
        assert_estimates(each, exact(mean, [case for case in CASES if case[:2] == key]))


def test_shares_add_up_and_follow_the_strings_own_probabilities():
    whole = run_job(request(4_600, target_cov=0.02))["whole_well"]
    # So rarely do both strings fail at once that each has its own probability as its share.
    tubing = exact(4_600, CASES[2:]) / exact(4_600)
    shares = {each["string"]: each["share"] for each in whole["by_string"]}
    assert shares == pytest.approx({"casing": 1 - tubing, "tubing": tubing}, abs=0.04)
    assert sum(each["share"] for each in whole["by_load_case"]) == pytest.approx(1)
    assert [each["load_case"] for each in whole["by_load_case"] if each["string"] == "casing"] == [
        "kill",
        "leak",
    ]


def test_every_limit_state_can_meet_a_target_that_the_well_misses():
    body = request(5_700, target_pf=0.8 * exact(5_700))
    result = run_job(body)
    assert [each["meets_target"] for each in result["limit_states"]] == [True] * 3
    assert (result["whole_well"]["meets_target"], result["meets_target"]) == (False, False)
    view = view_of("reliability", body, result)
    assert view.headline.startswith("FAIL")
    assert "whole well" in view.headline
    assert view.figures()[0]["name"] == "whole-well"
    assert "Shares by load case" in report_of(view)


def test_a_well_that_nothing_threatens_gets_a_bound():
    whole = run_job(request(500, target_pf=1e-8))["whole_well"]
    assert (whole["pf"], whole["meets_target"], whole["by_string"]) == (0, True, [])
    assert whole["interval"][1] < 1e-12


def test_other_scopes_have_no_whole_well():
    assert run_job(request(5_000, scope="string"))["whole_well"] is None


ONE = {"type": "well", "string": "casing", "load_case": "leak", "mode": "burst"}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"limit_states": None, "limit_state": ONE}, "/scope"),
        ({"limit_states": [ONE | {"depth": 100}]}, "/limit_states/0/depth"),
        ({"limit_states": [ONE | {"scope": "point"}]}, "/limit_states/0/scope"),
        ({"method": "form"}, "/method"),
        ({"method": "sorm"}, "/method"),
    ],
)
def test_what_is_not_the_whole_well_is_refused(changes, pointer):
    assert refusal(run_job, request(5_000, **changes))["pointer"] == pointer
