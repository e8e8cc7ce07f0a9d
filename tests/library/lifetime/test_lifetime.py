import math
import tracemalloc

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import wellmargin
from service import examples
from tests.builders import OD, WALL, casing, column, normal, pipe, refusal, survey, well
from wellmargin import run_job

PRESSURE, RATE, RATE_STD = 4_000, 0.008, 0.002
# The wall at which Barlow's burst pressure falls to the load.
CRITICAL = PRESSURE * OD / (2 * 0.875 * 80_000)
# Metal that is lost comes off the least wall in full.
SPARE = 0.875 * (WALL - CRITICAL)
CORROSION = {"type": "corrosion", "rate": normal(RATE, RATE_STD)}
BURST = {"load_case": "test", "mode": "burst", "model": "barlow", "depth": 5_000}


def life(*phases, steel=None, string=None, **more):
    cases = [
        {
            "name": name,
            "type": "pressure_test",
            "surface_pressure": pressure,
            "outside": column(12),
            "axial": {"force": 0},
        }
        for name, pressure in (("test", PRESSURE), ("proof", 5_500))
    ]
    sections = [{"bottom": 10_000, "pipe": pipe(statistics="none") | (steel or {})}]
    description = well(casing(*cases, sections=sections, **(string or {})))
    named = [
        {"name": f"phase {k}", "months": 240, "checks": [BURST]} | each
        for k, each in enumerate(phases)
    ]
    return {
        "kind": "lifetime",
        "units": "field",
        "seed": 1,
        "well": description,
        "string": "casing",
        "phases": named,
    } | more


def failed_by(months, rate=RATE, std=RATE_STD):
    return stats.norm.sf(SPARE * 12 / np.asarray(months, dtype=float), rate, std)


def assert_follows(result, expected):
    """At every month, within four standard errors."""
    error = np.sqrt(expected * (1 - expected) / result["effective_sample_size"])
    assert np.all(
        np.abs(result["curve"]["failure"] - expected)
        <= 4 * error + 3 / result["effective_sample_size"]
    )


def test_the_thesis_case():
    result = run_job(examples.load("casing-lifetime") | {"samples": 200_000})
    assert result["interval"][0] < 0.0258 < result["interval"][1]
    assert (result["weibull"]["poor_fit"], result["weibull"]["extrapolated"]) == (True, True)
    assert any("redrawn" in text for text in result["warnings"])
    assert sum(each["share"] for each in result["by_phase"]) == pytest.approx(1)


def test_corrosion_at_a_lasting_rate():
    result = run_job(life({"degradation": [CORROSION]}, target_pf=0.01, samples=100_000))
    months, curve = (
        np.arange(1, 241),
        {name: np.array(values) for name, values in result["curve"].items()},
    )
    assert_follows(result, failed_by(months))
    crossed = result["target_crossed"]
    assert crossed["earliest"] <= months[np.argmax(failed_by(months) > 0.01)] <= crossed["latest"]
    assert np.cumsum(curve["density"]) == pytest.approx(curve["failure"])
    assert curve["hazard"][1:] == pytest.approx(curve["density"][1:] / curve["survival"][:-1])
    exact = stats.binomtest(round(result["pf"] * 100_000), 100_000).proportion_ci()
    assert result["interval"] == pytest.approx([exact.low, exact.high])


def test_a_monthly_factor_has_the_distribution_of_a_plain_loop():
    factor = {"distribution": "triangular", "min": 0.992, "mode": 0.998, "max": 1}
    request = life(
        {"months": 200, "degradation": [{"type": "wall_factor", "per_month": factor}]},
        steel={"wall": normal(WALL, 0.02)},
    )
    rng = np.random.default_rng(0)
    wall, expected = rng.normal(WALL, 0.02, 400_000), []
    for _ in range(200):
        wall *= rng.triangular(0.992, 0.998, 1, wall.size)
        expected.append(np.mean(wall < CRITICAL))
    assert_follows(run_job(request | {"samples": 40_000}), np.array(expected))


def test_a_month_degrades_first_and_then_checks():
    factor = (CRITICAL / WALL) ** (1 / 36.5)
    result = run_job(
        life(
            {"months": 7, "checks": []},
            {"degradation": [{"type": "wall_factor", "per_month": factor}]},
            samples=10,
        )
    )
    assert result["curve"]["failure"].index(1) + 1 == 7 + 37


def test_a_load_at_a_rate_strikes_a_weak_pipe_after_an_exponential_wait():
    checks = [BURST | {"events_per_year": 0.2}, BURST | {"events_per_year": 0.2, "depth": 100}]
    result = run_job(life({"checks": checks}, steel={"wall": 0.25}))
    assert_follows(result, -np.expm1(-0.2 * np.arange(1, 241) / 12))


