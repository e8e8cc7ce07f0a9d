"""What an operator needs to know: which workers live, and whether work advances."""

from dataclasses import dataclass

from sqlalchemy import delete, func, insert, select, update

from store.database import Database, now
from store.faults import FAULTS
from store.tables import jobs, shares, workers

HEARTBEAT_SECONDS = 2.5
# A worker that has been silent for this long is taken to be dead.
LIVE_SECONDS = 10.0


@dataclass(frozen=True)
class Activity:
    live_workers: int
    # By whether the work is background work. Zero where there is none to do.
    seconds_without_progress: dict[bool, float]
    # Those that live workers have lately met.
    faults: set[str]


class Monitor:
    def __init__(self, database: Database) -> None:
        self.database = database

    def beat(self, worker: str) -> None:
        with self.database.transaction() as connection:
            moment = now(connection)
            news = {"seen_at": moment, "faults": " ".join(FAULTS.recent())}
            known = update(workers).where(workers.c.name == worker).values(news)
            if not connection.execute(known).rowcount:
                connection.execute(insert(workers).values(name=worker, **news))
                dead = select(workers.c.name).where(workers.c.seen_at < moment - 10 * LIVE_SECONDS)
                unheld = dead.with_for_update(skip_locked=True)
                connection.execute(delete(workers).where(workers.c.name.in_(unheld)))

    def activity(self) -> Activity:
        with self.database.reading() as connection:
            moment = now(connection)
            live = select(workers.c.faults).where(workers.c.seen_at > moment - LIVE_SECONDS)
            oldest = select(jobs.c.background, func.min(jobs.c.created_at))
            oldest = oldest.where(jobs.c.used.is_not(None)).group_by(jobs.c.background)
            latest = select(shares.c.background, func.max(shares.c.charged_at))
            charged = dict(connection.execute(latest.group_by(shares.c.background)).all())
            stalled = {False: 0.0, True: 0.0} | {
                background: max(moment - max(created, charged.get(background, 0.0)), 0.0)
                for background, created in connection.execute(oldest)
            }
            reports = connection.scalars(live).all()
        return Activity(len(reports), stalled, set(" ".join(filter(None, reports)).split()))

    def counts(self) -> tuple[dict[str, int], float]:
        """Jobs by state, and the seconds that the oldest queued interactive job has waited."""
        with self.database.reading() as connection:
            by_state = select(jobs.c.state, func.count()).group_by(jobs.c.state)
            queued = jobs.c.used.is_not(None), jobs.c.state == "queued", ~jobs.c.background
            oldest = connection.scalar(select(func.min(jobs.c.created_at)).where(*queued))
            waited = 0.0 if oldest is None else now(connection) - oldest
            return dict(connection.execute(by_state).all()), waited
