"""One string's chapter: its pipe, its loads, its margins and how they were found."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wellmargin.arrays import Json
from wellmargin.design.assessment import Assessment
from wellmargin.design.documents import RatingsRequest
from wellmargin.design.ratings import rate_pipes
from wellmargin.errors import InputError
from wellmargin.pipe.models import MODES
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.views.check import CheckView, annuli_of, limit_of
from wellmargin.views.check_figures import StringFigures
from wellmargin.views.numbers import design_factor, figures, safety_factor
from wellmargin.views.report import risk
from wellmargin.views.report.blocks import (
    Block,
    Cell,
    Chapter,
    Grid,
    Heading,
    Plots,
    Text,
    Working,
)
from wellmargin.views.report.load_cases import assumed, at_the_ends, left_out
from wellmargin.views.report.subject import API_OPTIONS, Subject, Well
from wellmargin.views.report.working import worked
from wellmargin.views.sour_service import cracks, sour_tables
from wellmargin.views.tables import Value, headed, shown, under, verdict

# Those of the check's own tables that this chapter gives in another form.
_REPLACED = ("governing", "load-cases", "sections", "volumes", "profiles", "sour-service")
_SOUR = "A screen, and no selection of material. The region is that of ISO 15156-2, from 0 to 3."
_WORKED = (
    "Pressures, temperature and force are those of the load case at that depth. Each formula holds "
    "in the units beside its values."
)
_ENVELOPE = (
    "An envelope shows limits at room temperature, over any design factors. The verdict rests on "
    "each depth's own temperature and pressures, so a load just inside it may still fail."
)


class StringChapter:
    def __init__(self, subject: Subject, well: Well, index: int) -> None:
        self.subject, self.well, self.index = subject, well, index
        self.result, self.units = well.view.result["strings"][index], well.view.units
        self.name, self.string = self.result["name"], well.request.well.strings[index]
        self.part = subject.inputs.root["well"]["strings"][index]
        own = (dict(each) for each in well.request.well.templates if each["string"] == self.name)
        self.template: Json | None = next(own, None)

    def chapter(self) -> Chapter:
        blocks = [*self._verdict(), *self._pipe(), *self._sour(), *self._loads()]
        blocks += risk.of_string(self.subject.of_kind("reliability"), self.name)
        return Chapter(f"String: {self.name}", blocks, new_page=True)

    def _alone(self) -> CheckView:
        alone = {"strings": [self.result], "passes": self.result["passes"], "open_sections": []}
        return CheckView(self.well.view.request, self.well.view.result | alone)

    def _verdict(self) -> Iterator[Block]:
        if not self.result["load_cases"]:
            yield Text("It has no load cases, so its strength is not checked.", "verdict open")
        if cracks(self.result) and not (self.well.judged and self.result["load_cases"]):
            yield Text("FAIL: it may crack in sour service.", "verdict fail")
        elif self.well.judged and self.result["load_cases"]:
            yield Text(self._alone().headline, f"verdict {verdict(self.result['passes']).lower()}")

    def _pipe(self) -> Iterator[Block]:
        inputs, apart = self.subject.inputs, ("name", "sections", "load_cases", "installation")
        rows = inputs.rows(self.part, self.name, *apart, "template")
        rows += [("Template", self.template["name"])] if self.template else []
        if self.part["installation"].value:
            rows += inputs.rows(self.part["installation"], self.name)
        for key, label in (("hung_in", "Hangs in"), ("lands_on", "Lands on")):
            if self.result.get(key) and not self.part[key].value:
                rows.append((label, self.result[key]))
        for k, each in enumerate(self.part["sections"].items(), 1):
            parts = [*inputs.rows(each, self.name, "pipe"), *inputs.rows(each["pipe"], self.name)]
            told = (
                f"{label if label[1].isupper() else label.lower()} {text}" for label, text in parts
            )
            rows.append((f"Section {k}", "; ".join(told)))
        yield Grid(f"{self.name}: as installed", ["Input", "Value"], rows, look="pairs")
        yield from self._ratings()

    def _ratings(self) -> Iterator[Grid]:
        raw, shared = self.well.view.request, ("units", "output_units", "variables", *API_OPTIONS)
        pipes = [each["pipe"] for each in self.part["sections"].value]
        request = {key: raw[key] for key in shared if key in raw} | {"pipes": pipes}
        ratings: list[Any] = rate_pipes(RatingsRequest.parse(request))["ratings"]
        sizes = (
            *(("od", "OD", "diameter"), ("wall", "Wall", "wall")),
            *(("inner_diameter", "ID", "diameter"), ("drift", "Drift", "diameter")),
            *(("weight", "Weight", "weight"), ("yield_strength", "Yield", "stress")),
            ("tensile_strength", "Tensile", "stress"),
        )
        strengths = (
            *(("collapse", "Collapse", "pressure"), ("collapse_regime", "Regime", "")),
            *(("body_burst", "Body burst", "pressure"), ("burst", "Burst", "pressure")),
            *(("burst_limit", "Set by", ""), ("body_yield", "Body yield", "force")),
            ("joint_strength", "Joint strength", "force"),
        )
        for title, columns, digits in (("pipe", sizes, 6), ("ratings, new and cool", strengths, 4)):
            headings = [headed(name, self.units.get(kind, "")) for _, name, kind in columns]
            rows = (
                [f"{k}. {each['pipe']}", *(_rated(each[key], digits) for key, *_ in columns)]
                for k, each in enumerate(ratings, 1)
            )
            yield Grid(f"{self.name}: {title}", ["Section", *headings], rows)

    def _sour(self) -> Iterator[Grid]:
        for each in sour_tables(self._alone().result):
            rows = (row[1:] for row in each["rows"])
            yield Grid(f"{self.name}: sour service", each["columns"][1:], rows, _SOUR)

    def _assessment(self) -> Assessment | None:
        request, factors = self.well.request, self.well.view.result["design_factors"]
        step = None if request.depth_step is None else float(request.depth_step.nominal)
        try:
            return Assessment(request.well, self.string, factors, request.api_options, step)
        except InputError:
            # An earlier engine's result, for a request that this one refuses.
            return None

    @np.errstate(all="ignore")
    def _assessed(self) -> tuple[Grid, list[Block]]:
        """All that needs the assessment, which is too large to keep while figures are made."""
        assessment = self._assessment()
        cases = assumed(self.subject.inputs, self.part, self.string, self.template, assessment)
        return cases, list(self._workings(assessment))

    def _loads(self) -> Iterator[Block]:
        if not self.result["load_cases"]:
            yield from left_out(self.template)
            return
        cases, workings = self._assessed()
        drawn = StringFigures(self.index, self.result, self.well.view.result, self.well.judged)
        yield from (Heading("Load cases"), cases)
        yield from left_out(self.template)
        yield at_the_ends(self.result, self.units)
        for each in self._alone().own_tables():
            if each["name"] not in _REPLACED:
                title, rows = f"{self.name}: {each['title'].lower()}", (r[1:] for r in each["rows"])
                yield Grid(title, each["columns"][1:], rows, look="narrow")
        yield from (Heading("Safety factors"), self._by_case(), self._governing())
        yield from (
            Heading("Plots"),
            Plots([*drawn.of_loads(), *drawn.of_margins()]),
            Text(_ENVELOPE, "note"),
        )
        if workings:
            yield from (
                Heading("The governing points, worked out"),
                Text(_WORKED, "lead"),
                *workings,
            )

    def _factor(self, point: Json | None) -> Cell | None:
        if not point:
            return None
        needed = point["design_factor"] if self.well.judged else None
        fails = self.well.judged and not point["passes"]
        return Cell(safety_factor(point["safety_factor"], needed), "number" + " fail" * fails)

    def _by_case(self) -> Grid:
        modes, judged = (
            [each for each in MODES if each in self.result["governing"]],
            self.well.judged,
        )
        rows = (
            [
                case["name"]
                + " (survival)" * case["survival"]
                + " (locks up)" * case.get("locks_up", 0)
                + " (opens its disc)" * case.get("opens_disc", 0),
                *(self._factor(case["governing"].get(mode)) for mode in modes),
                *[verdict(case["passes"])] * judged,
            ]
            for case in self.result["load_cases"]
        )
        columns = ["Load case", *map(str.capitalize, modes), *["Verdict"] * judged]
        return Grid(f"{self.name}: least safety factors by load case", columns, rows)

    def _governing(self) -> Grid:
        rows: list[list[Value | Cell]] = []
        for mode, at in self.result["governing"].items():
            if at:
                unit = self.units.get(MODE_KINDS[mode], "")
                amounts = (
                    Cell(f"{shown(at[key])} {unit}", "number") for key in ("load", "strength")
                )
                needed = Cell(design_factor(at["design_factor"]), "number")
                judged: list[Value | Cell] = [needed, verdict(at["passes"])] * self.well.judged
                states = annuli_of(at, self.units["pressure"])
                case = Cell(at["load_case"], "", [states] if states else [])
                where = mode.capitalize(), case, at["md"], at["tvd"], limit_of(at)
                rows.append([*where, *amounts, self._factor(at), *judged])
        depths = (headed(name, self.units["depth"]) for name in ("MD", "TVD"))
        columns = ["Mode", "Load case", *depths, "Limit", "Load", "Strength", "SF"]
        title = f"{self.name}: governing points"
        return Grid(title, columns + ["DF", "Verdict"] * self.well.judged, rows)

    def _workings(self, assessment: Assessment | None) -> Iterator[Block]:
        depth, version = self.units["depth"], self.well.view.result["engine_version"]
        for mode, at in self.result["governing"].items():
            if not at:
                continue
            where = f"{figures(at['md'])} {depth} MD, {figures(at['tvd'])} {depth} TVD"
            where += f", in section {at['section'] + 1}" * (len(self.result["sections"]) > 1)
            title = f"{self.name}: {mode} {under(at['load_case'])}, at {where}"
            if lines := assessment and worked(assessment, mode, at, self.well.request.output):
                yield Working(title, lines, self._conclusion(at))
            else:
                told = f"{title}. Engine {version} made this result, and the present one does not"
                yield Text(f"{told} give the same figures. Run the check again.", "verdict open")

    def _conclusion(self, at: Json) -> Cell:
        if not self.well.judged:
            return Cell("")
        text = f": {verdict(at['passes'])}, DF {design_factor(at['design_factor'])}"
        return Cell(text, "" if at["passes"] else "fail")


def _rated(value: Value, digits: int) -> Value | Cell:
    if isinstance(value, float):
        return Cell(figures(value, digits), "number")
    return value.replace("_", " ") if isinstance(value, str) else value