@pytest.mark.parametrize(
    ("length", "bulge"), [(None, math.inf), (math.sqrt(OD * WALL / 0.31), 2**0.5)]
)
def test_a_pit_lowers_rupture_by_its_depth_and_length(length, bulge):
    n, sound, deep = 0.1693 - 8.12e-7 * 80_000, 0.825 * WALL, 0.02 * 100.5 / 12 / WALL
    tresca = 0.5**n * 2 * 95_000 * sound / (OD - sound)
    rupture = (1 + (2 / 3**0.5) ** (1 + n)) / 2 * tresca
    request = life(
        {
            "degradation": [{"type": "pitting", "rate": 0.02, "length": length}],
            "checks": [BURST | {"model": "klever_stewart", "depth": 0}],
        },
        samples=10,
    )
    # This force leaves no effective force in sound pipe at von Mises's rupture.
    bore = math.pi / 4 * (OD - 2 * sound) ** 2 * WALL * (OD - WALL) / (sound * (OD - sound))
    request["well"]["strings"][0]["load_cases"][0] |= {
        "surface_pressure": rupture * (1 - deep) / (1 - deep / bulge),
        "axial": {"force": (2 * rupture - tresca) * bore},
    }
    assert run_job(request)["curve"]["failure"].index(1) + 1 == 101
    assert (
        "klever_stewart"
        in refusal(run_job, life({"degradation": [{"type": "pitting", "rate": 0.02}]}))["detail"]
    )


def test_corrosion_of_one_interval_is_found_along_the_string_but_not_elsewhere():
    local = [CORROSION | {"top": 6_010, "bottom": 6_020}]
    assert run_job(life({"degradation": local}, samples=2_000))["pf"] == 0
    along = run_job(
        life({"degradation": local, "checks": [BURST | {"depth": None}]}, samples=10_000)
    )
    assert_follows(along, failed_by(np.arange(1, 241)))


def test_each_joint_of_a_string_has_its_own_wall():
    phase = {
        "months": 120,
        "degradation": [{"type": "corrosion", "rate": 0.015}],
        "checks": [BURST | {"depth": None}],
    }
    result = run_job(
        life(
            phase,
            steel={"wall": normal(WALL, 0.02)},
            string={"joint_length": 250},
            scope="string",
            samples=10_000,
        )
    )
    one = stats.norm.cdf(CRITICAL + 0.015 / 0.875 * np.arange(1, 121) / 12, WALL, 0.02)
    assert_follows(result, 1 - (1 - one) ** 40)


def test_survival_to_date_and_a_horizon():
    result = run_job(
        life(
            {"degradation": [CORROSION]}, evidence=[{"type": "survival", "month": 200}], horizon=12
        )
    )
    prior = failed_by(np.arange(1, 241))
    assert_follows(result, np.maximum(prior - prior[199], 0) / (1 - prior[199]))
    assert_follows(result["prior"], prior)
    assert (result["to_month"], result["pf"]) == (212, result["curve"]["failure"][211])


def test_a_passed_pressure_test_rules_out_the_faster_rates():
    evidence = [
        {
            "type": "pressure_test",
            "month": 100,
            "load_case": "proof",
            "model": "barlow",
            "depth": 5_000,
        }
    ]
    result = run_job(life({"degradation": [CORROSION]}, evidence=evidence))
    ruled_out = stats.norm.sf(
        0.875 * (WALL - CRITICAL * 5_500 / PRESSURE) * 12 / 100, RATE, RATE_STD
    )
    assert_follows(
        result, np.maximum(failed_by(np.arange(1, 241)) - ruled_out, 0) / (1 - ruled_out)
    )


def test_a_wall_measurement_gives_the_conjugate_posterior():
    evidence = [
        {"type": "wall_measurement", "month": 60, "depth": 5_000, "wall": WALL - 0.05, "std": 0.008}
    ]
    result = run_job(life({"degradation": [CORROSION]}, evidence=evidence))
    precision = RATE_STD**-2 + (5 / 0.008) ** 2
    mean = (RATE / RATE_STD**2 + 0.01 * (5 / 0.008) ** 2) / precision
    assert_follows(result, failed_by(np.arange(1, 241), rate=mean, std=precision**-0.5))


def test_evidence_that_the_model_cannot_explain_gives_no_probability():
    evidence = [
        {"type": "wall_measurement", "month": 12, "depth": 5_000, "wall": 0.3, "std": 0.002}
    ]
    result = run_job(life({"degradation": [CORROSION]}, evidence=evidence, target_pf=0.5))
    assert (result["status"], result["pf"], result["curve"], result["meets_target"]) == (
        "not_converged",
        None,
        None,
        None,
    )


def test_no_failure_gives_a_bound_and_no_fit():
    result = run_job(life({}, steel={"wall": normal(WALL, 0.001)}, samples=1_000, target_pf=1e-9))
    assert (result["pf"], result["weibull"], result["meets_target"]) == (0, None, True)
    assert result["hazard_bound"] == pytest.approx(result["interval"][1] / 240)


