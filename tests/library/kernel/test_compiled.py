"""A kernel gives one answer on every processor, and leaves to NumPy what it cannot do."""

import platform

import numpy as np
import pytest
from scipy.special import gammaln, log_ndtr

from tests.kernels import left_to_numpy, streams
from wellmargin.kernel import Compiled, compiler
from wellmargin.kernel.compiler import Target
from wellmargin.replay import one_step, taken

TABLE = np.array([10.0, 20.0, 30.0])


def of_every_kind(source, count):
    x, y = source.standard_normal((3, count)), source.standard_normal(count)
    z = np.exp(x) * y + source.standard_exponential(count) ** 0.7 - np.log(x) * log_ndtr(y)
    looked_up = np.interp(source.random(count) + y, np.arange(20.0) / 9, np.cos(np.arange(20)))
    least = np.min(np.where(np.isnan(z), np.sin(x) * looked_up + x, z), axis=0)
    return [z, least, np.sum(np.tanh(least)), np.sum(np.tanh(least) < 0)]


def on(target, monkeypatch):
    monkeypatch.setattr(compiler, "host", lambda: target)
    kernel, source = Compiled(of_every_kind, np.ones(5)), streams()
    with np.errstate(all="ignore"):
        found = [each for count in (400, 16) for each in kernel(source, count)]
    assert (left_to_numpy(kernel), kernel.misses) == ([], 0)
    return [*found, source.state]


def other_targets():
    """The oldest instruction set of this machine's family, and vectors of other lengths."""
    oldest = "x86-64" if platform.machine() in ("x86_64", "AMD64") else "generic"
    return Target(oldest, "", 2), *(compiler.host()._replace(width=each) for each in (4, 8))


@pytest.mark.skipif(compiler.host() is None, reason="needs llvmlite")
def test_every_instruction_set_gives_the_bits_that_no_compiler_does(monkeypatch, caplog):
    targets, expected = other_targets(), on(None, monkeypatch)
    for target in targets:
        for found, wanted in zip(on(target, monkeypatch), expected, strict=True):
            np.testing.assert_array_equal(found, wanted, str(target), strict=True)
    assert not caplog.records


def test_what_the_compiler_refuses_is_slow_and_the_same(monkeypatch, caplog):
    target, expected = other_targets()[0], on(None, monkeypatch)
    monkeypatch.setattr("wellmargin.kernel.loop.assembly_of", lambda *_: "not assembly")
    for found, wanted in zip(on(target, monkeypatch), expected, strict=True):
        np.testing.assert_array_equal(found, wanted)
    assert "did not compile" in caplog.text


def test_a_second_job_of_the_same_form_is_not_compiled_again(monkeypatch):
    def scaled(factor):
        kernel = Compiled(lambda _, __, x: [np.exp(x * factor)], np.ones(3), np.ones(3))
        return kernel(streams(), 16, np.ones(16))[0][0]

    scaled(2.5)
    monkeypatch.delattr(compiler, "_compiled")
    assert scaled(3.5) == pytest.approx(np.exp(3.5), rel=1e-15)


@pytest.mark.parametrize(
    ("function", "misses"),
    [
        (lambda x: gammaln(x) + x**x + x // 2, 0),
        (one_step(lambda x: TABLE[x.astype(int) % 3]), 0),
        # These cannot be recorded.
        (lambda x: x + float(x[0]), 1),
        (lambda x: x * len(x), 1),
        (lambda x: x + np.count_nonzero(x > 1), 1),
        # These go where the witnesses did not.
        (lambda x: -x if np.any(x > 30) else x, 1),
        (lambda x: x if np.max(x) < 30 else 2 * x, 1),
        (lambda x: np.sin(x * 1e5), 1),
        (lambda x: taken(TABLE, np.where(x > 30, -1, 1)), 1),
    ],
)
def test_what_has_no_loop_is_left_to_numpy(function, misses):
    def whole(_, __, x):
        return [function(x) * np.exp(-x)]

    kernel, x = Compiled(whole, np.ones(3), np.arange(1.0, 4)), np.arange(1.0, 33)
    np.testing.assert_allclose(kernel(streams(), 32, x)[0], whole(0, 0, x)[0], rtol=1e-15)
    assert kernel.misses == misses


def test_a_block_with_something_rare_in_it_keeps_its_draws():
    def rare(source, count):
        x = source.standard_normal(count)
        return [np.minimum(x, 3) if np.any(x > 3) else x]

    def always(source, count):
        return [np.minimum(source.standard_normal(count), 3)]

    kernels = [(Compiled(each, np.ones(5)), streams()) for each in (rare, always)]
    found, expected = ([kernel(source, 160) for _ in range(40)] for kernel, source in kernels)
    np.testing.assert_array_equal(found, expected)
    assert 0 < kernels[0][0].misses < 40


def test_a_constant_as_long_as_the_witnesses_is_not_taken_for_all_blocks():
    kernel = Compiled(lambda _, n, x: [np.exp(x) + np.arange(n)], np.ones(3), np.ones(3))
    assert kernel(streams(), 5, np.zeros(5))[0].tolist() == [1, 2, 3, 4, 5]


def test_draws_in_a_shape_that_no_loop_has_give_no_plan():
    kernel = Compiled(lambda source, count: [source.random((2, 2, count))], np.ones(3))
    assert kernel.cost is None
