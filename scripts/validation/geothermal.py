"""Lohne and others: the yield circle of a geothermal well."""

import copy

import numpy as np

import wellmargin
from scripts.validation.table import table
from service import examples
from wellmargin import run_job

TEXT = """## The geothermal yield circle

Lohne, Aasen, Randeberg and Skadsem, *Reliability-Based Casing Design for Geothermal Wells*. The
examples `geothermal-*` are its case, with its temperature changes read as rises. The check adds a
hotter load case and a quench, which are ours.

{figures}
"""


def figures():
    rows = []
    for coefficients in ("nominal_grade", "derated_yield"):
        request = examples.load("geothermal-check") | {"api_coefficients": coefficients}
        pipe = request["well"]["strings"][0]["sections"][0]["pipe"]
        rated = wellmargin.rate_pipes(
            {
                "units": "metric",
                "pipes": [pipe],
                "temperature": 200,
                "api_coefficients": coefficients,
            }
        )["ratings"][0]
        equivalent = (
            rated["collapse"]
            * rated["od"] ** 2
            / (2 * rated["wall"] * (rated["od"] - rated["wall"]))
        )
        why = (
            ""
            if coefficients == "nominal_grade"
            else "Lohne and others keep A, B and C at 80 ksi while derating the yield."
        )
        rows.append(
            (f"Equivalent yield with `{coefficients}`, MPa", "372", f"{equivalent:.0f}", why)
        )
        allowed = wellmargin.check_design(request)["strings"][0]["load_cases"][0]["profile"][
            "allowable_collapse"
        ][0]
        shares = []
        for factor in (1, 1.25):
            job = examples.load("geothermal-sensitivity") | {
                "kind": "reliability",
                "api_coefficients": coefficients,
                "target_cov": 0.005,
            }
            shares.append(_share_below(job, allowed / factor))
        rows.append(
            (
                "Chance of allowable collapse under its working value, and under that / 1.25, "
                f"with `{coefficients}`",
                "19 %; 7 %",
                "; ".join(f"{100 * share:.1f} %" for share in shares),
                "Not reproduced by either reading.",
            )
        )
    installed = copy.deepcopy(request)
    installed["well"]["strings"][0]["load_cases"] = [{"name": "cementing", "type": "cementing"}]
    weight = wellmargin.check_design(installed)["strings"][0]["load_cases"][0]["profile"][
        "effective_force"
    ][0]
    return table(("Buoyed weight, N/m", "314.2", f"{weight:.1f}", ""), *rows)


def _share_below(job, pressure):
    """Read from the distribution of the allowable at the surface."""
    job["limit_state"] = job["limit_state"] | {"depth": 0}
    histogram = run_job(job | {"method": "monte_carlo", "samples": 2_000_000, "target_cov": None})[
        "strength"
    ]["histogram"]
    above = np.cumsum((np.diff(histogram["edges"]) * histogram["density"])[::-1])[::-1]
    return 1 - float(np.interp(pressure, histogram["edges"][:-1], above))


def section():
    return TEXT.format(figures=figures())
