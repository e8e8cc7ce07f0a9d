"""Migrations: what they keep of earlier releases, and how they wait."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic import command
from sqlalchemy import inspect, text
from typer.testing import CliRunner

from service.cli import app
from store.database import Database, UnavailableError
from store.keys import Keys
from store.quota import stored_bytes
from store.runs import Runs
from store.schema import alembic_config, is_migrated, migrate
from store.standards import Standards
from store.wells import Wells
from tests.harness import eventually

RANKED = [
    {"rank": rank, "well_id": "w", "analysis": name, "job_id": "old", "pf": 0.1, "passes": False}
    | {"interval": None, "previous_passes": None, "revision": 1}
    for rank, name in enumerate("ab", 1)
]
PLANNED = [{"well_id": "w", "analysis": "a", "revision": 1, "job_id": "j", "error": None}]
OWNED = {"team": "t", "created_at": 1}


def database_of_release(url, schema):
    """With a key, a well, a finished run and one whose job has just ended."""
    database, config = Database(url), alembic_config()
    run = OWNED | {"portfolio_id": "p", "trigger": "manual", "jobs": 1}
    job = {"kind": "check", "state": "succeeded", "seed": 1, "engine_version": "1", "labels": "{}"}
    job |= dict.fromkeys(("progress", "round", "round_left", "round_progress", "chunks"), 1)
    rows = [
        ("api_keys", OWNED | {"id": "k", "name": "planner", "digest": "d"}),
        ("wells", OWNED | {"id": "w", "name": "A", "revision": 1}),
        ("well_revisions", {"well_id": "w", "revision": 1, "created_at": 1, "document": '"ø"'}),
        ("portfolios", OWNED | {"id": "p", "name": "p", "document": "{}"}),
        ("runs", run | {"id": "ranked", "finished_at": 2, "evaluations": json.dumps(RANKED)}),
        ("runs", run | {"id": "running", "evaluations": json.dumps(PLANNED)}),
        ("jobs", OWNED | job | {"id": "j", "run_id": "running", "summary": '{"pf": 0.2}'}),
        ("job_documents", {"job_id": "j", "request": "{}", "result": "[7]"}),
    ]
    if schema == "0004":
        own = {"team": "t", "kind": "template", "name": "ours", "document": "[1]", "updated_at": 1}
        rows.append(("standards", own))
    with database.transaction() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, schema)
        for table, row in rows:
            places = ", ".join(f":{name}" for name in row)
            connection.execute(
                text(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})"), row
            )
    return closing(database)


@pytest.fixture
def url(back_end, tmp_path):
    return back_end.new_database() if back_end else f"sqlite:///{tmp_path}/old.db"


@pytest.mark.parametrize("schema", ["0001", "0004"], ids=["1.0.0", "1.1.0"])
def test_an_earlier_releases_keys_wells_and_runs_are_kept(url, schema):
    with database_of_release(url, schema) as database:
        migrate(database)
        runs, (key,) = Runs(database), Keys(database).all()
        assert (key.role, key.expires_at, Wells(database).get("t", "w").author) == (
            "admin",
            None,
            None,
        )
        sizes = {"jobs": 5, "wells": 4, "runs": len(json.dumps(RANKED))}
        assert stored_bytes(database, "t") == sizes
        kept = runs.ranking(runs.get("t", "p", "ranked")[0], 0, 9)
        assert [{name: row[name] for name in RANKED[0]} for row in kept] == RANKED
        runs.tend("rankings")
        (row,) = runs.ranking(runs.get("t", "p", "running")[0], 0, 9)
        assert (row["pf"], row["previous_pf"]) == (0.2, 0.1)
        if schema == "0004":
            (change,), _ = Standards(database, "t", "template").history("ours", None, 9)
            assert json.loads(change.details) == {"document": [1]}


def test_listing_keys_never_migrates_and_other_commands_can_be_told_not_to(url):
    def run(*words, **settings):
        names = {f"WELLMARGIN_{name.upper()}": value for name, value in settings.items()}
        return CliRunner().invoke(app, words, env=names | {"WELLMARGIN_DATABASE_URL": url})

    assert (run("keys", "list").exit_code, run("keys", "list").output) == (0, "")
    with database_of_release(url, "0004") as database:
        assert run("keys", "list").output == "k\tt\tactive\tplanner\n"
        refused = run("keys", "create", "t", migrate_at_start="false")
        assert (refused.exit_code, "wellmargin migrate" in refused.output) == (2, True)
        assert not is_migrated(database)
        assert run("migrate", migrate_at_start="false").exit_code == 0
        assert run("keys", "list", "--long").output == "k\tt\tactive\tplanner\tadmin\tnever\tkey\n"


def test_a_service_that_may_not_migrate_refuses_to_start(unstarted):
    refused = unstarted.command("serve", "--no-migrate", "--port", str(unstarted.port), timeout=60)
    assert (refused.returncode, "wellmargin migrate" in refused.stderr) == (2, True)
    assert inspect(unstarted.database.engine).get_table_names() == []


def test_a_migration_behind_a_reader_says_so_lets_others_by_and_gives_up_in_time(postgres, caplog):
    url = postgres.new_database()
    with (
        database_of_release(url, "0004") as database,
        closing(Database(f"{url}?application_name=pg_dump")) as reader,
        ThreadPoolExecutor(1) as background,
    ):
        with reader.reading() as dump:
            dump.exec_driver_sql("LOCK TABLE runs IN ACCESS SHARE MODE")
            with pytest.raises(UnavailableError, match="locks held by pg_dump pid"):
                migrate(database, wait_seconds=0)
            migration = background.submit(migrate, database)
            eventually(lambda: "waits for locks held by pg_dump" in caplog.text)
            assert len(Keys(database).all()) == 1
            assert not migration.done()
        migration.result()
        assert is_migrated(database)
