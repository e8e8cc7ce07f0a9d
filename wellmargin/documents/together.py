"""Load cases that act together at a floating wellhead, or one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Protocol

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.loads.base import LoadCase
from wellmargin.quantities.binding import Binder
from wellmargin.volumes.model import Volumes
from wellmargin.well.conditions import Conditions
from wellmargin.well.hanging import HangingString
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed
from wellmargin.well.string_state import StringState
from wellmargin.well.wellhead import Wellhead


class _Well(Protocol):
    @property
    def cases(self) -> dict[str, dict[str, LoadCase]]:
        """By the name of their string, and then by their own."""


class Loader:
    """Puts load cases on one string, for one draw. What they share is worked out once."""

    def __init__(self, well: _Well, state: StringState) -> None:
        self._cases, self.state = well.cases, state
        floats = state.well.wellhead == "floating"
        self._sharing = Volumes(state.nest).at_wellhead if floats else []
        self._alone: dict[tuple[str, str], tuple[LoadedString, list[Diagnostic]]] = {}
        self._loaded: dict[tuple[str, str], LoadedString] = {}
        self._wellheads: dict[str, Wellhead] = {}

    def load(self, case: LoadCase) -> LoadedString:
        """The draw gets this load case's own warnings, and no other's."""
        loaded = self._joined(self.state.placed, case.name)
        for diagnostic in self._alone[self.state.string.name, case.name][1]:
            self.state.draw.warn(diagnostic)
        return loaded

    def growth(self, loaded: LoadedString, case: LoadCase) -> Array | None:
        """Of a floating wellhead, in m, whether or not this string ends in it."""
        in_service = self._sharing and _is_landed(loaded.conditions)
        return self._wellhead(case.name).growth if in_service else None

    def _joined(self, placed: Placed, name: str) -> LoadedString:
        if (key := (placed.name, name)) not in self._loaded:
            loaded = self._on_its_own(placed, name)
            if placed in self._sharing and loaded.anchored:
                loaded = replace(loaded, wellhead=self._wellhead(name))
            self._loaded[key] = loaded
        return self._loaded[key]

    def _on_its_own(self, placed: Placed, name: str) -> LoadedString:
        """A string without a load case of this name keeps its pressures and temperature."""
        if (key := (placed.name, name)) not in self._alone:
            state, case = self.state.other(placed), self._cases[placed.name].get(name)
            earlier = self._joined(placed, case.after) if case and case.after else None
            others, state.draw.warnings = state.draw.warnings, {}
            conditions = case.conditions(state) if case else _as_installed(state)
            self._alone[key] = LoadedString(state, conditions, earlier), [*state.draw.warnings]
            state.draw.warnings = others
        return self._alone[key][0]

    def _wellhead(self, name: str) -> Wellhead:
        if name not in self._wellheads:
            every = [self._on_its_own(placed, name) for placed in self._sharing]
            landed = [each for each in every if _is_landed(each.conditions)]
            if not any(_holds(each) for each in landed):
                raise self.state.well.error(
                    "wellhead", f"under {name!r} no string is anchored, to hold it up"
                )
            hanging = (
                each.hanging.hook_load
                - HangingString(each.state, _as_installed(each.state)).hook_load
                for each in landed
                if not each.anchored
            )
            spans = [each.anchored.spans[0] for each in landed if each.anchored]
            self._wellheads[name] = Wellhead(self.state.draw, spans, sum(hanging, 0.0))
        return self._wellheads[name]


def _as_installed(state: StringState) -> Conditions:
    return Conditions(*state.installed, "fixed" if state.string.is_anchored else "free")


def _is_landed(conditions: Conditions) -> bool:
    return conditions.stage == "landed" and conditions.axial != "given"


def _holds(loaded: LoadedString) -> bool:
    return loaded.conditions.axial == "fixed" and loaded.state.string.seal_travel is None


def check_order(cases: Sequence[LoadCase]) -> None:
    """Refuses load cases that come `after` each other in a circle, by their names."""
    order: TopologicalSorter[str] = TopologicalSorter()
    for case in (each for each in cases if each.after):
        order.add(case.name, case.after or "")
    try:
        order.prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        case = next(each for each in cases if [each.name, each.after] == circle[:2])
        text = " after ".join(map(repr, circle))
        raise case.error("after", f"goes round in a circle: {text}") from None


def check_wellhead(well: _Well, nest: Nest, binder: Binder) -> None:
    """For a floating wellhead: raises InputError, or leaves doubts with the binder."""
    sharing = Volumes(nest).at_wellhead
    check_order([case for placed in sharing for case in well.cases[placed.name].values()])
    for placed in sharing:
        if placed.string.installation is None:
            raise placed.string.error("installation", "a floating wellhead depends on it")
    for placed in sharing:
        for doubt in _doubts(well, placed, sharing):
            binder.warn(doubt.at(string=placed.name))


def _doubts(well: _Well, placed: Placed, sharing: list[Placed]) -> Iterator[Diagnostic]:
    string, own = placed.string, well.cases[placed.name]
    if not string.is_anchored:
        if string.type != "tubing":
            yield warning(
                "not_anchored", "nothing anchors it, so it takes no share of the wellhead's load"
            )
        return
    if string.point_of_fixity is None and placed.cement_top <= placed.top + SAME_DEPTH:
        yield (
            critical(
                "no_point_of_fixity",
                "it is cemented to its top, so it holds the wellhead still and takes all of its "
                "load; give its point_of_fixity",
            )
        )
    missing = {
        repr(name): None
        for other in sharing
        for name, case in well.cases[other.name].items()
        if name not in own and case.stage == "landed"
    }
    if missing:
        yield (
            critical(
                "wellhead_load_unchecked",
                f"it shares the wellhead's load under {', '.join(missing)}, but is not checked "
                "there; give it a load case of each name, for which a bare `custom` will do",
            )
        )
