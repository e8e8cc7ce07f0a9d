import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import wellmargin
from tests.builders import (
    OD,
    STEEL,
    WALL,
    casing,
    check,
    column,
    pipe,
    profile,
    rating,
    refusal,
)
from wellmargin.pipe.catalogue import SIZES, plain_end_weight
from wellmargin.quantities.units import PSI
from wellmargin.strength.api_collapse import api_collapse
from wellmargin.strength.triaxial import von_mises

# API's published collapse and burst in psi and body yield in klbf, with the regime of each.
PUBLISHED = [
    (5, 24.1, "L80", 14_400, 14_000, 566, "yield"),
    (7, 32, "L80", 8_610, 9_060, 745, "plastic"),
    (7, 29, "P110", 8_530, 11_220, 929, "plastic"),
    (9.625, 43.5, "P110", 4_420, 8_700, 1_381, "transition"),
    (13.375, 61, "K55", 1_540, 3_090, 962, "transition"),
    (20, 94, "K55", 520, 2_110, 1_480, "elastic"),
]
# API's published joint strengths in klbf.
JOINTS = [
    (4.5, 9.5, "J55", "STC", 101),
    (7, 17, "H40", "STC", 122),
    (7, 32, "L80", "LTC", 661),
    (7, 38, "L80", "BTC", 833),
    (9.625, 47, "P110", "LTC", 1_213),
    (9.625, 47, "N80", "BTC", 1_161),
    (13.375, 68, "K55", "STC", 718),
    (20, 94, "K55", "BTC", 1_479),
]


@pytest.mark.parametrize(
    ("od", "weight", "grade", "collapse", "burst", "body", "regime"), PUBLISHED
)
def test_published_ratings(od, weight, grade, collapse, burst, body, regime):
    found = rating({"od": od, "weight": weight, "grade": grade})
    assert (found["collapse"], found["burst"]) == pytest.approx((collapse, burst), abs=10)
    assert found["body_yield"] / 1000 == pytest.approx(body, abs=1)
    assert found["collapse_regime"] == regime


@pytest.mark.parametrize(("od", "weight", "grade", "connection", "strength"), JOINTS)
def test_published_joint_strengths(od, weight, grade, connection, strength):
    found = rating({"od": od, "weight": weight, "grade": grade, "connection": connection})
    assert found["joint_strength"] / 1000 == pytest.approx(strength, rel=0.01)
    assert found["axial"] == min(found["joint_strength"], found["body_yield"])


def test_published_drifts():
    drifts = [
        rating({"od": od, "weight": w, "grade": "L80"})["drift"]
        for od, w in ((2.875, 6.5), (7, 29), (9.625, 47), (20, 94))
    ]
    assert drifts == pytest.approx([2.347, 6.059, 8.525, 18.936], abs=1e-3)


def test_every_catalogue_weight_is_near_that_of_its_wall():
    ratios = [size.weight / plain_end_weight(size.od, size.wall) for size in SIZES]
    assert min(ratios) > 0.97
    assert max(ratios) < 1.07


def test_derated_collapse_under_tension_is_bjorndals_figure():
    """Table 12 of Bjørndal 2018: P110 at the hanger, 194 degF and 14,290 psi of axial stress."""
    found = rating(
        {"od": 7, "weight": 32, "grade": "P110"}, temperature=194, axial_force=14_289.6 * 9.317
    )
    assert found["yield_strength"] == pytest.approx(105_908)
    assert found["collapse"] == pytest.approx(9_964, abs=2)


def test_the_older_treatment_of_internal_pressure():
    """It allows pc + (1 - 2t/D)·pi outside, and a rating is outside less inside."""
    found = rating(pipe(), internal_pressure=3_000, api_internal_pressure="additive")
    assert found["collapse"] + 3_000 == pytest.approx(4_754 + (1 - 2 * WALL / OD) * 3_000, abs=2)


