"""What a well's layout suggests for each string, before it has load cases or a chosen pipe."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.documents.request import Request
from wellmargin.documents.results import Answer, answer
from wellmargin.documents.well import String, Well
from wellmargin.loads import LOAD_CASES
from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.binding import Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Density, Depth
from wellmargin.quantities.units import INCH, Units
from wellmargin.templates.basis import Basis
from wellmargin.templates.documents import TemplateName
from wellmargin.templates.values import Proposed, Value, Writer
from wellmargin.volumes.sections import next_bit, passes_drift
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed

# In m. A casing this wide is a conductor, and so is a large one that ends this near the ground.
_CONDUCTOR_OD, _LARGE_OD, _SHALLOW = 26 * INCH, 16 * INCH, 100.0
_CONDUCTOR_NAME = re.compile(r"conductor|structural|drive pipe|stove ?pipe", re.IGNORECASE)
_LINE_PIPE = re.compile(r"B|X\d+")
_COLLAPSE_CASES = ("evacuation", "lost_returns", "overburden", "thermal")
# The burst cases, and whether each comes late enough for the mud's solids to have settled.
_BURST_CASES = {"gas_kick": False, "pressure_test": False} | dict.fromkeys(
    ("tubing_leak", "shut_in", "injection", "stimulation"), True
)


class MudRecord(Document):
    """The mud that was in use from this depth on."""

    depth: Depth
    density: Density


class SuggestionsRequest(Request):
    well: Well
    """Its templates and load cases need not be whole, since nothing here depends on them."""
    inventory: Annotated[list[Pipe], Field(max_length=limits.CANDIDATES)] = []
    """Pipe in stock, of any sizes."""
    allow_under_reaming: bool = False
    """As in a selection: pipe suits a string even if the next bit cannot pass it."""
    mud_weights: Annotated[list[MudRecord], Field(max_length=limits.TABLE_ROWS)] = []


class StringSuggestions(TypedDict):
    name: str
    template: TemplateName
    """That of its place in the well."""
    load_cases: dict[str, dict[str, Any]]
    """By type, the inputs that the well gives to a new load case, as its template would."""
    next_bit: float | None
    """The widest stated hole that a bit drills through it."""
    catalog: dict[str, Any]
    """A selection's `catalog` for pipe of its size."""
    unsuited: list[str | None]
    """For each pipe of the inventory, why it is no candidate for this string, or null."""
    mass: float
    cost: float | None
    """Of its present pipe, at its own price or else the inventory's. Null if one has neither."""
    mud: float | None
    """The last of `mud_weights` above its shoe."""


class SuggestionsResult(Answer):
    strings: list[StringSuggestions]


def suggest(raw: Any) -> SuggestionsResult:
    """Return each string's suggestions. Raises InputError if the well could not be built."""
    request = SuggestionsRequest.parse(_without_loads(raw))
    strings = [_for_string(request, string) for string in request.well.strings]
    return {"strings": strings, **answer(request.output, [])}


def _without_loads(raw: Any) -> Any:
    """Correlations go too, since they may name the inputs of a load case."""
    try:
        strings = [
            {key: value for key, value in string.items() if key not in ("template", "load_cases")}
            for string in raw["well"]["strings"]
        ]
        return raw | {"well": raw["well"] | {"strings": strings}, "correlations": []}
    except (AttributeError, KeyError, TypeError):
        # Parsing names the part that has the wrong shape.
        return raw


def _for_string(request: SuggestionsRequest, string: String) -> StringSuggestions:
    well, units = request.well, request.output
    basis = Basis(well.state(string, Draw()), request.binder.units)
    placed, bit = basis.placed, next_bit(well.nest, basis.placed)
    passing = None if request.allow_under_reaming else bit
    lengths = [(span.pipe, span.bottom - span.top) for span in placed.spans]
    mass = sum(pipe.properties.weight.nominal * length for pipe, length in lengths)
    return {
        "name": string.name,
        "template": template_for(placed, well.nest),
        "load_cases": dict(_new_load_cases(basis)),
        "next_bit": units.optional("diameter", bit),
        "catalog": _catalog(placed, request.binder.units),
        "unsuited": [_why_unsuited(pipe, placed, passing, units) for pipe in request.inventory],
        "mass": units.number("mass", mass),
        "cost": _cost(lengths, request),
        "mud": _mud(placed, request),
    }


