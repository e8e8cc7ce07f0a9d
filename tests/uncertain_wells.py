"""Whole wells with uncertain depths and loads, each scaled to fail now and then, and refereed."""

import copy
import math
import random
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

import wellmargin
from tests.builders import rating
from tests.planned_wells import Site
from tests.referee import Count, Referee
from tests.templated_wells import check as check_templated
from tests.templated_wells import templated_well
from tests.wells import rewritten, seeded

# Long joints keep the referee quick. Nothing in the product depends on their length.
JOINT = 100
MODES = {
    **dict.fromkeys(["gas_kick", "tubing_leak", "pressure_test", "custom"], ("burst", "triaxial")),
    **dict.fromkeys(
        ["evacuation", "lost_returns", "overburden"], ("collapse", "collapse", "triaxial")
    ),
    "sustained_casing_pressure": ("collapse", "triaxial"),
    "annular_pressure_buildup": ("burst", "collapse", "triaxial"),
    **dict.fromkeys(["injection", "thermal", "overpull"], ("axial", "triaxial")),
}
# Loads that step come up more often.
TYPES = (*MODES, "overburden", "overburden", "tubing_leak", "evacuation")
# Each of these has something more in an equipped well.
EQUIPPED_MODES = {
    "gas_kick": ("burst", "triaxial", "connection"),
    "pressure_test": ("axial", "triaxial", "connection"),
    "evacuation": ("collapse", "axial"),
    "annular_pressure_buildup": ("collapse", "triaxial"),
    **dict.fromkeys(["injection", "thermal", "overpull"], ("axial", "triaxial", "connection")),
    "running": ("axial", "triaxial"),
}
EQUIPMENT = {"seal_travel", "doglegs", "second_stage"}
OTHER_METHODS = ("importance_sampling", "subset", "monte_carlo", "form", "sorm")


