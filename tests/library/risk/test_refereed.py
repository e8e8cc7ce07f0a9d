"""A few of the wells of `make sweep`, beside a plain simulation of every joint."""

import numpy as np
import pytest

import wellmargin
from tests import uncertain_wells
from tests.referee import Referee


@pytest.mark.parametrize("index", [1, 2, 7, 9, 12, 14, 22])
def test_no_converged_answer_is_far_from_the_referees(index):
    found = uncertain_wells.compare(index, failures=100)
    assert all(each.status == "converged" for each in found if each.method == "auto")
    assert [each for each in found if each.is_wrong] == []


@pytest.mark.long
def test_a_selected_string_meets_its_target():
    target, count = uncertain_wells.selected(1, failures=60)
    assert count.pf * (1 - 2 * count.cov) < target


def test_a_string_sized_to_a_calibrated_factor_has_the_probability_asked_for():
    target, count = uncertain_wells.calibrated(2, failures=150)
    assert count.pf == pytest.approx(target, rel=3 * count.cov)


def test_a_joint_that_moves_across_a_survey_station_does_not_hide_the_worst():
    """In this well a section's end is uncertain, so its joints pass jumps of curvature."""
    well = uncertain_wells.drawn(28)
    job = {"kind": "reliability", "seed": 1, "limit_state": well.limit_states[0]}
    result = wellmargin.run_job(job | well.request())
    found = Referee(well.limit_states, **well.request()).count(np.random.default_rng(0), 40, 1e5)
    assert result["pf"] == pytest.approx(found.worst_depth.pf, rel=3 * found.worst_depth.cov)
