"""Who may call: API keys, and the guards of a service that has none."""

import ipaddress
import threading
import time
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from store.database import UnavailableError
from store.keys import Keys, key_digest
from worker.settings import Settings

# Owns what is made while no key exists. A later key for this team sees it all.
OPEN_TEAM = "default"
_RETRY_SECONDS = 2.0
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Access:
    """Follows the stored keys, and while the database is away uses the last that it saw."""

    def __init__(self, settings: Settings, keys: Keys) -> None:
        self.settings, self.keys = settings, keys
        self._stamp = (0, 0)
        self._teams: dict[str, str] = {}
        self._retry_at = 0.0
        self._probing = threading.Lock()
        self._load(keys.stamp())

    @property
    def enforced(self) -> bool:
        """Revoking the last key does not open the service again."""
        return self.settings.require_key or self._stamp[0] > 0

    def _load(self, stamp: tuple[int, int]) -> None:
        if stamp != self._stamp:
            self._teams = {
                key.digest: key.team for key in self.keys.all() if key.revoked_at is None
            }
            self._stamp = stamp

    def _refresh(self) -> None:
        try:
            self._load(self.keys.stamp())
            self._retry_at = 0.0
        except UnavailableError:
            self._retry_at = time.monotonic() + _RETRY_SECONDS

    def _keep_current(self) -> None:
        if not self._retry_at:
            self._refresh()
        elif time.monotonic() > self._retry_at and self._probing.acquire(blocking=False):
            # During an outage one request at a time waits for the database; the rest go on.
            try:
                self._refresh()
            finally:
                self._probing.release()

    def team(self, key: str | None, method: str, headers: Headers) -> str:
        self._keep_current()
        if not self.enforced:
            self.guard_open_service(method, headers)
            return OPEN_TEAM
        if key and (team := self._teams.get(key_digest(key))):
            return team
        detail = (
            "this API key is unknown or revoked" if key else "send an API key as a bearer token"
        )
        raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})

    def guard_open_service(self, method: str, headers: Headers) -> None:
        """Stops a web page from reaching a keyless service through its visitor's browser."""
        host = headers.get("host", "")
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = ""
        if "@" in host or not (is_loopback(name) or name in self.settings.allowed_hosts):
            raise HTTPException(403, "without API keys, only a loopback Host is served")
        origin = headers.get("origin")
        if method in _SAFE_METHODS or origin in self.settings.cors_origins:
            return
        foreign = origin not in (None, f"http://{host}", f"https://{host}")
        if foreign or headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise HTTPException(403, "without API keys, another site may not write")
