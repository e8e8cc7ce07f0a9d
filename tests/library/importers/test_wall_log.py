import numpy as np
import pytest

from tests.builders import refusal
from tests.well_files import las, read
from wellmargin.lifetime.documents import LifetimeRequest
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.readings import readings_of


def test_a_thickness_log_is_reduced_to_each_joints_mean_and_least_wall():
    curves = ["DEPT.F :", "THAV.IN :", "THMN.IN :", "IRMX.IN :"]
    rows = "150 .40 .39 9\n140 .46 .30 9\n130 -111 -111 9\n120 .44 .41 9\n100 .48 .45 9"
    answer = read("wall-log", las(curves, rows), units="field", nominal_wall=0.5)
    assert answer["readings"] == [
        {"depth": 120, "wall": 0.46, "least_wall": 0.41},
        {"depth": 140, "wall": 0.43, "least_wall": 0.3},
    ]
    assert [(each["samples"], each["wear"]) for each in answer["joints"]] == [(2, 0.18), (2, 0.4)]


@pytest.mark.parametrize(
    "content",
    [
        "Depth (m),IRAV (mm),IRMX (mm)|900,90,92",
        "Depth (m),Mean ID (mm),Max ID (mm)|900,180,184",
        "Depth (m),FING01 (mm),FING02 (mm),FING03 (mm)|900,89,92,89",
        "Depth (m),R1 (mm),R2 (mm),R3 (mm)|900,178,184,178",
        "Joint,Top (m),Max penetration (%),Metal loss (%)|7,900,20,0",
    ],
    ids=["radii", "diameters", "arms", "doubled arms", "percent"],
)
def test_a_caliper_gives_the_wall_once_the_pipe_is_known(content):
    assert refusal(read, "wall-log", content)["pointer"] in ("/query/od", "/query/nominal_wall")
    answer = read("wall-log", content, od=200, nominal_wall="10 mm")
    assert answer["readings"] == [{"depth": 900, "wall": 10, "least_wall": 8}]


def test_the_files_own_joints_are_kept():
    answer = read("wall-log", "Joint,MD (m),Wall (mm)|1,100,10|1,113,12|2,114,9")
    assert [(each["top"], each["wall"]) for each in answer["joints"]] == [(100, 11), (114, 9)]


def test_a_bore_wider_than_the_pipe_is_refused():
    assert (
        refusal(read, "wall-log", "MD (m),Max ID (in)|100,8.9", od="7 in")["pointer"] == "/rows/2"
    )


def test_samples_beyond_the_string_are_left_out():
    content = "MD (m),Wall (mm)|90,150|100,10|105,12|120,3"
    answer = read("wall-log", content, string_top=100, string_bottom="110 m")
    assert answer["readings"] == [{"depth": 100, "wall": 11, "least_wall": 10}]
    assert any("Rows 2, 5: it lies above or below" in text for text in answer["warnings"])


@pytest.mark.parametrize("seed", range(12))
def test_any_log_of_a_string_is_evidence_that_keeps_its_deepest_pit(seed):
    rng = np.random.default_rng(seed)
    bottoms = np.cumsum(rng.integers(30, 200, 1 + seed % 3)).tolist()
    depths = np.arange(bottoms[-1] + 1)
    walls = rng.uniform(8, 10, depths.size)
    walls[rng.integers(depths.size)] = 0
    # Every other log numbers its own joints, which are shorter than the model's.
    joints = [f"{md // 9.4:.0f}" * (seed % 2) for md in depths]
    rows = (
        f"{md},{wall:.2f},{joint}" for md, wall, joint in zip(depths, walls, joints, strict=True)
    )
    readings = read("wall-log", "|".join(["MD (m),Min wall (mm),Joint", *rows]))["readings"]
    pipe = {"od": 177.8, "wall": 10, "grade": "L80"}
    string = {"name": "A", "type": "casing"}
    string["sections"] = [{"bottom": bottom, "pipe": pipe} for bottom in bottoms]
    log = {"type": "caliper_log", "month": 1, "std": 0.2, "readings": readings}
    request = {"kind": "lifetime", "units": "metric", "well": {"strings": [string]}, "string": "A"}
    string["installation"] = {"mud": 1200}
    string["load_cases"] = [{"name": "test", "type": "custom"}]
    request["well"]["temperature"] = {"surface": 10, "gradient": 0.03}
    request["phases"] = [
        {"name": "life", "months": 2, "checks": [{"load_case": "test", "mode": "burst"}]}
    ]
    taken = readings_of(LifeModel(LifetimeRequest.parse(request | {"evidence": [log]})))
    assert min(reading.wall for reading in taken) == 0
    assert len(taken) >= 2 * 0.7 * len(readings)
