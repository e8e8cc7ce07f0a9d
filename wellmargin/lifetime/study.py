"""A life with or without its evidence, as a function of standard normals."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import Compiled
from wellmargin.lifetime.coordinates import Clocks, Normals
from wellmargin.lifetime.damage import Clock
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.readings import Gauges, Reading
from wellmargin.reliability.least_squares import Position, Residuals, misfit
from wellmargin.reliability.posterior import Moved, Posterior

# Of so many trial lives, the effective share that needs no more care.
_TRIAL_LIVES, _EVEN = 128, 0.7


class Study:
    """Readings of the wall move the coordinates. Survival and tests only rule lives out."""

    def __init__(self, model: LifeModel, readings: Sequence[Reading], *, informed: bool) -> None:
        """Unless it is `informed`, it knows none of the evidence."""
        self.model, self.coordinates = model, model.coordinates
        self.now = model.request.now if informed else 0
        self.proofs = model.proofs if informed else []
        self.gauges = Gauges(model, list(readings)) if informed and readings else None
        self.conditional = informed and bool(model.request.evidence)
        # Kept once it is recorded, so that a worker makes it once.
        self.screen: Compiled | None = None

    @property
    def gives_prior(self) -> bool:
        """Whether its lives also serve for the figures without the evidence."""
        return self.conditional and self.gauges is None

    @property
    def is_certain(self) -> bool:
        return not self.coordinates.shared_count + self.coordinates.own_count

    def cost(self, *, weighted: bool, careful: bool = False) -> float:
        readings = 0 if self.gauges is None else int(np.prod(self.gauges.shape))
        axes = len(self.coordinates.informed_shared) + self.coordinates.informed_own
        return self.model.cost(weighted=weighted) + 150 * readings * (1 + 4 * axes**2 * careful)

    def _misfits(self, position: Position, clocks: Clocks | None = None) -> Array:
        assert self.gauges
        shared = np.zeros((self.coordinates.shared_count, position.shared.shape[1]))
        shared[self.coordinates.informed_shared] = position.shared
        return self.gauges.misfits(shared, position.own, clocks)

    @cached_property
    def fitted(self) -> Posterior:
        """Every process works it out for itself, and gets the same."""
        assert self.gauges
        coordinates, members = self.coordinates, len(self.gauges.members)
        sizes = len(coordinates.informed_shared), coordinates.informed_own, members
        return Posterior(self._misfits, *sizes)

    def at_members(self, shared: Array, own: Array, members: Array) -> Normals:
        """For one member in each column, whose coordinates `own` has."""
        if self.gauges is None:
            return Normals(shared, own)
        informed, count = self.coordinates.informed_shared, self.coordinates.informed_own
        read = self.gauges.members
        column = np.minimum(np.searchsorted(read, members), len(read) - 1)
        moved = self.fitted.moved(shared[informed], own[:count], column)
        shared, own = shared.copy(), own.copy()
        shared[informed] = moved.shared
        own[:count] = np.where(read[column] == members, moved.own, own[:count])
        return Normals(shared, own)

    def conditioned(
        self, drawn: Normals, rng: np.random.Generator, *, careful: bool
    ) -> tuple[Normals, Clocks, Array]:
        """Whole lives that fit the readings, and ln of each one's weight. It changes `drawn`."""
        assert self.gauges
        coordinates, read = self.coordinates, self.gauges.members
        informed, count = coordinates.informed_shared, coordinates.informed_own
        normals, clocks = (
            Position(drawn.shared[informed], drawn.own[:count, read]),
            dict[str, Clock](),
        )

        def given_trends(position: Position) -> Residuals:
            drawn.shared[informed] = position.shared
            clocks.update(coordinates.drawn_clocks(drawn.shared, rng, freely=False))
            return partial(self._misfits, clocks=clocks)

        if careful:
            trends = np.count_nonzero(informed >= len(coordinates.shared))
            moved = self.fitted.followed(normals, int(trends), given_trends)
        else:
            moved = self.fitted.moved(*normals, np.arange(len(read))[:, None])
            given_trends(Position(moved.shared, moved.own))
        drawn.shared[informed], drawn.own[:count, read] = moved.shared, moved.own
        return drawn, clocks, self._log_weights(normals, moved, clocks) - self._typical

    def _log_weights(self, normals: Position, moved: Moved, clocks: Clocks | None) -> Array:
        """The true density over the map's."""
        position = Position(moved.shared, moved.own)
        squares = misfit(position, self._misfits(position, clocks))
        return moved.log_stretch + (misfit(normals, np.zeros((0, 1, 1))) - squares) / 2

    @cached_property
    def _typical(self) -> float:
        """ln of the median life's weight, which keeps all weights within a float's range."""
        origin = Position(*map(np.zeros_like, self.fitted.mode))
        moved = self.fitted.moved(*origin, np.arange(origin.own.shape[1])[:, None])
        return float(self._log_weights(origin, moved, None)[0])

    def needs_care(self, rng: np.random.Generator) -> bool:
        """Whether the quick map leaves uneven weights, and the careful one does better."""

        def evenness(careful: bool) -> float:
            shared = rng.standard_normal((self.coordinates.shared_count, _TRIAL_LIVES))
            shape = self.coordinates.informed_own, len(self.model.member_tops), _TRIAL_LIVES
            drawn = Normals(shared, rng.standard_normal(shape))
            logs = np.nan_to_num(self.conditioned(drawn, rng, careful=careful)[2], nan=-np.inf)
            weights = np.exp(logs - logs.max())
            return float(weights.mean() ** 2 / np.mean(weights**2))

        quick = evenness(False)
        return quick < _EVEN and evenness(True) > quick
