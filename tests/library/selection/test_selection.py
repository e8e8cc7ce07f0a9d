import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from service import examples
from tests.builders import OD, PPG, WALL, casing, check, column, normal, pipe, refusal, well
from wellmargin import run_job
from wellmargin.selection.optimiser import Layout

PER_YIELD = 2 * 0.875 * WALL / OD


def every_plan(candidates, cells, most):
    for count in range(1, most + 1):
        for ends in itertools.combinations(range(1, cells), count - 1):
            for chosen in itertools.product(range(candidates), repeat=count):
                if all(a != b for a, b in itertools.pairwise(chosen)):
                    yield tuple(zip(chosen, (*ends, cells), strict=True))


@given(st.integers(0, 10**6), st.integers(1, 4), st.floats(0, 3))
def test_the_optimiser_lists_exactly_the_allowed_plans_cheapest_first(seed, most, least):
    rng = np.random.default_rng(seed)
    edges, prices, allowed = (
        np.cumsum(rng.uniform(0.5, 1.5, 8)),
        rng.uniform(1, 2, 3),
        rng.random((3, 7)) < 0.8,
    )
    expected = {}
    for plan in every_plan(3, 7, most):
        pieces = list(zip(plan, [0, *(end for _, end in plan)], strict=False))
        if all(allowed[c, a:b].all() and edges[b] - edges[a] >= least for (c, b), a in pieces):
            expected[plan] = sum(prices[c] * (edges[b] - edges[a]) for (c, b), a in pieces)
    found = list(Layout(edges, prices, most, least).by_cost(allowed))
    assert sorted(found) == sorted(expected)
    assert [expected[plan] for plan in found] == pytest.approx(sorted(expected.values()))


def selection(string, candidates, criterion, **more):
    request = {
        "kind": "selection",
        "units": "field",
        "seed": 1,
        "well": well(string),
        "string": "casing",
    }
    return request | {"candidates": candidates, "criterion": criterion} | more


@pytest.mark.parametrize("seed", range(8))
def test_selection_matches_exhaustive_search_with_real_checks(seed):
    rng = np.random.default_rng(seed)
    sizes = [
        (36, "K55"),
        (40, "L80"),
        (43.5, "L80"),
        (47, "L80"),
        (47, "P110"),
        (53.5, "L80"),
        (53.5, "P110"),
    ]
    chosen = [*rng.choice(6, 2, replace=False), 6]
    candidates = [
        pipe(
            weight=sizes[k][0],
            grade=sizes[k][1],
            connection="LTC",
            cost=20 + 5 * int(k) + rng.uniform(0, 4),
        )
        for k in chosen
    ]
    cases = [
        {"type": "evacuation", "outside": column(rng.uniform(7, 12))},
        {"type": "overpull", "force": rng.uniform(1e5, 4e5)},
        {
            "type": "injection",
            "surface_pressure": rng.uniform(500, 3_000),
            "density": 9,
            "temperature": 80,
            "outside": column(9),
        },
    ]

    def passes(plan):
        return check(
            casing(
                *cases, sections=[{"bottom": 2_000 * end, "pipe": candidates[k]} for k, end in plan]
            )
        )["passes"]

    def cost(plan):
        return sum(
            candidates[k]["cost"] * 2_000 * (end - start)
            for (k, end), start in zip(plan, [0, *(e for _, e in plan)], strict=False)
        )

    best = next(filter(passes, sorted(every_plan(3, 5, 3), key=cost)))
    result = run_job(
        selection(
            casing(*cases),
            candidates,
            {"design_factors": "norsok-d010"},
            max_sections=3,
            depth_step=2_000,
        )
    )
    assert (result["cost"], result["proven_optimal"]) == (pytest.approx(cost(best)), True)
    assert check(
        casing(
            *cases,
            sections=[{"bottom": s["bottom"], "pipe": s["pipe"]} for s in result["sections"]],
        )
    )["passes"]


def test_bjorndals_tubing_needs_p110_by_working_stress_and_l80_by_risk():
    result = run_job(examples.load("hpht-tubing-selection"))
    comparison = result["comparison"]
    assert [
        comparison[key]["sections"][0]["pipe"]["grade"] for key in ("working_stress", "risk_based")
    ] == ["P110", "L80"]
    assert result["sections"][0]["pipe"]["grade"] == "P110"
    assert comparison["saving"] == pytest.approx(10 * 5_000 / 0.3048)
    assert comparison["working_stress"]["risk"]["pf"] == pytest.approx(9.9e-7, rel=0.1)
    assert result["candidates"][0]["rejected_by"] == "design factor: collapse under buildup"


TEST = {
    "type": "pressure_test",
    "surface_pressure": 5_000,
    "outside": column(12),
    "axial": {"force": 0},
}
BARLOW = [{"type": "well", "mode": "burst", "model": "barlow"}]


def scattered(mean, cost):
    return pipe(
        statistics="none",
        tensile_strength=200_000,
        yield_strength=normal(mean, 0.05 * mean, nominal=mean),
        cost=cost,
    )


