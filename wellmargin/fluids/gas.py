"""Natural gas and nitrogen, by their deviation factor Z."""

from typing import NamedTuple

import numpy as np
from scipy.constants import R, psi

from wellmargin.arrays import Array, greatest
from wellmargin.replay import open_step

# In kg/mol.
_AIR = 0.02897
# Where Z holds: reduced temperatures, and the greatest reduced pressure.
COLDEST, HOTTEST, DENSEST = 1.05, 3.0, 30.0
# The relative change in density at which Newton's method stops.
SETTLED = 1e-7


class Isotherm:
    """The equation of `z_factor` at one reduced temperature, in the reduced density x."""

    def __init__(self, temperature: Array) -> None:
        r = 1 / np.maximum(temperature, 1.0)
        bend = r * (0.1844 * r - 0.7361)
        self._first = 0.3265 - r * (1.07 + r * r * (0.5339 - r * (0.01569 - 0.05165 * r)))
        self._second, self._fifth, self._bump = 0.5475 + bend, 0.1056 * bend, 0.6134 * r * r * r
        self._by_pressure = 0.27 * r

    def ideal(self, pressure: Array) -> Array:
        """Z·x, at a reduced pressure."""
        return self._by_pressure * np.maximum(pressure, 1e-9)

    def step(self, x: Array, ideal: Array) -> Array:
        """Newton's, from x towards the one that gives this Z·x. It is limited, to keep x sound."""
        square = x * x
        first, second, spread = self._first * x, self._second * square, 0.721 * square
        fifth, tail = self._fifth * square * square * x, self._bump * square * np.exp(-spread)
        z = 1 + first + second - fifth + tail * (1 + spread)
        slope = 1 + 2 * first + 3 * second - 6 * fifth + tail * (3 + spread * (3 - 2 * spread))
        return np.clip((ideal - z * x) / np.maximum(slope, 0.05), -x / 2, 0.4)


@open_step
def z_factor(temperature: Array, pressure: Array) -> Array:
    """The volume of a gas over that of an ideal one, by Dranchuk and Abou-Kassem (1975).

    With x = 0.27p/(Z·T) and B = −0.7361/T + 0.1844/T², Z = 1 + (0.3265 − 1.07/T − 0.5339/T³ +
    0.01569/T⁴ − 0.05165/T⁵)·x + (0.5475 + B)·x² − 0.1056·B·x⁵ + 0.6134·(1 + 0.721x²)·(x²/T³)·
    e^(−0.721x²). Checked against CoolProp's methane. It holds for T from 1.05 to 3, and p to 30.

    Args:
        temperature: T, over the critical one.
        pressure: p, over the critical one.

    By hand, at T = 2 and x = 0.1: 1 − 0.027587 + 0.002256 + 0.000767 = 0.97544, so p = 0.72255.

    >>> round(float(z_factor(2.0, 0.72255)), 4)
    0.9754
    """
    isotherm = Isotherm(temperature)
    x = np.minimum(ideal := isotherm.ideal(pressure), 2.0)
    for _ in range(40):
        step = isotherm.step(x, ideal)
        x = x + step
        if not greatest(np.abs(step) / x) > SETTLED:
            break
    return ideal / x


class Gas(NamedTuple):
    """In kg/mol, K and Pa."""

    molar_mass: Array
    critical_temperature: Array
    critical_pressure: Array

    def z(self, pressure: Array, temperature: Array) -> Array:
        return z_factor(temperature / self.critical_temperature, pressure / self.critical_pressure)

    def density(self, pressure: Array, temperature: Array) -> Array:
        """p·M/(Z·R·T), in kg/m³, for a pressure in Pa and a temperature in K.

        By hand, nitrogen at 1 bar and 300 K is nearly ideal: 2,801.3/2,494.3 = 1.12.

        >>> round(float(NITROGEN.density(1e5, 300.0)), 2)
        1.12
        """
        return pressure * self.molar_mass / (self.z(pressure, temperature) * R * temperature)

    def throttling(self, pressure: Array, temperature: Array) -> Array:
        """Joule and Thomson's coefficient times heat capacity, in m³/kg: R·T²·(∂Z/∂T)/(p·M).

        Derived. Where it is positive, the gas cools as its pressure falls.
        """
        warmer, cooler = (self.z(pressure, temperature + step) for step in (0.5, -0.5))
        return R * temperature**2 * (warmer - cooler) / (pressure * self.molar_mass)

    def is_in_range(self, pressure: Array, temperature: Array) -> Array:
        reduced = temperature / self.critical_temperature
        dense = pressure > DENSEST * self.critical_pressure
        return (reduced >= COLDEST) & (reduced <= HOTTEST) & ~dense


