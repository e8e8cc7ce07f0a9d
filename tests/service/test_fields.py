"""A whole field, stored by one import."""

import json

from typer.testing import CliRunner

from service.cli import app
from tests.well_files import FIELD


def test_a_field_is_previewed_stored_once_and_opened(stack):
    def send(**query):
        params = {"units": "metric"} | query
        return stack.client.post("/v1/wells/imports", content=FIELD, params=params).json()

    assert [well["id"] for well in send(preview=True)["stored"]] == [None, None]
    answer = send()
    assert [well["name"] for well in answer["unread"]] == ["1/1-2"]
    first = stack.client.get(f"/v1/wells/{answer['stored'][0]['id']}").json()
    assert first["name"] == "1/1-1"
    assert first["document"]["well"]["strings"][1]["sections"][0]["pipe"] == {"od": 177.8}
    again = send(bad_rows="skip")
    assert [well["name"] for well in again["stored"]] == ["1/1-2"]
    assert [well["id"] for well in again["existing"]] == [well["id"] for well in answer["stored"]]
    for well in answer["stored"] + again["stored"]:
        assert stack.client.delete(f"/v1/wells/{well['id']}").status_code == 204


def test_the_command_stores_the_wells_of_several_files_and_names_the_rest(embedded, tmp_path):
    (tmp_path / "casing.csv").write_text(FIELD)
    (tmp_path / "wells.csv").write_text("wlbName,wlbKellyBushElevation,wlbWaterDepth\n1/1-1,25,90")
    command = ["import", "field", *map(str, sorted(tmp_path.iterdir())), "--units", "metric"]
    assert "Read 2 wells" in CliRunner().invoke(app, command).stderr
    done = CliRunner().invoke(app, [*command, "--url", embedded.url])
    assert done.exit_code == 1 and "Stored 2 wells" in done.stderr
    assert "Not read: 1/1-2: casing.csv: row 6: wlbCasingDepth is empty" in done.stderr
    addresses = [f"/v1/wells/{well['id']}" for well in json.loads(done.stdout)["stored"]]
    assert embedded.client.get(addresses[0]).json()["document"]["well"]["water_depth"] == 90
    for address in addresses:
        embedded.client.delete(address)
