"""The manual tells the truth: its commands run, and its generated reference is current."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import models_page, openapi_page
from tests.builders import OD, PPG, WALL, casing, column, normal, pipe, profile, well
from tests.harness import WELLMARGIN, clean_environment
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


RECIPES = "loads/gas_lift", "pipe/models/mean_diameter", "lifetime/degradations/pickling"
USE = """
import json, sys, wellmargin
from scripts import models_page
from wellmargin.views import view_of
from wellmargin.views.report import report_of

check, life = json.load(sys.stdin)
checked, lived = wellmargin.check_design(check), wellmargin.run_job(life)
pipes = [{"od": 9.625, "weight": 47, "grade": "L80"}]
rated = wellmargin.rate_pipes({"units": "field", "pipes": pipes})
report = report_of(view_of("lifetime", life, lived))
json.dump([checked, lived, rated, report, models_page.page()], sys.stdout)
"""


def test_each_recipe_of_the_architecture_page_is_one_file_and_one_line(tmp_path):
    shutil.copytree(ROOT / "wellmargin", tmp_path / "wellmargin")
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    for name, code in zip(RECIPES, blocks("docs/architecture.md", "python"), strict=True):
        path = tmp_path / "wellmargin" / f"{name}.py"
        path.write_text(code, encoding="utf-8")
        package = path.with_name("__init__.py")
        text = package.read_text(encoding="utf-8")
        package.write_text(text.replace("_MODULES = (", f"_MODULES = ({path.stem!r},"), "utf-8")
    lift = {"type": "gas_lift", "injection_pressure": 6_000, "gas_density": 2, "outside": column(2)}
    own = casing(lift, sections=[{"bottom": 10_000, "pipe": pipe(statistics="none")}])
    common = {"units": "field", "well": well(own)}
    checks = [{"load_case": "gas_lift", "mode": "burst", "model": "mean_diameter"}]
    # 2·fy·t/(D − t) is 6,000 psi at this wall, so half of these washes take too much.
    spare = WALL - 6_000 * OD / (2 * 80_000 + 6_000)
    wash = [{"type": "pickling", "loss": normal(spare, 0.01)}]
    phases = [{"name": "all", "months": 2, "degradation": wash, "checks": checks}]
    life = {"kind": "lifetime", "seed": 1, "string": "casing", "samples": 9_000, "phases": phases}
    requests = json.dumps([common | {"design_factors": {}}, common | life])
    done = subprocess.run(
        [sys.executable, "-c", USE], cwd=tmp_path, input=requests, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    checked, lived, rated, report, page = json.loads(done.stdout)
    assert profile(checked)["internal_pressure"][-1] == pytest.approx(6_000 + PPG * 20_000)
    assert lived["pf"] == pytest.approx(0.5, abs=0.02)
    burst = rated["ratings"][0]["by_model"]["burst"]["mean_diameter"]
    assert burst == pytest.approx(2 * 80_000 * WALL / (OD - WALL))
    assert any("for thin walls" in text for text in rated["warnings"])
    for words in ("Gas of one density fills the string", "The acid takes", "Tresca"):
        assert words in report
    assert all(f"`{name.rpartition('/')[2]}`" in page for name in RECIPES)


def test_the_page_of_models_is_current():
    assert models_page.page() == models_page.PAGE.read_text(encoding="utf-8"), "run `make docs`"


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
