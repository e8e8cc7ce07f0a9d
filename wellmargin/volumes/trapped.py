"""The pressure of trapped annuli that are warmed, cooled or squeezed by their walls."""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import Quantity
from wellmargin.strength.geometry import circle_area
from wellmargin.volumes.balance import Balance, Plateau, pressure_rises, wall_movement
from wellmargin.volumes.contents import Contents
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.shoes import shoe_of_annulus
from wellmargin.volumes.spaces import Space, spaces_of
from wellmargin.well.annulus import Annulus
from wellmargin.well.annulus_fluids import AnnulusFluid
from wellmargin.well.conditions import AnnulusState, AnnulusStateName
from wellmargin.well.nesting import Placed
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState, pressure_profile, sum_over_cells

# A real fluid is followed in at least this many cells.
_CELLS = 12
# In Pa: a rise this near to a limit is at it.
_AT_LIMIT = 1.0
_AT_ITS_LIMIT: dict[str, AnnulusStateName] = {"relief": "relieved", "open_shoe": "leaked off"}


class Service(Protocol):
    """What a load case does to the walls and the fluid of the annuli."""

    state: StringState

    def wall_temperature(self, placed: Placed) -> Profile: ...

    def annulus_temperature(self, placed: Placed) -> Profile: ...

    def bore_pressure(self, placed: Placed) -> Profile | None:
        """Return the pressure inside a string, unless an annulus gives it."""


class _Disc(NamedTuple):
    """A disc that bursts in some samples."""

    outer: Space
    bursts: Array
    # The rise of the outer annulus before any fluid comes through.
    outer_rise: Array
    # Across the disc, when the annuli were closed.
    initial_difference: Array


