"""Measures, partners and item filters, against a plain computation."""
import functools
import random
from fractions import Fraction

import pytest

from harness import rows
from plain import Truth, as_text, truth_of
from plain_measures import MEASURES, check_ranking, plain_ranking
from streams import make, stream

SMALL = "a b\na b\na b c\na\na c\nb\nc\nd\n"


@functools.cache
def sparse_baskets():
    """Most pairs come once, so that many tie."""
    rng = random.Random(1)
    baskets = [[int(900 * rng.random() ** 3) for _ in range(rng.randint(1, 5))] for _ in range(900)]
    return as_text(baskets), Truth(baskets)


@pytest.fixture(params=["groceries", "retail", "words"], scope="module")
def dataset(request, tmp_path_factory):
    if request.param == "words":
        text, truth = stream("words")
        path = tmp_path_factory.mktemp("words") / "words.txt"
        path.write_text(text)
        return path, truth
    shared = request.getfixturevalue("shared")
    path = shared / ("fimi/retail.dat" if request.param == "retail" else "baskets/groceries.csv")
    return path, truth_of(path, "," if path.suffix == ".csv" else None)


def test_the_measures_of_a_small_case(crop):
    row = crop.json("--measures", "all", stdin=SMALL)["pairs"][0]
    assert dict(list(row.items())[5:]) == pytest.approx({
        "support": 0.375, "confidence": 0.6, "confidence_reverse": 0.75, "lift": 1.2,
        "jaccard": 0.5, "cosine": 0.670820, "leverage": 0.0625, "pmi": 0.263034,
        "dice": 0.666667, "npmi": 0.185885, "llr": 0.541153, "conviction": 1.25,
        "conviction_reverse": 1.5}, abs=1e-6)


@pytest.mark.parametrize("name", MEASURES)
def test_ranking_by_a_measure(crop, dataset, name):
    path, truth = dataset
    expected = plain_ranking(truth, name, 5, k=200)
    report = crop.json(path, "--rank-by", name, "-k", 200)
    assert report["exact"] and rows(report) == expected
    small = crop.json(path, "--rank-by", name, "-k", 200, "-m", "4M")
    assert small["exact"] and small["pairs"] == report["pairs"]


@pytest.mark.parametrize("name, min_count", [
    ("count", 1), ("confidence", 3), ("lift", 4), ("llr", 5), ("conviction", 5)])
def test_the_best_partners_of_each_item(crop, dataset, name, min_count):
    path, truth = dataset
    expected = plain_ranking(truth, name, min_count, per_item=3)
    for memory in ("512M", "4M"):
        report = crop.json(path, "--per-item", 3, "--rank-by", name, "--min-count", min_count,
                           "-m", memory)
        assert report["exact"] and rows(report) == expected


def test_grouped_partners_stay_together(crop):
    report = crop.json("--per-item", 2, "--grouped", stdin=SMALL)
    assert [row[0] + row[1] for row in rows(report)] == ["ab", "ac", "ba", "bc", "ca", "cb"]


@pytest.mark.parametrize("kind", ["drifting", "words"])
def test_measures_are_bounded_in_one_pass(crop, kind):
    text, truth = stream(kind)
    report = crop.json("--rank-by", "lift", "--measures", "all", "-k", 500, "-m", "4M", stdin=text)
    assert not report["exact"]
    bounds = {name + side for name in MEASURES for side in ("_lower", "_upper")}
    assert report["pairs"] and all(bounds <= row.keys() for row in report["pairs"])
    check_ranking(truth, report, "lift", 5, k=500)


@pytest.mark.parametrize("name", ["dice", "npmi", "llr", "conviction"])
def test_partners_by_a_measure_among_pairs_seen_once(crop, name):
    text, truth = sparse_baskets()
    report = crop.json("--per-item", 2, "--rank-by", name, "--min-count", 1, "--measures", "all",
                       stdin=text)
    assert report["exact"]
    check_ranking(truth, report, name, 1, per_item=2)


def test_an_infinite_conviction_ranks_first(crop):
    arguments = ["--rank-by", "conviction", "--min-count", 1]
    assert crop.run(*arguments, stdin=SMALL + "d e\n").stdout.splitlines()[1].split("\t") == [
        "1", "d", "e", "1", "1", "yes", "1.7777777777777777", "inf"]
    assert crop.json(*arguments, stdin=SMALL + "d e\n")["pairs"][0]["conviction_reverse"] is None


@pytest.mark.parametrize("options, expected", [
    ("--min-confidence 0.75", "ab"), ("--min-confidence 75.000000000000001%", ""),
    ("--min-confidence 0.6666666666666666666", "ab ac"),
    ("--min-confidence 0.6666666666666666667", "ab"),
    ("--min-confidence 0.6 --per-item 1", "ab ba ca"), ("--min-confidence 0.61 -k 1", "ab"),
    ("--min-lift 1.2", "ab"), ("--min-lift 1.200000000000000001", ""), ("--min-lift 0", "ab ac bc"),
    ("--min-lift 1 --min-count 3", "ab"), ("--min-lift 1 --rank-by lift", "")])
