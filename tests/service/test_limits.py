"""A real service at its limits: locks, open files, disks, memory and storage."""

import contextlib
import json
import resource
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from sqlalchemy import select, update

from service import examples
from store.tables import jobs, runs, wells
from store.wells import Wells
from tests.harness import Stack, eventually
from tests.service import costly
from tests.service.requests import SMALL
from tests.service.test_broken_portfolios import CHECK
from tests.service.test_portfolios import created, finished_run, portfolio_of, record, stored_well

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they set Linux's limits")

QUOTA, OPEN_FILES, SECOND = 3_000_000, 400, 1 / 86_400


@pytest.fixture(scope="module")
def running(postgres, tmp_path_factory):
    """Its database has a password, which is `right`."""
    stack = Stack(
        tmp_path_factory.mktemp("limits"),
        postgres,
        workers=1,
        check_processes=1,
        max_team_bytes=QUOTA,
        max_worker_bytes=250_000_000,
        retention_days=10 * SECOND,
        run_retention_days=3_600 * SECOND,
    )
    postgres.require_password("guarded", "right")
    guarded = stack.database_url.replace("wellmargin@", "guarded:right@")
    stack.settings["database_url"] = f"{guarded}?options=-clock_timeout=3s"
    stack.limits = {resource.RLIMIT_NOFILE: OPEN_FILES}
    with stack:
        stack.south = stack.new_key("south")
        yield stack


@pytest.fixture
def own(running, request):
    """The service, with its client calling as a team that has stored nothing."""
    running.team = request.node.name
    running.client.headers.update(running.new_key(running.team))
    return running


def execute(stack, statement):
    with stack.database.transaction() as connection:
        connection.exec_driver_sql(statement)


def shows(stack, kind):
    """Whether the fault is in health, in the metrics and in the log."""
    return (
        kind in stack.health()["troubles"]
        and stack.metric(f'wellmargin_recent_fault{{kind="{kind}"}}') == 1
        and f'"fault": "{kind}"' in stack.log()
    )


def test_a_run_needs_no_lock_on_its_wells_and_is_ranked_in_pages_outside_the_api(own):
    # Wells in other units than the portfolio's get an error in place of a job, which is quick.
    in_metres = json.dumps(record("unread") | {"units": "metric"})
    unread = Wells(own.database).create_many(own.team, [("unread", in_metres)] * 300).details["ids"]
    weak, strong = stored_well(own, "weak", "K55"), stored_well(own, "strong")
    check = {
        "name": "check",
        "request": CHECK["request"] | {"depth_step": 1_000, "design_factors": {}},
    }
    portfolio_id = created(own, portfolio_of([strong, *unread, weak], check))
    with own.database.transaction() as connection:
        connection.execute(select(wells.c.id).where(wells.c.team == own.team).with_for_update())
        run = finished_run(own, portfolio_id)
    assert [row["well_id"] for row in run["ranking"]] == [weak, *unread, strong]
    address, rows, query = f"/v1/portfolios/{portfolio_id}/runs/{run['id']}", [], {"limit": 140}
    while query.get("cursor", "") is not None:
        page = own.client.get(f"{address}/ranking", params=query).json()
        rows, query["cursor"] = rows + page["items"], page["next_cursor"]
    assert rows == run["ranking"]
    brief = own.client.get(address, params={"ranking": False}).json()
    assert (brief, brief["ranking_rows"]) == (run | {"ranking": None}, 302)

    (upkeep,) = own.processes_named("wm-upkeep")
    upkeep.kill()
    assert finished_run(own, portfolio_id)["ranking"][0]["reused"]


def test_one_teams_requests_that_wait_for_a_lock_hold_up_no_one_else(own):
    well_id = stored_well(own, "A")

    def waiting():
        with own.database.reading() as reading:
            return reading.exec_driver_sql(
                "SELECT count(*) FROM pg_locks WHERE NOT granted"
            ).scalar()

    with ThreadPoolExecutor(20) as callers, own.database.transaction() as connection:
        connection.execute(select(wells).where(wells.c.id == well_id).with_for_update())
        deletes = [callers.submit(own.client.delete, f"/v1/wells/{well_id}") for _ in range(20)]
        eventually(lambda: waiting() >= 4)
        assert own.client.get("/v1/wells", headers=own.south).status_code == 200
        assert own.client.get("/health/ready").status_code == 200
        assert waiting() <= 4
        timed_out = eventually(lambda: next((d.result() for d in deletes if d.done()), None))
    assert (timed_out.status_code, "is locked" in timed_out.text) == (503, True)
    assert shows(own, "database_locked")
    assert own.metric('wellmargin_faults_total{kind="database_connections_used_up"}') == 0


@contextlib.contextmanager
def refusing(stack, change, condition):
    """The server answers each such change with the error that it gives in this condition."""
    execute(
        stack,
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$BEGIN RAISE {condition}; END$$; "
        f"CREATE TRIGGER refuse BEFORE {change} FOR EACH ROW EXECUTE FUNCTION refuse()",
    )
    try:
        yield
    finally:
        execute(stack, "DROP FUNCTION refuse CASCADE")


def test_a_full_disk_and_a_lack_of_memory_are_told_apart_whoever_meets_them(own):
    with refusing(own, "INSERT ON wells", "disk_full"):
        refused = own.client.post("/v1/wells", json=record("A"))
    assert (refused.status_code, refused.json()["detail"]) == (503, "the database's disk is full")
    assert shows(own, "database_disk_full")
    assert own.metric('wellmargin_faults_total{kind="database_disk_full"}') == 1
    # Only a worker writes there.
    with refusing(own, "UPDATE ON shares", "out_of_memory"):
        job_id = own.submit(SMALL)
        eventually(lambda: shows(own, "database_out_of_memory"), pause=0.3)
    assert own.finished(job_id)["state"] == "succeeded"


