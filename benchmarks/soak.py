"""1,000 jobs on PostgreSQL and Celery under random kills.

Run it with `python -m benchmarks.soak`. It kills only processes that it started.
"""

import collections
import contextlib
import os
import random
import signal
import threading

import httpx
import psutil

import wellmargin
from benchmarks.timing import report, service
from tests.harness import eventually
from tests.service.requests import tubing

JOBS, SEEDS = 1_000, 25


def fault(stack, kind, rng):
    if kind == "worker process":
        with contextlib.suppress(psutil.Error, IndexError):
            rng.choice(stack.worker_processes()).kill()
    elif kind == "whole worker":
        os.killpg(stack.celery.pid, signal.SIGKILL)
        stack.start_worker()
    elif kind == "API":
        stack.api.kill()
        stack.api.wait()
        stack.start_api()
    elif kind == "Redis":
        stack.redis.close()
        stack.redis.start()
    else:
        stack.postgres.stop()
        stack.postgres.start()


def soak():
    requests = [tubing(200_000, seed=seed) for seed in range(SEEDS)]
    expected = [wellmargin.run_job(request) for request in requests]
    rng, faults, done = random.Random(1), collections.Counter(), threading.Event()
    with (
        service(celery=True, lease_seconds=2) as stack,
        httpx.Client(base_url=stack.url, trust_env=False, timeout=30) as client,
    ):

        def torment():
            while not done.wait(rng.uniform(2, 6)):
                kind = rng.choice(
                    ["worker process"] * 2 + ["whole worker", "API", "Redis", "PostgreSQL"]
                )
                fault(stack, kind, rng)
                faults[kind] += 1

        def submit(number):
            response = client.post(
                "/v1/jobs", json=requests[number % SEEDS], headers={"Idempotency-Key": str(number)}
            )
            return response.status_code == 202 and response.json()["id"]

        def unfinished():
            response = client.get("/v1/jobs", params={"state": ["queued", "running"], "limit": 1})
            return not response.is_success or response.json()["items"]

        tormentor = threading.Thread(target=torment)
        tormentor.start()
        try:
            ids = [
                eventually(lambda number=number: submit(number), pause=0.2)
                for number in range(JOBS)
            ]
            eventually(lambda: not unfinished(), 900, pause=1)
        finally:
            done.set()
            tormentor.join()
        results = [stack.client.get(f"/v1/jobs/{each}/result").json() for each in ids]
    wrong = sum(result != expected[number % SEEDS] for number, result in enumerate(results))
    print(f"  faults: {dict(faults)}")
    report(f"of {len(set(ids)):,} jobs, lost or changed", wrong, at_most=0)
    return wrong


if __name__ == "__main__":
    raise SystemExit(bool(soak()))
