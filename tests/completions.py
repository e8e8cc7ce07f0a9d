"""Published and closed-form cases for seals, drag and wellheads, in field units."""

import math

from tests.builders import EXPANSION, MODULUS, PPG, check, column, pipe, survey


def areas(od, wall):
    """Outer, inner and steel, in square inches."""
    outer, inner = math.pi / 4 * od**2, math.pi / 4 * (od - 2 * wall) ** 2
    return outer, inner, outer - inner


def first_case(result, string=0, case=0):
    return result["strings"][string]["load_cases"][case]


def squeeze(**changes):
    """The seals in the example of Lubinski, Althouse and Logan (1962)."""
    case = {"name": "squeeze", "type": "custom", "temperature": {"surface": 40, "gradient": 0.015}}
    case |= {"inside": column(15, surface_pressure=5_000)}
    case |= {"outside": column(7.31, surface_pressure=1_000)}
    tubing = {"name": "tubing", "type": "tubing", "packer": 10_000, "seal_bore": 3.25}
    tubing |= {"sections": [{"bottom": 10_000, "pipe": pipe(od=2.875, weight=6.5)}]}
    tubing |= {"installation": {"mud": 7.31}, "hole_diameter": 6.094, "load_cases": [case]}
    return first_case(check(tubing | changes))["seal"]


def _hook_load(case, trajectory, density):
    string = {"name": "casing", "type": "casing", "installation": {"mud": density}}
    string |= {"sections": [{"bottom": 6_000, "pipe": pipe()}]}
    case = {"name": "case", "friction_factor": 0.3} | case
    return first_case(check(string | {"load_cases": [case]}, trajectory=trajectory))["hook_load"]


def straight_hole(sign):
    """Ours, and w·L·(cos θ ± μ·sin θ), for 6,000 ft of 9⅝ in casing at 60° with μ = 0.3."""
    case = {"type": "overpull", "force": 0} if sign > 0 else {"type": "running", "speed": 0}
    weight = 47 - 12 * PPG * areas(9.625, 0.472)[2]
    exact = weight * 6_000 * (0.5 + sign * 0.3 * math.sqrt(0.75))
    return _hook_load(case, survey((0, 60, 0), (6_000, 60, 0)), 12), exact


def weightless_arc():
    """Ours, and F·e^(μβ), for a pull of 100,000 lbf round a quarter turn."""
    case = {"type": "overpull", "force": 100_000, "density": 0}
    case["outside"] = column(47 / PPG / areas(9.625, 0.472)[0])
    found = _hook_load(case, survey((0, 0, 0), (6_000, 90, 0)), 12)
    return found, 100_000 * math.exp(0.3 * math.pi / 2)


def two_springs():
    """Ours and the closed form, of the growth and of the force that it adds to the outer string.

    9⅝ in casing, free for 4,000 ft, is heated by 100 °F in a 20 in conductor that is fixed at 200.
    """
    outer, inner = MODULUS * areas(20, 0.635)[2] / 200, MODULUS * areas(9.625, 0.472)[2] / 4_000
    growth = inner * EXPANSION * 100 * 4_000 / (inner + outer)
    cold = {"name": "cold", "type": "custom"}
    conductor = {"name": "conductor", "type": "casing", "point_of_fixity": 200}
    conductor |= {"sections": [{"bottom": 400, "pipe": pipe(od=20, weight=133)}]}
    conductor |= {"installation": {"mud": 9}, "load_cases": [cold, cold | {"name": "hot"}]}
    hot = {"name": "hot", "type": "custom", "temperature": {"surface": 160, "gradient": 0.015}}
    casing = {"name": "casing", "type": "casing", "sections": [{"bottom": 6_000, "pipe": pipe()}]}
    casing |= {"installation": {"mud": 12, "cement": 16, "top_of_cement": 4_000}}
    result = check(conductor, casing | {"load_cases": [hot]}, wellhead="floating")
    before, after = (first_case(result, 0, k) for k in (0, 1))
    added = after["profile"]["axial_force"][0] - before["profile"]["axial_force"][0]
    return (after["wellhead_growth"], growth), (added, outer * growth)
