"""Referees the probabilities of random wells, and writes the figures on the validation page.

    python -m scripts.sweep [WELLS]

It fails if a bar is missed. With fewer than the usual wells, it only prints.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from time import process_time
from typing import NamedTuple

from scipy import stats

import wellmargin
from scripts.sections import write_sections
from scripts.validation_page import PAGE
from tests import stepped_wells, uncertain_wells

WELLS, FAILURES = 300, 100
# One well in this many is also selected for, and calibrated.
EVERY = 9
LEAST_COVERED, LEAST_CONVERGED = 0.92, 0.95
TEXT = """## Random wells beside a plain simulation

`make sweep` writes this section. It draws {wells} whole wells (land and subsea, vertical to
climbing, with liners, tiebacks, tapers and packers), makes their depths, densities, pressures and
temperatures uncertain, and scales one load until the string's P_f is about 1e-2 to 1e-4. Every
third well has three limit states on two strings. Three in eight are also drawn with seals, drag,
two stages of cement, doglegs, a floating wellhead, envelopes, limited kicks and steam, and a third
of those with operations and real fluids. One in eight has load templates and
`load_uncertainty` instead, and its wall worn until it fails as often. Half of those come from
casing seats, and half are judged under a trapped or cooled annulus. The models and pipe statistics
are the defaults, and the joints 100 m long.

The referee, `tests/referee.py`, samples every joint plainly until {failures} wells have failed. It
shares the product's equations, and none of its search. An answer is *wrong* if it says `converged`
and is out by more than a factor of 1.5 beyond its interval, by more than the referee's luck could
explain. An interval *covers* if it holds the referee's figure once the referee's own error is
added; that error is mostly the larger, so the second table is the sharper test of intervals.

| Scope | Method | Runs | Converged | Wrong | Intervals that cover | Failures seen over predicted |
|---|---|---|---|---|---|---|
{plain}

Of {selections} selections for a target of 1e-3, {feasible} found a string, and the referee put
{over} of those over the target. Of {calibrations} calibrations for 1e-3, {factored} found a factor.
With their strength scaled until their checks gave it, those strings failed {ratio:.2f} times as
often as asked, and {off} was more than three standard errors away.

Rarer failures, from 1e-4 to 1e-11, are compared with quadrature, on {wells} vertical strings whose
salt, packer or fluid level has an uncertain depth (`tests/stepped_wells.py`). At the scope `point`
the exact figure is that of the worst depth, which [the one named](methods.md#along-a-string) may
just miss.

| Scope | Runs of `auto` | Converged | Wrong | Intervals that cover | Ours over exact |
|---|---|---|---|---|---|
{stepped}
"""


def percent(flags):
    return f"{100 * sum(flags) / len(flags):.1f} %" if flags else "none"


def stepped(index):
    well = stepped_wells.drawn(index)
    exact = {"point": well.of_worst_depth(), "string": well.of_string()}
    return [
        (scope, pf, wellmargin.run_job(well.request(scope=scope, seed=index)))
        for scope, pf in exact.items()
    ]


def plain_row(subject, method, found):
    converged = [each for each in found if each.status == "converged"]
    seen = sum(each.count.failures for each in converged)
    predicted = sum(each.pf * each.count.samples for each in converged)
    cells = (
        *(f"`{subject}`", f"`{method}`", len(found)),
        percent([each.status == "converged" for each in found]),
        sum(each.is_wrong for each in found),
        percent([each.covers for each in found if each.interval]),
        f"{seen / predicted:.2f}" if predicted else "none",
    )
    return f"| {' | '.join(map(str, cells))} |"


def stepped_row(scope, found, faults):
    ends = [(exact, *(result["interval"] or (0, 1)), result["status"]) for exact, result in found]
    converged = [status == "converged" for *_, status in ends]
    covered = [low <= exact <= high for exact, low, high, _ in ends]
    wrong = sum(s == "converged" and not low / 1.5 <= p <= 1.5 * high for p, low, high, s in ends)
    faults += missed(f"stepped wells, {scope}", wrong, covered, converged)
    ratios = [(result["pf"] or 0) / exact for exact, result in found]
    return (
        f"| `{scope}` | {len(found)} | {percent(converged)} | {wrong} | {percent(covered)} "
        f"| {min(ratios):.2f} to {max(ratios):.2f} |"
    )


def missed(name, wrong, covered, converged):
    bars = {
        f"{wrong} converged answers are wrong": wrong,
        f"only {percent(covered)} cover": sum(covered) < LEAST_COVERED * len(covered),
        f"only {percent(converged)} converge": sum(converged) < LEAST_CONVERGED * len(converged),
    }
    return [f"{name}: {text}" for text, is_missed in bars.items() if is_missed]


class Refereed(NamedTuple):
    stepped: list
    comparisons: list
    # Each is empty if this well was not tried so.
    selections: list
    calibrations: list


def refereed(index):
    start, once = process_time(), range(index % EVERY == 1)
    found = Refereed(
        stepped(index),
        uncertain_wells.compare(index, FAILURES),
        [uncertain_wells.selected(index, failures=60) for _ in once],
        [uncertain_wells.calibrated(index, FAILURES) for _ in once],
    )
    print(f"well {index}: {process_time() - start:.0f} s", file=sys.stderr)
    return found


def report(by_well):
    """Gives whether a bar is missed."""
    wells = len(by_well)
    steps, found, selections, calibrations = (
        [each for own in part for each in own] for part in zip(*by_well, strict=True)
    )
    for each in found:
        if each.is_wrong or (each.method == "auto" and each.status != "converged"):
            print(each)
    faults = missed(
        "random wells",
        sum(each.is_wrong for each in found),
        [each.covers for each in found if each.interval],
        [each.status == "converged" for each in found if each.method == "auto"],
    )
    chosen, factored = ([each for each in runs if each] for runs in (selections, calibrations))
    over = sum(stats.poisson.sf(c.failures - 1, target * c.samples) < 0.005 for target, c in chosen)
    off = sum(abs(c.pf - target) > 3 * (target / c.samples) ** 0.5 for target, c in factored)
    faults += [f"{over} selected strings miss their target: {selections}"] * bool(over)
    faults += [f"{off} calibrations miss their target: {calibrations}"] * bool(off)
    rows = [
        plain_row(subject, method, [e for e in found if (e.subject, e.method) == (subject, method)])
        for subject in ("point", "string", "well")
        for method in ("auto", *uncertain_wells.OTHER_METHODS)
        if any((each.subject, each.method) == (subject, method) for each in found)
    ]
    by_scope = {
        scope: [(pf, result) for own, pf, result in steps if own == scope]
        for scope in ("point", "string")
    }
    text = TEXT.format(
        wells=wells,
        failures=FAILURES,
        plain="\n".join(rows),
        stepped="\n".join(stepped_row(*each, faults) for each in by_scope.items()),
        selections=len(selections),
        feasible=len(chosen),
        over=over or "none",
        calibrations=len(calibrations),
        factored=len(factored),
        ratio=sum(count.pf / target for target, count in factored) / max(len(factored), 1),
        off=off or "none",
    )
    print(text, *faults, sep="\n")
    if wells >= WELLS:
        write_sections(PAGE, text)
    return bool(faults)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(refereed, range(int(sys.argv[1]) if sys.argv[1:] else WELLS)))
    sys.exit(report(results))
