"""A string's load cases, with every value that they were given or took by default."""

from collections.abc import Iterator

from wellmargin.arrays import Json
from wellmargin.design.assessment import Assessment
from wellmargin.documents.well import String
from wellmargin.loads.base import LoadCase, ReservoirCase, fracture_pressure
from wellmargin.views.inputs import Inputs, Part, fields_in_words, sentence, words
from wellmargin.views.report.blocks import Cell, Grid
from wellmargin.views.tables import Value, headed
from wellmargin.views.template_cases import assumed_in, part_of
from wellmargin.well.conditions import Conditions
from wellmargin.well.string_state import StringState

_HELD = {
    "fixed": "the string's length is fixed",
    "free": "the string is free to change its length",
    "given": "the axial force is as given",
}
_MUD = "the mud that the string was run in"
_ENDS = (
    *(("internal_pressure", "Inside", "pressure"), ("external_pressure", "Outside", "pressure")),
    *(("temperature", "Temperature", "temperature"), ("axial_force", "Force", "force")),
)


def assumed(
    inputs: Inputs, part: Part, string: String, template: Json | None, assessment: Assessment | None
) -> Grid:
    """`template` is what the string's template came to."""
    rows, explained = [], set[str]()
    given_cases = _given(inputs, part, string, template)
    for k, (case, (given, values)) in enumerate(zip(string.load_cases, given_cases, strict=True)):
        taken = list(_defaults(inputs, case, given, part))
        if assessment:
            taken += _found(inputs, case, assessment.state, assessment.conditions[k])
        notes = [f"{sentence('; '.join(taken))}."] * bool(taken)
        about = Cell(case.name, "name", [words(case.type)] * (words(case.type) != case.name))
        assumes = [fields_in_words(f"{case.summary()} {case.assumes}")] * (
            case.type not in explained
        )
        explained.add(case.type)
        rows.append([about, Cell("\n".join([*values, *notes]), "", assumes)])
    columns = ["Load case", "Its values, and what it assumes"]
    note = "A value that is followed by brackets is the nominal one of that distribution. "
    note *= any("[" in row[1].text for row in rows)
    note += "After each ← is where the template took the value from." * bool(template)
    return Grid(f"{string.name}: load cases", columns, rows, note, "cases")


def _given(
    inputs: Inputs, part: Part, string: String, template: Json | None
) -> Iterator[tuple[Part, list[str]]]:
    """Each load case as it is written, and a line for each of its values."""
    # A template's cases come first among the string's.
    for case, parsed in zip(template["cases"] if template else (), string.load_cases, strict=False):
        given = part_of(inputs, string.name, case)
        inputs.include(parsed, given.pointer)
        found = assumed_in(inputs, string.name, case)
        yield given, [f"{each.label}: {each.value} ← {each.basis}" for each in found]
    for given in part["load_cases"].items() if part["load_cases"].value else ():
        rows = inputs.rows(given, f"{string.name}, {given.value['name']}", "name", "type")
        yield given, [f"{label}: {text}" for label, text in rows]


def left_out(template: Json | None) -> Iterator[Grid]:
    if template and template["left_out"]:
        rows = ([each["name"], sentence(each["reason"])] for each in template["left_out"])
        title = f"{template['string']}: load cases that the template left out"
        yield Grid(title, ["Load case", "Why"], rows, look="pairs")


def _defaults(inputs: Inputs, case: LoadCase, given: Part, string: Part) -> Iterator[str]:
    """Fields that were left out, and whose description says that they are then the mud."""
    for key, field in type(case).model_fields.items():
        unused = key == "density" and case.type == "evacuation" and not given["fluid_level"].value
        if _MUD in (field.description or "") and given[key].value is None and not unused:
            mud = inputs.phrase(string["installation"]["mud"], f"{string.value['name']}: mud")
            yield f"the {words(key)} is that of the mud, {mud}"


def _found(
    inputs: Inputs, case: LoadCase, state: StringState, conditions: Conditions
) -> Iterator[str]:
    """What the load case looked up in the well."""
    state = state.lenient()
    if isinstance(case, ReservoirCase) and case.reservoir_pressure is None:
        pressure = inputs.amount("pressure", float(case.reservoir(state)[1]))
        whence = ", from the pore pressure" * (case.reservoir_gradient is None)
        yield f"the reservoir is at {pressure}{whence}"
    if conditions.shoe and hasattr(case, "fracture_gradient"):
        shoe = state.other(state.nest.placed[conditions.shoe]).bottom
        if (fracture := fracture_pressure(state, shoe, case.fracture_gradient)) is not None:
            limit = inputs.amount("pressure", float(fracture))
            depth = inputs.depth(float(shoe.md))
            yield f"the shoe of {conditions.shoe}, at {depth}, fractures at {limit}"
    hangs = conditions.stage != "landed" and conditions.axial != "given"
    yield "the string hangs from its top" if hangs else _HELD[conditions.axial]


def at_the_ends(string: Json, units: Json) -> Grid:
    """Each load case's three profiles and its force, at the string's top and bottom."""
    rows: list[list[Value]] = [
        [case["name"], *(_plain(case["profile"][key][end]) for key, *_ in _ENDS for end in (0, -1))]
        for case in string["load_cases"]
    ]
    columns = (
        headed(f"{n}, {end}", units[kind]) for _, n, kind in _ENDS for end in ("top", "bottom")
    )
    title = f"{string['name']}: pressure, temperature and axial force at its ends"
    return Grid(title, ["Load case", *columns], rows)


def _plain(value: float | None) -> float | None:
    """Without the traces that rounding leaves of a zero."""
    return value and round(value, 3) + 0.0
