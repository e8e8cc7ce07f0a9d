"""What a load case does to a string."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from wellmargin.arrays import Array
from wellmargin.well.profiles import Point, Profile

# A string is run in, and each joint passes every depth above its own. It may be pulled on, is
# cemented, and is as installed; all that while it hangs. Then it is landed in the wellhead.
Stage = Literal["running", "pulling", "cementing", "installed", "landed"]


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
    # More pressure outside, which a channel in the cement may let in. It counts towards collapse,
    # and never as backup against burst.
    channelled: Profile | None = None
    # The string whose shoe can relieve this load.
    shoe: str | None = None

    @property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.inside, self.outside, self.temperature)
