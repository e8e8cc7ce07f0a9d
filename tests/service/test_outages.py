"""When a part fails, callers get a prompt and true answer, and the operator can see why."""

import contextlib
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from service import examples
from store.database import Database, UnavailableError
from tests.harness import Postgres, Stack, eventually
from tests.service.requests import HUGE, SMALL

CHECK = examples.load("hpht-tubing-check")


@pytest.fixture(scope="module")
def running(postgres, tmp_path_factory):
    server = Postgres()
    with Stack(tmp_path_factory.mktemp("parts"), server, workers=1) as stack:
        stack.client.headers.update(stack.new_key("team"))
        stack.finished(stack.submit(SMALL))
        yield stack
    server.close()


@pytest.fixture
def own(running):
    eventually(lambda: running.health() == {"status": "ok"})
    return running


@contextlib.contextmanager
def frozen(processes):
    try:
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.resume()


def troubles(stack):
    return stack.health().get("troubles", [])


def test_with_the_database_frozen_checks_go_on_and_the_rest_get_a_503_within_ten_seconds(own):
    job_id = own.submit(SMALL)
    needing = [
        ("POST", "/v1/jobs", SMALL),
        ("GET", f"/v1/jobs/{job_id}", None),
        ("GET", "/health/ready", None),
    ]

    def call(method, path, body):
        return own.client.request(method, path, json=body, timeout=10).status_code

    # More callers than the API has threads or connections.
    with frozen(own.postgres.processes()), ThreadPoolExecutor(60) as callers:
        waiting = [callers.submit(call, *each) for each in needing * 20]
        assert [call("POST", "/v1/designs/check", CHECK) for _ in range(5)] == [200] * 5
        assert not all(each.done() for each in waiting)
        assert {each.result() for each in waiting} == {503}
        assert own.metric("wellmargin_database_up") == 0
    assert own.finished(job_id)["state"] == "succeeded"


def test_a_slow_statement_is_waited_for_but_a_frozen_connection_is_not(postgres):
    database = Database(postgres.new_database())
    with database.reading() as connection:
        pid = connection.exec_driver_sql("SELECT pg_backend_pid(), pg_sleep(2.6)").scalar()
    with (
        pytest.raises(UnavailableError, match="does not answer"),
        database.reading() as connection,
        frozen([psutil.Process(pid)]),
    ):
        connection.exec_driver_sql("SELECT 1")
    database.close()


def test_a_transaction_that_the_server_ends_for_idleness_is_an_outage(postgres):
    database = Database(postgres.new_database())
    with pytest.raises(UnavailableError), database.transaction() as connection:
        connection.exec_driver_sql("SET idle_in_transaction_session_timeout = 20")
        time.sleep(0.3)
        connection.exec_driver_sql("SELECT 1")
    database.close()


def test_a_read_only_database_gives_503_for_writes_and_shows_in_health(own):
    job_id = own.submit(SMALL)
    own.finished(job_id)

    def read_only(value):
        own.postgres.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
        own.postgres.execute("SELECT pg_reload_conf()")

    read_only("on")
    try:
        assert eventually(lambda: "database_read_only" in troubles(own), 10)
        refused = own.client.post("/v1/jobs", json=SMALL)
        assert (refused.status_code, "Retry-After" in refused.headers) == (503, True)
        assert own.client.get(f"/v1/jobs/{job_id}/result").status_code == 200
        assert own.metric("wellmargin_database_writable") == 0
    finally:
        read_only("off")
    eventually(lambda: not troubles(own))
    assert own.finished(own.submit(SMALL))["state"] == "succeeded"
    assert '"ERROR"' not in own.log()


def test_the_loss_of_redis_shows_with_nothing_queued(own):
    own.redis.close()
    try:
        assert eventually(lambda: troubles(own), 15) == ["broker_unreachable"]
        assert own.metric("wellmargin_broker_up") == 0
    finally:
        own.redis.start()


def test_dead_workers_under_a_running_job_show(own):
    stalled = 'wellmargin_without_progress_seconds{work="interactive"}'
    assert (own.metric("wellmargin_live_workers"), own.metric(stalled)) == (1, 0)
    job_id = own.submit(HUGE)
    eventually(lambda: own.job(job_id)["progress"])
    os.killpg(own.celery.pid, signal.SIGKILL)
    try:
        assert eventually(lambda: troubles(own), 20, pause=0.3) == ["no_workers"]
        assert own.metric("wellmargin_live_workers") == 0
        assert own.metric(stalled) > 5
    finally:
        own.client.delete(f"/v1/jobs/{job_id}")
        own.start_worker()


@pytest.mark.long
def test_fifty_watchers_cost_the_database_what_one_does(own):
    job_id, log = own.submit(HUGE), own.postgres.folder / "log"
    own.postgres.execute("ALTER SYSTEM SET log_statement = 'all'")
    own.postgres.execute("SELECT pg_reload_conf()")

    def transactions(watchers):
        with contextlib.ExitStack() as streams:
            for _ in range(watchers):
                streams.enter_context(own.client.stream("GET", f"/v1/jobs/{job_id}/events"))
            before = log.read_text().count("BEGIN")
            time.sleep(1.5)
            return log.read_text().count("BEGIN") - before

    one, fifty = transactions(1), transactions(50)
    own.client.delete(f"/v1/jobs/{job_id}")
    assert 0 < fifty < 2 * one


def test_a_stop_answers_waiting_callers_with_the_job_as_it_stands(own):
    job_id, patient = own.submit(HUGE), {"Prefer": "wait=30"}
    address = f"/v1/jobs/{job_id}"
    with ThreadPoolExecutor(4) as callers:
        waiting = [
            callers.submit(own.client.get, address, headers=patient),
            callers.submit(own.client.get, f"{address}/result", headers=patient),
            callers.submit(own.client.get, f"{address}/events"),
            callers.submit(own.client.post, "/v1/jobs", json=HUGE, headers=patient),
        ]
        eventually(lambda: len(own.client.get("/v1/jobs?state=running").json()["items"]) == 2)
        own.api.terminate()
        poll, result, events, submission = (each.result() for each in waiting)
    assert [each.status_code for each in (poll, result, events, submission)] == [200, 409, 200, 202]
    assert (poll.json()["id"], poll.json()["state"]) == (job_id, "running")
    own.api.wait(30)
    own.start_api()
