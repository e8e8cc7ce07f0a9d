"""Signing in to the workbench: the code flow with PKCE, which ends in short-lived keys.

The browser keeps the flow's secrets, so there is no cookie, and any replica can finish the flow.
"""

import time
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field
from typing_extensions import TypedDict

from service.context import (
    Authenticated,
    Page,
    Running,
    TeamDatabase,
    Timestamp,
    json_response,
    moment,
    small_json,
)
from service.description import described
from service.sign_in.people import Provider
from store.database import Actor, ConflictError, NotFoundError
from store.keys import Keys, Role
from wellmargin.documents.request import Parsed

router = APIRouter(tags=["people"])

_NOT_KEPT = {"Cache-Control": "no-store"}
_Secret = Annotated[str, Field(pattern=r"^[\w.~-]{43,128}$")]
_EXAMPLE = {"code": "CODE", "code_verifier": "v" * 64, "nonce": "n" * 64}


class SignInOffer(TypedDict):
    available: bool


class StartedSignIn(TypedDict):
    url: str
    """Send the browser here. It comes back with `code` and `state`."""
    state: str
    """Go on only if the browser comes back with this."""
    nonce: str
    code_verifier: str


class SignInCode(Parsed):
    code: Annotated[str, Field(min_length=1, max_length=8_000)]
    code_verifier: _Secret
    nonce: _Secret


class Session(TypedDict):
    team: str
    role: Role
    key: str
    """An API key that acts as the person. It is shown only here."""
    expires_at: Timestamp


async def _provider(service: Running) -> Provider:
    if service.access.provider is None:
        raise NotFoundError("the operator has set up no sign-in")
    return service.access.provider


_Provider = Annotated[Provider, Depends(_provider)]


@router.get("/v1/sign-in", **described(SignInOffer))
async def get_sign_in(service: Running) -> Response:
    """Whether people can sign in. Needs no key."""
    return json_response({"available": service.access.provider is not None})


@router.post("/v1/sign-in", **described(StartedSignIn))
async def start_sign_in(provider: _Provider) -> Response:
    """Begins a sign-in, and stores nothing. Needs no key."""
    return json_response(await provider.authorization(), headers=_NOT_KEPT)


@router.post("/v1/sign-in/finish", **described(Page[Session], body=(SignInCode,), example=_EXAMPLE))
async def finish_sign_in(request: Request, provider: _Provider, service: Running) -> Response:
    """Exchanges the provider's code, which works once, for a key to each of the person's teams."""
    sent = SignInCode.parse(await small_json(request))
    person = await provider.redeem(sent.code, sent.code_verifier, sent.nonce)
    keys = Keys(service.database.acting(Actor(person.id, person.name)))
    expires_at = time.time() + 3_600 * service.settings.session_hours
    sessions: list[Session] = []
    for team, role in person.roles.items():
        _, key = await run_in_threadpool(
            keys.create, team, person.name, role, expires_at, person.id
        )
        sessions.append({"team": team, "role": role, "key": key, "expires_at": moment(expires_at)})
    return json_response({"items": sessions, "next_cursor": None}, headers=_NOT_KEPT)


@router.delete("/v1/me/session", **described(status=204))
def sign_out(caller: Authenticated, database: TeamDatabase) -> Response:
    """Revokes the key that a sign-in made. The person stays signed in at the provider."""
    if caller.kind != "person" or caller.key_id is None:
        raise ConflictError("this caller has no key from a sign-in")
    Keys(database.acting(Actor(caller.id, caller.name))).revoke(caller.key_id, "person.signed_out")
    return Response(status_code=204)
