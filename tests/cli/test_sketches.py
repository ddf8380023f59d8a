"""Saved sketches: resuming, merging, shards and queries."""
import gzip
import os
import random
import shutil

import numpy
import pytest

from harness import PATIENCE, ROOT, read_line, rows, wait_until
from plain import Truth, as_text, truth_of
from streams import KINDS, skewed, stream

FIXTURE = ROOT / "tests" / "fixtures" / "version-1.crop"


def save(crop, name, text, *args):
    crop.run("--save", name, "-k", 1, *args, stdin=text)
    return name


def split(text, cuts):
    lines = text.splitlines(True)
    ends = [0] + sorted(int(len(lines) * cut) for cut in cuts) + [len(lines)]
    return ["".join(lines[begin:end]) for begin, end in zip(ends, ends[1:])]


def check_queries(crop, sketch, truth, rng):
    """Heavy, light and absent pairs alike lie within their bounds."""
    places = [rng.randrange(len(truth.counts)) for _ in range(1500)] + list(range(500))
    pairs = [(truth.items[truth.a[i]], truth.items[truth.b[i]]) for i in places]
    pairs += [rng.sample(truth.items, 2) for _ in range(500)]
    lines = crop.run("query", sketch, stdin="".join(f"{a} {b}\n" for a, b in pairs)).stdout
    answers = [line.split("\t") for line in lines.splitlines()[1:]]
    assert len(answers) == len(pairs)
    for answer, count in zip(answers, truth.counts_of(pairs)):
        assert int(answer[2]) <= count <= int(answer[3]), (answer, count)
    return answers


def test_the_winner_of_neither_part(crop):
    first = save(crop, "1.crop", "a b\n" * 3 + "x y\n" * 2)
    second = save(crop, "2.crop", "c d\n" * 3 + "x y\n" * 2)
    report = crop.json("merge", first, second)
    assert report["exact"] and report["baskets"] == 10
    assert rows(report) == [("x", "y", 4, 4), ("a", "b", 3, 3), ("c", "d", 3, 3)]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 2])
def test_bounds_hold_through_any_split_resume_and_merge(crop, kind, seed):
    rng = random.Random(f"{kind}{seed}")
    text, truth = stream(kind)
    parts = split(text, [rng.random() for _ in range(4)])

    def budget():
        return "-m", rng.choice(["4M", "4M", "6M", "64M"]), "-j", rng.choice([1, 2, 3])

    sketches = [save(crop, f"{i}.crop", part, *budget()) for i, part in enumerate(parts[:-1])]
    crop.run("--resume", sketches[0], "--save", sketches[0], *budget(), stdin=parts[-1])
    while len(sketches) > 2:
        rng.shuffle(sketches)
        crop.run("merge", sketches.pop(), sketches[0], "--save", sketches[0], *budget())
    report = crop.json("merge", *sketches, "--save", "all.crop", "-k", 2000, "-m", "4M")
    truth.check(report, 2000)
    answers = check_queries(crop, "all.crop", truth, rng)
    assert any(answer[2] != answer[3] for answer in answers), "nothing was evicted"


@pytest.mark.no_sanitizer
def test_retail_in_five_parts_and_in_three_shards(crop, shared):
    path = shared / "fimi" / "retail.dat"
    truth = truth_of(path)
    parts = split(path.read_text(), [0.2, 0.4, 0.6, 0.8])
    for memory in ("4M", "512M"):
        sketches = [save(crop, f"{i}.crop", part, "-m", memory) for i, part in enumerate(parts)]
        report = crop.json("merge", *sketches)
        truth.check(report, 100)
        assert {row[:2] for row in rows(report)} == {row[:2] for row in truth.top(100)}
    for i in (1, 2, 3):
        crop.run(path, "--shard", f"{i}/3", "--save", f"shard{i}.crop")
    assert crop.run("merge", "shard3.crop", "shard1.crop", "shard2.crop").stdout == crop.run(
        path).stdout


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["skewed", "words"])
def test_shards_with_different_budgets(crop, kind):
    text, truth = stream(kind)
    first, second = split(text, [0.5])
    sketches = []
    for i, memory in enumerate(["4M", "64M", "5M"], 1):
        sketches.append(save(crop, f"{i}.crop", first, "--shard", f"{i}/3", "-m", memory))
        part = crop.json("--resume", sketches[-1], "--save", sketches[-1], "-m", memory,
                         stdin=second)
        assert not part["exact"]
        truth.check(part, 100)
    check_queries(crop, sketches[0], truth, random.Random(1))
    truth.check(crop.json("merge", *sketches, "--save", "all.crop", "-m", "4M", "-k", 900), 900)
    check_queries(crop, "all.crop", truth, random.Random(2))


