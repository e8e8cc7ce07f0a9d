"""The basis of design: factors, the path, and the pressures and temperature of the rock."""

from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.loads.criteria import DESIGN_FACTORS
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import GRAVITY, Kind
from wellmargin.views.inputs import Inputs, sentence, words
from wellmargin.views.numbers import design_factor
from wellmargin.views.planning import open_section_tables
from wellmargin.views.plots import INK, Figure, axis, colour, figure, line, literal, points
from wellmargin.views.report.blocks import Block, Cell, Chapter, Grid, Plots
from wellmargin.views.report.subject import API_OPTIONS, Subject, Well
from wellmargin.well.ahead import DesignKick
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Profile
from wellmargin.well.string_state import pressure_profile
from wellmargin.well.tables import Table
from wellmargin.well.window import KICK_GAS

_DEPTHS = 300
# In metres. A density from the datum means nothing this near to it.
_SHALLOWEST = 1.0


def basis(subject: Subject, well: Well) -> Chapter:
    blocks: list[Block] = [_factors(well)] if well.judged else []
    inputs, apart = subject.inputs, ("name", "strings", "trajectory", "operations")
    site = inputs.rows(inputs.root["well"], "", *apart)
    if well.request.well.trajectory is None:
        site.append(("Path", "vertical"))
    if well.request.well.temperature is None:
        site.append(("Temperature", "not given"))
    site += [(sentence(words(key)), words(getattr(well.request, key))) for key in API_OPTIONS]
    if well.request.depth_step:
        site.append(("Depth step", inputs.amount("depth", float(well.request.depth_step.nominal))))
    note = "Depths are measured from the datum, pressures are gauge, and tension is positive."
    blocks.append(Grid("The site, and options", ["Input", "Value"], site, note, "pairs"))
    blocks += [Grid.of(e) for e in well.view.own_tables() if e["name"] == "volumes" and e["rows"]]
    for each in open_section_tables(well.view.result):
        blocks.append(Grid(each["title"], each["columns"], each["rows"], _kick(inputs, well)))
    with np.errstate(all="ignore"):
        return Chapter("Basis of design", [*blocks, Plots(list(_Figures(well).all()))])


def _kick(inputs: Inputs, well: Well) -> str:
    kick, nominal = well.request.well.kick or DesignKick(), Draw({})
    gas = inputs.amount("density", float(nominal.get(kick.gas_density, KICK_GAS)))
    more = inputs.amount("density", float(nominal.get(kick.intensity, 0.0)))
    return (
        "Depths are measured. The tolerance is the least influx that fractures the hole on its way "
        f"up: gas of {gas}, entering at {more} over the pore gradient, or else at the mud's "
        "pressure. It is no part of the verdict."
    )


def _factors(well: Well) -> Grid:
    factors, named = well.view.result["design_factors"], well.view.request["design_factors"]
    note = DESIGN_FACTORS[named].source if isinstance(named, str) else "As given in the request"
    own = (c for s in well.request.well.strings for c in s.load_cases if c.design_factors)
    note += ". Some load cases have their own, which are listed with them." if any(own) else "."
    columns = list(map(str.capitalize, factors))
    return Grid(
        "Design factors",
        columns,
        [[Cell(design_factor(each), "number") for each in factors.values()]],
        note,
        "narrow",
    )


