"""Rare and inspected lives, beside quadrature in a slant hole."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from tests.builders import normal
from tests.corroding_wells import GRADIENT, OD, CorrodingWell
from wellmargin import run_job
from wellmargin.lifetime.study import Study

WELL = CorrodingWell(pressure=22, rate=0.4, months=16)
SHARP = tuple((150.0, month, 12.1 - 0.05 * month, 0.01) for month in (0, 4, 8))
LOGGED = tuple((50.0 + 100 * k, 8, wall, 0.1) for k, wall in enumerate((11.9, 11.2, 11.6, 12.0)))
CASES = {
    "one pipe": replace(WELL, scope="point"),
    "a rate for each joint": replace(WELL, per_joint=True, rate=0.7),
    "corrosion within a joint": replace(WELL, zone=(142, 146), rate=0.8),
    "a load that seldom comes": replace(WELL, pressure=33, events_per_year=1e-3, probability=0.1),
    "three precise readings": replace(WELL, scope="point", readings=SHARP, horizon=4),
    "a log of joints that differ": replace(WELL, readings=LOGGED, per_joint=True, survived=9),
    "a test that rules out the weak": replace(WELL, joints=1, pressure=33, test=(4, 46)),
}


@pytest.mark.parametrize("name", CASES)
def test_every_month_is_near_quadrature(name):
    well = CASES[name]
    exact, result = well.failure(), run_job(well.request(target_cov=0.03))
    assert exact[well.end - 1] < 2e-4
    assert (result["status"], result["cov"] <= 0.03) == ("converged", True)
    assert result["pf"] == pytest.approx(exact[well.end - 1], rel=4 * result["cov"])
    low, high = (np.array(result["curve"][f"failure_{end}"]) for end in ("low", "high"))
    assert np.all((exact >= low / 1.15) & (exact <= high * 1.15))


def test_a_rare_life_gets_its_verdict_and_the_month_of_crossing():
    well = replace(WELL, rate=1.2, scope="point", horizon=3)
    result = run_job(well.request(target_pf=1e-6))
    crossed, month = result["target_crossed"], 1 + np.argmax(well.failure() > 1e-6)
    assert (result["meets_target"], crossed["month"]) == (True, month)
    assert crossed["latest"] - crossed["earliest"] <= 1


def test_samples_alone_are_fixed_and_with_a_precision_are_the_most():
    assert run_job(WELL.request(samples=3_000))["samples"] == 3_000
    short = run_job(WELL.request(samples=3_000, target_cov=0.001))
    assert (short["samples"], short["status"]) == (3_000, "precision_not_met")


def test_monthly_draws_given_a_reading_follow_a_plain_loop():
    well = replace(WELL, scope="point", pressure=36, readings=((150.0, 10, 10.9, 0.15),))
    request, rng, count = well.request(target_cov=0.02), np.random.default_rng(0), 200_000
    factor = {"distribution": "triangular", "min": 0.97, "mode": 0.999, "max": 1}
    request["phases"][0]["degradation"] = [{"type": "wall_factor", "per_month": factor}]
    walls = rng.normal(12, 0.3, count) * np.cumprod(rng.triangular(0.97, 0.999, 1, (16, count)), 0)
    strengths = 2 * 0.875 * rng.normal(600, 22, count) * walls[[9, 15]] / OD
    before, after = stats.norm.sf(strengths - 400 * GRADIENT, 36, 3) @ stats.norm.pdf(
        walls[9], 10.9, 0.15
    )
    whole = stats.norm.pdf(walls[9], 10.9, 0.15).sum()
    assert run_job(request)["pf"] == pytest.approx((after - before) / (whole - before), rel=0.08)


def test_a_short_zone_at_an_uncertain_depth_is_not_lost_between_depths():
    well = replace(WELL, scope="point", pressure=30, rate=2, zone=(200, 202))
    request = well.request()
    request["variables"] = {"top": normal(200, 30), "bottom": normal(202, 30)}
    request["correlations"] = [{"a": "top", "b": "bottom", "rho": 1}]
    request["phases"][0]["degradation"][0] |= {end: {"ref": end} for end in ("top", "bottom")}
    result = run_job(request)
    assert result["pf"] == pytest.approx(well.failure()[-1], rel=4 * result["cov"])


def test_a_reading_informs_a_load_that_is_correlated_with_the_rate():
    well = replace(WELL, scope="point", pressure=33, readings=((150.0, 12, 11.2, 0.01),))
    request = well.request(target_cov=0.03)
    request["well"]["strings"][0]["sections"][0]["pipe"] |= {"wall": 12, "yield_strength": 600}
    request["phases"][0]["degradation"][0]["rate"] = normal(0.6, 0.1)
    request["phases"][0]["checks"][0]["events_per_year"] = 1
    names = "/phases/0/degradation/0/rate", "/well/strings/0/load_cases/0/surface_pressure"
    request["correlations"] = [{"a": names[0], "b": names[1], "rho": 0.6}]
    # The rate is read as 0.798, so the pressure is 33 + 0.6 × 3 × 1.98, with a deviation of 2.407.
    strengths = 1200 * (10.5 - 0.798 * np.arange(1, 17) / 12) / OD - 400 * GRADIENT
    unsafe = np.diff(stats.norm.sf(strengths, 36.564, 2.407), prepend=0)
    now, end = (unsafe[:m] @ -np.expm1(-np.arange(m, 0, -1) / 12) for m in (12, 16))
    assert run_job(request)["pf"] == pytest.approx((end - now) / (1 - now), rel=0.12)


def test_two_loads_fail_a_life_together_and_share_the_blame():
    request = replace(WELL, scope="point", pressure=40, months=6).request(samples=40_000)
    request["phases"][0]["degradation"] = []
    cases = request["well"]["strings"][0]["load_cases"]
    request["well"]["strings"][0]["sections"][0]["pipe"]["wall"] = 12
    cases[:] = [cases[0] | {"name": n, "surface_pressure": p} for n, p in (("a", 44), ("b", 46))]
    cases[1]["probability"] = 0.2
    check = request["phases"][0]["checks"][0]
    request["phases"][0]["checks"] = [
        check | {"load_case": "a", "events_per_year": 2},
        check | {"load_case": "b"},
    ]
    weak, weakish = stats.norm.cdf((np.array([44, 46]) + 400 * GRADIENT) * OD / 21, 600, 22)
    comes = integrate.quad(lambda years: 2 * np.exp(-2 * years), 0, 0.5)[0]
    result = run_job(request)
    expected = 0.2 * weakish + 0.8 * comes * weak
    assert result["pf"] == pytest.approx(expected, rel=4 * result["cov"])
    shares = {each["name"]: each["share"] for each in result["by_load_case"]}
    assert shares["b"] == pytest.approx(0.2 * weakish / expected, abs=0.03)


def sharp_readings_of_monthly_draws():
    well = replace(WELL, scope="point", pressure=36, readings=((150.0, 10, 10.6, 0.002),))
    request = well.request(samples=6_000, target_pf=0.9)
    factor = {"distribution": "triangular", "min": 0.96, "mode": 0.999, "max": 1}
    request["phases"][0]["degradation"] = [{"type": "wall_factor", "per_month": factor}]
    return request


def test_a_ridge_that_the_tables_miss_is_followed_life_by_life():
    # The wall is known in month 10, so only the last six draws are left to chance.
    rng, count = np.random.default_rng(0), 200_000
    walls = 10.6 * np.array([np.ones(count), rng.triangular(0.96, 0.999, 1, (6, count)).prod(0)])
    strengths = 2 * 0.875 * rng.normal(600, 22, count) * walls / OD
    before, after = stats.norm.sf(strengths - 400 * GRADIENT, 36, 3).mean(axis=1)
    result = run_job(sharp_readings_of_monthly_draws())
    assert result["effective_sample_size"] > 1_500
    assert result["pf"] == pytest.approx((after - before) / (1 - before), rel=4 * result["cov"])


def test_lives_that_fit_the_readings_badly_give_no_pass(monkeypatch):
    monkeypatch.setattr(Study, "needs_care", lambda *_: False)
    request = sharp_readings_of_monthly_draws() | {"samples": 20_000}
    request["evidence"][0]["std"] = 0.001
    result = run_job(request)
    assert (result["interval"][1] < 0.9, result["meets_target"]) == (True, None)
    assert "Few of the lives" in result["warnings"][0]
