"""A pytest plugin for `scripts.mutate`: tests that caught a mutant's neighbours go first."""

import os
from collections import Counter
from pathlib import Path

import pytest

LOG = Path("catchers.log")
# Collecting every test takes longer than running this many, which catch most mutants.
LIKELIEST = 6


def mutated_function():
    return os.environ.get("MUTANT_UNDER_TEST", "").partition("__mutmut_")[0]


def scores():
    function, found = mutated_function(), Counter()
    module = function.rpartition(".")[0]
    for line in LOG.read_text(encoding="utf-8").splitlines() if LOG.exists() else ():
        caught, _, test = line.partition(" ")
        found[test] += 1 + 30 * caught.startswith(module) + 1_000 * (caught == function)
    return found


def pytest_sessionstart(session):
    chosen, known = session.config.args, scores()
    if len(chosen) > 10 * LIKELIEST and "__mutmut_" in os.environ.get("MUTANT_UNDER_TEST", ""):
        likeliest = sorted(chosen, key=lambda test: -known[test])[:LIKELIEST]
        if pytest.main(["-x", "-q", *likeliest]) == pytest.ExitCode.TESTS_FAILED:
            pytest.exit("caught", pytest.ExitCode.TESTS_FAILED)


def pytest_collection_modifyitems(items):
    known, own = scores(), f"test_{mutated_function().split('.')[-2:][0]}.py"
    items.sort(key=lambda item: -known[item.nodeid] - 20 * (own in item.nodeid))


def pytest_runtest_logreport(report):
    if report.failed:
        with LOG.open("a", encoding="utf-8") as file:
            print(mutated_function(), report.nodeid, file=file)
