"""Makers' efficiencies, envelopes and body ratings, and the design factors that go with them."""

import math

import numpy as np
import pytest
from scipy import stats

import wellmargin
from service import console
from tests.builders import (
    MODULUS,
    STEEL,
    api_collapse,
    assert_estimates,
    casing,
    check,
    column,
    normal,
    on_well,
    pipe,
    profile,
    rating,
    refusal,
    well,
)
from tests.slanted import SLANT, warns
from wellmargin.views.report import report_of

BODY = 80_000 * STEEL
# Of 4 degrees in 100 ft, as a force.
BENDING = MODULUS * 9.625 / 2 * math.radians(4) / 1_200 * STEEL
DIAMOND = [
    {"force": f, "pressure": p} for f, p in ((900e3, 0), (0, 6_000), (-500e3, 0), (0, -4_000))
]


def load(force, differential=0, **more):
    inside, outside = (
        column(10, surface_pressure=max(each, 0)) for each in (differential, -differential)
    )
    return {
        "type": "custom",
        "axial": {"force": force},
        "inside": inside,
        "outside": outside,
    } | more


def string(case, **fields):
    sections = [{"bottom": 10_000, "pipe": pipe(**fields)}]
    return casing(case, sections=sections, doglegs=[{"top": 0, "bottom": 10_000, "dogleg": 4}])


def checked(case, factors="norsok-d010", **fields):
    return check(string(case, **fields), request={"design_factors": factors}, trajectory=SLANT)


def governing(mode, *arguments, **fields):
    return checked(*arguments, **fields)["strings"][0]["governing"][mode]


@pytest.mark.parametrize(
    ("force", "share", "factor"),
    [(400e3, 0.7, 1.6), (-300e3, 0.5, 1.2), (-9e3, 0.5, 1.2), (-2e3, 0.7, 1.6)],
)
def test_efficiencies_meet_the_factor_of_their_own_side(force, share, factor):
    connection = {"tension_efficiency": 0.7, "compression_efficiency": "50 %"}
    factors = {"axial": 1.6, "compression": 1.2}
    if force == -2e3:
        factors["compression"] = 1.0
    point = governing(
        "axial", load(force, temperature=170), factors, connection=connection, derating="linear"
    )
    demand = BENDING + (force if share == 0.7 else -force)
    assert point["safety_factor"] == pytest.approx(share * 0.97 * BODY / demand)
    assert (point["design_factor"], point["limit"]) == (
        factor,
        "tension" if share == 0.7 else "compression",
    )


def test_compression_takes_the_axial_factor_of_its_own_load_case_unless_it_is_stated():
    case = load(-300e3, design_factors={"axial": 2})
    assert governing("axial", case, {"axial": 1.3})["design_factor"] == 2
    point = governing("axial", case, {"axial": 1.3, "compression": 1.1})
    assert (point["design_factor"], point["limit"]) == (1.1, "body")
    assert point["safety_factor"] == pytest.approx(BODY / (300e3 + BENDING))


def test_hollidays_limit_lets_the_body_yield_but_not_a_weaker_connection_fail():
    case = load(-1.2 * BODY + BENDING, design_factors="holliday-l80")
    assert checked(case, connection={"compression_efficiency": 1})["passes"]
    assert not checked(case, connection={"compression_efficiency": 0.95})["passes"]
    assert not checked(load(-1.45 * BODY + BENDING, design_factors="holliday-l80"))["passes"]
    assert not warns(checked(case), "alone")
    assert warns(checked(case | {"design_factors": "holliday-k55"}), "for K55 alone")


@pytest.mark.parametrize(
    ("force", "differential", "used"),
    [
        (200e3, 2_000, (200e3 + BENDING) / 900e3 + 2 / 6),
        (10e3, -1_000, (BENDING - 10e3) / 500e3 + 1 / 4),
    ],
)
def test_an_envelope_meets_bending_of_either_sign_and_is_derated(force, differential, used):
    case, fields = load(force, differential, temperature=270), {"derating": "linear"}
    fields |= {"connection": {"envelope": DIAMOND}, "connection_factor": 0.9}
    result = checked(case, {"connection": 1.5}, **fields)
    point = result["strings"][0]["governing"]["connection"]
    assert point["safety_factor"] == pytest.approx(0.94 * 0.9 / used)
    assert (point["limit"], point["limited_by"], point["design_factor"]) == (
        "envelope",
        "connection",
        1.5,
    )
    assert result["passes"] == point["passes"] == (0.94 * 0.9 / used > 1.5)
    assert profile(result)["connection_safety_factor"] == pytest.approx(point["safety_factor"])
    drawn = result["strings"][0]["sections"][0]["envelope"]["connection"]
    assert drawn["axial_force"] == pytest.approx([540e3, 0, -300e3, 0, 540e3])


