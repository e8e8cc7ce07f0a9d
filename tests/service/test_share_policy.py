"""The sharing of workers, simulated: the real queue and database, under a clock of our own."""

import heapq
import json
import random
from collections import Counter
from itertools import count

import pytest
from sqlalchemy import event

from store import jobs as jobs_module
from store import queue as queue_module
from store.database import Database, new_id
from store.jobs import NewJob, insert_jobs
from store.queue import Queue
from store.schema import migrate
from wellmargin.estimation.rounds import Round

PLANNING = 0.01


class Simulation:
    def __init__(self, database):
        self.database, self.queue, self.now = database, Queue(database, 1e6), 1e6
        self.idle, self.events, self.order = 0, [], count()
        # By job: its owner, and the rounds that it has left.
        self.jobs, self.ended = {}, {}
        # Each step that was run: its job, start and length.
        self.steps = []

    def submit(self, team, chunks, seconds, jobs=1, rounds=1, background=False):
        new = [NewJob("reliability", "{}", 1) for _ in range(jobs)]
        with self.database.transaction() as connection:
            insert_jobs(connection, team, new, new_id() if background else None)
        for job in new:
            self.jobs[job.id] = (team, background), [[seconds] * chunks] * rounds
        return new[0].id

    def run(self, seconds, until=lambda: False):
        end = self.now + seconds
        while not until():
            while self.idle and (claim := self.queue.claim("worker")):
                self.idle -= 1
                length = json.loads(claim.task) if claim.task else PLANNING
                self.steps.append((claim.job_id, self.now, length))
                heapq.heappush(self.events, (self.now + length, next(self.order), claim))
            if not self.events or self.events[0][0] > end:
                self.now = end
                return
            self.now, _, claim = heapq.heappop(self.events)
            self._finish(claim)

    def _finish(self, claim):
        rounds = self.jobs[claim.job_id][1]
        if claim.task:
            self.queue.complete(claim, "0")
        elif rounds:
            self.queue.start_round(claim, Round(rounds.pop()))
        else:
            self.queue.succeed(claim, "{}", "{}")
            self.ended[claim.job_id] = self.now
        self.queue.charge(claim)
        self.idle += 1

    def shares(self, seconds, key=None):
        """Of workers' time in the coming seconds, by team and class or by `key` of the job."""
        start, used = self.now, Counter()
        self.run(seconds)
        for job_id, began, length in self.steps:
            within = max(min(began + length, self.now) - max(began, start), 0)
            used[key(job_id) if key else self.jobs[job_id][0]] += within
        return {owner: time / used.total() for owner, time in used.items() if time}

    def time_of_small_job(self, team):
        """A job of 0.3 s, in three rounds."""
        start, job_id = self.now, self.submit(team, 1, 0.1, rounds=3)
        self.run(600, until=lambda: job_id in self.ended)
        return self.now - start


@pytest.fixture
def simulated(tmp_path, monkeypatch):
    database = Database(f"sqlite:///{tmp_path}/simulated.db")
    event.listen(database.engine, "connect", lambda c, _: c.execute("PRAGMA synchronous = OFF"))
    migrate(database)
    simulation = Simulation(database)
    for module in (jobs_module, queue_module):
        monkeypatch.setattr(module, "now", lambda _: simulation.now)
    yield simulation
    database.close()


@pytest.mark.long
def test_many_teams_share_alike_whatever_their_jobs_and_background_gets_a_fifth(simulated):
    simulated.idle, rng = 8, random.Random(1)
    for team in range(24):
        simulated.submit(f"t{team}", 150, rng.choice([0.5, 1, 2]), jobs=rng.choice([1, 2, 10]))
    for team in range(20, 26):
        simulated.submit(f"t{team}", 20, rng.choice([0.5, 2]), jobs=20, background=True)
    shares = simulated.shares(120)
    assert len(shares) == 30
    # Each is due 32 s, and can be out by a chunk of up to 2 s at either end.
    assert shares == pytest.approx(dict.fromkeys(shares, 1 / 30), rel=4 / 32)
    assert simulated.time_of_small_job("newcomer") < 2


def test_slow_chunks_win_a_team_no_more_and_no_less(simulated):
    simulated.idle = 6
    simulated.submit("slow", 100, 18)
    simulated.submit("quick", 900, 1)
    assert simulated.shares(200)["slow", False] == pytest.approx(0.5, abs=0.05)


@pytest.mark.long
def test_a_teams_jobs_share_its_part_alike(simulated):
    simulated.idle = 4
    own = [simulated.submit("a", 300, seconds) for seconds in (0.25, 1, 3)]
    other = simulated.submit("b", 300, 1)
    expected = dict.fromkeys(own, 1 / 6) | {other: 1 / 2}
    assert simulated.shares(90, key=str) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("team", ["other", "busy"])
def test_a_small_job_passes_twenty_large_ones(simulated, team):
    simulated.idle = 2
    simulated.submit("busy", 100, 1, jobs=20)
    simulated.run(30)
    # The chunk that is running, and its own work.
    assert simulated.time_of_small_job(team) < 1 + 0.35


def test_idleness_saves_up_nothing(simulated):
    simulated.idle = 2
    simulated.time_of_small_job("idle")
    simulated.submit("busy", 200, 1)
    simulated.run(50)
    simulated.submit("idle", 200, 1)
    assert simulated.shares(20)["busy", False] == pytest.approx(0.5, abs=0.1)


def test_a_slow_chunk_of_long_ago_is_not_held_against_a_team(simulated):
    simulated.idle = 2
    simulated.submit("early", 2, 30)
    simulated.run(100)
    simulated.submit("busy", 200, 1)
    simulated.run(2)
    assert simulated.time_of_small_job("early") < 1 + 0.35


def test_a_small_job_passes_a_run_however_old(simulated):
    simulated.idle = 2
    simulated.submit("a", 2, 5, jobs=300, background=True)
    simulated.run(661)
    assert simulated.time_of_small_job("a") < 5 + 0.35


def test_a_run_with_slow_chunks_advances_beside_a_long_job(simulated):
    simulated.idle = 2
    simulated.submit("a", 500, 1)
    simulated.submit("a", 2, 3, jobs=20, background=True)
    assert simulated.shares(150)["a", True] == pytest.approx(0.2, abs=0.02)


def test_one_endless_run_does_not_stop_the_teams_next(simulated):
    simulated.idle = 2
    simulated.submit("a", 200, 1, jobs=5, background=True)
    simulated.run(30)
    later = simulated.submit("a", 2, 1, background=True)
    simulated.run(10)
    assert later in simulated.ended
