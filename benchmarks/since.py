"""Work that has no other peer, beside release 1.0.0, in processor time."""

from functools import partial

from benchmarks.design import fifty_candidates
from benchmarks.release import engine, first_release
from benchmarks.timing import agree, best, report


def _race(what, request, now, released, rounds, at_least):
    """Gives both results."""
    ours, before = best(
        *(partial(each.seconds, request) for each in (now, released)), rounds=rounds
    )
    report(what, ours, "CPU s")
    report("over 1.0.0", before / ours, "times", at_least=at_least)
    return now.result, released.result


def _likeliest(ranking):
    return max(each["pf"] or 0 for each in ranking["limit_states"])


def examples():
    """As 1.0.0 had them, since it cannot read what has been added."""
    with engine() as now, first_release() as released:

        def run(name, rounds, at_least):
            return _race(name, released.example(name), now, released, rounds, at_least)

        agree("the greatest P_f", *map(_likeliest, run("subsea-well-ranking", 3, 4)), 0.25)
        agree("P_f", *(each["pf"] for each in run("casing-lifetime", 5, 3)), 0.035)
        agree(
            "the count of strings", *(len(x["strings"]) for x in run("subsea-well-check", 30, 1)), 0
        )


def selection():
    request = fifty_candidates({"target_pf": 1e-5})
    with engine() as now, first_release() as released:
        found = _race("three sections from 50, by target probability", request, now, released, 1, 4)
    report("its cost over that of 1.0.0's choice", found[0]["cost"] / found[1]["cost"], "times")
