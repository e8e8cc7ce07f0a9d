"""Building blocks of Plotly figures, so that all of them look and behave alike."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from wellmargin.arrays import Json

# Okabe and Ito's colours, which stay apart for colour-blind readers, then a few more.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#7a5195", "#8c6d31", "#17becf", "#6b8e23"),
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
INK, GREY, RED = "#1f2933", "#7b8794", "#c0392b"


class Figure(TypedDict):
    name: str
    title: str
    """Plain text."""
    group: str | None
    """The string that it is about, if any."""
    figure: dict[str, Any]
    """Plotly's `data` and `layout`."""


def literal(text: str) -> str:
    """Plotly reads a little HTML in labels; a caller's names must stay text."""
    return html.escape(text, quote=False)


def colour(index: int) -> str:
    """From the palette, which repeats once it runs out."""
    return COLOURS[index % len(COLOURS)]


def axis(title: str, unit: str = "", **more: Any) -> Json:
    """A Plotly axis in the shared style. `more` overrides any of its keys."""
    label = literal(f"{title} ({unit})" if unit else title)
    look = {
        "gridcolor": "#e4e7eb",
        "zerolinecolor": "#9aa5b1",
        "showline": True,
        "linecolor": "#9aa5b1",
    }
    return {
        "title": {"text": label, "standoff": 8},
        "automargin": True,
        "exponentformat": "none",
        **look,
        **more,
    }


def log_axis(title: str, unit: str = "", **more: Any) -> Json:
    """An axis of decades, labelled as powers of ten."""
    return axis(title, unit, type="log", exponentformat="power") | more


def depth_axis(units: Json) -> Json:
    """Measured depth, increasing downwards."""
    return axis("Measured depth", units["depth"], autorange="reversed")


def line(
    x: Sequence[Any], y: Sequence[Any], name: str, shade: str, dash: str = "solid", **more: Any
) -> Json:
    """A Plotly trace without markers. A None among the values breaks the line."""
    style = {"color": shade, "dash": dash, "width": 2 if dash == "solid" else 1.5}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": literal(name),
        "line": style,
        **more,
    }


def nth_line(index: int, x: Sequence[Any], y: Sequence[Any], name: str) -> Json:
    """One of many. Once the colours repeat, the dashes tell the lines apart."""
    return line(x, y, name, colour(index), _DASHES[index // len(COLOURS) % len(_DASHES)])


def points(
    x: Sequence[Any], y: Sequence[Any], name: str, shade: str, symbol: str = "circle", **more: Any
) -> Json:
    """A Plotly trace of markers alone."""
    marker = {"color": shade, "symbol": symbol, "size": 9}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": literal(name),
        "marker": marker,
        **more,
    }


def bars(values: Sequence[Any], labels: Sequence[str], name: str, shade: str, **more: Any) -> Json:
    """A Plotly trace of horizontal bars, one for each label."""
    names = [literal(label) for label in labels]
    return {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "y": names,
        "name": name,
        "marker": {"color": shade},
        **more,
    }


def label_axis() -> Json:
    """The vertical axis for `bars`, with the first label at the top."""
    return {"type": "category", "autorange": "reversed", "automargin": True}


def band(x: list[Any], low: list[Any], high: list[Any], name: str) -> list[Json]:
    """Two traces that shade the area between `low` and `high`."""
    edge = {"type": "scatter", "mode": "lines", "x": x, "line": {"width": 0}, "hoverinfo": "skip"}
    filled = {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.18)", "name": name}
    return [edge | {"y": low, "showlegend": False}, edge | {"y": high} | filled]


def figure(
    name: str, title: str, data: list[Json], x: Json, y: Json, group: str | None = None, **more: Any
) -> Figure:
    """Traces and axes in the shared layout, with a little room at the ends of the lines."""
    lines = (np.array(trace["x"], dtype=float) for trace in data if trace.get("mode") == "lines")
    drawn = (each[~np.isnan(each)] for each in lines)
    across = [float(end) for each in drawn if each.size for end in (each.min(), each.max())]
    if across and "range" not in x and "type" not in x and max(across) > min(across):
        # Plotly ends an axis exactly on a line's last point, where the line is hard to see.
        low = min(*across, 0) if x.get("rangemode") == "tozero" else min(across)
        room = 0.04 * (max(across) - low)
        x = x | {"range": [low - room * (low != 0), max(across) + room]}
    layout = {
        "title": {"text": literal(title), "x": 0.02, "font": {"size": 15}},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "separators": ".,",
        "xaxis": x,
        "yaxis": y,
        "margin": {"l": 60, "r": 16, "t": 44, "b": 60},
        "legend": {
            "orientation": "h",
            "yref": "container",
            "y": 0,
            "yanchor": "bottom",
            "font": {"size": 11},
        },
        "showlegend": True,
        "plot_bgcolor": "#fff",
        "paper_bgcolor": "#fff",
        **more,
    }
    return {
        "name": name,
        "title": title,
        "group": group,
        "figure": {"data": data, "layout": layout},
    }
