"""Grades, sizes and threads, as people write them."""

import math

import pytest

import wellmargin
from tests.builders import casing, column, pipe, rating, refusal, well
from wellmargin.pipe import catalogue
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.units import INCH, POUNDS_PER_FOOT


@pytest.mark.parametrize(
    ("written", "name", "ksi"),
    [
        ("K-55", "K55", (55, 95)),
        ("API 5CT n80 Q", "N80", (80, 100)),
        ("L80 13Cr", "L80-13Cr", (80, 95)),
        ("13cr-80", "L80-13Cr", (80, 95)),
        ("13Cr95", "13Cr-95", (95, 105)),
        ("Super 13Cr 110", "13Cr-110", (110, 115)),
        ("super duplex", "25Cr-125", (125, 130)),
        ("C‑110", "C110", (110, 115)),
        ("v_150", "V150", (150, 160)),
        ("API 5L Gr. B", "B", (35, 60)),
        ("X-56", "X56", (56, 71)),
        ("X80", "X80", (80, 90)),
    ],
)
def test_a_grade_in_any_spelling(written, name, ksi):
    found = rating(pipe(grade=written))
    assert found["pipe"].endswith(f" {name}")
    assert (found["yield_strength"] / 1e3, found["tensile_strength"] / 1e3) == pytest.approx(ksi)


@pytest.mark.parametrize(
    ("written", "cause"),
    [("super 13Cr", "13Cr-110 or 13Cr-95"), ("duplex", "22Cr-110 or"), ("L81", "not one of")],
)
def test_a_grade_is_never_guessed(written, cause):
    assert cause in refusal(rating, pipe(grade=written))["detail"]


def test_every_grade_is_ordered_and_rated_when_hot():
    for name, grade in GRADES.items():
        assert grade.yield_strength < min(grade.maximum_yield_strength, grade.tensile_strength)
        assert rating(pipe(grade=name, derating="grade"), temperature=400)["collapse"] > 0


@pytest.mark.parametrize(
    ("grade", "derating", "celsius", "ksi"),
    [
        ("L80-13Cr", "grade", 125, 80 * 0.92),
        ("13Cr-110", "grade", 200, 110 * 0.86),
        ("25Cr-125", "grade", 150, 125 * 0.89),
        ("C110", "grade", 100, 110 * (1 - 0.0003 * 142)),
        ("K55", "nzs-2403", 325, 55 * 0.75),
        ("L80", "nzs-2403", 350, 80 * 0.81),
    ],
)
def test_each_steel_has_its_own_derating(grade, derating, celsius, ksi):
    written = {"od": 9.625, "weight": 47, "grade": grade} | (
        {} if derating == "grade" else {"derating": derating}
    )
    assert rating(written, temperature=f"{celsius} degC")["yield_strength"] == pytest.approx(
        1e3 * ksi
    )


def test_a_table_is_not_stretched_to_other_heat_or_steel():
    fault = refusal(rating, pipe(grade="13Cr-95", derating="grade"), temperature="251 degC")
    assert fault["pointer"] == "/pipes/0/derating" and "250 degC" in fault["detail"]
    assert (
        refusal(rating, pipe(grade="P110", derating="nzs-2403"))["pointer"] == "/pipes/0/derating"
    )
    result = wellmargin.rate_pipes(
        {"units": "field", "pipes": [pipe(grade="13Cr", derating="linear")]}
    )
    assert any("loses more when hot" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("od", "weight", "wall"),
    [
        ("9⅞ in", 62.8, 0.625),
        ("13 5/8 in", 88.2, 0.625),
        (14, 114, 0.8),
        (22, 224, 1),
        (30, 310, 1),
        (36, 553, 1.5),
        (11.875, 71.8, 0.582),
        (10.125, 79.29, 0.795),
        (17.875, 93.5, 0.5),
        (18, 117, 0.625),
        (28, 218.27, 0.75),
    ],
)
def test_heavy_casing_and_conductors_by_weight(od, weight, wall):
    assert rating(pipe(od=od, weight=weight))["wall"] == pytest.approx(wall)


