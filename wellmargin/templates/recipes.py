"""Which load cases each template gives a string."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from wellmargin.limits import NAME_LENGTH
from wellmargin.loads import LOAD_CASES
from wellmargin.quantities.units import POUND_FORCE, PSI
from wellmargin.templates.basis import Basis
from wellmargin.templates.documents import TemplateName
from wellmargin.templates.service import ServiceCases
from wellmargin.templates.values import Number, Proposed, Recipe, Value
from wellmargin.well.temperatures import OfOperation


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
# Of the cases whose names do not start with their types.
_TYPES_BY_START = {
    "drilling ahead": "pressure_test",
    "during": "thermal",
    "annulus buildup": "annular_pressure_buildup",
    "buildup": "annular_pressure_buildup",
    "cooling": "annular_pressure_buildup",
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
    service = ServiceCases(basis)
    if name != "conductor":
        yield from service.of_the_bore(_why_not_produced(basis, name))
        # After the loads that it must cover.
        test: dict[str, Any] = {"surface_pressure": basis.test_pressure}
        yield Recipe("pressure test", "pressure_test", test | {"outside": basis.backup(aged=False)})
        yield from _tests_of_liners(basis)
    yield from service.of_the_annuli()


def _tests_of_liners(basis: Basis) -> Iterator[Recipe]:
    """A liner is tested from the surface, through all the pipe above it."""
    for liner, case in basis.tests_below:
        of_it = f"that of {case.name!r} on {liner.name!r}"
        given = {
            "surface_pressure": case.surface_pressure,
            "density": case.density
            or (liner.string.installation and liner.string.installation.mud),
            "plug_depth": case.plug_depth,
            "temperature": case.temperature if isinstance(case.temperature, OfOperation) else None,
        }
        fields = {field: Proposed(value, of_it) for field, value in given.items() if value}
        name = f"pressure test of {liner.name}"
        name += "" if case.name == "pressure test" else f", {case.name}"
        fields["outside"] = basis.backup(aged=False)
        yield Recipe(name, "pressure_test", fields, gives_way=True)


def _installing(basis: Basis, *, is_tested: bool) -> Iterator[Recipe]:
    friction = Proposed(
        Number("number", _FRICTION, "friction"), "assumed, between casing's and open hole's"
    )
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
