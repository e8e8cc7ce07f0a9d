"""The service's background work. Any number of processes may do it at once."""

import logging
import threading
from collections.abc import Callable
from typing import Protocol

from store.database import Database, UnavailableError
from store.jobs import Jobs
from store.queue import Queue
from store.runs import Runs
from worker.settings import Settings

log = logging.getLogger(__name__)

_MOST_WAKES = 32
_QUICK_SECONDS, _BUSY_SECONDS, _IDLE_SECONDS, _UPKEEP_SECONDS = 0.02, 0.08, 0.5, 0.5
_DAY = 86_400


class Workers(Protocol):
    def wake(self, chunks: int) -> None: ...

    def close(self) -> None: ...


class Dispatcher:
    """Wakes workers for waiting chunks, so that no request ever waits for the broker."""

    def __init__(self, settings: Settings, database: Database, workers: Workers) -> None:
        self.settings, self.workers = settings, workers
        self.queue = Queue(database, settings.lease_seconds)
        self.jobs, self.runs = Jobs(database), Runs(database)
        # Why a loop is failing, by its name.
        self.trouble: dict[str, str] = {}
        self._stop, self._news = threading.Event(), threading.Event()
        self._pause = _QUICK_SECONDS
        self._threads = [
            threading.Thread(target=self._repeat, args=loop, daemon=True)
            for loop in (("dispatch", self._dispatch), ("upkeep", self._upkeep))
        ]
        for thread in self._threads:
            thread.start()

    def notify(self) -> None:
        """Says that there is new work."""
        self._news.set()

    def close(self) -> None:
        self._stop.set()
        self._news.set()
        for thread in self._threads:
            thread.join(5)
        self.workers.close()

    def _repeat(self, name: str, step: Callable[[], None]) -> None:
        while not self._stop.is_set():
            try:
                step()
                self.trouble.pop(name, None)
            except Exception as error:
                if name not in self.trouble:
                    log.warning(
                        "%s is failing", name, exc_info=not isinstance(error, UnavailableError)
                    )
                self.trouble[name] = type(error).__name__
                self._stop.wait(1)

    def _dispatch(self) -> None:
        if self._news.is_set():
            self._pause = _QUICK_SECONDS
        self._news.clear()
        waiting, unfinished = self.queue.waiting(_MOST_WAKES)
        self.workers.wake(waiting)
        self._news.wait(self._pause if unfinished else _IDLE_SECONDS)
        # A new job may be a short one, whose rounds follow quickly. A long one needs the core.
        self._pause = min(1.1 * self._pause, _BUSY_SECONDS)

    def _upkeep(self) -> None:
        self.runs.conclude()
        if self.runs.fire_due():
            self.notify()
        if self.settings.retention_days is not None:
            self.jobs.purge(self.settings.retention_days * _DAY)
        self._stop.wait(_UPKEEP_SECONDS)
