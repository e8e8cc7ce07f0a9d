"""Portfolios and their runs."""

import json
from typing import Any, Literal

from fastapi import APIRouter, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.context import (
    JsonText,
    Page,
    Paging,
    Running,
    Team,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.spreadsheets import csv_response
from store.database import ConflictError
from store.portfolios import Portfolios
from store.runs import Runs
from wellmargin.portfolio.documents import Portfolio, RankedEvaluation
from wellmargin.quantities.parsing import load_json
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
    created_at: str
    next_run_at: str | None


class StoredPortfolio(PortfolioEntry):
    document: dict[str, Any]
    """As it was sent."""


class RunEntry(TypedDict):
    id: str
    portfolio_id: str
    state: Literal["running", "succeeded"]
    """A run succeeds even if some of its wells could not be evaluated."""
    trigger: Literal["manual", "schedule"]
    created_at: str
    finished_at: str | None


class Run(RunEntry):
    progress: float
    ranking: list[RankedEvaluation] | None
    """Once finished: over target first, then what could not be judged, then the rest."""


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
        "state": "running" if row.finished_at is None else "succeeded",
        "trigger": row.trigger,
        "created_at": moment(row.created_at),
        "finished_at": timestamp(row.finished_at),
    }


def _run(service: Running, team: str, portfolio_id: str, run_id: str) -> Run:
    row, unfinished = Runs(service.database).get(team, portfolio_id, run_id)
    ranking = None if row.finished_at is None else json.loads(row.evaluations)
    return {**_run_entry_of(row), "progress": 1 - unfinished / max(row.jobs, 1), "ranking": ranking}


def _save(
    body: bytes, service: Running, team: str, portfolio_id: str | None = None
) -> StoredPortfolio:
    raw = load_json(body)
    return _portfolio_of(
        Portfolios(service.database).save(team, Portfolio.parse(raw), raw, portfolio_id)
    )


@router.post(
    "/v1/portfolios", **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE, status=201)
)
def create_portfolio(body: JsonText, service: Running, team: Team) -> Response:
    """Groups stored wells with the analyses and targets that apply, and perhaps a schedule."""
    saved = _save(body, service, team)
    return json_response(saved, 201, {"Location": f"/v1/portfolios/{saved['id']}"})


@router.get("/v1/portfolios", **described(Page[PortfolioEntry]))
def list_portfolios(service: Running, team: Team, window: Paging) -> Response:
    """The team's portfolios, newest first."""
    return page_response(
        Portfolios(service.database).search(team, window.before, window.limit), _entry_of
    )


@router.get("/v1/portfolios/{portfolio_id}", **described(StoredPortfolio))
def get_portfolio(portfolio_id: str, service: Running, team: Team) -> Response:
    """One portfolio."""
    return json_response(_portfolio_of(Portfolios(service.database).get(team, portfolio_id)))


@router.put(
    "/v1/portfolios/{portfolio_id}",
    **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE),
)
def replace_portfolio(portfolio_id: str, body: JsonText, service: Running, team: Team) -> Response:
    """Replaces a portfolio. Its runs stay."""
    return json_response(_save(body, service, team, portfolio_id))


@router.delete("/v1/portfolios/{portfolio_id}", **described(status=204))
def delete_portfolio(portfolio_id: str, service: Running, team: Team) -> Response:
    """Deletes a portfolio and its runs, but not its wells."""
    Portfolios(service.database).delete(team, portfolio_id)
    return Response(status_code=204)


@router.post("/v1/portfolios/{portfolio_id}/runs", **described(Run, status=202))
def start_run(portfolio_id: str, service: Running, team: Team) -> Response:
    """Evaluates every well now; 409 while an earlier run is in progress."""
    run_id = Runs(service.database).start(team, portfolio_id)
    service.dispatcher.notify()
    location = f"/v1/portfolios/{portfolio_id}/runs/{run_id}"
    return json_response(_run(service, team, portfolio_id, run_id), 202, {"Location": location})


@router.get("/v1/portfolios/{portfolio_id}/runs", **described(Page[RunEntry]))
def list_runs(portfolio_id: str, service: Running, team: Team, window: Paging) -> Response:
    """A portfolio's runs, newest first."""
    found = Runs(service.database).search(team, portfolio_id, window.before, window.limit)
    return page_response(found, _run_entry_of)


@router.get("/v1/portfolios/{portfolio_id}/runs/{run_id}", **described(Run))
def get_run(portfolio_id: str, run_id: str, service: Running, team: Team) -> Response:
    """A run's progress, and then its wells ranked by risk with what changed since the last."""
    return json_response(_run(service, team, portfolio_id, run_id))


@router.get(
    "/v1/portfolios/{portfolio_id}/runs/{run_id}/ranking.csv", **described(media_type="text/csv")
)
def get_run_csv(portfolio_id: str, run_id: str, service: Running, team: Team) -> Response:
    """The ranking for a spreadsheet; 409 until the run has finished."""
    ranking = _run(service, team, portfolio_id, run_id)["ranking"]
    if ranking is None:
        raise ConflictError("the run is still in progress")
    return csv_response(ranking_table(ranking))
