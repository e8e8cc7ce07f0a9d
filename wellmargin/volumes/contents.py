"""The room that an annulus's contents want, if their mass is kept."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.constants import atm

from wellmargin.arrays import Array
from wellmargin.fluids.gas import NITROGEN
from wellmargin.fluids.liquids import ByPressure
from wellmargin.quantities.draw import Draw
from wellmargin.well.annulus_fluids import AnnulusFluid, RealFluid
from wellmargin.well.string_state import sum_over_cells


@dataclass
class Contents:
    """Arrays are by cell and sample, in SI. Pressures are gauge."""

    draw: Draw
    fluid: AnnulusFluid | RealFluid
    liquid: Array
    # The volume of nitrogen, if there is a cap, and its pressure before.
    gas: Array | None
    top_pressure: Array
    pressure: Array
    cold: Array
    hot: Array

    def wanted(self, rise: Array) -> Array:
        """How much more volume they would fill when hot, at this rise of pressure; in m³.

        A real fluid needs (M − ∫ρ·dV)/ρ̄ more, for its mass M and its mean density now. Derived.
        """
        fluid, draw = self.fluid, self.draw
        if isinstance(fluid, AnnulusFluid):
            strain = draw(fluid.thermal_expansion) * (self.hot - self.cold)
            found = sum_over_cells(self.liquid * (strain - draw(fluid.compressibility) * rise))
        else:
            held = sum_over_cells(self.liquid * self._when_hot(self.pressure + atm + rise))
            found = sum_over_cells(self.liquid) * (self._liquid_before / held - 1)
        if self.gas is None:
            return found
        now = NITROGEN.density(np.maximum(self.top_pressure + atm + rise, 1e3), self.hot)
        return found + sum_over_cells(self.gas * (self._gas_before / now - 1))

    @cached_property
    def _when_hot(self) -> ByPressure:
        assert isinstance(self.fluid, RealFluid)
        return self.fluid.isotherm(self.draw, self.hot)

    @cached_property
    def _liquid_before(self) -> Array:
        assert isinstance(self.fluid, RealFluid)
        density = self.fluid.isotherm(self.draw, self.cold)(self.pressure + atm)
        return sum_over_cells(self.liquid * density)

    @cached_property
    def _gas_before(self) -> Array:
        return NITROGEN.density(self.top_pressure + atm, self.cold)

    def require_range(self, rise: Array) -> None:
        """Rejects a draw that takes a real fluid past what is known of it."""
        if isinstance(fluid := self.fluid, RealFluid):
            before = fluid.is_in_range(self.pressure + atm, self.cold)
            within = before & fluid.is_in_range(self.pressure + atm + rise, self.hot)
            self.draw.reject(
                np.any(~within & (self.liquid > 0), axis=0),
                fluid.pointer,
                "its temperature or pressure leaves the range of its densities: that of its table, "
                "or else 0 to 300 degC and 250 MPa",
            )
