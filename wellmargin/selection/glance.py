"""A quick look at every mode of one load case, to see where a search is worth its time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, is_sampled
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Variable
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.along_string import worst_of_each
from wellmargin.risk.problems import space_of
from wellmargin.risk.string_margin import StringMargin, is_certain, is_unmarked, utilisation_of
from wellmargin.well.grid import Grid, breaks_of
from wellmargin.well.loaded_string import LoadedString

# While screening, a depth whose mean load is under this share of its mean strength is passed over.
LIGHTLY_LOADED = 0.3


class Glimpse(NamedTuple):
    """Of one mode: the most loaded row of each cell that is not lightly loaded, and its index."""

    rows: Array
    betas: Array


class _Judged(NamedTuple):
    """One section: its rows of the grid, each mode's outcome there, and what was read for them."""

    rows: Array
    outcomes: list[Outcome]
    loaded: LoadedString
    draw: Draw


def glance(
    margins: Sequence[StringMargin], grid: Grid, cells: Array, reach: float
) -> list[Glimpse] | None:
    """None if a load steps or bends at an uncertain depth, which only a search can follow.

    Each variable alone is moved by ±`reach` deviations. With the margin g at the medians, and the
    greater fall d of each variable, the index is reach·g/√Σd² (a mean-value figure from secants;
    derived). It is NaN if any of those samples is outside physics.
    """
    # Each margin may have added its model factor to the variables, so the last knows them all.
    means, used = margins[-1].means, np.empty((len(margins), len(grid.md)))
    variables, of_loads = dict[str, Variable](), dict[str, Variable]()
    # As one sample, a shared variable shows in any break that it moves. The rest are quicker plain.
    known = margins[0].binder.variables
    values = {name: mean if known[name].per_joint else mean[None] for name, mean in means.items()}
    at_means = list(_outcomes(margins, values, grid))
    for judged in at_means:
        if any("force" in parts for each in margins for parts in each.parts):
            judged.loaded.declare_switches()
        if _has_uncertain_breaks(judged.loaded):
            return None
        for row, outcome in zip(used, judged.outcomes, strict=True):
            row[judged.rows] = utilisation_of(outcome)
        of_loads |= judged.loaded.state.draw.read
        variables |= judged.draw.read | of_loads
    if not all(each.per_joint for each in of_loads.values()):
        # The nominal loads are others, and may raise what a design check would.
        list(_outcomes(margins, None, grid))
    worst = [worst_of_each(cells, each) for each in used]
    loaded_rows = [
        rows[each[rows] > LIGHTLY_LOADED] for rows, each in zip(worst, used, strict=True)
    ]
    betas = np.full(used.shape, np.nan)
    if (wanted := [k for k, rows in enumerate(loaded_rows) if rows.size]) and variables:
        rows = np.unique(np.concatenate(loaded_rows))
        asked = [margins[k] for k in wanted]
        certain = at_means[-1].loaded if all(is_certain(e.loaded) for e in at_means) else None
        found = _betas(asked, list(variables.values()), grid.pick(rows), reach, certain)
        betas[np.ix_(np.array(wanted), rows)] = found
    return [Glimpse(rows, each[rows]) for rows, each in zip(loaded_rows, betas, strict=True)]


def _has_uncertain_breaks(loaded: LoadedString) -> bool:
    state = loaded.state
    kinds = *breaks_of(state, loaded.history), state.draw.switches, [end.md for end in state.ends]
    return any(is_sampled(each) for kind in kinds for each in kind)


def _outcomes(
    margins: Sequence[StringMargin],
    values: Mapping[str, Array] | None,
    grid: Grid,
    loaded: LoadedString | None = None,
) -> Iterator[_Judged]:
    """By section. Without `values` it is the nominal well. `loaded` may have their loads."""
    lead = margins[0]
    for section in np.unique(grid.section).tolist():
        chosen, draw = grid.section == section, Draw(values)
        if loaded is None or not is_unmarked(loaded):
            loaded = lead.nominal_load if values is None else lead.loaded(values, tracing=True)
        parts = frozenset().union(*(each.parts[section] for each in margins))
        joint = lead.joint_on(loaded, draw, grid.pick(chosen).as_column(), parts)
        outcomes = [each.outcome_for(joint, loaded.state.draw, section) for each in margins]
        yield _Judged(chosen, outcomes, loaded, draw)


def _betas(
    margins: Sequence[StringMargin],
    variables: list[Variable],
    grid: Grid,
    reach: float,
    certain: LoadedString | None,
) -> Array:
    axes = reach * np.eye(len(variables))
    values = space_of(variables, margins[0].binder).values(
        np.hstack([0 * axes[:, :1], axes, -axes])
    )
    found = np.empty((len(margins), len(grid.md), 1 + 2 * len(variables)))
    for judged in _outcomes(margins, values, grid, certain):
        for row, outcome in zip(found, judged.outcomes, strict=True):
            row[judged.rows] = outcome.margin
    middle, up, down = found[..., :1], found[..., 1 : 1 + len(axes)], found[..., 1 + len(axes) :]
    falls = np.maximum(middle - np.minimum(up, down), 0)
    return reach * middle[..., 0] / np.linalg.norm(falls, axis=-1)
