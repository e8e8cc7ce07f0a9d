"""Sets burst tests of corroded pipe beside our rupture pressure, on the validation page.

    python -m scripts.burst_tests FILE

FILE is a CSV with the columns grade, defect, od_mm, wall_mm, yield_mpa, length_mm, depth_mm and
burst_mpa. The page names the tests, which are others' work and are not kept here.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import wellmargin
from scripts.sections import write_sections
from scripts.validation_page import PAGE

# Specified tensile strength less specified yield, in ksi.
GAPS = {
    "A25": 20,
    "X42": 18,
    "X46": 17,
    "X52": 14,
    "X56": 15,
    "X60": 15,
    "X65": 12,
    "X70": 12,
    "X80": 10,
}
KINDS = {
    "machined": "One machined flaw",
    "real": "Real corrosion",
    "colony": "A cluster of machined flaws",
}
TEXT = """## Burst tests of corroded pipe

Measured over predicted rupture, by `klever_stewart` with a `pit` of the measured depth and length.
`python -m scripts.burst_tests` writes this table from the tests.

| Flaw | Tests | Mean | COV | Least | Given no strength | Least if no length is given |
|---|---|---|---|---|---|---|
{rows}

Wall and yield are as measured, with no tolerance or crack. Tensile strength was not recorded, and
is taken as yield plus the grade's specified gap. The pipes are line pipe with D/t from 27 to 96, so
this is a check and no calibration. A ratio under 1 is a pipe that burst sooner than predicted.

The tests are those of Benjamin, Freire, Vieira and Cunha (2016), Cronin (2000), Freire and others
(2006), Souza and others (2007), Qi and others (2023), and He and Zhao (2024), as compiled by
Javanshir Hasanov in `jvnshirr-collab/pitcast` (Apache-2.0).
They were not compared with those works.
"""


def predicted(test, with_length):
    steel = float(test["yield_mpa"])
    pipe = {
        "od": float(test["od_mm"]),
        "wall": float(test["wall_mm"]),
        "yield_strength": steel,
        "tensile_strength": steel + 6.894757 * GAPS[test["grade"]],
        "wall_tolerance": 1,
        "crack_depth": 0,
    }
    pit = {"depth": float(test["depth_mm"])}
    pit |= {"length": float(test["length_mm"])} if with_length else {}
    request = {"units": "metric", "pipes": [pipe], "pit": pit}
    return wellmargin.rate_pipes(request)["ratings"][0]["klever_stewart_rupture"]


def row(title, tests):
    measured = np.array([float(each["burst_mpa"]) for each in tests])
    sized, endless = (np.array([predicted(t, flag) for t in tests]) for flag in (True, False))
    some = sized > 0
    ratio = measured[some] / sized[some]
    figures = ratio.mean(), ratio.std(ddof=1) / ratio.mean(), ratio.min()
    return (
        f"| {title} | {len(tests)} | {' | '.join(f'{each:.2f}' for each in figures)} "
        f"| {np.count_nonzero(~some)} | {np.min(measured[some] / endless[some]):.2f} |"
    )


if __name__ == "__main__":
    with Path(sys.argv[1]).open(encoding="utf-8") as file:
        every = list(csv.DictReader(file))
    rows = [row(title, [t for t in every if t["defect"] == kind]) for kind, title in KINDS.items()]
    write_sections(PAGE, TEXT.format(rows="\n".join([*rows, row("All", every)])))
