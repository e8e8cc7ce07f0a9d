"""The wear that drilling runs leave in a string, at nominal values."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.documents.results import answer
from wellmargin.lifetime.documents import WearRequest, WearResult
from wellmargin.lifetime.drilling import UNSEEN_DOGLEGS, DrillingRun, groove_of_runs
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT
from wellmargin.well.grid import depth_grid

_DRILL_PIPE_JOINT = 30 * FOOT


@np.errstate(all="ignore")
def predict_wear(request: WearRequest) -> WearResult:
    """The groove's depth along the string, and where it takes most of the wall."""
    well, units = request.well, request.output
    string = well.string(request.string, "/string")
    state = well.state(string, Draw())
    grid = depth_grid(state, [])
    runs = [DrillingRun(each, state, grid.as_column()) for each in request.drilling]
    areas: dict[float, Array] = {}
    for run in runs:
        areas[run.tool_joint] = areas.get(run.tool_joint, 0.0) + run.area().ravel()
    by_bore = [groove_of_runs(areas, span.bore) for span in state.placed.spans]
    groove = np.array(by_bore)[grid.section, np.arange(len(grid.md))]
    walls = np.array([section.pipe.properties.wall.nominal for section in string.sections])
    wear = np.minimum(groove / walls[grid.section], 1)
    peak = int(np.argmax(wear))
    warnings = list(request.binder.warnings)
    if wear[peak] >= 1:
        warnings.append(critical("worn_through", "The groove goes right through the wall."))
    warnings += [
        warning(
            "input_unused",
            "the bit never enters or passes this string, so it wears nothing.",
            pointer=each.pointer,
        )
        for each in request.drilling
        if well.nominal_md(each.to_depth) <= state.top.md
    ]
    side_force = np.max([run.side_force() for run in runs], axis=0)
    curvature = np.broadcast_to(well.path.curvature(grid.point.md), side_force.shape)
    return {
        "greatest": {
            "md": units.number("depth", grid.md[peak]),
            "groove_depth": units.number("wall", groove[peak]),
            "wear": float(wear[peak]),
        },
        "profile": {
            "md": units.column("depth", grid.md),
            "tvd": units.column("depth", grid.tvd),
            "dogleg": units.column("dogleg", curvature),
            "side_force": units.column("force", side_force * _DRILL_PIPE_JOINT),
            "worn_area": units.column("area", sum(areas.values())),
            "groove_depth": units.column("wall", groove),
            "wear": wear,
        },
        **answer(units, warnings, [UNSEEN_DOGLEGS]),
    }
