"""An engine for PostgreSQL whose callers never wait long for a server that has frozen.

The kernel of a frozen server still acknowledges packets, so no socket timeout fires. A deadline on
every statement would end honest long ones too. So after a short silence, a second connection asks
whether the server is at work on the first.
"""

import math
import os
import time
from collections.abc import Generator
from typing import Any, TypeVar

import psycopg
from psycopg.errors import ConnectionTimeout
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext

T = TypeVar("T")

_SILENCE_SECONDS = 2.0
_LONGEST_STATEMENT_SECONDS = 60.0
# Once the server is found frozen, every caller is turned away for this long without a try.
_REST_SECONDS = 2.0
_DEFAULTS = {"connect_timeout": "3", "tcp_user_timeout": "5000"}
# These free other callers from a frozen client.
_TIMEOUTS = {"lock_timeout": "20s", "idle_in_transaction_session_timeout": "20s"}
# Read-only, and the two timeouts of a transaction.
_PASSING_STATES = ("25006", "25P03", "25P04")
_SILENT = "the server does not answer"


class _Server:
    """What the connections of one engine know of their server."""

    def __init__(self, parameters: dict[str, Any], longest_statement: float) -> None:
        self.parameters, self.longest_statement = parameters, longest_statement
        self._rest_until = 0.0

    @property
    def frozen(self) -> bool:
        return time.monotonic() < self._rest_until

    def connect(self, **changes: Any) -> "_Connection":
        if self.frozen:
            raise ConnectionTimeout(_SILENT)
        try:
            return _Connection.connect(**self.parameters | changes)
        except ConnectionTimeout:
            self._rest_until = time.monotonic() + _REST_SECONDS
            raise

    def works_on(self, connection: "_Connection") -> bool:
        info = connection.info
        same = {"host": info.host, "hostaddr": info.hostaddr, "port": info.port}
        try:
            with self.connect(autocommit=True, **same) as second:
                query = "SELECT 1 FROM pg_stat_activity WHERE pid = %s AND state ^@ 'idle'"
                return not second.execute(query, [info.backend_pid]).fetchone()
        except ConnectionTimeout:
            return False
        except psycopg.Error:
            # A refusal, as for too many connections, is an answer too.
            return True


class _Connection(psycopg.Connection[Any]):
    # None for the second connection, which has no one further to ask.
    server: _Server | None = None
    # Whether a pooler, such as PgBouncer, may give each transaction another server process.
    is_pooled = False

    def wait(self, gen: Generator[Any, Any, T], *arguments: Any, **options: Any) -> T:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        """psycopg resumes an exchange ten times a second, whether or not its socket is ready."""
        server, hopeless = self.server, False
        heard = asked = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                ready, moment = (yield wanted), time.monotonic()
                if ready:
                    heard, asked, hopeless = moment, moment, False
                elif hopeless or (server and server.frozen):
                    self.pgconn.finish()
                    raise ConnectionTimeout(_SILENT)
                elif moment > asked + _SILENCE_SECONDS:
                    # Acted on at the next turn, since the answer may come while we ask.
                    hopeless = (
                        server is None
                        or moment > heard + server.longest_statement
                        or not server.works_on(self)
                    )
                    asked = time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as finished:
            value: T = finished.value
            return value


def _setting(timeouts: dict[str, str], *, for_transaction: bool) -> str:
    """A statement that sets these. PgBouncer refuses a connection that asks for them itself."""
    calls = (
        f"set_config('{name}', '{value}', {for_transaction})" for name, value in timeouts.items()
    )
    return f"SELECT {', '.join(calls)}"


def postgresql_engine(url: URL, pool: dict[str, int], *, patient: bool) -> Engine:
    """What the URL says comes before our defaults. `patient` lets statements take any time."""
    url = url.set(drivername="postgresql+psycopg")
    query, options = _DEFAULTS | dict(url.query), url.normalized_query.get("options")
    if options:
        query["options"] = " ".join(options)
    theirs = " ".join(options or [os.environ.get("PGOPTIONS", "")]).replace("-", "_").lower()
    timeouts = {name: value for name, value in _TIMEOUTS.items() if f"{name}=" not in theirs}
    engine = create_engine(url.set(query=query), pool_pre_ping=True, pool_timeout=3, **pool)
    server = _Server({}, math.inf if patient else _LONGEST_STATEMENT_SECONDS)

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, _arguments: object, parameters: Any) -> Any:
        server.parameters = parameters
        connection = server.connect()
        connection.server = server
        # A pooler tells its clients a process id of its own making.
        found = connection.execute("SELECT pg_backend_pid()").fetchone()
        connection.is_pooled = found != (connection.info.backend_pid,)
        if connection.is_pooled:
            connection.prepare_threshold = None
        else:
            connection.execute(_setting(timeouts, for_transaction=False))
        connection.commit()
        return connection

    @event.listens_for(engine, "begin")
    def on_begin(connection: Connection) -> None:
        if getattr(connection.connection.driver_connection, "is_pooled", False):
            connection.exec_driver_sql(_setting(timeouts, for_transaction=True))

    @event.listens_for(engine, "handle_error")
    def on_error(context: ExceptionContext) -> None:
        # After a failover, only a new connection leads to the server that takes writes.
        if getattr(context.original_exception, "sqlstate", None) in _PASSING_STATES:
            context.is_disconnect = True

    return engine
