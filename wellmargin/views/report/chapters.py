"""The chapters of a report, in order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Json
from wellmargin.quantities.units import GRAVITY
from wellmargin.version import __version__
from wellmargin.views import assumptions
from wellmargin.views.base import View
from wellmargin.views.inputs import Inputs, evenly, fields_in_words, sentence, words
from wellmargin.views.report import risk
from wellmargin.views.report.basis import basis
from wellmargin.views.report.blocks import Block, Bullets, Cell, Chapter, Grid, Heading, Plots, Text
from wellmargin.views.report.strings import StringChapter
from wellmargin.views.report.subject import API_OPTIONS, Job, Subject, Well, input_hash
from wellmargin.views.report.summary import TITLES, title_of
from wellmargin.views.tables import Table, headed

# The strings' chapters have these, string by string.
_BY_STRING = ("ranking", "variables", "certain-loads")
_OF_THE_WORST = {
    "summary": "The limit state that ranks first",
    "design-point": "Its design point, where failure is likeliest",
    "percentiles": "Its load, strength and margin",
}
_MOST_CANDIDATES = 30
_SHARED = ("kind", "units", "output_units", "variables")
_MECHANICS = (
    f"A column of fluid adds ρ·g·h over its vertical height h, with g = {GRAVITY} m/s²: "
    "0.00980665 MPa/m for 1,000 kg/m³, or 0.051948 psi/ft for 1 ppg. It starts at the datum unless "
    "it has a top. Vertical depth is by minimum curvature.",
    "Between two rows of a table, pressure or temperature is linear in vertical depth, or along "
    "the hole where that is level or climbs. A row's density is that of a column from the datum. "
    "Cement is displaced by the mud unless another fluid is given.",
    "A hanging string's force is its weight in air over the vertical depth below, with the "
    "pressures on its shoe, on each change of section and on each plug.",
    "Where its length is fixed, the force changes from that at installation by "
    "2ν·(Δpi·Ai − Δpo·Ao) − E·α·As·ΔT: depth by depth in cement, and above it by what keeps the "
    "free length. Unless a pipe says otherwise, E = 30e6 psi (206,843 MPa), ν = 0.3 and "
    "α = 6.9e-6 /°F (1.242e-5 /°C).",
    "A safety factor (SF) is strength over load, and passes if it reaches its design factor (DF). "
    "A survival case is checked against ultimate strengths.",
    "Marks: checked reproduces published figures; second-hand comes from material that cites the "
    "standard; recalled is unconfirmed; derived follows from mechanics.",
)


class Warnings(NamedTuple):
    # Those that could change a verdict.
    critical: list[str]
    others: list[str]


def warnings_of(subject: Subject) -> Warnings:
    """Collect the check's warnings and each job's. One that several share is said once."""
    well, found, said = subject.well, Warnings([], []), set[str]()
    views: list[tuple[str, View]] = [("The check", well.view)] if well else []
    views += [(title_of(job), job.view) for job in subject.jobs]
    for title, view in views:
        if (made_by := view.result["engine_version"]) != __version__:
            differs = f"engine {made_by} made this result, and {__version__} may differ"
            found.critical.append(f"{title}: {differs}.")
        whose = f"{title}: " if well and view is not well.view else ""
        for item in (item for item in view.diagnostics() if item["text"] not in said):
            said.add(item["text"])
            own = found.critical if item["severity"] == "critical" else found.others
            own.append(whose + item["text"])
    return found


def _warnings(subject: Subject) -> Chapter:
    critical, others = warnings_of(subject)
    blocks: list[Block] = []
    if critical:
        blocks += [Heading("Those that could change the verdict"), Bullets(critical)]
    if others:
        blocks += [*[Heading("Others")] * bool(critical), Bullets(others)]
    return Chapter("Warnings", blocks or [Text("None.")])


def chapters(subject: Subject) -> Iterator[Chapter]:
    well = subject.well
    yield _warnings(subject)
    if well:
        yield basis(subject, well)
        for index in range(len(well.request.well.strings)):
            yield StringChapter(subject, well, index).chapter()
    later = [*(_of_job(subject, job) for job in subject.jobs), _methods(subject), _inputs(subject)]
    later[0].new_page = bool(well)
    yield from (each for each in later if each.blocks)


def _of_job(subject: Subject, job: Job) -> Chapter:
    view, well = job.view, subject.well
    blocks: list[Block] = []
    if well:
        about = [f"Job {job.id}" if job.id else "", f"seed {view.result['seed']}"]
        about += [
            f"engine {view.result['engine_version']}",
            f"input hash {input_hash(job.submitted or view.request)}",
        ]
        blocks += [
            Text(view.headline),
            Text(f"{sentence(', '.join(filter(None, about)))}.", "note"),
        ]
        blocks += _settings(job, subject)
    by_string = well and job.kind == "reliability" and risk.is_on_well(view)
    for each in view.own_tables() if well else view.tables():
        if not each["rows"] or each["download_only"] or (by_string and each["name"] in _BY_STRING):
            continue
        grid = _candidates(each, view.result) if each["name"] == "candidates" else Grid.of(each)
        grid.title = _OF_THE_WORST.get(each["name"], grid.title) if by_string else grid.title
        blocks.append(grid)
    if job.kind == "selection":
        priced = view.result["objective"] == "cost"
        blocks += [Text("Costs are in the currency of the prices given.", "note")] * priced
        blocks += risk.of_selection(view)
    if drawn := view.figures():
        blocks.append(Plots(drawn))
    return Chapter(title_of(job), blocks)


def _candidates(table: Table, result: Json) -> Grid:
    """A catalogue has hundreds, of which only the choice's neighbours explain it."""
    rows, key = list(table["rows"]), result["objective"]
    if len(rows) <= _MOST_CANDIDATES:
        return Grid.of(table)
    costs = [each[key] for each in result["candidates"]]
    middle = (result if result["feasible"] else result["nearest_miss"] or {key: max(costs)})[key]
    nearest = sorted(range(len(rows)), key=lambda k: abs(costs[k] - middle))[:_MOST_CANDIDATES]
    note = f"Of {len(rows)} candidates, those nearest in {key}. The job's tables have them all."
    return Grid(table["title"], table["columns"], (rows[k] for k in sorted(nearest)), note)


