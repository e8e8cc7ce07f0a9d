"""How much each team stores, and the operator's limit on that."""

import time

from sqlalchemy import func, select

from store.database import ConflictError, Database
from store.tables import jobs, runs, wells

_FRESH_SECONDS = 1.0


class QuotaError(ConflictError):
    """The team stores as much as it may."""


def stored_bytes(database: Database, team: str) -> dict[str, int]:
    """The size of the team's documents, by table. Indexes and the audit trail are not counted."""
    with database.reading() as connection:
        return {
            table.name: int(
                connection.scalar(
                    select(func.sum(table.c.stored_bytes)).where(table.c.team == team)
                )
                or 0
            )
            for table in (jobs, wells, runs)
        }


class Quota:
    """A soft limit: processes that store at the same moment may each pass it by a little."""

    def __init__(self, database: Database, most_bytes: int | None) -> None:
        self.database, self.most_bytes = database, most_bytes
        # By team: when its documents were summed, and that sum with what has been taken since.
        self._counted: dict[str, tuple[float, int]] = {}

    def take(self, team: str, size: int) -> None:
        """Raises QuotaError unless the team has room for this many more bytes."""
        if self.most_bytes is None:
            return
        counted_at, used = self._counted.get(team, (0.0, self.most_bytes + 1))
        if time.monotonic() > counted_at + _FRESH_SECONDS or used + size > self.most_bytes:
            counted_at, used = time.monotonic(), sum(stored_bytes(self.database, team).values())
        if used + size > self.most_bytes:
            raise QuotaError(
                f"the team stores {used:,} bytes, and {size:,} more would pass its quota of "
                f"{self.most_bytes:,}; delete jobs, wells or portfolios"
            )
        self._counted[team] = counted_at, used + size
