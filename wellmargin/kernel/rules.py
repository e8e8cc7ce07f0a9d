"""What each NumPy function on a tape becomes in a graph. One that has no rule stays with NumPy."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr

from wellmargin.arrays import Array
from wellmargin.kernel import elementary
from wellmargin.kernel.graph import Combine, Node
from wellmargin.replay import taken

# Up to this many edges it is quicker to compare with each than to halve.
_FEW_EDGES = 12


class UnfitError(Exception):
    """This use of the function has no form in a graph."""


class Builder(Protocol):
    """A rule's arguments are nodes where they depend on the samples, and otherwise constants."""

    def number(self, value: Any) -> Node: ...

    def truth(self, value: Any) -> Node: ...

    def look_up(self, table: Array, index: Node) -> Node:
        """At a whole number. One that is outside the table gives its nearer end."""

    def require(self, condition: Node) -> None:
        """A block in which this fails anywhere is left to NumPy."""


def _on_numbers(function: Callable[..., Node]) -> Callable[..., Node]:
    return lambda build, *arguments: function(*map(build.number, arguments))


def _on_truths(function: Callable[..., Node]) -> Callable[..., Node]:
    return lambda build, *arguments: function(*map(build.truth, arguments))


def _is_known(value: Any) -> bool:
    return not isinstance(value, Node) and not np.isnan(value).any()


def _extreme(build: Builder, a: Any, b: Any, *, plain: str, careful: str) -> Node:
    """Against a number that is known not to be NaN, one instruction passes a NaN on."""
    a, b = (b, a) if _is_known(b) else (a, b)
    return build.number(a).apply(plain if _is_known(a) else careful, build.number(b))


_minimum = partial(_extreme, plain="lesser", careful="minimum")
_maximum = partial(_extreme, plain="greater", careful="maximum")


def _clip(build: Builder, x: Any, low: Any, high: Any) -> Node:
    x = x if low is None else _maximum(build, x, low)
    return build.number(x) if high is None else _minimum(build, x, high)


def _is_nan(x: Node) -> Node:
    return x.apply("not_equal", x)


def _where(build: Builder, condition: Any, chosen: Any, other: Any) -> Node:
    return build.truth(condition).choose(build.number(chosen), build.number(other))


def _power(build: Builder, base: Any, exponent: Any) -> Node:
    if isinstance(exponent, Node) or np.ndim(exponent) or not math.isfinite(exponent):
        raise UnfitError
    x = build.number(base)
    match float(exponent):
        case 0.5:
            return x.apply("sqrt")
        case -1:
            return 1.0 / x
        case 1 | 2 | 3 | 4 as whole:
            return [x, x * x, x * x * x, (x * x) * (x * x)][int(whole) - 1]
        case other if not other.is_integer() and abs(other) < 100:
            return elementary.power(x, build.number(exponent))
    raise UnfitError


def _of_angle(function: Callable[[Node], Node]) -> Callable[..., Node]:
    def rule(build: Builder, angle: Any) -> Node:
        x = build.number(angle)
        build.require(~(abs(x) > elementary.GREATEST_ANGLE))
        return function(x)

    return rule


def _table(values: Any) -> Array:
    if isinstance(values, Node) or np.ndim(values) != 1 or not len(values):
        raise UnfitError
    return np.asarray(values, float)


def _searchsorted(build: Builder, edges: Any, values: Any, side: str = "left") -> Node:
    edges, x = _table(edges), build.number(values)

    def is_past(edge: Node) -> Node:
        # NaN is past everything.
        return ~(x <= edge if side == "left" else x < edge)

    found = x.like(0.0)
    if len(edges) <= _FEW_EDGES:
        return sum((is_past(build.number(each)).choose(1.0, 0.0) for each in edges), found)
    for step in (2.0**k for k in reversed(range(len(edges).bit_length()))):
        found = is_past(build.look_up(edges, found + (step - 1))).choose(found + step, found)
    return _minimum(build, found, len(edges))


