import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import casing, check, profile, refusal, survey
from tests.wells import Path
from wellmargin.well.trajectory import Trajectory

STATIONS = st.lists(
    st.tuples(st.floats(5, 400), st.floats(0, 2.0), st.floats(0, 1.5)), min_size=1, max_size=8
)


def path_of(stations):
    lengths, inclinations, azimuths = np.array(stations).T
    return Trajectory(np.cumsum(lengths), inclinations, azimuths)


def test_a_half_circle_descends_and_climbs_back():
    radius = 300
    path = Trajectory(
        [0, np.pi * radius / 3, np.pi * radius * 0.9], [0, np.pi / 3, np.pi * 0.9], [0, 0, 0]
    )
    md = np.linspace(0, 0.9 * np.pi * radius, 50)
    assert path.tvd(md) == pytest.approx(radius * np.sin(md / radius))
    assert path.curvature(md[:-1]) == pytest.approx(1 / radius)
    assert path.turning_points == pytest.approx([np.pi * radius / 2])
    assert path.crossings([150]) == pytest.approx([np.pi * radius / 6, 5 * np.pi * radius / 6])
    assert path.md_at(150.0) == pytest.approx(np.pi * radius / 6)
    assert path.md_at(301.0) > 20_000


@given(STATIONS)
def test_stations_agree_with_the_textbook_ratio_factor(stations):
    path = path_of(stations)
    lean, turn = path.inclination, path.azimuth
    half = (
        np.sin(np.diff(lean) / 2) ** 2
        + np.sin(lean[1:]) * np.sin(lean[:-1]) * np.sin(np.diff(turn) / 2) ** 2
    )
    dogleg = np.maximum(2 * np.arcsin(np.sqrt(half)), 1e-9)
    steps = np.diff(path.md) * np.tan(dogleg / 2) / dogleg
    for axis, part in ((0, np.sin(lean) * np.cos(turn)), (2, np.cos(lean))):
        assert path.coordinate(axis, path.md[1:]) == pytest.approx(
            np.cumsum(steps * (part[1:] + part[:-1])), abs=1e-6
        )


@given(STATIONS)
def test_mean_vertical_depth_is_the_numerical_average(stations):
    path = path_of(stations)
    md = np.linspace(1, path.md[-1], 20_001)
    expected = np.trapezoid(path.tvd(md), md) / (md[-1] - 1)
    assert path.mean_tvd(md[[0, -1]])[0] == pytest.approx(expected, abs=1e-3)


def test_a_horizontal_leg_adds_no_depth_and_no_weight():
    result = check(
        casing({"type": "cementing"}),
        trajectory=survey((500, 0, 0), (4_000, 0, 0), (6_000, 90, 0), (10_000, 90, 0)),
    )
    columns = profile(result)
    flat = columns["md"] >= 6_000
    assert columns["tvd"][flat] == pytest.approx(4_000 + 2_000 / (np.pi / 2))
    assert columns["effective_force"][flat] == pytest.approx(0, abs=1e-3)
    assert {500, 4_000, 6_000, 8_000} <= set(columns["md"])


@pytest.mark.parametrize(
    ("stations", "pointer"),
    [
        ([(0, 0, 0), (9_000, 10, 0)], "/well/strings/0/sections/0/bottom"),
        ([(0, 0, 0), (500, 0, 0), (500, 1, 0), (10_000, 1, 0)], "/well/trajectory/2/md"),
        ([(0, 0, 0), (10_000, 180, 0)], "/well/trajectory/1"),
        ([(0, 0, 0), (10_000, 200, 0)], "/well/trajectory/1/inclination"),
    ],
)
def test_an_impossible_survey_is_refused(stations, pointer):
    assert (
        refusal(check, casing({"type": "cementing"}), trajectory=survey(*stations))["pointer"]
        == pointer
    )


# Through level and back, turning all the while.
WINDING = survey((0, 0, 0), (400, 0, 0), (900, 40, 30), (1_000, 40, 30), (1_700, 110, 70))
WINDING += survey((2_300, 70, 100), (2_600, 70, 100))
PLAIN = Path(WINDING)
MD = np.arange(25.0, 2_600, 50)


def winding():
    md, lean, turn = np.array(PLAIN.stations, dtype=float).T
    return Trajectory(md, np.radians(lean), np.radians(turn))


