"""Axial force beside a plain model: short elements, each with Hooke's law and its own balance.

The string is tapered, of two steels, in a build and turn, with a plug and a change of everything.
"""

import math

import numpy as np
import pytest

from tests.builders import refusal, survey
from tests.wells import Path
from wellmargin.design.documents import CheckRequest
from wellmargin.pipe.loading import ALL_PARTS
from wellmargin.quantities.draw import Draw
from wellmargin.well.stations import OwnJoint, Stations

G, TOP, BOTTOM, PLUG, ANCHOR = 9.80665, 100, 3_000, 1_500, 2_200
STATIONS = survey((0, 0, 0), (500, 0, 0), (1_700, 50, 20), (3_000, 65, 60))
PATH = Path(STATIONS)
NAMES = "od", "wall", "weight", "youngs_modulus", "poisson_ratio", "thermal_expansion"
# By the bottom of each section, in mm, kg/m and MPa.
PIPES = {
    900: (250, 15, 88, 2.1e5, 0.3, 1.2e-5),
    2_600: (200, 11, 52, 1.9e5, 0.27, 1.5e-5),
    BOTTOM: (180, 11, 46, 2.1e5, 0.3, 1.2e-5),
}
EDGES = np.arange(TOP, BOTTOM + 1, 2.0)
MD = (EDGES[1:] + EDGES[:-1]) / 2
TVD, DROP = PATH.tvd(MD), np.diff(PATH.tvd(EDGES))
OD, WALL, MASS, MODULUS, POISSON, EXPANSION = np.array(list(PIPES.values()))[
    np.searchsorted(list(PIPES), MD)
].T
OUTER, INNER = math.pi / 4e6 * OD**2, math.pi / 4e6 * (OD - 2 * WALL) ** 2
STIFFNESS = MODULUS * 1e6 * (OUTER - INNER)
INSIDE = ((0, 20), (PLUG, 35), (PLUG, 9), (BOTTOM, 17))
CASE = {
    "name": "case",
    "type": "custom",
    "inside": [{"depth": md, "pressure": pressure} for md, pressure in INSIDE],
    "outside": {"type": "fluid_column", "density": 1_100, "top": 400, "surface_pressure": 3},
    "temperature": {"surface": 70, "gradient": 0.01},
}


def inside_at(md):
    (_, a), (_, b), (_, c), (_, d) = INSIDE
    tvd, plug, end = PATH.tvd(md), PATH.tvd(PLUG), PATH.tvd(BOTTOM)
    return 1e6 * np.where(
        md < PLUG, a + (b - a) * tvd / plug, c + (d - c) * (tvd - plug) / (end - plug)
    )


def outside_at(md):
    return 3e6 + G * 1_100 * np.maximum(PATH.tvd(md) - 400, 0)


def hanging(inside, outside):
    """Each element's fluids push on its ends; what is not passed on pulls on the steel."""
    upper, lower = (
        inside(md) * INNER - outside(md) * OUTER for md in (EDGES[:-1] + 1e-9, EDGES[1:] - 1e-9)
    )
    pulls = G * MASS * DROP + lower - np.append(upper[1:], 0)
    # The force at an element's middle has half its own weight.
    own = G * MASS * (TVD - PATH.tvd(EDGES[:-1]))
    return np.cumsum(pulls[::-1])[::-1] - own


def string(*cases, **changes):
    sections = [
        {"bottom": md, "pipe": dict(zip(NAMES, each, strict=True)) | {"grade": "P110"}}
        for md, each in PIPES.items()
    ]
    own = {"name": "s", "type": "casing", "top": TOP, "sections": sections, "hole_diameter": 330}
    return own | {"load_cases": list(cases), "installation": {"mud": 1_300}} | changes


def request_of(own, **changes):
    well = {"trajectory": STATIONS, "temperature": {"surface": 10, "gradient": 0.03}} | changes
    return CheckRequest.parse(
        {"units": "metric", "design_factors": {}, "well": well | {"strings": [own]}}
    )


def loading(own, md=MD, parts=ALL_PARTS, tube=None, **changes):
    well = request_of(own, **changes).well
    loaded = well.loaded(well.strings[0], well.strings[0].load_cases[0], Draw())
    state = loaded.state
    with np.errstate(all="ignore"):
        found = loaded.loading(Stations(state, state.point_at(md[:, None]), tube), parts)
    return found, [item.message for item in state.draw.warnings]


def force(own, rows=slice(None), **options):
    return loading(own, MD[rows], **options)[0].force.ravel()


def test_a_hanging_string():
    assert force(string(CASE)) == pytest.approx(hanging(inside_at, outside_at), abs=1)


def anchored(cemented, landing):
    def inside(md):
        return G * 1_050 * PATH.tvd(md)

    def outside(md):
        slurry = np.maximum(PATH.tvd(md) - PATH.tvd(ANCHOR), 0) * cemented
        return G * (1_300 * PATH.tvd(md) + 600 * slurry)

    before, now = hanging(inside, outside), hanging(inside_at, outside_at)
    rises = (inside_at(MD) - inside(MD)) * INNER - (outside_at(MD) - outside(MD)) * OUTER
    held = 2 * POISSON * rises - STIFFNESS * EXPANSION * (70 + 0.01 * TVD - 25 - 0.02 * TVD)
    free = MD < ANCHOR
    stretch = np.sum(((now - before - held) / STIFFNESS)[free])
    reaction = landing - stretch / np.sum(1 / STIFFNESS[free])
    return np.where(free, now + reaction, before + held if cemented else now)


