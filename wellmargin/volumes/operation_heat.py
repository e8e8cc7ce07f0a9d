"""The temperature of the flow, and of every wall and annulus, during an operation (after Ramey)."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.constants import atm, day

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.fluids.gas import Gas
from wellmargin.fluids.liquids import STANDARD
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.table import between_marks, by_interval
from wellmargin.quantities.units import GRAVITY
from wellmargin.replay import one_step, open_step
from wellmargin.volumes import heat_loss
from wellmargin.volumes.friction import friction_gradient
from wellmargin.volumes.layers import (
    ROCK,
    SEA,
    Layers,
    bore_of,
    default_depth,
    film_resistance,
    layers_of,
)
from wellmargin.well.gas import OUT_OF_RANGE
from wellmargin.well.nesting import ROUNDING, SAME_DEPTH, Nest, Placed
from wellmargin.well.operations import Flow, FlowingGas, Pause
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import OfOperation

# Assumed, in W/(m²·K): a gentle current, and a light wind.
_SEA_FILM, _AIR_FILM = 500.0, 15.0
# In Pa·s and m.
_GAS_VISCOSITY, _ROUGHNESS = 2e-5, 1.524e-5
_GAS_PASSES = 10


@one_step
def _marched(upward: bool, entering: Array, cooling: Array, decay: Array) -> Array:
    """The flow's excess over its surroundings at each edge, top first.

    `cooling` is by cell: how much colder they get along the flow, plus what the flow gains itself.
    """
    shape = np.broadcast_shapes(np.shape(entering), cooling.shape, decay.shape)
    kept, gained = heat_loss.excess_after(1, 0, decay), heat_loss.excess_after(0, cooling, decay)
    order = slice(None, None, -1 if upward else 1)
    found = [np.broadcast_to(entering, shape[1:])]
    for share, gain in zip(kept[order], gained[order], strict=True):
        found.append(found[-1] * share + gain)
    return np.array(found[order])


@open_step
def _from_top(top: Array, rises: Array) -> Array:
    return top + np.vstack([0 * rises[:1], np.cumsum(rises, axis=0)])


def excess_kept(flowed: Array, rested: Array) -> Array:
    """The share of its excess temperature that the rock's face keeps after a shut-in.

    (f(τp + τ) − f(τ))/f(τp), with f the `rock_time_function`. Derived by superposition, for a
    steady flow of heat. The well's own heat capacity is left out.

    Args:
        flowed: τp, the time of flow, without unit as f takes it.
        rested: τ, the time since.

    By hand, for long times f is ln(1.5√τ): ln 2/ln 450 = 0.1135.

    >>> round(float(excess_kept(90_000.0, 30_000.0)), 4)
    0.1135
    """
    whole, since, during = map(heat_loss.rock_time_function, (flowed + rested, rested, flowed))
    return (whole - since) / during


class _Solved(NamedTuple):
    """A flow at nominal values, with the variables that would change it."""

    excess: Array
    variables: frozenset[str]
    warnings: tuple[Diagnostic, ...]


@lru_cache(maxsize=8)
def _solved_in(nest: Nest) -> dict[str, _Solved]:
    """By the flow's name. Every string and load case of a well has the same."""
    return {}


