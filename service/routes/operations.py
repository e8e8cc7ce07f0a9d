"""Health and metrics."""

from fastapi import APIRouter, Depends, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from typing_extensions import TypedDict

from service.context import Running, authenticate, json_response
from service.description import described
from service.observing import REGISTRY, JobMetrics
from store.database import now

router = APIRouter(tags=["operations"])


class Health(TypedDict):
    status: str


@router.get("/health/live", **described(Health))
async def live() -> Response:
    """The process is answering. Needs no key."""
    return json_response({"status": "ok"})


@router.get("/health/ready", **described(Health))
def ready(service: Running) -> Response:
    """503 without the database, and `degraded` while workers cannot be woken. Needs no key."""
    with service.database.reading() as connection:
        now(connection)
    return json_response({"status": "degraded" if service.dispatcher.trouble else "ok"})


@router.get("/metrics", dependencies=[Depends(authenticate)], **described(media_type="text/plain"))
def metrics(service: Running) -> Response:
    """Prometheus metrics. Any team's key will do."""
    text = generate_latest(REGISTRY) + generate_latest(JobMetrics(service.database))
    return Response(text, media_type=CONTENT_TYPE_LATEST)
