"""A replayed function gives the very bits that calling it would."""

import random

import numpy as np
import pytest

from service import examples
from tests.uncertain_wells import UncertainWell
from wellmargin.analyses import prepare_job
from wellmargin.replay import Replayed, ReplayedByPlace, one_step, open_step

TABLE = np.array([10.0, 20.0, 30.0])


class Counted:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, x):
        self.calls += 1
        return [self.function(x)]


def test_one_recording_serves_any_values_and_any_number_of_them():
    function = Counted(lambda x: np.sum(np.vstack([x**2, 3 - x]) * TABLE[:2, None], axis=0))
    replayed = Replayed(function)
    assert replayed(np.array([1.0]))[0].tolist() == [50]
    assert replayed(np.array([2.0, 3.0]))[0].tolist() == [60, 90]
    assert function.calls == 1


def test_each_way_of_deciding_is_recorded_once():
    function = Counted(lambda x: -x if np.any(x < 0) else x * 2 if np.all(x > 5) else x + 1)
    replayed = Replayed(function)
    found = [replayed(np.array([x]))[0].item() for x in (1.0, -2.0, 6.0, -3.0, 2.0, 7.0)]
    assert (found, function.calls) == ([2, 2, 12, 3, 3, 14], 3)


def swallowing(x):
    try:
        return x + float(x[0])
    except TypeError:
        return x


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x + float(x[0]),
        lambda x: x * len(x),
        lambda x: x * x.shape[0],
        lambda x: x + sum(each for each in x),
        lambda x: np.asarray(x) + 1,
        lambda x: TABLE[np.searchsorted([1.5, 2.5], x)],
        lambda x: np.add(x, 1, out=x * 2),
        swallowing,
    ],
)
def test_what_cannot_be_recorded_is_called(function):
    replayed = Replayed(Counted(function))
    for x in (np.array([1.0, 2.0]), np.array([3.0, 1.0, 2.0])):
        assert replayed(x)[0].tolist() == function(x).tolist()


def test_one_step_may_do_anything_inside():
    function = Counted(one_step(lambda x: TABLE[x.astype(int)] * len(x)))
    replayed = Replayed(function)
    assert replayed(np.array([0.0]))[0].tolist() == [10]
    assert (replayed(np.array([1.0, 2.0]))[0].tolist(), function.calls) == ([40, 60], 1)


def test_a_step_that_changes_its_dimensions_is_recorded_again():
    squeezed = one_step(np.squeeze)
    function = Counted(lambda x: x + np.ndim(squeezed(x)))
    replayed = Replayed(function)
    assert [replayed(np.zeros(count))[0][0] for count in (1, 2, 1, 3)] == [0, 1, 0, 1]
    assert function.calls == 2


def scatter(node, rng, key=""):
    """Turns about a third of a well's numbers into distributions."""
    if key in ("trajectory", "design_factors", "probability", "production_months", "hole_diameter"):
        return node
    if isinstance(node, dict):
        return {name: scatter(each, rng, name) for name, each in node.items()}
    if isinstance(node, list):
        return [scatter(each, rng) for each in node]
    if type(node) in (int, float) and rng.random() < 0.3:
        return {"distribution": "normal", "mean": node, "std": 0.03 * node}
    return node


@pytest.mark.parametrize("seed", range(3))
def test_every_limit_state_of_an_uncertain_well_replays_exactly(seed):
    request = examples.load("subsea-well-ranking") | {"limit_states": [{"type": "well"}]}
    request["well"] = scatter(request["well"], random.Random(seed))
    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        for analysis in prepare_job(request).analyses[seed::3]:
            state, station = analysis.along, int(rng.integers(len(analysis.grid.md)))
            problem, section = analysis.problem(station), analysis.grid.section[station]
            rows = np.flatnonzero(analysis.grid.section == section)
            # The widest draws leave physics, and so take other paths through the code.
            for count, width in ((1, 1), (7, 1), (40, 15), (3, 1)):
                u = width * rng.standard_normal((state.width, count))
                values, at = problem.space.values(u), analysis.grid.pick(rng.choice(rows, count))
                for found, called in (
                    (problem.evaluate(u).margin, problem.outcome(values).margin),
                    (state.margins(u, at), state.outcome(values, at).margin),
                ):
                    np.testing.assert_array_equal(found, called, str(problem.echo))
            assert problem.replayed.recordable, problem.echo
            assert state._margin_in(section).recordable, problem.echo


