"""Jobs as their callers see them: submit, read, list, cancel and delete."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    case,
    cast,
    delete,
    exists,
    false,
    func,
    insert,
    or_,
    select,
    update,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.exc import IntegrityError

from store.audit import record
from store.database import ConflictError, Database, find, lock_team, new_id, now, page
from store.long_text import text_in_pieces
from store.outbox import announce
from store.quota import QuotaError
from store.shares import RUN_STAGGER, open_account
from store.tables import chunks, job_documents, job_labels, jobs, result_parts, revision_jobs
from store.wells import find_revision
from wellmargin.errors import InputError
from wellmargin.estimation.rounds import groups
from wellmargin.version import __version__

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Which = Literal["request", "result"]
_IDS_AT_ONCE = 500
_LONGEST_ERROR = 10_000


class QueueFullError(Exception):
    """The team has as many unfinished jobs as it may."""


@dataclass(frozen=True)
class NewJob:
    kind: str
    request: str
    seed: int
    labels: dict[str, str] = field(default_factory=dict)
    idempotency_key: str | None = None
    request_digest: str | None = None
    well_name: str | None = None
    well_id: str | None = None
    revision: int | None = None
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class JobFilter:
    states: Sequence[str] = ()
    kind: str | None = None
    labels: Sequence[tuple[str, str]] = ()
    created_after: float | None = None
    created_before: float | None = None
    run_id: str | None = None
    well_id: str | None = None
    revision: int | None = None


def error_text(error: Exception) -> str:
    """What an owner is told. The text of our own faults may hold what is not theirs to see."""
    if isinstance(error, InputError | QuotaError):
        # Escaped, since PostgreSQL cannot store every character that a field's name may have.
        return json.dumps(str(error)[:_LONGEST_ERROR], ensure_ascii=False)[1:-1]
    return f"internal error ({type(error).__name__}); see the service's log"


def planning_step(job_id: str, round_: int) -> dict[str, Any]:
    return {"job_id": job_id, "position": -round_, "attempts": 0, "available_at": 0.0}


def insert_jobs(
    connection: Connection,
    team: str,
    new: Sequence[NewJob],
    run_id: str | None = None,
    before: int = 0,
) -> None:
    """A run's jobs are background work, and `before` of them have been inserted already."""
    if not new:
        return
    moment, clock = now(connection), open_account(connection, team, background=bool(run_id))
    common = {
        "team": team,
        "created_at": moment,
        "state": "queued",
        "engine_version": __version__,
        "progress": 0.0,
        "background": bool(run_id),
        "round": 1,
        "round_left": 0,
        "round_progress": 0.0,
        "chunks": 0,
        "run_id": run_id,
    }
    own: tuple[str, ...] = ("id", "kind", "seed", "idempotency_key", "request_digest")
    own += ("well_name", "well_id", "revision")
    rows = [
        common
        | {k: getattr(job, k) for k in own}
        | {"stored_bytes": len(job.request)}
        | {"labels": json.dumps(job.labels), "used": clock + RUN_STAGGER * place if run_id else 0.0}
        for place, job in enumerate(new, before)
    ]
    connection.execute(insert(jobs), rows)
    connection.execute(
        insert(job_documents), [{"job_id": job.id, "request": job.request} for job in new]
    )
    connection.execute(insert(chunks), [planning_step(job.id, 1) for job in new])
    if labels := [
        {"job_id": job.id, "key": k, "value": v} for job in new for k, v in job.labels.items()
    ]:
        connection.execute(insert(job_labels), labels)


def finish(connection: Connection, job_id: str, state: State, **values: Any) -> None:
    """Ends a job that has not ended yet; a terminal state never changes."""
    ended = connection.execute(
        update(jobs)
        .where(jobs.c.id == job_id, jobs.c.used.is_not(None))
        .values(state=state, used=None, finished_at=now(connection), **values)
    ).rowcount
    connection.execute(delete(chunks).where(chunks.c.job_id == job_id))
    own = select(jobs).where(jobs.c.id == job_id, jobs.c.run_id.is_(None))
    if ended and (job := connection.execute(own).first()):
        told = {"id": job.id, "kind": job.kind, "state": job.state, "error": job.error}
        told |= {"labels": json.loads(job.labels), "summary": json.loads(job.summary or "null")}
        announce(connection, job.team, "job.finished", [told])


