"""How often the intervals of each method hold an exact probability."""

from concurrent.futures import ProcessPoolExecutor

from tests.builders import expression
from tests.problems import COVERED
from wellmargin import run_job

SEEDS = 200
METHODS = {"monte_carlo": 0.2, "importance_sampling": 0.05, "subset": 0.15, "auto": 0.01}
TEXT = """## Do the 95 % intervals cover the truth?

The share of {seeds} seeds whose interval held the exact probability. With so many, a true 95 %
usually shows as 92 to 98 %. The problems are in `tests/problems.py`.

{coverage}
"""


def covers(name, method):
    text, variables, exact = COVERED[name]
    results = (
        run_job(expression(text, variables, method=method, target_cov=METHODS[method], seed=seed))
        for seed in range(SEEDS)
    )
    return (
        sum(
            bool(each["interval"]) and each["interval"][0] <= exact <= each["interval"][1]
            for each in results
        )
        / SEEDS
    )


def coverage():
    with ProcessPoolExecutor() as pool:
        found = {
            (name, method): pool.submit(covers, name, method)
            for name in COVERED
            for method in METHODS
        }
        rows = [
            f"| {name} | {COVERED[name][2]:.2e} | "
            + " | ".join(f"{100 * found[name, m].result():.1f} %" for m in METHODS)
            + " |"
            for name in COVERED
        ]
    if min(each.result() for each in found.values()) < 0.9:
        raise SystemExit("an interval covers less than 90 % of the time:\n" + "\n".join(rows))
    head = (
        "| Problem | Exact P_f | "
        + " | ".join(f"`{method}` to COV {cov}" for method, cov in METHODS.items())
        + " |"
    )
    return "\n".join([head, "|---" * (len(METHODS) + 2) + "|", *rows])


def section():
    return TEXT.format(seeds=SEEDS, coverage=coverage())
