"""The well in section: its strings, shoes and cement, and the volumes between them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.views.plots import GREY, INK, Figure, axis, depth_axis, figure, line, literal
from wellmargin.views.tables import shown

_CEMENT, _SEA = "#aab2bb", "#eaf4fb"
_FLUIDS = ("#fdf0c2", "#bfe0f5", "#c9ecd9", "#f7d6e6", "#fbd9bd", "#dcd2ee", "#e4e8c0")
# Across, one unit is the gap between two sizes of pipe.
_OPEN_HOLE, _SHOE = 0.55, 0.5
_LONGEST_NAME = 22
# In pixels: a line of a label, the margins around a plot, and the height to expect of it.
_LINE, _MARGINS, _USUAL_HEIGHT = 12.5, 40, 370

_LEADER: Json = {"axref": "x", "ayref": "y", "arrowhead": 0, "arrowwidth": 0.7}
_LEADER |= {"arrowcolor": GREY, "font": {"size": 9}}

Box = tuple[float, float, float, float]


class _Label(NamedTuple):
    depth: float
    # Where its leader points; the sign is the side that it stands on.
    across: float
    text: str


def _short(name: str) -> str:
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")


def _filled(boxes: list[Box], name: str, shade: str, **more: object) -> Json:
    """Each box is inner, outer, top and bottom, and is drawn on both sides."""
    x = [
        v for a, b, *_ in boxes for s in (1, -1) for v in (s * a, s * b, s * b, s * a, s * a, None)
    ]
    y = [v for *_, a, b in boxes for _ in "lr" for v in (a, a, b, b, a, None)]
    look = {"fill": "toself", "fillcolor": shade, "line": {"width": 0}, "hoveron": "fills"}
    return line(x, y, name, shade) | look | more


class _Section:
    def __init__(self, result: Json) -> None:
        self.result, self.strings = result, result["strings"]
        self.sections = [(s["name"], each) for s in self.strings for each in s["sections"]]
        sizes = sorted({round(each["od"], 3) for _, each in self.sections})
        self.radius = {size: 1.0 + k for k, size in enumerate(sizes)}
        self.widest = len(sizes) + _OPEN_HOLE
        self.ends = sorted({each[end] for _, each in self.sections for end in ("top", "bottom")})
        self.deepest = self.ends[-1]

    def pipes_at(self, depth: float) -> dict[str, float]:
        return {
            name: self.radius[round(each["od"], 3)]
            for name, each in self.sections
            if each["top"] <= depth <= each["bottom"]
        }

    def outside(self, name: str | None, top: float, bottom: float) -> Iterator[Box]:
        """From a string, or from the axis, out to the next string or the open hole."""
        for upper, lower in pairwise([top, *(e for e in self.ends if top < e < bottom), bottom]):
            pipes = self.pipes_at((upper + lower) / 2)
            if name is None or name in pipes:
                inner = 0.0 if name is None else pipes[name]
                wider = (each for each in pipes.values() if each > inner)
                yield inner, min(wider, default=inner + _OPEN_HOLE), upper, lower

    def volumes(self) -> Iterator[Json]:
        for k, each in enumerate(self.result.get("volumes", [])):
            boxes = list(self.outside(each["inner_string"], each["top"], each["bottom"]))
            if each["inner_string"] is None:
                # Below its packer, the outside of tubing is part of the bore.
                tails = (s for s in self.strings if s["type"] == "tubing" and s["packer"])
                for tail in tails:
                    boxes += self.outside(
                        tail["name"], tail["packer"], tail["sections"][-1]["bottom"]
                    )
            yield _filled(boxes, each["name"], _FLUIDS[k % len(_FLUIDS)])

    def cemented(self, string: Json) -> list[tuple[float, float]]:
        if string["top_of_cement"] is None:
            return []
        top, bottom = string["sections"][0]["top"], string["sections"][-1]["bottom"]
        ends = (max(string["top_of_cement"], top), *(string.get("cement_gap") or ()), bottom)
        return [(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if b > a]

    def cement(self) -> Iterator[Json]:
        spans = ((each["name"], *span) for each in self.strings for span in self.cemented(each))
        if boxes := [box for span in spans for box in self.outside(*span)]:
            yield _filled(boxes, "cement", _CEMENT)

    def steel(self, string: Json) -> Iterator[Json]:
        sections, thick = string["sections"], self.deepest / 60
        radii = [self.radius[round(each["od"], 3)] for each in sections for _ in "tb"]
        depths = [each[end] for each in sections for end in ("top", "bottom")]
        across = [*radii, None, *(-each for each in radii)]
        yield line(across, [*depths, None, *depths], string["name"], INK, showlegend=False)
        if (packer := string["packer"]) is not None:
            boxes = list(self.outside(string["name"], packer - thick, packer))
            yield _filled(boxes, "packer", INK, showlegend=False)
        if self.has_shoe(string):
            r, foot = radii[-1], depths[-1]
            x = [v for s in (1, -1) for v in (s * r, s * (r + _SHOE), s * r, s * r, None)]
            y = [foot - 1.3 * thick, foot, foot, foot - 1.3 * thick, None] * 2
            yield _filled([], f"shoe of {string['name']}", INK, x=x, y=y, showlegend=False)

    def has_shoe(self, string: Json) -> bool:
        pipes = self.pipes_at(string["sections"][-1]["bottom"])
        enclosed = any(each > pipes[string["name"]] for each in pipes.values())
        return string["type"] in ("casing", "liner") and not enclosed

    def labels(self, string: Json, gap: str) -> Iterator[_Label]:
        name, foot = string["name"], string["sections"][-1]["bottom"]

        def label(what: str, depth: float, side: int, beside: float) -> _Label:
            across = side * (self.pipes_at(depth).get(name, 1.0) + beside)
            where = f"{shown(depth)} {self.result['units']['depth']}"
            return _Label(depth, across, f"<b>{_short(name)}</b>{gap}{what} {where}")

        yield label("shoe", foot, 1, _SHOE) if self.has_shoe(string) else label("end", foot, 1, 0)
        for top, _ in self.cemented(string):
            yield label("cement top", top, -1, _OPEN_HOLE / 2)
        if string["packer"] is not None:
            yield label("packer", string["packer"], -1, 0.5)


def _placed(labels: list[_Label], deepest: float, beside: float, share: float) -> Iterator[Json]:
    """Of one side, moved apart by this share of the depth where they would overlap."""
    labels.sort()
    pitch = deepest * min(share, 1 / max(len(labels), 1))
    depths, above = [], -pitch / 2
    for each in labels:
        depths.append(above := max(each.depth, above + pitch))
    below = deepest + pitch
    for each, depth in zip(reversed(labels), reversed(depths), strict=True):
        below = min(depth, below - pitch)
        anchor = "left" if beside > 0 else "right"
        leader = {"x": each.across, "y": each.depth, "ax": beside, "ay": below}
        yield leader | {"text": each.text, "xanchor": anchor, "align": anchor} | _LEADER


def schematic(result: Json, height: int | None = None) -> Figure:
    """Depth is to scale. Sizes of pipe are evenly spaced, so that every annulus shows.

    With a `height`, in pixels, it is for the width of a page, where a label needs only one line.
    """
    well = _Section(result)
    edge, ground, data = well.widest + 0.4, result["ground_level"], []
    if result["sea_level"] is not None:
        data.append(_filled([(0, edge, result["sea_level"], ground)], "sea", _SEA))
    data += [*well.volumes(), *well.cement()]
    if ground:
        name = "ground" if result["sea_level"] is None else "mudline"
        outer = max(well.pipes_at(ground).values(), default=0)
        across = [-edge, -outer, None, outer, edge]
        data.append(line(across, [ground, ground, None, ground, ground], name, "#8c6d31"))
    data += [trace for each in well.strings for trace in well.steel(each)]
    labels = [
        label for each in well.strings for label in well.labels(each, " " if height else "<br>")
    ]
    share = _LINE * (1 if height else 2) / ((height or _USUAL_HEIGHT) - _MARGINS)
    annotations = [
        placed
        for side in (1, -1)
        for placed in _placed(
            [e for e in labels if e.across * side > 0], well.deepest, side * edge, share
        )
    ]
    x = axis("Not to scale across", range=[-2.5 * edge, 2.5 * edge], showticklabels=False)
    y = depth_axis(result["units"]) | {"showgrid": False, "zeroline": False}
    plain = {"showgrid": False, "zeroline": False, "showline": False}
    return figure("schematic", "Well schematic", data, x | plain, y, annotations=annotations)
