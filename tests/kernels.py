"""Runs functions through the kernel, and shows that it did not leave them to NumPy."""

import operator

import numpy as np

from wellmargin.kernel import Compiled, Streams
from wellmargin.kernel.region import Region
from wellmargin.replay.tape import as_list


def streams(seed=0):
    return Streams(np.random.default_rng(seed))


def left_to_numpy(kernel):
    """The functions that its plan calls outside the loops."""
    called = [step.function for step in kernel.plan.recording.steps]
    return [
        f for f in called if not isinstance(f, Region | operator.itemgetter) and f is not as_list
    ]


def padded(function):
    """With work beside it that makes a loop worth its while."""

    def with_more(_, __, x, *others):
        return [*function(x, *others), np.exp(x)]

    return with_more


def in_loops(function, *arrays):
    """What a function of rows of samples gives, with all its steps in loops."""
    kernel = Compiled(padded(function), np.ones(3), *(each[..., :3] for each in arrays))
    with np.errstate(all="ignore"):
        *found, _ = kernel(streams(), arrays[0].shape[-1], *arrays)
    assert (left_to_numpy(kernel), kernel.misses) == ([], 0)
    return found


def assert_within_ulp(found, expected, most, name=""):
    """With the same infinities and NaNs. `expected` may have more digits than a float."""
    with np.errstate(all="ignore"):
        rounded = np.asarray(expected).astype(float)
        finite = np.isfinite(rounded)
        np.testing.assert_array_equal(found[~finite], rounded[~finite], name)
        unit = np.maximum(np.spacing(np.abs(rounded) / 2) * 2, 5e-324)
        errors = (np.abs(found - expected) / unit)[finite]
    assert np.all(errors <= most), f"{name}: {errors.max()} ulp"