def test_the_shards_reports_have_each_pair_once(crop):
    text, truth = stream("drifting")
    found = [row for i in (1, 2, 3, 4) for row in rows(
        crop.json("--shard", f"{i}/4", "--min-count", 4, "-j", i, stdin=text))]
    assert sorted(found) == sorted(truth.top(min_count=4))


@pytest.mark.slow
@pytest.mark.parametrize("kind, spell", [("skewed", str), ("words", "word-number-{}".format)])
def test_a_merge_may_ask_for_some_items_alone(crop, kind, spell):
    text, truth = stream(kind)
    sketches = [save(crop, f"{i}.crop", part) for i, part in enumerate(split(text, [0.5]))]
    focus, excluded = [spell(1), spell(700)], spell(0)
    filters = ["--item", focus[0], "--item", focus[1], "--exclude", excluded]
    for question in (["-k", 50, "--measures", "lift"], ["--per-item", 2]):
        for chosen in (filters, filters[4:]):
            asked = [*question, *chosen, "--min-count", 30]  # well above the sketches' floors
            assert crop.json("merge", *sketches, *asked)["pairs"] == crop.json(
                *asked, stdin=text)["pairs"] != []
    small = crop.json("merge", *sketches, *filters, "-k", 10**5, "-m", "4M")
    assert kind == "skewed" or not small["exact"], "every name was kept"
    truth.only(focus, [excluded]).check(small, 10**5)


def test_a_merge_asks_for_no_more_than_was_counted(crop):
    sketch = save(crop, "s.crop", "a b c d\n", "--item", "a", "--item", "b", "--exclude", "d")
    assert rows(crop.json("merge", sketch, "--item", "a", "--exclude", "b")) == [("a", "c", 1, 1)]
    assert rows(crop.json("merge", sketch, "--exclude", "a")) == [("b", "c", 1, 1)]
    for name in "cd":
        assert f"leave out pairs of '{name}'" in crop.error("merge", sketch, "--item", name)
    assert "--item" in crop.error("merge", sketch, save(crop, "all.crop", "a b\n"), "--item", "a")
    assert "--save" in crop.error("merge", sketch, "--item", "a", "--save", sketch, code=2)


@pytest.mark.parametrize("command", [["merge"], ["merge", "--exclude", "c"], ["--resume"]])
def test_the_filter_of_a_sketch_is_shown(crop, command):
    sketch = save(crop, "s.crop", "a b c d\n", "--item", "a", "--exclude", "d")
    told = "s.crop (saved with --item 'a' --exclude 'd')"
    summary = crop.run(*command, sketch).stderr
    assert told in summary and "exact among the pairs that this leaves" in summary
    assert told in crop.run(*command, sketch, "--format", "html").stdout
    assert crop.json(*command, sketch)["sketch_filter"] == {"item": ["a"], "exclude": ["d"]}
    assert "sketch_filter" not in crop.json(*command, save(crop, "all.crop", "a b c d\n"))


def test_a_filter_that_leaves_nothing_is_not_taken_for_a_wrong_separator(crop):
    sketch = save(crop, "s.crop", "a b\n", "--exclude", "b")
    assert "separator" not in crop.run("merge", sketch).stderr
    assert "separator" not in crop.run("merge", sketch, "--item", "a").stderr


@pytest.mark.slow
def test_a_sketch_keeps_more_than_its_own_top(crop):
    text, truth = stream("skewed")
    assert rows(crop.json("merge", save(crop, "s.crop", text), "-k", 20_000)) == truth.top(20_000)


def test_totals_and_floors_outlive_the_last_pair(crop):
    """A merge with room for one of the items alone can hold none of the pairs."""
    fillers = "".join(f"{i:0>5}{'x' * 60_000}\n" * 3 for i in range(60))
    save(crop, "large.crop", fillers + "rare pair\n" * 2)
    assert rows(crop.json("merge", "large.crop", "-m", "4M", "--save", "empty.crop")) == []
    report = crop.json("merge", "empty.crop", save(crop, "other.crop", "rare pair\n"))
    assert (report["baskets"], report["pairs_seen"]) == (183, 3)
    assert rows(report) == [("pair", "rare", 1, 3)] and not report["exact"]


