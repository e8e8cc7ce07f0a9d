"""Strings in a straight hole at 60 degrees, in field units, for working loads by hand.

Vertical depth is half the measured depth, so a load that confuses them is out by two.
"""

from tests.builders import PPG, check, column, pipe, survey

SLANT = survey((0, 60, 0), (32_000, 60, 0))
WATER = column(9)
# Fracture grows with depth, so each shoe gives another answer.
FRACTURE = [
    {"depth": md, "density": density}
    for md, density in ((0, 12), (12_000, 13), (20_000, 15), (26_000, 16), (32_000, 17))
]
KICK = {"type": "gas_kick", "reservoir_gradient": 18, "fluid_density": 2, "outside": WATER}
FLUID = {"density": 10, "thermal_expansion": "3e-4 1/degF", "compressibility": "3e-6 1/psi"}
HOT = {"type": "annular_pressure_buildup", "produced_fluid": {"density": 7}}
HOT |= {"wellhead_pressure": 1_000, "wellhead_temperature": 120}


def string(name, kind, top, bottom, size, cement=None, **more):
    installation = {"mud": 12} | ({} if cement is None else {"cement": 16, "top_of_cement": cement})
    sections = [{"bottom": bottom, "pipe": pipe(od=size[0], weight=size[1])}]
    found = {"name": name, "type": kind, "sections": sections, "installation": installation}
    return found | ({"top": top} if top else {}) | more


INTERMEDIATE = string("intermediate", "casing", 0, 12_000, (13.375, 72), 8_000)
CASING = string("casing", "casing", 0, 20_000, (9.625, 47), 14_000)
UPPER = string("upper liner", "liner", 11_400, 20_000, (9.625, 47), 11_400)
TIEBACK = string("tieback", "tieback", 0, 11_400, (9.625, 53.5), 10_000)
LINER = string("liner", "liner", 19_400, 26_000, (7, 29), 19_400)
SCAB = string("scab", "liner", 15_000, 16_000, (7.625, 29.7), 15_000, hung_in="casing")
TUBING = string("tubing", "tubing", 0, 19_000, (4.5, 12.6), packer=18_800)
FULL = [INTERMEDIATE, CASING, LINER, SCAB, TUBING]
TIED = [INTERMEDIATE, UPPER, TIEBACK, LINER, TUBING]


def loaded(strings, name, case, **changes):
    """The check, with the loaded string first."""
    own = [s | {"load_cases": [{"name": "case"} | case]} for s in strings if s["name"] == name]
    others = [each for each in strings if each["name"] != name]
    return check(*own, *others, **{"trajectory": SLANT, "fracture_pressure": FRACTURE} | changes)


def warns(result, words):
    return any(words in text for text in result["warnings"])


def head(density, md):
    return PPG * density * md / 2


def remarks(result):
    """The warnings of the load case that `loaded` adds, without its name."""
    start = f"{result['strings'][0]['name']}, case: "
    return [text.removeprefix(start)[:-1] for text in result["warnings"] if text.startswith(start)]
