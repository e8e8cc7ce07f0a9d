"""Writes docs/validation.md: published figures beside ours, and the coverage of intervals.

Name sections, such as `buildup mechanics`, to write only those.
"""

import sys
import time
from pathlib import Path

from scripts.sections import write_sections
from scripts.validation import buildup, correlation, coverage, geothermal, lifetime, mechanics

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
SUBJECTS = {
    each.__name__.rpartition(".")[2]: each
    for each in (buildup, lifetime, geothermal, correlation, mechanics, coverage)
}
HEAD = """# Validation

Written by `python -m scripts.validation_page`, which `make docs` runs, unless a section says
otherwise. No model is tuned to reach a published figure. The tests add published API ratings and
joint strengths, a hand calculation for each load case, and cross-checks against
OpenTURNS, SciPy, Pint and fluids.
"""


def main(names):
    if unknown := [name for name in names if name not in SUBJECTS]:
        raise SystemExit(f"there is no section {unknown[0]}; there are {', '.join(SUBJECTS)}")
    sections = [HEAD]
    for name in names or SUBJECTS:
        start = time.perf_counter()
        sections.append(SUBJECTS[name].section())
        print(f"{name}: {time.perf_counter() - start:.1f} s", flush=True)
    write_sections(PAGE, "\n".join(sections))


if __name__ == "__main__":
    main(sys.argv[1:])
