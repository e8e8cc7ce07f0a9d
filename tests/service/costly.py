"""Requests that are as costly as the limits allow."""

import json

from tests.builders import casing, column, expression, normal, pipe, standard_normals, well


def _test(number, pressure=3_000):
    return {
        "name": f"test {number}",
        "type": "custom",
        "inside": column(9, surface_pressure=pressure),
        "outside": column(8.6),
    }


def largest_check(cases=50):
    """Nearly 250,000 depths times load cases, in a few kilobytes."""
    string = casing(*(_test(k, 3_000 + k) for k in range(cases)))
    step = 10_000 / (249_000 / cases)
    return {
        "units": "field",
        "design_factors": "norsok-d010",
        "well": well(string),
        "depth_step": step,
    }


def slow_to_validate(cases=50):
    """A job of 20 sections, in a few kilobytes."""
    sections = [{"bottom": 500 * k, "pipe": pipe()} for k in range(1, 21)]
    string = casing(*(_test(k, normal(3_000, 300)) for k in range(cases)), sections=sections)
    return {
        "kind": "reliability",
        "units": "field",
        "well": well(string),
        "limit_states": [{"type": "well"}],
    }


def unknown_fields():
    return json.dumps({f"{k:x}": 0 for k in range(970_000)}, separators=(",", ":"))


def records_with_unknown_fields():
    extra = dict.fromkeys("abcdefghijk", 0)
    return json.dumps(
        {"failures": [1, 2], "censored": [{"time": 1, **extra}] * 99_000}, separators=(",", ":")
    )


def one_long_search():
    """The curvatures of 500 variables are one chunk, of some 15 s."""
    sums = ("+".join(f"sin(x{(40 * k + i) % 500 + 1})" for i in range(40)) for k in range(48))
    load = "+".join(f"({each})" for each in sums)
    return expression(f"300 - ({load})", standard_normals(500), method="sorm")
