"""Lifetime fits of field failure records."""

import numpy as np

from wellmargin.documents.results import answer
from wellmargin.lifetime.documents import Counted, FitRequest, FitResult
from wellmargin.lifetime.fits import Records, fit

_LEAST_FAILURES = 3


@np.errstate(all="ignore")
def fit_records(request: FitRequest) -> FitResult:
    """Weibull and Nelson fits of ages in months, if at least three are failures."""
    failed, censored = (
        np.array(
            [(r.time, r.count) if isinstance(r, Counted) else (r, 1) for r in records], dtype=float
        ).reshape(-1, 2)
        for records in (request.failures, request.censored)
    )
    times, counts = np.vstack([failed, censored]).T
    is_failure = np.arange(len(times)) < len(failed)
    records = Records.of(times, counts * is_failure, counts * ~is_failure)
    fits, warnings = fit(records, _LEAST_FAILURES)
    return {
        "failures": int(records.failed.sum()),
        "censored": int(records.censored.sum()),
        **fits,
        **answer({"time": "months"}, warnings),
    }
