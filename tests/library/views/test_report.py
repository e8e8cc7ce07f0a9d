"""The report says what was found, of these inputs, so that a checker can redo it."""

import base64
import copy
import hashlib
import json
import re

import pytest

import wellmargin
from service import examples
from tests.builders import casing, column, normal, pipe, refusal, survey, well
from tests.library.planning.test_annulus_states import STRINGS
from tests.reports import number, redone, tables_of, text_of, verdicts, without_plotly
from tests.slanted import FLUID, SLANT
from tests.wells import rewritten, seeded
from wellmargin.views.inputs import MOST_ROWS
from wellmargin.views.numbers import safety_factor

G = 9.80665
EVACUATION = {"name": "empty", "type": "evacuation", "outside": column(normal(7.5, 0.3))}
CHECK = {"units": "field", "well": well(casing(EVACUATION)), "design_factors": "norsok-d010"}
STATE = {"type": "well", "string": "casing", "load_case": "empty", "mode": "collapse"}


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    without_plotly(monkeypatch)


def report(request, *jobs, **options):
    return wellmargin.result_report(wellmargin.check_design(request), jobs=jobs, **options)


def job(request=CHECK, **settings):
    shared = {key: each for key, each in request.items() if key != "design_factors"}
    return wellmargin.run_job(shared | {"seed": 1} | settings)


@pytest.fixture(scope="module")
def risk():
    return job(kind="reliability", limit_state=STATE, target_pf=1e-9, target_cov=0.2)


@pytest.fixture(scope="module")
def selection():
    candidates = [pipe(weight=43.5), pipe(weight=53.5)]
    criterion = {"design_factors": {"collapse": 1.4}, "target_pf": 0.2, "limit_states": [STATE]}
    return job(kind="selection", string="casing", candidates=candidates, criterion=criterion)


def assert_every_point_can_be_redone(request):
    result = wellmargin.check_design(request)
    tables = tables_of(wellmargin.result_report(result))
    points = [(s, mode, at) for s in result["strings"] for mode, at in s["governing"].items() if at]
    assert points
    for string, mode, at in points:
        [rows] = (t for k, t in tables.items() if k.startswith(f"{string['name']}: {mode} "))
        assert redone(rows)["SF"] == pytest.approx(at["safety_factor"], rel=2e-4)
        quoted = {row["Symbol and formula"] for row in rows} & {"L", "R"}
        assert not quoted or mode == "connection", (string["name"], mode, at)


@pytest.mark.parametrize("name", [each for each in examples.names() if each.endswith("-check")])
def test_the_printed_formulas_give_each_safety_factor_of_an_example(name):
    assert_every_point_can_be_redone(examples.load(name))


@pytest.mark.parametrize("seed", range(4))
def test_the_printed_formulas_give_each_safety_factor_of_a_generated_well(seed):
    request = {"units": "metric", "well": rewritten(seeded(seed, seed > 0).well(2))}
    request |= {"design_factors": {"compression": 1.5} if seed % 2 else {}}
    assert_every_point_can_be_redone(
        wellmargin.convert_units(request, "field" if seed > 1 else "metric")["document"]
    )


@pytest.mark.parametrize("units", ["field", "metric"])
@pytest.mark.parametrize(
    ("given", "case", "options"),
    [
        ({"connection": "LTC"}, {}, {"api_thread_leak": "report"}),
        ({"connection": {"tension_efficiency": 0.6, "burst": 3_000}}, {}, {}),
        ({"ratings": {"collapse": 6_000}}, {}, {"api_internal_pressure": "additive"}),
        ({}, {}, {"api_coefficients": "nominal_grade"}),
        ({}, {"survival": True}, {}),
    ],
)
def test_the_printed_formulas_follow_each_option(units, given, case, options):
    test = {"type": "pressure_test", "surface_pressure": 3_000, "outside": column(9)}
    partial = EVACUATION | {"fluid_level": 6_000, "outside": column(12), "axial": {"force": 2e5}}
    section = {"bottom": 10_000, "pipe": pipe(**given), "wear": 0.1, "wear_shape": "groove"}
    string = casing(test | case, partial | case, sections=[section])
    request = CHECK | {"well": well(string)} | options
    assert_every_point_can_be_redone(wellmargin.convert_units(request, units)["document"])


