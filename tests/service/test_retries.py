"""Requests that are sent twice, and edits that cross."""

import pytest

from tests.service.requests import HUGE, SMALL, tubing
from tests.service.test_integrity import reading
from tests.service.test_integrity import record as record_in_service
from tests.service.test_portfolios import created, portfolio_of, record, stored_well
from tests.service.test_store import at_once


def test_a_post_that_is_sent_again_or_twice_at_once_stores_once(stack):
    def posted(path, body, **query):
        headers = {"Idempotency-Key": "one key for every path"}
        answers = at_once(
            lambda: stack.client.post(path, json=body, params=query, headers=headers), 2
        )
        reordered = body and dict(reversed(body.items()))
        answers.append(stack.client.post(path, json=reordered, params=query, headers=headers))
        assert {answer.status_code for answer in answers} in ({201}, {202}), answers[0].text
        (location,) = {answer.headers["Location"] for answer in answers}
        other = stack.client.post(path, json=body, params=query | {"reason": "x"}, headers=headers)
        assert other.json()["errors"][0]["pointer"] == "/header/idempotency-key"
        return location

    well = posted("/v1/wells", record_in_service())
    assert posted(f"{well}/revisions", record_in_service("B"), based_on=1).endswith("/2")
    assert posted(f"{well}/evidence", {"string": "casing", "evidence": [reading(11)]}).endswith(
        "/3"
    )
    portfolio = posted("/v1/portfolios", portfolio_of([well.rpartition("/")[2]]))
    posted(f"{portfolio}/runs", None)
    assert stack.client.get(well).json()["revision"] == 3
    assert len(stack.client.get(f"{portfolio}/runs").json()["items"]) == 1


def test_two_edits_of_a_portfolio_cannot_overwrite_each_other(stack):
    portfolio = portfolio_of([stored_well(stack, "A")])
    address, names = f"/v1/portfolios/{created(stack, portfolio)}", iter("ab")
    edits = at_once(
        lambda: stack.client.put(
            address, json=portfolio | {"name": next(names)}, params={"based_on": 1}
        ),
        2,
    )
    won, lost = sorted(edits, key=lambda answer: answer.status_code)
    assert (won.status_code, won.json()["revision"], lost.status_code) == (200, 2, 409)
    assert stack.client.get(address).json() == won.json()
    assert stack.client.put(address, json=portfolio).json()["revision"] == 3


def test_a_job_belongs_to_the_revisions_that_it_was_submitted_for_or_attached_to(stack):
    client, well_id = stack.client, stored_well(stack, "A")
    client.post(f"/v1/wells/{well_id}/revisions", json=record("B"))
    request = tubing(10**10)
    request["well"]["name"] = "North 1"

    def submitted(**query):
        return client.post("/v1/jobs", json=request, params=query)

    def listed(**query):
        found = client.get("/v1/jobs", params={"well_id": well_id} | query).json()["items"]
        return [job["id"] for job in found]

    first, unsaved = (
        submitted(well_id=well_id, revision=1).json(),
        submitted(well_id=well_id).json(),
    )
    assert (first["well_name"], first["well_id"], first["revision"]) == ("North 1", well_id, 1)
    assert (listed(), listed(revision=1)) == ([unsaved["id"], first["id"]], [first["id"]])
    second = f"/v1/wells/{well_id}/revisions/2/jobs"
    for job in (first, unsaved, unsaved):
        assert client.put(f"{second}/{job['id']}").status_code == 204
    assert (listed(revision=2), stack.job(unsaved["id"])["revision"]) == (listed(), 2)
    client.delete(f"{second}/{first['id']}")
    assert (listed(revision=1), listed(revision=2)) == ([first["id"]], [unsaved["id"]])
    assert submitted(well_id=well_id, revision=3).status_code == 404
    assert submitted(revision=1).status_code == 422
    assert client.post("/v1/jobs", json=SMALL, params={"well_id": well_id}).status_code == 422
    client.delete(f"/v1/wells/{well_id}")
    assert (listed(), stack.job(first["id"])["well_id"]) == ([], None)
    for job in (first, unsaved):
        client.delete(f"/v1/jobs/{job['id']}")


def test_a_run_is_cancelled_with_its_jobs_and_another_can_start(stack):
    endless = {
        key: value for key, value in HUGE.items() if key not in ("well", "units", "variables")
    }
    wells = [stored_well(stack, name, "L80") for name in "AB"]
    address = (
        f"/v1/portfolios/{created(stack, portfolio_of(wells, {'name': 'a', 'request': endless}))}"
    )

    def states(run):
        found = stack.client.get("/v1/jobs", params={"run_id": run["id"]}).json()["items"]
        return [job["state"] for job in found]

    run = stack.client.post(f"{address}/runs").json()
    assert stack.client.post(f"{address}/runs").status_code == 409
    for _ in "ab":
        assert (
            stack.client.post(f"{address}/runs/{run['id']}/cancel").json()["state"] == "cancelled"
        )
    assert states(run) == ["cancelled"] * 2
    assert stack.client.get(f"{address}/runs/{run['id']}/ranking").status_code == 409
    following = stack.client.post(f"{address}/runs").json()
    assert stack.client.delete(address).status_code == 204
    assert states(following) == ["cancelled"] * 2


@pytest.mark.parametrize("settings", [{}, {"check": {"design_factors": "norsok-d010"}}])
def test_a_well_is_stored_before_it_has_strings(embedded, settings):
    bare = record("A") | {"settings": settings}
    bare["well"]["strings"] = []
    answer = embedded.client.post("/v1/wells", json=bare)
    assert answer.json()["document"] == bare, answer.text


def test_a_well_is_stored_while_its_template_lacks_an_input_but_not_with_a_fault(embedded):
    draft = record("A")
    (string,) = draft["well"]["strings"]
    string |= {"template": "tubing", "installation": {"mud": 9}}
    check = {"units": "field", "well": draft["well"], "design_factors": {}}
    lacking = embedded.client.post("/v1/designs/check", json=check).json()["errors"]
    assert {fault.get("code") for fault in lacking} == {"template_needs"}, lacking
    assert embedded.client.post("/v1/wells", json=draft).json()["document"] == draft
    wrong = draft | {"integrity": [{"string": "casing"}]}
    assert (
        embedded.client.post("/v1/wells", json=wrong).json()["errors"][0]["pointer"]
        == "/integrity/0/string"
    )


def test_a_service_without_keys_says_that_it_knows_no_one(embedded):
    found = embedded.client.get("/v1/me", headers={"Authorization": "Bearer any"}).json()
    assert (found["team"], found["kind"], found["name"]) == ("default", "open", None)
