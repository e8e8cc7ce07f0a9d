"""Wells with their own records, and what a portfolio makes of them."""

import csv
import io
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import plotly.graph_objects as go
import pytest

from store.history import History
from store.schema import migrate
from tests.corroding_wells import CorrodingWell
from tests.service.test_portfolios import created, finished_run, portfolio_of
from tests.service.test_releases import with_first_schema
from tests.service.test_store import at_once
from wellmargin.portfolio.ranking import completed, rank
from wellmargin.portfolio.records import months_after

TODAY = datetime.now(UTC).date()
START = months_after(TODAY.replace(day=1), -12)
WELL = CorrodingWell(pressure=28, rate=0.5, months=24, joints=2, survived=12, horizon=3)
WELL = replace(WELL, events_per_year=4)
REQUEST = WELL.request()
LIFE = {key: REQUEST[key] for key in ("kind", "string", "scope", "horizon")}
LIFE |= {"phases": [REQUEST["phases"][0] | {"degradation": [{"type": "corrosion", "rate": 9}]}]}
ANALYSIS = {"name": "life", "request": LIFE}


def record(name="A", **changes):
    entry = {"string": "casing", "degradation": REQUEST["phases"][0]["degradation"]} | changes
    common = {"name": name, "units": "metric", "well": REQUEST["well"]}
    return common | {"in_service_since": str(START), "integrity": [entry]}


def stored(stack, document):
    return stack.client.post("/v1/wells", json=document).raise_for_status().json()["id"]


def reading(wall, **when):
    seen = {"type": "wall_measurement", "depth": 150, "wall": wall, "std": 0.1}
    return seen | (when or {"date": str(months_after(START, 11) + timedelta(days=9))})


def inspect(stack, well_id, *evidence, string="casing"):
    body = {"string": string, "evidence": evidence}
    return stack.client.post(f"/v1/wells/{well_id}/evidence", json=body)


def test_an_inspection_moves_its_well_up_the_ranking_and_the_rest_are_reused(stack):
    thin, odd, same = (stored(stack, record(name)) for name in ("thin", "odd", "same"))
    portfolio_id = created(
        stack, portfolio_of([thin, odd, same], ANALYSIS, units="metric", target_pf=2e-5)
    )
    address = f"/v1/portfolios/{portfolio_id}"
    first = {row["well_id"]: row for row in finished_run(stack, portfolio_id)["ranking"]}
    exact = WELL.failure()
    assert [row["passes"] for row in first.values()] == [True] * 3
    assert first[same]["pf"] == pytest.approx(exact[14], rel=0.15)
    crossed = months_after(START, 1 + int((exact > 2e-5).argmax()))
    assert (first[same]["to_month"], first[same]["target_crossed_on"]) == (15, str(crossed))
    seen = stack.client.get(f"{address}/events").json()["items"][-1]["seq"]

    assert inspect(stack, thin, reading(10.4)).json()["revision"] == 2
    inspect(stack, odd, reading(6.0))
    run = finished_run(stack, portfolio_id)
    worse, lost, kept = run["ranking"]
    assert (worse["well_id"], worse["passes"], worse["worse"]) == (thin, False, True)
    assert worse["changed"] == ["revision", "evidence"]
    inspected = replace(WELL, readings=((150, 11, 10.4, 0.1),)).failure()[14]
    assert worse["pf"] == pytest.approx(inspected, rel=0.15)
    assert (lost["passes"], lost["lost_verdict"], "/evidence/0" in lost["warnings"][0]) == (
        None,
        True,
        True,
    )
    assert kept == first[same] | {"rank": 3, "reused": True, "changed": []} | {
        "previous_pf": kept["pf"],
        "previous_passes": True,
    }
    assert len(stack.client.get("/v1/jobs", params={"run_id": run["id"]}).json()["items"]) == 2

    page = stack.client.get(f"{address}/events", params={"after": seen, "limit": 1}).json()
    rest = stack.client.get(f"{address}/events", params={"cursor": page["next_cursor"]}).json()
    told = [
        (e["seq"], e["well_id"], e["previous_passes"], e["passes"])
        for e in page["items"] + rest["items"]
    ]
    assert (told, rest["next_cursor"]) == ([(4, thin, True, False), (5, odd, True, None)], None)

    history = stack.client.get(f"{address}/wells/{thin}/history").json()["items"]
    assert [(each["revision"], each["pf"]) for each in history] == [
        (2, worse["pf"]),
        (1, first[thin]["pf"]),
    ]
    (figure,) = stack.client.get(f"{address}/wells/{thin}/history/figures").json()["items"]
    assert go.Figure(figure["figure"]).data[0].y == (first[thin]["pf"], worse["pf"])
    assert stack.client.get(f"{address}/wells/nothing/history").status_code == 404
    exported = stack.client.get(f"{address}/runs/{run['id']}/ranking.csv").content.decode(
        "utf-8-sig"
    )
    assert float(next(csv.DictReader(io.StringIO(exported)))["pf_high"]) == pytest.approx(
        worse["interval"][1]
    )

    stack.client.delete(f"/v1/jobs/{kept['job_id']}")
    again = finished_run(stack, portfolio_id)["ranking"]
    assert [(row["reused"], row["passes"]) for row in again] == [
        (True, False),
        (True, None),
        (False, True),
    ]


