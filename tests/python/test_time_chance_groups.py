"""The options for time, chance and groups, as keywords, and what they add to a Report."""
import datetime
import json
import pickle

import pandas as pd
import pytest

import crop
from samples import assert_is_the_commands, baskets_of, long_columns, words_of

LONG = {"basket_column": "order", "item_column": "product"}


@pytest.fixture(scope="module")
def log():
    frame = pd.DataFrame(long_columns(baskets_of(3000, 60) + [[100, 101]] * 30))
    minutes = pd.to_timedelta(frame["order"] * 60 + frame.index % 7, "min")
    return frame.assign(store=frame["order"] % 3, time=pd.Timestamp("2024-01-01") + minutes)


@pytest.mark.parametrize("options", [
    {"by": "store", "top": 5, "measures": "counts,lift"},
    {"by_period": "month", "time_column": "time", "fdr": 0.5},
    {"fdr": 0.05}, {"negative": True, "top": 5},
    {"time_column": "time", "within": "2m", "directed": True}], ids=str)
def test_a_report_has_what_the_command_prints(options, log, command):
    log.to_csv(command.folder / "log.csv", index=False)
    printed = command.json("log.csv", *words_of({**LONG, **options}))
    made = crop.pairs(log, **LONG, **options)
    for report in (made, pickle.loads(pickle.dumps(made))):
        report.write(command.folder / "mine.json")
        assert json.loads((command.folder / "mine.json").read_text())["pairs"] == printed["pairs"]
        for column in set(report.columns) - {"rank", "item_a", "item_b"}:
            cells = [getattr(row, column) for row in report]
            assert cells == [row[column] for row in printed["pairs"]]
            assert cells == report.to_pandas()[column].tolist() == list(report.to_polars()[column])
        assert len(report) > 0 and report.tests == printed.get("tests")
        assert report.groups == tuple((group["group"], group["baskets"], group.get("tests"))
                                      for group in printed.get("groups", []))


def test_groups_make_no_matrix(log):
    with pytest.raises(ValueError, match="one for each group"):
        crop.pairs(log, **LONG, by="store").to_scipy()


def test_a_frame_of_flags_can_be_grouped_by_one_of_them():
    frame = pd.DataFrame({"a": True, "b": True, "member": [True, False, False]})
    report = crop.pairs(frame, by="member", input="onehot")
    assert sorted((row.item_a, row.item_b, row.lower) for row in report) == [
        ("a", "b", 1), ("a", "b", 2)]


def test_a_live_report_has_its_time():
    times = []
    crop.pairs([[1, 2]] * 4, every=2, on_report=lambda report: times.append(report.time))
    assert datetime.datetime.fromisoformat(times[0].removesuffix("Z")).year >= 2025
    assert crop.pairs([[1, 2]]).time is None


def test_a_sketch_takes_those_that_can_be_saved(log, command):
    reading = {**LONG, "time_column": "time", "session_gap": "2m"}
    question = {"max_p": 0.5, "population": 9000, "top": 1}
    sketch = crop.Sketch()
    sketch.add(log, **reading)
    assert list(sketch.report(**question)) == list(crop.pairs(log, **reading, **question))
    log.to_csv(command.folder / "log.csv", index=False)
    assert_is_the_commands(sketch.report(), command.json("log.csv", *words_of(reading)))
    for refused in ({"by": "store"}, {"last": 5}, {"time_column": "time", "within": "2m"}):
        with pytest.raises(ValueError, match="sketch"):
            sketch.add(log, **LONG, **refused)
    for refused in ({"fdr": 0.05}, {"negative": True}, {"population": "all"}):
        with pytest.raises(ValueError, match="sketch"):
            sketch.report(**refused)


def test_an_empty_list_is_one_of_all_the_baskets():
    report = crop.pairs([["a", "b"], [], ["a", "b"], ["c"]], population="all", measures="lift")
    assert report.baskets == 4 and report[0].lift == 2
