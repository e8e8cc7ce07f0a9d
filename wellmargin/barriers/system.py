"""Well barriers: elements in series within a barrier, barriers in parallel.

Every probability is a sum of products with no subtraction, so tiny ones keep their digits.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from wellmargin.arrays import Array
from wellmargin.barriers.documents import (
    BarriersRequest,
    BarriersResult,
    Element,
    ElementImportance,
    JobLifetime,
    SystemCurve,
)
from wellmargin.documents.results import answer
from wellmargin.quantities.specs import Reading
from wellmargin.reliability.distributions import Distribution, Weibull

# Finds a finished lifetime job's result by its id, or gives None.
JobLookup = Callable[[str], Mapping[str, Any] | None]


@dataclass(frozen=True)
class Life:
    """By month: the chances of having failed and of not, and the density of failure per month."""

    failure: Array
    survival: Array
    density: Array


def _of_distribution(distribution: Distribution, months: Array) -> Life:
    """An element's life from the distribution of its age at failure.

    A Weibull has the survival R = exp(−xᵏ) and the density (k/η)·xᵏ⁻¹·R, with x = (t − t₀)/η. Any
    other has R = Φ(−z) and the density φ(z)/(dt/dz), with z found by bisection (derived).

    Args:
        distribution: Of the age at failure, in months.
        months: Each t, from zero.

    By hand, for k = 2, η = 100 and t = 50: R = exp(−0.25) = 0.7788, and the density is 0.01·R.

    >>> life = _of_distribution(Weibull(2.0, 100.0), np.array([50.0]))
    >>> life.failure.round(4).tolist(), life.density.round(6).tolist()
    ([0.2212], [0.007788])
    """
    if isinstance(distribution, Weibull):
        age = np.maximum(months - distribution.location, 0) / distribution.scale
        hazard = distribution.shape / distribution.scale * age ** (distribution.shape - 1)
        survival = np.exp(-(age**distribution.shape))
        density = np.where((months >= distribution.location) & (survival > 0), hazard * survival, 0)
        return Life(-np.expm1(-(age**distribution.shape)), survival, density)
    z = np.zeros_like(months)
    for halving in range(56):
        z += np.where(distribution.from_normal(z) < months, 20.0, -20.0) / 2**halving
    low, high = distribution.support()
    z = np.where(months <= low, -np.inf, np.where(months >= high, np.inf, z))
    slope = (distribution.from_normal(z + 1e-4) - distribution.from_normal(z - 1e-4)) / 2e-4
    density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / slope
    return Life(ndtr(z), ndtr(-z), np.where(np.isfinite(density), density, 0))


def _of_job(
    source: JobLifetime, months: Array, lookup: JobLookup, warnings: list[str]
) -> tuple[Life, Life]:
    result = lookup(source.job)
    if result is None or result.get("kind") != "lifetime":
        raise source.error("job", "is not the id of a lifetime job that has succeeded")
    curve = result["curve"]
    if curve is None:
        raise source.error("job", "that job has no curve")
    if months.max() > len(curve["month"]):
        raise source.error("job", f"that job covers only {len(curve['month'])} months")
    failure, high = (
        np.interp(months, [0, *curve["month"]], [0, *curve[name]])
        for name in ("failure", "failure_high")
    )
    if np.any(high > 2 * failure):
        warnings.append(
            f"Job {source.job} saw few or no failures by some of these months; read failure_high."
        )
    density = np.array(curve["density"])[np.maximum(np.ceil(months).astype(int), 1) - 1]
    return Life(failure, 1 - failure, density), Life(high, 1 - high, density)


def _in_series(lives: list[Life], months: Array) -> tuple[Array, Array]:
    """That any of some independent elements has failed, 1 − ∏R, and that none has (derived).

    Args:
        lives: The elements, each with its survival R.
        months: The times at which those are given.

    By hand: 0.1 + 0.9 × 0.2, and 0.9 × 0.8.

    >>> lives = [Life(0.1, 0.9, 0.0), Life(0.2, 0.8, 0.0)]
    >>> np.round(_in_series(lives, np.ones(1)), 6).tolist()
    [[0.28], [0.72]]
    """
    failure, survival = np.zeros_like(months), np.ones_like(months)
    for life in lives:
        failure, survival = failure + survival * life.failure, survival * life.survival
    return failure, survival


def _breach_sets(groups: Mapping[int, tuple[Array, Array]], every: int, months: Array) -> Array:
    """The probability of each set of breached barriers, indexed by its bits."""
    chances = np.zeros((every + 1, len(months)))
    chances[0] = 1
    for barriers, (failure, survival) in groups.items():
        breached, chances = chances * failure, chances * survival
        for before, chance in enumerate(breached):
            chances[before | barriers] += chance
    return chances


def _system(
    lives: Mapping[str, Life], member_of: Mapping[str, int], every: int, months: Array
) -> tuple[Life, dict[str, Array]]:
    """A system that fails once every barrier has, and each element's Birnbaum importance.

    The failure F sums over the sets of breached barriers, so it is exact where they share elements.
    An element's importance is B = ∂F/∂Fᵢ, and the system's density is Σ B·fᵢ (derived). Elements
    fail independently, and none is repaired.

    Args:
        lives: By element: its failure Fᵢ, and its density fᵢ per month.
        member_of: By element: a bit for each barrier that it serves.
        every: The bits of all the barriers.
        months: The times at which the lives are given.

    By hand, for barriers of a and c, and of b and c: F = 0.05 + 0.95 × 0.1 × 0.2. B is 0.95 × 0.2
    for a, 0.95 × 0.1 for b, and 1 − 0.1 × 0.2 for c, and those add up to 1.265.

    >>> lives = {name: Life(f, 1 - f, 0.01) for name, f in {"a": 0.1, "b": 0.2, "c": 0.05}.items()}
    >>> life, importance = _system(lives, {"a": 0b01, "b": 0b10, "c": 0b11}, 0b11, np.ones(1))
    >>> np.round([life.failure, life.density, *importance.values()], 6).ravel().tolist()
    [0.069, 0.01265, 0.19, 0.095, 0.98]
    """
    members: dict[int, list[str]] = {}
    for name, barriers in member_of.items():
        members.setdefault(barriers, []).append(name)
    groups = {
        bits: _in_series([lives[n] for n in names], months) for bits, names in members.items()
    }
    importance = {}
    for bits, names in members.items():
        others = _breach_sets({b: group for b, group in groups.items() if b != bits}, every, months)
        decisive = others[[s for s in range(every) if s | bits == every]].sum(axis=0)
        for name in names:
            importance[name] = (
                decisive * _in_series([lives[n] for n in names if n != name], months)[1]
            )
    chances = _breach_sets(groups, every, months)
    density = sum(np.where(b > 0, b * lives[name].density, 0) for name, b in importance.items())
    return Life(chances[-1], chances[:-1].sum(axis=0), density), importance


def _curve(life: Life, high: Array) -> SystemCurve:
    return {
        "failure": life.failure,
        "failure_high": high,
        "survival": life.survival,
        "hazard": life.density / life.survival,
    }


def _elements(request: BarriersRequest) -> tuple[dict[str, Element], dict[str, int]]:
    defined: dict[str, Element] = {}
    member_of: dict[str, int] = {}
    for position, barrier in enumerate(request.barriers):
        for element in barrier.elements:
            member_of[element.name] = member_of.get(element.name, 0) | 1 << position
            if element.lifetime is not None:
                first = defined.setdefault(element.name, element).lifetime
                assert first is not None
                if first.model_dump() != element.lifetime.model_dump():
                    raise element.error("lifetime", "an element of this name has another lifetime")
    for barrier in request.barriers:
        for element in barrier.elements:
            if element.name not in defined:
                raise element.error("lifetime", "is needed where an element first appears")
    return defined, member_of


@np.errstate(all="ignore")
def barrier_reliability(request: BarriersRequest, lookup: JobLookup) -> BarriersResult:
    """By month, that every barrier has failed; with each barrier's curve and element's part."""
    months = np.array(request.months)
    warnings: list[str] = []
    defined, member_of = _elements(request)
    lives, highs = {}, {}
    for name, element in defined.items():
        assert element.lifetime is not None
        if isinstance(element.lifetime, JobLifetime):
            lives[name], highs[name] = _of_job(element.lifetime, months, lookup, warnings)
            continue
        built = element.lifetime.build(Reading(request.binder.units, "number"))
        if not isinstance(built, Distribution):
            raise element.error("lifetime", "a lifetime distribution needs some spread")
        lives[name] = highs[name] = _of_distribution(built, months)

    def system(members: Mapping[str, int], every: int) -> tuple[SystemCurve, dict[str, Array]]:
        life, importance = _system(lives, members, every, months)
        has_bands = any(highs[name] is not lives[name] for name in members)
        high = _system(highs, members, every, months)[0] if has_bands else life
        return _curve(life, high.failure), importance

    well, importance = system(member_of, 2 ** len(request.barriers) - 1)
    names = [barrier.name for barrier in request.barriers]
    elements: list[ElementImportance] = [
        {
            "name": name,
            "barriers": [each for k, each in enumerate(names) if member_of[name] >> k & 1],
            "failure": life.failure,
            "birnbaum": importance[name],
            "criticality": importance[name] * life.failure / well["failure"],
        }
        for name, life in lives.items()
    ]
    latest = int(np.argmax(months))
    elements.sort(key=lambda each: -np.nan_to_num(each["criticality"][latest]))
    warnings.append("Elements are taken to fail independently, and none is repaired.")
    return {
        "months": months,
        "well": well,
        "barriers": [
            {"name": each.name, **system({element.name: 1 for element in each.elements}, 1)[0]}
            for each in request.barriers
        ],
        "elements": elements,
        **answer({"time": "months"}, warnings),
    }
