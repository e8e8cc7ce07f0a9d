import json
import subprocess

import openpyxl
import pytest
from ruamel.yaml import YAML
from typer.testing import CliRunner

import wellmargin
from service import examples
from service.cli import app
from tests.harness import WELLMARGIN, clean_environment, free_port
from tests.service.requests import SMALL, tubing

CHECK = examples.load("hpht-tubing-check")


def run(tmp_path, request, *options):
    (tmp_path / "request.json").write_text(json.dumps(request))
    return CliRunner().invoke(app, ["run", str(tmp_path / "request.json"), *options])


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize(
    ("request_", "status", "said"),
    [
        (CHECK, 0, "PASS"),
        (CHECK | {"design_factors": "nzs-2403"}, 1, "FAIL"),
        (tubing(100_000), 1, "FAIL"),
        (CHECK | {"units": "imperial"}, 2, "/units"),
        (SMALL | {"method": "form", "target_pf": 0.1}, 3, "UNDECIDED"),
    ],
)
def test_the_exit_status_tells_the_outcomes_apart(
    tmp_path, embedded, remote, request_, status, said
):
    result = run(tmp_path, request_, *(["--url", embedded.url] if remote else []))
    assert (result.exit_code, said in result.output) == (status, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_gives_the_same_json_and_a_report(tmp_path, encoding):
    with (tmp_path / "well.yaml").open("w", encoding=encoding) as file:
        YAML(typ="safe", pure=True).dump(CHECK, file)
    result = CliRunner().invoke(
        app,
        ["run", str(tmp_path / "well.yaml"), "--json", "--report", str(tmp_path / "report.html")],
    )
    assert json.loads(result.stdout) == wellmargin.check_design(CHECK)
    assert "HPHT producer" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "content",
    [
        "a: [",
        "a: 1\na: 2",
        "- 1",
        "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
        + "".join(f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)),
    ],
    ids=["broken", "repeated key", "list", "billion laughs"],
)
def test_a_bad_file_is_an_error_without_a_traceback(tmp_path, content):
    (tmp_path / "bad.yaml").write_text(content)
    result = CliRunner().invoke(app, ["run", str(tmp_path / "bad.yaml")])
    assert (result.exit_code, result.stderr.startswith("wellmargin: ")) == (2, True)


def test_a_missing_file_or_service_is_an_error(tmp_path):
    assert CliRunner().invoke(app, ["run", str(tmp_path / "nothing.json")]).exit_code == 2
    assert run(tmp_path, CHECK, "--url", f"http://127.0.0.1:{free_port()}").exit_code == 2


def test_brackets_in_a_name_stay_text(tmp_path):
    request = examples.load("hpht-tubing-check")
    request["well"]["strings"][0]["name"] = "[/bold][red]x"
    assert "[/bold][red]x" in run(tmp_path, request).output


def test_the_version():
    assert CliRunner().invoke(app, ["--version"]).stdout == f"wellmargin {wellmargin.__version__}\n"


def test_output_that_must_be_ascii_is_respelt(tmp_path):
    request = examples.load("hpht-tubing-check")
    request["well"]["strings"][0]["name"] = "Tübing 3½ – 井"
    (path := tmp_path / "request.json").write_text(json.dumps(request))
    environment = clean_environment() | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([WELLMARGIN, "run", path], capture_output=True, env=environment)
    assert (done.returncode, b"Tubing 31/2 - \\u4e95" in done.stdout) == (0, True), done.stderr


def test_import_names_the_option_that_a_file_needs_and_gives_pythons_answer():
    content, command = b"MD,Inc,Azi\n0,0,0\n900,0,0\n", ["import", "survey", "-", "--units=field"]
    asked = CliRunner().invoke(app, command, input=content)
    assert (asked.exit_code, "--depth-unit: the column 'MD'" in asked.stderr) == (2, True)
    done = CliRunner().invoke(app, [*command, "--depth-unit", "m"], input=content)
    assert json.loads(done.stdout) == wellmargin.import_file(
        "survey", content, units="field", depth_unit="m"
    )
    assert "md from 'MD' in m" in done.stderr
    assert CliRunner().invoke(app, [*command, "--kind", "m"], input=content).exit_code == 2


def test_imports_help_has_every_kind_and_each_kinds_options():
    said = CliRunner().invoke(app, ["import", "--help"], env={"COLUMNS": "300"}).stdout
    assert [kind for kind in wellmargin.importers.KINDS if kind not in said] == []
    assert "--cost-per m|ft" in CliRunner().invoke(app, ["import", "pipes"]).stdout


def test_a_well_goes_out_to_a_workbook_and_in_again(tmp_path):
    book, back = str(tmp_path / "well.xlsx"), tmp_path / "well.json"
    CliRunner().invoke(app, ["export", "hpht-tubing-check", book])
    CliRunner().invoke(app, ["import", "well", book, "--units", "field", "--output", str(back)])
    assert json.loads(back.read_text()) == CHECK
    assert run(tmp_path, CHECK, "--workbook", book).exit_code == 0
    assert "Governing" in openpyxl.load_workbook(book, read_only=True).sheetnames


def test_convert_prints_the_request_in_the_other_system():
    printed = CliRunner().invoke(app, ["convert", "subsea-well-check", "--units", "field"])
    assert json.loads(printed.stdout)["well"]["water_depth"] == pytest.approx(350 / 0.3048)
    refused = CliRunner().invoke(app, ["convert", "subsea-well-check", "--units", "si"])
    assert (refused.exit_code, "--units: must be one of" in refused.stderr) == (2, True)


def test_report_runs_a_check_and_its_jobs_and_names_a_job_on_other_inputs(tmp_path):
    def report(job):
        (tmp_path / "job.json").write_text(json.dumps(job))
        files = ["hpht-tubing-check", str(tmp_path / "job.json")]
        return CliRunner().invoke(app, ["report", *files, "--output", str(tmp_path / "r.html")])

    job = examples.load("hpht-tubing-reliability") | {"target_cov": 0.2, "target_pf": 1e-9}
    assert report(job).exit_code == 1
    assert "Pf joint" in (tmp_path / "r.html").read_text(encoding="utf-8")
    job["well"]["name"] = "Another"
    refused = report(job)
    assert (refused.exit_code, "job.json: this job ran on other" in refused.stderr) == (2, True)
