"""Makes the jobs of a portfolio's run: one for each well and analysis that has changed.

The work is done a batch at a time and outside any transaction that writes, so it holds up no one,
and any process can take it up where another stopped.
"""

import json
import logging
import time
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, NotRequired

from sqlalchemy import Connection, Row, insert, select

from store.database import Database
from store.jobs import NewJob, error_text, insert_jobs
from store.portfolios import latest_revisions
from store.quota import Quota
from store.run_state import advance, outcomes_of, previous_rows
from store.tables import evaluations, jobs, runs, well_revisions
from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import Evaluation, Member, Portfolio
from wellmargin.portfolio.integrity import unused_records
from wellmargin.portfolio.templates import Template, digest, statistics_digest, templates_of
from wellmargin.version import __version__

log = logging.getLogger(__name__)

# Each job holds a copy of its well.
MOST_RUN_BYTES = 2 * 2**30
_BATCH_BYTES, _BATCH_WELLS = 2 * 2**20, 100


class Planned(Evaluation):
    # That of a reused job, which may be deleted before the run is ranked.
    outcome: NotRequired[Json]


@dataclass
class _Batch:
    wells: int = 0
    request_bytes: int = 0
    evaluations: list[Planned] = field(default_factory=list)
    jobs: list[NewJob] = field(default_factory=list)


def plan_of(database: Database, stored: Row[Any]) -> Json:
    """The portfolio with each well's revision filled in, so that later edits change no run."""
    raw: Json = json.loads(stored.document)
    portfolio = Portfolio.parse(raw)
    templates_of(portfolio)
    with database.reading() as connection:
        latest = latest_revisions(connection, stored.team, portfolio)
    pinned = [
        written | {"revision": member.revision or latest[member.id]}
        for written, member in zip(raw["wells"], portfolio.wells, strict=True)
    ]
    return raw | {"wells": pinned, "schedule": None}


def make_jobs(database: Database, run: Row[Any], quota: Quota, seconds: float) -> None:
    """Goes on for about this long, or until the run is cancelled or another process takes over."""
    plan, planned, job_count = json.loads(run.plan), run.planned, run.jobs
    request_bytes, deadline = run.request_bytes, time.monotonic() + seconds
    while planned < run.wells:
        with database.reading() as connection:
            some = plan | {"wells": plan["wells"][planned : planned + _BATCH_WELLS]}
            batch = _next_batch(connection, run, some)
        if (request_bytes := request_bytes + batch.request_bytes) > MOST_RUN_BYTES:
            most = MOST_RUN_BYTES // 2**30
            raise InputError("/wells", f"the requests of a run may come to {most} GiB")
        quota.take(run.team, batch.request_bytes)
        counts: Json = {"planned": planned + batch.wells, "jobs": job_count + len(batch.jobs)}
        counts["request_bytes"] = request_bytes
        if counts["planned"] == run.wells:
            counts["plan"] = ""
        rows = [
            {"run_id": run.id, "position": position, "document": json.dumps(evaluation)}
            | {"well_id": evaluation["well_id"], "job_id": evaluation["job_id"]}
            for position, evaluation in enumerate(
                batch.evaluations, planned * limits.PORTFOLIO_ANALYSES
            )
        ]
        with database.transaction() as connection:
            if not advance(connection, run, runs.c.planned == planned, counts):
                return
            insert_jobs(connection, run.team, batch.jobs, run.id, job_count)
            connection.execute(insert(evaluations), rows)
        planned, job_count = counts["planned"], counts["jobs"]
        if time.monotonic() > deadline:
            return


def _reusable(
    connection: Connection, portfolio: Portfolio, run: Row[Any]
) -> dict[str | None, tuple[str, Json]]:
    """By request digest, the last run's jobs that this engine finished, with their outcomes."""
    rows = previous_rows(connection, run, [member.id for member in portfolio.wells])
    digests = {row["job_id"]: row["request_digest"] for row in rows if row.get("request_digest")}
    sound = jobs.c.state == "succeeded", jobs.c.engine_version == __version__
    outcomes = outcomes_of(connection, digests, *sound)
    return {digests[job_id]: (job_id, outcome) for job_id, outcome in outcomes.items()}


def _next_batch(connection: Connection, run: Row[Any], raw: Json) -> _Batch:
    """Of the first wells of this part of a plan, as many as make a batch."""
    portfolio, batch = Portfolio.parse(raw), _Batch()
    today = datetime.fromtimestamp(run.created_at, UTC).date()
    planner = _Planner(raw.get("statistics"), today, _reusable(connection, portfolio, run))
    templates, column = templates_of(portfolio), well_revisions.c
    for member in portfolio.wells:
        this = column.well_id == member.id, column.revision == member.revision
        document = connection.scalar(select(column.document).where(*this))
        record = None if document is None else json.loads(document)
        own = [t for t in templates if member.analyses is None or t.name in member.analyses]
        for template in own:
            evaluation, job = planner.evaluation(member, record, template, own)
            batch.evaluations.append(evaluation)
            if job:
                batch.jobs.append(job)
                batch.request_bytes += len(job.request)
        batch.wells += 1
        if batch.request_bytes > _BATCH_BYTES:
            break
    return batch


class _Planner:
    def __init__(
        self, statistics: Any, today: date, reusable: dict[str | None, tuple[str, Json]]
    ) -> None:
        self.statistics, self.today, self.reusable = statistics, today, reusable
        self.statistics_digest = statistics_digest(statistics)

    def evaluation(
        self, member: Member, record: Json | None, template: Template, own: list[Template]
    ) -> tuple[Planned, NewJob | None]:
        """One analysis of one well. What is wrong with the well becomes its `error`."""
        evaluation: Planned = {
            "well_id": member.id,
            "well_name": record["name"] if record else member.id,
            "revision": member.revision or 0,
            "analysis": template.name,
            "age": None,
            "statistics_digest": self.statistics_digest,
            "analysis_digest": template.digest_for(member),
            "evidence_digest": None,
            "request_digest": None,
            "in_service_since": None,
            "reused": False,
            "warnings": unused_records(record or {}, [other.string for other in own]),
            "job_id": None,
            "error": None if record else "the well was deleted after the run began",
        }
        try:
            return evaluation, self._job(evaluation, member, record, template) if record else None
        except InputError as error:
            evaluation["error"] = str(error)
        except Exception as error:
            log.exception("a well could not be evaluated", extra={"well_id": member.id})
            evaluation["error"] = error_text(error)
        return evaluation, None

    def _job(
        self, evaluation: Planned, member: Member, record: Json, template: Template
    ) -> NewJob | None:
        """Fills in the evaluation, and gives its job unless the last run's can be reused."""
        service = template.service(record, self.today)
        evaluation["age"] = service.age
        evaluation["warnings"] += service.warnings
        evaluation["in_service_since"] = service.since.isoformat() if service.since else None
        evaluation["evidence_digest"] = digest(service.evidence)[:16] if service.evidence else None
        request = template.apply(member, record, self.statistics, service)
        key = digest([member.id, request, self.statistics_digest])[:32]
        evaluation["request_digest"] = key
        if key in self.reusable:
            evaluation["job_id"], evaluation["outcome"] = self.reusable[key]
            evaluation["reused"] = True
            return None
        job = NewJob(
            request["kind"],
            json.dumps(request),
            request["seed"],
            request.get("labels", {}),
            well_name=record["name"],
            well_id=member.id,
            revision=member.revision,
        )
        evaluation["job_id"] = job.id
        return job