def test_a_stated_connection_factor_applies_to_a_thread_too():
    assert "connection" not in checked(load(500e3), connection="LTC")["strings"][0]["governing"]
    result = checked(load(400e3), {"axial": 1.3, "connection": 1.8}, connection="LTC")
    point = result["strings"][0]["governing"]["connection"]
    assert point["safety_factor"] == pytest.approx(893e3 / (400e3 + BENDING), rel=1e-3)
    assert not result["passes"]
    assert warns(checked(load(0), {"connection": 1.8}), "no connection for the design factor")


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"connection": {"envelope": DIAMOND[:3]}}, "connection/envelope", "surround the origin"),
        (
            {"connection": {"envelope": [DIAMOND[k] for k in (0, 2, 1, 3)]}},
            "connection/envelope",
            "",
        ),
        (
            {"connection": {"tension": 1e6, "tension_efficiency": 1}},
            "connection/tension_efficiency",
            "not both",
        ),
        (
            {"connection": {"compression_efficiency": 70}},
            "connection/compression_efficiency",
            "from 0.01",
        ),
        ({"connection_factor": 0.9}, "connection_factor", "needs a connection"),
    ],
)
def test_a_connection_that_contradicts_itself_is_refused(fields, field, cause):
    fault = refusal(checked, load(0), **fields)
    assert fault["pointer"].endswith(f"/pipe/{field}") and cause in fault["detail"]


def test_body_ratings_are_scaled_as_their_models_are():
    rated = pipe(derating="linear", ratings={"collapse": 6_500, "burst": 6_000, "axial": 1.2e6})
    keys = "collapse", "burst", "body_yield"
    assert [rating(rated)[key] for key in keys] == pytest.approx([6_500, 6_000, 1.2e6])
    found = rating(rated, temperature=270, axial_force=20_000 * STEEL)
    left = math.sqrt(75_200**2 - 0.75 * 20_000**2) - 10_000
    collapse = 6_500 * api_collapse(left, 9.625 / 0.472) / api_collapse(80_000, 9.625 / 0.472)
    assert [found[key] for key in keys] == pytest.approx([collapse, 0.94 * 6_000, 0.94 * 1.2e6])
    assert (
        found["klever_tamano_collapse"]
        == rating(rated | {"ratings": None}, temperature=270, axial_force=20_000 * STEEL)[
            "klever_tamano_collapse"
        ]
    )


def job(case, mode, **fields):
    return on_well(well(string(case, **fields), trajectory=SLANT), "custom", mode)


def test_a_job_covers_an_envelope_unasked_and_says_what_scatter_it_has():
    case = load(normal(200e3, 60e3), 2_000)
    request = job(case, None, connection={"envelope": DIAMOND}, statistics="none")
    request["limit_states"] = [{"type": "well"}]
    del request["limit_state"]
    result = wellmargin.run_job(request | {"scope": "well"})
    assert_estimates(result["whole_well"], stats.norm.sf((600e3 - BENDING - 200e3) / 60e3))
    assert any("taken as certain" in note for note in result["notes"])
    fields = {"connection": {"tension_efficiency": 0.6}, "connection_factor": normal(1, 0.08)}
    own = wellmargin.run_job(job(load(300e3), "axial", statistics="none", **fields))
    assert_estimates(own, stats.norm.cdf(((300e3 + BENDING) / (0.6 * BODY) - 1) / 0.08))
    assert any("that the request gives it" in note for note in own["notes"])
    assert refusal(wellmargin.run_job, job(case, "connection"))["pointer"] == "/limit_state/mode"


def test_a_job_says_when_its_model_has_no_use_for_a_rating():
    result = wellmargin.run_job(job(load(0, -4_500), "collapse", ratings={"collapse": 3_000}))
    assert warns(result, "not used by klever_tamano")


