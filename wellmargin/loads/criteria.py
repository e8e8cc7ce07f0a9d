"""What a design must meet: design factors and target probabilities, by value or by name."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, Field, Tag

from wellmargin.pipe.models import Mode
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.schema import Name, Probability, by_shape, shape_of

FactorName = Literal[Mode, "compression"]
Factors = dict[FactorName, float]
HELD_BY_SERVICE = "only the service holds what a team has stored; send the request there"


class Preset(NamedTuple):
    source: str
    factors: Factors
    # The only grade that it is meant for.
    grade: str | None = None


def _nzs(load: str, factors: Factors) -> Preset:
    return Preset(f"NZS 2403, for {load} (recalled)", factors)


def _holliday(grade: str, limit: float) -> Preset:
    source = f"Holliday's limit of {limit} on elastic stress over yield, for cemented {grade}"
    return Preset(f"{source} (recalled)", {"compression": 1 / limit, "triaxial": 1 / limit}, grade)


DESIGN_FACTORS = {
    "norsok-d010": Preset(
        "NORSOK D-010 (2013), by way of Bjørndal 2018, table 3",
        {"collapse": 1.1, "burst": 1.1, "axial": 1.25, "triaxial": 1.25},
    ),
    "nzs-2403": Preset(
        "NZS 2403 (2015), the upper ends of its ranges, by way of Lohne and others, table 1",
        {"collapse": 1.2, "burst": 1.8, "axial": 1.8, "triaxial": 1.25},
    ),
    "shell-level-one": Preset(
        "Shell Level One (2000), by way of Bjørndal 2018, table 3",
        {"collapse": 1.0, "burst": 1.25, "axial": 1.3, "triaxial": 1.25},
    ),
    # The rest are for single load cases.
    "nzs-2403-running": _nzs("running tension and the lift on anchor casing", {"axial": 1.8}),
    "nzs-2403-cementing": _nzs("cementing", {"collapse": 1.2, "burst": 1.5}),
    "nzs-2403-thermal": _nzs("the thermal load on anchor casing", {"axial": 1.4}),
    "nzs-2403-liner": _nzs("a liner's helix", {"compression": 1.0, "triaxial": 1.0}),
    "nzs-2403-wellhead": _nzs("burst at the wellhead", {"burst": 1.8}),
    "nzs-2403-restrained-wellhead": _nzs("burst with the wellhead's restraint", {"burst": 1.5}),
    "holliday-k55": _holliday("K55", 1.6),
    "holliday-l80": _holliday("L80", 1.4),
}

# Name: (table of Bjørndal 2018, probability). Of table 14's ranges, the stricter end.
TARGET_PROBABILITIES = {
    "high-consequence-high-cost": (6, 1e-8),
    "high-consequence-medium-cost": (6, 10**-6.5),
    "high-consequence-low-cost": (6, 1e-5),
    "low-consequence-high-cost": (6, 1e-5),
    "low-consequence-medium-cost": (6, 10**-3.5),
    "low-consequence-low-cost": (6, 1e-2),
    "blowout-event": (13, 1e-4),
    "repair-event": (13, 1e-2),
    "survival-high-consequence": (14, 1e-6),
    "survival-low-consequence": (14, 1e-3),
}

_Factor = Annotated[float, Field(ge=0.01, le=100)]


class PartialFactors(Document):
    """Load and resistance factor design: load × `load` must not exceed strength × `resistance`."""

    load: _Factor
    resistance: _Factor


_ModeFactor = Annotated[
    Annotated[_Factor, Tag("<number>")] | Annotated[PartialFactors, Tag("<object>")],
    by_shape(shape_of, "expected a design factor, or an object of load and resistance"),
]


class ModeFactors(Document):
    """The least safety factor for each mode. A mode that is left out must still reach 1."""

    collapse: _ModeFactor | None = None
    burst: _ModeFactor | None = None
    axial: _ModeFactor | None = None
    triaxial: _ModeFactor | None = None
    connection: _ModeFactor | None = None
    """For a connection's envelope, which otherwise takes the factors of its load's direction. Once
    stated, also for the ratings of one that has none."""
    compression: _ModeFactor | None = None
    """For axial load that pushes; by default `axial`."""


class OwnFactors(ModeFactors):
    """The least safety factor for each mode. A mode that is left out must still reach 1."""

    team: Name | None = None
    """A set that your team has stored, for the modes not given here. The service writes it into
    the request."""

    def bind(self, binder: Binder) -> None:
        if self.team is not None:
            raise self.error("team", HELD_BY_SERVICE)


def _named(table: dict[str, Any]) -> Any:
    def known(name: str) -> str:
        if name not in table:
            raise ValueError(f"{name!r} is not one of {', '.join(table)}")
        return name

    return AfterValidator(known)


def _name_field(table: dict[str, Any]) -> Any:
    return Field(max_length=50, json_schema_extra={"enum": list(table)})


DesignFactors = Annotated[
    Annotated[str, _name_field(DESIGN_FACTORS), _named(DESIGN_FACTORS), Tag("<text>")]
    | Annotated[OwnFactors, Tag("<object>")],
    by_shape(shape_of, "expected the name of a standard, or factors by mode"),
]


def _as_probability(target: str | float) -> float:
    return TARGET_PROBABILITIES[target][1] if isinstance(target, str) else target


_WrittenTarget = Annotated[
    Annotated[Probability, Tag("<number>")]
    | Annotated[
        str, _name_field(TARGET_PROBABILITIES), _named(TARGET_PROBABILITIES), Tag("<text>")
    ],
    by_shape(shape_of, "expected a probability, or the name of a target"),
]


class _AsTarget:
    """Reads a probability or a target's name, and leaves the probability."""

    def __get_pydantic_core_schema__(self, _source: Any, handler: Any) -> Any:
        return handler.generate_schema(Annotated[_WrittenTarget, AfterValidator(_as_probability)])


Target = Annotated[float, _AsTarget()]


def factors_by_mode(written: DesignFactors | None) -> Factors:
    """The safety factor that each stated mode must reach."""
    if written is None or isinstance(written, str):
        return dict(DESIGN_FACTORS[written].factors) if written else {}
    given = ((name, getattr(written, name)) for name in ModeFactors.model_fields)
    stated: dict[Any, float | PartialFactors] = {name: factor for name, factor in given if factor}
    return {
        mode: factor.load / factor.resistance if isinstance(factor, PartialFactors) else factor
        for mode, factor in stated.items()
    }
