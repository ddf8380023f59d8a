"""crop stats: exact totals, and distinct pairs by hashing."""
import json
import math
import pathlib
import re
import signal

import numpy
import pytest

from harness import read_line
from plain import Truth, as_text, truth_of
from real_files import REAL_FILES
from streams import KINDS, stream

COUNTED_ONE_BY_ONE = 98_304
TOLERANCE = 0.02  # five standard errors


def check_count(stats, name, truth):
    assert stats[name] == (truth if stats[name + "_exact"] else pytest.approx(truth, rel=TOLERANCE))


def check(stats, truth):
    assert (stats["baskets"], stats["pairs_seen"]) == (truth.baskets, truth.pairs_seen)
    check_count(stats, "items", len(truth.items))
    check_count(stats, "distinct_pairs", len(truth.counts))
    assert stats["distinct_pairs_exact"] == (len(truth.counts) <= COUNTED_ONE_BY_ONE)


@pytest.mark.parametrize("file", REAL_FILES, ids=lambda file: file.name)
def test_real_files(crop, shared, file):
    for seed in range(5):
        stats = crop.json("stats", *file.arguments(shared), "--seed", seed)
        assert stats["baskets"] == file.baskets and stats["items_exact"] and stats["complete"]
        assert stats["distinct_pairs_exact"] == (file.distinct_pairs <= COUNTED_ONE_BY_ONE)
        check_count(stats, "distinct_pairs", file.distinct_pairs)


@pytest.mark.parametrize("name, pairs", [
    ("fimi/retail.dat", 7_164_335), ("fimi/mushroom.dat", 2_055_372),
    ("bow/docword.kos.txt", 25_628_364)])
def test_the_pair_totals_of_the_papers_tables(crop, shared, name, pairs):
    assert crop.json("stats", shared / name)["pairs_seen"] == pairs


def test_a_real_file_equals_a_plain_count(crop, shared):
    path = shared / "fimi" / "retail.dat"
    stats = crop.json("stats", path)
    check(stats, truth_of(path))
    assert stats["longest_basket"] == max(len(set(line.split())) for line in path.open())


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_figures_do_not_depend_on_the_workers(crop, kind):
    text, truth = stream(kind)
    estimates = set()
    for memory in ("4M", "512M"):
        stats = crop.json("stats", "-m", memory, "-j", 1, stdin=text)
        check(stats, truth)
        assert stats["items_exact"] or memory == "4M"
        for workers in (2, 8):
            assert crop.json("stats", "-m", memory, "-j", workers, stdin=text) == stats
        estimates.add(stats["distinct_pairs"])
    assert len(estimates) == 1


def test_every_size_of_basket_gives_the_same_sample(crop):
    """Short baskets, long ones and those among few items each have their own way to their pairs."""
    rng = numpy.random.default_rng(1)
    long = [rng.choice(1000, size, replace=False).tolist() for size in (25, 64, 200, 500)]
    split = [[a, b] for basket in long for i, a in enumerate(basket) for b in basket[:i]]
    many_items = [[item] for item in range(1000, 3000)]
    found = [crop.json("stats", stdin=as_text(baskets))
             for baskets in (long, long + many_items, split + many_items)]
    check(found[0], Truth(long))
    assert not found[0]["distinct_pairs_exact"]
    assert len({stats["distinct_pairs"] for stats in found}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("pairs", [COUNTED_ONE_BY_ONE, COUNTED_ONE_BY_ONE + 1])
def test_the_edge_of_the_exact_count(crop, pairs):
    baskets = [[i % 300, 300 + i // 300] for i in range(pairs)] * 2
    check(crop.json("stats", stdin=as_text(baskets)), Truth(baskets))


@pytest.mark.slow
def test_the_estimate_is_centred_on_the_truth(crop):
    path = crop.write("one.dat", as_text([range(5000)] * 2))
    ratios = [crop.json("stats", path, "--seed", seed)["distinct_pairs"] / math.comb(5000, 2)
              for seed in range(40)]
    assert numpy.mean(ratios) == pytest.approx(1, abs=0.0025)
    assert 0.002 < numpy.std(ratios) < 0.006


def test_baskets_with_too_many_pairs_to_visit(crop):
    size, count = 100_000, 100
    stats = crop.json("stats", stdin=as_text([range(size)]) * count)
    assert (stats["pairs_seen"], stats["longest_basket"]) == (count * math.comb(size, 2), size)
    check_count(stats, "distinct_pairs", math.comb(size, 2))


@pytest.mark.no_sanitizer
def test_a_stream_of_new_items_takes_no_more_memory(crop):
    process = crop.start("stats", "-m", "4M", "--format", "json")
    baskets = 1_000_000
    for start in range(0, baskets, 10_000):
        block = "".join(f"user-{i} page-{i} {10**9 + i}\n" for i in range(start, start + 10_000))
        process.stdin.write(block.encode())
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) < (4 + 16) * 1024
    output, errors = process.communicate()
    stats = json.loads(output)
    assert stats["baskets"] == baskets and not stats["items_exact"]
    check_count(stats, "items", 3 * baskets)
    check_count(stats, "distinct_pairs", 3 * baskets)
    assert b"items and distinct pairs are estimated" in errors


def test_formats(crop):
    text = "p q p\nq p\nr r\n"
    assert crop.run("stats", stdin=text).stdout == (
        "baskets\titems\tpairs_seen\tdistinct_pairs\tlongest_basket\titems_exact"
        "\tdistinct_pairs_exact\tcomplete\n3\t3\t2\t1\t2\tyes\tyes\tyes\n")
    assert crop.run("stats", "-o", "stats.csv", stdin=text).stdout == ""
    assert (crop.folder / "stats.csv").read_text().splitlines()[1] == "3,3,2,1,2,yes,yes,yes"
    table = crop.run("stats", "--format", "table", stdin=as_text([range(2000)])).stdout.splitlines()
    assert table[2].split() == ["pairs_seen", "1,999,000"]
    assert [line.endswith("estimated") for line in table] == [False, False, False, True, False]


def test_an_empty_input(crop):
    assert crop.json("stats") == {
        "baskets": 0, "items": 0, "pairs_seen": 0, "distinct_pairs": 0, "longest_basket": 0,
        "items_exact": True, "distinct_pairs_exact": True, "complete": True}


def test_parse_only(crop):
    text, truth = stream("words")
    assert crop.json("stats", "--parse-only", "-m", "4M", stdin=text) == {
        "baskets": truth.baskets, "pairs_seen": truth.pairs_seen, "complete": True}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals(crop, number):
    text, truth = stream("flat")
    process = crop.start("stats", "--format", "json")
    process.stdin.write(text.encode())  # more than a pipe holds, so crop is running by now
    while True:
        process.send_signal(signal.SIGUSR1)
        interim = json.loads(read_line(process.stdout))
        if interim["baskets"] == truth.baskets:
            break
    check(interim, truth)
    process.send_signal(number)
    assert json.loads(read_line(process.stdout)) == interim and not interim["complete"]
    assert process.wait() == 128 + number


def test_faults(crop):
    assert "missing.dat" in crop.error("stats", "missing.dat")
    assert "nowhere" in crop.error("stats", "-o", "nowhere/stats.tsv")
    assert "table, tsv, csv or json" in crop.error("stats", "--format", "html", code=2)
    assert "separator may be wrong" in crop.run("stats", stdin="a\nb\n").stderr
