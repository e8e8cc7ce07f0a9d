"""Corners of a string's description, in a hole at 60 degrees."""

import math

import numpy as np
import pytest

from tests.builders import column, normal, pipe, profile, refusal, well
from tests.slanted import CASING, INTERMEDIATE, SLANT, TIEBACK, UPPER, head, loaded
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT, POUND_FORCE
from wellmargin.well.stations import Stations

SECTIONS = [{"bottom": 5_000, "pipe": pipe(weight=53.5)}, {"bottom": 20_000, "pipe": pipe()}]


def drawn(string, **feet):
    variables = {name: normal(each[0], 1) for name, each in feet.items()}
    body = {"units": "field", "design_factors": {}, "variables": variables}
    parsed = CheckRequest.parse(body | {"well": well(string, trajectory=SLANT)}).well
    draw = Draw({name: np.array(each) * FOOT for name, each in feet.items()})
    return parsed.loaded(parsed.strings[0], parsed.strings[0].load_cases[0], draw)


def test_each_of_three_layers_weighs_on_those_below():
    layers = [{"bottom": b, "density": d} for b, d in ((4_000, 8), (9_000, 10), (9_001, 14))]
    found = profile(loaded([CASING], "casing", {"type": "custom", "inside": column(layers)}))
    assert found["internal_pressure"][-1] == pytest.approx(
        head(8, 4_000) + head(10, 5_000) + head(14, 11_000)
    )


def test_a_sample_whose_section_has_no_length_is_outside_physics():
    sections = [SECTIONS[0] | {"bottom": {"ref": "end"}}, SECTIONS[1]]
    case = {"name": "a", "type": "custom"}
    state = drawn(CASING | {"sections": sections, "load_cases": [case]}, end=[5_000, 21_000]).state
    assert len(state.ends) == 3
    assert state.draw.invalid.tolist() == [False, True]


def test_two_uncertain_plugs_both_pull_and_one_at_a_crossover_has_the_bore_below():
    depths = 0, {"ref": "a"}, {"ref": "a"}, {"ref": "b"}, {"ref": "b"}, 20_000
    rows = [
        {"depth": d, "pressure": p} for d, p in zip(depths, (900, 900, 300, 300, 0, 0), strict=True)
    ]
    case = {"name": "a", "type": "custom", "inside": rows, "outside": column(0), "axial": "free"}
    string = drawn(
        CASING | {"sections": SECTIONS, "load_cases": [case]}, a=[5_000, 4_000], b=[8_000, 9_000]
    )
    force = string.loading(Stations(string.state, string.state.point_at(np.array([[1e-7]])))).force
    pulled = 900 * math.pi / 4 * 8.535**2
    shoulder = 300 * math.pi / 4 * (8.681**2 - 8.535**2)
    assert force[0] / POUND_FORCE == pytest.approx(
        [53.5 * 2_500 + 47 * 7_500 + pulled] * 2, abs=shoulder / 100
    )


def test_a_vertical_depth_places_a_string_by_its_measured_depth():
    by_tvd = CASING | {"sections": [{"bottom": {"tvd": 10_000}, "pipe": pipe()}]}
    assert loaded([by_tvd], "casing", {"type": "custom"})["volumes"][0]["bottom"] == pytest.approx(
        20_000
    )


def test_a_tieback_that_starts_deep_hangs_there():
    result = loaded([INTERMEDIATE, UPPER, TIEBACK | {"top": 6_000}], "tieback", {"type": "custom"})
    assert result["strings"][0]["hung_in"] == "intermediate"


@pytest.mark.parametrize(("given", "missing"), [("surface", "gradient"), ("gradient", "surface")])
def test_half_a_gradient_names_the_other_half(given, missing):
    fault = refusal(loaded, [CASING], "casing", {"type": "custom", "temperature": {given: 0.01}})
    assert fault["pointer"].endswith(f"/temperature/{missing}")
