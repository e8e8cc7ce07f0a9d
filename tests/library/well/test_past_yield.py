"""Plastic strain carried from one load case to the next, in a hole at 60 degrees."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import wellmargin
from tests.builders import (
    EXPANSION,
    INNER,
    MODULUS,
    OUTER,
    STEEL,
    assert_estimates,
    check,
    column,
    normal,
    on_well,
    pipe,
    profile,
    refusal,
    well,
)
from tests.completions import areas, first_case
from tests.slanted import SLANT, head, string, warns

STIFFNESS, PER_DEGREE = MODULUS * STEEL, MODULUS * EXPANSION
K55 = pipe(grade="K55", derating="linear")


def steamed(*cases, cement=0, steel=K55, **changes):
    """With water inside and cement as dense outside, so that the two pressures are one."""
    layout = string("casing", "casing", 0, 3_000, (9.625, 47))
    layout |= {"installation": {"mud": 9, "cement": 9, "top_of_cement": cement}}
    listed = [{"name": f"case {k}", "type": "custom"} | case for k, case in enumerate(cases)]
    for before, case in pairwise(listed):
        case.setdefault("after", before["name"])
    return layout | {"sections": [{"bottom": 3_000, "pipe": steel}], "load_cases": listed} | changes


def cycled(*temperatures, **changes):
    return check(
        steamed(*({"temperature": each} for each in temperatures), **changes), trajectory=SLANT
    )


def hot_yield(temperature):
    return 55_000 * (1 - 0.0003 * np.maximum(temperature - 70, 0))


def elastic(md, temperature):
    """The axial stress of cemented pipe."""
    hanging = 47 * (3_000 - md) / 2 / STEEL - head(9, 3_000)
    return hanging - PER_DEGREE * (temperature - 60 - 0.015 * md / 2)


def test_a_bar_stepped_through_two_cycles():
    temperatures = 600, 40, 550, 100
    result, strain = cycled(*temperatures), 0.0
    for k, temperature in enumerate(temperatures):
        found = profile(result, case=k)
        md, strength = found["md"], hot_yield(temperature)
        stress = elastic(md, temperature) - MODULUS * strain
        assert found["axial_force"] == pytest.approx(stress * STEEL)
        # All-round pressure brings yield in tension nearer.
        strain = strain + (stress - np.clip(stress, -strength, strength - head(9, md))) / MODULUS
        assert found["plastic_strain"] == pytest.approx(strain, abs=1e-10)
    assert [warns(result, f"case {k}: it yields the pipe back") for k in range(4)] == [
        False,
        True,
        False,
        False,
    ]
    assert not warns(result, "residual")


def test_pipe_that_stays_elastic_carries_nothing():
    result, alone = cycled(250, 40), cycled(40)
    assert not profile(result, case=1)["plastic_strain"].any()
    assert profile(result, case=1)["axial_force"] == pytest.approx(profile(alone)["axial_force"])


@pytest.mark.parametrize(("steam", "again"), [(500, False), (600, True)])
def test_a_hot_case_with_nothing_after_it_is_pointed_out(steam, again):
    result = cycled(steam)
    assert warns(result, "give a cold load case that comes `after` this one")
    assert warns(result, "would yield back on cooling") == again


def test_pressure_inside_yields_the_pipe_sooner_and_leaves_more_tension():
    steam = {"temperature": 500, "inside": column(9, surface_pressure=2_500), "outside": column(9)}
    found = profile(check(steamed(steam, {"temperature": 200}), trajectory=SLANT), case=1)
    md = found["md"]
    stress = elastic(md, 500) + 0.6 * 2_500 * INNER / STEEL
    hoop = (2_500 * (OUTER + INNER) / STEEL) - head(9, md)
    radial = -2_500 - head(9, md)
    # The axial stress at which von Mises's expression reaches yield, from Lamé's at the bore.
    limit = (hoop + radial) / 2 - np.sqrt(hot_yield(500) ** 2 - 0.75 * (hoop - radial) ** 2)
    assert np.all(limit > -0.8 * hot_yield(500))
    assert found["axial_force"] == pytest.approx((elastic(md, 200) + limit - stress) * STEEL)


def test_a_free_span_is_relieved_by_its_first_point_to_yield():
    result = cycled(560, 100, cement=2_000)
    found = profile(result, case=1)
    free = found["md"] < 2_000
    # Its force falls with depth, and its change is that at its mean temperature.
    at_bottom = elastic(1_000, 560) - 47 * 1_000 / 2 / STEEL
    strain = (at_bottom + hot_yield(560)) / MODULUS
    assert found["plastic_strain"][free] == pytest.approx(strain)
    expected = (elastic(1_000, 100) - MODULUS * strain) * STEEL + 47 * (
        1_000 - found["md"][free]
    ) / 2
    assert found["axial_force"][free] == pytest.approx(expected)


def test_the_span_between_two_stages_carries_its_own_strain():
    second = {"depth": 1_000, "cement": 9, "top_of_cement": 0}
    staged = {"mud": 9, "cement": 9, "top_of_cement": 2_000, "second_stage": second}
    found = profile(cycled(560, 100, installation=staged), case=1)
    gap = (found["md"] > 1_000) & (found["md"] < 2_000)
    strain = (elastic(1_500, 560) - 47 * 500 / 2 / STEEL + hot_yield(560)) / MODULUS
    assert found["plastic_strain"][gap] == pytest.approx(strain)
    expected = (elastic(1_500, 100) - MODULUS * strain) * STEEL + 47 * (
        1_500 - found["md"][gap]
    ) / 2
    assert found["axial_force"][gap] == pytest.approx(expected)


def test_a_string_that_yields_lifts_the_wellhead_no_further():
    conductor = string("conductor", "casing", 0, 1_000, (20, 133), point_of_fixity=900)
    inner = steamed({"temperature": 650}, {}, cement=1_000)
    result = check(inner, conductor, trajectory=SLANT, wellhead="floating")
    outer, own = MODULUS * areas(20, 0.635)[2] / 900, STIFFNESS / 1_000
    at_bottom = 47 * 2_000 / 2 - head(9, 3_000) * STEEL
    held = -hot_yield(650) * STEEL - at_bottom
    shortening = -held / outer - held / own - EXPANSION * (590 - 3.75) * 1_000
    assert profile(result)["plastic_strain"][0] == pytest.approx(shortening / 1_000)
    assert first_case(result, case=1)["wellhead_growth"] == pytest.approx(
        shortening * own / (own + outer)
    )


def test_a_load_case_on_the_hook_hands_the_strain_on():
    cases = {"temperature": 500}, {"type": "overpull", "force": 0}, {"temperature": 100}
    result = check(steamed(*cases), trajectory=SLANT)
    assert profile(result, case=1)["plastic_strain"] == pytest.approx(
        profile(result)["plastic_strain"]
    )
    assert profile(result, case=2)["axial_force"] == pytest.approx(
        profile(cycled(500, 100), case=1)["axial_force"]
    )


def test_in_a_job_each_joint_yields_by_its_own_steel():
    steel = pipe(grade="K55", statistics="none", yield_strength=normal(62_000, 4_000))
    described = steamed({"temperature": normal(450, 20)}, {"temperature": 50}, steel=steel)

    def exceeds(strength):
        """It fails once the stress of the quench, less that of the steam, is twice its yield."""
        steam = optimize.brentq(lambda t: elastic(0, 50) - elastic(0, t) - 2 * strength, 0, 2_000)
        return stats.norm.sf(steam, 450, 20) * stats.norm.pdf(strength, 62_000, 4_000)

    request = on_well(well(described, trajectory=SLANT), "case 1", "axial", depth=0)
    assert_estimates(
        wellmargin.run_job(request), integrate.quad(exceeds, 30_000, 70_000, epsabs=0)[0]
    )


@pytest.mark.parametrize(
    ("afters", "cause"),
    [
        (["case 1", "case 0"], "circle"),
        (["case 0"], "'case 0' after 'case 0'"),
        (["none"], "no load case 'none'"),
    ],
)
def test_after_must_name_an_earlier_load_case(afters, cause):
    fault = refusal(check, steamed(*({"after": each} for each in afters)))
    assert fault["pointer"].endswith("/after")
    assert cause in fault["detail"]


def test_strings_in_one_wellhead_must_agree_on_the_order():
    conductor = string("conductor", "casing", 0, 1_000, (20, 133), point_of_fixity=900)
    conductor["load_cases"] = steamed({"after": "case 1"}, {"after": None})["load_cases"]
    assert check(steamed({}, {}), conductor)["passes"]
    assert "circle" in refusal(check, steamed({}, {}), conductor, wellhead="floating")["detail"]


def test_in_a_job_a_free_span_yields_at_its_usual_weakest_joint():
    fixed = pipe(grade="K55", statistics="none", connection={"tension": 800_000})
    steel = fixed | {"yield_strength": normal(62_000, 4_000)}
    cases = {"temperature": normal(500, 15)}, {"temperature": 50}
    described = well(steamed(*cases, cement=2_000, steel=steel), trajectory=SLANT)
    weakest = stats.norm.ppf(1 / 76, 62_000, 4_000)
    swing = 800_000 / STEEL - 47 * 1_000 / STEEL + weakest
    result = wellmargin.run_job(on_well(described, "case 1", "connection", depth=0))
    assert_estimates(result, stats.norm.sf(50 + swing / PER_DEGREE, 500, 15))
