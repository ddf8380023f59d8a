"""A Report and a Sketch can be pickled."""
import copy
import os
import pickle
import subprocess
import sys

import pandas as pd
import pytest

import crop
from samples import as_json, as_matrix, baskets_of, long_columns, named, truth_of

SMALL = (3000, 300)
LONG = {"basket_column": "order", "item_column": "product"}
FACTS = ("columns", "notes", "exact", "complete", "baskets", "pairs_seen", "unlisted_upper",
         "passes", "skipped", "tests", "time", "groups", "items")


def bounded():
    sketch = crop.Sketch(memory="4M", exclude=5)
    sketch.add(baskets_of(30_000, 50_000))
    return sketch.report(top=30_000, measures="lift")


@pytest.mark.parametrize("make", [
    lambda: crop.pairs(baskets_of(*SMALL), measures="all"),
    lambda: crop.pairs(named(baskets_of(*SMALL)) + [[7, 8]] * 500, rank_by="lift", per_item=2),
    lambda: crop.pairs([[1, 2], [3, 4]] * 20, fdr=0.05, measures="counts"),
    lambda: crop.multiply(as_matrix(baskets_of(*SMALL)).T * 0.1, per_item=2),
    lambda: crop.pairs([]), bounded], ids=["all", "names", "fdr", "product", "empty", "bounds"])
def test_a_report_comes_back_whole(make, tmp_path):
    report = make()
    again = pickle.loads(pickle.dumps(report))
    assert list(again) == list(report)
    assert [getattr(again, fact) for fact in FACTS] == [getattr(report, fact) for fact in FACTS]
    assert again.to_arrow() == report.to_arrow()
    for format in ("json", "html"):
        report.write(tmp_path / "old", format)
        again.write(tmp_path / "new", format)
        assert (tmp_path / "new").read_bytes() == (tmp_path / "old").read_bytes()


def test_a_report_keeps_the_shape_of_its_matrix():
    matrix = as_matrix(baskets_of(*SMALL))
    assert copy.deepcopy(crop.pairs(matrix, top=1)).to_scipy().shape == (matrix.shape[1],) * 2


def test_a_report_of_another_version_is_refused(monkeypatch):
    pickled = pickle.dumps(crop.pairs([[1, 2]]))
    monkeypatch.setattr(crop._native, "version", "99.0")
    with pytest.raises(crop.Error, match=f"pickled by crop {crop.__version__}, and this is 99.0"):
        pickle.loads(pickled)


def test_a_sketch_goes_on_in_another_process():
    frame = pd.DataFrame(long_columns(baskets_of(*SMALL)))
    sketch = crop.Sketch(memory="16M", seed=3, **LONG)
    sketch.add(frame[frame["order"] < 1000])
    script = ("import pickle, sys\nsketch, rest = pickle.load(sys.stdin.buffer)\nsketch.add(rest)\n"
              "pickle.dump((sketch, sketch.report()), sys.stdout.buffer)")
    sent = pickle.dumps((sketch, frame[frame["order"] >= 1000]))
    again, report = pickle.loads(subprocess.check_output([sys.executable, "-c", script],
                                                         input=sent))
    truth_of(*SMALL).check(as_json(report), 100)
    assert report.exact and list(again.report()) == list(report) and type(report[0].item_a) is int
    assert sketch.report().baskets < report.baskets


def test_an_empty_sketch_can_still_take_weights():
    sketch = copy.copy(crop.Sketch(directed=True))
    sketch.add(pd.DataFrame({"items": [["b", "a"]], "n": [3]}), list_column="items",
               weight_column="n")
    assert [row[1:4] for row in copy.copy(sketch).report()] == [("b", "a", 3)]


def test_a_sketch_reads_its_file_of_names_once():
    reading, writing = os.pipe()
    with os.fdopen(writing, "w") as pipe:
        pipe.write("a\n")
    sketch = crop.Sketch(exclude_file=f"/dev/fd/{reading}", exclude="d")
    os.close(reading)
    sketch.add([["a", "b", "c", "d"]])
    again = pickle.loads(pickle.dumps(sketch))
    again.add([["a", "b", "c", "d"]])
    assert [row[1:4] for row in sketch.report()] == [("b", "c", 1)]
    assert [row[1:4] for row in again.report()] == [("b", "c", 2)]
