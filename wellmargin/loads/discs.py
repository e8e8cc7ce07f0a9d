"""Burst discs under a load that they were not meant to relieve."""

from wellmargin.diagnostics import Diagnostic, Value, critical
from wellmargin.loads.base import LoadCase
from wellmargin.loads.buildup import AnnularPressureBuildup
from wellmargin.well.annulus import BurstDisc
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.nesting import Nest, Placed

_IN_A_JOB = critical(
    "disc_not_counted",
    "its wall has a burst disc, and no probability counts that this load may open it",
)


def opened_disc(loaded: LoadedString, case: LoadCase, factor: float) -> Diagnostic | None:
    """Report a disc that this load, times a design factor, would burst."""
    state, now = loaded.state, loaded.conditions
    for disc in _discs(state.nest, state.placed, case):
        at, rating = state.point(disc.depth), float(state.draw(disc.pressure))
        lost = min(float(now.channelled.at(at)), 0.0) if now.channelled else 0.0
        across = float(now.inside.at(at) - now.outside.at(at)) - lost
        if across * factor > rating:
            return critical(
                "disc_opens_under_load",
                "the burst disc in its wall does not hold this load with the design factor for "
                "burst, and the string would leak",
                md=float(at.md),
                values=(Value("load", "pressure", across), Value("rating", "pressure", rating)),
            )
    return None


def uncounted_discs(loaded: LoadedString, case: LoadCase) -> list[Diagnostic]:
    """Return what a probability of failure must say of them."""
    return [_IN_A_JOB] if _discs(loaded.state.nest, loaded.state.placed, case) else []


def _discs(nest: Nest, wall: Placed, case: LoadCase) -> list[BurstDisc]:
    """Return those in this wall, unless the load is the buildup that they are meant for."""
    found = []
    for inner in () if isinstance(case, AnnularPressureBuildup) else nest.placed.values():
        if (built := inner.string.annulus) and built.burst_disc:
            md = nest.well.nominal_md(built.burst_disc.depth)
            if any(w.placed is wall and w.top <= md <= w.bottom for w in nest.walls(inner)):
                found.append(built.burst_disc)
    return found
