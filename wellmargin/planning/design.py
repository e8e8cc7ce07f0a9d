"""Writes seats as a well that is ready to check."""

import numpy as np

from wellmargin.arrays import Json
from wellmargin.pipe import catalogue
from wellmargin.pipe.connections import is_made
from wellmargin.planning.rules import Drilled, Rules, Size
from wellmargin.planning.search import Seats
from wellmargin.quantities.units import GRAVITY, INCH, Kind, Units
from wellmargin.well.depths import SEAWATER_DENSITY
from wellmargin.well.window import window_of

# In kg/m³: a light slurry for columns that reach the ground, and neat cement.
_LIGHTEST_LEAD, _LEAD, _TAIL = 1200.0, 1500.0, 1900.0
# In m.
_LAP, _LEAST_CEMENT, _ABOVE_RESERVOIR = 150.0, 200.0, 50.0
# Outer diameter in inches, and that of its upset coupling.
_TUBING = ((4.5, 5.563), (3.5, 4.5), (2.875, 3.668), (2.375, 3.063))
# Of the drift, so that there is room for a packer.
_TUBING_ROOM = 0.8
_LINE_PIPE = 21 * INCH
ASSUMED = (
    "Pipe is a middle weight of L80, or of K55 or X52 in large sizes, with buttress threads.",
    "Cement of 1.2 to 1.5 sg, as the rock allows, reaches the ground around the first two strings.",
    "Around the rest, 1.9 sg reaches 150 m into the last shoe, or as high as the rock allows.",
    "A well with a reservoir gets upset tubing in seawater, on a packer 50 m above it. Without "
    "one, the last section stays open.",
)


def names_of(count: int, *, is_completed: bool) -> list[str]:
    """Of the sections below the conductor."""
    between = [f"intermediate {k}" for k in range(1, count - 1)]
    between = ["intermediate"] if len(between) == 1 else between
    return ["surface", *between, "production" if is_completed else "open hole"][:count]


