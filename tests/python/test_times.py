"""Sessions, pairs within a time, and the last stretch, from frames and iterables."""
import datetime
import random

import pandas as pd
import polars as pl
import pytest

import crop
from timed import START, Count, baskets_of, make_log

LOG = {"basket_column": "user", "item_column": "page", "time_column": "time"}
MILK = ("other vegetables", "whole milk")


def frame_of(log):
    frame = pd.DataFrame(log)
    frame["time"] = (START + pd.to_timedelta(frame["time"], "s")).dt.tz_convert("Europe/Berlin")
    return frame


def top_of(report):
    return [(str(row.item_a), str(row.item_b), row.lower, row.upper) for row in report]


def test_a_frame_across_a_change_of_the_clocks(route):
    log = make_log(1, 5000, 300, 100, 3600)
    start = log[-1].time - 2400
    random.Random(1).shuffle(log)
    data = route(frame_of(log))
    for options, truth in [
            ({"session_gap": datetime.timedelta(seconds=10)}, Count(baskets_of(log, 10))),
            ({"within": "5s", "directed": True}, Count(baskets_of(log), within=5, directed=True)),
            ({"last": pd.Timedelta("40min")},
             Count(baskets_of([row for row in log if row.time > start])))]:
        report = crop.pairs(data, **LOG, **options)
        assert (report.baskets, top_of(report), report.exact) == (
            truth.baskets, truth.top(100), True)


def test_a_date_and_a_time_of_day(route):
    frame = pd.DataFrame({
        "day": [datetime.date(2024, 3, day) for day in (1, 2, 2)], "page": list("abc"),
        "clock": [datetime.time(23, 59), datetime.time(0, 1), datetime.time(9)]})
    report = crop.pairs(route(frame), item_column="page", time_column=["day", "clock"],
                        session_gap="5m")
    assert (report.baskets, top_of(report)) == (2, [("a", "b", 1, 1)])


def test_a_missing_time_is_an_error_with_its_row():
    frame = frame_of(make_log(1, 10, 3, 5, 60))
    frame.loc[3, "time"] = pd.NaT
    with pytest.raises(crop.Error, match="4: the time is missing"):
        crop.pairs(frame, **LOG, within="1m")


def test_real_purchases(shared):
    frame = pd.read_csv(shared / "baskets" / "Groceries_dataset.csv")
    options = {"basket_column": "transaction_number", "item_column": "items", "time_column": "date"}
    for data in (frame, frame.assign(date=pd.to_datetime(frame["date"], dayfirst=True))):
        report = crop.pairs(data, **options, within="7d")
        assert (report.baskets, top_of(report)[0]) == (3898, (*MILK, 228, 228))
        report = crop.pairs(data, **options, session_gap="30d")
        assert (report.baskets, top_of(report)[0]) == (12_858, (*MILK, 289, 289))


@pytest.mark.parametrize("make", [list, iter, lambda lists: pl.DataFrame({"pages": lists})])
def test_the_last_baskets(make):
    baskets = baskets_of(make_log(2, 30_000, 10**6, 100, 3600))
    report = crop.pairs(make([[row.page for row in basket] for basket in baskets]), last=1234)
    assert (report.baskets, top_of(report)) == (1234, Count(baskets[-1234:]).top(100))


def test_reports_on_the_last_sessions():
    log = [row._replace(time=time) for time, row in enumerate(make_log(3, 3000, 50, 30, 3600))]
    sessions = sorted(baskets_of(log, 20), key=lambda session: session[-1].time)
    reports = []
    crop.pairs(frame_of(log), **LOG, session_gap="20s", last=200, every=100,
               on_report=reports.append)
    assert len(reports) == len(sessions) // 100
    for end, report in zip(range(100, len(sessions) + 1, 100), reports):
        assert top_of(report) == Count(sessions[:end][-200:]).top(100)
        assert pd.Timestamp(report.time) - START == pd.Timedelta(sessions[end - 1][-1].time, "s")


@pytest.mark.parametrize("options", [{"last": 5}, {"within": "5m", **LOG}])
def test_a_sketch_knows_nothing_of_time(options):
    with pytest.raises(ValueError, match="a sketch knows nothing of time"):
        crop.Sketch(**options).add(frame_of(make_log(1, 10, 3, 5, 60)))
