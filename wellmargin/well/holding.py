"""Refuses cement, packers and seals that could not hold a string as they are described."""

from wellmargin.well.description import SealStops, WellLayout
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed


def check_holding(nest: Nest, placed: Placed) -> None:
    """Raises InputError for the first fault, at nominal depths."""
    string, well = placed.string, nest.well
    _check_cement(well, placed)
    if string.packer is not None:
        if not placed.top < well.nominal_md(string.packer) <= placed.bottom + SAME_DEPTH:
            raise string.error("packer", "must lie between the string's top and bottom")
        if string.cement_top is not None:
            raise string.error("packer", "a cemented string is anchored by its cement")
        string.at_most_one("packer", "point_of_fixity")
    elif string.landing_force is not None and not string.is_anchored:
        raise string.error("landing_force", "needs a packer or cement to pull against")
    _check_seals(nest, placed)


def _check_cement(well: WellLayout, placed: Placed) -> None:
    string, md, lowest = placed.string, well.nominal_md, placed.bottom
    given = string.installation
    if given and given.top_of_cement and md(given.top_of_cement) >= placed.bottom:
        raise given.error("top_of_cement", "must be above the string's shoe")
    if given and (second := given.second_stage):
        lowest = md(second.depth)
        if not placed.top < lowest <= md(given.top_of_cement) + SAME_DEPTH:
            raise second.error(
                "depth", "the collar must lie on the string, at or above the first top_of_cement"
            )
        if md(second.top_of_cement) >= lowest:
            raise second.error("top_of_cement", "must be above the collar's depth")
    if string.point_of_fixity and not placed.top < md(string.point_of_fixity) <= lowest:
        raise string.error("point_of_fixity", "must lie on the string, and above any collar")


def _check_seals(nest: Nest, placed: Placed) -> None:
    string, travel = placed.string, placed.string.seal_travel
    if string.packer is None and (string.seal_bore or travel):
        field = "seal_bore" if string.seal_bore else "seal_travel"
        raise string.error(field, "needs packer: the depth of the seals, or of a receptacle")
    if string.seal_bore is None:
        if travel:
            raise string.error("seal_travel", "needs seal_bore, on which the pressure acts")
        return
    depth = nest.well.nominal_md(string.packer) - SAME_DEPTH
    for other, span in nest.around(placed, depth)[:1]:
        if string.seal_bore.nominal >= span.bore:
            raise string.error("seal_bore", f"is wider than the bore of {other.name!r}")
    landing = string.landing_force.nominal if string.landing_force else 0.0
    if travel and landing:
        side = "down" if landing < 0 else "up"
        stop = getattr(travel, side) if isinstance(travel, SealStops) else None
        if stop is None or stop.nominal > 0:
            raise string.error(
                "landing_force",
                f"seals that slide take no force; land them on a stop, with seal_travel.{side} 0",
            )