class Designer:
    def __init__(self, rules: Rules, units: Units, seats: Seats) -> None:
        assert seats.conductor is not None
        self.rules, self.units = rules, units
        self.catalogs: dict[str, Json] = {}
        first = Drilled(rules.ground, rules.conductor, seats.conductor, seats.sections[0][0].mud)
        self.sections = [first, *(section for section, _ in seats.sections)]
        self.names = [
            "conductor",
            *names_of(len(seats.sections), is_completed=rules.site.reservoir is not None),
        ]
        self.top: Json = {"top": self._number("depth", rules.ground)} if rules.subsea else {}

    def _number(self, kind: Kind, value: float) -> float:
        return self.units.number(kind, value)

    def well(self) -> Json:
        """What is to be added to the request's."""
        cased, last = self.sections, self.sections[-1]
        if self.rules.site.reservoir is None:
            strings = [self._casing(k, cased[k + 1].size.hole) for k in range(len(cased) - 1)]
            hole = {
                "bottom": self._number("depth", last.bottom),
                "mud": self._number("density", last.mud),
                "hole_diameter": self._number("diameter", last.size.hole),
            }
            return {"strings": strings, "open_hole": hole}
        drift = float(np.median([each.drift for each in catalogue.sizes_of(last.size.od)] or [0]))
        fitting = (pair for pair in _TUBING if pair[1] * INCH <= _TUBING_ROOM * drift)
        od, coupling = next(fitting, _TUBING[-1])
        passed = [*(each.size.hole for each in cased[1:]), coupling * INCH]
        return {"strings": [*map(self._casing, range(len(cased)), passed), self._tubing(od * INCH)]}

    def _pipe(self, name: str, size: Size, passes: float, product: str = "casing") -> Json:
        """Notes its catalogue too."""
        made = [each for each in catalogue.sizes_of(size.od) if each.product == product]
        fitting = [each for each in made if each.drift >= passes - 2e-5]
        od = self._number("diameter", size.od)
        grade = "X52" if size.od > _LINE_PIPE else "K55" if size.od > 15 * INCH else "L80"
        if not made:
            return {"od": od, "wall": self._number("wall", min(size.od / 20, INCH)), "grade": grade}
        self.catalogs[name] = {"od": od}
        if fitting and passes:
            self.catalogs[name]["min_drift"] = self._number("diameter", passes)
        if size.od > _LINE_PIPE:
            self.catalogs[name]["grades"] = ["B", "X42", "X52", "X56", "X65"]
        chosen = fitting[len(fitting) // 2] if fitting else made[0]
        pipe = {"od": od, "weight": self._number("weight", chosen.weight), "grade": grade}
        if product == "tubing":
            return pipe | {"connection": "EUE"}
        return pipe | ({"connection": "BTC"} if is_made("BTC", chosen.od, chosen.wall) else {})

    def _casing(self, position: int, passes: float) -> Json:
        section, name = self.sections[position], self.names[position]
        cement, top = self._cement(section, to_ground=position < 2)
        bottom = self._number("depth", section.bottom)
        return {
            "name": name,
            "type": "casing",
            **self.top,
            "template": name.partition(" ")[0],
            "hole_diameter": self._number("diameter", section.size.hole),
            "sections": [{"bottom": bottom, "pipe": self._pipe(name, section.size, passes)}],
            "installation": {
                "mud": self._number("density", section.mud),
                "cement": self._number("density", self.rules.rounded_mud(cement)),
                "top_of_cement": self._number("depth", top),
            },
        }

    def _cement(self, section: Drilled, *, to_ground: bool) -> tuple[float, float]:
        rules = self.rules
        if to_ground:
            return self._lead(section), rules.ground
        density = rules.rounded_mud(max(_TAIL, section.mud + 120))
        covered = (
            min(section.bottom, self._packer) if section is self.sections[-1] else section.bottom
        )
        highest = max(section.top - _LAP, rules.ground)
        window = rules.window.between(section.top, section.bottom)
        tops = np.arange(highest, max(covered - _LEAST_CEMENT, highest + 1), 2 * rules.depth_step)
        tops = np.ceil(tops / rules.depth_step - 1e-9) * rules.depth_step
        height = np.maximum(window.tvd - rules.site.path.tvd(tops)[:, None], 0)
        wet = GRAVITY * (section.mud * window.tvd + (density - section.mud) * height)
        holds = (wet <= window.fracture).all(axis=1)
        return density, float(tops[np.argmax(holds)] if holds.any() else tops[-1])

    def _lead(self, section: Drilled) -> float:
        """As heavy as the rock bears, within what a light slurry can be."""
        rules = self.rules
        ground = float(rules.site.path.tvd(rules.ground))
        window = window_of(rules.site, max(section.top, rules.ground + 1), section.bottom)
        borne = (window.fracture / GRAVITY - section.mud * ground) / (window.tvd - ground)
        greatest = np.floor(np.fmin.reduce(borne, initial=_LEAD) / rules.mud_step) * rules.mud_step
        return max(float(greatest), _LIGHTEST_LEAD, section.mud)

    @property
    def _packer(self) -> float:
        site, step = self.rules.site, self.rules.depth_step
        depth = site.nominal_md(site.reservoir.depth) if site.reservoir else self.rules.total
        return float(np.floor((depth - _ABOVE_RESERVOIR) / step + 1e-9) * step)

    def _tubing(self, od: float) -> Json:
        packer = self._number("depth", self._packer)
        pipe = self._pipe("tubing", Size(0.0, od), 0.0, "tubing")
        return {
            "name": "tubing",
            "type": "tubing",
            **self.top,
            "template": "tubing",
            "packer": packer,
            "sections": [{"bottom": packer, "pipe": pipe}],
            "installation": {"mud": self._number("density", SEAWATER_DENSITY)},
        }
