"""Starts, plans and ranks portfolio runs in a process of their own, apart from every request."""

import threading

from service.calculators.calls import MOST_SECONDS, Call, Task
from service.calculators.process import Calculator
from service.replies import Reply
from service.roles import Caller
from store.database import UnavailableError
from store.runs import Runs, Stage
from worker.settings import Settings

_NO_ONE = Caller("", "admin", "open")


def _tend(call: Call, stage: Stage) -> Reply:
    Runs(call.database, call.quota_bytes).tend(stage)
    return Reply([])


class UpkeepProcess:
    """It is started when a run first needs it, and again whenever it has died or grown."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._turn = settings, threading.Lock()
        self._calculator: Calculator | None = None
        self._closed = False

    def tend(self, stage: Stage) -> None:
        with self._turn:
            if self._closed:
                return
            if not (self._calculator and self._calculator.is_alive()):
                self._calculator = Calculator(self._settings, "wm-upkeep")
            calculator = self._calculator
            try:
                answer = calculator.run(Task(_NO_ONE, _tend, (stage,)), None, MOST_SECONDS)
            finally:
                if not calculator.usable:
                    calculator.close()
                    self._calculator = None
        if answer.status_code != 200:
            # The process has logged the cause.
            raise UnavailableError(bytes(answer.body).decode())

    def close(self) -> None:
        self._closed = True
        if calculator := self._calculator:
            calculator.close()
