"""Whole wells at random: land and subsea, vertical to climbing, with every string and load type.

A well is metric. Each number is a `Number` that knows its kind, so that a test can rewrite the well
(in other units, by vertical depth, with distributions) through `rewritten`.
"""

import math
import random

import numpy as np
from hypothesis import strategies as st

# Outer diameter and wall in inches, and nominal weight in lb/ft.
SIZES = {
    "surface": (20, 0.635, 133),
    "intermediate": (13.375, 0.514, 72),
    "wide": (10.75, 0.545, 60.7),
    "production": (9.625, 0.472, 47),
    "heavy": (9.625, 0.545, 53.5),
    "scab": (7.625, 0.375, 29.7),
    "liner": (7, 0.408, 29),
    "tubing": (4.5, 0.271, 12.6),
    "tail": (3.5, 0.254, 9.2),
}
LOAD_TYPES = (
    *("gas_kick", "tubing_leak", "pressure_test", "green_cement_test", "injection", "cementing"),
    *("evacuation", "lost_returns", "sustained_casing_pressure", "overburden"),
    *("annular_pressure_buildup", "running", "overpull", "thermal", "custom"),
)
# By the kind of a Number, one field unit in metric units.
FOOT, PSI, POUND = 0.3048, 6.894757293168e-3, 4.4482216152605e-3
FIELD = {
    **dict.fromkeys(["depth", "station", "height", "travel"], FOOT),
    **dict.fromkeys(["diameter", "wall"], 25.4),
    **dict.fromkeys(["ratio", "gravity"], 1),
    "volume": 0.158987294928,
    "dogleg": 30 / 30.48,
    "pressure": PSI,
    "force": POUND,
    "density": 119.826427316897,
    "weight": 1.48816394357,
}


class Number(float):
    def __new__(cls, value, kind):
        number = super().__new__(cls, value)
        number.kind = kind
        return number

    def __getnewargs__(self):
        return float(self), self.kind


def rewritten(node, change=float, path=()):
    """Plain JSON, with `change` applied to each Number. It may take the Number's path as well."""
    if isinstance(node, dict):
        return {key: rewritten(value, change, (*path, key)) for key, value in node.items()}
    if isinstance(node, list):
        return [rewritten(value, change, (*path, k)) for k, value in enumerate(node)]
    if not isinstance(node, Number):
        return node
    return float(node) if change is float else change(node, path)


class Path:
    """Minimum curvature by summing small steps of direction: nothing of the product's."""

    def __init__(self, stations):
        self.stations = [(s["md"], s["inclination"], s["azimuth"]) for s in stations]
        self._md = np.unique(
            [*np.arange(0, self.stations[-1][0], 0.5), *(s[0] for s in self.stations)]
        )
        nodes, weights = np.polynomial.legendre.leggauss(2)
        middle, half = (self._md[1:] + self._md[:-1]) / 2, np.diff(self._md) / 2
        drops = sum(
            w * self.direction(middle + x * half)[2] for x, w in zip(nodes, weights, strict=True)
        )
        self._tvd = np.append(0, np.cumsum(half * drops))

    def direction(self, md):
        depths, lean, turn = np.array(self.stations, dtype=float).T
        lean, turn = np.radians(lean), np.radians(turn)
        tangents = np.array(
            [np.sin(lean) * np.cos(turn), np.sin(lean) * np.sin(turn), np.cos(lean)]
        )
        arc = np.clip(np.searchsorted(depths, md) - 1, 0, len(depths) - 2)
        first, second = tangents[:, arc], tangents[:, arc + 1]
        angle = np.maximum(2 * np.arcsin(np.linalg.norm(first - second, axis=0) / 2), 1e-9)
        share = (md - depths[arc]) / np.diff(depths)[arc]
        return (np.sin((1 - share) * angle) * first + np.sin(share * angle) * second) / np.sin(
            angle
        )

    def tvd(self, md):
        below = np.clip(np.searchsorted(self._md, md) - 1, 0, None)
        start = self._md[below]
        return self._tvd[below] + (md - start) * self.direction((md + start) / 2)[2]

    def station(self, md):
        north, east, down = self.direction(np.float64(md))
        lean = math.degrees(math.atan2(math.hypot(north, east), down))
        return {"md": md, "inclination": lean, "azimuth": math.degrees(math.atan2(east, north))}


