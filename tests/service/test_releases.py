"""Processes and databases of different releases, side by side."""

import pytest
from alembic import command
from sqlalchemy import insert, inspect, text, update

from store.database import Database
from store.jobs import Jobs, planning_step
from store.queue import Queue
from store.schema import alembic_config, migrate
from store.tables import chunks, jobs
from tests.harness import eventually
from tests.service.requests import SMALL
from tests.service.test_store import submitted


@pytest.mark.long
def test_a_worker_waits_quietly_for_its_schema(unstarted):
    unstarted.start_worker()
    eventually(lambda: "migrated yet" in unstarted.log() or "ERROR" in unstarted.log())
    unstarted.start_api()
    assert unstarted.finished(unstarted.submit(SMALL))["state"] == "succeeded"
    assert '"ERROR"' not in unstarted.log()


def set_revision(database, revision):
    with database.transaction() as connection:
        connection.execute(text(f"UPDATE alembic_version SET version_num = '{revision}'"))


def test_a_worker_refuses_a_later_releases_database_whenever_it_meets_it(unstarted):
    unstarted.start_worker()
    unstarted.start_api()
    unstarted.finished(unstarted.submit(SMALL))
    set_revision(unstarted.database, "9999")
    job_id = unstarted.submit(SMALL)
    assert unstarted.celery.wait(30) == 2
    refused = unstarted.command("worker", timeout=60)
    assert (refused.returncode, "from a later wellmargin" in refused.stderr) == (2, True)
    assert unstarted.job(job_id)["state"] == "queued"
    assert unstarted.health() == {"status": "degraded", "troubles": ["newer_schema"]}


def test_a_later_engines_job_is_left_alone_even_under_the_same_schema(database):
    later, queue = submitted(database, 2)
    with database.transaction() as connection:
        connection.execute(update(jobs).values(engine_version="1.100.0"))
    own, _ = submitted(database)
    assert [claim.job_id for claim in iter(lambda: queue.claim("worker"), None)] == [own]
    job = Jobs(database).get("team", later)
    assert (job.engine_version, job.chunks) == ("1.100.0", 2)


def with_first_schema(url):
    database, config = Database(url), alembic_config()
    with database.transaction() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
    return database


def test_jobs_of_the_first_schema_are_kept_and_its_workers_shut_out(back_end, tmp_path):
    database = with_first_schema(
        back_end.new_database() if back_end else f"sqlite:///{tmp_path}/old.db"
    )
    stored = {
        "done": ("succeeded", "NULL", "NULL"),
        "own": ("running", 1.7e9, "NULL"),
        "run": ("queued", 1.6e9, "'r'"),
    }
    with database.transaction() as connection:
        for name, (state, turn, run_id) in stored.items():
            connection.exec_driver_sql(
                "INSERT INTO jobs (id, team, created_at, kind, state, seed, engine_version, "
                "labels, progress, turn, round, round_left, round_progress, chunks, run_id) "
                f"VALUES ('{name}', 'team', 1, 'check', '{state}', 1, '1.0.0', '{{}}', 0, {turn}, "
                f"1, 0, 0, 0, {run_id})"
            )
            connection.exec_driver_sql(
                f"INSERT INTO job_documents VALUES ('{name}', '{{}}', '[7]')"
            )
            if name != "done":
                connection.execute(insert(chunks), planning_step(name, 1))
    migrate(database)
    queue = Queue(database, 60)
    taken = [(c.job_id, c.turn.background) for c in iter(lambda: queue.claim("worker"), None)]
    assert taken == [("own", False), ("run", True)]
    assert Jobs(database).document("team", "done", "result") == "[7]"
    with database.reading() as connection:
        assert "turn" not in {column["name"] for column in inspect(connection).get_columns("jobs")}
    database.close()


def test_a_search_path_that_the_first_release_ignored_does_not_hide_its_data(unstarted):
    old = with_first_schema(unstarted.database_url)
    with old.transaction() as connection:
        connection.exec_driver_sql("CREATE SCHEMA casing")
    old.close()
    unstarted.settings["database_url"] += "?options=-csearch_path=casing"
    refused = unstarted.command("migrate")
    assert (refused.returncode, "in the schema public" in refused.stderr) == (2, True)
