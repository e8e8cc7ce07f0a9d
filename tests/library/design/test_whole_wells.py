"""What must hold of any well, whatever its numbers."""

import copy
import math
import os
import random

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st

import wellmargin
from tests.wells import (
    FIELD,
    LOAD_TYPES,
    Number,
    Path,
    builders,
    rewritten,
    wells,
)

G = 9.80665
COLUMNS = ("internal_pressure", "external_pressure", "axial_force", "temperature")


def given(*strategies):
    """`make sweep` asks for more wells."""
    wells = settings(max_examples=int(os.environ.get("WELLS", 12)))
    return lambda test: wells(for_any(*strategies)(test))


def check(well, change=float, units="metric"):
    request = {"units": units, "design_factors": "norsok-d010", "well": rewritten(well, change)}
    return wellmargin.check_design(request)


def cases_of(result):
    return {(s["name"], c["name"]): c for s in result["strings"] for c in s["load_cases"]}


def columns_of(case):
    return {name: np.array(values, dtype=float) for name, values in case["profile"].items()}


def utilisations(result):
    return {
        (*key, mode): min(point["utilisation"] or 1e3, 1e3) if point else 0
        for key, case in cases_of(result).items()
        for mode, point in case["governing"].items()
    }


def common_rows(first, second):
    """The rows of two profiles at each depth that both have once, clear of any jump."""
    once = []
    for columns in (first, second):
        md, rows, counts = np.unique(columns["md"].round(4), return_index=True, return_counts=True)
        once.append((md[counts == 1], rows[counts == 1]))
    _, left, right = np.intersect1d(once[0][0], once[1][0], return_indices=True)
    return once[0][1][left], once[1][1][right]


def assert_same(first, second, well):
    """Loads agree where both are tabulated. Other depths may move a peak between them a little."""
    for key, case in cases_of(first).items():
        one, other = columns_of(case), columns_of(cases_of(second)[key])
        left, right = common_rows(one, other)
        assert len(left) > 40
        # The flow's temperature is linear within cells, and a change of section ends a cell.
        share = 2e-3 if case["type"] == "annular_pressure_buildup" else 1e-6
        if "wellhead" in well:
            # Drag, a bubble, heat and a helix on seals are worked in cells too.
            in_cells = case["type"] in ("running", "overpull", "gas_kick")
            in_cells |= "operations" in well
            coupled = case["seal"] or case["wellhead_growth"] is not None
            share = max(share, 5e-3 * in_cells, 1e-3 * bool(coupled))
        for name in COLUMNS:
            slack = share * np.abs(one[name]).max() + 1e-6
            assert one[name][left] == pytest.approx(other[name][right], abs=slack), (key, name)
    assert utilisations(first) == pytest.approx(utilisations(second), rel=0.01, abs=1e-3)


@given(wells())
def test_units_change_nothing(well):
    def in_field(number, _):
        return number * 1.8 + 32 if number.kind == "temperature" else number / FIELD[number.kind]

    metric, field = check(well), check(well, in_field, "field")
    assert utilisations(field) == pytest.approx(utilisations(metric), rel=1e-6, abs=1e-9)
    assert [each["shoe"] for each in field["volumes"]] == [v["shoe"] for v in metric["volumes"]]


@given(wells(), st.integers(0, 999))
def test_more_stations_on_the_same_path_change_nothing(well, seed):
    survey, rnd = well["trajectory"], random.Random(seed)
    more = [Path(survey).station(rnd.uniform(1, survey[-1]["md"] - 1)) for _ in range(12)]
    denser = well | {"trajectory": sorted(survey + more, key=lambda station: station["md"])}
    assert_same(check(well), check(denser), well)


@given(wells(), st.floats(0.05, 0.95))
def test_a_section_cut_in_two_changes_nothing(well, share):
    cut = copy.deepcopy(well)
    for string in cut["strings"]:
        top, first = string.get("top", 0), string["sections"][0]
        string["sections"].insert(0, first | {"bottom": top + share * (first["bottom"] - top)})
    assert_same(check(well), check(cut), well)


@given(wells())
def test_depths_given_as_vertical_depths_change_nothing(well):
    path = Path(well["trajectory"])

    def by_tvd(number, _):
        # Past the heel, a vertical depth no longer names one place.
        steep = number.kind == "depth" and path.direction(np.float64(number))[2] > 0.3
        return {"tvd": float(path.tvd(number))} if steep else float(number)

    assert_same(check(well), check(well, by_tvd), well)


@given(wells())
def test_leaving_out_hung_in_changes_nothing(well):
    bare = [{k: v for k, v in string.items() if k != "hung_in"} for string in well["strings"]]
    assert check(well | {"strings": bare}) == check(well)


@given(builders(production="tieback", walls="rigid", equipped=False))
def test_a_tieback_and_its_liner_see_the_bore_pressures_of_one_full_string(builder):
    well = builder.well(0)
    others = [s for s in well["strings"] if s["name"] not in ("production", "tieback")]
    liner, tieback = (s for s in well["strings"] if s not in others)
    tieback["installation"]["mud"] = liner["installation"]["mud"]
    full = tieback | {"name": "production", "type": "casing"}
    full |= {"sections": tieback["sections"] + liner["sections"], "hole_diameter": 311.15}
    made = (builder.case(kind, full) for kind in LOAD_TYPES)
    cases = [case | {"outside": {"type": "pore_pressure"}} for case in made]
    whole = cases_of(check(well | {"strings": [*others, full | {"load_cases": cases}]}))
    parts = [each | {"load_cases": cases} for each in (tieback, liner)]
    for (_, name), case in cases_of(check(well | {"strings": others + parts})).items():
        part, expected = columns_of(case), columns_of(whole["production", name])
        left, right = common_rows(part, expected)
        assert len(left) >= 2
        assert part["internal_pressure"][left] == pytest.approx(
            expected["internal_pressure"][right], rel=1e-6
        ), name


