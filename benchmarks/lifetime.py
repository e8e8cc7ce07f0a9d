"""The lifetime thesis's case against a plain month-by-month NumPy loop."""

import numpy as np

import wellmargin
from benchmarks.timing import race, report
from service import examples

LIVES = 500_000
PSI_PER_METRE = 9806.65 / 6894.757


def plain_loop(lives, rng):
    """The share of lives that have failed by each month."""
    strength = (
        2
        * rng.normal(87_000, 2_751, lives)
        * rng.normal(0.479, 0.003, lives)
        / rng.normal(9.635, 0.003, lives)
    )
    pore, fluid = rng.normal(2, 0.3, lives), rng.normal(0.76, 0.114, lives)
    at_wellhead = pore * 2_365 - fluid * 2_140
    kick, leak = (
        PSI_PER_METRE * (at_wellhead - 1.03 * 225),
        PSI_PER_METRE * (at_wellhead + 1.1 * 1_975 - 1.03 * 2_200),
    )
    failed, curve = np.zeros(lives, bool), []
    for month in range(240):
        factor = (
            (0.9617692, 0.9746794, 0.9874208) if month < 2 else (0.998071, 0.9990072, 0.9997728)
        )
        strength *= rng.triangular(*factor, lives)
        failed |= strength < (kick if month < 2 else leak)
        curve.append(np.count_nonzero(failed) / lives)
    return np.array(curve)


def thesis_case():
    request, rng = examples.load("casing-lifetime") | {"samples": LIVES}, np.random.default_rng(0)
    ours, theirs = np.array(wellmargin.run_job(request)["curve"]["failure"]), plain_loop(LIVES, rng)
    if np.any(np.abs(ours - theirs) > 4 * np.sqrt((ours + theirs) / LIVES)):
        raise SystemExit("the failure curves differ")
    loop, job = race(lambda: plain_loop(LIVES, rng), lambda: wellmargin.run_job(request), rounds=3)
    report("wellmargin, with fits and bands", LIVES / job / 1e6, "M lives/s")
    report("over the plain loop", loop / job, "times", at_least=4)
