"""A job works out all its samples at once. Each must be the well that a check would see."""

import numpy as np
import pytest

from tests.wells import LOAD_TYPES, rewritten, seeded
from wellmargin.design.documents import CheckRequest
from wellmargin.pipe.loading import COLUMNS
from wellmargin.quantities.draw import Draw
from wellmargin.well.loaded_string import LoadedString, Stations

SAMPLES = 2
SHARES = np.linspace(0.013, 0.987, 17)[:, None]
SPREADS = {"density": 0.03, "pressure": 0.1, "force": 0.1, "temperature": 0.1, "depth": 0.01}


def parsed(well, **more):
    return CheckRequest.parse({"units": "metric", "design_factors": {}, "well": well} | more)


def loading(request, index, draw):
    string = request.well.strings[index]
    state = request.well.state(string, draw)
    md = state.placed.top + SHARES * (state.placed.bottom - state.placed.top)
    loaded = LoadedString(state, string.load_cases[0].conditions(state))
    with np.errstate(all="ignore"):
        return loaded.loading(Stations(state, state.point_at(md)))


@pytest.mark.parametrize("seed", range(len(LOAD_TYPES) + 5))
def test_each_sample_is_loaded_as_its_own_well_would_be(seed):
    kind = LOAD_TYPES[seed] if seed < len(LOAD_TYPES) else "annular_pressure_buildup"
    builder, rng = seeded(seed), np.random.default_rng(seed)
    well = builder.well(0)
    index = 1 if kind == "cementing" else int(rng.integers(1, len(well["strings"])))
    well["strings"][index]["load_cases"] = [builder.case(kind, well["strings"][index])]
    values = {}

    def varies(number, path):
        moves = "load_cases" in path or path[-1] in ("mud", "density", "landing_force")
        return moves and number.kind in SPREADS and 0 < abs(number) < 0.99 * builder.end

    def uncertain(number, path):
        if not varies(number, path):
            return float(number)
        name = f"{number.kind} {float(number)}"
        values.setdefault(name, number * (1 + SPREADS[number.kind] * rng.uniform(-1, 1, SAMPLES)))
        return {"ref": name}

    described = rewritten(well, uncertain)
    spec = {"distribution": "normal", "std": 1}
    request = parsed(described, variables={n: spec | {"mean": v[0]} for n, v in values.items()})
    units, variables = request.binder.units, request.binder.variables
    draw = Draw({name: units[variables[name].kind].to_si(v) for name, v in values.items()})
    together = loading(request, index, draw)
    assert not np.any(draw.invalid)
    for k in range(SAMPLES):
        own = parsed(described, variables={name: each[k] for name, each in values.items()})
        alone = loading(own, index, Draw())
        for name in COLUMNS:
            found = np.broadcast_to(getattr(together, name), (len(SHARES), SAMPLES))[:, k : k + 1]
            assert np.allclose(found, getattr(alone, name), rtol=1e-7, atol=1e-3), name