def steps_of(columns):
    """The upper row of each depth that appears twice."""
    return np.flatnonzero(np.diff(columns["md"]) == 0)


@given(builders())
def test_both_walls_of_a_volume_feel_one_continuous_pressure(builder):
    well, case = builder.well(0), {"name": "hot", "type": "annular_pressure_buildup"}
    case |= builder.production()
    for string in well["strings"]:
        unlisted = string["type"] == "liner" or string["name"] == "surface"
        string["load_cases"] = [case | {"outside": {"type": "pore_pressure"}} if unlisted else case]
    result = check(well)
    profiles = {name: columns_of(case) for (name, _), case in cases_of(result).items()}
    for volume in (each for each in result["volumes"] if each["above"] == "wellhead"):
        faces = [(wall, wall["string"], "internal_pressure") for wall in volume["walls"]]
        faces.append((volume, volume["inner_string"], "external_pressure"))
        felt = []
        for part, name, column in (face for face in faces if face[1]):
            md = profiles[name]["md"]
            rows = (md > part["top"] + 1e-3) & (md < part["bottom"] - 1e-3)
            felt += zip(*(profiles[name][key][rows] for key in ("md", "tvd", column)), strict=True)
        md, tvd, pressure = np.array(sorted(felt)).T
        # Nothing but a fluid's weight, under 1,600 kg/m3, and friction lie between two depths.
        most = 1_600 * G / 1e6 * np.abs(np.diff(tvd)) + 5e-3 * np.diff(md) + 1e-6
        assert np.all(np.abs(np.diff(pressure)) <= most), volume["name"]


@given(wells(cases=5))
def test_forces_balance_along_free_pipe_and_at_each_plug_and_crossover(well):
    for (name, kind), case in cases_of(check(well)).items():
        string = next(each for each in well["strings"] if each["name"] == name)
        found, pipes = columns_of(case), [each["pipe"] for each in string["sections"]]
        md, inside, outside = (found[key] for key in ("md", *COLUMNS[:2]))
        below_jump = np.append(False, np.diff(md) == 0)
        ends = [each["bottom"] for each in string["sections"][:-1]]
        section = np.searchsorted(ends, md + np.where(below_jump, 1e-5, -1e-5))
        od, wall, weight = (
            np.array([p[key] for p in pipes])[section] for key in ("od", "wall", "weight")
        )
        bore, whole = math.pi / 4e3 * (od - 2 * wall) ** 2, math.pi / 4e3 * od**2
        carried = weight[1:] * G / 1e3 * np.diff(found["tvd"])
        upper = steps_of(found)
        carried[upper] = -np.diff(inside * bore)[upper] + (outside[:-1] * np.diff(whole))[upper]
        hanging = kind in ("cementing", "green_cement_test", "overpull")
        free = (
            md[1:]
            < (np.inf if hanging else string["installation"].get("top_of_cement", np.inf)) - 1e-5
        )
        if "packer" in string and not hanging:
            # The packer takes what is left over there, and below it the tail hangs.
            free &= np.abs(md[1:] - string["packer"]) + np.abs(np.diff(md)) > 1e-5
            if md[-1] > string["packer"] + 1e-3 and kind != "running":
                assert found["effective_force"][-1] == pytest.approx(0, abs=1e-3)
        if second := string["installation"].get("second_stage"):
            # The second stage holds the pipe, and the first is a step in a hanging string's force.
            held = (md[1:] > second["top_of_cement"] - 1e-5) & (md[:-1] < second["depth"] + 1e-5)
            free &= ~held & (np.abs(md[1:] - string["installation"]["top_of_cement"]) > 1e-5)
        if "point_of_fixity" in string and not hanging:
            free = md[1:] < string["point_of_fixity"] - 1e-5
        if kind != "running" and not (kind == "overpull" and "sliding_force" in found):
            change = -np.diff(found["axial_force"])
            assert change[free] == pytest.approx(carried[free], abs=1e-3), (name, kind)


@given(wells(cases=4), st.floats(0.6, 0.99), st.sampled_from(["wall", "connection"]))
def test_under_given_pressures_weaker_pipe_never_has_a_higher_safety_factor(well, share, part):
    for string in well["strings"]:
        # Buildup is no given pressure: a thinner wall makes room for the fluid.
        string["load_cases"] = [
            case | {"axial": {"force": Number(150, "force")}}
            for case in string["load_cases"]
            if case["type"] != "annular_pressure_buildup"
            and not {"influx", "friction_factor"} & set(case)
        ]
        for section in string["sections"]:
            # A maker's rating stays as it is, whatever the wall.
            section["pipe"].pop("ratings", None)

    def weaker(number, path):
        return float(number) * (share if part in path and path[-1] != "od" else 1)

    before, after = utilisations(check(well)), utilisations(check(well, weaker))
    for key in (key for key in before if key[-1] in ("burst", "collapse")):
        assert after[key] >= before[key] * (1 - 1e-9), key
