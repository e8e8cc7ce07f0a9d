"""What the two URLs say is obeyed, and what they leave out is safe."""

import subprocess

import pytest
from sqlalchemy import inspect

from store.database import Database
from tests.harness import Redis, eventually, free_port
from tests.service.requests import SMALL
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
