"""Random inputs, questions and budgets, to reach the ways of the engine in combination.

CROP_SCENARIOS=FIRST:END chooses other seeds, for a longer search.
"""
import os

import numpy
import pytest

from plain import Truth, as_text

SEEDS = range(*map(int, os.environ.get("CROP_SCENARIOS", "0:16").split(":")))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def phase(rng):
    """Baskets of one shape, whose favourite items may be new."""
    items, length = pick(rng, 80, 2000, 30_000, 300_000), pick(rng, 2, 6, 25, 50)
    count = int(rng.integers(10_000, 250_000 if length < 50 else 120_000)) // length
    drawn = items * rng.random((count, length)) ** pick(rng, 1, 3, 8) + pick(rng, 0, 0, 7, 70_000)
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
    return ["-m", pick(rng, "4M", "4M", "6M", "12M"), "-j", pick(rng, 1, 2, 3),
            "--seed", rng.integers(100)]


def rows_and_totals(report):
    # Of a ranking by a measure or by item, this bound is whatever the run happened to learn.
    return {**report, "passes": None, "unlisted_upper": None}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scenario(crop, seed):
    rng = numpy.random.default_rng(seed)
    baskets = random_baskets(rng)
    text, truth = as_text(baskets), Truth(baskets)
    path = crop.write("input.dat", text)

    # Where the last row ties with most pairs, a small budget takes hundreds of passes.
    threshold = max(int(truth.counts[min(3000, len(truth.counts) - 1)]), 4)
    most = max(int((truth.counts >= threshold).sum()), 1)
    k = min(pick(rng, 1, 30, 300, 3000), most)
    for question, check in ((["-k", k], {"k": k}),
                            (["--min-count", threshold], {"min_count": threshold})):
        report = crop.json(path, *question, *random_budget(rng))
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
    for name, part in (("a.crop", baskets[:cut]), ("b.crop", baskets[cut:])):
        crop.run("--save", name, *random_budget(rng)[:4], stdin=as_text(part))
    truth.check(crop.json("merge", "a.crop", "b.crop", "-k", k, *random_budget(rng)[:4]), k)
