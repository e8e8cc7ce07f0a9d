"""The `wellmargin` command. Each command imports what it needs, so that `--help` is instant."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from service.plain_text import respell_output

if TYPE_CHECKING:
    from store.database import Database
    from worker.settings import Settings

ERROR = 2
# As uvicorn has it.
_NOT_STARTED = 3

app = typer.Typer(
    help="Casing and tubing design: working stress checks and probabilities of failure.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.add_typer(keys, name="keys")


def stop(message: str) -> NoReturn:
    print(f"wellmargin: {message}", file=sys.stderr)
    raise typer.Exit(ERROR)


def _print_version(wanted: bool) -> None:
    if wanted:
        from wellmargin.version import __version__

        print(f"wellmargin {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    _version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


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
    from service.server import Server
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


@app.command()
def run(
    file: Annotated[
        str,
        typer.Argument(
            help="A JSON or YAML request, `-` for standard input, or an example's name."
        ),
    ],
    url: Annotated[
        str | None, typer.Option(help="Send it to this service instead of running it here.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    report: Annotated[
        Path | None, typer.Option(help="Also write an HTML report to this file.")
    ] = None,
    workbook: Annotated[
        Path | None, typer.Option(help="Also write the tables to this xlsx file.")
    ] = None,
) -> None:
    """Run a request. Exit status: 0 pass, 1 fail, 2 error, 3 undecided.

    With --url, WELLMARGIN_API_KEY is sent as the key.
    """
    from service import console

    raise typer.Exit(console.run(file, url, as_json=as_json, report=report, workbook=workbook))


@app.command("report")
def write_report(
    check: Annotated[str, typer.Argument(help="A design check's request, or an example's name.")],
    output: Annotated[Path, typer.Option(help="The HTML file to write.")],
    jobs: Annotated[
        list[str] | None, typer.Argument(help="Requests of jobs on the same well.")
    ] = None,
    revision: Annotated[str | None, typer.Option(help="Printed on every page.")] = None,
    url: Annotated[str | None, typer.Option(help="Run them on this service.")] = None,
) -> None:
    """Run a check and any jobs on its well, and write one report. Exit status: as for `run`."""
    from service import console

    raise typer.Exit(console.write_report([check, *(jobs or ())], output, revision, url))


@app.command("import", context_settings={"ignore_unknown_options": True})
def import_files(
    kind: Annotated[
        str,
        typer.Argument(
            help="survey, pressures, temperatures, casing, leak-offs, mud-weights, header, "
            "wall-log, pipes, measurements, failures or well."
        ),
    ],
    files: Annotated[
        list[str] | None,
        typer.Argument(help="A file, `-` for standard input, or several for a well; and options."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(help="Write it here as JSON or YAML; of a well, its document, or xlsx."),
    ] = None,
) -> None:
    """Read a file, and print it as JSON for a request. Most kinds need --units field or metric.

    `wellmargin import KIND` alone lists that kind's options.
    """
    from service import console_files

    raise typer.Exit(console_files.import_files(kind, files or [], output))


@app.command("export")
def export_well(
    file: Annotated[str, typer.Argument(help="A request with a well, or an example's name.")],
    workbook: Annotated[Path, typer.Argument(help="The xlsx file to write.")],
) -> None:
    """Write a well as a workbook, which `wellmargin import well` reads back unchanged."""
    from service import console_files

    raise typer.Exit(console_files.export_well(file, workbook))


@app.command()
def convert(
    file: Annotated[str, typer.Argument(help="A JSON or YAML request, `-`, or an example's name.")],
    units: Annotated[str, typer.Option(help="The system to convert to: field or metric.")],
) -> None:
    """Print a request as JSON, with its bare numbers in the other system of units."""
    from service import console_files

    raise typer.Exit(console_files.convert(file, units))


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(help="Print this example.")] = None,
) -> None:
    """List the bundled example requests, or print one."""
    from service import examples as bundled

    try:
        print(bundled.text(name) if name else "\n".join(bundled.names()))
    except KeyError:
        stop(f"there is no example {name!r}")


@app.command()
def demo() -> None:
    """Check the HPHT tubing example and find its probability of failure, on a throwaway service."""
    from service import console
    from service.temporary import temporary_service

    with temporary_service() as url:
        statuses = [
            console.run(f"hpht-tubing-{part}", url, brief=True) for part in ("check", "reliability")
        ]
    raise typer.Exit(ERROR if ERROR in statuses else 0)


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


def main() -> None:
    # Chunks are spread over processes; threads inside NumPy would only fight them for cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    respell_output()
    try:
        app()
    except Exception:
        # Python's own status for a crash is 1, which here means that a design fails.
        sys.excepthook(*sys.exc_info())
        sys.exit(ERROR)


if __name__ == "__main__":
    main()
