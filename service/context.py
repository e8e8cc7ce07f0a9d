"""What routes depend on: the running service, the caller's team, the body and paging."""

import asyncio
import base64
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import IO, Annotated, Any, Concatenate, Generic, ParamSpec, TypeVar

from fastapi import Depends, Header, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import Field
from sqlalchemy import Row
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from service.access import Access
from service.admission import Admission
from service.calculators.calls import Call, Retry, Task
from service.calculators.pool import Calculators
from service.health import Vitals
from service.replies import Reply, spool
from service.roles import Caller, role_needed
from service.watching import Watcher
from store.database import Actor, Database
from wellmargin import limits
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.quantities.parsing import load_json
from worker.dispatcher import Dispatcher
from worker.logs import request_id
from worker.settings import Settings

ItemT = TypeVar("ItemT")
P = ParamSpec("P")

_BODY_BYTES_IN_MEMORY = 2**16
_DRAIN_SECONDS = 1.0
_SMALL_BODY_BYTES = 2**14
# Any text without control characters, but for tabs and new lines.
REASON_PATTERN = r"^[^\x00-\x08\x0b-\x1f\x7f]*$"


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    access: Access
    dispatcher: Dispatcher
    calculators: Calculators
    watcher: Watcher
    vitals: Vitals
    admission: Admission


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
_bearer = HTTPBearer(
    auto_error=False,
    scheme_name="apiKey",
    description="An API key, or a token of the sign-in provider. Needed once any key exists.",
)


async def authenticate(
    request: Request,
    service: Running,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> AsyncIterator[Caller]:
    """Refuses a request that is unknown, lacks the route's role, or is one too many of a team's."""
    key = credentials.credentials if credentials else None
    caller = await service.access.caller(key, request.method, request.headers)
    request.state.team, request.state.caller_id = caller.team, caller.id
    caller.require(role_needed(request.method, request.scope["route"].path))
    if not service.admission.has_room(caller.team):
        # Closing with a body unread would reset the connection, and the answer might be lost.
        with suppress(TimeoutError, ClientDisconnect):
            async with asyncio.timeout(_DRAIN_SECONDS):
                async for _ in request.stream():
                    pass
        detail = "the team has too many requests in progress"
        raise HTTPException(429, detail, {"Retry-After": "5", "Connection": "close"})
    with service.admission.request(caller.team):
        yield caller


Authenticated = Annotated[Caller, Depends(authenticate)]


async def _team(caller: Authenticated) -> str:
    return caller.team


Team = Annotated[str, Depends(_team)]
Reason = Annotated[
    str | None,
    Query(
        max_length=limits.REASON_LENGTH,
        pattern=REASON_PATTERN,
        description="Why this is done, for the audit trail.",
    ),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        pattern=r"^[ -~]{1,255}$",
        description="A retry with the same key stores nothing new, and gets what the first stored.",
    ),
]


async def _team_database(service: Running, team: Team) -> AsyncIterator[Database]:
    async with service.admission.connection(team):
        yield service.database


# For routes whose statements are few and short, and so run in the API's own threads.
TeamDatabase = Annotated[Database, Depends(_team_database, scope="function")]


async def _database_to_change(
    database: TeamDatabase, caller: Authenticated, reason: Reason = None
) -> Database:
    caller.require("engineer")
    return database.acting(Actor(caller.id, caller.name, (reason or "").strip() or None))


DatabaseToChange = Annotated[Database, Depends(_database_to_change, scope="function")]