class UncertainWell:
    def __init__(self, seed, whole, equipped=False, operated=False):
        """A `whole` well has three limit states, on two strings."""
        self.seed, self.rnd = seed, random.Random(f"uncertain {seed}")
        self.builder = seeded(seed, equipped, operated)
        self.well, self.limit_states = self.builder.well(0), []
        first, second = self.rnd.sample(self.well["strings"][1:], 2)
        for k, string in enumerate([first, first, second][: 3 if whole else 1]):
            kind = self.rnd.choice(list(EQUIPPED_MODES) if equipped else TYPES)
            case = self.builder.case(kind, string) | {"name": f"{kind} {k}"}
            case |= {"probability": self.rnd.choice([1, 0.5, 0.1])} if k else {}
            self.builder.add(string, case)
            string["joint_length"] = JOINT
            state = {"type": "well", "string": string["name"], "load_case": case["name"]}
            mode = self.rnd.choice((EQUIPPED_MODES if equipped else MODES)[kind])
            self.limit_states.append(state | {"mode": mode})
        # Each load case has its own severity, and each string its own wear.
        self.severity = [1.0] * len(self.limit_states)

    def _distribution(self, number, scale):
        """The same for every use of one number, such as the two rows of a plug."""
        rnd, value = random.Random(f"{self.seed} {float(number)}"), float(number) * scale
        spread = {
            "depth": rnd.uniform(0.003, 0.02) * self.builder.end,
            "density": rnd.uniform(0.01, 0.05) * value,
            "pressure": rnd.uniform(0.03, 0.12) * value,
            "force": rnd.uniform(0.05, 0.2) * abs(value),
            "temperature": rnd.uniform(2, 10),
            "gravity": 0.02,
            **dict.fromkeys(["ratio", "volume", "dogleg", "travel"], 0.15 * value),
        }.get(number.kind)
        if (
            not spread
            or rnd.random() < 0.3
            or (number.kind == "depth" and not 0 < value < self.builder.end)
        ):
            return value
        low, high = value - 2.5 * spread, value + 2.5 * spread
        return rnd.choice(
            [
                {"distribution": "normal", "mean": value, "std": spread},
                {"distribution": "normal", "mean": value, "std": spread},
                {"distribution": "triangular", "min": low, "mode": value, "max": high},
            ]
        )

    def request(self):
        variables, well = {}, copy.deepcopy(self.well)
        severities = {}
        for state, severity in zip(self.limit_states, self.severity, strict=True):
            index = next(k for k, s in enumerate(well["strings"]) if s["name"] == state["string"])
            names = [case["name"] for case in well["strings"][index]["load_cases"]]
            severities[index, names.index(state["load_case"])] = min(severity, 2)
            # Densities have a limit, so past twice the load the wall is worn instead.
            for section in well["strings"][index]["sections"] if severity > 2 else ():
                section.setdefault("wear", 1 - 2 / severity)

        def change(number, path):
            in_case = "load_cases" in path
            crossover = (
                "sections" in path
                and path[-1] == "bottom"
                and path[3] + 1 < len(well["strings"][path[1]]["sections"])
            )
            cement = (
                path[-1] == "top_of_cement"
                and number > well["strings"][path[1]].get("top", 0) + 300
            )
            equipment = EQUIPMENT.intersection(path)
            if not (in_case or crossover or cement or equipment or path[-1] == "mud"):
                return float(number)
            scales = in_case and number.kind in ("density", "pressure", "force")
            # Brine and mud can be only so dense.
            scales &= not ("operations" in well and "fluid" in path)
            found = self._distribution(number, severities.get(path[1:4:2], 1) if scales else 1)
            if not isinstance(found, dict):
                return found
            name = f"{number.kind} {found.get('mean', found.get('mode')):.6f}"
            variables[name] = found
            return {"ref": name}

        return {"units": "metric", "well": rewritten(well, change), "variables": variables}

    def scaled(self):
        """Sets each severity so that P_f is about 1e-2 to 1e-4, and says whether it could."""
        wanted = stats.norm.isf(10 ** self.rnd.uniform(-3.7, -2.2))
        for k, state in enumerate(self.limit_states):
            low, high = 0.15, 8.0 if k != 1 else 2.0
            for _ in range(9):
                self.severity[k] = math.sqrt(low * high)
                referee = Referee([state], **self.request())
                used = referee.worst_utilisations(np.random.default_rng(0), 1_500)[0]
                tenth, hundredth = np.quantile(np.minimum(used, 9), [0.9, 0.99])
                reach = tenth + (hundredth - tenth) * (wanted - 1.28) / 1.05
                low, high = (self.severity[k], high) if reach < 1 else (low, self.severity[k])
            if k == 0 and abs(reach - 1) > 0.04:
                return False
        return True


class PlannedWell(UncertainWell):
    """From seats, with templates and ready-made scatter. Its severities wear the wall."""

    def __init__(self, seed, whole):
        self.rnd = random.Random(f"planned {seed}")
        site = Site(seed)
        site.well["load_uncertainty"] = self.rnd.choice(["development", "exploration"])
        design = wellmargin.propose_seats(site.request())["bottom_up"]["design"]
        self.well, self.limit_states = design and design["well"], []
        checked = wellmargin.check_design(design)["strings"][1:] if design else []
        first, second = self.rnd.sample(checked, 2) if design else (None, None)
        modes = self.rnd.sample(["burst", "collapse", "triaxial"], 3)
        for string, mode in zip([first, first, second] if design else [], modes, strict=False):
            state = {"type": "well", "string": string["name"], "mode": mode}
            self.limit_states.append(state | {"load_case": string["governing"][mode]["load_case"]})
        del self.limit_states[3 if whole else 1 :]
        self.severity = [0.15] * len(self.limit_states)
        # Every other well has sands of their own, which rival the sources of kicks and losses.
        for row in self.well["pore_pressure"][1::2] if design and seed // 16_000 % 2 else []:
            key = "density" if "density" in row else "pressure"
            row[key] = {"distribution": "normal", "mean": row[key], "cov": 0.08}

    def request(self):
        well = copy.deepcopy(self.well)
        worn = list(zip(self.limit_states, self.severity, strict=True))[::2]
        for string in well["strings"]:
            (section,), string["joint_length"] = string["sections"], JOINT
            wall = rating(section["pipe"], units="metric")["wall"]
            section["pipe"] = section["pipe"] | {"wall": wall, "connection": None}
            for state, severity in worn:
                section |= (
                    {"wear": 1 - 0.15 / severity} if state["string"] == string["name"] else {}
                )
        return {"units": "metric", "well": well}

    def scaled(self):
        return bool(self.limit_states) and super().scaled()


