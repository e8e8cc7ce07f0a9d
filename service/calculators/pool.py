"""Runs each task on a calculator, starting and replacing calculators as they are needed."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import IO

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.responses import Response

from service.calculators.calls import MOST_SECONDS, Task
from service.calculators.lanes import Lanes
from service.calculators.process import Calculator, DiedError, OverrunError
from service.replies import pieces_of, response_of, spool
from store.database import Database
from wellmargin.errors import InputError
from worker.settings import Settings

log = logging.getLogger(__name__)

_QUICK_SECONDS = 0.5


class Calculators:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings, self.database = settings, database
        self.lanes = Lanes(settings.check_processes)
        # Threads of its own, so that requests which wait for the database take none of them.
        self._threads = ThreadPoolExecutor(settings.check_processes + 3)
        self._idle: list[Calculator] = []
        self._all: set[Calculator] = set()
        self._closed = False
        if settings.check_processes:
            self._threads.submit(lambda: self._idle.append(self._new()))

    async def answer(
        self, task: Task, body: IO[bytes] | None, gone: asyncio.Future[None], *, slow: bool = False
    ) -> Response:
        """Once its caller is `gone`, a task is dropped unless it has begun to change the database.

        `slow` is for a task that may take long after it has begun to.
        """
        if not self.settings.check_processes:
            return await run_in_threadpool(self._run_here, task, body)
        loop, died = asyncio.get_running_loop(), False
        while True:
            async with self.lanes.lane(task.caller.team, gone, slow=slow) as quick:
                try:
                    return await loop.run_in_executor(
                        self._threads, self._run, task, body, quick, gone.done
                    )
                except OverrunError:
                    slow = True
                except DiedError:
                    if died:
                        raise
                    died = True

    def _run(
        self, task: Task, body: IO[bytes] | None, quick: bool, is_gone: Callable[[], bool]
    ) -> Response:
        calculator = self._taken()
        try:
            return calculator.run(task, body, _QUICK_SECONDS if quick else MOST_SECONDS, is_gone)
        except OverrunError:
            if quick and not calculator.changed_database:
                raise
            detail = f"the request takes more than {MOST_SECONDS:.0f} s; send it in parts"
            raise InputError("", detail) from None
        except DiedError as error:
            if not self._closed:
                log.warning("a calculator died", extra={"exit_code": error.args[0]})
            if calculator.changed_database:
                detail = "the request was cut short, and may or may not have been stored"
                raise HTTPException(503, detail, {"Retry-After": "5"}) from None
            raise
        finally:
            if calculator.usable:
                self._idle.append(calculator)
            else:
                calculator.close()
                self._all.discard(calculator)

    def _taken(self) -> Calculator:
        while True:
            try:
                calculator = self._idle.pop()
            except IndexError:
                return self._new()
            if calculator.is_alive():
                return calculator
            self._all.discard(calculator)

    def _new(self) -> Calculator:
        self._all.add(calculator := Calculator(self.settings))
        if self._closed:
            calculator.close()
        return calculator

    def _run_here(self, task: Task, body: IO[bytes] | None) -> Response:
        sent = b"".join(pieces_of(body)) if body else b""
        reply, content = task.run(sent, self.database, self.settings), spool()
        for piece in reply.pieces:
            content.write(piece)
        return response_of(reply, content)

    def close(self) -> None:
        self._closed = True
        for calculator in list(self._all):
            calculator.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
