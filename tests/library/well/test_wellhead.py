"""A floating wellhead, in a hole at 60 degrees."""

import numpy as np
import pytest
from scipy import stats

import wellmargin
from tests.builders import (
    EXPANSION,
    MODULUS,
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
from tests.completions import areas, first_case, two_springs
from tests.slanted import CASING, INTERMEDIATE, LINER, SLANT, TUBING, string, warns

CONDUCTOR = string("conductor", "casing", 0, 3_000, (20, 133), 0, point_of_fixity=300)
# Outer, inner and steel areas, and the free length.
SPRINGS = {
    "conductor": (*areas(20, 0.635), 300),
    "intermediate": (*areas(13.375, 0.514), 8_000),
    "casing": (*areas(9.625, 0.472), 14_000),
    "tubing": (*areas(4.5, 0.271), 18_800),
}
# The rise of pressure inside and outside, and of temperature.
HOT = {"conductor": (200, 0, 15), "casing": (1_500, 700, 80), "tubing": (4_000, 1_500, 110)}


def heated(layout, inside, outside, heating, name="hot"):
    case = {"name": name, "type": "custom", "inside": column(12, surface_pressure=inside)}
    case |= {"temperature": {"surface": 60 + heating, "gradient": 0.015}}
    case |= {"outside": column(12, surface_pressure=outside)}
    installation = layout["installation"] | (
        {"cement": 12} if "cement" in layout["installation"] else {}
    )
    return layout | {
        "installation": installation,
        "load_cases": [case, {"name": "cold", "type": "custom"}],
    }


def floating(*strings):
    return check(*strings, trajectory=SLANT, wellhead="floating")


def whole(tubing=TUBING, casing=CASING):
    own = [heated(each, *HOT[each["name"]]) for each in (CONDUCTOR, casing, tubing)]
    return [*own, INTERMEDIATE]


def changes_at_top(result):
    tops = [[profile(result, k, case)["effective_force"][0] for case in (0, 1)] for k in range(3)]
    return -np.diff(tops).ravel()


def test_two_springs():
    for ours, exact in two_springs():
        assert ours == pytest.approx(exact)


def test_every_anchored_string_shares_the_heat_and_the_thrust():
    liner = heated(LINER, 0, 0, 50)
    result = floating(*whole(casing=CASING | {"landing_force": 50_000}), liner)
    locked, stiffness = {}, {}
    for name, (outer, inner, steel, length) in SPRINGS.items():
        inside, outside, heating = HOT.get(name, (0, 0, 0))
        locked[name] = (
            -0.4 * (inside * inner - outside * outer) - MODULUS * steel * EXPANSION * heating
        )
        stiffness[name] = MODULUS * steel / length
    growth = -sum(locked.values()) / sum(stiffness.values())
    assert [first_case(result, k)["wellhead_growth"] for k in (0, 1, 2, 4)] == pytest.approx(
        [growth] * 4
    )
    assert changes_at_top(result) == pytest.approx([locked[n] + stiffness[n] * growth for n in HOT])
    assert first_case(result, 0, 1)["wellhead_growth"] == pytest.approx(0, abs=1e-12)
    alone = check(liner, trajectory=SLANT)
    assert profile(result, 4)["axial_force"][-1] == profile(alone)["axial_force"][-1]
    assert first_case(alone)["wellhead_growth"] is None
    assert warns(result, "intermediate: it shares the wellhead's load under 'hot', 'cold', but")


@pytest.mark.parametrize(
    "changes",
    [
        {"seal_bore": 5, "seal_travel": "free"},
        {"seal_bore": 5, "seal_travel": {"down": 0}, "landing_force": -20_000},
        {"seal_bore": 5},
        {"packer": None, "installation": {"mud": 10}},
    ],
)
def test_the_forces_balance_with_tubing_that_slides_buckles_or_hangs(changes):
    strings = whole(TUBING | changes)
    result = floating(*strings)
    growth = first_case(result)["wellhead_growth"]
    intermediate = MODULUS * SPRINGS["intermediate"][2] / 8_000 * growth
    assert abs(changes_at_top(result)[2]) > 1_000
    assert changes_at_top(result).sum() + intermediate == pytest.approx(0, abs=0.1)
    if changes.get("seal_travel") == "free":
        still = first_case(check(*strings, trajectory=SLANT), 2)["seal"]["movement"]
        assert first_case(result, 2)["seal"]["movement"] == pytest.approx(still - growth)


def test_a_string_cemented_to_its_top_takes_the_whole_load_and_is_judged_for_it():
    strings = whole()
    strings[0] |= {"point_of_fixity": None}
    result = floating(*strings)
    assert first_case(result)["wellhead_growth"] == pytest.approx(0, abs=1e-5)
    assert changes_at_top(result).sum() == pytest.approx(0, abs=1)
    assert warns(result, "give its point_of_fixity")


def test_a_string_on_the_hook_is_not_yet_in_the_wellhead():
    strings = whole()
    strings[2] |= {"load_cases": [{"name": "hot", "type": "overpull", "force": 9_000}]}
    result, without = floating(*strings), floating(*strings[:2], INTERMEDIATE)
    assert first_case(result, 2)["wellhead_growth"] is None
    assert first_case(result)["wellhead_growth"] == first_case(without)["wellhead_growth"]


def test_a_job_on_one_string_samples_the_load_of_another():
    conductor = heated(CONDUCTOR, 0, 0, 0)
    joined = pipe(od=20, weight=133, statistics="none", connection={"tension": 500_000})
    conductor["sections"] = [{"bottom": 3_000, "pipe": joined}]
    inner = heated(CASING, 0, 0, 0)
    inner["sections"] = [{"bottom": 20_000, "pipe": pipe(statistics="none")}]
    inner["load_cases"][0]["temperature"]["surface"] = normal(130, 15)
    (*_, steel, length), (*_, heated_steel, free) = SPRINGS["conductor"], SPRINGS["casing"]
    hanging = 1_500 * (133 - 12 * 12 / 231 * steel)
    share = steel / length / (steel / length + heated_steel / free)
    heating = (500_000 - hanging) / (share * MODULUS * heated_steel * EXPANSION)
    described = well(conductor, inner, trajectory=SLANT, wellhead="floating")
    result = wellmargin.run_job(on_well(described, "hot", "axial", string="conductor"))
    assert_estimates(result, stats.norm.sf((heating - 70) / 15))


def test_a_wellhead_that_nothing_holds_up_or_that_lacks_an_installation_is_refused():
    sliding = heated(TUBING | {"seal_bore": 5, "seal_travel": "free"}, 0, 0, 10)
    assert refusal(floating, sliding)["pointer"] == "/well/wellhead"
    bare = INTERMEDIATE | {"installation": None}
    assert refusal(floating, *whole()[:3], bare)["pointer"] == "/well/strings/3/installation"
    loose = INTERMEDIATE | {"installation": {"mud": 12}}
    assert warns(floating(*whole()[:3], loose), "intermediate: nothing anchors it")
