import numpy as np
import pytest

from tests.builders import expression
from tests.problems import PROBLEMS
from wellmargin.analyses import prepare_job
from wellmargin.reliability.chains import subset_runs


@pytest.mark.parametrize("name", ["outside a sphere", "inside a sphere, where the mean fails"])
def test_short_subset_runs_are_not_biased(name):
    text, variables, exact = PROBLEMS[name]
    problem = prepare_job(expression(text, variables)).analyses[0].problem(0)
    tally = subset_runs(problem, np.random.default_rng(0), 100, 500)
    assert tally.mean == pytest.approx(exact, rel=3 * tally.cov)
