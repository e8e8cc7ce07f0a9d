import numpy as np
import pytest

from tests.builders import column, pipe, refusal, survey, well
from tests.slanted import CASING, INTERMEDIATE, SLANT, string
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Measure, Quantity
from wellmargin.quantities.units import FOOT, Units
from wellmargin.well.grid import depth_grid, joint_tops, within_string

SECTIONS = [{"bottom": 5_050, "pipe": pipe(weight=53.5)}, {"bottom": 20_000, "pipe": pipe()}]
TAPERED = CASING | {"top": 1_000, "sections": SECTIONS}


def state_of(*strings, trajectory=SLANT):
    described = well(*strings, trajectory=trajectory, datum_elevation=777)
    parsed = CheckRequest.parse({"units": "field", "design_factors": {}, "well": described}).well
    return parsed.state(parsed.strings[0], Draw())


def rows(grid):
    return list(zip((grid.md / FOOT).round(3).tolist(), grid.side.tolist(), strict=True))


def test_each_jump_appears_twice_and_each_bend_once():
    salt = {"name": "salt", "type": "overburden", "top": 6_001, "bottom": 7_001}
    salt |= {"overburden_gradient": 20, "fluid_level": 3_001, "outside": column(9, top=2_501)}
    salt["temperature"] = [{"depth": {"tvd": tvd}, "temperature": 99} for tvd in (0, 4_444, 12_000)]
    fluids = {"displacement": [{"bottom": md, "density": 9} for md in (9_001, 9_002)]}
    fluids["cement"] = [{"bottom": md, "density": 16} for md in (17_001, 17_002)]
    own = TAPERED | {"load_cases": [salt], "installation": CASING["installation"] | fluids}
    state = state_of(own, INTERMEDIATE, trajectory=survey(*((md, 60, 0) for md in (0, 4_321, 3e4))))
    conditions = [state.string.load_cases[0].conditions(state)]
    more, between = [13_001 * FOOT, 5_050 * FOOT, 25_000 * FOOT], [15_001 * FOOT, 6_001 * FOOT]
    grid = depth_grid(state, conditions, 10_000 * FOOT, more, between)
    twice = 5_050, 6_001, 7_001, 12_000, 13_001, 14_000
    once = 1_554, 2_501, 3_001, 4_321, 8_888, 9_001, 11_000, 15_001, 17_001
    assert rows(grid) == sorted(
        [(1_000, 1), (20_000, -1), *((md, s) for md in twice for s in (-1, 1))]
        + [(md, 0) for md in once]
    )
    assert grid.tvd == pytest.approx(grid.md / 2)
    assert grid.section.tolist() == [int(row > (5_050, -1)) for row in rows(grid)]
    assert np.all(np.diff(grid.point.md.ravel()) > 0)
    assert grid.point.md.ravel() == pytest.approx(grid.md, abs=1e-6)


@pytest.mark.parametrize(("step", "count"), [(None, 50), (500, 40), (19_999, 2)])
def test_the_rest_is_filled_in_evenly(step, count):
    bare = string("casing", "casing", 1_554, 21_554, (9.625, 47), installation=None)
    grid = depth_grid(state_of(bare), [], step and step * FOOT)
    expected = [*(1_554 + np.arange(count) * (step or 400)), 21_554]
    assert grid.md / FOOT == pytest.approx(expected)


def test_depths_that_all_but_coincide_are_one():
    state = state_of(CASING)
    near = [1_000.0, 1_000.00005, 1_000.001, 0.00005, 14_000 * FOOT - 5e-5, 14_000 * FOOT + 5e-5]
    added = set(depth_grid(state, [], between=near).md) - set(depth_grid(state, []).md)
    assert added == {1_000.0, 1_000.001}


def test_the_bore_outside_matters_only_above_the_cement():
    outer = string("outer", "casing", 0, 15_000, (13.375, 72))
    assert (15_000, 1) not in rows(depth_grid(state_of(CASING, outer), []))


def test_each_section_is_a_whole_number_of_joints():
    short = [{"bottom": 1_010, "pipe": pipe()}, {"bottom": 1_140, "pipe": pipe()}]
    tops = joint_tops(state_of(TAPERED | {"sections": short, "installation": None}))
    assert tops / FOOT == pytest.approx([1_000, 1_010, 1_010 + 130 / 3, 1_010 + 260 / 3])
    assert len(joint_tops(state_of(CASING | {"joint_length": 20_000 / 3_000}))) == 3_000
    assert refusal(joint_tops, state_of(CASING | {"joint_length": 6.66})) == {
        "pointer": "/well/strings/0/joint_length",
        "detail": "a string may have 3000 joints",
    }


def test_a_depth_must_be_on_the_string():
    state = state_of(TAPERED)

    def within(feet):
        depth = Quantity.of(Measure("depth"), feet * FOOT, "/depth")
        return within_string(state, depth, Units("field")) / FOOT

    assert [*map(within, (999.99, 4_000, 20_000.01))] == pytest.approx([1e3, 4e3, 2e4], abs=1e-9)
    for feet in (999.9, 20_000.1):
        assert refusal(within, feet) == {
            "pointer": "/depth",
            "detail": "the string runs from 1000 ft to 20000 ft",
        }


def test_a_step_fills_the_string_evenly_from_its_top():
    grid = depth_grid(state_of(TAPERED), [], 3_000 * FOOT)
    assert {1_000 + 3_000 * k for k in range(7)} <= {md for md, _ in rows(grid)}
    assert len(grid.md) < 20


def test_joints_are_forty_feet_unless_stated():
    assert len(joint_tops(state_of(CASING))) == 500


def test_a_sampled_level_is_crossed_again_where_a_well_climbs():
    state = state_of(CASING, trajectory=survey((0, 0, 0), (20_000, 120, 0)))
    radius, levels = 30_000 * FOOT / np.pi, np.array([2_699.0, 2_700.0, 2_703.0])
    fixed, _, later, first = state.depths_at([1_000.0, levels])
    assert (fixed, *first) == pytest.approx(radius * np.arcsin(np.append(1_000, levels) / radius))
    assert later == pytest.approx(radius * (np.pi - np.arcsin(2_700 / radius)))


def test_cement_above_a_liners_top_anchors_it_at_that_top():
    state = state_of(string("liner", "liner", 9_000, 12_000, (7, 29), 8_000))
    assert state.anchor == pytest.approx(9_000 * FOOT)
