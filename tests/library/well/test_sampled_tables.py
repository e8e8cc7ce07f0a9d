"""A table for many samples at once, in a hole at 60 degrees."""

import numpy as np
import pytest

from tests.builders import normal, profile, refusal, well
from tests.slanted import CASING, SLANT, WATER, head, loaded
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT, PSI


def outside(rows, draw):
    case = {"name": "case", "type": "evacuation", "outside": rows}
    body = {"units": "field", "design_factors": {}, "variables": {"end": normal(20_000, 1)}}
    described = well(CASING | {"load_cases": [case]}, trajectory=SLANT)
    parsed = CheckRequest.parse(body | {"well": described}).well
    state = parsed.state(parsed.strings[0], draw)
    return state, parsed.strings[0].load_cases[0].conditions(state).outside


def test_only_the_samples_whose_table_falls_short_are_rejected():
    rows = [{"depth": 0, "pressure": 100}, {"depth": {"ref": "end"}, "pressure": 5_100}]
    draw = Draw({"end": np.array([25_000, 15_000, 20_000]) * FOOT})
    state, table = outside(rows, draw)
    found = table.at(state.point_at(np.array([[0.0], [20_000 * FOOT]])))
    assert draw.invalid.tolist() == [False, True, False]
    assert found[:, 0] / PSI == pytest.approx([100, 4_100])
    draw.invalid = False
    table.at(state.point_at(np.array([24_000, 100, 21_000]) * FOOT))
    assert draw.invalid.tolist() == [False, False, True]


def test_rows_are_bends_and_the_first_two_may_be_a_step():
    rows = [
        {"depth": d, "pressure": p} for d, p in ((0, 5), (0, 50), (7_000, 900), (20_000, 1_000))
    ]
    _, table = outside(rows, Draw())
    assert np.array(table.bends) / FOOT == pytest.approx([0, 0, 7_000, 20_000])
    assert table.jumps == (0,)
    fault = refusal(outside, [rows[2], rows[0], rows[3]], Draw())
    assert fault["pointer"].endswith("/outside/1/depth")


def test_below_its_level_an_evacuation_has_the_mud_that_the_string_was_run_in():
    found = profile(
        loaded([CASING], "casing", {"type": "evacuation", "fluid_level": 4_000, "outside": WATER})
    )
    assert found["internal_pressure"][-1] == pytest.approx(head(12, 16_000))
