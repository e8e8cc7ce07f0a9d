"""The first page: what was found, the well, and each string's margins."""

from collections.abc import Iterator
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.pipe.models import MODES, Mode
from wellmargin.quantities.quantity import Quantity
from wellmargin.views.check import locks_up, opens_disc
from wellmargin.views.numbers import design_factor, safety_factor
from wellmargin.views.report import risk
from wellmargin.views.report.blocks import Block, Cell, Grid, Plots
from wellmargin.views.report.matching import design_in_use
from wellmargin.views.report.subject import Job, Subject, Well
from wellmargin.views.schematic import schematic
from wellmargin.views.sour_service import cracks
from wellmargin.views.tables import Value, headed, verdict

TITLES = {
    "check": "Working stress",
    "reliability": "Risk",
    "ratings": "Pipe ratings",
    "wear": "Drilling wear",
    "statistics": "Mill statistics",
    "fit": "Fit of failure records",
    "seats": "Casing seats",
}
# In pixels, on Letter paper, which is the shorter.
_ROOM, _SECTION_ROW, _MATRIX_LINE, _VERDICT, _VERDICT_LINE = 622, 15, 12, 22, 14
# In characters, about.
_IN_A_VERDICT_LINE, _IN_A_MATRIX_LINE = 100, 24
_LEAST_HEIGHT, _GREATEST_HEIGHT = 170, 400


class Verdict(NamedTuple):
    title: str
    text: str
    look: str


def title_of(job: Job) -> str:
    if (job.view.request.get("limit_state") or {}).get("type") == "window":
        return "Pressure window"
    if job.kind == "reliability" and job.view.request.get("scope") in ("string", "well"):
        return f"Risk of the {job.view.request['scope']}"
    return TITLES.get(job.kind, job.kind.capitalize())


def verdicts(subject: Subject) -> Iterator[Verdict]:
    well = subject.well
    if well and well.judged:
        unchecked = [each["name"] for each in well.view.result["strings"] if not each["load_cases"]]
        more = f" Not checked: {', '.join(unchecked)}." * bool(unchecked)
        yield Verdict(TITLES["check"], well.view.headline + more, verdict(well.view.passes).lower())
    elif well and (sour := [e["name"] for e in well.view.result["strings"] if cracks(e)]):
        yield Verdict("Sour service", f"FAIL: {', '.join(sour)} may crack.", "fail")
    for job in subject.jobs:
        view = job.view
        text = view.headline
        look = "open" if view.undecided else {True: "pass", False: "fail", None: ""}[view.passes]
        if job.kind == "selection" and well:
            # Its PASS is no verdict on the string that this report shows.
            used = design_in_use(well.request, view)
            text = f"For {view.request['string']}, {text.partition(': ')[2]}"
            text += f" This report is of {used or 'the string as it was given'}."
            look = "" if view.passes else look
        elif job.kind == "reliability" and well and risk.is_on_well(view):
            text += risk.coverage(view, well)
        yield Verdict(title_of(job), text, look)


def omission(subject: Subject) -> str | None:
    """Say that a design's report has no risk, since its revision and hash would not tell."""
    if subject.well is None or any(map(risk.is_on_well, subject.of_kind("reliability"))):
        return None
    return "This report has no probability of failure of the well's load cases."


