"""The states of the annuli that a template tries, for one string.

An annulus can only press harder on a wall as its own pressure rises, and its neighbours raise that
pressure as theirs rise. So the worst of all the states that a well allows is at an extreme. Where
fluid stands on both sides of a wall, it has one side at its lowest and all else at its highest.
Where the other side is cement or the bore, it has every annulus at its highest.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import takewhile
from typing import Any, Literal

from wellmargin.quantities.quantity import Quantity
from wellmargin.templates.basis import Basis
from wellmargin.templates.values import Lacking, Number, Proposed, Value
from wellmargin.volumes.model import Volume
from wellmargin.well.annulus import MITIGATIONS, BuiltAnnulus
from wellmargin.well.nesting import Placed
from wellmargin.well.pressures import sea_pressure

Side = Literal["inside", "outside"]
OTHER_SIDE: dict[Side, Side] = {"inside": "outside", "outside": "inside"}
# In kg/m³. A bare density is water-based from the first, and under the last it is gas.
_WATER_BASED, _OIL_MUD, _OIL = 995.0, 850.0, 700.0
# An ideal gas near 330 K and 10 MPa.
_GAS = {
    "thermal_expansion": Number("expansion", 3e-3),
    "compressibility": Number("compressibility", 1e-7),
}


class AnnulusStates:
    def __init__(self, basis: Basis) -> None:
        self.basis, self.volumes, self.own = basis, basis.volumes, basis.placed

    @cached_property
    def _closed(self) -> list[Volume]:
        """Every body of fluid outside a string, except those that are open to the sea or air."""
        outermost = [p for p in self.volumes.at_wellhead[-1:] if p.string.type != "tubing"]
        return [
            volume
            for volume in self.volumes.all()[1:]
            if volume.below != "open"
            and (volume.above != "wellhead" or volume.inner not in outermost or _stated(volume))
        ]

    def highest(self, volume: Volume) -> str:
        """Return the condition in which its pressure can rise furthest."""
        if stated := _stated(volume):
            return "vented" if stated == "bled" else stated
        return "vented" if self.has_valve(volume) else "sealed"

    def has_valve(self, volume: Volume) -> bool:
        """Whether an operator can bleed it. A subsea tree reaches only the tubing's annulus."""
        inner = _inner(volume)
        is_dry = not self.volumes.is_at_subsea_wellhead(inner)
        return volume.above == "wellhead" and (is_dry or inner.string.type == "tubing")

    def _can_build_up(self, volume: Volume) -> bool:
        return self.highest(volume) != "vented"

    def _can_fall(self, volume: Volume) -> bool:
        """At a dry wellhead it has no pressure to lose. Elsewhere no valve makes up for cooling."""
        if volume.above == "wellhead" and not self.volumes.is_at_subsea_wellhead(_inner(volume)):
            return False
        return _stated(volume) != "vented"

    def building_up(self, side: Side, *, opposed: bool = False) -> list[Volume]:
        """Return those whose buildup can reach a side. Unless `opposed`, the other side is bled."""
        return self._reached(side, self._can_build_up, opposed=opposed)

    def cooling(self, side: Side) -> list[Volume]:
        """Return those whose loss of pressure can reach a side."""
        return self._reached(side, self._can_fall, opposed=False)

    def _reached(
        self, side: Side, is_trapped: Callable[[Volume], bool], *, opposed: bool
    ) -> list[Volume]:
        """Spread from that side through every wall that two trapped bodies of fluid share."""
        bled = [] if opposed else self._beside(self.own, OTHER_SIDE[side])
        found = [volume for volume in self._beside(self.own, side) if is_trapped(volume)]
        for volume in found:
            outward = (v for wall in _walls(volume) for v in self._beside(wall, "outside"))
            for neighbour in (*outward, *self._beside(_inner(volume), "inside")):
                is_new = neighbour not in found and neighbour not in bled
                if is_new and is_trapped(neighbour) and _overlap(volume, neighbour):
                    found.append(neighbour)
        return found

    def has_unopposed_length(self, side: Side) -> bool:
        """Whether part of the string has, opposite that side, no annulus to hold it up."""
        if side == "inside":
            return self.own.string.cement_top is not None
        within = self._beside(self.own, "inside")
        return any(
            volume.below == "packer" and volume.bottom < self.own.bottom for volume in within
        )

    def _beside(self, wall: Placed, side: Side) -> list[Volume]:
        if side == "outside":
            return [volume for volume in self._closed if volume.inner is wall]
        return [volume for volume in self._closed if wall in _walls(volume)]

    @property
    def bled_by_default(self) -> list[Volume]:
        """Those beside the string that stay bled only if an operator sees to it."""
        beside = (*self._beside(self.own, "inside"), *self._beside(self.own, "outside"))
        return [volume for volume in beside if self.has_valve(volume) and not _stated(volume)]

    def for_buildup(self, trapped: list[Volume], condition: str | None = None) -> dict[str, Value]:
        """Return the fields of a buildup case. It lists every annulus, and vents all the others.

        Those that are `trapped` are at their highest, unless they are given a `condition`.
        """
        volumes, strings = self.volumes, self.volumes.at_wellhead
        at_wellhead = [volumes.annulus(placed) for placed in strings[:-1] or strings]
        lettered = [volume for volume in takewhile(bool, at_wellhead) if volume]
        own = [volume for volume in self._beside(self.own, "outside") if volume.above != "wellhead"]
        others = (*filter(None, at_wellhead), *trapped, *own)
        listed = _once(*lettered, *others)
        if bare := next((v for v in listed if not _is_known(v)), None):
            pointer = f"{_inner(bare).string.pointer}/installation"
            return {"annuli": Lacking(pointer, "the fluid in each annulus")}
        return self._fields(listed, len(lettered), trapped, condition)

    def for_load(self, trapped: list[Volume], condition: str | None = None) -> dict[str, Value]:
        """Return the fields that put another load case among these annuli; none if it has none."""
        known = [volume for volume in trapped if _is_known(volume)]
        if not any(volume.inner is self.own for volume in known):
            return {}
        # A disc needs the annulus that it opens into.
        discs = (volume for volume in known if (built := _built(volume)) and built.burst_disc)
        beyond = (self.volumes.annulus(wall) for volume in discs for wall in _walls(volume))
        listed = _once(*known, *(volume for volume in beyond if volume and _is_known(volume)))
        return self._fields(listed, 0, known, condition)

    def after(self, flow: str) -> dict[str, Value]:
        """Return the fields for the annulus outside, if it loses fluid during this flow."""
        volume = self.volumes.annulus(self.own)
        if not (volume and volume in self._closed and self._can_fall(volume) and _is_known(volume)):
            return {}
        if (highest := self.highest(volume)) not in ("vented", "relief"):
            return {}
        entry = {"fluid": _fluid(volume), "condition": "bled", "behind": self.own.name}
        entry["closed_during"] = {"operation": flow}
        if built := _built(volume):
            kept = {"initial_pressure": built.relief_pressure, "nitrogen_cap": built.nitrogen_cap}
            entry |= {key: value for key, value in kept.items() if value}
        if highest != "relief" and self.own.string.type != "tubing":
            entry |= self._at_the_sea(volume)
        why = f"{volume.name} lets fluid out while it is hot, and is not topped up"
        return {"annuli": Proposed([entry], why)}

    def _at_the_sea(self, volume: Volume) -> dict[str, Number]:
        state = self.basis.state
        pressure = Number("pressure", float(sea_pressure(state, state.top)))
        return {"initial_pressure": pressure} if volume.above == "wellhead" else {}

    def _fields(
        self, listed: list[Volume], lettered: int, trapped: list[Volume], condition: str | None
    ) -> dict[str, Value]:
        entries = []
        for position, volume in enumerate(listed):
            state = (condition or self.highest(volume)) if volume in trapped else "vented"
            place = "between_stages" if volume.above == "cement" else "behind"
            where = {place: _inner(volume).name} if position >= lettered else {}
            entries.append({"fluid": _fluid(volume), "condition": state, **where})
            if built := _built(volume):
                is_let_down = state in ("bled", "vented")
                kept = ("nitrogen_cap",) if is_let_down else ("relief_pressure", *MITIGATIONS)
                entries[-1] |= {key: value for key in kept if (value := getattr(built, key))}
        how = "may cool, and are not topped up" if condition else "are at their highest"
        names = ", ".join(volume.name for volume in trapped)
        # Elastic walls need the size of every hole, and a string outside each lettered annulus.
        is_elastic = all(map(_has_size, trapped)) and lettered < len(self.volumes.at_wellhead)
        return {
            "annuli": Proposed(entries, f"the worst state: {names} {how}; any other is bled"),
            "walls": Proposed("elastic" if is_elastic else "rigid", "assumed"),
        }


