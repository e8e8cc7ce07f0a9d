"""The named design factors and target probabilities."""

from scripts.reference.markdown import WRITTEN, table
from wellmargin.loads.criteria import DESIGN_FACTORS, TARGET_PROBABILITIES

MODES = "collapse", "burst", "axial", "triaxial", "compression"
TEXT = """# Design factors and targets

{written}
The standards were not available, so confirm these against your own copy.
[References](references.md) has the sources.

## Design factors

A request's `design_factors` takes a name or [factors of your own](wells.md#the-check). So does a
load case's, which replaces the request's mode by mode. The sets after the first three are for that.

{factors}

## Target probabilities

`target_pf` takes a number or a name. [What a probability means](probability.md#choosing-a-target)
says how to choose. Where the source gives a range, this is its stricter end.

{targets}
"""


def pages():
    factors = (
        (
            f"`{name}`",
            *(f"{each.factors[m]:.3g}" if m in each.factors else "" for m in MODES),
            each.source,
        )
        for name, each in DESIGN_FACTORS.items()
    )
    targets = (
        (
            f"`{name}`",
            f"{target:.1e}".replace(".0e", "e").replace("e-0", "e-"),
            f"Bjørndal 2018, table {number}",
        )
        for name, (number, target) in TARGET_PROBABILITIES.items()
    )
    text = TEXT.format(
        written=WRITTEN,
        factors=table(("Name", *map(str.capitalize, MODES), "Source"), factors),
        targets=table(("Name", "P_f", "Source"), targets),
    )
    return {"criteria.md": text}
