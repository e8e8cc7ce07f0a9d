"""Brings a database up to the current schema."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, String, column, func, inspect, select, table

from store.database import Database

_MIGRATION_LOCK = 0x77656C6C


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


def migrate(database: Database) -> None:
    """Safe to run from several processes at once."""
    config = alembic_config()
    with database.transaction() as connection:
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        if _stored_revision(connection) is None and connection.dialect.name == "postgresql":
            _refuse_to_hide_data(connection)
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
