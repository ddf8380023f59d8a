"""Random inputs, questions and budgets, to reach the ways of the engine in combination.

CROP_SCENARIOS=FIRST:END chooses other seeds, for a longer search.
"""
import math
import os

import numpy
import pytest
import scipy.sparse

from matrices import BANNER
from plain import Truth, as_text
from plain_measures import MEASURES, check_ranking

SEEDS = range(*map(int, os.environ.get("CROP_SCENARIOS", "5:10").split(":")))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def phase(rng):
    """Baskets of one shape, whose favourite items may be new."""
    items, length = pick(rng, 80, 2000, 30_000, 300_000), pick(rng, 2, 6, 25, 50)
    count = int(rng.integers(10_000, 250_000 if length < 50 else 120_000)) // length
    # NumPy's powers differ between processors, and products do not.
    shares = math.prod([rng.random((count, length))] * pick(rng, 1, 3, 8))
    drawn = items * shares + pick(rng, 2, 2, 9, 70_000)
    baskets = drawn.astype(int).tolist()
    for basket in baskets[::pick(rng, 3, 50, 1000)]:
        planted = 2 * int(rng.integers(20)) + 500_000
        basket += [planted, planted + 1]
    return baskets


def random_baskets(rng):
    # In a small budget, names and large numbers are forgotten and small numbers are not.
    spell = pick(rng, str, "w{}".format, lambda item: f"item-{item}" if item % 3 else str(item))
    baskets = [basket for _ in range(rng.integers(1, 6)) for basket in phase(rng)]
    baskets += [[1_000_000 + item] for item in range(pick(rng, 0, 1) * rng.integers(12_000))]
    return [list(map(spell, basket)) for basket in baskets]


def random_budget(rng):
    return ["-m", pick(rng, "4M", "4M", "6M", "12M"), "-j", pick(rng, 1, 2, 3)]


def rows_and_totals(report):
    # Of a ranking by a measure or by item, this bound is whatever the run happened to learn.
    return {**report, "passes": None, "unlisted_upper": None}


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_scenario(crop, seed):
    rng = numpy.random.default_rng(seed)
    baskets = random_baskets(rng)
    text, truth = as_text(baskets), Truth(baskets)
    path = crop.write("input.dat", text)

    # A threshold of 1 would keep every name, and so many take a small budget hundreds of passes.
    threshold = max(int(truth.counts[min(3000, len(truth.counts) - 1)]), 2)
    most = max(int((truth.counts >= threshold).sum()), 1)
    k = min(pick(rng, 1, 30, 300, 3000), most)
    for question, check in ((["-k", k], {"k": k}),
                            (["--min-count", threshold], {"min_count": threshold})):
        report = crop.json(path, *question, *random_budget(rng), "--seed", seed)
        assert report["exact"]
        truth.check(report, **check)
        truth.check(crop.json(*question, *random_budget(rng), stdin=text), **check)

    heavy = truth.top(1)[0][0]
    question = pick(
        rng, ["-k", k, "--measures", "lift,confidence"], ["-k", k, "--exclude", heavy],
        ["-k", 20, "--item", heavy], ["--per-item", 2, "--min-count", threshold],
        ["-k", k, "--rank-by", "lift", "--min-count", threshold])
    roomy = rows_and_totals(crop.json(path, *question))
    assert rows_and_totals(crop.json(path, *question, *random_budget(rng))) == roomy
    assert rows_and_totals(
        crop.json("--exact", *question, *random_budget(rng), stdin=text)) == roomy

    cut = int(rng.integers(len(baskets)))
    first, second = as_text(baskets[:cut]), as_text(baskets[cut:])
    shards = pick(rng, False, True)
    for index, part in ((1, first), (2, second)):
        crop.run("--save", f"{index}.crop", *["--shard", f"{index}/2"] * shards,
                 *random_budget(rng), stdin=text if shards else part)
    truth.check(crop.json("merge", "1.crop", "2.crop", "-k", k, *random_budget(rng)), k)
    if not shards:
        truth.check(crop.json("--resume", "1.crop", "-k", k, *random_budget(rng), stdin=second), k)

    name, per_item = pick(rng, "count", *MEASURES), pick(rng, None, 2)
    ranking = ["--rank-by", name, "--measures", "all", "--min-count", threshold,
               *(["--per-item", per_item] if per_item else ["-k", k])]
    for source, stdin in ((["-"], text), (["merge", "1.crop", "2.crop"], "")):
        report = crop.json(*source, *ranking, *random_budget(rng), stdin=stdin)
        check_ranking(truth, report, name, threshold, None if per_item else k, per_item)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_product(crop, seed):
    """A·Aᵀ, where the baskets are A's columns."""
    rng = numpy.random.default_rng(seed)
    # So many rows are still more than a small budget holds, but take only a few groups.
    columns = [{row % 40_000 for row in basket}
               for _ in range(rng.integers(1, 4)) for basket in phase(rng)[:6000]]
    cells = numpy.array([(row, j) for j, column in enumerate(columns) for row in column])
    cells = cells[pick(rng, slice(None), rng.permutation(len(cells)))]
    weights = (1 + rng.pareto(pick(rng, 1.5, 4), len(cells))).astype(int).clip(max=10_000)
    weights *= rng.choice(pick(rng, [1], [1, -1]), len(cells))
    a = scipy.sparse.csr_matrix((weights, cells.T))
    path = crop.write("a.mtx", "{}coordinate integer general\n{} {} {}\n".format(
        BANNER, *a.shape, len(cells)) + as_text(numpy.column_stack((cells + 1, weights)).tolist()))
    product = a @ a.T
    magnitudes = -numpy.sort(-abs(product.data))

    k = pick(rng, 1, 30, 300)
    for mode in ("--exact", "--one-pass"):
        report = crop.json("multiply", path, mode, "-k", k, *random_budget(rng), "--seed", seed)
        listed = report["entries"]
        values = [product[entry["row"] - 1, entry["column"] - 1] for entry in listed]
        for entry, value in zip(listed, values):
            assert entry["lower"] <= value <= entry["upper"]
            assert abs(value) >= magnitudes[k - 1] or not entry["certain"]
        above = report["unlisted_upper"]
        assert (magnitudes > above).sum() == sum(abs(value) > above for value in values)
        assert report["exact"] or mode == "--one-pass"
        assert not report["exact"] or list(map(abs, values)) == magnitudes[:k].tolist()