def cancel_jobs(connection: Connection, of_runs: ColumnElement[bool]) -> None:
    """Cancels the unfinished jobs of some runs, with two statements however many they are."""
    unfinished = update(jobs).where(of_runs, jobs.c.used.is_not(None))
    connection.execute(unfinished.values(state="cancelled", used=None, finished_at=now(connection)))
    connection.execute(delete(chunks).where(chunks.c.job_id.in_(select(jobs.c.id).where(of_runs))))


def _with_labels(labels: Sequence[tuple[str, str]], dialect: str) -> list[ColumnElement[bool]]:
    """Only the first is a join. With one for each, a planner spends longer than the search."""
    own, pairs = job_labels.c.job_id == jobs.c.id, list(dict.fromkeys(labels))
    matches = [(job_labels.c.key == key) & (job_labels.c.value == value) for key, value in pairs]
    conditions: list[ColumnElement[bool]] = [exists().where(own, match) for match in matches[:1]]
    if len(pairs) > 1 and dialect == "postgresql":
        # No job has two values for one key.
        is_possible = len(dict(pairs)) == len(pairs)
        has_all = cast(jobs.c.labels, JSONB).contains(dict(pairs)) if is_possible else false()
        # If it saw the operator, the planner would expect few matches and read every job.
        conditions.append(case((has_all, True), else_=False))
    elif len(pairs) > 1:
        count = select(func.count()).where(own, or_(*matches)).scalar_subquery()
        conditions.append(count == len(matches))
    return conditions


def _of_well(well_id: str, revision: int | None) -> ColumnElement[bool]:
    attached = select(revision_jobs.c.job_id).where(revision_jobs.c.well_id == well_id)
    if revision is not None:
        return jobs.c.id.in_(attached.where(revision_jobs.c.revision == revision))
    marked = jobs.alias("marked")
    return jobs.c.id.in_(attached.union(select(marked.c.id).where(marked.c.well_id == well_id)))


