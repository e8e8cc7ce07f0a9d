"""Portfolios and their runs."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    BasedOn,
    DatabaseToChange,
    IdempotencyKey,
    JsonBody,
    NoBody,
    Page,
    Paging,
    Reason,
    Running,
    Team,
    TeamDatabase,
    Timestamp,
    Window,
    cursor_at,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.replies import Reply, json_reply
from service.spreadsheets import csv_reply
from store.audit import Receipt
from store.database import ConflictError
from store.portfolios import Portfolios
from store.run_state import RunState, state_of
from store.runs import Runs
from wellmargin.documents.results import to_json
from wellmargin.portfolio.documents import Portfolio, RankedEvaluation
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
    revision: int
    """From 1. Each replacement adds one."""
    created_at: Timestamp
    next_run_at: Timestamp | None


class StoredPortfolio(PortfolioEntry):
    document: dict[str, Any]
    """As it was sent."""


class RunEntry(TypedDict):
    id: str
    portfolio_id: str
    portfolio_revision: int | None
    """That of the portfolio when the run began; null for a run of a release before 1.2."""
    state: RunState
    """A run succeeds even if some of its wells could not be evaluated."""
    error: str | None
    """Why it has no ranking: it was cancelled, or could not be started or ranked."""
    trigger: Literal["manual", "schedule"]
    created_at: Timestamp
    finished_at: Timestamp | None


class Run(RunEntry):
    progress: float
    ranking_rows: int | None
    """Once finished, how many rows its ranking has."""
    ranking: list[RankedEvaluation] | None
    """Once finished: over target first, then what could not be judged, by its upper bound, and
    then the rest."""


def _entry_of(row: Row[Any]) -> PortfolioEntry:
    return {
        "id": row.id,
        "name": row.name,
        "revision": row.revision,
        "created_at": moment(row.created_at),
        "next_run_at": timestamp(row.next_run_at),
    }


def _portfolio_of(row: Row[Any]) -> StoredPortfolio:
    return {**_entry_of(row), "document": json.loads(row.document)}


def _run_entry_of(row: Row[Any]) -> RunEntry:
    return {
        "id": row.id,
        "portfolio_id": row.portfolio_id,
        "portfolio_revision": row.portfolio_revision,
        "state": state_of(row),
        "error": row.error,
        "trigger": row.trigger,
        "created_at": moment(row.created_at),
        "finished_at": timestamp(row.finished_at),
    }


def _run_pieces(
    call: Call, portfolio_id: str, run_id: str, *, with_ranking: bool = True
) -> Iterator[bytes]:
    """The JSON of a `Run`, a batch of rows at a time: that of 10,000 wells has 29 MB."""
    runs = Runs(call.database)
    row, progress = runs.get(call.team, portfolio_id, run_id)
    count = None if row.finished_at is None else row.ranked
    head = {**_run_entry_of(row), "progress": progress, "ranking_rows": count}
    if count is None or not with_ranking:
        yield to_json(head | {"ranking": None})
        return
    yield to_json(head)[:-1] + b',"ranking":['
    for number, batch in enumerate(runs.ranking_in_batches(row)):
        yield b"," * (number > 0) + to_json(batch)[1:-1]
    yield b"]}"


def _store(call: Call, portfolio_id: str | None = None, based_on: int | None = None) -> Receipt:
    raw = call.request()
    portfolio = Portfolio.parse(raw)
    templates_of(portfolio)
    stored = Portfolios(call.database_to_change())
    return stored.save(call.team, portfolio, raw, portfolio_id, based_on)


def _create(call: Call) -> Reply:
    row = Portfolios(call.database).get(call.team, call.once(lambda: _store(call)).subject)
    return json_reply(_portfolio_of(row), 201, {"Location": f"/v1/portfolios/{row.id}"})


def _replace(call: Call, portfolio_id: str, based_on: int | None) -> Reply:
    saved = _store(call, portfolio_id, based_on).details
    row = Portfolios(call.database).get(call.team, portfolio_id)
    # Another edit may have followed. Its revision must not pass for that of this one.
    return json_reply({**_entry_of(row), **saved, "document": call.request()})


def _read(call: Call, portfolio_id: str) -> Reply:
    return json_reply(_portfolio_of(Portfolios(call.database).get(call.team, portfolio_id)))


def _start_run(call: Call, portfolio_id: str) -> Reply:
    run_id = call.once(
        lambda: Runs(call.database_to_change(), call.quota_bytes).start(call.team, portfolio_id)
    ).subject
    location = {"Location": f"/v1/portfolios/{portfolio_id}/runs/{run_id}"}
    return Reply(_run_pieces(call, portfolio_id, run_id), status=202, headers=location)


def _read_run(call: Call, portfolio_id: str, run_id: str, with_ranking: bool) -> Reply:
    return Reply(_run_pieces(call, portfolio_id, run_id, with_ranking=with_ranking))


def _ranked_run(call: Call, portfolio_id: str, run_id: str) -> Row[Any]:
    run, _ = Runs(call.database).get(call.team, portfolio_id, run_id)
    if run.finished_at is None:
        raise ConflictError("the run is still in progress")
    if run.error:
        raise ConflictError(f"the run has no ranking: {run.error}")
    return run


def _ranking_page(call: Call, portfolio_id: str, run_id: str, window: Window) -> Reply:
    run, after = _ranked_run(call, portfolio_id, run_id), window.before or 0
    last = after + window.limit
    rows = Runs(call.database).ranking(run, after, window.limit)
    return json_reply(
        {"items": rows, "next_cursor": cursor_at(last if last < run.ranked else None)}
    )


def _ranking_csv(call: Call, portfolio_id: str, run_id: str) -> Reply:
    batches = Runs(call.database).ranking_in_batches(_ranked_run(call, portfolio_id, run_id))
    rows = chain.from_iterable(ranking_table(batch)["rows"] for batch in batches)
    return csv_reply({**ranking_table([]), "rows": rows})


@router.post(
    "/v1/portfolios", **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE, status=201)
)
async def create_portfolio(
    body: JsonBody, idempotency_key: IdempotencyKey = None, reason: Reason = None
) -> Response:
    """Groups stored wells with the analyses and targets that apply, and perhaps a schedule."""
    return await body.storing(reason, idempotency_key).with_database(_create)


@router.get("/v1/portfolios", **described(Page[PortfolioEntry]))
def list_portfolios(database: TeamDatabase, team: Team, window: Paging) -> Response:
    """The team's portfolios, newest first."""
    return page_response(Portfolios(database).search(team, window.before, window.limit), _entry_of)


