"""Figures, tables and reports of a design check or a finished job."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Response

import wellmargin
from service.context import JsonText, Page, Running, Team, json_response, whole_list
from service.description import described
from service.spreadsheets import csv_response
from store.database import NotFoundError
from store.jobs import Jobs
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.parsing import load_json
from wellmargin.views import View, view_of
from wellmargin.views.plots import Figure
from wellmargin.views.report import report_of
from wellmargin.views.tables import Table

router = APIRouter(tags=["views"])

_CHECK: dict[str, Any] = {"body": (CheckRequest,), "example": "hpht-tubing-check"}
# A report carries callers' text and its own script, so it gets no access to this origin.
_REPORT_HEADERS = {"Content-Security-Policy": "sandbox allow-scripts allow-modals allow-downloads"}


class Tables(Page[Table]):
    headline: str
    passes: bool | None
    warnings: list[str]


def _of_check(body: JsonText) -> View:
    raw = load_json(body)
    return view_of("check", raw, wellmargin.check_design(raw))


def _of_job(job_id: str, service: Running, team: Team) -> View:
    jobs = Jobs(service.database)
    request = json.loads(jobs.document(team, job_id, "request"))
    return view_of(request["kind"], request, json.loads(jobs.document(team, job_id, "result")))


def _tables(view: View) -> Response:
    brief = [table | {"rows": []} if table["download_only"] else table for table in view.tables()]
    about = {"headline": view.headline, "passes": view.passes, "warnings": view.result["warnings"]}
    return json_response({"items": brief, "next_cursor": None, **about})


def _csv(view: View, name: str) -> Response:
    tables = {table["name"]: table for table in view.tables()}
    if name not in tables:
        raise NotFoundError(f"there is no such table; there are {', '.join(tables)}")
    return csv_response(tables[name])


def _report(view: View) -> Response:
    return Response(report_of(view), headers=_REPORT_HEADERS, media_type="text/html")


OfCheck = Annotated[View, Depends(_of_check)]
OfJob = Annotated[View, Depends(_of_job)]


@router.post("/v1/designs/check/figures", **described(Page[Figure], **_CHECK))
def check_figures(view: OfCheck) -> Response:
    """A check's schematic, profiles, envelopes and yield circles, as Plotly JSON."""
    return whole_list(view.figures())


@router.post("/v1/designs/check/tables", **described(Tables, **_CHECK))
def check_tables(view: OfCheck) -> Response:
    """A check's verdict and tables, ready to show."""
    return _tables(view)


@router.post("/v1/designs/check/tables/{name}.csv", **described(media_type="text/csv", **_CHECK))
def check_csv(name: str, view: OfCheck) -> Response:
    """One table of a check, such as `profiles`."""
    return _csv(view, name)


@router.post("/v1/designs/check/report", **described(media_type="text/html", **_CHECK))
def check_report(view: OfCheck) -> Response:
    """A check as one self-contained, printable page."""
    return _report(view)


@router.get("/v1/jobs/{job_id}/figures", **described(Page[Figure]))
def job_figures(view: OfJob) -> Response:
    """A finished job's figures, as Plotly JSON."""
    return whole_list(view.figures())


@router.get("/v1/jobs/{job_id}/tables", **described(Tables))
def job_tables(view: OfJob) -> Response:
    """A finished job's verdict and tables, ready to show."""
    return _tables(view)


@router.get("/v1/jobs/{job_id}/tables/{name}.csv", **described(media_type="text/csv"))
def job_csv(name: str, view: OfJob) -> Response:
    """One table of a finished job, such as `distributions`."""
    return _csv(view, name)


@router.get("/v1/jobs/{job_id}/report", **described(media_type="text/html"))
def job_report(view: OfJob) -> Response:
    """A finished job as one self-contained, printable page."""
    return _report(view)
