"""Tells apart the ways in which a database fails, and remembers those that this process has met."""

import logging
import sqlite3
import time
from collections import Counter
from typing import Literal

import psycopg
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

log = logging.getLogger(__name__)

# Only the one who meets these can see them. Health looks for the other two at each call.
MetFault = Literal[
    "database_disk_full",
    "database_locked",
    "database_login_refused",
    "database_out_of_memory",
    "database_connections_used_up",
    "database_failing",
    "temporary_folder_full",
]
FaultKind = Literal["database_unreachable", "database_read_only", MetFault]
# What callers are told. The server's own words, which may name hosts and users, go to the log.
EXPLANATIONS: dict[FaultKind, str] = {
    "database_unreachable": "the database is unavailable",
    "database_read_only": "the database takes no writes just now",
    "database_disk_full": "the database's disk is full",
    "database_locked": "the database is locked by another transaction",
    "database_login_refused": "the database refuses the service's login",
    "database_out_of_memory": "the database is out of memory",
    "database_connections_used_up": "the database has no connection to spare",
    "database_failing": "the database reports an error; the service's log has it",
    "temporary_folder_full": "the service's temporary folder is full",
}
# A fault shows in health for this long after it was last met.
REMEMBERED_SECONDS = 60.0
_LOGGED_EVERY_SECONDS = 10.0

# By SQLSTATE, or by its class. None is a fault of the statement, which waiting would not mend.
_POSTGRESQL: dict[str, FaultKind | None] = {
    "25006": "database_read_only",
    # The two timeouts of a transaction.
    "25P03": "database_unreachable",
    "25P04": "database_unreachable",
    "53100": "database_disk_full",
    "53200": "database_out_of_memory",
    "53300": "database_connections_used_up",
    "55P03": "database_locked",
    "57014": "database_failing",
    "08": "database_unreachable",
    "28": "database_login_refused",
    "40": "database_locked",
    "53": "database_failing",
    "57": "database_unreachable",
    "58": "database_failing",
}
# libpq gives no SQLSTATE for a connection that it could not make.
_REFUSALS: dict[str, FaultKind] = {
    "authentication failed": "database_login_refused",
    "no password supplied": "database_login_refused",
    "pg_hba.conf": "database_login_refused",
    "does not exist": "database_login_refused",
    "not permitted to log in": "database_login_refused",
    "too many": "database_connections_used_up",
    "connection slots": "database_connections_used_up",
    "no more connections": "database_connections_used_up",
    "no space left": "database_disk_full",
    "out of memory": "database_out_of_memory",
    "cannot allocate memory": "database_out_of_memory",
}
_SQLITE: dict[int, FaultKind] = {
    sqlite3.SQLITE_BUSY: "database_locked",
    sqlite3.SQLITE_LOCKED: "database_locked",
    sqlite3.SQLITE_PROTOCOL: "database_locked",
    sqlite3.SQLITE_READONLY: "database_read_only",
    sqlite3.SQLITE_FULL: "database_disk_full",
    sqlite3.SQLITE_CANTOPEN: "database_unreachable",
    sqlite3.SQLITE_IOERR: "database_failing",
    sqlite3.SQLITE_CORRUPT: "database_failing",
}


def is_own_memory(error: Exception) -> bool:
    """True if libpq, in this process, could not allocate. That is no fault of the server's."""
    cause = error.orig if isinstance(error, DBAPIError) else None
    if not isinstance(cause, psycopg.Error) or cause.sqlstate:
        return False
    text = str(cause).lower()
    return "fatal" not in text and ("out of memory" in text or "cannot allocate memory" in text)


def kind_of(error: Exception) -> FaultKind | None:
    """The state of the database that caused this error, or None if the statement is at fault."""
    if isinstance(error, PoolTimeout):
        return "database_connections_used_up"
    if not isinstance(error, DBAPIError):
        return None
    if code := getattr(error.orig, "sqlite_errorcode", None):
        # The low byte of an extended result code is its primary code.
        return _SQLITE.get(code & 0xFF)
    if state := getattr(error.orig, "sqlstate", None):
        return _POSTGRESQL.get(state, _POSTGRESQL.get(state[:2]))
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    text = str(error.orig).lower()
    known = (kind for words, kind in _REFUSALS.items() if words in text)
    return next(known, "database_unreachable")


class FaultLog:
    """Counts faults, and logs each kind at most every ten seconds."""

    def __init__(self) -> None:
        self.counts: Counter[FaultKind] = Counter()
        self._met_at: dict[FaultKind, float] = {}
        self._logged_at: dict[FaultKind, float] = {}

    def count(self, kind: FaultKind) -> None:
        """For a fault that the process which met it has logged already."""
        self.counts[kind] += 1
        self._met_at[kind] = time.monotonic()

    def report(self, kind: FaultKind, cause: str) -> None:
        self.count(kind)
        if kind not in self._logged_at or (
            time.monotonic() > self._logged_at[kind] + _LOGGED_EVERY_SECONDS
        ):
            self._logged_at[kind] = time.monotonic()
            log.warning(EXPLANATIONS[kind], extra={"fault": kind, "cause": cause})

    def recent(self) -> list[FaultKind]:
        since = time.monotonic() - REMEMBERED_SECONDS
        return [kind for kind, moment in list(self._met_at.items()) if moment > since]


# One for the process, whichever of its connections met the fault.
FAULTS = FaultLog()