def _settings(job: Job, subject: Subject) -> Iterator[Block]:
    inputs, shown = Inputs(job.view.request), subject.request.get("variables") or {}
    rows = inputs.rows(inputs.root, "", *_SHARED, "well", "seed", "labels", *API_OPTIONS)
    rows += [(f"Variable “{name}”", text) for name, text in inputs.variables() if name not in shown]
    scatter = job.view.request["well"].get("load_uncertainty")
    if scatter != subject.request["well"].get("load_uncertainty"):
        rows.append(("Load uncertainty", scatter or "none"))
    yield Grid("What was asked", ["Setting", "Value"], rows, look="pairs")
    subject.inputs.tables += inputs.tables


def _methods(subject: Subject) -> Chapter:
    well, blocks, said = subject.well, list[Block](), set[str]()
    if well:
        said.update(notes := well.view.notes())
        blocks += [Heading(TITLES["check"]), Bullets([*_MECHANICS, *map(fields_in_words, notes)])]
    for job in subject.jobs:
        # With a well, each load case stands beside what it assumes.
        assumed = {} if well else assumptions.of_load_cases(job.view.request, job.view.result)
        assumed |= assumptions.of_degradations(job.view.request)
        notes = [each for each in job.view.notes() if each not in said]
        notes += [f"{sentence(words(name))}: {text}" for name, text in assumed.items()]
        said.update(notes)
        if notes:
            blocks += [Heading(title_of(job))] * bool(well)
            blocks.append(Bullets(list(map(fields_in_words, notes))))
    return Chapter("Methods", blocks)


def _inputs(subject: Subject) -> Chapter:
    inputs, well, blocks = subject.inputs, subject.well, list[Block]()
    root = inputs.root
    if well is None:
        rows = inputs.rows(root, "", *_SHARED, "well")
        rows += inputs.rows(root["well"], "", "name") if root["well"].value else []
        blocks.append(Grid("The request", ["Input", "Value"], rows, look="pairs"))
    if variables := list(inputs.variables()):
        blocks.append(Grid("Named variables", ["Name", "Value"], variables, look="pairs"))
    if well and subject.first.kind == "check" and root["correlations"].value:
        blocks.append(Grid.listing(inputs.table(root["correlations"], "correlations")))
    if well and root["well"]["operations"].value:
        named = ((each.value["name"], each) for each in root["well"]["operations"].items())
        rows = [(n, "\n".join(f"{a}: {b}" for a, b in inputs.rows(e, n, "name"))) for n, e in named]
        blocks.append(Grid("Operations", ["Name", "Values"], rows, look="pairs"))
    blocks += map(Grid.listing, inputs.tables)
    if well and well.request.well.trajectory:
        blocks.append(_survey(well))
    return Chapter("Inputs", blocks)


def _survey(well: Well) -> Grid:
    path, units, names = well.request.well.path, well.request.output, well.view.units
    chosen, note = evenly(list(path.md))
    md = path.md[chosen]
    doglegs = np.broadcast_to(path.curvature(np.maximum(md - 1e-6, 0)), md.shape) * (md > 0)
    columns = {
        headed("MD", names["depth"]): units["depth"].from_si(md),
        "Inclination (°)": np.degrees(path.inclination[chosen]),
        "Azimuth (°)": np.degrees(path.azimuth[chosen]),
        headed("TVD", names["depth"]): units["depth"].from_si(path.tvd(md)),
        headed("Dogleg above", names["dogleg"]): units["dogleg"].from_si(doglegs),
    }
    rows = (
        [Cell(f"{v:,.2f}", "number") for v in row] for row in zip(*columns.values(), strict=True)
    )
    return Grid("Survey", list(columns), rows, note, "narrow")
