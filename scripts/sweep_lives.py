"""Referees the lifetimes of random wells, and writes the figures on the validation page.

    python -m scripts.sweep_lives [WELLS]

It fails if a bar is missed. With fewer than the usual wells, it only prints.
"""

import copy
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import stats

import wellmargin
from scripts.sections import write_sections
from scripts.sweep import missed, percent
from scripts.validation_page import PAGE
from tests import corroding_wells, stepped_wells, uncertain_wells
from tests.referee import Referee

WELLS, WHOLE_EVERY = 240, 12
FAILURES, LEFT = 150, 0.96
# A job claims no bound under this.
SMALLEST = 1e-15
TEXT = """## Random lifetimes beside quadrature

`make sweep` writes this section. `tests/corroding_wells.py` draws {wells} corroding strings in a
slant hole, and works out their lives without the product. They have either scope, a rate that is
shared or varies by joint, corrosion of the whole string or of as little as 4 m, and a load that
acts every month, comes at random or may never come. Half have evidence: survival, a passed test,
and up to twelve readings as precise as 0.01 mm, of a life drawn from the model itself. The stepped
wells are those of `tests/stepped_wells.py`. An answer is *wrong* if the exact figure is more than
1.5 times outside its band, in any month.

| Wells | Runs | Exact P_f | Converged | Wrong | `pf` covered | Months covered | Ours over exact |
|---|---|---|---|---|---|---|---|
{rows}

Evidence that was true to the model was called unexplained in {rejected} of {inspected} wells.

Another {whole} strings of whole wells (`tests/uncertain_wells.py`), with the default models and
statistics, were thinned by {thinned:.0%} over a year. The plain referee saw {ratio:.2f} times the
failures predicted, and {off} of them was more than three standard errors away.
"""


class Compared(NamedTuple):
    index: int
    # By month.
    exact: np.ndarray
    result: dict

    @property
    def ends(self):
        """The exact figure and its band, in the months that have one worth the name."""
        curve, known = self.result["curve"], self.exact > SMALLEST
        return (
            np.array(x)[known] for x in (curve["failure_low"], self.exact, curve["failure_high"])
        )

    @property
    def pf(self):
        return self.exact[self.result["to_month"] - 1]

    @property
    def is_wrong(self):
        low, exact, high = self.ends
        return bool(np.any((exact < low / 1.5) | (exact > 1.5 * high)))


def as_life(request, state, months, degradation=()):
    check = {key: state[key] for key in ("load_case", "mode", "model") if key in state}
    phase = {"name": "life", "months": months, "degradation": [*degradation], "checks": [check]}
    life = {"kind": "lifetime", "scope": "string", "string": state["string"], "phases": [phase]}
    return wellmargin.run_job(request | life)


def corroding(index):
    well = corroding_wells.drawn(index)
    return Compared(index, well.failure(), wellmargin.run_job(well.request(seed=index)))


def stepped(index):
    well = stepped_wells.drawn(index)
    request = well.request(seed=index)
    result = as_life(request, request.pop("limit_state"), 1)
    return Compared(index, np.array([well.of_string()]), result)


def whole(index):
    """The failures that were seen and predicted, and the variance of their difference."""
    well = uncertain_wells.drawn(3 * index + 1)
    request, (state,) = well.request(), well.limit_states
    sections = next(s for s in request["well"]["strings"] if s["name"] == state["string"])[
        "sections"
    ]
    for section in sections:
        section.pop("wear_shape", None)
    thinning = {"type": "wall_factor", "per_month": LEFT ** (1 / 12)}
    result = as_life(copy.deepcopy(request) | {"seed": index}, state, 12, [thinning])
    for section in sections:
        section["wear"] = 1 - LEFT * (1 - section.get("wear", 0))
    rng = np.random.default_rng([index, 2])
    count = Referee([state], **request).count(rng, FAILURES, 2_000 * FAILURES).string
    predicted = result["pf"] * count.samples
    return count.failures, predicted, predicted + (predicted * result["cov"]) ** 2


def row(name, found, faults):
    converged = [each.result["status"] == "converged" for each in found]
    covered = [
        each.result["interval"][0] <= each.pf <= each.result["interval"][1] for each in found
    ]
    months = np.concatenate([(low <= x) & (x <= high) for low, x, high in (e.ends for e in found)])
    wrong = [each.index for each in found if each.is_wrong]
    faults += missed(f"{name} {wrong or ''}", len(wrong), covered, converged)
    faults += missed(f"{name}, by month", 0, months.tolist(), [True])
    ratios = [each.result["pf"] / each.pf for each in found if each.result["status"] == "converged"]
    exact = [each.pf for each in found if each.pf > SMALLEST]
    cells = (
        *(
            name,
            len(found),
            f"{min(exact):.0e} to {max(exact):.0e}",
            percent(converged),
            len(wrong),
        ),
        *(percent(covered), percent(months.tolist()), f"{min(ratios):.2f} to {max(ratios):.2f}"),
    )
    return f"| {' | '.join(map(str, cells))} |"


def main(wells):
    with ProcessPoolExecutor() as pool:
        pending = [
            pool.map(whole, range(wells // WHOLE_EVERY)),
            pool.map(corroding, range(wells)),
            pool.map(stepped, range(wells)),
        ]
        counts, lives, steps = map(list, pending)
    explained = [each for each in lives[1::2] if each.result["curve"]]
    groups = {"No evidence": lives[::2], "With evidence": explained, "Stepped": steps}
    faults, rejected = [], len(lives[1::2]) - len(explained)
    # A reading is rejected in one well of 1,000, and a drawn test may really be improbable.
    faults += [f"{rejected} wells' evidence was rejected"] * bool(
        rejected > stats.poisson.isf(1e-3, wells / 200)
    )
    seen, predicted, variance = np.array(counts).T
    off = int(np.sum(np.abs(seen - predicted) > 3 * np.sqrt(variance)))
    faults += [f"{off} whole wells are off: {counts}"] * bool(off)
    text = TEXT.format(
        wells=wells,
        rows="\n".join(row(*each, faults) for each in groups.items()),
        rejected=rejected or "none",
        inspected=len(lives[1::2]),
        whole=len(counts),
        thinned=1 - LEFT,
        ratio=seen.sum() / predicted.sum(),
        off=off or "none",
    )
    print(text, *faults, sep="\n")
    if wells >= WELLS:
        write_sections(PAGE, text)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else WELLS))
