"""The `wellmargin` command. Each command imports what it needs, so that `--help` is instant."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from service import cli_operating
from service.exits import ERROR, stop
from service.plain_text import respell_output

app = typer.Typer(
    help="Casing and tubing design: working stress checks and probabilities of failure.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(cli_operating.app)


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
            "wall-log, pipes, measurements, failures, well or field."
        ),
    ],
    files: Annotated[
        list[str] | None,
        typer.Argument(
            help="A file, `-` for standard input, or several for a well or a field; and options."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(help="Write it here as JSON or YAML; of a well, its document, or xlsx."),
    ] = None,
    url: Annotated[
        str | None, typer.Option(help="For a field: store each of its wells on this service.")
    ] = None,
) -> None:
    """Read a file, and print it as JSON for a request. Most kinds need --units field or metric.

    `wellmargin import KIND` alone lists that kind's options.
    """
    from service import console_files

    raise typer.Exit(console_files.import_files(kind, files or [], output, url))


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