def test_collapse_runs_out_with_the_yield_and_says_so():
    result = wellmargin.rate_pipes(
        {"units": "field", "pipes": [pipe()], "axial_force": 81_000 * STEEL}
    )
    assert result["ratings"][0]["collapse"] == 0
    assert any("24,000" in text for text in result["warnings"])


@given(st.floats(5, 60), st.floats(0.01, 5), st.floats(5e3, 2e5), st.floats(1, 5e4))
def test_collapse_rises_with_wall_and_yield(ratio, thinner, strength, stronger):
    here = api_collapse(np.float64(ratio), np.float64(strength * PSI))
    assert api_collapse(np.float64(ratio + thinner), np.float64(strength * PSI)) < here
    assert api_collapse(np.float64(ratio), np.float64((strength + stronger) * PSI)) >= here * (
        1 - 1e-12
    )


@given(st.lists(st.tuples(st.floats(5, 60), st.floats(0, 2e5)), min_size=2, max_size=8))
def test_collapse_of_an_array_is_that_of_each_element(pairs):
    ratios, strengths = np.array(pairs).T
    singly = [
        api_collapse(ratio, strength * PSI)
        for ratio, strength in zip(ratios, strengths, strict=True)
    ]
    assert api_collapse(ratios, strengths * PSI) == pytest.approx(singly, rel=1e-12)


def test_a_derating_table_interpolates_and_refuses_its_hot_end():
    table = pipe(derating={"temperature": [100, 300], "factor": [1, 0.9]})
    assert rating(table, temperature=200)["yield_strength"] == pytest.approx(76_000)
    assert rating(table, temperature=40)["yield_strength"] == 80_000
    assert refusal(rating, table, temperature=301)["pointer"] == "/pipes/0/derating/temperature"
    own = rating(table | {"tensile_derating": "none"}, temperature=200)
    assert own["tensile_strength"] == 95_000


def test_ultimate_strengths_by_hand():
    ratio, found = OD / WALL, rating(pipe(ovality=0.3, eccentricity=5, residual_stress=-0.2))
    elastic = 2 * 30e6 / 0.91 / (ratio * (ratio - 1) ** 2)

    def interaction(pe, py, decrement):
        return brentq(lambda p: (pe - p) * (py - p) - decrement * p * p, 0, min(pe, py))

    thickness = WALL / (OD - WALL)
    through_wall = 4 * thickness * 80_000 / math.sqrt(3 + (1 + thickness) ** 4)
    decrement = 0.127 * 0.3 + 0.0039 * 5 + 0.44 * 0.2
    assert found["klever_tamano_collapse"] == pytest.approx(
        interaction(1.089 * elastic, 0.9911 * through_wall, decrement)
    )
    assert found["klever_tamano_design_collapse"] == pytest.approx(
        interaction(0.825 * elastic, 0.855 * through_wall, 0.22)
    )
    py = 2 * 80_000 * (ratio - 1) / ratio**2 * (1 + 1.47 / (ratio - 1))
    decrement = 0.0808 * 0.3 + 0.00114 * 5 + 0.1412 * 0.2
    tamano = brentq(
        lambda p: (elastic - p) * (py - p) - decrement * elastic * py, 0, min(elastic, py)
    )
    assert found["tamano_collapse"] == pytest.approx(tamano)
    n, sound = 0.1693 - 8.12e-7 * 80_000, (0.875 - 0.05) * WALL
    capped = 2 * (0.5 ** (n + 1) + 3 ** (-(n + 1) / 2)) * 95_000 * sound / (OD - sound)
    assert found["klever_stewart_rupture"] == pytest.approx(capped)


