"""What a search spares itself changes no margin."""

import numpy as np
import pytest

from tests.builders import casing, column, normal, pipe, well
from wellmargin.analyses import prepare_job
from wellmargin.well.grid import Grid


def limit_state(pressure, level):
    body = pipe(yield_strength=normal(90_000, 20_000), wall=normal(0.5, 0.05))
    string = casing({"type": "pressure_test", "surface_pressure": pressure, "density": 10})
    string["load_cases"][0] |= {"name": "test", "outside": column(9)}
    shoe = string["sections"][-1]["bottom"]
    string["sections"] = [{"bottom": each, "pipe": body} for each in (shoe / 3, shoe)]
    where = {"type": "well", "string": string["name"], "load_case": "test", "mode": "triaxial"}
    request = {"kind": "reliability", "units": "field", "well": well(string), "level": level}
    return prepare_job(request | {"limit_state": where}).analyses[0].along


@pytest.mark.parametrize(
    ("pressure", "level"), [(5_000, 5), (normal(5_000, 900), 5), (normal(5_000, 900), 4)]
)
def test_a_searchs_margins_are_those_of_loads_worked_out_afresh(pressure, level):
    state, plain = limit_state(pressure, level), limit_state(pressure, level)
    plain._certain_load = None
    grid, rng, outside_physics = state.grid, np.random.default_rng(0), []
    margins = state.margins_on(grid)
    with np.errstate(all="ignore"):
        for width in (0.5, 6.0, 0.5):
            rows = rng.integers(len(grid.md), size=80)
            u = width * rng.standard_normal((state.width, 80))
            found = margins(u, rows)
            for section in (0, 1):
                chosen = grid.section[rows] == section
                values = plain.spaces[section].values(list(u[:, chosen]))
                at = Grid(*grid.pick(rows[chosen])[:3], section)
                np.testing.assert_allclose(found[chosen], plain.outcome(values, at).margin, 1e-12)
            outside_physics.append(np.isnan(found).any())
    assert outside_physics == [False, True, False]
