"""Trial strings of a selection: a well rebuilt with some of the candidates in it."""

import json
import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, Json
from wellmargin.design.sour_service import Screen
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.well import String, Well
from wellmargin.errors import InputError
from wellmargin.pipe import catalogue
from wellmargin.pipe.connections import is_made
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.grades import GRADES, USUAL_GRADES
from wellmargin.pipe.models import BODY_MODES
from wellmargin.pipe.modes import unrated_strength
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.units import Units
from wellmargin.selection.documents import CatalogueFilter, SelectionBasis, SelectionRequest
from wellmargin.selection.inherited import Inheritance
from wellmargin.selection.optimiser import Choice, Layout, Plan
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.sections import next_bit, passes_drift
from wellmargin.well.grid import SIDE, Grid

_STEPS = 100
_NO_CASES: Json = {"template": None, "load_cases": []}


class Trial:
    """The request with one plan in place of its string's sections."""

    def __init__(self, raw: Json, given: Well) -> None:
        """The survey is that of the well as `given`, and is not read again."""
        self.request = validate(
            SelectionBasis, raw | {"well": raw["well"] | {"trajectory": given.trajectory}}
        )
        self.well = self.request.well
        self.well.known_path = given.path
        with np.errstate(all="ignore"):
            self.request.bind(self.request.binder)
        self.string: String = self.well.string(self.request.string, "/string")

    def scale(self, name: str, factor: float) -> None:
        """Scales a property of the one pipe, with its scatter and what goes with it."""
        pipe = self.string.sections[0].pipe
        own = pipe.properties
        for mode in BODY_MODES if pipe.ratings else ():
            # Fixed now, so that a maker's rating goes up and down with the pipe.
            unrated_strength(pipe, mode, self.request.api_options)
        scaled = [(getattr(own, name), factor)]
        if name == "yield_strength":
            scaled.append((pipe.tensile_strength, factor))
        elif name == "wall":
            od, wall = own.od.nominal, own.wall.nominal
            scaled.append((own.weight, factor * (od - factor * wall) / (od - wall)))
        for quantity, by in scaled:
            if quantity is not None:
                quantity.nominal = quantity.nominal * by
                quantity.scale *= by


