"""Drag, against closed forms and an ODE solver on a path that shares nothing with the product."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.builders import PPG, casing, check, column, normal, pipe, profile, refusal, survey, well
from tests.completions import areas, first_case, straight_hole, weightless_arc
from tests.slanted import warns
from tests.wells import Path
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import POUND_FORCE
from wellmargin.well import drag

# It builds, turns, holds nearly level and drops again, so the worst is not at the final depth.
WINDING = survey(
    (0, 0, 0), (1_500, 0, 0), (4_000, 70, 20), (6_000, 88, 75), (9_000, 88, 75), (12_000, 25, 60)
)
SECTIONS = [{"bottom": 5_000, "pipe": pipe(weight=53.5)}, {"bottom": 12_000, "pipe": pipe()}]
_MD = np.arange(0, 12_001, 5.0)
_PATH = Path(WINDING)
_TANGENT = _PATH.direction(_MD)
_BEND = np.diff(_TANGENT) / 5


def slid(case, **changes):
    changes = {"sections": SECTIONS, "hole_diameter": 12.25} | changes
    return check(casing(case, **changes), trajectory=WINDING)


def plain(friction, pull=0.0, shoe=12_000, inside=12):
    """Fe by depth in the hole, from the balance of vectors. Friction is negative going down."""

    def slope(md, force):
        row, heavy = min(int(md / 5), len(_MD) - 2), md + 12_000 - shoe < 5_000
        outer, inner, _ = areas(9.625, 0.545 if heavy else 0.472)
        weight = (53.5 if heavy else 47) + PPG * (inside * inner - 12 * outer)
        tangent = (_TANGENT[:, row] + _TANGENT[:, row + 1]) / 2
        across = weight * (np.array([0, 0, 1]) - tangent[2] * tangent) + force[0] * _BEND[:, row]
        return -weight * tangent[2] - friction * np.linalg.norm(across)

    solved = solve_ivp(slope, (shoe, 0), [pull], max_step=60, rtol=1e-4, atol=5, dense_output=True)
    return lambda md: solved.sol(md)[0]


def test_closed_forms():
    for ours, exact in (straight_hole(1), straight_hole(-1), weightless_arc()):
        assert ours == pytest.approx(exact, rel=1e-4)


def test_pulling_a_tapered_string_through_builds_turns_and_drops():
    result = slid({"type": "overpull", "force": 60_000, "friction_factor": 0.3})
    found, expected = profile(result), plain(0.3, 60_000)
    assert found["effective_force"] == pytest.approx(expected(found["md"]), rel=2e-3)
    assert first_case(result)["hook_load"] == pytest.approx(expected(0), rel=1e-3)
    assert not warns(result, "pushed in")


def test_running_meets_the_most_and_the_least_of_every_depth_on_the_way():
    result = slid({"type": "running", "speed": 0, "friction_factor": 0.3})
    found, final = profile(result), plain(-0.3)
    assert found["sliding_force"] == pytest.approx(final(found["md"]), abs=500)
    assert first_case(result)["hook_load"] == pytest.approx(final(0), abs=300)
    rises = np.arange(0, 12_000, 750)
    ways = [plain(-0.3, shoe=12_000 - rise) for rise in rises]
    met = [
        [way(md - rise) for way, rise in zip(ways, rises, strict=True) if rise <= md]
        for md in rises
    ]
    greatest = np.interp(rises, found["md"], found["effective_force"])
    assert greatest == pytest.approx([max(each) for each in met], abs=3_000)
    (path,) = result["strings"][0]["sections"][1]["envelope"]["load_paths"]
    deep = found["md"][-len(path["axial_force"]) // 2 :]
    ends = found["effective_force"] - found["axial_force"] + found["bending_stress"] * 13.572
    least = np.array(path["axial_force"])[: len(deep) - 1 : -1] + ends[-len(deep) :]
    expected = np.array([min(each) for each in met])
    assert np.interp(rises[7:], deep, least) == pytest.approx(expected[7:], abs=3_000)
    assert np.min(expected - final(rises)) < -20_000


def test_the_shock_adds_to_the_tension_and_not_to_the_hook_load():
    still, moving = (slid({"type": "running", "speed": v, "friction_factor": 0.3}) for v in (0, 2))
    shock = 2 * 12 * areas(9.625, 0.545)[2] * (30e6 * 0.2836 / 386.09) ** 0.5
    added = profile(moving)["axial_force"] - profile(still)["axial_force"]
    assert added == pytest.approx(shock, rel=1e-3)
    assert first_case(moving)["hook_load"] == first_case(still)["hook_load"]


def test_flotation_takes_the_weight_and_so_the_drag_off():
    case = {"type": "running", "speed": 0, "friction_factor": 0.3, "density": 3}
    found = first_case(slid(case | {"outside": column(12)}))["hook_load"]
    assert found == pytest.approx(plain(-0.3, inside=3)(0), abs=300)


def test_the_shock_does_not_hide_the_compression_of_a_string_that_is_pushed_in():
    weak = pipe(connection={"tension": 1e6, "compression": 250_000})
    case, whole = {"type": "running", "speed": 3}, [{"bottom": 12_000, "pipe": weak}]
    assert slid(case, sections=whole)["passes"]
    result = slid(case | {"friction_factor": 0.7}, sections=whole)
    assert not result["passes"]
    assert result["strings"][0]["governing"]["axial"]["limit"] == "compression"
    assert warns(result, "it cannot be run")
    unknown = slid(case | {"friction_factor": 0.7}, sections=whole, hole_diameter=None)
    assert warns(unknown, "have to be pushed in")
    assert warns(unknown, "give hole_diameter")


def in_a_level_well(length):
    """5½ in pipe in 8½ in hole: the check's case, and the hook load by Mitchell's equation."""
    path = survey((0, 0, 0), (9_000, 0, 0), (9_900, 90, 0), (30_000, 90, 0))
    sections = [{"bottom": length, "pipe": pipe(od=5.5, weight=23)}]
    case = {"type": "running", "speed": 0, "friction_factor": 0.3}
    string = casing(case, sections=sections, hole_diameter=8.5, installation={"mud": 12})
    found = first_case(check(string, trajectory=path))
    heel = np.interp(8_500, found["profile"]["md"], found["profile"]["sliding_force"])
    outer, inner, _ = areas(5.5, 0.415)
    weight = 23 - PPG * 12 * (outer - inner)
    stiffness = 30e6 * np.pi / 64 * (5.5**4 - 4.67**4) / 144

    def slope(_, force):
        return -weight + 0.3 * (1.5 / 12) * min(force[0], 0) ** 2 / (4 * stiffness)

    hook = solve_ivp(slope, (8_500, 0), [heel], rtol=1e-8, max_step=50).y[0, -1]
    return found, hook, heel + 8_500 * weight


def test_a_helix_takes_weight_off_the_hook_until_the_string_locks_up():
    found, with_helix, without = in_a_level_well(20_000)
    assert with_helix < without - 20_000
    assert found["hook_load"] == pytest.approx(with_helix, abs=500)
    assert not found["locks_up"]
    locked = in_a_level_well(26_000)[0]
    assert (locked["locks_up"], locked["passes"], locked["hook_load"]) == (True, False, None)


def test_no_friction_is_no_drag():
    case = {"type": "overpull", "force": 60_000}
    bare, zero = slid(case), slid(case | {"friction_factor": 0})
    assert first_case(bare)["governing"] == first_case(zero)["governing"]
    assert first_case(bare)["hook_load"] == pytest.approx(plain(0, 60_000)(0), rel=1e-3)


def test_a_survey_too_dense_to_follow_station_by_station_gives_the_same():
    dense = [_PATH.station(md) for md in np.arange(0, 12_001, 10.0).tolist()]
    case = {"type": "overpull", "force": 60_000, "friction_factor": 0.3}
    result = check(casing(case, sections=SECTIONS), trajectory=dense)
    assert first_case(result)["hook_load"] == pytest.approx(plain(0.3, 60_000)(0), rel=1e-3)


def test_a_liner_has_only_its_own_drag():
    case = {"type": "running", "speed": 0, "friction_factor": 0.3}
    result = slid(case, type="liner", top=7_100, sections=SECTIONS[1:])
    assert first_case(result)["hook_load"] == pytest.approx(plain(-0.3)(7_100), abs=300)


def test_friction_with_a_given_force_is_refused():
    case = {"type": "overpull", "force": 1, "friction_factor": 0.3, "axial": {"force": 5}}
    assert refusal(slid, case)["pointer"].endswith("/friction_factor")


def test_each_sample_has_its_own_drag_whichever_others_are_like_it(monkeypatch):
    monkeypatch.setattr(drag, "_NUMBERS_AT_ONCE", 400)
    frictions = [0.4, 0.1, 0.4, 0.25, 0.1, 0.05, 0.3]
    case = {"type": "overpull", "force": 60_000, "friction_factor": {"ref": "friction"}}
    string = casing(case, sections=SECTIONS, hole_diameter=12.25)
    body = {"units": "field", "design_factors": {}, "variables": {"friction": normal(0.3, 0.05)}}
    parsed = CheckRequest.parse(body | {"well": well(string, trajectory=WINDING)}).well
    (string,) = parsed.strings
    pulled = parsed.loaded(string, string.load_cases[0], Draw({"friction": np.array(frictions)}))
    assert pulled.hanging.hook_load.ravel() / POUND_FORCE == pytest.approx(
        [plain(each, 60_000)(0) for each in frictions], rel=1e-3
    )
