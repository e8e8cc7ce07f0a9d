import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wellmargin
from service import examples
from tests.builders import (
    OD,
    OUTER,
    PPG,
    STEEL,
    WALL,
    casing,
    check,
    column,
    pipe,
    profile,
    rating,
    refusal,
    survey,
)

BARLOW = 2 * 0.875 * 80_000 * WALL / OD
TEST = {
    "type": "pressure_test",
    "surface_pressure": 5_000,
    "outside": column(12),
    "axial": {"force": 0},
}
WELLS = st.fixed_dictionaries(
    {
        "depth": st.floats(4_000, 14_000),
        "split": st.floats(0.2, 0.8),
        "cement": st.floats(0.1, 0.9),
        "mud": st.floats(9, 15),
        "test": st.floats(500, 7_000),
        "level": st.floats(0.05, 0.95),
        "hot": st.floats(60, 400),
        "angle": st.floats(0, 110),
    }
)


def random_well(drawn, metric=False, **request):
    """One well in either system, converted here by hand."""
    feet, psi, ppg, inch, ppf = (
        (0.3048, 6.894757293168e-3, 119.826427316897, 25.4, 1.48816394357) if metric else (1,) * 5
    )
    depth, mud = drawn["depth"] * feet, drawn["mud"] * ppg

    def degrees(fahrenheit):
        return (fahrenheit - 32) / 1.8 if metric else fahrenheit

    def section(bottom, weight, grade):
        return {
            "bottom": bottom,
            "pipe": {"od": OD * inch, "weight": weight * ppf, "grade": grade, "connection": "BTC"},
        }

    string = casing(
        {
            "type": "pressure_test",
            "surface_pressure": drawn["test"] * psi,
            "outside": column(8.6 * ppg),
        },
        {"type": "evacuation", "fluid_level": drawn["level"] * depth, "outside": column(mud)},
        {"type": "thermal", "temperature": degrees(drawn["hot"]), "outside": column(mud)},
        sections=[section(drawn["split"] * depth, 53.5, "P110"), section(depth, 47, "L80")],
        installation={"mud": mud, "cement": 16 * ppg, "top_of_cement": drawn["cement"] * depth},
        hole_diameter=12.25 * inch,
    )
    return check(
        string,
        request={"units": "metric" if metric else "field", **request},
        temperature={"surface": degrees(60), "gradient": 0.015 / 1.8 / feet if metric else 0.015},
        trajectory=survey(
            (0.3 * depth, 0, 0), (0.7 * depth, drawn["angle"], 30), (depth, drawn["angle"], 50)
        ),
    )


def safety_factors(result):
    return [
        point and point["safety_factor"] for point in result["strings"][0]["governing"].values()
    ]


@given(WELLS)
def test_units_do_not_change_a_verdict(drawn):
    field, metric = random_well(drawn), random_well(drawn, metric=True)
    assert safety_factors(metric) == pytest.approx(safety_factors(field), rel=1e-7)
    assert metric["passes"] == field["passes"]


@given(WELLS)
def test_a_finer_grid_does_not_change_a_verdict(drawn):
    coarse, fine = random_well(drawn), random_well(drawn, depth_step=7)
    assert safety_factors(coarse) == pytest.approx(safety_factors(fine), rel=1e-3)
    assert coarse["passes"] == fine["passes"]


@given(WELLS)
def test_no_safety_factor_is_negative_or_infinite(drawn):
    for case in random_well(drawn)["strings"][0]["load_cases"]:
        for mode in ("collapse", "burst", "axial", "triaxial"):
            factors = [
                each for each in case["profile"][f"{mode}_safety_factor"] if each is not None
            ]
            assert all(0 <= each < math.inf for each in factors)
            assert (case["governing"][mode] is None) == (not factors)


def test_the_geothermal_papers_figures():
    found = profile(wellmargin.check_design(examples.load("geothermal-check")))
    outer, steel = math.pi / 4 * 0.244475**2, math.pi * 0.013843 * (0.244475 - 0.013843)
    assert found["effective_force"][0] == pytest.approx(
        314.2 - 206.8e6 * 12e-6 * steel * 150, rel=1e-4
    )
    for mode, strength in (("burst", 496.4), ("collapse", 372)):
        allowed = (
            steel
            / (3**0.5 * outer)
            * math.sqrt(strength**2 - (found["effective_force"][-1] / 1e3 / steel) ** 2)
        )
        assert found[f"allowable_{mode}"][-1] == pytest.approx(allowed, rel=3e-3)


def test_allowable_collapse_never_exceeds_the_api_rating():
    found = profile(check(casing({"type": "cementing"})))
    assert found["allowable_collapse"].max() == pytest.approx(4_750, abs=10)


def test_load_and_resistance_factors_give_a_utilisation():
    result = check(
        casing(TEST), request={"design_factors": {"burst": {"load": 1.2, "resistance": 0.8}}}
    )
    assert result["strings"][0]["governing"]["burst"]["utilisation"] == pytest.approx(
        5_000 * 1.2 / (BARLOW * 0.8)
    )
    assert not result["passes"]


def test_a_survival_load_is_checked_against_ultimate_strength_with_its_own_factors():
    case = TEST | {"surface_pressure": 7_000, "design_factors": {"burst": 1, "triaxial": 1}}
    assert not check(casing(case))["passes"]
    result = check(casing(case | {"survival": True}))
    assert result["passes"]
    assert profile(result)["burst_strength"][0] == pytest.approx(
        rating(pipe(), axial_force=0)["klever_stewart_rupture"]
    )


