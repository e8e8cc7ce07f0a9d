"""Whose turn it is: workers' time is shared by class, then by team, then by job.

Interactive work comes first, but earns background work a credit of a quarter of its own time.
Teams within a class, and jobs within a team, take turns by start-time fair queuing (Goyal, Vin and
Cheng): each has a count of the seconds that it has used, and the lowest goes next. One that has
been away is moved up to the count at which turns are now being given, so idleness saves up nothing.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Update, case, exists, select, update
from sqlalchemy.exc import IntegrityError

from store.tables import background_credit, chunks, jobs, shares

BACKGROUND_SHARE = 0.2
# Each job of a run begins with this many more seconds on its count than the one before, so that
# most are finished before the next is begun.
RUN_STAGGER = 2.0

_EARNED_PER_SECOND = BACKGROUND_SHARE / (1 - BACKGROUND_SHARE)
# Bounds the burst of background work, in seconds for each worker.
_MOST_CREDIT = 0.5
_MOST_DEBT = 15.0
# After background work has had the workers to itself, a second of interactive work runs unbroken.
_CREDIT_AFTER_LULL = -_EARNED_PER_SECOND
# What a team used longer ago than this no longer counts against it.
_MEMORY_SECONDS = 60.0
# A chunk that has just begun counts as this long.
_LEAST_SECONDS = 0.1


@dataclass(frozen=True)
class Turn:
    """A job's right to run one chunk, and what is needed to charge for it afterwards."""

    job_id: str
    team: str
    background: bool
    team_start: float
    job_start: float
    # Whether the other class had a chunk waiting.
    contested: bool
    workers: int

    def charges(self, seconds: float, moment: float) -> Iterator[Update]:
        yield _account(self.team, self.background).values(
            used=shares.c.used + seconds,
            team_clock=_greatest(shares.c.team_clock, self.team_start),
            job_clock=_greatest(shares.c.job_clock, self.job_start),
            charged_at=moment,
        )
        if self.contested:
            credit, most = background_credit.c.seconds, _MOST_CREDIT * self.workers
            if self.background:
                changed = _greatest(credit - seconds, -_MOST_DEBT * self.workers)
            else:
                earned = credit + seconds * _EARNED_PER_SECOND
                changed = case((earned > most, most), else_=earned)
            yield update(background_credit).values(seconds=changed)


def _greatest(column: ColumnElement[Any], value: float) -> ColumnElement[Any]:
    return case((column > value, column), else_=value)


def _account(team: str, background: bool) -> Update:
    return update(shares).where(shares.c.team == team, shares.c.background == background)


def open_account(connection: Connection, team: str, *, background: bool) -> float:
    """The count at which the team's jobs of this class are now given turns."""
    own = shares.c.team == team, shares.c.background == background
    clock: float | None = connection.scalar(select(shares.c.job_clock).where(*own))
    if clock is None:
        zeros = dict.fromkeys(("used", "team_clock", "job_clock", "charged_at"), 0.0)
        try:
            with connection.begin_nested():
                connection.execute(
                    shares.insert().values(team=team, background=background, **zeros)
                )
        except IntegrityError:
            return open_account(connection, team, background=background)
    return clock or 0.0


class Standing:
    """Who has used what at one moment, with the chunks that are still running counted in."""

    def __init__(self, connection: Connection, moment: float, skipped_engines: set[str]) -> None:
        self.connection, self.moment = connection, moment
        self._ready = [
            jobs.c.used.is_not(None),
            exists().where(chunks.c.job_id == jobs.c.id, chunks.c.available_at <= moment),
            *(jobs.c.engine_version != each for each in skipped_engines),
        ]
        own = jobs.c.team == shares.c.team, jobs.c.background == shares.c.background
        first = select(jobs.c.seq).where(*own, *self._ready).order_by(jobs.c.used).limit(1)
        credit = select(background_credit.c.seconds).scalar_subquery().label("credit")
        query = select(shares, first.scalar_subquery().label("waiting"), credit)
        self._accounts = connection.execute(query).all()
        self._waiting = [each for each in self._accounts if each.waiting is not None]
        self._clocks = {False: 0.0, True: 0.0}
        for each in self._accounts:
            self._clocks[each.background] = max(self._clocks[each.background], each.team_clock)
        # Seconds so far of running chunks: by class, by team and class, and by job.
        self._running: defaultdict[object, float] = defaultdict(float)
        self._workers = 1
        if self._waiting:
            self._count_running()

    @property
    def has_work(self) -> bool:
        return bool(self._waiting)

    def _count_running(self) -> None:
        query = select(jobs.c.id, jobs.c.team, jobs.c.background, chunks.c.claimed_at).join(chunks)
        held = chunks.c.available_at > self.moment, chunks.c.claimed_at.is_not(None)
        for job_id, team, background, since in self.connection.execute(query.where(*held)):
            self._workers += 1
            for key in (background, (team, background), job_id):
                self._running[key] += max(self.moment - since, _LEAST_SECONDS)

    def _team_start(self, account: Row[Any]) -> float:
        clock, running = self._clocks[account.background], self._running_of(account)
        if not running and account.charged_at < self.moment - _MEMORY_SECONDS:
            return clock
        return max(float(account.used) + running, clock)

    def _running_of(self, account: Row[Any]) -> float:
        return self._running[account.team, account.background]

    def turns(self) -> Iterator[Turn]:
        """Jobs that have a chunk waiting, the most deserving first."""
        credit = self._waiting[0].credit + self._running[False] * _EARNED_PER_SECOND
        background_first = min(credit, _MOST_CREDIT * self._workers) > self._running[True]
        contested = len({each.background for each in self._waiting}) > 1

        def order(account: Row[Any]) -> tuple[bool, float, float, int]:
            later = account.background != background_first
            return later, self._team_start(account), account.charged_at, account.waiting

        for account in sorted(self._waiting, key=order):
            team, background, start = account.team, account.background, self._team_start(account)
            own = jobs.c.team == team, jobs.c.background == background
            query = select(jobs.c.id, jobs.c.used).where(*own, *self._ready)
            # Enough that some job is among them that holds no worker and no lock.
            first = query.order_by(jobs.c.used, jobs.c.seq).limit(self._workers + 1)
            found = self.connection.execute(first).all()
            starts = {job: max(used, account.job_clock) + self._running[job] for job, used in found}
            for job_id in sorted(starts, key=starts.__getitem__):
                job_start = starts[job_id] - self._running[job_id]
                yield Turn(job_id, team, background, start, job_start, contested, self._workers)

    def adjustments(self, turn: Turn) -> Iterator[Update]:
        """What taking a turn changes at once. With steady work, that is nothing."""
        account = next(
            each
            for each in self._waiting
            if (each.team, each.background) == (turn.team, turn.background)
        )
        shift = turn.team_start - self._running_of(account) - account.used
        if abs(shift) > 1e-6:
            unchanged = _account(turn.team, turn.background).where(shares.c.used == account.used)
            yield unchanged.values(used=account.used + shift)
        if turn.background and not turn.contested and account.credit != _CREDIT_AFTER_LULL:
            yield update(background_credit).values(seconds=_CREDIT_AFTER_LULL)