class Jobs:
    def __init__(self, database: Database) -> None:
        self.database = database

    def submit(self, team: str, job: NewJob, most_unfinished: int) -> Row[Any]:
        """The new job, or the one that won a race for the same idempotency key."""
        try:
            with self.database.transaction() as connection:
                lock_team(connection, team)
                if job.well_id is not None:
                    find_revision(connection, team, job.well_id, job.revision, lock=True)
                unfinished = jobs.c.team == team, jobs.c.used.is_not(None), jobs.c.run_id.is_(None)
                if (
                    connection.execute(select(func.count()).where(*unfinished)).scalar_one()
                    >= most_unfinished
                ):
                    raise QueueFullError(f"the team already has {most_unfinished} unfinished jobs")
                insert_jobs(connection, team, [job])
                if job.revision is not None:
                    link = {"well_id": job.well_id, "revision": job.revision, "job_id": job.id}
                    connection.execute(insert(revision_jobs), link | {"frozen": False})
                record(connection, team, "job.submitted", job.id, kind=job.kind)
                return find(connection, jobs, team, job.id)
        except IntegrityError:
            if winner := self.with_key(team, job.idempotency_key):
                return winner
            raise

    def with_key(self, team: str, key: str | None) -> Row[Any] | None:
        if key is None:
            return None
        with self.database.reading() as connection:
            query = select(jobs).where(jobs.c.team == team, jobs.c.idempotency_key == key)
            return connection.execute(query).first()

    def get(self, team: str, job_id: str) -> Row[Any]:
        with self.database.reading() as connection:
            return find(connection, jobs, team, job_id)

    def by_id(self, job_ids: Collection[str]) -> dict[str, Row[Any]]:
        """Of any team, for callers whose right to each has been checked."""
        with self.database.reading() as connection:
            return {
                row.id: row
                for some in groups(list(job_ids), _IDS_AT_ONCE)
                for row in connection.execute(select(jobs).where(jobs.c.id.in_(some)))
            }

    def document(self, team: str, job_id: str, which: Which) -> str:
        return b"".join(self.document_pieces(team, job_id, which)).decode()

    def document_pieces(self, team: str, job_id: str, which: Which) -> Iterator[bytes]:
        """In UTF-8, a piece at a time: the result of a large check has over 100 MB."""
        with self.database.reading() as connection:
            job = find(connection, jobs, team, job_id)
            if which == "result" and job.state != "succeeded":
                raise ConflictError(f"the job is {job.state}, so it has no result")
            yield from text_in_pieces(
                connection, job_documents.c[which], job_documents.c.job_id == job_id
            )
            if which == "result":
                rest = select(result_parts.c.content).where(result_parts.c.job_id == job_id)
                # Most results have no more parts, and a cursor on the server costs round trips.
                if connection.scalar(select(rest.exists())):
                    ordered = rest.order_by(result_parts.c.position).execution_options(yield_per=1)
                    with connection.execute(ordered) as parts:
                        yield from map(str.encode, parts.scalars())

    def search(
        self, team: str, wanted: JobFilter, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        query = select(jobs).where(jobs.c.team == team)
        if wanted.states:
            query = query.where(jobs.c.state.in_(wanted.states))
        if wanted.kind is not None:
            query = query.where(jobs.c.kind == wanted.kind)
        if wanted.run_id is not None:
            query = query.where(jobs.c.run_id == wanted.run_id)
        if wanted.created_after is not None:
            query = query.where(jobs.c.created_at >= wanted.created_after)
        if wanted.created_before is not None:
            query = query.where(jobs.c.created_at < wanted.created_before)
        if wanted.well_id is not None:
            query = query.where(_of_well(wanted.well_id, wanted.revision))
        query = query.where(*_with_labels(wanted.labels, self.database.engine.dialect.name))
        with self.database.reading() as connection:
            return page(connection, query, jobs.c.seq, before, limit)

    def cancel(self, team: str, job_id: str) -> Row[Any]:
        with self.database.transaction() as connection:
            job = find(connection, jobs, team, job_id, lock=True)
            if job.state in ("succeeded", "failed"):
                raise ConflictError(f"the job has already {job.state}")
            if job.state != "cancelled":
                finish(connection, job_id, "cancelled")
                record(connection, team, "job.cancelled", job_id, kind=job.kind)
            return find(connection, jobs, team, job_id)

    def delete(self, team: str, job_id: str) -> None:
        """Removes a job in any state. Chunks of it that are running then count for nothing."""
        with self.database.transaction() as connection:
            job = find(connection, jobs, team, job_id, lock=True)
            frozen = exists().where(revision_jobs.c.job_id == job_id, revision_jobs.c.frozen)
            if connection.scalar(select(frozen)):
                raise ConflictError("an approved revision rests on this job, so it is kept")
            connection.execute(delete(jobs).where(jobs.c.id == job_id))
            record(connection, team, "job.deleted", job_id, kind=job.kind, well_name=job.well_name)

    def attach(self, team: str, job_id: str, well_id: str, revision: int) -> None:
        """Makes a job one of a revision's, if it is not already."""
        link = {"well_id": well_id, "revision": revision}
        with self.database.transaction() as connection:
            find_revision(connection, team, well_id, revision, lock=True)
            job = find(connection, jobs, team, job_id, lock=True)
            if connection.execute(select(revision_jobs).filter_by(job_id=job_id, **link)).first():
                return
            connection.execute(insert(revision_jobs), link | {"job_id": job_id, "frozen": False})
            if job.revision is None:
                connection.execute(update(jobs).where(jobs.c.id == job_id).values(link))
            record(connection, team, "job.attached", job_id, **link)

    def detach(self, team: str, job_id: str, well_id: str, revision: int) -> None:
        link = {"well_id": well_id, "revision": revision}
        with self.database.transaction() as connection:
            find_revision(connection, team, well_id, revision, lock=True)
            find(connection, jobs, team, job_id, lock=True)
            query = select(revision_jobs.c.frozen).filter_by(job_id=job_id, **link)
            if (frozen := connection.scalar(query)) is None:
                return
            if frozen:
                raise ConflictError("the revision's approval rests on this job")
            connection.execute(delete(revision_jobs).filter_by(job_id=job_id, **link))
            connection.execute(update(jobs).filter_by(id=job_id, **link).values(revision=None))
            record(connection, team, "job.detached", job_id, **link)
