"""A cell keeps its type on every route, and the same data gives the same answer on each."""
import datetime as dt
import json
import random
import sys
import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import crop
from tables import as_csv, workbook_members, zipped

LONG = {"basket_column": "o", "item_column": "i"}
IN_ORDER = {**LONG, "directed": True, "order_column": "t"}


def pairs_of(report):
    return [(str(row.item_a), str(row.item_b), row.lower) for row in report]


@pytest.fixture(params=["pandas", "no pyarrow", "arrow", "parquet", "polars"])
def route(request, tmp_path, monkeypatch):
    """Hands a pandas frame over in one way."""
    def hand_over(frame):
        if request.param == "no pyarrow":
            monkeypatch.setitem(sys.modules, "pyarrow", None)
        if request.param == "parquet":
            frame.to_parquet(tmp_path / "in.parquet", row_group_size=1)
            return tmp_path / "in.parquet"
        return {"arrow": pa.table, "polars": pl.from_pandas}.get(request.param, pd.DataFrame)(frame)

    hand_over.name = request.param
    return hand_over


def times(*texts, zone=None):
    moments = pd.to_datetime(list(texts), format="ISO8601", utc=zone is not None)
    return moments.tz_convert(zone) if zone else moments


@pytest.mark.parametrize("cells, items", [
    ([Decimal("1.50"), Decimal("-0.25")], {"1.50", "-0.25"}),
    (np.array([0.1, 2], np.float32), {"0.1", "2"}),
    (times("2024-03-01", "2024-03-01 10:00:00.25"), {"2024-03-01", "2024-03-01 10:00:00.250000"}),
    (times("2024-03-01T10:00Z", "2024-07-01T10:00Z", zone="Europe/Berlin"),
     {"2024-03-01 11:00:00+01:00", "2024-07-01 12:00:00+02:00"}),
    (pd.to_timedelta(["30s", "1 day 2h"]), {"0:00:30", "1 day, 2:00:00"}),
    ([dt.date(2024, 2, 29), dt.date(9999, 12, 31)], {"2024-02-29", "9999-12-31"}),
    ([dt.time(9, 30), dt.time(9, 30, 0, 5000)], {"09:30:00", "09:30:00.005000"}),
    (pd.period_range("2024-01", periods=2, freq="Q"), {"2024Q1", "2024Q2"}),
    ([b"\x01\x09", b"tea"], {"0109", "tea"}),
    ([True, False], {"true", "false"}),
], ids=lambda value: min(value) if isinstance(value, set) else "")
def test_an_item_is_spelled_alike_on_every_route(cells, items, route):
    if route.name == "polars" and isinstance(cells, pd.PeriodIndex):
        pytest.skip("Polars has no periods")
    report = crop.pairs(route(pd.DataFrame({"o": 1, "i": cells})), **LONG)
    assert set(map(str, report.items)) == items


@pytest.mark.parametrize("has_pyarrow", [True, False])
@pytest.mark.parametrize("cells, items", [
    ([dt.date(2024, 3, 1), 85123], [85123, "2024-03-01"]),
    ([dt.datetime(2024, 3, 1, 9), 85123, pd.NaT], [85123, "2024-03-01 09:00:00"]),
    ([dt.date(2024, 3, 1), dt.datetime(2024, 3, 1, 9)], ["2024-03-01", "2024-03-01 09:00:00"]),
    ([Decimal("1.5"), Decimal("1.25"), Decimal(7), Decimal("NaN")], [7, "1.25", "1.5"]),
    ([dt.datetime.fromisoformat(f"2024-03-01 10:00+0{hour}:00") for hour in (1, 2)],
     ["2024-03-01 10:00:00+01:00", "2024-03-01 10:00:00+02:00"]),
    ([uuid.UUID(int=171), "x"], ["000000000000000000000000000000ab", "x"]),
    ([pd.Timedelta("30s"), np.datetime64("2024-03-01"), True],
     ["0:00:30", "2024-03-01", "true"]),
], ids=lambda value: str(value[-1]))
def test_a_column_of_objects(cells, items, has_pyarrow, monkeypatch):
    column = pd.Series(cells, dtype=object)
    lists = pd.DataFrame({"i": [cells]})
    if not has_pyarrow:
        monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert crop.pairs(pd.DataFrame({"o": 1, "i": column}), **LONG, quiet=True).items == items
    assert crop.pairs(lists, list_column="i").items == items


def test_a_column_of_objects_leaves_the_others_their_types():
    frame = pd.DataFrame({"o": 1, "i": [85123, "a"], "v": np.float32(0.1),
                          "t": pd.Categorical(["low", "high"], ["low", "high"], ordered=True)})
    assert pairs_of(crop.pairs(frame, **IN_ORDER)) == [("85123", "a", 1)]
    assert crop.pairs(frame, **LONG, value_column="v")[0].value == float(np.float32(0.1)) ** 2


