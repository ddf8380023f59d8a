"""Measures and thresholds under windows, direction, weights and values, against a plain count."""
import collections
import decimal
import itertools
import random
from fractions import Fraction

import numpy
import pytest
import scipy.sparse

from harness import rows
from plain_measures import WITH_DIRECTION, check_measures, meets, true_value

LONG = ["--basket-column", "basket", "--item-column", "item"]
VALUES = [*LONG, "--value-column", "value"]
STARS = "basket,item,value\n1,x,4\n1,y,2\n2,x,3\n2,y,5\n3,y,0\n3,z,-1\n3,w,0.5\n"


def best(scores, k=None, per_item=None):
    """The pairs in the order of a report. `scores` gives each its score and its count."""
    ranked = sorted(scores, key=lambda pair: (-scores[pair][0], -abs(scores[pair][1]), pair))
    places = collections.defaultdict(itertools.count)
    return [pair for pair in ranked if not per_item or next(places[pair[0]]) < per_item][:k]


def pairs_of(report):
    return [(int(row[0]), int(row[1])) for row in rows(report)]


class Counted:
    """Item 0 is in most baskets, so that a directed pair can be rarer than any table holds."""

    def __init__(self, options):
        window, self.directed = 2 * ("--window" in options), "--directed" in options
        rng = random.Random(1)
        self.text, self.population = "basket,item,weight\n", 0
        self.counts, self.first, self.second = (collections.Counter() for _ in range(3))
        for number in range(250):
            basket = [int(60 * rng.random() ** 5) for _ in range(rng.randint(2, 8))]
            weight = rng.randint(1, 10**9) if "--weight-column" in options else 1
            self.text += "".join(f"{number},{item},{weight}\n" for item in basket)
            met = [(a, b) for (i, a), (j, b) in itertools.combinations(enumerate(basket), 2)
                   if a != b and (not window or j - i <= window)]
            met += [] if self.directed else [pair[::-1] for pair in met]
            for pair in met if window else set(met):
                self.counts[pair] += weight
            for a, b in met if window else [(item, item) for item in set(basket)]:
                self.first[a] += weight
                self.second[b] += weight
            self.population += weight * (len(met) if window else 1)

    def table(self, pair):
        return self.counts[pair], self.first[pair[0]], self.second[pair[1]], self.population

    def ranking(self, name, k, per_item, **thresholds):
        one_way, scores = self.directed or per_item, {}
        for pair in self.counts:
            c, a, b, n = self.table(pair)
            if (one_way or pair[0] < pair[1]) and meets(c, a, b, n, one_way, **thresholds):
                ways = [(a, b)] + [(b, a)] * (name in WITH_DIRECTION and not one_way)
                scores[pair] = max(float(true_value(name, c, *way, n)) for way in ways), c
        return best(scores, k, per_item)


@pytest.mark.parametrize("options", [
    "--window 2", "--window 2 --directed", "--directed", "--weight-column weight"])
def test_measures_use_the_table_of_what_was_counted(crop, options):
    truth = Counted(options)
    crop.run(crop.write("in.csv", truth.text), *LONG, *options.split(), "--save", "s.crop")
    for name, k, per_item, thresholds in [
            ("llr", None, None, {}), ("llr", None, 2, {}), ("npmi", 40, None, {}),
            ("dice", None, 1, {"min_lift": "1.5"}), ("conviction", 40, None, {}),
            ("conviction", None, 2, {}), ("confidence", 40, None, {}),
            ("count", 40, None, {"min_confidence": "0.1", "min_lift": "1.05"})]:
        given = {"rank_by": name, "min_count": 1, "top": k, "per_item": per_item, **thresholds}
        flags = [f"--{flag.replace('_', '-')}={value}" for flag, value in given.items() if value]
        report = crop.json("in.csv", *LONG, *options.split(), *flags, "--measures", "all")
        assert report["exact"] and report["population"] == truth.population
        assert pairs_of(report) == truth.ranking(
            name, k, per_item, **{flag: Fraction(text) for flag, text in thresholds.items()}) != []
        for pair, fields in zip(pairs_of(report), report["pairs"]):
            check_measures(fields, *truth.table(pair))
        assert crop.json("merge", "s.crop", *flags, "--measures", "all")["pairs"] == report["pairs"]


def test_a_report_says_what_was_counted(crop):
    done = crop.run("--window", 2, "--measures", "lift", "--format", "json", stdin="a b a c\nc a\n")
    assert f'"lift": {2 * 10 / (4 * 3)}' in done.stdout
    assert done.stdout.endswith(
        '], "window": 2, "directed": false, "weights": false, "values": false, "population": 10}\n')
    assert ", in a window of 2, N = 10; the answer is exact" in done.stderr


def test_the_cosine_of_values_in_a_small_case(crop):
    done = crop.run(*VALUES, "--measures", "all", stdin=STARS)
    assert [line.split("\t")[1:3] + line.split("\t")[6:] for line in done.stdout.splitlines()] == [
        ["item_a", "item_b", "value", "cosine"], ["x", "y", "23", str((23**2 / (25 * 29))**0.5)],
        ["w", "z", "-0.5", "-1"]]
    assert "with values" in done.stderr


@pytest.mark.parametrize("options, values, note", [
    ("--min-count 1", [23, -0.5], ""), ("--min-value 0.5", [23, -0.5], ""),
    ("--rank-by cosine", [23, -0.5], ""), ("--min-count 2", [23], "is taken as --min-value 2"),
    ("--min-value 24", [], "the heaviest found has magnitude 2")])
