"""A team's own templates and design factors."""

import json

import pytest
from typer.testing import CliRunner

import wellmargin
from service.cli import app
from store.database import ConflictError, NotFoundError
from store.standards import Standards
from tests.builders import PPG, casing, column, well
from tests.reports import tables_of, without_plotly
from wellmargin import limits
from wellmargin.standards import with_standards

CASES = {
    "overpull": {"force": 444.822161526},
    "frac": {"type": "pressure_test", "surface_pressure": 20, "outside": column(1_000)},
    "evacuation": False,
}
OURS = {"units": "metric", "template": {"name": "surface", "cases": CASES}}


def request(template, factors="norsok-d010"):
    site = {"pore_pressure": column(10), "fracture_pressure": column(15)}
    site["open_hole"] = {"bottom": 12_000, "mud": 12}
    described = well(casing(template=template), **site)
    return {"units": "field", "design_factors": factors, "well": described}


def test_a_stored_template_serves_another_system_of_units_under_a_requests_changes(stack):
    client = stack.client
    assert client.put("/v1/templates/our surface", json=OURS).json()["document"] == OURS
    client.put("/v1/design-factors/strict", json={"design_factors": {"burst": 9, "axial": 2}})
    template = {"team": "our surface", "cases": {"frac": {"density": 9}}}
    result = client.post(
        "/v1/designs/check", json=request(template, {"team": "strict", "axial": 1.5})
    ).json()
    cases = {each["name"]: each for each in result["strings"][0]["load_cases"]}
    assert cases["frac"]["profile"]["internal_pressure"][-1] == pytest.approx(
        20 / 6.894757e-3 + 9 * PPG * 10_000
    )
    spelled = {each["name"]: each["load_case"] for each in result["templates"][0]["cases"]}
    assert spelled["overpull"]["force"] == pytest.approx(100_000)
    governing = result["strings"][0]["governing"]
    assert (governing["burst"]["design_factor"], governing["axial"]["design_factor"]) == (9, 1.5)
    assert not result["passes"]
    off = request({"team": "our surface", "cases": {"frac": False}})
    left_out = client.post("/v1/designs/check", json=off).json()["templates"][0]["left_out"]
    assert {case["name"]: case["reason"] for case in left_out}["frac"] == "switched off"


PULL, HARDER = {"force": 123_000}, {"force": 150_000}
TEST = {"type": "pressure_test", "surface_pressure": 900, "outside": column(9)}
LIKE_PULL = {"like": "overpull", **PULL}
DRY = {"outside": column(0.5)}


@pytest.mark.parametrize(
    ("name", "teams", "own", "expected"),
    [
        ("overpull", PULL | {"off": True}, True, PULL),
        ("overpull", PULL | {"off": True}, HARDER, HARDER),
        ("overpull", PULL | {"off": True}, {"off": False}, PULL),
        ("overpull", PULL | {"off": True}, HARDER | {"off": True}, None),
        ("overpull", False, True, {"force": "100000 lbf"}),
        ("overpull", PULL, False, None),
        ("overpull", PULL, {"type": "overpull"}, PULL),
        ("overpull", PULL, TEST, TEST | {"force": None}),
        ("drilling ahead", DRY, {"type": "pressure_test"}, DRY | {"surface_pressure": "0 psi"}),
        ("lost returns", {"density": 14}, TEST, TEST | {"density": None}),
        ("ours", TEST | {"off": True}, True, TEST),
        ("ours", TEST, {"type": None, "density": 9}, TEST | {"density": 9}),
        ("ours", TEST, {"like": "overpull"}, {"type": "overpull", "force": "100000 lbf"}),
        ("ours", LIKE_PULL, {"type": "overpull"}, PULL),
        ("ours", LIKE_PULL, {"like": "running"}, {"type": "running", "force": None}),
        ("ours", LIKE_PULL, False, None),
    ],
)
def test_a_requests_change_to_a_case_goes_on_top_of_the_teams(name, teams, own, expected):
    stored = {"units": "field", "template": {"name": "surface", "cases": {name: teams}}}
    written = with_standards(request({"team": "a", "cases": {name: own}}), lambda *_: stored)
    [found] = wellmargin.check_design(written)["templates"]
    cases = {each["name"]: each["load_case"] for each in found["cases"]}
    if expected is None:
        assert {case["name"]: case["reason"] for case in found["left_out"]}[name] == "switched off"
    else:
        assert {field: cases[name].get(field) for field in expected} == expected


def test_the_command_line_reports_on_what_the_team_has_stored(embedded, tmp_path, monkeypatch):
    without_plotly(monkeypatch)
    embedded.client.put("/v1/templates/for%20print", json=OURS).raise_for_status()
    embedded.client.put("/v1/design-factors/printed", json={"design_factors": {"burst": 9.25}})

    def report(template):
        path, page = tmp_path / "well.json", tmp_path / "report.html"
        path.write_text(json.dumps(request({"team": template}, {"team": "printed"})))
        command = ["report", str(path), "--output", str(page), "--url", embedded.url]
        return CliRunner().invoke(app, command)

    assert report("for print").exit_code == 1
    printed = str(tables_of((tmp_path / "report.html").read_text(encoding="utf-8")))
    assert ("9.25" in printed, "frac" in printed) == (True, True)
    for name in ("unknown", "..", "a/b", "for print?", "\0"):
        assert "/well/strings/0/template/team: your team has stored no" in report(name).stderr


def test_what_named_a_template_keeps_it_as_it_was(embedded):
    client, body = embedded.client, request({"team": "kept"})
    client.put("/v1/templates/kept", json=OURS)
    record = {"name": "A", "units": "field", "well": body["well"]}
    stored = client.post("/v1/wells", json=record).json()
    job = embedded.submit(body | {"kind": "check"}, **{"Idempotency-Key": "kept"})
    assert "kept" in [each["name"] for each in client.get("/v1/templates").json()["items"]]
    assert client.delete("/v1/templates/kept").status_code == 204
    assert embedded.submit(body | {"kind": "check"}, **{"Idempotency-Key": "kept"}) == job
    assert "frac" in [each["name"] for each in embedded.result(job)["strings"][0]["load_cases"]]
    assert "frac" in stored["document"]["well"]["strings"][0]["template"]["cases"]
    (fault,) = client.post("/v1/designs/check", json=body).json()["errors"]
    assert fault["pointer"] == "/well/strings/0/template/team"


@pytest.mark.parametrize(
    ("path", "body", "pointer"),
    [
        ("templates/a", OURS | {"template": {"team": "b"}}, "/template/team"),
        (
            "templates/a",
            OURS | {"template": {"name": "surface", "cases": {"x": {"y": 1}}}},
            "/template/cases/x/y",
        ),
        ("design-factors/a", {"design_factors": {"burst": 0}}, "/design_factors/burst"),
        ("design-factors/a%00", {"design_factors": {}}, "/path/name"),
    ],
)
def test_a_bad_one_is_refused_by_name(embedded, path, body, pointer):
    assert embedded.client.put(f"/v1/{path}", json=body).json()["errors"][0]["pointer"] == pointer


def test_teams_and_kinds_are_kept_apart_and_limited(database, monkeypatch):
    monkeypatch.setattr(limits, "TEAM_STANDARDS", 1)
    own = Standards(database, "a", "template")
    own.put("x", "1")
    assert own.put("x", "2").document == own.get("x").document == "2"
    with pytest.raises(ConflictError):
        own.put("y", "3")
    for other in (Standards(database, "b", "template"), Standards(database, "a", "design_factors")):
        assert other.search(None, 10)[0] == []
        with pytest.raises(NotFoundError):
            other.delete("x")
