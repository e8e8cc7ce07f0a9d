"""Bjørndal 2018: tubing collapse under annular pressure buildup."""

import wellmargin
from scripts.validation.table import table
from service import examples
from tests.builders import normal
from wellmargin import run_job

GRADES = ("L80", "C90", "T95", "P110")
TEXT = """## Tubing collapse under annular pressure buildup

[Bjørndal 2018](references.md). The examples `hpht-tubing-*` are its case.

{figures}

Its equation 2 gives thermal force the wrong sign (heating compresses), equations 11, 16, 32, 33 and
35 are misprinted, and the column heads of table 2 are swapped. Tables 4 and 21 disagree with table
16, which we follow. We do not use its table 28.
"""


def tubing(name, grade="P110", **changes):
    request = examples.load(f"hpht-tubing-{name}") | changes
    request["well"]["strings"][0]["sections"][0]["pipe"]["grade"] = grade
    return request


def figures():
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
            "Bjørndal 2018 checks only collapse. With its zero axial force, "
            "P110 misses NORSOK's triaxial 1.25.",
        ),
    )


def section():
    return TEXT.format(figures=figures())
