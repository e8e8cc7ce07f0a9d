"""Looks after a chunk while it runs: renews its lease, and stops it once it is not wanted."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from store.database import UnavailableError
from store.queue import Claim, Queue
from worker.interrupts import Interrupter

log = logging.getLogger(__name__)

_LOOK_SECONDS = 0.4
# A chunk that runs this long is taken to have hung.
_HUNG_SECONDS = 900
# Of processor time. Only native code that does not return can ignore an interrupt for so long.
_DEAF_SECONDS = 1.0


@contextmanager
def leased(queue: Queue, claim: Claim) -> Iterator[Interrupter]:
    """The lease is renewed while the chunk runs, so a short lease suits a chunk of any length."""
    done, interrupter = threading.Event(), Interrupter()

    def look_after() -> None:
        started = renewed = time.monotonic()
        while not done.wait(min(_LOOK_SECONDS, queue.lease_seconds / 4)):
            if time.monotonic() > started + _HUNG_SECONDS:
                _give_up_process("chunk hung", claim)
            with suppress(UnavailableError):
                if not queue.is_wanted(claim):
                    break
                if time.monotonic() >= renewed + queue.lease_seconds / 4:
                    renewed = time.monotonic()
                    queue.renew(claim)
        interrupter.interrupt()
        asked = time.process_time()
        while not done.wait(0.05):
            if interrupter.pending and time.process_time() > asked + _DEAF_SECONDS:
                _give_up_process("chunk ignored an interrupt", claim)

    threading.Thread(target=look_after, daemon=True).start()
    try:
        yield interrupter
    finally:
        done.set()


def _give_up_process(why: str, claim: Claim) -> NoReturn:
    """Both back ends start another in its place."""
    log.error(why, extra={"job_id": claim.job_id, "chunk": claim.position})
    os._exit(1)