class Builder:
    """Each choice comes from `rnd`, unless a keyword fixes it."""

    def __init__(self, rnd, **fixed):
        self.rnd, self.fixed = rnd, fixed
        self.site = self.choose("site", "land", "platform", "subsea")
        self.elevation = self.between(5, 30)
        self.water = 0 if self.site == "land" else self.between(60, 400)
        self.wellhead = self.elevation + self.water if self.site == "subsea" else 0
        self.end = self.between(3_200, 4_800)
        self.shape = self.choose("shape", "slant", "vertical", "s", "horizontal", "climbing")
        self.survey = self._survey()
        self.path = Path(self.survey)
        self.shoe = self.share(0.72, 0.8)
        self.packer = self.share(0.62, 0.66)
        self.strings = self._strings()

    def choose(self, name, *options):
        return self.fixed[name] if name in self.fixed else self.rnd.choice(options)

    def between(self, low, high):
        return low + (high - low) * self.rnd.randint(0, 997) / 997

    def number(self, kind, low, high):
        return Number(self.between(low, high), kind)

    def share(self, low, high):
        return self.number("depth", low * self.end, high * self.end)

    def density(self, low=1_050, high=1_600):
        return self.number("density", low, high)

    def _survey(self):
        hold = 0 if self.shape == "vertical" else self.between(15, 55)
        last = {"s": self.between(0, 10), "horizontal": 90, "climbing": self.between(92, 102)}
        final, heading = last.get(self.shape, hold), self.between(0, 300)
        turn = heading + self.between(0, 40)
        shares = 0, self.between(0.16, 0.22), 0.41, 0.56, self.between(0.69, 0.85), 1
        angles = (0, 0), (0, heading), (hold, heading), (hold, turn), (final, turn), (final, turn)
        return [
            {"md": Number(share * self.end, "station"), "inclination": lean, "azimuth": azimuth}
            for share, (lean, azimuth) in zip(shares, angles, strict=True)
        ]

    def pipe(self, size):
        od, wall, weight = SIZES[size]
        pipe = {
            "od": Number(od * 25.4, "diameter"),
            "wall": Number(wall * 25.4, "wall"),
            "weight": Number(weight * 1.48816394357, "weight"),
            "grade": self.rnd.choice(["L80", "P110", "N80", "Q125"]),
        }
        kind = self.rnd.choice(["rated", "thread", "none"])
        if kind == "thread" and od >= 7 and size != "scab":
            return pipe | {"connection": "BTC"}
        body = 552 * math.pi * wall * (od - wall) * 25.4**2 / 1e3
        ratings = {
            "tension": self.number("force", 0.6 * body, body),
            "compression": self.number("force", 0.4 * body, body),
            "burst": self.number("pressure", 35, 80),
        }
        return pipe if kind == "none" else pipe | {"connection": ratings}

    def string(self, name, kind, sections, top=None, cement=None, hole=None, **more):
        installation = {"mud": self.density()}
        if cement is not None:
            lead = {
                "bottom": Number((cement + sections[-1][0]) / 2, "depth"),
                "density": self.density(),
            }
            tail = {"bottom": sections[-1][0], "density": self.density(1_800, 1_950)}
            installation |= {"cement": [lead, tail], "top_of_cement": Number(cement, "depth")}
        found = {
            "name": name,
            "type": kind,
            "sections": [{"bottom": end, "pipe": self.pipe(size)} for end, size in sections],
            "installation": installation,
            "load_cases": [],
        }
        if top := top or self.wellhead:
            found["top"] = Number(top, "depth")
        return found | ({"hole_diameter": Number(hole * 25.4, "diameter")} if hole else {}) | more

    def _strings(self):
        surface, middle = self.share(0.17, 0.25), self.share(0.42, 0.5)
        found = [
            self.string("surface", "casing", [(surface, "surface")], None, self.wellhead, 26),
            self.string(
                "intermediate",
                "casing",
                [(middle, "intermediate")],
                None,
                self.share(0.15, 0.38),
                17.5,
            ),
            *self._production(middle),
        ]
        lower = self.choose("liner", "cemented", "none", "lap", "slotted")
        if lower != "none":
            top = self.shoe - self.between(40, 150)
            cement = {"cemented": top, "lap": top + self.between(10, 250)}.get(lower)
            bottom = [(self.share(0.9, 0.97), "liner")]
            found.append(
                self.string("liner", "liner", bottom, top, cement, 8.5, hung_in="production")
            )
        if self.choose("scab", False, False, True):
            top = self.share(0.52, 0.54)
            patch = [(self.share(0.57, 0.6), "scab")]
            found.append(self.string("scab", "liner", patch, top, top, hung_in="production"))
        tubing = self.choose("tubing", "packer", "none", "tapered", "open")
        if tubing != "none":
            sections = [(Number(self.packer + self.between(0, 60), "depth"), "tubing")]
            if tubing == "tapered":
                sections = [(self.share(0.3, 0.5), "tubing"), (sections[0][0], "tail")]
            held = {"packer": self.packer, "landing_force": self.number("force", -60, 120)}
            found.append(self.string("tubing", "tubing", sections))
            found[-1] |= {} if tubing == "open" else held
        return found

    def _production(self, middle):
        form = self.choose("production", "full", "tapered", "liner", "tieback", "seals", "floating")
        sections = [(self.shoe, "production")]
        if form in ("full", "tapered"):
            upper = [(self.share(0.2, 0.35), "wide")] * (form == "tapered")
            return [
                self.string(
                    "production", "casing", upper + sections, None, self.share(0.38, 0.7), 12.25
                )
            ]
        top = Number(middle - self.between(50, 150), "depth")
        found = [
            self.string("production", "liner", sections, top, top, 12.25, hung_in="intermediate")
        ]
        if form != "liner":
            cement = top - self.between(100, 400) if form == "tieback" else None
            held = {"packer": top} if form == "seals" else {}
            found.append(self.string("tieback", "tieback", [(top, "heavy")], None, cement, **held))
        return found

    def table(self, field, low, high):
        """By measured depth, down to the end of the survey."""
        depths = [Number(0, "depth"), self.share(0.3, 0.6), Number(self.end, "depth")]
        values = sorted(self.between(low, high) for _ in depths)
        return [{"depth": d, field: Number(v, field)} for d, v in zip(depths, values, strict=True)]

    def outside(self, string):
        forms = [{"type": "fluid_column", "density": self.density()}, {"type": "pore_pressure"}]
        if "cement" in string["installation"]:
            forms.append({"type": "mud_over_mix_water", "mix_water": self.density(1_000, 1_050)})
        return self.rnd.choice(forms)

    def production(self):
        """Lists every annulus but the one outside the surface casing, which is cemented up."""
        at_wellhead = sum(each["type"] != "liner" for each in self.strings)
        annuli = []
        for _ in range(at_wellhead - 1):
            fluid = {"density": self.density(), "compressibility": "5e-4 1/MPa"}
            relief = {"condition": "relief", "relief_pressure": self.number("pressure", 12, 25)}
            condition = self.rnd.choice([relief, {"condition": "vented"}, {}])
            annuli.append({"fluid": fluid | {"thermal_expansion": "3e-4 1/K"}} | condition)
        heat = {"heat_loss": {"heat_capacity": "2300 J/(kg K)", "production_months": 6}}
        linear = {"wellhead_temperature": self.number("temperature", 35, 60)}
        return {
            "produced_fluid": {"density": self.density(600, 900), "viscosity": "2 cP"},
            "rate": f"{self.between(300, 1_500)} m3/d",
            "wellhead_pressure": self.number("pressure", 2, 15),
            "walls": self.choose("walls", "rigid", "elastic"),
            "annuli": annuli,
        } | self.rnd.choice([linear, heat])

    def case(self, kind, string):
        """A load case that is sound for this string, or None if the type cannot be."""
        top, bottom = string.get("top", 0), string["sections"][-1]["bottom"]

        def within(low, high):
            return self.number("depth", top + low * (bottom - top), top + high * (bottom - top))

        def pressure():
            return self.number("pressure", 8, 35)

        def plugged():
            plug, held = within(0.2, 0.9), pressure()
            rows = (0, held), (plug, held + 9), (plug, 4), (self.end, 9)
            return [
                {"depth": Number(d, "depth"), "pressure": Number(p, "pressure")} for d, p in rows
            ]

        source = {
            "reservoir_depth": self.share(0.3, 1),
            "reservoir_gradient": self.density(1_300, 1_800),
        }
        gas = source | {"fluid_density": self.density(150, 400)}
        inputs = {
            "gas_kick": lambda: gas,
            "tubing_leak": lambda: (
                gas | {"packer_depth": self.packer, "packer_fluid_density": self.density()}
            ),
            "pressure_test": lambda: {"surface_pressure": pressure(), "density": self.density()},
            "green_cement_test": lambda: {"surface_pressure": pressure()},
            "injection": lambda: {
                "surface_pressure": pressure(),
                "density": self.density(),
                "temperature": self.table("temperature", 10, 45),
            },
            "cementing": dict,
            "evacuation": lambda: {"fluid_level": self.share(0.1, 0.55), "density": self.density()},
            "lost_returns": lambda: {
                "density": self.density(1_400, 1_800),
                "loss_depth": self.share(0.5, 1),
                "loss_gradient": self.density(800, 1_100),
            },
            "sustained_casing_pressure": lambda: source | {"density": self.density(200, 1_000)},
            "overburden": lambda: {
                "top": within(0.1, 0.45),
                "bottom": within(0.55, 0.9),
                "overburden_gradient": self.density(2_100, 2_400),
            },
            "annular_pressure_buildup": self.production,
            "running": lambda: {"speed": f"{self.between(0.3, 1.5)} m/s"},
            "overpull": lambda: {"force": self.number("force", 100, 700)},
            "thermal": lambda: {"temperature": self.number("temperature", 90, 170)},
            "custom": lambda: {"inside": plugged()},
        }[kind]()
        if kind == "cementing" and "cement" not in string["installation"]:
            return None
        own_outside = kind in ("green_cement_test", "cementing", "running", "overpull")
        own_outside |= kind == "sustained_casing_pressure"
        own_outside |= (kind, string["type"]) == ("tubing_leak", "tubing")
        outside = {} if own_outside else {"outside": self.outside(string)}
        return {"name": kind, "type": kind} | inputs | outside

    def add(self, string, case):
        string["load_cases"].append(case)

    def well(self, cases=2):
        """With this many load cases on each string."""
        for string in self.strings:
            string["load_cases"] = []
            for kind in self.rnd.sample(LOAD_TYPES, cases):
                if case := self.case(kind, string):
                    self.add(string, case)
        water = {"water_depth": Number(self.water, "height")} if self.water else {}
        return water | {
            "datum_elevation": Number(self.elevation, "height"),
            "trajectory": self.survey,
            "temperature": {"surface": self.number("temperature", 4, 20), "gradient": "0.03 K/m"},
            "pore_pressure": self.table("density", 1_000, 1_400),
            "fracture_pressure": self.table("density", 1_500, 2_100),
            "strings": self.strings,
        }