def test_thresholds_are_the_fractions_that_were_typed(crop, options, expected):
    report = crop.json(*options.split(), stdin=SMALL)
    assert report["exact"] and [row[0] + row[1] for row in rows(report)] == expected.split()


THRESHOLDS = [
    ("count", 1, None, None, {"min_confidence": "0.5", "min_lift": "20"}),
    ("count", 1, 30, None, {"min_lift": "3.5"}),
    ("count", 1, None, 2, {"min_lift": "9"}),
    ("confidence", 1, 200, 2, {"min_lift": "9"}),
    ("lift", 1, None, 2, {"min_confidence": "0.25"}),
    ("llr", 2, 100, None, {"min_confidence": "0.4"})]


def check_thresholds(crop, truth, question, *arguments, **options):
    name, min_count, k, per_item, thresholds = question
    given = {"rank_by": name, "min_count": min_count, "top": k, "per_item": per_item, **thresholds}
    flags = [f"--{flag.replace('_', '-')}={value}" for flag, value in given.items() if value]
    report = crop.json(*arguments, *flags, "--measures", "all", **options)
    check_ranking(truth, report, name, min_count, k, per_item,
                  **{flag: Fraction(value) for flag, value in thresholds.items()})
    assert report["pairs"]
    return report


@pytest.mark.parametrize("question", THRESHOLDS, ids=str)
def test_thresholds_by_measures_in_a_file_and_its_sketch(crop, question):
    text, truth = sparse_baskets()
    report = check_thresholds(crop, truth, question, crop.write("in.dat", text), "--save", "s.crop")
    merged = check_thresholds(crop, truth, question, "merge", "s.crop")
    assert report["exact"] and merged["exact"] and merged["pairs"] == report["pairs"]


@pytest.mark.slow
@pytest.mark.parametrize("question", [
    ("count", 3, 300, None, {"min_lift": "2"}), ("llr", 5, 300, None, {"min_confidence": "0.3"}),
    ("count", 8, None, 1, {"min_confidence": "0.2", "min_lift": "1.1"})], ids=str)
def test_thresholds_by_measures_in_little_memory(crop, question):
    text, truth = stream("words")
    assert check_thresholds(crop, truth, question, crop.write("in.txt", text), "-m", "4M")["exact"]
    assert not check_thresholds(crop, truth, question, "-m", "4M", stdin=text)["exact"]


@pytest.mark.slow
def test_thresholds_by_measures_among_more_names_than_fit(crop):
    rng = random.Random(2)
    baskets = [[f"a-long-name-{rng.randrange(70_000)}" for _ in range(3)] for _ in range(22_000)]
    question = ("count", 1, 500, None, {"min_confidence": "0.6", "min_lift": "6000"})
    path = crop.write("in.txt", as_text(baskets))
    report = check_thresholds(crop, Truth(baskets), question, path, "-m", "4M")
    assert report["exact"] and report["passes"] == 1


def test_a_note_names_the_threshold_that_nothing_reaches(crop):
    assert "no pair reaches --min-lift 2\n" in crop.run("--min-lift", 2, stdin=SMALL).stderr
    assert "the best found has count 3" in crop.run(
        "--min-lift", 1, "--min-count", 4, stdin=SMALL).stderr


@pytest.mark.parametrize("options, reason", [
    ("--min-confidence 60", "a share from 0 to 1"), ("--min-lift=-1", "a number of at least 0"),
    ("--min-value 2", "goes with --value-column"),
    ("--value-column 3 --measures lift", "takes cosine"),
    ("--value-column 3 --rank-by support", "takes cosine"),
    ("--value-column 3 --min-support 1%", "the threshold is --min-value"),
    ("--value-column 3 --min-lift 2", "the threshold is --min-value")])
def test_thresholds_and_measures_that_make_no_sense(crop, options, reason):
    assert reason in crop.error(*options.split(), code=2)


def test_the_default_threshold_is_told(crop):
    done = crop.run("--rank-by", "lift", stdin=SMALL)
    assert "at least 5 baskets" in done.stderr and len(done.stdout.splitlines()) == 1


def test_an_item_in_focus(crop):
    report = crop.json("--item", "k", "-k", 1, stdin="a b\n" * 3 + "k a\n" * 2 + "k c\n")
    assert rows(report) == [("a", "k", 2, 2)] and report["baskets"] == 6
    assert "must match exactly" in crop.run("--item", "K", stdin="k a\n").stderr


@pytest.mark.slow
@pytest.mark.parametrize("memory", ["512M", "4M"])
def test_filters_come_before_counting(crop, memory):
    text, _ = stream("skewed")
    path = crop.write("skewed.dat", text)
    truth = Truth([[item for item in basket if item not in (0, 3)] for basket in make("skewed", 1)])
    excluding = ("--exclude", 0, "--exclude", 3, "-m", memory)
    assert rows(crop.json(path, *excluding, "-k", 500)) == truth.top(500)
    focused = [row for row in truth.top(min_count=2) if {"1", "700"} & set(row[:2])]
    assert rows(crop.json(path, *excluding, "--item", 1, "--item", 700, "-k", 900)) == focused[:900]
    partners = crop.json(path, *excluding, "--item", 1, "--item", 700, "--per-item", 2)
    assert [row[0] for row in rows(partners)] == ["1", "1", "700", "700"]
