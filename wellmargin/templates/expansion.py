"""Turns a template, and a request's changes to it, into ordinary load cases."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical, note
from wellmargin.errors import Fault, InputError, child_pointer
from wellmargin.limits import NAME_LENGTH
from wellmargin.loads import LOAD_CASES
from wellmargin.loads.base import LoadCase
from wellmargin.quantities.binding import Binder, quantities_in
from wellmargin.quantities.parsing import validate
from wellmargin.templates.basis import Basis
from wellmargin.templates.documents import Assumption, Template, TemplateResult
from wellmargin.templates.recipes import TEMPLATES, recipes
from wellmargin.templates.service import ServiceCases
from wellmargin.templates.values import Lacking, Proposal, Proposed, Recipe, Writer
from wellmargin.well.string_state import StringState

# A change that gives one field of a group replaces the template's choice of any other.
_ALTERNATIVES = (
    {"gas", "fluid_density"},
    {"reservoir_pressure", "reservoir_gradient"},
    {"loss_pressure", "loss_gradient"},
    {"annuli", "annulus_fluid"},
    {"gas", "density"},
    {"surface_pressure", "wellhead_pressure"},
)
# A pressure that the template proposes belongs to the depth that it proposes.
_AT_DEPTH = {"reservoir_depth": "reservoir_pressure", "loss_depth": "loss_pressure"}
# Whoever gives one of these has chosen the source of a kick or a loss.
_OF_THE_SOURCE = {
    *_AT_DEPTH,
    *_AT_DEPTH.values(),
    "reservoir_gradient",
    "loss_gradient",
    "influx",
}
_ZONES_LEFT_OUT = critical(
    "uncertain_zone_left_out",
    "a formation whose pressure has a distribution is not among the sources of its kicks or "
    "losses, so a probability of failure may be too small; add a case with that depth",
)
_MOST_FAULTS = 20
_OF_TEMPLATE = " (template)"


class Expansion:
    """Of one string's template. Raises InputError, with every input that is lacking."""

    def __init__(
        self,
        template: Template,
        state: StringState,
        binder: Binder,
        cases: Mapping[str, Sequence[LoadCase]],
    ) -> None:
        """`cases` are by string: this one's own, and all those of the strings below it."""
        taken = {case.name for case in cases[state.string.name]}
        assert template.name is not None
        string, suited = state.string, TEMPLATES[template.name].types
        if string.type not in suited:
            raise string.error("template", f"is for a string of the type {' or '.join(suited)}")
        if string.installation is None:
            raise string.error("installation", "a template needs the string's fluids")
        self.template, self.binder = template, binder
        self.basis = Basis(state, binder.output, cases)
        if template.name == "conductor":
            self._check_conductor()
        self.cases = self.basis.cases
        self.result: TemplateResult = {
            "string": string.name,
            "name": template.name,
            "cases": [],
            "left_out": [],
        }
        self._lacking: dict[tuple[str, str], dict[str, None]] = {}
        known = {self._name(recipe, taken): recipe for recipe in recipes(template.name, self.basis)}
        for name, recipe in (known | self._added(known)).items():
            self._take(replace(recipe, name=name))
        for doubt in (*ServiceCases(self.basis).doubts(), *self._of_twins()):
            binder.warn(doubt.at(string=string.name))
        if self.basis.has_too_many_zones:
            binder.warn(_ZONES_LEFT_OUT.at(string=string.name))
        if self._lacking:
            raise InputError.of(self._faults()[:_MOST_FAULTS])

    def _check_conductor(self) -> None:
        """It alone is spared kicks, leaks and a test, so no other string may pass for one."""
        basis, well = self.basis, self.basis.well
        if basis.placed in basis.volumes.wetted and (well.reservoir or basis.tubing):
            raise basis.string.error("template", "the flow reaches this string: it is no conductor")
        if basis.is_deep:
            self.binder.warn(
                critical(
                    "deep_conductor",
                    "it is deep for a conductor, whose template has no kick and "
                    "no test. If a preventer stands on it, use the template `surface`.",
                    string=basis.string.name,
                )
            )

    def _name(self, recipe: Recipe, taken: Collection[str]) -> str:
        name = recipe.name[:NAME_LENGTH]
        changes = self.template.cases.get(name, True)
        is_own = not isinstance(changes, bool) and bool(changes.like or changes.type)
        if recipe.gives_way and (is_own or name in taken):
            return f"{name[: NAME_LENGTH - len(_OF_TEMPLATE)]}{_OF_TEMPLATE}"
        return name

    def _of_twins(self) -> Iterator[Diagnostic]:
        """Name the cases "during" an operation that a change to the case at rest does not reach."""
        changed = self.template.cases
        for name, changes in changed.items():
            twins = [
                repr(case["name"])
                for case in self.result["cases"]
                if case["twin_of"] == name and case["name"] not in changed
            ]
            if not twins or changes is True:
                continue
            if changes is False or changes.off:
                message = f"{name!r} is switched off, but these stay on: {', '.join(twins)}"
                yield note("twins_stay_on", message)
            else:
                message = f"the changes to {name!r} do not reach {', '.join(twins)}"
                yield critical("twins_unchanged", message)

    def _pointer(self, name: str) -> str:
        return child_pointer(f"{self.template.pointer}/cases", name)

    def _added(self, known: dict[str, Recipe]) -> dict[str, Recipe]:
        found, choices = {}, ", ".join(known)
        for name, changes in self.template.cases.items():
            pointer = self._pointer(name)
            like, kind = (None, None) if isinstance(changes, bool) else (changes.like, changes.type)
            if name in known:
                if like is not None:
                    raise InputError(f"{pointer}/like", "is for a case of another name")
            elif like is not None:
                if like not in known:
                    raise InputError(f"{pointer}/like", f"must be one of: {choices}")
                found[name] = replace(known[like], twin_of=None, gives_way=False)
            elif kind is not None:
                found[name] = Recipe(name, kind)
            else:
                raise InputError(
                    pointer,
                    f"the template has no such case; it has: {choices}. To add one, give its "
                    "type, or the case that it is like",
                )
        return found

    def _take(self, recipe: Recipe) -> None:
        changes = self.template.cases.get(recipe.name, True)
        given = {} if isinstance(changes, bool) else dict(changes.written)
        given.pop("like", None)
        if given.pop("off", False):
            changes, given = False, {}
        if given.get("type") not in (None, recipe.type) or (given.get("type") and recipe.left_out):
            recipe = Recipe(recipe.name, given["type"])
        if changes is False or recipe.left_out:
            self._leave_out(recipe, recipe.left_out, has_changes=bool(given))
            return
        given.pop("type", None)
        given = {recipe.renamed.get(field, field): value for field, value in given.items()}
        proposals = {
            field: proposal
            for field, proposal in recipe.fields.items()
            if not is_replaced(field, given) and given.keys().isdisjoint(recipe.tied.get(field, ()))
        }
        if "other_zones" in recipe.fields.keys() - proposals.keys() - given.keys():
            self.binder.warn(
                _ZONES_LEFT_OUT.at(string=self.basis.string.name, load_case=recipe.name)
            )
        if "annuli" in given and given["annuli"] is None:
            proposals.pop("walls", None)
        lacking = [
            (field, value) for field, value in proposals.items() if isinstance(value, Lacking)
        ]
        if lacking and recipe.gives_way:
            reason = f"it needs {lacking[0][1].what}"
            self._leave_out(recipe, reason, has_changes=False)
            message = f"{recipe.name!r} is not checked, since {reason}"
            self.binder.warn(critical("case_not_checked", message, string=self.basis.string.name))
            return
        for field, value in lacking:
            place = value.pointer or f"{self._pointer(recipe.name)}/{field}"
            self._lacking.setdefault((place, value.what), {})[recipe.name] = None
        if not self._lacking:
            self._write(recipe, proposals, given)

    def _leave_out(self, recipe: Recipe, why: str | None, *, has_changes: bool) -> None:
        """Without a reason of the well's, it is switched off."""
        reason = why or "switched off"
        self.result["left_out"].append(
            {
                "name": recipe.name,
                "operation": recipe.operation,
                "twin_of": recipe.twin_of,
                "reason": reason,
                "switched_off": why is None,
            }
        )
        if recipe.if_off and why is None:
            self.binder.warn(recipe.if_off.at(string=self.basis.string.name, load_case=recipe.name))
        if has_changes:
            message = (
                f"{recipe.name!r} is left out with its changes, since {reason}; to have it all the "
                "same, write it whole with its type."
            )
            self.binder.warn(critical("changes_left_out", message, string=self.basis.string.name))

    def _write(self, recipe: Recipe, proposals: dict[str, Proposal], given: Json) -> None:
        pointer, writer = self._pointer(recipe.name), Writer(self.binder.units)
        written: Json = {"name": recipe.name, "type": recipe.type}
        assumed: list[Assumption] = []
        for field, proposal in proposals.items():
            value = proposal() if callable(proposal) else proposal
            assert isinstance(value, Proposed)
            written[field] = writer.json(value.value, f"{pointer}/{field}")
            assumed.append({"field": field, "basis": value.basis})
        written |= {field: value for field, value in given.items() if value is not None}
        assumed += [{"field": field, "basis": "given"} for field in given]
        self.cases.append(self._bound(written, pointer, writer))
        self.result["cases"].append(
            {
                "name": recipe.name,
                "operation": recipe.operation,
                "twin_of": recipe.twin_of,
                "load_case": written,
                "assumed": assumed,
            }
        )
        for doubt in recipe.doubts if "annuli" in proposals else ():
            self.binder.warn(doubt.at(string=self.basis.string.name, load_case=recipe.name))

    def _bound(self, written: Json, pointer: str, writer: Writer) -> LoadCase:
        if written["type"] not in LOAD_CASES:
            raise InputError(f"{pointer}/type", f"must be one of {', '.join(LOAD_CASES)}")
        try:
            kind: Any = LOAD_CASES[written["type"]]
            case: LoadCase = validate(kind, written)
        except InputError as error:
            raise error.within(pointer) from None
        self.binder.bind(case, pointer)
        for quantity in quantities_in(case):
            if source := writer.follows.get(quantity.pointer):
                quantity.follow(source)
            elif identity := writer.identities.get(quantity.pointer):
                quantity.identity = f"{self.template.pointer}/{identity}"
        return case

    def _faults(self) -> list[Fault]:
        return [
            {
                "pointer": pointer,
                "detail": f"the template of {self.basis.string.name!r} needs {what}, for "
                f"{', '.join(map(repr, cases))}; give that, or change or switch off each case",
                "code": "template_needs",
                "string": self.basis.string.name,
                "load_cases": list(cases),
                "what": what,
            }
            for (pointer, what), cases in self._lacking.items()
        ]


def is_replaced(field: str, given: dict[str, Any]) -> bool:
    """Whether these changes to a case take the place of the field."""
    if field == "other_zones" and not _OF_THE_SOURCE.isdisjoint(given):
        return True
    if field in given or any(_AT_DEPTH.get(each) == field for each in given):
        return True
    return any(field in group and not group.isdisjoint(given) for group in _ALTERNATIVES)