def test_a_kick_can_be_redone_from_the_inputs_on_the_page():
    """With nothing of the report's own working: hydrostatics, derating and Barlow."""
    request = examples.load("subsea-well-check")
    del request["well"]["strings"][1]["sections"][0]["pipe"]["connection"]
    tables = tables_of(report(request))
    [kick] = (r for r in tables["intermediate: load cases"] if r["Load case"].startswith("kick"))
    told = kick["Its values, and what it assumes"]
    shoe = number(re.search(r"shoe of intermediate, at .*?\((.*?) TVD\)", told)[1])
    fracture = number(told.partition("fractures at")[2])
    gas = number(told.partition("Fluid density:")[2])
    mud = next(
        number(r["Value"]) for r in tables["intermediate: as installed"] if r["Input"] == "Mud"
    )
    [at] = (row for row in tables["intermediate: governing points"] if row["Mode"] == "Burst")
    [size] = tables["intermediate: pipe"]
    depth = number(at["TVD (m)"])
    load = fracture - G * (gas * (shoe - depth) + mud * depth) / 1e6
    barlow = 2 * 0.875 * number(size["Yield (MPa)"]) * number(size["Wall (mm)"])
    assert at["Load case"] == "kick"
    assert number(at["SF"]) == pytest.approx(barlow / number(size["OD (mm)"]) / load, abs=0.005)


def test_inputs_have_units_and_their_hash_can_be_found_again():
    request = examples.load("subsea-well-check") | {"output_units": {"density": "sg"}}
    page = report(request, revision="B")
    tables = tables_of(page)
    assert (
        tables["Named variables"][0]["Value"]
        == "normal: mean 1.43 sg, std 0.045 sg, nominal 1.5 sg"
    )
    assert tables["Pore pressure"][1] == {"Depth": "1,000 m TVD", "Density": "1.03 sg"}
    assert "Heat loss: heat capacity 2,300 J/(kg K)" in str(tables["tubing: load cases"])
    embedded = base64.b64decode(re.search(r'base64,([^"]*)', page)[1])
    assert json.loads(embedded) == request
    compact = json.dumps(request, sort_keys=True, separators=(",", ":")).replace("1.0}", "1}")
    assert hashlib.sha256(compact.encode()).hexdigest()[:16] in page
    assert "<pre" not in page


def test_a_long_table_is_cut_and_says_so():
    stations = survey(*((10 * k, k / 100, 0) for k in range(1_001)))
    page = report(CHECK | {"well": CHECK["well"] | {"trajectory": stations}})
    rows = tables_of(page)["Survey"]
    assert (len(rows), rows[-1]["MD (ft)"]) == (MOST_ROWS, "10,000.00")
    assert "of its 1,001 rows" in page


def test_rounding_never_hides_a_failure():
    assert [safety_factor(each, 1.1) for each in (1.0996, 1.1, 1.104)] == ["1.0996", "1.10", "1.10"]


def test_risk_stands_beside_its_safety_factor_and_has_its_own_verdict(risk):
    page = report(CHECK, risk)
    tables = tables_of(page)
    [row] = tables["Least safety factors"]
    assert row["Collapse"].endswith(f"Pf joint {risk['pf']:.1e} ✗")
    assert "Pf" not in row["Axial"]
    stress, chance = verdicts(page)
    assert (stress.split()[2], chance.split()[1]) == ("PASS:", "FAIL:")
    assert "collapse of casing under empty, and covers 1 of the well's 3 loaded" in chance
    assert len(tables["casing: random variables"]) == len(risk["variables"])


def test_two_jobs_share_their_variables_and_a_bound_outranks_a_lesser_figure(risk):
    faint, unseen = (dict(risk) | {"pf": pf, "interval": [0, 1e-15]} for pf in (2e-17, 0))
    request = {"units": "field", "well": CHECK["well"], "kind": "reliability", "limit_state": STATE}
    page = report(CHECK, (faint, request), (unseen, request))
    assert "Pf joint < 1.0e-15" in tables_of(page)["Least safety factors"][0]["Collapse"]
    assert [page.count(f"casing: {e}") for e in ("probabilities", "random variables")] == [2, 1]


