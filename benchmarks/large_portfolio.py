"""A portfolio of 10,000 wells, run three times, while another team goes on with its work.

Run it with `python -m benchmarks.large_portfolio [sqlite|postgresql] [WELLS]`.
"""

import contextlib
import json
import os
import sys
import threading
import time
from collections import defaultdict

import httpx
import numpy as np
import psutil

from benchmarks.timing import report, service
from service import examples
from store.wells import Wells
from tests.harness import eventually, peak_memory
from tests.service.requests import SMALL
from tests.service.test_portfolios import created, portfolio_of, record
from wellmargin.estimation.rounds import groups

CHECK = {"name": "check", "request": {"kind": "check", "design_factors": "norsok-d010"}}
GRADES = ("L80", "C90", "T95", "P110", "Q125")


def processes_of(stack):
    leaders = [psutil.Process(leader.pid) for leader in (stack.api, stack.celery) if leader]
    return [*leaders, *(child for leader in leaders for child in leader.children(recursive=True))]


def processor_seconds(stack):
    """Of the API itself, and of all the service's processes, with those that have ended."""
    total = 0.0
    for process in processes_of(stack):
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return np.array([sum(psutil.Process(stack.api.pid).cpu_times()[:2]), total])


@contextlib.contextmanager
def another_team(stack):
    """Gives the seconds that each of its kinds of request took, and the machine's load."""
    seconds, loads, failures, done = defaultdict(list), [], [], threading.Event()
    requests = {
        "a design check": ("POST", "/v1/designs/check", examples.load("hpht-tubing-check")),
        "storing a well": ("POST", "/v1/wells", record("theirs")),
        "submitting a job": ("POST", "/v1/jobs", SMALL),
        "listing jobs": ("GET", "/v1/jobs", None),
        "/health/ready": ("GET", "/health/ready", None),
    }

    def keep_calling(client):
        while not done.wait(0.5):
            loads.append(os.getloadavg()[0])
            for name, (method, path, body) in requests.items():
                started = time.perf_counter()
                answer = client.request(method, path, json=body)
                seconds[name].append(time.perf_counter() - started)
                if not answer.is_success:
                    failures.append(answer.text)

    own = {"base_url": stack.url, "headers": stack.new_key("other"), "timeout": 60}
    with httpx.Client(**own, trust_env=False) as client:
        caller = threading.Thread(target=keep_calling, args=(client,))
        caller.start()
        try:
            yield seconds, loads, failures
        finally:
            done.set()
            caller.join()


def run_once(stack, portfolio_id, title):
    started, spent = time.perf_counter(), processor_seconds(stack)
    address = stack.client.post(f"/v1/portfolios/{portfolio_id}/runs").headers["Location"]
    accepted = time.perf_counter() - started
    eventually(lambda: stack.client.get(f"{address}?ranking=false").json()["finished_at"], 3_600, 1)
    of_api, of_all = processor_seconds(stack) - spent
    print(f"  {title}")
    report("  until it is accepted", accepted, "s")
    report("  until it is ranked", time.perf_counter() - started, "s")
    report("  processor time, with the other team's", of_all, "s")
    report("  of that, in the API's own process", of_api, "s")
    stack.client.get(f"{address}/ranking.csv").raise_for_status()
    return stack.client.get(address).json()["ranking"]


def large_portfolio(database="sqlite", count=10_000):
    with service(celery=database == "postgresql") as stack:
        stack.client.headers.update(stack.new_key("large"))
        wells, well_ids = Wells(stack.database), []
        for some in groups(range(count), 500):
            named = [(f"W-{k}", json.dumps(record(f"W-{k}", GRADES[k % 5]))) for k in some]
            well_ids += wells.create_many("large", named).details["ids"]
        portfolio_id = created(stack, portfolio_of(well_ids, CHECK))
        with (
            peak_memory(lambda: processes_of(stack), pause=0.5) as peaks,
            another_team(stack) as (seconds, loads, failures),
        ):
            rankings = [run_once(stack, portfolio_id, "the first run")]
            rankings.append(run_once(stack, portfolio_id, "with nothing changed"))
            for well_id in well_ids[::10]:
                wells.revise("large", well_id, "revised", json.dumps(record("revised", "K55")))
            rankings.append(run_once(stack, portfolio_id, "with a tenth of the wells revised"))
        stored = stack.client.get("/v1/usage").json()["stored_bytes"]
    found = [
        (sum(row["passes"] is not None for row in rows), sum(row["reused"] for row in rows))
        for rows in rankings
    ]
    if found != [(count, 0), (count, count), (count, count - len(well_ids[::10]))]:
        raise SystemExit(f"the rankings have these counts of verdicts and reused jobs: {found}")
    report("peak memory of the API", peaks[stack.api.pid] / 1e6, "MB")
    report("of the largest process", max(peaks.values()) / 1e6, "MB", at_most=400)
    report("stored", stored / 1e6, "MB")
    for name, taken in seconds.items():
        report(f"another team's p95 for {name}", np.quantile(taken, 0.95), "s", at_most=0.5)
    report("its slowest request", max(map(max, seconds.values())), "s")
    report(f"of its {sum(map(len, seconds.values())):,} requests, failed", len(failures), at_most=0)
    report(f"mean load on {os.cpu_count()} cores meanwhile", np.mean(loads))


if __name__ == "__main__":
    large_portfolio(*sys.argv[1:2], *map(int, sys.argv[2:]))
