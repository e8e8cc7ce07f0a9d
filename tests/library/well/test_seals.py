"""Seals that slide, against Lubinski's example and a plain sum along a slanted, tapered string."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import wellmargin
from tests.builders import (
    EXPANSION,
    MODULUS,
    PPG,
    assert_estimates,
    column,
    normal,
    on_well,
    pipe,
    profile,
    refusal,
    well,
)
from tests.completions import areas, first_case, squeeze
from tests.slanted import CASING, SLANT, loaded, string, warns

PACKER, CROSSOVER, BORE = 12_000, 7_000, math.pi / 4 * 4.2**2
SECTIONS = [
    {"bottom": CROSSOVER, "pipe": pipe(od=4.5, weight=12.6)},
    {"bottom": PACKER, "pipe": pipe(od=3.5, weight=9.2)},
]
TUBING = string("tubing", "tubing", 0, PACKER, (4.5, 12.6), packer=PACKER, seal_bore=4.2)
TUBING |= {"sections": SECTIONS, "installation": {"mud": 10, "displacement": 9}}
PARTS = ("piston", "ballooning", "thermal", "buckling")


def treatment(heating):
    case = {"type": "custom", "temperature": {"surface": 60 + heating, "gradient": 0.015}}
    inside, outside = column(11, surface_pressure=3_000), column(10.5, surface_pressure=600)
    return case | {"inside": inside, "outside": outside}


def worked(heating, **changes):
    result = loaded([CASING, TUBING | changes], "tubing", treatment(heating))
    return first_case(result)["seal"], profile(result)


class Plain:
    """Foot by foot, from the effective force at the seals. Lengths are in feet."""

    md = np.arange(PACKER) + 0.5
    od, wall, weight = (
        np.where(np.arange(PACKER) < CROSSOVER, *pair)
        for pair in ((4.5, 3.5), (0.271, 0.254), (12.6, 9.2))
    )
    outer, inner, steel = areas(od, wall)

    def __init__(self, inside, outside, heating=0):
        """Each fluid is a density and a surface pressure."""
        self.pi, self.po = (p + PPG * rho * self.md / 2 for rho, p in (inside, outside))
        buoyed = (self.weight + PPG * (inside[0] * self.inner - outside[0] * self.outer)) / 2
        self.hanging, self.heating = np.cumsum(buoyed[::-1])[::-1] - buoyed / 2, heating
        self.floating = -BORE * (
            inside[1] - outside[1] + PPG * (inside[0] - outside[0]) * PACKER / 2
        )

    def parts(self, at_seals):
        effective, ends = self.hanging + at_seals, self.pi * self.inner - self.po * self.outer
        moment = math.pi / 64 * (self.od**4 - (self.od - 2 * self.wall) ** 4)
        helix = ((8.681 - self.od) / 2) ** 2 * np.minimum(effective, 0) / (4 * MODULUS * moment)
        strains = (effective + ends, -0.6 * ends) / (MODULUS * self.steel)
        return np.array([*strains.sum(axis=1), EXPANSION * self.heating * PACKER, helix.sum()])

    def holding(self, length):
        return optimize.brentq(lambda force: self.parts(force).sum() - length, -1e6, 1e6)


INSTALLED = Plain((9, 0), (10, 0))


def treated(heating):
    return Plain((11, 3_000), (10.5, 600), heating)


def test_lubinskis_squeeze():
    seal = squeeze(seal_travel="free")
    inches = [12 * seal[key] for key in (*PARTS, "movement")]
    assert inches == pytest.approx([-67.8, -34.8, -16.6, -46.1, -165.2], abs=0.1)
    assert seal["packer_force"] == 0
    located = squeeze(seal_travel={"down": 0}, landing_force=-20_000)
    assert 12 * (located["movement"] - seal["movement"]) == pytest.approx(49.7, abs=0.1)
    assert [located[key] for key in PARTS] == [seal[key] for key in PARTS]
    assert squeeze()["packer_force"] == pytest.approx(54_640, rel=1e-3)


def test_free_seals_move_by_four_parts_and_take_only_the_piston_force():
    seal, found = worked(-30, seal_travel="free")
    now = treated(-30)
    parts = now.parts(now.floating) - INSTALLED.parts(INSTALLED.floating)
    assert np.all(np.abs(parts) > 0.3)
    assert [seal[key] for key in PARTS] == pytest.approx(parts, rel=1e-5)
    assert seal["movement"] == pytest.approx(parts.sum(), rel=1e-5)
    expected = np.interp(found["md"], now.md, now.hanging + now.floating)
    assert found["effective_force"] == pytest.approx(expected, abs=4)


@pytest.mark.parametrize(
    ("heating", "travel", "landing", "movement"),
    [
        (-30, {"up": 2, "down": 3}, 0, -2),
        (170, {"up": 2, "down": 3}, 0, 3),
        (90, {"down": 0}, -25_000, 0),
        (-30, {"up": 0}, 15_000, 0),
        (170, None, 0, 0),
        (-30, None, -25_000, 0),
    ],
)
def test_a_stop_or_an_anchor_takes_the_force_that_gives_the_movement(
    heating, travel, landing, movement
):
    held = {"landing_force": landing} | ({"seal_travel": travel} if travel else {})
    seal, found = worked(heating, **held)
    landed = INSTALLED.parts(landing + (INSTALLED.floating if travel else 0)).sum()
    force = treated(heating).holding(landed + movement)
    assert seal["movement"] == pytest.approx(movement)
    assert found["effective_force"][-1] == pytest.approx(force, rel=1e-5)
    assert seal["packer_force"] == pytest.approx(force - treated(heating).floating, rel=1e-5)


def test_a_stop_that_is_not_reached_changes_nothing():
    assert worked(-30, seal_travel={"up": 40})[0] == worked(-30, seal_travel="free")[0]


def test_a_load_case_that_is_free_lets_anchored_seals_slide():
    result = loaded([CASING, TUBING], "tubing", treatment(-30) | {"axial": "free"})
    assert first_case(result)["seal"] == worked(-30, seal_travel="free")[0]
    assert not warns(result, "closed end")


def test_nothing_moves_as_installed_and_a_tail_hangs_from_the_packer():
    tailed = TUBING | {"packer": 11_000, "seal_travel": "free"}
    result = loaded([CASING, tailed], "tubing", {"type": "custom"})
    assert list(first_case(result)["seal"].values()) == pytest.approx([0] * 6, abs=1e-9)
    found = profile(result)
    at_seals = found["effective_force"][found["md"] == 11_000][0]
    assert at_seals == pytest.approx(BORE * PPG * 5_500)


def test_a_string_on_the_hook_has_no_seals_yet():
    case = {"type": "overpull", "force": 5_000}
    result = loaded([CASING, TUBING | {"seal_travel": "free"}], "tubing", case)
    assert first_case(result)["seal"] is None
    assert profile(result)["effective_force"][-1] == pytest.approx(5_000)


def test_buckling_has_no_value_in_a_hole_of_unknown_size():
    result = loaded([TUBING | {"seal_travel": "free"}], "tubing", treatment(-30))
    seal = first_case(result)["seal"]
    assert seal["buckling"] is None
    assert seal["movement"] == pytest.approx(sum(seal[key] for key in PARTS[:3]))
    assert warns(result, "give hole_diameter")


def test_a_job_finds_the_stop_that_only_a_rare_temperature_reaches():
    """Short of the stop the force does not depend on the temperature, so no slope leads there."""
    case = treatment(0) | {"name": "cold"}
    case["temperature"]["surface"] = normal(60, 35)
    joined = pipe(od=4.5, weight=12.6, statistics="none", connection={"tension": 105_000})
    tubing = TUBING | {"seal_travel": {"up": 10.5}, "load_cases": [case]}
    tubing["sections"] = [SECTIONS[0] | {"pipe": joined}, SECTIONS[1]]
    tubing["sections"][1] = SECTIONS[1] | {"pipe": SECTIONS[1]["pipe"] | {"statistics": "none"}}
    now = treated(0)
    at_seals = 105_000 - now.hanging[0] - 3_000 * now.inner[0] + 600 * now.outer[0] - 3
    assert now.parts(now.floating).sum() - INSTALLED.parts(INSTALLED.floating).sum() > -8.5
    cooling = now.parts(at_seals).sum() - INSTALLED.parts(INSTALLED.floating).sum() + 10.5
    expected = stats.norm.sf(cooling / (EXPANSION * PACKER) / 35)
    assert 1e-9 < expected < 1e-4
    request = on_well(
        well(tubing, CASING, trajectory=SLANT), "cold", "axial", string="tubing", depth=0
    )
    assert_estimates(wellmargin.run_job(request), expected)


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"packer": None}, "seal_bore", "needs packer"),
        ({"packer": None, "seal_bore": None, "seal_travel": "free"}, "seal_travel", "needs packer"),
        ({"seal_bore": None, "seal_travel": "free"}, "seal_travel", "needs seal_bore"),
        ({"seal_bore": 8.7}, "seal_bore", "wider than the bore of 'casing'"),
        ({"seal_travel": "free", "landing_force": -1}, "landing_force", "seal_travel.down 0"),
        ({"seal_travel": {"up": 0.1, "down": 0}, "landing_force": 1}, "landing_force", ".up 0"),
        ({"seal_travel": {"up": 0}, "landing_force": -1}, "landing_force", ".down 0"),
        ({"point_of_fixity": 100}, "point_of_fixity", "not both"),
    ],
)
def test_seals_that_contradict_their_string_are_refused(changes, field, cause):
    fault = refusal(worked, 0, **changes)
    assert fault["pointer"] == f"/well/strings/0/{field}"
    assert cause in fault["detail"]
