"""Distributions as a request writes them."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, Tag
from typing_extensions import TypeAliasType

from wellmargin.errors import InputError, child_pointer
from wellmargin.quantities.schema import Schema, by_shape, shape_of
from wellmargin.quantities.units import Kind, Units
from wellmargin.reliability import distributions as families
from wellmargin.reliability.distributions import Distribution

LARGEST = 1e30
# The parameters that take no account of a temperature scale's zero.
DIFFERENCES = ("std", "scale")
WITH_UNIT = ("nominal", "mean", "std", "min", "mode", "max", "scale", "location")
_LEAST_TRUNCATED_MASS = 1e-12

Written = TypeAliasType(
    "Written",
    Annotated[
        Annotated[float, Tag("<number>")] | Annotated[str, Field(max_length=64), Tag("<text>")],
        by_shape(shape_of, "expected a number, or a string of one number and its unit"),
    ],
)
Cov = Annotated[float, Field(ge=0, le=100)]


@dataclass(frozen=True)
class Reading:
    """How the numbers of one field are read."""

    units: Units
    kind: Kind
    catalogue_value: float | None = None

    def si(self, written: float | str, pointer: str, *, difference: bool = False) -> float:
        try:
            value = self.units.read(self.kind, written, difference=difference)
        except ValueError as error:
            raise InputError(pointer, str(error)) from None
        if not abs(value) <= LARGEST:
            raise InputError(pointer, "this number is too large")
        return value


class Spec(Schema):
    nominal: Written | None = None
    """What deterministic work uses: by default the catalogue's value, or else the mean."""
    varies: Literal["per_joint", "per_section"] | None = None
    """For a pipe property: whether each joint has its own draw, or a section shares one."""

    if TYPE_CHECKING:
        # Each family declares it, as a Literal.
        distribution: str

    @abstractmethod
    def build(self, reading: Reading) -> Distribution | float:
        """The distribution in SI, or its one value if it has no spread."""

    def read(self, field: str, reading: Reading) -> float:
        written, pointer = getattr(self, field), child_pointer(self.pointer, field)
        return reading.si(written, pointer, difference=field in DIFFERENCES)

    def stated_nominal(self, reading: Reading) -> float | None:
        return reading.catalogue_value if self.nominal is None else self.read("nominal", reading)

    def written_numbers(self) -> list[float | str]:
        """The parameters that carry the variable's unit."""
        return [value for field in WITH_UNIT if (value := getattr(self, field, None)) is not None]

    def _refuse_on_temperature(self, field: str, reading: Reading) -> None:
        if reading.kind == "temperature":
            raise self.error(
                field, f"{field} depends on a temperature scale's zero; use mean and std"
            )


class _MomentSpec(Spec):
    mean: Written | None = None
    bias: Annotated[float, Field(gt=0, le=100)] | None = None
    """Mean over nominal."""
    std: Written | None = None
    cov: Cov | None = None
    """Standard deviation over mean."""

    def mean_and_std(self, reading: Reading) -> tuple[float, float]:
        self.at_most_one("mean", "bias")
        self.exactly_one("std", "cov")
        for field in ("bias", "cov"):
            if getattr(self, field) is not None:
                self._refuse_on_temperature(field, reading)
        if self.mean is not None:
            mean = self.read("mean", reading)
        elif (nominal := self.stated_nominal(reading)) is not None:
            mean = nominal * (self.bias or 1.0)
        else:
            raise self.error("mean", "give mean, or nominal and bias")
        if self.cov and mean == 0:
            raise self.error("cov", "cov is relative to the mean, which is zero; give std")
        std = self.read("std", reading) if self.cov is None else self.cov * abs(mean)
        if std < 0:
            raise self.error("std", "must not be negative")
        return mean, std if std > 1e-14 * abs(mean) else 0.0


