"""Flowing temperature from steady heat loss through the completion (Bjørndal, section 2.7.1)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import Measure, Quantity, Temperature
from wellmargin.quantities.table import interpolate
from wellmargin.quantities.units import YEAR
from wellmargin.volumes.model import Volumes
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed, Span, Stretch
from wellmargin.well.operations import Conductivity, HeatCapacity
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState

CELLS = 24
# Bjørndal 2018, table 2, in W/(m K). Rock diffusivity is its conductivity over 800 J/(kg K)
# and a density of 2,500 kg/m3.
STEEL, ANNULUS, CEMENT, ROCK = 50.0, 0.72, 0.7, 2.25
ROCK_HEAT_PER_VOLUME = 800.0 * 2500.0
_Coefficient = Annotated[Quantity, Measure("heat_transfer", 1e-3, 1e6, floor=0)]


class HeatLoss(Document):
    """Heat leaves the flow through each pipe, annulus and cement sheath in turn."""

    heat_capacity: HeatCapacity
    """Of the produced fluid."""
    inflow_temperature: Temperature | None = None
    """At the bottom of the tubing, or without tubing at the deepest shoe. By default it is the
    undisturbed temperature there, or that of a deeper reservoir or open hole."""
    overall_coefficient: _Coefficient | None = None
    """Heat transfer per outer area of the flowing string. It replaces the layers, and is in
    series with the rock if `production_months` is given."""
    film_coefficient: _Coefficient | None = None
    """Between the flow and its pipe; by default the film has no resistance."""
    annulus_conductivity: Conductivity | None = None
    """Effective, so it should include convection and radiation; by default 0.72 W/(m K)."""
    cement_conductivity: Conductivity | None = None
    formation_conductivity: Conductivity | None = None
    production_months: Annotated[float, Field(ge=0.25, le=1200)] | None = None
    """How long the rock has been warming. Without it the rock stays undisturbed."""


@dataclass(frozen=True)
class HeatFlow:
    """The flowing temperature, and the share of its excess over the rock that each layer keeps."""

    temperature: Profile
    edges: Array
    # By string name and cell: the share at that string's wall and in the annulus outside it.
    shares: dict[str, list[tuple[Array, Array]]]


def heat_flow(
    model: HeatLoss, state: StringState, path: list[Stretch], mass_rate: Array
) -> HeatFlow:
    """Marches up the flow's path. Each cell is solved exactly for a linear rock temperature."""
    draw, rock = state.draw, state.undisturbed
    if model.production_months is None and model.overall_coefficient is None:
        draw.warn(
            critical(
                "rock_never_warms",
                "without production_months the rock never warms, which understates the buildup",
            )
        )
    elif model.production_months is None and model.formation_conductivity is not None:
        draw.warn(
            warning("input_unused", "without production_months, formation_conductivity is not used")
        )
    ends = path[0].top, path[-1].bottom
    edges = np.unique(np.append(np.linspace(*ends, CELLS + 1), state.nest.edges(*ends)).round(6))
    ambient = [rock.at(state.point_at(md)) for md in edges]
    capacity = mass_rate * draw(model.heat_capacity)
    temperatures = [
        draw.get(model.inflow_temperature, inflow_temperature(state, state.point_at(edges[-1])))
    ]
    shares: dict[str, list[tuple[Array, Array]]] = {name: [] for name in state.nest.placed}
    for cell in range(len(edges) - 2, -1, -1):
        top, bottom = edges[cell], edges[cell + 1]
        middle = (top + bottom) / 2
        carrier = next((each for each in path if middle <= each.bottom), path[-1]).placed
        assert carrier is not None
        resistance, kept = _resistance(model, state, carrier, middle)
        decay = (bottom - top) / np.maximum(capacity * resistance, 1e-9)
        cooling = ambient[cell + 1] - ambient[cell]
        excess = excess_after(temperatures[0] - ambient[cell + 1], cooling, decay)
        temperatures.insert(0, ambient[cell] + excess)
        for name, by_cell in shares.items():
            by_cell.insert(0, kept.get(name, (0.0, 0.0)))
    knots = list(edges)
    profile = Profile(lambda p: interpolate(p.md, knots, temperatures), bends=tuple(knots))
    return HeatFlow(profile, edges, shares)


def inflow_temperature(state: StringState, inlet: Point) -> Array:
    """Return that of the rock at the inlet, in K, or at the well's source if that is warmer.

    The flow is taken to lose no heat between the two, which errs towards hot.
    """
    rock, source = state.undisturbed, Volumes(state.nest).source
    if source is None:
        return rock.at(inlet)
    return np.maximum(rock.at(inlet), rock.at(state.point_at(np.float64(source))))


