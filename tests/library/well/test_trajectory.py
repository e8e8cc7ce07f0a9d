import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import casing, check, profile, refusal, survey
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
