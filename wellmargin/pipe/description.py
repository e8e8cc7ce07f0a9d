"""A pipe as a request describes it, completed from the catalogue and a statistics data set."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, Tag

from wellmargin.diagnostics import Diagnostic, Value, critical, warning
from wellmargin.pipe import catalogue, grades
from wellmargin.pipe.connections import (
    Thread,
    TubingJoint,
    WrittenThread,
    find_thread,
    find_tubing_joint,
)
from wellmargin.pipe.data_sets import DATA_SETS, ENSEMBLE, find_scatter
from wellmargin.pipe.derating import Derating, DeratingLaw, published_table
from wellmargin.pipe.makers import BodyRatings, RatedConnection
from wellmargin.pipe.properties import (
    MEASURES,
    SHARED_BY_SECTION,
    Properties,
    scattered,
    steel_values,
)
from wellmargin.pipe.statistics import (
    IMPERFECTIONS,
    PROPERTIES,
    STRENGTHS,
    DataSet,
    GradeName,
    MeasuredDataSet,
    Straightening,
)
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import (
    MODEL_FACTOR,
    Fixed,
    Measure,
    Quantity,
    Variable,
)
from wellmargin.quantities.schema import Name, by_shape, shape_of
from wellmargin.quantities.specs import Spec
from wellmargin.quantities.units import Units


def _known_data_set(name: str) -> str:
    if name != "none" and name not in DATA_SETS:
        raise ValueError(f"{name!r} is not one of none, {', '.join(DATA_SETS)}")
    return name


Connection = Annotated[
    Annotated[WrittenThread, Tag("<text>")] | Annotated[RatedConnection, Tag("<object>")],
    by_shape(shape_of, "expected an API thread's name, or an object of the maker's ratings"),
]
Statistics = Annotated[
    Annotated[str, Field(max_length=50), AfterValidator(_known_data_set), Tag("<text>")]
    | Annotated[MeasuredDataSet, Tag("<object>")],
    by_shape(shape_of, "expected the name of a data set, or a fitted data set"),
]


class Pipe(Document):
    """`od`, `weight` and `grade` find a catalogue pipe; other fields override or describe one."""

    name: Name | None = None
    od: Annotated[Quantity, MEASURES["od"]]
    weight: Annotated[Quantity, MEASURES["weight"]] | None = None
    """Nominal weight. Without it, the plain-end weight."""
    grade: GradeName | None = None
    wall: Annotated[Quantity, MEASURES["wall"]] | None = None
    yield_strength: Annotated[Quantity, MEASURES["yield_strength"]] | None = None
    tensile_strength: Annotated[Quantity, MEASURES["tensile_strength"]] | None = None
    wall_tolerance: Annotated[Quantity, MEASURES["wall_tolerance"]] | None = None
    """Least wall over nominal: 0.875, or in a job what the sampled eccentricity leaves."""
    drift: Annotated[Quantity, Measure("diameter", 0.005, 1.6, certain=True)] | None = None
    """A special drift. Without it, the standard API drift."""
    connection: Connection | None = None
    coupling_od: Annotated[Quantity, Measure("diameter", 0.01, 2, certain=True)] | None = None
    """Of an API thread, for a special-clearance or a newer, wider coupling."""
    connection_factor: Annotated[Quantity, MODEL_FACTOR] | None = None
    """Multiplies every strength of the connection. A distribution gives it a scatter of its own."""
    ratings: BodyRatings | None = None
    derating: Derating = "grade"
    """`grade` is the table of a 13Cr or duplex grade, and for any other steel `linear`."""
    tensile_derating: Derating | None = None
    """Without it, tensile strength is derated like yield."""
    youngs_modulus: Annotated[Quantity, MEASURES["youngs_modulus"]] | None = None
    poisson_ratio: Annotated[Quantity, MEASURES["poisson_ratio"]] | None = None
    thermal_expansion: Annotated[Quantity, MEASURES["thermal_expansion"]] | None = None
    ovality: Annotated[Quantity, MEASURES["ovality"]] | None = None
    eccentricity: Annotated[Quantity, MEASURES["eccentricity"]] | None = None
    residual_stress: Annotated[Quantity, MEASURES["residual_stress"]] | None = None
    """Over yield; negative in compression."""
    crack_depth: Annotated[Quantity, MEASURES["crack_depth"]] | None = None
    """Defaults to 5 % of the wall."""
    crack_factor: Annotated[Quantity, MEASURES["crack_factor"]] | None = None
    straightening: Straightening = "cold"
    knee: Literal["sharp", "rounded"] = "sharp"
    """The shape of the stress-strain curve at yield, for Klever-Tamano."""
    sour_qualified: bool = False
    """That it is qualified for this well's H₂S, which the screen then takes on trust."""
    cost: Annotated[float, Field(ge=0, le=1e12, json_schema_extra={"x-per": "depth"})] | None = None
    """Per foot in field units, per metre in metric units."""
    statistics: Statistics = ENSEMBLE.name

    @cached_property
    def properties(self) -> Properties:
        raise RuntimeError("the request is not bound")

    @cached_property
    def data_set(self) -> DataSet | None:
        if isinstance(self.statistics, MeasuredDataSet):
            return self.statistics.data_set(self.grade)
        return DATA_SETS.get(self.statistics)

    @cached_property
    def thread(self) -> Thread | None:
        if not isinstance(self.connection, str):
            return None
        own = self.properties
        found = find_thread(
            self.connection, float(own.od.nominal), float(own.wall.nominal), self.grade_yield
        )
        if found is None or self.coupling_od is None:
            return found
        given = float(self.coupling_od.nominal)
        return replace(found, coupling_od=given, newer_coupling_od=given)

    @cached_property
    def tubing_joint(self) -> TubingJoint | None:
        if not isinstance(self.connection, str):
            return None
        found = find_tubing_joint(self.connection, float(self.od.nominal))
        if found is None or self.coupling_od is None:
            return found
        return found._replace(coupling_od=float(self.coupling_od.nominal))

    @cached_property
    def rated_connection(self) -> RatedConnection | None:
        return self.connection if isinstance(self.connection, RatedConnection) else None

    @property
    def has_envelope(self) -> bool:
        return bool(self.rated_connection and self.rated_connection.envelope)

    @cached_property
    def yield_law(self) -> DeratingLaw:
        return self._law("derating", self.derating)

    @cached_property
    def tensile_law(self) -> DeratingLaw | None:
        """None where it is that of yield."""
        return self.tensile_derating and self._law("tensile_derating", self.tensile_derating)

    def _law(self, field: str, written: Derating) -> DeratingLaw:
        if written == "grade":
            rows = grades.GRADES[self.grade].hot_yield if self.grade else None
        elif written == "nzs-2403":
            if (rows := grades.NZS_2403_HOT_YIELD.get(self.grade or "")) is None:
                raise self.error(field, "nzs-2403 has factors for K55 and L80 alone")
        else:
            return written
        return published_table(rows, f"{self.pointer}/{field}") if rows else "linear"

    @cached_property
    def unrated_strengths(self) -> dict[object, float]:
        """Kept here for `modes.body_strength`, which scales a maker's ratings by them."""
        return {}

    @property
    def grade_yield(self) -> float:
        if self.grade:
            return grades.GRADES[self.grade].yield_strength
        return float(self.properties.yield_strength.nominal)

    @property
    def drift_diameter(self) -> float:
        if self.drift is not None:
            return float(self.drift.nominal)
        return catalogue.standard_drift(float(self.od.nominal), float(self.properties.wall.nominal))

    @property
    def coupling_diameter(self) -> float | None:
        """None if it is not known."""
        if rated := self.rated_connection:
            return None if rated.od is None else float(max(rated.od.nominal, self.od.nominal))
        coupled = self.thread or self.tubing_joint
        return coupled.coupling_od if coupled else None

    @property
    def greatest_diameter(self) -> float:
        """The coupling's diameter where it is known, otherwise the body's."""
        return self.coupling_diameter or float(self.od.nominal)

    def bind(self, binder: Binder) -> None:
        binder.bind_fields(self, skip=(*MEASURES, "connection_factor"))
        if self.connection_factor is not None:
            pointer = f"{self.pointer}/connection_factor"
            binder.quantity(self.connection_factor, pointer, per_joint=True)
        self.properties = self._bind_properties(binder)
        self._check(binder)
        if self.data_set:
            self._apply_statistics(self.data_set, binder)
        if isinstance(self.statistics, MeasuredDataSet):
            for doubt in self._doubts_of_grade(self.statistics):
                binder.warn(doubt.at(pointer=self.pointer))

    def _doubts_of_grade(self, measured: MeasuredDataSet) -> Iterator[Diagnostic]:
        """A soft grade runs much further over its least strength than a hard one does."""
        for name in (name for name in STRENGTHS if name in measured.properties):
            usual = find_scatter(ENSEMBLE, name, self.grade, self.straightening)
            if measured.grade not in (None, self.grade):
                yield warning(
                    "data_set_of_other_grade",
                    f"the data set {measured.name!r} was measured on {measured.grade}, so the "
                    "strengths of this steel come from the ensemble instead",
                )
            elif not measured.grade and usual and measured.properties[name].mean > usual[0].mean:
                yield critical(
                    "data_set_without_grade",
                    f"the data set {measured.name!r} makes this steel stronger than the ensemble "
                    "does, and does not say which grade it was measured on; give it its grade",
                )

    def _bind_properties(self, binder: Binder) -> Properties:
        """What the request leaves out comes from the catalogue, and is kept in its field too."""
        defaults = self._catalogue_values(binder)

        def bound(name: str, given: Quantity | None) -> Quantity:
            pointer, per_joint = f"{self.pointer}/{name}", name not in SHARED_BY_SECTION
            if given is None:
                return Quantity.of(MEASURES[name], defaults[name], pointer)
            binder.quantity(given, pointer, defaults.get(name), per_joint=per_joint)
            return given

        def if_any(name: str, given: Quantity | None) -> Quantity | None:
            return bound(name, given) if given or name in defaults else None

        self.od = bound("od", self.od)
        self.weight = if_any("weight", self.weight)
        self.wall = if_any("wall", self.wall)
        self.yield_strength = if_any("yield_strength", self.yield_strength)
        self.tensile_strength = if_any("tensile_strength", self.tensile_strength)
        self.wall_tolerance = if_any("wall_tolerance", self.wall_tolerance)
        self.youngs_modulus = bound("youngs_modulus", self.youngs_modulus)
        self.poisson_ratio = bound("poisson_ratio", self.poisson_ratio)
        self.thermal_expansion = bound("thermal_expansion", self.thermal_expansion)
        self.ovality = bound("ovality", self.ovality)
        self.eccentricity = bound("eccentricity", self.eccentricity)
        self.residual_stress = bound("residual_stress", self.residual_stress)
        self.crack_depth = if_any("crack_depth", self.crack_depth)
        self.crack_factor = bound("crack_factor", self.crack_factor)
        if self.wall is None:
            raise self._not_in_catalogue(binder)
        if self.yield_strength is None:
            raise self.error("grade", "give grade or yield_strength")
        if self.weight is None:
            weight = float(catalogue.plain_end_weight(self.od.nominal, self.wall.nominal))
            self.weight = Quantity.of(MEASURES["weight"], weight)
        return Properties(
            od=self.od,
            weight=self.weight,
            wall=self.wall,
            yield_strength=self.yield_strength,
            youngs_modulus=self.youngs_modulus,
            poisson_ratio=self.poisson_ratio,
            thermal_expansion=self.thermal_expansion,
            ovality=self.ovality,
            eccentricity=self.eccentricity,
            residual_stress=self.residual_stress,
            crack_factor=self.crack_factor,
        )

    def _catalogue_values(self, binder: Binder) -> dict[str, float]:
        values = steel_values(self.grade)
        for name in IMPERFECTIONS:
            found = find_scatter(self.data_set or ENSEMBLE, name, self.grade, self.straightening)
            if found and getattr(self, name) is None:
                values[name] = found[0].mean
        if self.weight is not None:
            od = binder.stated_nominal(self.od, f"{self.pointer}/od")
            weight = binder.stated_nominal(self.weight, f"{self.pointer}/weight")
            if size := catalogue.find_size(od, weight):
                values |= {"od": size.od, "wall": size.wall, "weight": size.weight}
            elif self.wall is None and (wall := catalogue.wall_from_weight(od, weight)):
                values["wall"] = wall
                binder.warn(
                    critical(
                        "wall_derived",
                        "the catalogue lacks this size and weight, so its wall is derived from the "
                        f"weight, on the thin side, as {binder.output.text('wall', wall)}. Its "
                        "bore and drift are then too wide; check the weight, and give wall",
                        pointer=self.pointer,
                        values=(Value("wall", "wall", wall),),
                    )
                )
        return values

    def _not_in_catalogue(self, binder: Binder) -> Exception:
        if self.weight is None:
            return self.error("weight", "give weight or wall")
        weights = sorted(size.weight for size in catalogue.sizes_of(float(self.od.nominal)))
        if not weights:
            return self.error("od", "this diameter is not in the catalogue; give wall")
        known = ", ".join(f"{binder.output.number('weight', weight):.4g}" for weight in weights)
        unit = binder.output["weight"].name
        detail = f"the catalogue has {known} {unit} in this size; for others give wall"
        return self.error("weight", detail)

    def _check(self, binder: Binder) -> None:
        own = self.properties
        od, wall = own.od.nominal, own.wall.nominal
        if 2 * wall >= od:
            raise self.error("wall", "must be less than half the outer diameter")
        tensile = self.tensile_strength
        if tensile is not None and tensile.nominal < own.yield_strength.nominal:
            raise self.error("tensile_strength", "is less than the yield strength; give both")
        if self.crack_depth is not None and self.crack_depth.nominal >= wall:
            raise self.error("crack_depth", "must be less than the wall")
        if self.drift_diameter > od - 2 * wall:
            raise self.error("drift", "is greater than the bore")
        self._check_connection()
        if not 0.8 < own.weight.nominal / catalogue.plain_end_weight(od, wall) < 1.25:
            binder.warn(
                critical(
                    "weight_mismatch",
                    "the weight is far from that of steel with this wall.",
                    pointer=self.pointer,
                )
            )
        laws = self.yield_law, self.tensile_law
        if self.grade and grades.GRADES[self.grade].hot_yield and "linear" in laws:
            binder.warn(
                critical(
                    "derating_too_kind",
                    f"{self.grade} loses more when hot than the linear rule takes off; "
                    "leave derating out for its own table.",
                    pointer=self.pointer,
                )
            )

    def _check_connection(self) -> None:
        if isinstance(self.connection, str):
            if self.coupling_diameter is None:
                raise self.error("connection", f"API has no {self.connection} thread in this size")
            if self.thread and self.tensile_strength is None:
                raise self.error("tensile_strength", "an API thread's strength depends on it")
            if self.coupling_diameter <= self.od.nominal:
                raise self.error("coupling_od", "must be greater than the pipe's diameter")
        elif self.coupling_od is not None:
            raise self.error("coupling_od", "goes with an API thread; a maker's connection has od")
        if self.connection_factor is not None and self.connection is None:
            raise self.error("connection_factor", "needs a connection")

    def _apply_statistics(self, data_set: DataSet, binder: Binder) -> None:
        """Makes a variable of each property that is neither a distribution nor fixed."""
        made: dict[str, Variable] = {}
        for name in PROPERTIES:
            quantity: Quantity | None = getattr(self, name)
            if quantity is None or isinstance(binder.definition(quantity), Spec | Fixed):
                continue
            found = find_scatter(data_set, name, self.grade, self.straightening)
            if found and quantity.nominal != 0:
                quantity.variable = made[name] = binder.add(scattered(name, quantity, *found))
        for (first, second), rho in data_set.correlations.items():
            if first in made and second in made:
                binder.correlate(
                    made[first].name, made[second].name, rho, f"{self.pointer}/statistics"
                )


def describe(pipe: Pipe, units: Units) -> str:
    """A pipe in a few words. Catalogue sizes go by their inch names everywhere: `7 in 32 lb/ft`."""
    own = pipe.properties
    listed = catalogue.find_size(float(own.od.nominal), float(own.weight.nominal))
    named = Units("field") if listed else units
    size = f"{named.text('diameter', listed.od if listed else own.od.nominal)} "
    size += f"{named.number('weight', own.weight.nominal):.4g} {named['weight'].name}"
    steel = pipe.grade or units.text("stress", own.yield_strength.nominal)
    connection = (
        pipe.connection.name if isinstance(pipe.connection, RatedConnection) else pipe.connection
    )
    return pipe.name or " ".join(filter(None, (size, steel, connection)))
