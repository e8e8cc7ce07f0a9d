"""Frictional pressure loss in a pipe."""

import math

import numpy as np

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area

_LAMINAR_LIMIT = 2040.0


def darcy_friction_factor(reynolds: Array, relative_roughness: Array) -> Array:
    """Darcy's friction factor f for a round pipe; no unit.

    64/Re under Re = 2,040, and from there Colebrook's 1/√f = −2·log10(ε/3.7 + 2.51/(Re·√f)), by
    Newton's method. Checked against an independent library. For a Newtonian fluid.

    Args:
        reynolds: Re, on the bore.
        relative_roughness: ε, roughness over bore.

    By hand, where roughness rules: 1/(2·log10(3.7/0.0037))² = 1/36.

    >>> [round(float(darcy_friction_factor(each, 0.0037)), 5) for each in (1_000.0, 1e12)]
    [0.064, 0.02778]
    """
    slope = 2.51 / np.maximum(reynolds, _LAMINAR_LIMIT)
    inverse_root: Array = 7.0
    for _ in range(4):
        argument = relative_roughness / 3.7 + slope * inverse_root
        residual = inverse_root + 2 * np.log10(argument)
        inverse_root = inverse_root - residual / (1 + 2 / math.log(10) * slope / argument)
    return np.where(reynolds < _LAMINAR_LIMIT, 64 / np.maximum(reynolds, 1e-30), inverse_root**-2)


def friction_gradient(
    rate: Array, bore: Array, density: Array, viscosity: Array, roughness: Array
) -> Array:
    """The pressure that friction takes from one incompressible phase, in Pa/m.

    f·ρ·v²/(2d) (Darcy and Weisbach), with `darcy_friction_factor`. Checked as that is.

    Args:
        rate: In m³/s; never negative.
        bore: d, in m.
        density: ρ, in kg/m³.
        viscosity: μ, in Pa·s.
        roughness: In m.

    By hand, laminar at 1 m/s: 32·μ·v/d² = 32 × 0.1/0.01 = 320.

    >>> round(float(friction_gradient(math.pi / 400, 0.1, 900.0, 0.1, 0.0)))
    320
    """
    speed = rate / circle_area(bore)
    factor = darcy_friction_factor(density * speed * bore / viscosity, roughness / bore)
    return factor * density * speed * speed / (2 * bore)
