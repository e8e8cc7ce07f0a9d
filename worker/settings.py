"""Settings, read from `WELLMARGIN_*` environment variables."""

import ipaddress
import json
import os
import re
from typing import Annotated, Any, Literal, Self
from urllib.parse import parse_qsl, urlsplit

from platformdirs import user_data_path
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, SecretStr, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from store.keys import Role


def _split(value: Any) -> Any:
    return (
        [part.strip() for part in value.split(",") if part.strip()]
        if isinstance(value, str)
        else value
    )


def _tls_options_known(url: str) -> str:
    chosen = dict(parse_qsl(urlsplit(url).query)).get("ssl_cert_reqs", "required")
    words = ("required", "optional", "none")
    if chosen not in (*words, *(f"CERT_{word.upper()}" for word in words)):
        raise ValueError(f"ssl_cert_reqs must be one of {', '.join(words)}")
    return url


def _hosts_only(hosts: list[str]) -> list[str]:
    for host in hosts:
        if not re.fullmatch(r"([A-Za-z0-9_.-]+|\[[0-9A-Fa-f:.]+\])(:\d{1,5})?", host):
            raise ValueError(
                f"{host!r} is not a host, or a host and port such as alerts.example:8443"
            )
    return hosts


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def require_secure(url: str) -> str:
    """Tokens and signing keys must not cross a network in the clear."""
    parts = urlsplit(url)
    host = parts.hostname or ""
    if not (host and (parts.scheme == "https" or (parts.scheme == "http" and is_loopback(host)))):
        raise ValueError(f"{url!r} must be an https URL, or an http one on loopback")
    return url


def _from_json(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


class Grant(BaseModel, extra="forbid"):
    """What the members of one of the provider's groups are here."""

    team: Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]{1,100}$")]
    role: Role


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_List = Annotated[list[str], NoDecode, BeforeValidator(_split)]
_SecureUrl = Annotated[str, AfterValidator(require_secure)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WELLMARGIN_", env_ignore_empty=True)

    database_url: str = Field(
        default_factory=lambda: f"sqlite:///{user_data_path('wellmargin') / 'wellmargin.db'}"
    )
    broker_url: (
        Annotated[str, Field(pattern=r"^rediss?://"), AfterValidator(_tls_options_known)] | None
    ) = None
    workers: int = Field(default_factory=lambda: min(_cores(), 16), ge=1, le=512)
    check_processes: int = Field(default_factory=lambda: min(_cores(), 4), ge=0, le=60)
    lease_seconds: float = Field(default=10, ge=0.5)
    retention_days: float | None = Field(default=None, gt=0)
    run_retention_days: float | None = Field(default=None, gt=0)
    max_team_bytes: int | None = Field(default=None, ge=1)
    max_queued_jobs: int = Field(default=2_000, ge=1)
    max_body_bytes: int = Field(default=10 * 2**20, ge=1024)
    max_worker_bytes: int = Field(default=900_000_000, ge=250_000_000)
    migrate_at_start: bool = True
    migration_wait_seconds: float = Field(default=600, ge=0)
    require_key: bool = False
    allowed_hosts: _List = []
    cors_origins: _List = []
    webhook_hosts: Annotated[_List, AfterValidator(_hosts_only)] = []
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    oidc_issuer: _SecureUrl | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_redirect_url: _SecureUrl | None = None
    oidc_audience: str | None = None
    oidc_scopes: str = Field(default="openid profile email", pattern=r"(^| )openid( |$)")
    oidc_subject_claim: str = "sub"
    oidc_groups_claim: str = "groups"
    oidc_groups: Annotated[dict[str, Grant], NoDecode, BeforeValidator(_from_json)] = {}
    session_hours: float = Field(default=10, gt=0, le=24 * 30)

    @model_validator(mode="after")
    def _sign_in_is_whole(self) -> Self:
        """With half of its settings, a service might be open to all while it seems to be shut."""
        if any(name.startswith("oidc_") for name in self.model_fields_set):
            for name in ("oidc_issuer", "oidc_client_id", "oidc_redirect_url", "oidc_groups"):
                if not getattr(self, name):
                    raise ValueError(f"sign-in also needs WELLMARGIN_{name.upper()}")
        return self
