"""Drafts and revisions: whose they are, and that none is lost."""

import pytest
from playwright.sync_api import expect

from tests.service.test_integrity import stored
from tests.service.workbench.wells import LOSSES, MARKUP, as_record, one_string
from tests.workbench import Workbench


def test_edits_can_be_undone_and_the_draft_outlives_its_tab(bench, service):
    page = bench.page
    bench.example("subsea-well-check")
    first, factors = bench.draft(), bench.factors()

    def undone():
        assert bench.draft() != first
        page.keyboard.press("Control+z")
        assert bench.draft() == first

    bench.select("Strings", 5, "Name")
    bench.press("Delete in Strings")
    undone()
    bench.step("well", "Pore and fracture")
    bench.choose("Form of Pore pressure", "one fluid column")
    undone()
    bench.example("geothermal-check")
    undone()

    bench.step("well")
    bench.fill("Name", MARKUP)
    page.go_back()
    page.reload()
    other = Workbench.signed_in(service.context, service.url, service.key)
    for each in (bench, other):
        expect(each.page.locator(".well-name")).to_have_text(MARKUP)
        assert each.factors() == factors
    other.page.close()

    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 1")
    bench.step("wells")
    bench.press("New land well")
    bench.step("wells")
    bench.press(MARKUP)
    bench.select("Strings", 3, "Mud")
    bench.type("1550")
    expect(page.locator("#revision")).to_have_text("revision 1, changed")
    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 2")
    bench.step("wells")
    bench.activate(page.get_by_role("link", name=f"Revisions of {MARKUP}"))
    bench.choose("Compare from", "revision 1")
    difference = page.get_by_role("group", name="Inputs that differ").locator("td")
    expect(difference).to_have_text(["Production, mud", "1500 kg/m³", "1550 kg/m³"])
    assert page.locator("#app img").count() == 0


def test_a_draft_stays_with_its_team_and_a_key_is_tried_before_it_is_used(empty, service):
    bench, page = empty, empty.page
    bench.open(one_string())
    bench.save(1)
    expect(page.locator("#team")).to_have_text(f"Team {service.team}")
    others = service.new_key(rival := f"{service.team}-rival")
    key = others["Authorization"].split()[1]

    bench.activate(page.locator("#team"))
    bench.enter_key("wm_wrong")
    expect(bench.dialog.get_by_role("alert")).to_contain_text("unknown")
    bench.enter_key(key)
    bench.press(f"Work as {rival}")
    expect(page.locator("#team")).to_have_text(f"Team {rival}")
    expect(page.get_by_text("None yet.")).to_be_visible()
    expect(page.locator("#app")).not_to_contain_text("A-1")
    assert service.client.get("/v1/wells", headers=others).json()["items"] == []

    first = Workbench.signed_in(service.context, service.url, service.key)
    expect(first.revision).to_have_text("revision 1")
    first.page.close()
    page.evaluate("key => { sessionStorage.setItem('key', key) }", service.key)
    bench.reload()


def test_a_well_is_stored_once_whatever_is_lost_and_is_not_called_saved_once_deleted(
    empty, service
):
    bench = empty

    def wells():
        return service.client.get("/v1/wells").json()["items"]

    bench.press("New land well")
    bench.lose_answer("**/v1/wells")
    bench.press("Save")
    expect(bench.notice).to_contain_text("Not saved. The service cannot be reached.")
    bench.fill("Name", "B-2")
    bench.choose("Other ways to save", "Save with a note…")
    bench.type("renamed & checked")
    expect(bench.revision).to_have_text("revision 2")
    [well] = wells()
    latest = service.client.get(f"/v1/wells/{well['id']}/revisions").json()["items"][0]
    assert latest["reason"] == "renamed & checked"
    assert (well["name"], well["revision"]) == ("B-2", 2)

    service.client.delete(f"/v1/wells/{well['id']}").raise_for_status()
    bench.fill("Name", "B-3")
    bench.press("Save")
    bench.press("Cancel", bench.dialog)
    expect(bench.revision).to_have_text("deleted from the service")
    assert wells() == []
    bench.press("Save")
    bench.press("Save as a new well")
    expect(bench.revision).to_have_text("revision 1")

    bench.go(f"wells/{wells()[0]['id']}")
    bench.press("Delete…")
    bench.press("Delete", bench.dialog)
    expect(bench.revision).to_have_text("deleted from the service")
    bench.choose("Other ways to save", "Save as a new well")
    expect(bench.revision).to_have_text("revision 1")
    assert [well["name"] for well in wells()] == ["B-3 copy"]


