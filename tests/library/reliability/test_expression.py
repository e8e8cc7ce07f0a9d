import math

import numpy as np
import pytest

from tests.builders import estimated, refusal, standard_normals
from wellmargin.reliability.expression import Expression


def test_expressions_follow_arithmetic():
    text = (
        "-x**2 + 2**-1 * min(x, 1, 4) / max(abs(-x), 2) + where(1 < x <= 3, sin(pi / 2), "
        "cos(0) + 1) + log(exp(sqrt(x)))"
    )
    expected = -9 + 0.5 * 1 / 3 + 1 + math.sqrt(3)
    assert Expression(text, ["x"])({"x": np.float64(3)}) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    ["x1.real", "len(x1)", "[x1][0]", "'a'", "x1 if x1 else 1", "lambda: 1", "x1 % 2", "x1 ^ 2",
     "y", "min(x1)", "sqrt(x=1)", "x1 # - 3", "True", "1j", "x1 and 1",
     "(" * 500 + "x1" + ")" * 500, "-" * 15_000 + "x1", "1" * 400, "x1\0", "x1; x1"],
)  # fmt: skip
def test_anything_but_arithmetic_is_refused(text):
    assert refusal(estimated, text, standard_normals(1))["pointer"] == "/limit_state/expression"


def test_a_tower_of_powers_overflows_instead_of_hanging():
    assert (
        estimated("9**9**9**9 - x1", standard_normals(1), method="monte_carlo", samples=100)["pf"]
        == 0
    )
