"""Water, brine and base oil. Pressures are in Pa, temperatures in K and densities in kg/m³."""

import numpy as np
from scipy.constants import atm, gallon, pound, psi, zero_Celsius

from wellmargin.arrays import Array

# At which a fluid's density is quoted: 60 °F and one atmosphere.
STANDARD = atm, zero_Celsius + 15.56
# The range of `water_density`.
COLDEST, HOTTEST, GREATEST_PRESSURE = zero_Celsius, zero_Celsius + 300, 250e6
# By the power of temperature, and then of pressure. `scripts/water_fit.py` prints it.
_WATER = (
    (974.8903, 48.7612, -6.8644, 1.6587, -0.6123, 0.22),
    (-110.2875, 18.8886, -7.0023, 2.533, -1.7669, 1.0097),
    (-24.646, 13.8606, -6.0569, 3.1512, -2.9781, 1.5725),
    (3.2713, 0.813, -2.7878, 4.2145, -2.1672, -0.2428),
    (-1.5432, 2.9548, -1.5612, 0.9545, -0.1276, -0.1027),
    (-0.6415, -0.1867, 0.5721, -3.4049, -2.4898, 4.4426),
    (-0.5502, 1.1905, 0.4678, -0.3839, -5.1746, 4.3238),
    (0.6399, -0.861, 1.4991, 1.1418, -2.4314, 0.8054),
)


def water_density(pressure: Array, temperature: Array) -> Array:
    """A polynomial in °C/150 − 1 and MPa/125 − 1, fitted to IAPWS-95 for liquid water.

    It is within 0.9 kg/m³ of CoolProp from 0 to 300 °C and up to 250 MPa. It knows no boiling.

    Args:
        pressure: In Pa.
        temperature: In K.

    By hand, at 150 °C and 125 MPa only the first term is left.

    >>> round(water_density(125e6, 423.15), 1)
    974.9
    """
    heat, squeeze = (temperature - zero_Celsius) / 150 - 1, pressure / 125e6 - 1
    total: Array = 0.0
    for column in reversed(list(zip(*_WATER, strict=True))):
        term: Array = 0.0
        for coefficient in reversed(column):
            term = term * heat + coefficient
        total = total * squeeze + term
    return total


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
    p, t, s = pressure / 1e6, temperature - zero_Celsius, salinity
    small = p * (300 - 2400 * s) + t * (80 + 3 * t - 3300 * s + p * (47 * s - 13))
    return water_density(pressure, temperature) + s * (668 + 440 * s + small / 1e3)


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
