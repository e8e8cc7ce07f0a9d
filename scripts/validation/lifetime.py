"""The lifetime burst thesis: casing burst over twenty years."""

from scripts.validation.table import table
from service import examples
from wellmargin import run_job

TEXT = """## Casing burst over twenty years

[The lifetime burst thesis](references.md), after the model of Das and others (2015). The
example `casing-lifetime` is its case.

{figures}
"""


def figures():
    result = run_job(examples.load("casing-lifetime") | {"samples": 20_000_000})
    fit = result["weibull"]
    return table(
        ("Failed by month 240", "2.57 %", f"{100 * result['pf']:.2f} %", ""),
        (
            "Weibull shape and scale, months",
            "3.356; 712",
            f"{fit['shape']:.2f}; {fit['scale']:.0f}",
            "Its fit rests on 257 failures; ours on 20 million lives.",
        ),
        (
            "Mean time to failure, months",
            "639",
            f"{fit['mttf']:.0f}",
            "Both lie far past the 240 months simulated, and we flag ours as extrapolated.",
        ),
        (
            "Failed by month 2: simulated, and by the Weibull fit",
            "not given",
            f"{result['curve']['failure'][1]:.1e}; {(2 / fit['scale']) ** fit['shape']:.0e}",
            "The Weibull misses early failures, so we flag the fit as poor.",
        ),
    )


def section():
    return TEXT.format(figures=figures())
