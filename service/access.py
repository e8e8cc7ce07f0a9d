"""Who may call: API keys, and the guards of a service that has none."""

import asyncio
import ipaddress
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from store.database import UnavailableError
from store.keys import Keys, key_digest
from worker.settings import Settings

# Owns what is made while no key exists. A later key for this team sees it all.
OPEN_TEAM = "default"
_PATIENCE_SECONDS = 1.5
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
        self._thread = ThreadPoolExecutor(1)
        self._look: Future[None] | None = None
        self._overdue: Future[None] | None = None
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
        with suppress(UnavailableError):
            self._load(self.keys.stamp())

    async def _keep_current(self) -> None:
        """Waits for a look at the keys that begins after now. Requests share such looks."""
        if self._look is None or self._look.running() or self._look.done():
            self._look = self._thread.submit(self._refresh)
        # Once a request has waited for the database in vain, the rest go on until that look ends.
        if self._overdue is None or self._overdue.done():
            look = self._look
            done, _ = await asyncio.wait([asyncio.wrap_future(look)], timeout=_PATIENCE_SECONDS)
            self._overdue = None if done else look
            for each in done:
                each.result()

    def close(self) -> None:
        self._thread.shutdown(wait=False)

    async def team(self, key: str | None, method: str, headers: Headers) -> str:
        await self._keep_current()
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
