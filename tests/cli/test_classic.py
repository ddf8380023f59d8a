"""--classic: the paper's algorithm, with its repeats and its Count-Sketch."""
import collections
import statistics

import numpy
import pytest
import scipy.io
import scipy.sparse

from harness import rows
from plain import Truth, as_text, truth_of
from streams import KINDS, make, stream

EVERY_ROW = 10**6
VARIANTS = ["", "--slots 1", "--slots 32", "--repeats 4", "--estimator count-sketch",
            "--repeats 3 --estimator count-sketch"]


def small_stream():
    rng = numpy.random.default_rng(3)
    baskets = [rng.zipf(1.5, rng.integers(1, 9)) % 60 for _ in range(1500)]
    return as_text(baskets), Truth(baskets)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS + ["--item 0 --item 7", "--item 3 --repeats 3"])
def test_the_report_does_not_depend_on_the_workers(crop, variant):
    text, _ = stream("skewed")
    path = crop.write("stream.dat", text)
    options = ["--buckets", 401, "-k", 2000, "--seed", 9, *variant.split()]
    first = crop.json(path, *options, "-j", 1)
    assert first["pairs"] and not first["exact"]
    for workers in (2, 3, 8):
        assert crop.json(path, *options, "-j", workers) == first
    assert crop.json(*options, "-j", 2, "-m", "4M", stdin=text) == first
    assert crop.json(path, *options, "--seed", 10) != first


def test_more_workers_than_buckets(crop):
    text, truth = small_stream()
    report = crop.json("--buckets", 3, "--slots", 16, "-j", 8, stdin=text)
    truth.check(report, 100)
    assert report == crop.json("--buckets", 3, "--slots", 16, "-j", 1, stdin=text)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("signed", [False, True])
def test_a_product_has_sure_bounds_and_one_report(crop, variant, signed):
    rng = numpy.random.default_rng(5)
    matrix = scipy.sparse.random(200, 200, 0.05, random_state=5, data_rvs=lambda size: (
        (1 + rng.pareto(1.2, size)) * (rng.choice([-1, 1], size) if signed else 1)))
    scipy.io.mmwrite(crop.folder / "a.mtx", matrix, precision=17)
    product = (matrix @ matrix).toarray()
    arguments = ["multiply", "a.mtx", "a.mtx", "--buckets", 97, *variant.split()]
    report = crop.json(*arguments, "-j", 1)
    assert report["entries"] and not report["exact"]
    for entry in report["entries"]:
        place = entry["row"] - 1, entry["column"] - 1
        assert entry["lower"] <= product[place] <= entry["upper"]
        product[place] = 0
    assert abs(product).max() <= report["unlisted_upper"]
    for workers in (2, 3, 8):
        assert crop.json(*arguments, "-j", workers) == report


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold(crop, kind):
    text, truth = stream(kind)
    for seed, variant in enumerate(VARIANTS):
        report = crop.json("--buckets", 1000, "-k", 300, "-m", "4M", "--seed", seed,
                           *variant.split(), stdin=text)
        assert not report["exact"], "the stream is too small to evict"
        truth.check(report, 300)
    truth.check(crop.json("--classic", "--min-count", 30, stdin=text), min_count=30)


def test_a_pair_that_was_evicted_is_still_bounded(crop):
    """On a a a b b c c the paper's rule bounds b by the last slot's overestimation: 0."""
    baskets = [["x", letter] for letter in "aaabbcc"]
    report = crop.json("--buckets", 1, "--slots", 2, stdin=as_text(baskets))
    assert rows(report) == [("a", "x", 3, 3), ("c", "x", 2, 4)]
    assert report["unlisted_upper"] == 2
    Truth(baskets).check(report, 100)


def test_with_room_for_every_pair_the_answer_is_exact(crop):
    text, truth = small_stream()
    report = crop.json("--buckets", 5000, "--slots", 8, stdin=text)
    assert report["exact"]
    truth.check(report, 100)


