"""Marginal distributions, as maps from a standard normal variable that stay exact in both tails."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr, ndtri

from wellmargin.arrays import Array

NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(96)
WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_NORMALS = np.linspace(-30, 9, 19_501)


class Distribution(ABC):
    """A continuous random variable."""

    @abstractmethod
    def from_normal(self, z: Array) -> Array:
        """The value whose cumulative probability equals that of the standard normal `z`."""

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation."""

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """Least and greatest possible value."""

    def cumulative(self, value: Array) -> Array:
        """The probability of a value under this one. It keeps its precision in the lower tail."""
        return ndtr(np.interp(value, self._quantiles, _NORMALS, left=-np.inf, right=np.inf))

    @cached_property
    def _quantiles(self) -> Array:
        return np.maximum.accumulate(self.from_normal(_NORMALS))

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        """Independent draws. Families override this to skip the normal CDF."""
        return self.from_normal(rng.standard_normal(shape))


@dataclass(frozen=True)
class Normal(Distribution):
    mean: float
    std: float

    def from_normal(self, z: Array) -> Array:
        values = self.std * z
        values += self.mean
        return values

    def to_normal(self, value: float) -> float:
        return (value - self.mean) / self.std

    def moments(self) -> tuple[float, float]:
        return self.mean, self.std

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf


@dataclass(frozen=True)
class Lognormal(Distribution):
    mean: float
    std: float

    @cached_property
    def _logarithm(self) -> Normal:
        variance = math.log1p((self.std / self.mean) ** 2)
        return Normal(math.log(self.mean) - variance / 2, math.sqrt(variance))

    def from_normal(self, z: Array) -> Array:
        return np.exp(self._logarithm.from_normal(z))

    def to_normal(self, value: float) -> float:
        return self._logarithm.to_normal(math.log(value)) if value > 0 else -math.inf

    def moments(self) -> tuple[float, float]:
        return self.mean, self.std

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


@dataclass(frozen=True)
class Truncated(Distribution):
    parent: Normal | Lognormal
    low: float
    high: float

    @cached_property
    def _ends(self) -> tuple[float, float]:
        return self.parent.to_normal(self.low), self.parent.to_normal(self.high)

    @cached_property
    def mass(self) -> float:
        """The parent's probability between the bounds."""
        low, high = self._ends
        return float(ndtr(-low) - ndtr(-high) if low > 0 else ndtr(high) - ndtr(low))

    def from_normal(self, z: Array) -> Array:
        low, high = self._ends
        below = ndtr(low) + self.mass * ndtr(z)
        above = ndtr(-high) + self.mass * ndtr(-z)
        parent_z = np.where(below < above, 1.0, -1.0) * ndtri(np.minimum(below, above))
        return np.clip(self.parent.from_normal(parent_z), self.low, self.high)

    def moments(self) -> tuple[float, float]:
        values = self.from_normal(NODES)
        mean = float(WEIGHTS @ values)
        return mean, math.sqrt(WEIGHTS @ (values - mean) ** 2)

    def support(self) -> tuple[float, float]:
        return max(self.low, self.parent.support()[0]), self.high


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    def from_normal(self, z: Array) -> Array:
        inset = (self.high - self.low) * ndtr(-np.abs(z))
        return np.where(z < 0, self.low + inset, self.high - inset)

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        return rng.uniform(self.low, self.high, shape)

    def moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)

    def support(self) -> tuple[float, float]:
        return self.low, self.high


@dataclass(frozen=True)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    def from_normal(self, z: Array) -> Array:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        # Each side is measured from its own end. The factors of 0 and 1 are quicker than `where`.
        rising = (z < ndtri(rise / width)) * 1.0
        falling = 1 - rising
        root = np.sqrt(width * ndtr((rising - falling) * z))
        inset = root * (rising * math.sqrt(rise) - falling * math.sqrt(fall))
        return rising * self.low + falling * self.high + inset

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        # A weighted sum of the lesser and greater of two uniforms is exactly triangular,
        # and needs neither a root nor a branch.
        first, second = rng.random(shape), rng.random(shape)
        values = np.minimum(first, second)
        values *= self.high - self.mode
        np.maximum(first, second, out=first)
        first *= self.mode - self.low
        values += first
        values += self.low
        return values

    def moments(self) -> tuple[float, float]:
        rise, width = self.mode - self.low, self.high - self.low
        variance = (rise**2 + width**2 - rise * width) / 18
        return (self.low + self.mode + self.high) / 3, math.sqrt(variance)

    def support(self) -> tuple[float, float]:
        return self.low, self.high


def _weibull_cov(shape: float) -> float:
    return math.sqrt(math.expm1(min(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape), 700)))


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float
    location: float = 0.0

    @classmethod
    def from_moments(cls, mean: float, cov: float) -> "Weibull":
        """The two-parameter Weibull with this mean and coefficient of variation."""
        low, high = 0.05, 1e6
        for _ in range(60):
            shape = math.sqrt(low * high)
            low, high = (shape, high) if _weibull_cov(shape) > cov else (low, shape)
        return cls(shape, mean / math.gamma(1 + 1 / shape))

    def from_normal(self, z: Array) -> Array:
        return self.location + self.scale * (-log_ndtr(-z)) ** (1 / self.shape)

    def sample(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
        return self.location + self.scale * rng.standard_exponential(shape) ** (1 / self.shape)

    def moments(self) -> tuple[float, float]:
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        return self.location + mean, mean * _weibull_cov(self.shape)

    def support(self) -> tuple[float, float]:
        return self.location, math.inf


@dataclass(frozen=True)
class Gumbel(Distribution):
    """The Gumbel distribution of maxima."""

    mean: float
    std: float

    def from_normal(self, z: Array) -> Array:
        scale = self.std * math.sqrt(6) / math.pi
        hazard = np.maximum(-log_ndtr(z), np.finfo(float).tiny)
        return self.mean - scale * (np.euler_gamma + np.log(hazard))

    def moments(self) -> tuple[float, float]:
        return self.mean, self.std

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf
