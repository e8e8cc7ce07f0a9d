"""The manual tells the truth: its commands run, and its generated reference is current."""

import json
import re
import shutil
import subprocess
import sys
from functools import cache

import pytest

import wellmargin
from scripts import openapi_page, reference_pages
from scripts.reference.load_cases import EXAMPLES
from service import examples
from tests.builders import OD, PPG, WALL, casing, column, normal, pipe, profile, well
from tests.conftest import require
from tests.manual import PATH, ROOT, blocks, python, shell, typed
from tests.reports import number, tables_of, verdicts, without_plotly
from wellmargin.loads import LOAD_CASES
from worker.settings import Settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_readmes_commands(tmp_path):
    first, second = blocks("README.md", "sh")
    planned = shell(first.replace("make ", "make --dry-run "), ROOT)
    assert all(each in planned for each in ("wellmargin demo", "wellmargin serve", "pytest"))
    verdict = r"PASS: collapse.*PASS: the probability of failure is (9\.\d+e-07|1\.0\de-06)"
    assert re.search(verdict, typed("wellmargin demo", tmp_path)[0], re.DOTALL)
    assert typed(second, tmp_path)[1] == 0
    assert "Subsea producer" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_tutorial_prints_what_it_says_and_ends_with_a_report(tmp_path, monkeypatch):
    without_plotly(monkeypatch)
    # Its last step runs the selection again, and a seed gives the same numbers.
    run_job = wellmargin.run_job
    once = cache(lambda text: run_job(json.loads(text)))
    monkeypatch.setattr(wellmargin, "run_job", lambda request, _: once(json.dumps(request)))
    shutil.copytree(ROOT / "docs/tutorial", tmp_path, dirs_exist_ok=True)
    printed, status = typed("".join(blocks("docs/tutorial.md", "sh")), tmp_path)
    quoted = "".join(blocks("docs/tutorial.md", "text")).splitlines()
    patterns = [".*".join(map(re.escape, line.split("…"))) for line in quoted]
    assert (status, [each for each in patterns if not re.search(each, printed)]) == (1, [])
    page = (tmp_path / "design.html").read_text(encoding="utf-8")
    assert verdicts(page)[2].endswith("This report is of the risk-based design.")
    tables = tables_of(page)
    cells = [row[mode] for row in tables["Least safety factors"] for mode in list(row)[1:-1]]
    assert sum("FAIL" in each for each in cells) == 1
    [risk] = tables["production: probabilities of failure"]
    assert number(risk["Pf"]) / number(risk["Load occurs"]) > number(risk["Target"])
    assert {"production: random variables", "production: loads taken as certain"} <= tables.keys()


def test_the_imports_of_the_page_on_files(tmp_path):
    [script] = blocks("docs/files.md", "sh")
    assert typed(script, tmp_path)[1] == 0
    strings = json.loads((tmp_path / "well.json").read_text())["well"]["strings"]
    assert [each["sections"][0]["bottom"] for each in strings] == [1_200, 2_800]


FRONT_END = """
const service = connect(process.env.URL), [check, job] = JSON.parse(process.env.REQUESTS);
const abandoned = service.check(check).catch((error) => error.name), states = [];
const { passes } = await service.check(check), [{ name }] = await service.figures(check);
const { pf } = await service.run(job, ({ state }) => states.push(state));
const { pointer } = await service.check({ ...check, units: 1 }).catch(({ errors }) => errors[0]);
console.log(JSON.stringify([await abandoned, passes, name, states.at(-1), pointer, pf]));
"""


def test_the_front_ends_module(embedded, tmp_path):
    require(shutil.which("node", path=PATH), "needs Node.js on the PATH")
    [module] = blocks("docs/how-to/front-end.md", "js")
    (tmp_path / "front.mjs").write_text(module + FRONT_END, encoding="utf-8")
    requests = json.dumps([examples.load(f"hpht-tubing-{e}") for e in ("check", "reliability")])
    *found, pf = json.loads(shell("node front.mjs", tmp_path, URL=embedded.url, REQUESTS=requests))
    assert found == ["AbortError", True, "schematic", "succeeded", "/units"]
    assert pf == pytest.approx(9.9e-7, rel=0.1)


def test_the_scheduled_portfolio_ranks_the_faster_corrosion_first(embedded, monkeypatch):
    made = python("docs/how-to/scheduled-portfolio.md", monkeypatch, embedded.url)
    made["service"].close()
    due = embedded.client.get(f"/v1/{made['address']}").json()["next_run_at"]
    embedded.client.delete(f"/v1/{made['address']}").raise_for_status()
    rows = [(row["well_name"], row["passes"]) for row in made["run"]["ranking"]]
    assert (rows, due[8:10]) == ([("A-2", False), ("A-1", True)], "01")


def test_the_python_example(capsys):
    exec(blocks("docs/command-line.md", "python")[0], {})
    assert "At its rating of 4754 psi" in capsys.readouterr().out


def test_the_planning_page_checks_the_design_of_its_seats(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    [code], names = blocks("docs/planning.md", "python"), {}
    exec(code, names)
    strings = names["programme"]["design"]["well"]["strings"]
    seated = [each["name"] for each in names["programme"]["sections"]]
    assert [each["name"] for each in strings] == [*seated, "tubing"]
    assert capsys.readouterr().out == "True\n"


RECIPES = "loads/gas_lift", "pipe/models/mean_diameter", "lifetime/degradations/pickling"
USE = """
import json, sys, wellmargin
from scripts.reference import load_cases, models
from wellmargin.loads import LOAD_CASES
from wellmargin.views import view_of
from wellmargin.views.report import report_of

check, life = json.load(sys.stdin)
checked, lived = wellmargin.check_design(check), wellmargin.run_job(life)
pipes = [{"od": 9.625, "weight": 47, "grade": "L80"}]
rated = wellmargin.rate_pipes({"units": "field", "pipes": pipes})
pages = load_cases.section(LOAD_CASES["gas_lift"]) + models.pages()["models.md"]
report = report_of(view_of("lifetime", life, lived))
json.dump([checked, lived, rated, report, pages], sys.stdout)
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


def test_the_reference_is_current_and_draws_every_load_case():
    pages = reference_pages.pages()
    stale = [
        k for k, text in pages.items() if (reference_pages.DOCS / k).read_text("utf-8") != text
    ]
    assert stale == [], "run `make docs`"
    assert {LOAD_CASES[name] for name in EXAMPLES} == set(LOAD_CASES.values())


def test_openapi_md_is_current():
    assert openapi_page.page() == openapi_page.PAGE.read_text(encoding="utf-8"), "run `make docs`"


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    if not (anchor and target.exists()):
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
    return anchor in (re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings)


def test_links_lead_somewhere_and_the_readme_leads_to_every_page():
    links = {page: re.findall(r"\]\(([^)]+)", page.read_text(encoding="utf-8")) for page in PAGES}
    assert [(p.name, e) for p, own in links.items() for e in own if not leads_somewhere(p, e)] == []
    assert set(PAGES[1:]) <= {ROOT / each for each in links[PAGES[0]]}


def test_every_setting_is_documented():
    pages = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("operations", "people")
    )
    documented = set(re.findall(r"^\| `([A-Z_]+)` \|", "".join(pages), re.MULTILINE))
    assert {name.lower() for name in documented - {"WELLMARGIN_"}} == Settings.model_fields.keys()
