"""What every load case has."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

from pydantic import Field, Tag

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical
from wellmargin.loads.criteria import DesignFactors, Target
from wellmargin.quantities.binding import Binder, Document, Named
from wellmargin.quantities.quantity import Density, Depth, Force, Pressure, Quantity
from wellmargin.quantities.records import Record
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name, by_shape, shape_of
from wellmargin.quantities.units import GRAVITY
from wellmargin.volumes.model import Volumes
from wellmargin.well.conditions import AnnulusState, Conditions, Stage
from wellmargin.well.pressures import Fluid, PressureProfile
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState, pressure_profile
from wellmargin.well.temperatures import TemperatureInUse


class GivenForce(Document):
    """The same real force everywhere; tension is positive."""

    force: Force


Axial = Annotated[
    Annotated[Literal["fixed", "free"], Tag("<text>")] | Annotated[GivenForce, Tag("<object>")],
    by_shape(shape_of, "expected fixed, free, or an object with a force"),
]


class LoadCase(Named, Record):
    outside: PressureProfile | None = None
    temperature: TemperatureInUse | None = None
    axial: Axial | None = None
    """By default `fixed` once the string is cemented or on a packer, otherwise `free`."""
    survival: bool = False
    """Check against ultimate strengths: the pipe must hold, but may be damaged."""
    design_factors: DesignFactors | None = None
    """Replaces the request's factors, mode by mode."""
    probability: Annotated[float, Field(gt=0, le=1)] = 1.0
    """That this load occurs at all. A reliability job multiplies P_f by it."""
    target_pf: Target | None = None
    """Replaces the request's target for this load case."""
    after: Name | None = None
    """An earlier load case of the string, whose plastic strain remains."""

    stage: ClassVar[Stage] = "landed"

    @abstractmethod
    def conditions(self, state: StringState) -> Conditions:
        """The pressures and temperature along the string, and how it is held."""

    def assemble(
        self,
        state: StringState,
        inside: Profile,
        outside: Profile | None = None,
        temperature: Profile | None = None,
        *,
        added_tension: Array = 0.0,
        own_outside: bool = False,
    ) -> Conditions:
        """A type's own conditions, under the overrides that every type accepts.

        `own_outside` says that the type has already built the caller's `outside` into its own.
        """
        if outside is None or (self.outside is not None and not own_outside):
            outside = self.given_outside(state)
        hanging = self.stage != "landed"
        axial = self.axial or ("fixed" if state.string.is_anchored and not hanging else "free")
        if self.temperature is not None:
            temperature = state.wall_temperature(self.temperature)
            unknown = state.well.temperature is None
            if axial == "fixed" and unknown and state.installation.temperature is None:
                raise state.well.error("temperature", "thermal force needs the temperature before")
        temperature = temperature or state.ambient
        if isinstance(axial, GivenForce):
            force = state.draw(axial.force) + added_tension
            return Conditions(inside, outside, temperature, "given", force, self.stage)
        if hanging and axial == "fixed":
            raise self.error("axial", "the string is not yet anchored in this load case")
        if axial == "free" and not hanging and _has_unsized_seals(state):
            state.draw.warn(
                critical(
                    "seals_unsized",
                    "its floating seals are taken as a closed end, which leaves out the piston "
                    "force on the seal_bore and the buckling that it causes; the true compression "
                    "can be several times greater, so give packer, seal_bore and seal_travel",
                )
            )
        found = Conditions(inside, outside, temperature, axial, added_tension, self.stage)
        return replace(found, annuli=self._bled(state, outside))

    def _bled(self, state: StringState, outside: Profile) -> tuple[AnnulusState, ...]:
        """Return the state of the string's annulus, if `outside` says that it is bled."""
        if not (state.draw.is_nominal and getattr(self.outside, "bled_to_sea", False)):
            return ()
        volume = Volumes(state.nest).annulus(state.placed)
        top = float(outside.at(state.top))
        return (AnnulusState(volume.name, state.string.name, "bled", top),) if volume else ()

    def given_outside(self, state: StringState) -> Profile:
        if self.outside is None:
            raise self.error(
                "outside", "this type of load case needs it: cement is no backup once it has set"
            )
        return pressure_profile(self.outside, state)


def _has_unsized_seals(state: StringState) -> bool:
    string = state.string
    sealed = string.packer is not None or (string.type == "tieback" and string.cement_top is None)
    return sealed and string.seal_bore is None


def outside_above_packer(state: StringState, outside: Profile, inside: Profile) -> Profile:
    """Below a packer the outside of a string lies in its own bore."""
    if state.string.packer is None or state.nest.has_shoe(state.placed):
        return outside
    return outside.down_to(state.anchor, inside)


def fluid_or_mud(fluid: Fluid | None, state: StringState) -> Fluid:
    """A fluid that is left out is the mud that the string was run in."""
    return fluid or state.installation.mud


def formation_pressure(
    state: StringState, at: Point, pressure: Quantity | None, gradient: Quantity | None
) -> Array | None:
    """In Pa: as given outright, or g·ρ·TVD for the density ρ of a column from the datum."""
    if pressure is not None:
        return state.draw(pressure)
    return None if gradient is None else GRAVITY * state.draw(gradient) * at.tvd


def fracture_pressure(state: StringState, shoe: Point, gradient: Quantity | None) -> Array | None:
    """At a shoe, in Pa: by this gradient, or else the well's. None if neither is given."""
    given = formation_pressure(state, shoe, None, gradient)
    if given is None and state.well.fracture_pressure is not None:
        return pressure_profile(state.well.fracture_pressure, state).at(shoe)
    return given


def pore_pressure(case: Document, field: str, state: StringState, at: Point) -> Array:
    """The well's, in Pa, in place of a `field` that the load case leaves out."""
    if state.well.pore_pressure is None:
        raise case.error(field, "give this or its gradient, or the well's pore_pressure")
    return pressure_profile(state.well.pore_pressure, state).at(at)


class ReservoirCase(LoadCase):
    """A load that comes from a formation. Its pressure defaults to the well's pore pressure."""

    reservoir_depth: Depth
    reservoir_pressure: Annotated[Pressure | None, Role.PORE_PRESSURE] = None
    reservoir_gradient: Annotated[Density | None, Role.PORE_PRESSURE] = None
    """The density of a column from the datum that gives the reservoir's pressure."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("reservoir_pressure", "reservoir_gradient")

    def reservoir(self, state: StringState) -> tuple[Point, Array]:
        at = state.point(self.reservoir_depth)
        given = formation_pressure(state, at, self.reservoir_pressure, self.reservoir_gradient)
        return at, pore_pressure(self, "reservoir_pressure", state, at) if given is None else given
