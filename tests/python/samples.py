"""Baskets in the forms that callers have them in, and what their reports should hold."""
import functools

import numpy as np
import scipy.sparse

from plain import Truth


@functools.cache
def baskets_of(count, items, longest=12, seed=0):
    """Integers of falling frequency, with repeats, and some baskets empty."""
    random = np.random.default_rng(seed)
    sizes = random.integers(0, longest + 1, count)
    drawn = (items ** random.random(sizes.sum())).astype(int) - 1
    return [part.tolist() for part in np.split(drawn, np.cumsum(sizes)[:-1])]


@functools.cache
def truth_of(*shape):
    return Truth(baskets_of(*shape))


def named(baskets):
    return [[f"é{item}" + " of a long name" * (item % 3) for item in basket] for basket in baskets]


def long_columns(baskets, shuffled=False):
    rows = [(number, item) for number, basket in enumerate(baskets) for item in basket]
    if shuffled:
        rows = [rows[at] for at in np.random.default_rng(1).permutation(len(rows))]
    return {"order": [row[0] for row in rows], "product": [row[1] for row in rows]}


def as_matrix(baskets):
    columns = long_columns(baskets)
    return scipy.sparse.csr_matrix((np.ones(len(columns["order"])), tuple(columns.values())))


def as_json(report):
    """As the command's JSON has it, for Truth.check()."""
    pairs = [{**row._asdict(), "item_a": str(row.item_a), "item_b": str(row.item_b)}
             for row in report]
    facts = ("baskets", "pairs_seen", "unlisted_upper", "exact", "complete")
    return {"pairs": pairs, **{fact: getattr(report, fact) for fact in facts}}


def words_of(options):
    return [f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
            for key, value in options.items()]


def assert_is_the_commands(report, printed):
    ours = as_json(report)
    for rank, row in enumerate(ours["pairs"], 1):  # JSON has no ranks and no infinity
        assert row.pop("rank") == rank
        row.update({key: None for key, cell in row.items() if cell == float("inf")})
    assert len(ours["pairs"]) > 0
    assert ours["pairs"] == printed["pairs"]
    for fact in ("baskets", "pairs_seen", "exact", "complete"):
        assert ours[fact] == printed[fact], fact
