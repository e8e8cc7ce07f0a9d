"""Manufacturing statistics: how real pipe differs from its nominal description."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from wellmargin.pipe.grades import grade_name
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.schema import Name
from wellmargin.reliability.distributions import Distribution, Lognormal, Normal, Weibull

Straightening = Literal["cold", "hot"]
Family = Literal["normal", "lognormal", "weibull"]
Property = Literal[
    "od", "wall", "yield_strength", "tensile_strength", "ovality", "eccentricity", "residual_stress"
]
PROPERTIES: tuple[Property, ...] = get_args(Property)
# These have no nominal value to bias, so a data set gives their mean itself.
IMPERFECTIONS: tuple[Property, ...] = ("ovality", "eccentricity", "residual_stress")
STRENGTHS: tuple[Property, ...] = ("yield_strength", "tensile_strength")
GradeName = Annotated[str, Field(max_length=20), AfterValidator(grade_name)]


@dataclass(frozen=True)
class Scatter:
    """A mean (a bias, for a property with a nominal value) and a coefficient of variation."""

    mean: float
    cov: float
    family: Family = "normal"

    def about(self, mean: float) -> Distribution:
        if self.family == "normal" or mean <= 0:
            return Normal(mean, self.cov * abs(mean))
        if self.family == "lognormal":
            return Lognormal(mean, self.cov * mean)
        unit = _unit_weibull(self.cov)
        return Weibull(unit.shape, unit.scale * mean)


@lru_cache(maxsize=256)
def _unit_weibull(cov: float) -> Weibull:
    return Weibull.from_moments(1.0, cov)


@dataclass(frozen=True)
class DataSet:
    """Scatter by key: a property or `model/NAME`, then perhaps `/GRADE` and `/STRAIGHTENING`."""

    name: str
    source: str
    scatter: dict[str, Scatter]
    correlations: dict[tuple[str, str], float] = field(default_factory=dict)
    caution: str | None = None

    def find(self, key: str, grade: str | None, straightening: str) -> Scatter | None:
        grade = "C95" if grade == "R95" else grade
        suffixes = (f"/{grade}/{straightening}", f"/{grade}", f"/{straightening}", "")
        return next(
            (self.scatter[key + end] for end in suffixes if key + end in self.scatter), None
        )


class MeasuredScatter(Document):
    distribution: Family = "normal"
    mean: Annotated[float, Field(ge=-100, le=100)]
    """Actual over nominal; for ovality, eccentricity and residual stress, the value itself."""
    cov: Annotated[float, Field(ge=1e-5, le=10)]


class PropertyCorrelation(Document):
    a: Property
    b: Property
    rho: Annotated[float, Field(ge=-1, le=1)]


class MeasuredDataSet(Document):
    """A mill's own statistics. Whatever it leaves out comes from the ISO/TR 10400 ensemble."""

    name: Name
    grade: GradeName | None = None
    """That it was measured on. Its strengths then serve no other grade."""
    properties: dict[Property, MeasuredScatter]
    correlations: Annotated[list[PropertyCorrelation], Field(max_length=21)] = []

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        for name, scatter in self.properties.items():
            if scatter.mean <= 0 and (
                name != "residual_stress" or scatter.distribution != "normal"
            ):
                raise scatter.error("mean", "must be positive")
            if name not in IMPERFECTIONS and not 0.5 <= scatter.mean <= 2:
                raise scatter.error("mean", "is actual over nominal, so must be from 0.5 to 2")
        for pair in self.correlations:
            if pair.a == pair.b or not {pair.a, pair.b} <= self.properties.keys():
                raise pair.error(None, "a and b must be two of this data set's properties")

    def data_set(self, grade: str | None) -> DataSet:
        """Return what it says of pipe of this grade."""
        of_other_steel = STRENGTHS if self.grade not in (None, grade) else ()
        kept = {key: s for key, s in self.properties.items() if key not in of_other_steel}
        return DataSet(
            self.name,
            "the request",
            {key: Scatter(s.mean, s.cov, s.distribution) for key, s in kept.items()},
            {(p.a, p.b): p.rho for p in self.correlations if {p.a, p.b} <= kept.keys()},
        )
