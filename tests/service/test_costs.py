"""What one request can cost the API, and what it can cost other callers."""

import asyncio
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from starlette.exceptions import HTTPException

import wellmargin
from service import examples
from service.calculators import lanes
from tests.builders import refusal
from tests.harness import Stack, peak_memory
from tests.service import costly
from tests.service.requests import SMALL
from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest
from wellmargin.documents.results import to_json
from wellmargin.views import view_of
from wellmargin.views.columns import Numbers, compact, load_compact
from wellmargin.views.pieces import json_pieces

JSON = {"Content-Type": "application/json"}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the memory limit")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("costs"), workers=1, check_processes=1) as stack:
        stack.client.headers.update(stack.new_key("north"))
        yield stack


def within_400_mb(stack, method, path, **body):
    with peak_memory(lambda: [stack.api, *stack.calculators()]) as peaks:
        response = stack.client.request(method, path, headers=JSON, **body)
    assert max(peaks.values()) < 400e6
    assert peaks[stack.api.pid] < 200e6
    return response


@on_linux
@pytest.mark.parametrize(
    ("body", "pointer", "cause"),
    [
        (costly.unknown_fields, "", "may have 1,000 fields"),
        (costly.records_with_unknown_fields, "/censored/0/a", "unknown field"),
        (lambda: "[" + "{}," * 3_400_000 + "{}]", "", "more than 400 MB"),
    ],
)
def test_ten_megabytes_of_faults_are_refused_within_the_limit(small, body, pointer, cause):
    response = within_400_mb(small, "POST", "/v1/lifetimes/fit", content=body())
    fault = response.json()["errors"][0]
    assert (response.status_code, fault["pointer"], cause in fault["detail"]) == (
        422,
        pointer,
        True,
    )


@on_linux
@pytest.mark.parametrize(("cases", "view"), [(50, ""), (50, "/report"), (1, "/report")])
def test_the_largest_check_is_answered_within_the_limit(small, cases, view):
    response = within_400_mb(
        small, "POST", f"/v1/designs/check{view}", json=costly.largest_check(cases)
    )
    assert (response.status_code, len(response.content) > 40e6) == (200, True)
    assert response.content.endswith(b"</html>" if view else b"}")


@on_linux
def test_the_largest_stored_check_is_read_within_the_limit(small):
    job_id = small.submit(costly.largest_check() | {"kind": "check"})
    with peak_memory(small.worker_processes) as peaks:
        small.finished(job_id)
    assert max(peaks.values()) < 400e6
    for part, least in (("result", 100e6), ("figures", 40e6)):
        assert len(within_400_mb(small, "GET", f"/v1/jobs/{job_id}/{part}").content) > least


def test_slow_requests_hold_up_no_quick_one(small):
    check, spent = examples.load("hpht-tubing-check"), small.metric("process_cpu_seconds_total")
    slow = costly.slow_to_validate(4)
    with ThreadPoolExecutor(2) as callers:
        submissions = [callers.submit(small.submit, slow) for _ in range(2)]
        answered = 0
        while not any(each.done() for each in submissions) and answered < 10:
            answered += small.client.post("/v1/designs/check", json=check).is_success
        assert answered == 10
        for each in submissions:
            small.client.delete(f"/v1/jobs/{each.result()}")
    # The one that proved slow in the quick lane was begun again, but stored only once.
    assert small.client.get("/v1/jobs?kind=reliability").json()["items"] == []
    assert small.metric("process_cpu_seconds_total") - spent < 2


def test_lanes_keep_room_for_another_team_and_for_a_quick_request(monkeypatch):
    monkeypatch.setattr(lanes, "MOST_WAITING", 4)
    given = []

    async def scene():
        shared, ends = lanes.Lanes(2), {}

        async def request(name, slow):
            async with shared.lane(name[0], asyncio.Future(), slow=slow) as quick:
                given.append(name + " quick" * quick)
                await ends.setdefault(name, asyncio.Event()).wait()

        async def arrive(*names, slow=True):
            tasks = [asyncio.create_task(request(name, slow)) for name in names]
            await asyncio.sleep(0.01)
            return tasks

        held = await arrive("a1", "a2", "a3", "a4", "b1", "b2", "c1")
        held += await arrive("a5", "a6", "a7", slow=False)
        with pytest.raises(HTTPException, match="4 requests waiting"):
            await request("a8", False)
        for name in ("a1", "a5"):
            ends[name].set()
            await asyncio.sleep(0.01)
        return list(given)

    assert asyncio.run(scene()) == ["a1", "a2", "b1", "a5 quick", "c1", "a7 quick"]


@pytest.mark.long
def test_without_calculators_the_api_works_in_threads(tmp_path):
    with Stack(tmp_path, workers=1, check_processes="0") as stack:
        assert stack.result(stack.submit(SMALL)) == wellmargin.run_job(SMALL)
        assert stack.client.post("/v1/ratings", json={}).status_code == 422
        assert stack.calculators() == []


def test_a_large_request_is_judged_as_a_small_one_is():
    def fit(records, last):
        return {"failures": [26, 58, 83, 97, 114], "censored": [{"time": 120}] * records + [last]}

    for records in (1, 20_000):
        fault = refusal(wellmargin.fit_lifetimes, fit(records, {"time": "soon"}))
        assert fault["pointer"] == f"/censored/{records}/time"
    crowded = fit(1, dict.fromkeys(map(str, range(1_001)), 0))
    assert refusal(wellmargin.fit_lifetimes, crowded)["pointer"] == "/censored/1"
    one_by_one = wellmargin.fit_lifetimes(fit(20_000, {"time": 120}))
    counted = wellmargin.fit_lifetimes(fit(0, {"time": 120, "count": 20_001}))
    assert one_by_one["censored"] == 20_001
    assert one_by_one["weibull"]["shape"] == pytest.approx(counted["weibull"]["shape"])


def test_views_of_arrays_are_those_of_lists():
    request = examples.load("subsea-well-check")
    request["well"]["strings"][0]["load_cases"][0]["name"] = '"[1.5,2.5]\\'
    result = check_design(CheckRequest.parse(request))
    text = to_json(result)
    assert b"".join(json_pieces(result, ("strings", "load_cases", "profile"))) == text

    long = {"list": list(range(25_000)), "array": compact(np.linspace(0, 1, 25_000))}
    assert b"".join(json_pieces(long, ())) == to_json(long)

    def shown(form):
        view = view_of("check", request, form)
        rows = [list(table["rows"]) for table in view.tables()]
        return json.loads(to_json([view.headline, view.figures()])), rows

    assert shown(compact(result)) == shown(load_compact([text])) == shown(json.loads(text))


def test_a_stored_result_may_be_cut_into_pieces_anywhere():
    column = [k + 0.5 for k in range(100)]
    whole = {"name": f'é\\"{to_json(column).decode()}\\', "short": [1.5, None], "long": column}
    text = to_json(whole)
    for size in (*range(1, 9), len(text) // 2):
        found = load_compact(text[k : k + size] for k in range(0, len(text), size))
        assert (json.loads(to_json(found)), type(found["long"])) == (whole, Numbers)