def test_a_connection_can_govern_in_tension_and_compression():
    sections = [
        {"bottom": 10_000, "pipe": pipe(connection={"tension": 800_000, "compression": 400_000})}
    ]
    for force, factor in ((200_000, 4), (-200_000, 2)):
        point = check(casing(TEST | {"axial": {"force": force}}, sections=sections))["strings"][0][
            "governing"
        ]["axial"]
        assert (point["safety_factor"], point["limited_by"]) == (
            pytest.approx(factor),
            "connection",
        )


def test_allowable_wear_is_where_barlow_meets_the_factored_load():
    result = check(
        casing(TEST),
        request={"allowable_wear": True, "design_factors": {"burst": 1.1, "triaxial": 0.1}},
    )
    assert result["strings"][0]["allowable_wear"]["wear"] == pytest.approx(
        np.full(52, 1 - 5_500 / BARLOW), abs=1e-4
    )
    failing = check(casing(TEST | {"surface_pressure": 7_000}), request={"allowable_wear": True})
    assert set(failing["strings"][0]["allowable_wear"]["wear"]) == {None}


def test_the_envelope_touches_the_closed_form_limits():
    envelope = check(casing(TEST))["strings"][0]["sections"][0]["envelope"]
    assert envelope["von_mises"]["axial_force"][0] == pytest.approx(80_000 * STEEL / 1.25)
    least = 0.875 * WALL
    widest = 80_000 / 1.25 * math.pi * least * (OD - least) / (3**0.5 * OUTER)
    assert max(envelope["von_mises"]["differential_pressure"]) == pytest.approx(widest, rel=2e-3)
    assert max(envelope["api"]["differential_pressure"]) == pytest.approx(BARLOW / 1.1)
    assert envelope["load_paths"][0]["differential_pressure"] == pytest.approx(np.full(52, 5_000))


def test_exhausted_strength_is_a_safety_factor_of_zero():
    case = {"type": "evacuation", "outside": column(1 / PPG), "axial": {"force": 90_000 * STEEL}}
    point = check(casing(case))["strings"][0]["governing"]["collapse"]
    assert (point["safety_factor"], point["utilisation"], point["passes"]) == (0, None, False)


def other(kind, bottom, size, **more):
    return {
        "name": "other",
        "type": kind,
        "sections": [{"bottom": bottom, "pipe": pipe(od=size[0], weight=size[1])}],
        **more,
    }


@pytest.mark.parametrize(
    ("strings", "pointer", "cause"),
    [
        (
            [casing(TEST, sections=[{"bottom": b, "pipe": pipe()} for b in (9_000, 8_500)])],
            "/0/sections/1/bottom",
            "overlaps",
        ),
        (
            [casing(TEST), other("casing", 3_000, (10.75, 65.7))],
            "/0/sections/0/pipe",
            "cannot pass",
        ),
        (
            [casing(TEST), other("casing", 12_000, (13.375, 68))],
            "/1/sections/0/pipe",
            "cannot pass",
        ),
        (
            [casing(TEST), other("liner", 12_000, (8.625, 32), top=9_900)],
            "/1/sections/0/pipe",
            "cannot pass",
        ),
        (
            [casing(TEST), other("liner", 12_000, (7, 29), top=10_500, hung_in="casing")],
            "/1/top",
            "inside",
        ),
        ([casing(TEST), other("liner", 12_000, (7, 29))], "/1/top", "hanger"),
        ([casing(TEST, hole_diameter=8.5)], "/0/hole_diameter", "cannot pass"),
        (
            [casing(TEST, installation={"mud": 9, "cement": 15, "top_of_cement": 11_000})],
            "/0/installation/top_of_cement",
            "shoe",
        ),
        ([casing(TEST), casing(TEST)], "/1/name", "twice"),
        ([casing()], "/0/load_cases", "no load case"),
    ],
)
def test_an_impossible_well_is_refused_with_its_cause(strings, pointer, cause):
    fault = refusal(check, *strings)
    assert fault["pointer"] == f"/well/strings{pointer}"
    assert cause in fault["detail"]


def test_a_tieback_may_be_as_wide_as_the_liner_below_it():
    tieback = other("tieback", 9_700, (7, 29)) | {"name": "tieback"}
    result = check(casing(TEST), other("liner", 12_000, (7, 29), top=9_700), tieback)
    assert [string["passes"] for string in result["strings"]] == [True, None, None]


def test_too_many_depths_are_refused_before_any_work():
    assert (
        "depth_step"
        in refusal(check, casing(TEST, TEST | {"name": "b"}), request={"depth_step": 0.04})[
            "detail"
        ]
    )


def test_pipe_so_thin_that_it_only_collapses_elastically_has_an_envelope():
    thin = [{"bottom": 10_000, "pipe": {"od": 20, "wall": 0.3, "grade": "Q125"}}]
    envelope = check(casing(TEST, sections=thin))["strings"][0]["sections"][0]["envelope"]
    ratio = 20 / 0.3
    assert min(envelope["api"]["differential_pressure"]) == pytest.approx(
        -46.95e6 / (ratio * (ratio - 1) ** 2) / 1.1
    )
