"""Who may call: API keys, the provider's tokens, and the guards of a service that has none."""

import asyncio
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from sqlalchemy import Row
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from service.roles import SAFE_METHODS, Caller, unauthenticated
from service.sign_in.people import Provider
from store.database import UnavailableError
from store.keys import KEY_PREFIX, Keys, key_digest
from worker.settings import Settings, is_loopback

# Owns what is made while no key exists. A later key for this team sees it all.
OPEN_TEAM = "default"
_PATIENCE_SECONDS = 1.5


def _holder_of(key: Row[Any]) -> Caller:
    if key.person:
        return Caller(key.team, key.role, "person", key.person, key.name, key.expires_at, key.id)
    name = key.name or f"key {key.id}"
    return Caller(key.team, key.role, "key", f"key:{key.id}", name, key.expires_at, key.id)


def _team_named(headers: Headers) -> str | None:
    """The header is percent-encoded, since a team's name may have any letters."""
    return unquote(headers["wellmargin-team"]) if "wellmargin-team" in headers else None


class Access:
    """Follows the stored keys, and while the database is away uses the last that it saw."""

    def __init__(self, settings: Settings, keys: Keys, provider: Provider | None = None) -> None:
        self.settings, self.keys, self.provider = settings, keys, provider
        self._stamp: tuple[Any, ...] = (0,)
        self._holders: dict[str, Caller] = {}
        self._thread = ThreadPoolExecutor(1)
        self._look: Future[None] | None = None
        self._overdue: Future[None] | None = None
        self._load(keys.stamp())

    @property
    def enforced(self) -> bool:
        """Revoking the last key does not open the service again."""
        return self.settings.require_key or bool(self.settings.oidc_issuer) or self._stamp[0] > 0

    def _load(self, stamp: tuple[Any, ...]) -> None:
        if stamp != self._stamp:
            self._holders = {
                key.digest: _holder_of(key) for key in self.keys.all() if key.revoked_at is None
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
            for finished in done:
                finished.result()

    def close(self) -> None:
        self._thread.shutdown(wait=False)

    async def caller(self, key: str | None, method: str, headers: Headers) -> Caller:
        await self._keep_current()
        if not self.enforced:
            self.guard_open_service(method, headers)
            return Caller(OPEN_TEAM, "admin", "open")
        if not key:
            raise unauthenticated("send an API key as a bearer token")
        team = _team_named(headers)
        if self.provider and not key.startswith(KEY_PREFIX):
            return (await self.provider.bearer_of(key)).as_caller(team)
        if (holder := self._holders.get(key_digest(key))) is None:
            raise unauthenticated("this API key is unknown or revoked")
        if holder.expires_at is not None and holder.expires_at <= time.time():
            lapsed = "sign-in" if holder.kind == "person" else "API key"
            raise unauthenticated(f"this {lapsed} has expired")
        if team not in (None, holder.team):
            raise HTTPException(403, "this key is of another team than Wellmargin-Team names")
        return holder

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
        if method in SAFE_METHODS or origin in self.settings.cors_origins:
            return
        foreign = origin not in (None, f"http://{host}", f"https://{host}")
        if foreign or headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise HTTPException(403, "without API keys, another site may not write")
