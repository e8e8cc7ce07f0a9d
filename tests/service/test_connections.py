"""What the two URLs say is obeyed, and what they leave out is safe."""

import shutil
import subprocess
from contextlib import closing

import pytest
from sqlalchemy import inspect
from sqlalchemy.exc import OperationalError

from store.database import Database, UnavailableError
from store.jobs import Jobs, NewJob
from store.schema import migrate
from tests.conftest import require
from tests.harness import PgBouncer, Redis, Stack, eventually, free_port
from tests.service.requests import SMALL
from tests.service.test_portfolios import created, finished_run, portfolio_of, stored_well
from tests.service.test_store import at_once, submitted
from worker.broker import QUEUE, Broker
from worker.settings import Settings


@pytest.fixture(scope="module")
def secured(postgres, tmp_path_factory):
    """A Redis whose certificate is for `localhost`, and is signed by no one else."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost"
    command += " -addext subjectAltName=DNS:localhost"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    server = Redis(
        *("--tls-port", str(port), "--tls-auth-clients", "no"),
        *("--tls-key-file", key, "--tls-cert-file", certificate),
    )
    server.address = lambda host, query="": f"rediss://{host}:{port}/0?{query.format(certificate)}"
    yield server
    server.close()


@pytest.mark.parametrize(
    ("host", "query", "objection"),
    [
        ("localhost", "", "self.signed"),
        ("127.0.0.1", "ssl_ca_certs={}", "mismatch"),
        ("localhost", "ssl_ca_certs={}", None),
        ("127.0.0.1", "ssl_ca_certs={}&ssl_check_hostname=false", None),
        ("127.0.0.1", "ssl_cert_reqs=none", None),
    ],
)
def test_a_brokers_certificate_is_verified_unless_the_url_says_not(secured, host, query, objection):
    secured.client.flushall()
    broker = Broker(Settings(broker_url=secured.address(host, query)))
    if objection:
        with pytest.raises(Exception, match=objection):
            broker.wake(1)
    else:
        broker.wake(1)
    broker.close()
    assert secured.client.llen(QUEUE) == (objection is None)


def test_a_misspelt_tls_option_is_refused():
    with pytest.raises(ValueError, match="ssl_cert_reqs must be one of"):
        Settings(broker_url="rediss://localhost?ssl_cert_reqs=yes")


@pytest.mark.long
def test_a_service_keeps_to_its_schema_and_shuns_an_unknown_certificate(unstarted, secured):
    with unstarted.database.transaction() as connection:
        connection.exec_driver_sql("CREATE SCHEMA casing")
    unstarted.settings["database_url"] += "?options=-csearch_path=casing"
    unstarted.settings["broker_url"] = secured.address("localhost")
    unstarted.start_worker()
    unstarted.start_api()
    assert unstarted.finished(unstarted.submit(SMALL))["state"] == "succeeded"
    tables = inspect(unstarted.database.engine).get_table_names
    assert ("jobs" in tables("casing"), tables("public")) == (True, [])
    assert unstarted.health()["troubles"] == ["broker_unreachable"]

    def objectors():
        lines = unstarted.log().splitlines()
        return {"celery.worker" in line for line in lines if "CERTIFICATE_VERIFY_FAILED" in line}

    assert eventually(lambda: objectors() == {True, False})


def test_the_urls_options_come_before_ours_and_leave_the_rest(postgres, monkeypatch):
    def shown(url):
        database = Database(url)
        with database.reading() as connection:
            names = ("lock_timeout", "idle_in_transaction_session_timeout")
            found = [connection.exec_driver_sql(f"SHOW {name}").scalar() for name in names]
            found.append(
                connection.connection.driver_connection.info.get_parameters()["connect_timeout"]
            )
        database.close()
        return found

    url = postgres.new_database()
    assert shown(f"{url}?options=-clock_timeout=7s&connect_timeout=9") == ["7s", "20s", "9"]
    monkeypatch.setenv("PGOPTIONS", "-c lock_timeout=8s")
    assert shown(url) == ["8s", "20s", "3"]


@pytest.fixture(params=["session", "transaction"])
def pooler(postgres, request):
    require(shutil.which("pgbouncer"), "needs pgbouncer on the PATH: `apt install pgbouncer`")
    with closing(PgBouncer(postgres, request.param)) as started:
        yield started


def test_the_store_works_through_pgbouncer_with_its_timeouts(pooler):
    with closing(Database(pooler.new_database())) as database:
        migrate(database)
        job_id, queue = submitted(database, 30)

        def work():
            claims = iter(lambda: queue.claim("worker"), None)
            return sum(queue.complete(claim, "1") for claim in claims if claim.task)

        assert (sum(at_once(work, 3)), list(queue.results(job_id))) == (30, ["1"] * 30)
        assert database.is_writable()
        with database.reading() as connection:
            assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "20s"


@pytest.mark.long
def test_a_service_works_through_pgbouncer(pooler, tmp_path):
    with Stack(tmp_path, pooler, workers=1) as stack:
        run = finished_run(stack, created(stack, portfolio_of([stored_well(stack, "A")])))
        assert stack.result(run["ranking"][0]["job_id"])["pf"] > 0
        assert stack.health() == {"status": "ok"}


def test_sqlites_faults_are_told_apart_and_a_wrong_statement_is_none_of_them(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/small.db?timeout=0.05")) as database:
        migrate(database)
        with pytest.raises(UnavailableError) as locked, database.transaction():
            Jobs(database).submit("team", NewJob("check", "{}", 1), 9)
        with pytest.raises(UnavailableError) as full, database.transaction() as connection:
            connection.exec_driver_sql("PRAGMA max_page_count = 1")
            connection.exec_driver_sql("CREATE TABLE filler AS SELECT zeroblob(1000000)")
        assert (locked.value.kind, full.value.kind) == ("database_locked", "database_disk_full")
        with pytest.raises(OperationalError), database.reading() as connection:
            connection.exec_driver_sql("SELECT * FROM nothing_of_the_kind")
