"""Questions that are answered at once."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from fastapi import APIRouter, Response

from service import examples
from service.calculators.calls import Call
from service.context import JsonBody, Page
from service.description import described
from service.replies import Reply, json_reply
from store.database import ConflictError, NotFoundError
from store.jobs import Jobs
from store.wells import Wells
from wellmargin.barriers import system
from wellmargin.barriers.documents import BarriersRequest, BarriersResult
from wellmargin.design import check, ratings
from wellmargin.design.documents import CheckRequest, CheckResult, RatingsRequest, RatingsResult
from wellmargin.documents.request import Parsed
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.lifetime import records, wear
from wellmargin.lifetime.documents import FitRequest, FitResult, WearRequest, WearResult
from wellmargin.mill import fit
from wellmargin.mill.documents import StatisticsRequest, StatisticsResult
from wellmargin.planning.documents import SeatsRequest, SeatsResult
from wellmargin.planning.seats import propose_seats
from wellmargin.planning.suggestions import SuggestionsRequest, SuggestionsResult, suggest
from wellmargin.portfolio.suggestions import (
    PortfolioSuggestions,
    PortfolioSuggestionsRequest,
    suggest_portfolio,
)
from wellmargin.views import view_of
from wellmargin.views.pieces import json_pieces
from wellmargin.views.planning import SeatsView
from wellmargin.views.plots import Figure

router = APIRouter(tags=["calculations"])

# Depths times load cases past which a check's JSON is too large to make in one piece.
_POINTS_AT_ONCE = 20_000


def _answer(call: Call, model: type[Parsed], calculate: Callable[[Any], object]) -> Reply:
    return json_reply(calculate(model.parse(call.request())))


def _check(call: Call) -> Reply:
    result = check.check_design(CheckRequest.parse(call.request()))
    cases = (case for string in result["strings"] for case in string["load_cases"])
    if sum(len(case["profile"]["md"]) for case in cases) <= _POINTS_AT_ONCE:
        return json_reply(result)
    return Reply(json_pieces(result, ("strings", "sections", "load_cases", "profile")))


def _seats(call: Call, *, as_figures: bool = False) -> Reply:
    raw = call.request()
    result = propose_seats(raw)
    if not as_figures:
        return json_reply(result)
    return json_reply({"items": SeatsView(raw, dict(result)).figures(), "next_cursor": None})


def _suggestions(call: Call) -> Reply:
    return json_reply(suggest(call.json()))


def _portfolio_suggestions(call: Call) -> Reply:
    def latest(position: int, well_id: str) -> tuple[str, Any]:
        try:
            return well_id, json.loads(Wells(call.database).get(call.team, well_id).document)
        except NotFoundError:
            raise InputError(f"/wells/{position}", "there is no such well") from None

    ids = PortfolioSuggestionsRequest.parse(call.json()).wells
    stored = (latest(ids.index(well_id), well_id) for well_id in dict.fromkeys(ids))
    return json_reply(suggest_portfolio(stored, datetime.now(UTC).date()))


def _fit_figures(call: Call) -> Reply:
    raw = call.request()
    result = json.loads(to_json(records.fit_records(FitRequest.parse(raw))))
    return json_reply({"items": view_of("fit", raw, result).figures(), "next_cursor": None})


def _barriers(call: Call) -> Reply:
    def lookup(job_id: str) -> Any:
        try:
            return json.loads(Jobs(call.database).document(call.team, job_id, "result"))
        except (NotFoundError, ConflictError):
            return None

    return json_reply(system.barrier_reliability(BarriersRequest.parse(call.json()), lookup))


@router.post(
    "/v1/ratings", **described(RatingsResult, body=(RatingsRequest,), example="pipe-ratings")
)
async def rate_pipes(body: JsonBody) -> Response:
    """Collapse, burst, axial and ultimate ratings, optionally under temperature, load and wear."""
    return await body.calculate(_answer, RatingsRequest, ratings.rate_pipes)


@router.post(
    "/v1/designs/check", **described(CheckResult, body=(CheckRequest,), example="hpht-tubing-check")
)
async def check_design(body: JsonBody) -> Response:
    """Every safety factor of a well at every depth, from nominal values."""
    return await body.calculate(_check)


_SEATS: dict[str, Any] = {"body": (SeatsRequest,), "example": "gas-well-seats"}


@router.post("/v1/designs/seats", **described(SeatsResult, **_SEATS))
async def propose_casing_seats(body: JsonBody) -> Response:
    """Shoe depths and mud weights from the pressure window, each way, as wells ready to check."""
    return await body.calculate(_seats)


@router.post("/v1/designs/seats/figures", **described(Page[Figure], **_SEATS))
async def seats_figures(body: JsonBody) -> Response:
    """The pressure window with each programme's muds and shoes, as Plotly JSON."""
    return await body.calculate(_seats, as_figures=True)


_LAYOUT = {"units": "metric", "well": examples.load("subsea-well-check")["well"]}


@router.post(
    "/v1/designs/suggestions",
    **described(SuggestionsResult, body=(SuggestionsRequest,), example=_LAYOUT),
)
async def suggest_for_strings(body: JsonBody) -> Response:
    """Each string's template, next bit, mass and cost, and which pipe of an inventory suits it."""
    return await body.calculate(_suggestions)


@router.post(
    "/v1/portfolios/suggestions",
    **described(
        PortfolioSuggestions, body=(PortfolioSuggestionsRequest,), example={"wells": ["WELL_ID"]}
    ),
)
async def suggest_analyses(body: JsonBody) -> Response:
    """Analyses for a portfolio of these wells, with a life for each string that degrades."""
    return await body.with_database(_portfolio_suggestions)


@router.post("/v1/wear", **described(WearResult, body=(WearRequest,), example="drilling-wear"))
async def predict_wear(body: JsonBody) -> Response:
    """The groove that rotating drill pipe wears into a string, by depth."""
    return await body.calculate(_answer, WearRequest, wear.predict_wear)


@router.post(
    "/v1/statistics/fit",
    **described(StatisticsResult, body=(StatisticsRequest,), example="mill-statistics"),
)
async def fit_statistics(body: JsonBody) -> Response:
    """A statistics data set from a mill's own measurements."""
    return await body.calculate(_answer, StatisticsRequest, fit.fit_statistics)


@router.post(
    "/v1/lifetimes/fit", **described(FitResult, body=(FitRequest,), example="failure-records")
)
async def fit_lifetimes(body: JsonBody) -> Response:
    """Weibull and Nelson fits of failure records, with censoring."""
    return await body.calculate(_answer, FitRequest, records.fit_records)


@router.post(
    "/v1/lifetimes/fit/figures",
    **described(Page[Figure], body=(FitRequest,), example="failure-records"),
)
async def fit_figures(body: JsonBody) -> Response:
    """The observed cumulative hazard with each fit's line, as Plotly JSON."""
    return await body.calculate(_fit_figures)


@router.post(
    "/v1/barriers", **described(BarriersResult, body=(BarriersRequest,), example="two-barriers")
)
async def barrier_reliability(body: JsonBody) -> Response:
    """Failure and hazard by month for each barrier and for the well."""
    return await body.calculate(_barriers)
