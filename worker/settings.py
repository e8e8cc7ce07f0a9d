"""Settings, read from `WELLMARGIN_*` environment variables."""

import os
import re
from typing import Annotated, Any, Literal
from urllib.parse import parse_qsl, urlsplit

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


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


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_List = Annotated[list[str], NoDecode, BeforeValidator(_split)]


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
    require_key: bool = False
    allowed_hosts: _List = []
    cors_origins: _List = []
    webhook_hosts: Annotated[_List, AfterValidator(_hosts_only)] = []
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
