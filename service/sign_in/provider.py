"""Talks to the OpenID provider, and verifies its tokens."""

import asyncio
import logging
import math
import secrets
import ssl
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import httpx
from authlib.common.errors import AuthlibBaseError
from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import BadSignatureError, ExpiredTokenError, InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry
from starlette.exceptions import HTTPException

from service.roles import unauthenticated
from service.sign_in.people import Person, person_of
from worker.settings import Settings, require_secure

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 4.0
_CLOCK_SKEW_SECONDS = 30
# Keys are fetched again after the first of these. If that fails, they serve until the second.
_FRESH_SECONDS, _USABLE_SECONDS = 300.0, 86_400.0
# However many tokens name an unknown key, the provider is asked no more often than this.
_REST_SECONDS = 2.0
# Only public-key signatures: never `none`, and never a secret that the verifier shares.
_ALGORITHMS = [
    *(f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    "Ed25519",
]
_REGISTRY = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_FAILURES = (httpx.HTTPError, TimeoutError, ValueError, LookupError, TypeError, JoseError)


@dataclass(frozen=True)
class _Published:
    metadata: Mapping[str, Any]
    keys: KeySet
    fetched_at: float


def _unavailable() -> HTTPException:
    return HTTPException(503, "the sign-in provider cannot be reached", {"Retry-After": "5"})


def _refused(error: Exception) -> HTTPException:
    if isinstance(error, ExpiredTokenError):
        return unauthenticated("this token has expired")
    return unauthenticated("this token is not one that the provider signed for this service")


class OpenIdProvider:
    """Used only from the event loop. Nothing is fetched until it is first needed."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.issuer = settings, str(settings.oidc_issuer)
        # The system's authorities, so that an operator can add their own.
        self._client = httpx.AsyncClient(verify=ssl.create_default_context())
        self._published: _Published | None = None
        self._fetching: asyncio.Task[None] | None = None
        self._tried_at, self._failing = -math.inf, False

    async def close(self) -> None:
        await self._client.aclose()

    async def _json(self, url: str, **options: Any) -> dict[str, Any]:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return dict((await self._client.get(url, **options)).raise_for_status().json())

    async def _fetch(self) -> None:
        try:
            metadata = await self._json(
                f"{self.issuer.rstrip('/')}/.well-known/openid-configuration"
            )
            if metadata["issuer"] != self.issuer:
                raise ValueError(f"it calls itself {metadata['issuer']!r}")
            for endpoint in _ENDPOINTS:
                require_secure(metadata[endpoint])
            keys = KeySet.import_key_set({"keys": (await self._json(metadata["jwks_uri"]))["keys"]})
            self._published, self._failing = _Published(metadata, keys, time.monotonic()), False
        except _FAILURES as error:
            self._note_failure(error)
        self._tried_at = time.monotonic()

    def _note_failure(self, error: Exception) -> None:
        if not self._failing:
            log.warning("the sign-in provider cannot be reached", extra={"cause": repr(error)})
        self._failing = True

    async def _current(self, *, anew: bool = False) -> _Published:
        """What the provider publishes. Keys that are merely old are renewed without waiting."""
        age = time.monotonic() - self._published.fetched_at if self._published else math.inf
        is_wanted = anew or self._failing or age > _FRESH_SECONDS
        is_rested = time.monotonic() > self._tried_at + _REST_SECONDS
        if is_wanted and is_rested and (self._fetching is None or self._fetching.done()):
            self._fetching = asyncio.create_task(self._fetch())
        if anew or age > _USABLE_SECONDS:
            if self._fetching:
                await asyncio.shield(self._fetching)
            if self._failing:
                raise _unavailable()
        if self._published is None:
            raise _unavailable()
        return self._published

    async def is_reachable(self) -> bool:
        """As it was at the last try. This starts another when one is due, and never waits."""
        look = asyncio.ensure_future(self._current())
        look.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
        return not self._failing

    async def _verified(self, token: str) -> jwt.Token:
        """Checks the signature. An unknown key may be one that the provider has just made."""
        try:
            try:
                return jwt.decode(token, (await self._current()).keys, registry=_REGISTRY)
            except (InvalidKeyIdError, BadSignatureError):
                return jwt.decode(token, (await self._current(anew=True)).keys, registry=_REGISTRY)
        except (JoseError, ValueError, TypeError, LookupError, RecursionError) as error:
            raise _refused(error) from None

    async def bearer_of(self, token: str) -> Person:
        if (audience := self.settings.oidc_audience) is None:
            raise unauthenticated("this service takes API keys, and not the provider's tokens")
        claims = (await self._verified(token)).claims
        expected = jwt.JWTClaimsRegistry(
            leeway=_CLOCK_SKEW_SECONDS,
            iss={"essential": True, "value": self.issuer},
            aud={"essential": True, "value": audience},
            exp={"essential": True},
        )
        try:
            expected.validate(claims)
        except JoseError as error:
            raise _refused(error) from None
        return person_of(claims, self.settings)

    async def authorization(self) -> dict[str, str]:
        """Where to send a browser, and the secrets that it must keep until it comes back."""
        metadata = (await self._current(anew=True)).metadata
        state, nonce, verifier = (secrets.token_urlsafe(48) for _ in range(3))
        url = prepare_grant_uri(
            metadata["authorization_endpoint"],
            str(self.settings.oidc_client_id),
            "code",
            self.settings.oidc_redirect_url,
            self.settings.oidc_scopes,
            state,
            nonce=nonce,
            code_challenge=create_s256_code_challenge(verifier),
            code_challenge_method="S256",
        )
        return {"url": url, "state": state, "nonce": nonce, "code_verifier": verifier}

    async def _tokens(
        self, metadata: Mapping[str, Any], code: str, verifier: str
    ) -> dict[str, Any]:
        settings, secret = self.settings, self.settings.oidc_client_secret
        offered = metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"])
        method = "client_secret_basic" if "client_secret_basic" in offered else "client_secret_post"
        client = ClientAuth(
            str(settings.oidc_client_id),
            secret and secret.get_secret_value(),
            method if secret else "none",
        )
        form = prepare_token_request(
            "authorization_code", "", settings.oidc_redirect_url, code=code, code_verifier=verifier
        )
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        url, signed_headers, body = client.prepare(
            "POST", metadata["token_endpoint"], headers, form
        )
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            answer = await self._client.post(url, headers=signed_headers, content=body)
        if answer.status_code in (400, 401):
            cause = str(dict(answer.json()).get("error"))[:100]
            log.info("a sign-in was refused", extra={"cause": cause})
            raise unauthenticated(f"the provider refused this sign-in ({cause}); sign in again")
        return dict(answer.raise_for_status().json())

    async def redeem(self, code: str, code_verifier: str, nonce: str) -> Person:
        """Exchanges the code that the provider gave the browser."""
        metadata = (await self._current()).metadata
        try:
            tokens = await self._tokens(metadata, code, code_verifier)
            claims = await self._identity(tokens, nonce)
            # Some providers leave a person's name and groups out of the ID token.
            if self.settings.oidc_groups_claim not in claims and "userinfo_endpoint" in metadata:
                bearer = {"Authorization": f"Bearer {tokens['access_token']}"}
                more = await self._json(
                    require_secure(metadata["userinfo_endpoint"]), headers=bearer
                )
                claims = more | claims if more.get("sub") == claims["sub"] else claims
        except _FAILURES as error:
            self._note_failure(error)
            raise _unavailable() from None
        return person_of(claims, self.settings)

    async def _identity(self, tokens: Mapping[str, Any], nonce: str) -> dict[str, Any]:
        token, client_id = await self._verified(tokens["id_token"]), self.settings.oidc_client_id
        claims = CodeIDToken(
            token.claims,
            token.header,
            {"iss": {"essential": True, "value": self.issuer}},
            {"nonce": nonce, "client_id": client_id, "access_token": tokens.get("access_token")},
        )
        try:
            claims.validate(leeway=_CLOCK_SKEW_SECONDS)
        except (JoseError, AuthlibBaseError) as error:
            raise _refused(error) from None
        return dict(claims)
