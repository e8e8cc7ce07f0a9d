"""Loads that are certain are named, and the ready-made scatter is what its table says."""

import math

import pytest
from scipy import stats

import wellmargin
from tests.builders import OD, WALL, assert_estimates, check, column, normal, on_well, pipe, well
from tests.slanted import CASING, SLANT, head, warns

RATING = 0.875 * 2 * 80_000 * WALL / OD
SHUT_IN = {"name": "shut in", "type": "shut_in", "reservoir_depth": 20_000, "fluid_density": 2}
SHUT_IN |= {"outside": column(9)}
# It is a table, whose rows have no variable of their own.
PORE = [{"depth": md, "density": 12} for md in (0, 32_000)]


def string(case=SHUT_IN, **steel):
    return CASING | {"sections": [{"bottom": 20_000, "pipe": pipe(**steel)}], "load_cases": [case]}


def at_surface(described, **more):
    state = {"model": "barlow", "model_factor": 1, "depth": 0, "target_cov": 0.03}
    return wellmargin.run_job(on_well(described, "shut in", "burst", **state | more))


def test_a_result_names_the_loads_that_were_certain():
    result = at_surface(well(string(), trajectory=SLANT, pore_pressure=PORE))
    assert warns(result, "certain")
    assert {"/well/pore_pressure", "/well/strings/0/load_cases/0/fluid_density"} <= set(
        result["certain_loads"]
    )
    case = SHUT_IN | {"fluid_density": normal(2, 0.2)}
    result = at_surface(well(string(case), trajectory=SLANT, pore_pressure=PORE))
    assert "/well/strings/0/load_cases/0/fluid_density" not in result["certain_loads"]
    assert "/well/pore_pressure" in result["certain_loads"]


@pytest.mark.parametrize(
    ("kind", "cov", "pore"), [("development", 0.05, 13.5), ("exploration", 0.15, 11)]
)
def test_ready_made_scatter_gives_the_closed_form(kind, cov, pore):
    table = [row | {"density": pore} for row in PORE]
    described = well(string(statistics="none"), trajectory=SLANT, pore_pressure=table)
    result = at_surface(described | {"load_uncertainty": kind})
    reservoir, fluid = head(pore, 20_000), head(2, 20_000)
    beta = (RATING - reservoir + fluid) / (cov * math.hypot(reservoir, fluid))
    assert_estimates(result, stats.norm.sf(beta))
    origins = {each["name"]: each["origin"] for each in result["variables"]}
    assert (origins["load factor: pore pressure"] == "assumed") == (kind == "development")


def test_a_users_own_scatter_and_fixed_values_are_left_alone():
    case = SHUT_IN | {"reservoir_pressure": normal(7_300, 200), "fluid_density": {"fixed": 2}}
    described = well(string(case, statistics="none"), trajectory=SLANT)
    result = at_surface(described | {"load_uncertainty": "exploration"})
    assert_estimates(result, stats.norm.sf((RATING - 7_300 + head(2, 20_000)) / 200))


def test_it_changes_no_check():
    site = {"trajectory": SLANT, "pore_pressure": PORE}
    scattered = check(string(), load_uncertainty="exploration", **site)
    assert scattered["strings"] == check(string(), **site)["strings"]
