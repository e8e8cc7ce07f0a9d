"""Series systems: many members that share some variables and each draw the rest."""

from abc import abstractmethod

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.mixture import Mixture, log_sum
from wellmargin.reliability.problem import Outcome, Problem, fails
from wellmargin.reliability.tally import Tally

_OWN_CENTRE_SHARE = 0.7
_EVEN_SHARE = 0.05


class Series(Problem):
    """Fails when any member does. Its coordinates are the shared ones, then each member's own."""

    members: int
    shared: int
    own: int

    @abstractmethod
    def member_margins(self, u: Array, members: Array) -> Array:
        """The margin of one member for each column of shared and own coordinates."""

    @abstractmethod
    def all_margins(self, shared: Array, own: Array) -> Array:
        """Members by samples, for own coordinates of shape (own, members, samples)."""

    def evaluate(self, u: Array) -> Outcome:
        own = u[self.shared :].reshape(self.own, self.members, u.shape[1])
        return Outcome(self.all_margins(u[: self.shared], own).min(axis=0))


def union_sampling(
    series: Series,
    rng: np.random.Generator,
    samples: int,
    centres: Array,
    probabilities: Array,
    fallback: Mixture,
) -> Tally:
    """Forces one member to fail, and divides its weight among all that fail with it.

    Summed over members, 1 / (number failing) counts each failed system exactly once, so the
    estimate is unbiased whatever the members' rough `probabilities` and design points.
    """
    dimension, members = series.shared + series.own, series.members
    fallback = fallback.padded(dimension)
    shares = probabilities / probabilities.sum() if probabilities.sum() > 0 else 1 / members
    shares = (1 - _EVEN_SHARE) * shares + np.full(members, _EVEN_SHARE / members)
    tally = Tally(trials=samples, evaluations=samples)
    for count in series.blocks(samples):
        chosen = rng.choice(members, count, p=shares)
        centre = centres[:, chosen]
        near_own = rng.random(count) < _OWN_CENTRE_SHARE
        elsewhere = fallback.draw(rng, count)[:, rng.permutation(count)]
        u = np.where(near_own, centre + rng.standard_normal((dimension, count)), elsewhere)
        margin = series.member_margins(u, chosen)
        failed = fails(margin)
        if not failed.any():
            continue
        u, chosen, centre = u[:, failed], chosen[failed], centre[:, failed]
        own_ratio = np.log(_OWN_CENTRE_SHARE) + np.sum(centre * (u - centre / 2), axis=0)
        ratios = np.vstack([own_ratio, np.log(1 - _OWN_CENTRE_SHARE) + fallback.log_ratios(u)])
        own = rng.standard_normal((series.own, members, len(chosen)))
        others = fails(series.all_margins(u[: series.shared], own))
        others[chosen, np.arange(len(chosen))] = False
        weights = np.exp(-log_sum(ratios)) / shares[chosen] / (1 + others.sum(axis=0))
        tally.evaluations += others.size
        tally.add_failures(weights, np.isnan(margin[failed]))
    return tally
