"""Which load cases each template gives a string."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from wellmargin.limits import NAME_LENGTH
from wellmargin.loads import LOAD_CASES
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import POUND_FORCE, PSI
from wellmargin.templates.basis import Basis
from wellmargin.templates.documents import TemplateName
from wellmargin.templates.values import Lacking, Number, Proposed, Recipe, Value
from wellmargin.well.nesting import Placed
from wellmargin.well.operations import Flow, FlowingGas, Pause


class Role(NamedTuple):
    summary: str
    # The types of string that it suits.
    types: tuple[str, ...]
    # Whether it must have these loads. If not, it still gets them where the well shows them.
    is_drilled_through: bool = False
    is_produced_through: bool = False


_CASED = ("casing", "liner")
TEMPLATES: dict[TemplateName, Role] = {
    "conductor": Role("No kick is shut in on it, and it is not tested.", ("casing",), True),
    "surface": Role("The first string that carries a blowout preventer.", ("casing",), True),
    "intermediate": Role("Casing that the next section is drilled through.", _CASED, True),
    "production": Role("Casing that a tubing leak would load.", _CASED, False, True),
    "liner": Role("A drilling liner, a production liner or both, as the well shows.", ("liner",)),
    "tieback": Role("It stands in for production casing.", ("tieback", "casing"), False, True),
    "tubing": Role("Tubing on a packer.", ("tubing",), False, True),
}
_SPEED, _FRICTION = 1.0, 0.3
_BUMP = 1000 * PSI
# In kg/m³: a lighter mud is taken to be oil.
_WATER_BASED = 995.0
# Of the cases whose names do not start with their types.
_TYPES_BY_START = {
    "drilling ahead": "pressure_test",
    "during": "thermal",
    "annulus buildup": "annular_pressure_buildup",
    "buildup": "annular_pressure_buildup",
}


def type_of_case(name: str, injections: Iterable[str]) -> str | None:
    """Of a template's case, before the well is bound. `injections` are operations' names."""
    if name in (f"tubing leak during {each}"[:NAME_LENGTH] for each in injections):
        return "injection"
    types = _TYPES_BY_START | {kind.replace("_", " "): kind for kind in LOAD_CASES}
    return next((kind for start, kind in types.items() if name.startswith(start)), None)


def recipes(name: TemplateName, basis: Basis) -> Iterator[Recipe]:
    """Every case that the template knows, with those that this well has no use for marked."""
    role = TEMPLATES[name]
    yield from _installing(basis, is_tested=name != "conductor")
    if name != "tubing":
        yield from _drilling(basis, name, role)
    if name != "conductor":
        yield from _producing(basis, name)
        # After the loads that it must cover.
        test: dict[str, Any] = {"surface_pressure": basis.test_pressure}
        yield Recipe("pressure test", "pressure_test", test | {"outside": basis.backup(aged=False)})
    yield from _operating(basis, name)


def _installing(basis: Basis, *, is_tested: bool) -> Iterator[Recipe]:
    friction = Proposed(_FRICTION, "assumed, between casing's and open hole's")
    drag: dict[str, Any] = {} if basis.well.path.is_vertical else {"friction_factor": friction}
    speed = Proposed(Number("speed", _SPEED), "assumed: the peak speed")
    yield Recipe("running", "running", {"speed": speed, **drag})
    is_tubing = basis.string.type == "tubing"
    pull = Number("force", (50_000 if is_tubing else 100_000) * POUND_FORCE)
    yield Recipe("overpull", "overpull", {"force": Proposed(pull, "assumed"), **drag})
    if is_tubing:
        return
    bare = "the string is not cemented" if basis.string.cement_top is None else None
    yield Recipe("cementing", "cementing", left_out=bare)
    if is_tested:
        bump = Proposed(Number("pressure", _BUMP), "assumed")
        yield Recipe("green cement test", "green_cement_test", {"surface_pressure": bump}, bare)


def _drilling(basis: Basis, name: TemplateName, role: Role) -> Iterator[Recipe]:
    no_kick = "a kick below a conductor is diverted, not shut in" if name == "conductor" else None
    riserless = name == "conductor" and basis.is_subsea
    no_losses = "without a riser the sea keeps it full" if riserless else None
    backup = basis.backup(aged=False)

    def cases(suffix: str, kick: Any, losses: Any, mud: Value, why: str | None) -> list[Recipe]:
        static = Proposed(Number("pressure", 0.0), "the well is open")
        ahead: Any = {"surface_pressure": static, "density": mud, "outside": backup}
        return [
            Recipe(f"gas kick{suffix}", "gas_kick", kick | {"outside": backup}, why or no_kick),
            Recipe(
                f"lost returns{suffix}",
                "lost_returns",
                losses | {"outside": basis.as_run},
                why or no_losses,
            ),
            Recipe(f"drilling ahead{suffix}", "pressure_test", ahead, why),
        ]

    for k, section in enumerate(basis.sections):
        suffix = f" below {section.above.name}" if k else ""
        yield from cases(
            suffix, basis.kick(section), basis.losses(section), basis.next_mud(section), None
        )
    if basis.sections and not basis.is_short_of_reservoir:
        return
    lacking = basis.lacking("open_hole", "the next section: a deeper string, or open_hole")
    needed = role.is_drilled_through or basis.is_short_of_reservoir
    yield from cases(
        " to the reservoir" if basis.sections else "",
        dict.fromkeys(("reservoir_depth", "gas"), lacking),
        dict.fromkeys(("density", "loss_depth"), lacking),
        lacking,
        None if needed else "nothing is drilled through it",
    )


def _why_not_produced(basis: Basis, name: TemplateName) -> str | None:
    if TEMPLATES[name].is_produced_through:
        return None
    if basis.placed not in basis.volumes.wetted:
        return "other casing stands between it and the flow"
    is_last = name == "liner" and not basis.sections
    if is_last or basis.well.reservoir or basis.tubing:
        return None
    return "the well has no reservoir or tubing"


def _producing(basis: Basis, name: TemplateName) -> Iterator[Recipe]:
    why, backup = _why_not_produced(basis, name), basis.backup(aged=True)
    yield Recipe("evacuation", "evacuation", {"outside": basis.as_run}, why)
    is_tubing = name == "tubing"
    flows = [] if why else [each for each in basis.well.operations if isinstance(each, Flow)]
    for flow in (None, *flows):
        during, warm = (f" during {flow.name}", _temperature(flow)) if flow else ("", {})
        if flow and flow.type == "injection":
            yield _injecting(basis, flow, warm | {"outside": backup})
            continue
        leak = basis.produced | basis.packer | warm | ({} if is_tubing else {"outside": backup})
        yield Recipe(f"tubing leak{during}", "tubing_leak", leak, why)
        if is_tubing:
            yield Recipe(f"shut in{during}", "shut_in", basis.produced | warm | {"outside": backup})
        if flow:
            yield Recipe(f"evacuation{during}", "evacuation", warm | {"outside": basis.as_run})


def _temperature(operation: Flow | Pause) -> dict[str, Any]:
    return {"temperature": Proposed({"operation": operation.name}, "the operation's")}


def _injecting(basis: Basis, flow: Flow, fields: dict[str, Any]) -> Recipe:
    """In tubing, or on the packer fluid if the tubing leaks."""
    fluid, is_tubing = flow.fluid, basis.string.type == "tubing"
    name = f"{'injection' if is_tubing else 'tubing leak'} during {flow.name}"
    pressure: Value = Lacking("", "the greatest pressure of injection")
    density: Value = Lacking("", "the mean density of the injected gas")
    if isinstance(fluid, FlowingGas):
        pressure = Proposed(fluid.wellhead_pressure, "the operation's")
    else:
        density = Proposed(fluid.density, "the operation's")
    if not is_tubing and basis.tubing:
        density = basis.packer["packer_fluid_density"]
    return Recipe(name, "injection", fields | {"surface_pressure": pressure, "density": density})


def _operating(basis: Basis, name: TemplateName) -> Iterator[Recipe]:
    free = None if basis.string.is_anchored else "nothing anchors the string"
    for each in basis.well.operations:
        fields = _temperature(each) | {"outside": basis.as_run}
        yield Recipe(f"during {each.name}", "thermal", fields, free)
    if name == "tubing":
        return
    warming = [each for each in basis.well.operations if each.type == "production"]
    if not warming:
        why = "the well has no production among its operations"
        yield Recipe("annulus buildup", "annular_pressure_buildup", left_out=why)
    for flow in (each for each in warming if isinstance(each, Flow)):
        yield from _buildup(basis, flow)


def _buildup(basis: Basis, flow: Flow) -> Iterator[Recipe]:
    """Each side on its own, since the pressure on the other cannot be counted on."""
    volumes, own = basis.volumes, basis.placed
    # The annulus of the outermost string is open to the sea or the air.
    inner = volumes.at_wellhead[:-1]
    unbled = [each for each in inner if basis.is_subsea and each.string.type != "tubing"]
    trapped = [each for each in (*unbled, *basis.state.nest.hosts) if _is_closed(basis, each)]
    sides = {
        "outside": [each for each in trapped if each is own],
        "inside": [each for each in trapped if _lines(basis, each)],
    }
    for side, sealed in sides.items():
        name = f"buildup {side} during {flow.name}"
        if not sealed:
            why = f"no fluid is trapped {side} it; an annulus that can be bled is taken as bled"
            yield Recipe(name, "annular_pressure_buildup", left_out=why)
            continue
        fields = _temperature(flow) | {
            "annuli": _annuli(basis, sealed),
            "produced_fluid": _flowing(flow),
            "walls": Proposed("elastic" if inner else "rigid", "assumed"),
        }
        if isinstance(flow.fluid, FlowingGas):
            fields["wellhead_pressure"] = Proposed(flow.fluid.wellhead_pressure, "the operation's")
        if side == "inside":
            fields["outside"] = basis.backup(aged=True)
        yield Recipe(name, "annular_pressure_buildup", fields)


def _annuli(basis: Basis, sealed: list[Placed]) -> Value:
    """They are listed outward, so the list ends at one that is cemented to its top."""
    volumes = basis.volumes
    lettered = list(takewhile(volumes.annulus, volumes.at_wellhead[:-1] or volumes.at_wellhead))
    if any(each in volumes.at_wellhead and each not in lettered for each in sealed):
        return Lacking("", "its annuli, since one within them is cemented to its top")
    given = [*lettered, *(each for each in sealed if each not in lettered)]
    if bare := next((each for each in given if not each.string.installation), None):
        return Lacking(f"{bare.string.pointer}/installation", "the fluid in each annulus")
    return Proposed(
        [_annulus(each, sealed=each in sealed, behind=each not in lettered) for each in given],
        "assumed: each holds its mud, and only those on this side are sealed",
    )


def _is_closed(basis: Basis, placed: Placed) -> bool:
    volume = basis.volumes.annulus(placed)
    return volume is not None and volume.below != "open"


def _lines(basis: Basis, placed: Placed) -> bool:
    """Whether the string is an outer wall of the fluid around this one."""
    volume = basis.volumes.annulus(placed)
    return volume is not None and any(wall.placed is basis.placed for wall in volume.walls)


def _annulus(placed: Placed, *, sealed: bool, behind: bool) -> dict[str, Any]:
    assert placed.string.installation is not None
    mud = placed.string.installation.mud
    density = mud[-1].density if isinstance(mud, list) else mud
    fluid = {"type": "mud", "density": density, "oil_share": float(density.nominal < _WATER_BASED)}
    where = {"behind": placed.name} if behind else {}
    return {"fluid": fluid, "condition": "sealed" if sealed else "vented", **where}


def _flowing(flow: Flow) -> Proposed:
    if not isinstance(fluid := flow.fluid, FlowingGas):
        return Proposed({"density": fluid.density}, "the operation's")
    density = fluid.drawn(Draw()).density(fluid.wellhead_pressure.nominal + 101_325, 373.15)
    value = {"density": Number("density", float(density))}
    return Proposed(value, "the operation's gas, at its wellhead pressure and 100 degC")
