"""The guarantees, with real processes that are really killed."""

import contextlib
import functools
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from sqlalchemy import select

import wellmargin
from service import examples
from store.tables import chunks
from tests.harness import Postgres, Stack, eventually
from tests.service.costly import slow_to_validate
from tests.service.requests import HUGE, SMALL, tubing

REQUEST = tubing(30_000_000)
RESUME_SECONDS = 30


@functools.cache
def undisturbed():
    return wellmargin.run_job(REQUEST)


@pytest.fixture(scope="module")
def fragile(back_end, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("faults"), back_end, lease_seconds=1) as stack:
        yield stack


@pytest.fixture(scope="module")
def with_own_servers(postgres, tmp_path_factory):
    server = Postgres()
    with Stack(tmp_path_factory.mktemp("outages"), server) as stack:
        yield stack
    server.close()


def chunk_rows(stack, job_id):
    with stack.database.reading() as connection:
        return connection.execute(
            select(chunks).where(chunks.c.job_id == job_id, chunks.c.position >= 0)
        ).all()


def running(stack, job_id):
    """Each chunk that a live worker holds, with that worker."""
    own = {process.pid: process for process in stack.worker_processes()}
    held = [
        (row, int(row.worker.rpartition(":")[2]))
        for row in chunk_rows(stack, job_id)
        if row.available_at
    ]
    return [(row, own[pid]) for row, pid in held if pid in own]


def still_alive(processes):
    with contextlib.suppress(psutil.NoSuchProcess):
        return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    return still_alive(processes)


@contextlib.contextmanager
def surviving(stack):
    """A job that is under way during the block, and must end as if nothing had happened."""
    job_id = stack.submit(REQUEST)
    done = eventually(
        lambda: {row.position: row.attempts for row in chunk_rows(stack, job_id) if row.result}
    )
    yield job_id
    before = eventually(lambda: stack.job(job_id).get("progress"))
    assert all(
        row.attempts == done[row.position] and row.result
        for row in chunk_rows(stack, job_id)
        if row.position in done
    )
    eventually(lambda: before == 1 or stack.job(job_id)["progress"] > before, RESUME_SECONDS)
    assert stack.result(job_id) == undisturbed()


def test_a_job_survives_a_killed_api(fragile):
    with surviving(fragile):
        orphans = [] if fragile.celery else fragile.worker_processes()
        fragile.api.kill()
        fragile.api.wait()
        fragile.start_api()
    assert not still_alive(orphans)


def test_a_job_survives_killed_workers(fragile):
    with surviving(fragile) as job_id:
        for _, process in eventually(lambda: running(fragile, job_id)):
            process.kill()
        if fragile.celery:
            os.killpg(fragile.celery.pid, signal.SIGKILL)
            fragile.start_worker()


def test_a_frozen_worker_loses_its_chunk_and_adds_nothing_when_it_wakes(fragile):
    with surviving(fragile) as job_id:
        row, process = eventually(lambda: running(fragile, job_id))[0]
        process.suspend()
        try:
            # Frozen in the middle of a write it would hold a lock, and only waking it would help.
            with contextlib.suppress(TimeoutError):
                eventually(
                    lambda: any(
                        r.result for r in chunk_rows(fragile, job_id) if r.position == row.position
                    ),
                    5,
                )
        finally:
            process.resume()


def test_a_chunk_that_keeps_killing_its_worker_fails_only_its_job(fragile):
    doomed = fragile.submit(HUGE)
    target = eventually(lambda: running(fragile, doomed))[-1][0].position + 2

    def ended():
        for row, process in running(fragile, doomed):
            if row.position == target:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        return fragile.job(doomed)["finished_at"]

    bystander = fragile.submit(SMALL)
    eventually(ended, 120, pause=0.01)
    job = fragile.job(doomed)
    assert (job["state"], job["error"]) == (
        "failed",
        f"chunk {target} failed 5 times: its worker died or hung",
    )
    assert (
        fragile.finished(bystander)["state"]
        == fragile.finished(fragile.submit(SMALL))["state"]
        == "succeeded"
    )