def is_taken_as_water_based(volume: Volume) -> bool:
    """Whether only a density says what its mud is."""
    built = _built(volume)
    is_bare = _is_known(volume) and not (built and built.fluid)
    return is_bare and bool(_density(volume).nominal >= _WATER_BASED)


def _inner(volume: Volume) -> Placed:
    assert volume.inner is not None
    return volume.inner


def _walls(volume: Volume) -> list[Placed]:
    return [wall.placed for wall in volume.walls if wall.placed]


def _overlap(one: Volume, other: Volume) -> bool:
    return one.top < other.bottom and other.top < one.bottom


def _once(*volumes: Volume) -> list[Volume]:
    return list({volume.name: volume for volume in volumes}.values())


def _built(volume: Volume) -> BuiltAnnulus | None:
    """A string's `annulus` is that above its cement, and not a gap between two stages."""
    return None if volume.above == "cement" else _inner(volume).string.annulus


def _stated(volume: Volume) -> str | None:
    return built.stated_condition if (built := _built(volume)) else None


def _is_known(volume: Volume) -> bool:
    built = _built(volume)
    return bool(_inner(volume).string.installation or (built and built.fluid))


def _has_size(volume: Volume) -> bool:
    return bool(_inner(volume).string.hole_diameter) or all(w.placed for w in volume.walls)


def _density(volume: Volume) -> Quantity:
    """Of mud in layers, that of the lowest."""
    given = _inner(volume).string.installation
    assert given is not None
    return given.mud[-1].density if isinstance(given.mud, list) else given.mud


def _fluid(volume: Volume) -> Any:
    # Even a gap that is shut off from the annulus was left full of the same fluid.
    if (built := _inner(volume).string.annulus) and built.fluid:
        return built.fluid
    density = _density(volume)
    if density.nominal >= _OIL_MUD:
        oil_share = Number("number", float(density.nominal < _WATER_BASED))
        return {"type": "mud", "density": density, "oil_share": oil_share}
    return {"type": "base_oil", "density": density} if density.nominal >= _OIL else _of_gas(density)


def _of_gas(density: Quantity) -> dict[str, Any]:
    return {"density": density, **_GAS}
