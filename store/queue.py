"""Jobs as workers see them: chunks that are claimed under a lease and counted once.

Every change first locks the job's row, so there is one order of locks and no deadlock.
"""

import json
import logging
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, insert, select, update

from store.database import Database, UnavailableError, now
from store.jobs import error_text, finish, planning_step
from store.schema import NewerSchemaError, refuse_newer
from store.shares import Standing, Turn
from store.tables import chunks, job_documents, jobs, result_parts
from wellmargin.estimation.rounds import Round
from wellmargin.version import __version__

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5
_RESULTS_AT_ONCE = 200
_TRIES_WHILE_LOCKED = 20


@dataclass(frozen=True)
class Claim:
    job_id: str
    position: int
    attempt: int
    # None for the step that plans the next round.
    task: str | None
    turn: Turn
    claimed_at: float

    @property
    def row(self) -> ColumnElement[bool]:
        return (chunks.c.job_id == self.job_id) & (chunks.c.position == self.position)


class Queue:
    def __init__(self, database: Database, lease_seconds: float) -> None:
        self.database, self.lease_seconds = database, lease_seconds
        self._later_engines: set[str] = set()

    def waiting(self, most: int) -> tuple[int, bool]:
        """How many chunks could be claimed, up to `most`, and whether any job is unfinished."""
        with self.database.reading() as connection:
            moment = now(connection)
            open_ = select(chunks.c.available_at).where(chunks.c.available_at.is_not(None))
            times = connection.scalars(open_.order_by(chunks.c.available_at).limit(most)).all()
        return sum(each <= moment for each in times), bool(times)

    def claim(self, worker: str) -> Claim | None:
        """The next chunk of the job whose turn it is. A chunk whose lease expired counts too.

        Raises NewerSchemaError once a later release has migrated the database.
        """
        tries = _TRIES_WHILE_LOCKED
        while tries:
            job = None
            try:
                with self.database.transaction() as connection:
                    refuse_newer(connection)
                    moment = now(connection)
                    standing = Standing(connection, moment, self._later_engines)
                    if not standing.has_work:
                        return None
                    turn, job = _first_free(connection, standing)
                    claim = turn and job and self._take(connection, job, turn, worker, moment)
            except (UnavailableError, NewerSchemaError):
                raise
            except Exception as error:
                if job is None:
                    raise
                # Its turn would come again at once, and no other job would ever run.
                log.exception("a job could not be started", extra={"job_id": job.id})
                with self.database.transaction() as connection:
                    finish(connection, job.id, "failed", error=error_text(error))
                continue
            if claim:
                with suppress(UnavailableError):
                    self.database.execute_each(standing.adjustments(claim.turn))
                return claim
            if job is None:
                # Waiting for one job's lock would keep this worker from every other job.
                tries -= 1
                time.sleep(0.005)
        return None

    def _take(
        self, connection: Connection, job: Row[Any], turn: Turn, worker: str, moment: float
    ) -> Claim | None:
        if _release(job.engine_version) > _release(__version__):
            log.warning("jobs of a later release are left to its workers", extra={"job_id": job.id})
            self._later_engines.add(job.engine_version)
            return None
        if job.engine_version != __version__:
            _restart(connection, job)
        own = chunks.c.job_id == job.id, chunks.c.available_at <= moment
        # Expired leases sort last by time, but a round cannot end without them.
        query = select(chunks).where(*own).order_by(chunks.c.available_at.desc(), chunks.c.position)
        if (chunk := connection.execute(query.limit(1)).first()) is None:
            return None
        if chunk.attempts >= MOST_ATTEMPTS:
            step = "planning" if chunk.position < 0 else f"chunk {chunk.position}"
            cause = chunk.last_error or "its worker died or hung"
            finish(
                connection, job.id, "failed", error=f"{step} failed {chunk.attempts} times: {cause}"
            )
            return None
        claim = Claim(job.id, chunk.position, chunk.attempts + 1, chunk.task, turn, moment)
        lease = {
            "attempts": claim.attempt,
            "available_at": moment + self.lease_seconds,
            "worker": worker,
            "claimed_at": moment,
        }
        connection.execute(update(chunks).where(claim.row).values(lease))
        started = {"state": "running", "started_at": job.started_at or moment}
        connection.execute(
            update(jobs)
            .where(jobs.c.id == job.id)
            .values(used=max(job.used, turn.job_start), **started)
        )
        return claim

    def charge(self, claim: Claim) -> None:
        """Counts a worker's time against the team, however the chunk ended."""
        with self.database.reading() as connection:
            moment = now(connection)
        self.database.execute_each(claim.turn.charges(_spent(claim, moment), moment))

    def is_wanted(self, claim: Claim) -> bool:
        """False once the job is cancelled or deleted, or another worker has finished the chunk."""
        with self.database.reading() as connection:
            return connection.scalar(select(chunks.c.available_at).where(claim.row)) is not None

    def renew(self, claim: Claim) -> None:
        self._set_lease(claim, self.lease_seconds)

    def release(self, claim: Claim, error: str) -> None:
        """Gives up a chunk that raised, so that it is soon tried again."""
        self._set_lease(claim, 0.2, last_error=error, claimed_at=None)

    def _set_lease(self, claim: Claim, seconds: float, **values: str | None) -> None:
        with self.database.transaction() as connection:
            still_mine = chunks.c.attempts == claim.attempt, chunks.c.available_at.is_not(None)
            lease = update(chunks).where(claim.row, *still_mine)
            connection.execute(lease.values(available_at=now(connection) + seconds, **values))

    def request(self, job_id: str) -> tuple[str, int] | None:
        with self.database.reading() as connection:
            query = (
                select(job_documents.c.request, jobs.c.seed).join(jobs).where(jobs.c.id == job_id)
            )
            row = connection.execute(query).first()
        return None if row is None else (row.request, row.seed)

    def results(self, job_id: str) -> Iterator[str]:
        """Finished chunks in order, a few at a time so that memory stays flat."""
        start = 0
        while True:
            with self.database.reading() as connection:
                part = chunks.c.position.between(start, start + _RESULTS_AT_ONCE - 1)
                query = select(chunks.c.result).where(chunks.c.job_id == job_id, part)
                found = connection.scalars(query.order_by(chunks.c.position)).all()
            for result in found:
                if result is None:
                    return
                yield result
            if len(found) < _RESULTS_AT_ONCE:
                return
            start += _RESULTS_AT_ONCE

    def complete(self, claim: Claim, result: str) -> bool:
        """Stores a chunk's result unless it has one. The last of a round calls the planner."""
        with self.database.transaction() as connection:
            job = _lock(connection, claim.job_id)
            unfinished = update(chunks).where(claim.row, chunks.c.available_at.is_not(None))
            if (
                not job
                or not connection.execute(
                    unfinished.values(result=result, available_at=None)
                ).rowcount
            ):
                return False
            progress = job.progress + max(job.round_progress - job.progress, 0) / job.round_left
            used = job.used + _spent(claim, now(connection))
            values = {"round_left": job.round_left - 1, "progress": progress, "used": used}
            connection.execute(update(jobs).where(jobs.c.id == job.id).values(values))
            if job.round_left == 1:
                connection.execute(insert(chunks), planning_step(job.id, job.round))
            return True

    def start_round(self, claim: Claim, planned: Round) -> None:
        with self.database.transaction() as connection:
            if not (job := _end_planning(connection, claim)):
                return
            rows = [
                {
                    "job_id": job.id,
                    "position": position,
                    "task": json.dumps(task),
                    "attempts": 0,
                    "available_at": 0.0,
                }
                for position, task in enumerate(planned.tasks, job.chunks)
            ]
            connection.execute(insert(chunks), rows)
            before, after = (min(share, 0.99) for share in planned.progress)
            connection.execute(
                update(jobs)
                .where(jobs.c.id == job.id)
                .values(
                    round=job.round + 1,
                    round_left=len(rows),
                    round_progress=after,
                    chunks=job.chunks + len(rows),
                    progress=max(job.progress, before),
                    estimate=json.dumps(planned.estimate) if planned.estimate else job.estimate,
                    used=job.used + _spent(claim, now(connection)),
                )
            )

    def succeed(self, claim: Claim, result: str, summary: str, rest: Sequence[str] = ()) -> None:
        """`rest` are the further parts of a large result."""
        with self.database.transaction() as connection:
            if _end_planning(connection, claim):
                stored = update(job_documents).where(job_documents.c.job_id == claim.job_id)
                connection.execute(stored.values(result=result))
                for position, content in enumerate(rest):
                    part = {"job_id": claim.job_id, "position": position, "content": content}
                    connection.execute(insert(result_parts), part)
                finish(
                    connection,
                    claim.job_id,
                    "succeeded",
                    progress=1.0,
                    summary=summary,
                    estimate=None,
                    stored_bytes=jobs.c.stored_bytes + sum(map(len, (result, *rest))),
                )

    def fail(self, claim: Claim, error: str) -> None:
        with self.database.transaction() as connection:
            if _lock(connection, claim.job_id):
                finish(connection, claim.job_id, "failed", error=error)