@pytest.mark.parametrize("cemented", [False, True])
@pytest.mark.parametrize("rows", [slice(None), slice(0, 900), slice(1_100, None)])
def test_a_string_that_is_held_by_a_packer_or_by_cement(cemented, rows):
    fluids = {"mud": 1_300, "displacement": 1_050, "temperature": {"surface": 25, "gradient": 0.02}}
    held = {"packer": ANCHOR, "installation": fluids}
    if cemented:
        held = {"installation": fluids | {"cement": 1_900, "top_of_cement": ANCHOR}}
    found = force(string(CASE, landing_force=150, **held), rows, parts=frozenset({"force"}))
    assert found == pytest.approx(anchored(cemented, 150e3)[rows], abs=1)


def test_a_joint_of_another_size_keeps_the_effective_force_of_its_string():
    own, rows = string(CASE, packer=ANCHOR), slice(0, 400)
    other = [{"bottom": BOTTOM, "pipe": {"od": 252, "wall": 14, "grade": "L80"}}]
    tube = OwnJoint(request_of(own | {"sections": other}).well.strings[0].sections[0].pipe, Draw())
    extra = inside_at(MD[rows]) * (math.pi / 4 * 0.224**2 - INNER[0])
    extra -= outside_at(MD[rows]) * (math.pi / 4 * 0.252**2 - OUTER[0])
    assert force(own, rows, tube=tube) - force(own, rows) == pytest.approx(extra)


def test_a_joint_being_run_once_carried_what_is_below_it_at_the_top_of_the_well():
    run = {"name": "case", "type": "running", "speed": 0, "density": 1_400}
    buoyed = G * (MASS - 1_400 * (OUTER - INNER))
    rows = slice(0, None, 97)
    expected = []
    for md in MD[rows]:
        entering = np.diff(PATH.tvd(np.maximum(EDGES - md, 0)))
        landed = np.diff(PATH.tvd(np.maximum(EDGES, md)))
        expected.append(max(buoyed @ entering, buoyed @ landed))
    effective = force(string(run), rows) + (G * 1_400 * TVD * (OUTER - INNER))[rows]
    assert effective == pytest.approx(expected, abs=1)


def test_parts_that_are_not_asked_for_are_no_numbers():
    full, _ = loading(own := string(CASE | {"axial": {"force": -3_000}}), MD[::200])
    for part in ALL_PARTS:
        found, _ = loading(own, MD[::200], frozenset({part}))
        assert np.array_equal(getattr(found, part), getattr(full, part))
        others = ALL_PARTS - {part} - ({"force"} if part == "buckling_stress" else set())
        assert all(np.isnan(getattr(found, other)) for other in others)


@pytest.mark.parametrize("md", [301.0, 1_901.0])
def test_buckling_starts_at_its_onset_and_ends_in_a_helix(md):
    """Vertical at the first depth, and inclined at the second."""
    k = int(np.searchsorted(MD, md))
    inside, outside = ({"type": "fluid_column", "density": each} for each in (1_600, 1_100))
    weight = G * (MASS[k] + 1_600 * INNER[k] - 1_100 * OUTER[k])
    moment, gap = (OUTER[k] ** 2 - INNER[k] ** 2) / (4 * math.pi), (330 - OD[k]) / 2e3
    bending, lean = MODULUS[k] * 1e6 * moment, math.hypot(*PATH.direction(md)[:2])
    onset = max(2 * math.sqrt(bending * weight * lean / gap), 1.94 * np.cbrt(bending * weight**2))
    closed = G * TVD[k] * (1_600 * INNER[k] - 1_100 * OUTER[k])
    buckles = "uncemented pipe buckles; the triaxial and connection checks include the bending"
    for share, developed in ((0.99, 0), (1.2, 0.2 / (math.sqrt(2) - 1)), (2, 1)):
        axial = {"force": (closed - share * onset) / 1e3}
        case = CASE | {"inside": inside, "outside": outside, "axial": axial}
        found, warnings = loading(string(case), np.array([md]))
        helix = OD[k] / 1e3 * gap * share * onset / (4 * moment)
        assert found.buckling_stress.item() == pytest.approx(developed * helix, rel=1e-5)
        assert warnings == [buckles] * (share > 1)


def test_pipe_buckles_neither_in_cement_nor_in_a_hole_of_unknown_size():
    pushed = CASE | {"axial": {"force": -3_000}}
    cemented = {"mud": 1_300, "cement": 1_900, "top_of_cement": 1_000}
    md = np.array([1_000.0, 1_001.0])
    found, _ = loading(string(pushed, installation=cemented), md)
    assert (found.buckling_stress.ravel() > 0).tolist() == [True, False]
    found, warnings = loading(string(pushed, hole_diameter=None), md)
    assert (found.buckling_stress.ravel().tolist(), warnings) == (
        [0, 0],
        [
            "uncemented pipe is in effective compression, but buckling is left out where the "
            "hole's size is unknown; give hole_diameter"
        ],
    )
    pulled = CASE | {"axial": {"force": 3_000}}
    assert loading(string(pulled, hole_diameter=None), md)[1] == []


def test_a_string_may_have_a_hundred_plugs():
    def plugs(count):
        steps = [(TOP + 9 * k, pressure) for k in range(1, count + 1) for pressure in (2, 1)]
        rows = [{"depth": md, "pressure": p} for md, p in ((0, 1), *steps, (BOTTOM, 1))]
        return force(string(CASE | {"inside": rows}), slice(0, 1))[0]

    assert plugs(2) - plugs(1) == pytest.approx(1e6 * INNER[0])
    assert np.isfinite(plugs(100))
    assert refusal(plugs, 101) == {
        "pointer": "/well/strings/0",
        "detail": "the pressure inside may have 100 steps, each of which is a plug",
    }