class EquippedBuilder(Builder):
    """Also with seals, stages, doglegs, drag, a floating wellhead, makers' data and steam."""

    def now_and_then(self, name):
        return self.choose(name, True, False)

    def pipe(self, size):
        pipe, (od, wall, _) = super().pipe(size), SIZES[size]
        body, held = 552 * math.pi * wall * (od - wall) * 25.4**2 / 1e3, 1_100 * wall / od
        shape = (1, 0), (0.8, 0.9), (0, 1), (-0.6, 0.6), (-0.8, 0), (-0.6, -0.6), (0.6, -0.5)
        corners = [
            {"force": Number(x * body, "force"), "pressure": Number(y * held, "pressure")}
            for x, y in shape
        ]
        efficiencies = {
            "tension_efficiency": self.number("ratio", 0.6, 1),
            "compression_efficiency": self.number("ratio", 0.45, 1),
        }
        made = self.rnd.choice([{"envelope": corners}, efficiencies])
        if pipe.get("connection") != "BTC":
            pipe["connection"] = made | {"od": Number(od * 26.2, "diameter")}
        if size in ("tubing", "tail"):
            pipe |= self.rnd.choice([{"connection": "EUE"}, {"grade": "L80 13Cr"}, {}])
        if self.now_and_then("ratings"):
            pipe["ratings"] = {
                "collapse": self.number("pressure", 0.5 * held, held),
                "axial": self.number("force", 0.9 * body, 1.2 * body),
            }
        return pipe

    def string(self, name, kind, sections, top=None, cement=None, hole=None, **more):
        found = super().string(name, kind, sections, top, cement, hole, **more)
        start, end = found.get("top", 0), sections[-1][0]

        def within(low, high, bottom=end):
            return self.number("depth", *(start + each * (bottom - start) for each in (low, high)))

        if self.now_and_then("doglegs"):
            bend = {"top": within(0.1, 0.4), "bottom": within(0.5, 0.8)}
            found["doglegs"] = [bend | {"dogleg": self.number("dogleg", 2, 7)}]
        found["bending_magnification"] = self.now_and_then("magnified")
        if name == "surface":
            found["point_of_fixity"] = within(0.03, 0.1)
        if kind == "casing" and cement > start + 600 and self.now_and_then("stages"):
            found["installation"]["second_stage"] = {
                "depth": within(0.6, 0.8, cement),
                "cement": self.density(1_600, 1_800),
                "top_of_cement": within(0.3, 0.5, cement),
            }
        return found

    def _strings(self):
        found = super()._strings()
        for string in (each for each in found if "packer" in each):
            od = string["sections"][-1]["pipe"]["od"]
            string["seal_bore"] = self.number("diameter", 0.95 * od, 1.15 * od)
            travel = self.choose("seals", "free", "stops", "located", "anchored")
            stop = self.number("travel", 0.1, 1.5)
            if travel == "located":
                string["landing_force"] = self.number("force", -90, -20)
                string["seal_travel"] = {"up": stop, "down": 0}
            elif travel != "anchored":
                string.pop("landing_force", None)
                stops = {"up": stop, "down": self.number("travel", 0.1, 1.5)}
                string["seal_travel"] = "free" if travel == "free" else stops
        return found

    def production(self):
        found = super().production()
        outer, own = self.strings[1:3]
        installed, annulus = own["installation"], found["annuli"][-2:-1]
        cement = installed.get("second_stage", installed)["top_of_cement"]
        if own["type"] == "casing" and cement > outer["sections"][-1]["bottom"] + 1:
            annulus[0].pop("relief_pressure", None)
            annulus[0]["condition"] = "open_shoe"
        return found

    def case(self, kind, string):
        """One that comes `after` steam has that added to the string by `add`."""
        found = super().case(kind, string)
        top, bottom = string.get("top", 0), string["sections"][-1]["bottom"]
        if kind in ("running", "overpull"):
            found["friction_factor"] = self.number("ratio", 0.15, 0.4)
        elif kind == "pressure_test":
            found["plug_depth"] = self.number("depth", (top + bottom) / 2, 0.97 * bottom)
        elif kind == "gas_kick" and string["type"] != "tubing":
            found["influx"] = {
                "volume": self.number("volume", 4, 20),
                "mud": Number(0.95 * found["reservoir_gradient"], "density"),
                "drill_pipe_od": Number(127, "diameter"),
            }
        elif kind in ("injection", "evacuation", "custom") and string["type"] != "tubing":
            found["after"] = "steam"
        return found

    def add(self, string, case):
        steamed = any(each["name"] == "steam" for each in string["load_cases"])
        super().add(string, case)
        if "after" in case and not steamed:
            heat = {"temperature": self.number("temperature", 220, 380)}
            super().add(string, self.case("thermal", string) | {"name": "steam"} | heat)

    def well(self, cases=2):
        return super().well(cases) | {"wellhead": self.choose("wellhead", "fixed", "floating")}


