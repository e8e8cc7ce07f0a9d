"""How time and memory grow with the work and the workers, and what a chunk costs the servers."""

import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

import wellmargin
from benchmarks.design import SHOE, in_process, ten_cases
from benchmarks.timing import race, report, seconds, service, whole_job
from store.database import Database
from store.jobs import Jobs, NewJob
from store.queue import Queue
from store.schema import migrate
from tests.harness import Postgres
from tests.service.requests import tubing
from wellmargin.analyses import prepare_job
from wellmargin.estimation.rounds import Round

CHUNKS = 500


def peak_memory(process):
    with Path(f"/proc/{process.pid}/status").open() as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024


def growth():
    few, many = race(
        lambda: wellmargin.run_job(tubing(10**6)),
        lambda: wellmargin.run_job(tubing(10**7)),
        rounds=3,
    )
    report("ten times the samples", many / few, "times", at_most=11)
    coarse, fine = (
        ten_cases(top_of_cement=1500) | {"depth_step": SHOE / count} for count in (1_000, 10_000)
    )
    few, many = race(lambda: in_process(coarse), lambda: in_process(fine), rounds=10)
    report("ten times the depths (1,000 to 10,000)", many / few, "times", at_most=11)
    with service() as stack:
        for samples in (10**7, 10**8):
            whole_job(stack, tubing(samples))
            processes = [psutil.Process(stack.api.pid), *stack.worker_processes()]
            report(
                f"peak memory of any process after {samples:.0e} samples",
                max(map(peak_memory, processes)) / 1e6,
                "MB",
                at_most=300,
            )


def workers():
    request = tubing(100_000_000)
    with (
        ProcessPoolExecutor(2) as pool,
        service(celery=True, workers=1) as one,
        service(celery=True, workers=2) as two,
    ):
        alone, together, plain_one, plain_two = race(
            lambda: whole_job(one, request),
            lambda: whole_job(two, request),
            lambda: pool.submit(wellmargin.run_job, request).result(),
            lambda: list(pool.map(wellmargin.run_job, [tubing(50_000_000)] * 2)),
            rounds=3,
        )
        report("two Celery workers over one", alone / together, "times", at_least=1.7)
        report(
            "two plain processes over one, the machine's own limit", plain_one / plain_two, "times"
        )
        broker = two.redis.client

        def used():
            return sum(broker.info("cpu")[f"used_cpu_{kind}"] for kind in ("sys", "user"))

        before, planned = used(), []
        whole_job(two, request)
        spent = used() - before
    job = prepare_job(request)
    job.run_here(planned.append)
    report("Redis processor time for each chunk", spent / len(planned) * 1e3, "ms")
    report("a chunk's own work", alone / len(planned), "s")


def chunk_cost():
    """Claims and completes chunks with a real result, and adds up PostgreSQL's processor time."""
    job = prepare_job(tubing(100_000))
    first = job.run_chunk(json.dumps(job.replay([]).tasks[0]), 0)
    result = job.run_chunk(json.dumps(job.replay([first]).tasks[0]), 1)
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
