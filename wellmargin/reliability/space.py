"""Correlated variables as functions of independent standard normals (the Nataf model)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import Shape, Source
from wellmargin.reliability.distributions import NODES, WEIGHTS, Distribution, Normal

_SERIES_TERMS = 40
_FEW_NUMBERS = 10_000


class CorrelationError(ValueError):
    """Correlations that no set of variables with these marginals can have."""


def _hermite_basis() -> Array:
    basis = np.polynomial.hermite_e.hermevander(NODES, _SERIES_TERMS)
    return (basis / np.sqrt(WEIGHTS @ basis**2))[:, 1:]


_BASIS = _hermite_basis()


def _hermite_series(distribution: Distribution) -> Array:
    series = (WEIGHTS * distribution.from_normal(NODES)) @ _BASIS
    return series / np.linalg.norm(series)


def normal_correlation(first: Distribution, second: Distribution, pearson: float) -> float:
    """The correlation ρ₀ of the underlying normals that gives two variables a Pearson coefficient.

    It solves ρ = Σ aₖ·bₖ·ρ₀ᵏ, where a and b are the marginals' Hermite coefficients, scaled to unit
    length. This is Nataf's model by Mehler's formula, to 40 terms (derived).

    Args:
        first: One marginal.
        second: The other.
        pearson: ρ. Outside what ρ₀ = ±1 give, it raises CorrelationError.

    By hand, two uniform variables have ρ₀ = 2·sin(π·ρ/6), which for ρ = 0.5 is 2·sin 15°.

    >>> from wellmargin.reliability.distributions import Uniform
    >>> round(normal_correlation(Uniform(0, 1), Uniform(2, 6), 0.5), 4)
    0.5176
    """
    series = np.append((_hermite_series(first) * _hermite_series(second))[::-1], 0.0)
    least, greatest = np.polyval(series, [-1.0, 1.0])
    if not least - 1e-9 <= pearson <= greatest + 1e-9:
        raise CorrelationError(
            f"these two distributions can only have a correlation from {least:.3f} to "
            f"{greatest:.3f}"
        )
    low, high = -1.0, 1.0
    for _ in range(3):
        grid = np.linspace(low, high, 257)
        above = int(np.clip(np.searchsorted(np.polyval(series, grid), pearson), 1, 256))
        low, high = grid[above - 1], grid[above]
    return float(np.interp(pearson, np.polyval(series, [low, high]), [low, high]))


def lower_factor(matrix: Array) -> Array:
    """Cholesky's lower triangle L, with L·Lᵀ = R, so that L·u has the correlations R (derived).

    Args:
        matrix: R. It may be singular, as with a correlation of one. If no variables could have it,
            this raises CorrelationError.

    By hand, for a correlation of 0.6 the second row is 0.6 and √(1 − 0.36).

    >>> lower_factor(np.array([[1.0, 0.6], [0.6, 1.0]])).round(6).tolist()
    [[1.0, 0.0], [0.6, 0.8]]
    """
    factor = np.zeros_like(matrix)
    for column in range(len(matrix)):
        rest = matrix[column:, column] - factor[column:, :column] @ factor[column, :column]
        if rest[0] > 1e-10:
            factor[column:, column] = rest / np.sqrt(rest[0])
        elif rest[0] < -1e-8 or np.abs(rest).max() > 1e-5:
            raise CorrelationError("these correlations contradict each other")
    return factor


@dataclass(frozen=True)
class Space:
    """Named variables. The first k of them depend only on the first k standard normals."""

    names: tuple[str, ...]
    marginals: tuple[Distribution, ...]
    factor: Array | None = None

    @classmethod
    def of(
        cls, variables: Mapping[str, Distribution], correlations: Mapping[tuple[str, str], float]
    ) -> "Space":
        """`correlations` are those of the underlying normals; pairs not in the space drop out."""
        index = {name: position for position, name in enumerate(variables)}
        matrix = np.eye(len(index))
        for (first, second), rho in correlations.items():
            if first in index and second in index:
                matrix[index[first], index[second]] = matrix[index[second], index[first]] = rho
        correlated = np.count_nonzero(matrix) > len(index)
        factor = lower_factor(matrix) if correlated else None
        return cls(tuple(variables), tuple(variables.values()), factor)

    @property
    def dimension(self) -> int:
        return len(self.names)

    def correlate(self, u: Sequence[Array] | Array) -> Sequence[Array] | Array:
        """Correlated normals from independent ones. The rows of `u` broadcast together."""
        if self.factor is None:
            return u
        if not isinstance(u, list | tuple):
            return np.tensordot(self.factor, u[: self.dimension], 1)
        return [sum(row[k] * u[k] for k in np.flatnonzero(row).tolist()) for row in self.factor]

    def values(self, u: Sequence[Array] | Array) -> dict[str, Array]:
        """The variables at standard normal coordinates, one row of `u` for each."""
        normals = self.correlate(u)
        if type(normals) is np.ndarray and normals.ndim == 2 and normals.size < _FEW_NUMBERS:
            return self._few_values(normals)
        return {
            name: marginal.from_normal(normals[row])
            for row, (name, marginal) in enumerate(zip(self.names, self.marginals, strict=True))
        }

    def _few_values(self, normals: Array) -> dict[str, Array]:
        """Calls cost more than samples here, so one serves all the normal variables."""
        means, deviations, others = self._linear
        values = list(deviations * normals[: self.dimension] + means)
        for row in others:
            values[row] = self.marginals[row].from_normal(normals[row])
        return dict(zip(self.names, values, strict=True))

    @cached_property
    def _linear(self) -> tuple[Array, Array, list[int]]:
        """Columns of the normal variables' means and deviations, and the rows of the others."""
        moments = [each.moments() if type(each) is Normal else (0, 0) for each in self.marginals]
        table = np.array(moments, dtype=float).reshape(-1, 2)
        others = [row for row, each in enumerate(self.marginals) if type(each) is not Normal]
        return table[:, :1], table[:, 1:], others

    def likeliest(self, other: "Space", u: Array) -> Array:
        """The likeliest coordinates at which the variables in common are as they are in `other`."""
        names = [name for name in other.names if name in self.names]
        wanted = np.asarray(other.correlate(u))[[other.names.index(name) for name in names]]
        rows = [self.names.index(name) for name in names]
        if self.factor is None:
            return np.eye(self.dimension)[:, rows] @ wanted
        return np.linalg.pinv(self.factor[rows]) @ wanted

    def sample(self, rng: Source, count: int) -> dict[str, Array]:
        if self.factor is not None:
            return self.values(rng.standard_normal((self.dimension, count)))
        return {
            name: marginal.sample(rng, count)
            for name, marginal in zip(self.names, self.marginals, strict=True)
        }

    def given(self, first: Sequence[Array], source: Source, shape: Shape) -> dict[str, Array]:
        """The first variables from these standard normals, and the rest drawn in this shape."""
        rest = self.marginals[len(first) :]
        if self.factor is not None:
            return self.values([*first, *(source.standard_normal(shape) for _ in rest)])
        known = (each.from_normal(u) for each, u in zip(self.marginals, first, strict=False))
        drawn = (each.sample(source, shape) for each in rest)
        return dict(zip(self.names, [*known, *drawn], strict=True))