class TrappedWell(PlannedWell):
    """A templated well whose limit states are all under a state of the annuli."""

    def __init__(self, seed, whole):
        self.rnd = random.Random(f"trapped {seed}")
        self.well = rewritten(templated_well(seed)) | {"load_uncertainty": "development"}
        for string in self.well["strings"]:
            string["sections"] = [string["sections"][-1]]
        found = [
            {"type": "well", "string": string["name"], "load_case": case["name"], "mode": mode}
            for string in check_templated(self.well)["strings"]
            for case in string["load_cases"]
            for mode in ("burst", "collapse")
            if any(annulus["state"] != "bled" for annulus in case["annuli"])
            and (point := case["governing"][mode])
            and 1 < point["safety_factor"] < 3
        ]
        self.rnd.shuffle(found)
        # The first and the last each wear their own string.
        last = [state for state in found if state["string"] != found[0]["string"]][:1]
        same = [state for state in found[1:] if state["string"] == found[0]["string"]][:1]
        self.limit_states = found[:1] + (same + last if whole and same and last else [])
        self.severity = [0.15] * len(self.limit_states)


def is_equipped(index):
    return index % 8 in (0, 3, 5)


def _unscaled(index, seed):
    whole, is_operated = index % 3 == 0, index % 16 in (11, 13)
    if index % 16 in (6, 15):
        return (PlannedWell if index % 16 == 6 else TrappedWell)(seed, whole)
    return UncertainWell(seed, whole, is_equipped(index), is_operated)


@lru_cache(maxsize=1)
def drawn(index):
    """The well of this number. A well that cannot be scaled into the range gives way to another."""
    for attempt in range(50):
        well = _unscaled(index, 1_000 * index + attempt)
        if well.scaled():
            first = Referee(well.limit_states, **well.request())
            found = first.count(np.random.default_rng([index, 1]), 30, 30_000)
            if found.string.failures >= 3 and found.well.pf < 0.012:
                return well
    raise AssertionError("no well could be scaled")


@dataclass
class Comparison:
    """One answer of the product's beside the referee's count."""

    well: int
    subject: str
    method: str
    status: str
    pf: float | None
    interval: list | None
    count: Count

    @property
    def _ends(self):
        return self.interval or [self.pf, self.pf]

    @property
    def covers(self):
        """Whether the interval holds the referee's figure, allowing for that one's own error."""
        low, high = self._ends
        if not self.pf:
            return stats.poisson.sf(self.count.failures - 1, high * self.count.samples) > 0.025
        own = (self.pf - low if self.count.pf < self.pf else high - self.pf) / 1.96
        other = math.sqrt(self.pf / self.count.samples)
        return abs(self.pf - self.count.pf) <= 1.96 * math.hypot(own, other)

    @property
    def is_wrong(self):
        """Whether it converged, yet is out by over 1.5 beyond its interval, and not by luck."""
        if self.status != "converged":
            return False
        low, high = (end * self.count.samples for end in self._ends)
        seen = self.count.failures
        return (
            min(stats.poisson.cdf(seen, low / 1.5), stats.poisson.sf(seen - 1, 1.5 * high)) < 0.005
        )


def _compared(index, subject, method, result, count):
    return Comparison(
        index, subject, method, result["status"], result["pf"], result["interval"], count
    )


