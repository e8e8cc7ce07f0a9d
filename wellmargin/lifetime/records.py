"""Lifetime fits of field failure records."""

import numpy as np

from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.results import answer
from wellmargin.lifetime.documents import Counted, FitRequest, FitResult, Fits
from wellmargin.lifetime.field_fits import FieldRecords, failing_share, weibull_of
from wellmargin.lifetime.fits import Records, doubts_of, fit, hazard_bound, too_few

_LEAST_FAILURES = 3


def _records(request: FitRequest) -> FieldRecords:
    """Equal records become one."""

    def row(record: float | Counted, failed: bool) -> tuple[float, ...]:
        if not isinstance(record, Counted):
            return 0.0, record, record, failed, 1
        after = record.time if record.after is None else record.after
        return record.entry, after, record.time, failed, record.count

    rows = np.array(
        [
            *(row(each, True) for each in request.failures),
            *(row(each, False) for each in request.censored),
        ]
    )
    distinct, index = np.unique(rows[:, :4], axis=0, return_inverse=True)
    entry, after, time, failed = distinct.T
    return FieldRecords(entry, after, time, failed > 0, np.bincount(index.ravel(), rows[:, 4]))


def _of_inspections(records: FieldRecords) -> tuple[Fits, list[Diagnostic]]:
    """A failure in an interval counts towards the bound as if it came at the interval's start."""
    failures, count = float(records.count @ records.failed), records.count
    bound = hazard_bound(failures, float(count @ (records.after - records.entry)))
    fits: Fits = {"weibull": None, "nelson": None, "hazard_bound": bound}
    if lacking := too_few(failures, len(np.unique(records.time[records.failed])), _LEAST_FAILURES):
        return fits, lacking
    fits["weibull"] = weibull = weibull_of(records)
    if weibull is None:
        return fits, [
            critical(
                "no_fit",
                "These records fix no Weibull shape. They have too few distinct ages, or their "
                "hazard falls faster than any Weibull's, as when only a share of the units can "
                "ever fail.",
            )
        ]
    return fits, doubts_of(weibull, failures, records.time.max())


@np.errstate(all="ignore")
def fit_records(request: FitRequest) -> FitResult:
    """Weibull and Nelson fits of ages in months, if at least three are failures."""
    records, notes = _records(request), []
    failed, censored = records.count * records.failed, records.count * ~records.failed
    if records.is_plain:
        fits, warnings = fit(Records.of(records.time, failed, censored), _LEAST_FAILURES)
    else:
        fits, warnings = _of_inspections(records)
        notes.append("Nelson's fit needs exact ages of units watched from new, so there is none.")
    if (weibull := fits["weibull"]) is not None:
        weibull["failing_share"] = share = failing_share(records, weibull)
        if share is not None:
            weibull["poor_fit"] = True
            warnings.insert(
                0,
                critical(
                    "poor_fit",
                    "The Weibull fit is poor: the records fit far better if only "
                    f"{100 * share:.3g} % of the units can ever fail. Fit that group by itself.",
                ),
            )
    return {
        "failures": int(failed.sum()),
        "censored": int(censored.sum()),
        **fits,
        **answer(request.binder.units, warnings, notes, {"time": "months"}),
    }
