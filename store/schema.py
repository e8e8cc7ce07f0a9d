"""Brings a database up to the current schema."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from store.database import Database

_MIGRATION_LOCK = 0x77656C6C


class NewerSchemaError(Exception):
    """The database was written by a later release."""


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


def _stored_revision(connection: Connection) -> str | None:
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in _revisions():
        raise NewerSchemaError(f"the database has schema {revision}, from a later wellmargin")
    return revision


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
        _stored_revision(connection)
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