def test_a_schematic_gives_way_to_the_signatures_on_a_full_first_page():
    request = examples.load("subsea-well-check")
    [tubing] = (each for each in request["well"]["strings"] if each["type"] == "tubing")
    [whole], short = tubing["sections"], report(request)
    tubing["sections"] = [whole | {"bottom": 3_250 - 100 * k} for k in range(19, -1, -1)]
    pages = short, report(request)
    assert [each.index("Figure 1.") < each.index("Approved") for each in pages] == [True, False]


def test_a_probability_at_one_depth_is_marked_as_partial():
    shallow = job(kind="reliability", limit_state=STATE | {"depth": 9_000}, method="form")
    assert tables_of(report(CHECK, shallow))["Least safety factors"][0]["Collapse"].endswith("†")


def test_a_job_alone_shows_safety_factors_without_a_verdict(risk):
    page = wellmargin.result_report(risk)
    assert [each.split(".")[0] for each in verdicts(page)] == ["Risk"]
    assert "PASS" not in page


def changed(path, value):
    request = node = copy.deepcopy(CHECK)
    *steps, last = path
    for step in steps:
        node = node[step]
    node[last] = value
    return request


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("well", "strings", 0, "sections", 0, "pipe", "grade"), "P110"),
        (("well", "strings", 0, "load_cases", 0, "outside", "density", "std"), 0.31),
        (("well", "water_depth"), 1),
        (("api_coefficients",), "nominal_grade"),
    ],
)
def test_a_job_on_other_inputs_is_refused(risk, path, value):
    fault = refusal(report, changed(path, value), risk)
    assert fault["pointer"] == "/query/job/0"
    assert f"/{'/'.join(map(str, path))} differs" in fault["detail"]


def test_a_job_in_the_other_units_belongs_unless_only_their_name_was_changed(risk):
    assert len(verdicts(report(wellmargin.convert_units(CHECK, "metric")["document"], risk))) == 2
    sections = [{"bottom": 900, "pipe": pipe(od="9.625 in", weight="47 ppf")}]
    string = casing(EVACUATION, sections=sections, installation={"mud": 10})
    shallow = CHECK | {"well": well(string, temperature=70)}
    found = job(shallow, kind="reliability", limit_state=STATE, method="form")
    assert "other inputs" in refusal(report, shallow | {"units": "metric"}, found)["detail"]


def test_a_selection_says_which_string_the_report_is_of(selection):
    sections = ("well", "strings", 0, "sections")
    page = report(CHECK, selection)
    assert verdicts(page)[1].endswith("This report is of the string as it was given.")
    rows = tables_of(page)["The chosen string: random variables"]
    assert {row["Variable"]: row["Nominal"] for row in rows}["wall"] == "0.545"
    for weight, words in (("53.5 ppf", "the chosen string"), (43.5, "the risk-based design")):
        applied = changed((*sections, 0, "pipe", "weight"), weight)
        assert verdicts(report(applied, selection))[1].endswith(f"of {words}.")
    applied["well"]["strings"][0]["sections"][0]["wear"] = 0.2
    for other in (applied, changed((*sections, 0, "pipe", "weight"), 40)):
        assert "other inputs" in refusal(report, other, selection)["detail"]


def test_of_many_candidates_the_report_keeps_those_around_the_choice():
    # Only the heavy pipe holds, so the price of the choice is 21.
    candidates = [pipe(weight=40 if k < 20 else 53.5, cost=k + 1) for k in range(40)]
    criterion = {"design_factors": {"collapse": 1.4}}
    page = report(
        CHECK, job(kind="selection", string="casing", candidates=candidates, criterion=criterion)
    )
    costs = [
        number(row["Cost"]) / 1e4 for row in tables_of(page)["Each candidate as a whole string"]
    ]
    assert (costs, "Of 40 candidates" in page) == (list(range(6, 36)), True)