@router.get("/v1/portfolios/{portfolio_id}", **described(StoredPortfolio))
async def get_portfolio(portfolio_id: str, request: NoBody) -> Response:
    """One portfolio."""
    return await request.with_database(_read, portfolio_id)


@router.put(
    "/v1/portfolios/{portfolio_id}",
    **described(StoredPortfolio, body=(Portfolio,), example=_EXAMPLE),
)
async def replace_portfolio(
    portfolio_id: str, body: JsonBody, based_on: BasedOn = None, reason: Reason = None
) -> Response:
    """Replaces a portfolio. Its runs stay."""
    return await body.storing(reason).with_database(_replace, portfolio_id, based_on)


@router.delete("/v1/portfolios/{portfolio_id}", **described(status=204))
def delete_portfolio(portfolio_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a portfolio and its runs, but not its wells."""
    Portfolios(database).delete(team, portfolio_id)
    return Response(status_code=204)


@router.post("/v1/portfolios/{portfolio_id}/runs", **described(Run, status=202))
async def start_run(
    portfolio_id: str,
    request: NoBody,
    service: Running,
    idempotency_key: IdempotencyKey = None,
    reason: Reason = None,
) -> Response:
    """Evaluates every well that has changed; 409 while an earlier run is in progress."""
    handover = replace(request.storing(reason, idempotency_key), slow=True)
    response = await handover.with_database(_start_run, portfolio_id)
    service.dispatcher.notify()
    return response


@router.get("/v1/portfolios/{portfolio_id}/runs", **described(Page[RunEntry]))
def list_runs(portfolio_id: str, database: TeamDatabase, team: Team, window: Paging) -> Response:
    """A portfolio's runs, newest first."""
    found = Runs(database).search(team, portfolio_id, window.before, window.limit)
    return page_response(found, _run_entry_of)


@router.get("/v1/portfolios/{portfolio_id}/runs/{run_id}", **described(Run))
async def get_run(
    portfolio_id: str,
    run_id: str,
    request: NoBody,
    ranking: Annotated[bool, Query(description="False leaves the ranking out.")] = True,
) -> Response:
    """A run's progress, and then its wells ranked by risk with what changed since the last."""
    return await request.with_database(_read_run, portfolio_id, run_id, ranking)


@router.post("/v1/portfolios/{portfolio_id}/runs/{run_id}/cancel", **described(RunEntry))
def cancel_run(portfolio_id: str, run_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Cancels a run and its unfinished jobs; 409 if it has already succeeded or failed."""
    return json_response(_run_entry_of(Runs(database).cancel(team, portfolio_id, run_id)))


@router.get(
    "/v1/portfolios/{portfolio_id}/runs/{run_id}/ranking", **described(Page[RankedEvaluation])
)
async def get_ranking(portfolio_id: str, run_id: str, window: Paging, request: NoBody) -> Response:
    """A page of the ranking, most urgent first; 409 until the run has succeeded."""
    return await request.with_database(_ranking_page, portfolio_id, run_id, window)


@router.get(
    "/v1/portfolios/{portfolio_id}/runs/{run_id}/ranking.csv", **described(media_type="text/csv")
)
async def get_run_csv(portfolio_id: str, run_id: str, request: NoBody) -> Response:
    """The ranking for a spreadsheet; 409 until the run has finished."""
    return await request.with_database(_ranking_csv, portfolio_id, run_id)
