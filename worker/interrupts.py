"""Stops a calculation in another thread, wherever it has got to.

A signal would reach only the main thread, and under Celery chunks also run in another.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class Interrupted(BaseException):
    """Not an Exception, so that the calculation cannot take it for a fault of its own."""


class Interrupter:
    """Belongs to the thread that makes it. That thread is interrupted only within `allowed`."""

    def __init__(self) -> None:
        self._thread, self._lock = ctypes.c_ulong(threading.get_ident()), threading.Lock()
        self._allowed = self._asked = False
        # Whether the thread has been sent an interrupt, which it meets at its next instruction.
        self.pending = False

    def interrupt(self) -> None:
        with self._lock:
            self._asked = True
            if self._allowed:
                self._allowed, self.pending = False, True
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    self._thread, ctypes.py_object(Interrupted)
                )

    def _allow(self, allowed: bool) -> None:
        with self._lock:
            self._allowed = allowed and not self._asked
            asked = self._asked
        if asked:
            raise Interrupted

    @contextmanager
    def allowed(self) -> Iterator[None]:
        self._allow(True)
        try:
            yield
        finally:
            self._allow(False)

    def sparing(self, items: Iterator[T]) -> Iterator[T]:
        """For use within `allowed`: the same items, but never interrupted while one is fetched."""
        self._allow(False)
        for item in items:
            self._allow(True)
            yield item
            self._allow(False)
        self._allow(True)
