"""Webhooks, against a receiver that each test starts on loopback."""

import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import standardwebhooks
from sqlalchemy import select, update

from store.jobs import Jobs, NewJob, finish
from store.outbox import RETRY_SECONDS, Outbox
from store.tables import deliveries, webhooks
from store.webhooks import Webhooks
from tests.harness import Stack, eventually
from tests.service.requests import SMALL
from tests.service.test_portfolios import created, finished_run, portfolio_of, stored_well
from worker import couriers
from worker.couriers import Couriers, refusal


class Receiver(BaseHTTPRequestHandler):
    """The path is the status to answer with, or `/slow` for a header that never ends."""

    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        self.server.received.append((self.path, dict(self.headers), body))
        if self.path == "/slow":
            self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            while not self.server.closing.wait(0.05):
                self.wfile.write(b"a")
            return
        self.send_response(int(self.path[1:]))
        self.send_header("Location", "/200")
        self.send_header("Retry-After", "1000" if self.path == "/503" else "soon")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.closing = [], threading.Event()
        server.handle_error = lambda *_: None
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_jobs_and_verdicts_arrive_signed(receiver, tmp_path):
    with Stack(tmp_path, workers=1, check_processes=0, webhook_hosts=receiver.host) as stack:
        made = stack.client.post("/v1/webhooks", json={"url": f"http://{receiver.host}/200"})
        job_id = stack.submit(SMALL | {"labels": {"rig": "7"}})
        portfolio_id = created(stack, portfolio_of([stored_well(stack, "A")]))
        run = finished_run(stack, portfolio_id)

        def states():
            found = stack.client.get(f"{made.headers['Location']}/deliveries").json()["items"]
            return [each["state"] for each in found]

        eventually(lambda: states() == ["delivered"] * 3)
        assert stack.metric('wellmargin_deliveries{state="delivered"}') == 3
        assert "secret" not in stack.client.get(made.headers["Location"]).json()
        other = stack.new_key("other")
        for path in (made.headers["Location"], f"/v1/portfolios/{portfolio_id}/events"):
            assert stack.client.get(path, headers=other).status_code == 404
        assert made.json()["secret"] not in stack.log()
    theirs = standardwebhooks.Webhook(made.json()["secret"])
    told = {
        e["type"]: e["data"]
        for e in (theirs.verify(body, head) for _, head, body in receiver.received)
    }
    assert (told["job.finished"]["id"], told["job.finished"]["labels"]) == (job_id, {"rig": "7"})
    assert told["portfolio.run_finished"]["id"] == run["id"]
    assert told["portfolio.verdict_changed"].items() >= {"seq": 1, "passes": True}.items()


def test_no_host_is_allowed_by_default(embedded, receiver):
    response = embedded.client.post("/v1/webhooks", json={"url": f"http://{receiver.host}/200"})
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (422, "/url")


@pytest.mark.parametrize(
    ("url", "allowed"),
    [
        ("https://Alerts.example/a?b", True),
        ("https://alerts.example:443/", True),
        ("http://other.example:8080/", True),
        ("https://alerts.example:8443/", False),
        ("https://alerts.example:0/", False),
        ("http://other.example/", False),
        ("https://alerts.example.third.example/", False),
        ("https://alerts.example@third.example/", False),
        ("https://name:word@alerts.example/", False),
        ("ftp://alerts.example/", False),
        ("https://alerts.example/\n", False),
    ],
)
def test_only_a_listed_host_and_port_is_allowed(url, allowed):
    assert (refusal(url, ["alerts.example", "other.example:8080"]) is None) == allowed


def end_a_job(database, team="team"):
    Jobs(database).cancel(team, Jobs(database).submit(team, NewJob("check", "{}", 1), 9).id)


def messages(database):
    with database.reading() as connection:
        return connection.execute(select(deliveries).order_by(deliveries.c.seq)).all()


def sent(database, hosts):
    """Sends what is due, and gives every message once that is over."""
    sender = Couriers(database, hosts)
    sender.send_due(threading.Event())
    for thread in sender._threads.values():
        thread.join()
    return messages(database)


def hook(database, receiver, path, team="team", event="job.finished"):
    made = Webhooks(database).create(team, f"http://{receiver.host}/{path}", [event])
    return Webhooks(database).get(team, made.subject)


def test_a_failure_is_tried_again_under_one_id_and_a_redirect_is_not_followed(database, receiver):
    hook(database, receiver, 307)
    end_a_job(database)
    for wait in RETRY_SECONDS[:2]:
        (message,) = sent(database, [receiver.host])
        assert wait - 2 < message.due_at - time.time() <= 1.1 * wait
        assert sent(database, [receiver.host]) == [message]
        attempts = {} if wait == RETRY_SECONDS[0] else {"attempts": len(RETRY_SECONDS)}
        database.execute_each([update(deliveries).values(due_at=1, **attempts)])
    (message,) = sent(database, [receiver.host])
    assert (message.due_at, message.delivered_at, "307" in message.last_error) == (None, None, True)
    assert [(path, head["webhook-id"]) for path, head, _ in receiver.received] == [
        ("/307", message.id)
    ] * 3


def test_a_receiver_may_ask_for_a_pause_or_for_no_more(database, receiver):
    hook(database, receiver, 503)
    gone = hook(database, receiver, 410)
    end_a_job(database)
    paused, refused = sorted(sent(database, [receiver.host]), key=lambda m: m.webhook_id == gone.id)
    assert (paused.due_at - time.time() > 990, refused.due_at) == (True, None)
    end_a_job(database)
    assert (len(messages(database)), bool(Webhooks(database).get("team", gone.id).disabled_at)) == (
        3,
        True,
    )


def test_a_pause_holds_back_all_of_a_webhooks_messages_and_may_be_a_date(database, receiver):
    paused = hook(database, receiver, 503)
    for _ in range(3):
        end_a_job(database)
        sent(database, [receiver.host])
    assert (len(receiver.received), Outbox(database).counts()[0]["pending"]) == (1, 3)
    assert 990 < Webhooks(database).get("team", paused.id).paused_until - time.time() <= 1_000
    database.execute_each([update(webhooks).values(paused_until=1)])
    sent(database, [receiver.host])
    assert len(receiver.received) == 2
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    assert 50 < couriers._seconds_to_wait(in_a_minute) <= 60


def test_nothing_is_sent_of_another_team_another_type_or_an_undone_change(database, receiver):
    hook(database, receiver, 200, team="other")
    hook(database, receiver, 200, event="portfolio.run_finished")
    end_a_job(database)
    job = Jobs(database).submit("other", NewJob("check", "{}", 1), 9)
    with pytest.raises(ZeroDivisionError), database.transaction() as connection:
        finish(connection, job.id, "failed")
        raise ZeroDivisionError
    assert messages(database) == []
    end_a_job(database, "other")
    # Nor to a host that the operator has since taken off the list.
    assert ("not listed" in sent(database, [])[0].last_error, receiver.received) == (True, [])


def test_a_receiver_that_never_finishes_answering_holds_up_no_other(
    database, receiver, monkeypatch
):
    monkeypatch.setattr(couriers, "TIMEOUT_SECONDS", 1.0)
    hook(database, receiver, "slow", team="slow")
    hook(database, receiver, 200)
    for team in ("slow", "team"):
        end_a_job(database, team)
    slow, quick = sent(database, [receiver.host])
    assert ("no answer within" in slow.last_error, quick.delivered_at < slow.due_at - 5) == (
        True,
        True,
    )
    assert json.loads(quick.body)["data"]["state"] == "cancelled"