def _first_free(connection: Connection, standing: Standing) -> tuple[Turn | None, Row[Any] | None]:
    """Locks the most deserving job that no one else has locked."""
    for turn in standing.turns():
        query = select(jobs).where(jobs.c.id == turn.job_id, jobs.c.used.is_not(None))
        if job := connection.execute(query.with_for_update(skip_locked=True)).first():
            return turn, job
    return None, None


def _spent(claim: Claim, moment: float) -> float:
    return max(moment - claim.claimed_at, 0.0)


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _lock(connection: Connection, job_id: str) -> Row[Any] | None:
    """The job, if it is unfinished and still belongs to this engine version."""
    mine = jobs.c.id == job_id, jobs.c.used.is_not(None), jobs.c.engine_version == __version__
    return connection.execute(select(jobs).where(*mine).with_for_update()).first()


def _end_planning(connection: Connection, claim: Claim) -> Row[Any] | None:
    job = _lock(connection, claim.job_id)
    return job if job and connection.execute(delete(chunks).where(claim.row)).rowcount else None


def _restart(connection: Connection, job: Row[Any]) -> None:
    """Chunks of two engine versions must not mix, so a job caught by an upgrade begins again."""
    connection.execute(delete(chunks).where(chunks.c.job_id == job.id))
    connection.execute(insert(chunks), planning_step(job.id, job.round + 1))
    fresh = {
        "round": job.round + 1,
        "round_left": 0,
        "chunks": 0,
        "progress": 0.0,
        "estimate": None,
    }
    connection.execute(
        update(jobs).where(jobs.c.id == job.id).values(engine_version=__version__, **fresh)
    )
