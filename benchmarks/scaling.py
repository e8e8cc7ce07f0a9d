"""How time and memory grow with the work and the workers, and what a chunk costs the servers."""

import json
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import psutil

import wellmargin
from benchmarks.design import SHOE, in_process, ten_cases
from benchmarks.timing import processor_seconds, race, report, seconds, service, whole_job
from service import examples
from store.database import Database
from store.jobs import Jobs, NewJob, cancel_jobs, insert_jobs
from store.queue import Queue
from store.schema import migrate
from store.tables import jobs
from tests.harness import Postgres, eventually, peak_memory
from tests.service.requests import tubing
from tests.service.test_portfolios import RELIABILITY, created, portfolio_of, stored_well
from wellmargin.analyses import prepare_job
from wellmargin.estimation.rounds import Round

CHUNKS = 500


def ten_times(what, few, many, rounds=3):
    less, more = race(few, many, rounds=rounds, clock=time.process_time)
    report(f"ten times the {what}", more / less, "times", at_most=11)


def job(request):
    return lambda: wellmargin.run_job(request)


def string_of(joints):
    """Any joint of the tubing, by plain sampling."""
    request = tubing(200_000, scope="string")
    request["well"]["strings"][0]["joint_length"] = f"{5_000 / joints} m"
    return request


def with_cases(copies):
    request = ten_cases(top_of_cement=1500)
    (string,) = request["well"]["strings"]
    string["load_cases"] = [
        case | {"name": f"{case['name']} {k}"}
        for k in range(copies)
        for case in string["load_cases"][:5]
    ]
    return request


def ranking_of(copies):
    asked = {"limit_states": [{"type": "well", "mode": "collapse"}], "target_pf": 1e-5}
    return {
        "kind": "reliability",
        "units": "metric",
        "seed": 1,
        "well": with_cases(copies)["well"],
    } | asked


def growth():
    ten_times("samples (1e7 to 1e8)", job(tubing(10**7)), job(tubing(10**8)))
    ten_times("joints (100 to 1,000)", job(string_of(100)), job(string_of(1_000)), rounds=2)
    ten_times("load cases of a ranking (5 to 50)", job(ranking_of(1)), job(ranking_of(10)))
    checks = (partial(in_process, with_cases(copies)) for copies in (1, 10))
    ten_times("load cases of a check (5 to 50)", *checks, rounds=10)
    fine = (ten_cases(top_of_cement=1500) | {"depth_step": SHOE / n} for n in (1_000, 10_000))
    ten_times("depths (1,000 to 10,000)", *(partial(in_process, each) for each in fine), rounds=10)


def portfolios():
    analysis = {
        "name": "collapse",
        "request": RELIABILITY["request"] | {"method": "importance_sampling"},
    }
    with service() as stack:
        wells = [stored_well(stack, f"well {number}") for number in range(300)]

        def run(count):
            portfolio_id = created(stack, portfolio_of(wells[:count], analysis))
            address = stack.client.post(f"/v1/portfolios/{portfolio_id}/runs").headers["Location"]
            ranking = eventually(
                lambda: stack.client.get(address).json()["ranking"], 900, pause=0.5
            )
            assert [entry["passes"] for entry in ranking] == [True] * count

        # The first run only lets both workers load what they need.
        clock = partial(processor_seconds, stack)
        # Small runs go before and after the large one, so that a slow spell hits both sizes.
        counts = (10, *[30] * 4, 300, *[30] * 4)
        _, *spent = (seconds(partial(run, count), clock) for count in counts)
    many = spent.pop(4)
    few = sum(spent) / len(spent)
    report("a portfolio of 300 wells, in the whole service", many, "CPU s")
    report("ten times the wells (30 to 300)", many / few, "times", at_most=11)


