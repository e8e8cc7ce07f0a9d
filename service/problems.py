"""Errors as RFC 9457 problems."""

import errno
import json
from collections.abc import Mapping
from dataclasses import replace
from http.client import responses
from typing import NotRequired

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from service.replies import Reply
from store.audit import ReusedKeyError
from store.database import ConflictError, NotFoundError, UnavailableError
from store.faults import EXPLANATIONS, FAULTS, FaultKind
from store.jobs import QueueFullError
from wellmargin.errors import Fault, InputError, child_pointer

MEDIA_TYPE = "application/problem+json"
_RETRY = {"Retry-After": "5"}
EXPECTED_ERRORS = (
    InputError,
    RequestValidationError,
    HTTPException,
    NotFoundError,
    ConflictError,
    QueueFullError,
    ReusedKeyError,
    UnavailableError,
)


class Problem(TypedDict):
    type: str
    title: str
    status: int
    detail: str
    errors: NotRequired[list[Fault]]
    """For bad input. A pointer is into the body, or starts with `/query`, `/header` or `/rows`."""


def _problem(
    status: int,
    detail: str,
    errors: list[Fault] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Reply:
    body: Problem = {
        "type": "about:blank",
        "title": responses.get(status, "Client Closed Request"),
        "status": status,
        "detail": detail,
    }
    if errors:
        body["errors"] = errors
    return Reply([json.dumps(body).encode()], MEDIA_TYPE, status, headers or {})


def _is_full_folder(error: Exception) -> bool:
    """The temporary folder is the only place where a request writes files."""
    return isinstance(error, OSError) and (
        error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or "No usable temporary directory" in str(error)
    )


def is_expected(error: Exception) -> bool:
    """False for an internal error, whose traceback belongs in the log."""
    return isinstance(error, EXPECTED_ERRORS) or _is_full_folder(error)


def _outage(kind: FaultKind) -> Reply:
    return replace(_problem(503, EXPLANATIONS[kind], headers=_RETRY), fault=kind)


def problem_reply(error: Exception) -> Reply:
    match error:
        case InputError():
            return _problem(422, str(error), error.faults)
        case RequestValidationError():
            faults = [
                Fault(
                    pointer=child_pointer(f"/{each['loc'][0]}", each["loc"][1]), detail=each["msg"]
                )
                for each in error.errors()
            ]
            return problem_reply(InputError(faults[0]["pointer"], faults[0]["detail"], *faults[1:]))
        case ReusedKeyError():
            detail = "this key was used with a different body"
            return problem_reply(InputError("/header/idempotency-key", detail))
        case HTTPException():
            return _problem(error.status_code, error.detail, headers=error.headers)
        case NotFoundError():
            return _problem(404, str(error))
        case ConflictError():
            return _problem(409, str(error))
        case QueueFullError():
            return _problem(429, str(error), headers=_RETRY)
        case UnavailableError():
            return _outage(error.kind)
        case OSError() if _is_full_folder(error):
            FAULTS.report("temporary_folder_full", str(error))
            return _outage("temporary_folder_full")
    return _problem(500, "an internal error; the log has it under this request's id")


def as_problem(error: Exception) -> Response:
    reply = problem_reply(error)
    return Response(b"".join(reply.pieces), reply.status, reply.headers, reply.media_type)


def install_problems(app: FastAPI) -> None:
    async def handle(_request: Request, error: Exception) -> Response:
        return as_problem(error)

    for kind in EXPECTED_ERRORS:
        app.add_exception_handler(kind, handle)
