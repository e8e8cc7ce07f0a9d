"""Who is calling, and which role each route needs."""

from dataclasses import dataclass
from typing import Literal, get_args

from starlette.exceptions import HTTPException

from store.keys import Role

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_ORDER: tuple[Role, ...] = get_args(Role)
# By the start of a route's path, the least role that may read there and that may write there.
# Every other route stores nothing, and is open to viewers.
_NEEDED: dict[str, tuple[Role, Role]] = {
    "/metrics": ("metrics", "metrics"),
    "/v1/me": ("metrics", "metrics"),
    "/v1/jobs": ("viewer", "engineer"),
    "/v1/wells": ("viewer", "engineer"),
    "/v1/portfolios/suggestions": ("viewer", "viewer"),
    "/v1/portfolios": ("viewer", "engineer"),
    "/v1/templates": ("viewer", "approver"),
    "/v1/design-factors": ("viewer", "approver"),
    "/v1/audit-trail": ("approver", "approver"),
    "/v1/webhooks": ("admin", "admin"),
}

CallerKind = Literal["open", "key", "person"]


@dataclass(frozen=True)
class Caller:
    team: str
    role: Role
    kind: CallerKind
    # The same for a person however they signed in. A service without keys knows no one.
    id: str | None = None
    name: str | None = None
    expires_at: float | None = None
    # That of the key which was sent, if one was.
    key_id: str | None = None

    def require(self, role: Role) -> None:
        if seniority(self.role) < seniority(role):
            raise HTTPException(403, f"this needs the role {role}, and yours is {self.role}")


def unauthenticated(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def seniority(role: Role) -> int:
    return _ORDER.index(role)


def role_needed(method: str, route_path: str) -> Role:
    for start, (to_read, to_write) in _NEEDED.items():
        if f"{route_path}/".startswith(f"{start}/"):
            return to_read if method in SAFE_METHODS else to_write
    return "viewer"
