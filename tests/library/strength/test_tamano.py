"""Each form against a root of the equation that defines it, in MPa."""

import numpy as np
import pytest
from scipy.optimize import brentq

from wellmargin.strength import tamano

R, YIELD, MODULUS, POISSON = 19.0, 620.0, 2.05e5, 0.28
PIPE = R, YIELD, MODULUS, POISSON
ELASTIC = 2 * MODULUS / (1 - POISSON**2) / (R * (R - 1) ** 2)


def root(excess, high):
    return brentq(excess, 0, high, xtol=1e-13)


def yielding(strength, stress):
    """Mean hoop stress p/2η, with the axial stress that pressure outside adds, on the ellipse."""
    eta = 1 / (R - 1)

    def excess(p):
        effective = stress + p * (1 + eta) ** 2 / (4 * eta)
        return 3 * (p / (4 * eta)) ** 2 + effective**2 - strength**2

    return root(excess, strength)


def interacting(elastic, plastic, decrement):
    return root(lambda p: (elastic - p) * (plastic - p) - decrement * p * p, min(elastic, plastic))


def test_tamano():
    plastic = 2 * YIELD * (R - 1) / R**2 * (1 + 1.47 / (R - 1))
    decrement = 0.0808 * 0.3 + 0.00114 * 5 + 0.1412 * 0.25
    expected = root(
        lambda p: (ELASTIC - p) * (plastic - p) - decrement * ELASTIC * plastic, ELASTIC
    )
    assert tamano.tamano_collapse(*PIPE, 0.3, 5.0, -0.25) == pytest.approx(expected)
    # Tension at the bore earns no more than a perfect pipe has, and no flaw leaves less than none.
    assert tamano.tamano_collapse(*PIPE, 0.0, 0.0, 0.5) == pytest.approx(min(ELASTIC, plastic))
    assert tamano.tamano_collapse(*PIPE, 20.0, 5.0, 0.0) == 0


@pytest.mark.parametrize("stress", [0.0, 0.5, 250.0, 610.0])
def test_yield_collapse_is_on_the_mises_surface(stress):
    assert tamano.yield_collapse(R, YIELD, stress) == pytest.approx(yielding(YIELD, stress))


def test_yield_collapse_gains_nothing_in_compression_and_ends_at_yield():
    found = tamano.yield_collapse(R, YIELD, np.array([-200.0, YIELD, 9 * YIELD]))
    assert found == pytest.approx([yielding(YIELD, 0), 0, 0])


@pytest.mark.parametrize("load", [(), (0.017, 200.0)])
def test_klever_tamano(load):
    knee, stress = load or (0, 0)
    decrement = 0.127 * 0.3 + 0.0039 * 5 + 0.44 * 0.25 + knee
    expected = interacting(1.089 * ELASTIC, yielding(0.9911 * YIELD, stress), decrement)
    assert tamano.klever_tamano_collapse(*PIPE, 0.3, 5.0, -0.25, *load) == pytest.approx(expected)


def test_klever_tamano_gives_no_more_than_a_perfect_pipe():
    perfect = min(1.089 * ELASTIC, yielding(0.9911 * YIELD, 0))
    assert tamano.klever_tamano_collapse(*PIPE, 0.0, 0.0, 0.3) == pytest.approx(perfect)


@pytest.mark.parametrize(("how", "decrement", "load"), [("cold", 0.22, ()), ("hot", 0.2, (150.0,))])
def test_the_design_form(how, decrement, load):
    expected = interacting(0.825 * ELASTIC, yielding(0.87 * YIELD, sum(load)), decrement)
    assert tamano.klever_tamano_design_collapse(*PIPE, 0.87, how, *load) == pytest.approx(expected)
