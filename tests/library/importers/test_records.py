"""Inventories, mill measurements and failure records."""

import pytest

import wellmargin
from tests.builders import refusal
from tests.well_files import read, reasons

K55 = {"od": 7, "weight": 26, "grade": "K55"}


def pipes(headings="", cells="", **options):
    content = f"OD (in),Weight (ppf),Grade,{headings}|7,26,K55,{cells}"
    return read("pipes", content, units="field", **options)


@pytest.mark.parametrize(
    ("headings", "cells", "more"),
    [
        ("ID", "3", {}),
        ("ID (in)", "6.28", {}),
        ("OD (mm)", "177.8", {}),
        ("Yield (klbf),Collapse (psi)", "415,4320", {}),
        ("Connection", "API LTC", {"connection": "LTC"}),
        # API's tables give 401,000 lbf.
        ("Thread,Joint strength (1000 lbs)", "LT&C,401", {"connection": "LTC"}),
        ("Joint strength (klbf)", "309", {"connection": {"tension": 309_000}}),
        (
            "Conn,Tension (klbf),Burst (psi)",
            "Flush,250,3000",
            {"connection": {"name": "Flush", "tension": 250_000, "burst": 3000}},
        ),
        ("Min wall (%)", "80", {"wall_tolerance": 0.8}),
        ("Wall tolerance (%)", "-10", {"wall_tolerance": 0.9}),
        ("Price (USD/100 ft)", "3000", {"cost": 30}),
        ("Price", "$30/ft", {"cost": 30}),
        ("cost_eur_per_m", "100", {"cost": 30.48}),
        ("Price per tonne", "1000", {"cost": pytest.approx(26 * 0.45359237)}),
    ],
)
def test_an_inventorys_columns(headings, cells, more):
    answer = pipes(headings, cells)
    assert (answer["pipes"], answer["warnings"]) == ([K55 | more], [])


@pytest.mark.parametrize(
    ("headings", "cells", "said"),
    [
        ("Parting load (klbf)", "300", "column=tension"),
        ("Collapse (psi)", "5400", "above the pipe's own"),
        ("Collapse (psi)", "3500", "below the pipe's own, and was taken"),
        ("Wall (in)", "0.408", "not that of this weight"),
        ("Connection", "BTC special clearance", "plain BTC"),
    ],
)
def test_what_an_inventory_says_is_not_dropped_in_silence(headings, cells, said):
    assert said in pipes(headings, cells)["warnings"][0]


@pytest.mark.parametrize(
    ("headings", "cells", "pointer"),
    [
        ("Price ($/ton)", "1800", "/query/cost_per"),
        ("Price/joint", "900", "/query/cost_per"),
        ("Price (kUSD/m)", "1", "/query/column"),
        ("OD (mm)", "244.5", "/query/column"),
        ("Joint strength", "300", "/query/force_unit"),
        ("Joint strength (N)", "30000", "/rows/2"),
        ("Yield (psi)", "14850", "/rows/2"),
        ("Wall (in),ID (in)", "0.362,6.0", "/rows/2"),
        ("Connection", "LTC/BTC", "/rows/2"),
    ],
)
def test_an_inventory_in_doubt_is_refused(headings, cells, pointer):
    assert refusal(pipes, headings, cells, cost_per="ft")["pointer"] == pointer


def test_a_thread_that_the_file_rates_lower_takes_that_rating():
    connection = pipes("Connection,Joint strength (klbf)", "LTC,300")["pipes"][0]["connection"]
    assert (connection["tension"], connection["od"]) == (300_000, 7.656)
    # Barlow: 2 × 55,000 × 0.875 × 0.362/7.
    assert connection["burst"] == pytest.approx(4977.5)


def test_joint_efficiency_is_a_share_of_the_bodys_yield():
    connection = pipes("Efficiency (%)", "60")["pipes"][0]["connection"]
    assert connection["tension"] == pytest.approx(0.6 * 415_000, rel=1e-3)


def test_unknown_grades_two_diameters_and_bad_rows():
    content = "OD (in),ID (in),Grade|9⅝,8.681,ZQ-110 HC|7,6.276,mystery|7,7.2,L80|5 1/2,4.892,l-80"
    answer = read("pipes", content, units="field", bad_rows="skip")
    first, last = answer["pipes"]
    assert (first["wall"], first["yield_strength"]) == (pytest.approx(0.472), 110_000)
    assert (last["wall"], last["grade"], list(reasons(answer))) == (
        pytest.approx(0.304),
        "L80",
        [3, 4],
    )
    assert any("from its name" in each for each in answer["warnings"])


def test_unquoted_thousands_cost_only_the_columns_that_they_shift():
    assert pipes("Collapse (psi),Burst (psi)", "4,320,4,980")["pipes"] == [K55]
    assert refusal(pipes, "Price (USD/ft),Burst (psi)", "1,030,4,980")["pointer"] == "/rows/2"


JOINTS = "|1,12.1,601|2,11.9,622|3,12.3,596|4,12.0,615"
MILL = "Joint,Wall (mm),Yield (MPa)"


@pytest.mark.parametrize(
    "row",
    [
        "Mean (n=4),12.075,608.5",
        "Std. dev.,0.171,12.07",
        "x̄,12.075,608.5",
        "API 5CT min,10.5,552",
        "Ort,12.1,608",
        "Grade L80,11.99,552",
    ],
)
@pytest.mark.parametrize("above", [False, True])
def test_a_statistic_or_a_limit_is_not_a_joint(row, above):
    answer = read("measurements", f"{MILL}|{row}{JOINTS}" if above else f"{MILL}{JOINTS}|{row}")
    assert [each["yield_strength"] for each in answer["measurements"]] == [601, 622, 596, 615]
    assert list(reasons(answer)) == [2 if above else 6]


