"""Deletes what is old, a little at a time, and never what something newer rests on."""

from collections import Counter

from sqlalchemy import ColumnElement, Connection, delete, exists, select

from store.audit import record
from store.database import Database, now
from store.tables import evaluations, history, jobs, rankings, receipts, revision_jobs, runs

RECEIPT_SECONDS = 7 * 86_400
_JOBS_AT_ONCE, _ROWS_AT_ONCE = 200, 2_000


def _is_newest_ranking() -> ColumnElement[bool]:
    """Whether a run is the latest of its portfolio that succeeded."""
    later = runs.alias("later")
    superseded = exists().where(
        later.c.portfolio_id == runs.c.portfolio_id,
        later.c.seq > runs.c.seq,
        later.c.finished_at.is_not(None),
        later.c.error.is_(None),
    )
    return runs.c.error.is_(None) & ~superseded


class Retention:
    """Each method looks without a lock first, and says whether it deleted anything."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def purge_jobs(self, older_than: float) -> bool:
        """Deletes jobs that ended this many seconds ago, but not those of a newest ranking."""
        current = exists().where(
            rankings.c.job_id == jobs.c.id, rankings.c.run_id == runs.c.id, _is_newest_ranking()
        )
        return self._purge_jobs(older_than, ~current)

    def purge_runs(self, older_than: float) -> bool:
        """Deletes old runs with their history, and then the jobs that no other run reuses."""
        with self.database.reading() as connection:
            old = runs.c.finished_at < now(connection) - older_than, ~_is_newest_ranking()
            query = select(runs.c.id, runs.c.team, runs.c.portfolio_id).where(*old)
            run = connection.execute(query.order_by(runs.c.seq).limit(1)).first()
        if run is None:
            orphaned = jobs.c.run_id.is_not(None) & ~exists().where(runs.c.id == jobs.c.run_id)
            unranked = ~exists().where(rankings.c.job_id == jobs.c.id)
            return self._purge_jobs(older_than, orphaned & unranked)
        with self.database.transaction() as connection:
            some = select(history.c.seq).where(history.c.run_id == run.id).limit(_ROWS_AT_ONCE)
            if connection.execute(delete(history).where(history.c.seq.in_(some))).rowcount:
                return True
            if connection.execute(delete(runs).where(runs.c.id == run.id)).rowcount:
                record(connection, run.team, "retention.deleted", run.portfolio_id, run_id=run.id)
        return True

    def purge_receipts(self) -> bool:
        with self.database.reading() as connection:
            old = receipts.c.created_at < now(connection) - RECEIPT_SECONDS
            if not connection.scalar(select(exists().where(old))):
                return False
        self.database.execute_each([delete(receipts).where(old)])
        return True

    def _purge_jobs(self, older_than: float, unwanted: ColumnElement[bool]) -> bool:
        being_ranked = exists().where(
            rankings.c.job_id == jobs.c.id,
            rankings.c.run_id == runs.c.id,
            runs.c.finished_at.is_(None),
        )
        unneeded = (
            unwanted,
            ~being_ranked,
            ~exists().where(evaluations.c.job_id == jobs.c.id),
            ~exists().where(revision_jobs.c.job_id == jobs.c.id),
        )
        with self.database.reading() as connection:
            old = select(jobs.c.id).where(jobs.c.finished_at < now(connection) - older_than)
            found = connection.scalars(old.where(*unneeded).limit(_JOBS_AT_ONCE)).all()
        if not found:
            return False
        with self.database.transaction() as connection:
            # Once they are locked, no one can attach them, and the next statement sees who has.
            free = select(jobs.c.id).where(jobs.c.id.in_(found)).with_for_update(skip_locked=True)
            held = connection.scalars(free).all()
            return _delete_jobs(connection, jobs.c.id.in_(held), *unneeded)


def _delete_jobs(connection: Connection, *chosen: ColumnElement[bool]) -> bool:
    teams = Counter(connection.scalars(delete(jobs).where(*chosen).returning(jobs.c.team)))
    for team, count in teams.items():
        record(connection, team, "retention.deleted", "jobs", count=count)
    return bool(teams)
