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
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext

T = TypeVar("T")

_SILENCE_SECONDS = 2.0
_LONGEST_STATEMENT_SECONDS = 60.0
# Once the server is found frozen, every caller is turned away for this long without a try.
_REST_SECONDS = 2.0
_DEFAULTS = {"connect_timeout": "3", "tcp_user_timeout": "5000"}
# These free other callers from a frozen client.
_OPTIONS = "-c lock_timeout=20s -c idle_in_transaction_session_timeout=20s"
_READ_ONLY = "25006"
# With the two timeouts of a transaction. psycopg counts all three as internal errors.
_PASSING_STATES = (_READ_ONLY, "25P03", "25P04")
_SILENT = "the server does not answer"


def is_passing(error: BaseException | None) -> bool:
    """Whether the error tells of the server's state just now, and not of the statement."""
    return getattr(error, "sqlstate", None) in _PASSING_STATES


def is_read_only(error: BaseException | None) -> bool:
    return getattr(error, "sqlstate", None) == _READ_ONLY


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


def postgresql_engine(url: URL, *, patient: bool) -> Engine:
    """What the URL says comes before our defaults. `patient` lets statements take any time."""
    url = url.set(drivername="postgresql+psycopg")
    theirs = url.normalized_query.get("options") or [os.environ.get("PGOPTIONS", "")]
    query = _DEFAULTS | dict(url.query) | {"options": " ".join([_OPTIONS, *theirs]).strip()}
    engine = create_engine(url.set(query=query), pool_pre_ping=True, pool_timeout=3)
    server = _Server({}, math.inf if patient else _LONGEST_STATEMENT_SECONDS)

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, _arguments: object, parameters: Any) -> Any:
        server.parameters = parameters
        connection = server.connect()
        connection.server = server
        return connection

    @event.listens_for(engine, "handle_error")
    def on_error(context: ExceptionContext) -> None:
        # After a failover, only a new connection leads to the server that takes writes.
        if is_passing(context.original_exception):
            context.is_disconnect = True

    return engine
