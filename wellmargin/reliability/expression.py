"""Arithmetic over named variables, interpreted from a checked syntax tree."""

import ast
import math
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import reduce

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array


class ExpressionError(ValueError):
    """An expression that is not plain arithmetic over the known variables."""


def _comparison(test: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    # A comparison with NaN would otherwise be false, and hide a sample outside physics.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _where(condition: Array, chosen: Array, other: Array) -> Array:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, chosen, other))


_OPERATORS: dict[type, Callable[..., Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: lambda base, power: base**power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: _comparison(np.less),
    ast.LtE: _comparison(np.less_equal),
    ast.Gt: _comparison(np.greater),
    ast.GtE: _comparison(np.greater_equal),
    ast.Eq: _comparison(np.equal),
    ast.NotEq: _comparison(np.not_equal),
}
# Name: (function, least and most arguments).
_FUNCTIONS: dict[str, tuple[Callable[..., Array], int, int]] = {
    "min": (lambda *values: reduce(np.minimum, values), 2, 1000),
    "max": (lambda *values: reduce(np.maximum, values), 2, 1000),
    "abs": (np.abs, 1, 1),
    "sqrt": (np.sqrt, 1, 1),
    "exp": (np.exp, 1, 1),
    "log": (np.log, 1, 1),
    "sin": (np.sin, 1, 1),
    "cos": (np.cos, 1, 1),
    "where": (_where, 3, 3),
}
# A variable's name, a number, or a function with its count of arguments.
_Step = str | np.float64 | tuple[Callable[..., Array], int]


def _chain(tests: list[Callable[..., Array]]) -> Callable[..., Array]:
    return lambda *values: reduce(
        np.multiply, (test(values[k], values[k + 1]) for k, test in enumerate(tests))
    )


class Expression:
    """A program for a stack machine, so that a long sum needs no recursion."""

    def __init__(self, text: str, variables: Collection[str]) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):
                pending = [ast.parse(" ".join(text.split()), mode="eval").body]
        except (SyntaxError, ValueError) as error:
            raise ExpressionError(f"cannot be read: {getattr(error, 'msg', error)}") from None
        except (RecursionError, MemoryError):
            raise ExpressionError("is nested too deeply") from None
        if "#" in text:
            raise ExpressionError("must not contain comments")
        self.steps: list[_Step] = []
        while pending:
            step, operands = _translate(pending.pop(), variables)
            self.steps.append(step)
            pending += operands
            if len(self.steps) > limits.EXPRESSION_NODES:
                raise ExpressionError(f"has more than {limits.EXPRESSION_NODES} terms")
        self.steps.reverse()
        self.names = list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def __call__(self, values: Mapping[str, Array]) -> Array:
        stack: list[Array] = []
        for step in self.steps:
            if isinstance(step, tuple):
                function, count = step
                stack[-count:] = [function(*stack[-count:])]
            else:
                stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


def _translate(node: ast.expr, variables: Collection[str]) -> tuple[_Step, list[ast.expr]]:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            if not abs(number) < 1e300:
                raise ExpressionError("has a number that is too large")
            return np.float64(number), []
        case ast.Name(id=name) if name in variables:
            return name, []
        case ast.Name(id="pi"):
            return np.float64(math.pi), []
        case ast.Name(id=name):
            raise ExpressionError(f"uses {name!r}, which is not in variables")
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return (_OPERATORS[type(op)], 2), [left, right]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return (_OPERATORS[type(op)], 1), [operand]
        case ast.Compare(left, ops, others) if all(type(op) in _OPERATORS for op in ops):
            return (_chain([_OPERATORS[type(op)] for op in ops]), len(ops) + 1), [left, *others]
        case ast.Call(ast.Name(id=name), arguments, []) if name in _FUNCTIONS:
            function, least, most = _FUNCTIONS[name]
            if not least <= len(arguments) <= most:
                raise ExpressionError(f"gives {name} the wrong number of arguments")
            return (function, len(arguments)), arguments
    raise ExpressionError(
        f"is not plain arithmetic at column {node.col_offset + 1}; use + - * / **, comparisons, "
        f"pi and {', '.join(_FUNCTIONS)}"
    )