def test_two_peoples_changes_are_merged_and_an_old_revision_is_restored(empty, service):
    bench, page, theirs = empty, empty.page, as_record(one_string())
    address = f"/v1/wells/{stored(service, theirs)}"
    bench.reload()
    bench.press("A-1")
    seen = {"type": "wall_measurement", "month": 3, "depth": 150, "wall": 13, "std": 0.1}
    service.client.post(f"{address}/evidence", json={"string": "casing", "evidence": [seen]})
    bench.select("Strings", 1, "Mud")
    bench.type("1450")
    bench.save(3)
    theirs = service.client.get(address).json()["document"]
    string = theirs["well"]["strings"][0]
    assert (string["installation"]["mud"], theirs["integrity"][0]["evidence"]) == (1450, [seen])

    string["installation"] |= {"mud": 1500, "top_of_cement": 2100}
    string["sections"][0]["pipe"]["grade"] = "P110"
    string["load_cases"].insert(0, {"name": "pull", "type": "overpull", "force": 400})
    service.client.post(f"{address}/revisions", json=theirs).raise_for_status()
    bench.select("Strings", 1, "Cement top")
    bench.type("2000", "1550", "1850")
    bench.press("Save")
    top, mud = (bench.dialog.get_by_role("group", name=name) for name in ("top of cement", "mud"))
    expect(bench.dialog.get_by_role("group")).to_have_count(2)
    assert bench.barriers() == []
    top.get_by_label("Theirs: 2100 m").check()
    mud.get_by_label("Yours: 1550 kg/m³").check()
    bench.press("Merge and save")
    expect(bench.revision).to_have_text("revision 5")
    expect(bench.notice).to_contain_text("grade")
    string["installation"] |= {"mud": 1550, "cement": 1850}
    assert service.client.get(address).json()["document"] == theirs
    # Undo takes back only one's own changes.
    bench.press("Undo")
    assert bench.draft()["well"]["strings"][0]["load_cases"][0]["name"] == "pull"

    bench.go(address.removeprefix("/v1/"))
    bench.press("Restore revision 1")
    bench.press("Restore", bench.dialog)
    expect(page.locator("#revision")).to_have_text("revision 6")
    latest = service.client.get(address).json()["document"]
    assert (latest["well"], latest["integrity"]) == (one_string()["well"], theirs["integrity"])


def named(*pairs):
    return [{"name": name, "force": force} for name, force in pairs]


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "wanted"),
    [
        # A renamed item takes the other's change, and added ones keep their places.
        (named(("a", 1)), named(("b", 1)), named(("a", 2)), named(("b", 2))),
        (
            named(("a", 1)),
            named(("a", 1), ("c", 3)),
            named(("b", 2), ("a", 1)),
            named(("b", 2), ("a", 1), ("c", 3)),
        ),
        ([[1], [2]], [[3], [2]], [[1], [4]], [[3], [4]]),
        # These must be asked about.
        (named(("a", 1), ("b", 1)), named(("b", 1)), named(("a", 2), ("b", 1)), None),
        ([1, 2], [1, 2, 3], [1, 5], None),
        (
            {"pipe": {"od": 1, "wall": 1}},
            {"pipe": {"od": 2, "wall": 1}},
            {"pipe": {"od": 1, "wall": 2}},
            None,
        ),
        ({"type": "a", "x": 1}, {"type": "b", "x": 1}, {"type": "a", "x": 2}, None),
    ],
)
def test_a_merge_asks_whenever_the_changes_touch(bench, base, mine, theirs, wanted):
    script = """sides => import("./web/model/merge.js").then(
      ({conflictsOf, merged}) => conflictsOf(...sides).length ? null : merged(...sides))"""
    for sides in ([base, mine, theirs], [base, theirs, mine]):
        assert bench.page.evaluate(script, [{"x": side} for side in sides]) == (
            wanted and {"x": wanted}
        )


def test_json_with_a_typo_and_changes_to_a_template_are_kept(empty):
    bench, page, request = empty, empty.page, one_string(LOSSES | {"fluid_level": 500})
    cases = {"overpull": {"force": 900}, "tubing leak": False}
    request["well"]["strings"][0]["template"] = {"name": "production", "cases": cases}
    bench.open(request)
    bench.go("json")
    box = page.get_by_label("The well as JSON")
    box.fill(typed := box.input_value().replace('"A-1"', '"A-2" oops'))
    bench.step("loads")
    expect(page.locator("aside")).to_contain_text("without the changes in the JSON")

    bench.choose("Template", "tieback")
    expect(bench.notice).to_contain_text("Your changes to 2 cases are kept")
    bench.choose("Template", "none")
    bench.press("Cancel", bench.dialog)
    template = {"name": "tieback", "cases": cases}
    assert bench.draft()["well"]["strings"][0]["template"] == template

    bench.factors()
    bench.activate(page.locator(".cases").get_by_role("button", name="losses"))
    bench.fill("Name", "running")
    twins = page.locator(".cases").get_by_role("button", name="running")
    bench.activate(twins.first)
    expect(page.locator(".case")).to_contain_text("from the template")
    bench.activate(twins.last)
    bench.fill("Name", "mine")

    bench.go("json")
    bench.reload()
    expect(box).to_have_value(typed)
    box.fill(typed.replace(" oops", ""))
    page.keyboard.press("Control+Enter")
    expect(page.locator(".well-name")).to_have_text("A-2")
    [string] = bench.draft()["well"]["strings"]
    assert (string["template"], string["load_cases"][0]["name"]) == (template, "mine")
