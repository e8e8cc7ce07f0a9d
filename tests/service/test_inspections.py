"""One inspection counts once, however it is written and however often it is sent."""

from datetime import timedelta

import pytest

from tests.service.test_integrity import ANALYSIS, START, inspect, reading, record, stored
from tests.service.test_portfolios import created, finished_run, portfolio_of
from wellmargin.portfolio.inspections import KnownEvidenceError, with_evidence
from wellmargin.portfolio.records import months_after

DAY = months_after(START, 11)
READINGS = [{"depth": 5, "wall": 11.43}, {"depth": 17, "wall": 11.2, "least_wall": 10.5}]
LOG = {"type": "caliper_log", "date": str(DAY), "std": 0.2, "readings": READINGS}
UNDATED = {key: value for key, value in LOG.items() if key != "date"}


def added(*evidence, known=(LOG,)):
    revised, replaced = with_evidence(
        record(evidence=[*known]), {"string": "casing", "evidence": [*evidence]}
    )
    return revised["integrity"][0]["evidence"], replaced


@pytest.mark.parametrize(
    "again",
    [
        LOG | {"date": f"{DAY}T00:00:00Z"},
        UNDATED | {"month": 11},
        LOG | {"readings": READINGS[::-1]},
        LOG | {"readings": READINGS[:1]},
        LOG
        | {"std": "0.00787 in", "readings": [{"depth": "16.4 ft", "wall": "0.45 in"}, READINGS[1]]},
        reading(11.43, date=str(DAY)) | {"depth": 5},
    ],
)
def test_the_same_readings_in_other_words_are_known(again):
    with pytest.raises(KnownEvidenceError):
        added(again)


@pytest.mark.parametrize(
    "other",
    [
        LOG | {"date": str(DAY - timedelta(days=1))},
        UNDATED | {"month": 10},
        LOG | {"readings": [READINGS[0] | {"wall": 11.4}, READINGS[1]]},
        {"type": "survival", "date": str(DAY)},
    ],
)
def test_another_inspection_is_added(other):
    assert added(other) == ([LOG, other], [])


def test_a_log_replaces_one_with_a_wrong_tool_error_or_with_only_some_of_its_readings():
    survival = {"type": "survival", "month": 2}
    for first in (LOG | {"std": 0.02}, LOG | {"readings": READINGS[1:]}):
        assert added(LOG, known=[first, survival]) == ([survival, LOG], ["/integrity/0/evidence/0"])


def test_an_inspection_that_is_listed_twice_counts_once(embedded):
    seen = reading(10.4)
    respelt = seen | {"date": f"{seen['date']} 00:00:00"}
    once, twice = stored(embedded, record()), record(evidence=[seen, respelt])
    assert added(seen, respelt, known=[]) == ([respelt], [])
    inspect(embedded, once, seen | {"std": 0.01})
    assert inspect(embedded, once, seen).json()["replaced"] == ["/integrity/0/evidence/0"]
    assert inspect(embedded, once, respelt).status_code == 409

    old = stored(embedded, twice)
    portfolio_id = created(embedded, portfolio_of([once, old], ANALYSIS, units="metric"))
    rows = {row["well_id"]: row for row in finished_run(embedded, portfolio_id)["ranking"]}
    assert rows[old]["pf"] == rows[once]["pf"] > 0
    assert "is the same inspection" in rows[old]["warnings"][0]
