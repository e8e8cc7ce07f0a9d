import csv
import io
from datetime import UTC, date, datetime

import pytest
from sqlalchemy import update

from service import examples
from store.runs import Runs
from store.tables import portfolios
from tests.harness import eventually
from tests.service.test_store import at_once
from wellmargin.portfolio.documents import Schedule
from wellmargin.portfolio.ranking import rank

STATE = examples.load("hpht-tubing-reliability")["limit_state"]
RELIABILITY = {"name": "collapse", "request": {"kind": "reliability", "limit_state": STATE}}


def record(name, grade="P110"):
    well = examples.load("hpht-tubing-check")["well"]
    well["strings"][0]["sections"][0]["pipe"]["grade"] = grade
    return {"name": name, "units": "field", "well": well}


def stored_well(stack, name, grade="P110", **changes):
    response = stack.client.post("/v1/wells", json=record(name, grade) | changes)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def portfolio_of(wells, *analyses, **more):
    members = [each if isinstance(each, dict) else {"id": each} for each in wells]
    return {
        "name": "field",
        "units": "field",
        "wells": members,
        "analyses": list(analyses or [RELIABILITY]),
        "target_pf": 1e-4,
    } | more


def created(stack, portfolio):
    response = stack.client.post("/v1/portfolios", json=portfolio)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def finished_run(stack, portfolio_id):
    address = stack.client.post(f"/v1/portfolios/{portfolio_id}/runs").headers["Location"]
    return eventually(lambda: (run := stack.client.get(address).json())["finished_at"] and run)


def test_revisions_are_kept_as_they_were(stack):
    well_id = stored_well(stack, "A")
    stack.client.post(f"/v1/wells/{well_id}/revisions", json=record("A2", "L80"))
    assert stack.client.get(f"/v1/wells/{well_id}/revisions/1").json()["document"] == record("A")
    assert stack.client.get(f"/v1/wells/{well_id}").json()["document"] == record("A2", "L80")
    assert [
        each["revision"]
        for each in stack.client.get(f"/v1/wells/{well_id}/revisions").json()["items"]
    ] == [2, 1]
    assert (
        stack.client.post(f"/v1/wells/{well_id}/revisions", json=record("A", "X")).status_code
        == 422
    )
    portfolio_id = created(stack, portfolio_of([well_id]))
    assert stack.client.delete(f"/v1/wells/{well_id}").status_code == 409
    stack.client.delete(f"/v1/portfolios/{portfolio_id}")
    assert stack.client.delete(f"/v1/wells/{well_id}").status_code == 204


def test_a_run_ranks_by_risk_goes_past_a_bad_well_and_says_what_changed(stack):
    broken = record("broken")["well"]
    broken["strings"][0]["name"] = "other"
    safe, risky, bad = (
        stored_well(stack, "safe"),
        stored_well(stack, '=HYPERLINK("x");@a', "C90"),
        stored_well(stack, "broken", well=broken),
    )
    portfolio_id = created(stack, portfolio_of([safe, bad, risky]))
    first = finished_run(stack, portfolio_id)["ranking"]
    assert [(each["well_id"], each["passes"]) for each in first] == [
        (risky, False),
        (bad, None),
        (safe, True),
    ]
    assert first[0]["pf"] == pytest.approx(8.5e-4, rel=0.15)
    assert "/limit_state/string" in first[1]["error"]

    stack.client.post(f"/v1/wells/{safe}/revisions", json=record("safe", "L80"))
    run = finished_run(stack, portfolio_id)
    changed, same, _ = run["ranking"]
    assert (changed["well_id"], changed["newly_over_target"], changed["changed"]) == (
        safe,
        True,
        ["revision"],
    )
    assert (same["pf"], same["newly_over_target"], same["changed"]) == (
        same["previous_pf"],
        False,
        [],
    )

    exported = stack.client.get(
        f"/v1/portfolios/{portfolio_id}/runs/{run['id']}/ranking.csv"
    ).content.decode("utf-8-sig")
    assert [row["well_name"] for row in csv.DictReader(io.StringIO(exported))] == [
        "safe",
        '\'=HYPERLINK("x");@a',
        "broken",
    ]


def test_statistics_pinned_revisions_and_checks_apply(stack):
    plain = record("plain")["well"]
    del plain["strings"][0]["sections"][0]["pipe"]["statistics"]
    well_id = stored_well(stack, "plain", well=plain)
    stack.client.post(f"/v1/wells/{well_id}/revisions", json=record("later", "K55"))
    working = {"name": "check", "request": {"kind": "check", "design_factors": {"collapse": 1.1}}}
    portfolio = portfolio_of([{"id": well_id, "revision": 1}], RELIABILITY, working)
    portfolio_id = created(stack, portfolio)
    finished_run(stack, portfolio_id)
    stack.client.put(
        f"/v1/portfolios/{portfolio_id}", json=portfolio | {"statistics": "apb-thesis"}
    )
    found = {each["analysis"]: each for each in finished_run(stack, portfolio_id)["ranking"]}
    assert (found["collapse"]["pf"], found["collapse"]["changed"]) == (
        pytest.approx(9.9e-7, rel=0.1),
        ["statistics"],
    )
    assert found["check"]["utilisation"] == pytest.approx(1.1 * 8_965.7 / 10_021, rel=1e-4)