@pytest.mark.parametrize("force", [-600e3, -100e3, 0, 400e3, 900e3, 1_250e3])
@pytest.mark.parametrize("outside", [0, 2_500])
def test_rupture_under_force_solves_the_implicit_equation(force, outside):
    n, sound = 0.1693 - 8.12e-7 * 80_000, (0.875 - 0.05) * WALL
    tresca = 0.5**n * 2 * 95_000 * sound / (OD - sound)

    reference = (2 / math.sqrt(3)) ** (1 + n) * tresca
    bore = math.pi / 4 * (OD - 2 * sound) ** 2 * WALL * (OD - WALL) / (sound * (OD - sound))

    def solved(limit):
        def excess(pressure):
            share = (force + outside * STEEL - pressure * bore) / (95_000 * STEEL)
            return reference * math.sqrt(max(limit(share), 0)) - pressure

        return brentq(excess, 1, 5e4)

    mises = solved(lambda share: 1 - (4 ** (1 - n) - 1) / 3 ** (1 - n) * share**2)
    necking = solved(lambda share: (1 - share**2) / (4 ** (1 - n) - 3 ** (1 - n)))
    case = {"type": "custom", "survival": True, "axial": {"force": force}}
    case |= {
        "outside": column(0, surface_pressure=outside),
        "inside": column(0, surface_pressure=9e3),
    }
    assert profile(check(casing(case)))["burst_strength"] == pytest.approx(
        min(mises, (mises + tresca) / 2, necking)
    )


@given(st.floats(0, 1e8), st.floats(0, 1e8), st.floats(-5e8, 5e8), st.floats(0, 1e8))
def test_von_mises_is_the_worst_of_lames_stresses_on_both_surfaces(inside, outside, axial, bending):
    a, b, worst = 0.11, 0.12, 0
    for radius in (a, b):
        uniform = (inside * a * a - outside * b * b) / (b * b - a * a)
        shear = (inside - outside) * (a * b / radius) ** 2 / (b * b - a * a)
        for along in (axial + bending, axial - bending):
            stresses = np.array([uniform - shear, uniform + shear, along])
            worst = max(worst, math.sqrt(np.sum((stresses - np.roll(stresses, 1)) ** 2) / 2))
    assert von_mises(2 * b, b - a, axial, bending, inside, outside) == pytest.approx(
        worst, rel=1e-9, abs=1e-3
    )


def test_wear_thins_the_wall():
    assert rating(pipe(), wear=0.2)["burst"] == pytest.approx(2 * 0.875 * 80_000 * 0.8 * WALL / OD)


def test_the_weaker_of_body_and_connection_governs():
    found = rating(pipe(connection={"tension": 700_000, "burst": 5_000, "collapse": 9_000}))
    assert (found["axial"], found["burst"]) == (700_000, 5_000)
    assert found["collapse"] == pytest.approx(4_750, abs=10)


def test_pipe_without_a_tensile_strength_has_no_rupture_rating():
    assert (
        rating({"od": 7, "wall": 0.4, "yield_strength": "140 ksi"})["klever_stewart_rupture"]
        is None
    )


def test_a_weight_that_the_catalogue_lacks_gives_a_thin_wall_and_says_so():
    result = wellmargin.rate_pipes({"units": "field", "pipes": [pipe(weight=46)]})
    # Plain end of 46 lb/ft would have a wall of 0.470 in.
    assert 0.44 < result["ratings"][0]["wall"] < 0.45
    assert [(d["code"], d["severity"]) for d in result["diagnostics"]] == [
        ("wall_derived", "critical")
    ]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"weight": 470}, "weight"),
        ({"od": 9.1, "weight": 4.7}, "od"),
        ({"wall": 5}, "wall"),
        ({"grade": "L8O"}, "grade"),
        ({"grade": None}, "grade"),
        ({"yield_strength": 110_000}, "tensile_strength"),
        ({"yield_strength": 80}, "yield_strength"),
        ({"od": 13.375, "weight": 68, "connection": "LTC"}, "connection"),
        ({"statistics": "iso"}, "statistics"),
    ],
)
def test_a_pipe_that_cannot_be_is_refused_at_its_field(changes, field):
    assert refusal(rating, pipe(**changes))["pointer"] == f"/pipes/0/{field}"
