"""A frame's cells keep their types, in pandas, Polars and Parquet."""
import datetime
import decimal
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import crop

LONG = {"basket_column": "o", "item_column": "i"}
IN_ORDER = {**LONG, "directed": True, "order_column": "t"}


def pairs_of(data, **options):
    return {(row[1], row[2]): row[3] for row in crop.pairs(data, **options)}


def test_an_ordered_category_goes_by_its_categories(route):
    levels = pd.Categorical(["high", "low", "medium"], ["low", "medium", "high"], ordered=True)
    data = route(pd.DataFrame({"o": 1, "i": ["c", "a", "b"], "t": levels}))
    assert pairs_of(data, **IN_ORDER) == {("a", "b"): 1, ("a", "c"): 1, ("b", "c"): 1}
    assert pairs_of(data, **LONG, where="t>=medium") == {("b", "c"): 1}
    with pytest.raises(crop.Error, match="'top' is none of the ordered categories"):
        crop.pairs(data, **LONG, where="t<top")


HOURS = pd.Series(pd.date_range("2024-02-29 22:00", periods=30, freq="h"))


@pytest.mark.parametrize("cells, sign, value", [
    (HOURS, ">=", "2024-03-01 00:00:00"), (HOURS, "==", "2024-03-01 00:00"),
    (HOURS.dt.tz_localize("Europe/Berlin"), "<", "2024-03-02"),
    (HOURS.dt.tz_localize("America/New_York"), "!=", "2024-03-01 12:00:00+01:00"),
    (pd.Series(pd.to_timedelta([-5, 9, 30, 31, 100, 90_000], unit="s")), ">", "00:00:30"),
    (pd.Series(pd.to_timedelta([59, 60, 61], unit="s")), "<=", "1m")])
def test_a_condition_keeps_the_rows_that_pandas_keeps(route, cells, sign, value):
    frame = pd.DataFrame({"o": 1, "i": range(len(cells)), "t": cells})
    frame = pd.concat([frame.assign(o=frame["i"]), frame.assign(o=frame["i"], i=99)])
    compare = {">=": cells.ge, "==": cells.eq, "<": cells.lt, "!=": cells.ne, ">": cells.gt,
               "<=": cells.le}[sign]
    assert pairs_of(route(frame), **LONG, where=f"t{sign}{value}") == {
        (at, 99): 1 for at in cells.index[compare(value)]}


def test_a_late_row_of_a_frame_tells_the_order_of_day_and_month(route):
    frame = pd.DataFrame({"o": np.arange(9002) // 2, "i": ["b", "a"] * 4501,
                          "t": ["01/02/2024", "02/01/2024"] * 4500 + ["14/01/2024", "13/01/2024"]})
    assert pairs_of(route(frame), **IN_ORDER) == {("a", "b"): 4501}


def test_the_order_holds_through_a_change_of_the_clocks(route):
    times = pd.to_datetime(["2024-10-27 01:10", "2024-10-27 00:50"], utc=True)
    frame = pd.DataFrame({"o": 1, "i": ["b", "a"], "t": times.tz_convert("Europe/Berlin")})
    assert pairs_of(route(frame), **IN_ORDER) == {("a", "b"): 1}


@pytest.mark.parametrize("cells", [
    [decimal.Decimal("1.50"), decimal.Decimal("-0.05")],
    [np.float32(0.1), np.float32(2.5)],
    [datetime.timedelta(seconds=30), datetime.timedelta(days=-2, microseconds=250)],
    [datetime.time(9, 5), datetime.time(23, 59, 59, 250_000)],
    list(pd.to_datetime(["2024-03-01 00:00", "2024-07-01 10:00"]).tz_localize("Europe/Berlin"))])
def test_an_item_is_spelled_as_str_shows_it(route, cells):
    assert set(crop.pairs(route(pd.DataFrame({"o": 1, "i": cells})), **LONG).items) == {
        str(cell) for cell in cells}


@pytest.mark.parametrize("kind", [pa.float32(), pa.float16()])
def test_a_value_is_not_rounded_through_text(kind):
    values = pa.array(np.array([0.1, 1], kind.to_pandas_dtype()))
    table = pa.table({"o": [1, 1], "i": ["a", "b"], "v": values})
    [row] = crop.pairs(table, **LONG, value_column="v")
    assert row.value == values[0].as_py() != 0.1
    assert crop.pairs(table, basket_column="o", item_column="v").items == [1, "0.1"]


@pytest.mark.parametrize("keys", [(b"\x01\x09", b"\x01\x0a"), (b"A ", b" A"), (b"\xff", b"\0"),
                                  (b"\x01\x09", b"0109")])
@pytest.mark.parametrize("places", [[0, 0, 1, 1], [0, 1, 0, 1]])
def test_binary_keys_are_apart_if_their_bytes_are(route, keys, places):
    frame = pd.DataFrame({"o": [keys[at] for at in places], "i": [b"oat ", b"b", b"c", b"d"]})
    report = crop.pairs(route(frame), **LONG)
    assert report.baskets == 2 and report.items == ["b", "c", "d", "oat"]


def test_a_uuid_from_polars_is_read_as_from_parquet(tmp_path):
    ids = pa.array([uuid.UUID(int=9).bytes, uuid.UUID(int=2**127 + 10).bytes], pa.uuid())
    pq.write_table(pa.table({"o": [1, 1], "i": ids}), tmp_path / "in.parquet")
    assert pairs_of(pl.read_parquet(tmp_path / "in.parquet"), **LONG) == pairs_of(
        tmp_path / "in.parquet", **LONG) != {}


def test_polars_integers_of_128_bits():
    frame = pl.DataFrame({"o": [2**100, 2**100, 0], "i": [7, -2**100, 7]},
                         schema={"o": pl.Int128, "i": pl.Int128})
    assert pairs_of(frame, **LONG) == {(7, -2**100): 1}


def test_a_table_with_no_readable_cell_is_not_taken_for_an_empty_one():
    spans = pa.array([(1, 2, 3), (1, 2, 4)], pa.month_day_nano_interval())
    with pytest.raises(crop.Error, match=":1: column 'o': no item can be made"):
        crop.pairs(pa.table({"o": spans, "i": spans}), **LONG)


def test_the_options_for_reading_are_keywords(route, tmp_path):
    (tmp_path / "keep").write_text("tea\njam\nfig\n")
    frame = pd.DataFrame({"o": [1, None, 2, 3], "p": ["Tea", "fig", "tea", "tea"],
                          "q": ["jam", "rye", "JAM", None], "s": ["a", "b", "a", "c"]})
    assert pairs_of(route(frame), basket_column="o", item_columns=["p", "q"], fill_down="o",
                    fold_case=True, only_file=tmp_path / "keep", max_basket=4, skip_bad=True,
                    where="s in a,b") == {("jam", "tea"): 2, ("fig", "jam"): 1, ("fig", "tea"): 1}
    birds = pd.DataFrame({"id": [7, 8, 9], "s1": [1, 1, 0], "s2": [True, True, False]})
    assert pairs_of(route(birds), transpose=True) == {(7, 8): 2}


def test_they_shape_plain_baskets_too():
    baskets = [["Tea", "jam", "TEA"], ["tea", "Jam", "fig"], [1, 2, 3]]
    assert pairs_of(baskets, fold_case=True, max_basket=2) == {("jam", "tea"): 1}
