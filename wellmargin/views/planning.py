"""The pressure window with its muds and shoes, kick tolerances, templates and sour service."""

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

    def tables(self) -> list[Table]:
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
