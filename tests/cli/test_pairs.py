"""The main job: exact answers from files, and bounds that hold from pipes."""
import random

import pytest

from harness import rows
from plain import Truth, as_text, truth_of
from streams import KINDS, stream

FIMI = ["retail", "mushroom", "chess", "connect", "T10I4D100K", "kosarak70k"]


@pytest.mark.parametrize("name", FIMI)
def test_real_files_equal_a_plain_count(crop, shared, name):
    path = shared / "fimi" / f"{name}.dat"
    truth = truth_of(path)
    for k in (100, 10_000):
        first = crop.json(path, "-k", k)
        assert first["exact"] and first["passes"] == 1
        truth.check(first, k)
        for workers in (1, 2, 3, 8):
            assert crop.json(path, "-k", k, "-j", workers) == first
            assert crop.json("-k", k, "-j", workers, stdin=path.read_bytes()) == first
        small = crop.json(path, "-k", k, "-m", "4M", "-j", 3, "--seed", 5)
        assert {**small, "passes": 1} == first
        truth.check(crop.json("-k", k, "-m", "4M", stdin=path.read_bytes()), k)


def check_tightness(truth, report, k, kind):
    """Bounds that hold may still be useless. The limits are about twice what these streams give."""
    last, listed = truth.counts[k - 1], rows(report)
    # A late riser has an unknown past, and so has a name that was forgotten.
    slack = {"drifting": 50 + last / 8, "sorted": 30, "words": 60 if k == 5000 else 5,
             "skewed": 30 if k == 5000 else 10}.get(kind, 10)
    assert max(upper - lower for _, _, lower, upper in listed) <= slack
    assert report["unlisted_upper"] <= last + slack
    recall = sum(count >= last for count in truth.counts_of(listed)) / k
    # The names of 5,000 distinct pairs hardly fit; how many are held depends on where a round ends.
    assert recall >= ({"words": 0.6, "distinct": 0.3}.get(kind, 0.98) if k == 5000 else 0.98)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_on_a_pipe(crop, kind):
    text, truth = stream(kind)
    for seed, (workers, k) in enumerate([(1, 10), (2, 300), (3, 5000), (8, 100)]):
        report = crop.json("-k", k, "-j", workers, "-m", "4M", "--seed", seed, stdin=text)
        assert report["passes"] == 1
        assert k < 5000 or not report["exact"], "the stream is too small to evict"
        truth.check(report, k)
        check_tightness(truth, report, k, kind)
    truth.check(crop.json("--min-count", 30, "-m", "4M", stdin=text), min_count=30)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_small_budget_proves_any_answer(crop, kind):
    text, truth = stream(kind)
    path = crop.write("stream.dat", text)
    for workers, k in [(1, 20), (3, 5000)]:
        report = crop.json(path, "-k", k, "-j", workers, "-m", "4M")
        assert report["exact"]
        truth.check(report, k)
    spooled = crop.json("--exact", "--min-count", 25, "-m", "4M", stdin=text)
    assert spooled["exact"]
    truth.check(spooled, min_count=25)


@pytest.mark.parametrize("kind", ["skewed", "flat"])
def test_a_steady_file_of_many_rounds_takes_one_pass(crop, kind):
    text, truth = stream(kind)
    report = crop.json(crop.write("long.dat", text * 12), "-k", 30, "-m", "32M")
    assert report["exact"] and report["passes"] == 1
    assert rows(report) == [(a, b, 12 * count, 12 * count) for a, b, count, _ in truth.top(30)]


@pytest.mark.slow
def test_a_file_whose_top_pairs_are_heavy_in_no_round(crop):
    """Each stretch has pairs of its own that hide the steady ones under a high cut."""
    baskets = []
    for stretch in range(8):
        for i in range(6000):
            own = 1000 * (stretch + 1) + 15 * (i % 10)
            baskets += [range(own, own + 15)] + [[i % 600, i % 600 + 1]] * 12 * (i % 600 < 5)
    report = crop.json(crop.write("hidden.dat", as_text(baskets)), "-k", 20, "-m", "4M")
    assert report["exact"] and rows(report)[0] == ("0", "1", 960, 960)
    Truth(baskets).check(report, 20)


@pytest.mark.slow
def test_names_forgotten_between_two_passes_come_back(crop):
    """A pair that rises late needs a second pass; rare names at the end crowd the dictionary."""
    rng = random.Random(1)
    baskets = [[f"w{int(100 * rng.random() ** 2)}" for _ in range(60)]
               + ["late", "riser"] * (i > 3000 or i % 300 == 0) for i in range(10_000)]
    text, truth = as_text(baskets), Truth(baskets)
    for rare in range(3000, 12_000, 1000):
        path = crop.write("late.dat", text + "".join(f"r{i}\n" for i in range(rare)))
        report = crop.json(path, "-k", 30, "-m", "4M")
        assert report["exact"] and report["passes"] > 1
        assert rows(report) == [(a, b, count, count) for a, b, count, _ in truth.top(30)]


