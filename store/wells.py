"""Stored wells. A revision is never changed; a change adds the next one."""

from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from store.database import ConflictError, Database, NotFoundError, find, new_id, now, page
from store.tables import well_revisions, wells


class StaleRevisionError(ConflictError):
    """Another revision came first."""


class Wells:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, team: str, name: str, document: str) -> Row[Any]:
        with self.database.transaction() as connection:
            well_id = new_id()
            row = {"id": well_id, "team": team, "name": name, "revision": 1}
            connection.execute(insert(wells).values(created_at=now(connection), **row))
            return _add_revision(connection, well_id, 1, document)

    def revise(
        self, team: str, well_id: str, name: str, document: str, based_on: int | None = None
    ) -> Row[Any]:
        """Raises StaleRevisionError if the well has moved on from the revision `based_on`."""
        with self.database.transaction() as connection:
            revision = find(connection, wells, team, well_id, lock=True).revision + 1
            if based_on not in (None, revision - 1):
                raise StaleRevisionError("the well is being revised by others; try again")
            connection.execute(
                update(wells).where(wells.c.id == well_id).values(name=name, revision=revision)
            )
            return _add_revision(connection, well_id, revision, document)

    def get(self, team: str, well_id: str, revision: int | None = None) -> Row[Any]:
        with self.database.reading() as connection:
            latest = find(connection, wells, team, well_id).revision
            return _revision(connection, well_id, latest if revision is None else revision)

    def search(
        self, team: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        with self.database.reading() as connection:
            return page(
                connection, select(wells).where(wells.c.team == team), wells.c.seq, before, limit
            )

    def revisions(
        self, team: str, well_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        with self.database.reading() as connection:
            find(connection, wells, team, well_id)
            column = well_revisions.c
            query = select(column.revision, column.created_at).where(column.well_id == well_id)
            return page(connection, query, column.revision, before, limit)

    def delete(self, team: str, well_id: str) -> None:
        try:
            with self.database.transaction() as connection:
                find(connection, wells, team, well_id, lock=True)
                connection.execute(delete(wells).where(wells.c.id == well_id))
        except IntegrityError:
            raise ConflictError("the well is in a portfolio; take it out first") from None


def _add_revision(connection: Connection, well_id: str, revision: int, document: str) -> Row[Any]:
    row = {"well_id": well_id, "revision": revision, "document": document}
    connection.execute(insert(well_revisions).values(created_at=now(connection), **row))
    return _revision(connection, well_id, revision)


def _revision(connection: Connection, well_id: str, revision: int) -> Row[Any]:
    wanted = well_revisions.c.well_id == well_id, well_revisions.c.revision == revision
    if (row := connection.execute(select(well_revisions).where(*wanted)).first()) is None:
        raise NotFoundError("the well has no such revision")
    return row