def test_memory_does_not_grow_with_lives():
    peaks = []
    for samples in (128_000, 1_280_000):
        tracemalloc.start()
        run_job(life({"months": 160, "degradation": [CORROSION]}, samples=samples))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


DRILLING = {
    "to_depth": 12_000,
    "rate_of_penetration": "20 ft/h",
    "rotary_speed": 100,
    "tool_joint_diameter": 6.5,
    "drill_pipe_weight": 22,
    "mud_density": 0,
    "wear_factor": "3e-10 1/psi",
}


def wear(trajectory, **changes):
    request = {
        "units": "field",
        "well": well(casing(), trajectory=trajectory),
        "string": "casing",
        "drilling": [DRILLING | changes],
    }
    return {
        name: np.array(values)
        for name, values in wellmargin.predict_wear(request)["profile"].items()
    }


def test_wear_in_a_slant_hole_by_hand():
    found = wear(survey((0, 30, 0), (12_000, 30, 0)))
    area = 3e-10 * (22 * 0.5 / 12) * math.pi * 6.5 * 100 * 60 * 100
    assert found["worn_area"] == pytest.approx(area)
    big, small = OD / 2 - WALL, 3.25

    def crescent(depth):
        def height(x):
            return max(
                big - small + depth + math.sqrt(small**2 - x * x) - math.sqrt(big**2 - x * x), 0
            )

        return 2 * integrate.quad(height, 0, small, points=[0.5, 1])[0]

    assert found["groove_depth"] == pytest.approx(
        optimize.brentq(lambda depth: crescent(depth) - area, 0, 1), rel=1e-4
    )


def test_side_force_in_a_build_is_tension_times_curvature_less_weight():
    found = wear(survey((0, 0, 0), (2_000, 0, 0), (4_000, 40, 0), (12_000, 40, 0)))
    radius = 2_000 / math.radians(40)
    below = radius * (math.sin(math.radians(40)) - math.sin(math.radians(20))) + 7_000 * math.cos(
        math.radians(40)
    )
    expected = 30 * 22 * (below / radius - math.sin(math.radians(20)))
    assert found["side_force"][found["md"] == 3_000] == pytest.approx(expected)
    assert not found["wear"][found["md"] < 2_000].any()


def test_drilling_wear_in_a_life_fails_the_pipe_that_it_grooves_too_deep():
    path, factor = (
        survey((0, 0, 0), (2_000, 0, 0), (2_500, 40, 0), (12_000, 40, 0)),
        normal(1e-9, 2e-10),
    )
    critical = optimize.brentq(
        lambda f: wear(path, wear_factor=f)["groove_depth"].max() - SPARE,
        1e-11,
        1e-8,
        xtol=1e-16,
    )
    phase = {
        "months": 2,
        "degradation": [DRILLING | {"type": "drilling_wear", "wear_factor": factor}],
        "checks": [BURST | {"depth": None}],
    }
    request = life(phase, samples=10_000)
    request["well"]["trajectory"] = path
    assert_follows(run_job(request), stats.norm.sf([2 * critical, critical], 1e-9, 2e-10))


def test_in_collapse_drilling_wear_is_a_groove():
    path = survey((0, 0, 0), (2_000, 0, 0), (2_500, 40, 0), (12_000, 40, 0))
    drilling = DRILLING | {"type": "drilling_wear", "wear_factor": 1e-9}
    share = wear(path, wear_factor=1e-9)["wear"].max()
    assert 0.1 < share < 0.9
    new = wellmargin.rate_pipes({"units": "field", "pipes": [pipe()]})["ratings"][0]["collapse"]

    def fails_at(left):
        checks = [{"load_case": "empty", "mode": "collapse", "model": "api"}]
        request = life({"months": 1, "degradation": [drilling], "checks": checks}, samples=10)
        case = {"name": "empty", "type": "evacuation", "axial": {"force": 0}}
        case["outside"] = column(0, surface_pressure=left * new)
        sections = [{"bottom": 10_000, "pipe": pipe(statistics="none")}]
        request["well"] = well(casing(case, sections=sections), trajectory=path)
        return run_job(request)["pf"]

    # A groove leaves a little more than the share of the wall that is left; even wear far less.
    assert (fails_at(1 - share), fails_at(1.04 - share)) == (0, 1)


def test_every_life_may_fail_long_before_the_end():
    fast = {"type": "corrosion", "rate": normal(0.2, 0.02)}
    result = run_job(
        life({"degradation": [fast]}, steel={"wall": normal(WALL, 1e-4)}, samples=2_000)
    )
    assert (result["pf"], result["weibull"]["extrapolated"]) == (1, False)
    assert result["weibull"]["mttf"] == pytest.approx(12 * SPARE / 0.2 + 0.5, rel=0.03)
