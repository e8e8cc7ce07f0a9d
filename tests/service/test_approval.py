"""A revision's way to approval, and the audit trail."""

import pytest
from sqlalchemy import delete, update
from sqlalchemy.exc import DBAPIError

from store.retention import Retention
from store.tables import audit_trail, well_revisions
from tests.service.test_portfolios import RELIABILITY, record

FACTORS = {"check": {"design_factors": {"collapse": 1.0}}}


def new_people(keyed):
    roles = {"author": "approver", "checker": "engineer", "approver": "approver"}
    return {name: keyed.new_key("west", f"The {name}", role) for name, role in roles.items()}


@pytest.fixture
def people(keyed):
    return new_people(keyed)


class Design:
    """A stored well of the author's."""

    def __init__(self, stack, people, grade="P110", settings=FACTORS):
        self.stack, self.people = stack, people
        self.record = record("W-1", grade) | {"settings": settings}
        self.well = self.call("POST", "/v1/wells", json=self.record).headers["Location"]
        self.revision = f"{self.well}/revisions/1"

    def call(self, method, path, by="author", **options):
        return self.stack.client.request(method, path, headers=self.people[by], **options)

    def sign(self, by, state, **more):
        return self.call("POST", f"{self.revision}/approval", by, json={"state": state, **more})

    def job(self, grade="P110", **changes):
        request = RELIABILITY["request"] | {"units": "field", "well": record("", grade)["well"]}
        query = {"well_id": self.well.rpartition("/")[2], "revision": 1}
        patient = self.people["author"] | {"Prefer": f"wait={0 if 'samples' in changes else 30}"}
        answer = self.stack.client.post(
            "/v1/jobs", json=request | changes, params=query, headers=patient
        )
        return answer.json()["id"]


def test_approval_takes_another_person_and_freezes_the_check_the_jobs_and_the_report(keyed, people):
    design = Design(keyed, people)
    own, foreign = design.job(), design.job("T95")
    steps = [
        ("approver", "approved", 409),
        ("author", "checked", 403),
        ("checker", "checked", 200),
        ("approver", "draft", 200),
        ("checker", "checked", 200),
        ("checker", "approved", 403),
        ("author", "approved", 403),
    ]
    assert [design.sign(by, state).status_code for by, state, _ in steps] == [s[2] for s in steps]
    assert "Not approved" in design.call("GET", f"{design.revision}/report").text
    running = design.job(method="monte_carlo", samples=10**10)
    assert "has not finished" in design.sign("approver", "approved").json()["detail"]
    design.call("POST", f"/v1/jobs/{running}/cancel")
    check = design.call("GET", f"{design.revision}/check").json()

    approval = design.sign("approver", "approved").json()
    names = [approval[step]["name"] for step in ("prepared", "checked", "approved")]
    assert (approval["state"], names) == ("approved", ["The author", "The checker", "The approver"])
    findings = design.call("GET", f"{design.revision}/findings").json()
    assert (findings["passes"], findings["jobs"]) == (True, [own])
    assert [job["job_id"] for job in findings["left_out"]] == [running, foreign]
    report = design.call("GET", f"{design.revision}/report").text
    assert all(text in report for text in (*names, own, approval["approved"]["at"][11:16]))
    assert "Not approved" not in report and foreign not in report

    for path in (design.well, f"/v1/jobs/{own}", f"{design.revision}/jobs/{own}"):
        assert design.call("DELETE", path).status_code == 409
    assert design.sign("approver", "draft").status_code == 409
    design.call("DELETE", f"{design.revision}/jobs/{foreign}")
    while Retention(keyed.database).purge_jobs(0):
        pass
    assert [design.call("GET", f"/v1/jobs/{job}").status_code for job in (own, foreign)] == [
        200,
        404,
    ]

    later = design.call("POST", f"{design.well}/revisions", json=design.record).headers["Location"]
    state = design.call("GET", f"{later}/approval").json()
    assert (state["state"], state["approved"], state["approved_revision"]) == ("draft", None, 1)
    assert "Not approved" in design.call("GET", f"{later}/report").text
    listed = design.call("GET", f"{design.well}/revisions").json()["items"]
    assert [revision["approval"] for revision in listed] == ["draft", "approved"]
    # Were they worked out again, they would now fail.
    this = well_revisions.c.well_id == approval["well_id"]
    keyed.database.execute_each([update(well_revisions).where(this).values(document="{}")])
    assert design.call("GET", f"{design.revision}/check").json() == check
    assert design.call("GET", f"{design.revision}/report").text == report


@pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
@pytest.mark.parametrize("missed", ["factor", "target"])
def test_a_design_that_misses_needs_a_reason(keyed, people, missed):
    design = Design(keyed, people, "L80" if missed == "factor" else "P110")
    if missed == "target":
        design.job(target_pf=1e-12)
    design.sign("approver", "checked")
    assert (
        design.sign("approver", "approved", reason=" ").json()["errors"][0]["pointer"] == "/reason"
    )
    approval = design.sign("approver", "approved", reason="Never <i>evacuated</i>.").json()
    assert approval["reason"] == "Never <i>evacuated</i>."
    assert "Never &lt;i&gt;evacuated" in design.call("GET", f"{design.revision}/report").text


@pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
def test_a_revision_without_design_factors_cannot_be_signed(keyed, people):
    refused = Design(keyed, people, settings={}).sign("checker", "checked")
    assert (refused.status_code, "design_factors" in refused.text) == (409, True)


def test_a_service_without_keys_lets_no_one_sign(embedded):
    well = embedded.client.post("/v1/wells", json=record("A") | {"settings": FACTORS})
    address = f"{well.headers['Location']}/revisions/1/approval"
    assert embedded.client.post(address, json={"state": "checked"}).status_code == 403


def test_the_trail_says_who_changed_what_and_why_and_can_only_grow(keyed, people):
    design = Design(keyed, people)
    revised = design.call(
        "POST",
        f"{design.well}/revisions",
        "checker",
        json=design.record,
        params={"reason": "Deeper"},
    ).json()
    assert (revised["author"], revised["reason"]) == ("The checker", "Deeper")
    design.call("DELETE", design.well, "approver", params={"reason": "Not drilled"})
    trail = design.call("GET", "/v1/audit-trail", params={"subject": revised["id"]}).json()["items"]
    assert [(e["action"], e["actor"], e["reason"], e["details"]["name"]) for e in trail] == [
        ("well.deleted", "The approver", "Not drilled", "W-1"),
        ("well.revised", "The checker", "Deeper", "W-1"),
        ("well.created", "The author", None, "W-1"),
    ]
    elsewhere = keyed.client.get("/v1/audit-trail", params={"subject": revised["id"]})
    assert elsewhere.json()["items"] == []
    for tampering in (delete(audit_trail), update(audit_trail).values(actor="another")):
        with pytest.raises(DBAPIError, match="can only grow"):
            keyed.database.execute_each([tampering])

    address, versions = (
        "/v1/design-factors/ours",
        [{"design_factors": {"burst": f}} for f in (1.1, 1.2)],
    )
    for by, version in zip(("author", "approver"), versions, strict=True):
        design.call("PUT", address, by, json=version)
    design.call("DELETE", address)
    history = design.call("GET", f"{address}/history").json()["items"]
    assert [(change["author"], change["document"]) for change in history] == [
        ("The author", None),
        ("The approver", versions[1]),
        ("The author", versions[0]),
    ]