def test_a_value_is_not_rounded_through_text(route):
    frame = pd.DataFrame({"o": 1, "i": ["a", "b"], "v": np.array([0.1, 1], np.float32)})
    assert crop.pairs(route(frame), **LONG, value_column="v")[0].value == float(np.float32(0.1))


@pytest.mark.parametrize("cells", [
    times("2024-10-27T02:10+01:00", "2024-10-27T02:50+02:00", zone="Europe/Berlin"),
    times("2024-03-01T10:00:00.250", "2024-03-01T10:00:00"),
    pd.to_timedelta(["10h", "9h"]),
    pd.Categorical(["high", "low"], ["low", "mid", "high"], ordered=True),
    pd.Categorical([1, 2], [2, 1], ordered=True),
    pd.cut([10, 9], [2, 9, 100]),
], ids=["zone", "fraction", "duration", "category", "numbered category", "bins"])
def test_rows_are_put_in_order_by_type(cells, route):
    if isinstance(cells, pd.Categorical) and (
            route.name == "polars" or (route.name in ("arrow", "parquet") and cells[0] != "high")):
        pytest.skip("the conversion loses the order")
    frame = pd.DataFrame({"o": 1, "i": ["b", "a"], "t": cells})
    assert pairs_of(crop.pairs(route(frame), **IN_ORDER)) == [("a", "b", 1)]


def test_the_enums_of_polars_and_duckdb_have_an_order(tmp_path):
    frame = pl.DataFrame({"o": 1, "i": ["c", "a", "b"], "t": pl.Series(
        ["high", "low", "mid"], dtype=pl.Enum(["low", "mid", "high"]))})
    frame.write_parquet(tmp_path / "in.parquet", row_group_size=1)
    relation = duckdb.sql("select o, i, t::enum('low', 'mid', 'high') as t from (values "
                          "(1, 'c', 'high'), (1, 'a', 'low'), (1, 'b', 'mid')) rows(o, i, t)")
    for data in frame, tmp_path / "in.parquet", relation:
        assert pairs_of(crop.pairs(data, **IN_ORDER, window=1)) == [("a", "b", 1), ("b", "c", 1)]


@pytest.mark.parametrize("cells, sign, value", [
    (times("2024-02-29 23:59", "2024-03-01", "2024-03-01 00:00:01"), ">=", "2024-03-01 00:00:00"),
    (times("2024-03-01T12:00Z", "2024-03-01T22:59Z", "2024-03-01T23:30Z", zone="Europe/Berlin"),
     "<", "2024-03-02"),
    (pd.to_timedelta(["30s", "31s", "2 days"]), ">", "00:00:30"),
    (pd.Categorical(["low", "mid", "high"], ["low", "mid", "high"], ordered=True), ">", "low"),
], ids=["midnight", "zone", "duration", "category"])
def test_a_condition_keeps_the_rows_that_pandas_keeps(cells, sign, value, route):
    if isinstance(cells, pd.Categorical) and route.name == "polars":
        pytest.skip("the conversion loses the order")
    frame = pd.DataFrame({"o": 1, "i": ["a", "b", "c"], "t": cells})
    kept = frame["i"][getattr(frame["t"], {">=": "ge", "<": "lt", ">": "gt"}[sign])(value)].tolist()
    assert len(kept) == 2
    assert crop.pairs(route(frame), **LONG, where=f"t{sign}{value}").items == kept


def test_the_times_of_spark_reach_the_year_9999(tmp_path):
    ends = [dt.datetime(9999, 12, 31), dt.datetime(9999, 12, 31), dt.datetime(2020, 1, 1)]
    pq.write_table(pa.table({"o": [1] * 3, "i": ["a", "b", "c"], "t": ends}), tmp_path / "in",
                   use_deprecated_int96_timestamps=True, store_schema=False)
    assert crop.pairs(tmp_path / "in", **LONG, where="t>2025-01-01").items == ["a", "b"]


def test_binary_keys_keep_all_their_bytes(route):
    frame = pd.DataFrame({"o": [b"\x01\x09", b"\x01\x0a"] * 2, "i": ["a", "b", "c", "d"]})
    assert pairs_of(crop.pairs(route(frame), **LONG)) == [("a", "c", 1), ("b", "d", 1)]


def test_a_uuid_is_its_digits(tmp_path):
    ids = [uuid.uuid5(uuid.NAMESPACE_OID, name) for name in "ab"]
    table = pa.table({"o": [1, 1], "i": pa.array([one.bytes for one in ids], pa.uuid())})
    pq.write_table(table, tmp_path / "in")
    for data in (table, tmp_path / "in", pl.read_parquet(tmp_path / "in"),
                 pl.DataFrame({"o": 1, "i": pl.Series(ids, dtype=pl.Object)}),
                 pd.DataFrame({"o": 1, "i": ids})):
        assert crop.pairs(data, **LONG).items == sorted(one.hex for one in ids)


