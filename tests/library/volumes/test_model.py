"""What the model of volumes answers, for strings that reach the wellhead and that do not."""

import numpy as np
import pytest

from tests.builders import column, normal, profile, well
from tests.slanted import (
    CASING,
    FLUID,
    FRACTURE,
    FULL,
    HOT,
    INTERMEDIATE,
    KICK,
    LINER,
    SLANT,
    TIEBACK,
    TIED,
    TUBING,
    UPPER,
    WATER,
    head,
    loaded,
    string,
)
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT, PSI
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.shoes import shoe_of_annulus, shoe_of_bore

FLOATING = TIEBACK | {"installation": {"mud": 12}}
HANGING = TUBING | {"packer": None}


def parsed(*strings, **more):
    described = well(*strings, trajectory=SLANT, fracture_pressure=FRACTURE)
    return CheckRequest.parse(
        {"units": "field", "design_factors": {}, "well": described} | more
    ).well


def volumes_of(*strings):
    nest = parsed(*strings).nest
    return Volumes(nest), nest.placed


def test_a_bore_is_followed_up_through_every_hanger_to_its_own_wellhead():
    volumes, placed = volumes_of(*TIED)
    assert volumes.head(placed["liner"]) is placed["tieback"]
    assert volumes.wellhead(placed["liner"]) is placed["tieback"]
    assert volumes.wellhead(placed["intermediate"]) is placed["intermediate"]
    assert [volumes.position(placed[name]) for name in ("tubing", "liner", "intermediate")] == [
        0,
        1,
        2,
    ]


def test_a_liner_whose_host_is_not_described_takes_the_innermost_wellhead():
    short = string("surface", "casing", 0, 3_000, (13.375, 72), 0)
    volumes, placed = volumes_of(LINER, TUBING, short)
    assert volumes.wellhead(placed["liner"]) is placed["tubing"]
    assert volumes.position(placed["liner"]) == 1
    narrow = string("inner", "casing", 0, 5_000, (7.625, 29.7), 0)
    volumes, placed = volumes_of(UPPER | {"top": 4_000, "type": "liner"}, short)
    assert volumes.position(placed["upper liner"]) == 0
    volumes, placed = volumes_of(
        string("wide", "liner", 3_500, 4_500, (9.625, 47), 3_500), short, narrow
    )
    assert volumes.position(placed["wide"]) == 1


def test_a_bore_that_reaches_no_wellhead_is_open_at_its_top():
    volumes, placed = volumes_of(LINER, UPPER)
    assert volumes.wellhead(placed["liner"]) is None
    assert (volumes.bore.above, volumes.bore.top) == ("open", pytest.approx(11_400 * FOOT))
    assert volumes.bore.shoe is placed["liner"]
    assert volumes_of(TUBING)[0].bore.shoe is None


def test_what_closes_an_annulus_below_and_whether_its_outer_string_meets_the_bore():
    volumes, placed = volumes_of(INTERMEDIATE, UPPER, FLOATING, HANGING)
    assert [volumes.annulus(placed[name]).below for name in ("tieback", "tubing")] == [
        "seal",
        "open",
    ]
    assert [volumes.ends_in_bore(placed[n]) for n in ("intermediate", "tieback", "tubing")] == [
        False,
        False,
        True,
    ]
    bare = CASING | {"installation": {"mud": 12}}
    for casing, ends in ((bare, False), (bare | {"packer": 15_000}, True)):
        volumes, placed = volumes_of(casing)
        assert volumes.ends_in_bore(placed["casing"]) == ends


def test_a_leak_in_a_well_with_no_wellhead_stands_on_the_datum():
    leak = {"type": "tubing_leak", "reservoir_depth": 26_000, "reservoir_pressure": 9_000}
    leak |= {
        "fluid_density": 2,
        "packer_depth": 22_000,
        "packer_fluid_density": 10,
        "outside": WATER,
    }
    expected = 9_000 - head(2, 26_000) + head(10, 19_400)
    assert profile(loaded([LINER], "liner", leak))["internal_pressure"][0] == pytest.approx(
        expected
    )


