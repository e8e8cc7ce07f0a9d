"""The shoe that can relieve a volume, for one draw: an uncertain depth may open or close it."""

from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.quantity import Quantity
from wellmargin.volumes.model import Volumes
from wellmargin.well.nesting import SAME_DEPTH
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState


class Shoe(NamedTuple):
    at: Point
    # By sample. Where it is not open, `at` is only a depth that is safe to look up.
    is_open: Array
    # Whose shoe it is in the nominal well.
    name: str | None


def shoe_of_bore(state: StringState, source: Quantity) -> Shoe | None:
    """The deepest shoe above a source, of this string and of the liners that continue it."""
    shoes = Volumes(state.nest).shoes_below(state.placed)
    if not shoes:
        return None
    depth, nominal = state.md(source) - SAME_DEPTH, state.well.nominal_md(source) - SAME_DEPTH
    first, *later = (state.other(each).bottom for each in shoes)
    is_open, at = depth > first.md, first
    for each in (first, *later):
        state.draw.switch(depth - each.md)
    for each in later:
        at = Point(
            *(np.where(depth > each.md, new, old) for new, old in zip(each, at, strict=True))
        )
    name = next((each.name for each in reversed(shoes) if nominal > each.bottom), None)
    return Shoe(at, is_open, name) if state.draw.anywhere(is_open) else None


def shoe_of_annulus(state: StringState) -> Shoe | None:
    """The shoe outside a string, unless the string's cement or packer shuts it off."""
    volumes = Volumes(state.nest)
    if (outer := volumes.shoe_outside(state.placed)) is None:
        return None
    at, annulus = state.other(outer).bottom, volumes.annulus(state.placed)
    is_open = state.anchor > at.md + SAME_DEPTH
    state.draw.switch(state.anchor - at.md - SAME_DEPTH)
    name = outer.name if annulus and annulus.shoe else None
    return Shoe(at, is_open, name) if state.draw.anywhere(is_open) else None
