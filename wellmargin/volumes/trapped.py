"""The pressure that production builds in trapped annuli."""

from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.units import GRAVITY
from wellmargin.strength.geometry import circle_area
from wellmargin.volumes.annulus import Annulus
from wellmargin.volumes.annulus_fluids import AnnulusFluid
from wellmargin.volumes.balance import Balance, Plateau, pressure_rises, wall_movement
from wellmargin.volumes.contents import Contents
from wellmargin.volumes.production import ProducingWell
from wellmargin.volumes.shoes import shoe_of_annulus
from wellmargin.well.depths import SEAWATER_DENSITY
from wellmargin.well.nesting import Placed
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState, pressure_profile, sum_over_cells

# A real fluid is followed in at least this many cells.
_CELLS = 12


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
        self._contents: dict[str, Contents] = {}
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
        balances = {placed.name: self._balance(placed) for placed in self.annuli}
        rises = pressure_rises(balances)
        for placed in (each for each, annulus in self.annuli.items() if annulus.burst_disc):
            if self._opens_disc(placed, balances, rises):
                rises = pressure_rises(balances)
        for name, contents in self._contents.items():
            contents.require_range(rises[name])
        return rises

    def _opens_disc(
        self, placed: Placed, balances: dict[str, Balance], rises: dict[str, Array]
    ) -> bool:
        """Where it bursts, the next annulus is taken to its limit and this one to the disc's more.

        No moment has both, but they bound the pressures before and after the burst.
        """
        disc, inner = self.annuli[placed].burst_disc, self.state.other(placed)
        assert disc is not None
        at, md = self._within(inner, disc.depth), inner.well.nominal_md(disc.depth)
        outer = next(w.placed for w in reversed(inner.nest.walls(placed)) if w.top <= md)
        limit = balances[outer.name].greatest if outer and outer in self.annuli else None
        if outer is None or limit is None or outer.is_cemented(md):
            raise disc.error(
                None, "must open into a listed annulus that is vented, relieved or has an open shoe"
            )
        before = self.static_pressure(placed).at(at) - self.static_pressure(outer).at(at)
        room = self.draw(disc.pressure) - before
        excess = rises[placed.name] - rises[outer.name] - room
        self.draw.switch(excess)
        if not self.draw.anywhere(bursts := excess > 0):
            return False
        self.draw.reject(bursts & np.isinf(limit), disc.pointer, "bursts into a sealed annulus")
        if self.draw.is_nominal:
            self.draw.warn(
                critical(
                    "disc_bursts",
                    f"the disc outside {placed.name!r} bursts, and its wall then leaks",
                )
            )
        own, limit = balances[placed.name], np.where(np.isinf(limit), 0.0, limit)
        relieved = np.where(bursts, limit + np.maximum(room, -before), np.inf)
        own.greatest = relieved if own.greatest is None else np.minimum(own.greatest, relieved)
        balances[outer.name].least = np.where(bursts, limit, balances[outer.name].least)
        return True

    def _within(self, inner: StringState, depth: Quantity) -> Point:
        annulus = self.volumes.annulus(inner.placed)
        if not (annulus and annulus.top <= inner.well.nominal_md(depth) <= annulus.bottom):
            raise InputError(depth.pointer, f"is not in the annulus outside {inner.string.name!r}")
        return inner.point(depth)

    def _balance(self, placed: Placed) -> Balance:
        """Rigid walls give Δp = α·∫A·ΔT/(c·∫A) along the annulus, for its area A (checked).

        Elastic walls add their `wall_movement` to both sides (derived). α and c are constant,
        but a fluid with a type, or under a cap, has its `Contents.wanted` in their place.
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
        changes: list[Array] = [*inner.nest.edges(placed.top, placed.bottom)]
        fluid, cap = (
            annulus.fluid,
            annulus.nitrogen_cap and inner.top.md + draw(annulus.nitrogen_cap),
        )
        is_linear = isinstance(fluid, AnnulusFluid) and cap is None
        if not is_linear:
            ends = placed.top, min(placed.cement_top, placed.bottom)
            changes += [*np.linspace(*ends, _CELLS + 1), *([] if cap is None else [cap])]
        point, length = inner.cells(inner.top.md, inner.anchor, profiles, changes)
        gap = circle_area(inner.hole_at(point.md)) - inner.tube_at(point.md).outer_area
        unknown = np.any(np.isnan(gap) & (length > 0))
        if unknown and (elastic or annulus.foam):
            raise inner.string.error("hole_diameter", "the annulus reaches open hole")
        # With nothing known of the outer wall, any constant cross-section gives the same answer.
        volume = length * (1.0 if unknown else np.fmax(gap, 0))
        static = self.static_pressure(placed)
        initial = static.at(inner.top)
        if isinstance(fluid, AnnulusFluid) and is_linear:
            heating = sum_over_cells(volume * (hot.at(point) - cold.at(point)))
            own = sum_over_cells(volume) * draw(fluid.compressibility)
            balance = Balance(heating * draw(fluid.thermal_expansion), own)
        else:
            gas = None if cap is None else volume * (point.md < cap)
            if annulus.nitrogen_cap:
                draw.reject(cap >= inner.anchor, annulus.nitrogen_cap.pointer, "fills the annulus")
            liquid, states = volume if gas is None else volume - gas, (static, cold, hot)
            contents = Contents(draw, fluid, liquid, gas, initial, *(p.at(point) for p in states))
            self._contents[placed.name] = contents
            balance = Balance(0.0, 0.0, wanted=contents.wanted)
        if elastic:
            self._add_inner_wall(balance, inner, point, length)
            self._add_outer_walls(balance, placed, point, length)
        if self.production.model_factor is not None:
            factor = draw(self.production.model_factor)
            balance.surplus = balance.surplus * factor
            if balance.wanted:
                balance.surplus = balance.surplus + (factor - 1) * balance.wanted(0.0)
        if foam := annulus.foam:
            rise = draw(foam.crush_pressure) - static.at(self._within(inner, foam.depth))
            if draw.is_nominal and rise <= 0:
                draw.warn(
                    warning(
                        "foam_crushed",
                        "the foam is crushed before production starts, so it relieves nothing",
                    )
                )
            draw.switch(rise)
            balance.plateau = Plateau(rise, np.maximum(draw(foam.crushed_volume), 0) * (rise > 0))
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
