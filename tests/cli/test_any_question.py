"""Partners, measures and thresholds: the same exact answer in any budget, from one reading."""
import functools
import os
import re

import numpy
import pytest

from confinement import KIB, rlimits
from harness import rows
from plain import Truth, as_text
from plain_measures import check_ranking, plain_ranking
from streams import stream

# The arguments of plain_ranking() for each.
QUESTIONS = {
    "--per-item 3": ("count", 1, None, 3),
    "--rank-by lift --min-count 2 -k 2000": ("lift", 2, 2000, None),
    "--per-item 40 --rank-by jaccard --min-count 3": ("jaccard", 3, None, 40),
    "--min-count 6": ("count", 6, None, None),
    "-k 20000": ("count", 1, 20_000, None)}


def passes_apart(done):
    """The JSON text without its number of passes, and that number."""
    found = re.search(r'"passes": (\d+), ', done.stdout)
    return done.stdout.replace(found[0], ""), int(found[1])


@functools.cache
def many_names():
    """Far more names than 4M holds, and each comes more than once."""
    baskets = [[f"name-{item}" for item in basket]
               for basket in numpy.random.default_rng(2).integers(0, 90_000, (20_000, 4)).tolist()]
    return baskets + baskets + [["bag"]] * 50 + [["bag", "name-7"]] * 50


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_any_budget_and_crew_give_the_same_bytes_from_one_reading(crop, question):
    text, truth = stream("skewed")
    args = [*question.split(), "--format", "json"]
    path = crop.write("in.dat", text)
    assert rows(crop.json(path, *question.split())) == plain_ranking(truth, *QUESTIONS[question])
    roomy = passes_apart(crop.run(path, *args, "-j", 1))
    assert roomy[1] == 1 and '"exact": true' in roomy[0]
    for memory, workers in [("4M", 1), ("4M", 8), ("7M", 3), ("32M", 2)]:
        report, passes = passes_apart(crop.run(path, *args, "-m", memory, "-j", workers))
        assert report == roomy[0]
        assert passes == 1 or question == "-k 20000"
    assert passes_apart(crop.run("--exact", *args, "-m", "4M", stdin=text)) == roomy


@pytest.mark.parametrize("args, from_pipe, reason", [
    ("--per-item 1", False, "whole rows, as the question leaves few pairs out"),
    ("-m 512M", False, "whole rows, while the input fits one round"),
    ("-m 4M -k 10", False, "summaries, which may prove the top in one pass"),
    ("-m 4M", True, "summaries, as the input is read once"),
    ("-m 4M --exact", True, "whole rows, as a pipe must be copied for an exact answer anyway")])
def test_verbose_says_which_way_counts_and_why(crop, args, from_pipe, reason):
    text, _ = stream("skewed")
    source = "-" if from_pipe else crop.write("in.dat", text)
    done = crop.run(source, "-v", *args.split(), stdin=text * from_pipe)
    assert re.findall("counting by (.*)", done.stderr)[-1] == reason


def test_two_baskets_of_the_same_20000_names(crop):
    names = [f"word-{i:05}" for i in range(20_000)]
    report = crop.json(crop.write("two.txt", as_text([names, names[::-1]])), "-m", "4M",
                       "--stats")
    assert report["exact"] and report["passes"] == 1
    assert sum(report["worker_pairs"]) < report["pairs_seen"] / 20
    assert rows(report) == [(names[0], name, 2, 2) for name in names[1:101]]


@pytest.mark.slow
@pytest.mark.parametrize("fault, cause", [
    ("missing", "No such file or directory"), ("full", "File too large")])
def test_a_useless_tmpdir_costs_a_file_only_passes(crop, fault, cause):
    text, truth = stream("skewed")
    (crop.folder / "full").mkdir()
    options = {"env": {**os.environ, "TMPDIR": fault}, **rlimits(FSIZE=64 * KIB)}
    args = ["--rank-by", "lift", "--min-count", 2, "-k", 300, "-m", "4M"]
    report = crop.json(crop.write("in.dat", text), *args, **options)
    assert report["exact"] and report["passes"] > 1
    assert rows(report) == plain_ranking(truth, "lift", 2, 300)
    message = crop.error("--exact", *args, stdin=text, **options)
    assert f"in {fault} (set TMPDIR to move it): {cause}" in message


@pytest.mark.slow
def test_an_exact_answer_from_a_pipe_with_more_names_than_fit(crop):
    baskets = many_names()
    truth = Truth(baskets)
    truth = truth.only(truth.items, ["bag"])
    report = crop.json_with_names_on_disk(
        "--exact", "--exclude", "bag", "--rank-by", "lift", "--min-count", 2, "--measures", "all",
        "-k", 400, stdin=as_text(baskets))
    assert report["exact"] and report["baskets"] == len(baskets)
    check_ranking(truth, report, "lift", 2, 400)


@pytest.mark.slow
def test_partners_among_more_names_than_fit_are_the_same_bytes(crop):
    args = [crop.write("in.txt", as_text(many_names())), "--per-item", 2]
    assert crop.json_with_names_on_disk(*args) == crop.json(*args)


@pytest.mark.no_sanitizer
def test_the_hint_under_a_threshold_does_not_count_every_pair(crop):
    done = crop.run("--min-count", 2, "--stats", "--format", "json", stdin=as_text([range(60_000)]))
    assert "the best found has count 1" in done.stderr
    loads = re.search(r'"pairs_seen": 1799970000, .*"worker_pairs": \[(.*?)\]', done.stdout)[1]
    assert sum(map(int, loads.split(","))) < 1_799_970_000 / 100
