"""A design check: verdict, tables and figures."""

from collections.abc import Iterator
from itertools import repeat

from wellmargin.arrays import Json
from wellmargin.design.check import PROFILE_KINDS
from wellmargin.pipe.models import BODY_MODES, MODES, Mode, notes_on
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.views import check_figures
from wellmargin.views.base import View
from wellmargin.views.numbers import figures, safety_factor, table_factor
from wellmargin.views.planning import open_section_tables
from wellmargin.views.plots import Figure
from wellmargin.views.schematic import schematic
from wellmargin.views.sour_service import cracks, sour_tables
from wellmargin.views.tables import Table, headed, shown, table, under, verdict


def limit_of(point: Json) -> str:
    """What governs a point, in words."""
    limit: str = point.get("limit") or point["limited_by"]
    return limit if limit == point["limited_by"] else f"connection: {limit.replace('_', ' ')}"


def locks_up(string: Json) -> bool:
    """Whether a load case finds that the string cannot be run to its depth."""
    return any(case.get("locks_up") for case in string["load_cases"])


def opens_disc(string: Json) -> bool:
    """Whether a load case is too much for a burst disc in the string's wall."""
    return any(case.get("opens_disc") for case in string["load_cases"])


def annuli_of(point: Json, unit: str) -> str | None:
    """Say what became of each annulus under the load case of a point, if that has any."""
    states = (
        f"{annulus['name']} {annulus['state']}"
        + f" at {shown(annulus['pressure'])} {unit}" * bool(annulus["pressure"])
        for annulus in point.get("annuli", ())
    )
    return ", ".join(states) or None


