"""A file that workers touch at each heartbeat. Run this module to check it."""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_FILE = Path(tempfile.gettempdir()) / "wellmargin-worker-pulse"
_STALE_SECONDS = 60


def beat() -> None:
    with suppress(OSError):
        _FILE.touch()


if __name__ == "__main__":
    sys.exit(0 if _FILE.exists() and time.time() - _FILE.stat().st_mtime < _STALE_SECONDS else 1)
