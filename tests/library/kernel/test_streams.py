"""The kernel's random words, and the distributions that are made of them."""

import numpy as np
import pytest
from scipy import stats

from tests.kernels import streams
from wellmargin.kernel import LANES, Compiled
from wellmargin.kernel.graph import Graph, Output
from wellmargin.kernel.loop import Loop
from wellmargin.kernel.streams import exponential, normal_pair
from wellmargin.reliability import distributions as ours

NO_SCALARS = np.zeros((1, 0))
# The standard normal's chances at these edges give bins down to 3e-6 on each side.
EDGES = stats.norm.cdf([-4.5, -4, -3.5, -3, -2, -1, 0, 1, 2, 3, 3.5, 4, 4.5])
FAMILIES = [
    (ours.Normal(3, 2), stats.norm(3, 2)),
    (ours.Lognormal(200, 100), stats.lognorm(np.log(1.25) ** 0.5, scale=200 / 1.25**0.5)),
    (ours.Truncated(ours.Normal(0, 1), -1, 5), stats.truncnorm(-1, 5)),
    (ours.Uniform(2, 6), stats.uniform(2, 4)),
    (ours.Triangular(0, 1, 4), stats.triang(0.25, 0, 4)),
    (ours.Weibull(1.7, 100, 5), stats.weibull_min(1.7, 5, 100)),
    (ours.Weibull(1, 3), stats.expon(0, 3)),
    (ours.Gumbel(np.euler_gamma, np.pi / 6**0.5), stats.gumbel_r()),
]


def test_each_lane_is_numpys_sfc64_word_for_word():
    graph, generators = Graph(), [np.random.SFC64(seed) for seed in range(LANES)]
    graph.outputs = [Output(graph.random_word()) for _ in range(3)]
    state = np.column_stack([each.state["state"]["state"] for each in generators])
    loop = Loop(graph, np.zeros((2, 0)))
    for groups in (1, 21):
        words = np.reshape(loop([], groups * LANES, state), (3, -1, LANES))
        for lane, generator in enumerate(generators):
            assert words[..., lane].T.ravel().tolist() == generator.random_raw(6 * groups).tolist()


def test_the_furthest_words_give_the_furthest_tails():
    steps = np.tile(2 ** np.arange(52, dtype=np.uint64), 4)
    words = (np.uint64(2**52) - steps) << np.uint64(12)
    angles = np.random.default_rng(0).integers(2**64, size=len(words), dtype=np.uint64)
    graph = Graph()
    first, second = graph.array(0, "word"), graph.array(1, "word")
    graph.outputs = [Output(each) for each in (exponential(first), *normal_pair(first, second))]
    (waits,), (x,), (y,) = Loop(graph, NO_SCALARS)([words, angles], len(words))
    np.testing.assert_allclose(waits, stats.expon.isf(steps / 2**52), rtol=1e-15)
    np.testing.assert_allclose(np.hypot(x, y), stats.rayleigh.isf(steps / 2**52), rtol=1e-15)


def test_every_family_is_tried_here():
    assert {type(each) for each, _ in FAMILIES} == set(ours.Distribution.__subclasses__())


@pytest.mark.parametrize(("family", "reference"), FAMILIES, ids=lambda each: type(each).__name__)
def test_each_distribution_fills_its_tails(family, reference):
    def under(source, count):
        values = [family.sample(source, count) for _ in range(2)]
        return [np.sum(each < edge) for edge in reference.ppf(EDGES) for each in values]

    kernel, source, blocks, size = Compiled(under, np.ones(5)), streams(), 60, 64_000
    counts = np.sum([kernel(source, size) for _ in range(blocks)], axis=0).reshape(-1, 2).sum(1)
    samples = 2 * blocks * size
    seen, expected = np.diff([0, *counts, samples]), samples * np.diff([0, *EDGES, 1])
    assert not kernel.misses
    assert stats.chisquare(seen, expected).pvalue > 1e-3


def test_draws_are_independent_of_each_other_and_across_lanes_and_rows():
    def drawn(source, count):
        laws = source.standard_normal, source.standard_normal, source.random
        return [law((2, count)) for law in (*laws, source.standard_exponential)]

    count = 20_000
    draws = np.reshape(Compiled(drawn, np.ones(5))(streams(), count * LANES), (8, count, LANES))
    columns = draws.transpose(0, 2, 1).reshape(-1, count)
    for values in (columns, np.abs(columns)):
        related = np.corrcoef(np.vstack([values, np.roll(values, 1, axis=1)]))
        # Of 33,000 pairs, one passes 5.5 deviations in a thousand tries.
        assert np.abs(np.triu(related, 1)).max() < 5.5 / count**0.5
