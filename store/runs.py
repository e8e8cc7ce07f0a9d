"""Runs of a portfolio: one job for each well and analysis, ranked once all have ended.

What goes wrong with one portfolio is recorded as a failed run of it, and stops no other.
"""

import json
import logging
from collections.abc import Callable, Sequence
from itertools import chain, zip_longest
from typing import Any

from sqlalchemy import Connection, Exists, Row, exists, func, insert, select, update

from store.database import (
    ConflictError,
    Database,
    NotFoundError,
    find,
    is_outage,
    new_id,
    now,
    page,
)
from store.history import record_run
from store.jobs import error_text
from store.outbox import announce
from store.run_jobs import insert_run_jobs, last_ranking, outcomes_of
from store.tables import jobs, portfolios, runs
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import RankedEvaluation, Schedule
from wellmargin.portfolio.ranking import rank

log = logging.getLogger(__name__)

_UNREADABLE_SCHEDULE_SECONDS = 3_600


def _has_unfinished_run() -> Exists:
    return exists().where(runs.c.portfolio_id == portfolios.c.id, runs.c.finished_at.is_(None))


def _is_running(connection: Connection, portfolio_id: str) -> bool:
    query = select(portfolios.c.id).where(portfolios.c.id == portfolio_id, _has_unfinished_run())
    return connection.scalar(query) is not None


