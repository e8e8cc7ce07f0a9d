"""Keeps one team's requests from using up the open files and connections that all teams need."""

import asyncio
import sys
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

from starlette.exceptions import HTTPException

# For the database, the calculators, the workbench's files and requests that are being refused.
_RESERVED_FILES = 256
_WANTED_FILES = 65_536
# Of the API's fifteen.
_CONNECTIONS_OF_A_TEAM = 4
_CONNECTION_WAIT_SECONDS = 6.0


def raise_file_limit() -> int:
    """Raises this process's limit on open files as far as it may, and gives the limit."""
    if sys.platform == "win32":
        return _WANTED_FILES
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _WANTED_FILES if hard == resource.RLIM_INFINITY else min(hard, _WANTED_FILES)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return wanted
    return _WANTED_FILES if soft == resource.RLIM_INFINITY else soft


class Admission:
    """Used only from the event loop."""

    def __init__(self, open_files: int) -> None:
        # A request holds its socket, and may hold a file with its body or its answer.
        self._most_requests = max(open_files - _RESERVED_FILES, 64) // 2
        self._requests: Counter[str] = Counter()
        self._connections: defaultdict[str, asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(_CONNECTIONS_OF_A_TEAM)
        )

    def has_room(self, team: str) -> bool:
        """A team may have half of what the others leave, so there is always room for one more."""
        return self._requests[team] < self._most_requests - self._requests.total()

    @contextmanager
    def request(self, team: str) -> Iterator[None]:
        self._requests[team] += 1
        try:
            yield
        finally:
            self._requests[team] -= 1

    @asynccontextmanager
    async def connection(self, team: str) -> AsyncIterator[None]:
        """Waits for one of the team's turns at the API's own connections to the database."""
        try:
            async with asyncio.timeout(_CONNECTION_WAIT_SECONDS):
                await self._connections[team].acquire()
        except TimeoutError:
            detail = "the team's earlier requests are still waiting for the database"
            raise HTTPException(503, detail, {"Retry-After": "5"}) from None
        try:
            yield
        finally:
            self._connections[team].release()
