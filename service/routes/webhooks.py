"""Webhooks: addresses that are told of finished jobs and of a portfolio's events."""

import json
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Response
from pydantic import Field
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    DatabaseToChange,
    IdempotencyKey,
    JsonBody,
    Page,
    Paging,
    Reason,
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
from store.audit import Receipt
from store.outbox import EventType
from store.webhooks import Webhooks
from wellmargin.documents.request import Parsed
from worker.couriers import refusal

router = APIRouter(tags=["webhooks"])

_EXAMPLE = {"url": "https://alerts.example/wellmargin", "events": ["portfolio.verdict_changed"]}


class WebhookRequest(Parsed):
    url: Annotated[str, Field(max_length=2_000)]
    """Its host must be one that the operator lists."""
    events: Annotated[list[EventType], Field(min_length=1, max_length=10)] | None = None
    """By default all three. `job.finished` leaves out the jobs of a portfolio's runs."""


class Webhook(TypedDict):
    id: str
    url: str
    events: list[EventType]
    created_at: Timestamp
    disabled_at: Timestamp | None
    """When its receiver answered 410. Nothing more is sent to it."""
    paused_until: Timestamp | None
    """The end of the last pause that its receiver asked for with `Retry-After`."""


class NewWebhook(Webhook):
    secret: str
    """For checking signatures. It is shown only here."""


class Delivery(TypedDict):
    id: str
    """The `webhook-id` header of each attempt."""
    type: EventType
    state: Literal["pending", "delivered", "failed"]
    attempts: int
    last_error: str | None
    created_at: Timestamp
    next_attempt_at: Timestamp | None
    delivered_at: Timestamp | None


def _webhook_of(row: Row[Any]) -> Webhook:
    return {
        "id": row.id,
        "url": row.url,
        "events": json.loads(row.events),
        "created_at": moment(row.created_at),
        "disabled_at": timestamp(row.disabled_at),
        "paused_until": timestamp(row.paused_until),
    }


def _delivery_of(row: Row[Any]) -> Delivery:
    return {
        "id": row.id,
        "type": row.type,
        "state": "delivered" if row.delivered_at else "pending" if row.due_at else "failed",
        "attempts": row.attempts,
        "last_error": row.last_error,
        "created_at": moment(row.created_at),
        "next_attempt_at": timestamp(row.due_at),
        "delivered_at": timestamp(row.delivered_at),
    }


def _store(call: Call, hosts: list[str]) -> Receipt:
    request = WebhookRequest.parse(call.json())
    if cause := refusal(request.url, hosts):
        raise request.error("url", cause)
    events = list(dict.fromkeys(request.events or get_args(EventType)))
    return Webhooks(call.database_to_change()).create(call.team, request.url, events)


def _create(call: Call, hosts: list[str]) -> Reply:
    row = Webhooks(call.database).get(call.team, call.once(lambda: _store(call, hosts)).subject)
    made: NewWebhook = {**_webhook_of(row), "secret": row.secret}
    return json_reply(made, 201, {"Location": f"/v1/webhooks/{row.id}"})


@router.post(
    "/v1/webhooks", **described(NewWebhook, body=(WebhookRequest,), example=_EXAMPLE, status=201)
)
async def create_webhook(
    body: JsonBody, service: Running, idempotency_key: IdempotencyKey = None, reason: Reason = None
) -> Response:
    """Has the team's events posted to an address, signed to the Standard Webhooks specification."""
    return await body.storing(reason, idempotency_key).with_database(
        _create, service.settings.webhook_hosts
    )


@router.get("/v1/webhooks", **described(Page[Webhook]))
def list_webhooks(database: TeamDatabase, team: Team, window: Paging) -> Response:
    """The team's webhooks, newest first."""
    found = Webhooks(database).search(team, window.before, window.limit)
    return page_response(found, _webhook_of)


@router.get("/v1/webhooks/{webhook_id}", **described(Webhook))
def get_webhook(webhook_id: str, database: TeamDatabase, team: Team) -> Response:
    """One webhook, without its secret."""
    return json_response(_webhook_of(Webhooks(database).get(team, webhook_id)))


@router.get("/v1/webhooks/{webhook_id}/deliveries", **described(Page[Delivery]))
def list_deliveries(
    webhook_id: str, database: TeamDatabase, team: Team, window: Paging
) -> Response:
    """Its messages of the last week, newest first."""
    found = Webhooks(database).deliveries(team, webhook_id, window.before, window.limit)
    return page_response(found, _delivery_of)


@router.delete("/v1/webhooks/{webhook_id}", **described(status=204))
def delete_webhook(webhook_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a webhook, with what is still to be sent to it."""
    Webhooks(database).delete(team, webhook_id)
    return Response(status_code=204)