class TrappedAnnuli:
    """Solves the volume balances of the annuli that a load case lists, all together."""

    def __init__(
        self,
        service: Service,
        listed: list[Annulus],
        case: Document,
        *,
        is_elastic: bool,
        model_factor: Quantity | None = None,
    ) -> None:
        self.service, self.case, self.state = service, case, service.state
        self.is_elastic, self.model_factor = is_elastic, model_factor
        self.draw, self.volumes = self.state.draw, Volumes(self.state.nest)
        self.spaces = spaces_of(listed, self.state, case, is_elastic=is_elastic)
        self._contents: dict[str, Contents] = {}
        self._discs: dict[str, _Disc] = {}

    def outside(self, placed: Placed, *, gap: bool = False) -> Space | None:
        return next((s for s in self.spaces if s.placed is placed and s.is_gap == gap), None)

    def rise(self, space: Space) -> Array:
        """Return its greatest rise, in Pa: with a disc, that just before the disc bursts."""
        return self._rises[space.key]

    def least_rise(self, space: Space) -> Array | None:
        """Return its rise once its disc has burst, and it stands at the next annulus's pressure."""
        own = self.rise(space)
        if (disc := self._discs.get(space.key)) is None:
            return None
        onward = self.least_rise(disc.outer)
        outer = disc.outer_rise if onward is None else np.minimum(disc.outer_rise, onward)
        level = np.clip(outer - disc.initial_difference, -space.initial, own)
        return np.where(disc.bursts, level, own)

    def pressure(self, space: Space) -> Profile:
        return space.static.plus(self.rise(space))

    def states(self) -> tuple[AnnulusState, ...]:
        """Say what became of each annulus. It is for the nominal well alone."""
        return tuple(
            AnnulusState(
                space.volume.name,
                space.placed.name,
                self._state_name(space),
                float(space.initial + self.rise(space)),
            )
            for space in self.spaces
            if space.volume
        )

    def _state_name(self, space: Space) -> AnnulusStateName:
        condition, rise, limit = space.listed.condition, self.rise(space), self._limit(space)
        if space.key in self._discs:
            return "disc burst"
        if limit is not None and rise >= limit - _AT_LIMIT:
            return _AT_ITS_LIMIT.get(condition, "bled")
        return "cooled" if rise < -_AT_LIMIT and self._is_cooler(space) else "sealed"

    def _is_cooler(self, space: Space) -> bool:
        inner, hot = space.inner, self.service.annulus_temperature(space.placed)
        cold = space.closing_temperature
        point, length = inner.cells(space.top.md, space.bottom, [hot, cold])
        return bool(sum_over_cells(length * (hot.at(point) - cold.at(point))) < 0)

    @cached_property
    def _rises(self) -> dict[str, Array]:
        balances = {space.key: self._balance(space) for space in self.spaces}
        rises = pressure_rises(balances)
        inside_first = sorted(self.spaces, key=lambda space: space.placed.spans[0].od)
        for space in (space for space in inside_first if space.listed.burst_disc):
            if self._opens_disc(space, balances, rises):
                rises = pressure_rises(balances)
        for key, contents in self._contents.items():
            contents.require_range(rises[key])
        return rises

    def _opens_disc(
        self, space: Space, balances: dict[str, Balance], rises: dict[str, Array]
    ) -> bool:
        """Where it bursts, the next annulus is taken to its limit and this one to the disc's more.

        No moment has both, but they bound the pressures before and after the burst. A next annulus
        that has no limit is taken to this one's sealed pressure, so the disc relieves nothing.
        """
        disc, inner = space.listed.burst_disc, space.inner
        assert disc is not None
        at, md = self._within(space, disc.depth), inner.well.nominal_md(disc.depth)
        wall = next(w.placed for w in reversed(inner.nest.walls(space.placed)) if w.top <= md)
        outer = self.outside(wall) if wall else None
        if wall is None or outer is None or wall.is_cemented(md):
            raise disc.error(None, "must open into an annulus that is listed, above its cement")
        before = space.static.at(at) - outer.static.at(at)
        room = self.draw(disc.pressure) - before
        excess = rises[space.key] - rises[outer.key] - room
        self.draw.switch(excess)
        if not self.draw.anywhere(bursts := excess > 0):
            return False
        own, next_one = balances[space.key], balances[outer.key]
        if self.draw.is_nominal:
            message = f"the disc outside {space.placed.name!r} bursts, and its wall then leaks"
            if next_one.greatest is None:
                message += "; the next annulus is sealed, so no relief is credited"
            self.draw.warn(critical("disc_bursts", message))
        self._discs[space.key] = _Disc(outer, bursts, rises[outer.key], before)
        limit = np.inf if next_one.greatest is None else next_one.greatest
        limit = np.where(np.isinf(limit), rises[space.key] + before, limit)
        relieved = np.where(bursts, limit + np.maximum(room, -before), np.inf)
        own.greatest = relieved if own.greatest is None else np.minimum(own.greatest, relieved)
        next_one.least = np.where(bursts, limit, next_one.least)
        return True

    def _within(self, space: Space, depth: Quantity) -> Point:
        volume, inner = space.volume, space.inner
        if not (volume and volume.top <= inner.well.nominal_md(depth) <= volume.bottom):
            raise InputError(depth.pointer, f"is not in the annulus outside {inner.string.name!r}")
        return inner.point(depth)

    def _limit(self, space: Space) -> Array | None:
        """Return the greatest rise that its condition allows, in Pa."""
        listed = space.listed
        if listed.relief_pressure is not None:
            return np.maximum(self.draw(listed.relief_pressure) - space.initial, 0)
        if listed.condition == "open_shoe":
            return self._until_fracture(space)
        if listed.condition == "bled":
            return space.rise_when_bled
        return space.rise_when_vented if listed.condition == "vented" else None

    def _balance(self, space: Space) -> Balance:
        """Rigid walls give Δp = α·∫A·ΔT/(c·∫A) along the annulus, for its area A (checked).

        Elastic walls add their `wall_movement` to both sides (derived). α and c are constant,
        but a fluid with a type, or under a cap, has its `Contents.wanted` in their place.
        """
        annulus, inner, draw, placed = space.listed, space.inner, self.draw, space.placed
        if not space.is_gap:
            draw.reject(
                inner.anchor <= inner.top.md,
                self.case.pointer,
                f"there is no annulus outside {placed.name!r}: it is cemented to its top",
            )
        if annulus.closed_during and (self.is_elastic or annulus.condition == "vented"):
            raise annulus.error(
                "closed_during", "needs rigid walls, and an annulus that is not vented"
            )
        limit = self._limit(space)
        if annulus.condition == "vented":
            return Balance(0.0, 1.0, least=limit, greatest=limit)
        hot, cold = self.service.annulus_temperature(placed), space.closing_temperature
        bore = self.service.bore_pressure(placed) if self.is_elastic else None
        profiles = [hot, cold, *([bore, self._bore_before(space)] if bore else [])]
        changes: list[Array] = [*inner.nest.edges(placed.top, placed.bottom)]
        cap = annulus.nitrogen_cap and space.top.md + draw(annulus.nitrogen_cap)
        if not isinstance(annulus.fluid, AnnulusFluid) or cap is not None:
            changes += [*np.linspace(*space.nominal_ends, _CELLS + 1)]
            changes += [] if cap is None else [cap]
        point, length = inner.cells(space.top.md, space.bottom, profiles, changes)
        if space.is_gap:
            # A sample may close the gap. A sliver of it still has a pressure, but loads nothing.
            length = length + 1e-9
        area = circle_area(inner.hole_at(point.md)) - inner.tube_at(point.md).outer_area
        unknown = np.any(np.isnan(area) & (length > 0))
        if unknown and (self.is_elastic or annulus.foam):
            raise inner.string.error("hole_diameter", "the annulus reaches open hole")
        # With nothing known of the outer wall, any constant cross-section gives the same answer.
        volume = length * (1.0 if unknown else np.fmax(area, 0))
        balance = self._of_fluid(space, point, volume, cap, hot)
        if self.is_elastic:
            self._add_inner_wall(balance, space, bore, point, length)
            self._add_outer_walls(balance, placed, point, length)
        if self.model_factor is not None:
            factor = draw(self.model_factor)
            balance.surplus = balance.surplus * factor
            if balance.wanted:
                balance.surplus = balance.surplus + (factor - 1) * balance.wanted(0.0)
        if foam := annulus.foam:
            rise = draw(foam.crush_pressure) - space.static.at(self._within(space, foam.depth))
            if draw.is_nominal and rise <= 0:
                message = "the foam is crushed before production starts, so it relieves nothing"
                draw.warn(warning("foam_crushed", message))
            draw.switch(rise)
            balance.plateau = Plateau(rise, np.maximum(draw(foam.crushed_volume), 0) * (rise > 0))
        balance.least, balance.greatest = -space.initial, limit
        return balance

    def _of_fluid(
        self, space: Space, point: Point, volume: Array, cap: Array | None, hot: Profile
    ) -> Balance:
        """Return the balance between rigid walls, for cells of these volumes."""
        annulus, draw, cold = space.listed, self.draw, space.closing_temperature
        if isinstance(fluid := annulus.fluid, AnnulusFluid) and cap is None:
            heating = sum_over_cells(volume * (hot.at(point) - cold.at(point)))
            own = sum_over_cells(volume) * draw(fluid.compressibility)
            return Balance(heating * draw(fluid.thermal_expansion), own)
        gas = None if cap is None else volume * (point.md < cap)
        if annulus.nitrogen_cap:
            draw.reject(cap >= space.bottom, annulus.nitrogen_cap.pointer, "fills the annulus")
        liquid = volume if gas is None else volume - gas
        states = (profile.at(point) for profile in (space.static, cold, hot))
        contents = Contents(draw, fluid, liquid, gas, space.initial, *states)
        self._contents[space.key] = contents
        return Balance(0.0, 0.0, wanted=contents.wanted)

    def _until_fracture(self, space: Space) -> Array:
        """The rise at which the shoe gives way; infinite in a sample whose cement covers it."""
        inner, volume = space.inner, space.volume
        if volume is None or volume.shoe is None:
            raise space.listed.error(
                "condition",
                f"the annulus outside {space.placed.name!r} is open to no shoe: cement or a packer "
                "covers it, or no string is around it",
            )
        if inner.well.fracture_pressure is None:
            raise inner.well.error("fracture_pressure", 'the condition "open_shoe" needs it')
        if space.is_gap:
            at = inner.other(volume.shoe).bottom
            is_open = space.holds(at.md)
            self.draw.switch(np.minimum(at.md - space.top.md, space.bottom - at.md))
        elif shoe := shoe_of_annulus(inner):
            at, is_open = shoe.at, shoe.is_open
        else:
            return np.inf
        fracture = pressure_profile(inner.well.fracture_pressure, inner).at(at)
        return np.where(is_open, np.maximum(fracture - space.static.at(at), 0), np.inf)

    @staticmethod
    def _bore_before(space: Space) -> Profile:
        return space.inner.installed_inside if space.inner.string.installation else space.static

    def _heating(self, state: StringState, point: Point) -> Array:
        hot = self.service.wall_temperature(state.placed)
        return hot.at(point) - state.installed_temperature.at(point)

    def _add_inner_wall(
        self, balance: Balance, space: Space, bore: Profile | None, point: Point, length: Array
    ) -> None:
        tube = space.inner.tube_at(point.md)
        by_inside, by_outside, by_heat = wall_movement(tube, tube.od)
        balance.own = balance.own - sum_over_cells(length * by_outside)
        swelling = by_heat * self._heating(space.inner, point)
        if bore:
            rise = bore.at(point) - self._bore_before(space).at(point)
            swelling = swelling + by_inside * rise
        for within in (other for other in self.spaces if not bore and other.lines(space.placed)):
            beside = within.holds(point.md) & _along(within.inner, space.placed, point.md)
            balance.neighbours[within.key] = -sum_over_cells(length * beside * by_inside)
        balance.surplus = balance.surplus + sum_over_cells(length * swelling)

    def _add_outer_walls(
        self, balance: Balance, placed: Placed, point: Point, length: Array
    ) -> None:
        """Cemented pipe, open hole and a liner with unlisted fluid behind it are taken as rigid.

        That errs towards a greater change of pressure.
        """
        for top, bottom, wall in self.state.nest.walls(placed):
            beyond = [space for space in self.spaces if space.placed is wall]
            if wall is None or not (beyond or wall in self.volumes.at_wellhead):
                continue
            outer, along = self.state.other(wall), (point.md > top) & (point.md < bottom)
            is_free = point.md < outer.anchor
            for gap in (space for space in beyond if space.is_gap):
                is_free = is_free | gap.holds(point.md)
            free = length * (along & is_free)
            # The wall's own tables need not reach beyond it.
            md = np.clip(point.md, outer.top.md, outer.bottom.md)
            on_wall = Point(md, np.where(md == point.md, point.tvd, outer.path.tvd(md)))
            tube = outer.tube_at(md)
            by_inside, by_outside, by_heat = wall_movement(tube, tube.od - 2 * tube.wall)
            balance.own = balance.own + sum_over_cells(free * by_inside)
            swelling = by_heat * self._heating(outer, on_wall)
            balance.surplus = balance.surplus - sum_over_cells(free * swelling)
            for space in beyond:
                pressed = sum_over_cells(free * space.holds(point.md) * by_outside)
                balance.neighbours[space.key] = balance.neighbours.get(space.key, 0.0) + pressed


def _along(inner: StringState, wall: Placed, md: Array) -> Array:
    """Whether, at each depth, that wall is the next one outside a string."""
    found: Array = False
    for top, bottom, placed in inner.nest.walls(inner.placed):
        if placed is wall:
            found = found | ((md > top) & (md < bottom))
    return found