def test_words_that_every_joint_has_label_none_of_them():
    content = f"Standard,{MILL}" + JOINTS.replace("|", "|API Spec 5CT,")
    assert read("measurements", content)["read"]["rows"] == 4


@pytest.mark.parametrize("row", ["5,-999.25,600", "5,0,600", "5,>12,600", ",0.9,120", "5,n/a,-"])
def test_a_measurement_that_is_none_is_a_bad_row(row):
    assert refusal(read, "measurements", f"{MILL}{JOINTS}|{row}")["pointer"] == "/rows/6"


@pytest.mark.parametrize(
    "header",
    [
        "Joint,Wall (mm),SMYS (MPa)",
        "Joint,Wall (mm),Yield min (MPa)",
        f",,Specified|{MILL}",
    ],
)
def test_a_specified_value_is_not_a_measurement(header):
    assert read("measurements", header + JOINTS)["measurements"][0] == {"wall": 12.1}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Yield (MPa)|552|552|552", "never varies"),
        (f"{MILL}{JOINTS}|,12.075,608.5", "mean of the rows above"),
    ],
)
def test_measurements_are_held_against_each_other(content, said):
    assert said in read("measurements", content)["warnings"][0]


HOURS = 365.25 * 24 / 12


@pytest.mark.parametrize(
    ("content", "failed", "censored"),
    [
        ("No.,Age (months),Status|1,31,failed|2,58,ok", (31, 1), (58, 1)),
        ("Number,Age (months),Status|1,31,failed|2,58,ok", (31, 1), (58, 1)),
        ("Well,Age (months),Status|#1,31,failed|# 2 North,58,ok", (31, 1), (58, 1)),
        ("Age (months),Status,No. of wells|31,failed,2|58,ok,50", (31, 2), (58, 50)),
        ("Months,Failures,Suspensions|31,2,0|58,0,50", (31, 2), (58, 50)),
        ("Months,Failed,Censored|31,2,0|58,0,50", (31, 2), (58, 50)),
        ("Age (months),Status (1=censored)|31,0|58,1", (31, 1), (58, 1)),
        ("Age (years),Time to failure (years)|22,4.5|18,", (54, 1), (216, 1)),
        *(
            (f"Time ({unit}),Status|3,F|5,S", (3000 / HOURS, 1), (5000 / HOURS, 1))
            for unit in (
                "1000 h",
                "x1000 hrs",
                "'000 h",
                "10³ h",
                "thousands of hours",
                "h x 1000",
            )
        ),
    ],
)
def test_failure_records(content, failed, censored):
    answer = read("failures", content)
    for side, (time, count) in (("failures", failed), ("censored", censored)):
        assert answer[side] == [{"time": pytest.approx(time), "count": count}]


@pytest.mark.parametrize(
    ("content", "parameter"),
    [
        ("Age (months),Censor|31,0|58,1", "flag_means"),
        ("Age (months),Not failed|31,0|58,1", "column"),
        ("Age (months),Result|31,failed|58,running", "column"),
        ("Number,Age (months)|104,1|203,2|117,3|350,4", "column"),
        ("Time (cycles),Status|31,F", "column"),
    ],
)
def test_failure_records_in_doubt_are_asked_about(content, parameter):
    assert refusal(read, "failures", content)["pointer"] == f"/query/{parameter}"


def test_a_column_that_might_count_wells_is_pointed_out():
    answer = read("failures", "Age (months),Status,Anzahl|31,failed,2|58,ok,50")
    assert "column=count:Anzahl" in answer["warnings"][0]


def test_entry_ages_and_last_good_tests_reach_the_fit():
    answer = read(
        "failures",
        "Age at entry (years),Last good test (years),Age (years),Status"
        "|2,4,5,failed|3,1,6,failed|,7,7,failed|1,8,9,running|4,,10,running",
    )
    assert answer["failures"] == [
        {"time": 60, "entry": 24, "after": 48, "count": 1},
        {"time": 72, "entry": 36, "after": 36, "count": 1},
        {"time": 84, "count": 1},
    ]
    assert answer["censored"] == [
        {"time": 96, "entry": 12, "count": 1},
        {"time": 120, "entry": 48, "count": 1},
    ]
    assert wellmargin.fit_lifetimes({key: answer[key] for key in ("failures", "censored")})


@pytest.mark.parametrize(
    "headings",
    ["Inspected,Failed", "Wells tested,Number failed", "Wells,Failed", "Tested,Failures"],
)
def test_counts_of_the_inspected_and_the_failed(headings):
    answer = read("failures", f"Age (years),{headings}|5,40,0|10,35,3")
    assert answer["failures"] == [{"time": 120, "after": 0, "count": 3}]
    assert answer["censored"] == [{"time": 60, "count": 40}, {"time": 120, "count": 32}]


@pytest.mark.parametrize(
    "content",
    [
        "Entry (years),Age (years)|5,5",
        "Last good test (years),Age (years)|6,5",
        "Age (years),Inspected,Failed|5,2,3",
        "Age (years),Inspected,Failed|5,9,n/a|6,9,2|7,9,3",
    ],
)
def test_a_record_that_contradicts_itself_is_refused(content):
    assert refusal(read, "failures", content)["pointer"] == "/rows/2"


def test_an_age_that_is_not_understood_is_pointed_out():
    answer = read("failures", "Age (years),Watched since (years),Status|5,2.5,failed")
    assert "'Watched since (years)' was left out" in answer["warnings"][0]
