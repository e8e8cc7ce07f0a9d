"""Real fluids, against CoolProp."""

import numpy as np
import pytest
from scipy.constants import psi

from tests.coolprop import PropsSI
from wellmargin.fluids.gas import NITROGEN, natural_gas, z_factor
from wellmargin.fluids.liquids import brine_density, water_density

METHANE = natural_gas(0.5539)


def grid(celsius, mpa):
    temperature, pressure = np.meshgrid(
        np.linspace(*celsius, 12) + 273.15, np.geomspace(*mpa, 15) * 1e6
    )
    return pressure.ravel(), temperature.ravel()


@pytest.mark.parametrize(
    ("gas", "name", "hottest", "most"),
    [(METHANE, "Methane", 204, 137), (NITROGEN, "Nitrogen", 200, 100)],
)
def test_z_is_within_two_percent(gas, name, hottest, most):
    pressure, temperature = grid((4.5, hottest), (0.1, most))
    expected = PropsSI("D", "P", pressure, "T", temperature, name)
    assert gas.density(pressure, temperature) == pytest.approx(expected, rel=0.02)


def test_gas_cools_as_it_expands_unless_it_is_very_dense():
    pressure, temperature = np.array([5e6, 20e6, 90e6]), np.full(3, 350.0)
    expected = -PropsSI("d(Hmass)/d(P)|T", "P", pressure, "T", temperature, "Methane")
    assert METHANE.throttling(pressure, temperature) == pytest.approx(expected, rel=0.1)


def test_z_solves_its_own_equation_over_its_whole_range():
    t, p = np.meshgrid(np.linspace(1.05, 3, 25), np.geomspace(0.01, 30, 60))
    z = z_factor(t, p)
    x, b = 0.27 * p / (z * t), -0.7361 / t + 0.1844 / t**2
    first = 0.3265 - 1.07 / t - 0.5339 / t**3 + 0.01569 / t**4 - 0.05165 / t**5
    last = 0.6134 * (1 + 0.721 * x**2) * x**2 / t**3 * np.exp(-0.721 * x**2)
    assert z == pytest.approx(1 + first * x + (0.5475 + b) * x**2 - 0.1056 * b * x**5 + last)


def test_acid_gases_move_the_critical_point():
    # For 10 % of CO2 and 20 % of H2S, ε = 120 × (0.33838 − 0.14568) + 15 × (0.44721 − 0.0016).
    # The rest has a gravity of 0.7326, so 385.53 °R and 658.90 psi. Kay's rule gives these.
    gas, shift, rankine, pressure = natural_gas(0.9, 0.1, 0.2), 29.809, 458.93, 829.30
    assert gas.critical_temperature * 1.8 == pytest.approx(rankine - shift, abs=0.05)
    expected = pressure * (rankine - shift) / (rankine + 0.16 * shift)
    assert gas.critical_pressure / psi == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("co2", "h2s"), [(0.7, 0.0), (0.3, 0.0), (0.0, 0.3), (0.2, 0.4)])
def test_acid_gas_is_as_dense_as_coolprops_mixture(co2, h2s):
    shares = {"Methane": 1 - co2 - h2s, "CO2": co2, "H2S": h2s}
    mixture = "HEOS::" + "&".join(f"{name}[{share}]" for name, share in shares.items() if share)
    gas = natural_gas((16.043 * (1 - co2 - h2s) + 44.01 * co2 + 34.081 * h2s) / 28.97, co2, h2s)
    for pressure, temperature in ((20e6, 390.0), (40e6, 350.0), (70e6, 420.0)):
        expected = PropsSI("D", "P|supercritical", pressure, "T", temperature, mixture)
        assert gas.density(pressure, temperature) == pytest.approx(expected, rel=0.05)


def test_water():
    pressure, temperature = grid((0.5, 300), (9, 250))
    expected = PropsSI("D", "P", pressure, "T", temperature, "Water")
    assert water_density(pressure, temperature) == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("salinity", [0.05, 0.2])
def test_brine(salinity):
    temperature = np.array([278.15, 293.15, 313.0])
    expected = PropsSI("D", "P", 2e5, "T", temperature, f"INCOMP::MNA[{salinity}]")
    assert brine_density(salinity, 2e5, temperature) == pytest.approx(expected, rel=4e-3)