def first_page(subject: Subject) -> tuple[list[Block], list[Block]]:
    """What stands above the signatures, and below them a schematic that would push them off."""
    if (well := subject.well) is None:
        return [], []
    casing, matrix = _casing(well), _matrix(subject, well)
    lines = sum(
        1.5 + max(sum(1 + len(note) // _IN_A_MATRIX_LINE for note in cell.notes) for cell in row)
        for row in matrix.rows
    )
    room = _ROOM - _SECTION_ROW * len(casing.rows) - _MATRIX_LINE * lines
    for each in verdicts(subject):
        room -= _VERDICT + _VERDICT_LINE * (len(each.title + each.text) // _IN_A_VERDICT_LINE)
    room -= _VERDICT_LINE * bool(omission(subject))
    if approval := subject.approval:
        room -= _VERDICT + _VERDICT_LINE * (len(approval.reason or "") // _IN_A_VERDICT_LINE)
    fits = room >= _LEAST_HEIGHT
    height = int(min(room, _GREATEST_HEIGHT)) if fits else _GREATEST_HEIGHT
    drawn = Plots([schematic(well.view.result, height)], height)
    return ([drawn, casing, matrix], []) if fits else ([casing, matrix], [drawn])


def _casing(well: Well) -> Grid:
    units, depth = well.request.output, well.view.units["depth"]
    rows: list[list[Value]] = []
    for given, string in zip(well.request.well.strings, well.view.result["strings"], strict=True):
        hole = _hole(given.hole_diameter, well)
        for k, each in enumerate(string["sections"]):
            md = well.request.well.nominal_md(given.sections[k].bottom)
            tvd = units.number("depth", well.request.well.path.tvd(md))
            whose: list[Value] = ["", ""] if k else [string["name"], string["type"]]
            about: list[Value] = ["", ""] if k else [hole, string["top_of_cement"]]
            rows.append([*whose, each["pipe"], each["top"], each["bottom"], tvd, *about])
    depths = (headed(name, depth) for name in ("Top MD", "Bottom MD", "Bottom TVD"))
    last = "Hole", headed("Cement top MD", depth)
    return Grid("Casing and tubing", ["String", "Type", "Pipe", *depths, *last], rows)


def _hole(given: Quantity | None, well: Well) -> str | None:
    """As it was typed, since bits go by their inch names in metric wells too."""
    if given is None:
        return None
    own = well.request.output.text("diameter", given.nominal)
    return given.written if isinstance(given.written, str) else own


def _matrix(subject: Subject, well: Well) -> Grid:
    strings = well.view.result["strings"]
    modes = [mode for mode in MODES if any(mode in each["governing"] for each in strings)]
    rows = [
        [
            string["name"],
            *(_cell(subject, well, string, mode) for mode in modes),
            *[_of_string(string)] * well.judged,
        ]
        for string in strings
    ]
    note = "Safety factor / design factor, and the load case that governs."
    note = note if well.judged else "No design factors were given, so these have no verdict."
    note += " A dash is a mode that nothing loads."
    if any(
        each.startswith("Pf")
        for row in rows
        for c in row
        if isinstance(c, Cell)
        for each in c.notes
    ):
        note += " Pf is the greatest among the load cases: for a year if its load has a "
        note += "probability, and otherwise for one load. † marks one that leaves out some load "
        note += "cases or depths, and ✗ or ? one that misses its target or is undecided."
    columns = ["String", *map(str.capitalize, modes), *["Working stress"] * well.judged]
    return Grid("Least safety factors", columns, rows, note, "matrix")


def _of_string(string: Json) -> Value | Cell:
    if cracks(string):
        return Cell("FAIL", "fail", ["may crack in sour service"])
    if locks_up(string):
        return Cell("FAIL", "fail", ["locks up"])
    if opens_disc(string):
        return Cell("FAIL", "fail", ["its disc opens"])
    return "not checked" if string["passes"] is None else verdict(string["passes"])


def _cell(subject: Subject, well: Well, string: Json, mode: Mode) -> Cell:
    chances = list(risk.in_matrix(subject.of_kind("reliability"), string, mode))
    if not (point := string["governing"].get(mode)):
        return Cell("–", "", chances)
    if not well.judged:
        return Cell(safety_factor(point["safety_factor"]), "", [point["load_case"], *chances])
    text = f"{safety_factor(point['safety_factor'], point['design_factor'])} / "
    text += design_factor(point["design_factor"]) + " FAIL" * (not point["passes"])
    return Cell(text, "" if point["passes"] else "fail", [point["load_case"], *chances])
