import numpy as np
import pytest

from wellmargin.well.profiles import Point, Profile, column, constant, gradient_line

G = 9.80665


def at(md):
    """In a hole at 60 degrees."""
    md = np.array(md, dtype=float)
    return Point(md, md / 2)


def breaks(profile):
    return [sorted(each) for each in (profile.levels, profile.bends, profile.jumps)]


FIRST = Profile(lambda point: point.md, (1,), (2,), (3,))
SECOND = Profile(lambda point: -point.md, (4,), (5,), (6,))


def test_profiles_that_are_put_together_keep_the_breaks_of_both():
    raised, ended, inset = (
        FIRST.plus(7),
        FIRST.down_to(20, SECOND),
        FIRST.but_between(9, 20, SECOND),
    )
    points = at([9, 10, 20, 21])
    assert (raised.at(points).tolist(), breaks(raised)) == ([16, 17, 27, 28], [[1], [2], [3]])
    assert ended.at(points).tolist() == [9, 10, 20, -21]
    assert inset.at(points).tolist() == [9, -10, -20, 21]
    assert breaks(ended) == [[1, 4], [2, 5], [3, 6, 20]]
    assert breaks(inset) == [[1, 4], [2, 5], [3, 6, 9, 20]]
    assert constant(4.0).at(points) == 4


@pytest.mark.parametrize("level", [-300, 0.5, 300])
def test_a_line_runs_out_at_its_level(level):
    line = gradient_line(1_000.0, G * 0.1 * (1_000 - level), 0.1)
    points = at([0, 500, 3_000])
    assert line.at(points) == pytest.approx(G * 0.1 * np.maximum(points.tvd - level, 0))
    assert line.levels == pytest.approx([level] * (level > 0))


def test_a_weightless_fluid_has_one_pressure():
    assert gradient_line(1_000.0, 5e6, 0.0).at(at([0, 9_000])) == pytest.approx(5e6)


@pytest.mark.parametrize("top", [0.0, 0.5, 600.0])
def test_layers_above_the_top_of_a_column_weigh_nothing(top):
    layers = column(at(top), 7.0, [900, 1_200, 1_700], [at(400.0), at(1_000.0)])
    md = np.array([0, 300, 800, 1_500])

    def length(upper, lower):
        return np.maximum(np.minimum(md, lower) - max(upper, top), 0) / 2

    weight = 900 * length(0, 400) + 1_200 * length(400, 1_000) + 1_700 * length(1_000, 9_000)
    assert layers.at(at(md)) == pytest.approx(7 + G * weight)
    assert layers.bends == (top, 400, 1_000)
