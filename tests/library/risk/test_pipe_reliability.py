import math

import pytest

from tests.builders import (
    OD,
    WALL,
    assert_estimates,
    normal,
    pipe,
)
from tests.problems import tail
from wellmargin import run_job

STEEL = pipe(yield_strength=normal(88_000, 4_000), statistics="none")


def test_plain_pipe_gets_the_ensemble_and_a_fixed_value_is_left_alone():
    def used(mode, **changes):
        state = {"type": "pipe", "mode": mode, "pipe": pipe(**changes), "external_pressure": 4_000}
        result = run_job(
            {
                "kind": "reliability",
                "units": "field",
                "method": "monte_carlo",
                "samples": 10,
                "limit_state": state,
            }
        )
        return {
            each["name"].removeprefix("/limit_state/pipe/"): each for each in result["variables"]
        }

    plain = used("collapse")
    assert len(plain) == 7
    assert {each["origin"] for each in plain.values()} == {"iso-10400"}
    assert (plain["yield_strength"]["mean"], plain["yield_strength"]["std"]) == pytest.approx(
        (88_000, 88_000 * 0.0529)
    )
    assert used("collapse", straightening="hot")["residual_stress"]["mean"] == -0.138
    assert used("collapse", wall=0.5)["wall"]["mean"] == pytest.approx(0.5 * 1.0069)
    assert "wall" not in used("collapse", wall={"fixed": 0.5})
    assert "eccentricity" in used("burst")
    assert "eccentricity" not in used("burst", wall_tolerance=0.9)
    assert used("collapse", statistics="api-1985")["ovality"]["origin"] == "api-1985"
    assert used("collapse", statistics="none") == {}


def test_sampled_eccentricity_replaces_the_wall_tolerance():
    steel = pipe(statistics="none", eccentricity=normal(10, 2))
    state = {
        "type": "pipe",
        "mode": "burst",
        "model": "barlow",
        "pipe": steel,
        "internal_pressure": 2 * 80_000 * WALL / OD * 0.92,
    }
    assert run_job(
        {"kind": "reliability", "units": "field", "method": "form", "limit_state": state}
    )["beta"] == pytest.approx(3)


def test_a_temperature_past_the_table_fails_but_cannot_decide_the_target():
    steel = pipe(statistics="none", derating={"temperature": [70, 300], "factor": [1, 0.9]})
    state = {
        "type": "pipe",
        "mode": "burst",
        "pipe": steel,
        "internal_pressure": 1_000,
        "temperature": normal(270, 10),
    }
    result = run_job(
        {
            "kind": "reliability",
            "units": "field",
            "seed": 1,
            "limit_state": state,
            "target_pf": 1e-4,
        }
    )
    assert_estimates(result, tail(3))
    assert (result["meets_target"], result["invalid_samples"] > 0) == (None, True)


def test_exhausted_strength_fails_even_without_a_load():
    state = {
        "type": "pipe",
        "mode": "collapse",
        "model": "api",
        "pipe": STEEL,
        "axial_force": 78_000 * math.pi * WALL * (OD - WALL),
    }
    assert_estimates(
        run_job({"kind": "reliability", "units": "field", "seed": 1, "limit_state": state}),
        tail(2.5),
    )