@pytest.mark.parametrize("seed", range(9))
def test_seals_drag_wellheads_and_steam_replay_exactly(seed):
    well, rng = (
        UncertainWell(seed, whole=True, equipped=True, operated=seed > 4),
        np.random.default_rng(seed),
    )
    request = well.request() | {"kind": "reliability", "limit_states": well.limit_states}
    with np.errstate(all="ignore"):
        for analysis in prepare_job(request).analyses:
            problem = analysis.problem(int(rng.integers(len(analysis.grid.md))))
            for count in (5, 1, 9):
                u = rng.standard_normal((problem.dimension, count))
                called = problem.outcome(problem.space.values(u)).margin
                np.testing.assert_array_equal(problem.evaluate(u).margin, called)
            assert problem.replayed.recordable, problem.echo


def test_one_recording_serves_any_choice_of_places():
    depths, calls = np.array([1.0, 2.0, 4.0, 8.0, 16.0]), []

    def margin(depth, x):
        calls.append(depth)
        return [np.where(depth > 3, x / np.sqrt(depth), np.maximum(x, depth))]

    by_place, rng = ReplayedByPlace(Replayed(margin), [depths]), np.random.default_rng(0)
    asked = [(rng.integers(5, size=count), rng.normal(2, 1, count)) for count in (1, 5, 6, 30)]
    found = [by_place(chosen, x)[0].tolist() for chosen, x in asked]
    assert len(calls) == 1
    assert found == [margin(depths[chosen], x)[0].tolist() for chosen, x in asked]


def test_a_table_as_long_as_the_samples_and_places_is_not_taken_for_a_column():
    def margin(depth, x):
        return [depth + np.interp(x, np.arange(3.0), TABLE)]

    by_place = ReplayedByPlace(Replayed(margin), [np.array([1.0, 2.0])])
    assert by_place(np.array([1]), np.array([0.5]))[0].tolist() == [17]
    assert by_place(np.array([1, 0, 0]), np.array([0.0, 1.0, 2.0]))[0].tolist() == [12, 21, 31]


@pytest.mark.parametrize("seed", [2, 5, 7])
def test_a_search_along_a_string_replays_exactly_at_any_of_its_depths(seed):
    well = UncertainWell(seed, whole=False, equipped=seed % 2 == 1, operated=seed == 5)
    request = well.request() | {"kind": "reliability", "limit_states": well.limit_states}
    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        (analysis,) = prepare_job(request).analyses
        state, grid = analysis.along, analysis.grid
        margins, section = state.margins_on(grid), grid.section[-1]
        for count, width in ((3, 1), (40, 1), (40, 15), (1, 1)):
            u = width * rng.standard_normal((state.width, count))
            rows = rng.choice(np.flatnonzero(grid.section == section), count)
            called = state.outcome(state.spaces[section].values(u), grid.pick(rows)).margin
            np.testing.assert_array_equal(margins(u, rows), called)


@pytest.mark.parametrize("step", [one_step, open_step])
def test_a_step_takes_its_arguments_by_keyword_too(step):
    @step
    def scaled(values, factor=2.0, offset=0.0):
        return values * factor + offset

    replayed = Replayed(lambda values: [scaled(offset=1.0, values=values)])
    for values in (np.arange(3.0), np.arange(3.0) + 5, np.arange(4.0)):
        assert replayed(values)[0].tolist() == (2 * values + 1).tolist()
