"""Jobs over HTTP, on both back ends."""

import json
import secrets
import socket
from functools import cache

import jsonschema
import pytest

import wellmargin
from service import examples
from tests.harness import eventually
from tests.service.requests import HUGE, SMALL

JOBS = [n for n in examples.names() if "kind" in examples.load(n) and n != "subsea-well-ranking"]


@cache
def run_here(name):
    return wellmargin.run_job(examples.load(name))


@cache
def served(stack, name):
    job_id = stack.submit(examples.load(name))
    # While the service works on it.
    run_here(name)
    return stack.result(job_id)


@pytest.mark.parametrize("name", JOBS)
def test_each_back_end_gives_the_numbers_of_a_run_in_process(stack, name):
    assert served(stack, name) == run_here(name)


@pytest.mark.parametrize("name", JOBS)
def test_job_results_match_their_described_schema(embedded, name):
    description = embedded.client.get("/openapi.json").json()
    answer = description["paths"]["/v1/jobs/{job_id}/result"]["get"]["responses"]["200"]
    schema = answer["content"]["application/json"]["schema"]
    jsonschema.validate(served(embedded, name), schema | {"components": description["components"]})


def test_a_job_from_submission_to_deletion(stack):
    request = {key: value for key, value in SMALL.items() if key != "seed"}
    response = stack.client.post("/v1/jobs", json=request)
    address = response.headers["Location"]
    assert (response.status_code, address) == (202, f"/v1/jobs/{response.json()['id']}")
    job = stack.finished(response.json()["id"])
    assert (job["state"], job["progress"], job["engine_version"]) == (
        "succeeded",
        1,
        wellmargin.__version__,
    )
    assert stack.client.get(f"{address}/request").json() == request
    assert stack.client.get(f"{address}/result").json() == wellmargin.run_job(
        request | {"seed": job["seed"]}
    )
    assert stack.client.post(f"{address}/cancel").status_code == 409
    assert stack.client.delete(address).status_code == 204
    assert stack.client.get(address).status_code == 404


def test_events_show_the_estimate_until_the_job_is_cancelled(stack):
    job_id, seen = stack.submit(HUGE), []
    assert stack.client.get(f"/v1/jobs/{job_id}/result").status_code == 409
    with stack.client.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        for line in stream.iter_lines():
            if line.startswith("data:"):
                seen.append(json.loads(line[5:]))
                if seen[-1]["estimate"]:
                    stack.client.post(f"/v1/jobs/{job_id}/cancel")
    assert seen[-1]["state"] == "cancelled"
    assert seen[-1]["estimate"]["pf"] == pytest.approx(3.93e-3, rel=0.05)
    assert [job["progress"] for job in seen] == sorted(job["progress"] for job in seen)
    assert stack.client.get(f"/v1/jobs/{job_id}/result").status_code == 409


def test_an_idempotency_key_gives_the_same_job_for_the_same_body_only(stack):
    key = {"Idempotency-Key": secrets.token_hex()}
    reordered = dict(reversed(SMALL.items()))
    assert stack.submit(SMALL, **key) == stack.submit(reordered, **key)
    different = stack.client.post("/v1/jobs", json=SMALL | {"seed": 2}, headers=key)
    assert (different.status_code, different.json()["errors"][0]["pointer"]) == (
        422,
        "/header/idempotency-key",
    )


def test_prefer_wait_is_capped(stack):
    response = stack.client.post(
        "/v1/jobs", json=SMALL, headers={"Prefer": "respond-async, wait=9999"}
    )
    assert (response.json()["state"], response.headers["Preference-Applied"]) == (
        "succeeded",
        "wait=30",
    )


