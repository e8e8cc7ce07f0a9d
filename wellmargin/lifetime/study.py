"""A life with or without its evidence, as a function of standard normals."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.coordinates import Clocks, Normals
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.readings import Gauges, Reading
from wellmargin.reliability.least_squares import Position
from wellmargin.reliability.posterior import Posterior


class Study:
    """Readings of the wall move the coordinates. Survival and tests only rule lives out."""

    def __init__(self, model: LifeModel, readings: Sequence[Reading], *, informed: bool) -> None:
        """Unless it is `informed`, it knows none of the evidence."""
        self.model, self.coordinates = model, model.coordinates
        self.now = model.request.now if informed else 0
        self.proofs = model.proofs if informed else []
        self.gauges = Gauges(model, list(readings)) if informed and readings else None
        self.conditional = informed and bool(model.request.evidence)

    @property
    def gives_prior(self) -> bool:
        """Whether its lives also serve for the figures without the evidence."""
        return self.conditional and self.gauges is None

    @property
    def is_certain(self) -> bool:
        return not self.coordinates.shared_count + self.coordinates.own_count

    def cost(self, *, weighted: bool) -> float:
        readings = 0 if self.gauges is None else int(np.prod(self.gauges.shape))
        return self.model.cost(weighted=weighted) + 150 * readings

    @cached_property
    def fitted(self) -> Posterior:
        """Every process works it out for itself, and gets the same."""
        gauges, coordinates = self.gauges, self.coordinates
        assert gauges

        def misfits(position: Position) -> Array:
            shared = np.zeros((coordinates.shared_count, position.shared.shape[1]))
            shared[coordinates.informed_shared] = position.shared
            return gauges.misfits(shared, position.own)

        sizes = len(coordinates.informed_shared), coordinates.informed_own, len(gauges.members)
        return Posterior(misfits, *sizes)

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
        self, drawn: Normals, rng: np.random.Generator
    ) -> tuple[Normals, Clocks, Array]:
        """Whole lives that fit the readings, and ln of each one's weight. It changes `drawn`."""
        normals, log_weights = self._moved(drawn)
        clocks = self.coordinates.drawn_clocks(normals.shared, rng, freely=False)
        return normals, clocks, log_weights + self._log_likelihood(normals, clocks) - self._typical

    def _moved(self, drawn: Normals) -> tuple[Normals, Array]:
        assert self.gauges
        informed, count = self.coordinates.informed_shared, self.coordinates.informed_own
        read = self.gauges.members
        shared, own = drawn.shared[informed], drawn.own[:count, read]
        moved = self.fitted.moved(shared, own, np.arange(len(read))[:, None])
        squares = np.sum(shared**2 - moved.shared**2, axis=0)
        squares += np.sum(own**2 - moved.own**2, axis=(0, 1))
        drawn.shared[informed], drawn.own[:count, read] = moved.shared, moved.own
        return drawn, moved.log_stretch + squares / 2

    def _log_likelihood(self, normals: Normals, clocks: Clocks | None) -> Array:
        assert self.gauges
        own = normals.own[: self.coordinates.informed_own, self.gauges.members]
        return -np.sum(self.gauges.misfits(normals.shared, own, clocks) ** 2, axis=(0, 1)) / 2

    @cached_property
    def _typical(self) -> float:
        """ln of the median life's weight, which keeps all weights within a float's range."""
        members = len(self.model.member_tops)
        shapes = (self.coordinates.shared_count, 1), (self.coordinates.own_count, members, 1)
        normals, log_weights = self._moved(Normals(*map(np.zeros, shapes)))
        return float((log_weights + self._log_likelihood(normals, None))[0])
