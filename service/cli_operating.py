"""The commands that run a service. Each imports what it needs, so that `--help` is instant."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.exits import stop

if TYPE_CHECKING:
    from store.database import Database
    from worker.settings import Settings

# As uvicorn has it.
_NOT_STARTED = 3

app = typer.Typer()
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.add_typer(keys, name="keys")


def _settings(**given: Any) -> "Settings":
    from pydantic import ValidationError

    from worker.settings import Settings

    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        stop(
            "; ".join(f"WELLMARGIN_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        )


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
        schema.migrate(database)
        yield database


_Workers = Annotated[
    int | None, typer.Option(min=1, help="Processes that run chunks; by default one for each core.")
]


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    host: Annotated[str, typer.Option(help="Anything but loopback needs API keys.")] = "127.0.0.1",
    workers: _Workers = None,
) -> None:
    """Migrate the database, then serve the API and the workbench."""
    from service.access import Access, is_loopback
    from store.keys import Keys
    from worker.logs import configure_logs

    settings = _settings(workers=workers)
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
    with _migrated(_settings()):
        print("The database is up to date.")


@keys.command("create")
def create_key(
    team: str, name: Annotated[str, typer.Option(help="What the key is for.")] = ""
) -> None:
    """Print a new key for a team. From then on every caller needs a key."""
    from store.keys import Keys

    if not (0 < len(team) <= 100 and len(name) <= 200 and (team + name).isprintable()):
        stop("the team takes 1 to 100 printable characters, and the name up to 200")
    with _migrated(_settings()) as database:
        key_id, key = Keys(database).create(team, name)
    print(f"Made key {key_id}. It is shown only this once.", file=sys.stderr)
    print(key)


@keys.command("list")
def list_keys() -> None:
    """List keys: id, team, whether revoked, and name."""
    from store.keys import Keys

    with _migrated(_settings()) as database:
        for key in Keys(database).all():
            print(
                key.id,
                key.team,
                "active" if key.revoked_at is None else "revoked",
                key.name,
                sep="\t",
            )


@keys.command("revoke")
def revoke_key(key_id: str) -> None:
    """Revoke a key by its id, with immediate effect."""
    from store.keys import Keys

    with _migrated(_settings()) as database:
        Keys(database).revoke(key_id)
    print("Revoked.")