def label_filters():
    """On PostgreSQL, whose planner once took longer over twenty joins than over the search."""
    labels = {f"key{number}": "value" for number in range(20)}
    with service(celery=True, workers=1) as stack:
        with stack.database.transaction() as connection:
            insert_jobs(
                connection, "default", [NewJob("check", "{}", 1, labels) for _ in range(3_000)]
            )
            cancel_jobs(connection, jobs.c.team == "default")
            connection.exec_driver_sql("ANALYZE")
        filters = [f"{key}={value}" for key, value in labels.items()]
        one, twenty = race(
            *(partial(stack.client.get, "/v1/jobs", params={"label": filters[:n]}) for n in (1, 20))
        )
    report("a list of jobs by twenty labels, against one", twenty / one, "times", at_most=3)


def memory():
    """One worker takes large jobs of each kind in turn, and keeps what it has compiled."""
    whole = examples.load("subsea-well-ranking") | {"scope": "well"}
    requests = tubing(10**8), string_of(1_000), whole, examples.load("casing-lifetime")
    with service(workers=1) as stack:
        worker, api = eventually(stack.worker_processes)[0], psutil.Process(stack.api.pid)
        with peak_memory(lambda: [worker, api]) as peaks:
            for request in requests:
                whole_job(stack, request)
    report("peak memory of the worker", peaks[worker.pid] / 1e6, "MB", at_most=350)
    report("of the API", peaks[api.pid] / 1e6, "MB")


def chunks_of(request):
    """Runs it here, and gives the processor seconds of each chunk."""
    marks = [time.process_time()]
    prepare_job(request).run_here(lambda _: marks.append(time.process_time()))
    return np.diff(marks)


def workers():
    request = tubing(400_000_000)
    with (
        ProcessPoolExecutor(2) as pool,
        service(celery=True, workers=1) as one,
        service(celery=True, workers=2) as two,
    ):
        alone, together, plain_one, plain_two = race(
            lambda: whole_job(one, request),
            lambda: whole_job(two, request),
            lambda: pool.submit(wellmargin.run_job, request).result(),
            lambda: list(pool.map(wellmargin.run_job, [tubing(200_000_000)] * 2)),
            rounds=3,
        )
        report("two Celery workers over one", alone / together, "times", at_least=1.7)
        report(
            "two plain processes over one, the machine's own limit", plain_one / plain_two, "times"
        )
        broker = two.redis.client

        def used():
            return sum(broker.info("cpu")[f"used_cpu_{kind}"] for kind in ("sys", "user"))

        before = used()
        whole_job(two, request)
        spent = used() - before
    report("Redis processor time for each chunk", spent / len(chunks_of(request)) * 1e3, "ms")


def chunk_cost():
    """Claims and completes chunks with a real result, and adds up PostgreSQL's processor time."""
    for name, request in (
        ("a joint", tubing(10**8)),
        ("a string", string_of(400) | {"samples": 10**6}),
    ):
        report(f"the median compiled chunk of {name}", np.median(chunks_of(request)[1:]), "CPU s")
    small = prepare_job(tubing(100_000))
    first = small.run_chunk(json.dumps(small.replay([]).tasks[0]), 0)
    result = small.run_chunk(json.dumps(small.replay([first]).tasks[0]), 1)
    server = Postgres(durable=True)
    try:
        database = Database(server.new_database())
        migrate(database)
        queue = Queue(database, 60)
        Jobs(database).submit("bench", NewJob("reliability", "{}", 1), 1)
        queue.start_round(queue.claim("bench"), Round([{}] * CHUNKS))

        def used():
            return sum(sum(each.cpu_times()[:2]) for each in server.processes())

        before = used()

        def one_chunk():
            claim = queue.claim("bench")
            queue.complete(claim, result)
            queue.charge(claim)

        elapsed = seconds(lambda: [one_chunk() for _ in range(CHUNKS)])
        report("claim and completion of a chunk, with fsync", elapsed / CHUNKS * 1e3, "ms")
        report("of which PostgreSQL's processor time", (used() - before) / CHUNKS * 1e3, "ms")
        database.close()
    finally:
        server.close()
