"""Random corroding strings in a slant hole, whose lives are known by quadrature.

Nothing here uses the product. Burst is by Barlow, the wall and yield are normal, and the corrosion
rate is lognormal. Given the rate, readings leave a joint's wall normal, so that is exact too.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import optimize
from scipy.special import ndtr

from tests.builders import column, normal, survey

OD, WALL, WALL_STD, YIELD, YIELD_STD = 244.5, 12.0, 0.3, 600.0, 22.0
JOINT, INCLINATION, INSIDE, OUTSIDE = 100.0, 40.0, 2_000.0, 1_030.0
# MPa for each metre along the hole.
GRADIENT = 9.80665e-6 * (INSIDE - OUTSIDE) * math.cos(math.radians(INCLINATION))


def _gauss(count):
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


@dataclass(frozen=True)
class CorrodingWell:
    """In mm, MPa, m and months. Readings are (depth, month, wall, std)."""

    pressure: float = 30.0
    pressure_std: float = 3.0
    rate: float = 0.5
    rate_cov: float = 0.4
    per_joint: bool = False
    tolerance: float = 0.875
    scope: str = "string"
    joints: int = 4
    months: int = 30
    zone: tuple | None = None
    events_per_year: float | None = None
    probability: float = 1.0
    survived: int = 0
    # The month and surface pressure of a test that it passed.
    test: tuple | None = None
    readings: tuple = field(default=())
    horizon: int | None = None

    @property
    def now(self):
        return max(self.survived, (self.test or [0])[0], *(each[1] for each in self.readings), 0)

    @property
    def end(self):
        return min(self.now + (self.horizon or self.months), self.months)

    def request(self, **more):
        pipe = {"od": OD, "wall": normal(WALL, WALL_STD), "wall_tolerance": self.tolerance}
        pipe |= {"yield_strength": normal(YIELD, YIELD_STD), "statistics": "none"}
        load = {"type": "pressure_test", "density": INSIDE, "outside": column(OUTSIDE)}
        service = {"name": "service", "surface_pressure": normal(self.pressure, self.pressure_std)}
        cases = [load | service | {"probability": self.probability}]
        rate = {"distribution": "lognormal", "mean": self.rate, "cov": self.rate_cov}
        corrosion = {
            "type": "corrosion",
            "rate": rate | {"varies": "per_joint"} if self.per_joint else rate,
        }
        corrosion |= dict(zip(("top", "bottom"), self.zone or (), strict=False))
        check = {"load_case": "service", "mode": "burst", "model": "barlow"}
        evidence = [
            {"type": "wall_measurement", "depth": depth, "month": month, "wall": wall, "std": std}
            for depth, month, wall, std in self.readings
        ]
        if self.test:
            cases.append(load | {"name": "proof", "surface_pressure": self.test[1]})
            evidence.append(
                check | {"type": "pressure_test", "load_case": "proof", "month": self.test[0]}
            )
        if self.survived:
            evidence.append({"type": "survival", "month": self.survived})
        bottom = self.joints * JOINT
        string = {
            "name": "casing",
            "type": "casing",
            "joint_length": JOINT,
            "sections": [{"bottom": bottom, "pipe": pipe | {"derating": "none"}}],
            "installation": {"mud": OUTSIDE},
            "load_cases": cases,
        }
        path = survey((0, INCLINATION, 0), (bottom, INCLINATION, 0))
        checks = [check | {"events_per_year": self.events_per_year}]
        return {
            "kind": "lifetime",
            "units": "metric",
            "seed": 1,
            "well": {"temperature": 20, "trajectory": path, "strings": [string]},
            "string": "casing",
            "scope": self.scope,
            "phases": [
                {
                    "name": "life",
                    "months": self.months,
                    "degradation": [corrosion],
                    "checks": checks,
                }
            ],
            "evidence": evidence,
            "horizon": self.horizon,
        } | more

    def corrodes(self, depth):
        return self.zone is None or self.zone[0] <= depth <= self.zone[1]

    def rates(self, normals):
        """In mm a month."""
        spread = math.sqrt(math.log1p(self.rate_cov**2))
        return self.rate / 12 * np.exp(spread * normals - spread**2 / 2)

    def members(self):
        count = self.joints if self.scope == "string" else 1
        length = self.joints * JOINT / count
        return [(k * length, (k + 1) * length) for k in range(count)]

    def _wall_given(self, member, rates):
        """Its mean and deviation, and ln of the readings' likelihood, by rate."""
        mean, variance, logs = np.full_like(rates, WALL), WALL_STD**2, np.zeros_like(rates)
        for depth, month, wall, std in self.readings:
            if member[0] <= depth < member[1]:
                miss = wall + rates * month * self.corrodes(depth) - mean
                logs -= miss**2 / (variance + std**2) / 2
                gain = variance / (variance + std**2)
                mean, variance = mean + gain * miss, variance * (1 - gain)
        return mean, math.sqrt(variance), logs

    def _rate_grid(self, members, points):
        """Rates with their weights, over all that the readings of these members leave possible."""

        def logs(normals):
            rates = self.rates(normals)
            return -(normals**2) / 2 + sum(self._wall_given(m, rates)[2] for m in members)

        wide = np.linspace(-9, 9, 9_001)
        likely = wide[logs(wide) > logs(wide).max() - 36]
        normals = np.linspace(likely[0], likely[-1], points)
        weights = np.exp(logs(normals) - logs(normals).max())
        return self.rates(normals), weights / weights.sum()

    def _needed_yield(self, member, pressure, wall, lost):
        """At its bottom, and at the deepest place that corrodes."""
        spots = [(member[1], 0.0)]
        top, bottom = self.zone or member
        if top < member[1] and bottom > member[0]:
            spots.append((min(bottom, member[1]), lost))
        needed = (
            (pressure + GRADIENT * depth) * OD / 2 / np.maximum(self.tolerance * wall - loss, 1e-9)
            for depth, loss in spots
        )
        return np.maximum.reduce(np.broadcast_arrays(*needed))

    def _member(self, member, rates, months, pressures):
        """By rate: that it passes its test; and by month and pressure too, passes and is unsafe."""
        mean, std, _ = self._wall_given(member, rates)
        nodes, weights = _gauss(40 if self.test else 14)
        walls, rates = mean[:, None] + std * nodes, rates[:, None]
        weak = np.zeros_like(walls)
        if self.test:
            tested = self._needed_yield(member, self.test[1], walls, rates * self.test[0])
            weak = ndtr((tested - YIELD) / YIELD_STD)
        lost = rates * months[:, None, None, None]
        needed = self._needed_yield(member, pressures[:, None, None], walls, lost)
        return 1 - weak @ weights, np.maximum(
            ndtr((needed - YIELD) / YIELD_STD) - weak, 0
        ) @ weights

    def unsafe_by(self, months, points=161):
        """Given its readings and test, that the service load would fail it in each month."""
        nodes = np.linspace(-7.5, 7.5, 31 if self.pressure_std < 3.5 and not self.test else 61)
        chances = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
        pressures, members = self.pressure + self.pressure_std * nodes, self.members()
        log_safe, kept = 0.0, 1.0
        rates, weights = self._rate_grid(members, points)
        for member in members:
            if self.per_joint:
                rates, own = self._rate_grid([member], points)
            passes, unsafe = self._member(member, rates, np.asarray(months, float), pressures)
            if self.per_joint:
                passes, unsafe, weights = np.array([passes @ own]), (unsafe @ own)[..., None], 1.0
            share = np.minimum(unsafe / np.maximum(passes, 1e-300), 1 - 1e-16)
            log_safe, kept = log_safe + np.log1p(-share), kept * passes
        return -np.expm1(log_safe) @ (kept * weights) @ chances / np.sum(kept * weights)

    def failure(self):
        """By month, given all its evidence."""
        months = np.arange(1, self.months + 1)
        failed = self.unsafe_by(months)
        if self.events_per_year:
            exposed = np.maximum(months[:, None] - months + 1, 0)
            failed = -np.expm1(-self.events_per_year / 12 * exposed) @ np.diff(failed, prepend=0)
        failed = np.append(0, self.probability * failed)
        return np.maximum(failed[1:] - failed[self.now], 0) / (1 - failed[self.now])


