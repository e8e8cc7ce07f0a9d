"""Screens the steel that produced fluid can reach against its H₂S, where that steel is coldest."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from scipy.constants import atm

from wellmargin.arrays import Array
from wellmargin.design.documents import SourSection, SourService
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.well import String, Well
from wellmargin.loads.base import LoadCase
from wellmargin.loads.burst import Injection, ShutIn, TubingLeak
from wellmargin.loads.kick import GasKick
from wellmargin.loads.produced import FilledFromReservoir
from wellmargin.pipe.sour import SOUR_FROM, region, resistance_of
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import Units
from wellmargin.volumes.layers import default_depth
from wellmargin.volumes.model import Volumes
from wellmargin.well.ahead import Reservoir
from wellmargin.well.gas import GasByGravity, GasColumn
from wellmargin.well.grid import SIDE, Grid, depth_grid
from wellmargin.well.nesting import Nest
from wellmargin.well.operations import Flow, FlowingGas
from wellmargin.well.string_state import StringState, pressure_profile

# In K: a rock that is at a grade's limit, as written in other units, is not under it.
_ROUNDED = 1e-6


class Exposure(NamedTuple):
    # Of H₂S, in Pa.
    partial_pressure: float
    # The measured depths between which it lasts. A kick alone has none.
    spans: list[tuple[float, float]]


class _Sources(NamedTuple):
    """What the whole well says of its H₂S, whichever string or operation names it."""

    # The greatest partial pressure of the gas that is produced or injected, in Pa.
    lasting: float
    # By the name of a string, that of a kick that is taken through it.
    kicks: dict[str, float]


def _pressure_of(reservoir: Reservoir, state: StringState) -> Array:
    if reservoir.pressure is not None:
        return reservoir.pressure.nominal
    if state.well.pore_pressure is None:
        raise reservoir.error("pressure", "H2S is screened at it; give it, or pore_pressure")
    return pressure_profile(state.well.pore_pressure, state).at(state.point(reservoir.depth))


def _share(gas: object) -> float:
    return float(gas.h2s.nominal) if isinstance(gas, GasByGravity) and gas.h2s else 0.0


def _gases(well: Well) -> Iterator[object]:
    yield well.reservoir and well.reservoir.gas
    yield from (flow.fluid for flow in well.operations if isinstance(flow, Flow))
    yield from (getattr(case, "gas", None) for string in well.strings for case in string.load_cases)


@lru_cache(maxsize=8)
def _sources(nest: Nest) -> _Sources:
    """Produced gas is one gas, so its richest description meets its greatest pressure."""
    well = nest.well
    assert isinstance(well, Well)
    any_state = well.state(well.strings[0], Draw())
    shares = [_share(well.reservoir and well.reservoir.gas)]
    pressures, injected, kicks = [0.0], [0.0], dict[str, float]()
    for string in well.strings:
        state = well.state(string, Draw())
        for case in string.load_cases:
            share = _share(getattr(case, "gas", None))
            if isinstance(case, GasKick) and share:
                own = share * float(case.reservoir(state)[1] + atm)
                kicks[string.name] = max(kicks.get(string.name, 0.0), own)
            elif isinstance(case, FilledFromReservoir) and not isinstance(case, GasKick):
                shares.append(share)
                pressures.append(float(case.reservoir(state)[1]))
            elif share:
                injected.append(share * float(case.conditions(state).inside.at(state.bottom) + atm))
    for flow in (flow for flow in well.operations if isinstance(flow, Flow) and _share(flow.fluid)):
        shares.append(_share(flow.fluid))
        pressures.append(_at_the_bottom(flow, any_state))
    if well.reservoir and max(shares):
        pressures.append(float(_pressure_of(well.reservoir, any_state)))
    return _Sources(max(max(shares) * (max(pressures) + atm), *injected), kicks)


def _at_the_bottom(flow: Flow, state: StringState) -> float:
    """Return the pressure of a flow's gas at rest, in Pa, or that of the pores if it is greater."""
    well, top = state.well, state.point_at(np.float64(Volumes(state.nest).bore.top))
    assert isinstance(flow.fluid, FlowingGas) and flow.pressure_at_wellhead
    md = well.nominal_md(flow.depth) if flow.depth else default_depth(state.nest)
    bottom, pressure = state.point_at(np.float64(md)), flow.pressure_at_wellhead.nominal
    gas = GasColumn(state, flow.fluid.drawn(state.draw), state.ambient, float(bottom.tvd))
    found = float(gas.through(top.tvd, pressure).at(bottom))
    if well.pore_pressure is None:
        return found
    return max(found, float(pressure_profile(well.pore_pressure, state.lenient()).at(bottom)))


def _exposure(well: Well, state: StringState, string: String) -> Exposure | None:
    sources, volumes, placed = _sources(well.nest), Volumes(well.nest), state.placed
    spans = [(wall.top, wall.bottom) for wall in volumes.wetted.get(placed, [])]
    # A case that says more than the well does is taken at its word, and fills the whole string.
    known = _share(well.reservoir and well.reservoir.gas) if spans else -1.0
    filling = (case for case in string.load_cases if isinstance(case, TubingLeak | ShutIn))
    is_filled = any(_share(case.gas) > known for case in filling)
    if is_filled or (not spans and any(map(_is_sour_injection, string.load_cases))):
        spans = [(placed.top, placed.bottom)]
    lasting = sources.lasting if spans else 0.0
    if lasting >= SOUR_FROM:
        return Exposure(lasting, spans)
    below = volumes.shoes_below(placed)
    kicks = (
        kick for name, kick in sources.kicks.items() if well.nest.placed[name] in (placed, *below)
    )
    worst = max([lasting, *kicks])
    return Exposure(worst, []) if worst else None


def _is_sour_injection(case: LoadCase) -> bool:
    return isinstance(case, Injection) and _share(case.gas) > 0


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
        if not any(map(_share, _gases(well))):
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