class Runs:
    def __init__(self, database: Database) -> None:
        self.database = database

    def start(self, team: str, portfolio_id: str) -> str:
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id)
        self.conclude(portfolio_id)
        with self.database.transaction() as connection:
            stored = find(connection, portfolios, team, portfolio_id, lock=True)
            if _is_running(connection, portfolio_id):
                raise ConflictError("a run of this portfolio is still in progress")
            return _start(connection, stored, "manual")

    def fire_due(self) -> list[str]:
        """Starts each schedule that is due: once, however many times it was missed."""
        with self.database.reading() as connection:
            due = portfolios.c.next_run_at <= now(connection), ~_has_unfinished_run()
            query = select(portfolios.c.id, portfolios.c.team).where(*due)
            candidates = connection.execute(query.order_by(portfolios.c.next_run_at)).all()
        return _each_apart(self._fire, candidates)

    def _fire(self, portfolio_id: str) -> str | None:
        with self.database.transaction() as connection:
            moment, this = now(connection), portfolios.c.id == portfolio_id
            query = select(portfolios).where(this, portfolios.c.next_run_at <= moment)
            stored = connection.execute(query.with_for_update(skip_locked=True)).first()
            if stored is None or _is_running(connection, portfolio_id):
                return None
            following = moment + _UNREADABLE_SCHEDULE_SECONDS
            try:
                schedule = Schedule.model_validate(json.loads(stored.document)["schedule"])
                following = schedule.next_after(moment)
                with connection.begin_nested():
                    run_id = _start(connection, stored, "schedule")
            except Exception as error:
                failure = _failure(connection, error, portfolio_id)
                run_id = _insert_run(connection, stored, new_id(), "schedule", jobs=0, **failure)
                _announce_end(connection, stored.team, portfolio_id, run_id, failure["error"])
            connection.execute(update(portfolios).where(this).values(next_run_at=following))
            return run_id

    def conclude(self, portfolio_id: str | None = None) -> None:
        """Ranks every run whose jobs have all ended, or only this portfolio's."""
        busy = exists().where(jobs.c.run_id == runs.c.id, jobs.c.used.is_not(None))
        query = select(runs.c.id, runs.c.team).where(runs.c.finished_at.is_(None), ~busy)
        if portfolio_id is not None:
            query = query.where(runs.c.portfolio_id == portfolio_id)
        with self.database.reading() as connection:
            ended = connection.execute(query).all()
        _each_apart(self._conclude, ended)

    def _conclude(self, run_id: str) -> None:
        with self.database.transaction() as connection:
            # The portfolio is locked before its run, as when it is deleted.
            owner = select(runs.c.portfolio_id).where(runs.c.id == run_id).scalar_subquery()
            held = select(portfolios.c.id).where(portfolios.c.id == owner)
            connection.execute(held.with_for_update(read=True, key_share=True))
            query = select(runs).where(runs.c.id == run_id, runs.c.finished_at.is_(None))
            if (run := connection.execute(query.with_for_update()).first()) is None:
                return
            this, failure = update(runs).where(runs.c.id == run_id), {}
            try:
                with connection.begin_nested():
                    ranking, moment = _ranking(connection, run), now(connection)
                    connection.execute(
                        this.values(finished_at=moment, evaluations=json.dumps(ranking))
                    )
                    record_run(connection, run, ranking, moment)
            except Exception as error:
                failure = _failure(connection, error, run.portfolio_id)
                connection.execute(this.values(failure))
            _announce_end(connection, run.team, run.portfolio_id, run_id, failure.get("error"))

    def get(self, team: str, portfolio_id: str, run_id: str) -> tuple[Row[Any], int]:
        """A run, and how many of its jobs are unfinished."""
        with self.database.reading() as connection:
            run = find(connection, runs, team, run_id)
            if run.portfolio_id != portfolio_id:
                raise NotFoundError("there is no such run")
            unfinished = select(func.count()).where(
                jobs.c.run_id == run_id, jobs.c.used.is_not(None)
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


def _each_apart(action: Callable[[str], str | None], owned: Sequence[Row[Any, Any]]) -> list[str]:
    """Acts on each id, with teams taking turns. An error is raised only once all were tried."""
    by_team: dict[str, list[str]] = {}
    for id_, team in owned:
        by_team.setdefault(team, []).append(id_)
    done, errors = [], []
    for id_ in filter(None, chain.from_iterable(zip_longest(*by_team.values()))):
        try:
            done.append(action(id_))
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
    return list(filter(None, done))


def _failure(connection: Connection, error: Exception, portfolio_id: str) -> Json:
    """The columns of a failed run. An outage is no fault of the portfolio's, and is tried again."""
    if is_outage(error):
        raise error
    about = {"portfolio_id": portfolio_id}
    log.warning("run failed", exc_info=not isinstance(error, InputError), extra=about)
    return {"finished_at": now(connection), "evaluations": "[]", "error": error_text(error)}


def _announce_end(
    connection: Connection, team: str, portfolio_id: str, run_id: str, error: str | None
) -> None:
    state = "failed" if error else "succeeded"
    told = {"id": run_id, "portfolio_id": portfolio_id, "state": state, "error": error}
    announce(connection, team, "portfolio.run_finished", [told])


def _insert_run(
    connection: Connection, stored: Row[Any], run_id: str, trigger: str, **values: Any
) -> str:
    own = {"id": run_id, "team": stored.team, "portfolio_id": stored.id, "trigger": trigger}
    connection.execute(insert(runs).values({"created_at": now(connection), **own, **values}))
    return run_id


def _start(connection: Connection, stored: Row[Any], trigger: str) -> str:
    run_id, moment = new_id(), now(connection)
    evaluations = insert_run_jobs(connection, stored, run_id)
    count = sum(each["job_id"] is not None and not each["reused"] for each in evaluations)
    log.info("run started", extra={"run_id": run_id, "trigger": trigger, "jobs": count})
    values = {"created_at": moment, "jobs": count, "evaluations": json.dumps(evaluations)}
    return _insert_run(connection, stored, run_id, trigger, **values)


def _ranking(connection: Connection, run: Row[Any]) -> list[RankedEvaluation]:
    outcomes, planned = (
        outcomes_of(connection, jobs.c.run_id == run.id),
        json.loads(run.evaluations),
    )
    outcomes |= {each["job_id"]: each.pop("outcome") for each in planned if "outcome" in each}
    return rank(planned, outcomes, last_ranking(connection, run.portfolio_id))
