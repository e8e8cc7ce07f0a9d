"""Each operation that the kernel lowers, beside NumPy on the same numbers."""

import itertools
import math
import operator

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtr

from tests.kernels import assert_within_ulp, in_loops, padded, streams
from wellmargin.kernel import Compiled
from wellmargin.kernel.region import Region
from wellmargin.kernel.rules import REDUCTIONS, RULES, RUNNING
from wellmargin.replay import taken

RNG = np.random.default_rng(0)
SIDES = "left", "right"
SIZES = 0.0, 5e-324, 1e-310, 1e-20, 0.5, 1.0, 2.0, 3.0, 709.7, 745.0, 1e20, 1.7e308, np.inf
SPECIAL = np.array([np.nan, *SIZES, *(-each for each in SIZES)])
X, Y = np.hstack([np.transpose([*itertools.product(SPECIAL, SPECIAL)]), RNG.normal(size=(2, 500))])
WIDE = RNG.choice([-1, 1], 20_000) * 2.0 ** RNG.uniform(-1074, 1023, 20_000)
NUMBERS = np.hstack(
    [SPECIAL, WIDE, *(RNG.uniform(-end, end, 20_000) for end in (0.01, 2, 40, 750))]
)

OF_ONE = (
    *(np.negative, operator.neg, np.absolute, operator.abs, np.positive, np.atleast_2d, np.sqrt),
    *(np.square, np.sign, np.isnan, np.isinf, np.isfinite, np.logical_not),
)
OF_TWO = (
    *(np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum, np.fmin, np.fmax),
    *(np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
    *(operator.add, operator.sub, operator.mul, operator.truediv, np.logical_and, np.logical_or),
    *(operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne),
)
OF_TRUTHS = operator.and_, operator.or_, np.bitwise_and, np.bitwise_or
NEGATIONS = operator.invert, np.invert
ELEMENTARY = np.exp, np.exp2, np.expm1, np.log, np.log1p, np.cbrt, np.tanh
OTHERS = (
    *(np.where, np.clip, np.power, operator.pow, np.sin, np.cos, ndtr, log_ndtr),
    *(np.searchsorted, np.interp, taken),
)


def assert_as_numpy(function, *arrays):
    with np.errstate(all="ignore"):
        expected = function(*arrays)
    for k, (found, wanted) in enumerate(zip(in_loops(function, *arrays), expected, strict=True)):
        np.testing.assert_array_equal(found, wanted, f"result {k}", strict=True)


def test_every_rule_is_tried_here():
    assert set(RULES) == {*OF_ONE, *OF_TWO, *OF_TRUTHS, *NEGATIONS, *ELEMENTARY, *OTHERS}


def test_basic_operations_give_the_same_numbers():
    assert_as_numpy(lambda x, y: [*(f(x) for f in OF_ONE), *(f(x, y) for f in OF_TWO)], X, Y)


@pytest.mark.parametrize("constant", [2.0, -np.inf, np.nan])
def test_and_so_with_a_constant_on_either_side(constant):
    assert_as_numpy(lambda x: [f(*p) for f in OF_TWO for p in ((x, constant), (constant, x))], X)


def test_truths_and_choices():
    def function(x, y):
        a, b = x > 0, y < 1
        return [
            *(f(a, b) for f in (*OF_TRUTHS, np.add, np.multiply, np.maximum, np.equal)),
            *(f(a) for f in NEGATIONS),
            *(a * y, 1 - a, np.where(a, x, y), np.where(x, 1, np.nan), np.where(a, b, False)),
            *(
                np.clip(x, *ends)
                for ends in ((-1, 2), (y, 2), (-1, y), (None, y), (3, None), (2, 1))
            ),
        ]

    assert_as_numpy(function, X, Y)


@pytest.mark.parametrize("length", [2, 3, 13, 16, 100])
def test_tables(length):
    edges = np.sort([-1.0, 0.5, *np.random.default_rng(length).normal(size=length - 2)])
    doubled, values = np.repeat(edges, 2), np.cos(np.arange(length + 1.0))

    def function(x):
        found = [np.searchsorted(each, x, side=s) for each in (edges, doubled) for s in SIDES]
        return [*found, taken(values, found[0])]

    at = np.hstack([X, edges])
    assert_as_numpy(function, at)
    (between,) = in_loops(lambda x: [np.interp(x, edges, values[1:])], at)
    np.testing.assert_allclose(between, np.interp(at, edges, values[1:]), rtol=0, atol=1e-15)


def test_rows_combine_and_are_picked_as_in_numpy():
    # Eighths add up exactly, in any order.
    table, column = RNG.integers(-9, 9, (5, 160)) / 8, np.arange(5.0)[:, None]
    table[2, 7], table[0, 9], table[4, 9], table[:, 11] = np.nan, np.inf, -np.inf, 0
    down = [each for each, rule in REDUCTIONS.items() if rule.down]

    def function(x, row):
        y = x * column + row + x
        picked = x[np.array([4, 0, 0, 2, 1])]
        return [picked - y, *(f(y, axis=0) for f in (*RUNNING, *down))]

    assert_as_numpy(function, table, table[1] * 0)


@pytest.mark.parametrize("odd", [0.5, np.nan, np.inf])
def test_totals_over_all_samples(odd):
    table = RNG.integers(-9, 9, (3, 160)) / 8
    # The witnesses, which are the first three, must not settle any answer.
    table[:, :3], table[1, 77] = 0, odd

    def function(x):
        y = x * 2 + x * 4 + x * 8 + x * 16
        return [np.sum(y), np.sum(y > 1), np.count_nonzero(y), np.any(y > 15), np.all(y > -15)]

    def extremes(x):
        y = x * 2 + x * 4 + x * 8 + x * 16
        return [np.min(y), np.max(y), np.fmin.reduce(y, None), np.fmax.reduce(y, None)]

    for each in (function, extremes):
        kernel = Compiled(padded(each), np.ones(3), table[:, :3])
        np.testing.assert_array_equal(kernel(streams(), 160, table)[:-1], each(table))
        assert any(isinstance(step.function, Region) for step in kernel.plan.recording.steps)


@pytest.mark.parametrize("function", ELEMENTARY)
def test_elementary_functions_are_within_four_ulp(function):
    with np.errstate(all="ignore"):
        exact = function(NUMBERS.astype(np.longdouble))
    assert_within_ulp(in_loops(lambda x: [function(x)], NUMBERS)[0], exact, 4)


def test_sines_are_within_four_ulp_even_beside_their_zeros():
    angles = np.hstack([NUMBERS[~(np.abs(NUMBERS) > 1e6)], np.arange(0, 600_000, 7) * np.pi / 2])
    sines, cosines = in_loops(lambda x: [np.sin(x), np.cos(x)], angles)
    assert_within_ulp(sines, np.sin(angles.astype(np.longdouble)), 4)
    assert_within_ulp(cosines, np.cos(angles.astype(np.longdouble)), 4)


def test_powers_are_within_four_ulp():
    exponents = -1, 0.5, 1, 2, 3, 4, -2.5, -0.2, 1 / 3, 1.18, 7.7
    found = in_loops(lambda x: [*(x**each for each in exponents), np.power(x, 0.3)], NUMBERS)
    for exponent, powers in zip([*exponents, 0.3], found, strict=True):
        with np.errstate(all="ignore"):
            exact = NUMBERS.astype(np.longdouble) ** exponent
            exact[np.isinf(NUMBERS)] = NUMBERS[np.isinf(NUMBERS)] ** exponent
        assert_within_ulp(powers, exact, 4, str(exponent))


def test_the_normal_distribution_keeps_its_digits_in_both_tails():
    z = np.hstack([SPECIAL, np.linspace(-37, 37, 20_001)])
    chances, logs = in_loops(lambda x: [ndtr(x), log_ndtr(x)], z)
    # The reference rounds z/√2, which costs it z² ulp.
    with np.errstate(all="ignore"):
        most = 8 + 2 * np.minimum(z * z, 2_000)
    by_erfc = np.array([math.erfc(-each / math.sqrt(2)) / 2 for each in z])
    assert_within_ulp(chances, by_erfc, most[np.isfinite(by_erfc)])
    assert_within_ulp(logs, log_ndtr(z), most[np.isfinite(log_ndtr(z))])
