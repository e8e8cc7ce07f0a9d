"""One team's jobs beside another's, on a real service with a single worker."""

from datetime import datetime

import pytest
from sqlalchemy import func, select

from store.tables import chunks
from tests.harness import Stack, eventually
from tests.service.costly import one_long_search
from tests.service.requests import HUGE, SMALL, tubing
from tests.service.test_portfolios import RELIABILITY, created, portfolio_of, stored_well


@pytest.fixture(scope="module")
def running(back_end, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("teams"), back_end, workers=1) as stack:
        stack.client.headers.update(stack.new_key("north"))
        stack.south = stack.new_key("south")
        stack.finished(stack.submit(SMALL))
        yield stack


@pytest.fixture
def teams(running):
    yield running
    unfinished = running.client.get("/v1/jobs", params={"state": ["queued", "running"]})
    for job in unfinished.json()["items"]:
        running.client.post(f"/v1/jobs/{job['id']}/cancel")


def chunks_done(stack):
    """Of unfinished jobs."""
    with stack.database.reading() as connection:
        return connection.scalar(select(func.count(chunks.c.result)))


def chunks_waited_by_small_job(stack):
    job_id = stack.submit(SMALL, **stack.south)
    before = chunks_done(stack)
    job = stack.client.get(f"/v1/jobs/{job_id}", headers=stack.south | {"Prefer": "wait=30"}).json()
    assert job["state"] == "succeeded"
    return chunks_done(stack) - before


def start_run(stack, wells, samples):
    request = RELIABILITY["request"] | {"method": "monte_carlo", "samples": samples}
    members = [stored_well(stack, "A", "L80") for _ in range(wells)]
    portfolio_id = created(stack, portfolio_of(members, {"name": "a", "request": request}))
    return stack.client.post(f"/v1/portfolios/{portfolio_id}/runs").headers["Location"]


def test_a_small_job_does_not_wait_for_each_of_another_teams_large_ones(teams):
    large = [teams.submit(tubing(10**9)) for _ in range(10)]
    eventually(
        lambda: all(teams.job(each)["progress"] for each in large) and chunks_done(teams) > 22
    )
    assert chunks_waited_by_small_job(teams) <= 4


def test_a_small_job_passes_a_run_which_does_not_count_as_waiting(teams):
    start_run(teams, 8, 10**9)
    eventually(lambda: chunks_done(teams) > 2)
    assert teams.metric('wellmargin_jobs{state="queued"}') > 0
    assert teams.metric("wellmargin_oldest_queued_seconds") == 0
    assert chunks_waited_by_small_job(teams) <= 3


def test_a_run_finishes_beside_a_long_job(teams):
    huge = teams.submit(HUGE)
    eventually(lambda: teams.job(huge)["state"] == "running")
    address = start_run(teams, 1, 100_000)
    assert eventually(lambda: teams.client.get(address).json()["ranking"], pause=0.2)[0]["pf"] > 0


def test_a_cancel_frees_the_worker_within_two_seconds(teams):
    searching = teams.submit(one_long_search())

    def long_in_hand():
        query = select(chunks.c.position).where(chunks.c.task.contains("curvatures"))
        with teams.database.reading() as connection:
            return connection.execute(query.where(chunks.c.attempts > 0)).first()

    eventually(long_in_hand)
    following, (worker,) = teams.submit(SMALL), teams.worker_processes()
    assert teams.job(following)["state"] == "queued"
    cancelled = teams.client.post(f"/v1/jobs/{searching}/cancel").json()["finished_at"]
    started = teams.finished(following)["started_at"]
    assert (datetime.fromisoformat(started) - datetime.fromisoformat(cancelled)).total_seconds() < 2
    assert "chunk abandoned" in teams.log()
    assert teams.worker_processes() == [worker]