class _Figures:
    def __init__(self, well: Well) -> None:
        self.well, self.units, self.names = well.request.well, well.request.output, well.view.units
        self.path, self.strings = self.well.path, self.well.strings
        self.shoes = [
            (each.name, placed.bottom)
            for each in self.strings
            if self.well.nest.has_shoe(placed := self.well.nest.placed[each.name])
        ]
        self.deepest = max(placed.bottom for placed in self.well.nest.placed.values())

    def all(self) -> Iterator[Figure]:
        if not self.path.is_vertical:
            yield from self._survey()
        if window := list(self._window()):
            across = axis("Equivalent density from the datum", self.names["density"])
            title = "Pore and fracture pressure, mud and shoes"
            yield figure("window", title, window, across, self._down())
        if self.well.temperature is not None:
            md = self._depths(self.well.temperature, 0.0)
            found = self._read(self.well.state(self.strings[0], Draw({})).undisturbed, md)
            data = [line(self._in("temperature", found), self._tvd(md), "rock", colour(1))]
            across, title = (
                axis("Temperature", self.names["temperature"]),
                "Undisturbed temperature",
            )
            yield figure("undisturbed", title, data, across, self._down(), showlegend=False)

    def _in(self, kind: Kind, values: Array) -> list[float]:
        listed: list[float] = self.units[kind].from_si(np.ravel(values)).tolist()
        return listed

    def _tvd(self, md: Array) -> list[float]:
        return self._in("depth", self.path.tvd(np.asarray(md)))

    def _down(self) -> Json:
        return axis("Vertical depth", self.names["depth"], autorange="reversed")

    def _shoes(self, across: list[float], side: str) -> Json:
        labels = {"text": [literal(name) for name, _ in self.shoes], "textposition": side}
        depths = self._tvd([md for _, md in self.shoes])
        marks = points(across, depths, "shoes", INK, "triangle-sw", showlegend=False, **labels)
        return marks | {"mode": "markers+text", "cliponaxis": False}

    def _survey(self) -> Iterator[Figure]:
        def offset(md: Array) -> list[float]:
            return self._in("depth", np.hypot(*(self.path.coordinate(k, md) for k in (0, 1))))

        end = max(self.deepest, self.path.md[-1])
        md = np.union1d(np.linspace(0, end, _DEPTHS), self.path.md)
        data = [line(offset(md), self._tvd(md), "path", colour(0))]
        data.append(self._shoes(offset(np.array([e for _, e in self.shoes])), "top right"))
        reach = max(*offset(md), max(self._tvd(md)) / 2)
        across = axis("Horizontal distance", self.names["depth"], range=[-reach / 20, 1.3 * reach])
        yield figure("path", "The path in section", data, across, self._down(), showlegend=False)
        edges = np.unique([*self.path.md, end])
        doglegs = np.repeat(self.path.curvature((edges[1:] + edges[:-1]) / 2), 2)
        depths = self._in("depth", np.repeat(edges, 2)[1:-1])
        data = [line(self._in("dogleg", doglegs), depths, "dogleg", colour(0))]
        across = axis("Dogleg", self.names["dogleg"], rangemode="tozero")
        down = axis("Measured depth", self.names["depth"], autorange="reversed")
        yield figure("doglegs", "Doglegs of the survey", data, across, down, showlegend=False)

    def _depths(self, written: object, top: float) -> Array:
        """Measured depths that a profile covers, with each row of a table among them."""
        rows = (
            [self.well.nominal_md(r.depth) for r in written] if isinstance(written, Table) else []
        )
        low, high = max(top, min(rows, default=top)), max(self.deepest, self.path.md[-1])
        high = min(high, max(rows, default=high))
        md = np.union1d(
            np.linspace(low, high, _DEPTHS), [e + s for e in rows for s in (-1e-4, 1e-4)]
        )
        return md[(md >= low) & (md <= high)]

    def _read(self, profile: Profile, md: Array) -> Array:
        point = self.well.state(self.strings[0], Draw({})).point_at(md)
        return np.broadcast_to(profile.at(point), md.shape)

    def _density(self, profile: Profile, md: Array) -> list[float]:
        return self._in("density", self._read(profile, md) / (GRAVITY * self.path.tvd(md)))

    def _window(self) -> Iterator[Json]:
        state, top = self.well.state(self.strings[0], Draw({})), self.well.nominal_ground
        given = (("pore", self.well.pore_pressure), ("fracture", self.well.fracture_pressure))
        for k, (name, written) in enumerate(given):
            if written is not None:
                md = self._depths(written, max(top, _SHALLOWEST))
                found = self._density(pressure_profile(written, state), md)
                yield line(found, self._tvd(md), name, colour(k))
        if self.well.pore_pressure is None and self.well.fracture_pressure is None:
            return
        self.shoes.sort(key=lambda each: each[1])
        across: list[float | None] = []
        down: list[float | None] = []
        at_shoes = []
        for name, shoe in list(self.shoes):
            installation = self.well.string(name, "").installation
            if installation is None:
                self.shoes.remove((name, shoe))
            else:
                md = np.linspace(max(top, _SHALLOWEST), shoe, 20)
                across += [*self._density(fluid_column(state, installation.mud), md), None]
                down += [*self._tvd(md), None]
                at_shoes.append(across[-2] or 0.0)
            top = shoe
        yield line(across, down, "mud at installation", INK)
        yield self._shoes(at_shoes, "top right")
