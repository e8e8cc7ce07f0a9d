"""Screens the steel that produced fluid can reach against its H₂S, where that steel is coldest."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.constants import atm

from wellmargin.arrays import Array
from wellmargin.design.documents import SourSection, SourService
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.well import String, Well
from wellmargin.loads.produced import FilledFromReservoir
from wellmargin.pipe.sour import SOUR_FROM, region, resistance_of
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import Units
from wellmargin.volumes.model import Volumes
from wellmargin.well.ahead import Reservoir
from wellmargin.well.grid import SIDE, Grid, depth_grid
from wellmargin.well.operations import Flow, FlowingGas
from wellmargin.well.string_state import StringState, pressure_profile

# In K: a rock that is at a grade's limit, as written in other units, is not under it.
_ROUNDED = 1e-6


class Exposure(NamedTuple):
    # Of H₂S, in Pa.
    partial_pressure: float
    # The measured depths between which it lasts. A kick alone has none.
    spans: list[tuple[float, float]]


def _pressure_of(reservoir: Reservoir, state: StringState) -> Array:
    if reservoir.pressure is not None:
        return reservoir.pressure.nominal
    if state.well.pore_pressure is None:
        raise reservoir.error("pressure", "H2S is screened at it; give it, or pore_pressure")
    return pressure_profile(state.well.pore_pressure, state).at(state.point(reservoir.depth))


def _flowing_gases(well: Well) -> list[FlowingGas]:
    """Those that have H₂S."""
    fluids = (each.fluid for each in well.operations if isinstance(each, Flow))
    return [each for each in fluids if isinstance(each, FlowingGas) and each.h2s]


def _exposure(well: Well, state: StringState, string: String) -> Exposure | None:
    lasting, passing = 0.0, 0.0
    reservoir, placed = well.reservoir, state.placed
    wetted = Volumes(well.nest).wetted.get(placed, [])
    if wetted and reservoir and reservoir.gas and reservoir.gas.h2s:
        lasting = float(reservoir.gas.h2s.nominal * (_pressure_of(reservoir, state) + atm))
    for gas in _flowing_gases(well) if wetted else ():
        # Once the well is shut in, the gas has the reservoir's pressure.
        shut_in = _pressure_of(reservoir, state) if reservoir else 0.0
        pressure = max(gas.wellhead_pressure.nominal, shut_in) + atm
        lasting = max(lasting, float(state.draw.get(gas.h2s, 0.0) * pressure))
    spans = [(each.top, each.bottom) for each in wetted] * (lasting >= SOUR_FROM)
    for case in string.load_cases:
        if isinstance(case, FilledFromReservoir) and case.gas and case.gas.h2s:
            own = float(case.gas.h2s.nominal * (case.reservoir(state)[1] + atm))
            if case.type == "gas_kick":
                passing = max(passing, own)
            elif own >= SOUR_FROM and not (spans and own <= lasting * (1 + 1e-9)):
                lasting, spans = max(lasting, own), [(placed.top, placed.bottom)]
    worst = lasting if spans else max(lasting, passing)
    return Exposure(worst, spans) if worst else None


def _may_be_sour(well: Well, string: String) -> bool:
    gases = (getattr(each, "gas", None) for each in (well.reservoir, *string.load_cases))
    return any(gas and gas.h2s for gas in gases) or bool(_flowing_gases(well))


class Screen:
    """Of one string, at nominal values."""

    def __init__(self, well: Well, state: StringState, string: String, exposure: Exposure) -> None:
        self.well, self.state, self.string, self.exposure = well, state, string, exposure
        self.rules = [resistance_of(section.pipe) for section in string.sections]
        given = (c.temperature for c in string.load_cases if c.temperature and c.stage == "landed")
        self._temperatures = [state.ambient, *map(state.wall_temperature, given)]

    @classmethod
    def of(cls, well: Well, string: String) -> "Screen | None":
        """None for a string that meets no H₂S."""
        if not _may_be_sour(well, string):
            return None
        state = well.state(string, Draw())
        exposure = _exposure(well, state, string)
        return exposure and cls(well, state, string, exposure)

    def grid(self, more: Iterable[float] = ()) -> Grid:
        state, ends = self.state, [md for span in self.exposure.spans for md in span]
        for each in self._temperatures:
            ends += map(float, (*each.bends, *each.jumps, *state.depths_at(each.levels)))
        within = [md for md in (*ends, *more) if state.placed.top < md < state.placed.bottom]
        return depth_grid(state, [], more=within)

    def coldest(self, grid: Grid) -> Array:
        """In K: at rest, or in any load case. It is infinite where the H₂S does not reach."""
        point = grid.point
        least = reduce(np.minimum, (each.at(point) + 0 * point.md for each in self._temperatures))
        md, spans = grid.md + SIDE * grid.side, self.exposure.spans or [(-np.inf, np.inf)]
        reached = np.any([(md >= top) & (md <= bottom) for top, bottom in spans], axis=0)
        return np.where(reached, np.ravel(least), np.inf)

    def cracks(self, grid: Grid) -> Array:
        """By depth, whether lasting H₂S meets steel that is known not to suit it."""
        needed = np.array([each.least_temperature or 0.0 for each in self.rules])[grid.section]
        return (self.coldest(grid) < needed - _ROUNDED) & bool(self.exposure.spans)

    def result(self, units: Units) -> SourService:
        pressure, reservoir, grid = self.exposure.partial_pressure, self.well.reservoir, self.grid()
        coldest, sections = self.coldest(grid), []
        for index, (least, rule) in enumerate(self.rules):
            own = np.where(grid.section == index, coldest, np.inf)
            temperature = float(own.min())
            is_exposed = pressure >= SOUR_FROM and np.isfinite(temperature)
            suits = None if least is None else temperature >= least - _ROUNDED
            section: SourSection = {
                "coldest": units.optional("temperature", temperature),
                "md": units.number("depth", grid.md[own.argmin()]) if is_exposed else None,
                "rule": rule,
                "suits": suits if is_exposed else True,
            }
            sections.append(section)
        ph = float(reservoir.ph.nominal) if reservoir and reservoir.ph else None
        return {
            "h2s_partial_pressure": units.number("pressure", pressure),
            "region": region(pressure, ph),
            "exposure": "lasting" if self.exposure.spans or pressure < SOUR_FROM else "kick",
            "passes": not self.cracks(grid).any(),
            "sections": sections,
        }


def sour_warnings(name: str, result: SourService, units: Units) -> Iterator[Diagnostic]:
    """Of each section that does not suit the H₂S, or may not."""
    source = "a sour kick" if result["exposure"] == "kick" else "sour service"
    for number, each in enumerate(result["sections"], 1):
        where = f"{name}, section {number}" if len(result["sections"]) > 1 else name
        if each["suits"] is None:
            yield critical(
                "sour_service_unknown",
                f"it is not known to suit {source}: {each['rule']}.",
                string=name,
                where=where,
            )
        elif not each["suits"]:
            coldest = f"{each['coldest']:.4g} {units['temperature'].name}"
            yield (
                critical(
                    "sour_cracking",
                    f"it may crack in {source}, which no safety factor or probability "
                    f"covers: {each['rule']}, and it gets as cold as {coldest}.",
                    string=name,
                    where=where,
                )
            )


def warnings_of_sour_service(
    well: Well, strings: Iterable[String], units: Units
) -> list[Diagnostic]:
    """For a job about these strings."""
    screens = filter(None, (Screen.of(well, each) for each in strings))
    return [
        doubt for s in screens for doubt in sour_warnings(s.string.name, s.result(units), units)
    ]
