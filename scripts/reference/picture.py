"""A load case's pressures and axial force by depth, as a small SVG."""

import math

import numpy as np

from wellmargin.views.plots import GREY, INK, colour

# In pixels.
WIDTH, HEIGHT, TOP, PANEL_HEIGHT, PANEL_WIDTH = 620, 215, 22, 155, 250
PANELS = {
    "Pressure (MPa)": (62, {"inside": "internal_pressure", "outside": "external_pressure"}),
    "Axial force (kN), tension positive": (350, {"force": "axial_force"}),
}
LOOKS = {
    "inside": f'stroke="{colour(1)}"',
    "outside": f'stroke="{colour(0)}" stroke-dasharray="6 3"',
    "force": f'stroke="{INK}"',
}


def ticks(low, high):
    """Up to six round numbers that span both."""
    power = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(k * power for k in (1, 2, 5, 10) if k * power * 4 >= high - low)
    return step * np.arange(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)


def text(x, y, words, anchor="middle", more=""):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{more}>{words}</text>'


def line(points, look):
    rounded = dict.fromkeys(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{" ".join(rounded)}" fill="none" {look}/>'


def panel(title, left, curves, profile):
    values = np.array([profile[column] for column in curves.values()])
    across, down = ticks(min(values.min(), 0), max(values.max(), 0)), ticks(0, profile["md"][-1])
    bottom, right = TOP + PANEL_HEIGHT, left + PANEL_WIDTH

    def x(value):
        return np.interp(value, across[[0, -1]], [left, right])

    def y(depth):
        return np.interp(depth, down[[0, -1]], [TOP, bottom])

    for each in across:
        shade = "#e4e7eb" if each else GREY
        yield line([(x(each), TOP), (x(each), bottom)], f'stroke="{shade}"')
        yield text(x(each), bottom + 14, f"{each:,g}")
    for each in down:
        yield line([(left, y(each)), (right, y(each))], 'stroke="#e4e7eb"')
        yield text(left - 5, y(each) + 4, f"{each:,g}", "end") if "inside" in curves else ""
    yield text(left + PANEL_WIDTH / 2, bottom + 30, title)
    for k, (name, row) in enumerate(zip(curves, values, strict=True)):
        look = f'{LOOKS[name]} stroke-width="2"'
        yield line(zip(x(row), y(profile["md"]), strict=True), look)
        if len(curves) > 1:
            yield line([(left + 90 * k, 10), (left + 90 * k + 22, 10)], look)
            yield text(left + 90 * k + 27, 14, name, "start")


def picture(profile):
    parts = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'font-family="sans-serif" font-size="11" fill="{INK}">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(-TOP - PANEL_HEIGHT / 2, 14, "Depth (m)", more=' transform="rotate(-90)"'),
        *(part for title, each in PANELS.items() for part in panel(title, *each, profile)),
        "</svg>\n",
    )
    return "\n".join(filter(None, parts))
