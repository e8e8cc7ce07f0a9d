"""Claims chunks and runs them. Both back ends use this, which is why they agree."""

import gc
import json
import logging
import os
import socket
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from store.activity import HEARTBEAT_SECONDS, Monitor
from store.database import Database, UnavailableError
from store.jobs import error_text
from store.queue import Claim, Queue
from store.quota import Quota, QuotaError
from store.schema import NewerSchemaError, is_migrated
from wellmargin.analyses import KINDS, prepare_job
from wellmargin.analyses.job import Job
from wellmargin.documents.results import to_json
from wellmargin.documents.well import Well
from wellmargin.errors import InputError
from wellmargin.estimation.rounds import Round
from wellmargin.views.pieces import json_pieces
from worker import memory
from worker.interrupts import Interrupted, Interrupter
from worker.leases import leased
from worker.settings import Settings

log = logging.getLogger(__name__)
T = TypeVar("T")

_ANALYSES_KEPT = 16
# How long to hold a finished chunk while the database is away.
_OUTAGE_SECONDS = 120
_NICENESS = 5
_PART_BYTES = 2 * 2**20


class Runner:
    def __init__(self, settings: Settings, alive: Callable[[], None] = lambda: None) -> None:
        """`alive` is called at each heartbeat that reaches the database."""
        database = Database(settings.database_url)
        self.queue = Queue(database, settings.lease_seconds)
        self.quota, self.most_bytes = (
            Quota(database, settings.max_team_bytes),
            settings.max_worker_bytes,
        )
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        # Set once a later release has migrated the database. No more work is taken then.
        self.superseded = False
        self._analyses: OrderedDict[str, Job[Any]] = OrderedDict()
        threading.Thread(target=self._beat, args=(Monitor(database), alive), daemon=True).start()
        memory.limit(self.most_bytes)

    def _beat(self, monitor: Monitor, alive: Callable[[], None]) -> None:
        while not self.superseded:
            try:
                monitor.beat(self.name)
                alive()
            except Exception as error:
                log.debug("a heartbeat was lost", extra={"cause": str(error)})
            time.sleep(HEARTBEAT_SECONDS)

    def drain(self, stopping: Callable[[], bool]) -> None:
        """Runs chunks until none is waiting."""
        try:
            while not (stopping() or self.superseded) and (claim := self.queue.claim(self.name)):
                self.run(claim)
        except UnavailableError as error:
            log.debug("no work can be taken", extra={"cause": str(error)})
        except NewerSchemaError as error:
            log.error("this worker takes no more work", extra={"cause": str(error)})
            self.superseded = True
        except Exception:
            log.exception("could not take work")

    def run(self, claim: Claim) -> None:
        about = {"job_id": claim.job_id, "chunk": claim.position, "attempt": claim.attempt}
        try:
            with leased(self.queue, claim) as interrupter:
                self._run(claim, interrupter)
        except UnavailableError:
            raise
        except Interrupted:
            log.info("chunk abandoned", extra=about)
            # It may have been caught halfway through a change.
            self._analyses.pop(claim.job_id, None)
        except MemoryError:
            log.warning("chunk ran out of memory", extra=about)
            self._analyses.clear()
            cause = f"it needs more than a worker's {self.most_bytes // 10**6} MB of memory"
            # Other jobs may have taken the room, so it gets one more try without them.
            (self.queue.release if claim.attempt == 1 else self.queue.fail)(claim, cause)
        except (InputError, QuotaError) as error:
            self._analyses.pop(claim.job_id, None)
            log.info("job failed", extra=about)
            self.queue.fail(claim, error_text(error))
        except Exception as error:
            log.exception("chunk raised", extra=about)
            self.queue.release(claim, error_text(error))
        self.queue.charge(claim)

    def _run(self, claim: Claim, interrupter: Interrupter) -> None:
        queue = self.queue
        if (analysis := self._analysis(claim.job_id, interrupter)) is None:
            return
        if claim.task is not None:
            with interrupter.allowed():
                result = analysis.run_chunk(claim.task, claim.position)
            _patiently(lambda: queue.complete(claim, result))
            log.debug("chunk done", extra={"job_id": claim.job_id, "chunk": claim.position})
            return

        def plan() -> Round | Mapping[str, Any]:
            with interrupter.allowed():
                return analysis.replay(interrupter.sparing(queue.results(claim.job_id)))

        if isinstance(step := _patiently(plan), Round):
            _patiently(lambda: queue.start_round(claim, step))
            return
        parts, summary = _in_parts(step), to_json(analysis.listing(step)).decode()
        _patiently(lambda: self.quota.take(claim.turn.team, sum(map(len, parts))))
        _patiently(lambda: queue.succeed(claim, parts[0], summary, parts[1:]))
        self._analyses.pop(claim.job_id, None)
        log.info("job succeeded", extra={"job_id": claim.job_id})

    def _analysis(self, job_id: str, interrupter: Interrupter) -> Job[Any] | None:
        if job_id not in self._analyses:
            if memory.held() > self.most_bytes / 2:
                self._analyses.clear()
            if (stored := _patiently(lambda: self.queue.request(job_id))) is None:
                return None
            with interrupter.allowed():
                self._analyses[job_id] = prepare_job(json.loads(stored[0]), stored[1])
            if len(self._analyses) > _ANALYSES_KEPT:
                self._analyses.popitem(last=False)
        self._analyses.move_to_end(job_id)
        return self._analyses[job_id]


def _in_parts(result: Mapping[str, Any]) -> list[str]:
    """Its JSON. As one text, that of the largest check would be copied four times on its way."""
    parts, pending = [], bytearray()
    for piece in json_pieces(result, ("strings", "sections", "load_cases", "profile")):
        if len(pending) > _PART_BYTES:
            parts.append(pending.decode())
            pending.clear()
        pending += piece
    return [*parts, pending.decode()]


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


def build_models(*more: type[BaseModel]) -> None:
    """Pays for building the request validators before the first request does."""
    # The well goes first, so that the others reuse its schema and do not each work it out.
    Well.model_rebuild()
    for model in (*more, *(kind.request_model for kind in KINDS.values())):
        model.model_rebuild()
    # What is loaded by now lives as long as the process, so collections need not walk it.
    gc.freeze()


def yield_to_requests() -> None:
    """Design checks on the same machine come before chunks."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
