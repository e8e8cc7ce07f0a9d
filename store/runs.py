"""Runs of a portfolio: one job for each well and analysis, ranked once all have ended.

What goes wrong with one portfolio is recorded as a failed run of it, and stops no other.
"""

import json
import logging
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any, Literal

from sqlalchemy import Connection, Exists, Row, exists, func, insert, select, update

from store.audit import Receipt, record
from store.database import (
    ConflictError,
    Database,
    NotFoundError,
    UnavailableError,
    find,
    new_id,
    now,
    page,
)
from store.jobs import error_text
from store.quota import Quota, QuotaError
from store.run_jobs import make_jobs, plan_of
from store.run_ranking import rank_run
from store.run_state import CANCELLED, LEASE_SECONDS, abandon, advance, announce_end
from store.tables import jobs, portfolios, rankings, runs
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import RankedEvaluation, Schedule
from wellmargin.portfolio.ranking import completed

log = logging.getLogger(__name__)

# Starting runs that are due, making their jobs, and ranking them.
Stage = Literal["schedules", "planning", "rankings"]

_UNREADABLE_SCHEDULE_SECONDS = 3_600
# One run's jobs are made for this long, and then it is another's turn.
_TURN_SECONDS = 1.0
_ROWS_AT_ONCE = 500
_BRIEF = [column for column in runs.c if column.name != "plan"]


def _has_unfinished_run() -> Exists:
    return exists().where(runs.c.portfolio_id == portfolios.c.id, runs.c.finished_at.is_(None))


def _is_running(connection: Connection, portfolio_id: str) -> bool:
    query = select(portfolios.c.id).where(portfolios.c.id == portfolio_id, _has_unfinished_run())
    return connection.scalar(query) is not None


def _run_of(connection: Connection, team: str, portfolio_id: str, run_id: str) -> Row[Any]:
    run = find(connection, runs, team, run_id, columns=_BRIEF)
    if run.portfolio_id != portfolio_id:
        raise NotFoundError("there is no such run")
    return run


