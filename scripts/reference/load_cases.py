"""Each type of load case: what it is, its fields, and an example with its picture."""

import inspect
import json

from scripts.reference import sample_well
from scripts.reference.markdown import WRITTEN, paragraph, table
from scripts.reference.picture import picture
from wellmargin.loads import LOAD_CASES
from wellmargin.loads.base import LoadCase


def column(density):
    return {"type": "fluid_column", "density": density}


GAS = {"reservoir_depth": 3_250, "gas": {"gravity": 0.65}}
DRILLING = {"outside": {"type": "mud_over_mix_water", "mix_water": "1.0 sg"}}
AGED, AS_RUN = {"outside": column("1.0 sg")}, {"outside": column("1.20 sg")}
PACKER_FLUID = {"outside": column("1.05 sg")}
STEP = [(0, 10), (1_500, 25), (1_500, 18), (2_400, 27)]
# By type: the string that it is drawn on, and its fields.
EXAMPLES = {
    "gas_kick": ("intermediate", GAS | DRILLING),
    "tubing_leak": (
        "production",
        GAS | {"packer_depth": 3_150, "packer_fluid_density": "1.05 sg"} | AGED,
    ),
    "shut_in": ("tubing", GAS | PACKER_FLUID),
    "pressure_test": ("intermediate", {"surface_pressure": "200 bar"} | DRILLING),
    "green_cement_test": ("intermediate", {"surface_pressure": "100 bar"}),
    "injection": (
        "tubing",
        {"surface_pressure": "250 bar", "density": "1.03 sg", "temperature": 20} | PACKER_FLUID,
    ),
    "cementing": ("intermediate", {}),
    "evacuation": ("intermediate", {"fluid_level": 1_200} | AS_RUN),
    "lost_returns": ("intermediate", {"density": "1.45 sg", "loss_depth": 2_500} | AS_RUN),
    "sustained_casing_pressure": ("intermediate", {"surface_pressure": "30 bar"}),
    "overburden": (
        "intermediate",
        {"top": 1_800, "bottom": 2_100, "overburden_gradient": "2.3 sg"} | AS_RUN,
    ),
    "annular_pressure_buildup": (
        "tubing",
        {
            "produced_fluid": {"density": "0.25 sg"},
            "wellhead_pressure": "100 bar",
            "wellhead_temperature": 50,
            "annulus_fluid": {"type": "brine", "density": "1.05 sg"},
        },
    ),
    "running": ("intermediate", {"speed": "1 m/s"}),
    "overpull": ("intermediate", {"force": "450 kN"}),
    "thermal": ("intermediate", {"temperature": 120} | AS_RUN),
    "custom": (
        "intermediate",
        {"inside": [{"depth": depth, "pressure": pressure} for depth, pressure in STEP]} | AS_RUN,
    ),
}
# What to see in each picture.
SEEN = {
    "gas_kick": "Gas is light, so nearly all of the pressure at the shoe reaches the top.",
    "tubing_leak": "The packer fluid adds its weight to the leak, so burst is worst at the packer.",
    "shut_in": "The difference is greatest under the tree.",
    "pressure_test": "Only water backs the pipe in the cement, so burst is worst at the shoe.",
    "green_cement_test": "Wet cement backs the bottom, and the plug adds tension all along.",
    "injection": "Cooling and ballooning both pull on a string that its packer holds.",
    "cementing": "The heavy slurry presses on the shoe, and lifts the string.",
    "evacuation": "Collapse grows down to the fluid level, and then stays as it is.",
    "lost_returns": "The mud inside is the heavier, so collapse is worst at its level.",
    "sustained_casing_pressure": "The gauge's pressure acts at every depth.",
    "overburden": "The salt's pressure is far above that of any mud.",
    "annular_pressure_buildup": "The warmed annulus presses on the tubing down to the packer.",
    "running": "The pressures balance. The shock adds to the tension of every joint.",
    "overpull": "The pressures balance. The top joint carries the pull and the string.",
    "thermal": "The free length shares one change of force. In cement each depth has its own.",
    "custom": "The step inside is a plug, which pulls on the pipe above it.",
}
TEXT = """# Load cases

{written}
A string lists these in `load_cases`, or gets the usual ones from a [template](templates.md).
[Wells](wells.md#load-cases) has the rules that they share.

{drawn}

{index}

## Fields of every type

Each has a `name` and a `type`. A `*` marks a field that is required.

{shared}

{sections}
"""
DRAWN = """Each example is drawn on {well}. Bare numbers are metric. Pipe bursts where the pressure
inside is far to the right of that outside, and collapses where it is far to the left."""


def names_of(kind):
    return [name for name, each in LOAD_CASES.items() if each is kind]


def fields(kind, without):
    """All their names, and then a table of those that need words."""
    own = {
        f"`{name}`" + "*" * field.is_required(): " ".join((field.description or "").split())
        for name, field in kind.model_fields.items()
        if name not in ("name", "type") and (name not in without or field.is_required())
    }
    told = [row for row in own.items() if row[1]]
    listed = [paragraph(f"**Fields:** {', '.join(own)}.")] * bool(own)
    return listed + [table(("Field", "Meaning"), told)] * bool(told)


def section(kind):
    name, *others = names_of(kind)
    also = [f"`{each}` is another name for it." for each in others]
    parts = [f"## `{name}`", paragraph(inspect.getdoc(kind), *also)]
    parts.append(paragraph("**It assumes:**", kind.assumes, *kind.notes))
    parts += fields(kind, LoadCase.model_fields)
    if name in EXAMPLES:
        string, case = EXAMPLES[name]
        lines = ",\n ".join(f'"{k}": {json.dumps(v)}' for k, v in ({"type": name} | case).items())
        parts.append(f"On the {string} string:\n\n```json\n{{{lines}}}\n```")
        parts.append(f"![Pressures and axial force under {name}](load-cases/{name}.svg)")
        parts.append(paragraph(SEEN[name]))
    return "\n\n".join(parts)


def pictures():
    cases = {name: {"load_cases": []} for name in sample_well.STRINGS}
    for name, (string, case) in EXAMPLES.items():
        cases[string]["load_cases"].append({"name": name, "type": name, **case})
    return {
        f"load-cases/{case['name']}.svg": picture(case["profile"])
        for string in sample_well.checked(cases)["strings"]
        for case in string["load_cases"]
    }


def pages():
    kinds = dict.fromkeys(LOAD_CASES.values())
    index = ((f"[`{names_of(k)[0]}`](#{names_of(k)[0]})", k.summary()) for k in kinds)
    text = TEXT.format(
        written=WRITTEN,
        drawn=paragraph(DRAWN.format(well=sample_well.DESCRIBED)),
        index=table(("`type`", "What it is"), index),
        shared="\n\n".join(fields(LoadCase, ())),
        sections="\n\n".join(map(section, kinds)),
    )
    return {"load-cases.md": text} | pictures()
