"""crop.Sketch."""
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import polars as pl
import pytest

import crop
from plain import Truth, as_text
from samples import (as_json, as_matrix, assert_is_the_commands, baskets_of, long_columns, truth_of,
                     words_of)

SMALL = (3000, 300)
LARGE = (60_000, 50_000)
LONG = {"basket_column": "order", "item_column": "product"}


def test_it_takes_every_kind_of_input_in_turn(command):
    baskets = baskets_of(*SMALL)
    sketch = crop.Sketch()
    assert len(sketch.report()) == 0
    sketch.add(baskets[:1000])
    Truth(baskets[:1000]).check(as_json(sketch.report()), 100)
    sketch.add(as_matrix(baskets[1000:2000]))
    sketch.add(pl.DataFrame(long_columns(baskets[2000:])), **LONG)
    options = {"per_item": 2, "rank_by": "lift"}
    printed = command.json(command.write("all.txt", as_text(baskets)), *words_of(options))
    assert_is_the_commands(sketch.report(**options), printed)
    assert type(sketch.report()[0].item_a) is int


@pytest.mark.parametrize("options", [{}, {"window": 2}, {"directed": True, "seed": 3},
                                     {"weight_column": "copies", "exclude": 1}], ids=str)
def test_its_files_are_the_commands(options, command):
    frame = pd.DataFrame(long_columns(baskets_of(*SMALL))).eval("copies = order % 3 + 1")
    first, second = frame[frame["order"] < 1000], frame[frame["order"] >= 1000]
    for name, part in {"all": frame, "first": first}.items():
        part.to_csv(command.folder / f"{name}.csv", index=False)
        command.run(f"{name}.csv", *words_of({**LONG, **options}), f"--save={name}.crop")
    printed = command.json("merge", "all.crop", "--measures=lift")

    loaded = crop.Sketch.load(command.folder / "first.crop", memory="16M")
    loaded.add(second, **LONG, weight_column=options.get("weight_column"))
    assert_is_the_commands(loaded.report(measures="lift"), printed)

    one, other = crop.Sketch(**LONG, **options), crop.Sketch(**LONG, **options)
    one.add(first)
    other.add(second)
    one.merge(other)
    one.save(command.folder / "mine.crop")
    assert command.json("merge", "mine.crop", "--measures=lift")["pairs"] == printed["pairs"]
    assert_is_the_commands(one.report(measures="lift"), printed)


def test_bounds_hold_in_little_memory():
    sketch = crop.Sketch(memory="4M", workers=2)
    baskets = baskets_of(*LARGE)
    for start in range(0, len(baskets), 25_000):
        sketch.add(baskets[start:start + 25_000])
    report = sketch.report(top=30_000)
    assert not report.exact and report[100].certain
    truth_of(*LARGE).check(as_json(report), 30_000)


def then_raise(baskets):
    yield from baskets
    raise KeyError("mine")


def then_interrupt(baskets):
    yield from baskets
    os.kill(os.getpid(), signal.SIGINT)
    while True:
        yield [1, 2]


@pytest.mark.parametrize("spoil, raised", [
    (then_raise, KeyError), (then_interrupt, KeyboardInterrupt),
    (lambda baskets: baskets + [[1, object()]], crop.Error),
    (lambda baskets: baskets + [[1, 2, "a\0b"]], crop.Error),
    (lambda baskets: baskets + [range(40_000)], crop.Error)])
@pytest.mark.parametrize("shape", [SMALL, LARGE], ids=["one batch", "several"])
def test_a_failed_addition_leaves_it_as_it_was(spoil, raised, shape):
    sketch = crop.Sketch(memory="4M")
    baskets = baskets_of(500, 60)
    for added in range(2):
        with pytest.raises(raised):
            sketch.add(spoil(baskets_of(*shape)))
        assert sketch.report().baskets == added * Truth(baskets).baskets
        sketch.add(baskets)
        report = sketch.report(min_count=1)
        assert report.exact
        Truth(baskets * (added + 1)).check(as_json(report))


def test_pieces_are_joined_after_a_failure():
    words = [[item for basket in baskets_of(*SMALL) for item in basket]]
    sketch = crop.Sketch(memory="4M", window=3)
    with pytest.raises(crop.Error):
        sketch.add([words[0] + ["\0"]])
    sketch.add(words)
    assert sketch.report().pairs_seen == crop.pairs(words, window=3).pairs_seen


def test_what_cannot_be_merged_leaves_it_as_it_was(tmp_path):
    sketch, other = crop.Sketch(), crop.Sketch(window=2)
    for each in sketch, other:
        each.add([[1, 2]])
    sketch.save(tmp_path / "whole.crop")
    (tmp_path / "cut.crop").write_bytes((tmp_path / "whole.crop").read_bytes()[:-9])
    for wrong in other, tmp_path / "cut.crop", tmp_path / "none.crop":
        with pytest.raises(crop.Error):
            sketch.merge(wrong)
    sketch.merge(sketch)
    assert [row[1:4] for row in sketch.report()] == [(1, 2, 2)]


def test_options_have_their_places():
    sketch = crop.Sketch()
    with pytest.raises(TypeError, match=r"'window', which is for Sketch\(\)"):
        sketch.add([], window=2)
    with pytest.raises(TypeError, match=r"'top', which is for report\(\)"):
        crop.Sketch(top=2)
    with pytest.raises(ValueError, match="memory"):
        crop.Sketch(memory=1)
    with pytest.raises(RuntimeError):
        sketch.add(sketch.report() for _ in range(1))


def test_threads_take_turns():
    sketch = crop.Sketch()
    baskets = baskets_of(*SMALL)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(sketch.add, [baskets[at:at + 100] for at in range(0, len(baskets), 100)]))
    truth_of(*SMALL).check(as_json(sketch.report()), 100)


def test_names_to_leave_out_are_read_as_its_items_are(tmp_path):
    (tmp_path / "out.txt").write_text("JAM\n")
    sketch = crop.Sketch(exclude_file=tmp_path / "out.txt", exclude="Fig", fold_case=True)
    sketch.add([["Tea", "jam", "FIG", "oat"]])
    assert [row[1:4] for row in sketch.report()] == [("oat", "tea", 1)]
