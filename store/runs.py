"""Runs of a portfolio: one job for each well and analysis, ranked once all have ended."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Exists, Row, exists, func, insert, select, update

from store.database import ConflictError, Database, NotFoundError, find, new_id, now, page
from store.jobs import NewJob, insert_jobs
from store.portfolios import latest_revisions, revision_of, templates_of
from store.tables import jobs, portfolios, runs
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import Evaluation, Portfolio
from wellmargin.portfolio.ranking import rank, statistics_digest

log = logging.getLogger(__name__)


def _has_unfinished_run() -> Exists:
    return exists().where(runs.c.portfolio_id == portfolios.c.id, runs.c.finished_at.is_(None))


def _is_running(connection: Connection, portfolio_id: str) -> bool:
    query = select(portfolios.c.id).where(portfolios.c.id == portfolio_id, _has_unfinished_run())
    return connection.scalar(query) is not None


class Runs:
    def __init__(self, database: Database) -> None:
        self.database = database

    def start(self, team: str, portfolio_id: str) -> str:
        self.conclude()
        with self.database.transaction() as connection:
            stored = find(connection, portfolios, team, portfolio_id, lock=True)
            if _is_running(connection, portfolio_id):
                raise ConflictError("a run of this portfolio is still in progress")
            return _start(connection, stored, "manual")

    def fire_due(self) -> list[str]:
        """Starts each schedule that is due: once, however many times it was missed."""
        with self.database.reading() as connection:
            due = portfolios.c.next_run_at <= now(connection), ~_has_unfinished_run()
            candidates = connection.scalars(select(portfolios.c.id).where(*due)).all()
        return [run for each in candidates if (run := self._fire(each))]

    def _fire(self, portfolio_id: str) -> str | None:
        with self.database.transaction() as connection:
            moment, this = now(connection), portfolios.c.id == portfolio_id
            query = select(portfolios).where(this, portfolios.c.next_run_at <= moment)
            stored = connection.execute(query.with_for_update(skip_locked=True)).first()
            if stored is None or _is_running(connection, portfolio_id):
                return None
            schedule = Portfolio.parse(json.loads(stored.document)).schedule
            following = schedule.next_after(moment) if schedule else None
            connection.execute(update(portfolios).where(this).values(next_run_at=following))
            return _start(connection, stored, "schedule")

    def conclude(self) -> None:
        """Ranks every run whose jobs have all ended."""
        busy = exists().where(jobs.c.run_id == runs.c.id, jobs.c.turn.is_not(None))
        with self.database.reading() as connection:
            ended = connection.scalars(
                select(runs.c.id).where(runs.c.finished_at.is_(None), ~busy)
            ).all()
        for run_id in ended:
            with self.database.transaction() as connection:
                query = select(runs).where(runs.c.id == run_id, runs.c.finished_at.is_(None))
                if run := connection.execute(query.with_for_update()).first():
                    _conclude(connection, run)

    def get(self, team: str, portfolio_id: str, run_id: str) -> tuple[Row[Any], int]:
        """A run, and how many of its jobs are unfinished."""
        with self.database.reading() as connection:
            run = find(connection, runs, team, run_id)
            if run.portfolio_id != portfolio_id:
                raise NotFoundError("there is no such run")
            unfinished = select(func.count()).where(
                jobs.c.run_id == run_id, jobs.c.turn.is_not(None)
            )
            return run, connection.execute(unfinished).scalar_one()

    def search(
        self, team: str, portfolio_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        brief = select(*(column for column in runs.c if column.name != "evaluations"))
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id)
            return page(
                connection,
                brief.where(runs.c.portfolio_id == portfolio_id),
                runs.c.seq,
                before,
                limit,
            )


def _start(connection: Connection, stored: Row[Any], trigger: str) -> str:
    raw, moment = json.loads(stored.document), now(connection)
    portfolio, statistics = Portfolio.parse(raw), raw.get("statistics")
    latest = latest_revisions(connection, stored.team, portfolio)
    templates, today = (
        templates_of(connection, portfolio, latest),
        datetime.fromtimestamp(moment, UTC).date(),
    )
    evaluations, new, digest = [], [], statistics_digest(statistics)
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
            try:
                request, evaluation["age"] = template.apply(member, record, statistics, today)
            except InputError as error:
                evaluation["error"] = str(error)
            else:
                new.append(
                    NewJob(
                        request["kind"],
                        json.dumps(request),
                        request["seed"],
                        request.get("labels", {}),
                    )
                )
                evaluation["job_id"] = new[-1].id
            evaluations.append(evaluation)
    run_id = new_id()
    connection.execute(
        insert(runs).values(
            id=run_id,
            team=stored.team,
            created_at=moment,
            portfolio_id=stored.id,
            trigger=trigger,
            jobs=len(new),
            evaluations=json.dumps(evaluations),
        )
    )
    insert_jobs(connection, stored.team, new, run_id)
    log.info("run started", extra={"run_id": run_id, "trigger": trigger, "jobs": len(new)})
    return run_id


def _conclude(connection: Connection, run: Row[Any]) -> None:
    outcomes = {
        job.id: json.loads(job.summary or "{}")
        | {
            "engine_version": job.engine_version,
            "error": "cancelled" if job.state == "cancelled" else job.error,
        }
        for job in connection.execute(select(jobs).where(jobs.c.run_id == run.id))
    }
    earlier = select(runs.c.evaluations).where(
        runs.c.portfolio_id == run.portfolio_id, runs.c.seq < run.seq
    )
    previous = connection.scalar(earlier.order_by(runs.c.seq.desc()).limit(1))
    ranking = rank(json.loads(run.evaluations), outcomes, json.loads(previous or "[]"))
    done = {"finished_at": now(connection), "evaluations": json.dumps(ranking)}
    connection.execute(update(runs).where(runs.c.id == run.id).values(done))
