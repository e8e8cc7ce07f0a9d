"""What a candidate takes from the string whose place it would take.

The user described that string with care, and a candidate is often only a size and a grade. So a
candidate takes whatever of the description would weaken it, unless it states its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.well import String
from wellmargin.errors import InputError
from wellmargin.pipe import modes
from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.derating import DeratingLaw, DeratingTable, derating_factor
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import ApiOptions, Joint
from wellmargin.pipe.makers import RatedConnection
from wellmargin.pipe.models import Mode
from wellmargin.pipe.properties import DEFAULT_WALL_TOLERANCE
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.quantity import Fixed, Quantity
from wellmargin.quantities.specs import WITH_UNIT, Reading, Spec

_RATINGS: dict[str, Mode] = {
    "tension": "axial",
    "compression": "axial",
    "burst": "burst",
    "collapse": "collapse",
}
# Each with the sign of a change that weakens a pipe, or loads it more.
_WEAKENING = {
    "wall_tolerance": -1,
    "ovality": 1,
    "eccentricity": 1,
    "residual_stress": -1,
    "crack_depth": 1,
    "crack_factor": 1,
    "thermal_expansion": 1,
}
# These describe one product, so they cannot pass to another.
_OF_ONE_PRODUCT = ("statistics", "youngs_modulus", "poisson_ratio")
_OF_THE_STEEL = ("wall", "yield_strength", "tensile_strength")
_SCALED = warning(
    "connection_scaled",
    "Candidates without a connection take the string's, with its ratings lowered in step with a "
    "weaker body. Ask the maker for the ratings of the pipe chosen.",
)
_DIFFERENT = critical(
    "connections_differ",
    "The string's sections differ in connection, and candidates without one take that of the "
    "first.",
)


class _Given(NamedTuple):
    pipe: Pipe
    written: Json


class Inheritance:
    def __init__(self, string: String, written: Json, binder: Binder) -> None:
        self.string, self.binder, self._sections = string, binder, written["sections"]
        pairs = zip(string.sections, self._sections, strict=True)
        self._given = [_Given(section.pipe, raw["pipe"]) for section, raw in pairs]
        self.warnings: dict[Diagnostic, None] = {}

    def wear(self) -> Json:
        """Return the wear of every trial section: the greatest of the string's, in each sample."""
        worn = [
            (quantity, written)
            for section, raw in zip(self.string.sections, self._sections, strict=True)
            if section.wear
            for quantity, written in zip(
                section.wears, [raw["wear"], *raw.get("other_wear", ())], strict=True
            )
        ]
        if not worn:
            return {}
        worn.sort(key=lambda pair: -pair[0].nominal)
        certain = [written for quantity, written in worn if not quantity.variable]
        kept: list[object] = []
        for quantity, written in worn:
            if written not in kept and (quantity.variable or written == certain[0]):
                kept.append(written)
        shapes = {section.wear_shape for section in self.string.sections if section.wear}
        others = {"other_wear": kept[1:]} if kept[1:] else {}
        return {"wear": kept[0], **others, **({} if "even" in shapes else {"wear_shape": "groove"})}

    def fields_for(self, candidate: Pipe, written: Json, *, with_connection: bool) -> Json:
        """Return the fields to add to a candidate, which is `written` so."""
        found = dict(self._of_body(candidate))
        if with_connection and candidate.connection is None:
            found |= self._connection(candidate)
        for given in self._given:
            for field in (each for each in self._of_product(given) if each not in written):
                if _has_same_listing(given.pipe, candidate):
                    found.setdefault(field, given.written[field])
                    continue
                message = (
                    f"Only a candidate of the same size, weight and grade takes the {field} of the "
                    "string's own pipe, so others may seem stronger than they are; give them "
                    "theirs."
                )
                self.warnings[critical("property_not_taken", message)] = None
        return {field: value for field, value in found.items() if written.get(field) is None}

    def _of_product(self, given: _Given) -> Iterator[str]:
        """Yield what the string says of its own product, except what could only strengthen it."""
        pipe, written = given
        yield from (field for field in _OF_ONE_PRODUCT if field in written)
        if not (pipe.grade and pipe.weight):
            return
        listed = validate(Pipe, {key: written[key] for key in ("od", "weight", "grade")})
        try:
            Binder(self.binder.units, self.binder.declared).bind(listed, pipe.pointer)
        except InputError:
            return
        for field in (each for each in _OF_THE_STEEL if written.get(each) is not None):
            own, usual = getattr(pipe, field), getattr(listed.properties, field).nominal
            if isinstance(self.binder.definition(own), Spec) or own.nominal < usual * (1 - 1e-3):
                yield field
        if pipe.ratings and any(
            getattr(pipe.ratings, name, None) and _body(pipe, mode) < _body(listed, mode) * 0.99
            for name, mode in _RATINGS.items()
        ):
            yield "ratings"

    def _of_body(self, candidate: Pipe) -> Iterator[tuple[str, object]]:
        for field, sign in _WEAKENING.items():
            stated = [given for given in self._given if given.written.get(field) is not None]
            if not stated:
                continue
            worst = max(stated, key=lambda given: sign * _adverse(getattr(given.pipe, field), sign))
            own, usual = getattr(worst.pipe, field), _usual(candidate, field)
            if isinstance(self.binder.definition(own), Spec) or sign * (own.nominal - usual) > 0:
                yield field, worst.written[field]
        if any(given.pipe.knee == "rounded" for given in self._given):
            yield "knee", "rounded"
        yield from self._derating(candidate)
        for pipe, written in self._given:
            same_wall = abs(pipe.properties.wall.nominal - candidate.properties.wall.nominal) < 1e-6
            if pipe.drift and same_wall and _is_same_size(pipe, candidate):
                yield "drift", written["drift"]

    def _derating(self, candidate: Pipe) -> Iterator[tuple[str, object]]:
        """Take a stated table for the same grade, and for another if it is the more severe."""
        for field, law_of in (("derating", "yield_law"), ("tensile_derating", "tensile_law")):
            usual: DeratingLaw = getattr(candidate, law_of) or candidate.yield_law
            for pipe, written in self._given:
                law, stated = getattr(pipe, law_of), written.get(field, "grade")
                if stated == "grade" or not isinstance(law, DeratingTable):
                    continue
                if pipe.grade == candidate.grade:
                    yield field, stated
                    break
                if isinstance(stated, dict) and _takes_off_more(law, usual):
                    message = f"Other grades take the string's {field}, since it is more severe."
                    self.warnings[warning("derating_taken", message)] = None
                    yield field, stated
                    break

    def _connection(self, candidate: Pipe) -> Json:
        """Return that of the string's first section which has one."""
        joined = [given for given in self._given if given.pipe.connection is not None]
        if not joined:
            return {}
        pipe, written = joined[0]
        if any(given.written["connection"] != written["connection"] for given in joined):
            self.warnings[_DIFFERENT] = None
        connection, same_size = pipe.connection, _is_same_size(pipe, candidate)
        fields = "connection", "connection_factor", *["coupling_od"] * same_size
        kept = {key: written[key] for key in fields if key in written}
        if not isinstance(connection, RatedConnection):
            return kept
        self.warnings[_SCALED] = None
        rated = {k: v for k, v in written["connection"].items() if k != "od" or same_size}
        shares = {m: min(_body(candidate, m) / _body(pipe, m), 1) for m in _RATINGS.values()}
        for name, mode in _RATINGS.items():
            if (rating := getattr(connection, name)) is not None and shares[mode] < 1 - 1e-9:
                rated[name] = self._scaled(rating, shares[mode])
        if connection.envelope and min(shares.values()) < 1 - 1e-9:
            rated["envelope"] = [
                {
                    "force": self._scaled(corner.force, shares["axial"]),
                    "pressure": self._scaled(
                        corner.pressure,
                        shares["burst" if corner.pressure.nominal > 0 else "collapse"],
                    ),
                }
                for corner in connection.envelope
            ]
        return kept | {"connection": rated}

    def _scaled(self, quantity: Quantity, factor: float) -> object:
        """Write a rating times a factor. Its distribution keeps its shape."""
        units, kind = self.binder.units, quantity.measure.kind
        written = self.binder.definition(quantity)
        if not isinstance(written, Spec):
            number = units.number(kind, quantity.nominal * factor)
            return {"fixed": number} if isinstance(written, Fixed) else number
        stated = written.model_dump(exclude_none=True)
        return stated | {
            field: units.number(kind, written.read(field, Reading(units, kind)) * factor)
            for field in WITH_UNIT
            if field in stated
        }


