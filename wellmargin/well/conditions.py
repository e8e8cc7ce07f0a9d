"""What a load case does to a string."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from wellmargin.arrays import Array
from wellmargin.well.profiles import Point, Profile

# A string is run in, and each joint passes every depth above its own. It may be pulled on, is
# cemented, and is as installed; all that while it hangs. Then it is landed in the wellhead.
Stage = Literal["running", "pulling", "cementing", "installed", "landed"]


AnnulusStateName = Literal["bled", "sealed", "cooled", "relieved", "leaked off", "disc burst"]


class AnnulusState(NamedTuple):
    # As in `Volume`, and that of the string inside it.
    name: str
    string: str
    state: AnnulusStateName
    # At its top, in Pa.
    pressure: float


class Pressures(NamedTuple):
    inside: Array
    outside: Array


class Surroundings(NamedTuple):
    inside: Profile
    outside: Profile
    temperature: Profile

    def pressures(self, point: Point) -> Pressures:
        return Pressures(self.inside.at(point), self.outside.at(point))


@dataclass(frozen=True)
class Conditions:
    inside: Profile
    outside: Profile
    temperature: Profile
    axial: Literal["fixed", "free", "given"]
    # The real force if it is given; otherwise tension added to the hanging string.
    force: Array = 0.0
    stage: Stage = "landed"
    # Against the hole, while running or pulling.
    friction: Array | None = None
    # How far the pressure outside may differ from `outside`: more through a channel in the cement,
    # or less once a disc has burst. Each mode meets the worse of the two.
    channelled: Profile | None = None
    # The string whose shoe can relieve this load.
    shoe: str | None = None
    # For the nominal well, what became of each annulus whose state the load case gives.
    annuli: tuple[AnnulusState, ...] = ()

    @property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.inside, self.outside, self.temperature)
