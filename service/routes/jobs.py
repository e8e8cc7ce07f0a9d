"""Jobs: submit, watch, read, cancel and delete."""

import json
import re
from collections.abc import AsyncIterator
from contextlib import aclosing
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, ServerSentEvent
from pydantic import StringConstraints
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    JsonBody,
    NoBody,
    Page,
    Paging,
    Running,
    Team,
    Timestamp,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.replies import Reply, json_reply
from store.database import UnavailableError
from store.jobs import JobFilter, Jobs, NewJob, State, Which
from wellmargin.analyses import KINDS, prepare_job
from wellmargin.errors import InputError
from wellmargin.portfolio.templates import digest

router = APIRouter(tags=["jobs"])

LONGEST_WAIT = 30
_REQUESTS = tuple(kind.request_model for kind in KINDS.values())
_RESULTS = tuple(each for kind in KINDS.values() for each in kind.result_types)
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?(\d{1,9})', re.IGNORECASE)
_Word = Annotated[str | None, Query(pattern=r"^[a-z0-9_]{1,32}$")]


class RunningEstimate(TypedDict, total=False):
    pf: float | None
    interval: list[float] | None
    cov: float | None
    evaluations: int


class JobSummary(TypedDict, total=False):
    well_name: str | None
    pf: float | None
    target_pf: float | None
    utilisation: float | None
    passes: bool | None
    governing: str | None
    interval: list[float] | None
    to_month: int
    target_crossed_month: int | None
    warnings: list[str]
    """The first twelve of its result's."""


class Job(TypedDict):
    id: str
    kind: str
    state: State
    progress: float
    """From 0 to 1. A job that runs to a precision can only estimate it."""
    estimate: RunningEstimate | None
    """The answer so far."""
    summary: JobSummary | None
    error: str | None
    labels: dict[str, str]
    seed: int
    engine_version: str
    run_id: str | None
    created_at: Timestamp
    started_at: Timestamp | None
    finished_at: Timestamp | None


def job_of(row: Row[Any]) -> Job:
    return {
        "id": row.id,
        "kind": row.kind,
        "state": row.state,
        "progress": round(row.progress, 4),
        "estimate": json.loads(row.estimate or "null"),
        "summary": json.loads(row.summary or "null"),
        "error": row.error,
        "labels": json.loads(row.labels),
        "seed": row.seed,
        "engine_version": row.engine_version,
        "run_id": row.run_id,
        "created_at": moment(row.created_at),
        "started_at": timestamp(row.started_at),
        "finished_at": timestamp(row.finished_at),
    }


async def _patience(
    prefer: Annotated[
        str,
        Header(
            description=(
                f"`wait=N` waits up to N seconds ({LONGEST_WAIT} at most) for the job to end."
            )
        ),
    ] = "",
) -> int:
    return min(int(match[1]), LONGEST_WAIT) if (match := _WAIT.search(prefer)) else 0


Patience = Annotated[int, Depends(_patience)]


def _stored(job_id: str, service: Running, team: Team) -> Row[Any]:
    return Jobs(service.database).get(team, job_id)


Stored = Annotated[Row[Any], Depends(_stored)]


def _applied(seconds: int) -> dict[str, str]:
    return {"Preference-Applied": f"wait={seconds}"} if seconds else {}


def _submit(call: Call, key: str | None, most_unfinished: int, root_path: str) -> Reply:
    sent = call.json()
    body_digest = digest(sent) if key else None
    if (row := Jobs(call.database).with_key(call.team, key)) is None:
        raw = call.written_out(sent)
        job = prepare_job(raw)
        new = NewJob(raw["kind"], json.dumps(raw), job.seed, job.request.labels, key, body_digest)
        row = Jobs(call.database_to_change()).submit(call.team, new, most_unfinished)
    if row.request_digest != body_digest:
        raise InputError("/header/idempotency-key", "this key was used with a different body")
    return json_reply(job_of(row), 202, {"Location": f"{root_path}/v1/jobs/{row.id}"})


