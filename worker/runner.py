"""Claims chunks and runs them. Both back ends use this, which is why they agree."""

import gc
import json
import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, TypeVar

from store.database import Database, UnavailableError
from store.queue import Claim, Queue
from store.schema import is_migrated
from wellmargin.analyses import KINDS, prepare_job
from wellmargin.analyses.job import Job
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.estimation.rounds import Round
from worker.settings import Settings

log = logging.getLogger(__name__)
T = TypeVar("T")

# A chunk that runs this long is taken to have hung, and its process gives up its life.
_HUNG_SECONDS = 900
# How long to hold a finished chunk while the database is away.
_OUTAGE_SECONDS = 120
_NICENESS = 5


class Runner:
    def __init__(self, settings: Settings, alive: Callable[[], None] = lambda: None) -> None:
        """`alive` is called whenever the database has answered."""
        self._alive = alive
        self.queue = Queue(Database(settings.database_url), settings.lease_seconds)
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self._analysis = lru_cache(maxsize=16)(self._prepare)

    def drain(self, stopping: Callable[[], bool]) -> None:
        """Runs chunks until none is waiting."""
        try:
            while not stopping():
                claim = self.queue.claim(self.name)
                self._alive()
                if claim is None:
                    return
                self.run(claim)
        except UnavailableError as error:
            log.warning("the database is unavailable", extra={"cause": str(error)})
        except Exception:
            log.exception("could not take work")

    def run(self, claim: Claim) -> None:
        about = {"job_id": claim.job_id, "chunk": claim.position, "attempt": claim.attempt}
        try:
            with self._leased(claim):
                self._run(claim)
        except UnavailableError:
            raise
        except InputError as error:
            log.info("job failed", extra=about)
            self.queue.fail(claim, json.dumps(str(error), ensure_ascii=False)[1:-1])
        except Exception as error:
            log.exception("chunk raised", extra=about)
            self.queue.release(
                claim, f"internal error ({type(error).__name__}); see the worker's log"
            )

    def _run(self, claim: Claim) -> None:
        queue, started = self.queue, time.monotonic()
        if (analysis := _patiently(lambda: self._analysis(claim.job_id))) is None:
            return
        if claim.task is not None:
            result = analysis.run_chunk(claim.task, claim.position)
            seconds = time.monotonic() - started
            _patiently(lambda: queue.complete(claim, result, seconds))
            log.debug("chunk done", extra={"job_id": claim.job_id, "chunk": claim.position})
            return
        step = _patiently(lambda: analysis.replay(queue.results(claim.job_id)))
        if isinstance(step, Round):
            _patiently(lambda: queue.start_round(claim, step))
            return
        documents = to_json(step).decode(), to_json(analysis.listing(step)).decode()
        _patiently(lambda: queue.succeed(claim, *documents))
        log.info("job succeeded", extra={"job_id": claim.job_id})

    def _prepare(self, job_id: str) -> Job[Any] | None:
        stored = self.queue.request(job_id)
        return None if stored is None else prepare_job(json.loads(stored[0]), stored[1])

    @contextmanager
    def _leased(self, claim: Claim) -> Iterator[None]:
        """Renews the lease while the chunk runs, so a short lease suits a chunk of any length."""
        done, deadline = threading.Event(), time.monotonic() + _HUNG_SECONDS

        def renew() -> None:
            while not done.wait(self.queue.lease_seconds / 4):
                if time.monotonic() > deadline:
                    log.error("chunk hung", extra={"job_id": claim.job_id, "chunk": claim.position})
                    os._exit(1)
                with suppress(UnavailableError):
                    self.queue.renew(claim)

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            done.set()


def _patiently(action: Callable[[], T]) -> T:
    """Waits out a database restart. Every action here is safe to repeat."""
    deadline = time.monotonic() + _OUTAGE_SECONDS
    while True:
        try:
            return action()
        except UnavailableError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)


def wait_for_schema(database: Database) -> None:
    """Workers may start before the database, or before the API has migrated it."""
    said = None
    while True:
        try:
            if is_migrated(database):
                return
            cause = "it has not been migrated yet"
        except UnavailableError as error:
            cause = str(error)
        if cause != said:
            log.info("waiting for the database", extra={"cause": (said := cause)})
        time.sleep(0.25)


def build_models() -> None:
    """Pays for building the request validators before the first request does."""
    for kind in KINDS.values():
        kind.request_model.model_rebuild()
    # What is loaded by now lives as long as the process, so collections need not walk it.
    gc.freeze()


def yield_to_requests() -> None:
    """Design checks on the same machine come before chunks."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