@pytest.mark.slow
def test_a_bounded_report_is_the_same_every_time(crop):
    text, _ = stream("words")
    reports = {crop.run("-k", 3000, "-m", "4M", "-j", 2, stdin=text).stdout for _ in range(4)}
    assert len(reports) == 1


@pytest.mark.slow
def test_an_answer_larger_than_the_memory(crop):
    text, truth = stream("flat")
    lines = crop.run(crop.write("flat.dat", text), "--min-count", 2, "-m", "4M").stdout.splitlines()
    assert len(lines) > 50_000
    assert [tuple(line.split("\t")[1:4]) for line in lines[1:]] == [
        (a, b, str(count)) for a, b, count, _ in truth.top(min_count=2)]


@pytest.mark.slow
def test_more_labels_than_sixteen_bits_hold(crop):
    baskets = [range(start, start + 40) for start in range(0, 90_000, 15)]
    report = crop.json("-k", 2000, "-j", 3, stdin=as_text(baskets))
    assert report["exact"]
    Truth(baskets).check(report, 2000)


def test_a_basket_that_fills_the_dictionary_is_still_one_round(crop):
    report = crop.json("-m", "4M", "-k", 2, stdin=as_text([[f"w{i:05}" for i in range(10_000)]]))
    assert report["exact"] and rows(report) == [
        ("w00000", "w00001", 1, 1), ("w00000", "w00002", 1, 1)]


@pytest.mark.slow
def test_a_sample_that_misleads_costs_only_time(crop):
    """The heavy pairs come just where the cut is estimated from."""
    heavy = [list(range(12))] * 200
    baskets = heavy + [[1000 + i, 50_000 + i % 977, 60_000 + i % 31] for i in range(50_000)]
    report = crop.json("-k", 60, stdin=as_text(baskets))
    assert report["exact"]
    Truth(baskets).check(report, 60)


def test_ties_are_broken_by_the_items(crop):
    lines = ["y z"] * 3 + ["e f", "c d", "a b"] * 2
    for order in (lines, lines[::-1]):
        done = crop.run("-k", 2, stdin="\n".join(order))
        assert done.stdout == ("rank\titem_a\titem_b\tlower\tupper\tcertain\n"
                               "1\ty\tz\t3\t3\tyes\n2\ta\tb\t2\t2\tyes\n")
        assert "more pairs tie" in done.stderr


def test_a_support_is_an_exact_decimal(crop):
    for support in ("0.14", "14%", "1.4e-1"):
        report = crop.json("--min-support", support, stdin="a b\n" * 7 + "z\n" * 43)
        assert rows(report) == [("a", "b", 7, 7)]


def test_a_threshold_too_high_gives_a_hint(crop):
    done = crop.run("--min-support", "0.58", stdin="a b\n" * 28 + "z\n" * 22)
    assert len(done.stdout.splitlines()) == 1
    assert "support 0.56" in done.stderr


def test_the_summary_says_what_would_settle_the_rest(crop):
    text, _ = stream("drifting")
    assert "--exact would settle" in crop.run("-k", 5000, "-m", "4M", stdin=text).stderr
    assert "is exact" in crop.run(stdin=text).stderr
    assert crop.run("-q", stdin=text).stderr == ""


def test_stats_give_the_load_of_each_worker(crop):
    text, truth = stream("flat")
    done = crop.run("--stats", "--format", "json", "-j", 3, "--min-count", 1, "-k", 10**7,
                    stdin="".join(text.splitlines(True)[:2000]))
    assert all(word in done.stderr for word in ("worker 3", "parse", "peak memory"))
    report = crop.json("--stats", "-j", 3, "-k", 10**5, stdin=text)
    assert len(report["worker_pairs"]) == 3 and sum(report["worker_pairs"]) == truth.pairs_seen


@pytest.mark.parametrize("args", [
    "--min-support 10", "--memory 99999999999999999999G", "--memory 3M", "--memory 64X", "-k 0",
    "-k -1", "-k ten", "-j 0", "--format xml", "--format mtx", "--exact --one-pass", "--nonsense",
    "--shard 0/3", "--shard 4/3", "--every 0", "--every 5x", "--rank-by fame", "--classic --exact",
    "--slots 0", "--buckets 100000000 -m 4M", "--item a --exclude a", "--grouped", "-k",
    "multiply", "merge", "query", "query sketch a"])
def test_wrong_usage(crop, args):
    assert crop.error(*args.split(), code=2).startswith("crop: error: ")


def test_a_command_after_an_option_is_told_from_a_file(crop):
    assert "goes before the options: crop stats" in crop.error("-q", "stats", "in.dat", code=2)
    crop.write("stats", "a b\n")
    assert rows(crop.json("-q", "stats")) == [("a", "b", 1, 1)]


def test_help_and_version(crop):
    assert "Examples:" in crop.run("--help").stdout
    assert "--min-value" in crop.run("multiply", "--help").stdout
    assert crop.run("--version").stdout.startswith("crop 1.")
    assert crop.run("pairs", stdin="a b\n").stdout == crop.run("-", stdin="a b\n").stdout
