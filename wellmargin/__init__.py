"""Casing and tubing design: working stress checks and probabilities of failure.

Each function takes the JSON of the matching HTTP route as a dictionary, and returns that route's
answer as a dictionary. Bad input raises `InputError`, whose `faults` point at the fields.
"""

from collections.abc import Callable, Mapping
from typing import Any

import orjson

from wellmargin.analyses import prepare_job
from wellmargin.arrays import Json
from wellmargin.barriers import system
from wellmargin.barriers.documents import BarriersRequest
from wellmargin.design import check, ratings
from wellmargin.design.documents import CheckRequest, RatingsRequest
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.lifetime import records, wear
from wellmargin.lifetime.documents import FitRequest, WearRequest
from wellmargin.mill import fit
from wellmargin.mill.documents import StatisticsRequest
from wellmargin.version import __version__

__all__ = [
    "InputError",
    "__version__",
    "barrier_reliability",
    "check_design",
    "fit_lifetimes",
    "fit_statistics",
    "predict_wear",
    "rate_pipes",
    "run_job",
]


def _plain(result: Mapping[str, Any]) -> Json:
    plain: Json = orjson.loads(to_json(result))
    return plain


def rate_pipes(request: Json) -> Json:
    """As `POST /v1/ratings`."""
    return _plain(ratings.rate_pipes(RatingsRequest.parse(request)))


def check_design(request: Json) -> Json:
    """As `POST /v1/designs/check`."""
    return _plain(check.check_design(CheckRequest.parse(request)))


def run_job(request: Json, progress: Callable[[float], None] | None = None) -> Json:
    """The result of `POST /v1/jobs`, worked out in this process. `progress` gets the share done."""
    return _plain(prepare_job(request).run_here(progress))


def predict_wear(request: Json) -> Json:
    """As `POST /v1/wear`."""
    return _plain(wear.predict_wear(WearRequest.parse(request)))


def fit_statistics(request: Json) -> Json:
    """As `POST /v1/statistics/fit`."""
    return _plain(fit.fit_statistics(StatisticsRequest.parse(request)))


def fit_lifetimes(request: Json) -> Json:
    """As `POST /v1/lifetimes/fit`."""
    return _plain(records.fit_records(FitRequest.parse(request)))


def barrier_reliability(request: Json, jobs: Mapping[str, Json] | None = None) -> Json:
    """As `POST /v1/barriers`. `jobs` holds the lifetime results that elements name."""
    return _plain(system.barrier_reliability(BarriersRequest.parse(request), (jobs or {}).get))