def _is_same_size(pipe: Pipe, other: Pipe) -> bool:
    return bool(abs(pipe.od.nominal - other.od.nominal) <= OD_MATCH)


def _has_same_listing(pipe: Pipe, other: Pipe) -> bool:
    if not (pipe.grade == other.grade and _is_same_size(pipe, other)):
        return False
    if pipe.weight and other.weight:
        return bool(abs(pipe.weight.nominal / other.weight.nominal - 1) < 3e-3)
    return bool(abs(pipe.properties.wall.nominal - other.properties.wall.nominal) < 1e-5)


def _adverse(quantity: Quantity, sign: int) -> float:
    """Return a value that is three standard deviations to the bad, for comparing sections."""
    spread = quantity.variable.distribution.moments()[1] if quantity.variable else 0.0
    return float(quantity.nominal) + 3 * sign * spread


def _usual(candidate: Pipe, field: str) -> float:
    """Return the value that a pipe has if it does not state one."""
    if (quantity := getattr(candidate, field)) is not None:
        return float(quantity.nominal)
    wall = float(candidate.properties.wall.nominal)
    return DEFAULT_WALL_TOLERANCE if field == "wall_tolerance" else 0.05 * wall


def _takes_off_more(table: DeratingTable, other: DeratingLaw) -> bool:
    return any(
        factor.nominal < derating_factor(other, temperature.nominal, Draw({})) - 1e-9
        for temperature, factor in zip(table.temperature, table.factor, strict=True)
    )


def _body(pipe: Pipe, mode: Mode) -> float:
    joint = Joint.unloaded(pipe, ApiOptions())
    return float(modes.body_strength(joint, mode, modes.WORKING_STRESS_MODELS[mode]))
