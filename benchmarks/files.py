"""Large files through the command line: an EDM export, logs, a survey and a whole field."""

import io
import json
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import agree, report
from tests.harness import WELLMARGIN
from tests.well_files import edm

EXPORT_BYTES = 200_000_000
ARMS = [f"FING{arm:02}" for arm in range(1, 61)]


# A process inherits its parent's peak memory, so a small one stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1e3, file=sys.stderr)
"""


def imported(*arguments):
    """The answer, its seconds of processor time, and its peak memory in MB, on Linux."""
    command = [sys.executable, "-c", MEASURE, WELLMARGIN, "import", *arguments, "--units", "field"]
    done = subprocess.run(command, capture_output=True, check=True)
    return json.loads(done.stdout), *map(float, done.stderr.split())


def write_export(path):
    """Made up: rows of other wellbores with 20 columns each, and some 5 MB attachments."""
    head, _, tail = edm("\0").partition("\0")
    columns = " ".join(f'column_{k}="1234.56789012345"' for k in range(17))
    rows = f'<CD_PORE_PRESSURE wellbore_id="other" tvd="1" pore_pressure="2" {columns}/>\n' * 10_000
    with path.open("w") as file:
        file.write(head)
        while file.tell() < EXPORT_BYTES:
            file.write(f'{rows * 3}<CD_ATTACHMENT data="{"QUJD" * 1_250_000}"/>\n')
        file.write(tail)


def large_files():
    with tempfile.TemporaryDirectory() as folder:
        write_export(export := Path(folder, "export.xml"))
        answer, seconds, memory = imported("well", export, "--well", "A-1", "--design", "Final")
        agree("the last station", answer["document"]["well"]["trajectory"][-1]["md"], 9_100, 0)
        report(f"one design out of {export.stat().st_size / 1e6:.0f} MB of EDM", seconds, "s")
        report("its peak memory", memory, "MB", at_most=500)
        depths = np.linspace(1_000, 15_000, 100_000)
        noise = np.random.default_rng(0).normal(0, 0.05, depths.size)
        rows = np.column_stack([depths, 10 + np.sin(depths / 900) + noise])
        np.savetxt(log := Path(folder, "log.csv"), rows, "%.4f", ",", header="TVD (ft),PP (ppg)")
        answer, seconds, memory = imported("pressures", log)
        agree("the rows read", answer["read"]["rows"], depths.size, 0)
        report("a noisy log of 100,000 samples", seconds, "s")
        report("its peak memory", memory, "MB")


def write_caliper(path, header, delimiter):
    """Made up: 60 arms with some noise, and one pit that leaves 0.1 in of a 7 in pipe."""
    radii = np.random.default_rng(0).normal(3.1, 0.004, (140_000, len(ARMS)))
    radii[70_000, 17] = 3.4
    rows = np.column_stack([np.arange(len(radii)) / 10, radii])
    np.savetxt(path, rows, "%.4f", delimiter, header=header, comments="")


def write_dlis(path):
    """Made up: an ultrasonic log with 72 thicknesses at each depth, near the limit on size."""
    from dliswriter import DLISFile

    walls = np.random.default_rng(0).normal(0.4, 0.004, (220_000, 72)).astype(np.float32)
    walls[70_000, 17] = 0.1
    logical = (file := DLISFile()).add_logical_file()
    logical.add_origin("origin")
    channels = [
        logical.add_channel("TDEP", data=np.arange(len(walls)) / 20, units="ft"),
        logical.add_channel("THICKNESS", data=walls, units="in"),
        logical.add_channel("AMPLITUDE", data=walls * 2),
    ]
    logical.add_frame("MAIN", channels=channels, index_type="BOREHOLE-DEPTH")
    # Its progress bar would bury the figures.
    with redirect_stderr(io.StringIO()):
        file.write(path, output_chunk_size=2**24)


def measured(name, path, kind, *options):
    answer, seconds, memory = imported(kind, path, *options)
    report(f"{name}, {path.stat().st_size / 1e6:.1f} MB", seconds, "s")
    report("its peak memory", memory, "MB", at_most=400)
    return answer


def files_at_the_limits():
    with tempfile.TemporaryDirectory() as folder:
        depths = np.arange(300_000 - 1) / 10
        # With its other columns it is near the limit on bytes too.
        rows = np.column_stack([depths, depths / 500, 45 + depths / 1_000, *[depths / 20] * 20])
        header = "MD (ft),Inc,Azi,TVD (ft)" + ",Other" * 19
        np.savetxt(survey := Path(folder, "survey"), rows, "%.4f", ",", header=header, comments="")
        answer = measured("a survey of 300,000 rows", survey, "survey")
        agree("the rows read", answer["read"]["rows"], depths.size, 0)
        curves = "".join(f"{arm}.IN :\n" for arm in ARMS)
        headings = ["MD (ft)", *(f"{arm} (in)" for arm in ARMS)]
        for name, write in {
            "LAS": partial(write_caliper, header=f"~V\n~C\nDEPT.F :\n{curves}~A", delimiter=" "),
            "CSV": partial(write_caliper, header=",".join(headings), delimiter=","),
            "DLIS": write_dlis,
        }.items():
            write(log := Path(folder, "log"))
            answer = measured(f"a wall log as {name}", log, "wall-log", "--od", "7")
            agree("its pit", min(joint["least_wall"] for joint in answer["joints"]), 0.1, 1e-6)
        strings = "30,,400", "20,,900", "13 3/8,1.6,2000", "9 5/8,1.8,3100", "7,,3900"
        lines = [f"{well}/1-1,{string}" for string in strings for well in range(10_000)]
        (field := Path(folder, "field")).write_text(
            "\n".join(["Well,OD (in),LOT (sg),Shoe (m)", *lines])
        )
        agree("the wells", len(measured("10,000 wells", field, "field")["wells"]), 10_000, 0)
