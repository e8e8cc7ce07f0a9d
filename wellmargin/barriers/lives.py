"""The life of one element: from a distribution or a lifetime job, or as already failed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from wellmargin.arrays import Array
from wellmargin.barriers.dependence import Influences, influences
from wellmargin.barriers.documents import JobLifetime
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.reliability.distributions import Distribution, Weibull

# Finds a finished lifetime job's result by its id, or gives None.
JobLookup = Callable[[str], Mapping[str, Any] | None]


@dataclass(frozen=True)
class Life:
    """By month: the chances of having failed and of not, and the density of failure per month."""

    failure: Array
    survival: Array
    density: Array


def life_of_distribution(distribution: Distribution, months: Array) -> Life:
    """An element's life from the distribution of its age at failure.

    A Weibull has the survival R = exp(−xᵏ) and the density (k/η)·xᵏ⁻¹·R, with x = (t − t₀)/η. Any
    other has R = Φ(−z) and the density φ(z)/(dt/dz), with z found by bisection (derived).

    Args:
        distribution: Of the age at failure, in months.
        months: Each t, from zero.

    By hand, for k = 2, η = 100 and t = 50: R = exp(−0.25) = 0.7788, and the density is 0.01·R.

    >>> life = life_of_distribution(Weibull(2.0, 100.0), np.array([50.0]))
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


class JobLife(NamedTuple):
    life: Life
    high: Life
    # None for a result of 1.0.0, which does not say.
    influences: Influences | None


def life_of_job(
    source: JobLifetime, months: Array, lookup: JobLookup, warnings: list[Diagnostic]
) -> JobLife:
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
            critical(
                "few_failures",
                f"Job {source.job} saw few or no failures by some of these months; read "
                "failure_high.",
            )
        )
    density = np.array(curve["density"])[np.maximum(np.ceil(months).astype(int), 1) - 1]
    shared = influences(result, months) if "shared_variables" in result else None
    return JobLife(Life(failure, 1 - failure, density), Life(high, 1 - high, density), shared)


def known_life(months: Array, failed: bool) -> Life:
    nothing = np.zeros_like(months)
    return Life(nothing + failed, nothing + (not failed), nothing)