def test_shoes_and_fracture_declare_where_a_sample_changes_its_law():
    kick = KICK | {"name": "kick", "reservoir_depth": {"ref": "depth"}}
    installed = CASING["installation"] | {"top_of_cement": {"ref": "cement"}}
    variables = {"depth": normal(24_000, 1), "cement": normal(11_000, 1)}
    strings = CASING | {"installation": installed, "load_cases": [kick]}, INTERMEDIATE, LINER
    described = parsed(*strings, variables=variables)
    depths, tops = np.array([19_000, 24_000, 28_000]), np.array([11_000, 11_500, 13_000])
    draw = Draw({"depth": depths * FOOT, "cement": tops * FOOT})
    state, (case,) = described.state(described.strings[0], draw), described.strings[0].load_cases
    inside = case.conditions(state).inside
    *shoes, fracture = draw.switches
    assert np.array(shoes) / FOOT == pytest.approx(
        np.array([depths - 20_000, depths - 26_000]), abs=0.04
    )
    held = np.array([head(15, 20_000) + head(2, 4_000), head(16, 26_000) + head(2, 2_000)])
    assert fracture[1:] / PSI == pytest.approx(held - head(18, depths[1:]))
    assert inside.at(state.top)[0] / PSI == pytest.approx(head(16, 19_000))
    assert shoe_of_bore(state, case.reservoir_depth).is_open.tolist() == [False, True, True]
    shoe = shoe_of_annulus(state)
    assert (shoe.is_open.tolist(), shoe.name) == ([False, False, True], None)
    assert draw.switches[-1] / FOOT == pytest.approx(tops - 12_000.033, abs=1e-3)
    assert shoe_of_annulus(described.state(described.strings[0], Draw())) is None


def test_in_cement_the_backup_is_the_outside_that_is_given():
    annuli = [{"fluid": FLUID, "condition": "vented"}, {"fluid": FLUID}]
    found = profile(
        loaded(FULL, "casing", HOT | {"annuli": annuli, "outside": column(9, surface_pressure=300)})
    )
    assert found["external_pressure"][0] > 1_000
    assert found["external_pressure"][-1] == pytest.approx(300 + head(9, 20_000))


def test_fluid_behind_a_liner_shields_only_the_string_that_it_hangs_in():
    lapped = LINER | {"installation": LINER["installation"] | {"top_of_cement": 19_800}}
    annuli = [{"fluid": FLUID, "condition": "vented"}] * 2
    behind = {"fluid": FLUID, "behind": "liner", "condition": "vented", "initial_pressure": 77}
    strings, case = [INTERMEDIATE, CASING, lapped, TUBING], HOT | {"outside": WATER}
    found = profile(loaded(strings, "casing", case | {"annuli": [*annuli, behind]}))
    assert found["internal_pressure"][found["md"] == 19_600] == pytest.approx(77 + head(10, 200))
    own, bare = (
        profile(loaded(strings, "liner", case | {"annuli": each}))["internal_pressure"][0]
        for each in ([*annuli, behind], annuli)
    )
    assert own == bare


def test_cement_up_to_the_outer_shoe_closes_an_annulus():
    for top, shoe in ((11_000, None), (12_000, None), (12_001, "intermediate")):
        cemented = CASING | {"installation": CASING["installation"] | {"top_of_cement": top}}
        volumes, placed = volumes_of(INTERMEDIATE, cemented)
        assert volumes.annulus(placed["casing"]).shoe is placed.get(shoe)


def test_a_casing_that_hangs_deep_is_not_at_the_wellhead_but_one_at_the_mudline_is():
    deep = UPPER | {"type": "casing"}
    assert len(volumes_of(INTERMEDIATE, deep)[0].at_wellhead) == 1
    described = well(INTERMEDIATE, deep, trajectory=SLANT, datum_elevation=100, water_depth=5_600)
    nest = CheckRequest.parse({"units": "field", "design_factors": {}, "well": described}).well.nest
    assert nest.well.nominal_ground == pytest.approx(11_400 * FOOT)
    assert len(Volumes(nest).at_wellhead) == 2


def test_the_bore_around_a_string_changes_with_each_string_outside_it():
    edges, bores = parsed(*TIED).nest.cased_bore(parsed(*TIED).strings[-1])
    assert edges / FOOT == pytest.approx([0, 11_400, 19_000])
    assert bores / FOOT * 12 == pytest.approx([8.535, 8.681])
