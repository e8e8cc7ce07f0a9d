"""What each variable does on its own to a limit state, and the scatter of allowable pressures."""

from functools import partial
from typing import TypedDict

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import MODELS, body_strength
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Variable
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.problems import NamedProblem, means, space_of, spread_over
from wellmargin.risk.results import relevant
from wellmargin.well.grid import Grid

_Z = np.linspace(-6, 6, 481)
_Z_P95 = 1.6448536269514722
_POSITIONS = ("p5", "p95", "minus_1_percent", "plus_1_percent")
ALLOWABLE_PERCENTILES = (0.5, 5.0, 50.0, 95.0, 99.5)
_ALLOWABLE_SAMPLES = 20_000


class OneAtATime(TypedDict):
    """In SI."""

    # The margin, load and strength with every variable at its mean.
    base: dict[str, float]
    # By variable, the fields of `Effects`.
    by_name: dict[str, dict[str, float]]


class AllowablePressures(TypedDict):
    """In Pa, by depth: a row at nominal values, then one for each of `ALLOWABLE_PERCENTILES`."""

    burst: list[list[float]]
    collapse: list[list[float]]


def _parts(outcome: Outcome) -> dict[str, Array]:
    return {name: part for name, part in outcome._asdict().items() if part is not None}


def one_at_a_time(problem: NamedProblem) -> OneAtATime:
    """Moves each variable alone, with the others at their means."""
    centre = means(problem.variables)
    base = _parts(spread_over(problem.outcome(centre), (1,)))
    return {
        "base": {name: float(part[0]) for name, part in base.items()},
        "by_name": {each.name: _effect(problem, each, centre) for each in relevant(problem)},
    }


def _effect(
    problem: NamedProblem, variable: Variable, centre: dict[str, Array]
) -> dict[str, float]:
    """The margin, load and strength as one variable moves, in SI.

    They are taken at its 5th and 95th percentiles and 1 % either side of its mean. `_std` is
    their deviation over its whole distribution, by quadrature to six standard deviations.
    """
    quantile, mean = variable.distribution.from_normal, centre[variable.name]
    # One percent of a temperature depends on the scale's zero, so it has no meaning.
    nudged = [mean, mean] if variable.kind == "temperature" else [0.99 * mean, 1.01 * mean]
    values = np.concatenate([quantile(np.array([-_Z_P95, _Z_P95])), nudged, quantile(_Z)])
    effect: dict[str, float] = {}
    outcome = spread_over(problem.outcome(centre | {variable.name: values}), values.shape)
    for name, part in _parts(outcome).items():
        effect |= {f"{name}_at_{place}": float(part[k]) for k, place in enumerate(_POSITIONS)}
        if variable.kind == "temperature":
            effect |= {f"{name}_at_{place}": np.nan for place in _POSITIONS[2:]}
        swept = part[len(_POSITIONS) :]
        sound = np.isfinite(swept)
        swept, weights = swept[sound] - swept[sound][:1], np.exp(-(_Z[sound] ** 2) / 2)
        weights /= weights.sum()
        effect[f"{name}_std"] = float(np.sqrt(weights @ (swept - weights @ swept) ** 2))
    return effect


def allowable_pressures(
    state: StringLimitState, grid: Grid, rng: np.random.Generator
) -> AllowablePressures:
    """By the yield circle, at depths of one section. A sample outside physics allows nothing."""
    at = grid.as_column()
    space = space_of(state.binder.variables.values(), state.binder)
    count = int(_ALLOWABLE_SAMPLES / (1 + state.string_cost / 5_000))
    drawn, parts = space.sample(rng, count), MODELS["burst"]["yield_circle"].reads
    loaded = state.loaded(drawn)
    nominal, loads = state.nominal_joint(at, parts), loaded.state.draw
    sampled = state.joint_on(loaded, Draw(drawn), at, parts)

    def rows(mode: Mode) -> list[list[float]]:
        model = partial(body_strength, mode=mode, model="yield_circle")
        values = model(sampled)
        values = np.where(sampled.draw.invalid | loads.invalid, 0.0, np.nan_to_num(values))
        values = np.broadcast_to(values, (len(grid.md), count))
        first = np.broadcast_to(model(nominal), at.md.shape).T
        found: list[list[float]] = np.vstack(
            [first, np.percentile(values, ALLOWABLE_PERCENTILES, axis=1)]
        ).tolist()
        return found

    return {"burst": rows("burst"), "collapse": rows("collapse")}