class OperatedBuilder(EquippedBuilder):
    """Also with temperatures from operations, gas by its gravity, and real fluids in annuli."""

    def production(self):
        found = super().production()
        for annulus in found["annuli"]:
            annulus["fluid"] = self.rnd.choice(
                [
                    {"type": "brine", "density": self.density(1_020, 1_150)},
                    {
                        "type": "mud",
                        "density": self.density(),
                        "oil_share": self.number("ratio", 0, 0.8),
                    },
                ]
            )
            if annulus.get("condition") != "vented" and self.now_and_then("cap"):
                annulus["nitrogen_cap"] = self.number("travel", 20, 80)
        found.pop("heat_loss", None)
        found.pop("wellhead_temperature", None)
        return found | {"temperature": {"operation": "flow"}}

    def case(self, kind, string):
        found = super().case(kind, string)
        if kind in ("gas_kick", "tubing_leak"):
            del found["fluid_density"]
            found["gas"] = {"gravity": self.number("gravity", 0.6, 0.7)}
        elif kind in ("injection", "thermal"):
            found["temperature"] = {"operation": "flood" if kind == "injection" else "pause"}
        return found

    def well(self, cases=2):
        oil = {"density": self.density(750, 900), "heat_capacity": "2100 J/(kg K)"}
        gas = {"gravity": self.number("gravity", 0.6, 0.7), "heat_capacity": "3000 J/(kg K)"}
        gas["wellhead_pressure"] = self.number("pressure", 12, 25)
        fluid, rate = self.rnd.choice([(oil, "900 m3/d"), (gas, "15 MMscf/d")])
        water = {"density": self.density(1_000, 1_030), "heat_capacity": "4100 J/(kg K)"}
        flood = {"fluid": water, "rate": "1500 m3/d", "duration": self.number("ratio", 5, 90)}
        operations = [
            {
                "name": "flow",
                "type": "production",
                "fluid": fluid,
                "rate": rate,
                "duration": "1 yr",
            },
            {
                "name": "pause",
                "type": "shut_in",
                "after": "flow",
                "duration": self.number("ratio", 2, 9),
            },
            {
                "name": "flood",
                "type": "injection",
                "inlet_temperature": self.number("temperature", 8, 30),
            }
            | flood,
        ]
        return super().well(cases) | {"operations": operations}


def seeded(seed, equipped=False, operated=False, **fixed):
    kind = OperatedBuilder if operated else EquippedBuilder if equipped else Builder
    return kind(random.Random(seed), **fixed)


def builders(**fixed):
    """Half are equipped, and half of those operated, unless keywords say which."""
    seeds = st.integers(0, 2**32)
    if "equipped" in fixed:
        return seeds.map(lambda seed: seeded(seed, **fixed))
    return seeds.map(lambda seed: seeded(seed, seed % 2 == 1, seed % 4 == 3, **fixed))


def wells(cases=3, **fixed):
    return builders(**fixed).map(lambda builder: builder.well(cases))