def test_a_lifetime_analysis_starts_from_the_wells_age(stack):
    request = examples.load("casing-lifetime") | {"samples": 5_000, "horizon": 12}
    own = {key: request.pop(key) for key in ("units", "well", "variables")}
    today = datetime.now(UTC).date()
    well_id = stored_well(
        stack, "old", **own, in_service_since=date(today.year - 15, today.month, 1).isoformat()
    )
    (entry,) = finished_run(
        stack, created(stack, portfolio_of([well_id], {"name": "life", "request": request}))
    )["ranking"]
    result = stack.result(entry["job_id"])
    assert (entry["age"], result["from_month"], result["to_month"], result["pf"]) == (
        180,
        180,
        192,
        entry["pf"],
    )


def test_age_and_engine_version_are_causes_of_change():
    evaluation = {
        "well_id": "w",
        "analysis": "a",
        "revision": 1,
        "age": 3,
        "job_id": "j",
        "error": None,
    }
    before = rank([evaluation], {"j": {"engine_version": "1", "passes": True}}, [])
    (after,) = rank(
        [evaluation | {"age": 4}], {"j": {"engine_version": "2", "passes": False}}, before
    )
    assert (after["changed"], after["newly_over_target"]) == (["age", "engine_version"], True)


def test_bare_numbers_are_never_read_in_another_wells_units(stack):
    at_depth = {
        "name": "a",
        "request": {"kind": "reliability", "limit_state": STATE | {"depth": 4_000}},
    }
    portfolio = portfolio_of([stored_well(stack, "in feet")], at_depth, RELIABILITY, units="metric")
    errors = {
        each["analysis"]: each["error"]
        for each in finished_run(stack, created(stack, portfolio))["ranking"]
    }
    assert ("field units" in errors["a"], errors["collapse"]) == (True, None)


def test_a_schedule_fires_once_after_downtime_however_many_processes_look(stack):
    yearly = {"cron": "0 6 1 1 *", "time_zone": "Europe/Oslo"}
    portfolio_id = created(stack, portfolio_of([stored_well(stack, "A")], schedule=yearly))
    address = f"/v1/portfolios/{portfolio_id}"
    due = stack.client.get(address).json()["next_run_at"]
    assert due.endswith("-01-01T05:00:00.000Z")
    with stack.database.transaction() as connection:
        connection.execute(
            update(portfolios).where(portfolios.c.id == portfolio_id).values(next_run_at=1e9)
        )
    at_once(lambda: Runs(stack.database).tend("schedules"), 4)
    eventually(
        lambda: any(
            run["finished_at"] for run in stack.client.get(f"{address}/runs").json()["items"]
        )
    )
    assert Runs(stack.database).waiting("schedules") == []
    assert [run["trigger"] for run in stack.client.get(f"{address}/runs").json()["items"]] == [
        "schedule"
    ]
    assert stack.client.get(address).json()["next_run_at"] == due


def test_a_schedule_fires_once_on_the_night_the_clocks_go_back():
    schedule = Schedule(cron="30 2 * * *", time_zone="Europe/Oslo")
    first = schedule.next_after(datetime(2026, 10, 24, 12, tzinfo=UTC).timestamp())
    assert schedule.next_after(first) - first == 25 * 3_600
    assert schedule.next_after(first + 40 * 60) - first == 25 * 3_600


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"schedule": {"cron": "61 * * * *"}}, "/schedule/cron"),
        ({"schedule": {"cron": "0 0 30 2 *"}}, "/schedule/cron"),
        ({"schedule": {"cron": "0 0 * * *", "time_zone": "Mars/Olympus"}}, "/schedule/time_zone"),
        (
            {"analyses": [{"name": "a", "request": {"kind": "reliability", "methd": "form"}}]},
            "/analyses/0/request/methd",
        ),
        (
            {"analyses": [{"name": "a", "request": {"kind": "selection"}}]},
            "/analyses/0/request/kind",
        ),
        ({"wells": [{"id": "nothing"}]}, "/wells/0/id"),
    ],
)
def test_a_portfolio_that_could_not_run_is_refused(embedded, changes, pointer):
    response = embedded.client.post(
        "/v1/portfolios", json=portfolio_of([stored_well(embedded, "A")]) | changes
    )
    assert response.json()["errors"][0]["pointer"] == pointer
