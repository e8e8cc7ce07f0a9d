"""The embedded back end: child processes that the dispatcher wakes through sockets."""

import logging
import select
import signal
import socket
import threading
import time
from contextlib import suppress

from worker.logs import configure_logs
from worker.processes import Starter, name_process
from worker.runner import Runner, build_models, yield_to_requests
from worker.settings import Settings

log = logging.getLogger(__name__)

_RESPAWN_SECONDS = 1.0
_SHUTDOWN_SECONDS = 10.0


def _work(bell: socket.socket, settings: Settings) -> None:
    """Works until told to stop, or until the service is gone and its end of the socket with it."""
    name_process("wm-worker")
    stop = threading.Event()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    configure_logs(settings.log_level)
    build_models()
    yield_to_requests()
    runner = Runner(settings)

    def stopping(wait: float = 0.0) -> bool:
        try:
            if select.select([bell], [], [], wait)[0] and not bell.recv(65536):
                stop.set()
        except OSError:
            stop.set()
        return stop.is_set()

    runner.drain(stopping)
    while not stopping(wait=2.0):
        runner.drain(stopping)


class _Member:
    def __init__(self, settings: Settings, start: Starter) -> None:
        self.bell, theirs = socket.socketpair()
        self.bell.setblocking(False)
        with theirs:
            self.process = start(_work, theirs, settings)
        self.started = time.monotonic()


class Pool:
    """Shares no lock or queue between processes, so killing one cannot wedge the others."""

    def __init__(self, settings: Settings, start: Starter) -> None:
        self.settings, self._start, self._closed = settings, start, False
        self.members: list[_Member] = []

    def wake(self, chunks: int) -> None:
        # They are started here, since the first may take seconds that requests should not wait.
        while len(self.members) < self.settings.workers and not self._closed:
            self.members.append(_Member(self.settings, self._start))
        for index, member in enumerate(self.members):
            if (
                not member.process.is_alive()
                and time.monotonic() > member.started + _RESPAWN_SECONDS
            ):
                log.warning("a worker died", extra={"exit_code": member.process.exitcode})
                member.bell.close()
                self.members[index] = _Member(self.settings, self._start)
            elif chunks:
                with suppress(OSError):
                    member.bell.send(b"!")

    def close(self) -> None:
        """Lets running chunks finish. One that will not is left to its lease."""
        self._closed, deadline = True, time.monotonic() + _SHUTDOWN_SECONDS
        members = list(self.members)
        for member in members:
            with suppress(OSError):
                member.bell.shutdown(socket.SHUT_WR)
        for member in members:
            # Its end closes as it exits. `join` would not wait if its fork server had gone.
            with suppress(OSError), member.bell:
                member.bell.settimeout(max(deadline - time.monotonic(), 0))
                member.bell.recv(1)
            member.process.kill()
            member.process.join(1)