def test_a_full_temporary_folder_is_a_503_that_says_so(own):
    api, unlimited = psutil.Process(own.api.pid), resource.RLIM_INFINITY
    api.rlimit(resource.RLIMIT_FSIZE, (2**20, unlimited))
    try:
        padded, as_json = b"{}" + b" " * 2**21, {"Content-Type": "application/json"}
        answers = [
            own.client.post("/v1/ratings", content=padded, headers=as_json),
            own.client.post("/v1/designs/check/report", json=examples.load("hpht-tubing-check")),
        ]
    finally:
        api.rlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert [(a.status_code, "temporary folder is full" in a.text) for a in answers] == [
        (503, True)
    ] * 2
    assert shows(own, "temporary_folder_full")


def test_a_crowd_of_one_teams_requests_shuts_out_no_other_and_is_dropped_once_it_has_gone(own):
    body = json.dumps(costly.slow_to_validate()).encode().ljust(70_000)
    head = (
        f"POST /v1/jobs HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {len(body)}\r\n"
        f"Authorization: {own.client.headers['Authorization']}\r\n"
        "Content-Type: application/json\r\n\r\n"
    )

    def count(status):
        return own.metric(
            f'wellmargin_requests_total{{method="POST",route="/v1/jobs",status="{status}"}}'
        )

    with contextlib.ExitStack() as crowd:
        # Each would hold a socket and a file.
        for _ in range(OPEN_FILES // 2):
            caller = crowd.enter_context(socket.create_connection(("127.0.0.1", own.port)))
            caller.sendall(head.encode() + body)
        assert caller.recv(12) == b"HTTP/1.1 429"
        check = examples.load("hpht-tubing-check")
        assert own.client.post("/v1/designs/check", json=check, headers=own.south).is_success
        assert psutil.Process(own.api.pid).num_fds() < OPEN_FILES / 2
    eventually(lambda: (count(499) or 0) + count(429) == OPEN_FILES // 2, 20, pause=0.2)
    assert own.client.get("/v1/jobs").json()["items"] == []


def test_a_job_that_passes_the_workers_memory_fails_alone(own):
    failed = own.finished(own.submit(costly.largest_check() | {"kind": "check"}))
    assert failed["error"] == "it needs more than a worker's 250 MB of memory"
    assert own.finished(own.submit(SMALL))["state"] == "succeeded"


def test_a_team_at_its_quota_stores_no_more_until_it_deletes_something(own):
    large = costly.largest_check(1) | {"kind": "check", "depth_step": 0.5}
    assert "would pass its quota" in own.finished(own.submit(large))["error"]
    filler = Wells(own.database).create(own.team, "filler", " " * QUOTA).subject
    usage = own.client.get("/v1/usage").json()
    assert (usage["well_bytes"], usage["quota_bytes"], usage["job_bytes"] > 0) == (
        QUOTA,
        QUOTA,
        True,
    )
    for path, body in (("/v1/jobs", SMALL), ("/v1/wells", record("A"))):
        refused = own.client.post(path, json=body)
        assert (refused.status_code, "quota" in refused.text) == (409, True)
    assert own.client.post("/v1/jobs", json=SMALL, headers=own.south).status_code == 202
    own.client.delete(f"/v1/wells/{filler}")
    own.submit(SMALL)


def test_retention_spares_the_newest_ranking_and_the_jobs_that_it_reuses(own):
    same, revised = stored_well(own, "same"), stored_well(own, "revised")
    portfolio_id = created(own, portfolio_of([same, revised], CHECK))
    finished_run(own, portfolio_id)
    own.client.post(f"/v1/wells/{revised}/revisions", json=record("revised", "L80"))
    newest, address = finished_run(own, portfolio_id), f"/v1/portfolios/{portfolio_id}"
    long_ago = {"finished_at": time.time() - 7_200}
    own.database.execute_each(
        update(table).where(table.c.team == own.team).values(long_ago) for table in (jobs, runs)
    )

    def listed(path, field):
        return {item[field] for item in own.client.get(path).json()["items"]}

    needed = {row["job_id"] for row in newest["ranking"]}
    eventually(lambda: listed(f"{address}/runs", "id") == {newest["id"]}, pause=0.2)
    eventually(lambda: listed("/v1/jobs", "id") == needed, pause=0.2)
    assert listed(f"{address}/wells/{same}/history", "run_id") == {newest["id"]}
    assert [row["reused"] for row in finished_run(own, portfolio_id)["ranking"]] == [True, True]
    assert "retention.deleted" in listed("/v1/audit-trail", "action")


def test_a_wrong_password_is_not_taken_for_an_outage(own):
    assert own.client.get("/v1/wells").is_success
    execute(own, "ALTER ROLE guarded PASSWORD 'changed'")
    try:
        execute(
            own,
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE usename = 'guarded'",
        )
        for path in ("/health/ready", "/v1/wells"):
            assert (
                own.client.get(path).json()["detail"] == "the database refuses the service's login"
            )
    finally:
        execute(own, "ALTER ROLE guarded PASSWORD 'right'")
    assert shows(own, "database_login_refused")
    assert "password authentication failed" in own.log()
    assert '"ERROR"' not in own.log()
