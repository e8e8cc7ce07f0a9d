"""Design factors and targets by name."""

import pytest

from tests.builders import casing, check, refusal
from wellmargin.loads.custom import Custom
from wellmargin.quantities.parsing import validate


@pytest.mark.parametrize(("written", "target"), [("repair-event", 1e-2), (3e-4, 3e-4)])
def test_a_target_is_a_probability_or_the_name_of_one(written, target):
    assert (
        validate(Custom, {"name": "a", "type": "custom", "target_pf": written}).target_pf == target
    )


@pytest.mark.parametrize(
    ("field", "choices"),
    [("design_factors", "norsok-d010, nzs-2403"), ("target_pf", "blowout-event, repair-event")],
)
def test_an_unknown_name_is_refused_with_the_choices(field, choices):
    fault = refusal(check, casing({"type": "custom", field: "other"}))
    assert "'other' is not one of" in fault["detail"] and choices in fault["detail"]
