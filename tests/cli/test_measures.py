"""Measures, partners and item filters, against a plain computation."""
import pytest

from harness import rows
from plain import Truth, truth_of
from plain_measures import MEASURES, check_ranking, plain_ranking
from streams import make, stream

SMALL = "a b\na b\na b c\na\na c\nb\nc\nd\n"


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
    assert {name: row[name] for name in MEASURES + ["confidence_reverse"]} == pytest.approx({
        "support": 0.375, "confidence": 0.6, "confidence_reverse": 0.75, "lift": 1.2,
        "jaccard": 0.5, "cosine": 0.670820, "leverage": 0.0625, "pmi": 0.263034}, abs=1e-6)


@pytest.mark.parametrize("name", MEASURES)
def test_ranking_by_a_measure(crop, dataset, name):
    path, truth = dataset
    expected = plain_ranking(truth, name, 5, k=200)
    report = crop.json(path, "--rank-by", name, "-k", 200)
    assert report["exact"] and rows(report) == expected
    small = crop.json(path, "--rank-by", name, "-k", 200, "-m", "4M")
    assert small["exact"] and small["pairs"] == report["pairs"]


@pytest.mark.parametrize("name, min_count", [("count", 1), ("confidence", 3), ("lift", 4)])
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
