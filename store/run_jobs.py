"""Makes the jobs of a portfolio's run: one for each well and analysis that has changed."""

import json
import logging
from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any, NotRequired

from sqlalchemy import ColumnElement, Connection, Row, select

from store.database import now
from store.jobs import NewJob, error_text, insert_jobs
from store.portfolios import latest_revisions, revision_of
from store.tables import jobs, runs
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.estimation.rounds import groups
from wellmargin.portfolio.documents import Evaluation, Portfolio, RankedEvaluation
from wellmargin.portfolio.integrity import unused_records
from wellmargin.portfolio.templates import digest, statistics_digest, templates_of
from wellmargin.version import __version__

log = logging.getLogger(__name__)

# Each job holds a copy of its well.
MOST_RUN_BYTES = 2 * 2**30
_BATCH_BYTES, _BATCH_JOBS = 4 * 2**20, 500


class Planned(Evaluation):
    # That of a reused job, which may be deleted before the run is ranked.
    outcome: NotRequired[Json]


def last_ranking(connection: Connection, portfolio_id: str) -> list[RankedEvaluation]:
    """Of the latest run that succeeded."""
    ranked = select(runs.c.evaluations).where(
        runs.c.portfolio_id == portfolio_id, runs.c.finished_at.is_not(None), runs.c.error.is_(None)
    )
    found: list[RankedEvaluation] = json.loads(
        connection.scalar(ranked.order_by(runs.c.seq.desc()).limit(1)) or "[]"
    )
    return found


def outcomes_of(connection: Connection, *chosen: ColumnElement[bool]) -> dict[str, Json]:
    """By id, the summaries of some jobs that have ended."""
    ended = select(*jobs.c["id", "state", "summary", "engine_version", "error"])
    return {
        job.id: json.loads(job.summary or "{}")
        | {
            "engine_version": job.engine_version,
            "error": "cancelled" if job.state == "cancelled" else job.error,
        }
        for job in connection.execute(ended.where(*chosen))
    }


def _reusable(connection: Connection, portfolio_id: str) -> dict[str | None, tuple[str, Json]]:
    """By request digest, the last run's jobs that this engine finished, with their outcomes."""
    rows = last_ranking(connection, portfolio_id)
    digests = {row["job_id"]: row["request_digest"] for row in rows if row.get("request_digest")}
    sound = jobs.c.state == "succeeded", jobs.c.engine_version == __version__
    return {
        digests[job_id]: (job_id, outcome)
        for ids in groups(list(digests), _BATCH_JOBS)
        for job_id, outcome in outcomes_of(connection, jobs.c.id.in_(ids), *sound).items()
    }


def insert_run_jobs(connection: Connection, stored: Row[Any], run_id: str) -> list[Planned]:
    """Inserts a batch at a time, so that memory does not grow with the portfolio."""
    today = datetime.fromtimestamp(now(connection), UTC).date()
    evaluations: list[Planned] = []
    batch: list[NewJob] = []
    inserted = size = size_inserted = 0
    for evaluation, job in _planned(connection, stored, today):
        evaluations.append(evaluation)
        if job is None:
            continue
        batch.append(job)
        if (size := size + len(job.request)) > MOST_RUN_BYTES:
            raise InputError(
                "/wells", f"the requests of a run may come to {MOST_RUN_BYTES // 2**30} GiB"
            )
        if size - size_inserted > _BATCH_BYTES or len(batch) == _BATCH_JOBS:
            insert_jobs(connection, stored.team, batch, run_id, inserted)
            inserted, size_inserted, batch = inserted + len(batch), size, []
    insert_jobs(connection, stored.team, batch, run_id, inserted)
    return evaluations


def _planned(
    connection: Connection, stored: Row[Any], today: date
) -> Iterator[tuple[Planned, NewJob | None]]:
    raw = json.loads(stored.document)
    portfolio, statistics = Portfolio.parse(raw), raw.get("statistics")
    latest = latest_revisions(connection, stored.team, portfolio)
    templates, of_statistics = templates_of(portfolio), statistics_digest(statistics)
    reusable = _reusable(connection, stored.id)
    for member in portfolio.wells:
        revision, record = revision_of(connection, member, latest[member.id])
        own = [each for each in templates if each.name in (member.analyses or [each.name])]
        for template in own:
            evaluation: Planned = {
                "well_id": member.id,
                "well_name": record["name"],
                "revision": revision,
                "analysis": template.name,
                "age": None,
                "statistics_digest": of_statistics,
                "analysis_digest": template.digest_for(member),
                "evidence_digest": None,
                "request_digest": None,
                "in_service_since": None,
                "reused": False,
                "warnings": unused_records(record, [each.string for each in own]),
                "job_id": None,
                "error": None,
            }
            job = None
            try:
                service = template.service(record, today)
                evaluation["age"] = service.age
                evaluation["in_service_since"] = (
                    service.since.isoformat() if service.since else None
                )
                evaluation["evidence_digest"] = (
                    digest(service.evidence)[:16] if service.evidence else None
                )
                request = template.apply(member, record, statistics, service)
                evaluation["request_digest"] = key = digest([member.id, request, of_statistics])[
                    :32
                ]
                if key in reusable:
                    evaluation["job_id"], evaluation["outcome"] = reusable[key]
                    evaluation["reused"] = True
                else:
                    labels = request.get("labels", {})
                    job = NewJob(request["kind"], json.dumps(request), request["seed"], labels)
                    evaluation["job_id"] = job.id
            except InputError as error:
                evaluation["error"] = str(error)
            except Exception as error:
                log.exception("a well could not be evaluated", extra={"well_id": member.id})
                evaluation["error"] = error_text(error)
            yield evaluation, job