def _interp(build: Builder, at: Any, knots: Any, values: Any) -> Node:
    x, knots, values = build.number(at), _table(knots), _table(values)
    if len(knots) < 2 or not np.isfinite([knots, values]).all():
        raise UnfitError
    row = _searchsorted(build, knots[1:-1], x, "right") if len(knots) > 2 else x.like(0.0)
    with np.errstate(all="ignore"):
        tables = np.diff(values) / np.diff(knots), knots[:-1], values[:-1]
    slope, start, value = (build.look_up(each, row) for each in tables)
    within = _where(build, x < build.number(knots[0]), values[0], slope * (x - start) + value)
    return _where(build, x >= build.number(knots[-1]), values[-1], within)


def _taken(build: Builder, table: Any, index: Any) -> Node:
    index, table = build.number(index), _table(table)
    build.require((index >= 0.0) & (index < build.number(len(table))))
    return build.look_up(table, index)


def _applied(op: str) -> Callable[..., Node]:
    return _on_numbers(lambda x, *others: x.apply(op, *others))


_BY_OPERATOR: dict[np.ufunc, Callable[..., Node]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.negative: operator.neg,
    np.absolute: operator.abs,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
}
_ON_TRUTHS: dict[Callable[..., Node], tuple[np.ufunc, ...]] = {
    operator.and_: (np.logical_and, np.bitwise_and),
    operator.or_: (np.logical_or, np.bitwise_or),
    operator.invert: (np.logical_not, np.invert),
}
_ELEMENTARY = np.exp, np.exp2, np.expm1, np.log, np.log1p, np.cbrt, np.tanh, ndtr, log_ndtr

RULES: dict[Any, Callable[..., Node]] = {
    **{each: _on_numbers(plain) for same, plain in _BY_OPERATOR.items() for each in (plain, same)},
    **{each: _on_truths(plain) for plain, same in _ON_TRUTHS.items() for each in (plain, *same)},
    **{each: _on_numbers(getattr(elementary, each.__name__)) for each in _ELEMENTARY},
    **dict.fromkeys([np.equal, operator.eq], _applied("equal")),
    **dict.fromkeys([np.not_equal, operator.ne], _applied("not_equal")),
    **dict.fromkeys([np.power, operator.pow], _power),
    **dict.fromkeys([np.positive, np.atleast_2d], lambda _, x: x),
    np.sqrt: _applied("sqrt"),
    np.square: _on_numbers(lambda x: x * x),
    np.sign: _on_numbers(lambda x: (x > 0.0).choose(1.0, (x < 0.0).choose(-1.0, abs(x)))),
    np.isnan: _on_numbers(_is_nan),
    np.isinf: _on_numbers(lambda x: abs(x) >= math.inf),
    np.isfinite: _on_numbers(lambda x: abs(x) < math.inf),
    np.fmin: _on_numbers(lambda a, b: _is_nan(b).choose(a, a.apply("lesser", b))),
    np.fmax: _on_numbers(lambda a, b: _is_nan(b).choose(a, a.apply("greater", b))),
    np.minimum: _minimum,
    np.maximum: _maximum,
    np.clip: _clip,
    np.where: _where,
    np.sin: _of_angle(elementary.sin),
    np.cos: _of_angle(elementary.cos),
    np.searchsorted: _searchsorted,
    np.interp: _interp,
    taken: _taken,
}


class Reduction(NamedTuple):
    """How values combine down the rows, and over all of them; None where that has no rule."""

    down: Combine | None
    over_all: Combine | None
    # Whether it reads its values only as true or false.
    of_truths: bool = False


RUNNING: dict[Any, Combine] = {np.cumsum: "add", np.cumprod: "multiply"}
REDUCTIONS: dict[Any, Reduction] = {
    **dict.fromkeys([np.sum, np.add.reduce], Reduction("add", "add")),
    **dict.fromkeys([np.min, np.minimum.reduce], Reduction("minimum", "minimum")),
    **dict.fromkeys([np.max, np.maximum.reduce], Reduction("maximum", "maximum")),
    np.fmin.reduce: Reduction(None, "lesser"),
    np.fmax.reduce: Reduction(None, "greater"),
    np.any: Reduction("maximum", "greater", of_truths=True),
    np.all: Reduction("minimum", "lesser", of_truths=True),
    np.count_nonzero: Reduction("add", "add", of_truths=True),
}
