"""Frictional pressure loss in a pipe."""

import math

import numpy as np

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area

_LAMINAR_LIMIT = 2040.0


def darcy_friction_factor(reynolds: Array, relative_roughness: Array) -> Array:
    """Colebrook's equation, solved by Newton's method; 64/Re in laminar flow."""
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
    """Darcy-Weisbach pressure loss per metre for one incompressible phase."""
    speed = rate / circle_area(bore)
    factor = darcy_friction_factor(density * speed * bore / viscosity, roughness / bore)
    return factor * density * speed * speed / (2 * bore)
