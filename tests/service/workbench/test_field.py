"""A regulator's table, stored as many wells."""

from playwright.sync_api import expect

from tests.well_files import FIELD


def test_a_field_is_stored_with_the_reason_for_each_well_that_is_not(empty):
    page = empty.page
    empty.go("wells")
    empty.upload("Import a field…", "field.csv", FIELD)
    unread = page.get_by_role("group", name="Wells that cannot be read")
    expect(unread).to_contain_text("1/1-2Row 6: wlbCasingDepth is empty")
    expect(page.get_by_role("group", name="Wells to store")).to_contain_text("a nominal weight")
    assert empty.barriers() == []
    empty.press("Store 2 wells")
    expect(page.get_by_role("group", name="Stored wells").get_by_role("row")).to_have_count(3)
    empty.upload("Import a field…", "field.csv", FIELD)
    expect(empty.dialog).to_contain_text("2 wells of these names are stored already")
    empty.choose("Bad rows", "skip")
    empty.press("Store 1 well")
    expect(empty.dialog).to_have_count(0)
    empty.press("1/1-1")
    empty.step("strings")
    expect(empty.grid("Strings")).to_contain_text("7 in liner")
