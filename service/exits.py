"""The exit statuses of the `wellmargin` command."""

import sys
from typing import NoReturn

import typer

PASS, FAIL, ERROR, UNDECIDED = range(4)


def stop(message: str) -> NoReturn:
    print(f"wellmargin: {message}", file=sys.stderr)
    raise typer.Exit(ERROR)
