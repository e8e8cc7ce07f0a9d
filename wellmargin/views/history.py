"""A well's history across the runs of a portfolio."""

from collections.abc import Sequence

from wellmargin.arrays import Json
from wellmargin.views.plots import GREY, RED, Figure, axis, colour, figure, log_axis, points


def history_figures(entries: Sequence[Json]) -> list[Figure]:
    """One for each analysis, from entries that are oldest first."""
    names = dict.fromkeys(each["analysis"] for each in entries)
    return [
        _figure(f"history-{number}", [each for each in entries if each["analysis"] == name])
        for number, name in enumerate(names, 1)
    ]


def _figure(name: str, entries: list[Json]) -> Figure:
    times = [each["created_at"] for each in entries]
    by_factors = any(each["utilisation"] is not None for each in entries)
    key, label = ("utilisation", "Utilisation") if by_factors else ("pf", "Probability of failure")
    # A logarithmic axis has no zero, so there the interval's upper end stands alone.
    values = [each[key] or None for each in entries]
    lows, highs = ([(each["interval"] or [None] * 2)[end] for each in entries] for end in (0, 1))
    found = points(times, values, label.lower(), colour(0), mode="lines+markers")
    found["error_y"] = {
        "array": [v and high and high - v for v, high in zip(values, highs, strict=True)],
        "arrayminus": [v and low and v - low for v, low in zip(values, lows, strict=True)],
    }
    limits = [1 if by_factors else each["target_pf"] for each in entries]
    target = points(
        times,
        limits,
        "limit" if by_factors else "target",
        RED,
        "line-ew-open",
        mode="lines+markers",
    )
    data = [found, target | {"line": {"color": RED, "dash": "dash"}}]
    bounds = [None if value else high for value, high in zip(values, highs, strict=True)]
    if any(bounds):
        data.append(points(times, bounds, "upper bound", colour(0), "triangle-down-open"))
    unknown = [each["created_at"] for each in entries if each[key] is None]
    if unknown:
        data.append(points(unknown, [1] * len(unknown), "no figure", GREY, "x"))
    up = axis(label, rangemode="tozero") if by_factors else log_axis(label)
    title = f"{entries[-1]['well_name']}: {entries[-1]['analysis']}"
    return figure(name, title, data, axis("Run", type="date"), up)