class CheckView(View):
    def _governing(self) -> Iterator[tuple[str, Mode, Json]]:
        for string in self.result["strings"]:
            yield from (
                (string["name"], mode, point)
                for mode, point in string["governing"].items()
                if point
            )

    def _cases(self) -> list[tuple[str, Json]]:
        return [
            (string["name"], case)
            for string in self.result["strings"]
            for case in string["load_cases"]
        ]

    @property
    def passes(self) -> bool:
        return bool(self.result["passes"])

    @property
    def headline(self) -> str:
        worst = min(
            self._governing(),
            key=lambda g: g[2]["safety_factor"] / g[2]["design_factor"],
            default=None,
        )
        factors = "no mode is loaded"
        if worst:
            name, mode, point = worst
            found, needed = point["safety_factor"], point["design_factor"]
            factors = (
                f"{mode} of {name} {under(point['load_case'])} governs, with a safety factor of "
                f"{safety_factor(found, needed, 3)} against {figures(needed, 4)} at "
                f"{shown(point['md'])} {self.units['depth']}"
            )
        strings = self.result["strings"]
        sour, stuck, leaking = (
            ", ".join(string["name"] for string in strings if fails(string))
            for fails in (cracks, locks_up, opens_disc)
        )
        causes = [f"{sour} may crack in sour service"] * bool(sour)
        causes += [f"{stuck} would lock up before reaching its depth"] * bool(stuck)
        causes += [f"a load would open the burst disc in {leaking}"] * bool(leaking)
        if not causes:
            return f"{verdict(self.passes)}: {factors}."
        if worst and not worst[2]["passes"]:
            return f"FAIL: {factors}; and {', and '.join(causes)}."
        return f"FAIL: {', and '.join(causes)}. Every safety factor is met: {factors}."

    def own_tables(self) -> list[Table]:
        depth, cases = self.units["depth"], self._cases()
        rated = any(case["governing"].get("connection") for _, case in cases)
        judged = MODES if rated else BODY_MODES
        kinds = {k: v for k, v in PROFILE_KINDS.items() if any(k in c["profile"] for _, c in cases)}
        governing = (
            [
                *(name, mode, point["load_case"], point["md"], point["load"], point["strength"]),
                *(
                    self.units.get(MODE_KINDS[mode], ""),
                    table_factor(point),
                    point["design_factor"],
                ),
                *(limit_of(point), verdict(point["passes"])),
            ]
            for name, mode, point in self._governing()
        )
        by_case = (
            [name, case["name"] + " (survival)" * case["survival"]]
            + [
                case["governing"].get(mode) and table_factor(case["governing"][mode])
                for mode in judged
            ]
            + [verdict(case["passes"])]
            for name, case in cases
        )
        sections = (
            [string["name"], each["pipe"], each["top"], each["bottom"], each["wall"]]
            for string in self.result["strings"]
            for each in string["sections"]
        )
        profiles = (
            [name, case["name"], *row]
            for name, case in cases
            for row in zip(*(case["profile"].get(key, repeat(None)) for key in kinds), strict=False)
        )
        return [
            table(
                "governing",
                "Governing points",
                [
                    "String",
                    "Mode",
                    "Load case",
                    f"MD ({depth})",
                    "Load",
                    "Strength",
                    "Unit",
                    "SF",
                    "DF",
                    "Limit",
                    "Verdict",
                ],
                governing,
            ),
            table(
                "load-cases",
                "Least safety factors by load case",
                ["String", "Load case", *map(str.title, judged), "Verdict"],
                by_case,
            ),
            table(
                "sections",
                "Sections",
                [
                    "String",
                    "Pipe",
                    f"Top ({depth})",
                    f"Bottom ({depth})",
                    f"Wall ({self.units['wall']})",
                ],
                sections,
            ),
            *self._annuli(),
            *sour_tables(self.result),
            *open_section_tables(self.result),
            *self._movements(),
            self._volumes(),
            table(
                "profiles",
                "Profiles by depth",
                [
                    "string",
                    "load_case",
                    *(headed(key, self.units.get(kind, "")) for key, kind in kinds.items()),
                ],
                profiles,
                long=True,
            ),
        ]

    def _annuli(self) -> Iterator[Table]:
        rows = [
            [name, mode, point["load_case"], states]
            for name, mode, point in self._governing()
            if (states := annuli_of(point, self.units["pressure"]))
        ]
        if rows:
            columns = ["String", "Mode", "Load case", "Annuli"]
            yield table("annuli", "The state of the annuli that governs", columns, rows)

    def _movements(self) -> Iterator[Table]:
        """Those that any load case has."""
        depth, force, start = self.units["depth"], self.units["force"], ["String", "Load case"]
        parts = ("piston", "ballooning", "thermal", "buckling", "movement")
        seals = [
            [name, case["name"], *(case["seal"][key] for key in (*parts, "packer_force"))]
            for name, case in self._cases()
            if case.get("seal")
        ]
        if seals:
            columns = [
                *(headed(key.title(), depth) for key in parts),
                headed("Pull on packer", force),
            ]
            yield table("seals", "Seals, with lengthening positive", start + columns, seals)
        for key, title, heading in (
            ("hook_load", "Hook loads, without shock", headed("Hook load", force)),
            ("wellhead_growth", "Wellhead growth", headed("Rise", depth)),
        ):
            rows = [[n, c["name"], c[key]] for n, c in self._cases() if c.get(key) is not None]
            if rows:
                yield table(key.replace("_", "-"), title, [*start, heading], rows)
        strains = [
            [name, case["name"], 100 * min(strain), 100 * max(strain)]
            for name, case in self._cases()
            if any(strain := case["profile"].get("plastic_strain", ()))
        ]
        if strains:
            columns = [*start, "Least (%)", "Greatest (%)"]
            yield table("plastic-strain", "Plastic strain after each load case", columns, strains)

    def _volumes(self) -> Table:
        depth = self.units["depth"]
        rows = (
            [
                *(each["name"], each["inner_string"], each["top"], each["bottom"]),
                *(each["above"], each["below"]),
                ", then ".join(wall["string"] or "open hole" for wall in each["walls"]),
                each["shoe"],
            ]
            for each in self.result.get("volumes", [])
        )
        columns = ["Volume", "Outside of", f"Top ({depth})", f"Bottom ({depth})", "Above", "Below"]
        return table(
            "volumes", "The well as understood", [*columns, "Within", "Open to the shoe of"], rows
        )

    def figures(self) -> list[Figure]:
        found = [schematic(self.result)]
        for index, string in enumerate(self.result["strings"]):
            if string["load_cases"]:
                found += check_figures.StringFigures(index, string, self.result).all()
        return found

    def methods(self) -> list[str]:
        used = [
            point["model"]
            for _, case in self._cases()
            for point in case["governing"].values()
            if point
        ]
        return ["Every quantity is at its nominal value.", *notes_on(used)]
