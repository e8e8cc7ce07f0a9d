"""Tables of many wells."""

import pytest

from tests.builders import refusal
from tests.well_files import FIELD, read
from wellmargin import import_file
from wellmargin.importers.kinds import field


def wells(*tables, **options):
    files = [table.replace("|", "\n").encode() for table in tables]
    answer = import_file("field", files, units="metric", **options)
    unread = {well["name"]: well["errors"][0]["detail"] for well in answer["unread"]}
    return {well["name"]: well["document"]["well"] for well in answer["wells"]}, unread


def test_each_well_is_what_importing_it_alone_gives_and_a_bad_one_costs_no_other():
    answer = read("field", FIELD)
    assert [well["name"] for well in answer["wells"]] == ["1/1-1", "1/1-3"]
    for well in answer["wells"]:
        alone = read("well", FIELD, well=well["name"])
        assert well["document"] == {"name": well["name"], **alone["document"]}
        assert (well["missing"], well["warnings"]) == (alone["missing"], alone["warnings"])
    (unread,) = answer["unread"]
    assert (unread["name"], unread["errors"][0]["pointer"]) == ("1/1-2", "/rows/6")
    assert len(read("field", FIELD, bad_rows="skip")["wells"]) == 3


def test_tables_are_joined_by_number_where_names_repeat():
    found, unread = wells(
        "API,Well,OD (in),Shoe (m)|41,002,7,500|72,002,7,900|90,003,7,700",
        "API,MD (m),Inc,Azi|72.0,0,0,0|7-2,950,20,0",
        "Well,KB (m),Water depth (m)|003,25,100|002,30,200",
    )
    assert {name: sorted(well.keys() - {"name", "strings"}) for name, well in found.items()} == {
        "002 (41)": [],
        "002 (72)": ["trajectory"],
        "003 (90)": ["datum_elevation", "water_depth"],
    }
    assert unread == {"002": "file 3: its name fits several wells; give each table their numbers"}


def test_one_name_with_two_numbers_is_two_wells():
    found, _ = wells("API,Well,OD (in),Shoe (m)|41,1,7,500", "API,Well,KB (m)|72,1,25")
    assert list(found) == ["1 (41)", "1 (72)"]


def test_the_whole_table_settles_the_decimal_mark_and_titles_may_name_the_wells():
    found, _ = wells("Well;OD (in);Shoe (m)|A;9,625;1.500|B;7;900,5")
    assert found["A"]["strings"][0]["sections"] == [{"bottom": 1500, "pipe": {"od": 244.475}}]
    assert list(wells("Well: A|OD (in),Shoe (m)|7,500|Well: B|7,600")[0]) == ["A", "B"]
    assert list(wells("Bohrung,OD (in),Shoe (m)|A,7,500", column="well:Bohrung")[0]) == ["A"]


def test_rows_of_no_well_are_listed():
    assert wells("Well,OD (in),Shoe (m)|,7,500|A,7,600")[1] == {
        "": "file 1: from row 2, no well is named"
    }


@pytest.mark.parametrize(
    ("content", "options", "pointer"),
    [
        ("Well,OD (in),Shoe|A,7,500|B,7,600", {}, "/query/depth_unit"),
        ("OD (in),Shoe (m)|7,500", {}, "/query/column"),
        ("Well,Operator|A,B", {}, "/query/column"),
        (FIELD, {"well": "1/1-1"}, "/query/well"),
    ],
)
def test_what_stops_every_well_is_one_refusal(content, options, pointer):
    assert refusal(read, "field", content, **options)["pointer"] == pointer


def test_too_many_wells_are_refused(monkeypatch):
    monkeypatch.setattr(field, "MOST_WELLS", 2)
    assert "may have 2 wells" in refusal(read, "field", FIELD)["detail"]
