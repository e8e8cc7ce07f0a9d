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
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    DatabaseToChange,
    IdempotencyKey,
    JsonBody,
    NoBody,
    Page,
    Paging,
    Reason,
    RevisionNumber,
    Running,
    Team,
    TeamDatabase,
    Timestamp,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.replies import Reply, json_reply
from store.audit import ReusedKeyError
from store.database import UnavailableError
from store.jobs import JobFilter, Jobs, NewJob, State, Which
from wellmargin.analyses import KINDS, prepare_job
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.portfolio.templates import digest

router = APIRouter(tags=["jobs"])

LONGEST_WAIT = 30
_OF_REVISION = "/v1/wells/{well_id}/revisions/{revision}/jobs/{job_id}"
_REQUESTS = tuple(kind.request_model for kind in KINDS.values())
_RESULTS = tuple(each for kind in KINDS.values() for each in kind.result_types)
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?(\d{1,9})', re.IGNORECASE)
_Revision = Annotated[int | None, Query(ge=1, le=10**9, description="Of the well `well_id`.")]
_Word = Annotated[str | None, Query(pattern=r"^[a-z0-9_]{1,32}$")]


class RunningEstimate(TypedDict, total=False):
    pf: float | None
    interval: list[float] | None
    cov: float | None
    evaluations: int


class JobSummary(TypedDict, total=False):
    well_name: str | None
    pf: float | None
    pf_for: str | None
    """What `pf` is the probability of, such as one joint or the whole well."""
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
    well_name: str | None
    well_id: str | None
    """The stored well that it was submitted for, or first attached to."""
    revision: int | None
    created_at: Timestamp
    started_at: Timestamp | None
    finished_at: Timestamp | None


def job_of(row: Row[Any]) -> Job:
    summary = json.loads(row.summary or "null")
    return {
        "id": row.id,
        "kind": row.kind,
        "state": row.state,
        "progress": round(row.progress, 4),
        "estimate": json.loads(row.estimate or "null"),
        "summary": summary,
        "error": row.error,
        "labels": json.loads(row.labels),
        "seed": row.seed,
        "engine_version": row.engine_version,
        "run_id": row.run_id,
        "well_name": row.well_name or (summary or {}).get("well_name"),
        "well_id": row.well_id,
        "revision": row.revision,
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


async def _stored(job_id: str, service: Running, team: Team) -> Row[Any]:
    """The team's turn at the database ends here, since the route may then wait for long."""
    async with service.admission.connection(team):
        return await run_in_threadpool(Jobs(service.database).get, team, job_id)


Stored = Annotated[Row[Any], Depends(_stored)]


def _applied(seconds: int) -> dict[str, str]:
    return {"Preference-Applied": f"wait={seconds}"} if seconds else {}


def _require_well(well_id: str | None, revision: int | None) -> None:
    if revision is not None and well_id is None:
        raise InputError("/query/revision", "needs well_id")


def _submit(
    call: Call, key: str | None, most_unfinished: int, root_path: str, of_well: Json
) -> Reply:
    sent = call.json()
    body_digest = digest([sent, of_well] if of_well["well_id"] else sent) if key else None
    if (row := Jobs(call.database).with_key(call.team, key)) is None:
        raw = call.written_out(sent)
        job, text = prepare_job(raw), json.dumps(raw)
        well = getattr(job.request, "well", None)
        if of_well["well_id"] and well is None:
            raise InputError("/query/well_id", "this job is not on a well")
        about: Json = of_well | {"well_name": well and well.name}
        new = NewJob(raw["kind"], text, job.seed, job.request.labels, key, body_digest, **about)
        row = Jobs(call.database_to_change(len(text))).submit(call.team, new, most_unfinished)
    if row.request_digest != body_digest:
        raise ReusedKeyError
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
    idempotency_key: IdempotencyKey = None,
    well_id: _Word = None,
    revision: _Revision = None,
    reason: Reason = None,
) -> Response:
    """Validates a job in full, stores it, and gives its address in `Location`.

    With `well_id` and `revision`, it is one of that revision's jobs.
    """
    _require_well(well_id, revision)
    of_well = {"well_id": well_id, "revision": revision}
    most, root_path = service.settings.max_queued_jobs, request.scope.get("root_path", "")
    response = await body.storing(reason).with_database(
        _submit, idempotency_key, most, root_path, of_well
    )
    if response.status_code != 202:
        return response
    service.dispatcher.notify()
    location = response.headers["Location"]
    request.state.job_id = job_id = location.rpartition("/")[2]
    if not seconds:
        return response
    try:
        row = await _stored(job_id, service, team)
    except (UnavailableError, HTTPException):
        # The job is stored, so its caller must hear of it.
        return response
    job = job_of(await service.watcher.ended(row, seconds))
    return json_response(job, 202, {"Location": location, **_applied(seconds)})


def _seconds(when: datetime | None) -> float | None:
    return None if when is None else when.replace(tzinfo=when.tzinfo or UTC).timestamp()


@router.get("/v1/jobs", **described(Page[Job]))
def list_jobs(
    database: TeamDatabase,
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
    well_id: _Word = None,
    revision: _Revision = None,
) -> Response:
    """The team's jobs, newest first."""
    _require_well(well_id, revision)
    labels = [(key, value) for key, _, value in (each.partition("=") for each in label)]
    wanted = JobFilter(
        state,
        kind,
        labels,
        _seconds(created_after),
        _seconds(created_before),
        run_id,
        well_id,
        revision,
    )
    return page_response(Jobs(database).search(team, wanted, window.before, window.limit), job_of)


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
def cancel_job(job_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Cancels a job; 409 if it has already succeeded or failed."""
    return json_response(job_of(Jobs(database).cancel(team, job_id)))


@router.delete("/v1/jobs/{job_id}", **described(status=204))
def delete_job(job_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a job with its request and result, stopping it if it is unfinished.

    409 if an approved revision rests on it.
    """
    Jobs(database).delete(team, job_id)
    return Response(status_code=204)


@router.put(_OF_REVISION, **described(status=204))
def attach_job(
    well_id: str, revision: RevisionNumber, job_id: str, database: DatabaseToChange, team: Team
) -> Response:
    """Makes a job one of a revision's. Its inputs are compared only for a report or an approval."""
    Jobs(database).attach(team, job_id, well_id, revision)
    return Response(status_code=204)


@router.delete(_OF_REVISION, **described(status=204))
def detach_job(
    well_id: str, revision: RevisionNumber, job_id: str, database: DatabaseToChange, team: Team
) -> Response:
    """Takes a job from a revision without deleting it; 409 if the approval rests on it."""
    Jobs(database).detach(team, job_id, well_id, revision)
    return Response(status_code=204)