def test_the_threshold_of_values(crop, options, values, note):
    report = crop.json(*VALUES, *options.split(), stdin=STARS)
    assert [row["value"] for row in report["pairs"]] == values
    said = crop.run(*VALUES, *options.split(), stdin=STARS).stderr
    assert note in said and ("--min-" in said) == ("--min-" in note)


@pytest.mark.parametrize("value, times", [(2.0 ** 498, 20_000), (1e-200, 1)])
def test_values_whose_squares_no_double_holds_have_no_cosine(crop, value, times):
    crop.write("in.csv", "basket,item,value\n" + f"1,x,{value}\n" * times + "1,y,1\n")
    assert crop.json("in.csv", *VALUES)["pairs"][0]["value"] == value * times
    assert "between 1e-140 and 1e140" in crop.error("in.csv", *VALUES, "--measures", "cosine")


class Ratings:
    """In whole `unit`s, of either sign."""

    def __init__(self, baskets, items, unit, prefix=""):
        rng = random.Random(2)
        self.unit, self.sums, self.squares = unit, collections.Counter(), collections.Counter()
        lines = ["basket,item,value"]
        for number in range(baskets):
            basket = {int(items * rng.random() ** 3): rng.choice([-3, -1, 1, 2, 3, 4, 7])
                      for _ in range(rng.randint(2, 9))}
            for item, value in basket.items():
                lines.append(f"{number},{prefix}{item},{value / unit}")
                self.squares[item] += value**2
            for a, b in itertools.permutations(basket, 2):
                self.sums[a, b] += basket[a] * basket[b]
        self.text = "\n".join(lines) + "\n"

    def signed_square(self, pair):
        value = self.sums[pair]
        return value * abs(value) / (self.squares[pair[0]] * self.squares[pair[1]])

    def cosine(self, pair):
        squares = self.squares[pair[0]] * self.squares[pair[1]]
        return self.sums[pair] / decimal.Decimal(squares).sqrt()

    def ranking(self, k=None, per_item=None, least=0):
        return best({pair: (self.signed_square(pair), value) for pair, value in self.sums.items()
                     if value and abs(value) >= least * self.unit**2
                     and (per_item or pair[0] < pair[1])}, k, per_item)


@pytest.mark.parametrize("options, question", [
    ("-k 50", {"k": 50}), ("--min-value 2.5", {"least": 2.5}), ("--per-item 3", {"per_item": 3}),
    ("--per-item 2 -k 70 --grouped", {"per_item": 2, "k": 70}),
    ("--per-item 9 --grouped", {"per_item": 9})])
def test_values_rank_by_their_signed_cosine(crop, options, question):
    truth = Ratings(400, 200, 2)
    crop.write("in.csv", truth.text)
    report = crop.json("in.csv", *VALUES, "--rank-by", "cosine", *options.split())
    expected = truth.ranking(**question)
    if "--grouped" in options:
        expected.sort(key=lambda pair: pair[0])
    assert report["exact"] and pairs_of(report) == expected
    for pair, fields in zip(expected, report["pairs"]):
        assert list(fields)[-2:] == ["value", "cosine"] and fields["value"] == truth.sums[pair] / 4
        assert fields["cosine"] == pytest.approx(float(truth.cosine(pair)), rel=2**-51)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 10])
def test_cosines_of_values_in_little_memory(crop, unit):
    truth = Ratings(14_000, 4000, unit)
    arguments = [*VALUES, "--rank-by", "cosine", "--per-item", 2]
    report = crop.json(crop.write("in.csv", truth.text), *arguments, "-m", "4M")
    assert report["exact"] and report["pairs"] == crop.json("in.csv", *arguments)["pairs"]
    assert unit != 1 or pairs_of(report) == truth.ranking(per_item=2)
    bounded = crop.json(*arguments, "-m", "4M", stdin=truth.text)
    assert bounded["pairs"] and not bounded["exact"]
    for pair, fields in zip(pairs_of(bounded), bounded["pairs"]):
        assert fields["cosine_lower"] <= truth.cosine(pair) <= fields["cosine_upper"], fields


@pytest.mark.slow
def test_cosines_of_values_among_more_names_than_fit(crop):
    path = crop.write("in.csv", Ratings(9000, 200_000, 2, prefix="a-long-name-").text)
    arguments = [path, *VALUES, "--rank-by", "cosine", "--per-item", 1, "--min-value", 1]
    report = crop.json_with_names_on_disk(*arguments)
    assert report["exact"] and report["pairs"] == crop.json(*arguments)["pairs"]


def test_the_nearest_films_are_those_of_scipy(crop, shared):
    (path,) = shared.glob("*/ratings-filmtrust.txt")
    users, films, stars = numpy.loadtxt(path).T
    ratings = scipy.sparse.csr_matrix((stars, (users.astype(int), films.astype(int))))
    sums = (ratings.T @ ratings).toarray()
    lengths = numpy.sqrt(numpy.maximum(sums.diagonal(), 1e-9))
    cosines = sums / numpy.outer(lengths, lengths)
    numpy.fill_diagonal(cosines, 0)
    report = crop.json(path, "--basket-column", 1, "--item-column", 2, "--value-column", 3,
                       "--rank-by", "cosine", "--per-item", 10, "--grouped")
    firsts, seconds = numpy.array(pairs_of(report)).T
    found = [row["cosine"] for row in report["pairs"]]
    nearest = -numpy.sort(-cosines)[:, :10]
    assert report["exact"] and firsts.tolist() == nearest.nonzero()[0].tolist()
    assert numpy.allclose(found, nearest[nearest > 0], rtol=1e-14, atol=0)
    assert numpy.allclose(found, cosines[firsts, seconds], rtol=1e-14, atol=0)
    assert [row["value"] for row in report["pairs"]] == sums[firsts, seconds].tolist()
