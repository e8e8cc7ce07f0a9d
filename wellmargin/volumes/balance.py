"""Pressure buildup in trapped annuli: a volume balance with elastic or rigid walls."""

from dataclasses import dataclass, field

import numpy as np

from wellmargin.arrays import Array, greatest
from wellmargin.well.string_state import CrossSection

_SWEEPS = 200


def wall_movement(tube: CrossSection, diameter: Array) -> tuple[Array, Array, Array]:
    """Growth of the area within `diameter` per unit inside pressure, outside pressure and heating.

    Lamé's thick cylinder in plane strain, since the string is held at both ends.
    """
    bore, od, ratio = tube.od - 2 * tube.wall, tube.od, tube.poisson_ratio
    scale = np.pi / 2 * (1 + ratio) / (tube.youngs_modulus * (od**2 - bore**2))
    uniform, cross = (1 - 2 * ratio) * diameter**2, (bore * od) ** 2
    heating = np.pi / 2 * diameter**2 * (1 + ratio) * tube.thermal_expansion
    return scale * (uniform * bore**2 + cross), -scale * (uniform * od**2 + cross), heating


@dataclass
class Balance:
    """One annulus: own·Δp + Σ neighbour·Δp(neighbour) = surplus, in volumes."""

    surplus: Array
    own: Array
    # By the name of the string that each neighbouring annulus lies outside.
    neighbours: dict[str, Array] = field(default_factory=dict)
    # A vent or relief valve caps the rise, and vacuum the fall.
    least: Array = -np.inf
    greatest: Array | None = None


def pressure_rises(annuli: dict[str, Balance]) -> dict[str, Array]:
    """Solves coupled balances by Gauss-Seidel, within each one's limits.

    An annulus responds more to its own pressure than to its neighbours', so this converges.
    """
    rises: dict[str, Array] = dict.fromkeys(annuli, 0.0)
    coupled = any(each.neighbours for each in annuli.values())
    for _ in range(_SWEEPS):
        moved: Array = 0.0
        for name, each in annuli.items():
            surplus = each.surplus
            for neighbour, volume in each.neighbours.items():
                surplus = surplus - volume * rises[neighbour]
            rise = np.maximum(surplus / each.own, each.least)
            if each.greatest is not None:
                rise = np.minimum(rise, each.greatest)
            if coupled:
                moved = np.fmax(moved, greatest(np.abs(rise - rises[name])))
            rises[name] = rise
        if moved < 1e-5:
            break
    return rises
