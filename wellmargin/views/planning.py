"""The pressure window with its muds and shoes, and kick tolerances."""

from wellmargin.arrays import Json
from wellmargin.views.base import View
from wellmargin.views.plots import (
    GREY,
    INK,
    RED,
    Figure,
    axis,
    colour,
    figure,
    line,
    literal,
    points,
)
from wellmargin.views.tables import Table, headed, shown, table

_WAYS = {"bottom_up": "Bottom up", "top_down": "Top down"}


def window_figure(name: str, title: str, window: Json, sections: list[Json], units: Json) -> Figure:
    """Each section has a `name`, `top`, `bottom` and `mud`."""
    md = window["md"]
    data = [
        line(window["pore"], md, "pore", colour(0)),
        line(window["fracture"], md, "fracture", RED),
    ]
    if "least_mud" in window:
        data.append(line(window["least_mud"], md, "with trip margin", colour(0), "dot"))
        data.append(line(window["greatest_mud"], md, "less its margin", RED, "dot"))
    muds = [each["mud"] for each in sections for _ in range(2)]
    depths = [each[end] for each in sections for end in ("top", "bottom")]
    data.append(line(muds, depths, "mud", INK))
    shoes = [each for each in sections if each["name"] != "open hole"]
    labels: Json = {
        "text": [f"  {literal(each['name'])}" for each in shoes],
        "mode": "markers+text",
        "textposition": "top right",
        "textfont": {"color": GREY},
    }
    at = [each["mud"] for each in shoes], [each["bottom"] for each in shoes]
    data.append(points(*at, "shoe", INK, "triangle-se", **labels))
    down = axis("Measured depth", units["depth"], autorange="reversed", rangemode="tozero")
    return figure(name, title, data, axis("Equivalent density", units["density"]), down)


def open_section_tables(result: Json) -> list[Table]:
    """Of a check; none for a well without pore and fracture pressures."""
    kinds = {
        "top": ("Top", "depth"),
        "bottom": ("Bottom", "depth"),
        "hole_diameter": ("Hole", "diameter"),
        "drill_pipe_od": ("Drill pipe", "diameter"),
        "greatest_pore": ("Greatest pore", "density"),
        "mud": ("Mud", "density"),
        "least_fracture": ("Least fracture", "density"),
        "kick_tolerance": ("Kick tolerance", "volume"),
        "weak_point": ("Weak point", "depth"),
        "source": ("Kick from", "depth"),
    }
    # Where no kick fractures the hole, the figures only say how much it holds.
    unlimited = {"kick_tolerance": "no limit", "weak_point": None, "source": None}
    sections = (
        e | unlimited if e["holds_full_column"] else e for e in result.get("open_sections", ())
    )
    if not (rows := [[each["shoe"], *map(each.get, kinds)] for each in sections]):
        return []
    columns = (headed(name, result["units"][kind]) for name, kind in kinds.values())
    return [table("open-sections", "Open hole and kick tolerance", ["Below", *columns], rows)]


class SeatsView(View):
    @property
    def passes(self) -> bool:
        return any(self.result[way]["feasible"] for way in _WAYS)

    @property
    def headline(self) -> str:
        for way, title in _WAYS.items():
            if self.result[way]["feasible"]:
                shoes = [each["bottom"] for each in self.result[way]["sections"] if each["od"]]
                depths = ", ".join(map(shown, shoes))
                return (
                    f"{title}: shoes at {depths} {self.units['depth']}. The pipe is not yet sized."
                )
        return f"No programme fits: {self.result['bottom_up']['reason']}."

    def own_tables(self) -> list[Table]:
        units = self.units
        kinds = {
            "top": ("Top", "depth"),
            "bottom": ("Shoe", "depth"),
            "bottom_tvd": ("Shoe TVD", "depth"),
            "hole_diameter": ("Hole", "diameter"),
            "od": ("Casing", "diameter"),
            "mud": ("Mud", "density"),
            "kick_tolerance": ("Kick tolerance", "volume"),
        }
        columns = ["Section", *(headed(h, units[kind]) for h, kind in kinds.values()), "Held by"]
        found = [
            table(
                way,
                title,
                columns,
                (
                    [each["name"], *map(each.get, kinds), each["limited_by"].replace("_", " ")]
                    for each in self.result[way]["sections"]
                ),
            )
            for way, title in _WAYS.items()
        ]
        assumed = ([text] for text in self.result["assumed"])
        return [*found, table("assumed", "Assumed", ["Assumption"], assumed)]

    def figures(self) -> list[Figure]:
        window, result = self.result["window"], self.result
        return [
            window_figure(
                way, f"Seats, {title.lower()}", window, result[way]["sections"], self.units
            )
            for way, title in _WAYS.items()
        ]
