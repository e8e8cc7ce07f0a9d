"""Whose request gets a calculator next.

There are some full lanes, and one more for a team that holds none of them. When they are taken, a
request may try the quick lane, and waits for a full one only if it proves slow there. So slow
requests hold up no quick one, and one team's hold up no other team's.
"""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

from starlette.exceptions import HTTPException

MOST_WAITING = 1_000


class CallerGoneError(HTTPException):
    """No one waits for the answer. The status, which nginx coined, is for the log and metrics."""

    def __init__(self) -> None:
        super().__init__(499, "the caller has gone")


@dataclass(eq=False)
class _Waiter:
    team: str
    slow: bool
    # Whether the lane that it is given is the quick one.
    given: asyncio.Future[bool]


class Lanes:
    """Used only from the event loop."""

    def __init__(self, full: int) -> None:
        self._full, self._quick_is_free = full, True
        self._held: Counter[str] = Counter()
        self._waiting: dict[str, list[_Waiter]] = {}
        # By team and whether the lane is the quick one, when the team was last given it.
        self._served: Counter[tuple[str, bool]] = Counter()
        self._clock = count(1)

    def require_room(self, team: str) -> None:
        if len(self._waiting.get(team, ())) >= MOST_WAITING:
            detail = f"the team already has {MOST_WAITING:,} requests waiting"
            raise HTTPException(429, detail, {"Retry-After": "5"})

    @asynccontextmanager
    async def lane(
        self, team: str, gone: asyncio.Future[None], *, slow: bool
    ) -> AsyncIterator[bool]:
        """Waits for a lane, and says whether it is the quick one. `gone` ends the wait."""
        self.require_room(team)
        queue = self._waiting.setdefault(team, [])
        waiter = _Waiter(team, slow, asyncio.get_running_loop().create_future())
        queue.append(waiter)
        self._hand_out()
        try:
            if not waiter.given.done():
                either: list[asyncio.Future[Any]] = [waiter.given, gone]
                await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if gone.done():
                raise CallerGoneError
            yield waiter.given.result()
        finally:
            if not waiter.given.done():
                queue.remove(waiter)
            elif waiter.given.result():
                self._quick_is_free = True
            else:
                self._held[team] -= 1
            self._hand_out()

    def _hand_out(self) -> None:
        while teams := [team for team, queue in self._waiting.items() if queue]:
            team = min(teams, key=lambda each: (self._held[each], self._served[each, False]))
            if self._held.total() >= self._full + (not self._held[team]):
                break
            self._held[team] += 1
            self._give(self._waiting[team][0], quick=False)
        if self._quick_is_free:
            for team in sorted(teams, key=lambda each: self._served[each, True]):
                # Newest first: the oldest are next for the full lanes, and likelier to be slow.
                if waiter := next((w for w in reversed(self._waiting[team]) if not w.slow), None):
                    self._quick_is_free = False
                    self._give(waiter, quick=True)
                    return

    def _give(self, waiter: _Waiter, *, quick: bool) -> None:
        self._waiting[waiter.team].remove(waiter)
        self._served[waiter.team, quick] = next(self._clock)
        waiter.given.set_result(quick)
