"""Fits a statistics data set to a mill's own measurements."""

import math
from itertools import combinations

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from wellmargin.arrays import Array
from wellmargin.diagnostics import warning
from wellmargin.documents.results import answer
from wellmargin.errors import InputError
from wellmargin.mill.documents import (
    CorrelationEstimate,
    PropertyEstimate,
    StatisticsRequest,
    StatisticsResult,
)
from wellmargin.pipe.properties import MEASURES
from wellmargin.pipe.statistics import IMPERFECTIONS, PROPERTIES, Family, Property, Scatter
from wellmargin.reliability.intervals import Z, student
from wellmargin.reliability.space import CorrelationError, Space, normal_correlation

_LEAST_SAMPLES, _FEW_SAMPLES = 5, 30
# The tail at which the widened distribution matches Student's predictive distribution.
_MATCHED_TAIL = 0.999


@np.errstate(all="ignore")
def fit_statistics(request: StatisticsRequest) -> StatisticsResult:
    """Each property's bias and widened COV, and the correlations that are significant."""
    columns = {name: _column(request, name) for name in PROPERTIES}
    columns = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    if not columns:
        raise request.error("measurements", "no property is measured")
    warnings = list(request.binder.warnings)
    estimates = {
        name: _estimate(name, values[~np.isnan(values)]) for name, values in columns.items()
    }
    scatters = {}
    for name, estimate in estimates.items():
        count = estimate["samples"]
        widening = cov_widening(count)
        family: Family = "weibull" if name in ("ovality", "eccentricity") else "normal"
        scatters[name] = Scatter(
            estimate["mean"], min(float(estimate["cov"] * widening), 10), family
        )
        if count < _FEW_SAMPLES:
            warnings.append(
                warning(
                    "few_measurements",
                    f"{name}: with {count} measurements, its COV is widened {widening:.2f} times.",
                )
            )
    pairs = [each for a, b in combinations(columns, 2) if (each := _correlation(a, b, columns))]
    if not _consistent(scatters, pairs):
        warnings.append(
            warning(
                "correlations_unused",
                "The measured correlations cannot hold together, so none is used.",
            )
        )
        for pair in pairs:
            pair["used"] = False
    data_set = {
        "name": request.name,
        **({"grade": request.pipe.grade} if request.pipe.grade else {}),
        "properties": {
            name: {"distribution": s.family, "mean": s.mean, "cov": s.cov}
            for name, s in scatters.items()
        },
        "correlations": [{"a": p["a"], "b": p["b"], "rho": p["rho"]} for p in pairs if p["used"]],
    }
    return {
        "data_set": data_set,
        "estimates": estimates,
        "correlations": pairs,
        **answer(request.output, warnings),
    }


def cov_widening(count: int) -> float:
    """The factor on a measured COV that allows for the size of the sample; over 1.

    √(1 + 1/n)·t/z, with Student's t for n − 1 degrees of freedom and the normal z, both at 0.999.
    A normal distribution so widened has the same 0.1 % tail as the next joint of a normal
    population (derived). Further out it is still too narrow.

    Args:
        count: n, the measurements; at least 2.

    By hand, for n = 6, tables give t = 5.893 and z = 3.090: 1.080 × 1.907.

    >>> round(cov_widening(6), 2)
    2.06
    """
    quantile = stdtrit(count - 1, _MATCHED_TAIL)
    return float(math.sqrt(1 + 1 / count) * quantile / ndtri(_MATCHED_TAIL))


def _column(request: StatisticsRequest, name: Property) -> Array:
    """One property of every joint, over its nominal value if it has one; NaN where not measured."""
    measure = MEASURES[name]
    values = np.array([row.get(name) for row in request.measurements], dtype=float)
    values = request.binder.units[measure.kind].to_si(values)
    low, high = measure.low, measure.high
    if name not in IMPERFECTIONS and not np.isnan(values).all():
        if (nominal := getattr(request.pipe, name)) is None:
            raise request.pipe.error(name, "is measured, so needs a nominal value")
        values, low, high = values / nominal.nominal, 0.5, 2.0
    if (wrong := np.flatnonzero((values < low) | (values > high))).size:
        raise InputError(
            f"/measurements/{wrong[0]}/{name}", "is not plausible for this pipe; check its unit"
        )
    return values


def _estimate(name: str, values: Array) -> PropertyEstimate:
    """A property's mean and COV, with 95 % intervals for a normal population.

    The mean's is m ± t·s/√n. The COV's is (s/|m|)·√((n − 1)/χ²), which takes the mean as known, so
    is too narrow for a large COV (derived).

    Args:
        name: The property, for a refusal.
        values: At least five, over their nominal value if they have one.

    By hand, for 8 to 12: s = 1.581, and tables give t = 2.776 and χ² = 11.14 and 0.4844.

    >>> found = _estimate("wall", np.arange(8.0, 13.0))
    >>> np.round([found["mean_interval"], found["cov_interval"]], 3).tolist()
    [[8.037, 11.963], [0.095, 0.454]]
    """
    count = len(values)
    if count < _LEAST_SAMPLES:
        raise InputError("/measurements", f"{name} has {count} values, and needs {_LEAST_SAMPLES}")
    mean, std = float(values.mean()), float(values.std(ddof=1))
    if not 1e-5 * abs(mean) < std < 10 * abs(mean):
        raise InputError(
            "/measurements", f"{name} has no scatter, or a mean too near zero for a COV"
        )
    error, cov = student(count) * std / math.sqrt(count), std / abs(mean)
    return {
        "samples": count,
        "mean": mean,
        "mean_interval": [mean - error, mean + error],
        "cov": cov,
        "cov_interval": [
            cov * math.sqrt((count - 1) / chdtri(count - 1, p)) for p in (0.025, 0.975)
        ],
    }


def _correlation(
    a: Property, b: Property, columns: dict[Property, Array]
) -> CorrelationEstimate | None:
    """Pearson's r of two properties, and its 95 % interval; None under five joints with both.

    tanh(artanh r ± 1.96/√(n − 3)), for a normal population (Fisher; recalled).

    Args:
        a: One property.
        b: The other.
        columns: Each property by joint; NaN where it was not measured.

    By hand, these seven have r = 25/28, so tanh(1.436 ± 0.980).

    >>> columns = {"od": np.arange(1.0, 8.0), "wall": np.array([2.0, 1, 4, 3, 6, 5, 7])}
    >>> np.round(_correlation("od", "wall", columns)["interval"], 3).tolist()
    [0.427, 0.984]
    """
    both = ~np.isnan(columns[a] + columns[b])
    count = int(both.sum())
    if count < _LEAST_SAMPLES or np.isnan(
        rho := np.corrcoef(columns[a][both], columns[b][both])[0, 1]
    ):
        return None
    low, high = np.tanh(np.arctanh(rho) + np.array([-Z, Z]) / math.sqrt(count - 3)).tolist()
    return {
        "a": a,
        "b": b,
        "samples": count,
        "rho": float(rho),
        "interval": [low, high],
        "used": low * high > 0,
    }


def _consistent(scatters: dict[Property, Scatter], pairs: list[CorrelationEstimate]) -> bool:
    marginals = {str(name): each.about(each.mean) for name, each in scatters.items()}
    try:
        underlying = {
            (p["a"], p["b"]): normal_correlation(marginals[p["a"]], marginals[p["b"]], p["rho"])
            for p in pairs
            if p["used"]
        }
        Space.of(marginals, underlying)
    except CorrelationError:
        return False
    return True