class Candidates:
    def __init__(self, request: SelectionRequest, raw: Json) -> None:
        self.request, self._raw = request, raw
        self.string = request.well.string(request.string, "/string")
        self._position = request.well.strings.index(self.string)
        if not self.string.load_cases:
            raise self.string.error("load_cases", "there is nothing to select the pipe for")
        if request.catalog:
            self.written = _from_catalogue(request.catalog, request.binder.units)
            self.pipes = [validate(Pipe, each) for each in self.written]
            request.binder.bind(self.pipes, "/catalog")
        else:
            self.written, self.pipes = raw["candidates"], request.candidates or []
        own = raw["well"]["strings"][self._position]
        inheritance = Inheritance(self.string, own, request.binder)
        self._inherit(inheritance)
        self.wear = inheritance.wear()
        self.warnings = [*inheritance.warnings, *self._lost_correlations()]
        self.priced = self.pipes[0].cost is not None
        for pipe in self.pipes:
            if (pipe.cost is not None) != self.priced:
                raise pipe.error("cost", "give a cost for every candidate, or for none")
        self.weights = np.array([pipe.properties.weight.nominal for pipe in self.pipes])
        per_metre = 1 / request.binder.units["depth"].scale
        self.costs = np.array([(pipe.cost or 0) * per_metre for pipe in self.pipes])
        self.layout = Layout(
            self._edges(), self._prices(), request.max_sections, self._least_length()
        )

    def _inherit(self, inheritance: Inheritance) -> None:
        binder, catalog = self.request.binder, self.request.catalog
        self.written, self.pipes = list(self.written), list(self.pipes)
        with_connection = not (catalog and catalog.connection)
        for k, pipe in enumerate(self.pipes):
            written = self.written[k]
            if added := inheritance.fields_for(pipe, written, with_connection=with_connection):
                self.written[k] = written | added
                # A candidate that cannot have this connection is rejected when it is tried.
                with suppress(InputError):
                    joined = validate(Pipe, self.written[k])
                    Binder(binder.units, binder.declared).bind(joined, pipe.pointer)
                    self.pipes[k] = joined

    def _lost_correlations(self) -> list[Diagnostic]:
        sections = f"{self.string.pointer}/sections/"
        message = "it names a section that is replaced, so it is left out; use `variables`"
        return [
            critical("correlation_left_out", message, pointer=pair.pointer)
            for pair in self.request.correlations
            if pair.a.startswith(sections) or pair.b.startswith(sections)
        ]

    def blocks_bit(self, candidate: int) -> str | None:
        """Say why, if the bit for a deeper section could not pass this pipe."""
        nest, text = self.request.well.nest, self.request.output.text
        bit, drift = (
            next_bit(nest, nest.placed[self.string.name]),
            self.pipes[candidate].drift_diameter,
        )
        if self.request.allow_under_reaming or bit is None or passes_drift(bit, drift):
            return None
        return (
            f"the next bit, {text('diameter', bit)}, cannot pass its drift of "
            f"{text('diameter', drift)}; give a special drift, or allow_under_reaming"
        )

    def _prices(self) -> Array:
        """Cost, then mass, then grade, each weighted too lightly to upset the one before."""
        yields = np.array([pipe.properties.yield_strength.nominal for pipe in self.pipes])
        by_mass = self.weights / self.weights.max() + 1e-8 * yields / yields.max()
        return self.costs / (self.costs.max() or 1) + 1e-9 * by_mass if self.priced else by_mass

    def _edges(self) -> Array:
        placed, given = self.request.well.nest.placed[self.string.name], self.request.depth_step
        length, joint = placed.bottom - placed.top, self.string.joint_metres
        step = joint * math.ceil(length / joint / _STEPS) if given is None else float(given.nominal)
        cells = max(math.ceil(length / step - 0.02 / step), 1)
        if cells > limits.SELECTION_CELLS:
            raise self.request.error(
                "depth_step", f"makes more than {limits.SELECTION_CELLS} steps"
            )
        return np.append(placed.top + step * np.arange(cells), placed.bottom)

    def _least_length(self) -> float:
        given, placed = (
            self.request.min_section_length,
            self.request.well.nest.placed[self.string.name],
        )
        if given is not None and given.nominal > placed.bottom - placed.top + 1e-6:
            raise self.request.error("min_section_length", "is longer than the string")
        return 0.0 if given is None else float(given.nominal)

    def whole(self, candidate: int) -> Plan:
        return (Choice(candidate, self.layout.cells),)

    def cells_of(self, grid: Grid) -> Array:
        return np.searchsorted(self.layout.edges[1:-1], grid.md + SIDE * grid.side)

    def cracking_cells(self, trial: Trial) -> list[int]:
        """Where its steel does not suit the well's H₂S."""
        if (screen := Screen.of(trial.well, trial.string)) is None:
            return []
        grid = screen.grid(self.layout.edges[1:-1])
        cracked, edges = grid.pick(screen.cracks(grid)), self.layout.edges
        # A depth that is too cold at an edge, with no jump there, is in the cells on both sides.
        below = np.searchsorted(edges[1:-1], cracked.md + SIDE * (2 * cracked.side + 1))
        cells: list[int] = np.union1d(self.cells_of(cracked), below).tolist()
        return cells

    @cached_property
    def bystanders(self) -> list[int]:
        """The other strings whose load cases cannot bear on this one's, by their places.

        They can at a floating wellhead, through a variable that is named or correlated, and where a
        liner is tested through this string.
        """
        request, written = self.request, self._raw["well"]["strings"]
        nest = request.well.nest
        own, upward = nest.placed[self.string.name], Volumes(nest).upward
        if request.well.wellhead == "floating" or request.correlations:
            return []
        return [
            position
            for position, other in enumerate(request.well.strings)
            if other is not self.string
            and other.load_cases
            and not (self.string.template and own in upward(nest.placed[other.name]))
            and '"ref":' not in json.dumps([written[position].get(key) for key in _NO_CASES])
        ]

    def build(self, plan: Plan) -> Trial:
        """Raises InputError if the string could not be run in this well."""
        return Trial(self._with(plan), self.request.well)

    def build_alone(self, plan: Plan) -> Trial:
        """For judging only the selected string: `bystanders` have no load cases or templates."""
        raw = self._with(plan)
        strings = raw["well"]["strings"]
        for position in self.bystanders:
            strings[position] = strings[position] | _NO_CASES
        return Trial(raw, self.request.well)

    def _with(self, plan: Plan) -> Json:
        raw = {
            key: value for key, value in self._raw.items() if key not in ("candidates", "catalog")
        }
        strings = list(raw["well"]["strings"])
        sections = [
            {
                "bottom": f"{float(self.layout.edges[end])!r} m",
                "pipe": self.written[candidate],
                **self.wear,
            }
            for candidate, end in plan
        ]
        sections[-1]["bottom"] = strings[self._position]["sections"][-1]["bottom"]
        strings[self._position] = strings[self._position] | {"sections": sections}
        raw["well"] = raw["well"] | {"strings": strings}
        raw["correlations"] = self._correlations(plan)
        return raw

    def _correlations(self, plan: Plan) -> list[Json]:
        """A candidate's variables are named by where they stand, so they move with it."""
        sections, moved = f"{self.string.pointer}/sections/", []
        for pair in self._raw.get("correlations", []):
            if not any(pair[end].startswith(("/candidates/", sections)) for end in "ab"):
                moved.append(pair)
                continue
            for index, (candidate, _) in enumerate(plan):
                old, new = f"/candidates/{candidate}/", f"{sections}{index}/pipe/"
                ends = {end: pair[end].replace(old, new, 1) for end in "ab"}
                replaced = any(pair[end].startswith(sections) for end in "ab")
                if not replaced and not any(
                    name.startswith("/candidates/") for name in ends.values()
                ):
                    moved.append(pair | ends)
        return moved


def _from_catalogue(wanted: CatalogueFilter, units: Units) -> list[Json]:
    sizes = catalogue.sizes_of(float(wanted.od.nominal))
    if not sizes:
        raise wanted.error("od", "this diameter is not in the catalogue")
    least = 0.0 if wanted.min_drift is None else float(wanted.min_drift.nominal)
    thread = None if wanted.connection == "none" else wanted.connection
    connection = {"connection": thread} if thread else {}
    found = [
        {
            "od": units.number("diameter", size.od),
            "weight": units.number("weight", size.weight),
            "grade": grade,
            **connection,
        }
        for size in sizes
        if passes_drift(least, size.drift)
        for grade in dict.fromkeys(wanted.grades or USUAL_GRADES)
        if not thread or is_made(thread, size.od, size.wall)
        if wanted.all_weights or catalogue.is_rolled(size, GRADES[grade].yield_strength)
    ]
    if not found:
        raise InputError(
            wanted.pointer, "no catalogue pipe is rolled with this drift, grade and connection"
        )
    return found
