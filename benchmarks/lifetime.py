"""Lifetimes: `casing-lifetime` against a plain NumPy loop, a rare life, and a portfolio."""

import time
from datetime import date

import numpy as np

import wellmargin
from benchmarks.timing import processor_seconds, race, report, service
from scripts.example_portfolio import well
from service import examples
from tests.harness import eventually
from tests.service.test_portfolios import created, portfolio_of, stored_well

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


def twenty_years():
    request, rng = examples.load("casing-lifetime") | {"samples": LIVES}, np.random.default_rng(0)
    ours, theirs = np.array(wellmargin.run_job(request)["curve"]["failure"]), plain_loop(LIVES, rng)
    if np.any(np.abs(ours - theirs) > 4 * np.sqrt((ours + theirs) / LIVES)):
        raise SystemExit("the failure curves differ")
    loop, job = race(
        lambda: plain_loop(LIVES, rng),
        lambda: wellmargin.run_job(request),
        rounds=3,
        clock=time.process_time,
    )
    report("wellmargin, with fits and bands", LIVES / job / 1e6, "M lives/s")
    report("over the plain loop", loop / job, "times", at_least=4)


RATE = {"distribution": "lognormal", "mean": "0.04 mm/yr", "cov": 0.3}
CHECKS = [{"load_case": "shut in", "mode": "burst"}, {"load_case": "emptied", "mode": "collapse"}]
PHASE = {"name": "life", "months": 240, "degradation": [{"type": "corrosion", "rate": RATE}]}
LIFE = {"kind": "lifetime", "string": "production", "phases": [PHASE | {"checks": CHECKS}]}


def catalogue_well(number):
    """Their probabilities lie on both sides of 1e-5, and some are close to it."""
    return well(160, np.random.default_rng(number).uniform(30, 44))


def rare_life():
    times, verdicts = [], []
    for number in range(21):
        request = LIFE | {"units": "metric", "seed": 1, "target_pf": 1e-5}
        started = time.process_time()
        verdicts.append(
            wellmargin.run_job(request | {"well": catalogue_well(number)})["meets_target"]
        )
        times.append(time.process_time() - started)
    report(
        f"{verdicts.count(True)} pass, {verdicts.count(False)} fail; the median",
        np.median(times),
        "CPU s",
        at_most=1,
    )
    report("the slowest", max(times), "CPU s")


def portfolio(count=1_000):
    with service() as stack:
        own = {"units": "metric", "in_service_since": f"{date.today().year - 8}-01-01"}
        wells = [
            stored_well(stack, f"well {n}", well=catalogue_well(n), **own) for n in range(count)
        ]
        analysis = {"name": "life", "request": LIFE}
        runs = (
            f"/v1/portfolios/{created(stack, portfolio_of(wells, analysis, target_pf=1e-5))}/runs"
        )

        def run():
            started = time.perf_counter(), processor_seconds(stack)
            address = stack.client.post(runs).headers["Location"]
            ranking = eventually(
                lambda: stack.client.get(address).json()["ranking"], 3_600, pause=1
            )
            return time.perf_counter() - started[0], processor_seconds(stack) - started[1], ranking

        (first, first_work, ranking), (second, second_work, _) = run(), run()
    report(f"{count:,} wells on two workers", first / 60, "min", at_most=10)
    report("processor time", first_work / 60, "min")
    report("wells without a verdict", sum(row["passes"] is None for row in ranking))
    report("a second run", 100 * second / first, "% of time", at_most=5)
    report("its processor time", 100 * second_work / first_work, "%", at_most=5)
