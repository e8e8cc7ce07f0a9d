"""Gives each request an id, a log line and a place in the metrics."""

import asyncio
import logging
import re
import secrets
import time

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.problems import as_problem, is_expected
from worker.logs import request_id

log = logging.getLogger("service.request")

_OWN_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_METHODS = ("GET", "POST", "PUT", "DELETE")

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)
_REQUESTS = Counter(
    "wellmargin_requests", "HTTP requests.", ["method", "route", "status"], registry=REGISTRY
)
_SECONDS = Histogram(
    "wellmargin_request_seconds", "Time to answer.", ["method", "route"], registry=REGISTRY
)


class Observing:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        headers, started, status = Headers(scope=scope), time.perf_counter(), 0
        offered = headers.get("x-request-id", "")
        own_id = offered if _OWN_ID.fullmatch(offered) else secrets.token_hex(8)
        token = request_id.set(own_id)

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(
                    {"X-Request-ID": own_id, "X-Content-Type-Options": "nosniff"}
                )
            await send(message)

        try:
            access = scope["app"].state.service.access
            if not access.enforced and "authorization" not in headers:
                access.guard_open_service(scope["method"], headers)
            await self.app(scope, receive, stamped)
        except asyncio.CancelledError:
            # The server cancels what outlasts a stop's grace, and would answer a plain-text 500.
            if status:
                raise
            stopping = HTTPException(503, "the service is stopping", {"Retry-After": "5"})
            await as_problem(stopping)(scope, receive, stamped)
        except Exception as error:
            if not is_expected(error):
                log.exception("request raised")
            if not status:
                await as_problem(error)(scope, receive, stamped)
        finally:
            _record(scope, status, time.perf_counter() - started)
            request_id.reset(token)


def _record(scope: Scope, status: int, seconds: float) -> None:
    # Labels come from fixed sets, so a caller cannot multiply the series.
    method = scope["method"] if scope["method"] in _METHODS else "other"
    route = getattr(scope.get("route"), "path", "other")
    _REQUESTS.labels(method, route, status).inc()
    _SECONDS.labels(method, route).observe(seconds)
    state = scope.get("state", {})
    about = {
        "team": state.get("team"),
        "caller": state.get("caller_id"),
        "job_id": state.get("job_id") or scope.get("path_params", {}).get("job_id"),
    }
    log.log(
        logging.DEBUG if route.startswith("/health") and status == 200 else logging.INFO,
        "request",
        extra={
            "method": method,
            "path": scope["path"],
            "status": status,
            "seconds": round(seconds, 4),
        }
        | {key: value for key, value in about.items() if value},
    )
