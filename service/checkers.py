"""Design checks: in a thread while they come one at a time, and in processes once they overlap.

Threads that compute at once fight over the interpreter, and use only one core between them.
"""

import asyncio
import gc
import logging
import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from starlette.concurrency import run_in_threadpool

from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest
from wellmargin.documents.results import to_json
from wellmargin.quantities.parsing import load_json

log = logging.getLogger(__name__)


def _answer(body: bytes) -> bytes:
    return to_json(check_design(CheckRequest.parse(load_json(body))))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    CheckRequest.model_rebuild()
    gc.freeze()


class Checkers:
    """Used only from the event loop."""

    def __init__(self, processes: int) -> None:
        self.processes, self._in_threads = processes, 0
        self._pool: ProcessPoolExecutor | None = None
        self._starting: list[Future[int]] = []

    async def answer(self, body: bytes) -> bytes:
        pool = self._pool
        if pool is None and self._in_threads and self.processes:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self.processes, context, _prepare)
            self._starting = [self._pool.submit(os.getpid) for _ in range(self.processes)]
        elif pool and all(each.done() for each in self._starting):
            try:
                return await asyncio.wrap_future(pool.submit(_answer, body))
            except BrokenProcessPool:
                if self._pool is pool:
                    log.warning("a checking process died")
                    self.close()
        self._in_threads += 1
        try:
            return await run_in_threadpool(_answer, body)
        finally:
            self._in_threads -= 1

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False)
            self._pool = None
