"""How fast CO₂ corrodes wet, uninhibited carbon steel. Rates are in mm/yr, as the sources give."""

import numpy as np
from scipy.constants import zero_Celsius

from wellmargin.arrays import Array
from wellmargin.quantities.table import interpolate

# In °C, and NORSOK M-506's constant at each.
_CELSIUS = (20.0, 40.0, 60.0, 80.0, 90.0, 120.0, 150.0)
_CONSTANTS = (4.762, 8.927, 10.695, 9.949, 6.25, 7.77, 5.203)


def fugacity(share: Array, pressure: Array, temperature: Array) -> Array:
    """Of CO₂, in bar: y·P·10^(min(P, 250)·(0.0031 − 1.4/T)). NORSOK M-506 (second-hand).

    Args:
        share: y, its mole fraction in the gas.
        pressure: P, absolute, in bar.
        temperature: T, in K.

    By hand, at 350 K the bracket is −0.0009: 2 × 10^(−0.09) = 1.626.

    >>> round(float(fugacity(0.02, 100.0, 350.0)), 3)
    1.626
    """
    return share * pressure * 10 ** (np.minimum(pressure, 250) * (0.0031 - 1.4 / temperature))


def de_waard_1991(co2: Array, temperature: Array) -> Array:
    """log V = 5.8 − 1710/T + 0.67·log f. De Waard, Lotz and Milliams, 1991 (second-hand).

    Args:
        co2: f, the `fugacity`, in bar.
        temperature: T, in K.

    By hand, at 342 K and 10 bar: 10^(5.8 − 5 + 0.67) = 29.5.

    >>> round(float(de_waard_1991(10.0, 342.0)), 1)
    29.5
    """
    return 10 ** (5.8 - 1710 / temperature) * co2**0.67


def de_waard_1995(
    co2: Array, temperature: Array, ph: Array | None, speed: Array, bore: Array
) -> Array:
    """1/V = 1/Vr + 1/Vm: reaction and mass transfer in series. De Waard, Lotz and Dugstad, 1995
    (second-hand).

    log Vr = 4.93 − 1119/T + 0.58·log f − 0.34·(pH − pH₀), and Vm = 2.45·f·U^0.8/d^0.2, with
    pH₀ = 3.71 + 0.00417·°C − 0.5·log f for water that holds only CO₂.

    Args:
        co2: f, the `fugacity`, in bar.
        temperature: T, in K.
        ph: Of the water; pH₀ if None.
        speed: U, of the liquid, in m/s.
        bore: d, in m.

    By hand, at 373 K with f, U and d all 1: Vr = 10^1.93 = 85.1, and 1/(1/85.1 + 1/2.45) = 2.381.

    >>> round(float(de_waard_1995(1.0, 373.0, None, 1.0, 1.0)), 3)
    2.381
    """
    reaction = 10 ** (4.93 - 1119 / temperature) * co2**0.58
    if ph is not None:
        plain = 3.71 + 0.00417 * (temperature - zero_Celsius) - 0.5 * np.log10(co2)
        reaction = reaction * 10 ** (-0.34 * (ph - plain))
    transfer = 2.45 * co2 * speed**0.8 / bore**0.2
    return reaction * transfer / (reaction + transfer)


def scale_factor(co2: Array, temperature: Array) -> Array:
    """What carbonate scale leaves of the rate: min(1, 10^(2400/T − 0.6·log f − 6.7)).

    De Waard, Lotz and Milliams, 1991 (second-hand), with f in bar and T in K.

    By hand, at 400 K and 10 bar: 10^(6 − 0.6 − 6.7) = 0.0501.

    >>> round(float(scale_factor(10.0, 400.0)), 4)
    0.0501
    """
    return np.minimum(1, 10 ** (2400 / temperature - 6.7) * co2**-0.6)


def _acidity_factors(x: Array) -> list[Array]:
    """NORSOK's F at each of its temperatures, for the pH x."""
    mild = x < 4.6
    cool = np.where(mild, 2.0676 - 0.2309 * x, 5.1885 - 1.2353 * x + 0.0708 * x**2)
    at_60 = 15.444 - 6.1291 * x + 0.8204 * x**2 - 0.0371 * x**3
    at_90 = np.where(x < 5.62, 21254 * np.exp(-2.1811 * x), 0.4014 - 0.0538 * x)
    at_120 = np.where(x < 5, 5.9757 - 1.157 * x, 0.546125 - 0.071225 * x)
    at_150 = np.where(x < 5, 17.634 - 7.0945 * x + 0.715 * x**2, 0.037)
    return [
        cool,
        cool,
        np.where(mild, 1.836 - 0.1818 * x, at_60),
        np.where(mild, 2.6727 - 0.3636 * x, 331.68 * np.exp(-1.2618 * x)),
        np.where(x < 4.57, 3.1355 - 0.4673 * x, at_90),
        np.where(x < 4.3, 1.5375 - 0.125 * x, at_120),
        np.where(x < 3.8, 1.0, at_150),
    ]


def norsok_m506(co2: Array, temperature: Array, ph: Array, shear: Array) -> Array:
    """V = Kt·f^0.62·(S/19)^(0.146 + 0.0324·log f)·F(pH). NORSOK M-506 (second-hand).

    Kt and F are tabulated by temperature, and V is linear between those. Past 20 to 150 °C, or a
    pH of 3.5 to 6.5, the nearest is taken.

    Args:
        co2: f, the `fugacity`, in bar.
        temperature: In K.
        ph: Of the water.
        shear: S, at the wall, in Pa.

    By hand, at 60 °C, 1 bar, 19 Pa and pH 4: 10.695 × (1.836 − 0.7272) = 11.86.

    >>> round(float(norsok_m506(1.0, 333.15, 4.0, 19.0)), 2)
    11.86
    """
    factors = _acidity_factors(np.clip(ph, 3.5, 6.5))
    rates = [constant * each for constant, each in zip(_CONSTANTS, factors, strict=True)]
    flow = (shear / 19) ** (0.146 + 0.0324 * np.log10(co2))
    return interpolate(temperature - zero_Celsius, _CELSIUS, rates) * co2**0.62 * flow
