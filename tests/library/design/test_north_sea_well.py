"""The governing case of each string of well 25/1-10, by hand, in MPa and metres."""

import pytest

import wellmargin
from service import examples
from tests.builders import api_collapse
from tests.wells import Path

REQUEST = examples.load("north-sea-well-check")
TVD = Path(REQUEST["well"]["trajectory"]).tvd
KSI, MUDLINE = 6.894757, 126


def head(density, drop):
    return 9.80665e-6 * density * drop


def derated(ksi, md):
    fahrenheit = 32 + 1.8 * (6 + 0.03104 * (TVD(md) - MUDLINE))
    return ksi * (1 - 3e-4 * max(fahrenheit - 70, 0))


@pytest.fixture(scope="module")
def governing():
    found = {}
    for string in wellmargin.check_design(REQUEST)["strings"]:
        points = [(p["utilisation"], mode, p) for mode, p in string["governing"].items() if p]
        _, mode, point = max(points)
        found[string["name"]] = mode, point["load_case"], point["md"], point["safety_factor"]
    return found


def test_the_survey_reaches_the_recorded_depths():
    assert (TVD(4_720), TVD(4_739)) == pytest.approx((4_713.6, 4_732.6), abs=0.3)


def test_the_conductor_under_wet_cement(governing):
    load = head(1_560 - 1_030, 188 - MUDLINE)
    assert governing["conductor"] == (
        "collapse",
        "cementing",
        pytest.approx(188, abs=0.01),
        pytest.approx(api_collapse(55_000, 30) * KSI / 1e3 / load, rel=1e-4),
    )


def test_the_surface_casings_threads_in_its_test(governing):
    load = 10 + head(1_120 - 1_000, TVD(910))
    leak = 30e3 * KSI * (1.875 * 0.2 / 12) * (21**2 - 19.938**2) / (2 * 19.938 * 21**2)
    assert governing["surface"] == (
        "burst",
        "pressure test",
        pytest.approx(910, abs=0.01),
        pytest.approx(leak / load, rel=1e-4),
    )


def hanging_force(od, wall, weight, shoe, md, inside, outside):
    """In MN at a depth, with these pressures at the shoe."""
    outer, inner = (0.7853982 * (0.0254 * each) ** 2 for each in (od, od - 2 * wall))
    force = head(weight * 1.488164, TVD(shoe) - TVD(md)) + inside * inner - outside * outer
    return force, outer, inner


def mean_over(function, top, bottom):
    return sum(function(top + (bottom - top) * (k + 0.5) / 4_000) for k in range(4_000)) / 4_000


def test_the_intermediate_casing_in_lost_returns(governing):
    level = TVD(4_058) * (1 - 1_100 / 1_680)
    md = level + (1_400 - TVD(1_400))
    wet = head(1_120, TVD(2_200)) + head(1_900, TVD(2_825) - TVD(2_200))
    force, outer, inner = hanging_force(13.375, 0.514, 72, 2_825, md, head(1_120, TVD(2_825)), wet)
    fall = mean_over(
        lambda z: head(1_680, max(TVD(z) - level, 0)) - head(1_120, TVD(z)), MUDLINE, 2_200
    )
    stress, steel = (force + 0.6 * fall * inner) / (outer - inner) / KSI, derated(110, md)
    left = (steel**2 - 0.75 * stress**2) ** 0.5 - stress / 2
    strength = api_collapse(1e3 * left, 13.375 / 0.514) * KSI / 1e3
    assert governing["intermediate"] == (
        "collapse",
        "lost returns",
        pytest.approx(md, abs=0.01),
        pytest.approx(strength / head(1_120, level), rel=1e-4),
    )


def test_the_production_casing_in_a_kick(governing):
    # The liner's shoe would hold 2.25 sg, so the whole reservoir pressure comes up.
    def gas(md):
        return head(1_950, TVD(4_739)) - head(320, TVD(4_739) - TVD(md))

    assert gas(4_451) < head(2_250, TVD(4_451))
    wet = head(1_680, TVD(3_200)) + head(1_950, TVD(4_043) - TVD(3_200))
    force, outer, inner = hanging_force(
        9.625, 0.545, 53.5, 4_043, MUDLINE, head(1_680, TVD(4_043)), wet
    )
    force += 0.6 * inner * mean_over(lambda z: gas(z) - head(1_680, TVD(z)), MUDLINE, 3_200)
    inside, outside = gas(MUDLINE), head(1_680, MUDLINE)
    b, a = 9.625 / 2, 9.625 / 2 - 0.875 * 0.545
    hoop = (inside * (a * a + b * b) - 2 * outside * b * b) / (b * b - a * a)
    # The survey builds 0.2 degrees in its first 900 m.
    axial = force / (outer - inner) - 30e3 * KSI * 0.0254 * b * 0.0034907 / 900
    stresses = hoop, -inside, axial
    mises = (sum((stresses[k] - stresses[k - 1]) ** 2 for k in range(3)) / 2) ** 0.5
    assert governing["production"] == (
        "triaxial",
        "kick",
        pytest.approx(MUDLINE, abs=0.01),
        pytest.approx(125 * KSI / mises, rel=1e-4),
    )


def test_the_liner_in_the_well_test(governing):
    # It is in compression at its shoe, which earns no credit.
    pore = (
        head(1_880, 4_446) + (TVD(4_451) - 4_446) * (head(1_950, 4_733) - head(1_880, 4_446)) / 287
    )
    inside = head(500, TVD(4_451) - MUDLINE)
    wet = head(1_950, TVD(3_900)) + head(2_050, TVD(4_451) - TVD(3_900))
    mud = head(1_950, TVD(4_451))
    force, outer, inner = hanging_force(7, 0.498, 35, 4_451, 4_451, mud, wet)
    force += 0.6 * ((inside - mud) * inner - (pore - wet) * outer)
    assert force / (outer - inner) + inside < 0
    mode, case, md, factor = governing["liner"]
    assert (case, md) == ("well test", 4_451)
    b, a = 3.5, 3.5 - 0.875 * 0.498
    hoop = (inside * (a * a + b * b) - 2 * pore * b * b) / (b * b - a * a)
    # The hole drops from 8.2 to 4.9 degrees and turns by 10 within 190 m: a bend of 3.48 degrees.
    axial = force / (outer - inner) + 30e3 * KSI * 0.0254 * b * 0.060777 / 190
    stresses = hoop, -inside, axial
    mises = (sum((stresses[k] - stresses[k - 1]) ** 2 for k in range(3)) / 2) ** 0.5
    assert (mode, factor) == (
        "triaxial",
        pytest.approx(derated(125, 4_451) * KSI / mises, rel=1e-4),
    )
