"""DLIS logs, and what LAS files say around their curves."""

import subprocess
import sys

import numpy as np
import pytest
from dliswriter import AttrSetup, DLISFile

from tests.builders import refusal
from tests.well_files import las, read
from wellmargin.importers.formats import dlis, text


@pytest.fixture(scope="module")
def caliper(tmp_path_factory):
    """Logged upwards in tenths of an inch, with 24 arms, one pit and one depth with no reading."""
    logical = (file := DLISFile()).add_logical_file()
    logical.add_origin("origin", well_name="A-1")
    for name, height in (("EKB", 412.5), ("EGL", 405.0)):
        logical.add_parameter(name, values=AttrSetup([height], units="m"))
    radii = np.full((80, 24), 3.1, np.float32)
    radii[10, 5], radii[60] = 3.34, -999.25
    channels = [
        logical.add_channel("TDEP", data=120.0 * np.arange(179, 99, -1), units="0.1 in"),
        logical.add_channel("MFC24", long_name="Radius", data=radii, units="in"),
        logical.add_channel("DENT", data=np.ones(80)),
    ]
    logical.add_frame("MAIN", channels=channels, index_type="BOREHOLE-DEPTH")
    file.write(path := tmp_path_factory.mktemp("dlis") / "log.dlis", output_chunk_size=2**16)
    return path.read_bytes()


def test_a_dlis_caliper_gives_each_joints_deepest_pit(caliper):
    answer = read("wall-log", caliper, units="field", od=7)
    upper, lower = answer["joints"]
    assert (upper["top"], upper["samples"], upper["least_wall"]) == pytest.approx((100, 39, 0.4))
    assert (lower["depth"], lower["least_wall"]) == pytest.approx((169, 0.16))
    assert lower["wall"] == pytest.approx(0.4 - 0.24 / 24 / 40)
    assert (answer["well_name"], answer["read"]["format"]) == ("A-1", "dlis")
    assert answer["datum_elevation"] == pytest.approx(7.5 / 0.3048)
    assert any("'DENT'" in text for text in answer["warnings"])


@pytest.mark.parametrize("kept", [100, -50])
def test_a_dlis_file_that_is_cut_short_is_refused_as_such(caliper, kept):
    assert "is DLIS, but" in refusal(read, "wall-log", caliper[:kept], od=7)["detail"]


def test_dlis_says_what_it_needs_and_how_large_it_may_be(caliper, monkeypatch):
    monkeypatch.setattr(dlis, "MOST_BYTES", 1_000)
    assert "a DLIS file may have" in refusal(read, "wall-log", caliper)["detail"]
    monkeypatch.setitem(sys.modules, "dlisio", None)
    assert "wellmargin[dlis]" in refusal(read, "wall-log", caliper)["detail"]


def test_the_importers_load_without_dlisio():
    code = "import sys; sys.modules['dlisio'] = None; import wellmargin.importers"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("title", ["~Asc", "~ASCII_Log_Data", "~A  DEPT  TEMP", "~AsciiData"])
def test_any_title_that_starts_with_a_is_the_data(title):
    content = las(["MD.M :", "TEMP.DEGC :"], "200 14\n900 40").replace("~A", title)
    assert read("temperatures", content)["temperature"][-1] == {"depth": 900, "temperature": 40}


@pytest.mark.parametrize(
    ("stated", "heights"),
    [("EKB.M 412.5 :\nEGL.M 405 :\n", (7.5, None)), ("EDF.F 100 :\nWDEP.M 90 :\n", (30.48, 90))],
)
def test_a_las_files_elevations_are_a_header(stated, heights):
    content = las(["DEPT.M :", "GR.GAPI :"], "200 14", stated)
    for answer in (read("header", content), read("well", content)["document"]["well"]):
        assert (answer["datum_elevation"], answer.get("water_depth")) == heights


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r\r\n", "\r"])
def test_lines_are_the_same_wherever_a_piece_of_the_file_ends(ending, monkeypatch):
    content = ending.join(["TVD (m),T (°C)", "0,10", "", "x,1", "900,40", ""]).encode()
    for size in range(16, 24):
        monkeypatch.setattr(text, "_PIECE_BYTES", size)
        assert refusal(read, "temperatures", content)["pointer"] == "/rows/4"
