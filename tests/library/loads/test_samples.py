"""A job works out all its samples at once. Each must be the well that a check would see."""

import numpy as np
import pytest

from tests.wells import LOAD_TYPES, rewritten, seeded
from wellmargin.design.documents import CheckRequest
from wellmargin.pipe.loading import COLUMNS
from wellmargin.quantities.draw import Draw
from wellmargin.well.stations import Stations

SAMPLES = 2
SHARES = np.linspace(0.013, 0.987, 17)[:, None]
SPREADS = {"density": 0.03, "pressure": 0.1, "force": 0.1, "temperature": 0.1, "depth": 0.01}
SPREADS |= dict.fromkeys(["ratio", "volume", "dogleg", "travel"], 0.2)
SPREADS |= {"gravity": 0.05}
KINDS = (*LOAD_TYPES, *["annular_pressure_buildup"] * 5)


def parsed(well, **more):
    return CheckRequest.parse({"units": "metric", "design_factors": {}, "well": well} | more)


def loading(request, index, draw):
    string = request.well.strings[index]
    with np.errstate(all="ignore"):
        loaded = request.well.loaded(string, string.load_cases[0], draw)
        state = loaded.state
        md = state.placed.top + SHARES * (state.placed.bottom - state.placed.top)
        return loaded.loading(Stations(state, state.point_at(md)))


@pytest.mark.parametrize("seed", range(4 * len(KINDS)))
def test_each_sample_is_loaded_as_its_own_well_would_be(seed):
    kind = KINDS[seed % len(KINDS)]
    builder, rng = (
        seeded(seed, seed >= len(KINDS), seed >= 3 * len(KINDS)),
        np.random.default_rng(seed),
    )
    well = builder.well(0)
    index = 1 if kind == "cementing" else int(rng.integers(1, len(well["strings"])))
    if seed // len(KINDS) == 2 and kind != "cementing":
        index = len(well["strings"]) - 1
    builder.add(well["strings"][index], builder.case(kind, well["strings"][index]))
    values = {}

    def varies(number, path):
        moves = "load_cases" in path or path[-1] in ("mud", "density", "landing_force")
        moves = moves or {"seal_travel", "doglegs", "operations", "point_of_fixity"} & set(path)
        # Heat flows through the nominal cement.
        moves = moves or ("second_stage" in path and kind != "annular_pressure_buildup")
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
            # A bubble's stops and a gas's levels are set by the nominal depth of its reservoir.
            case = well["strings"][index]["load_cases"][0]
            share = 1e-2 if "influx" in case else 1e-3 if "gas" in case else 1e-7
            expected = getattr(alone, name)
            slack = 1e-3 + share * np.abs(expected).max()
            assert np.allclose(found, expected, rtol=0, atol=slack), name
