"""Water, brine and base oil. Pressures are in Pa, temperatures in K and densities in kg/m³."""

from collections.abc import Callable

import numpy as np
from scipy.constants import atm, gallon, pound, psi, zero_Celsius

from wellmargin.arrays import Array, polynomial

# A density, at an absolute pressure.
ByPressure = Callable[[Array], Array]
# At which a fluid's density is quoted: 60 °F and one atmosphere.
STANDARD = atm, zero_Celsius + 15.56
# The range of `water_density`.
COLDEST, HOTTEST, GREATEST_PRESSURE = zero_Celsius, zero_Celsius + 300, 250e6
# By the power of temperature, and then of pressure. `scripts/water_fit.py` prints it.
_WATER = (
    (974.8869, 48.7569, -6.9103, 1.6785, -0.5168, 0.2173, -0.0716, 0.0009),
    (-110.2677, 18.8084, -7.2932, 3.0157, -1.1902, 0.3944, -0.2396, 0.1315),
    (-24.4233, 13.8164, -6.6208, 3.9497, -0.7133, -1.1115, -1.1811, 1.4791),
    (3.2389, 1.2926, -2.852, 1.9603, -0.011, 0.743, -2.8974, 1.6744),
    (-2.5271, 3.1497, -1.387, -1.919, -3.2895, 9.0563, -0.3389, -3.6881),
    (-0.5201, -1.192, -0.2907, 1.496, -4.3612, 1.8304, 4.3892, -3.2004),
    (1.1025, 0.6736, -1.1439, 5.5504, 2.8583, -12.1643, -0.9729, 6.3286),
    (0.6697, -0.4002, -0.1516, 0.0348, 5.5275, -3.0268, -8.04, 6.2271),
    (-0.7542, 0.2207, -0.8328, -1.8361, 1.5925, 3.9419, -4.2315, 0.7079),
)


def water_density(pressure: Array, temperature: Array) -> Array:
    """A polynomial in °C/150 − 1 and MPa/125 − 1, fitted to IAPWS-95 for liquid water.

    It is within 0.2 kg/m³ of CoolProp from 0 to 300 °C and up to 250 MPa. It knows no boiling.

    Args:
        pressure: In Pa.
        temperature: In K.

    By hand, at 150 °C and 125 MPa only the first term is left.

    >>> round(water_density(125e6, 423.15), 1)
    974.9
    """
    return water_isotherm(temperature)(pressure)


def water_isotherm(temperature: Array) -> ByPressure:
    """`water_density` at one temperature. Most of its work does not depend on the pressure."""
    heat = (temperature - zero_Celsius) / 150 - 1
    terms = [polynomial(heat, *column) for column in zip(*_WATER, strict=True)]
    return lambda pressure: polynomial(pressure / 125e6 - 1, *terms)


def brine_density(salinity: Array, pressure: Array, temperature: Array) -> Array:
    """Water's density, and what sodium chloride adds to it, after Batzle and Wang (second-hand).

    That is S·(668 + 440S + (300p − 2400pS + T·(80 + 3T − 3300S − 13p + 47pS))/1000), in MPa and °C.

    Args:
        salinity: S, the salt's share of the mass; at most 0.26.
        pressure: In Pa.
        temperature: In K.

    By hand, at S = 0.1, 10 MPa and 100 °C: 0.1 × (712 + (600 − 3,300)/1,000) = 70.93.

    >>> round(brine_density(0.1, 10e6, 373.15) - water_density(10e6, 373.15), 2)
    70.93
    """
    return brine_isotherm(salinity, temperature)(pressure)


def brine_isotherm(salinity: Array, temperature: Array) -> ByPressure:
    """`brine_density` at one temperature."""
    water, t, s = water_isotherm(temperature), temperature - zero_Celsius, salinity
    added = s * (668 + 440 * s + t * (80 + 3 * t - 3300 * s) / 1e3)
    by_pascal = s * (300 - 2400 * s + t * (47 * s - 13)) / 1e9
    return lambda pressure: water(pressure) + added + by_pascal * pressure


def salinity_of(density: Array) -> Array:
    """The S at which `brine_density` is this at `STANDARD`, where it is quadratic in S.

    >>> round(float(salinity_of(brine_density(0.2, *STANDARD))), 9)
    0.2
    """
    fresh = water_density(*STANDARD)
    whole, half = (brine_density(each, *STANDARD) - fresh for each in (1.0, 0.5))
    square, linear = 2 * whole - 4 * half, 4 * half - whole
    return (np.sqrt(linear**2 + 4 * square * (density - fresh)) - linear) / (2 * square)


def oil_density(pressure: Array, temperature: Array) -> Array:
    """Diesel, after Sorelle (SPE 11118; one second-hand source).

    7.24032 − 2.84383e-3·°F + 2.7566e-5·psi, in lb/gal. It builds up about a third more pressure
    than dodecane, so errs on the high side for synthetic oils.

    Args:
        pressure: In Pa.
        temperature: In K.

    By hand, at 5,000 psi and 200 °F: 7.24032 − 0.56877 + 0.13783 = 6.8094 lb/gal.

    >>> round(oil_density(5_000 * psi, 659.67 / 1.8) * gallon / pound, 4)
    6.8094
    """
    fahrenheit = temperature * 1.8 - 459.67
    return (7.24032 - 2.84383e-3 * fahrenheit + 2.7566e-5 / psi * pressure) * (pound / gallon)