def test_mixes_that_are_refused(crop):
    data = "a b\nc d\n"
    for i in (1, 2):
        save(crop, f"{i}of2.crop", data, "--shard", f"{i}/2")
    save(crop, "other.crop", "a c\nb d\n", "--shard", "2/2")
    save(crop, "2of3.crop", data, "--shard", "2/3")
    save(crop, "whole.crop", data)
    save(crop, "seed.crop", data, "--seed", 7)
    save(crop, "focus.crop", data, "--item", "a")
    for names, cause in [
            ("1of2", "shard 2/2 of the same data is missing"), ("1of2 2of2 1of2", "repeated"),
            ("1of2 other", "different inputs"), ("1of2 2of3", "shard 2/3"),
            ("whole 1of2 2of2", "whole sketch"), ("1of2 whole", "whole sketch"),
            ("whole seed", "--seed"), ("whole focus", "--item")]:
        assert cause in crop.error("merge", *(f"{name}.crop" for name in names.split()))
    assert "--seed" in crop.error("--resume", "seed.crop", "--seed", 8)
    assert "not shard 2/2" in crop.error("--resume", "1of2.crop", "--shard", "2/2")
    assert "count twice" in crop.run("merge", "whole.crop", "whole.crop").stderr
    assert rows(crop.json("--resume", "focus.crop", stdin=data)) == [("a", "b", 2, 2)]


@pytest.mark.slow
def test_each_kind_of_damage_has_its_message(crop):
    good = (crop.folder / save(crop, "good.crop", "a b c\nb c\n")).read_bytes()

    def message(content):
        return crop.error("merge", crop.write("bad.crop", content), "--save", "out.crop")

    for size in range(1, len(good)):
        assert "cut short" in message(good[:size])
    for at in range(12, len(good)):
        assert "damaged" in message(good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1:])
    assert "version 3" in message(good[:8] + b"\3" + good[9:])
    assert "damaged" in message(good + b"\0")
    assert "not a crop sketch" in message(b"a b\n")
    assert not (crop.folder / "out.crop").exists()
    assert "good.crop: is a sketch, which is for crop merge" in crop.error("good.crop")


