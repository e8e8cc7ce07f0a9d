"""Runs are planned and ranked in batches, which any process can take up where another stopped."""

import json
import random

import pytest
from sqlalchemy import event, select, update

from store import run_jobs, run_ranking
from store import runs as runs_module
from store.database import UnavailableError
from store.history import History
from store.jobs import JobFilter, Jobs, NewJob, insert_jobs
from store.portfolios import Portfolios
from store.runs import Runs
from store.tables import jobs, runs
from store.wells import Wells
from tests.service.test_portfolios import portfolio_of, record
from wellmargin.portfolio.documents import Portfolio


@pytest.fixture
def started(database, monkeypatch):
    """The ids of a run, its portfolio and its 30 wells. Only its first batch has been planned."""
    monkeypatch.setattr(run_jobs, "_BATCH_WELLS", 7)
    monkeypatch.setattr(run_ranking, "_BATCH_ROWS", 7)
    monkeypatch.setattr(runs_module, "_TURN_SECONDS", 0)
    well_ids = (
        Wells(database).create_many("t", [("A", json.dumps(record("A")))] * 30).details["ids"]
    )
    raw = portfolio_of(well_ids)
    portfolio_id = Portfolios(database).save("t", Portfolio.parse(raw), raw).subject
    return Runs(database).start("t", portfolio_id).subject, portfolio_id, well_ids


def plan_the_rest(database):
    while Runs(database).waiting("planning"):
        Runs(database).tend("planning")


def jobs_of(database, run_id):
    return Jobs(database).search("t", JobFilter(run_id=run_id), None, 100)[0]


def test_a_ranking_that_is_cut_short_goes_on_with_each_row_once_and_in_order(
    database, started, monkeypatch
):
    (run_id, portfolio_id, well_ids), store = started, Runs(database)
    assert (len(jobs_of(database, run_id)), store.waiting("rankings")) == (7, [])
    Wells(database).revise("t", well_ids[-1], "B", json.dumps(record("B")))
    plan_the_rest(database)
    pf_of = {job.id: random.Random(job.seq).random() for job in jobs_of(database, run_id)}
    database.execute_each(
        update(jobs)
        .where(jobs.c.id == job_id)
        .values(
            state="succeeded",
            used=None,
            summary=json.dumps({"pf": pf, "target_pf": 0.5, "passes": pf < 0.5}),
        )
        for job_id, pf in pf_of.items()
    )

    def record_two_batches(connection, run, ranking, moment, record=run_ranking.record_run):
        if ranking[0]["rank"] > 14:
            raise UnavailableError("gone")
        record(connection, run, ranking, moment)

    with monkeypatch.context() as cut, pytest.raises(UnavailableError):
        cut.setattr(run_ranking, "record_run", record_two_batches)
        store.tend("rankings")
    assert (store.get("t", portfolio_id, run_id)[0].ranked, store.waiting("rankings")) == (14, [])
    database.execute_each([update(runs).values(busy_until=0)])
    store.tend("rankings")

    ranking = store.ranking(store.get("t", portfolio_id, run_id)[0], 0, 100)
    assert [(row["rank"], row["pf"]) for row in ranking] == [
        *enumerate(sorted(pf_of.values())[::-1], 1)
    ]
    assert {(row["well_id"], row["revision"]) for row in ranking} == {
        (well, 1) for well in well_ids
    }
    events = History(database).events("t", portfolio_id, 0, 100)
    assert [(e.seq, json.loads(e.standing)["pf"]) for e in events] == [
        (r["rank"], r["pf"]) for r in ranking
    ]


def test_a_process_that_lost_its_lease_adds_no_job_twice_and_none_after_a_cancel(database, started):
    (run_id, portfolio_id, _), store = started, Runs(database)

    def as_it_stands():
        with database.reading() as connection:
            return connection.execute(select(runs)).one()

    stale = as_it_stands()
    store.tend("planning")
    run_jobs.make_jobs(database, stale, store.quota, 60)
    current = as_it_stands()
    store.cancel("t", portfolio_id, run_id)
    run_jobs.make_jobs(database, current, store.quota, 60)
    assert [job.state for job in jobs_of(database, run_id)] == ["cancelled"] * 14


def test_deleting_a_portfolio_takes_no_statement_for_each_job(database, started):
    (run_id, portfolio_id, _), statements = started, []
    plan_the_rest(database)
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    Portfolios(database).delete("t", portfolio_id)
    assert len(statements) < 15
    assert [job.state for job in jobs_of(database, run_id)] == ["cancelled"] * 30


def test_a_job_must_have_every_label_that_is_asked_for(database):
    labels = {f"k{number}": "v" for number in range(20)}
    whole, other = NewJob("check", "{}", 1, labels), NewJob("check", "{}", 1, labels | {"k19": "w"})
    with database.transaction() as connection:
        insert_jobs(connection, "t", [whole, other, NewJob("check", "{}", 1)])

    def found(*pairs):
        return [job.id for job in Jobs(database).search("t", JobFilter(labels=pairs), None, 9)[0]]

    assert found(*labels.items()) == [whole.id]
    assert found(("k0", "v"), ("k1", "v"), ("k0", "v")) == [other.id, whole.id]
    assert found(("k19", "v"), ("k19", "w")) == []