@dataclass
class OperationHeat:
    state: StringState
    flow: Flow
    # A shut-in that follows it.
    pause: Pause | None

    def wall(self, placed: Placed) -> Profile:
        return self._profile(self._layers.to_wall[placed.name])

    def annulus(self, placed: Placed) -> Profile:
        """Of the fluid or cement just outside a string."""
        return self._profile(self._layers.to_annulus[placed.name])

    @cached_property
    def bore(self) -> Profile:
        return self._profile(0 * self._layers.whole)

    @cached_property
    def _layers(self) -> Layers:
        state, flow = self.state, self.flow
        bore = bore_of(state.nest)
        if bore.above != "wellhead" or len(state.nest.of_type("tubing")) > 1:
            raise flow.error(None, "needs one way to the wellhead: one tubing, or else a casing")
        well, depth = state.well, default_depth(state.nest)
        if flow.depth is not None:
            depth = well.nominal_md(flow.depth)
        end = well.path.md[-1] + ROUNDING if well.trajectory else np.inf
        if not bore.top + 1 < depth <= end:
            raise flow.error("depth", "must lie between the wellhead and the end of the survey")
        if depth > bore.bottom + SAME_DEPTH:
            return layers_of(
                state.nest, depth, flow.hole_diameter and float(flow.hole_diameter.nominal)
            )
        if flow.hole_diameter:
            raise flow.error("hole_diameter", "the flow passes no open hole; give a deeper depth")
        return layers_of(state.nest, min(depth, bore.bottom), None)

    @cached_property
    def _edges(self) -> Point:
        return self.state.point_at(self._layers.edges[:, None])

    @cached_property
    def _ambient(self) -> Array:
        return self.state.undisturbed.at(self._edges) + 0 * self._edges.md

    @cached_property
    def _rock_conductivity(self) -> Array:
        return self.state.draw.get(self.flow.formation_conductivity, heat_loss.ROCK)

    def _rock_time(self, operation: Flow | Pause) -> Array:
        draw = self.state.draw
        if operation.duration.nominal < day * (1 - 1e-9):
            draw.warn(
                critical(
                    "short_operation",
                    f"{operation.name!r} lasts under a day, where the heat that the well itself "
                    "holds matters and is left out; give that temperature from a transient model",
                )
            )
        diffusivity = self._rock_conductivity / heat_loss.ROCK_HEAT_PER_VOLUME
        return diffusivity * draw(operation.duration) / (self._layers.outer / 2) ** 2

    def _resistance(self, by_material: Array) -> Array:
        draw, (steel, fluid, cement) = self.state.draw, by_material
        still = fluid / draw.get(self.flow.annulus_conductivity, heat_loss.ANNULUS)
        set_ = cement / draw.get(self.flow.cement_conductivity, heat_loss.CEMENT)
        return steel / heat_loss.STEEL + still + set_

    @cached_property
    def _outer_resistance(self) -> Array:
        layers = self._layers
        rock = heat_loss.rock_time_function(self._rock_time(self.flow))
        film = film_resistance(layers.outer, np.where(layers.around == SEA, _SEA_FILM, _AIR_FILM))
        return np.where(layers.around == ROCK, rock / (2 * math.pi * self._rock_conductivity), film)

    @cached_property
    def _whole_resistance(self) -> Array:
        return self._resistance(self._layers.whole) + self._outer_resistance

    @cached_property
    def _excess(self) -> Array:
        """Of the flow over its surroundings, by edge and sample."""
        draw, known, name = self.state.draw, _solved_in(self.state.nest), self.flow.name
        if draw.is_nominal and name not in known:
            trace = Draw(tracing=True)
            excess = OperationHeat(self.state.under(trace), self.flow, None)._solve()
            read = frozenset(each.variable.name for each in trace.met if each.variable)
            known[name] = _Solved(excess, read, tuple(trace.warnings))
        solved = known.get(name)
        if solved is None or draw.tracing or not solved.variables.isdisjoint(draw.values):
            return self._solve()
        for diagnostic in solved.warnings:
            draw.warn(diagnostic)
        return solved.excess

    def _solve(self) -> Array:
        flow, draw, ambient = self.flow, self.state.draw, self._ambient
        fluid, upward = flow.fluid, flow.type == "production"
        if isinstance(fluid, FlowingGas):
            density = fluid.drawn(draw).density(*STANDARD)
        else:
            density = draw(fluid.density)
        mass_rate, capacity = draw(flow.rate) * density, draw(fluid.heat_capacity)
        lengths = np.diff(self._edges.md, axis=0)
        decay = lengths / np.maximum(mass_rate * capacity * self._whole_resistance, 1e-9)
        inlet = ambient[-1 if upward else 0]
        entering = draw.get(flow.inlet_temperature, inlet) - inlet
        along = 1 if upward else -1
        cooling = along * (ambient[1:] - ambient[:-1])
        excess = _marched(upward, entering, cooling, decay)
        draw.work += 2 * len(lengths)
        if not isinstance(fluid, FlowingGas):
            return excess
        draw.work += 12 * _GAS_PASSES * len(lengths)
        gas, top = fluid.drawn(draw), draw.get(flow.pressure_at_wellhead, 0.0) + atm
        pressure = top + 0 * ambient
        for _ in range(_GAS_PASSES):
            before = pressure
            rises, gains = self._gas_cells(gas, along * mass_rate, pressure, ambient + excess)
            pressure = np.maximum(_from_top(top, rises), atm / 2)
            excess = _marched(upward, entering, cooling - along * gains / capacity, decay)
        self._check_gas(gas, pressure, before, ambient + excess)
        return excess

    def _gas_cells(
        self, gas: Gas, upflow: Array, pressure: Array, temperature: Array
    ) -> tuple[Array, Array]:
        """Down each cell: the rise of pressure, and of cp·T if no heat crossed the wall.

        That is g·Δz + cp·μ·Δp, for Joule and Thomson's μ. The gas's speed is left out.
        """
        middle = [(each[1:] + each[:-1]) / 2 for each in (pressure, temperature)]
        lengths, drops = (np.diff(each, axis=0) for each in self._edges)
        density, bores = gas.density(*middle), self._layers.bores
        loss = friction_gradient(
            np.abs(upflow) / density, bores, density, _GAS_VISCOSITY, _ROUGHNESS
        )
        rises = GRAVITY * density * drops + np.sign(upflow) * loss * lengths
        return rises, GRAVITY * drops + gas.throttling(*middle) * rises

    def _check_gas(self, gas: Gas, pressure: Array, before: Array, temperature: Array) -> None:
        draw = self.state.draw
        unsettled = (np.abs(pressure - before) > 0.01 * pressure) | (pressure < 0.6 * atm)
        draw.reject(
            np.any(unsettled, axis=0),
            self.flow.rate.pointer,
            "is more than this pipe can pass at this wellhead_pressure",
        )
        if draw.is_nominal and not gas.is_in_range(pressure, temperature).all():
            draw.warn(OUT_OF_RANGE)

    def _profile(self, reached: Array) -> Profile:
        """A layer lies between the flow and the surroundings in proportion to resistance.

        Once the well is shut in, all of it is as warm as the rock's face.
        """
        layers, excess, rock = self._layers, self._excess, self.state.undisturbed
        shares = 1 - self._resistance(reached) / self._whole_resistance
        if self.pause is not None:
            kept = excess_kept(self._rock_time(self.flow), self._rock_time(self.pause))
            shares = (
                (layers.around == ROCK) * kept * self._outer_resistance / self._whole_resistance
            )
        edges = layers.edges

        def at(point: Point) -> Array:
            share = by_interval(point.md, edges, shares) * (point.md <= edges[-1])
            return rock.at(point) + share * between_marks(point.md, edges, excess)

        return rock.joined(Profile(at, bends=tuple(edges.tolist()), jumps=layers.changes), at)


def operation_heat(written: OfOperation, state: StringState) -> OperationHeat:
    """Of the operation that a temperature names."""
    operation = state.well.operation(written.operation, f"{written.pointer}/operation")
    if isinstance(operation, Flow):
        return OperationHeat(state, operation, None)
    flow = state.well.operation(operation.after, f"{operation.pointer}/after")
    assert isinstance(flow, Flow)
    return OperationHeat(state, flow, operation)