def test_queries(crop):
    sketch = save(crop, "s.crop", 'oat milk,"x,y"\noat milk,tea\ntea,oat milk\n', "--input",
                  "baskets", "--no-header")
    header = "item_a\titem_b\tlower\tupper\n"
    assert crop.run("query", sketch, "tea", "oat milk").stdout == header + "oat milk\ttea\t2\t2\n"
    asked = '\ufeffitem_a\titem_b\r\ntea\toat milk\r\n\r\n"x,y", oat milk\n  tea   never'
    assert crop.run("query", sketch, stdin=asked).stdout == header + (
        "oat milk\ttea\t2\t2\noat milk\tx,y\t1\t1\nnever\ttea\t0\t0\n")
    assert "standard input:2: expected two" in crop.run(
        "query", sketch, stdin="a b\na b c\n", code=1).stderr
    done = crop.run("query", sketch, stdin='oat milk;x,y\n"a;b",tea\n"x,y";"tea"\nTEA tea\n')
    assert done.stdout == header + (
        "oat milk\tx,y\t1\t1\na;b\ttea\t0\t0\ntea\tx,y\t0\t0\nTEA\ttea\t0\t0\n")
    assert done.stderr.count("\n") == 1 and "'a;b' was in no basket" in done.stderr
    assert crop.run("query", sketch, "tea", "x,y").stderr == ""
    assert ":1: a quote in this line is never closed" in crop.run(
        "query", sketch, stdin='tea,"oat\nmilk"\n', code=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp850"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_queries_are_read_as_the_baskets_were(crop, encoding, pack):
    saved = pack(("thé,oat\u00a0milk\r\n" * 5000).encode(encoding))
    options = ["--encoding", encoding] * (encoding == "cp850")
    sketch = save(crop, "s.crop", saved, *options)
    answers = crop.run("query", sketch, *options, stdin=saved).stdout.splitlines()
    assert answers[1:] == ["oat milk\tthé\t5000\t5000"] * 5000


def test_a_typed_name_is_read_as_a_cell_is(crop):
    text, typed = "tea,oat\u00a0milk\nfig,tea\n", " oat\u00a0milk"
    assert crop.run("query", save(crop, "s.crop", text), typed, "tea").stdout.endswith("1\t1\n")
    assert rows(crop.json("--item", typed, stdin=text)) == [("oat milk", "tea", 1, 1)]
    assert rows(crop.json("--exclude", typed, stdin=text)) == [("fig", "tea", 1, 1)]
    assert "UTF-8" in crop.error("--item", os.fsdecode(b"\x81"), code=2)


def test_a_program_may_ask_one_pair_at_a_time(crop):
    process = crop.start("query", save(crop, "s.crop", "a b\n"))
    assert read_line(process.stdout).startswith("item_a")
    for asked, answer in [(b"a b\r", "a\tb\t1\t1\n"), (b"\n\nc a\nb", "a\tc\t0\t0\n"),
                          (b" a\n", "a\tb\t1\t1\n")]:
        process.stdin.write(asked)
        assert read_line(process.stdout) == answer
    assert b"standard input:5: expected two" in process.communicate(b"a", PATIENCE)[1]
    assert process.returncode == 1


def test_a_query_as_a_table(crop):
    sketch = save(crop, "s.crop", "tea,oat milk\n" * 12 + "tea,日本語\n")
    assert crop.run("query", sketch, "--format", "table",
                    stdin="tea,oat milk\n日本語,tea\n").stdout.splitlines() == [
        "item_a    item_b  lower  upper",
        "oat milk  tea        12     12",
        "tea       日本語      1      1"]
    crop.run("query", sketch, "tea", "tea", "-o", "one.table")
    assert (crop.folder / "one.table").read_text().split("\n")[1] == "tea     tea        13     13"
    assert crop.run("query", sketch, "--format", "table").stdout == "item_a  item_b  lower  upper\n"


def test_a_query_says_what_its_sketch_left_out(crop):
    sketch = save(crop, "s.crop", "a b c\n", "--item", "a")
    assert "--item 'a', so it did not count 'b' with 'c'" in crop.run(
        "query", sketch, "b", "c").stderr
    assert crop.run("query", sketch, "a", "c").stderr == ""
    notes = [crop.run("query", save(crop, "s.crop", "a b\n", "--shard", f"{index}/2"), "a", "b")
             for index in (1, 2)]
    assert sum("another one counted 'a' with 'b'" in done.stderr for done in notes) == 1
    process = crop.start("--every", 1, "--save", "live.crop")
    process.stdin.write(b"a b\n")
    wait_until((crop.folder / "live.crop").exists)
    assert "had not ended, and covers 1 basket" in crop.run("query", "live.crop", "a", "b").stderr


def test_a_version_1_sketch_opens_whole(crop):
    """The file is never to be made again: it stands for the sketches that users have saved."""
    shutil.copy(FIXTURE, crop.folder / "old.crop")
    report = crop.json("--resume", "old.crop", "-k", 3, stdin="espresso croissant water\n")
    assert (report["baskets"], report["pairs_seen"]) == (7401, 8587)
    assert rows(report) == [("cappuccino", "croissant", 58, 58), ("croissant", "espresso", 46, 46),
                            ("blueberry_muffin", "latte", 40, 41)]
    asked = crop.run("query", "old.crop", stdin="u1 v1\nu2 v2\nu1 u1\nu2 u2\n").stdout
    assert asked.splitlines()[1:] == [
        "u1\tv1\t1\t1", "u2\tv2\t0\t1", "u1\tu1\t1\t1", "u2\tu2\t0\t1"]


def test_a_sketch_with_room_to_spare_loses_no_pair(crop):
    for seed in range(3):
        baskets = skewed(numpy.random.default_rng(seed), 3000, items=200)
        crop.run("--save", "s.crop", "--seed", seed, "-j", seed + 1, stdin=as_text(baskets))
        report = crop.json("merge", "s.crop", "--min-count", 1)
        assert report["exact"] and rows(report) == Truth(baskets).top()


def test_a_sketch_of_groceries_has_all_its_pairs(crop, shared):
    path = shared / "baskets" / "groceries.csv"
    crop.run(path, "--save", "s.crop")
    report = crop.json("merge", "s.crop", "--min-count", 1)
    assert report["exact"] and rows(report) == truth_of(path, ",").top()
