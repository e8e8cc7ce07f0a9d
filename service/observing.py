"""Gives each request an id, a log line and a place in the metrics."""

import logging
import re
import secrets
import time
from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.problems import as_problem
from store.database import Database, UnavailableError
from store.jobs import Jobs, State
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


class JobMetrics(Collector):
    """Read from the database at each scrape, so every process reports the same."""

    def __init__(self, database: Database) -> None:
        self.jobs = Jobs(database)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            counts, waited = self.jobs.counts()
        except UnavailableError:
            counts = None
        yield GaugeMetricFamily(
            "wellmargin_database_up", "Whether the database answers.", counts is not None
        )
        if counts is not None:
            by_state = GaugeMetricFamily("wellmargin_jobs", "Stored jobs.", labels=["state"])
            for state in get_args(State):
                by_state.add_metric([state], counts.get(state, 0))
            yield by_state
            yield GaugeMetricFamily(
                "wellmargin_oldest_queued_seconds", "Age of the oldest queued job.", waited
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
        except Exception as error:
            if not isinstance(error, HTTPException):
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
