"""Pressure buildup in trapped annuli: a volume balance with elastic or rigid walls."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, greatest
from wellmargin.well.cross_section import CrossSection

_SWEEPS, _TANGENTS = 200, 60


def wall_movement(tube: CrossSection, diameter: Array) -> tuple[Array, Array, Array]:
    """How the area within a diameter grows, for each Pa inside, Pa outside and kelvin; in m².

    Lamé's thick cylinder in plane strain, since the string is held at both ends (derived). With
    s = π·(1 + ν)/(2E·(D² − d²)) and x the diameter, they are s·((1 − 2ν)·x²·d² + d²·D²), its
    negative with D² for the first d², and (π/2)·x²·(1 + ν)·α. The steel stays elastic.

    Args:
        tube: Its D, bore d, E, ν and α, in SI.
        diameter: x, which is the bore or the outer diameter, in m.

    By hand, at the bore of D = 3, d = 1, E = π and ν = 0.25: s = 1.25/16, so s × 9.5 and −s × 13.5.

    >>> tube = CrossSection(3.0, 1.0, 0.0, np.pi, 0.25, 1 / np.pi)
    >>> [round(each, 4) for each in wall_movement(tube, 1.0)]
    [0.7422, -1.0547, 0.625]
    """
    bore, od, ratio = tube.od - 2 * tube.wall, tube.od, tube.poisson_ratio
    scale = np.pi / 2 * (1 + ratio) / (tube.youngs_modulus * (od**2 - bore**2))
    uniform, cross = (1 - 2 * ratio) * diameter**2, (bore * od) ** 2
    heating = np.pi / 2 * diameter**2 * (1 + ratio) * tube.thermal_expansion
    return scale * (uniform * bore**2 + cross), -scale * (uniform * od**2 + cross), heating


class Plateau(NamedTuple):
    """At this rise, in Pa, this much more room appears, in m³."""

    rise: Array
    volume: Array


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
    plateau: Plateau | None = None
    # More surplus, which falls as the pressure rises, but not in a straight line.
    wanted: Callable[[Array], Array] | None = None

    def tangent_at(self, rise: Array) -> "Balance":
        if self.wanted is None:
            return self
        wanted, step = self.wanted(rise), 100.0 + 1e-5 * np.abs(rise)
        slope = (wanted - self.wanted(rise + step)) / step
        surplus = self.surplus + wanted + slope * rise
        return replace(self, surplus=surplus, own=self.own + slope, wanted=None)


def pressure_rises(annuli: dict[str, Balance]) -> dict[str, Array]:
    """The rise in each annulus, in Pa, by Gauss-Seidel on their balances, within their limits.

    An annulus responds more to its own pressure than to its neighbours', so this converges. A
    balance that is no straight line is replaced by its tangent, until the rises settle.

    By hand: 2a − b = 4 and 2b − a = 1 give a = 3 and b = 2.

    >>> rises = pressure_rises({"a": Balance(4, 2, {"b": -1}), "b": Balance(1, 2, {"a": -1})})
    >>> [round(float(each), 3) for each in rises.values()]
    [3.0, 2.0]
    """
    if not any(each.wanted for each in annuli.values()):
        return _linear_rises(annuli)
    rises: dict[str, Array] = dict.fromkeys(annuli, 0.0)
    for _ in range(_TANGENTS):
        before = rises
        rises = _linear_rises({name: each.tangent_at(rises[name]) for name, each in annuli.items()})
        if not any(greatest(np.abs(rises[name] - before[name])) > 0.1 for name in annuli):
            return rises
    return {n: np.where(np.abs(r - before[n]) > 1e3, np.nan, r) for n, r in rises.items()}


def _linear_rises(annuli: dict[str, Balance]) -> dict[str, Array]:
    rises: dict[str, Array] = dict.fromkeys(annuli, 0.0)
    coupled = any(each.neighbours for each in annuli.values())
    for _ in range(_SWEEPS):
        moved: Array = 0.0
        for name, each in annuli.items():
            surplus = each.surplus
            for neighbour, volume in each.neighbours.items():
                surplus = surplus - volume * rises[neighbour]
            rise = surplus / each.own
            if each.plateau:
                rise = np.clip(each.plateau.rise, rise - each.plateau.volume / each.own, rise)
            rise = np.maximum(rise, each.least)
            if each.greatest is not None:
                rise = np.minimum(rise, each.greatest)
            if coupled:
                moved = np.fmax(moved, greatest(np.abs(rise - rises[name])))
            rises[name] = rise
        if moved < 1e-5:
            break
    return rises