class NormalSpec(_MomentSpec):
    """A normal or lognormal variable. Its moments are those before truncation."""

    distribution: Literal["normal", "lognormal"]
    min: Written | None = None
    max: Written | None = None

    def build(self, reading: Reading) -> Distribution | float:
        mean, std = self.mean_and_std(reading)
        low = -math.inf if self.min is None else self.read("min", reading)
        high = math.inf if self.max is None else self.read("max", reading)
        if low >= high:
            raise self.error("max", "must be greater than min")
        if self.distribution == "lognormal" and not (mean > 0 and std <= 1e6 * mean):
            raise self.error("mean", "a lognormal mean must be positive, and not tiny beside std")
        if std == 0:
            if not low <= mean <= high:
                raise self.error("mean", "lies outside min and max")
            return mean
        parent: families.Normal | families.Lognormal = (
            families.Normal(mean, std)
            if self.distribution == "normal"
            else families.Lognormal(mean, std)
        )
        if self.min is None and self.max is None:
            return parent
        truncated = families.Truncated(parent, low, high)
        if truncated.mass < _LEAST_TRUNCATED_MASS:
            raise self.error(None, "min and max leave almost nothing of the distribution")
        return truncated


class GumbelSpec(_MomentSpec):
    """The Gumbel distribution of maxima."""

    distribution: Literal["gumbel"]

    def build(self, reading: Reading) -> Distribution | float:
        mean, std = self.mean_and_std(reading)
        return families.Gumbel(mean, std) if std else mean


class UniformSpec(Spec):
    distribution: Literal["uniform"]
    min: Written
    max: Written

    def build(self, reading: Reading) -> Distribution | float:
        low, high = self.read("min", reading), self.read("max", reading)
        if high < low:
            raise self.error("max", "must not be less than min")
        return families.Uniform(low, high) if high > low else low


class TriangularSpec(Spec):
    distribution: Literal["triangular"]
    min: Written
    mode: Written
    max: Written

    def build(self, reading: Reading) -> Distribution | float:
        low, mode, high = (self.read(field, reading) for field in ("min", "mode", "max"))
        if not low <= mode <= high:
            raise self.error("mode", "must lie between min and max")
        return families.Triangular(low, mode, high) if high > low else low


class WeibullSpec(Spec):
    """Give `shape` and `scale`, or `mean` and `cov`."""

    distribution: Literal["weibull"]
    shape: Annotated[float, Field(ge=0.1, le=1e4)] | None = None
    scale: Written | None = None
    location: Written | None = None
    mean: Written | None = None
    cov: Cov | None = None

    def build(self, reading: Reading) -> Distribution | float:
        self.exactly_one("shape", "cov")
        self.exactly_one("scale", "mean")
        self.at_most_one("location", "mean")
        if self.shape is not None and self.scale is not None:
            if (scale := self.read("scale", reading)) <= 0:
                raise self.error("scale", "must be positive")
            if self.location is not None:
                return families.Weibull(self.shape, scale, self.read("location", reading))
            if reading.kind == "temperature":
                raise self.error("location", "a Weibull temperature needs its location")
            return families.Weibull(self.shape, scale)
        if self.mean is None or self.cov is None:
            raise self.error(None, "give shape and scale, or mean and cov")
        self._refuse_on_temperature("cov", reading)
        if (mean := self.read("mean", reading)) <= 0:
            raise self.error("mean", "must be positive")
        return families.Weibull.from_moments(mean, self.cov) if self.cov > 1e-5 else mean


class ExponentialSpec(Spec):
    distribution: Literal["exponential"]
    mean: Written

    def build(self, reading: Reading) -> Distribution | float:
        if reading.kind == "temperature":
            raise self.error(None, "an exponential temperature would depend on the scale's zero")
        if (mean := self.read("mean", reading)) <= 0:
            raise self.error("mean", "must be positive")
        return families.Weibull(1.0, mean)


AnySpec = TypeAliasType(
    "AnySpec",
    Annotated[
        NormalSpec | TriangularSpec | UniformSpec | WeibullSpec | GumbelSpec | ExponentialSpec,
        Field(discriminator="distribution"),
    ],
)