@router.post(
    "/v1/jobs", **described(Job, body=_REQUESTS, example="hpht-tubing-reliability", status=202)
)
async def submit_job(
    request: Request,
    body: JsonBody,
    service: Running,
    team: Team,
    seconds: Patience,
    idempotency_key: Annotated[
        str | None,
        Header(
            pattern=r"^[ -~]{1,255}$", description="A retry with the same key gets the same job."
        ),
    ] = None,
) -> Response:
    """Validates a job in full, stores it, and gives its address in `Location`."""
    most, root_path = service.settings.max_queued_jobs, request.scope.get("root_path", "")
    response = await body.with_database(_submit, idempotency_key, most, root_path)
    if response.status_code != 202:
        return response
    service.dispatcher.notify()
    location = response.headers["Location"]
    request.state.job_id = job_id = location.rpartition("/")[2]
    if not seconds:
        return response
    try:
        row = await run_in_threadpool(_stored, job_id, service, team)
    except UnavailableError:
        # The job is stored, so its caller must hear of it.
        return response
    job = job_of(await service.watcher.ended(row, seconds))
    return json_response(job, 202, {"Location": location, **_applied(seconds)})


def _seconds(when: datetime | None) -> float | None:
    return None if when is None else when.replace(tzinfo=when.tzinfo or UTC).timestamp()


@router.get("/v1/jobs", **described(Page[Job]))
def list_jobs(
    service: Running,
    team: Team,
    window: Paging,
    state: Annotated[list[State], Query(max_length=5)] = [],  # noqa: B006
    kind: _Word = None,
    label: Annotated[
        list[Annotated[str, StringConstraints(pattern=r"^[^=\x00]{1,63}=[^\x00]{1,200}$")]],
        Query(max_length=20, description="`key=value`; repeat it to require several."),
    ] = [],  # noqa: B006
    created_after: datetime | None = None,
    created_before: datetime | None = None,
    run_id: _Word = None,
) -> Response:
    """The team's jobs, newest first."""
    labels = [(key, value) for key, _, value in (each.partition("=") for each in label)]
    wanted = JobFilter(
        state, kind, labels, _seconds(created_after), _seconds(created_before), run_id
    )
    return page_response(
        Jobs(service.database).search(team, wanted, window.before, window.limit), job_of
    )


@router.get("/v1/jobs/{job_id}", **described(Job))
async def get_job(row: Stored, service: Running, seconds: Patience) -> Response:
    """A job's state, progress and running estimate."""
    return json_response(
        job_of(await service.watcher.ended(row, seconds)), headers=_applied(seconds)
    )


def _document(call: Call, job_id: str, which: Which, headers: dict[str, str]) -> Reply:
    return Reply(Jobs(call.database).document_pieces(call.team, job_id, which), headers=headers)


@router.get("/v1/jobs/{job_id}/result", **described(*_RESULTS))
async def get_job_result(
    row: Stored, service: Running, seconds: Patience, request: NoBody
) -> Response:
    """The result, or 409 until there is one."""
    await service.watcher.ended(row, seconds)
    return await request.with_database(_document, row.id, "result", _applied(seconds))


@router.get("/v1/jobs/{job_id}/request", **described(dict[str, Any]))
async def get_job_request(job_id: str, request: NoBody) -> Response:
    """The request as it was submitted. With the job's `seed` it gives the same result again."""
    return await request.with_database(_document, job_id, "request", {})


@router.get(
    "/v1/jobs/{job_id}/events",
    response_class=EventSourceResponse,
    **described(media_type="text/event-stream"),
)
async def watch_job(row: Stored, service: Running) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events, each named for its state: the job whenever it changes, until it ends."""
    sent = None
    async with aclosing(service.watcher.changes(row)) as changes:
        async for current in changes:
            if (job := job_of(current)) != sent:
                yield ServerSentEvent(data=(sent := job), event=job["state"])


@router.post("/v1/jobs/{job_id}/cancel", **described(Job))
def cancel_job(job_id: str, service: Running, team: Team) -> Response:
    """Cancels a job; 409 if it has already succeeded or failed."""
    return json_response(job_of(Jobs(service.database).cancel(team, job_id)))


@router.delete("/v1/jobs/{job_id}", **described(status=204))
def delete_job(job_id: str, service: Running, team: Team) -> Response:
    """Deletes a job with its request and result, stopping it if it is unfinished."""
    Jobs(service.database).delete(team, job_id)
    return Response(status_code=204)
