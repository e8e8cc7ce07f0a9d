"""Vertical strings whose load steps at an uncertain depth, with exact probabilities by quadrature.

Given that depth the joints are independent, and each fails if its yield is too low for the greatest
load on it. So these reach probabilities that no plain simulation could.
"""

import random
from dataclasses import dataclass

import numpy as np
from scipy import stats

from tests.builders import OD, PPG, api_collapse, casing, column, normal, on_well, well

YIELD, SCATTER, JOINT = 88_000, 3_520, 40
STEEL = {"od": OD, "yield_strength": normal(YIELD, SCATTER, nominal=80_000)}
STEEL |= {"statistics": "none", "derating": "none"}


@dataclass
class SteppedWell:
    """`kind` is `salt`, `packer` or `level`, at `mean` ± `std` ft. Sections are (bottom, wall)."""

    kind: str
    mean: float
    std: float
    sections: list
    # Of the salt, or of the fluid outside a level, in ppg; or of the reservoir, in psi.
    severity: float
    thickness: float = 1_500

    @property
    def case(self):
        depth, severity = {"ref": "step"}, self.severity
        salt = {"type": "overburden", "top": depth, "overburden_gradient": severity, "density": 0}
        salt |= {"bottom": {"ref": "base"}, "outside": column(5)}
        leak = {"type": "tubing_leak", "reservoir_depth": 10_000, "reservoir_pressure": severity}
        leak |= {"fluid_density": 2, "packer_depth": depth, "packer_fluid_density": 10}
        level = {
            "type": "evacuation",
            "fluid_level": depth,
            "density": 20,
            "outside": column(severity),
        }
        cases = {"salt": salt, "packer": leak | {"outside": column(8.6)}, "level": level}
        return cases[self.kind] | {"name": "load", "axial": {"force": 0}}

    def request(self, **more):
        sections = [{"bottom": md, "pipe": STEEL | {"wall": wall}} for md, wall in self.sections]
        description = well(casing(self.case, sections=sections, installation={"mud": 10}))
        mode, model = ("burst", "barlow") if self.kind == "packer" else ("collapse", "api")
        variables = {"step": normal(self.mean, self.std)}
        if self.kind == "salt":
            # The bed keeps its thickness.
            variables["base"] = normal(self.mean + self.thickness, self.std)
            more["correlations"] = [{"a": "step", "b": "base", "rho": 1}]
        request = on_well(description, "load", mode, model=model, variables=variables, **more)
        return request | {"api_internal_pressure": "additive"}

    def _chance(self, md, step, wall):
        """That pipe fails at these depths."""
        if self.kind == "packer":
            gas = self.severity - PPG * 2 * (10_000 - np.where(md <= step, 0, md))
            load = gas + PPG * md * np.where(md <= step, 10 - 8.6, -8.6)
            return stats.norm.cdf(load * OD / (1.75 * wall), YIELD, SCATTER)
        if self.kind == "salt":
            load = (
                PPG * md * np.where((md > step) & (md <= step + self.thickness), self.severity, 5)
            )
        else:
            load = PPG * (self.severity * md - (1 - 2 * wall / OD) * 20 * np.maximum(md - step, 0))
        yields = np.linspace(45_000, 125_000, 801)
        needed = np.interp(load, api_collapse(yields, OD / wall), yields, left=0)
        return stats.norm.cdf(needed, YIELD, SCATTER)

    def _spans(self):
        tops = [0, *(bottom for bottom, _ in self.sections)]
        return [(top, *section) for top, section in zip(tops, self.sections, strict=False)]

    def _steps(self, cuts):
        """Midpoints and probabilities of cells of the step's depth, which end at the cuts."""
        edges = self.mean + self.std * np.linspace(-9, 9, 721)
        edges = np.unique(np.clip([*edges, *cuts, *(cuts - self.thickness)], edges[0], edges[-1]))
        z = (edges - self.mean) / self.std
        return (edges[1:] + edges[:-1]) / 2, np.abs(np.diff(stats.norm.sf(np.abs(z))))

    def of_string(self):
        steps, weights = self._steps(np.array([bottom for bottom, _ in self.sections]))
        survival = 0
        for top, bottom, wall in self._spans():
            ends = np.linspace(top, bottom, max(round((bottom - top) / JOINT), 1) + 1)[:, None]
            places = 0, 1e9, steps - 1e-6, steps + 1e-6, steps + self.thickness - 1e-6
            each = [self._chance(np.clip(md, ends[:-1], ends[1:]), steps, wall) for md in places]
            survival = survival + np.log1p(-np.minimum(np.max(each, axis=0), 1 - 1e-15)).sum(axis=0)
        return float(-np.expm1(survival) @ weights)

    def at(self, md, wall):
        steps, weights = self._steps(np.array([md]))
        return float(self._chance(md, steps, wall) @ weights)

    def of_worst_depth(self):
        near = self.mean + self.std * np.arange(-7, 7, 0.25)
        depths = np.concatenate([near, near + self.thickness])
        return max(
            self.at(md, wall)
            for top, bottom, wall in self._spans()
            for md in np.unique(np.clip([top, bottom, *depths], top, bottom))
        )


def drawn(index):
    """Light pipe that the step may just reach, or one pipe that the load may just fail."""
    rnd = random.Random(f"stepped {index}")
    kind = ("salt", "packer", "level", "salt")[index % 4]
    while True:
        mean, std = rnd.uniform(4_000, 7_500), rnd.choice([5, 30, 120, 300]) * rnd.uniform(0.7, 1.3)
        walls = rnd.choice([0.395, 0.435, 0.472]), rnd.choice([0.545, 0.595])
        change = mean + rnd.uniform(2.5, 6) * std * (1 if kind == "packer" else -1)
        upper, lower = walls[::-1] if kind == "packer" else walls
        cuts = sorted(rnd.uniform(0.05, 0.95) * change for _ in range(rnd.choice([0, 0, 9])))
        sections = [*((round(md), upper) for md in [*cuts, change]), (10_000, lower)]
        severity = rnd.uniform(6_500, 9_500) if kind == "packer" else rnd.uniform(12, 19.5)
        found = SteppedWell(kind, mean, std, sections, severity, rnd.choice([12, 300, 1_500]))
        spaced = np.all(np.diff([0, *(md for md, _ in sections)]) > 20)
        if spaced and mean > 12 * std and 1e-11 < found.of_string() < 1e-4:
            return found
