"""`wellmargin run`: reads a request file, runs it, and prints the answer."""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table as RichTable
from rich.text import Text
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

import wellmargin
from service import examples
from service.client import ServiceError, ask, stored_standard
from service.exits import ERROR, FAIL, PASS, UNDECIDED
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.importers.formats.text import decode
from wellmargin.quantities.parsing import load_json
from wellmargin.standards import with_standards
from wellmargin.views import View, kind_of, view_of
from wellmargin.views.base import gathered
from wellmargin.views.report import Job, report_of, require_room
from wellmargin.views.tables import shown
from wellmargin.views.template_cases import template_tables
from wellmargin.views.workbook import result_workbook

_MOST_BYTES = 50 * 2**20

# The route and the function of each kind of request that is not a job.
_CALCULATIONS: dict[str, tuple[str, Callable[[Json], Json]]] = {
    "check": ("/v1/designs/check", wellmargin.check_design),
    "seats": ("/v1/designs/seats", wellmargin.propose_seats),
    "ratings": ("/v1/ratings", wellmargin.rate_pipes),
    "wear": ("/v1/wear", wellmargin.predict_wear),
    "statistics": ("/v1/statistics/fit", wellmargin.fit_statistics),
    "fit": ("/v1/lifetimes/fit", wellmargin.fit_lifetimes),
    "barriers": ("/v1/barriers", wellmargin.barrier_reliability),
}


def read_request(name: str) -> Json:
    if name != "-" and not Path(name).exists() and name in examples.names():
        return examples.load(name)
    with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError("", f"the file may have {_MOST_BYTES // 2**20} MiB")
    text, encoding = decode(data, None)
    if not encoding.startswith("utf"):
        print(f"wellmargin: the file is not Unicode, so is read as {encoding}", file=sys.stderr)
    is_json = name.lower().endswith(".json") or (text.lstrip().startswith('{"') and name == "-")
    request = load_json(text if is_json else _yaml_as_json(text))
    if not isinstance(request, dict):
        raise InputError("", "expected an object")
    return request


def _yaml_as_json(text: str) -> str:
    """Aliases can make a small file vast, so it is written out only up to a limit."""
    parts, size = [], 0
    try:
        for part in json.JSONEncoder(default=str).iterencode(
            YAML(typ="safe", pure=True).load(text)
        ):
            parts.append(part)
            if (size := size + len(part)) > _MOST_BYTES // 5:
                raise InputError("", "the YAML expands to too large a request")
    except InputError:
        raise
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError("", f"not valid YAML: {' '.join(str(error).split())}") from None
    return "".join(parts)


def answer(request: Json, url: str | None) -> View:
    if url:
        # A report is made here, and must show the very values that the service ran.
        request = with_standards(request, partial(stored_standard, url))
    errors = Console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Working", total=1)

        def progress(share: float) -> None:
            bar.update(task, completed=share)

        if "kind" in request:
            result = (
                ask(url, "/v1/jobs", request, progress)
                if url
                else wellmargin.run_job(request, progress)
            )
            return view_of(request["kind"], request, result)
        path, function = _CALCULATIONS[kind := kind_of(request)]
        return view_of(
            kind, request, ask(url, path, request, progress) if url else function(request)
        )


def _print(view: View, *, brief: bool) -> None:
    # Text objects keep a caller's brackets from being read as Rich's markup.
    out = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    # What was assumed comes first, so that the findings stay on the screen with the verdict.
    assumed = [] if brief else template_tables(view.request, view.result)
    tables = [e for e in (*assumed, *view.own_tables()) if e["rows"] and not e["download_only"]]
    for content in tables[:1] if brief else tables:
        table = RichTable(
            title=Text(content["title"], "bold"),
            title_justify="left",
            box=box.SIMPLE_HEAD,
            pad_edge=False,
            collapse_padding=True,
        )
        for index, column in enumerate(content["columns"]):
            words = any(isinstance(row[index], str) for row in content["rows"])
            table.add_column(Text(column), justify="left" if words else "right", overflow="fold")
        for row in content["rows"]:
            table.add_row(
                *(Text(shown(cell), "bold red" if cell == "FAIL" else "") for cell in row)
            )
        out.print(table)
    for warning in gathered(view.result["warnings"]):
        out.print(Text(f"Warning: {warning}", "yellow"), soft_wrap=True)
    style = {True: "bold green", False: "bold red", None: "bold"}[view.passes]
    out.print(Text(view.headline + "\n", style), soft_wrap=True)


def run(
    name: str,
    url: str | None,
    *,
    as_json: bool = False,
    report: Path | None = None,
    workbook: Path | None = None,
    brief: bool = False,
) -> int:
    try:
        view = answer(read_request(name), url)
        if as_json:
            print(json.dumps(view.result, indent=1))
        else:
            _print(view, brief=brief)
        if report:
            report.write_text(report_of(view), encoding="utf-8")
        if workbook:
            workbook.write_bytes(result_workbook(view))
    except (InputError, OSError, ServiceError) as error:
        return complain(error, name)
    return _status([view])


def _status(views: list[View]) -> int:
    if any(each.passes is False for each in views):
        return FAIL
    return UNDECIDED if any(each.undecided for each in views) else PASS


def write_report(names: list[str], output: Path, revision: str | None, url: str | None) -> int:
    """The first request is the check."""
    name, requests, views = names[0], [], []
    try:
        require_room(len(names) - 1, revision)
        # All are read before any is run, since a job may take long.
        for name in names:
            requests.append(read_request(name))
        for name, request in zip(names, requests, strict=True):
            print(printable(f"{name}:"), end=" ", flush=True)
            views.append(answer(request, url))
            print(printable(views[-1].headline))
        page = report_of(views[0], [Job(each) for each in views[1:]], revision)
        output.write_text(page, encoding="utf-8")
    except (InputError, OSError, ServiceError) as error:
        place = error.faults[0]["pointer"] if isinstance(error, InputError) else ""
        if isinstance(error, InputError) and place.startswith("/query/job"):
            index = int(place.removeprefix("/query/job").strip("/") or -1)
            error, name = InputError("", error.faults[0]["detail"]), names[index + 1]
        return complain(error, name)
    return _status(views)


def complain(error: Exception, name: str) -> int:
    """Prints an error about the named file, and returns the exit status."""
    if not isinstance(error, InputError):
        print(f"wellmargin: {printable(str(error))}", file=sys.stderr)
        return ERROR
    for fault in error.faults:
        place = fault["pointer"] or name
        if place.startswith("/query/"):
            place = "--" + place.removeprefix("/query/").replace("_", "-")
        print(f"wellmargin: {printable(place)}: {printable(fault['detail'])}", file=sys.stderr)
    return ERROR


def printable(text: str) -> str:
    return text if text.isprintable() else ascii(text)