def test_the_least_yield_and_wall_are_solved():
    factors = run_job(
        selection(casing(TEST), [pipe()], {"design_factors": {"burst": 1.2, "triaxial": 0.1}})
    )
    assert (factors["minimum_yield_strength"], factors["minimum_wall"]) == pytest.approx(
        (6_000 / PER_YIELD, 6_000 * OD / 140_000), rel=1e-5
    )
    risk = run_job(
        selection(casing(TEST), [scattered(80_000, 1)], {"target_pf": 1e-4, "limit_states": BARLOW})
    )
    assert risk["minimum_yield_strength"] == pytest.approx(
        5_000 / PER_YIELD / (1 - 0.05 * stats.norm.isf(1e-4)), rel=1e-3
    )


def test_a_risk_based_taper_changes_pipe_where_the_closed_form_says():
    case = TEST | {"surface_pressure": 4_000, "outside": column(8)}
    criterion = {"target_pf": 1e-4, "limit_states": BARLOW}
    result = run_job(
        selection(
            casing(case),
            [scattered(70_000, 1), scattered(95_000, 2)],
            criterion,
            max_sections=2,
            depth_step=250,
        )
    )
    deepest = (70_000 * PER_YIELD * (1 - 0.05 * stats.norm.isf(1e-4)) - 4_000) / (4 * PPG)
    assert [(s["candidate"], s["bottom"]) for s in result["sections"]] == [
        (0, 250 * (deepest // 250)),
        (1, 10_000),
    ]
    assert result["risk"]["interval"][1] < 1e-4


def test_a_section_may_be_too_lightly_loaded_to_screen():
    case = TEST | {"surface_pressure": 100, "outside": column(4)}
    criterion = {"target_pf": 1e-4, "limit_states": BARLOW}
    candidates = [scattered(30_000, 1), scattered(200_000, 2)]
    result = run_job(selection(casing(case), candidates, criterion, max_sections=2, depth_step=250))
    deepest = (30_000 * PER_YIELD * (1 - 0.05 * stats.norm.isf(1e-4)) - 100) / (8 * PPG)
    assert result["sections"][0]["bottom"] == 250 * (deepest // 250)


def test_a_candidate_that_stays_in_doubt_is_not_accepted():
    on_target = 5_000 / PER_YIELD / (1 - 0.05 * stats.norm.isf(1e-4))
    result = run_job(
        selection(
            casing(TEST),
            [scattered(on_target, 1), scattered(90_000, 2)],
            {"target_pf": 1e-4, "limit_states": BARLOW},
        )
    )
    assert result["sections"][0]["candidate"] == 1
    assert "in doubt" in result["candidates"][0]["rejected_by"]


def test_a_catalogue_filter_minimises_mass_and_then_grade():
    cool = casing(TEST | {"temperature": 70})
    wanted = {"od": OD, "min_drift": 8.5, "grades": ["P110", "T95", "L80"]}
    criterion = {"design_factors": {"burst": 1.2, "triaxial": 0.1}}
    # Published tables have none of these grades under 40 lb/ft, which in L80 holds 5,750 psi.
    usual = run_job(selection(cool, None, criterion, catalog=wanted))
    assert usual["sections"][0]["pipe"] == {"od": OD, "weight": 40, "grade": "T95"}
    wanted["all_weights"] = True
    result = run_job(
        selection(cool, None, {"design_factors": {"burst": 1.2, "triaxial": 0.1}}, catalog=wanted)
    )
    # 36 lb/ft holds 6,080 psi in T95, and 32.3 lb/ft holds 6,240 psi in P110.
    assert result["sections"][0]["pipe"] == {"od": OD, "weight": 32.3, "grade": "P110"}
    assert (result["objective"], len(result["candidates"])) == ("mass", 15)
    weaker = run_job(
        selection(cool, None, {"design_factors": {"burst": 1.0, "triaxial": 0.1}}, catalog=wanted)
    )
    assert weaker["sections"][0]["pipe"]["grade"] == "T95"


def test_when_nothing_passes_the_nearest_miss_is_shown():
    candidates = [pipe(grade="K55"), pipe(), pipe(od=13.375, weight=72, grade="Q125")]
    request = selection(
        casing(TEST, hole_diameter=12.25),
        candidates,
        {"design_factors": {"burst": 1.5}},
        max_sections=2,
    )
    result = run_job(request)
    assert (result["feasible"], result["sections"]) == (False, [])
    assert result["nearest_miss"]["working_stress"]["safety_factor"] == pytest.approx(
        80_000 * PER_YIELD / 5_000
    )
    assert "cannot pass" in result["candidates"][2]["rejected_by"]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"candidates": [pipe(cost=1), pipe()]}, "/candidates/1/cost"),
        ({"candidates": [pipe(grade="X")]}, "/candidates/0/grade"),
        ({"criterion": {}}, "/criterion"),
        ({"criterion": {"limit_states": BARLOW}}, "/criterion/target_pf"),
        ({"min_section_length": 11_000}, "/min_section_length"),
        ({"depth_step": 1}, "/depth_step"),
    ],
)
def test_a_selection_that_makes_no_sense_is_refused(changes, pointer):
    assert (
        refusal(
            run_job, selection(casing(TEST), [pipe()], {"design_factors": "norsok-d010"}) | changes
        )["pointer"]
        == pointer
    )
