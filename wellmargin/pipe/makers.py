"""What a maker states of a connection or of a pipe's body. All of it is for new, cool pipe."""

from functools import cached_property
from typing import Annotated

from pydantic import Field

from wellmargin import limits
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Force, Measure, Quantity
from wellmargin.quantities.schema import Name
from wellmargin.strength.envelope import Load, crosses_itself, surrounds_origin

_ForceRating = Annotated[Quantity, Measure("force", 1, 1e9, floor=0)]
_PressureRating = Annotated[Quantity, Measure("pressure", 1, 2e9, floor=0)]
_Efficiency = Annotated[Quantity, Measure("number", 0.01, 1.5, floor=0)]
_NOT_AROUND = "must surround the origin, where there is no load"


class _ByJoint(Document):
    """Each joint draws its own values, unless a distribution says otherwise."""

    def bind(self, binder: Binder) -> None:
        for name in type(self).model_fields:
            if isinstance(value := getattr(self, name), Quantity):
                binder.quantity(value, f"{self.pointer}/{name}", per_joint=True)
            elif value is not None:
                binder.bind(value, f"{self.pointer}/{name}")


class Corner(_ByJoint):
    force: Force
    """Real force; tension is positive."""
    pressure: Annotated[Quantity, Measure("pressure", -2e9, 2e9, floor=-float("inf"))]
    """Inside less outside."""


class RatedConnection(_ByJoint):
    """A maker's ratings at room temperature. What is left out equals the pipe body."""

    name: Name | None = None
    tension: _ForceRating | None = None
    compression: _ForceRating | None = None
    """Defaults to `tension`, with a warning when the pipe is in compression."""
    tension_efficiency: _Efficiency | None = None
    """In place of `tension`: a fraction of the body's yield."""
    compression_efficiency: _Efficiency | None = None
    burst: _PressureRating | None = None
    collapse: _PressureRating | None = None
    envelope: (
        Annotated[list[Corner], Field(min_length=3, max_length=limits.ENVELOPE_CORNERS)] | None
    ) = None
    """The corners of a polygon around the origin, in order. It is the mode `connection`."""
    od: Annotated[Quantity, Measure("diameter", 0.01, 2, certain=True)] | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("tension", "tension_efficiency")
        self.at_most_one("compression", "compression_efficiency")
        if self.envelope and crosses_itself(self.corners(Draw())):
            raise self.error("envelope", "crosses itself; list its corners in order")

    @property
    def rates_tension(self) -> bool:
        return bool(self.tension or self.tension_efficiency)

    @property
    def rates_compression(self) -> bool:
        return bool(self.compression or self.compression_efficiency)

    @cached_property
    def quantities(self) -> list[Quantity]:
        parts = [self, *(self.envelope or [])]
        return [value for part in parts for _, value in part if isinstance(value, Quantity)]

    def corners(self, draw: Draw) -> list[Load]:
        """Of the envelope, in SI. A draw that leaves the origin outside is rejected."""
        found = [Load(draw(each.force), draw(each.pressure)) for each in self.envelope or []]
        if draw.is_nominal or any(map(draw.samples, self.quantities)):
            draw.reject(~surrounds_origin(found), f"{self.pointer}/envelope", _NOT_AROUND)
        return found


class BodyRatings(_ByJoint):
    """A maker's ratings of the body, cool and unloaded, in place of the working-stress values."""

    collapse: _PressureRating | None = None
    burst: _PressureRating | None = None
    axial: _ForceRating | None = None
