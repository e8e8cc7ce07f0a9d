"""What routes depend on: the running service, the caller's team, the body and paging."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy import Row
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from typing_extensions import TypedDict

from service.access import Access
from service.checkers import Checkers
from store.database import Database
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from worker.dispatcher import Dispatcher
from worker.settings import Settings

ItemT = TypeVar("ItemT")


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    access: Access
    dispatcher: Dispatcher
    checkers: Checkers


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
_bearer = HTTPBearer(
    auto_error=False, scheme_name="apiKey", description="Needed once any key exists."
)


def authenticate(
    request: Request,
    service: Running,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    key = credentials.credentials if credentials else None
    request.state.team = team = service.access.team(key, request.method, request.headers)
    return team


Team = Annotated[str, Depends(authenticate)]


async def _body(request: Request, service: Running) -> bytes:
    most = service.settings.max_body_bytes
    too_large = HTTPException(413, f"the body may have {most:,} bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async for part in request.stream():
            body += part
            if len(body) > most:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "the body was cut short") from None
    return bytes(body)


async def _json_text(request: Request, service: Running) -> bytes:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "application/json":
        raise HTTPException(415, "send the body with Content-Type: application/json")
    return await _body(request, service)


FileBody = Annotated[bytes, Depends(_body)]
# Left as text, so that it is parsed in the route's thread and not on the event loop.
JsonText = Annotated[bytes, Depends(_json_text)]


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


def page_response(
    found: tuple[list[Row[Any]], int | None], show: Callable[[Row[Any]], object]
) -> Response:
    rows, before = found
    cursor = (
        None if before is None else base64.urlsafe_b64encode(f"before:{before}".encode()).decode()
    )
    return json_response(
        {"items": [show(row) for row in rows], "next_cursor": cursor and cursor.rstrip("=")}
    )


def whole_list(items: list[ItemT]) -> Response:
    return json_response({"items": items, "next_cursor": None})