def drawn(index):
    """Even ones have no evidence. The pressure makes the life's end unsafe with 1e-2 to 1e-7."""
    rng = np.random.default_rng([18, index])

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    top = rng.uniform(20, 320)
    well = CorrodingWell(
        pressure_std=rng.uniform(1.5, 3.4),
        rate=rng.uniform(0.15, 0.5),
        rate_cov=rng.uniform(0.15, 0.45),
        per_joint=rng.random() < 0.4,
        tolerance=float(rng.choice([0.875, 1.0])),
        scope=str(rng.choice(["point", "string", "string"])),
        zone=sometimes(0.3, (top, top + float(rng.choice([4, 70])))),
        events_per_year=sometimes(0.35, 10 ** rng.uniform(-1.5, 0.5)),
        probability=sometimes(0.25, 10 ** rng.uniform(-2, -0.3)) or 1.0,
        months=24,
    )
    if index % 2:
        well = _inspected(well, rng)
    wanted = rng.uniform(-7, -2) * math.log(10)

    def excess(pressure):
        unsafe = replace(well, pressure=pressure).unsafe_by([well.months], 61)[0]
        return math.log(max(unsafe, 1e-300)) - wanted

    well = replace(
        well, pressure=optimize.brentq(excess, 0, 60, xtol=0.2) if excess(0) < 0 else 1.0
    )
    if index % 2 and rng.random() < 0.35:
        well = replace(well, test=(int(rng.integers(0, 14)), well.pressure + rng.uniform(6, 14)))
    return well


def _inspected(well, rng):
    """With readings of a life drawn from the model itself."""
    std, readings = 10 ** rng.uniform(-2, -0.4), []
    months = rng.choice(16, rng.integers(0, 4), replace=False).tolist()
    shared = rng.normal()
    for top, bottom in well.members():
        wall, rate = (
            rng.normal(WALL, WALL_STD),
            well.rates(rng.normal() if well.per_joint else shared),
        )
        inside = well.zone and top < sum(well.zone) / 2 < bottom
        depth = sum(well.zone) / 2 if inside else rng.uniform(top + 1, bottom - 1)
        for month in months if rng.random() < 0.8 else ():
            true = wall - rate * month * well.corrodes(depth)
            readings.append((depth, month, float(true + std * rng.normal()), std))
    horizon = int(rng.integers(3, 8)) if rng.random() < 0.5 else None
    return replace(
        well, readings=tuple(readings), survived=int(rng.integers(1, 17)), horizon=horizon
    )
