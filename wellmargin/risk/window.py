"""The limit state of an open section's pressure window."""

from collections.abc import Mapping

import numpy as np

from wellmargin.arrays import Array, rows
from wellmargin.documents.jobs import JobRequest, WindowLimitState
from wellmargin.documents.well import Well
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import GRAVITY
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.certain_loads import load_inputs
from wellmargin.risk.problems import NamedProblem, means
from wellmargin.volumes.sections import open_sections
from wellmargin.well.pressures import fluid_column
from wellmargin.well.string_state import over_cells
from wellmargin.well.window import Ground, window_of

# Depths besides the breaks, for a table that is read along a hole that bends.
_EVEN_ROWS = 9


class WindowProblem(NamedProblem):
    """The load is the least mud that holds the section, and the strength the greatest that it
    holds. Between breaks each gradient only rises or falls, so those are all that is searched."""

    def __init__(self, written: WindowLimitState, request: JobRequest, well: Well) -> None:
        self.written, self.well = written, well
        sections = {each.above.name: each for each in open_sections(well.nest)}
        if written.shoe not in sections:
            known = ", ".join(sections) or "none"
            raise written.error("shoe", f"no section is drilled below it; the choices are: {known}")
        self.section = section = sections[written.shoe]
        if written.mud == "planned" and section.mud is None:
            raise written.error("mud", "the string that ends this section has no installation")
        nominal = window_of(well, section.top, section.bottom)
        for field in ("pore", "fracture"):
            if np.isnan(getattr(nominal, field)).any():
                raise well.error(f"{field}_pressure", "must cover the whole open section")
        self.kind, self.echo = "density", {"type": "window", "string": written.shoe}
        trace = Draw(means(request.binder.variables.values()), tracing=True)
        self._outcome(trace)
        self.use(trace.read.values(), request.binder, 30.0 * trace.work)
        if not self.variables:
            raise written.error(
                None,
                "nothing that it reads is uncertain; give pore or fracture "
                "pressure a distribution, or the well a load_uncertainty",
            )
        self.certain_loads = load_inputs(trace).certain
        self.notes = ("The window is for mud at rest, and has no allowance for a kick.",)

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        return self._outcome(Draw(values))

    def _outcome(self, draw: Draw) -> Outcome:
        well, written, section, ground = (
            self.well,
            self.written,
            self.section,
            Ground(self.well, draw),
        )
        assert well.pore_pressure and well.fracture_pressure
        profiles = [ground.profile(well.pore_pressure), ground.profile(well.fracture_pressure)]
        if section.mud and written.mud == "planned":
            profiles.append(fluid_column(ground, section.mud))
        top, bottom = ground.md(section.above.string.sections[-1].bottom), ground.md(section.end)
        even = [top + share * (bottom - top) for share in np.linspace(0, 1, _EVEN_ROWS)]
        near = [md for md in ground.breaks(*profiles) if _may_lie(md, top, bottom)]
        point = ground.point_at(np.clip(rows([*even, *near]), top, bottom))
        draw.work += len(even) + len(near)
        pore, fracture, *mud = (
            each.at(point) / (GRAVITY * np.maximum(point.tvd, 1e-3)) for each in profiles
        )
        low = pore + draw.get(written.trip_margin, 0.0)
        high = fracture - draw.get(written.fracture_margin, 0.0)
        load, strength = over_cells(np.maximum, low), over_cells(np.minimum, high)
        margin = strength - load
        if mud:
            margin = over_cells(np.minimum, np.minimum(mud[0] - low, high - mud[0]))
        if np.count_nonzero(draw.invalid):
            margin = np.where(draw.invalid, np.nan, margin)
        return Outcome(margin) if mud else Outcome(margin, load, strength)


def _may_lie(md: Array, top: Array, bottom: Array) -> bool:
    return any(np.ndim(each) for each in (md, top, bottom)) or bool(top <= md <= bottom)
