"""Marginal distributions, as maps from a standard normal variable that stay exact in both tails."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr, ndtri

from wellmargin.arrays import Array
from wellmargin.kernel import Source

NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(96)
WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_NORMALS = np.linspace(-30, 9, 19_501)


class Distribution(ABC):
    """A continuous random variable, x = F⁻¹(Φ(z)) of a standard normal z.

    Parameters are in the variable's own unit, unless they are said to have none. Each family's map
    is derived from its F, and tested against SciPy.
    """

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
        """The probability of a value under this one. It keeps its precision in the lower tail.

        Φ(z), with z interpolated from a table of `from_normal` that runs from −30 to 9 (derived).

        Args:
            value: x, in the variable's unit.

        By hand, 3 is a quarter of the way from 2 to 6.

        >>> round(float(Uniform(2.0, 6.0).cumulative(3.0)), 4)
        0.25
        """
        return ndtr(np.interp(value, self._quantiles, _NORMALS, left=-np.inf, right=np.inf))

    @cached_property
    def _quantiles(self) -> Array:
        return np.maximum.accumulate(self.from_normal(_NORMALS))

    def sample(self, rng: Source, shape: int | tuple[int, ...]) -> Array:
        """Independent draws. Families override this to skip the normal CDF."""
        return self.from_normal(rng.standard_normal(shape))


@dataclass(frozen=True)
class Normal(Distribution):
    """x = μ + σ·z.

    Args:
        mean: μ.
        std: σ, which is positive.

    By hand: 10 + 2 × 1.5.

    >>> Normal(10.0, 2.0).from_normal(1.5)
    13.0
    """

    mean: float
    std: float

    def from_normal(self, z: Array) -> Array:
        values = self.std * z
        values += self.mean
        return values

    def to_normal(self, value: float) -> float:
        return (value - self.mean) / self.std

    def cumulative(self, value: Array) -> Array:
        return ndtr((value - self.mean) / self.std) if self.std else super().cumulative(value)

    def moments(self) -> tuple[float, float]:
        return self.mean, self.std

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf


@dataclass(frozen=True)
class Lognormal(Distribution):
    """x = exp(λ + ζ·z), with ζ² = ln(1 + (σ/μ)²) and λ = ln μ − ζ²/2.

    Args:
        mean: μ, of x itself and not of its logarithm. It is positive.
        std: σ, of x itself.

    By hand, for μ = 200 and σ = 100: the median is 200/√1.25 = 178.89, and ζ = √ln 1.25 = 0.4724,
    so z = 1 gives 178.89 × 1.6038.

    >>> round(float(Lognormal(200.0, 100.0).from_normal(1.0)), 1)
    286.9
    """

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
    """x = F⁻¹(F(a) + (F(b) − F(a))·Φ(z)). Its moments are by Gauss-Hermite quadrature.

    Args:
        parent: F, with the mean and deviation that it has before it is cut.
        low: a, which may be minus infinity.
        high: b, over a, which may be infinity.

    By hand, the upper half of a standard normal has the median Φ⁻¹(0.75) = 0.674, the mean √(2/π)
    and the deviation √(1 − 2/π).

    >>> half = Truncated(Normal(0.0, 1.0), 0.0, math.inf)
    >>> [round(float(each), 3) for each in (half.from_normal(0.0), *half.moments())]
    [0.674, 0.798, 0.603]
    """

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
    """x = a + (b − a)·Φ(z), with the mean (a + b)/2 and the deviation (b − a)/√12.

    Args:
        low: a.
        high: b, over a.

    By hand, from 2 to 6: z = 1 gives 2 + 4 × 0.8413, and the deviation is 4/3.464.

    >>> even = Uniform(2.0, 6.0)
    >>> [round(float(each), 3) for each in (even.from_normal(1.0), *even.moments())]
    [5.365, 4.0, 1.155]
    """

    low: float
    high: float

    def from_normal(self, z: Array) -> Array:
        inset = (self.high - self.low) * ndtr(-np.abs(z))
        return np.where(z < 0, self.low + inset, self.high - inset)

    def sample(self, rng: Source, shape: int | tuple[int, ...]) -> Array:
        return self.low + (self.high - self.low) * rng.random(shape)

    def moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)

    def support(self) -> tuple[float, float]:
        return self.low, self.high


@dataclass(frozen=True)
class Triangular(Distribution):
    """x = a + √(Φ(z)·(b − a)(c − a)) up to the mode, and b − √(Φ(−z)·(b − a)(b − c)) past it.

    The mean is (a + b + c)/3, and the variance (a² + b² + c² − ab − ac − bc)/18.

    Args:
        low: a.
        mode: c, from a to b.
        high: b, over a.

    By hand, for 0, 1 and 4: z = −1 gives √(0.15866 × 4), z = 0 gives 4 − √6, and the variance is
    13/18.

    >>> peak = Triangular(0.0, 1.0, 4.0)
    >>> peak.from_normal(np.array([-1.0, 0.0])).round(3).tolist()
    [0.797, 1.551]
    >>> [round(each, 3) for each in peak.moments()]
    [1.667, 0.85]
    """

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

    def sample(self, rng: Source, shape: int | tuple[int, ...]) -> Array:
        # A weighted sum of the lesser and greater of two uniforms is exactly triangular,
        # and needs neither a root nor a branch.
        first, second = rng.random(shape), rng.random(shape)
        values = np.minimum(first, second)
        values *= self.high - self.mode
        first = np.maximum(first, second)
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
    """√(Γ(1 + 2/k)/Γ(1 + 1/k)² − 1), which falls as the shape k grows."""
    return math.sqrt(math.expm1(min(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape), 700)))


@dataclass(frozen=True)
class Weibull(Distribution):
    """x = x₀ + η·(−ln Φ(−z))^(1/k), with the mean x₀ + η·Γ(1 + 1/k).

    The variance is η²·(Γ(1 + 2/k) − Γ(1 + 1/k)²).

    Args:
        shape: k, positive and without a unit.
        scale: η, which is positive.
        location: x₀, the least value.

    By hand, for k = 2 and η = 100: the median is 100·√ln 2, the mean 100·√π/2 and the deviation
    100·√(1 − π/4).

    >>> life = Weibull(2.0, 100.0)
    >>> [round(float(each), 2) for each in (life.from_normal(0.0), *life.moments())]
    [83.26, 88.62, 46.33]
    """

    shape: float
    scale: float
    location: float = 0.0

    @classmethod
    def from_moments(cls, mean: float, cov: float) -> "Weibull":
        """The two-parameter Weibull with these moments, by bisection on shapes from 0.05 to 1e6.

        Args:
            mean: It is positive.
            cov: The deviation over the mean.

        By hand, a COV of 1 is the exponential distribution: k = 1, and η is the mean.

        >>> life = Weibull.from_moments(50.0, 1.0)
        >>> round(life.shape, 6), round(life.scale, 6)
        (1.0, 50.0)
        """
        low, high = 0.05, 1e6
        for _ in range(60):
            shape = math.sqrt(low * high)
            low, high = (shape, high) if _weibull_cov(shape) > cov else (low, shape)
        return cls(shape, mean / math.gamma(1 + 1 / shape))

    def from_normal(self, z: Array) -> Array:
        return self.location + self.scale * (-log_ndtr(-z)) ** (1 / self.shape)

    def sample(self, rng: Source, shape: int | tuple[int, ...]) -> Array:
        return self.location + self.scale * rng.standard_exponential(shape) ** (1 / self.shape)

    def moments(self) -> tuple[float, float]:
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        return self.location + mean, mean * _weibull_cov(self.shape)

    def support(self) -> tuple[float, float]:
        return self.location, math.inf


@dataclass(frozen=True)
class Gumbel(Distribution):
    """Of maxima: x = μ − b·(γ + ln(−ln Φ(z))), with b = σ·√6/π and Euler's γ = 0.5772.

    Args:
        mean: μ.
        std: σ, which is positive.

    By hand, for μ = 10 and σ = 2: b = 1.5594, so the median is 10 − 1.5594 × (0.5772 − 0.3665).

    >>> round(float(Gumbel(10.0, 2.0).from_normal(0.0)), 3)
    9.671
    """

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
