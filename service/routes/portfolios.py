"""Portfolios and their runs."""

import json
from typing import Any, Literal

from fastapi import APIRouter, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    Handover,
    JsonBody,
    NoBody,
    Page,
    Paging,
    Running,
    Team,
    Timestamp,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.replies import Reply, json_reply
from service.spreadsheets import csv_reply
from store.database import ConflictError
from store.portfolios import Portfolios
from store.runs import Runs
from wellmargin.portfolio.documents import Portfolio, RankedEvaluation
from wellmargin.portfolio.ranking import completed
from wellmargin.portfolio.templates import templates_of
from wellmargin.views.tables import ranking_table

router = APIRouter(tags=["portfolios"])

_EXAMPLE = {
    "name": "North field",
    "units": "field",
    "wells": [{"id": "WELL_ID"}],
    "analyses": [
        {
            "name": "every mode",
            "request": {"kind": "reliability", "limit_states": [{"type": "well"}]},
        }
    ],
    "target_pf": "blowout-event",
    "schedule": {"cron": "0 6 1 * *", "time_zone": "Europe/Oslo"},
}


class PortfolioEntry(TypedDict):
    id: str
    name: str
    created_at: Timestamp
    next_run_at: Timestamp | None


class StoredPortfolio(PortfolioEntry):
    document: dict[str, Any]
    """As it was sent."""


class RunEntry(TypedDict):
    id: str
    portfolio_id: str
    state: Literal["running", "succeeded", "failed"]
    """A run succeeds even if some of its wells could not be evaluated."""
    error: str | None
    """Why it failed: its schedule could not start it, or it could not be ranked."""
    trigger: Literal["manual", "schedule"]
    created_at: Timestamp
    finished_at: Timestamp | None


class Run(RunEntry):
    progress: float
    ranking: list[RankedEvaluation] | None
    """Once finished: over target first, then what could not be judged, by its upper bound, and
    then the rest."""


def _entry_of(row: Row[Any]) -> PortfolioEntry:
    return {
        "id": row.id,
        "name": row.name,
        "created_at": moment(row.created_at),
        "next_run_at": timestamp(row.next_run_at),
    }


def _portfolio_of(row: Row[Any]) -> StoredPortfolio:
    return {**_entry_of(row), "document": json.loads(row.document)}


def _run_entry_of(row: Row[Any]) -> RunEntry:
    return {
        "id": row.id,
        "portfolio_id": row.portfolio_id,
        "state": "running" if row.finished_at is None else "failed" if row.error else "succeeded",
        "error": row.error,
        "trigger": row.trigger,
        "created_at": moment(row.created_at),
        "finished_at": timestamp(row.finished_at),
    }


def _run_of(call: Call, portfolio_id: str, run_id: str) -> Run:
    row, unfinished = Runs(call.database).get(call.team, portfolio_id, run_id)
    ranking = None if row.finished_at is None else [*map(completed, json.loads(row.evaluations))]
    return {**_run_entry_of(row), "progress": 1 - unfinished / max(row.jobs, 1), "ranking": ranking}


def _save(call: Call, portfolio_id: str | None = None) -> Reply:
    raw = call.request()
    portfolio = Portfolio.parse(raw)
    templates_of(portfolio)
    row = Portfolios(call.database_to_change()).save(call.team, portfolio, raw, portfolio_id)
    if portfolio_id:
        return json_reply(_portfolio_of(row))
    return json_reply(_portfolio_of(row), 201, {"Location": f"/v1/portfolios/{row.id}"})


def _read(call: Call, portfolio_id: str) -> Reply:
    return json_reply(_portfolio_of(Portfolios(call.database).get(call.team, portfolio_id)))


def _start_run(call: Call, portfolio_id: str) -> Reply:
    run_id = Runs(call.database_to_change()).start(call.team, portfolio_id)
    location = f"/v1/portfolios/{portfolio_id}/runs/{run_id}"
    return json_reply(_run_of(call, portfolio_id, run_id), 202, {"Location": location})


def _read_run(call: Call, portfolio_id: str, run_id: str) -> Reply:
    return json_reply(_run_of(call, portfolio_id, run_id))


def _ranking_csv(call: Call, portfolio_id: str, run_id: str) -> Reply:
    run = _run_of(call, portfolio_id, run_id)
    if run["ranking"] is None:
        raise ConflictError("the run is still in progress")
    if run["error"]:
        raise ConflictError(f"the run failed: {run['error']}")
    return csv_reply(ranking_table(run["ranking"]))


@router.post(
    "/v1/portfolios", **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE, status=201)
)
async def create_portfolio(body: JsonBody) -> Response:
    """Groups stored wells with the analyses and targets that apply, and perhaps a schedule."""
    return await body.with_database(_save)


@router.get("/v1/portfolios", **described(Page[PortfolioEntry]))
def list_portfolios(service: Running, team: Team, window: Paging) -> Response:
    """The team's portfolios, newest first."""
    return page_response(
        Portfolios(service.database).search(team, window.before, window.limit), _entry_of
    )


@router.get("/v1/portfolios/{portfolio_id}", **described(StoredPortfolio))
async def get_portfolio(portfolio_id: str, request: NoBody) -> Response:
    """One portfolio."""
    return await request.with_database(_read, portfolio_id)


@router.put(
    "/v1/portfolios/{portfolio_id}",
    **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE),
)
async def replace_portfolio(portfolio_id: str, body: JsonBody) -> Response:
    """Replaces a portfolio. Its runs stay."""
    return await body.with_database(_save, portfolio_id)


@router.delete("/v1/portfolios/{portfolio_id}", **described(status=204))
def delete_portfolio(portfolio_id: str, service: Running, team: Team) -> Response:
    """Deletes a portfolio and its runs, but not its wells."""
    Portfolios(service.database).delete(team, portfolio_id)
    return Response(status_code=204)


@router.post("/v1/portfolios/{portfolio_id}/runs", **described(Run, status=202))
async def start_run(portfolio_id: str, service: Running, team: Team) -> Response:
    """Evaluates every well that has changed; 409 while an earlier run is in progress."""
    response = await Handover(service, team, slow=True).with_database(_start_run, portfolio_id)
    service.dispatcher.notify()
    return response


@router.get("/v1/portfolios/{portfolio_id}/runs", **described(Page[RunEntry]))
def list_runs(portfolio_id: str, service: Running, team: Team, window: Paging) -> Response:
    """A portfolio's runs, newest first."""
    found = Runs(service.database).search(team, portfolio_id, window.before, window.limit)
    return page_response(found, _run_entry_of)


@router.get("/v1/portfolios/{portfolio_id}/runs/{run_id}", **described(Run))
async def get_run(portfolio_id: str, run_id: str, request: NoBody) -> Response:
    """A run's progress, and then its wells ranked by risk with what changed since the last."""
    return await request.with_database(_read_run, portfolio_id, run_id)


@router.get(
    "/v1/portfolios/{portfolio_id}/runs/{run_id}/ranking.csv", **described(media_type="text/csv")
)
async def get_run_csv(portfolio_id: str, run_id: str, request: NoBody) -> Response:
    """The ranking for a spreadsheet; 409 until the run has finished."""
    return await request.with_database(_ranking_csv, portfolio_id, run_id)