def test_limit_states_that_never_fail_are_counted_and_not_listed():
    pulls = ({"name": str(k), "type": "overpull", "force": 1e3 * k} for k in range(9))
    request = CHECK | {"well": well(casing(EVACUATION, *pulls))}
    found = job(request, kind="reliability", limit_states=[{"type": "well", "mode": "collapse"}])
    page = report(request, found)
    assert [r["Load case"] for r in tables_of(page)["casing: probabilities of failure"]] == [
        "empty"
    ]
    assert "9 limit states are not listed" in page


def test_what_a_report_cannot_take_is_named(risk):
    checked = wellmargin.check_design(CHECK)
    for result, options, pointer in (
        (checked, {"jobs": [checked]}, "/query/job/0"),
        (checked, {"jobs": [risk] * 11}, "/query/job"),
        (risk, {"jobs": [risk]}, "/query/job"),
        (checked, {"request": CHECK | {"design_factors": {"team": "a"}}}, "/design_factors/team"),
        (checked, {"revision": "a\nb"}, "/query/revision"),
    ):
        assert refusal(wellmargin.result_report, result, **options)["pointer"] == pointer


def test_a_result_of_the_first_release_opens_and_is_not_passed_off_as_this_engines():
    old = json.loads(json.dumps(wellmargin.check_design(CHECK))) | {"engine_version": "1.0.0"}
    [string] = old["strings"]
    [case] = string["load_cases"]
    for part, keys in (
        (old, ("notes", "volumes")),
        (string, ("hung_in", "lands_on", "cement_gap")),
        (case, ("shoe", "seal", "hook_load", "wellhead_growth")),
        (case["profile"], ("plastic_strain",)),
        *((at, ("limit",)) for at in string["governing"].values() if at),
    ):
        for key in keys:
            del part[key]
    string["governing"]["collapse"]["strength"] *= 1.01
    page = wellmargin.result_report(old, CHECK)
    worked = [caption.split()[1] for caption in tables_of(page) if " under " in caption]
    assert worked == ["axial", "triaxial"]
    assert ("engine 1.0.0 made this" in page, page.count("Run the check again")) == (True, 1)
    refused = changed(("well", "strings", 0, "sections", 0, "pipe", "weight"), 1e9)
    assert "Governing points" in tables_of(wellmargin.result_report(old, refused))


def test_the_schematic_labels_shoes_and_cement_and_draws_each_volume():
    result = wellmargin.check_design(examples.load("subsea-well-check"))
    drawn = wellmargin.result_figures(result)[0]["figure"]
    labels = {text_of(each["text"]): each["y"] for each in drawn["layout"]["annotations"]}
    assert labels["productionshoe 3,400 m"] == 3_400
    assert labels["productioncement top 2,700 m"] == 2_700
    assert labels["tubingpacker 3,200 m"] == 3_200
    depths = {t["name"]: [y for y in t["y"] if y is not None] for t in drawn["data"]}
    ends = [(min(depths[name]), max(depths[name])) for name in ("annulus A", "annulus B", "bore")]
    assert ends == [(375, 3_200), (375, 2_700), (375, 3_900)]


def test_the_printed_formulas_follow_a_burst_disc_and_the_worst_of_several_wears():
    annuli = [
        {"fluid": FLUID, "condition": "relief", "relief_pressure": 5_000},
        {"fluid": FLUID, "burst_disc": {"depth": 1_000, "pressure": 2_000}},
        {"fluid": FLUID, "condition": "vented"},
    ]
    case = {"name": "hot", "type": "annular_pressure_buildup", "temperature": 170}
    case |= {"produced_fluid": {"density": 7}, "annuli": annuli}
    first, *others = copy.deepcopy(STRINGS)
    first["sections"][0] |= {"wear": 0.05, "other_wear": [0.1]}
    strings = [first | {"load_cases": [case]}, *others]
    layout = {"trajectory": SLANT, "temperature": 100, "strings": strings}
    request = CHECK | {"well": layout}
    assert_every_point_can_be_redone(request)
    assert "Less outside, once a disc has burst" in report(request)
