"""What is wrong with one well or portfolio is shown to its owner, and stops nothing else."""

import json
from contextlib import closing
from datetime import UTC, datetime
from types import SimpleNamespace

from sqlalchemy import insert, update

from service import examples
from store.jobs import Jobs, NewJob
from store.runs import Runs
from store.tables import evaluations, portfolios, runs, well_revisions
from tests.harness import eventually
from tests.service.test_portfolios import created, finished_run, portfolio_of, stored_well
from worker.dispatcher import Dispatcher
from worker.settings import Settings

CHECK = {"name": "check", "request": {"kind": "check", "design_factors": "norsok-d010"}}
YEARLY = {"cron": "0 6 1 1 *"}


def change(stack, table, key, ids, **values):
    with stack.database.transaction() as connection:
        connection.execute(update(table).where(table.c[key].in_(ids)).values(values))


def ended_runs(stack, portfolio_id):
    listed = stack.client.get(f"/v1/portfolios/{portfolio_id}/runs").json()["items"]
    return [run for run in listed if run["finished_at"]]


def test_a_date_is_read_in_every_form_that_was_accepted_and_a_damaged_well_fails_alone(stack):
    request = examples.load("casing-lifetime") | {"samples": 100, "horizon": 12}
    own = {key: request.pop(key) for key in ("units", "well", "variables")}
    forms = [
        "2020-03-01",
        "2020-03-01T00:00:00.000Z",
        "2020-03-01 00:00:00",
        1583020800,
        "1583020800",
    ]
    wells = [stored_well(stack, "A", **own, in_service_since=form) for form in forms]
    damaged = stored_well(stack, "damaged")
    portfolio_id = created(
        stack, portfolio_of([damaged, *wells], {"name": "life", "request": request})
    )
    document = json.dumps({"name": "damaged", **own, "in_service_since": "some day"})
    change(stack, well_revisions, "well_id", [damaged], document=document)

    run = finished_run(stack, portfolio_id)
    found = {each["well_id"]: (each["age"], each["error"]) for each in run["ranking"]}
    day = datetime.fromisoformat(run["created_at"]).astimezone(UTC)
    assert [found[each] for each in wells] == [((day.year - 2020) * 12 + day.month - 3, None)] * 5
    assert "internal error" in found[damaged][1]


def test_a_portfolio_that_cannot_start_gets_a_failed_run_and_other_schedules_fire(stack):
    portfolio = portfolio_of([stored_well(stack, "A")], CHECK, schedule=YEARLY)
    refused, unreadable, sound = ids = [created(stack, portfolio) for _ in range(3)]
    due = stack.client.get(f"/v1/portfolios/{sound}").json()["next_run_at"]
    change(stack, portfolios, "id", [refused], document=json.dumps(portfolio | {"target_pf": 2}))
    change(stack, portfolios, "id", [unreadable], document="{}")
    change(stack, portfolios, "id", ids, next_run_at=1e9)

    found = [eventually(lambda each=each: ended_runs(stack, each), 30) for each in ids]
    assert [[run["state"] for run in each] for each in found] == [
        ["failed"],
        ["failed"],
        ["succeeded"],
    ]
    assert found[0][0]["error"].startswith("/target_pf")
    assert stack.client.get(f"/v1/portfolios/{refused}").json()["next_run_at"] == due
    assert stack.health() == {"status": "ok"}


def test_a_run_that_cannot_be_ranked_fails_alone_and_the_next_compares_with_the_last_good_one(
    stack,
):
    portfolio_id = created(stack, portfolio_of([stored_well(stack, "A")], CHECK))
    finished_run(stack, portfolio_id)
    damaged = finished_run(stack, portfolio_id)["id"]
    with stack.database.transaction() as connection:
        row = {"run_id": damaged, "position": 0, "well_id": "w", "document": "{}"}
        connection.execute(insert(evaluations), row)
    change(stack, runs, "id", [damaged], finished_at=None, busy_until=0)
    eventually(lambda: len(ended_runs(stack, portfolio_id)) == 2)

    assert finished_run(stack, portfolio_id)["ranking"][0]["changed"] == []
    address = f"/v1/portfolios/{portfolio_id}/runs/{damaged}"
    run = stack.client.get(address).json()
    assert (run["state"], run["ranking"], "KeyError" in run["error"]) == ("failed", [], True)
    assert stack.client.get(f"{address}/ranking.csv").status_code == 409


def test_a_failing_upkeep_task_stops_no_other(database, monkeypatch):
    concluded = []
    monkeypatch.setattr(Runs, "waiting", lambda _, stage: ["any"])
    monkeypatch.setattr(
        Runs, "tend", lambda _, stage: 1 / 0 if stage == "schedules" else concluded.append(stage)
    )
    job = Jobs(database).submit("team", NewJob("check", "{}", 1), 1)
    Jobs(database).cancel("team", job.id)
    no_workers = SimpleNamespace(wake=lambda chunks: None, close=lambda: None)
    with closing(Dispatcher(Settings(retention_days=1e-9), database, no_workers)) as dispatcher:
        eventually(
            lambda: not Jobs(database).by_id([job.id]) and concluded.count("rankings") > 1, 20
        )
        assert [task for task, fails in dispatcher.failing.items() if fails] == ["schedules"]
