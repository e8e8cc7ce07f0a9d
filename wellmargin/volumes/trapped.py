"""The pressure that production builds in trapped annuli."""

from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import Measure, Pressure, Quantity
from wellmargin.quantities.schema import Name
from wellmargin.quantities.units import GRAVITY
from wellmargin.strength.geometry import circle_area
from wellmargin.volumes.balance import Balance, pressure_rises, wall_movement
from wellmargin.volumes.production import ProducingWell
from wellmargin.volumes.shoes import shoe_of_annulus
from wellmargin.well.depths import SEAWATER_DENSITY
from wellmargin.well.nesting import Placed
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState, pressure_profile, sum_over_cells


class AnnulusFluid(Document):
    density: Fluid
    thermal_expansion: Annotated[Quantity, Measure("expansion", 0, 0.02)]
    """By volume."""
    compressibility: Annotated[Quantity, Measure("compressibility", 1e-11, 1e-4, floor=0)]


class Annulus(Document):
    fluid: AnnulusFluid
    behind: Name | None = None
    """A liner, or casing under a tieback: this is the fluid outside it, between its hanger and its
    cement. Such an entry takes no letter."""
    condition: Literal["sealed", "vented", "relief", "open_shoe"] = "sealed"
    """With `open_shoe` it rises until the outer string's shoe reaches `fracture_pressure`."""
    relief_pressure: Pressure | None = None
    """For `relief`: the most that the top of the annulus can reach."""
    initial_pressure: Pressure | None = None
    """At its top, before production. By default that of its fluid up to the datum, or for a
    subsea A annulus that of the sea."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if (self.condition == "relief") != (self.relief_pressure is not None):
            raise self.error("relief_pressure", 'goes with the condition "relief", and only that')


class TrappedAnnuli:
    """The annuli that a load case lists, each known by the string that it lies outside."""

    def __init__(self, well: ProducingWell, listed: list[Annulus]) -> None:
        self.well, self.production, self.volumes = well, well.production, well.volumes
        self.state, self.draw = well.state, well.draw
        strings, lettered = self.volumes.at_wellhead, [a for a in listed if a.behind is None]
        needed = len(lettered) + (self.production.walls == "elastic")
        if len(strings) < needed:
            raise self.production.error(
                "annuli",
                f"these annuli need {needed} strings at the wellhead, but there are {len(strings)}",
            )
        self.annuli = dict(zip(strings, lettered, strict=False))
        for annulus in (each for each in listed if each.behind):
            placed = self.state.nest.placed.get(annulus.behind or "")
            if placed is None or placed in strings or placed in self.annuli:
                raise annulus.error(
                    "behind", "must name, once, a string of this well that hangs below the wellhead"
                )
            self.annuli[placed] = annulus

    def static_pressure(self, placed: Placed) -> Profile:
        """Before production."""
        annulus, inner = self.annuli[placed], self.state.other(placed)
        density, top = annulus.fluid.density, inner.top
        if annulus.initial_pressure is not None:
            return fluid_column(inner, density, top, self.draw(annulus.initial_pressure))
        water = inner.well.water_depth
        if placed is self.volumes.at_wellhead[0] and water and _is_on_seabed(inner):
            return fluid_column(inner, density, top, GRAVITY * SEAWATER_DENSITY * self.draw(water))
        return fluid_column(inner, density)

    def rise(self, placed: Placed) -> Array:
        return self._rises[placed.name]

    def pressure(self, placed: Placed) -> Profile:
        return self.static_pressure(placed).plus(self.rise(placed))

    def pressure_inside(self, placed: Placed) -> Profile:
        """Pipe that hangs inside the string shields it only if the fluid between is listed."""
        inside = self._pressure_within(self.volumes.position(placed))
        for hung in (each for each, annulus in self.annuli.items() if annulus.behind):
            if any(wall.placed is placed for wall in self.state.nest.walls(hung)):
                lap = self.state.other(hung)
                inside = inside.but_between(lap.top.md, lap.anchor, self.pressure(hung))
        return inside

    def _pressure_within(self, position: int) -> Profile:
        if position == 0:
            return self.well.pressure
        inner = self.volumes.at_wellhead[position - 1]
        if inner not in self.annuli:
            raise self.production.error(
                "annuli",
                "this string bounds none of them; they run outward from the innermost string",
            )
        trapped = self.pressure(inner)
        if not self.volumes.ends_in_bore(inner):
            return trapped
        return trapped.down_to(self.state.other(inner).anchor, self._pressure_within(position - 1))

    @cached_property
    def _rises(self) -> dict[str, Array]:
        return pressure_rises({placed.name: self._balance(placed) for placed in self.annuli})

    def _balance(self, placed: Placed) -> Balance:
        """Rigid walls give Δp = α·∫A·ΔT/(c·∫A) along the annulus, for its area A (checked).

        Elastic walls add their `wall_movement` to both sides (derived). α and c are constant.
        """
        annulus, inner, draw = self.annuli[placed], self.state.other(placed), self.draw
        draw.reject(
            inner.anchor <= inner.top.md,
            self.production.pointer,
            f"there is no annulus outside {placed.name!r}: it is cemented to its top",
        )
        hot, cold = self.well.annulus_temperature(placed), inner.installed_temperature
        profiles, elastic = [hot, cold], self.production.walls == "elastic"
        if elastic and self.volumes.position(placed) == 0:
            profiles += [self.well.pressure, self._bore_before]
        changes = inner.nest.edges(placed.top, placed.bottom)
        point, length = inner.cells(inner.top.md, inner.anchor, profiles, changes)
        gap = circle_area(inner.hole_at(point.md)) - inner.tube_at(point.md).outer_area
        unknown = np.any(np.isnan(gap) & (length > 0))
        if unknown and elastic:
            raise inner.string.error("hole_diameter", "the annulus reaches open hole")
        # With nothing known of the outer wall, any constant cross-section gives the same answer.
        volume = length * (1.0 if unknown else np.fmax(gap, 0))
        expansion = draw(annulus.fluid.thermal_expansion)
        balance = Balance(
            surplus=sum_over_cells(volume * (hot.at(point) - cold.at(point))) * expansion,
            own=sum_over_cells(volume) * draw(annulus.fluid.compressibility),
        )
        if elastic:
            self._add_inner_wall(balance, inner, point, length)
            self._add_outer_walls(balance, placed, point, length)
        if self.production.model_factor is not None:
            balance.surplus = balance.surplus * draw(self.production.model_factor)
        initial = self.static_pressure(placed).at(inner.top)
        balance.least = -initial
        if annulus.condition == "vented":
            balance.least = balance.greatest = 0.0
        elif annulus.relief_pressure is not None:
            balance.greatest = np.maximum(draw(annulus.relief_pressure) - initial, 0)
        elif annulus.condition == "open_shoe":
            balance.greatest = self._until_fracture(placed)
        return balance

    def _until_fracture(self, placed: Placed) -> Array:
        """The rise at which the shoe gives way; infinite in a sample whose cement covers it."""
        inner, volume = self.state.other(placed), self.volumes.annulus(placed)
        if volume is None or volume.shoe is None:
            raise self.annuli[placed].error(
                "condition",
                f"the annulus outside {placed.name!r} is open to no shoe: cement or a packer "
                "covers it, or no string is around it",
            )
        if inner.well.fracture_pressure is None:
            raise inner.well.error("fracture_pressure", 'the condition "open_shoe" needs it')
        if (shoe := shoe_of_annulus(inner)) is None:
            return np.inf
        fracture = pressure_profile(inner.well.fracture_pressure, inner).at(shoe.at)
        rise = np.maximum(fracture - self.static_pressure(placed).at(shoe.at), 0)
        return np.where(shoe.is_open, rise, np.inf)

    @cached_property
    def _bore_before(self) -> Profile:
        producer = self.well.carriers[0]
        if producer.string.installation is None and producer.placed in self.annuli:
            return self.static_pressure(producer.placed)
        return producer.installed_inside

    def _heating(self, state: StringState, point: Point) -> Array:
        hot = self.well.wall_temperature(state.placed)
        return hot.at(point) - state.installed_temperature.at(point)

    def _add_inner_wall(
        self, balance: Balance, inner: StringState, point: Point, length: Array
    ) -> None:
        tube = inner.tube_at(point.md)
        by_inside, by_outside, by_heat = wall_movement(tube, tube.od)
        balance.own = balance.own - sum_over_cells(length * by_outside)
        swelling = by_heat * self._heating(inner, point)
        if position := self.volumes.position(inner.placed):
            within = self.state.other(self.volumes.at_wellhead[position - 1])
            if within.placed in self.annuli:
                reaches = length * (point.md < within.anchor)
                balance.neighbours[within.placed.name] = -sum_over_cells(reaches * by_inside)
        else:
            rise = self.well.pressure.at(point) - self._bore_before.at(point)
            swelling = swelling + by_inside * rise
        balance.surplus = balance.surplus + sum_over_cells(length * swelling)

    def _add_outer_walls(
        self, balance: Balance, placed: Placed, point: Point, length: Array
    ) -> None:
        """Cemented pipe, open hole and a liner with unlisted fluid behind it are taken as rigid.

        That errs towards higher pressure.
        """
        for top, bottom, wall in self.state.nest.walls(placed):
            if wall is None or not (wall in self.annuli or wall in self.volumes.at_wellhead):
                continue
            outer = self.state.other(wall)
            free = length * ((point.md > top) & (point.md < bottom) & (point.md < outer.anchor))
            # The wall's own tables need not reach beyond it.
            md = np.clip(point.md, outer.top.md, outer.bottom.md)
            on_wall = Point(md, np.where(md == point.md, point.tvd, outer.path.tvd(md)))
            tube = outer.tube_at(md)
            by_inside, by_outside, by_heat = wall_movement(tube, tube.od - 2 * tube.wall)
            balance.own = balance.own + sum_over_cells(free * by_inside)
            swelling = by_heat * self._heating(outer, on_wall)
            balance.surplus = balance.surplus - sum_over_cells(free * swelling)
            if wall in self.annuli:
                so_far = balance.neighbours.get(wall.name, 0.0)
                balance.neighbours[wall.name] = so_far + sum_over_cells(free * by_outside)


def _is_on_seabed(state: StringState) -> bool:
    """Whether a string's top is more than half way down the water."""
    well = state.well
    elevation, water = (
        0.0 if q is None else q.nominal for q in (well.datum_elevation, well.water_depth)
    )
    return bool(water > 0 and well.path.tvd(state.placed.top) > elevation + water / 2)
