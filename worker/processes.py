"""Starts and names child processes."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Protocol


class Starter(Protocol):
    def __call__(self, target: Callable[..., None], *arguments: Any) -> BaseProcess: ...


def spawned(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """A new interpreter, which takes seconds to load what it needs."""
    process = multiprocessing.get_context("spawn").Process(
        target=target, args=arguments, daemon=True
    )
    process.start()
    return process


def name_process(name: str) -> None:
    """For `top` and `ps` on Linux, where forks all have the command line of their server."""
    with suppress(OSError):
        Path("/proc/self/comm").write_text(name, encoding="ascii")