def test_a_replaced_string_has_its_own_age_and_unread_records_are_pointed_out(embedded):
    document = record(in_service_since=str(months_after(START, 9)))
    rate, pressure = (
        "/integrity/0/degradation/0/rate",
        "/well/strings/0/load_cases/0/surface_pressure",
    )
    well_id = stored(
        embedded, document | {"correlations": [{"a": rate, "b": pressure, "rho": 0.5}]}
    )
    check = {"name": "check", "request": {"kind": "check", "design_factors": {}}}
    (row,) = finished_run(
        embedded, created(embedded, portfolio_of([well_id], ANALYSIS, units="metric"))
    )["ranking"]
    request = embedded.client.get(f"/v1/jobs/{row['job_id']}/request").json()
    assert (row["age"], request["correlations"][0]["a"]) == (3, "/phases/0/degradation/0/rate")
    (row,) = finished_run(embedded, created(embedded, portfolio_of([well_id], check)))["ranking"]
    assert (row["error"], "no lifetime analysis is of 'casing'" in row["warnings"][0]) == (
        None,
        True,
    )


def test_inspections_sent_at_once_are_all_kept_and_none_counts_twice(stack):
    well_id, months = stored(stack, record() | {"integrity": []}), iter(range(4))
    at_once(
        lambda: inspect(stack, well_id, reading(11.8, month=next(months))).raise_for_status(), 4
    )
    latest = stack.client.get(f"/v1/wells/{well_id}").json()
    kept = sorted(each["month"] for each in latest["document"]["integrity"][0]["evidence"])
    assert (latest["revision"], kept) == (5, [0, 1, 2, 3])
    assert inspect(stack, well_id, reading(11.8, month=2)).status_code == 409


@pytest.mark.parametrize(
    ("evidence", "string", "pointer"),
    [
        (reading(11, date=str(START - timedelta(days=1))), "casing", "/evidence/0/date"),
        (reading(11, date=str(TODAY + timedelta(days=2))), "casing", "/evidence/0/date"),
        (reading(11, month=14), "casing", "/evidence/0/month"),
        (reading(11, month=1, date=str(TODAY)), "casing", "/evidence/0/month"),
        (reading(11) | {"depth": 900}, "casing", "/evidence/0/depth"),
        (
            {"type": "pressure_test", "month": 1, "load_case": "x"},
            "casing",
            "/evidence/0/load_case",
        ),
        (reading(11), "tubing", "/string"),
    ],
)
def test_evidence_that_cannot_be_is_refused(embedded, evidence, string, pointer):
    well_id = stored(embedded, record(evidence=[reading(12, month=0)]))
    assert (
        inspect(embedded, well_id, evidence, string=string).json()["errors"][0]["pointer"]
        == pointer
    )


def test_wells_without_a_verdict_are_ordered_by_their_upper_bound():
    def outcome(pf, high, passes=None):
        return {"pf": pf, "interval": [0, high], "target_pf": 1e-5, "passes": passes}

    outcomes = {"pass": outcome(1e-6, 2e-6, True), "near": outcome(9e-6, 1.1e-5)}
    outcomes |= {"wide": outcome(0, 1e-3), "none": {}, "fail": outcome(2e-5, 3e-5, False)}
    rows = rank(
        [{"well_id": k, "analysis": "a", "job_id": k, "error": None} for k in outcomes],
        outcomes,
        [],
    )
    assert [row["well_id"] for row in rows] == ["fail", "none", "wide", "near", "pass"]


def test_runs_of_the_first_release_become_history_and_events(back_end, tmp_path):
    database = with_first_schema(
        back_end.new_database() if back_end else f"sqlite:///{tmp_path}/old.db"
    )
    row = {"well_id": "w", "well_name": "A", "revision": 1, "analysis": "a", "pf": 0.1}
    verdicts = [(None, True), (True, True), (True, None)]
    with database.transaction() as connection:
        connection.exec_driver_sql(
            "INSERT INTO portfolios (id, team, created_at, name, document) "
            "VALUES ('p', 't', 1, 'p', '{}')"
        )
        for k, (before, after) in enumerate(verdicts):
            ranking = json.dumps([row | {"previous_passes": before, "passes": after}])
            connection.exec_driver_sql(
                "INSERT INTO runs (id, team, created_at, portfolio_id, trigger, finished_at, jobs, "
                f"evaluations) VALUES ('r{k}', 't', 1, 'p', 'manual', {k + 2}, 1, '{ranking}')"
            )
    migrate(database)
    history, events = (
        History(database).of_well("t", "p", "w", None, 9)[0],
        History(database).events("t", "p", 0, 9),
    )
    database.close()
    assert [(each.run_id, json.loads(each.standing)["pf"]) for each in history] == [
        (f"r{k}", 0.1) for k in (2, 1, 0)
    ]
    assert [(each.seq, each.run_id) for each in events] == [(1, "r0"), (2, "r2")]
    (old,) = json.loads(ranking)
    assert completed(old).items() >= (old | {"lost_verdict": True, "interval": None}).items()


def test_settings_are_kept_unfinished_but_never_wrong(embedded):
    def saved(**settings):
        return embedded.client.post("/v1/wells", json=record() | {"settings": settings}).json()

    kept = {"check": {"design_factors": "nzs-2403"}, "selection": {"max_sections": 2}, "seats": {}}
    assert saved(**kept)["document"]["settings"] == kept
    for kind, field, value in (
        ("check", "design_factors", "nzs"),
        ("check", "units", "field"),
        ("selection", "max_section", 2),
        ("seats", "subsea", "perhaps"),
    ):
        (fault,) = saved(**{kind: {field: value}})["errors"]
        assert fault["pointer"] == f"/settings/{kind}/{field}"


def test_a_revision_is_refused_over_one_that_its_author_has_not_seen(embedded):
    address = f"/v1/wells/{stored(embedded, record())}/revisions"
    replies = [embedded.client.post(address, json=record(), params={"based_on": 1}) for _ in "ab"]
    assert [each.status_code for each in replies] == [201, 409]
