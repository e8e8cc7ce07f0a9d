"""The load cases that templates gave, with where each value came from, and those left out."""

from collections.abc import Iterator
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.errors import child_pointer
from wellmargin.views.inputs import Inputs, Part, sentence, words
from wellmargin.views.tables import Table, table


class Assumed(NamedTuple):
    label: str
    value: str
    basis: str


def part_of(inputs: Inputs, string: str, case: Json) -> Part:
    """A template's case, as if the request had written it."""
    [own] = (e for e in inputs.root["well"]["strings"].items() if e.value["name"] == string)
    pointer = child_pointer(f"{own.pointer}/template/cases", case["name"])
    return Part(case["load_case"], own["load_cases"].place.item(), pointer)


def assumed_in(inputs: Inputs, string: str, case: Json) -> Iterator[Assumed]:
    part = part_of(inputs, string, case)
    bases = {each["field"]: each["basis"] for each in case["assumed"]}
    for key, each in part.fields("name", "type"):
        text = inputs.phrase(each, f"{string}, {case['name']}: {words(key)}")
        yield Assumed(sentence(words(key)), text, bases[key])


def template_tables(request: Json, result: Json) -> list[Table]:
    """For a job on one string, only that string's."""
    found = (
        e for e in result.get("templates") or () if request.get("string") in (None, e["string"])
    )
    if not (templates := list(found)):
        return []
    inputs = Inputs(request, in_one_phrase=True)
    values = (
        [each["string"], case["name"], *row]
        for each in templates
        for case in each["cases"]
        for row in list(assumed_in(inputs, each["string"], case)) or [Assumed("", "", "")]
    )
    left_out = ([e["string"], c["name"], c["reason"]] for e in templates for c in e["left_out"])
    start = ["String", "Load case"]
    return [
        table(
            "template-cases",
            "Load cases from templates",
            [*start, "Input", "Value", "Basis"],
            values,
        ),
        table("left-out", "Load cases that templates left out", [*start, "Why"], left_out),
    ]
