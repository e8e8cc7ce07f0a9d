import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import wellmargin
from tests.builders import (
    casing,
    check,
    column,
    expression,
    normal,
    on_well,
    pipe,
    profile,
    rating,
    refusal,
    well,
)
from wellmargin.quantities.parsing import load_json
from wellmargin.quantities.units import KINDS, Units, unit_names, unit_of
from wellmargin.reliability import distributions as own

REGISTRY = pint.UnitRegistry()
IN_PINT = [
    ("depth", "ft", "ft", "m"),
    ("depth", "usft", "survey_foot", "m"),
    ("pressure", "psi", "psi", "Pa"),
    ("pressure", "bar", "bar", "Pa"),
    ("pressure", "kgf/cm2", "kgf/cm**2", "Pa"),
    ("force", "klbf", "kip", "N"),
    ("force", "tf", "force_metric_ton", "N"),
    ("density", "ppg", "lb/gal", "kg/m**3"),
    ("density", "psi/ft", "psi/ft/standard_gravity", "kg/m**3"),
    ("weight", "ppf", "lb/ft", "kg/m"),
    ("rate", "bbl/d", "oil_barrel/day", "m**3/s"),
    ("rate", "gpm", "gal/min", "m**3/s"),
    ("temperature", "degF", "degF", "K"),
    ("temperature", "°C", "degC", "K"),
    ("temperature_gradient", "degF/100ft", "delta_degF/hectofoot", "K/m"),
    ("expansion", "1/degF", "1/delta_degF", "1/K"),
    ("compressibility", "1/psi", "1/psi", "1/Pa"),
    ("viscosity", "mPa s", "cP", "Pa*s"),
    ("corrosion_rate", "mpy", "thou/year", "m/s"),
    ("dogleg", "deg/100ft", "degree/hectofoot", "1/m"),
    ("conductivity", "Btu/(h ft degF)", "Btu_it/hour/ft/delta_degF", "W/m/K"),
    ("heat_capacity", "Btu/(lb degF)", "Btu_it/lb/delta_degF", "J/kg/K"),
    ("heat_transfer", "Btu/(h ft2 degF)", "Btu_it/hour/ft**2/delta_degF", "W/m**2/K"),
]


@pytest.mark.parametrize(("kind", "ours", "theirs", "si"), IN_PINT)
def test_units_agree_with_pint(kind, ours, theirs, si):
    expected = REGISTRY.Quantity(37.5, theirs).to(si).magnitude
    assert Units("metric").read(kind, f"37.5 {ours}") == pytest.approx(expected, rel=1e-9)


@given(st.sampled_from(KINDS), st.floats(-1e6, 1e6), st.data())
def test_every_listed_unit_can_be_written_and_read_back(kind, number, data):
    name = data.draw(st.sampled_from(unit_names(kind)))
    value = Units("field").read(kind, f"{number!r} {name}")
    assert unit_of(kind, name).from_si(value) == pytest.approx(number, abs=1e-9)


@pytest.mark.parametrize("written", ["9 5/8 in", '9-5/8"', "9⅝ in", "244.475mm", 9.625])
def test_one_diameter_written_several_ways(written):
    assert rating(pipe(od=written))["od"] == pytest.approx(9.625)


@pytest.mark.parametrize(
    "written",
    ["7 psi", "7", "2*3.5 in", "7 in + 1 in", "1/0 in", "7,0 in", "1e999 in", True, "nan in"],
)
def test_what_is_not_one_number_and_one_unit_is_refused(written):
    assert refusal(rating, pipe(od=written))["pointer"] == "/pipes/0/od"


def test_millipascals_are_not_megapascals():
    assert refusal(rating, pipe(yield_strength="552 mPa"))["pointer"] == "/pipes/0/yield_strength"


def test_output_units_override_one_kind():
    result = wellmargin.rate_pipes(
        {"units": "field", "output_units": {"pressure": "bar"}, "pipes": [pipe()]}
    )
    assert result["ratings"][0]["burst"] == pytest.approx(
        2 * 0.875 * 80_000 * 0.472 / 9.625 / 14.503774
    )
    assert (result["units"]["pressure"], result["units"]["force"]) == ("bar", "lbf")