def test_a_selection_keeps_the_envelope_and_shrinks_it_for_weaker_pipe():
    described = well(string(load(100e3, 2_000), connection={"envelope": DIAMOND}), trajectory=SLANT)
    request = {"kind": "selection", "units": "field", "well": described, "string": "casing"}
    request |= {"criterion": {"design_factors": {"connection": 1.6}}}
    result = wellmargin.run_job(request | {"candidates": [pipe(weight=w) for w in (40, 43.5, 47)]})
    # The walls are 0.395, 0.435 and 0.472 in, and the string's own pipe reaches 1.75.
    assert result["sections"][0]["pipe"]["weight"] == 43.5
    used = (100e3 * STEEL / (np.pi * 0.435 * 9.19) + BENDING) / 900e3 + 2 / 6 * 0.472 / 0.435
    assert result["working_stress"]["safety_factor"] == pytest.approx(1 / used)


def test_what_a_maker_states_and_a_mode_leaves_out_is_pointed_out():
    case, fields = load(normal(8e5, 1e5)), {"connection": {"envelope": DIAMOND}}
    assert warns(wellmargin.run_job(job(case, "axial", **fields)), "envelope is left out")
    survival = checked(load(1e5, survival=True), ratings={"axial": 5e5})
    assert warns(survival, "not used by body_tensile")


@pytest.mark.parametrize("kind", ["reliability", "sensitivity", "calibration", "lifetime"])
def test_every_kind_of_job_reports_on_an_envelope(kind):
    request = job(load(normal(300e3, 60e3), 2_000), "connection", connection={"envelope": DIAMOND})
    state = request.pop("limit_state")
    phase = {"name": "a", "months": 1, "checks": [{"load_case": "custom", "mode": "connection"}]}
    request |= {"kind": kind} | {
        "calibration": {"situations": [{"name": "a", "limit_state": state}], "target_pf": 1e-3},
        "lifetime": {"string": "casing", "phases": [phase], "samples": 20_000},
    }.get(kind, {"limit_state": state})
    view = console.answer(request, None)
    assert "connection" in report_of(view)
    if kind == "lifetime":
        assert view.result["pf"] == pytest.approx(stats.norm.sf((300e3 - BENDING) / 60e3), abs=6e-4)


BOX = [{"force": f, "pressure": p} for f, p in ((1e6, 5e3), (-5e5, 5e3), (-5e5, -4e3), (1e6, -4e3))]


@pytest.mark.parametrize(
    ("force", "pressure", "factors", "expected"),
    [
        (9e5, 0, "nzs-2403", (1 / 0.9, 1.8)),
        (0, -3_800, "nzs-2403", (4 / 3.8, 1.2)),
        (-4e5, 0, {"axial": 1.3, "compression": 1.15}, (1.25, 1.15)),
        # The pressure is the nearer to its edge, but the force has the greater factor.
        (8e5, 4_250, "norsok-d010", (1 / 0.85, 0.8 * 1.25 / 0.85)),
        (9e5, 0, {"axial": 0.9}, (1 / 0.9, 1)),
        (9e5, 0, {"axial": 1.8, "connection": 1.05}, (1 / 0.9, 1.05)),
    ],
)
def test_an_envelope_takes_the_factor_of_its_loads_direction(force, pressure, factors, expected):
    sides = (column(0, surface_pressure=max(sign * pressure, 0)) for sign in (1, -1))
    case = {"type": "custom", "axial": {"force": force}}
    case |= dict(zip(("inside", "outside"), sides, strict=True))
    sections = [{"bottom": 10_000, "pipe": pipe(connection={"envelope": BOX})}]
    result = check(casing(case, sections=sections), request={"design_factors": factors})
    point = result["strings"][0]["governing"]["connection"]
    assert (point["safety_factor"], point["design_factor"]) == pytest.approx(expected)


def test_pipe_that_may_yield_passes_no_more_than_that_force_to_an_envelope():
    wide = [corner | {"force": math.copysign(1.2e6, corner["force"])} for corner in BOX]
    case = {"type": "thermal", "temperature": 650, "outside": column(12)}
    sections = [{"bottom": 10_000, "pipe": pipe(connection={"envelope": wide})}]
    own = casing(case | {"design_factors": "holliday-l80"}, sections=sections)
    own["installation"] = {"mud": 12, "cement": 12, "top_of_cement": 0}
    point = check(own)["strings"][0]["governing"]["connection"]
    assert point["safety_factor"] == pytest.approx(1.2e6 / (80_000 * STEEL))