class Runs:
    def __init__(self, database: Database, quota_bytes: int | None = None) -> None:
        self.database, self.quota = database, Quota(database, quota_bytes)

    def start(self, team: str, portfolio_id: str) -> Receipt:
        """Makes a small run's jobs at once, and leaves most of a large one's to upkeep."""
        with self.database.reading() as connection:
            stored = find(connection, portfolios, team, portfolio_id)
        self.tend("rankings", portfolio_id)
        self.quota.take(team, 0)
        plan = plan_of(self.database, stored)
        with self.database.transaction() as connection:
            find(connection, portfolios, team, portfolio_id, lock=True)
            if _is_running(connection, portfolio_id):
                raise ConflictError("a run of this portfolio is still in progress")
            run = _insert_run(connection, stored, "manual", plan)
            receipt = record(connection, team, "run.started", run.id, portfolio_id=portfolio_id)
        try:
            self._work_on(run, self._make_jobs)
        except UnavailableError:
            # The run is stored, so its caller must hear of it.
            log.info("upkeep will make the run's jobs", extra={"run_id": run.id})
        return receipt

    def waiting(self, stage: Stage, portfolio_id: str | None = None) -> list[str]:
        """The ids of the portfolios that are due, or of the runs at a later stage."""
        with self.database.reading() as connection:
            moment = now(connection)
            if stage == "schedules":
                query = select(portfolios.c.id, portfolios.c.team)
                query = query.where(portfolios.c.next_run_at <= moment, ~_has_unfinished_run())
                return _in_turns(connection.execute(query.order_by(portfolios.c.next_run_at)).all())
            query = select(runs.c.id, runs.c.team)
            query = query.where(runs.c.finished_at.is_(None), runs.c.busy_until <= moment)
            if stage == "planning":
                query = query.where(runs.c.planned < runs.c.wells)
            else:
                busy = exists().where(jobs.c.run_id == runs.c.id, jobs.c.used.is_not(None))
                query = query.where(runs.c.planned == runs.c.wells, ~busy)
            if portfolio_id is not None:
                query = query.where(runs.c.portfolio_id == portfolio_id)
            return _in_turns(connection.execute(query).all())

    def tend(self, stage: Stage, portfolio_id: str | None = None) -> None:
        """Gives a turn to all that wait at a stage. An error is raised once all were tried."""
        errors = []
        for waiting_id in self.waiting(stage, portfolio_id):
            try:
                if stage == "schedules":
                    self._fire(waiting_id)
                elif run := self._lease(waiting_id):
                    self._work_on(run, self._make_jobs if stage == "planning" else self._rank)
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def _fire(self, portfolio_id: str) -> None:
        """Starts a schedule that is due: once, however many times it was missed."""
        this = portfolios.c.id == portfolio_id
        with self.database.reading() as connection:
            moment = now(connection)
            due = select(portfolios).where(this, portfolios.c.next_run_at <= moment)
            if (stored := connection.execute(due).first()) is None:
                return
        following, plan, failure = moment + _UNREADABLE_SCHEDULE_SECONDS, None, None
        try:
            schedule = Schedule.model_validate(json.loads(stored.document)["schedule"])
            following = schedule.next_after(moment)
            plan = plan_of(self.database, stored)
        except Exception as error:
            failure = _failure(error, portfolio_id)
        with self.database.transaction() as connection:
            unedited = due.where(portfolios.c.revision == stored.revision)
            held = connection.execute(unedited.with_for_update(skip_locked=True)).first()
            if held is None or _is_running(connection, portfolio_id):
                return
            ending = {"finished_at": moment, "error": failure} if failure else {}
            run = _insert_run(connection, stored, "schedule", plan, busy_until=0.0, **ending)
            if failure:
                announce_end(connection, run.id)
            connection.execute(update(portfolios).where(this).values(next_run_at=following))

    def _lease(self, run_id: str) -> Row[Any] | None:
        with self.database.transaction() as connection:
            moment, this = now(connection), runs.c.id == run_id
            free = update(runs).where(this, runs.c.busy_until <= moment)
            if not connection.execute(free.values(busy_until=moment + LEASE_SECONDS)).rowcount:
                return None
            return connection.execute(select(runs).where(this)).one()

    def _work_on(self, run: Row[Any], stage: Callable[[Row[Any]], None]) -> None:
        try:
            stage(run)
        except Exception as error:
            failure = _failure(error, run.portfolio_id)
            with self.database.transaction() as connection:
                abandon(connection, run, failure)
        else:
            with self.database.transaction() as connection:
                advance(connection, run, runs.c.id == run.id, {"busy_until": 0.0})

    def _make_jobs(self, run: Row[Any]) -> None:
        make_jobs(self.database, run, self.quota, _TURN_SECONDS)

    def _rank(self, run: Row[Any]) -> None:
        rank_run(self.database, run)

    def cancel(self, team: str, portfolio_id: str, run_id: str) -> Row[Any]:
        with self.database.transaction() as connection:
            find(connection, portfolios, team, portfolio_id, lock=True)
            run = _run_of(connection, team, portfolio_id, run_id)
            if run.cancelled:
                return run
            if run.finished_at is not None:
                raise ConflictError("the run has already finished")
            if run.ranked:
                raise ConflictError("the run's jobs have ended, and it is being ranked")
            abandon(connection, run, CANCELLED, cancelled=True)
            record(connection, team, "run.cancelled", run_id, portfolio_id=portfolio_id)
            return _run_of(connection, team, portfolio_id, run_id)

    def get(self, team: str, portfolio_id: str, run_id: str) -> tuple[Row[Any], float]:
        """A run, and its progress from 0 to 1."""
        with self.database.reading() as connection:
            run = _run_of(connection, team, portfolio_id, run_id)
            if run.finished_at is not None:
                return run, 1.0
            unfinished = jobs.c.run_id == run_id, jobs.c.used.is_not(None)
            left = connection.execute(select(func.count()).where(*unfinished)).scalar_one()
        share_planned = run.planned / run.wells if run.wells else 1.0
        return run, share_planned * max(1 - left / max(run.jobs, 1), 0.0)

    def ranking(self, run: Row[Any], after: int, limit: int) -> list[RankedEvaluation]:
        """Some rows of a finished run's ranking, from the rank that follows `after`."""
        last, column = min(after + limit, run.ranked), rankings.c
        wanted = column.run_id == run.id, column.rank > after, column.rank <= last
        with self.database.reading() as connection:
            query = select(column.document).where(*wanted).order_by(column.rank)
            documents = connection.scalars(query).all()
        if len(documents) < last - after:
            raise NotFoundError("the run has just been deleted")
        return [completed(json.loads(document)) for document in documents]

    def ranking_in_batches(self, run: Row[Any]) -> Iterator[list[RankedEvaluation]]:
        for after in range(0, run.ranked, _ROWS_AT_ONCE):
            yield self.ranking(run, after, _ROWS_AT_ONCE)

    def search(
        self, team: str, portfolio_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        query = select(*_BRIEF).where(runs.c.portfolio_id == portfolio_id)
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id, columns=[portfolios.c.id])
            return page(connection, query, runs.c.seq, before, limit)


def _in_turns(owned: Sequence[Row[Any, Any]]) -> list[str]:
    """The ids of rows of an id and a team, with teams taking turns."""
    by_team: dict[str, list[str]] = {}
    for id_, team in owned:
        by_team.setdefault(team, []).append(id_)
    return list(filter(None, chain.from_iterable(zip_longest(*by_team.values()))))


def _failure(error: Exception, portfolio_id: str) -> str:
    """Why a run failed. An outage is no fault of the portfolio's, and is tried again."""
    if isinstance(error, UnavailableError):
        raise error
    expected = isinstance(error, InputError | QuotaError)
    log.warning("run failed", exc_info=not expected, extra={"portfolio_id": portfolio_id})
    return error_text(error)


def _insert_run(
    connection: Connection, stored: Row[Any], trigger: str, plan: Json | None, **values: Any
) -> Row[Any]:
    run_id, moment = new_id(), now(connection)
    own = {"id": run_id, "team": stored.team, "portfolio_id": stored.id, "trigger": trigger}
    own["portfolio_revision"] = stored.revision
    own |= {"created_at": moment, "busy_until": moment + LEASE_SECONDS, "jobs": 0}
    own |= {"plan": json.dumps(plan) if plan else "", "wells": len(plan["wells"]) if plan else 0}
    connection.execute(insert(runs).values(own | values))
    log.info("run started", extra={"run_id": run_id, "trigger": trigger, "wells": own["wells"]})
    return connection.execute(select(runs).where(runs.c.id == run_id)).one()