def held(crop, text, repeats, *options):
    """The rows of a run by their pair. Instance i is the same whatever the number of repeats."""
    report = crop.json("--buckets", 150, "--repeats", repeats, "-k", EVERY_ROW, *options,
                       stdin=text)
    return {(row["item_a"], row["item_b"]): row for row in report["pairs"]}


def test_half_of_the_instances_must_hold_a_pair(crop):
    text, _ = small_stream()
    one, two, three, four = (held(crop, text, repeats).keys() for repeats in (1, 2, 3, 4))
    assert one < two  # one vote of two is enough
    assert three < two and not one <= three  # one of three is not
    assert three < four  # two of four are
    assert three - one  # and the first instance has no veto


def test_each_further_instance_can_only_tighten_the_bounds(crop):
    text, truth = small_stream()
    runs = [held(crop, text, repeats) for repeats in range(1, 8)]
    tightened = collections.Counter()
    for fewer, more in zip(runs, runs[1:]):
        pairs = list(fewer.keys() & more.keys())
        for pair, count in zip(pairs, truth.counts_of(pairs)):
            before, after = fewer[pair], more[pair]
            assert before["lower"] <= after["lower"] <= count <= after["upper"] <= before["upper"]
            tightened.update(side for side in ("lower", "upper") if before[side] != after[side])
    assert min(tightened["lower"], tightened["upper"]) > 10


def test_the_estimate_is_the_median(crop):
    """The median of two gives away the second estimate; that of three must lie between both."""
    text, _ = small_stream()
    one, two, three = (held(crop, text, repeats, "--estimator", "count-sketch")
                       for repeats in (1, 2, 3))
    places = collections.Counter()
    for pair in one.keys() & two.keys() & three.keys():
        first, median = one[pair]["estimate"], three[pair]["estimate"]
        second = 2 * two[pair]["estimate"] - first
        assert min(first, second) <= median <= max(first, second) and median == int(median)
        places["first" if median == first else "second" if median == second else "third"] += 1
    assert min(places[place] for place in ("first", "second", "third")) > 10


def test_an_estimate_without_collisions_is_the_count(crop):
    text, truth = small_stream()
    report = crop.json("--buckets", 100_000, "--repeats", 5, "--estimator", "count-sketch",
                       stdin=text)
    assert [row["estimate"] for row in report["pairs"]] == [row[2] for row in truth.top(100)]


def test_real_bounds_hold(crop, shared):
    path = shared / "fimi" / "retail.dat"
    for variant in VARIANTS:
        report = crop.json(path, "--buckets", 20_000, "-k", 1000, *variant.split())
        truth_of(path).check(report, 1000)


@pytest.mark.no_sanitizer
def test_the_load_on_retail_is_as_even_as_in_the_paper(crop, shared):
    excesses = []
    for seed in range(11):
        loads = crop.json(shared / "fimi" / "retail.dat", "--classic", "-j", 8, "--stats",
                          "--seed", seed)["worker_pairs"]
        assert len(loads) == 8 and sum(loads) == 7_164_335
        excesses.append(max(loads) / statistics.mean(loads) - 1)
    assert statistics.median(excesses) <= 0.043


def test_the_workers_do_not_matter_where_names_are_forgotten(crop):
    text, truth = stream("words")
    reports = [crop.json("--buckets", 20_000, "-m", "4M", "-k", 2000, "-j", workers, stdin=text)
               for workers in (1, 2, 3)]
    assert reports[0] == reports[1] == reports[2]
    truth.check(reports[0], 2000)


@pytest.mark.slow
@pytest.mark.no_sanitizer
def test_a_top_of_100000(crop):
    """The bar rises many times while the buckets are listed."""
    baskets = make("skewed", 1)[:6000]
    truth = Truth(baskets)
    report = crop.json("--classic", "-k", 100_000, stdin=as_text(baskets))
    assert len(report["pairs"]) == 100_000
    truth.check(report, 100_000)
