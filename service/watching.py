"""Follows jobs for all who wait on them, with one query however many they are."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Row

from store.database import NotFoundError, UnavailableError
from store.jobs import Jobs

log = logging.getLogger(__name__)

_QUICKEST_SECONDS, _SLOWEST_SECONDS = 0.01, 0.1


@dataclass(eq=False)
class _Watch:
    # None once the job has been deleted.
    row: Row[Any] | None
    changed: asyncio.Event = field(default_factory=asyncio.Event)


class Watcher:
    """Used only from the event loop."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._watches: dict[_Watch, str] = {}
        self._polling: asyncio.Task[None] | None = None
        self._hurried_at = 0.0
        self._closed = False

    async def changes(self, row: Row[Any]) -> AsyncGenerator[Row[Any]]:
        """The job now and at each change, until it ends or is deleted, or the service stops."""
        with self._watching(row) as watch:
            while (current := watch.row) is not None:
                yield current
                if current.finished_at is not None or self._closed:
                    return
                await watch.changed.wait()
                watch.changed.clear()

    async def ended(self, row: Row[Any], seconds: float) -> Row[Any]:
        """The job once it has ended, or as it stands after this long or when the service stops."""
        if not seconds or row.finished_at is not None:
            return row
        # A short job ends soon after it is first waited for.
        self._hurried_at = time.monotonic()
        with self._watching(row) as watch, suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while watch.row and watch.row.finished_at is None and not self._closed:
                    await watch.changed.wait()
                    watch.changed.clear()
        if watch.row is None:
            raise NotFoundError("there is no such job")
        return watch.row

    def close(self) -> None:
        self._closed = True
        for watch in self._watches:
            watch.changed.set()

    @contextmanager
    def _watching(self, row: Row[Any]) -> Iterator[_Watch]:
        watch = _Watch(row)
        self._watches[watch] = row.id
        if self._polling is None or self._polling.done():
            # Without this request's id, which would otherwise be on its log lines for ever.
            self._polling = asyncio.create_task(self._poll(), context=Context())
        try:
            yield watch
        finally:
            del self._watches[watch]

    async def _poll(self) -> None:
        while self._watches and not self._closed:
            since = time.monotonic() - self._hurried_at
            await asyncio.sleep(min(_QUICKEST_SECONDS + since / 25, _SLOWEST_SECONDS))
            watches = dict(self._watches)
            try:
                rows = await asyncio.to_thread(self._jobs.by_id, set(watches.values()))
            except Exception as error:
                if not isinstance(error, UnavailableError):
                    log.exception("could not follow jobs")
                await asyncio.sleep(1)
                continue
            for watch, job_id in watches.items():
                if (row := rows.get(job_id)) != watch.row:
                    watch.row = row
                    watch.changed.set()