def test_the_list_filters_and_pages(stack):
    tag = f"{secrets.token_hex(4)}' OR 1=1 --"
    made = [stack.submit(SMALL | {"labels": {"batch": tag, "odd": str(k % 2)}}) for k in range(5)]
    for job_id in made:
        stack.finished(job_id)

    def listed(**query):
        found, cursor = [], {}
        while True:
            page = stack.client.get(
                "/v1/jobs", params={"label": f"batch={tag}", "limit": 2} | query | cursor
            ).json()
            found += [job["id"] for job in page["items"]]
            if not page["next_cursor"]:
                return found
            cursor = {"cursor": page["next_cursor"]}

    assert (
        listed()
        == listed(state="succeeded", kind="reliability", created_after="2020-01-01T00:00:00Z")
        == made[::-1]
    )
    assert listed(label=[f"batch={tag}", "odd=1"]) == [made[3], made[1]]
    assert (
        listed(state="failed")
        == listed(kind="lifetime")
        == listed(created_before="2020-01-01")
        == []
    )
    assert (
        stack.client.get("/v1/jobs?cursor=nonsense").json()["errors"][0]["pointer"]
        == "/query/cursor"
    )


def test_a_lifetime_job_can_be_a_barrier_element(stack):
    job_id = stack.submit(examples.load("casing-lifetime") | {"samples": 5_000})
    pf = stack.result(job_id)["pf"]
    barriers = [{"name": "b", "elements": [{"name": "casing", "lifetime": {"job": job_id}}]}]
    assert stack.client.post("/v1/barriers", json={"months": [240], "barriers": barriers}).json()[
        "well"
    ]["failure"] == [pf]


def test_a_small_job_overtakes_a_huge_one_and_cancelling_frees_the_workers(stack):
    huge = stack.submit(HUGE)
    eventually(lambda: stack.job(huge)["estimate"])
    assert stack.result(stack.submit(examples.load("hpht-tubing-reliability")))["meets_target"]
    assert stack.client.post("/v1/designs/check", json=examples.load("subsea-well-check")).json()[
        "passes"
    ]
    assert stack.job(huge)["progress"] < 0.2
    stack.client.post(f"/v1/jobs/{huge}/cancel")

    def idle():
        return all(process.cpu_percent(0.2) < 20 for process in stack.worker_processes())

    assert eventually(idle, 10)


@pytest.mark.parametrize(
    ("content", "media_type", "status"),
    [
        (b"{", "application/json", 422),
        (b"[]", "application/json", 422),
        (b'{"kind": []}', "application/json", 422),
        (b"{}", "text/plain", 415),
    ],
)
def test_a_body_that_is_no_request_is_a_problem(embedded, content, media_type, status):
    response = embedded.client.post(
        "/v1/jobs", content=content, headers={"Content-Type": media_type}
    )
    assert (response.status_code, response.headers["Content-Type"]) == (
        status,
        "application/problem+json",
    )
    assert response.json()["status"] == status


def test_a_body_past_the_limit_is_refused_unread(embedded):
    with socket.create_connection(("127.0.0.1", embedded.port)) as connection:
        head = (
            "POST /v1/ratings HTTP/1.1\r\nHost: localhost\r\nContent-Type: "
            "application/json\r\nContent-Length: 99999999\r\n\r\n"
        )
        connection.sendall(head.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    chunked = (b" " * 2**20 for _ in range(11))
    assert (
        embedded.client.post("/v1/imports/survey?units=field", content=chunked).status_code == 413
    )


def test_logs_are_json_with_ids_and_metrics_count(stack):
    job_id = stack.submit(SMALL, **{"X-Request-ID": "trace-me"})
    stack.finished(job_id)
    stack.client.get("/forged%0A%7B%22level%22:%22ERROR%22%7D")
    eventually(lambda: "forged" in stack.log() and stack.log().count(job_id) > 2)
    entries = [
        json.loads(line) for line in stack.log().splitlines() if job_id in line or "forged" in line
    ]
    assert any(
        each.get("request_id") == "trace-me" and each["job_id"] == job_id for each in entries
    )
    assert any(each["message"] == "job succeeded" for each in entries)
    metrics = stack.client.get("/metrics").text
    assert 'wellmargin_requests_total{method="POST",route="/v1/jobs",status="202"}' in metrics
    assert 'wellmargin_jobs{state="succeeded"}' in metrics
    assert "forged" not in metrics
