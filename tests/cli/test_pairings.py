"""Windows, direction and weights through files, pipes, live reports, sketches, shards and MPI."""
import collections
import functools
import heapq
import json
import random

import pytest

from harness import ROOT, rows
from plain import as_text
from test_mpi import pytestmark as needs_mpi, ranks  # noqa: F401

VERSION_2 = ROOT / "tests" / "fixtures" / "version-2.crop"
COUNTS = {"window": ["--window", 3], "directed window": ["--window", 2, "--directed"],
          "directed": ["--directed"], "weights": ["--weight-column", "times"],
          "weighted window": ["--window", 2, "--weight-column", "times"]}


@functools.cache
def clicks(seed, count=12_000):
    """Pairs of a weight and a sequence, of more pairs than 4M holds."""
    rng = random.Random(seed)
    return [(rng.randint(1, 4), [f"p{int(3000 * rng.random() ** 4)}"
                                 for _ in range(rng.randint(1, 16))]) for _ in range(count)]


def text_of(sessions, options):
    if "--weight-column" not in options:
        return as_text(pages for _, pages in sessions)
    return "times,pages\n" + "".join(f"{times},{'|'.join(pages)}\n" for times, pages in sessions)


def plain_count(sessions, options):
    window = options[options.index("--window") + 1] if "--window" in options else None
    directed, weighted = "--directed" in options, "--weight-column" in options
    counts = collections.Counter()
    for times, pages in sessions:
        pairs = [(a, b) if directed or a < b else (b, a) for at, a in enumerate(pages)
                 for b in pages[at + 1:window and at + 1 + window] if a != b]
        for pair in pairs if window else set(pairs):
            counts[pair] += times if weighted else 1
    return counts


def top_of(counts, k):
    best = heapq.nsmallest(k, ((-count, pair) for pair, count in counts.items()))
    return [(a, b, -negated, -negated) for negated, (a, b) in best]


def check_bounds(report, counts):
    listed = rows(report)
    assert report["pairs_seen"] == sum(counts.values())
    assert all(lower <= counts[a, b] <= upper for a, b, lower, upper in listed)
    names = {row[:2] for row in listed}
    assert max(n for pair, n in counts.items() if pair not in names) <= report["unlisted_upper"]
    assert [row[:2] for row in top_of(counts, 1)] == [listed[0][:2]]
    assert listed[0][3] <= 1.05 * listed[0][2]


@pytest.fixture(params=COUNTS)
def options(request):
    options = COUNTS[request.param]
    return options + (["--list-column", "pages"] if "--weight-column" in options else [])


def test_the_examples_of_windows_and_direction(crop):
    report = crop.json("--window", 2, "--measures", "lift", stdin="a b a c\nc a")
    assert rows(report) == [("a", "b", 2, 2), ("a", "c", 2, 2), ("b", "c", 1, 1)]
    assert report["pairs"][0]["lift"] == 2 * 10 / (4 * 3)
    assert rows(crop.json("--window", 2, "--directed", stdin="a b a c\nc a")) == [
        (*pair, 1, 1) for pair in ("ab", "ac", "ba", "bc", "ca")]
    assert rows(crop.json("--directed", stdin="a b a b")) == [("a", "b", 1, 1), ("b", "a", 1, 1)]


def test_an_excluded_item_keeps_its_place(crop):
    report = crop.json("--window", 1, "--exclude", "and", stdin="bread and butter knife")
    assert rows(report) == [("butter", "knife", 1, 1)]


@pytest.mark.slow
def test_a_file_is_exact_and_a_pipe_has_bounds(crop, options):
    text, counts = text_of(clicks(1), options), plain_count(clicks(1), options)
    report = crop.json(crop.write("in", text), *options, "-m", "4M", "-k", 3000)
    assert report["exact"] and rows(report) == top_of(counts, 3000)
    live = crop.run(*options, "-m", "4M", "--every", 6000, "--format", "json", stdin=text)
    first, *_, last = map(json.loads, live.stdout.splitlines())
    check_bounds(first, plain_count(clicks(1)[:6000], options))
    check_bounds(last, counts)


