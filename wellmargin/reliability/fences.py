"""Planes in standard normal space that keep a search on one side of a step."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array

# The offset of a fence that is not there. Its normal is zero.
ABSENT = -40.0
_SLACK = 1e-6
# A rank-one lattice, which is enough for a first-order figure.
_LATTICE = (np.outer([1, 47, 33], np.arange(128)) % 128 + 0.5) / 128
MOST_FENCES = len(_LATTICE)


@dataclass(frozen=True)
class Fences:
    """For each of several searches, the points u with normal·u ≥ offset for every fence."""

    # Searches by fences by coordinates, of unit length; and searches by fences.
    normals: Array
    offsets: Array

    @classmethod
    def none(cls, dimension: int, count: int) -> "Fences":
        return cls(np.zeros((count, 0, dimension)), np.zeros((count, 0)))

    def pick(self, chosen: Array) -> "Fences":
        return Fences(self.normals[chosen], self.offsets[chosen])

    def beyond(self, normals: Array, offsets: Array) -> "Fences":
        """With one more fence for each search. `normals` has one in each column."""
        return Fences(
            np.concatenate([normals.T[:, None], self.normals], axis=1),
            np.column_stack([offsets, self.offsets]),
        )

    def nearest(self) -> Array:
        """The allowed point nearest the origin, in a column for each search; NaN if there is none.

        It lies on some of the fences, and there are few enough to try every choice of them. On
        those with normals N and offsets d it is Nᵀ·(N·Nᵀ)⁻¹·d, in standard deviations (derived).

        By hand, u₁ ≥ 3 and u₂ ≥ 4 leave a corner.

        >>> Fences(np.eye(2)[None], np.array([[3.0, 4.0]])).nearest().T.round(6).tolist()
        [[3.0, 4.0]]
        """
        count, fences, _ = self.normals.shape
        if fences <= 1:
            return np.einsum("nf,nfd->dn", np.maximum(self.offsets, 0), self.normals)
        touched = np.array(list(product((0.0, 1.0), repeat=fences)))[:, None, :]
        gram = self.normals @ self.normals.transpose(0, 2, 1)
        matrix = gram * touched[..., None] * touched[:, :, None, :]
        matrix += (1 - touched + 1e-10)[..., None] * np.eye(fences)
        pulls = np.linalg.solve(matrix, (touched * self.offsets)[..., None])
        reached = (gram @ pulls)[..., 0]
        allowed = np.all(reached >= self.offsets - _SLACK, axis=2)
        squares = np.where(allowed, np.sum(pulls[..., 0] * reached, axis=2), np.inf)
        best = pulls[np.argmin(squares, axis=0), np.arange(count), :, 0]
        return np.where(allowed.any(axis=0), np.einsum("nf,nfd->dn", best, self.normals), np.nan)

    def probability(self) -> Array:
        """For each search, that a standard normal point is allowed.

        The mean, over 128 lattice points, of the product of each fence's tail given those before it
        (Genz's sequential conditioning; recalled, and tested against SciPy). It takes up to three
        fences, and is only as fine as a first-order figure needs.

        By hand, two fences through the origin with normals 60° apart leave a wedge of 120°.

        >>> normals = np.array([[[1.0, 0.0], [0.5, 0.75**0.5]]])
        >>> Fences(normals, np.zeros((1, 2))).probability().round(2).tolist()
        [0.33]
        """
        count, fences, _ = self.normals.shape
        if fences == 1:
            return ndtr(-self.offsets[:, 0])
        order, rows = np.argsort(-self.offsets, axis=1), np.arange(count)[:, None]
        normals, offsets = self.normals[rows, order], self.offsets[rows, order]
        factor = np.linalg.cholesky(normals @ normals.transpose(0, 2, 1) + 1e-8 * np.eye(fences))
        drawn, chance = np.zeros((count, fences, _LATTICE.shape[1])), np.ones(1)
        for k in range(fences):
            so_far = np.einsum("nf,nfq->nq", factor[:, k], drawn)
            tail = ndtr((so_far - offsets[:, k, None]) / factor[:, k, k, None])
            if k + 1 < fences:
                drawn[:, k] = -ndtri(np.maximum(tail * _LATTICE[k], 1e-300))
            chance = chance * tail
        return chance.mean(axis=1)
