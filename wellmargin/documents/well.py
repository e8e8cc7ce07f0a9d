"""The well document: strings with their load cases."""

from functools import cached_property, partial
from typing import Annotated

from pydantic import Field

from wellmargin import limits
from wellmargin.diagnostics import critical
from wellmargin.documents.load_uncertainty import LoadUncertainty
from wellmargin.documents.together import Loader, check_order, check_wellhead
from wellmargin.errors import InputError
from wellmargin.loads import AnyLoadCase
from wellmargin.loads.base import LoadCase
from wellmargin.quantities.binding import Binder, require_unique_names
from wellmargin.quantities.draw import Draw
from wellmargin.templates.documents import AnyTemplate, TemplateResult
from wellmargin.templates.expansion import Expansion
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.operation_heat import operation_heat
from wellmargin.well.buildable import check_buildable
from wellmargin.well.description import StringLayout, WellLayout
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.nesting import Nest
from wellmargin.well.operations import Flow, FlowingGas
from wellmargin.well.string_state import StringState


class String(StringLayout):
    template: AnyTemplate | None = None
    """Gives it the usual load cases of such a string, ahead of any in `load_cases`."""
    load_cases: Annotated[list[AnyLoadCase], Field(max_length=limits.LOAD_CASES)] = []

    def check_cases(self) -> None:
        if len(self.load_cases) > (most := 2 * limits.LOAD_CASES):
            raise self.error("template", f"with it there are over {most} load cases")
        require_unique_names(self.load_cases)
        for case in (each for each in self.load_cases if each.after):
            self.load_case(case.after or "", f"{case.pointer}/after")
        if any(case.after for case in self.load_cases):
            check_order(self.load_cases)

    def load_case(self, name: str, pointer: str) -> LoadCase:
        for case in self.load_cases:
            if case.name == name:
                return case
        known = ", ".join(case.name for case in self.load_cases) or "none"
        raise InputError(pointer, f"{self.name!r} has no load case {name!r}; it has {known}")


class Well(WellLayout):
    """One description of a well. Any physical number in it may be a distribution."""

    strings: Annotated[list[String], Field(min_length=1, max_length=limits.STRINGS)]

    @cached_property
    def nest(self) -> Nest:
        return Nest(self)

    @cached_property
    def cases(self) -> dict[str, dict[str, LoadCase]]:
        return {each.name: {case.name: case for case in each.load_cases} for each in self.strings}

    @cached_property
    def templates(self) -> list[TemplateResult]:
        """What each string's template came to."""
        return []

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        check_buildable(self.nest, binder)
        scatter = self.load_uncertainty and LoadUncertainty(self, binder)
        if scatter:
            # First, so that what a template takes from the well comes with its scatter.
            fluids = [[string.installation, string.annulus] for string in self.strings]
            scatter.give_to(
                self.temperature, self.reservoir, self.open_hole, self.operations, fluids
            )
        volumes, placed, names = Volumes(self.nest), self.nest.placed, list(self.nest.placed)
        # A liner comes before the pipe above it, which its test loads.
        for string in sorted(self.strings, key=lambda s: -len(volumes.upward(placed[s.name]))):
            if string.template:
                cases = {each.name: each.load_cases for each in self.strings}
                expansion = Expansion(string.template, self.state(string, Draw()), binder, cases)
                string.load_cases = [*expansion.cases, *string.load_cases]
                self.templates.append(expansion.result)
            string.check_cases()
            if scatter:
                scatter.give_to_cases(string.load_cases)
        self.templates.sort(key=lambda each: names.index(each["string"]))
        flows = any(each.type == "production" for each in self.operations)
        if self.templates and self.reservoir and not flows:
            binder.warn(
                critical(
                    "no_production",
                    "The well has a reservoir but no production among its operations, so templates "
                    "give it no hot loads and no annulus buildup.",
                )
            )
        for string in (string for string in self.strings if string.annulus and not self.templates):
            message = "only templates read its annulus; a load case of your own lists its `annuli`"
            binder.warn(critical("annulus_unused", message, string=string.name))
        if self.operations:
            binder.last.append(partial(self._check_operations_are_used, binder))
        if self.wellhead == "floating":
            check_wellhead(self, self.nest, binder)

    def _check_operations_are_used(self, binder: Binder) -> None:
        used = set(binder.operations)
        used |= {e.after for e in self.operations if e.type == "shut_in" and e.name in used}
        for each in (each for each in self.operations if each.name not in used):
            binder.warn(
                critical(
                    "operation_unused",
                    f"No temperature names the operation {each.name!r}, so it loads nothing.",
                    pointer=each.pointer,
                    where="",
                )
            )
        for flow in (flow for flow in self.operations if isinstance(flow, Flow)):
            if flow.wellhead_pressure and not (
                self.templates or isinstance(flow.fluid, FlowingGas)
            ):
                message = "only templates read it; a load case of your own states its pressure"
                binder.warn(
                    critical("pressure_unused", message, pointer=flow.wellhead_pressure.pointer)
                )

    def string(self, name: str, pointer: str) -> String:
        for string in self.strings:
            if string.name == name:
                return string
        known = ", ".join(string.name for string in self.strings)
        raise InputError(pointer, f"the well has no string {name!r}; it has {known}")

    def state(self, string: String, draw: Draw) -> StringState:
        return StringState(self, string, draw, self.nest, operation_heat)

    def loaded(self, string: String, case: LoadCase, draw: Draw) -> LoadedString:
        """A string under one of its load cases, with all that acts with it or came before."""
        return Loader(self, self.state(string, draw)).load(case)
