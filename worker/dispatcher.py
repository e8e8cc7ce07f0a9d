"""The service's background work. Any number of processes may do it at once."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Protocol

from store.database import Database, UnavailableError
from store.queue import Queue
from store.retention import Retention
from store.runs import Runs, Stage
from worker.couriers import Couriers
from worker.settings import Settings

log = logging.getLogger(__name__)

_MOST_WAKES = 32
_QUICK_SECONDS, _BUSY_SECONDS, _IDLE_SECONDS, _UPKEEP_SECONDS = 0.02, 0.08, 0.5, 0.5
_DAY = 86_400
# Looking for what is old reads every row that is spared, so it is not done often.
_RETENTION_SECONDS = 60.0


class Workers(Protocol):
    def wake(self, chunks: int) -> None: ...

    def close(self) -> None: ...


class Dispatcher:
    """Wakes workers for waiting chunks, so that no request ever waits for the broker.

    Each task has a thread of its own, so that one that fails or drags holds up no other.
    """

    def __init__(
        self,
        settings: Settings,
        database: Database,
        workers: Workers,
        tend_runs: Callable[[Stage], None] | None = None,
    ) -> None:
        """`tend_runs` does the work on portfolio runs elsewhere, in place of these threads."""
        self.settings, self.workers = settings, workers
        self.queue = Queue(database, settings.lease_seconds)
        self.retention, self.runs = Retention(database), Runs(database, settings.max_team_bytes)
        self._tend_runs = tend_runs or self.runs.tend
        self.couriers = Couriers(database, settings.webhook_hosts)
        self._stop, self._news = threading.Event(), threading.Event()
        self._pause = _QUICK_SECONDS
        tasks: dict[str, Callable[[], None]] = {
            "dispatch": self._dispatch,
            "schedules": partial(self._tend, "schedules"),
            "planning": partial(self._tend, "planning"),
            "rankings": partial(self._tend, "rankings"),
            "retention": self._purge,
            "webhooks": self._send_webhooks,
        }
        # By task, whether its last try failed.
        self.failing = dict.fromkeys(tasks, False)
        self.reaches_workers = True
        self._threads = [
            threading.Thread(target=self._repeat, args=task, daemon=True) for task in tasks.items()
        ]
        for thread in self._threads:
            thread.start()

    def notify(self) -> None:
        """Says that there is new work."""
        self._news.set()

    def close(self) -> None:
        self._stop.set()
        self._news.set()
        deadline = time.monotonic() + 5
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        self.workers.close()

    def _repeat(self, name: str, step: Callable[[], None]) -> None:
        while not self._stop.is_set():
            try:
                step()
                self.failing[name] = False
            except Exception as error:
                if not (self.failing[name] or self._stop.is_set()):
                    expected = isinstance(error, UnavailableError)
                    cause = {"cause": str(error)}
                    log.warning("%s is failing", name, exc_info=not expected, extra=cause)
                self.failing[name] = True
                self._stop.wait(1)

    def _dispatch(self) -> None:
        if self._news.is_set():
            self._pause = _QUICK_SECONDS
        self._news.clear()
        waiting, unfinished = self.queue.waiting(_MOST_WAKES)
        self._wake(waiting)
        self._news.wait(self._pause if unfinished else _IDLE_SECONDS)
        # A new job may be a short one, whose rounds follow quickly. A long one needs the core.
        self._pause = min(1.1 * self._pause, _BUSY_SECONDS)

    def _wake(self, chunks: int) -> None:
        try:
            self.workers.wake(chunks)
            self.reaches_workers = True
        except Exception as error:
            if self.reaches_workers:
                log.warning("workers cannot be woken", extra={"cause": repr(error)})
            self.reaches_workers = False
            self._stop.wait(1)

    def _tend(self, stage: Stage) -> None:
        if waiting := self.runs.waiting(stage):
            self._tend_runs(stage)
            self.notify()
        self._stop.wait(_QUICK_SECONDS if waiting else _UPKEEP_SECONDS)

    def _send_webhooks(self) -> None:
        self.couriers.send_due(self._stop)
        self.couriers.outbox.purge()
        self._stop.wait(_UPKEEP_SECONDS)

    def _purge(self) -> None:
        found, pause = self.retention.purge_receipts(), _RETENTION_SECONDS
        for days, purge in (
            (self.settings.retention_days, self.retention.purge_jobs),
            (self.settings.run_retention_days, self.retention.purge_runs),
        ):
            if days is not None:
                found |= purge(days * _DAY)
                pause = min(pause, max(days * _DAY / 10, _UPKEEP_SECONDS))
        self._stop.wait(_BUSY_SECONDS if found else pause)
