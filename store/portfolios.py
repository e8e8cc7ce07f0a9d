"""Portfolios: groups of stored wells, with their analyses and schedule."""

import json
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update

from store.database import Database, find, new_id, now, page
from store.jobs import finish
from store.tables import jobs, portfolio_wells, portfolios, runs, well_revisions, wells
from wellmargin.arrays import Json
from wellmargin.estimation.rounds import groups
from wellmargin.portfolio.documents import Member, Portfolio

_IDS_AT_ONCE = 500


def revision_of(connection: Connection, member: Member, latest: int) -> tuple[int, Json]:
    revision, column = member.revision or latest, well_revisions.c
    query = select(column.document).where(column.well_id == member.id, column.revision == revision)
    return revision, json.loads(connection.execute(query).scalar_one())


def latest_revisions(connection: Connection, team: str, portfolio: Portfolio) -> dict[str, int]:
    """Raises InputError for a well that the team does not have. Holds the rest against deletion."""
    latest: dict[str, int] = {}
    for ids in groups([member.id for member in portfolio.wells], _IDS_AT_ONCE):
        query = select(wells.c.id, wells.c.revision).where(
            wells.c.team == team, wells.c.id.in_(ids)
        )
        latest |= {
            row.id: row.revision for row in connection.execute(query.with_for_update(read=True))
        }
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
        self, team: str, portfolio: Portfolio, raw: Json, portfolio_id: str | None = None
    ) -> Row[Any]:
        """Creates a portfolio, or replaces the one with this id."""
        with self.database.transaction() as connection:
            old = (
                find(connection, portfolios, team, portfolio_id, lock=True)
                if portfolio_id
                else None
            )
            latest_revisions(connection, team, portfolio)
            moment, schedule = now(connection), portfolio.schedule
            values: Json = {"name": portfolio.name, "document": json.dumps(raw)}
            # An edit that leaves the schedule alone must not skip a run that is due.
            if old is None or json.loads(old.document).get("schedule") != raw.get("schedule"):
                values["next_run_at"] = schedule.next_after(moment) if schedule else None
            saved_id = old.id if old else new_id()
            if old:
                connection.execute(
                    update(portfolios).where(portfolios.c.id == saved_id).values(values)
                )
                connection.execute(
                    delete(portfolio_wells).where(portfolio_wells.c.portfolio_id == saved_id)
                )
            else:
                connection.execute(
                    insert(portfolios).values(id=saved_id, team=team, created_at=moment, **values)
                )
            members = [
                {"portfolio_id": saved_id, "well_id": member.id} for member in portfolio.wells
            ]
            connection.execute(insert(portfolio_wells), members)
            return find(connection, portfolios, team, saved_id)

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
        with self.database.transaction() as connection:
            find(connection, portfolios, team, portfolio_id, lock=True)
            own_runs = select(runs.c.id).where(runs.c.portfolio_id == portfolio_id)
            unfinished = select(jobs.c.id).where(
                jobs.c.run_id.in_(own_runs), jobs.c.used.is_not(None)
            )
            for job_id in connection.scalars(unfinished).all():
                finish(connection, job_id, "cancelled")
            connection.execute(delete(portfolios).where(portfolios.c.id == portfolio_id))