# Not its own critical point, but one that puts Z within 2 % of CoolProp, to 200 °C and 100 MPa.
NITROGEN = Gas(0.028013, 112.0, 3.14e6)
# Their critical points are checked against CoolProp.
_CO2, _H2S = Gas(0.04401, 304.13, 7.3773e6), Gas(0.034081, 373.1, 9.0e6)
# The gravities of the lightest hydrocarbon, and of the heaviest that Sutton's fit is used for.
METHANE, _RICHEST = 0.5537, 2.0


def hydrocarbon_gravity(gravity: Array, co2: Array, h2s: Array) -> Array:
    """Return the gravity of a gas without its CO₂ and H₂S: (G − Σ y·M/M_air)/(1 − Σ y). Derived.

    Args:
        gravity: G, the whole gas's molar mass over that of air.
        co2: A mole fraction.
        h2s: A mole fraction.

    By hand: (1.2298 − 0.7 × 1.5192)/0.3 = 0.555, which is methane's.

    >>> round(hydrocarbon_gravity(1.2298, 0.7, 0.0), 3)
    0.555
    """
    acid_mass = co2 * _CO2.molar_mass + h2s * _H2S.molar_mass
    return (gravity - acid_mass / _AIR) / (1 - co2 - h2s)


def natural_gas(gravity: Array, co2: Array = 0.0, h2s: Array = 0.0) -> Gas:
    """By Sutton's critical point, mixed with the acid gases' by Kay's rule. Second-hand.

    For the `hydrocarbon_gravity` G, Tc = 169.2 + 349.5G − 74G² °R and pc = 756.8 − 131G − 3.6G²
    psi. The mixture's are then moved as Wichert and Aziz do. With a = CO₂ + H₂S and b = H₂S,
    ε = 120(a^0.9 − a^1.6) + 15(b^0.5 − b⁴) comes off Tc, and pc is scaled by
    (Tc − ε)/(Tc + b(1 − b)ε).

    Args:
        gravity: The whole gas's molar mass over that of air.
        co2: A mole fraction.
        h2s: A mole fraction.

    By hand, G = 0.65 gives 365.11 °R and 670.13 psi, and at 5,000 psi and 200 °F a Z of 1.0064.

    >>> round(float(natural_gas(0.65).z(5_000 * psi, 659.67 / 1.8)), 4)
    1.0064
    """
    acid = co2 + h2s
    own = np.clip(hydrocarbon_gravity(gravity, co2, h2s), np.minimum(gravity, METHANE), _RICHEST)
    rankine = (1 - acid) * (169.2 + own * (349.5 - 74 * own))
    pressure = (1 - acid) * (756.8 - own * (131 + 3.6 * own))
    for share, gas in ((co2, _CO2), (h2s, _H2S)):
        rankine = rankine + share * (1.8 * gas.critical_temperature)
        pressure = pressure + share * (gas.critical_pressure / psi)
    shift = 120 * (acid**0.9 - acid**1.6) + 15 * (h2s**0.5 - h2s**4)
    pressure = pressure * (rankine - shift) / (rankine + h2s * (1 - h2s) * shift)
    return Gas(_AIR * gravity, (rankine - shift) / 1.8, pressure * psi)
