"""Health and metrics."""

from typing import NotRequired

from fastapi import APIRouter, Depends, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest
from typing_extensions import TypedDict

from service.context import Running, authenticate, json_response
from service.description import described
from service.health import Trouble
from service.observing import REGISTRY

router = APIRouter(tags=["operations"])


class Health(TypedDict):
    status: str
    troubles: NotRequired[list[Trouble]]
    """Why the status is `degraded`."""


@router.get("/health/live", **described(Health))
async def live() -> Response:
    """The process is answering. Needs no key."""
    return json_response({"status": "ok"})


@router.get("/health/ready", **described(Health))
async def ready(service: Running) -> Response:
    """503 without the database, and `degraded` while any other part fails. Needs no key."""
    troubles = await service.vitals.read(service.vitals.troubles)
    if (provider := service.access.provider) and not await provider.is_reachable():
        troubles.append("sign_in_unreachable")
    return json_response(
        {"status": "degraded", "troubles": troubles} if troubles else {"status": "ok"}
    )


@router.get("/metrics", dependencies=[Depends(authenticate)], **described(media_type="text/plain"))
async def metrics(service: Running) -> Response:
    """Prometheus metrics. Any key will do, and one with the role `metrics` can do nothing else."""
    text = await service.vitals.read(
        lambda: generate_latest(REGISTRY) + generate_latest(service.vitals)
    )
    if provider := service.access.provider:
        own, meaning = CollectorRegistry(), "Whether the sign-in provider answered the last try."
        Gauge("wellmargin_sign_in_up", meaning, registry=own).set(await provider.is_reachable())
        text += generate_latest(own)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
