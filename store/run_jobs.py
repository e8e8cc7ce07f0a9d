"""Makes the jobs of a portfolio's run: one for each well and analysis."""

import json
import logging
from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import Connection, Row

from store.database import now
from store.jobs import NewJob, error_text, insert_jobs
from store.portfolios import latest_revisions, revision_of
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import Evaluation, Portfolio
from wellmargin.portfolio.ranking import statistics_digest, templates_of

log = logging.getLogger(__name__)

# Each job holds a copy of its well.
MOST_RUN_BYTES = 2 * 2**30
_BATCH_BYTES, _BATCH_JOBS = 4 * 2**20, 500


def insert_run_jobs(connection: Connection, stored: Row[Any], run_id: str) -> list[Evaluation]:
    """Inserts a batch at a time, so that memory does not grow with the portfolio."""
    today = datetime.fromtimestamp(now(connection), UTC).date()
    evaluations: list[Evaluation] = []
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
) -> Iterator[tuple[Evaluation, NewJob | None]]:
    raw = json.loads(stored.document)
    portfolio, statistics = Portfolio.parse(raw), raw.get("statistics")
    latest = latest_revisions(connection, stored.team, portfolio)
    templates, digest = templates_of(portfolio), statistics_digest(statistics)
    for member in portfolio.wells:
        revision, record = revision_of(connection, member, latest[member.id])
        for template in (t for t in templates if t.name in (member.analyses or [t.name])):
            evaluation: Evaluation = {
                "well_id": member.id,
                "well_name": record["name"],
                "revision": revision,
                "analysis": template.name,
                "age": None,
                "statistics_digest": digest,
                "analysis_digest": template.digest_for(member),
                "job_id": None,
                "error": None,
            }
            job = None
            try:
                request, evaluation["age"] = template.apply(member, record, statistics, today)
                labels = request.get("labels", {})
                job = NewJob(request["kind"], json.dumps(request), request["seed"], labels)
                evaluation["job_id"] = job.id
            except InputError as error:
                evaluation["error"] = str(error)
            except Exception as error:
                log.exception("a well could not be evaluated", extra={"well_id": member.id})
                evaluation["error"] = error_text(error)
            yield evaluation, job