def compare(index, failures):
    """Every scope by `auto`, and by one of the other methods in turn."""
    well = drawn(index)
    common, (first, *others) = well.request(), well.limit_states
    job = {"kind": "reliability", "seed": index} | common
    method = OTHER_METHODS[index // 3 % len(OTHER_METHODS)]
    results = {}
    for name in ("auto", method):
        own = (
            job
            | {"method": name}
            | ({"target_cov": 0.15} if name in ("subset", "monte_carlo") else {})
        )
        results["point", name] = wellmargin.run_job(own | {"limit_state": first})
        # A string by chains, or a whole well by plain sampling, is slow, so only some are tried.
        slow = (name == "subset" or (others and name == "monte_carlo")) and index // 15 % 4
        if name in ("form", "sorm") or slow:
            continue
        if others:
            ranking = wellmargin.run_job(own | {"limit_states": well.limit_states, "scope": "well"})
            results["well", name] = ranking["whole_well"]
            results["string", name] = next(
                each
                for each in ranking["limit_states"]
                if each["limit_state"]["load_case"] == first["load_case"]
            )
        else:
            results["string", name] = wellmargin.run_job(
                own | {"limit_state": first, "scope": "string"}
            )
    depth = results["point", "auto"]["limit_state"]["md"]
    referee = Referee(well.limit_states, depth, **common)
    found = referee.count(np.random.default_rng([index, 2]), failures, 8_000 * failures)
    counts = {"point": _of_worst_joint(found), "string": found.string, "well": found.well}
    return [_compared(index, *key, result, counts[key[0]]) for key, result in results.items()]


def _of_worst_joint(found):
    """The greatest of many counts is too high by luck, so it stands only if it is far higher."""
    worst, there = found.worst_depth.failures, found.at_depth.failures
    return found.worst_depth if worst > there + 4 * math.sqrt(2 * worst) else found.at_depth


def selected(index, failures):
    """The target, and the referee's count for the string that was selected to meet it."""
    well, target = drawn(index), 1e-3
    common, first = well.request(), well.limit_states[0]
    string = next(each for each in common["well"]["strings"] if each["name"] == first["string"])
    pipe = string["sections"][-1]["pipe"]
    candidates = [
        pipe | {"wall": share * pipe["wall"], "weight": share * pipe["weight"]}
        for share in (0.7, 0.85, 1, 1.1, 1.25)
    ]
    scope = ("point", "string")[index % 2]
    criterion = {"target_pf": target, "limit_states": [first], "scope": scope}
    request = {"kind": "selection", "seed": index, "string": first["string"], "max_sections": 3}
    result = wellmargin.run_job(
        request | common | {"criterion": criterion, "candidates": candidates}
    )
    if not result["feasible"]:
        return None
    wear = {key: string["sections"][0][key] for key in ["wear"] if key in string["sections"][0]}
    string["sections"] = [
        {"bottom": s["bottom"], "pipe": s["pipe"]} | wear for s in result["sections"]
    ]
    found = Referee([first], result["risk"]["md"], **common).count(
        np.random.default_rng([index, 3]), math.inf, failures / target
    )
    return target, found.string if scope == "string" else _of_worst_joint(found)


def calibrated(index, failures):
    """The target, and the referee's count for a string whose check gives the calibrated factor."""
    well, target = drawn(index), 1e-3
    common, first = well.request(), well.limit_states[0]
    request = {"kind": "calibration", "seed": index, "target_pf": target, "format": "design_factor"}
    checked = wellmargin.check_design(common | {"design_factors": {"connection": 1}})
    (string,) = (each for each in checked["strings"] if each["name"] == first["string"])
    (case,) = (each for each in string["load_cases"] if each["name"] == first["load_case"])
    point = case["governing"][first["mode"]]
    # Without a nominal load and strength there is no factor to find.
    if not (safety_factor := point and point["safety_factor"]):
        return None
    result = wellmargin.run_job(
        request | common | {"situations": [{"name": "s", "limit_state": first}]}
    )
    if result["design_factors"] is None:
        return None
    scale = result["design_factors"][first["mode"]] / safety_factor
    referee = Referee([first], result["situations"][0]["md"], scale, **common)
    return target, _of_worst_joint(
        referee.count(np.random.default_rng([index, 4]), math.inf, failures / target)
    )
