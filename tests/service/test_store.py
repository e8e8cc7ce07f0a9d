"""The schema and the job state machine, on both databases."""

import json
import threading

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import select, text, update

from store import queue as queue_module
from store.database import ConflictError, Database
from store.jobs import Jobs, NewJob, QueueFullError
from store.queue import MOST_ATTEMPTS, Queue
from store.retention import Retention
from store.schema import NewerSchemaError, migrate
from store.tables import chunks, jobs, metadata
from wellmargin.estimation.rounds import Round


def submitted(database, tasks=0):
    """A job's id and a queue, with a first round of this many tasks already planned."""
    job, queue = (
        Jobs(database).submit("team", NewJob("reliability", "{}", 1), 100),
        Queue(database, 60),
    )
    if tasks:
        queue.start_round(queue.claim("planner"), Round([{"k": k} for k in range(tasks)], (0, 0.9)))
    return job.id, queue


def expire_leases(database):
    with database.transaction() as connection:
        connection.execute(update(chunks).where(chunks.c.available_at > 0).values(available_at=1.0))


def at_once(action, count):
    results, gate = [], threading.Barrier(count)
    threads = [
        threading.Thread(target=lambda: (gate.wait(), results.append(action())))
        for _ in range(count)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(results) == count
    return results


def test_migrations_produce_the_models_schema(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_from_a_later_release_is_refused(database):
    with database.transaction() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerSchemaError):
        migrate(database)


def test_other_databases_are_refused():
    for url in ("mysql://localhost/x", "sqlite://"):
        with pytest.raises(ValueError, match="PostgreSQL"):
            Database(url)


def test_racing_workers_claim_each_chunk_once(database):
    _, queue = submitted(database, 40)

    def take_all():
        return [claim.position for claim in iter(lambda: queue.claim("worker"), None)]

    assert sorted(position for taken in at_once(take_all, 4) for position in taken) == list(
        range(40)
    )


def test_a_chunk_that_runs_twice_counts_once(database):
    job_id, queue = submitted(database, 2)
    slow = queue.claim("slow")
    expire_leases(database)
    again, second = queue.claim("other"), queue.claim("other")
    assert (again.position, again.attempt) == (slow.position, 2)
    assert [queue.complete(again, "1"), queue.complete(slow, "1")] == [True, False]
    assert queue.claim("other") is None
    assert Jobs(database).get("team", job_id).progress == pytest.approx(0.45)
    queue.complete(second, "2")
    assert list(queue.results(job_id)) == ["1", "2"]
    assert queue.claim("other").task is None


def test_a_round_that_is_planned_twice_starts_once(database):
    _, queue = submitted(database)
    slow = queue.claim("slow")
    expire_leases(database)
    for claim in (queue.claim("other"), slow):
        queue.start_round(claim, Round([{}]))
    assert queue.waiting(10) == (1, True)


def test_a_renewed_lease_is_not_taken_over(database):
    _, queue = submitted(database, 1)
    claim = queue.claim("first")
    expire_leases(database)
    queue.renew(claim)
    assert queue.claim("second") is None


def test_attempts_are_bounded(database):
    job_id, queue = submitted(database, 1)
    for _ in range(MOST_ATTEMPTS):
        queue.release(queue.claim("worker"), "it broke")
        expire_leases(database)
    assert queue.claim("worker") is None
    job = Jobs(database).get("team", job_id)
    assert (job.state, job.error) == ("failed", "chunk 0 failed 5 times: it broke")


def test_a_terminal_state_never_changes(database):
    job_id, queue = submitted(database)
    claim, store = queue.claim("worker"), Jobs(database)
    cancelled = store.cancel("team", job_id)
    queue.start_round(claim, Round([{}]))
    queue.succeed(claim, "{}", "{}")
    queue.fail(claim, "late")
    assert store.cancel("team", job_id) == cancelled
    assert queue.claim("worker") is None

    other, _ = submitted(database)
    queue.succeed(queue.claim("worker"), "{}", "{}")
    with pytest.raises(ConflictError):
        store.cancel("team", other)


def test_a_new_job_goes_ahead_of_one_with_slow_chunks(database):
    _, queue = submitted(database, 50)
    queue.complete(queue.claim("worker"), "0")
    small, _ = submitted(database)
    assert queue.claim("worker").job_id == small


def test_a_job_caught_by_an_upgrade_begins_again(database, monkeypatch):
    job_id, queue = submitted(database, 2)
    queue.complete(queue.claim("old"), "0")
    late = queue.claim("old")
    expire_leases(database)
    with monkeypatch.context() as upgraded:
        upgraded.setattr(queue_module, "__version__", "99.0")
        assert queue.claim("new").task is None
    assert not queue.complete(late, "1")
    assert (list(queue.results(job_id)), Jobs(database).get("team", job_id).engine_version) == (
        [],
        "99.0",
    )


def test_racing_submissions_respect_the_key_and_the_limit(database):
    store = Jobs(database)
    same = at_once(
        lambda: store.submit("a", NewJob("check", "{}", 1, idempotency_key="k"), 100).id, 4
    )
    assert len(set(same)) == 1

    def submit():
        try:
            return bool(store.submit("b", NewJob("check", "{}", 1), 2))
        except QueueFullError:
            return False

    assert sum(at_once(submit, 5)) == 2


def test_retention_deletes_only_old_finished_jobs(database):
    store = Jobs(database)
    old, recent, unfinished = (submitted(database)[0] for _ in range(3))
    for job_id in (old, recent):
        store.cancel("team", job_id)
    with database.transaction() as connection:
        connection.execute(update(jobs).where(jobs.c.id != recent).values(created_at=0.0))
        connection.execute(update(jobs).where(jobs.c.id == old).values(finished_at=1.0))
    assert Retention(database).purge_jobs(3_600)
    with database.reading() as connection:
        assert set(connection.scalars(select(jobs.c.id))) == {recent, unfinished}


def test_stored_text_comes_back_unchanged(database):
    request = json.dumps({"name": "'); DROP TABLE jobs; -- \u0000 ø", "number": 0.1 + 0.2})
    job = Jobs(database).submit("team", NewJob("check", request, 2**53 - 1), 1)
    assert (Jobs(database).document("team", job.id, "request"), job.seed) == (request, 2**53 - 1)


def test_a_worker_that_lost_its_chunk_cannot_touch_its_successors_lease(database):
    _, queue = submitted(database, 1)
    stale = queue.claim("slow")
    expire_leases(database)
    queue.claim("successor")
    queue.release(stale, "late")
    with database.reading() as connection:
        chunk = connection.execute(select(chunks)).one()
    assert (chunk.last_error, chunk.available_at) == (None, pytest.approx(chunk.claimed_at + 60))


def test_a_job_that_cannot_be_started_fails_alone(database, monkeypatch):
    broken, queue = submitted(database)
    sound, _ = submitted(database)
    with database.transaction() as connection:
        connection.execute(update(jobs).where(jobs.c.id == broken).values(engine_version="0.1"))
    monkeypatch.setattr(queue_module, "_restart", lambda *_: 1 / 0)
    assert queue.claim("worker").job_id == sound
    assert "ZeroDivisionError" in Jobs(database).get("team", broken).error


def test_a_long_result_comes_back_whole(database):
    job_id, queue = submitted(database)
    result = json.dumps([f"ø–{k}" for k in range(300_000)], ensure_ascii=False)
    queue.succeed(queue.claim("worker"), result, "{}", ["ø", "–"])
    pieces = list(Jobs(database).document_pieces("team", job_id, "result"))
    assert (len(pieces), b"".join(pieces).decode()) == (7, f"{result}ø–")
