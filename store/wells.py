"""Stored wells. A revision is never changed; a change adds the next one."""

from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import Connection, Row, Select, delete, exists, insert, select, update
from sqlalchemy.exc import IntegrityError

from store.audit import Action, Receipt, record
from store.database import (
    ConflictError,
    Database,
    NotFoundError,
    actor_of,
    find,
    new_id,
    now,
    page,
)
from store.tables import approvals, jobs, well_revisions, wells

ApprovalState = Literal["draft", "checked", "approved"]

_IS_OF_REVISION = (approvals.c.well_id == well_revisions.c.well_id) & (
    approvals.c.revision == well_revisions.c.revision
)


class StaleRevisionError(ConflictError):
    """Another revision came first."""


def approval_state(revision: Row[Any]) -> ApprovalState:
    return "approved" if revision.approved_at else "checked" if revision.checked_at else "draft"


def _revisions(*more: Any) -> Select[Any]:
    """Revisions without their documents, and when each was checked and approved."""
    brief = well_revisions.c["well_id", "revision", "created_at", "author_id", "author", "reason"]
    query = select(*brief, approvals.c.checked_at, approvals.c.approved_at, *more)
    return query.select_from(well_revisions.outerjoin(approvals, _IS_OF_REVISION))


def find_revision(
    connection: Connection,
    team: str,
    well_id: str,
    revision: int | None,
    *more: Any,
    lock: bool = False,
) -> Row[Any]:
    """By default the latest. `more` are further columns, and `lock` is on the well."""
    latest = find(connection, wells, team, well_id, lock=lock).revision
    this = well_revisions.c.well_id == well_id, well_revisions.c.revision == (revision or latest)
    if (row := connection.execute(_revisions(*more).where(*this)).first()) is None:
        raise NotFoundError("the well has no such revision")
    return row


class Wells:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, team: str, name: str, document: str) -> Receipt:
        with self.database.transaction() as connection:
            well_id = _add_well(connection, team, name, document)
            return record(connection, team, "well.created", well_id, name=name, revision=1)

    def create_many(self, team: str, named: Sequence[tuple[str, str]], **details: Any) -> Receipt:
        """Stores all of these names and documents, or none. The receipt lists their `ids`."""
        with self.database.transaction() as connection:
            ids = [_add_well(connection, team, name, document) for name, document in named]
            return record(connection, team, "wells.imported", "wells", ids=ids, **details)

    def revise(
        self,
        team: str,
        well_id: str,
        name: str,
        document: str,
        based_on: int | None = None,
        action: Action = "well.revised",
        **details: Any,
    ) -> Receipt:
        """Raises StaleRevisionError if the well has moved on from the revision `based_on`."""
        with self.database.transaction() as connection:
            well = find(connection, wells, team, well_id, lock=True)
            if based_on not in (None, well.revision):
                raise StaleRevisionError("the well is being revised by others; try again")
            new = {"name": name, "revision": well.revision + 1}
            this = update(wells).where(wells.c.id == well_id)
            connection.execute(this.values(stored_bytes=well.stored_bytes + len(document), **new))
            _add_revision(connection, well_id, well.revision + 1, document)
            return record(connection, team, action, well_id, **new, **details)

    def get(self, team: str, well_id: str, revision: int | None = None) -> Row[Any]:
        with self.database.reading() as connection:
            return find_revision(connection, team, well_id, revision, well_revisions.c.document)

    def search(
        self, team: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        """Each well with its latest revision. `first_at` is when the well was made."""
        is_latest = (wells.c.id == well_revisions.c.well_id) & (
            wells.c.revision == well_revisions.c.revision
        )
        query = _revisions(wells.c.seq, wells.c.name, wells.c.created_at.label("first_at"))
        query = query.join(wells, is_latest).where(wells.c.team == team)
        with self.database.reading() as connection:
            return page(connection, query, wells.c.seq, before, limit)

    def revisions(
        self, team: str, well_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        with self.database.reading() as connection:
            find(connection, wells, team, well_id)
            query = _revisions().where(well_revisions.c.well_id == well_id)
            return page(connection, query, well_revisions.c.revision, before, limit)

    def delete(self, team: str, well_id: str) -> None:
        approved = exists().where(
            approvals.c.well_id == well_id, approvals.c.approved_at.is_not(None)
        )
        try:
            with self.database.transaction() as connection:
                well = find(connection, wells, team, well_id, lock=True)
                if connection.scalar(select(approved)):
                    raise ConflictError("the well has an approved revision, so it is kept")
                # Jobs are locked before their links to revisions, as when one is deleted.
                of_well = update(jobs).where(jobs.c.well_id == well_id)
                connection.execute(of_well.values(well_id=None, revision=None))
                connection.execute(delete(wells).where(wells.c.id == well_id))
                details = {"name": well.name, "revision": well.revision}
                record(connection, team, "well.deleted", well_id, **details)
        except IntegrityError:
            raise ConflictError("the well is in a portfolio; take it out first") from None


def _add_well(connection: Connection, team: str, name: str, document: str) -> str:
    well_id = new_id()
    row = {"id": well_id, "team": team, "name": name, "revision": 1}
    connection.execute(
        insert(wells), row | {"created_at": now(connection), "stored_bytes": len(document)}
    )
    _add_revision(connection, well_id, 1, document)
    return well_id


def _add_revision(connection: Connection, well_id: str, revision: int, document: str) -> None:
    author = actor_of(connection)
    row = {"well_id": well_id, "revision": revision, "document": document}
    row |= {"author_id": author.id, "author": author.name, "reason": author.reason}
    connection.execute(insert(well_revisions), row | {"created_at": now(connection)})
