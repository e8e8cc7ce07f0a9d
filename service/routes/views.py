"""Figures, tables and reports of a design check or a finished job."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from service.calculators.calls import Call
from service.context import JsonBody, NoBody, Page
from service.description import described
from service.job_views import REPORT_HEADERS, job_view
from service.replies import Reply, json_reply
from service.spreadsheets import WORKBOOK_TYPE, csv_reply, workbook_reply
from store.database import ConflictError, NotFoundError
from wellmargin import limits
from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest
from wellmargin.documents.results import DiagnosticResult
from wellmargin.errors import InputError
from wellmargin.quantities.schema import Name
from wellmargin.views import View, view_of
from wellmargin.views.columns import compact
from wellmargin.views.pieces import json_pieces
from wellmargin.views.plots import Figure
from wellmargin.views.report import Job, report_pieces, require_room
from wellmargin.views.tables import Table
from wellmargin.views.workbook import result_workbook

router = APIRouter(tags=["views"])

_CHECK: dict[str, Any] = {"body": (CheckRequest,), "example": "hpht-tubing-check"}
_Revision = Annotated[
    str | None,
    Query(max_length=limits.REVISION_LENGTH, description="Printed on every page, such as `B`."),
]
_JobIds = Annotated[
    list[Name] | None,
    Query(
        max_length=limits.REPORT_JOBS,
        description="The id of a finished job on the same well, such as its risk or a selection. "
        "It may be repeated. One that ran on other inputs is refused.",
    ),
]


class Tables(Page[Table]):
    headline: str
    passes: bool | None
    warnings: list[str]
    diagnostics: list[DiagnosticResult]
    notes: list[str]


def _view(call: Call, job_id: str | None) -> View:
    """Of this job, or without one of the check in the body."""
    if job_id is not None:
        return job_view(call, job_id)
    raw = call.request()
    return view_of("check", raw, compact(check_design(CheckRequest.parse(raw))))


def _figures(call: Call, job_id: str | None = None) -> Reply:
    figures = {"items": _view(call, job_id).figures(), "next_cursor": None}
    return Reply(json_pieces(figures, ("items", "figure", "data")))


def _tables(call: Call, job_id: str | None = None) -> Reply:
    view = _view(call, job_id)
    brief = [table | {"rows": []} if table["download_only"] else table for table in view.tables()]
    about = {"headline": view.headline, "passes": view.passes, "warnings": view.result["warnings"]}
    remarks = {"diagnostics": view.diagnostics(), "notes": view.notes()}
    return json_reply({"items": brief, "next_cursor": None, **about, **remarks})


def _csv(call: Call, name: str, job_id: str | None = None) -> Reply:
    tables = {table["name"]: table for table in _view(call, job_id).tables()}
    if name not in tables:
        raise NotFoundError(f"there is no such table; there are {', '.join(tables)}")
    return csv_reply(tables[name])


def _report(
    call: Call, job_id: str | None, revision: str | None, others: Sequence[str] = ()
) -> Reply:
    require_room(len(others), revision)
    jobs = []
    for k, each in enumerate(others):
        try:
            jobs.append(Job(_view(call, each), each))
        except (NotFoundError, ConflictError) as error:
            raise InputError(f"/query/job/{k}", str(error)) from None
    pieces = report_pieces(_view(call, job_id), jobs, revision, job_id)
    return Reply(map(str.encode, pieces), "text/html", headers=REPORT_HEADERS)


def _workbook(call: Call, job_id: str | None = None) -> Reply:
    return workbook_reply("result", result_workbook(_view(call, job_id)))


@router.post("/v1/designs/check/figures", **described(Page[Figure], **_CHECK))
async def check_figures(body: JsonBody) -> Response:
    """A check's schematic, profiles, envelopes and yield circles, as Plotly JSON."""
    return await body.calculate(_figures)


@router.post("/v1/designs/check/tables", **described(Tables, **_CHECK))
async def check_tables(body: JsonBody) -> Response:
    """A check's verdict and tables, ready to show."""
    return await body.calculate(_tables)


@router.post("/v1/designs/check/tables/{name}.csv", **described(media_type="text/csv", **_CHECK))
async def check_csv(name: str, body: JsonBody) -> Response:
    """One table of a check, such as `profiles`."""
    return await body.calculate(_csv, name)


@router.post("/v1/designs/check/report", **described(media_type="text/html", **_CHECK))
async def check_report(body: JsonBody, job: _JobIds = None, revision: _Revision = None) -> Response:
    """A check, with any jobs on its well, as one self-contained document to print and sign."""
    if job:
        return await body.with_database(_report, None, revision, list(dict.fromkeys(job)))
    return await body.calculate(_report, None, revision)


@router.post("/v1/designs/check/workbook", **described(media_type=WORKBOOK_TYPE, **_CHECK))
async def check_workbook(body: JsonBody) -> Response:
    """A check's verdict, warnings and tables as an xlsx workbook."""
    return await body.calculate(_workbook)


@router.get("/v1/jobs/{job_id}/figures", **described(Page[Figure]))
async def job_figures(job_id: str, request: NoBody) -> Response:
    """A finished job's figures, as Plotly JSON."""
    return await request.with_database(_figures, job_id)


@router.get("/v1/jobs/{job_id}/tables", **described(Tables))
async def job_tables(job_id: str, request: NoBody) -> Response:
    """A finished job's verdict and tables, ready to show."""
    return await request.with_database(_tables, job_id)


@router.get("/v1/jobs/{job_id}/tables/{name}.csv", **described(media_type="text/csv"))
async def job_csv(name: str, job_id: str, request: NoBody) -> Response:
    """One table of a finished job, such as `distributions`."""
    return await request.with_database(_csv, name, job_id)


@router.get("/v1/jobs/{job_id}/report", **described(media_type="text/html"))
async def job_report(job_id: str, request: NoBody, revision: _Revision = None) -> Response:
    """A finished job as one self-contained document to print and sign."""
    return await request.with_database(_report, job_id, revision)


@router.get("/v1/jobs/{job_id}/workbook", **described(media_type=WORKBOOK_TYPE))
async def job_workbook(job_id: str, request: NoBody) -> Response:
    """A finished job's verdict, warnings and tables as an xlsx workbook."""
    return await request.with_database(_workbook, job_id)
