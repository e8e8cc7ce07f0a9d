import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wellmargin
from tests.builders import casing, survey, well
from tests.library.lifetime.test_lifetime import BURST, DRILLING, SPARE, life
from wellmargin.lifetime.damage import Ageing, Course, Pace, Stage

PATH = survey((0, 0, 0), (2_000, 0, 0), (2_500, 40, 0), (12_000, 40, 0))
PACES = st.floats(1e-6, 0.05).map(Pace) | st.floats(1e-6, 1e-4).map(lambda loss: Pace(loss=loss))


@given(st.lists(st.tuples(st.integers(1, 9), st.lists(PACES, max_size=3)), min_size=1, max_size=3))
def test_the_closed_form_is_the_month_by_month_loop(phases):
    stages, walls = [], [0.012]
    for months, paces in phases:
        stages.append(Stage(len(walls) - 1, months, [Course(each, None) for each in paces]))
        for _ in range(months):
            walls.append(walls[-1])
            for pace in paces:
                walls[-1] = walls[-1] * np.exp(-pace.thinning) - pace.loss
    damage = Ageing(stages, 0.2, np.arange(1), False).by(np.arange(len(walls)))
    assert 0.012 * damage.factor - damage.loss + np.zeros(len(walls)) == pytest.approx(
        walls, rel=1e-9
    )


def runs(count, **changes):
    ends = np.linspace(10_000, 12_000, count + 1).tolist()
    common = DRILLING | {"wear_factor": 1e-9} | changes
    return [common | {"from_depth": ends[k], "to_depth": ends[k + 1]} for k in range(count)]


def groove(drilling):
    request = {"units": "field", "well": well(casing(), trajectory=PATH), "string": "casing"}
    return wellmargin.predict_wear(request | {"drilling": drilling})["greatest"]["groove_depth"]


def test_one_hole_wears_as_deep_in_ten_runs_as_in_one():
    assert groove(runs(10)) == pytest.approx(groove(runs(1)), rel=1e-6)


def test_a_smaller_tool_joint_deepens_the_groove_but_only_by_its_own_work():
    big, small = runs(1), runs(1, tool_joint_diameter=4.75)
    assert groove(big + big) < groove(big + small) < groove(big) + groove(small)
    assert groove(big + runs(1, tool_joint_diameter=4.75, wear_factor=1e-16)) == pytest.approx(
        groove(big), rel=1e-3
    )


@pytest.mark.parametrize(("share", "pf"), [(0.97, 0), (1.03, 1)])
def test_in_a_life_the_runs_of_several_phases_wear_one_groove(share, pf):
    factor = 1e-9
    for _ in range(4):
        factor *= (share * SPARE / groove(runs(1, wear_factor=factor))) ** 1.5
    phases = [
        {
            "months": 1,
            "degradation": [each | {"type": "drilling_wear"}],
            "checks": [BURST | {"depth": None}],
        }
        for each in runs(4, wear_factor=factor)
    ]
    request = life(*phases)
    request["well"]["trajectory"] = PATH
    assert wellmargin.run_job(request)["pf"] == pf
