"""A few of the wells of `make sweep`, beside a plain simulation of every joint."""

import pytest

from tests import uncertain_wells


@pytest.mark.parametrize("index", [1, 2, 7, 9, 12, 14])
def test_no_converged_answer_is_far_from_the_referees(index):
    found = uncertain_wells.compare(index, failures=100)
    assert all(each.status == "converged" for each in found if each.method == "auto")
    assert [each for each in found if each.is_wrong] == []


def test_a_selected_string_meets_its_target():
    target, count = uncertain_wells.selected(1, failures=60)
    assert count.pf * (1 - 2 * count.cov) < target


def test_a_string_sized_to_a_calibrated_factor_has_the_probability_asked_for():
    target, count = uncertain_wells.calibrated(2, failures=150)
    assert count.pf == pytest.approx(target, rel=3 * count.cov)