@pytest.mark.parametrize(
    ("size", "written", "klbf"),
    [
        ((9.625, 47), "API LTC", 893),
        ((9.625, 47), "lt&c", 893),
        ((9.625, 47), "Buttress", 1_122),
        ((2.875, 6.5), "EUE 8rd", 145.0),
        ((2.875, 6.4), "API NU", 105.6),
        ((4.5, 12.6), "NUE", 80 * math.pi / 4 * (4.3575**2 - 3.958**2)),
    ],
)
def test_a_thread_in_any_spelling(size, written, klbf):
    found = rating(pipe(od=size[0], weight=size[1], connection=written))
    assert found["joint_strength"] == pytest.approx(1e3 * klbf, rel=1e-3)


def test_tubing_threads_are_for_tubing_and_their_couplings_must_fit():
    assert "no EUE thread" in refusal(rating, pipe(connection="EUE"))["detail"]
    tubing = casing({"type": "custom"}, type="tubing", hole_diameter=5.5)
    tubing["sections"] = [{"bottom": 10_000, "pipe": pipe(od=4.5, weight=12.75, connection="EUE")}]
    request = {"units": "field", "design_factors": {}, "well": well(tubing)}
    assert refusal(wellmargin.check_design, request)["pointer"].endswith("hole_diameter")


def test_a_selection_takes_the_same_spellings_and_by_default_only_the_usual_grades():
    test = {"type": "pressure_test", "surface_pressure": 3_000, "outside": column(12)}
    request = {
        "kind": "selection",
        "units": "field",
        "well": well(casing(test)),
        "string": "casing",
    }
    request |= {"criterion": {"design_factors": "norsok-d010"}}
    named = {"od": 4, "grades": ["l80 13cr"], "connection": "API EUE"}
    assert wellmargin.run_job(request | {"catalog": named})["sections"][0]["description"].endswith(
        "L80-13Cr EUE"
    )
    tried = wellmargin.run_job(request | {"catalog": {"od": 7.75}})["candidates"]
    assert len(tried) == 11 and tried[-1]["description"].endswith("Q125")


def test_a_grade_without_published_scatter_is_given_one_and_says_so():
    state = {"type": "pipe", "mode": "axial", "pipe": pipe(grade="V150"), "axial_force": 1.8e6}
    result = wellmargin.run_job(
        {"kind": "reliability", "units": "field", "seed": 1, "limit_state": state}
    )
    (steel,) = (each for each in result["variables"] if each["name"].endswith("yield_strength"))
    assert (steel["mean"], steel["std"]) == pytest.approx((162_000, 162_000 * 0.0719))
    assert any("V150, so its scatter is assumed" in text for text in result["warnings"])


def test_a_wall_from_the_weight_is_never_thicker_than_the_real_one_nor_a_tenth_thinner():
    shares = [
        catalogue.wall_from_weight(size.od, size.weight) / size.wall for size in catalogue.SIZES
    ]
    assert min(shares) > 0.9 and max(shares) <= 1


@pytest.mark.parametrize("weight", [0, 4.7, 470])
def test_a_weight_that_no_pipe_has_gives_no_wall(weight):
    assert catalogue.wall_from_weight(9.625 * INCH, weight * POUNDS_PER_FOOT) is None


@pytest.mark.parametrize(
    ("od", "lightest"),
    [(7, (17, 23, 26, 35)), (9.625, (32.3, 40, 43.5, 47)), (13.375, (48, 68, 68, 72))],
)
def test_the_lightest_weight_in_each_grade_is_that_of_the_api_tables(od, lightest):
    for grade, weight in zip(("H40", "L80", "P110", "Q125"), lightest, strict=True):
        rolled = [
            size.weight / POUNDS_PER_FOOT
            for size in catalogue.sizes_of(od * INCH)
            if catalogue.is_rolled(size, GRADES[grade].yield_strength)
        ]
        assert min(rolled) == pytest.approx(weight)
