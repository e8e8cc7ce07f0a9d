"""Portfolios: groups of stored wells, with their analyses and schedule."""

import json
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from store.audit import Action, Receipt, record
from store.database import ConflictError, Database, find, new_id, now, page
from store.jobs import cancel_jobs
from store.tables import history, jobs, portfolio_wells, portfolios, runs, wells
from wellmargin.arrays import Json
from wellmargin.estimation.rounds import groups
from wellmargin.portfolio.documents import Portfolio

_IDS_AT_ONCE = 500


def latest_revisions(connection: Connection, team: str, portfolio: Portfolio) -> dict[str, int]:
    """Raises InputError for a well that the team does not have."""
    latest: dict[str, int] = {}
    for ids in groups([member.id for member in portfolio.wells], _IDS_AT_ONCE):
        query = select(wells.c.id, wells.c.revision).where(
            wells.c.team == team, wells.c.id.in_(ids)
        )
        latest |= {row.id: row.revision for row in connection.execute(query)}
    for member in portfolio.wells:
        if member.id not in latest:
            raise member.error("id", "there is no such well")
        if (member.revision or 0) > latest[member.id]:
            raise member.error("revision", "the well has no such revision")
    return latest


class Portfolios:
    def __init__(self, database: Database) -> None:
        self.database = database

    def save(
        self,
        team: str,
        portfolio: Portfolio,
        raw: Json,
        portfolio_id: str | None = None,
        based_on: int | None = None,
    ) -> Receipt:
        """Creates a portfolio, or replaces the one with this id if that is still at `based_on`."""
        with self.database.reading() as connection:
            if portfolio_id:
                find(connection, portfolios, team, portfolio_id, columns=[portfolios.c.id])
            latest_revisions(connection, team, portfolio)
        values: Json = {"name": portfolio.name, "document": json.dumps(raw), "revision": 1}
        saved_id, schedule = portfolio_id or new_id(), portfolio.schedule
        with self.database.transaction() as connection:
            moment = now(connection)
            values["next_run_at"] = schedule.next_after(moment) if schedule else None
            if portfolio_id:
                old = find(connection, portfolios, team, portfolio_id, lock=True)
                if based_on not in (None, old.revision):
                    raise ConflictError(f"revision {based_on} is not the portfolio's latest")
                values["revision"] = old.revision + 1
                # An edit that leaves the schedule alone must not skip a run that is due.
                if json.loads(old.document).get("schedule") == raw.get("schedule"):
                    del values["next_run_at"]
                this = update(portfolios).where(portfolios.c.id == saved_id)
                connection.execute(this.values(values))
            else:
                own = {"id": saved_id, "team": team, "created_at": moment}
                connection.execute(insert(portfolios), own | values)
            _set_members(connection, saved_id, {member.id for member in portfolio.wells})
            action: Action = "portfolio.replaced" if portfolio_id else "portfolio.created"
            details = {"name": portfolio.name, "revision": values["revision"]}
            return record(connection, team, action, saved_id, **details)

    def get(self, team: str, portfolio_id: str) -> Row[Any]:
        with self.database.reading() as connection:
            return find(connection, portfolios, team, portfolio_id)

    def search(
        self, team: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        brief = [column for column in portfolios.c if column.name != "document"]
        with self.database.reading() as connection:
            return page(
                connection,
                select(*brief).where(portfolios.c.team == team),
                portfolios.c.seq,
                before,
                limit,
            )

    def delete(self, team: str, portfolio_id: str) -> None:
        """Its runs go with it. Their finished jobs stay, and the rest are cancelled."""
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id, columns=[portfolios.c.id])
            ended = runs.c.portfolio_id == portfolio_id, runs.c.finished_at.is_not(None)
            ended_ids = connection.scalars(
                select(runs.c.id).where(*ended).order_by(runs.c.seq)
            ).all()
        # Years of rankings would be too much for one transaction.
        for run_id in ended_ids[:-1]:
            with self.database.transaction() as connection:
                connection.execute(delete(history).where(history.c.run_id == run_id))
                connection.execute(delete(runs).where(runs.c.id == run_id))
        with self.database.transaction() as connection:
            stored = find(connection, portfolios, team, portfolio_id, lock=True)
            unfinished = runs.c.portfolio_id == portfolio_id, runs.c.finished_at.is_(None)
            cancel_jobs(connection, jobs.c.run_id.in_(select(runs.c.id).where(*unfinished)))
            connection.execute(delete(portfolios).where(portfolios.c.id == portfolio_id))
            record(connection, team, "portfolio.deleted", portfolio_id, name=stored.name)


def _set_members(connection: Connection, portfolio_id: str, well_ids: set[str]) -> None:
    """Writes only what has changed, so an edit of a large portfolio locks few wells."""
    column = portfolio_wells.c
    own = column.portfolio_id == portfolio_id
    present = set(connection.scalars(select(column.well_id).where(own)))
    for some in groups(list(present - well_ids), _IDS_AT_ONCE):
        connection.execute(delete(portfolio_wells).where(own, column.well_id.in_(some)))
    added = [{"portfolio_id": portfolio_id, "well_id": well_id} for well_id in well_ids - present]
    try:
        if added:
            connection.execute(insert(portfolio_wells), added)
    except IntegrityError:
        raise ConflictError("one of its wells has just been deleted") from None