def template_for(placed: Placed, nest: Nest) -> TemplateName:
    """Return the template of a string's place in the well."""
    if placed.string.type != "casing":
        return placed.string.type
    casings = sorted(nest.of_type("casing"), key=lambda casing: casing.bottom)
    if placed is casings[-1] and not nest.of_type("tieback"):
        return "production"
    pressure_strings = [casing for casing in casings if not _is_conductor(casing, casings, nest)]
    if placed not in pressure_strings:
        return "conductor"
    return "surface" if placed is pressure_strings[0] else "intermediate"


def _is_conductor(placed: Placed, casings: list[Placed], nest: Nest) -> bool:
    """A conductor is spared kicks and tests, so a string in doubt is not taken for one."""
    if _CONDUCTOR_NAME.search(placed.name):
        return True
    if "surface" in placed.name.lower():
        return False
    od, is_shallow = (
        placed.spans[0].od + OD_MATCH,
        placed.bottom <= nest.well.nominal_ground + _SHALLOW,
    )
    deeper = len(casings) - 1 - casings.index(placed)
    return od >= _CONDUCTOR_OD or (od >= _LARGE_OD and is_shallow and deeper >= 2)


def _new_load_cases(basis: Basis) -> Iterator[tuple[str, Json]]:
    well, writer = basis.well, Writer(basis.units)
    section = basis.sections[0] if basis.sections else None
    for kind, record in LOAD_CASES.items():
        values: dict[str, Value] = dict(basis.packer)
        if well.reservoir:
            values["reservoir_depth"] = Proposed(well.reservoir.depth, "the reservoir's")
        if section and kind == "gas_kick":
            values["reservoir_depth"] = Proposed(section.end, "the end of the next section")
        if section and kind == "lost_returns":
            values |= basis.losses(section)
        required = {name for name, field in record.model_fields.items() if field.is_required()}
        values = {name: value for name, value in values.items() if name in required}
        if backup := _backup(basis, kind):
            values["outside"] = backup
        known = {name: value.value for name, value in values.items() if isinstance(value, Proposed)}
        yield kind, writer.json(known, "")


def _backup(basis: Basis, kind: str) -> Proposed | None:
    """A leak in tubing makes its own outside pressure."""
    if basis.string.installation is None or (kind, basis.string.type) == ("tubing_leak", "tubing"):
        return None
    if kind in _BURST_CASES:
        return basis.backup(aged=_BURST_CASES[kind])
    return basis.as_run if kind in _COLLAPSE_CASES else None


def _catalog(placed: Placed, units: Units) -> Json:
    top = placed.spans[0]
    found: Json = {"od": units.number("diameter", top.od)}
    if _LINE_PIPE.fullmatch(top.pipe.grade or ""):
        found["grades"] = [name for name in GRADES if _LINE_PIPE.fullmatch(name)]
    return found


def _why_unsuited(pipe: Pipe, placed: Placed, bit: float | None, units: Units) -> str | None:
    """Of a tapered string only the top's size is taken, as it is from the catalogue."""
    if abs(pipe.od.nominal - placed.spans[0].od) > OD_MATCH:
        return "another size"
    if bit is not None and not passes_drift(bit, pipe.drift_diameter):
        return f"the next bit, {units.text('diameter', bit)}, does not pass"
    return None


def _cost(lengths: list[tuple[Pipe, float]], request: SuggestionsRequest) -> float | None:
    total = 0.0
    for pipe, length in lengths:
        stocked = (other.cost for other in request.inventory if _is_same_product(pipe, other))
        # The least of several prices, so that no saving is overstated.
        listed = min((cost for cost in stocked if cost is not None), default=None)
        if (price := listed if pipe.cost is None else pipe.cost) is None:
            return None
        total += price * length / request.binder.units["depth"].scale
    return total


def _is_same_product(pipe: Pipe, stocked: Pipe) -> bool:
    """Stock that names no connection takes the string's, in a selection too."""

    def connection(of: Pipe) -> object:
        return of.rated_connection.name if of.rated_connection else of.connection

    own, other = pipe.properties, stocked.properties
    pairs = (own.od, other.od), (own.wall, other.wall), (own.yield_strength, other.yield_strength)
    return (
        all(abs(first.nominal / second.nominal - 1) < 2e-3 for first, second in pairs)
        and pipe.grade == stocked.grade
        and connection(stocked) in (None, connection(pipe))
    )


def _mud(placed: Placed, request: SuggestionsRequest) -> float | None:
    well = request.well
    records = sorted(request.mud_weights, key=lambda record: well.nominal_md(record.depth))
    above = [row for row in records if well.nominal_md(row.depth) <= placed.bottom + SAME_DEPTH]
    if not above or not well.nest.has_shoe(placed):
        return None
    return request.output.number("density", above[-1].density.nominal)
