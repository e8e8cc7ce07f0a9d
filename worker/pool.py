"""The embedded back end: spawned processes that the dispatcher wakes through sockets."""

import logging
import multiprocessing
import select
import signal
import socket
import threading
import time
from contextlib import suppress

from worker.logs import configure_logs
from worker.runner import Runner, build_models, yield_to_requests
from worker.settings import Settings

log = logging.getLogger(__name__)

_RESPAWN_SECONDS = 1.0
_SHUTDOWN_SECONDS = 10.0


def _work(bell: socket.socket, settings: Settings) -> None:
    """Works until told to stop, or until the service is gone and its end of the socket with it."""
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
    def __init__(self, settings: Settings) -> None:
        self.bell, theirs = socket.socketpair()
        self.bell.setblocking(False)
        self.process = multiprocessing.get_context("spawn").Process(
            target=_work, args=(theirs, settings), daemon=True
        )
        self.process.start()
        self.started = time.monotonic()
        theirs.close()


class Pool:
    """Shares no lock or queue between processes, so killing one cannot wedge the others."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.members = [_Member(settings) for _ in range(settings.workers)]

    def wake(self, chunks: int) -> None:
        for index, member in enumerate(self.members):
            if (
                not member.process.is_alive()
                and time.monotonic() > member.started + _RESPAWN_SECONDS
            ):
                log.warning("a worker died", extra={"exit_code": member.process.exitcode})
                member.bell.close()
                self.members[index] = _Member(self.settings)
            elif chunks:
                with suppress(OSError):
                    member.bell.send(b"!")

    def close(self) -> None:
        """Lets running chunks finish. One that will not is left to its lease."""
        deadline = time.monotonic() + _SHUTDOWN_SECONDS
        for member in self.members:
            member.bell.close()
        for member in self.members:
            member.process.join(max(deadline - time.monotonic(), 0))
            member.process.kill()
