"""Brings a database up to the current schema."""

import logging
import time
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, String, column, func, inspect, select, table

from store.database import Database, UnavailableError
from store.tables import metadata

log = logging.getLogger(__name__)

_MIGRATION_LOCK = 0x77656C6C
# Everyone else queues behind a wait for a lock, so each try is short and the pause is longer.
_TRY_MILLISECONDS, _PAUSE_SECONDS = 300, 2.0
_HOLDERS = """
SELECT DISTINCT concat_ws(' ', nullif(application_name, ''), 'pid', pid)
FROM pg_locks JOIN pg_stat_activity USING (pid)
WHERE granted AND datname = current_database() AND pid <> pg_backend_pid()
  AND locktype IN ('relation', 'advisory')
"""


class NewerSchemaError(Exception):
    """The database was written by a later release."""


class MisplacedDataError(Exception):
    """An empty schema would be made beside one that holds the data."""


def alembic_config() -> Config:
    """The wheel carries the migrations in this package; a checkout has them beside it."""
    here = Path(__file__).parent
    folder = here / "migrations" if (here / "migrations").is_dir() else here.parent / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]


def _known(revision: str | None) -> str | None:
    if revision is not None and revision not in _revisions():
        raise NewerSchemaError(f"the database has schema {revision}, from a later wellmargin")
    return revision


def refuse_newer(connection: Connection) -> None:
    """For a database that has been migrated, and may be again at any time."""
    _known(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())


def _stored_revision(connection: Connection) -> str | None:
    return _known(MigrationContext.configure(connection).get_current_revision())


def _refuse_to_hide_data(connection: Connection) -> None:
    """1.0.0 ignored a search path in the URL, so its data may lie where we would now not look."""
    inspector, quote = inspect(connection), connection.dialect.identifier_preparer.quote_schema
    user = connection.exec_driver_sql("SELECT current_user").scalar_one()
    for schema in (user, "public"):
        tables = ("alembic_version", "well_revisions")
        if all(inspector.has_table(each, schema) for each in tables):
            version = f"{quote(schema)}.alembic_version"
            readable = select(func.has_table_privilege(version, "SELECT"))
            stored = select(column("version_num", String)).select_from(
                table(tables[0], schema=schema)
            )
            if connection.scalar(readable) and connection.scalar(stored) == "0001":
                raise MisplacedDataError(
                    f"wellmargin 1.0.0 kept its data in the schema {schema}, which the search_path "
                    "leaves out; remove that option, or move the tables"
                )


def is_migrated(database: Database) -> bool:
    """False for an empty or older database. Raises NewerSchemaError for a later one."""
    with database.reading() as connection:
        return _stored_revision(connection) == _revisions()[0]


def _lock_tables(connection: Connection) -> None:
    """All at once and first, so that no work is done which a later wait would undo."""
    connection.exec_driver_sql(f"SET LOCAL lock_timeout = {_TRY_MILLISECONDS}")
    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
    if (revision := _stored_revision(connection)) is None:
        _refuse_to_hide_data(connection)
    elif revision != _revisions()[0]:
        ours = sorted(set(inspect(connection).get_table_names()) & set(metadata.tables))
        connection.exec_driver_sql(f"LOCK TABLE {', '.join(ours)} IN ACCESS EXCLUSIVE MODE")
    # Converting a large ranking keeps the transaction idle for a while.
    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")


def _lock_holders(database: Database) -> str:
    if database.engine.dialect.name == "sqlite":
        return "another process that writes"
    with database.reading() as connection:
        return (
            ", ".join(sorted(connection.exec_driver_sql(_HOLDERS).scalars())) or "another session"
        )


def migrate(database: Database, wait_seconds: float = 600.0) -> None:
    """Safe to run from several processes at once. A database that is up to date is only read."""
    config, deadline, said = alembic_config(), time.monotonic() + wait_seconds, None
    while True:
        try:
            if is_migrated(database):
                return
            with database.transaction() as connection:
                if connection.dialect.name == "postgresql":
                    _lock_tables(connection)
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
            return
        except UnavailableError as error:
            if error.kind != "database_locked":
                raise
        holders = _lock_holders(database)
        if time.monotonic() > deadline:
            cause = f"the migration has waited {wait_seconds:g} s for locks held by {holders}"
            raise UnavailableError(cause, "database_locked")
        if holders != said:
            log.warning("the migration waits for locks held by %s", said := holders)
        time.sleep(_PAUSE_SECONDS)
