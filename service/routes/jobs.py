"""Jobs: submit, watch, read, cancel and delete."""

import asyncio
import json
import re
import time
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, ServerSentEvent
from pydantic import StringConstraints
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.context import (
    JsonText,
    Page,
    Paging,
    Running,
    Team,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from store.database import NotFoundError, UnavailableError
from store.jobs import JobFilter, Jobs, NewJob, State
from wellmargin.analyses import KINDS, prepare_job
from wellmargin.errors import InputError
from wellmargin.portfolio.ranking import digest
from wellmargin.quantities.parsing import load_json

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
    created_at: str
    started_at: str | None
    finished_at: str | None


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


async def _awaited(row: Row[Any], service: Running, seconds: int) -> Row[Any]:
    started = time.monotonic()
    while row.finished_at is None and (waited := time.monotonic() - started) < seconds:
        await asyncio.sleep(min(0.01 + waited / 25, 0.25))
        try:
            row = await run_in_threadpool(Jobs(service.database).get, row.team, row.id)
        except UnavailableError:
            break
    return row


def _applied(seconds: int) -> dict[str, str]:
    return {"Preference-Applied": f"wait={seconds}"} if seconds else {}


def _submit(body: bytes, key: str | None, service: Running, team: str) -> Row[Any]:
    raw, jobs = load_json(body), Jobs(service.database)
    body_digest = digest(raw) if key else None
    if (row := jobs.with_key(team, key)) is None:
        job = prepare_job(raw)
        new = NewJob(raw["kind"], json.dumps(raw), job.seed, job.request.labels, key, body_digest)
        row = jobs.submit(team, new, service.settings.max_queued_jobs)
        service.dispatcher.notify()
    if row.request_digest != body_digest:
        raise InputError("/header/idempotency-key", "this key was used with a different body")
    return row


@router.post(
    "/v1/jobs", **described(Job, body=_REQUESTS, example="hpht-tubing-reliability", status=202)
)
async def submit_job(
    request: Request,
    body: JsonText,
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
    row = await run_in_threadpool(_submit, body, idempotency_key, service, team)
    request.state.job_id = row.id
    headers = {
        "Location": f"{request.scope.get('root_path', '')}/v1/jobs/{row.id}",
        **_applied(seconds),
    }
    return json_response(job_of(await _awaited(row, service, seconds)), 202, headers)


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
    return json_response(job_of(await _awaited(row, service, seconds)), headers=_applied(seconds))


async def _document(row: Row[Any], service: Running, which: Literal["request", "result"]) -> str:
    return await run_in_threadpool(Jobs(service.database).document, row.team, row.id, which)


@router.get("/v1/jobs/{job_id}/result", **described(*_RESULTS))
async def get_job_result(row: Stored, service: Running, seconds: Patience) -> Response:
    """The result, or 409 until there is one."""
    await _awaited(row, service, seconds)
    return json_response(await _document(row, service, "result"), headers=_applied(seconds))


@router.get("/v1/jobs/{job_id}/request", **described(dict[str, Any]))
async def get_job_request(row: Stored, service: Running) -> Response:
    """The request as it was submitted. With the job's `seed` it gives the same result again."""
    return json_response(await _document(row, service, "request"))


@router.get(
    "/v1/jobs/{job_id}/events",
    response_class=EventSourceResponse,
    **described(media_type="text/event-stream"),
)
async def watch_job(row: Stored, service: Running) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events, each named for its state: the job whenever it changes, until it ends."""
    sent = None
    while True:
        if (job := job_of(row)) != sent:
            yield ServerSentEvent(data=(sent := job), event=job["state"])
        if row.finished_at is not None:
            return
        await asyncio.sleep(0.1)
        try:
            row = await run_in_threadpool(Jobs(service.database).get, row.team, row.id)
        except UnavailableError:
            await asyncio.sleep(1)
        except NotFoundError:
            return


@router.post("/v1/jobs/{job_id}/cancel", **described(Job))
def cancel_job(job_id: str, service: Running, team: Team) -> Response:
    """Cancels a job; 409 if it has already succeeded or failed."""
    return json_response(job_of(Jobs(service.database).cancel(team, job_id)))


@router.delete("/v1/jobs/{job_id}", **described(status=204))
def delete_job(job_id: str, service: Running, team: Team) -> Response:
    """Deletes a job with its request and result, stopping it if it is unfinished."""
    Jobs(service.database).delete(team, job_id)
    return Response(status_code=204)
