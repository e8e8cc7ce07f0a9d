"""A column of gas at rest, beside an ODE solver on the same densities."""

import numpy as np
import pytest
from scipy.constants import atm, g
from scipy.integrate import solve_ivp

from wellmargin.fluids.gas import natural_gas
from wellmargin.well import gas as columns

LEVELS = np.linspace(0, 6_000, 17)


def warmth(tvd):
    return 280 + 0.025 * tvd


def at_rest(gas, tvd, pressure):
    return columns._at_rest(LEVELS, warmth(LEVELS)[:, None], tvd, pressure, *gas)


@pytest.mark.parametrize("gravity", [0.6, 1.0, 1.4])
def test_light_gas_and_gas_near_its_critical_point(gravity):
    gas, rng = natural_gas(gravity, 0.1, 0.05), np.random.default_rng(0)
    depths = rng.uniform(1_500, 6_000, 4)
    pressures = g * depths * rng.uniform(400, 2_000, 4)

    def slope(tvd, pressure):
        return g * gas.density(pressure + atm, warmth(tvd))

    for found, tvd, pressure in zip(
        at_rest(gas, depths, pressures)[0], depths, pressures, strict=True
    ):
        expected = solve_ivp(slope, (tvd, 0), [pressure], rtol=1e-6).y[0, -1]
        assert found == pytest.approx(expected, abs=1e-3 * pressure)


def test_a_column_that_has_not_settled_has_no_pressure(monkeypatch):
    monkeypatch.setattr(columns, "_MOST_PASSES", 2)
    assert np.isnan(at_rest(natural_gas(0.65), 5_000.0, 60e6)).all()
