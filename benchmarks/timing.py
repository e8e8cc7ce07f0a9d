"""Timing and reporting."""

import tempfile
import time
from contextlib import contextmanager
from functools import partial

import psutil

from tests.harness import Postgres, Stack
from tests.service.requests import SMALL


def seconds(action, clock=time.perf_counter):
    started = clock()
    action()
    return clock() - started


def best(*timers, rounds=5):
    """The least seconds that each gives. They take turns, so that a slow spell hits them all."""
    turns = ([each() for each in timers] for _ in range(rounds))
    return [min(times) for times in zip(*turns, strict=True)]


def race(*actions, rounds=5, clock=time.perf_counter):
    return best(*(partial(seconds, each, clock) for each in actions), rounds=rounds)


def processor_seconds(stack):
    """Of the API, its calculators and the workers."""
    api = psutil.Process(stack.api.pid)
    return sum(sum(each.cpu_times()[:2]) for each in (api, *api.children(recursive=True)))


def report(what, figure, unit="", at_least=None, at_most=None):
    verdict = ""
    if at_least is not None:
        verdict = f"bar: at least {at_least:g}, {'met' if figure >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"bar: at most {at_most:g}, {'met' if figure <= at_most else 'MISSED'}"
    print(f"  {what:<58}{figure:>9.3g} {unit:<10}{verdict}", flush=True)


def agree(what, ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance * abs(theirs):
        raise SystemExit(
            f"the answers differ: {what} is {ours:.6g} here and {theirs:.6g} by the peer"
        )


def whole_job(stack, request):
    """Submits a job and fetches its result, as a calling program would."""
    job = stack.client.post("/v1/jobs", json=request, headers={"Prefer": "wait=30"}).json()
    if job["state"] != "succeeded":
        return stack.result(job["id"])
    return stack.client.get(f"/v1/jobs/{job['id']}/result").json()


@contextmanager
def service(celery=False, **settings):
    server = Postgres(durable=True) if celery else None
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            Stack(folder, server, log_level="WARNING", **settings) as stack,
        ):
            whole_job(stack, SMALL)
            yield stack
    finally:
        if server:
            server.close()
