"""What each release really answered, from `scripts/record_release.py`, opens in every view."""

import json
import lzma
from functools import cache
from pathlib import Path

import pytest

import wellmargin
from tests.reports import without_plotly

FOLDER = Path(__file__).parent.parent / "released"


@cache
def recorded(version):
    return json.loads(lzma.decompress((FOLDER / f"{version}.json.xz").read_bytes()))


EVERY = [(version, name) for version in ("1.0.0", "1.1.0") for name in recorded(version)]


def test_every_kind_of_job_is_recorded():
    for version in ("1.0.0", "1.1.0"):
        pairs = recorded(version).values()
        assert {pair["result"]["engine_version"] for pair in pairs} == {version}
        kinds = {pair["request"].get("kind") for pair in pairs} - {None}
        assert kinds == {
            "check",
            "reliability",
            "sensitivity",
            "calibration",
            "selection",
            "lifetime",
        }


@pytest.mark.parametrize(("version", "name"), EVERY)
def test_a_released_result_opens_in_every_table_figure_and_report(version, name, monkeypatch):
    without_plotly(monkeypatch)
    request, result = (recorded(version)[name][part] for part in ("request", "result"))
    tables = wellmargin.result_tables(result, request)
    assert any(any(columns.values()) for columns in tables.values())
    assert all(figure["figure"]["data"] for figure in wellmargin.result_figures(result, request))
    assert wellmargin.result_workbook(result, request).startswith(b"PK")
    assert version in wellmargin.result_report(result, request)
