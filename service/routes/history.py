"""What a portfolio's runs have found over time."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from sqlalchemy import Row

from service.calculators.calls import Call
from service.context import NoBody, Page, Paging, Timestamp, Window, moment, page_of
from service.description import described
from service.replies import Reply, json_reply
from store.history import History
from wellmargin.errors import InputError
from wellmargin.portfolio.documents import Standing
from wellmargin.views.history import history_figures
from wellmargin.views.plots import Figure

router = APIRouter(tags=["portfolios"])

_MOST_PLOTTED = 5_000
_WELL = "/v1/portfolios/{portfolio_id}/wells/{well_id}"


class HistoryEntry(Standing):
    run_id: str
    created_at: Timestamp
    """When that run was ranked."""


class PortfolioEvent(HistoryEntry):
    seq: int
    """From 1 in each portfolio, without gaps."""


def _entry_of(row: Row[Any]) -> dict[str, Any]:
    return {"run_id": row.run_id, "created_at": moment(row.created_at), **json.loads(row.standing)}


def _history(call: Call, portfolio_id: str, well_id: str, window: Window) -> Reply:
    found = History(call.database).of_well(
        call.team, portfolio_id, well_id, window.before, window.limit
    )
    return json_reply(page_of(found, _entry_of))


def _figures(call: Call, portfolio_id: str, well_id: str) -> Reply:
    rows, _ = History(call.database).of_well(call.team, portfolio_id, well_id, None, _MOST_PLOTTED)
    figures = history_figures([_entry_of(row) for row in reversed(rows)])
    return json_reply({"items": figures, "next_cursor": None})


def _events(call: Call, portfolio_id: str, after: int, limit: int) -> Reply:
    rows = History(call.database).events(call.team, portfolio_id, after, limit + 1)
    items = [{"seq": row.seq, **_entry_of(row)} for row in rows[:limit]]
    following = str(rows[limit - 1].seq) if len(rows) > limit else None
    return json_reply({"items": items, "next_cursor": following})


@router.get(f"{_WELL}/history", **described(Page[HistoryEntry]))
async def well_history(
    portfolio_id: str, well_id: str, window: Paging, request: NoBody
) -> Response:
    """What each run found for a well, newest first."""
    return await request.with_database(_history, portfolio_id, well_id, window)


@router.get(f"{_WELL}/history/figures", **described(Page[Figure]))
async def well_history_figures(portfolio_id: str, well_id: str, request: NoBody) -> Response:
    """The same as Plotly JSON, with a figure for each analysis."""
    return await request.with_database(_figures, portfolio_id, well_id)


@router.get("/v1/portfolios/{portfolio_id}/events", **described(Page[PortfolioEvent]))
async def portfolio_events(
    portfolio_id: str,
    request: NoBody,
    after: Annotated[int, Query(ge=0, lt=2**53, description="The last `seq` already seen.")] = 0,
    cursor: Annotated[str | None, Query(max_length=15)] = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> Response:
    """Each change of a well's `passes`, to or from null too, oldest first."""
    if cursor is not None and not (cursor.isascii() and cursor.isdigit()):
        raise InputError("/query/cursor", "is not a cursor that this service gave")
    return await request.with_database(_events, portfolio_id, max(after, int(cursor or 0)), limit)
