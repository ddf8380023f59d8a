"""Seeded streams of each kind that troubles a summary, long enough for many rounds in 4M."""
import functools

import numpy

from plain import Truth, as_text

KINDS = ["skewed", "flat", "drifting", "sorted", "distinct", "words"]
BASKETS = 60_000


def skewed(rng, count, items=20_000):
    weights = 1 / (numpy.arange(items) + 5)
    sizes = numpy.minimum((4 * (1 + rng.pareto(1.7, count))).astype(int), 150)
    drawn = rng.choice(items, sizes.sum(), p=weights / weights.sum())
    return [basket.tolist() for basket in numpy.split(drawn, numpy.cumsum(sizes)[:-1])]


def make(kind, seed):
    rng = numpy.random.default_rng(seed)
    if kind == "flat":
        baskets = rng.integers(0, 5000, (BASKETS, 8)).tolist()
        for basket, planted in zip(baskets[::40], rng.integers(0, 50, BASKETS)):
            basket += [2 * planted, 2 * planted + 1]
        return baskets
    if kind == "drifting":
        return [[(item + 3571 * epoch) % 20_000 for item in basket]
                for epoch in range(6) for basket in skewed(rng, BASKETS // 6)]
    if kind == "distinct":
        return [[f"u{i}", f"v{i}", 10**7 + i] for i in rng.permutation(BASKETS // 4)]
    if kind == "words":  # more names than the dictionary holds
        return [[f"word-number-{item}" for item in basket]
                for basket in skewed(rng, BASKETS // 2, 200_000)]
    baskets = skewed(rng, BASKETS)
    return sorted(map(sorted, baskets), reverse=True) if kind == "sorted" else baskets


@functools.lru_cache(maxsize=None)
def stream(kind, seed=1):
    """The text, and its plain count."""
    baskets = make(kind, seed)
    return as_text(baskets), Truth(baskets)
