"""Connections and transactions that behave alike on PostgreSQL and SQLite."""

import copy
import os
import secrets
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import (
    Column,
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
from sqlalchemy.exc import DBAPIError

from store.faults import FAULTS, FaultKind, is_own_memory, kind_of
from store.postgresql import postgresql_engine
from store.tables import workers

_CLOCKS = {
    "sqlite": "SELECT (julianday('now') - 2440587.5) * 86400.0",
    "postgresql": "SELECT extract(epoch FROM clock_timestamp())::float8",
}
_SQLITE_PATIENCE = "20"


class UnavailableError(Exception):
    """The database cannot do this just now, though the same statement may succeed later."""

    def __init__(self, cause: str, kind: FaultKind = "database_unreachable") -> None:
        super().__init__(cause)
        self.kind = kind


class NotFoundError(Exception):
    """No such thing, or it belongs to another team."""


class ConflictError(Exception):
    """The thing is in a state that does not allow this."""


class Idempotency(NamedTuple):
    """Digests of a request's `Idempotency-Key` with its path, and of what it asks."""

    key: str
    request_digest: str


@dataclass(frozen=True)
class Actor:
    """Who makes a change, and why. The service's own changes have no one's id."""

    id: str | None = None
    name: str | None = None
    reason: str | None = None
    idempotency: Idempotency | None = None


class Database:
    """Belongs to one process: a child must open its own."""

    def __init__(self, url: str, *, patient: bool = False, connections: int = 15) -> None:
        """`patient` lets a statement take any time, as a migration may."""
        self.actor, kept = Actor(), min(connections, 5)
        pool = {"pool_size": kept, "max_overflow": connections - kept}
        parsed = make_url(url.replace("postgres://", "postgresql://", 1))
        backend = parsed.get_backend_name()
        if backend == "postgresql":
            self.engine = postgresql_engine(parsed, pool, patient=patient)
        elif backend == "sqlite" and parsed.database not in (None, "", ":memory:"):
            Path(str(parsed.database)).parent.mkdir(parents=True, exist_ok=True)
            self.engine = create_engine(
                parsed.set(query={"timeout": _SQLITE_PATIENCE, **parsed.query}), **pool
            )
            _configure_sqlite(self.engine)
        else:
            raise ValueError("the database must be PostgreSQL, or a SQLite file")

    def acting(self, actor: Actor) -> "Database":
        """The same connections, with every change through them laid to this actor."""
        own = copy.copy(self)
        own.actor = actor
        return own

    @contextmanager
    def transaction(self, *, writes: bool = True) -> Iterator[Connection]:
        with (
            _outages_named(),
            self.engine.connect().execution_options(writes=writes, actor=self.actor) as connection,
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
        except UnavailableError as error:
            if error.kind != "database_read_only":
                raise
            return False
        return True

    def reading(self) -> AbstractContextManager[Connection]:
        return self.transaction(writes=False)

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def _outages_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if is_own_memory(error):
            raise MemoryError from error
        if (kind := kind_of(error)) is None:
            raise
        cause = error.orig if isinstance(error, DBAPIError) else error
        text = str(cause).strip().partition("\n")[0]
        FAULTS.report(kind, text)
        raise UnavailableError(text, kind) from error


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


def actor_of(connection: Connection) -> Actor:
    actor: Actor = connection.get_execution_options()["actor"]
    return actor


def new_id() -> str:
    return secrets.token_hex(12)


def lock_team(connection: Connection, team: str) -> None:
    """Until the transaction ends, so that a count stays true. SQLite has only one writer."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(team))))


def find(
    connection: Connection,
    table: Table,
    team: str,
    id_: str,
    *,
    lock: bool = False,
    columns: Sequence[Column[Any]] = (),
) -> Row[Any]:
    """The team's row with this id: whole, or only these columns."""
    query = select(*columns or table.c).where(table.c.id == id_, table.c.team == team)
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
