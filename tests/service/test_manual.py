"""The manual tells the truth: its commands run, and its generated reference is current."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from scripts import openapi_page
from tests.builders import casing, column, well
from tests.harness import WELLMARGIN, clean_environment
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.draw import Draw
from worker.settings import Settings

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```",
        (ROOT / page).read_text(encoding="utf-8"),
        re.MULTILINE | re.DOTALL,
    )


def shell(script, folder, **variables):
    environment = clean_environment() | {
        "PATH": f"{Path(WELLMARGIN).parent}{os.pathsep}{os.environ['PATH']}",
        "no_proxy": "127.0.0.1",
    }
    done = subprocess.run(
        ["bash", "-euc", script],
        cwd=folder,
        env=environment | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_readmes_commands(tmp_path):
    first, second = blocks("README.md", "sh")
    demo, *others = first.splitlines()
    assert re.search(
        r"PASS: collapse.*PASS: the probability of failure is (9\.\d+e-07|1\.0\de-06)",
        shell(demo, ROOT),
        re.DOTALL,
    )
    planned = shell("\n".join(line.replace("make", "make --dry-run") for line in others), ROOT)
    assert ("wellmargin serve" in planned, "pytest" in planned) == (True, True)
    assert "PASS" in shell(second, tmp_path)
    assert "Subsea producer" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_walkthrough_ends_with_a_lighter_pipe(embedded, tmp_path):
    printed = shell("\n".join(blocks("docs/walkthrough.md", "sh")), tmp_path, URL=embedded.url)
    weights = [
        float(re.search(rf"{name} +9.625 in ([\d.]+) lb/ft", printed)[1])
        for name in ("working stress", "risk-based")
    ]
    assert weights[1] < weights[0]


def test_the_python_example(capsys):
    exec(blocks("docs/command-line.md", "python")[0], {})
    assert "At its rating of 4754 psi" in capsys.readouterr().out


def test_the_new_load_case_of_the_architecture_page_works():
    exec(blocks("docs/architecture.md", "python")[0], defined := {})
    request = CheckRequest.parse(
        {"units": "field", "design_factors": "norsok-d010", "well": well(casing())}
    )
    case = defined["GasLift"].model_validate(
        {
            "name": "lift",
            "type": "gas_lift",
            "injection_pressure": "10 MPa",
            "gas_density": "100 kg/m3",
            "outside": column(9),
        }
    )
    request.binder.bind(case, "")
    state = request.well.state(request.well.strings[0], Draw())
    assert case.conditions(state).inside.at(state.bottom) == pytest.approx(
        1e7 + 100 * 9.80665 * 3_048
    )


def test_openapi_md_is_current():
    assert openapi_page.page() == openapi_page.PAGE.read_text(encoding="utf-8"), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []


def test_every_setting_is_documented():
    documented = re.findall(
        r"^\| `([A-Z_]+)` \|",
        (ROOT / "docs/operations.md").read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    assert {name.lower() for name in documented[1:]} == Settings.model_fields.keys()