def test_position_direction_and_bend_along_each_arc():
    path, bend = winding(), (PLAIN.direction(MD + 0.01) - PLAIN.direction(MD - 0.01)) / 0.02
    curvature = np.linalg.norm(bend, axis=0)
    for axis in range(3):
        slope = (path.coordinate(axis, MD + 0.01) - path.coordinate(axis, MD - 0.01)) / 0.02
        assert slope == pytest.approx(PLAIN.direction(MD)[axis], abs=1e-7)
    assert path.tvd(MD) == pytest.approx(PLAIN.tvd(MD))
    assert path.descent(MD) == pytest.approx(PLAIN.direction(MD)[2])
    assert path.curvature(MD) == pytest.approx(curvature, abs=1e-9)
    assert path.normal_descent(MD) * curvature == pytest.approx(bend[2], abs=1e-9)
    assert path.sharpest_above(MD) == pytest.approx(np.maximum.accumulate(curvature), abs=1e-9)


def test_a_station_has_the_sharper_of_its_arcs():
    path, md = winding(), np.array([399.5, 400, 900, 900.5])
    build = np.radians(40) / 500
    assert path.curvature(md) == pytest.approx([0, build, build, 0], abs=1e-12)
    assert path.sharpest_above(md) == pytest.approx([0, build, build, build])
    assert Trajectory.vertical().curvature(md) == 0


def test_the_path_runs_straight_on_past_its_ends():
    path = Trajectory([0, 900], [0, np.pi / 3], [0, 0])
    end = 900 * 3 / np.pi * np.sin(np.pi / 3)
    assert path.tvd(1_900.0) == pytest.approx(end + 500)
    assert (path.curvature(1_900.0), path.normal_descent(1_900.0)) == (0, 0)
    assert path.md_at(np.array([0, end + 15_000])) == pytest.approx([0, 30_900])
    assert Trajectory([0.5], [0.0], [0.0]).md.tolist() == [0, 0.5]


def test_every_crossing_of_a_vertical_depth_is_found():
    path, fine = winding(), np.arange(0.0, 2_600)
    tvd = PLAIN.tvd(fine)
    turns = fine[1:-1][np.diff(np.sign(np.diff(tvd))) != 0]
    assert path.turning_points == pytest.approx(turns, abs=0.5)
    deepest, shallowest = PLAIN.tvd(path.turning_points)
    levels = [650.0, deepest - 20, deepest - 0.5, shallowest + 0.5, deepest + 9]
    found = [path.crossings([level]) for level in levels]
    assert [len(each) for each in found] == [1, 3, 3, 3, 1]
    for level, crossings in zip(levels, found, strict=True):
        assert PLAIN.tvd(np.array(crossings)) == pytest.approx(level, abs=1e-5)
    assert path.md_at(np.array(levels)) == pytest.approx([each[0] for each in found])
    assert winding().crossings(levels) == pytest.approx(np.concatenate(found))


def test_which_intervals_climb():
    path = winding()
    first, last = path.turning_points
    edges = np.array([0, 1_000, first, first + 0.5, last - 9, last + 9, 2_600])
    assert path.climbs(edges).tolist() == [False, False, True, True, True, False]
    level = Trajectory([0, 500, 900], [0, np.pi / 2, np.pi / 2], [0, 0, 1])
    assert level.climbs(np.array([0.0, 900])).tolist() == [False]


def test_mean_vertical_depth_between_several_edges():
    path, edges = winding(), np.array([300, 400.2, 400.5, 700, 700, 700.005, 2_500])
    fine = np.linspace(edges[:-1], edges[1:], 2_001)
    expected = np.trapezoid(PLAIN.tvd(fine.ravel()).reshape(fine.shape), axis=0) / 2_000
    assert path.mean_tvd(edges) == pytest.approx(expected, abs=1e-3)
    assert Trajectory.vertical().mean_tvd(edges[:2]) == pytest.approx([350.1])


def test_a_survey_may_carry_units_and_names_its_faults():
    def checked(*stations):
        return check(casing({"type": "cementing"}), trajectory=survey(*stations))

    found = profile(checked((0, "60 deg", 0), ("3.048 km", 60, "0 deg")))
    assert found["tvd"][-1] == pytest.approx(5_000)
    back = "the well turns back on itself between this station and the one above"
    for stations, place, cause in (
        (
            [(0, 0, 0), (9, 0, 0), (8, 0, 0), (7, 0, 0)],
            "2/md",
            "must be deeper than the station before it",
        ),
        ([(9, 180, 0)], "0", back),
        ([(9, 0, 0), (20, 90, 0), (30, 90, 180)], "2", back),
        ([(0, 0, 0), (9, -1, 0)], "1/inclination", "must be from 0 deg to 180 deg, but is -1 deg"),
    ):
        assert refusal(checked, *stations) == {
            "pointer": f"/well/trajectory/{place}",
            "detail": cause,
        }
