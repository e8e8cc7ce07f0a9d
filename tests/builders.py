"""Small requests, and constants for working their answers by hand in field units."""

import math

import numpy as np
import pytest

import wellmargin

# psi per foot of a 1 ppg fluid.
PPG = 12 / 231
# 9 5/8 in 47 lb/ft.
OD, WALL, WEIGHT = 9.625, 0.472, 47
OUTER, INNER = math.pi / 4 * OD**2, math.pi / 4 * (OD - 2 * WALL) ** 2
STEEL = OUTER - INNER
MODULUS, EXPANSION = 30e6, 6.9e-6


def pipe(**changes):
    return {"od": OD, "weight": WEIGHT, "grade": "L80", "derating": "none"} | changes


def column(density, **more):
    return {"type": "fluid_column", "density": density, **more}


def normal(mean, std, **more):
    return {"distribution": "normal", "mean": mean, "std": std, **more}


def casing(*cases, **changes):
    """To 10,000 ft, run in 12 ppg mud, with 16 ppg cement up to 8,000 ft."""
    return {
        "name": "casing",
        "type": "casing",
        "sections": [{"bottom": 10_000, "pipe": pipe()}],
        "installation": {"mud": 12, "cement": 16, "top_of_cement": 8_000},
        "load_cases": [{"name": case["type"]} | case for case in cases],
    } | changes


def well(*strings, **changes):
    return {"temperature": {"surface": 60, "gradient": 0.015}, "strings": list(strings)} | changes


def survey(*stations):
    return [
        {"md": md, "inclination": inclination, "azimuth": azimuth}
        for md, inclination, azimuth in stations
    ]


def check(*strings, request=None, **changes):
    body = {"units": "field", "design_factors": "norsok-d010", "well": well(*strings, **changes)}
    return wellmargin.check_design(body | (request or {}))


def profile(result, string=0, case=0):
    columns = result["strings"][string]["load_cases"][case]["profile"]
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def api_collapse(y, ratio):
    """In psi, for pipe in the plastic or the transition regime."""
    a = 2.8762 + 0.10679e-5 * y + 0.21301e-10 * y**2 - 0.53132e-16 * y**3
    b = 0.026233 + 0.50609e-6 * y
    c = -465.93 + 0.030867 * y - 0.10483e-7 * y**2 + 0.36989e-13 * y**3
    s = 3 * (b / a) / (2 + b / a)
    f = 46.95e6 * s**3 / (y * (s - b / a) * (1 - s) ** 2)
    assert np.all(ratio < 1 / s)
    return np.maximum(y * (a / ratio - b) - c, y * f * (1 / ratio - b / a))


def rating(pipe, **request):
    return wellmargin.rate_pipes({"units": "field", "pipes": [pipe], **request})["ratings"][0]


def expression(text, variables, **more):
    limit_state = {"type": "expression", "expression": text}
    return {
        "kind": "reliability",
        "units": "field",
        "seed": 1,
        "variables": variables,
        "limit_state": limit_state,
    } | more


def estimated(text, variables, **more):
    return wellmargin.run_job(expression(text, variables, **more))


def standard_normals(count):
    return {f"x{k}": normal(0, 1) for k in range(1, count + 1)}


def on_well(description, load_case, mode, **more):
    own = {
        key: more.pop(key) for key in ("model", "model_factor", "depth", "string") if key in more
    }
    limit_state = {"type": "well", "string": "casing", "load_case": load_case, "mode": mode} | own
    return {
        "kind": "reliability",
        "units": "field",
        "seed": 1,
        "well": description,
        "limit_state": limit_state,
    } | more


def refusal(function, *arguments, **options):
    """The first fault of a call that must be refused."""
    with pytest.raises(wellmargin.InputError) as caught:
        function(*arguments, **options)
    return caught.value.faults[0]


def assert_estimates(result, expected):
    """Within four of its own standard errors, which must themselves be small."""
    assert result["cov"] < 0.11
    assert result["pf"] == pytest.approx(expected, rel=4 * result["cov"] + 1e-3, abs=0)