def excess_after(excess: Array, cooling: Array, decay: Array) -> Array:
    """How much warmer than the rock the flow leaves a cell, in K.

    θ·e^(−x) + G·(1 − e^(−x))/x: Ramey's solution for a liquid, derived. It leaves out the heat of
    friction and of expansion.

    Args:
        excess: θ, where the flow enters, in K.
        cooling: G, how much colder the rock is where the flow leaves, in K.
        decay: x, the cell's length over mass rate × heat capacity × a metre's resistance.

    By hand, at x = ln 2: 10/2 + 3 × 0.5/0.69315 = 7.164.

    >>> round(float(excess_after(10.0, 3.0, math.log(2))), 3)
    7.164
    """
    return excess * np.exp(-decay) + cooling * -np.expm1(-decay) / decay


def shell_resistance(inner: Array, outer: Array, conductivity: Array) -> Array:
    """Of one metre of a round layer to steady conduction, in K·m/W: ln(D/d)/(2π·k). Derived.

    Args:
        inner: d, in m.
        outer: D, in m. A layer with no thickness has no resistance.
        conductivity: k, in W/(m·K).

    By hand: ln 2/π = 0.2206.

    >>> round(float(shell_resistance(0.1, 0.2, 0.5)), 4)
    0.2206
    """
    return np.log(np.maximum(outer / inner, 1)) / (2 * math.pi * conductivity)


def shells_around(
    nest: Nest, carrier: Placed, own: Span, md: float, hole: Callable[[Placed, float], Array]
) -> list[tuple[Placed, Span, Array]]:
    """Each pipe from this one outward, with the diameter at which its annulus ends.

    `hole` gives that of the outermost, from its string and its outer diameter.
    """
    pipes = [(carrier, own), *nest.enclosing(own.od, md)]
    last, outermost = pipes[-1]
    ends = [*(span.bore for _, span in pipes[1:]), hole(last, outermost.od)]
    return [(placed, span, end) for (placed, span), end in zip(pipes, ends, strict=True)]


def _resistance(
    model: HeatLoss, state: StringState, producer: Placed, md: float
) -> tuple[Array, dict[str, tuple[Array, Array]]]:
    """Thermal resistance of one metre of well, and the shares of `HeatFlow` at that depth."""
    draw, own = state.draw, producer.span_at(md, SAME_DEPTH)
    assert own is not None
    total = 1 / (math.pi * own.bore * draw.get(model.film_coefficient, np.inf))
    reached = {}
    shells = shells_around(
        state.nest, producer, own, md, lambda last, od: draw.get(last.string.hole_diameter, od)
    )
    for placed, span, outer in shells:
        if placed.is_cemented(md):
            filling = draw.get(model.cement_conductivity, CEMENT)
        else:
            filling = draw.get(model.annulus_conductivity, ANNULUS)
        steel = shell_resistance(span.bore, span.od, STEEL)
        gap = shell_resistance(span.od, outer, filling)
        reached[placed.name] = total + steel / 2, total + steel + gap / 2
        total = total + steel + gap
    # An overall coefficient replaces the layers' sum, and they keep their shares of it.
    scale: Array = 1.0
    if model.overall_coefficient is not None:
        scale = 1 / (math.pi * own.od * draw(model.overall_coefficient) * total)
    total = total * scale
    if model.production_months is not None:
        total = total + _rock_resistance(model, state, outer / 2, model.production_months)
    return total, {
        name: (1 - scale * wall / total, 1 - scale * gap / total)
        for name, (wall, gap) in reached.items()
    }


def _rock_resistance(model: HeatLoss, state: StringState, radius: Array, months: float) -> Array:
    conductivity = state.draw.get(model.formation_conductivity, ROCK)
    time = conductivity / ROCK_HEAT_PER_VOLUME * months * YEAR / 12 / radius**2
    return rock_time_function(time) / (2 * math.pi * conductivity)


def rock_time_function(time: Array) -> Array:
    """The rock's resistance to a steady flow of heat from a hole, times 2π·conductivity.

    f = ln(e^(−0.2τ) + (1.5 − 0.3719·e^(−τ))·√τ), after Hasan and Kabir. It is within 5.2 % of the
    exact solution for a cylinder.

    Args:
        time: τ, the rock's diffusivity × time / (hole radius)²; no unit.

    By hand, at τ = 100: ln(1.5 × 10) = 2.708. The exact figure is 2.723.

    >>> round(float(rock_time_function(100.0)), 3)
    2.708
    """
    return np.log(np.exp(-0.2 * time) + (1.5 - 0.3719 * np.exp(-time)) * np.sqrt(time))
