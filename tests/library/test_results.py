"""Results in Python: still dictionaries, with summaries, tables, figures and reports."""

import copy
import io
import json
import pickle

import pytest

import wellmargin
from service import examples
from tests.builders import refusal
from tests.survey_files import text


@pytest.fixture(scope="module")
def checked():
    request = examples.load("hpht-tubing-check")
    request["well"]["strings"][0]["name"] = "<b>tubing"
    result = wellmargin.check_design(request)
    request.clear()
    return result


def test_a_result_shows_as_a_summary_and_is_still_a_dictionary(checked):
    plain = json.loads(json.dumps(checked))
    assert (isinstance(checked, dict), checked == plain, str(checked)) == (True, True, str(plain))
    for shown in (repr(checked), checked._repr_html_()):
        assert ("PASS" in shown, len(shown) < 2_000) == (True, True)
    assert "<b>" not in checked._repr_html_()
    for same in (copy.deepcopy(checked), pickle.loads(pickle.dumps(checked))):
        assert repr(same) == repr(checked)


def test_tables_are_columns_of_plain_values(checked):
    tables = wellmargin.result_tables(checked)
    assert json.loads(json.dumps(tables)) == tables
    assert all(len({len(column) for column in each.values()}) == 1 for each in tables.values())
    assert tables["governing"]["String"][0] == "<b>tubing"


def test_a_result_that_came_as_json_needs_its_request():
    request = examples.load("failure-records")
    result = dict(wellmargin.fit_lifetimes(request))
    assert "request" in refusal(wellmargin.result_figures, result)["detail"]
    assert wellmargin.result_figures(result, request)[0]["figure"]["data"]
    assert "<html" in wellmargin.result_report(result, request)


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def test_a_file_is_a_path_bytes_or_a_stream(tmp_path):
    (path := tmp_path / "survey.csv").write_bytes(data := text().encode())
    ways = (path, str(path), data, io.BytesIO(data), Pipe(data))
    first, *others = (wellmargin.import_file("survey", each, units="metric") for each in ways)
    assert (others, "stations[4]" in repr(first)) == ([first] * 4, True)


@pytest.mark.parametrize(
    ("kind", "file", "options", "pointer"),
    [
        ("surveys", b"", {}, "/kind"),
        ("survey", b"", {}, "/query/units"),
        ("survey", b"", {"units": "metric", "depth_units": "m"}, "/query/depth_units"),
        ("survey", io.StringIO("MD"), {"units": "metric"}, ""),
        (
            "survey",
            text().encode(),
            {"units": "metric", "water_depth": "deep"},
            "/query/water_depth",
        ),
    ],
)
def test_a_wrong_argument_is_named(kind, file, options, pointer):
    assert refusal(wellmargin.import_file, kind, file, **options)["pointer"] == pointer


def test_a_copy_keeps_its_request():
    result = wellmargin.check_design(examples.load("geothermal-check"))
    assert wellmargin.result_tables(result.copy()) == wellmargin.result_tables(result)
