"""A limit on this process's memory. It takes Linux; elsewhere there is none."""

import ctypes
import re
import sys
from contextlib import suppress
from pathlib import Path

# Code is read from disk as it is first used, and the limit on data does not count it.
_CODE_BYTES = 40_000_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _status(name: str) -> int:
    with suppress(OSError):
        if found := re.search(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024
    return 0


def held() -> int:
    """Bytes of data in memory."""
    return _status("RssAnon")


def limit(most: int) -> None:
    """Makes allocations fail before the process holds this many bytes."""
    if sys.platform == "linux" and held():
        import resource

        data = _status("VmData") + most - held() - max(_CODE_BYTES, _status("RssFile"))
        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        # A lower limit that the operator has set stays.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (data, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def return_freed_arrays() -> None:
    """Left to itself, glibc keeps the room of freed arrays, which Python's objects cannot use."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            libc = ctypes.CDLL(None)
            libc.mallopt(_M_MMAP_THRESHOLD, 2**20)
            libc.mallopt(_M_TRIM_THRESHOLD, 2**24)
