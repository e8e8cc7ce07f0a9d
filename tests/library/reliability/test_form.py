import numpy as np
import pytest

from wellmargin.reliability.fences import ABSENT, Fences
from wellmargin.reliability.form import search

STARTS = np.array([[0.0, 3.0, -2.0, 0.5], [0.0, 1.0, 4.0, -6.0]])


def searched(fences=None, spare=0):
    calls = []

    def margin(u, which):
        calls.append(u)
        return 3 + which[:, None] / 4 - u[0] + 0.4 * (u[1] - 1) ** 2 + np.sin(u[0] * u[1]) / 5

    return search(margin, STARTS, 1e-4, fences=fences, spare=spare), calls


@pytest.mark.parametrize("spare", [40, 1_000])
def test_gradients_taken_with_the_trials_lead_the_same_way_in_fewer_calls(spare):
    (plain, many), (ahead, few) = searched(), searched(spare=spare)
    np.testing.assert_array_equal(ahead.points, plain.points)
    np.testing.assert_array_equal(ahead.betas, plain.betas)
    assert len(few) < len(many)
    assert ahead.evaluations == sum(u[0].size for u in few)


def test_no_fence_is_the_same_as_an_absent_one():
    absent = Fences(np.zeros((4, 1, 2)), np.full((4, 1), ABSENT))
    np.testing.assert_allclose(
        searched(Fences.none(2, 4))[0].betas, searched(absent)[0].betas, rtol=1e-4
    )