def test_a_graceful_stop_finishes_the_chunks_in_hand(fragile):
    with surviving(fragile) as job_id:
        process = fragile.celery or fragile.api
        process.terminate()
        assert process.wait(30) in (0, -signal.SIGTERM)
        assert not [row for row in chunk_rows(fragile, job_id) if row.available_at]
        (fragile.start_worker if fragile.celery else fragile.start_api)()


@pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
def test_a_stop_of_the_whole_process_group_finishes_them_too(fragile):
    with surviving(fragile) as job_id:
        os.killpg(fragile.api.pid, signal.SIGTERM)
        fragile.api.wait(30)
        assert not [row for row in chunk_rows(fragile, job_id) if row.available_at]
        fragile.start_api()


def test_calculators_may_die_and_do_not_outlive_the_api(tmp_path):
    request = examples.load("subsea-well-check")
    with Stack(tmp_path, workers=1, check_processes=1) as stack, ThreadPoolExecutor(1) as caller:
        stack.client.post("/v1/designs/check", json=request)
        before = {each: each.cpu_times().user for each in stack.calculators()}

        def busy():
            return [each for each in before if each.cpu_times().user > before[each] + 0.1]

        submitting = caller.submit(stack.submit, slow_to_validate(2))
        eventually(busy, pause=0.01)[0].kill()
        job_id = submitting.result()
        assert [job["id"] for job in stack.client.get("/v1/jobs").json()["items"]] == [job_id]
        assert "a calculator died" in stack.log()
        answer = stack.client.post("/v1/designs/check", json=request).json()
        assert answer == wellmargin.check_design(request)
        orphans = psutil.Process(stack.api.pid).children(recursive=True)
        stack.client.delete(f"/v1/jobs/{job_id}")
        stack.api.kill()
        assert eventually(lambda: not still_alive(orphans))


def test_a_job_survives_an_emptied_redis(with_own_servers):
    with surviving(with_own_servers):
        with_own_servers.redis.client.flushall()


@pytest.mark.parametrize("fault", ["stopped", "frozen"])
def test_jobs_are_accepted_and_run_without_redis(with_own_servers, fault):
    stack, broker = with_own_servers, with_own_servers.redis
    with surviving(stack):
        broker.close() if fault == "stopped" else broker.process.send_signal(signal.SIGSTOP)
        try:
            assert stack.finished(stack.submit(SMALL), RESUME_SECONDS)["state"] == "succeeded"
        finally:
            broker.start() if fault == "stopped" else broker.process.send_signal(signal.SIGCONT)

    def calls():
        return broker.client.info("commandstats").get("cmdstat_lpush", {}).get("calls", 0)

    before = calls()
    assert eventually(
        lambda: stack.finished(stack.submit(SMALL)) and calls() > before, RESUME_SECONDS
    )


def test_without_the_database_jobs_get_a_503_checks_work_and_nothing_is_lost(with_own_servers):
    stack = with_own_servers
    key = stack.command("keys", "create", "default").stdout.strip()
    stack.client.headers["Authorization"] = f"Bearer {key}"
    with surviving(stack) as job_id:
        stack.postgres.stop()
        try:
            needing = [
                stack.client.post("/v1/jobs", json=SMALL),
                stack.client.get(f"/v1/jobs/{job_id}"),
                stack.client.get("/health/ready"),
            ]
            assert [each.status_code for each in needing] == [503] * 3
            assert (
                stack.client.post(
                    "/v1/designs/check", json=examples.load("hpht-tubing-check")
                ).status_code
                == 200
            )
            assert (
                stack.client.get(
                    "/v1/catalog/grades", headers={"Authorization": "Bearer wrong"}
                ).status_code
                == 401
            )
            assert "wellmargin_database_up 0" in stack.client.get("/metrics").text
        finally:
            stack.postgres.start()
