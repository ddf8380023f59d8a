"""p, q and pairs that avoid each other, against exact fractions and SciPy."""
import functools
import math
import random
from fractions import Fraction

import numpy
import pytest
import scipy.stats

from harness import rows
from plain import Truth, as_text
from plain_chance import check_rows, exact_json, fisher, in_order, pairs_of
from streams import stream

APART = "a\n" * 10 + "b\n" * 10
GROCERIES = ["--item-column", "items", "--basket-column", "transaction_number,date"]


def shop(seed):
    """Two kinds of customer, so that items attract and avoid each other, and many totals tie."""
    rng = random.Random(seed)
    items = rng.choice([6, 25, 60])
    return [[str(int(items * rng.random() ** 2) // 2 * 2 + (kind if rng.random() < 0.9 else 1))
             for _ in range(rng.randint(1, 7))]
            for kind in rng.choices([0, 1], k=rng.choice([12, 40, 300]))]


def report_of(crop, *args, **options):
    return exact_json(crop.run(*args, "--format", "json", **options))


@pytest.mark.parametrize("seed", range(6))
def test_any_question_about_chance(crop, seed):
    rng = random.Random(seed)
    for _ in range(25):
        baskets = shop(rng.random())
        negative, has_weights = rng.random() < 0.5, rng.random() < 0.2
        weights = [rng.randint(1, 3) if has_weights else 1 for _ in baskets]
        focus = rng.sample(sorted(set(sum(baskets, []))), 2) if rng.random() < 0.25 else []
        population = sum(weights) + rng.randint(0, 30) if rng.random() < 0.2 else None
        rank_by = "p" if negative else rng.choice(["p", "p", "count", "lift"])
        given = {"--fdr": rng.choice([None, "0.05", "0.3"]),
                 "--max-p": rng.choice([None, None, "0.5", "0.05"]),
                 "--min-count": rng.choice([None, None, None, 1, 3]),
                 "--min-lift": rng.choice([None, None, None, "0.2"]),
                 "--per-item": rng.choice([None, None, 2]), "-k": rng.choice([None, 1, 7])}
        if rank_by == "lift" and not given["--fdr"]:
            given["--max-p"] = "0.5"
        pairs, tests = pairs_of([basket for basket, weight in zip(baskets, weights)
                                 for _ in range(weight)], negative, population, focus)
        n = population or sum(weights)
        kept = [pair for pair in pairs
                if pair.q <= Fraction(given["--fdr"] or 1)
                and pair.p <= Fraction(given["--max-p"] or 1)
                and pair.count >= (given["--min-count"] or 0)
                and pair.count * n >= Fraction(given["--min-lift"] or 0) * pair.a * pair.b]
        score = {"p": lambda pair: round(pair.p, 12) if pair.p > 0.5 else pair.p,
                 "count": lambda pair: 0,
                 "lift": lambda pair: -Fraction(pair.count, pair.a * pair.b)}[rank_by]
        expected = in_order(kept, score, given["-k"] or (None if any(given.values()) else 100),
                            given["--per-item"], lambda item: not focus or item in focus)

        path = crop.write("long.csv", "o,i,w\n" + "".join(
            f"{key},{item},{weights[key]}\n" for key, basket in enumerate(baskets)
            for item in basket))
        options = [word for option in given.items() if option[1] for word in option]
        options += ["--negative"] * negative + ["--weight-column", "w"] * has_weights
        options += [f"--item={item}" for item in focus]
        options += ["--population", population] if population else []
        report = report_of(crop, path, "--basket-column=o", "--item-column=i", "--measures=p",
                           "--rank-by", rank_by, "-j", rng.choice([1, 2, 5]), *options)
        check_rows(report, expected)
        assert report.get("tests") == (tests if given["--fdr"] else None)
        listed = {frozenset(pair[:2]) for pair in expected}
        assert all(pair.count <= report["unlisted_upper"] for pair in pairs
                   if frozenset(pair[:2]) not in listed)


def test_items_that_never_meet(crop):
    report = report_of(crop, "--negative", "--measures", "counts", stdin=APART)
    [row] = report["pairs"]
    assert rows(report) == [("a", "b", 0, 0)] and report["negative"]
    assert (row["count_a"], row["count_b"], row["expected"]) == (10, 10, 5)
    assert abs(row["p"] * 184_756 - 1) < 1e-10


def test_a_p_that_equals_the_threshold_passes(crop):
    for option in ("--max-p", "--fdr"):
        done = crop.run(option, "5%", "--exclude=c", stdin="a b\n" * 3 + "c\n" * 3)
        assert done.stdout.splitlines()[1].split("\t")[6] == "0.05"


def test_a_p_beyond_a_double_ranks_and_shows(crop):
    text = "a b\n" * 900 + "c d\n" * 1200 + "e f\n" * 1000 + "g\n" * 1000
    report = report_of(crop, "--fdr", "1e-300", "--rank-by", "p", stdin=text)
    assert [row["item_a"] for row in report["pairs"]] == ["c", "e", "a"]
    for row in report["pairs"]:
        assert abs(row["p"] / fisher(*[row["lower"]] * 3, 4100) - 1) < 1e-10
    assert "e-1075" in crop.run("--rank-by", "p", "--format", "table", stdin=text).stdout


def scipy_q(truth, negative):
    """The least that matters of p and q by pair, for those with a q of at most 5%."""
    n, totals = truth.baskets, truth.totals
    a, b = truth.a, truth.b
    counts = truth.counts
    if negative:
        heavy = numpy.flatnonzero(totals * totals.max() > n / 2)
        a, b = (heavy[side] for side in numpy.nonzero(numpy.triu(
            numpy.outer(totals[heavy], totals[heavy]) > n / 2, 1)))
        counts = truth.table[a, b].A1
    tables, places = numpy.unique(numpy.stack([counts, totals[a], totals[b]]), axis=1,
                                  return_inverse=True)
    c, first, second = tables
    steps = numpy.arange(400)[:, None]
    terms = scipy.stats.hypergeom.logpmf(c - steps if negative else c + steps, n, first, second)
    log_p = scipy.special.logsumexp(terms, axis=0)[places]
    log_p[(counts * n < totals[a] * totals[b]) != negative] = 0
    order = numpy.argsort(log_p)
    tests = len(totals) * (len(totals) - 1) // 2
    log_q = log_p[order] + numpy.log(tests / numpy.arange(1, len(order) + 1))
    log_q = numpy.minimum.accumulate(log_q[::-1])[::-1]
    return tests, {(truth.items[a[at]], truth.items[b[at]]): (log_p[at], q)
                   for at, q in zip(order, log_q[log_q <= math.log(0.05)])}


@functools.cache
def many_names():
    """More names than the least memory holds, of which a few hundred attract or avoid others."""
    rng = random.Random(3)
    baskets = [[f"usual{int(150 * rng.random() ** 2) * 2 + number % 2}" for _ in range(2)]
               + [f"rare{number // 2}-{side}" for side in range(2)] for number in range(24_000)]
    return as_text(baskets), Truth(baskets)


@pytest.mark.slow
@pytest.mark.parametrize("negative", [False, True])
def test_any_budget_and_any_workers_agree_with_scipy(crop, negative):
    text, truth = many_names()
    question = [crop.write("in.txt", text), "--fdr", "5%", *["--negative"] * negative]
    report = report_of(crop, *question, "-j", 1)
    tests, expected = scipy_q(truth, negative)
    assert report["tests"] == tests and len(report["pairs"]) == len(expected) > 5
    for row in report["pairs"]:
        assert (math.log(row["p"]), math.log(row["q"])) == pytest.approx(
            expected[row["item_a"], row["item_b"]], abs=1e-7)
    assert report_of(crop, *question, "-j", 7) == report
    small = crop.run(*question, "-m", "4M", "-v", "--format", "json")
    assert "more names than --memory holds" in small.stderr and exact_json(small) == report


@pytest.mark.parametrize("planted", [3, 150])
def test_discoveries_among_many_pairs_that_never_meet(crop, planted):
    """crop guesses that few pass, and counts again if many do."""
    rng = random.Random(planted)
    baskets = [[f"x{int(6 * rng.random() ** 2)}", f"y{rng.randrange(300)}"] for _ in range(900)]
    baskets += [[f"a{pair}", f"b{pair}"] for pair in range(planted) for _ in range(1 + pair % 4)]
    pairs, tests = pairs_of(baskets)
    report = report_of(crop, "--fdr", "20%", stdin=as_text(baskets))
    check_rows(report, in_order([pair for pair in pairs if pair.q <= Fraction(1, 5)], lambda _: 0))
    assert report["tests"] == tests > 2 * len(baskets) and report["pairs"]


def test_shuffled_baskets_seldom_have_a_discovery(crop):
    """If 5% of runs had one, more than 8 of these 60 would be a 1 in 350 event."""
    rng = random.Random(5)
    found = 0
    for run in range(60):
        columns = [set(rng.sample(range(400), rng.randint(20, 200))) for _ in range(20)]
        text = as_text([item for item in range(20) if basket in columns[item]]
                       for basket in range(400))
        found += bool(crop.json("--fdr", "5%", "--population", 400, *["--negative"] * (run % 2),
                                stdin=text)["pairs"])
    assert found <= 8


def test_many_items_that_never_meet_tie_by_name(crop):
    text = "".join(f"{2 * pair} {2 * pair + 1}\n" * 2 for pair in range(25_000))
    report = crop.json(crop.write("in.dat", text), "--negative", "-m", "64M", "-k", 3)
    assert rows(report) == [("0", str(item), 0, 0) for item in (2, 3, 4)] and report["exact"]


@pytest.mark.slow
def test_a_long_pipe_and_a_sketch_bound_p(crop):
    text, truth = stream("words")
    question = ["--rank-by=p", "-k", 1500, "--measures=counts", "--population", truth.baskets + 9]
    piped = report_of(crop, *question, "-m", "4M", "--save", "s.crop", stdin=text)
    for report in (piped, report_of(crop, "merge", "s.crop", *question)):
        assert not report["exact"] and report["population"] == truth.baskets + 9
        for row, count in zip(report["pairs"], truth.counts_of(rows(report))):
            a, b = (int(truth.totals[truth.index[row[side]]]) for side in ("item_a", "item_b"))
            assert row["count_a_lower"] <= a <= row["count_a_upper"]
            assert row["expected_lower"] * (1 - 1e-12) <= a * b / report["population"]
            assert row["expected_upper"] * (1 + 1e-12) >= a * b / report["population"]
            true = scipy.stats.hypergeom.logsf(count - 1, report["population"], a, b)
            lower, upper = (math.log(row[side].numerator) - math.log(row[side].denominator)
                            for side in ("p_lower", "p_upper"))
            assert lower - 1e-7 <= true <= upper + 1e-7 and row["p"] == row["p_upper"]


def test_counts_under_a_window_are_those_of_its_measures(crop):
    report = crop.json("--window", 1, "--measures", "counts,lift", stdin="a b a c\n")
    assert [(row["count_a"], row["count_b"]) for row in report["pairs"]] == [(3, 2), (3, 1)]
    assert all(row["lift"] == row["lower"] / row["expected"] for row in report["pairs"])


def test_a_ranking_that_could_be_chance_says_so(crop):
    rng = random.Random(1)
    noise = as_text(rng.sample(range(40), 4) for _ in range(1500))
    assert "--fdr" in crop.run("--rank-by", "lift", stdin=noise).stderr
    planted = noise + "".join(f"x{pair} y{pair}\n" * 20 for pair in range(9))
    assert "--fdr" not in crop.run("--rank-by", "lift", "-k", 10, stdin=planted).stderr
    assert "no pair passes --fdr 5%" in crop.run("--fdr", "5%", stdin=noise).stderr


def test_the_floor_counts_the_items_that_it_leaves_without_a_partner(crop):
    done = crop.run("--per-item", 2, "--rank-by", "lift", stdin="a b\n" * 5 + "c d\na e\n")
    assert "which leaves 3 items with no partner" in done.stderr


@pytest.mark.parametrize("options, reason", [
    ("--fdr 5% --every 10", "--every"), ("--negative --save s.crop", "sketch"),
    ("--fdr 5% --shard 1/2", "--shard"), ("--negative --classic", "classic"),
    ("--negative --one-pass", "--one-pass"), ("--measures p --window 2", "--window"),
    ("--population 50 --directed", "--directed"), ("--negative --rank-by lift", "rank by p"),
    ("--population all --save s.crop", "no empty baskets"), ("--fdr 0", "above 0"),
    ("--max-p 5", "up to 1"), ("--rank-by counts", "conviction or p")])
def test_what_does_not_go_together(crop, options, reason):
    assert reason in crop.error(*options.split(), stdin=APART, code=2)


def test_a_population_holds_the_baskets_that_were_read(crop):
    assert "less than the 20 baskets" in crop.error("--population", 19, stdin=APART)


def test_real_groceries(crop, shared):
    path = shared / "baskets/groceries.csv"
    report = crop.json(path, "--fdr", "5%", "--rank-by", "p")
    assert (len(report["pairs"]), report["tests"]) == (1591, 14_196)
    assert rows(report)[0][:2] == ("other vegetables", "root vegetables")
    assert report["pairs"][0]["p"] == pytest.approx(1.6577e-83, rel=1e-4, abs=0)
    report = crop.json(path, "--fdr", "5%", "--negative")
    assert len(report["pairs"]) == 17 and rows(report)[0] == ("canned beer", "whole milk", 87, 87)
    assert (report["pairs"][0]["p"], report["pairs"][0]["q"]) == pytest.approx(
        (5.2908e-24, 7.5109e-20), rel=1e-4, abs=0)

    visits = [shared / "baskets/Groceries_dataset.csv", *GROCERIES]
    report = crop.json(*visits, "--fdr", "5%")
    assert (report["pairs"], report["tests"]) == ([], 13_861)
    assert len(crop.json(*visits, "--fdr", "5%", "--negative")["pairs"]) == 7
    assert "could be chance" in crop.run(*visits, "--rank-by", "lift").stderr


def test_real_species_and_genes(crop, shared):
    finches = [shared / "tables/finches.csv", "--transpose", "--max-p", "0.05"]
    assert len(crop.json(*finches)["pairs"]) == 14
    report = crop.json(*finches, "--negative")
    assert rows(report) == [("Geospiza conirostris", "Geospiza fortis", 0, 0)]
    assert report["pairs"][0]["p"] == pytest.approx(0.044118, rel=1e-4)
    report = crop.json(shared / "tables/laml.maf.gz", "--basket-column", "Tumor_Sample_Barcode",
                       "--item-column", "Hugo_Symbol", "--negative")
    assert rows(report)[0] == ("FLT3", "TP53", 0, 0) and len(report["pairs"]) == 100
    assert report["pairs"][0]["p"] == pytest.approx(0.0072819, rel=1e-4)


@pytest.mark.parametrize("layout, text", [
    ("fimi", "a b\nna\n\nc\n"),
    ("text", "a b\n...\n \nc\n"),
    ("blocks", "a\nb\n\nna\n\n\nc\nna\n")])
def test_a_basket_whose_items_all_vanish_is_one_of_all(crop, layout, text):
    report = crop.json("--input", layout, "--na", "na", "--population", "all", stdin=text)
    assert report["baskets"] == 3


def test_a_closing_fence_is_no_basket_of_all(crop):
    text = "```\nid,a,b\n1,x,y\n2,x,y\n3,,\n```\n"
    assert crop.json("--item-columns", "a,b", "--population", "all", stdin=text)["baskets"] == 3
