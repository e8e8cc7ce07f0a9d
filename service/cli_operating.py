"""The commands that run a service. Each imports what it needs, so that `--help` is instant."""

import getpass
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from service.exits import stop

if TYPE_CHECKING:
    from store.database import Database
    from worker.settings import Settings

# As uvicorn has it.
_NOT_STARTED = 3
_MOST_DAYS = 36_500

app = typer.Typer()
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.add_typer(keys, name="keys")


def _settings(**given: Any) -> "Settings":
    from pydantic import ValidationError

    from worker.settings import Settings

    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        faults = ((fault["loc"], fault["msg"]) for fault in error.errors())
        stop("; ".join(_place_of(location) + message for location, message in faults))


def _place_of(location: tuple[str | int, ...]) -> str:
    if not location:
        return ""
    return "/".join([f"WELLMARGIN_{str(location[0]).upper()}", *map(str, location[1:])]) + ": "


def _as_operator(database: "Database") -> "Database":
    """For the audit trail. Whoever can run these commands has the database itself."""
    from store.database import Actor

    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "unknown"
    return database.acting(Actor(f"operator:{user}", f"{user}, at the command line"))


@contextmanager
def _opened(settings: "Settings") -> Iterator["Database"]:
    from sqlalchemy.exc import ArgumentError, DatabaseError

    from store import schema
    from store.database import Database, NotFoundError, UnavailableError

    try:
        database = Database(settings.database_url, patient=True)
    except (ArgumentError, ValueError, OSError) as error:
        stop(f"WELLMARGIN_DATABASE_URL: {error}")
    try:
        yield database
    except (UnavailableError, DatabaseError) as error:
        stop(f"cannot use the database: {error}")
    except (schema.NewerSchemaError, schema.MisplacedDataError, NotFoundError) as error:
        stop(str(error))
    finally:
        database.close()


@contextmanager
def _migrated(settings: "Settings") -> Iterator["Database"]:
    from store import schema

    with _opened(settings) as database:
        if settings.migrate_at_start:
            schema.migrate(database, settings.migration_wait_seconds)
        elif not schema.is_migrated(database):
            stop("the database is not at this release's schema; run `wellmargin migrate`")
        yield database


_Workers = Annotated[
    int | None, typer.Option(min=1, help="Processes that run chunks; by default one for each core.")
]


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    host: Annotated[str, typer.Option(help="Anything but loopback needs API keys.")] = "127.0.0.1",
    workers: _Workers = None,
    no_migrate: Annotated[
        bool, typer.Option("--no-migrate", help="Refuse to start rather than migrate.")
    ] = False,
) -> None:
    """Migrate the database, then serve the API and the workbench."""
    from service.access import Access
    from store.keys import Keys
    from worker.logs import configure_logs
    from worker.settings import is_loopback

    settings = _settings(workers=workers, migrate_at_start=False if no_migrate else None)
    if settings.oidc_issuer and not find_spec("authlib"):
        stop("sign-in needs two more libraries here: pip install authlib joserfc")
    configure_logs(settings.log_level)
    with _migrated(settings) as database:
        if not is_loopback(host) and not Access(settings, Keys(database)).enforced:
            stop(
                f"without API keys the service listens on loopback only, not {host}; "
                "run `wellmargin keys create TEAM`"
            )
    from service.server import Server

    server = Server(settings, host=host, port=port, log_config=None, access_log=False)
    with suppress(KeyboardInterrupt):
        server.run()
    if not server.started:
        raise typer.Exit(_NOT_STARTED)


@app.command()
def worker(workers: _Workers = None) -> None:
    """Run chunks as a Celery worker."""
    from worker.broker import run_worker
    from worker.logs import configure_logs
    from worker.runner import wait_for_schema

    settings = _settings(workers=workers)
    if settings.broker_url is None:
        stop("set WELLMARGIN_BROKER_URL; without a broker, `wellmargin serve` runs chunks itself")
    configure_logs(settings.log_level)
    with _opened(settings) as database:
        wait_for_schema(database)
        # Celery forks, and a child must not inherit a connection.
        database.close()
        run_worker(settings)


@app.command()
def migrate() -> None:
    """Bring the database up to this release's schema."""
    with _migrated(_settings(migrate_at_start=True)):
        print("The database is up to date.")


@keys.command("create")
def create_key(
    team: str,
    name: Annotated[str, typer.Option(help="What the key is for, or whose it is.")] = "",
    role: Annotated[
        Literal["metrics", "viewer", "engineer", "approver", "admin"],
        typer.Option(help="Each may do what those before it may."),
    ] = "admin",
    days: Annotated[
        float | None, typer.Option(help="It expires after this many days; by default never.")
    ] = None,
) -> None:
    """Print a new key for a team. From then on every caller needs a key."""
    from store.keys import Keys

    if not (0 < len(team) <= 100 and len(name) <= 200 and (team + name).isprintable()):
        stop("the team takes 1 to 100 printable characters, and the name up to 200")
    if days is not None and not 0 < days <= _MOST_DAYS:
        stop(f"--days must be above 0, and at most {_MOST_DAYS:,}")
    with _migrated(_settings()) as database:
        expires_at = None if days is None else time.time() + days * 86_400
        key_id, key = Keys(_as_operator(database)).create(team, name, role, expires_at)
    print(f"Made key {key_id}. It is shown only this once.", file=sys.stderr)
    print(key)


@keys.command("list")
def list_keys(
    long: Annotated[
        bool, typer.Option("--long", help="Add role and expiry, and the keys of sign-ins.")
    ] = False,
) -> None:
    """List keys: id, team, whether active, and name. It never migrates the database."""
    from store import schema
    from store.keys import Keys

    with _opened(_settings()) as database:
        # It refuses the database of a later release.
        schema.is_migrated(database)
        stored = [row._asdict() for row in Keys(database).all()]
    for key in stored:
        expires_at = key.get("expires_at")
        state = "expired" if expires_at and expires_at <= time.time() else "active"
        columns = [key["id"], key["team"], "revoked" if key["revoked_at"] else state, key["name"]]
        if long:
            expiry = expires_at and datetime.fromtimestamp(expires_at, UTC).isoformat(
                "T", "seconds"
            )
            kind = "sign-in" if key.get("person") else "key"
            print(*columns, key.get("role", "admin"), expiry or "never", kind, sep="\t")
        elif not key.get("person"):
            print(*columns, sep="\t")


@keys.command("revoke")
def revoke_key(key_id: str) -> None:
    """Revoke a key by its id, with immediate effect."""
    from store.keys import Keys

    with _migrated(_settings()) as database:
        Keys(_as_operator(database)).revoke(key_id)
    print("Revoked.")
