"""Nominal loads and strengths of one string, as arrays of depths by load cases."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.design.factors import CaseFactors, Judged
from wellmargin.diagnostics import Diagnostic
from wellmargin.documents.together import Loader
from wellmargin.documents.well import String, Well
from wellmargin.loads.base import LoadCase
from wellmargin.loads.criteria import Factors
from wellmargin.loads.discs import opened_disc
from wellmargin.pipe import modes
from wellmargin.pipe.joint import ApiOptions, Joint
from wellmargin.pipe.loading import COLUMNS, Loading
from wellmargin.pipe.models import MODES, Mode
from wellmargin.quantities.draw import Draw
from wellmargin.well.grid import depth_grid
from wellmargin.well.loaded_string import LOCKS_UP, LoadedString
from wellmargin.well.stations import Stations

# In pascals or newtons. A smaller load is rounding error, not a load.
LEAST_LOAD = 1.0
LEAST_LOADS: dict[Mode, float] = {**dict.fromkeys(MODES, LEAST_LOAD), "connection": 1e-6}
_HOTTEST = 1073.15
_TRIED_AT_ONCE = 4_000
_WEAR_BISECTIONS = 14
# Pipe that is this far from yield at every depth of the grid yields nowhere between them.
_NEAR_YIELD = 0.9


class Assessment:
    def __init__(
        self,
        well: Well,
        string: String,
        factors: Factors,
        options: ApiOptions,
        step: float | None = None,
        more_depths: Iterable[float] = (),
    ) -> None:
        self.string, self.options = string, options
        self.cases: Sequence[LoadCase] = string.load_cases
        self.draw = Draw()
        self.state = well.state(string, self.draw)
        self.warnings: list[Diagnostic] = []
        self.loader = Loader(well, self.state)
        self.loaded: list[LoadedString] = []
        for case in self.cases:
            self.loaded.append(self.loader.load(case))
            self._collect_warnings(case)
        self.conditions = [each.conditions for each in self.loaded]
        length = float(self.state.bottom.md - self.state.top.md)
        self._require_size(0 if step is None else length / step)
        self.grid = depth_grid(self.state, self.conditions, step, more_depths)
        self._require_size(len(self.grid.md))
        self.stations = Stations(self.state, self.grid.point)
        self.loads = self._tabulate()
        edges = np.searchsorted(self.grid.section, np.arange(len(string.sections) + 1))
        self.rows = [slice(top, bottom) for top, bottom in itertools.pairwise(edges)]
        self.factors = CaseFactors(factors, self.cases)
        pipes = [section.pipe for section in string.sections]
        self.modes = MODES if self.factors.covers_ratings.any() else modes.modes_of(pipes)
        self.survival = np.array([case.survival for case in self.cases])

    def _require_size(self, depths: float) -> None:
        if depths * len(self.cases) > limits.CHECK_POINTS:
            raise self.string.error(
                None,
                f"more than {limits.CHECK_POINTS:,} depths times load cases; "
                "use a longer depth_step",
            )

    def _collect_warnings(self, case: LoadCase) -> None:
        self.warnings += [
            item.at(string=self.string.name, load_case=case.name) for item in self.draw.warnings
        ]
        self.draw.warnings.clear()

    def _tabulate(self) -> Loading:
        stations, loaded = self.stations, self.loaded
        table = np.empty((len(COLUMNS), len(self.grid.md), len(loaded)))
        for column, (case, string) in enumerate(zip(self.cases, loaded, strict=True)):
            loading = string.loading(stations)
            for layer, name in enumerate(COLUMNS):
                table[layer, :, column : column + 1] = getattr(loading, name)
            self._collect_warnings(case)
        loads = Loading(**dict(zip(COLUMNS, table, strict=True)))
        sound = np.isfinite(table).all(axis=(0, 1))
        sound &= ((loads.temperature > 0) & (loads.temperature < _HOTTEST)).all(axis=0)
        if not sound.all():
            raise self.cases[int(np.argmin(sound))].error(
                None, "its temperatures or loads are outside physics; check their units"
            )
        return loads

    def joint(self, section: int, wear: Array | None = None) -> Joint:
        given = self.string.sections[section]
        if wear is None:
            wear = given.worn_share(self.draw)
        loading = self._by_section[section]
        return Joint.worn(given.pipe, self.draw, loading, self.options, wear, given.wear_shape)

    @cached_property
    def _by_section(self) -> list[Loading]:
        """What no load case has is a plain number again, which saves working with it."""
        found = [self.loads.rows(each) for each in self.rows]
        if not self.loads.relief.any():
            found = [replace(each, relief=0.0) for each in found]
        if not self.loads.channelled.any():
            found = [replace(each, channelled=0.0) for each in found]
        if not self.string.bending_magnification:
            found = [replace(each, magnification=1.0) for each in found]
        return found

    @cached_property
    def joints(self) -> list[Joint]:
        return [self.joint(section) for section in range(len(self.rows))]

    def model(self, mode: Mode, case: int) -> str:
        return (modes.SURVIVAL_MODELS if self.survival[case] else modes.WORKING_STRESS_MODELS)[mode]

    def demand_of(self, joint: Joint, mode: Mode) -> Judged:
        working = self.factors.judged(joint, mode, modes.WORKING_STRESS_MODELS[mode])
        if not self.survival.any():
            return working
        ultimate = self.factors.judged(joint, mode, modes.SURVIVAL_MODELS[mode])
        return Judged(
            *(np.where(self.survival, *pair) for pair in zip(ultimate, working, strict=True))
        )

    def limit_names(self, mode: Mode) -> Array:
        """By depth and load case, the limit that governs."""
        names = np.full(self.loads.inside.shape, "body", dtype=object)
        by_case = np.array([self.model(mode, case) for case in range(len(self.cases))])
        for rows, joint in zip(self.rows, self.joints, strict=True):
            for model in set(by_case.tolist()) if joint.pipe.connection else ():
                found = self.factors.limit_names(joint, mode, model)
                names[rows] = np.where(by_case == model, found, names[rows])
        return names

    def utilisation_of(self, joint: Joint, mode: Mode) -> Array:
        return _utilisation(*self.demand_of(joint, mode), mode)

    def by_depth(self, by_section: Iterable[Array]) -> Array:
        table = np.empty_like(self.loads.inside)
        for rows, values in zip(self.rows, by_section, strict=True):
            table[rows] = values
        return table

    @cached_property
    def _demands(self) -> dict[Mode, list[Judged]]:
        return {m: [self.demand_of(joint, m) for joint in self.joints] for m in self.modes}

    @cached_property
    def load(self) -> dict[Mode, Array]:
        return {m: self.by_depth(each.load for each in self._demands[m]) for m in self.modes}

    @cached_property
    def strength(self) -> dict[Mode, Array]:
        return {m: self.by_depth(each.strength for each in self._demands[m]) for m in self.modes}

    @cached_property
    def factor(self) -> dict[Mode, Array]:
        return {m: self.by_depth(each.factor for each in self._demands[m]) for m in self.modes}

    @cached_property
    def utilisation(self) -> dict[Mode, Array]:
        return {
            m: _utilisation(self.load[m], self.strength[m], self.factor[m], m) for m in self.modes
        }

    @cached_property
    def plastic_strain(self) -> Array:
        """By depth and load case, once that is over."""
        table = np.zeros_like(self.loads.inside)
        yields = self.by_depth(joint.yield_strength for joint in self.joints)
        pulled = self.by_depth(np.abs(joint.axial_stress) for joint in self.joints)
        near = np.any(np.maximum(self.load["triaxial"], pulled) > _NEAR_YIELD * yields, axis=0)
        for k, loaded in enumerate(self.loaded):
            if near[k] or loaded.earlier or loaded.wellhead:
                table[:, k : k + 1] = loaded.plastic_strain(self.stations)
        return table

    @cached_property
    def worst_utilisation(self) -> Array:
        """Over modes, by depth and load case."""
        return np.max(list(self.utilisation.values()), axis=0)

    @cached_property
    def harms(self) -> list[Diagnostic | None]:
        """By load case, what fails it although no strength of the pipe is exceeded."""
        return [
            LOCKS_UP if loaded.locks_up else opened_disc(loaded, case, factors.get("burst", 1.0))
            for case, loaded, factors in zip(
                self.cases, self.loaded, self.factors.by_case, strict=True
            )
        ]

    @property
    def holds(self) -> bool:
        """Whether the string can be run, stays tight, and reaches every design factor."""
        return not any(self.harms) and bool(passes(self.worst_utilisation).all())

    def allowable_wear(self) -> Array:
        """By depth, the greatest share of the new wall that can be lost; NaN if new pipe fails."""
        return np.concatenate([self._allowable_wear(section) for section in range(len(self.rows))])

    def _allowable_wear(self, section: int) -> Array:
        def holds(wear: Array) -> Array:
            # NumPy is slow to broadcast along an axis as short as that of the load cases.
            joint = self.joint(section, wear[..., None].repeat(len(self.cases), -1))
            worst = reduce(np.maximum, (self.utilisation_of(joint, mode) for mode in self.modes))
            return np.broadcast_to(passes(worst).all(axis=-1), wear.shape)

        wear = np.zeros(len(self.grid.md[self.rows[section]]))
        depths, new_holds = np.arange(len(wear)), np.zeros(len(wear), bool)
        # A small table takes hardly longer for several trials, so they settle several halvings.
        at_once = int(np.clip(np.log2(_TRIED_AT_ONCE / (len(wear) * len(self.cases))), 1, 4))
        for done in range(0, _WEAR_BISECTIONS, at_once):
            halvings = min(at_once, _WEAR_BISECTIONS - done)
            step, first = 0.5 ** (done + halvings), min(done, 1)
            held = holds(wear + step * np.arange(first, 2**halvings)[:, None])
            new_holds = new_holds if done else held[0]
            steps = np.zeros_like(depths)
            for more in (2**k for k in reversed(range(halvings))):
                steps += more * held[steps + more - first, depths]
            wear = wear + step * steps
        return np.where(new_holds, wear, np.nan)


def _utilisation(load: Array, strength: Array, factor: Array, mode: Mode) -> Array:
    """Factored load over strength: zero where unloaded, infinite where no strength is left."""
    used = np.where(strength > 0, load * factor / strength, np.inf)
    return np.where(load > LEAST_LOADS[mode], used, 0.0)


def passes(utilisation: Array) -> Array:
    """A safety factor that equals its design factor passes, whatever the rounding."""
    return utilisation <= 1 + 1e-12
