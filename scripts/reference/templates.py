"""The load templates, what they give a sample well, and the scatter of `load_uncertainty`."""

import wellmargin
from scripts.reference import sample_well
from scripts.reference.markdown import WRITTEN, paragraph, table
from wellmargin.documents.load_uncertainty import LOAD_SCATTER
from wellmargin.templates.recipes import TEMPLATES

FLUID = {"gravity": 0.65, "heat_capacity": 3_000, "wellhead_pressure": "200 bar"}
FLOW = {"name": "flow", "type": "production", "rate": "15 MMscf/d", "duration": "1 yr"}
TEXT = """# Templates

{written}
[Planning](planning.md) says how to use, change and store a template. Its values are a place to
start, and no company's or regulator's standard.

{templates}

## Which cases each gives

{given}
The loads follow the well, so a liner or a tieback gets those of its place in it. An answer's
`templates` has the cases of your well, and the reason for each one that is left out.

{cases}

## Where the values come from

This is the first string of that well to have each case.

{values}

## Scatter of loads

With `well.load_uncertainty`, a job multiplies each of these that is a plain number by a normal
factor with a mean of 1 and this [COV](glossary.md). A check is not changed.

{scatter}
"""
GIVEN = "These are for {well}, with one operation of production, named `flow`."


def scatter_row(name, each):
    shared = "the well" if each.is_one else "each number"
    origin = each.source if each.source == "assumed" else f"exploration: {each.source}"
    fields = ", ".join(f"`{field}`" for field in each.fields)
    return (
        name.capitalize(),
        fields,
        f"{each.development:g}",
        f"{each.exploration:g}",
        shared,
        origin,
    )


def values(result):
    columns = wellmargin.result_tables(result)["template-cases"].values()
    first, said = {}, set()
    for string, case, field, value, basis in zip(*columns, strict=True):
        if field and first.setdefault(case, string) == string and " during " not in case:
            yield "" if case in said else f"{case}, on {string}", field, value, basis
            said.add(case)


def pages():
    strings = {name: {"template": name} for name in sample_well.STRINGS}
    result = sample_well.checked(strings, operations=[FLOW | {"fluid": FLUID}])
    given = {
        each["name"]: {c["name"]: c["load_case"]["type"] for c in each["cases"]}
        for each in result["templates"]
    }
    types = {case: kind for cases in given.values() for case, kind in cases.items()}
    cases = (
        (
            case,
            f"[`{kind}`](load-cases.md#{kind})",
            *("✓" * (case in own) for own in given.values()),
        )
        for case, kind in types.items()
    )
    roles = ((f"`{name}`", ", ".join(each.types), each.summary) for name, each in TEMPLATES.items())
    scatter = ("Load", "Fields", "`development`", "`exploration`", "One factor for", "Source")
    text = TEXT.format(
        written=WRITTEN,
        templates=table(("`template`", "For the types", "What it is for"), roles),
        given=paragraph(GIVEN.format(well=sample_well.DESCRIBED)),
        cases=table(("Load case", "Type", *given), cases),
        values=table(("Load case", "Input", "Value", "Basis"), values(result)),
        scatter=table(scatter, (scatter_row(*each) for each in LOAD_SCATTER.items())),
    )
    return {"templates.md": text}
