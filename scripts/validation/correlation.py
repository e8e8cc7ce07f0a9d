"""Nunes and others: correlated variables in ductile rupture."""

from scripts.validation.table import table
from tests.builders import normal
from wellmargin import run_job

TEXT = """## Correlated variables in ductile rupture

Nunes, Gouveia and others, *Reliability-based analysis of burst strength of casing tubes*.

{figures}
"""


def figures():
    moments = {
        "fu": (985.95, 0.0432),
        "fy": (925.97, 0.00893),
        "od": (376.6, 0.00181),
        "t": (19.4, 0.0213),
        "model": (1.01, 0.03564),
    }
    fields = {"tensile_strength": "fu", "yield_strength": "fy", "od": "od", "wall": "t"}

    def probability(crack, correlations):
        pipe = {field: {"ref": name} for field, name in fields.items()} | {
            "wall_tolerance": 1,
            "crack_depth": crack,
            "crack_factor": 1,
            "statistics": "none",
        }
        state = {
            "type": "pipe",
            "mode": "burst",
            "pipe": pipe,
            "model_factor": {"ref": "model"},
            "internal_pressure": 89.38,
        }
        variables = {name: normal(mean, mean * cov) for name, (mean, cov) in moments.items()}
        request = {
            "kind": "reliability",
            "units": "metric",
            "seed": 1,
            "target_cov": 0.001,
            "method": "importance_sampling",
        }
        return run_job(
            request | {"variables": variables, "correlations": correlations, "limit_state": state}
        )["pf"]

    pairs = [{"a": "fu", "b": "fy", "rho": 0.8}, {"a": "od", "b": "t", "rho": 0.6}]
    sound, cracked = probability(0, []), probability(0.97, [])
    return table(
        (
            "P_f of independent variables (table 3)",
            "7.0e-3",
            f"{sound:.2e} with no crack; {cracked:.2e} with a 5 % crack",
            "It does not give its crack depth.",
        ),
        (
            "Fall in P_f with correlation",
            "23 %",
            f"{100 * (1 - probability(0.97, pairs) / cracked):.1f} %",
            "Its two correlations nearly cancel. The direction holds; the size does not.",
        ),
    )


def section():
    return TEXT.format(figures=figures())
