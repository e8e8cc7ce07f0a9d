"""One joint of pipe under load. Each property is worked out only if a strength model asks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from wellmargin.arrays import Array, greatest, is_zero, least
from wellmargin.pipe.derating import ROOM_TEMPERATURE, derating_factor
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.loading import Loading
from wellmargin.pipe.properties import DEFAULT_WALL_TOLERANCE
from wellmargin.quantities.draw import Draw
from wellmargin.strength.api_collapse import equivalent_yield
from wellmargin.strength.geometry import dogleg_stress, effective_force, steel_area

ApiCoefficients = Literal["derated_yield", "nominal_grade"]
ApiInternalPressure = Literal["equivalent_yield", "additive"]
ApiThreadLeak = Literal["limit", "report"]
WearShape = Literal["even", "groove"]
_DEFAULT_CRACK = 0.05


@dataclass(frozen=True)
class ApiOptions:
    coefficients: ApiCoefficients = "derated_yield"
    internal_pressure: ApiInternalPressure = "equivalent_yield"
    thread_leak: ApiThreadLeak = "limit"


@dataclass(eq=False)
class Joint:
    pipe: Pipe
    draw: Draw
    loading: Loading
    options: ApiOptions
    # The share of the new wall that is left, and the share that is missing only along a groove.
    remaining: Array = 1.0
    groove: Array = 0.0
    # A pit in what is left. Without a length it may have any.
    pit_depth: Array = 0.0
    pit_length: float | None = None

    @classmethod
    def worn(
        cls,
        pipe: Pipe,
        draw: Draw,
        loading: Loading,
        options: ApiOptions,
        wear: Array,
        shape: WearShape,
    ) -> "Joint":
        groove = np.maximum(wear, 0) if shape == "groove" else 0.0
        return cls(pipe, draw, loading, options, 1 - wear, groove)

    @classmethod
    def unloaded(cls, pipe: Pipe, options: ApiOptions) -> "Joint":
        """New, cool and nominal."""
        cool = Loading(inside=0.0, outside=0.0, temperature=ROOM_TEMPERATURE, force=0.0)
        return cls(pipe, Draw({}), cool, options)

    @property
    def extremes(self) -> list["Joint"]:
        """The joint at each end of its range of forces; mostly there is only one."""
        relief = self.loading.relief
        return [self] if isinstance(relief, float) and not relief else self._pulled_and_pushed

    @cached_property
    def _pulled_and_pushed(self) -> list["Joint"]:
        loading = self.loading
        helix = np.where(loading.relief > 0, 0.0, loading.buckling_stress)
        pulled = replace(loading, relief=0.0, buckling_stress=helix)
        pushed = replace(loading, relief=0.0, force=self.force - loading.relief)
        return [replace(self, loading=each) for each in (pulled, pushed)]

    @cached_property
    def ungrooved(self) -> "Joint":
        return replace(self, remaining=self.remaining + self.groove, groove=0.0)

    @cached_property
    def od(self) -> Array:
        return self.draw(self.pipe.od)

    @cached_property
    def new_wall(self) -> Array:
        wall = self.draw(self.pipe.properties.wall)
        if greatest(wall) * 2 >= least(self.od):
            self.draw.reject(2 * wall >= self.od, self.pipe.pointer, "the wall fills the bore")
        return wall

    @cached_property
    def wall(self) -> Array:
        if np.ndim(self.remaining) == 0 and self.remaining == 1:
            return self.new_wall
        # A trace of wall keeps the equations finite where none is left.
        return self.new_wall * np.clip(self.remaining, 1e-9, 1)

    @cached_property
    def ratio(self) -> Array:
        return self.od / self.wall

    @cached_property
    def area(self) -> Array:
        return steel_area(self.od, self.wall)

    @cached_property
    def least_wall(self) -> Array:
        """k·t. A sampled eccentricity ec, in percent, gives k = 1 − ec/200 unless k is stated."""
        pipe, draw = self.pipe, self.draw
        if pipe.wall_tolerance is None and draw.samples(pipe.properties.eccentricity):
            return self.wall * np.maximum(1 - self.eccentricity / 200, 1e-9)
        return self.wall * draw.get(pipe.wall_tolerance, DEFAULT_WALL_TOLERANCE)

    @cached_property
    def sound_wall(self) -> Array:
        """k·t − ka·a: the least wall less the weighted depth of a crack."""
        if self.pipe.crack_depth is None:
            crack = _DEFAULT_CRACK * self.new_wall
        else:
            crack = np.maximum(self.draw(self.pipe.crack_depth), 0)
        return self.least_wall - self.draw(self.pipe.properties.crack_factor) * crack

    @cached_property
    def ovality(self) -> Array:
        return np.abs(self.draw(self.pipe.properties.ovality))

    @cached_property
    def eccentricity(self) -> Array:
        return np.abs(self.draw(self.pipe.properties.eccentricity))

    @cached_property
    def residual_stress(self) -> Array:
        return self.draw(self.pipe.properties.residual_stress)

    @cached_property
    def derating(self) -> Array:
        return derating_factor(self.pipe.yield_law, self.loading.temperature, self.draw)

    @cached_property
    def yield_strength(self) -> Array:
        return self.draw(self.pipe.properties.yield_strength) * self.derating

    @cached_property
    def tensile_strength(self) -> Array:
        pipe = self.pipe
        if pipe.tensile_strength is None:
            raise pipe.error("tensile_strength", "this strength model needs it, or a grade")
        factor = self.derating
        if pipe.tensile_law is not None:
            factor = derating_factor(pipe.tensile_law, self.loading.temperature, self.draw)
        return self.draw(pipe.tensile_strength) * factor

    @cached_property
    def youngs_modulus(self) -> Array:
        return self.draw(self.pipe.properties.youngs_modulus)

    @cached_property
    def poisson_ratio(self) -> Array:
        return self.draw(self.pipe.properties.poisson_ratio)

    @cached_property
    def force(self) -> Array:
        if (force := self.loading.force) is not None:
            return force
        return -effective_force(0.0, self.loading.inside, self.loading.outside, self.od, self.wall)

    @cached_property
    def effective_force(self) -> Array:
        loading = self.loading
        return effective_force(self.force, loading.inside, loading.outside, self.od, self.wall)

    @cached_property
    def axial_stress(self) -> Array:
        if is_zero(self.force):
            return self.force
        return self.force / self.area

    @cached_property
    def dogleg_stress(self) -> Array:
        curvature = self.loading.curvature
        if is_zero(curvature):
            return 0.0
        return dogleg_stress(self.youngs_modulus, self.od, curvature * self.loading.magnification)

    @cached_property
    def bending_stress(self) -> Array:
        """Of the hole's bend and of a helix together."""
        return self.dogleg_stress + self.loading.buckling_stress

    @cached_property
    def collapse_stress(self) -> Array:
        """What takes from the yield that resists collapse: axial stress plus pressure inside."""
        return self.axial_stress + self.loading.inside

    @cached_property
    def collapse_yield(self) -> Array:
        """The yield that axial stress and internal pressure leave to resist collapse."""
        return equivalent_yield(self.yield_strength, self.collapse_stress)
