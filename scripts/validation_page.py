"""Writes docs/validation.md: published figures beside ours, and the coverage of intervals."""

import copy
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wellmargin
from scripts.sections import write_sections
from service import examples
from tests import completions
from tests.builders import expression, normal
from tests.problems import COVERED
from wellmargin import run_job

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
SEEDS = 200
METHODS = {"monte_carlo": 0.2, "importance_sampling": 0.05, "subset": 0.15, "auto": 0.01}
GRADES = ("L80", "C90", "T95", "P110")


def table(*rows):
    lines = ["| Figure | Published | wellmargin | Why they differ |", "|---|---|---|---|"]
    return "\n".join(lines + [f"| {' | '.join(row)} |" for row in rows])


def tubing(name, grade="P110", **changes):
    request = examples.load(f"hpht-tubing-{name}") | changes
    request["well"]["strings"][0]["sections"][0]["pipe"]["grade"] = grade
    return request


def apb_thesis():
    checks = [
        wellmargin.check_design(tubing("check", grade))["strings"][0]["governing"]
        for grade in GRADES
    ]
    jobs = [run_job(tubing("reliability", grade, target_cov=0.001)) for grade in GRADES]
    wider = tubing("reliability")
    wider["limit_state"]["model_factor"] = normal(1.158, 1.158 * 0.086)
    ratings = wellmargin.rate_pipes(
        {"units": "field", "pipes": [{"od": 7, "weight": 32, "grade": g} for g in GRADES]}
    )["ratings"]
    chosen = run_job(tubing("selection"))
    wall = next(
        v for v in run_job(tubing("sensitivity"))["variables"] if v["name"].endswith("/wall")
    )
    load = checks[0]["collapse"]["load"]
    return table(
        (
            "API collapse of L80, C90, T95, P110 (table 10), psi",
            "8,605; 9,377; 9,745; 10,782",
            "; ".join(f"{r['collapse']:,.0f}" for r in ratings),
            "",
        ),
        ("Collapse load, psi", "8,968", f"{load:,.0f}", "It rounds g to 9.81."),
        ("Required strength, psi", "8,865", f"{1.1 * load:,.0f}", "A slip: 8,968 × 1.1 is 9,865."),
        (
            "Strength at the packer (table 11), psi",
            "7,949; 8,707; 9,070; 10,099",
            "; ".join(f"{each['collapse']['strength']:,.0f}" for each in checks),
            "Its script turns °C into °F with 8/5. The grade chosen is still P110.",
        ),
        (
            "Least yield by working stress, ksi",
            "106.5",
            f"{chosen['minimum_yield_strength'] / 1e3:.1f}",
            "It interpolates between grades; we solve.",
        ),
        (
            "Mean sampled load, psi",
            "7,545",
            f"{jobs[0]['load']['mean']:,.0f}",
            "Its script takes the bore as OD − t, and rounds g.",
        ),
        (
            "P_f of L80, C90, T95 (table 18)",
            "4.1e-3; 8.5e-4; 2.3e-4",
            "; ".join(f"{job['pf']:.2e}" for job in jobs[:3]),
            "The higher load above, and its sampling noise.",
        ),
        (
            "P_f of P110 (table 18)",
            "3e-6 ± 2 %",
            f"{jobs[3]['pf']:.2e}",
            "It saw three failures in a million samples, and borrowed L80's error.",
        ),
        (
            "P_f of P110 at level 4 (table 24)",
            "1.61e-4",
            f"{run_job(tubing('reliability', level=4))['pf']:.2e}",
            "",
        ),
        (
            "P_f of P110 with a model COV of 0.086",
            "not given",
            f"{run_job(wider)['pf']:.1e}",
            "Its text uses 0.066 where its table 30 reads 0.086, for high-collapse pipe. "
            "So this factor is never a default.",
        ),
        (
            "Strength with the wall at P5 and P95 (table 22), psi",
            "11,586; 13,952",
            f"{wall['strength_at_p5']:,.0f}; {wall['strength_at_p95']:,.0f}",
            "",
        ),
        (
            "Grade by working stress, and for a repair event (table 26)",
            "P110; L80",
            "; ".join(
                chosen["comparison"][key]["sections"][0]["pipe"]["grade"]
                for key in ("working_stress", "risk_based")
            ),
            "",
        ),
        (
            "Triaxial safety factor of P110",
            "not given",
            f"{checks[3]['triaxial']['safety_factor']:.2f}",
            "The thesis checks only collapse. With its zero axial force, "
            "P110 misses NORSOK's triaxial 1.25.",
        ),
    )


