"""Sends a request to a running service, and follows it if it is a job."""

import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, urlsplit

import httpx

from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.standards import StandardKind
from worker.settings import is_loopback

# How long a running job may be out of reach, as during a restart, before giving up on it.
_OUTAGE_SECONDS = 60
# Longer than the service itself allows a calculation.
_IMPORT_SECONDS = 600
_STANDARDS = {"template": "/v1/templates", "design_factors": "/v1/design-factors"}


class ServiceError(Exception):
    """The service could not be reached, refused, or ended the job without a result."""


def _body(response: httpx.Response) -> Any:
    try:
        body = response.json()
    except ValueError:
        raise ServiceError(
            f"{response.url} answered {response.status_code}, and not with JSON"
        ) from None
    if response.is_success:
        return body
    if faults := body.get("errors"):
        raise InputError(faults[0]["pointer"], faults[0]["detail"], *faults[1:])
    raise ServiceError(f"{response.status_code}: {body.get('detail')}")


@contextmanager
def _connected(url: str) -> Iterator[httpx.Client]:
    key = os.environ.get("WELLMARGIN_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    try:
        local = is_loopback(urlsplit(url).hostname or "")
        with httpx.Client(
            base_url=url, headers=headers, timeout=120, trust_env=not local
        ) as client:
            yield client
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ServiceError(f"cannot reach {url}: {error}") from None


def stored_standard(url: str, kind: StandardKind, name: str) -> Json | None:
    """What the caller's team has stored there under this name."""
    # No stored name is like these, which would lead to another route.
    if name in ("", ".", "..") or "/" in name:
        return None
    with _connected(url) as client:
        response = client.get(f"{_STANDARDS[kind]}/{quote(name, errors='replace')}")
    if response.status_code in (404, 422):
        return None
    document: Json = _body(response)["document"]
    return document


def store_field(url: str, content: bytes, options: Json) -> Json:
    """Send a file of many wells to be stored, and return what became of each."""
    with _connected(url) as client:
        response = client.post(
            "/v1/wells/imports", content=content, params=options, timeout=_IMPORT_SECONDS
        )
    outcome: Json = _body(response)
    return outcome


def ask(url: str, path: str, request: Json, progress: Callable[[float], None]) -> Json:
    with _connected(url) as client:
        response = client.post(
            path, json=request, headers={"Idempotency-Key": secrets.token_hex(16)}
        )
        answer: Json = _body(response)
        return _follow(client, answer, progress) if response.status_code == 202 else answer


def _follow(client: httpx.Client, job: Json, progress: Callable[[float], None]) -> Json:
    address, last_seen = f"/v1/jobs/{job['id']}", time.monotonic()
    try:
        while job["finished_at"] is None:
            progress(job["progress"])
            try:
                response = client.get(address, headers={"Prefer": "wait=1"})
            except httpx.TransportError:
                response = None
            if response is not None and response.status_code < 500:
                job, last_seen = _body(response), time.monotonic()
            elif time.monotonic() > last_seen + _OUTAGE_SECONDS:
                raise ServiceError(f"lost touch with job {job['id']}, which may still finish")
            else:
                time.sleep(1)
    except KeyboardInterrupt:
        client.post(f"{address}/cancel")
        raise
    if job["state"] != "succeeded":
        raise ServiceError(f"job {job['id']} {job['state']}: {job['error'] or 'no result'}")
    result: Json = _body(client.get(f"{address}/result"))
    return result
