"""What routes depend on: the running service, the caller's team, the body and paging."""

import base64
from collections.abc import AsyncIterator, Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import IO, Annotated, Any, Concatenate, Generic, ParamSpec, TypeVar

from fastapi import Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import Field
from sqlalchemy import Row
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from service.access import Access
from service.calculators.calls import Call, Task
from service.calculators.pool import Calculators
from service.health import Vitals
from service.replies import Reply, spool
from service.watching import Watcher
from store.database import Database
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from worker.dispatcher import Dispatcher
from worker.logs import request_id
from worker.settings import Settings

ItemT = TypeVar("ItemT")
P = ParamSpec("P")

_BODY_BYTES_IN_MEMORY = 2**16


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    access: Access
    dispatcher: Dispatcher
    calculators: Calculators
    watcher: Watcher
    vitals: Vitals


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
_bearer = HTTPBearer(
    auto_error=False, scheme_name="apiKey", description="Needed once any key exists."
)


async def authenticate(
    request: Request,
    service: Running,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    key = credentials.credentials if credentials else None
    request.state.team = team = await service.access.team(key, request.method, request.headers)
    return team


Team = Annotated[str, Depends(authenticate)]


@dataclass(frozen=True)
class Handover:
    """Hands a request, with its body if it has one, to a calculator."""

    service: Service
    team: str
    body: IO[bytes] | None = None
    # For a task that may take long after it has begun to change the database.
    slow: bool = False

    async def calculate(
        self, task: Callable[Concatenate[Call, P], Reply], *given: P.args, **named: P.kwargs
    ) -> Response:
        return await self.service.calculators.answer(self._task(task, given, named), self.body)

    async def with_database(
        self, task: Callable[Concatenate[Call, P], Reply], *given: P.args, **named: P.kwargs
    ) -> Response:
        # Calculators that waited for a frozen database would be lost to design checks.
        await run_in_threadpool(self.service.database.ping)
        return await self.service.calculators.answer(
            self._task(task, given, named), self.body, slow=self.slow
        )

    def _task(
        self, function: Callable[..., Reply], given: tuple[Any, ...], named: dict[str, Any]
    ) -> Task:
        return Task(self.team, function, given, named, request_id.get())


async def _without_body(service: Running, team: Team) -> Handover:
    return Handover(service, team)


async def _with_body(request: Request, service: Running, team: Team) -> AsyncIterator[Handover]:
    most = service.settings.max_body_bytes
    too_large = HTTPException(413, f"the body may have {most:,} bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    with spool(_BODY_BYTES_IN_MEMORY) as body:
        try:
            async for part in request.stream():
                body.write(part)
                if body.tell() > most:
                    raise too_large
        except ClientDisconnect:
            raise HTTPException(400, "the body was cut short") from None
        yield Handover(service, team, body)


async def _require_json(request: Request) -> None:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "application/json":
        raise HTTPException(415, "send the body with Content-Type: application/json")


NoBody = Annotated[Handover, Depends(_without_body)]
FileBody = Annotated[Handover, Depends(_with_body)]


async def _with_json(_: Annotated[None, Depends(_require_json)], body: FileBody) -> Handover:
    return body


JsonBody = Annotated[Handover, Depends(_with_json)]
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


def page_of(
    found: tuple[list[Row[Any]], int | None], show: Callable[[Row[Any]], ItemT]
) -> Page[ItemT]:
    rows, before = found
    cursor = (
        None if before is None else base64.urlsafe_b64encode(f"before:{before}".encode()).decode()
    )
    return {"items": [show(row) for row in rows], "next_cursor": cursor and cursor.rstrip("=")}


def page_response(
    found: tuple[list[Row[Any]], int | None], show: Callable[[Row[Any]], object]
) -> Response:
    return json_response(page_of(found, show))


def whole_list(items: list[ItemT]) -> Response:
    return json_response({"items": items, "next_cursor": None})
