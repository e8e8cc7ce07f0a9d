import re
import time
from datetime import datetime

import pytest
from sqlalchemy import select

from service import examples
from store.keys import Keys
from store.tables import api_keys
from tests.harness import bearer, eventually
from tests.service.requests import HUGE, SMALL
from tests.service.test_portfolios import RELIABILITY, finished_run, stored_well

PUBLIC = {"/health/live": 200, "/health/ready": 200, "/v1/sign-in": 200, "/v1/sign-in/finish": 401}
ROLES = ("metrics", "viewer", "engineer", "approver", "admin")
FACTORS = {"check": {"design_factors": "norsok-d010"}}


def routes_of(stack):
    """The method, path and example body of each."""
    for template, operations in stack.client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            content = operation.get("requestBody", {}).get("content", {})
            yield method, template, content.get("application/json", {}).get("example")


def test_every_route_refuses_no_key_and_hides_another_teams_things(keyed):
    client, south = keyed.client, keyed.south
    job_id, well_id = (
        keyed.submit(examples.load("casing-lifetime") | {"samples": 100}),
        stored_well(keyed, "A", settings=FACTORS),
    )
    portfolio = {
        "name": "p",
        "units": "field",
        "wells": [{"id": well_id}],
        "analyses": [RELIABILITY],
    }
    portfolio_id = client.post("/v1/portfolios", json=portfolio).json()["id"]
    run = finished_run(keyed, portfolio_id)
    keyed.finished(job_id)
    ids = {
        "job_id": job_id,
        "well_id": well_id,
        "portfolio_id": portfolio_id,
        "run_id": run["id"],
        "webhook_id": client.post("/v1/webhooks", json={"url": keyed.webhook_url}).json()["id"],
        "revision": 1,
        "name": "summary",
    }
    walked = 0
    for method, template, body in routes_of(keyed):
        path = template.format(**ids)
        for headers in ({}, bearer("wm_guess")):
            status = keyed.keyless.request(method, path, json=body, headers=headers).status_code
            assert status == PUBLIC.get(template, 401), (method, template)
        if re.search(r"\{\w+_id\}", template):
            status = client.request(method, path, json=body, headers=south).status_code
            assert status == 404, (method, template)
            assert method != "get" or client.get(path).status_code == 200, template
            walked += 1
    assert walked > 20
    for path in ("/v1/jobs", f"/v1/jobs?run_id={run['id']}", "/v1/wells", "/v1/portfolios"):
        assert client.get(path).json()["items"]
        assert client.get(path, headers=south).json()["items"] == []
    barriers = {
        "months": [1],
        "barriers": [{"name": "b", "elements": [{"name": "e", "lifetime": {"job": job_id}}]}],
    }
    for path, body in (("/v1/barriers", barriers), ("/v1/portfolios", portfolio)):
        assert client.post(path, json=body).is_success
        assert client.post(path, json=body, headers=south).status_code == 422


def least_role(method, template):
    """As docs/people.md has it."""
    area = template.removeprefix("/v1").split("/")[1]
    if area in ("metrics", "me", "webhooks", "audit-trail"):
        return {"webhooks": "admin", "audit-trail": "approver"}.get(area, "metrics")
    if method == "get" or template.endswith("/suggestions"):
        return "viewer"
    stored = dict.fromkeys(("jobs", "wells", "portfolios"), "engineer")
    return (stored | dict.fromkeys(("templates", "design-factors"), "approver")).get(area, "viewer")


@pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
def test_every_route_takes_exactly_the_roles_that_it_should(keyed):
    """Bodies are empty and ids unknown, so a request that is let in ends soon after."""
    keys = {role: keyed.new_key("roles", role=role) for role in ROLES}
    routes = [route for route in routes_of(keyed) if route[1] not in PUBLIC]
    for method, template, _ in routes:
        path = re.sub(r"\{\w+\}", "1", template)
        statuses = {
            role: keyed.keyless.request(method, path, json={}, headers=key).status_code
            for role, key in keys.items()
        }
        refused = tuple(role for role in ROLES if statuses[role] == 403)
        assert refused == ROLES[: ROLES.index(least_role(method, template))], (method, template)
        assert all(status < 500 and status != 401 for status in statuses.values()), template
    assert len(routes) > 80


@pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
def test_a_key_with_a_role_expires(keyed):
    made = keyed.command("keys", "create", "east", "--role", "metrics", "--days", "0.5")
    key, key_id = bearer(made.stdout.strip()), re.search(r"key (\w+)", made.stderr)[1]
    found = keyed.keyless.get("/v1/me", headers=key).json()
    left = datetime.fromisoformat(found["expires_at"]).timestamp() - time.time()
    assert (found["role"], found["id"], 43_000 < left < 43_200) == (
        "metrics",
        f"key:{key_id}",
        True,
    )
    brief = bearer(Keys(keyed.database).create("east", "", "viewer", time.time() + 1)[1])
    refusal = eventually(lambda: keyed.keyless.get("/v1/me", headers=brief).json().get("detail"))
    assert refusal == "this API key has expired"


def test_every_post_that_stores_takes_an_idempotency_key_which_is_its_teams_own(keyed):
    keyless = {
        template.rpartition("/")[2]
        for template, operations in keyed.client.get("/openapi.json").json()["paths"].items()
        if "post" in operations
        and least_role("post", template) != "viewer"
        and "idempotency-key" not in [p["name"] for p in operations["post"].get("parameters", [])]
    }
    # Sent twice, these change nothing more.
    assert keyless <= {"cancel", "imports"}
    first, again, theirs = (
        keyed.client.post(
            "/v1/webhooks", json={"url": keyed.webhook_url}, headers=team | {"Idempotency-Key": "k"}
        ).json()
        for team in ({}, {}, keyed.south)
    )
    assert first == again and first["secret"] != theirs["secret"]


def test_idempotency_keys_and_the_queue_limit_belong_to_a_team(keyed):
    south = keyed.south
    mine = [keyed.submit(HUGE, **{"Idempotency-Key": key}) for key in "ab"]
    refused = keyed.client.post("/v1/jobs", json=SMALL)
    assert (refused.status_code, "Retry-After" in refused.headers) == (429, True)
    assert keyed.submit(HUGE, **{"Idempotency-Key": "a"}) == mine[0]
    theirs = keyed.submit(SMALL, **south, **{"Idempotency-Key": "a"})
    assert keyed.client.delete(f"/v1/jobs/{theirs}", headers=south).status_code == 204
    for job_id in mine:
        keyed.client.delete(f"/v1/jobs/{job_id}")


def test_a_key_is_stored_hashed_and_revoked_at_once(keyed):
    made = keyed.command("keys", "create", "east", "--name", "planner")
    key, key_id = made.stdout.strip(), re.search(r"key (\w+)", made.stderr)[1]
    assert keyed.client.get("/v1/jobs", headers=bearer(key)).status_code == 200
    with keyed.database.reading() as connection:
        assert key not in repr(connection.execute(select(api_keys)).all()) + keyed.log()
    assert keyed.command("keys", "revoke", key_id).returncode == 0
    assert keyed.client.get("/v1/jobs", headers=bearer(key)).status_code == 401
    assert f"{key_id}\teast\trevoked\tplanner" in keyed.command("keys", "list").stdout


def test_without_keys_the_service_will_not_listen_beyond_loopback(embedded):
    refused = embedded.command(
        "serve", "--host", "0.0.0.0", "--port", str(embedded.port), timeout=60
    )
    assert (refused.returncode, "loopback only" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    "host",
    [
        "evil.example",
        "localhost.evil.example",
        "evil.example@localhost",
        "127.0.0.1.evil.example:80",
    ],
)
def test_without_keys_a_foreign_host_is_refused(embedded, host):
    for path, more in (("/v1/jobs", {}), ("/v1/jobs", bearer("any")), ("/", {})):
        assert embedded.client.get(path, headers={"Host": host} | more).status_code in (400, 403)


def test_without_keys_only_this_site_and_listed_origins_may_write(stack):
    def write(**headers):
        return stack.client.post("/v1/ratings", json=examples.load("pipe-ratings"), headers=headers)

    for foreign in (
        {"Origin": "https://evil.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert write(**foreign).status_code == 403
    assert write(Origin=stack.url).status_code == 200
    assert (
        write(Origin="https://front.example").headers["Access-Control-Allow-Origin"]
        == "https://front.example"
    )
    assert (
        "Access-Control-Allow-Origin"
        not in stack.client.get("/v1/jobs", headers={"Origin": "https://evil.example"}).headers
    )
