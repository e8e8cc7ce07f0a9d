"""What the stages of a run share: its lease, its end, and what the run before it found."""

import json
from collections.abc import Collection
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Row, delete, select, update

from store.database import now
from store.jobs import cancel_jobs
from store.outbox import announce
from store.tables import evaluations, history, jobs, portfolios, rankings, runs
from wellmargin.arrays import Json
from wellmargin.portfolio.documents import RankedEvaluation

RunState = Literal["running", "succeeded", "failed", "cancelled"]

# How long a run waits for a process that died while making its jobs, or ranking it.
LEASE_SECONDS = 10.0
CANCELLED = "it was cancelled"


def state_of(run: Row[Any]) -> RunState:
    if run.finished_at is None:
        return "running"
    return "cancelled" if run.cancelled else "failed" if run.error else "succeeded"


def advance(
    connection: Connection, run: Row[Any], unchanged: ColumnElement[bool], values: Json
) -> bool:
    """Locks a run and updates it. False if it has ended, or another process has moved it on."""
    # The portfolio is locked before its run, as when it is deleted.
    owner = select(portfolios.c.id).where(portfolios.c.id == run.portfolio_id)
    connection.execute(owner.with_for_update(read=True, key_share=True))
    this = update(runs).where(runs.c.id == run.id, runs.c.finished_at.is_(None), unchanged)
    lease = {"busy_until": now(connection) + LEASE_SECONDS}
    return bool(connection.execute(this.values(lease | values)).rowcount)


def announce_end(connection: Connection, run_id: str) -> None:
    run = connection.execute(select(runs).where(runs.c.id == run_id)).one()
    told = {"id": run.id, "portfolio_id": run.portfolio_id, "state": state_of(run)}
    announce(connection, run.team, "portfolio.run_finished", [told | {"error": run.error}])


def abandon(connection: Connection, run: Row[Any], error: str, *, cancelled: bool = False) -> None:
    """Ends an unfinished run without a ranking. Its finished jobs stay."""
    ending = {"finished_at": now(connection), "error": error, "cancelled": cancelled}
    emptied = {"plan": "", "ranked": 0, "stored_bytes": 0}
    if advance(connection, run, runs.c.id == run.id, ending | emptied):
        cancel_jobs(connection, jobs.c.run_id == run.id)
        for table in (evaluations, rankings, history):
            connection.execute(delete(table).where(table.c.run_id == run.id))
        announce_end(connection, run.id)


def previous_rows(
    connection: Connection, run: Row[Any], well_ids: Collection[str]
) -> list[RankedEvaluation]:
    """What the portfolio's latest run that succeeded found for these wells."""
    ranked = select(runs.c.id).where(
        runs.c.portfolio_id == run.portfolio_id,
        runs.c.finished_at.is_not(None),
        runs.c.error.is_(None),
    )
    previous_id = connection.scalar(ranked.order_by(runs.c.seq.desc()).limit(1))
    wanted = rankings.c.run_id == previous_id, rankings.c.well_id.in_(well_ids)
    return [*map(json.loads, connection.scalars(select(rankings.c.document).where(*wanted)))]


def outcomes_of(
    connection: Connection, job_ids: Collection[str | None], *chosen: ColumnElement[bool]
) -> dict[str, Json]:
    """By id, the summaries of some jobs that have ended."""
    ended = select(*jobs.c["id", "state", "summary", "engine_version", "error"])
    return {
        job.id: json.loads(job.summary or "{}")
        | {
            "engine_version": job.engine_version,
            "error": "cancelled" if job.state == "cancelled" else job.error,
        }
        for job in connection.execute(ended.where(jobs.c.id.in_(job_ids), *chosen))
    }
