"""API TR 5C3 collapse in its four regimes. The constants are empirical, in psi."""

from functools import cached_property

import numpy as np
from scipy.constants import psi

from wellmargin.arrays import Array, greatest, least, polynomial
from wellmargin.replay import looks_up, open_step

REGIMES = ("yield", "plastic", "transition", "elastic")
LEAST_VALID_YIELD = 24_000 * psi
GREATEST_CONFIRMED_YIELD = 155_000 * psi
# The polynomials were fitted to API grades and turn over soon after this.
_GREATEST_YIELD_PSI = 200_000.0
_ELASTIC = 46.95e6


class _Curves:
    """The four collapse curves for a yield strength, with coefficients worked out on demand."""

    def __init__(self, strength: Array, coefficient_strength: Array) -> None:
        y = self._at = coefficient_strength
        self.y = strength
        self.a = polynomial(y, 2.8762, 0.10679e-5, 0.21301e-10, -0.53132e-16)
        self.b = polynomial(y, 0.026233, 0.50609e-6)
        self.c = polynomial(y, -465.93, 0.030867, -0.10483e-7, 0.36989e-13)

    @cached_property
    def _transition(self) -> tuple[Array, Array, Array]:
        q = self.b / self.a
        s = 3 * q / (2 + q)
        f = _ELASTIC * s * s * s / (self._at * (s - q) * (1 - s) ** 2)
        return f, f * q, s

    def upper_ratio(self, regime: int) -> Array:
        """The diameter-to-wall ratio at which a regime hands over to the next."""
        if regime == 0:
            slope, offset = self.b + self.c / self.y, self.a - 2
            return (np.sqrt(offset * offset + 8 * slope) + offset) / (2 * slope)
        f, g, s = self._transition
        return self.y * (self.a - f) / (self.c + self.y * (self.b - g)) if regime == 1 else 1 / s

    def pressure(self, regime: int, ratio: Array) -> Array:
        if regime == 0:
            return 2 * self.y * (ratio - 1) / (ratio * ratio)
        if regime == 1:
            return self.y * (self.a / ratio - self.b) - self.c
        if regime == 2:
            f, g, _ = self._transition
            return self.y * (f / ratio - g)
        return _ELASTIC / (ratio * (ratio - 1) ** 2)

    def regime(self, ratio: Array) -> int:
        return next((each for each in range(3) if ratio <= self.upper_ratio(each)), 3)


def _in_range(yield_strength: Array) -> Array:
    y, lowest = yield_strength * (1 / psi), LEAST_VALID_YIELD / psi
    if isinstance(y, float):
        return min(max(float(y), lowest), _GREATEST_YIELD_PSI)
    return np.minimum(np.maximum(y, lowest), _GREATEST_YIELD_PSI)


def _curves(yield_strength: Array, coefficient_yield: Array | None) -> _Curves:
    y = _in_range(yield_strength)
    return _Curves(y, y if coefficient_yield is None else _in_range(coefficient_yield))


def collapse_regime(ratio: float, yield_strength: float, coefficient_yield: float | None) -> str:
    """Which of `REGIMES` gives `api_collapse`, for the same arguments as single numbers.

    For 80,000 psi, published tables change regime at D/t = 13.38, 22.47 and 31.02.

    >>> [collapse_regime(ratio, 80_000 * psi, None) for ratio in (13.3, 13.4, 22.5, 31.1)]
    ['yield', 'plastic', 'transition', 'elastic']
    """
    return REGIMES[_curves(yield_strength, coefficient_yield).regime(ratio)]


@open_step
@looks_up
def api_collapse(
    ratio: Array, yield_strength: Array, coefficient_yield: Array | None = None
) -> Array:
    """The least pressure difference that collapses a pipe, in Pa.

    From thick walls to thin: yield 2y·(r − 1)/r², plastic y·(A/r − B) − C, transition y·(F/r − G)
    and elastic 46.95e6/(r·(r − 1)²). A, B and C are polynomials in y, and F and G make the
    transition touch the elastic curve. Checked against published ratings, to 155,000 psi. The
    equations hold from 24,000 psi; below it the strength is scaled linearly to zero.

    Args:
        ratio: r = D/t.
        yield_strength: y, in Pa; under axial load, the `equivalent_yield`.
        coefficient_yield: The yield at which to take A to G, in Pa, if not y.

    9⅝ in 47 lb/ft L80 by hand: r = 20.392, so 80,000 × (3.07076/r − 0.06672) − 1,955.3 = 4,754 psi.
    Tables give 4,750.

    >>> round(api_collapse(9.625 / 0.472, 80_000 * psi) / psi)
    4754
    """
    curves = _curves(yield_strength, coefficient_yield)
    first, last = 0, 3
    weakest = least(yield_strength)
    if coefficient_yield is None:
        # Every boundary falls as yield rises, so two corners bound the regimes in play.
        first = _curves(weakest, None).regime(least(ratio))
        last = max(first, _curves(greatest(yield_strength), None).regime(greatest(ratio)))
    pressure = curves.pressure(last, ratio)
    for regime in range(last - 1, first - 1, -1):
        if regime == 0 and last == 1:
            # These two curves cross at their boundary, and the lower one holds on each side.
            pressure = np.minimum(curves.pressure(0, ratio), pressure)
        else:
            within = ratio <= curves.upper_ratio(regime)
            pressure = np.where(within, curves.pressure(regime, ratio), pressure)
    if coefficient_yield is not None:
        # Mismatched coefficients break the tangency to the elastic curve, which must not
        # give back the strength that axial load took.
        scaled = curves.pressure(3, ratio) * np.minimum(curves.y / _in_range(coefficient_yield), 1)
        pressure = np.where(ratio > curves.upper_ratio(2), scaled, pressure)
    if weakest < LEAST_VALID_YIELD:
        pressure = pressure * np.clip(yield_strength / LEAST_VALID_YIELD, 0, 1)
    pressure *= psi
    return pressure


def equivalent_yield(yield_strength: Array, stress: Array) -> Array:
    """The yield that is left to resist collapse, in Pa: √(fy² − 0.75·S²) − S/2.

    API TR 5C3, checked against published figures. Compression earns no credit, and from S = fy
    nothing is left.

    Args:
        yield_strength: fy, in Pa.
        stress: S, the axial stress plus the pressure inside, in Pa; tension is positive.

    By hand: √(80,000² − 0.75 × 40,000²) − 20,000 = 52,111.

    >>> round(equivalent_yield(80_000, 40_000))
    52111
    """
    half = 0.5 * np.maximum(stress, 0)
    # A stress past yield leaves nothing, which is what the floor under the root gives.
    return (
        np.sqrt(np.maximum(yield_strength * yield_strength - 3 * half * half, half * half)) - half
    )
