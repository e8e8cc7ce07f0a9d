"""Connections and transactions that behave alike on PostgreSQL and SQLite."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import (
    Connection,
    Engine,
    Executable,
    Row,
    Select,
    Table,
    create_engine,
    event,
    false,
    func,
    make_url,
    select,
    update,
)
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from store.postgresql import is_passing, is_read_only, postgresql_engine
from store.tables import workers

_CLOCKS = {
    "sqlite": "SELECT (julianday('now') - 2440587.5) * 86400.0",
    "postgresql": "SELECT extract(epoch FROM clock_timestamp())::float8",
}
_SQLITE_PATIENCE = "20"


class UnavailableError(Exception):
    """The database cannot be reached just now."""


class ReadOnlyError(UnavailableError):
    """The database takes no writes just now, as during a failover."""


class NotFoundError(Exception):
    """No such thing, or it belongs to another team."""


class ConflictError(Exception):
    """The thing is in a state that does not allow this."""


class Database:
    """Belongs to one process: a child must open its own."""

    def __init__(self, url: str, *, patient: bool = False) -> None:
        """`patient` lets a statement take any time, as a migration may."""
        parsed = make_url(url.replace("postgres://", "postgresql://", 1))
        backend = parsed.get_backend_name()
        if backend == "postgresql":
            self.engine = postgresql_engine(parsed, patient=patient)
        elif backend == "sqlite" and parsed.database not in (None, "", ":memory:"):
            Path(str(parsed.database)).parent.mkdir(parents=True, exist_ok=True)
            self.engine = create_engine(
                parsed.set(query={"timeout": _SQLITE_PATIENCE, **parsed.query})
            )
            _configure_sqlite(self.engine)
        else:
            raise ValueError("the database must be PostgreSQL, or a SQLite file")

    @contextmanager
    def transaction(self, *, writes: bool = True) -> Iterator[Connection]:
        with (
            _outages_named(),
            self.engine.connect().execution_options(writes=writes) as connection,
            connection.begin(),
        ):
            yield connection

    def execute_each(self, statements: Iterable[Executable]) -> None:
        """For rows that all workers write: a client that freezes here holds no lock on them."""
        if not (statements := list(statements)):
            return
        with _outages_named(), self.engine.connect() as connection:
            if connection.dialect.name == "postgresql":
                connection.execution_options(isolation_level="AUTOCOMMIT")
            for statement in statements:
                connection.execute(statement)
            connection.commit()

    def ping(self) -> None:
        with self.reading() as connection:
            now(connection)

    def is_writable(self) -> bool:
        if self.engine.dialect.name == "sqlite":
            return os.access(str(self.engine.url.database), os.W_OK)
        try:
            self.execute_each([update(workers).where(false()).values(seen_at=0)])
        except ReadOnlyError:
            return False
        return True

    def reading(self) -> AbstractContextManager[Connection]:
        return self.transaction(writes=False)

    def close(self) -> None:
        self.engine.dispose()


def is_outage(error: Exception) -> bool:
    """Whether the same statement may well succeed later."""
    return isinstance(error, OperationalError | InterfaceError | PoolTimeout) or (
        isinstance(error, DBAPIError) and is_passing(error.orig)
    )


@contextmanager
def _outages_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not is_outage(error):
            raise
        cause = error.orig if isinstance(error, DBAPIError) else error
        kind = ReadOnlyError if is_read_only(cause) else UnavailableError
        raise kind(str(cause).strip().partition("\n")[0]) from error


def _configure_sqlite(engine: Engine) -> None:
    @event.listens_for(engine, "connect")
    def on_connect(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None
        connection.execute("PRAGMA foreign_keys = ON")
        for attempt in range(50, -1, -1):
            # The switch to WAL ignores the busy timeout, and processes may race to make it.
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError:
                if not attempt:
                    raise
                time.sleep(0.05)

    @event.listens_for(engine, "begin")
    def on_begin(connection: Connection) -> None:
        # SQLite has no row locks, so a writer takes the whole file before it reads anything.
        writes = connection.get_execution_options().get("writes", True)
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


def now(connection: Connection) -> float:
    """The database's clock, so that machines need not agree on the time."""
    return float(connection.exec_driver_sql(_CLOCKS[connection.dialect.name]).scalar_one())


def new_id() -> str:
    return secrets.token_hex(12)


def lock_team(connection: Connection, team: str) -> None:
    """Until the transaction ends, so that a count stays true. SQLite has only one writer."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(team))))


def find(
    connection: Connection, table: Table, team: str, id_: str, *, lock: bool = False
) -> Row[Any]:
    query = select(table).where(table.c.id == id_, table.c.team == team)
    row = (
        connection.execute(query.with_for_update() if lock else query).first()
        if id_.isalnum()
        else None
    )
    if row is None:
        raise NotFoundError(f"there is no such {table.name.removesuffix('s')}")
    return row


def page(
    connection: Connection, query: Select[Any], key: Any, before: int | None, limit: int
) -> tuple[list[Row[Any]], int | None]:
    """Newest first, with the key to continue from if there is more."""
    if before is not None:
        query = query.where(key < before)
    rows = list(connection.execute(query.order_by(key.desc()).limit(limit + 1)))
    return rows[:limit], getattr(rows[limit - 1], key.name) if len(rows) > limit else None
