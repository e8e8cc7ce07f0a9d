"""Large files through the command line: a 200 MB EDM export, and a log of 100,000 samples."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import agree, report
from tests.harness import WELLMARGIN
from tests.well_files import edm

EXPORT_BYTES = 200_000_000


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
