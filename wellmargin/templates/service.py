"""The load cases of a template for the well's life: shut in, flowing and injecting."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from scipy.constants import atm

from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.quantities.draw import Draw
from wellmargin.templates.annuli import OTHER_SIDE, AnnulusStates, Side, is_taken_as_water_based
from wellmargin.templates.basis import Basis
from wellmargin.templates.values import Lacking, Number, Proposed, Recipe, Value
from wellmargin.volumes.model import Volume
from wellmargin.well.operations import Flow, FlowingGas, Pause

_BUILDUP = "annular_pressure_buildup"
# In K: injection that is this much warmer than the wellhead may warm an annulus.
_WARM = 20.0
# In m: in deeper water most wellheads are subsea.
_DEEP_WATER = 150.0
# A change that gives the annuli gives their columns too.
_WITH_ANNULI = {"outside": ("annuli", "annulus_fluid")}
_NEEDS_OPERATOR = critical(
    "annulus_taken_as_bled",
    "an annulus beside it is taken as bled whenever it warms. That needs an operator or a relief "
    "valve, and the verdict rests on it; to check it sealed, give the string inside it "
    '`annulus: {"condition": "sealed"}`, or say "bled" if you are sure',
)
_OPEN_OUTSIDE = critical(
    "annulus_taken_as_open",
    "no string is described outside it, so its annulus is taken as open to the sea; if it is "
    "trapped, describe the next string",
)
_DRY_IN_DEEP_WATER = critical(
    "wellhead_taken_as_dry",
    "the water is deep, but it has no `top`, so it runs up to a dry wellhead whose annuli can be "
    "bled. For a subsea wellhead give the mudline as its top, and otherwise the deck",
)
_NO_INJECTION = critical(
    "injection_switched_off",
    "without tubing, this case is the injection itself, so its pressure is not checked",
)
_OVER_SHUT_IN = critical(
    "flowing_over_shut_in",
    "an operation flows at a higher wellhead pressure than the reservoir gives when shut in, and "
    "only the latter is checked; one of the two is wrong",
)
_WATER_BASED = critical(
    "mud_taken_as_water_based",
    "trapped mud that has only a density is taken as water-based. The pressure of oil-based mud "
    "changes about a fifth more; if it has oil, give the string inside it `annulus.fluid`",
)


class ServiceCases:
    def __init__(self, basis: Basis) -> None:
        self.basis, self.states = basis, AnnulusStates(basis)
        self.flows = [flow for flow in basis.well.operations if isinstance(flow, Flow)]
        self.is_tubing = basis.string.type == "tubing"

    def of_the_bore(self, why_not: str | None) -> Iterator[Recipe]:
        """Yield the cases of a string that the flow can reach, at rest and during each flow."""
        basis = self.basis
        yield Recipe("evacuation", "evacuation", {"outside": basis.as_run}, why_not)
        yield from self._from_reservoir(None, why_not)
        for flow in () if why_not else self.flows:
            if flow.type == "injection":
                yield self._injecting(flow)
                continue
            yield from self._from_reservoir(flow, None)
            yield from self._after(flow)
            sealed = self.states.building_up("outside")
            fields = self.states.for_load(sealed) | {"outside": basis.as_run}
            recipe = Recipe("evacuation", "evacuation", fields, doubts=_of_mud(sealed))
            yield _during(recipe, flow)

    def _from_reservoir(self, flow: Flow | None, why_not: str | None) -> Iterator[Recipe]:
        basis = self.basis
        # Only an annulus that was closed warm is cooler when the well is at rest.
        may_be_cooler = basis.state.installation.temperature is not None
        backup = self._backup(cooled=may_be_cooler)
        leak = basis.produced | basis.packer | ({} if self.is_tubing else backup)
        recipes = [Recipe("tubing leak", "tubing_leak", leak, why_not)]
        if self.is_tubing or not (basis.tubing and basis.tubing.string.packer):
            shut_in = Recipe("shut in", "shut_in", basis.produced | backup, why_not)
            recipes.append(replace(shut_in, gives_way=not self.is_tubing))
        yield from (_during(recipe, flow) if flow else recipe for recipe in recipes)

    def _after(self, flow: Flow) -> Iterator[Recipe]:
        """The well at rest again, or injecting, with what its annulus lost during this flow."""
        if not (emptied := self.states.after(flow.name)):
            return
        later = self.flows[self.flows.index(flow) + 1 :]
        injecting = (self._injecting(each) for each in later if each.type == "injection")
        for recipe in (*self._from_reservoir(None, None), *injecting):
            # A leak fills the tubing's annulus again.
            if not (self.is_tubing and recipe.type == "tubing_leak"):
                fields = {key: value for key, value in recipe.fields.items() if key != "walls"}
                name = f"{recipe.name} after {flow.name}"
                yield replace(
                    recipe,
                    name=name,
                    fields=fields | emptied,
                    operation=flow.name,
                    twin_of=recipe.name,
                    gives_way=True,
                )

    def _backup(self, *, cooled: bool) -> dict[str, Value]:
        cooling = self.states.cooling("outside") if cooled else []
        return {"outside": self.basis.backup(aged=True), **self.states.for_load(cooling, "bled")}

    def _injecting(self, flow: Flow) -> Recipe:
        """In tubing, or on the packer fluid if the tubing leaks."""
        basis, fluid = self.basis, flow.fluid
        fields = self._backup(cooled=True)
        if (pressure := flow.pressure_at_wellhead) is not None:
            fields["wellhead_pressure"] = Proposed(pressure, "the operation's")
        else:
            what = f"the greatest pressure of {flow.name!r}"
            fields["wellhead_pressure"] = Lacking(f"{flow.pointer}/wellhead_pressure", what)
        if isinstance(fluid, FlowingGas):
            gas = {name: getattr(fluid, name) for name in ("gravity", "co2", "h2s")}
            given = {name: value for name, value in gas.items() if value}
            fields["gas"] = Proposed(given, "the operation's")
        else:
            fields["density"] = Proposed(fluid.density, "the operation's")
        doubts = _of_mud(self.states.cooling("outside"))
        if self.is_tubing:
            recipe = Recipe("injection", "injection", fields, doubts=doubts)
            return _during(recipe, flow, is_twin=False)
        if not basis.tubing:
            recipe = Recipe("tubing leak", "injection", fields, doubts=doubts, if_off=_NO_INJECTION)
            return _during(recipe, flow)
        fields["packer_fluid_density"] = basis.packer["packer_fluid_density"]
        end = Proposed(basis.tubing.string.sections[-1].bottom, "the tubing's open end")
        fields["packer_depth"] = basis.packer["packer_depth"] if basis.tubing.string.packer else end
        renamed = {"density": "packer_fluid_density"}
        recipe = Recipe("tubing leak", "injection", fields, doubts=doubts, renamed=renamed)
        return _during(recipe, flow)

    def of_the_annuli(self) -> Iterator[Recipe]:
        """Yield the cases of each operation's temperature, and of the annuli that it traps."""
        basis = self.basis
        free = None if basis.string.is_anchored else "nothing anchors the string"
        for operation in basis.well.operations:
            fields = _temperature(operation) | {"outside": basis.as_run}
            name = f"during {operation.name}"
            yield Recipe(name, "thermal", fields, free, operation=operation.name)
        if not self.is_tubing and not any(flow.type == "production" for flow in self.flows):
            why = "the well has no production among its operations"
            yield Recipe("annulus buildup", _BUILDUP, left_out=why)
        for flow in self.flows:
            yield from self._buildup(flow)
            if flow.type == "injection" and (cooling := self.states.cooling("inside")):
                fields = self._trapped(flow, cooling, "bled") | {"outside": basis.as_run}
                recipe = Recipe("cooling inside", _BUILDUP, fields, doubts=_of_mud(cooling))
                yield replace(_during(recipe, flow, is_twin=False), gives_way=True)

    def _buildup(self, flow: Flow) -> Iterator[Recipe]:
        """Each side on its own, since the pressure on the other cannot be counted on."""
        states, gives_way = self.states, self.is_tubing or flow.type == "injection"
        for side in OTHER_SIDE.values():
            name, sealed = f"buildup {side}", states.building_up(side)
            if not sealed:
                why = f"no fluid is trapped {side} it; an annulus that can be bled is taken as bled"
                if not gives_way:
                    yield _during(Recipe(name, _BUILDUP, left_out=why), flow, is_twin=False)
                continue
            yield self._built_up(name, flow, side, sealed, gives_way=gives_way)
            every = states.building_up(side, opposed=True)
            if len(every) > len(sealed) and states.has_unopposed_length(side):
                yield self._built_up(f"{name} with all sealed", flow, side, every, gives_way=True)

    def _built_up(
        self, name: str, flow: Flow, side: Side, sealed: list[Volume], *, gives_way: bool
    ) -> Recipe:
        fields, pressure = self._trapped(flow, sealed), flow.pressure_at_wellhead
        # That of an injection is its greatest, and so no backup against collapse.
        if pressure and (side == "inside" or flow.type == "production"):
            fields["wellhead_pressure"] = Proposed(pressure, "the operation's")
        recipe = Recipe(name, _BUILDUP, fields, doubts=_of_mud(sealed), gives_way=gives_way)
        if side == "inside":
            fields["outside"] = self.basis.backup(aged=True)
        else:
            fields["outside"], recipe.tied = self.basis.as_run, _WITH_ANNULI
        return _during(recipe, flow, is_twin=False)

    def _trapped(
        self, flow: Flow, trapped: list[Volume], condition: str | None = None
    ) -> dict[str, Value]:
        return self.states.for_buildup(trapped, condition) | {"produced_fluid": _flowing(flow)}

    def doubts(self) -> Iterator[Diagnostic]:
        """Yield what is assumed of the annuli beside the string, and not tried."""
        basis, volumes = self.basis, self.basis.volumes
        water = basis.well.water_depth
        if water and water.nominal > _DEEP_WATER and basis.string.top is None:
            yield _DRY_IN_DEEP_WATER
        if self._flows_over_shut_in():
            yield _OVER_SHUT_IN
        if not any(map(self._may_warm, self.flows)):
            return
        if self.states.bled_by_default:
            yield _NEEDS_OPERATOR
        is_outermost = basis.is_subsea and basis.placed in volumes.at_wellhead[-1:]
        is_cemented_below = (own := volumes.annulus(basis.placed)) and own.below == "cement"
        if is_outermost and is_cemented_below and basis.is_deep and not basis.string.annulus:
            yield _OPEN_OUTSIDE

    def _flows_over_shut_in(self) -> bool:
        state, produced = self.basis.state, (f for f in self.flows if f.type == "production")
        stated = [float(p.nominal) for flow in produced if (p := flow.pressure_at_wellhead)]
        closed = [case for case in self.basis.cases if case.type in ("shut_in", "tubing_leak")]
        if not (stated and closed and state.placed in self.basis.volumes.at_wellhead):
            return False
        return all(case.conditions(state).inside.at(state.top) < max(stated) for case in closed)

    def _may_warm(self, flow: Flow) -> bool:
        if flow.type == "production" or flow.inlet_temperature is None:
            return True
        state = self.basis.state
        head = state.other(self.basis.volumes.wellhead(state.placed) or state.placed)
        return bool(flow.inlet_temperature.nominal > state.lenient().ambient.at(head.top) + _WARM)


def _temperature(operation: Flow | Pause) -> dict[str, Any]:
    return {"temperature": Proposed({"operation": operation.name}, "the operation's")}


def _during(recipe: Recipe, flow: Flow, *, is_twin: bool = True) -> Recipe:
    """It is a twin if the template has the same case at rest."""
    return replace(
        recipe,
        name=f"{recipe.name} during {flow.name}",
        fields={**_temperature(flow), **recipe.fields},
        twin_of=recipe.name if is_twin else None,
        operation=flow.name,
    )


def _of_mud(trapped: list[Volume]) -> tuple[Diagnostic, ...]:
    is_mud = (volume for volume in trapped if volume.below != "packer")
    return (_WATER_BASED,) * any(map(is_taken_as_water_based, is_mud))


def _flowing(flow: Flow) -> Proposed:
    if not isinstance(fluid := flow.fluid, FlowingGas):
        return Proposed({"density": fluid.density}, "the operation's")
    assert flow.pressure_at_wellhead is not None
    density = fluid.drawn(Draw()).density(flow.pressure_at_wellhead.nominal + atm, 373.15)
    value = {"density": Number("density", float(density))}
    return Proposed(value, "the operation's gas, at its wellhead pressure and 100 degC")
