"""Questions that are answered at once."""

import json
from typing import Any

from fastapi import APIRouter, Response

from service.context import JsonText, Running, Team, json_response
from service.description import described
from store.database import ConflictError, NotFoundError
from store.jobs import Jobs
from wellmargin.barriers import system
from wellmargin.barriers.documents import BarriersRequest, BarriersResult
from wellmargin.design import ratings
from wellmargin.design.documents import CheckRequest, CheckResult, RatingsRequest, RatingsResult
from wellmargin.lifetime import records, wear
from wellmargin.lifetime.documents import FitRequest, FitResult, WearRequest, WearResult
from wellmargin.mill import fit
from wellmargin.mill.documents import StatisticsRequest, StatisticsResult
from wellmargin.quantities.parsing import load_json

router = APIRouter(tags=["calculations"])


@router.post(
    "/v1/ratings", **described(RatingsResult, body=(RatingsRequest,), example="pipe-ratings")
)
def rate_pipes(body: JsonText) -> Response:
    """Collapse, burst, axial and ultimate ratings, optionally under temperature, load and wear."""
    return json_response(ratings.rate_pipes(RatingsRequest.parse(load_json(body))))


@router.post(
    "/v1/designs/check", **described(CheckResult, body=(CheckRequest,), example="hpht-tubing-check")
)
async def check_design(body: JsonText, service: Running) -> Response:
    """Every safety factor of a well at every depth, from nominal values."""
    return json_response(await service.checkers.answer(body))


@router.post("/v1/wear", **described(WearResult, body=(WearRequest,), example="drilling-wear"))
def predict_wear(body: JsonText) -> Response:
    """The groove that rotating drill pipe wears into a string, by depth."""
    return json_response(wear.predict_wear(WearRequest.parse(load_json(body))))


@router.post(
    "/v1/statistics/fit",
    **described(StatisticsResult, body=(StatisticsRequest,), example="mill-statistics"),
)
def fit_statistics(body: JsonText) -> Response:
    """A statistics data set from a mill's own measurements."""
    return json_response(fit.fit_statistics(StatisticsRequest.parse(load_json(body))))


@router.post(
    "/v1/lifetimes/fit", **described(FitResult, body=(FitRequest,), example="failure-records")
)
def fit_lifetimes(body: JsonText) -> Response:
    """Weibull and Nelson fits of failure records, with censoring."""
    return json_response(records.fit_records(FitRequest.parse(load_json(body))))


@router.post(
    "/v1/barriers", **described(BarriersResult, body=(BarriersRequest,), example="two-barriers")
)
def barrier_reliability(body: JsonText, service: Running, team: Team) -> Response:
    """Failure and hazard by month for each barrier and for the well."""

    def lookup(job_id: str) -> Any:
        try:
            return json.loads(Jobs(service.database).document(team, job_id, "result"))
        except (NotFoundError, ConflictError):
            return None

    return json_response(system.barrier_reliability(BarriersRequest.parse(load_json(body)), lookup))