async def _departure(request: Request) -> None:
    """Returns once the caller has closed its connection."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


@dataclass(frozen=True)
class Handover:
    """Hands a request, with its body if it has one, to a calculator."""

    service: Service
    request: Request
    caller: Caller
    body: IO[bytes] | None = None
    # For a task that may take long after it has begun to change the database.
    slow: bool = False
    reason: str | None = None
    retry: Retry | None = None

    def storing(self, reason: str | None, idempotency_key: str | None = None) -> "Handover":
        """For a task that changes the database. With a key, it must do that in `Call.once`."""
        path, query = self.request.scope["path"], sorted(self.request.query_params.multi_items())
        retry = Retry(idempotency_key, path, query) if idempotency_key else None
        return replace(self, reason=(reason or "").strip() or None, retry=retry)

    async def calculate(
        self, task: Callable[Concatenate[Call, P], Reply], *given: P.args, **named: P.kwargs
    ) -> Response:
        whole = Task(self.caller, task, given, named, request_id.get(), self.reason, self.retry)
        gone = asyncio.ensure_future(_departure(self.request))
        try:
            return await self.service.calculators.answer(whole, self.body, gone, slow=self.slow)
        finally:
            gone.cancel()

    async def with_database(
        self, task: Callable[Concatenate[Call, P], Reply], *given: P.args, **named: P.kwargs
    ) -> Response:
        # Calculators that waited for a frozen database would be lost to design checks.
        async with self.service.admission.connection(self.caller.team):
            await run_in_threadpool(self.service.database.ping)
        return await self.calculate(task, *given, **named)


async def _without_body(request: Request, service: Running, caller: Authenticated) -> Handover:
    return Handover(service, request, caller)


async def _with_body(
    request: Request, service: Running, caller: Authenticated
) -> AsyncIterator[Handover]:
    most = service.settings.max_body_bytes
    too_large = HTTPException(413, f"the body may have {most:,} bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    service.calculators.lanes.require_room(caller.team)
    with spool(_BODY_BYTES_IN_MEMORY) as body:
        try:
            async for part in request.stream():
                body.write(part)
                if body.tell() > most:
                    raise too_large
        except ClientDisconnect:
            raise HTTPException(400, "the body was cut short") from None
        body.flush()
        yield Handover(service, request, caller, body)


async def _require_json(request: Request) -> None:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "application/json":
        raise HTTPException(415, "send the body with Content-Type: application/json")


async def small_json(request: Request) -> Any:
    """For a route that needs no key, whose body is neither spooled nor handed to a calculator."""
    await _require_json(request)
    body = b""
    with suppress(ClientDisconnect):
        async for part in request.stream():
            if len(body := body + part) > _SMALL_BODY_BYTES:
                raise HTTPException(413, f"the body may have {_SMALL_BODY_BYTES:,} bytes")
    return load_json(body)


NoBody = Annotated[Handover, Depends(_without_body)]
FileBody = Annotated[Handover, Depends(_with_body)]


async def _with_json(_: Annotated[None, Depends(_require_json)], body: FileBody) -> Handover:
    return body


JsonBody = Annotated[Handover, Depends(_with_json)]
RevisionNumber = Annotated[int, Path(ge=1, le=10**9)]
BasedOn = Annotated[
    int | None, Query(ge=1, le=10**9, description="409 unless this is the latest revision.")
]
Timestamp = Annotated[str, Field(json_schema_extra={"format": "date-time"})]


def json_response(
    body: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    text = body if isinstance(body, str | bytes) else to_json(body)
    return Response(text, status, headers, "application/json")


def timestamp(seconds: float | None) -> str | None:
    return None if seconds is None else moment(seconds)


def moment(seconds: float) -> str:
    return (
        datetime.fromtimestamp(seconds, UTC)
        .isoformat(timespec="milliseconds")
        .replace("+00:00", "Z")
    )


class Page(TypedDict, Generic[ItemT]):
    items: list[ItemT]
    next_cursor: str | None
    """Pass it as `cursor` for the next page; null on the last."""


@dataclass(frozen=True)
class Window:
    before: int | None
    limit: int


async def _window(
    cursor: Annotated[str | None, Query(max_length=40)] = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> Window:
    if cursor is None:
        return Window(None, limit)
    try:
        position = int(base64.urlsafe_b64decode(cursor + "==").decode().removeprefix("before:"))
    except ValueError:
        position = -1
    if not 0 <= position < 2**31:
        raise InputError("/query/cursor", "is not a cursor that this service gave")
    return Window(position, limit)


Paging = Annotated[Window, Depends(_window)]


def cursor_at(position: int | None) -> str | None:
    if position is None:
        return None
    return base64.urlsafe_b64encode(f"before:{position}".encode()).decode().rstrip("=")


def page_of(
    found: tuple[list[Row[Any]], int | None], show: Callable[[Row[Any]], ItemT]
) -> Page[ItemT]:
    rows, before = found
    return {"items": [show(row) for row in rows], "next_cursor": cursor_at(before)}


def page_response(
    found: tuple[list[Row[Any]], int | None], show: Callable[[Row[Any]], object]
) -> Response:
    return json_response(page_of(found, show))


def whole_list(items: list[ItemT]) -> Response:
    return json_response({"items": items, "next_cursor": None})
