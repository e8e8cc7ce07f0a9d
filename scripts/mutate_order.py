"""A pytest plugin for `scripts.mutate`: tests that caught a mutant's neighbours go first."""

import os
from collections import Counter
from pathlib import Path

LOG = Path("catchers.log")


def mutated_function():
    return os.environ.get("MUTANT_UNDER_TEST", "").partition("__mutmut_")[0]


def pytest_collection_modifyitems(items):
    function, scores = mutated_function(), Counter()
    module = function.rpartition(".")[0]
    for line in LOG.read_text(encoding="utf-8").splitlines() if LOG.exists() else ():
        caught, _, test = line.partition(" ")
        scores[test] += 1 + 30 * caught.startswith(module) + 1_000 * (caught == function)
    own = f"test_{module.rpartition('.')[2]}.py"
    items.sort(key=lambda item: -scores[item.nodeid] - 20 * (own in item.nodeid))


def pytest_runtest_logreport(report):
    if report.failed:
        with LOG.open("a", encoding="utf-8") as file:
            print(mutated_function(), report.nodeid, file=file)