LOGNORMAL = stats.lognorm(np.sqrt(np.log(1.25)), scale=2 / np.sqrt(1.25))
FAMILIES = [
    (own.Normal(3, 2), stats.norm(3, 2)),
    (own.Lognormal(2, 1), LOGNORMAL),
    (own.Truncated(own.Normal(3, 2), 2, 9), stats.truncnorm(-0.5, 3, 3, 2)),
    (own.Truncated(own.Normal(0, 1), 5, np.inf), stats.truncnorm(5, np.inf)),
    (own.Uniform(1, 4), stats.uniform(1, 3)),
    (own.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (own.Triangular(1, 1, 5), stats.triang(0, 1, 4)),
    (own.Weibull(1.7, 3, 1), stats.weibull_min(1.7, 1, 3)),
    (own.Gumbel(5, 2), stats.gumbel_r(5 - np.euler_gamma * 2 * 6**0.5 / np.pi, 2 * 6**0.5 / np.pi)),
]


@pytest.mark.parametrize(("ours", "theirs"), FAMILIES)
def test_distributions_agree_with_scipy(ours, theirs):
    z = np.linspace(0, 6, 13)
    assert ours.from_normal(-z) == pytest.approx(theirs.ppf(stats.norm.sf(z)), rel=1e-7)
    assert ours.from_normal(z) == pytest.approx(theirs.isf(stats.norm.sf(z)), rel=1e-7)
    assert ours.moments() == pytest.approx((theirs.mean(), theirs.std()), rel=1e-6)
    assert stats.kstest(ours.sample(np.random.default_rng(0), 50_000), theirs.cdf).pvalue > 1e-3


def test_weibull_from_mean_and_cov():
    fitted = own.Weibull.from_moments(0.217, 0.541)
    theirs = stats.weibull_min(fitted.shape, scale=fitted.scale)
    assert (theirs.mean(), theirs.std()) == pytest.approx((0.217, 0.217 * 0.541))


def test_a_temperatures_std_is_a_difference_and_its_cov_is_refused():
    def job(temperature):
        limit_state = {
            "type": "pipe",
            "mode": "burst",
            "pipe": pipe(derating="linear"),
            "temperature": temperature,
        }
        return wellmargin.run_job(
            {"kind": "reliability", "units": "field", "method": "form", "limit_state": limit_state}
        )

    (used,) = (
        v for v in job(normal("100 degC", "5 degC"))["variables"] if v["origin"] == "request"
    )
    assert (used["mean"], used["std"]) == pytest.approx((212, 9))
    fault = refusal(job, {"distribution": "normal", "mean": 200, "cov": 0.1})
    assert fault["pointer"] == "/limit_state/temperature/cov"


def test_a_check_reads_the_nominal_which_defaults_to_the_grade_and_then_the_mean():
    assert rating(pipe(yield_strength=normal(90_000, 3_000)))["yield_strength"] == 80_000
    assert (
        rating(pipe(yield_strength=normal(90_000, 3_000, nominal=85_000)))["yield_strength"]
        == 85_000
    )
    case = {"type": "pressure_test", "surface_pressure": normal(3_000, 100), "outside": column(9)}
    assert profile(check(casing(case)))["internal_pressure"][0] == pytest.approx(3_000)


def test_a_reference_is_one_draw_and_takes_the_unit_of_each_field():
    """One number x is both a surface pressure in psi and the outside fluid's top in feet."""
    case = {
        "type": "pressure_test",
        "surface_pressure": {"ref": "x"},
        "outside": column(12, top={"ref": "x"}),
    }
    request = on_well(
        well(casing(case)),
        "pressure_test",
        "burst",
        depth=10_000,
        variables={"x": normal(2_000, 100)},
    )
    load = wellmargin.run_job(request | {"method": "monte_carlo", "samples": 50_000})["load"]
    slope = 1 + 12 * 12 / 231
    assert (load["mean"], load["std"]) == pytest.approx((2_000 * slope, 100 * slope), rel=0.01)


@pytest.mark.parametrize(
    ("variable", "field"),
    [
        ({"distribution": "normal", "mean": 1}, "std"),
        ({"distribution": "normal", "mean": 1, "std": -1}, "std"),
        ({"distribution": "normal", "mean": 1, "std": 1, "cov": 1}, "cov"),
        ({"distribution": "normal", "mean": 0, "cov": 0.1}, "cov"),
        ({"distribution": "lognormal", "mean": -1, "std": 1}, "mean"),
        ({"distribution": "triangular", "min": 1, "mode": 5, "max": 3}, "mode"),
        ({"distribution": "uniform", "min": 2, "max": 1}, "max"),
        ({"distribution": "cauchy"}, "distribution"),
        ({"distribution": "normal", "mean": 1, "std": 1, "sdt": 2}, "sdt"),
    ],
)
def test_a_bad_distribution_is_refused_at_its_field(variable, field):
    assert (
        refusal(wellmargin.run_job, expression("x", {"x": variable}))["pointer"]
        == f"/variables/x/{field}"
    )


def test_a_density_that_looks_like_a_specific_gravity_is_queried():
    string = casing(
        {"type": "cementing"},
        sections=[{"bottom": 3000, "pipe": {"od": "7 in", "weight": "29 ppf", "grade": "L80"}}],
    )
    string["installation"] = {"mud": 1.2, "cement": 1900, "top_of_cement": 2000}
    result = check(string, request={"units": "metric"})
    assert any("installation/mud" in text and "sg" in text for text in result["warnings"])


@pytest.mark.parametrize(
    "text",
    [
        '{"a": 1, "a": 2}',
        '{"a": NaN}',
        "[" * 40 + "]" * 40,
        "[" * 100_000,
        '"\\ud800"',
        "{",
        b"\xff",
    ],
)
def test_json_that_would_lose_or_corrupt_something_is_refused(text):
    assert refusal(load_json, text)["pointer"] == ""
