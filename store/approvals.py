"""A revision's way from draft to checked to approved. What is approved is frozen for good."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from store.audit import Action, Receipt, record
from store.database import ConflictError, Database, now
from store.long_text import text_in_pieces
from store.tables import approvals, jobs, revision_jobs, wells
from store.wells import ApprovalState, approval_state, find_revision
from wellmargin.arrays import Json

_SIGNED = approvals.c["checked_by", "approved_by", "findings"]


@dataclass(frozen=True)
class Frozen:
    """What an approval keeps. The report shows `approved_at`, so that is fixed beforehand."""

    approved_at: float
    findings: Json
    job_ids: Sequence[str]
    result: str
    report: str


def require_state(revision: Row[Any], *allowed: ApprovalState) -> None:
    if (state := approval_state(revision)) not in allowed:
        raise ConflictError(
            {
                "draft": "the revision is a draft, and has not been checked",
                "checked": "the revision has been checked already",
                "approved": "the revision is approved, and that cannot change",
            }[state]
        )


class Approvals:
    """Those of one revision."""

    def __init__(self, database: Database, team: str, well_id: str, revision: int) -> None:
        self.database, self.team, self.well_id, self.revision = database, team, well_id, revision
        self._key = {"well_id": well_id, "revision": revision}
        self._this = (approvals.c.well_id == well_id) & (approvals.c.revision == revision)

    def _found(self, connection: Connection, *more: Any, lock: bool = False) -> Row[Any]:
        return find_revision(connection, self.team, self.well_id, self.revision, *more, lock=lock)

    def _record(self, connection: Connection, action: Action, **details: Any) -> Receipt:
        name = connection.scalar(select(wells.c.name).where(wells.c.id == self.well_id))
        details |= {"name": name, "revision": self.revision}
        return record(connection, self.team, action, self.well_id, **details)

    def get(self) -> Row[Any]:
        """The revision with its signatures, and the well's latest and latest approved revisions."""
        others = approvals.alias("others")
        approved = others.c.well_id == self.well_id, others.c.approved_at.is_not(None)
        latest = select(wells.c.revision).where(wells.c.id == self.well_id)
        with self.database.reading() as connection:
            return self._found(
                connection,
                *_SIGNED,
                approvals.c.reason.label("approval_reason"),
                latest.scalar_subquery().label("latest_revision"),
                select(func.max(others.c.revision)).where(*approved).label("approved_revision"),
            )

    def attached_jobs(self) -> Sequence[Row[Any]]:
        """Newest first."""
        query = select(jobs).join(revision_jobs, revision_jobs.c.job_id == jobs.c.id)
        this = revision_jobs.c.well_id == self.well_id, revision_jobs.c.revision == self.revision
        with self.database.reading() as connection:
            ordered = query.where(*this).order_by(jobs.c.seq.desc())
            return connection.execute(ordered).all()

    def frozen_pieces(self, which: Literal["result", "report"]) -> Iterator[bytes]:
        """For a revision that `get` has shown to be approved."""
        with self.database.reading() as connection:
            yield from text_in_pieces(connection, approvals.c[which], self._this)

    def mark_checked(self) -> Receipt:
        with self.database.transaction() as connection:
            require_state(self._found(connection, lock=True), "draft")
            signed = {"checked_by": self.database.actor.name, "checked_at": now(connection)}
            connection.execute(insert(approvals), self._key | signed)
            return self._record(connection, "revision.checked")

    def return_to_draft(self) -> Receipt:
        with self.database.transaction() as connection:
            require_state(self._found(connection, lock=True), "checked")
            connection.execute(delete(approvals).where(self._this))
            return self._record(connection, "revision.returned")

    def approve(self, checked_at: float, frozen: Frozen) -> Receipt:
        """Refuses if the checker or the jobs are no longer those that the report shows."""
        actor = self.database.actor
        with self.database.transaction() as connection:
            require_state(revision := self._found(connection, lock=True), "checked")
            # With the jobs locked, a deletion either has finished or will find them frozen.
            connection.execute(
                select(jobs.c.id).where(jobs.c.id.in_(frozen.job_ids)).with_for_update()
            )
            links = update(revision_jobs).filter_by(**self._key).values(frozen=True)
            kept = connection.execute(links.where(revision_jobs.c.job_id.in_(frozen.job_ids)))
            if revision.checked_at != checked_at or kept.rowcount != len(frozen.job_ids):
                raise ConflictError("the revision's check or jobs have just changed; look again")
            signed = {"approved_by": actor.name, "approved_at": frozen.approved_at}
            documents = {"result": frozen.result, "report": frozen.report}
            connection.execute(
                update(approvals)
                .where(self._this)
                .values(
                    reason=actor.reason, findings=json.dumps(frozen.findings), **signed, **documents
                )
            )
            grown = wells.c.stored_bytes + sum(map(len, documents.values()))
            connection.execute(update(wells).filter_by(id=self.well_id).values(stored_bytes=grown))
            return self._record(connection, "revision.approved", misses=frozen.findings["misses"])
