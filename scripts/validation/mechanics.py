"""Tubing movement, drag and wellhead growth, against figures worked by others or by hand."""

from scripts.validation.table import table
from tests import completions

TEXT = """## Tubing movement

The cement squeeze of Lubinski, Althouse and Logan (1962). Its inputs and figures are recalled, and
agree with its formulas.

{squeeze}

## Drag and wellhead growth

The wells are in `tests/completions.py`. The tests also set drag beside an ODE solver.

{closed}
"""


def lubinskis_squeeze():
    free = completions.squeeze(seal_travel="free")
    located = completions.squeeze(seal_travel={"down": 0}, landing_force=-20_000)
    published = {"piston": 67.8, "buckling": 46.1, "ballooning": 34.8, "thermal": 16.6}
    rows = (
        (f"Shortening: {key}, in", f"{inches}", f"{-12 * free[key]:.1f}", "")
        for key, inches in (published | {"movement": 165.2}).items()
    )
    latched = completions.squeeze()["packer_force"]
    regained = 12 * (located["movement"] - free["movement"])
    return table(
        *rows,
        ("Given back by slacking off 20,000 lbf, in", "49.7", f"{regained:.1f}", ""),
        (
            "Pull on the packer if latched, lbf",
            "54,640",
            f"{latched:,.0f}",
            "",
        ),
    )


def closed_forms():
    growth, shared = completions.two_springs()
    figures = {
        "Pulling up a straight hole, w·L·(cos θ + μ·sin θ), lbf": completions.straight_hole(1),
        "Running down it, w·L·(cos θ − μ·sin θ), lbf": completions.straight_hole(-1),
        "Pulling weightless pipe round an arc, F·e^(μβ), lbf": completions.weightless_arc(),
        "A wellhead on two springs, one heated: k·δ/Σk, in": [12 * each for each in growth],
        "The tension that this adds to the other, lbf": shared,
    }
    rows = (f"| {name} | {exact:,.6g} | {ours:,.6g} |" for name, (ours, exact) in figures.items())
    return "\n".join(["| Figure | Closed form | wellmargin |", "|---|---|---|", *rows])


def section():
    return TEXT.format(squeeze=lubinskis_squeeze(), closed=closed_forms())
