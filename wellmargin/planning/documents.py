"""The request for casing seats, and its result."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.request import PipeRequest
from wellmargin.documents.results import Answer, Column
from wellmargin.loads.criteria import DesignFactors
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import Depth, Diameter, Measure, Pressure, Quantity
from wellmargin.well.description import Site

_Margin = Annotated[Quantity, Measure("density", 0, 500)]
Limit = Literal[
    "fracture", "kick_tolerance", "overbalance", "shoes", "surface_casing_depth", "conductor_depth",
    "total_depth",
]  # fmt: skip


class HoleAndCasing(Document):
    hole_diameter: Diameter
    od: Diameter


class SeatRules(Document):
    """Seats are found for nominal values. The kick is the well's `kick`."""

    total_depth: Depth | None = None
    """By default that of the reservoir."""
    trip_margin: _Margin | None = None
    """Of the mud over the pore gradient; by default 0.5 ppg."""
    fracture_margin: _Margin | None = None
    """Of the mud under the fracture gradient; by default 0.5 ppg."""
    max_overbalance: Pressure | None = None
    """Against differential sticking; by default 3,000 psi."""
    conductor_depth: Depth | None = None
    """By default 60 m below the ground or the mudline."""
    surface_casing_depth: Depth | None = None
    """The least, as fresh water or the preventer's footing needs; by default 300 m below it."""
    shoes: Annotated[list[Depth], Field(max_length=10)] = []
    """Depths that must have a shoe, such as the top of salt."""
    sizes: (
        Annotated[list[HoleAndCasing], Field(min_length=3, max_length=limits.STRINGS - 1)] | None
    ) = None
    """From the last section up to the widest conductor. By default 7, 9⅝, 13⅜, 20 and 30 in, with
    4½ in at the bottom if those are too few."""
    subsea: bool | None = None
    """Whether the wellhead is on the mudline; by default in over 150 m of water."""


class SeatsRequest(PipeRequest):
    well: Site
    seats: SeatRules
    design_factors: DesignFactors = "norsok-d010"
    """For the designs that are proposed."""

    def bind_rest(self, binder: Binder) -> None:
        for field in ("pore_pressure", "fracture_pressure", "temperature"):
            if getattr(self.well, field) is None:
                raise self.well.error(field, "seats, and the check that follows them, need it")
        if self.seats.total_depth is None and self.well.reservoir is None:
            raise self.seats.error("total_depth", "give this, or the well's reservoir")
        sizes = self.seats.sizes or []
        for each in sizes:
            if each.hole_diameter.nominal <= each.od.nominal:
                raise each.error("hole_diameter", "must be wider than od")
        for inner, outer in pairwise(sizes):
            if outer.od.nominal <= inner.od.nominal:
                raise outer.error("od", "sizes go from the last section up, so each is wider")


class Seat(TypedDict):
    """One section of hole, and the string that ends it."""

    name: str
    top: float
    bottom: float
    bottom_tvd: float
    hole_diameter: float
    od: float | None
    """Null for hole that stays open."""
    mud: float
    kick_tolerance: float | None
    """Null above the preventer, and where even a full column of gas would hold."""
    limited_by: Limit
    """What keeps its bottom from being shallower, bottom up, or deeper, top down."""


class Programme(TypedDict):
    feasible: bool
    reason: str | None
    """Why it is not."""
    sections: list[Seat]
    """From the top down; of a programme that is not feasible, those that were found."""
    design: dict[str, Any] | None
    """A request for a check, with templates. Its pipe is of a middle weight, and not yet sized."""
    catalogs: dict[str, dict[str, Any]]
    """By string, the `catalog` of a selection that leaves room for the next bit."""


class SeatsResult(Answer):
    bottom_up: Programme
    """Each shoe as shallow as it can be."""
    top_down: Programme
    """From the same surface casing, each shoe as deep as it can be."""
    window: dict[str, Column]
    """By `md` and `tvd`: `pore` and `fracture` as densities, and the `least_mud` and
    `greatest_mud` that the margins leave."""
    assumed: list[str]
    """Each default that was used."""