@pytest.mark.slow
def test_sketches_merge_resume_and_answer_queries(crop, options):
    for seed in (1, 2):
        crop.run(*options, "-m", "4M", "--save", seed, stdin=text_of(clicks(seed), options))
    counts = plain_count(clicks(1) + clicks(2), options)
    check_bounds(crop.json("merge", 1, 2, "-m", "4M", "--save", "both"), counts)
    # The window and the direction are the sketch's unless they are given.
    reading = options[options.index("--weight-column"):] if "--weight-column" in options else []
    check_bounds(crop.json("--resume", 1, *reading, stdin=text_of(clicks(2), options)), counts)
    asked = list(counts)[::97]
    answers = crop.run("query", "both", stdin="".join(f"{a}\t{b}\n" for a, b in asked)).stdout
    lines = [line.split("\t") for line in answers.splitlines()[1:]]
    assert [tuple(line[:2]) for line in lines] == asked
    assert all(int(lower) <= counts[a, b] <= int(upper) for a, b, lower, upper in lines)
    assert any(lower != upper for _, _, lower, upper in lines), "nothing was evicted"


@pytest.mark.slow
def test_shards_join_into_the_whole_with_its_measures(crop, options):
    path = crop.write("in", text_of(clicks(3, 1500), options))
    for shard, memory in (("1/2", "32M"), ("2/2", "64M")):
        crop.run(path, *options, "--shard", shard, "-m", memory, "--save", shard[0])
    question = ["--rank-by", "lift", "--measures", "confidence"]
    assert crop.run("merge", 1, 2, *question).stdout == crop.run(path, *options, *question).stdout


@needs_mpi
def test_ranks_count_as_workers_do(crop, ranks, options):  # noqa: F811
    path = crop.write("in", text_of(clicks(3, 1500), options))
    assert rows(ranks(3).json(path, *options, "--save", "s")) == rows(crop.json("merge", "s")) == (
        top_of(plain_count(clicks(3, 1500), options), 100))


@pytest.mark.slow
def test_shards_of_a_long_line_join_wherever_it_was_cut(crop):
    line = [page for _, pages in clicks(1) for page in pages]
    path = crop.write("in", " ".join(line))
    for shard, memory in (("1/2", "32M"), ("2/2", "128M")):
        crop.run(path, "--window", 2, "--shard", shard, "-m", memory, "--save", shard[0])
    report = crop.json("merge", 1, 2)
    assert report["baskets"] == 1
    assert rows(report) == top_of(plain_count([(1, line)], ["--window", 2]), 100)


def test_unlike_counts_do_not_merge(crop):
    kinds = [[], ["--window", 1], ["--window", 2], ["--directed"], ["--weight-column", "n"]]
    for name, kind in enumerate(kinds):
        crop.run(*kind, "--save", name, stdin="x,y,n\na,b,1\n" if "n" in kind else "a b\n")
        assert (crop.folder / str(name)).read_bytes()[8] == (2 if kind else 1)
    for name in range(1, len(kinds)):
        assert f"{name}: made with {kinds[name][0]}" in crop.error("merge", name - 1, name)
    assert "made with --window 1" in crop.error("--resume", 1, "--window", 3, stdin="a b")


def test_a_version_2_sketch_opens_whole(crop):
    """It is of the first example, saved with --window 2 --directed."""
    question = ["--measures", "all"]
    counted = crop.run("--window", 2, "--directed", *question, stdin="a b a c\nc a")
    assert crop.run("merge", VERSION_2, *question).stdout == counted.stdout
    saved = VERSION_2.read_bytes()
    assert "damaged" in crop.error("merge", crop.write("1", saved[:8] + b"\1" + saved[9:]))


@pytest.mark.parametrize("options, reason", [
    (["--window", 0], "--window"),
    (["--window", 2, "--classic"], "plain baskets"),
    (["--value-column", 3, "--directed"], "no place"),
    (["--value-column", 3, "--save", "s"], "a sketch holds counts")])
def test_senseless_combinations_are_wrong_usage(crop, options, reason):
    assert reason in crop.error(*options, stdin="1,a,2\n1,b,3\n", code=2)
