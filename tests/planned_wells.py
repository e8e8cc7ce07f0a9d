"""Wells that are not drilled yet: a site, its pressure window and a reservoir."""

import random

import numpy as np

from tests.wells import Path


def rows(depths, densities):
    pairs = zip(depths, densities, strict=True)
    return [{"depth": {"tvd": float(z)}, "density": float(each)} for z, each in pairs]


class Site:
    """Metric. The pore gradient ramps up, and in some wells falls back beneath the ramp."""

    def __init__(self, seed):
        rnd = random.Random(f"site {seed}")
        water = rnd.choice([0, 0, rnd.uniform(60, 120), rnd.uniform(200, 400)])
        self.ground, hold = 25 + water, rnd.choice([0, rnd.uniform(15, 50), rnd.uniform(15, 50)])
        self.end = round(rnd.uniform(3_000, 4_200))
        stations = (0, 0), (rnd.uniform(900, 1_300), 0), (2_000, hold), (self.end + 100, hold)
        survey = [{"md": md, "inclination": lean, "azimuth": 40} for md, lean in stations]
        self.path = Path(survey)
        deepest = float(self.path.tvd(np.float64(self.end + 100))) + 1
        self.levels = np.linspace(0, deepest, 60)
        peak = rnd.uniform(1_150, 1_500)
        ramp = [1_020, 1_020, peak, peak + rnd.uniform(-120, 40)]
        self.pore = np.interp(self.levels / deepest, [0, rnd.uniform(0.5, 0.7), 0.85, 1], ramp)
        buried = np.maximum(self.levels - self.ground, 0) / deepest
        self.fracture = 1_150 + rnd.uniform(750, 950) * buried**0.45
        flow = {"name": "flow", "type": "production", "rate": "500 m3/d", "duration": "1 yr"}
        flow["fluid"] = {"density": 830, "heat_capacity": 2_100}
        self.well = {
            "datum_elevation": 25,
            **({"water_depth": water} if water else {}),
            "trajectory": survey,
            "temperature": {"surface": 8, "gradient": rnd.uniform(0.025, 0.035)},
            "pore_pressure": rows(self.levels, self.pore),
            "fracture_pressure": rows(self.levels, self.fracture),
            "reservoir": {"depth": self.end, "gas": {"gravity": rnd.uniform(0.6, 0.75)}},
            "operations": [flow] * rnd.choice([0, 1]),
        }

    def request(self, **seats):
        return {"units": "metric", "well": self.well, "seats": seats}

    def pressures(self, md):
        """Vertical depth, and pore and fracture pressure over g."""
        tvd = self.path.tvd(md)
        read = (np.interp(tvd, self.levels, self.levels * e) for e in (self.pore, self.fracture))
        return tvd, *read
