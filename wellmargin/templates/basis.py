"""What a string's default loads take from the rest of the well."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase
from wellmargin.loads.burst import PressureTest
from wellmargin.quantities.units import GRAVITY, Units
from wellmargin.templates.values import Lacking, Number, Proposed, Value
from wellmargin.templates.zones import rival_zones
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.sections import OpenSection, open_sections
from wellmargin.well.nesting import ROUNDING, Placed
from wellmargin.well.pressures import fluid_column
from wellmargin.well.string_state import StringState
from wellmargin.well.window import KICK_GAS, Window, window_of

_WATER, _KICK_GRAVITY = 1000.0, 0.6
# In Pa: pore pressure this far under a column of water is depleted, and this far is not rounding.
_DEPLETED, _SUBNORMAL = 2e6, 2e5
# In Pa, whatever the request's units, so that converting it changes no load.
_LEAST_TEST, _TEST_STEP = 35e5, 5e5
# In m below the ground.
_DEEP_CONDUCTOR = 300.0
_COVERED_BY_TEST = ("gas_kick", "tubing_leak", "shut_in")


class Basis:
    def __init__(
        self, state: StringState, units: Units, of_others: Mapping[str, Sequence[LoadCase]] = {}
    ) -> None:
        """`of_others` are the load cases of the strings that hang below this one, by name."""
        self.state, self.units, self._of_others = state, units, of_others
        self.well, self.string, self.placed = state.well, state.string, state.placed
        self.volumes = Volumes(state.nest)
        # Those of the template that are bound so far.
        self.cases: list[LoadCase] = []
        self.has_too_many_zones = False
        self._windows: dict[tuple[float, float], Window] = {}

    def lacking(self, field: str, what: str) -> Lacking:
        return Lacking(f"{self.well.pointer}/{field}", what)

    @cached_property
    def sections(self) -> list[OpenSection]:
        """Those that are drilled while this string is part of the bore."""
        shoes = self.volumes.shoes_below(self.placed)
        return [each for each in open_sections(self.state.nest) if each.above in shoes]

    @cached_property
    def is_short_of_reservoir(self) -> bool:
        """Whether hole that the well does not describe must be drilled through this string."""
        shoes, reservoir = self.volumes.shoes_below(self.placed), self.well.reservoir
        if not shoes or not reservoir or any(each.above is shoes[-1] for each in self.sections):
            return False
        return self.well.nominal_md(reservoir.depth) > shoes[-1].bottom + ROUNDING

    @property
    def tests_below(self) -> Iterator[tuple[Placed, PressureTest]]:
        """Those of the liners whose bores this string carries on upward."""
        for name, cases in self._of_others.items():
            liner = self.state.nest.placed[name]
            if liner.string.type == "liner" and self.placed in self.volumes.upward(liner)[1:]:
                for test in (case for case in cases if isinstance(case, PressureTest)):
                    # A pressure that follows a deeper liner's comes here from that one itself.
                    pressure, own = test.surface_pressure, f"{liner.string.pointer}/"
                    if pressure.nominal > 0 and pressure.pointer.startswith(own):
                        yield liner, test

    @cached_property
    def tubing(self) -> Placed | None:
        return next(iter(self.state.nest.of_type("tubing")), None)

    @property
    def is_subsea(self) -> bool:
        return self.volumes.is_under_sea(self.volumes.wellhead(self.placed) or self.placed)

    @property
    def is_deep(self) -> bool:
        """Whether it goes deeper than a conductor does."""
        return self.placed.bottom > self.well.nominal_ground + _DEEP_CONDUCTOR

    def _window(self, section: OpenSection) -> Window | Lacking:
        ends = min(section.top + ROUNDING, section.bottom), section.bottom
        if (window := self._windows.get(ends)) is None:
            window = self._windows[ends] = window_of(self.well, *ends)
        if np.isnan(window.pore).any():
            end = self.units.text("depth", section.bottom)
            return self.lacking("pore_pressure", f"the pore pressure, down to {end}")
        return window

    def _zone(
        self, section: OpenSection, window: Window, harm: Array, why: str, fields: tuple[str, str]
    ) -> dict[str, Value]:
        """The most harmful: its depth, and its pressure if that is not the pore pressure's."""
        (depth, pressure), reservoir, row = fields, self.well.reservoir, int(np.argmax(harm))
        rivals = rival_zones(self.well, window, harm)
        self.has_too_many_zones |= len(rivals) > limits.OTHER_ZONES
        others: dict[str, Value] = {}
        if rivals:
            their = "their pressures have distributions, so one of them may be worse"
            others["other_zones"] = Proposed(rivals[: limits.OTHER_ZONES], their)
        if reservoir and window.is_reservoir[row]:
            return others | {
                depth: Proposed(reservoir.depth, f"the reservoir, {why}"),
                pressure: Proposed(reservoir.pressure, "the reservoir's"),
            }
        at_end = window.md[row] >= section.bottom
        value = section.end if at_end else Number("depth", float(window.md[row]))
        return {depth: Proposed(value, f"{why}, at the well's pore pressure"), **others}

    def kick(self, section: OpenSection) -> dict[str, Value]:
        if isinstance(window := self._window(section), Lacking):
            return {"reservoir_depth": window, "gas": self._kick_gas(section)}
        harm = window.pore - GRAVITY * KICK_GAS * window.tvd
        why = f"where gas from below {section.above.name!r} gives the most pressure"
        found = self._zone(section, window, harm, why, ("reservoir_depth", "reservoir_pressure"))
        if np.isnan(window.fracture[0]):
            what = f"the fracture pressure at the shoe of {section.above.name!r}"
            found["fracture_gradient"] = self.lacking("fracture_pressure", what)
        return found | {"gas": self._kick_gas(section)}

    def _kick_gas(self, section: OpenSection) -> Value:
        reservoir = self.well.reservoir
        if self.well.temperature is None:
            return self.lacking("temperature", "the temperature, for the density of gas")
        if reservoir and reservoir.gas:
            depth = self.well.nominal_md(reservoir.depth)
            if section.top < depth <= section.bottom + ROUNDING:
                return Proposed(reservoir.gas, "the reservoir's")
        return Proposed({"gravity": _KICK_GRAVITY}, "assumed: a lean gas")

    def next_mud(self, section: OpenSection) -> Value:
        name = repr(section.below.name) if section.below else "the open hole"
        if section.mud is None:
            return Lacking(section.mud_pointer, f"the mud that {name} is drilled with")
        return Proposed(section.mud, f"the mud of {name}")

    def losses(self, section: OpenSection) -> dict[str, Value]:
        mud, window = self.next_mud(section), self._window(section)
        if isinstance(mud, Proposed) and isinstance(mud.value, list):
            heaviest = max((layer.density for layer in mud.value), key=lambda each: each.nominal)
            mud = Proposed(heaviest, f"the heaviest of {mud.basis}")
        if isinstance(window, Lacking) or isinstance(mud, Lacking):
            return {"density": mud, "loss_depth": window if isinstance(window, Lacking) else mud}
        harm = GRAVITY * mud.value.nominal * window.tvd - window.pore
        why = f"where losses below {section.above.name!r} lower the mud most"
        zone = self._zone(section, window, harm, why, ("loss_depth", "loss_pressure"))
        return {"density": mud, **zone}

    @cached_property
    def produced(self) -> dict[str, Value]:
        """The reservoir, and the fluid that stands on it."""
        if (reservoir := self.well.reservoir) is None:
            lacking = self.lacking("reservoir", "the reservoir")
            return {"reservoir_depth": lacking, "gas": lacking}
        given = {
            "reservoir_depth": reservoir.depth,
            "reservoir_pressure": reservoir.pressure,
            "fluid_density": reservoir.fluid_density,
            "gas": None if reservoir.fluid_density else reservoir.gas,
        }
        found: dict[str, Value] = {
            field: Proposed(value, "the reservoir's") for field, value in given.items() if value
        }
        if reservoir.pressure is None and self.well.pore_pressure is None:
            what = "the reservoir's pressure, or the well's pore_pressure"
            found["reservoir_pressure"] = self.lacking("reservoir/pressure", what)
        return found

    @cached_property
    def packer(self) -> dict[str, Value]:
        tubing = self.string if self.string.type == "tubing" else self.tubing and self.tubing.string
        if not tubing:
            lacking = self.lacking("strings", "a tubing string, for its packer and packer fluid")
            return {"packer_depth": lacking, "packer_fluid_density": lacking}
        fluid = tubing.annulus and tubing.annulus.fluid
        density = fluid.density if fluid else tubing.installation and tubing.installation.mud
        return {
            "packer_depth": Proposed(tubing.packer, f"the packer of {tubing.name!r}")
            if tubing.packer
            else Lacking(f"{tubing.pointer}/packer", "the tubing's packer"),
            "packer_fluid_density": Proposed(density, f"the fluid around {tubing.name!r}")
            if density
            else Lacking(f"{tubing.pointer}/installation", "the fluid around the tubing"),
        }

    @cached_property
    def as_run(self) -> Proposed:
        """The outside in collapse."""
        annulus = self.string.annulus
        if annulus and annulus.fluid:
            column = {"type": "fluid_column", "density": annulus.fluid.density}
            return Proposed(column, "the fluid of its annulus")
        column = {"type": "fluid_column", "density": self.state.installation.mud}
        return Proposed(column, "the fluid that the string was run in")

    def backup(self, *, aged: bool) -> Proposed:
        """The outside in burst: while drilling, or once the mud's solids have settled."""
        profile, why = self._column_behind(aged=aged)
        if (built := self.string.annulus) and built.nitrogen_cap:
            profile, why = profile | {"gas_cap": built.nitrogen_cap}, f"{why}; under its nitrogen"
        if not self.volumes.is_at_subsea_wellhead(self.placed):
            return Proposed(profile, why)
        return Proposed(profile | {"bled_to_sea": True}, f"{why}; bled to the sea's pressure")

    def _column_behind(self, *, aged: bool) -> Proposed:
        if self.string.type == "tubing":
            return self.as_run
        if (least := self._depleted) is not None:
            column = {"type": "fluid_column", "density": Number("density", least, "backup")}
            return Proposed(column, "the least pore gradient behind it, which is under water's")
        mud = self.as_run.value["density"]
        lightest = min(e.density.nominal for e in mud) if isinstance(mud, list) else mud.nominal
        water = Number("density", _WATER, "backup")
        if (level := self._water_level) is not None:
            density = mud if lightest <= _WATER else water
            column = {"type": "fluid_column", "density": density}
            top = {"top": {"tvd": Number("depth", level)}}
            return Proposed(column | top, "water, fallen to balance the pore pressure behind it")
        if lightest <= _WATER:
            return self.as_run
        if aged:
            column = {"type": "fluid_column", "density": water}
            return Proposed(column, "assumed: water, since the mud's solids settle in time")
        if self.string.cement_top is None:
            return self.as_run
        profile = {"type": "mud_over_mix_water", "mix_water": water}
        profile |= {} if mud is self.state.installation.mud else {"mud": mud}
        return Proposed(profile, "assumed: its mud, and in the cement only water")

    @cached_property
    def _behind(self) -> Window | None:
        """The open hole that the string lies in."""
        if not self.state.nest.has_shoe(self.placed):
            return None
        last = self.volumes.shoe_outside(self.placed)
        top = last.bottom if last else max(self.placed.top, self.well.nominal_ground)
        return window_of(self.well, min(top, self.placed.bottom), self.placed.bottom)

    @cached_property
    def _water_level(self) -> float | None:
        """The vertical depth at which water stands on the rock, if that is under sea or ground."""
        if (window := self._behind) is None:
            return None
        level = np.fmax.reduce(window.tvd - window.pore / (GRAVITY * _WATER))
        is_subnormal = GRAVITY * _WATER * (level - self.state.sea_level) > _SUBNORMAL
        return float(level) if is_subnormal else None

    @cached_property
    def _depleted(self) -> float | None:
        if (window := self._behind) is None:
            return None
        low = window.pore < GRAVITY * _WATER * window.tvd - _DEPLETED
        return max(float(window.gradient(window.pore)[low].min()), 0.0) if low.any() else None

    def test_pressure(self) -> Proposed:
        """It is a choice, so it is certain even if what it must cover is not."""
        state, needed = self.state, 0.0
        point = state.point_at(np.linspace(self.placed.top, self.placed.bottom, 21)[:, None])
        mud = fluid_column(state, state.installation.mud).at(point)
        for case in (each for each in self.cases if each.type in _COVERED_BY_TEST):
            needed = max(needed, float(np.max(case.conditions(state).inside.at(point) - mud)))
        steps = math.ceil(max(needed, _LEAST_TEST) / _TEST_STEP - 1e-9)
        rounded = Number("pressure", steps * _TEST_STEP)
        if needed < _LEAST_TEST:
            return Proposed(rounded, "assumed: the least that a string is tested to")
        return Proposed(rounded, "enough to reach its kick and shut-in pressures at every depth")
