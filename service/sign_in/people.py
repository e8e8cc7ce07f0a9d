"""Turns what a provider says of a person into a name, and a role in each of their teams."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from starlette.exceptions import HTTPException

from service.roles import Caller, seniority
from store.keys import Role
from wellmargin import limits
from worker.settings import Settings

_NAME_CLAIMS = ("name", "preferred_username", "email")


@dataclass(frozen=True)
class Person:
    id: str
    name: str
    roles: dict[str, Role]
    expires_at: float

    def as_caller(self, team: str | None) -> Caller:
        """`team` is needed only of one who has several."""
        teams = ", ".join(self.roles)
        if team is None and len(self.roles) > 1:
            raise HTTPException(403, f"name one of your teams in Wellmargin-Team: {teams}")
        chosen = next(iter(self.roles)) if team is None else team
        if chosen not in self.roles:
            raise HTTPException(403, f"you are not in that team; yours are {teams}")
        return Caller(chosen, self.roles[chosen], "person", self.id, self.name, self.expires_at)


class Provider(Protocol):
    """What the service needs of `service.sign_in.provider`, which it may not be able to import."""

    async def is_reachable(self) -> bool: ...

    async def authorization(self) -> dict[str, str]: ...

    async def redeem(self, code: str, code_verifier: str, nonce: str) -> Person: ...

    async def bearer_of(self, token: str) -> Person: ...

    async def close(self) -> None: ...


def _claim(claims: Mapping[str, Any], name: str) -> Any:
    """A name with dots, such as `realm_access.roles`, may also be a path into nested claims."""
    if name in claims:
        return claims[name]
    found: Any = claims
    for part in name.split("."):
        found = found.get(part) if isinstance(found, dict) else None
    return found


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[: limits.NAME_LENGTH]).strip()


def person_of(claims: Mapping[str, Any], settings: Settings) -> Person:
    """For verified claims. Where several groups lead to one team, the highest role counts."""
    subject = _claim(claims, settings.oidc_subject_claim)
    if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
        raise HTTPException(403, f"the provider gave no usable {settings.oidc_subject_claim} claim")
    given = _claim(claims, settings.oidc_groups_claim)
    groups = [
        group for group in (given if isinstance(given, list) else [given]) if isinstance(group, str)
    ]
    grants = [settings.oidc_groups[group] for group in groups if group in settings.oidc_groups]
    if not grants:
        raise HTTPException(403, "none of your groups is in a team here; ask the operator")
    ordered = sorted(grants, key=lambda grant: (grant.team, seniority(grant.role)))
    names = (_printable(claims[key]) for key in _NAME_CLAIMS if isinstance(claims.get(key), str))
    name = next(filter(None, names), subject)
    roles = {grant.team: grant.role for grant in ordered}
    return Person(f"person:{subject}", name, roles, float(claims["exp"]))