def lifetime_thesis():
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


def geothermal_paper():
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
            else "The paper keeps A, B and C at 80 ksi while derating the yield."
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


def correlation_paper():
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


def covers(name, method):
    text, variables, exact = COVERED[name]
    results = (
        run_job(expression(text, variables, method=method, target_cov=METHODS[method], seed=seed))
        for seed in range(SEEDS)
    )
    return (
        sum(
            bool(each["interval"]) and each["interval"][0] <= exact <= each["interval"][1]
            for each in results
        )
        / SEEDS
    )


def coverage():
    with ProcessPoolExecutor() as pool:
        found = {
            (name, method): pool.submit(covers, name, method)
            for name in COVERED
            for method in METHODS
        }
        rows = [
            f"| {name} | {COVERED[name][2]:.2e} | "
            + " | ".join(f"{100 * found[name, m].result():.1f} %" for m in METHODS)
            + " |"
            for name in COVERED
        ]
    if min(each.result() for each in found.values()) < 0.9:
        raise SystemExit("an interval covers less than 90 % of the time:\n" + "\n".join(rows))
    head = (
        "| Problem | Exact P_f | "
        + " | ".join(f"`{method}` to COV {cov}" for method, cov in METHODS.items())
        + " |"
    )
    return "\n".join([head, "|---" * (len(METHODS) + 2) + "|", *rows])


TEXT = """# Validation

Written by `python -m scripts.validation_page`, which `make docs` runs, unless a section says
otherwise. No model is tuned to reach a published figure. The tests add published API ratings and
joint strengths, a hand calculation for each load case, and cross-checks against
OpenTURNS, SciPy, Pint and fluids.

## Tubing collapse under annular pressure buildup

Bjørndal, master's thesis, University of Stavanger, 2018. The examples `hpht-tubing-*` are its case.

{apb}

Its equation 2 gives thermal force the wrong sign (heating compresses), equations 11, 16, 32, 33 and
35 are misprinted, and the column heads of table 2 are swapped. Tables 4 and 21 disagree with table
16, which we follow. We do not use its table 28.

## Casing burst over twenty years

A thesis on reliability-based casing design, after the model of Das and others (2015). The
example `casing-lifetime` is its case.

{lifetime}

## The geothermal yield circle

Lohne, Aasen, Randeberg and Skadsem, *Reliability-Based Casing Design for Geothermal Wells*. The
examples `geothermal-*` are its case, with its temperature changes read as rises. The check adds a
hotter load case and a quench, which are ours.

{geothermal}

## Correlated variables in ductile rupture

Nunes, Gouveia and others, *Reliability-based analysis of burst strength of casing tubes*.

{correlation}

## Tubing movement

The cement squeeze of Lubinski, Althouse and Logan (1962). Its inputs and figures are recalled, and
agree with its formulas.

{squeeze}

## Drag and wellhead growth

The wells are in `tests/completions.py`. The tests also set drag beside an ODE solver.

{closed}

## Do the 95 % intervals cover the truth?

The share of {seeds} seeds whose interval held the exact probability. With so many, a true 95 %
usually shows as 92 to 98 %. The problems are in `tests/problems.py`.

{coverage}
"""

if __name__ == "__main__":
    parts = {
        "apb": apb_thesis(),
        "lifetime": lifetime_thesis(),
        "geothermal": geothermal_paper(),
        "correlation": correlation_paper(),
        "squeeze": lubinskis_squeeze(),
        "closed": closed_forms(),
    }
    write_sections(PAGE, TEXT.format(seeds=SEEDS, coverage=coverage(), **parts))
