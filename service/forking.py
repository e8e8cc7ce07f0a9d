"""Forks calculators and embedded workers from one server that has loaded everything."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from worker.processes import spawned

PRELOADED = "service.preloaded"
_STARTING = threading.Lock()


def forked(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """The first waits for the server to load, and the rest start in milliseconds."""
    if sys.platform == "linux":
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([PRELOADED])
        process = context.Process(target=target, args=arguments, daemon=True)
        # It fails where the temporary folder has too long a path for a socket.
        with _STARTING, suppress(OSError, EOFError):
            # The server must not import from the working directory.
            before = os.environ.get("PYTHONSAFEPATH", "")
            os.environ["PYTHONSAFEPATH"] = "1"
            try:
                process.start()
            finally:
                os.environ["PYTHONSAFEPATH"] = before
            return process
    return spawned(target, *arguments)