def test_the_widest_integers_of_polars():
    frame = pl.DataFrame({"o": [2**100] * 2, "i": [-1, 2**90]}, dict.fromkeys("oi", pl.Int128))
    assert set(crop.pairs(frame, **LONG).items) == {-1, 2**90}


def as_workbook(table):
    def cell(value):
        if isinstance(value, dt.datetime):
            return f'<c s="1"><v>{(value - dt.datetime(1899, 12, 30)) / dt.timedelta(1)!r}</v></c>'
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"

    rows = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in table)
    return zipped(workbook_members({"Sheet1": rows},
                                   styles='<cellXfs><xf/><xf numFmtId="22"/></cellXfs>'))


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """Its records, and the same on each route."""
    dice = random.Random(0)
    records = [
        {"o": order, "i": dice.choice(["Tea", "tea", "oat milk", "crème", "fig", "rye"]),
         "j": dice.randint(1, 4), "v": dice.randint(-8, 20) / 4, "w": 1 + order % 3,
         "status": None if line else dice.choice(["paid", "sent", "void"]),
         "t": dt.datetime(2024, 2, 28) + dt.timedelta(hours=6 * order, milliseconds=400 * place)}
        for order in range(40)
        for line, place in enumerate(dice.sample(range(9), dice.randint(1, 5)))]
    folder = tmp_path_factory.mktemp("log")
    table = [list(records[0]), *(list(record.values()) for record in records)]
    (folder / "csv").write_text(as_csv(table))
    (folder / "xlsx").write_bytes(as_workbook(table))
    (folder / "json").write_text(json.dumps(records, default=dt.datetime.isoformat))
    pq.write_table(pa.Table.from_pylist(records), folder / "parquet", row_group_size=17)
    (folder / "few").write_text("fig\nrye\ntea\n")
    routes = {name: folder / name for name in ("csv", "xlsx", "json", "parquet")}
    return records, routes | {"pandas": pd.DataFrame(records), "polars": pl.DataFrame(records)}


def test_the_log_is_counted_as_plain_python_counts_it(log):
    records, routes = log
    kept = sorted((row for row in records if row["t"] >= dt.datetime(2024, 3, 1)),
                  key=lambda row: row["t"])
    steps = [(a["i"], b["i"]) for a, b in zip(kept, kept[1:])
             if a["o"] == b["o"] and a["i"] != b["i"]]
    for name, data in routes.items():
        report = crop.pairs(data, **IN_ORDER, window=1, where="t>=2024-03-01")
        assert set(pairs_of(report)) == {(*step, steps.count(step)) for step in steps}, name


@pytest.mark.parametrize("options", [
    IN_ORDER, LONG | {"where": ["v>0.5", "j in 1,3"]}, LONG | {"value_column": "v"},
    LONG | {"weight_column": "w", "fold_case": True}, LONG | {"max_basket": 3},
    LONG | {"fill_down": "status", "where": "status not in void"},
    LONG | {"only_file": "few"}, LONG | {"exclude_file": "few"},
    {"basket_column": "o", "item_columns": ["i", "j"]},
    {"basket_column": "t", "item_columns": "i,w"},
    {"input": "categories", "columns": ["i", "j", "status"]},
], ids=lambda options: str([*options.items()][-1]))
def test_the_same_data_gives_the_same_answer(options, log, monkeypatch):
    routes = log[1]
    monkeypatch.chdir(routes["csv"].parent)
    answers = {name: (report.baskets, pairs_of(report)) for name, data in routes.items()
               for report in [crop.pairs(data, **options, min_count=1)]}
    assert len(answers["csv"][1]) >= 3
    assert answers == dict.fromkeys(routes, answers["csv"])


def test_the_keywords_for_odd_tables(tmp_path):
    frame = pd.DataFrame({"species": ["wren", "robin", "owl"], "s1": [1, 1, 0], "s2": [1, 1, 0]})
    assert pairs_of(crop.pairs(frame, transpose=True)) == [("robin", "wren", 2)]
    assert pairs_of(crop.pairs(frame.set_index("species") > 0, transpose=True)) == [
        ("robin", "wren", 2)]
    frame = pd.DataFrame({"drugs": [["D1"], ["D1"]], "events": ["rash|cough", "rash"]})
    assert pairs_of(crop.pairs(frame, list_columns=["drugs", "events"]))[0] == ("D1", "rash", 2)
    frame = pd.DataFrame({"o": 1, "i": ["b", "a", "c"], "t": ["01/02/24", "02/01/24", None]})
    with pytest.warns(crop.InputWarning, match="the frame:3"):
        report = crop.pairs(frame, **IN_ORDER, time_format="%d/%m/%y", skip_bad=True)
    assert (pairs_of(report), report.skipped) == ([("a", "b", 1)], 1)
    (tmp_path / "in").write_text('o,i\n1,"a\n1,b"\n')
    assert crop.pairs(tmp_path / "in", **LONG, quote="none").items == ['"a', 'b"']
