"""One calculator: a process that runs tasks under a memory limit, and the API's end of its pipe.

The API sends a task, its body in pieces, and an empty piece. The process sends the answer in
pieces and then the reply. Before it changes the database, it says so and waits for leave.
"""

import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import IO

from starlette.responses import Response

from service.calculators.calls import MOST_BYTES, MOST_SECONDS, Task
from service.calculators.lanes import CallerGoneError
from service.forking import PRELOADED, forked
from service.problems import is_expected, problem_reply
from service.replies import PIECE_BYTES, Reply, discard, pieces_of, response_of, spool
from store.database import Database
from store.faults import FAULTS
from wellmargin.errors import InputError
from worker import memory
from worker.logs import configure_logs, request_id
from worker.processes import name_process
from worker.settings import Settings

log = logging.getLogger(__name__)

# A process that has grown by this much is replaced, since it would not give the memory back. With
# more, it would have no room for the largest check.
_GROWTH_BYTES = 35_000_000
# A task that has been silent for this long is stopped if its caller has gone.
_LOOK_SECONDS = 0.5


class _Word(Enum):
    READY, CHANGING, START_OVER, RETIRING = range(4)


class OverrunError(Exception):
    """The task has had its time."""


class DiedError(Exception):
    """The process ended without an answer."""


def too_large() -> InputError:
    return InputError(
        "", f"the request needs more than {MOST_BYTES // 10**6} MB of memory; send it in parts"
    )


class Calculator:
    """For one thread at a time, though any may `close` it."""

    def __init__(self, settings: Settings, name: str = "wm-calculator") -> None:
        self.changed_database, self.usable = False, True
        self._pipe, theirs = multiprocessing.Pipe()
        with theirs:
            self._process = forked(_serve, theirs, settings, name)
        self._ready = False

    def run(
        self,
        task: Task,
        body: IO[bytes] | None,
        seconds: float,
        is_gone: Callable[[], bool] = lambda: False,
    ) -> Response:
        """After an exception the process is no longer usable."""
        self.changed_database, content = False, spool()
        try:
            return response_of(self._exchange(task, body, content, seconds, is_gone), content)
        except (EOFError, ConnectionError):
            discard(content)
            self._process.join(1)
            code = self._process.exitcode
            self.close()
            # Native code that cannot allocate ends in one of these ways.
            if code in (-signal.SIGABRT, -signal.SIGSEGV):
                log.warning("a calculator crashed", extra={"exit_code": code})
                raise too_large() from None
            raise DiedError(code) from None
        except BaseException:
            discard(content)
            self.close()
            raise

    def _exchange(
        self,
        task: Task,
        body: IO[bytes] | None,
        content: IO[bytes],
        seconds: float,
        is_gone: Callable[[], bool],
    ) -> Reply:
        pipe = self._pipe
        self._ready = self._ready or pipe.recv() is _Word.READY
        pipe.send(task)
        for piece in pieces_of(body) if body else ():
            pipe.send_bytes(piece)
        pipe.send_bytes(b"")
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            if not pipe.poll(min(left, _LOOK_SECONDS)):
                if is_gone() and not self.changed_database:
                    raise CallerGoneError
                continue
            match pipe.recv():
                case bytes() as piece:
                    content.write(piece)
                case Reply() as reply:
                    if reply.fault:
                        FAULTS.count(reply.fault)
                    return reply
                case _Word.CHANGING:
                    self.changed_database, deadline = True, time.monotonic() + MOST_SECONDS
                    pipe.send(None)
                case _Word.START_OVER:
                    content.seek(0)
                    content.truncate()
                case _Word.RETIRING:
                    self.usable = False
        raise OverrunError

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def close(self) -> None:
        self.usable = False
        self._process.kill()


def _serve(pipe: Connection, settings: Settings, name: str) -> None:
    name_process(name)
    # A signal to the whole group is for the API, which gives requests time to finish.
    for ignored in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    configure_logs(settings.log_level)
    import_module(PRELOADED)
    database = Database(settings.database_url)
    memory.limit(MOST_BYTES)
    memory.return_freed_arrays()
    most = memory.held() + _GROWTH_BYTES

    def before_changes() -> None:
        pipe.send(_Word.CHANGING)
        pipe.recv()

    with suppress(EOFError, ConnectionError):
        pipe.send(_Word.READY)
        while True:
            task: Task = pipe.recv()
            request_id.set(task.request_id)
            body = b"".join(iter(pipe.recv_bytes, b""))
            reply = _answer(pipe, partial(task.run, body, database, settings, before_changes))
            if memory.held() > most:
                gc.collect()
            if memory.held() > most:
                pipe.send(_Word.RETIRING)
            pipe.send(replace(reply, pieces=()))


def _answer(pipe: Connection, run: Callable[[], Reply]) -> Reply:
    try:
        return _sent(pipe, run())
    except MemoryError:
        failure: Exception = too_large()
        pipe.send(_Word.RETIRING)
    except Exception as error:
        if not is_expected(error):
            log.exception("request raised")
        failure = error
    pipe.send(_Word.START_OVER)
    return _sent(pipe, problem_reply(failure))


def _sent(pipe: Connection, reply: Reply) -> Reply:
    pending = b""
    for piece in reply.pieces:
        for start in range(0, len(piece), PIECE_BYTES):
            pending += piece[start : start + PIECE_BYTES]
            if len(pending) >= 2**15:
                pipe.send(pending)
                pending = b""
    pipe.send(pending)
    return reply


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
