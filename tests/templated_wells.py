"""Whole wells at random whose loads all come from templates.

They produce or inject, on land or subsea, with or without tubing, and from casing or open hole.
"""

import random

import wellmargin
from tests.wells import Builder, Number, rewritten

TEMPLATES = {"scab": "liner", "surface": "surface", "intermediate": "intermediate"}
# Every choice that matters comes up within the first six seeds.
KINDS = (
    {"site": "subsea", "service": "oil", "tubing": "packer", "open_hole": False, "stages": False},
    {"site": "subsea", "service": "water", "tubing": "tapered", "open_hole": True, "stages": True},
    {"site": "land", "service": "gas", "tubing": "none", "open_hole": True, "stages": True},
    {"site": "platform", "service": "hot water", "tubing": "packer", "stages": True},
    {"site": "subsea", "service": "gas", "tubing": "none", "open_hole": False, "stages": False},
    {"site": "subsea", "service": "oil", "tubing": "packer", "open_hole": True, "built": True},
)


class TemplatedBuilder(Builder):
    def string(self, name, kind, sections, top=None, cement=None, hole=None, **more):
        found = super().string(name, kind, sections, top, cement, hole, **more)
        by_type = "production" if kind == "casing" else kind
        found["template"] = {"name": TEMPLATES.get(name, by_type), "cases": {}}
        start = found.get("top", 0)
        if kind == "casing" and cement > start + 600 and self.choose("stages", True, False):
            found["installation"]["second_stage"] = {
                "depth": Number(start + self.between(0.6, 0.8) * (cement - start), "depth"),
                "cement": self.density(1_600, 1_800),
                "top_of_cement": Number(start + self.between(0.2, 0.4) * (cement - start), "depth"),
            }
        if name in ("tubing", "intermediate") and self.choose("built", False, False, True):
            found["annulus"] = {
                "condition": "relief",
                "relief_pressure": self.number("pressure", 9, 20),
            }
            found["annulus"]["nitrogen_cap"] = self.number("travel", 10, 30)
        return found

    def operation(self):
        service = self.choose("service", "oil", "gas", "water", "hot water")
        flow = {"name": "flow", "duration": "1 yr", "rate": f"{self.between(900, 2_500)} m3/d"}
        flow["wellhead_pressure"] = self.number("pressure", 12, 22)
        if "water" in service:
            inlet = self.number("temperature", *((120, 150) if "hot" in service else (4, 12)))
            water = {"density": self.density(1_000, 1_100), "heat_capacity": "4100 J/(kg K)"}
            return flow | {"type": "injection", "fluid": water, "inlet_temperature": inlet}
        if service == "gas":
            gas = {"gravity": self.number("gravity", 0.6, 0.7), "heat_capacity": "3000 J/(kg K)"}
            return flow | {"type": "production", "fluid": gas, "rate": "25 MMscf/d"}
        oil = {"density": self.density(750, 900), "heat_capacity": "2100 J/(kg K)"}
        return flow | {"type": "production", "fluid": oil}

    def well(self):
        found = super().well(cases=0) | {"operations": [self.operation()]}
        depth = max(string["sections"][-1]["bottom"] for string in self.strings)
        if self.choose("open_hole", True, False):
            depth = Number(self.end, "depth")
            found["open_hole"] = {"bottom": depth, "mud": self.density(1_400, 1_500)}
        found["reservoir"] = {"depth": depth, "gas": {"gravity": self.number("gravity", 0.6, 0.7)}}
        if self.fixed["tubing"] == "none":
            _switch_off_leaks(found)
        return found


def _switch_off_leaks(well):
    """A template asks for the tubing, until it is told that none can leak."""
    while True:
        try:
            check(well)
            return
        except wellmargin.InputError as error:
            fault = error.faults[0]
            if fault.get("code") != "template_needs" or fault["pointer"] != "/well/strings":
                raise
            string = next(each for each in well["strings"] if each["name"] == fault["string"])
            string["template"]["cases"] |= dict.fromkeys(fault["load_cases"], False)


def templated_well(seed):
    rnd = random.Random(f"templated {seed}")
    fixed = (
        KINDS[seed] if seed < len(KINDS) else {"tubing": rnd.choice(["packer", "tapered", "none"])}
    )
    return TemplatedBuilder(rnd, **fixed).well()


def check(well, change=float, units="metric", **more):
    request = {"units": units, "design_factors": "norsok-d010", "well": rewritten(well, change)}
    return wellmargin.check_design(request | more)
