"""Figures as paper needs them: at one size, under a caption, and over a legend that is text."""

import html
from collections.abc import Iterator
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.views.plots import Figure

# In pixels: two figures side by side fit the narrower paper, A4.
_WIDTH, _HEIGHT, _BAR = 676, 236, 18
_DASHES = {"dash": "4 2", "dot": "1.5 1.5", "dashdot": "5 1.5 1.5 1.5", "longdash": "8 2"}
_MARKS = {"circle": "●", "circle-open": "○", "x": "✕", "star-open": "☆", "diamond": "◆"}
_MARKS["triangle-se"] = "◢"


class Key(NamedTuple):
    """One entry of a legend: a line with these dashes, or else this character."""

    name: str
    colour: str
    dashes: str
    character: str


def legend_of(figure: Figure) -> Iterator[Key]:
    for trace in figure["figure"]["data"] if figure["figure"]["layout"]["showlegend"] else ():
        if not trace.get("showlegend", True) or not len(trace["x"]):
            continue
        name, style = html.unescape(trace["name"]), trace.get("marker") or trace["line"]
        if "color" not in style:
            yield Key(name, trace["fillcolor"], "", "■")
        elif "marker" in trace:
            mark = "■" if trace["type"] == "bar" else _MARKS.get(style["symbol"], "●")
            yield Key(name, style["color"], "", mark)
        else:
            yield Key(name, style["color"], _DASHES.get(style["dash"], "none"), "")


def is_wide(figure: Figure) -> bool:
    """Bars, and a selection's candidates, need room for their labels."""
    return bool(_bars(figure)) or figure["name"].startswith("cost-against")


def _bars(figure: Figure) -> int:
    traces = (each for each in figure["figure"]["data"] if each["type"] == "bar")
    return len({label for each in traces for label in each["y"]})


def on_paper(figure: Figure, height: int | None) -> Json:
    """A page is printed as it was drawn, so the size is fixed."""
    layout = figure["figure"]["layout"]
    width = _WIDTH if height or is_wide(figure) else _WIDTH // 2
    usual = 50 + _BAR * bars if (bars := _bars(figure)) else _HEIGHT
    own: Json = {"width": width, "height": height or usual, "showlegend": False}
    own |= {"title": {"text": ""}, "font": layout["font"] | {"size": 9}}
    own["margin"] = {"l": 48, "r": 14, "t": 8, "b": 20 if height else 36}
    for key in ("xaxis", "yaxis"):
        title = layout[key].get("title", {}) | {"font": {"size": 9.5}, "standoff": 5}
        own[key] = layout[key] | {"title": title, "separatethousands": True}
    return {"data": figure["figure"]["data"], "layout": layout | own}
