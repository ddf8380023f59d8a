"""Every kind of input gives the answer of a plain count, and that of the command."""
import datetime
import decimal
import io
import json
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
import scipy.sparse

import crop
from harness import ROOT
from plain import Truth, as_text
from samples import (as_json, as_matrix, assert_is_the_commands, baskets_of, long_columns, named,
                     truth_of, words_of)

SMALL = (3000, 300)
LARGE = (60_000, 50_000)  # several batches in the least memory
LONG = {"basket_column": "order", "item_column": "product"}


class OnlyAStream:
    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


def in_chunks(table):
    """Of odd sizes, empty ones too, that cut through baskets and start within their buffers."""
    ends = [0, 1, 1, 70, 203, *range(1000, len(table), 4099), len(table)]
    return pa.concat_tables(table.slice(start, end - start) for start, end in zip(ends, ends[1:]))


def typed(columns, **types):
    return pa.table({name: pa.array(cells).cast(types[name]) if name in types else cells
                     for name, cells in columns.items()})


def with_text_keys(columns):
    return {**columns, "order": [f"order number {number}" for number in columns["order"]]}


def encoded(table, encode):
    return pa.table({name: encode(table[name].combine_chunks()) for name in table.column_names})


FRAMES = {
    "pandas": pd.DataFrame,
    "pandas categories": lambda columns: pd.DataFrame(columns).astype("category"),
    "pandas objects": lambda columns: pd.DataFrame(with_text_keys(columns), dtype=object),
    "pandas index": lambda columns: pd.DataFrame(columns).set_index("order"),
    "pandas float keys": lambda columns: pd.DataFrame(columns).astype({"order": float}),
    "pandas chunks": lambda columns: pd.read_csv(
        io.StringIO(pd.DataFrame(columns).to_csv(index=False)), chunksize=5000),
    "polars": pl.DataFrame,
    "polars text keys": lambda columns: pl.DataFrame(with_text_keys(columns)),
    "polars categories": lambda columns: pl.DataFrame(with_text_keys(columns)).with_columns(
        pl.col(pl.String).cast(pl.Categorical)),
    "polars lazy": pl.LazyFrame,
    "arrow chunks": lambda columns: in_chunks(typed(columns, order=pa.int16())),
    "arrow far keys": lambda columns: pa.table({**columns,
                                                "order": [-n << 40 for n in columns["order"]]}),
    "arrow dates": lambda columns: typed(columns, order=pa.timestamp("ms")),
    "arrow dictionaries": lambda columns: in_chunks(
        encoded(pa.table(with_text_keys(columns)), pa.Array.dictionary_encode)),
    "arrow runs": lambda columns: in_chunks(encoded(pa.table(columns), pc.run_end_encode)),
    "arrow reader": lambda columns: in_chunks(pa.table(columns)).to_reader(),
    "arrow struct slice": lambda columns: OnlyAStream(pa.chunked_array(
        [pa.concat_arrays([pa.table(columns).to_struct_array().combine_chunks()] * 2)
         [len(columns["order"]):]])),
    "any stream": lambda columns: OnlyAStream(pa.table(columns)),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_long_frames(kind):
    numbers = baskets_of(*SMALL)
    for baskets, item_type in (numbers, int), (named(numbers), str):
        truth = Truth(baskets)
        for shuffled in False, True:
            report = crop.pairs(FRAMES[kind](long_columns(baskets, shuffled)), **LONG, top=300)
            assert report.exact and type(report[0].item_a) is item_type
            truth.check(as_json(report), 300)


def padded(baskets):
    return [basket + [None] * (12 - len(basket)) for basket in baskets]


def one_hot(baskets):
    return as_matrix(baskets).toarray() > 0


BASKETS = {
    "lists": list,
    "generators": lambda baskets: (iter(basket) for basket in baskets),
    "sets": lambda baskets: tuple(map(frozenset, baskets)),
    "arrays": lambda baskets: [np.array(basket, np.int32) for basket in baskets],
    "numpy scalars": lambda baskets: [list(np.array(basket, np.uint16)) for basket in baskets],
    "with None": padded,
    "series": pd.Series,
    "padded frame": lambda baskets: pd.DataFrame(padded(baskets)),
    "frame of lists": lambda baskets: pd.DataFrame({"id": range(len(baskets)), "tags": baskets}),
    "polars series": pl.Series,
    "polars arrays": lambda baskets: pl.Series(padded(baskets), dtype=pl.Array(pl.Int32, 12)),
    "arrow slices": lambda baskets: in_chunks(pa.table({"tags": baskets}))["tags"],
    "arrow nulls": lambda baskets: pa.array([basket or None for basket in baskets]),
    "arrow views": lambda baskets: pa.array(baskets, pa.large_list_view(pa.uint16())),
    "arrow nested": lambda baskets: pa.array([[basket[:2], basket[2:]] for basket in baskets]),
    "csr": as_matrix,
    "csc array": lambda baskets: scipy.sparse.csc_array(as_matrix(baskets), dtype=np.int8),
    "coo": lambda baskets: as_matrix(baskets).tocoo(),
    "lil": lambda baskets: as_matrix(baskets).tolil(),
    "bsr with zeros": lambda baskets: as_matrix(baskets).tobsr((3, 1)),
    "flags": one_hot,
    "frame of flags": lambda baskets: pd.DataFrame(one_hot(baskets)),
    "frame of ones": lambda baskets: pd.DataFrame(one_hot(baskets).astype(np.int8)),
    "sparse frame": lambda baskets: pd.DataFrame.sparse.from_spmatrix(as_matrix(baskets) > 0),
}


@pytest.mark.parametrize("kind", BASKETS)
def test_a_basket_a_row(kind):
    report = crop.pairs(BASKETS[kind](baskets_of(*SMALL)), top=300)
    assert report.exact and type(report[0].item_a) is int
    truth_of(*SMALL).check(as_json(report), 300)


def test_flags_in_arrow_with_nulls_and_a_column_of_ids():
    flags = one_hot(baskets_of(*SMALL))
    table = pa.table({"id": [f"b{row}" for row in range(len(flags))],
                      **{str(item): pa.array(cells, mask=~cells & (item % 7 == 0))
                         for item, cells in enumerate(flags.T)}})
    truth_of(*SMALL).check(as_json(crop.pairs(in_chunks(table))), 100)


@pytest.mark.parametrize("make, options", [
    (list, {}), (named, {}), (as_matrix, {}), (lambda baskets: pl.Series(named(baskets)), {}),
    (lambda baskets: pl.DataFrame(long_columns(baskets)), LONG),
    (lambda baskets: pd.DataFrame(long_columns(baskets, shuffled=True)), LONG),
    (lambda baskets: pl.DataFrame(long_columns(baskets, True)).with_columns(-pl.col("order")),
     LONG),
    (lambda baskets: pl.DataFrame(long_columns(named(baskets), shuffled=True)), LONG),
    (lambda baskets: OnlyAStream(pa.table(long_columns(baskets))), LONG),
])
@pytest.mark.slow
def test_the_least_memory_is_exact_too(make, options):
    baskets = baskets_of(*LARGE)
    report = crop.pairs(make(baskets), **options, top=3000, memory="4M", workers=3)
    assert report.exact
    is_named = isinstance(report[0].item_a, str)
    (Truth(named(baskets)) if is_named else truth_of(*LARGE)).check(as_json(report), 3000)


def test_one_pass_gives_bounds():
    report = crop.pairs(iter(baskets_of(*LARGE)), top=30_000, memory="4M", one_pass=True)
    assert not report.exact and report.passes == 1
    truth_of(*LARGE).check(as_json(report), 30_000)


@pytest.fixture(scope="module")
def events():
    random = np.random.default_rng(2)
    frame = pd.DataFrame(long_columns(named(baskets_of(*SMALL))))
    return frame.assign(time=random.permutation(len(frame)), copies=frame["order"] % 4,
                        stars=random.integers(-2, 9, len(frame)) / 2, shop=frame["order"] % 3)


@pytest.mark.parametrize("options", [
    {"rank_by": "llr", "measures": "all"},
    {"per_item": 3, "grouped": True, "rank_by": "cosine", "min_count": 2},
    {"min_support": 0.01, "min_confidence": "30%", "min_lift": 1.05},
    {"item": "é0", "exclude": "é3", "where": "stars>0"},
    {"window": 2, "rank_by": "npmi"},
    {"directed": True},
    {"window": 3, "directed": True, "order_column": "time", "measures": "lift"},
    {"weight_column": "copies", "measures": "support"},
    {"value_column": "stars", "per_item": 2, "rank_by": "cosine"},
    {"value_column": "stars", "min_value": 100},
    {"basket_column": "shop,copies"},
    {"classic": True, "buckets": 64, "estimator": "count-sketch", "workers": 2, "seed": 7},
], ids=str)
def test_options_mean_what_they_do_for_the_command(options, events, command):
    events.to_csv(command.folder / "events.csv", index=False)
    options = {**LONG, **options}
    printed = command.json("events.csv", *words_of(options))
    events.to_parquet(command.folder / "events.parquet")
    assert_is_the_commands(crop.pairs(command.folder / "events.csv", **options), printed)
    # The paper's bounds depend on the order of the baskets, which grouping changes.
    frames = [events, pl.from_pandas(events), command.folder / "events.parquet"]
    for data in [OnlyAStream(pa.table(events))] + frames * ("classic" not in options):
        assert_is_the_commands(crop.pairs(data, **options), printed)


@pytest.mark.parametrize("options", [{"window": 4}, {"window": 2, "directed": True}], ids=str)
def test_under_a_window_a_basket_may_be_longer_than_the_memory(options, command):
    words = [item for basket in baskets_of(*LARGE) for item in basket]
    baskets = [[1, 2, 1], words, [], [3, 4], words[:9000]]
    printed = command.json(command.write("words.txt", as_text(baskets)), "--input=fimi",
                           *words_of(options))
    assert_is_the_commands(crop.pairs(baskets, memory="4M", **options), printed)
    frame = pl.DataFrame(long_columns(baskets))
    assert_is_the_commands(crop.pairs(frame, **LONG, memory="4M", **options), printed)


def test_other_layouts_of_frames(command):
    records = [{"id": number, "tags": "|".join(basket), "colour": f"c{number % 5}",
                "copies": number % 3, "size": number % 7 > 2,
                "events": [{"aid": item, "type": len(item) % 2} for item in basket]}
               for number, basket in enumerate(named(baskets_of(*SMALL)))]
    path = command.write("records.jsonl", "\n".join(map(json.dumps, records)))
    names = command.write("names.csv", "id,name\né0,zero\né3,zero\né6,six\n")
    for options in [{"list_column": "tags"}, {"list_column": "tags", "names": names},
                    {"list_column": "tags", "weight_column": "copies", "na": "é0"},
                    {"list_column": "tags", "basket_column": "colour"},
                    {"list_column": "events[].aid", "names": names},
                    {"list_column": "events[].aid", "where": "events[].type=0"},
                    {"input": "categories", "columns": "colour,size,copies"}]:
        assert_is_the_commands(crop.pairs(pa.Table.from_pylist(records), **options),
                               command.json(path, *words_of(options)))


@pytest.mark.parametrize("cells, kind, items", [
    ([-3, 2**63 - 1], None, (2**63 - 1, -3)),
    ([7, 2**64 - 1], pa.uint64(), (7, 2**64 - 1)),
    ([1042.0, 7.0], None, (7, 1042)),
    ([0.1, 2.0], pa.float32(), (2, "0.1")),
    ([np.float16(1.5), np.float16(-0.25)], pa.float16(), ("-0.25", "1.5")),
    ([decimal.Decimal("-0.050"), decimal.Decimal("120.000")], None, ("-0.050", "120.000")),
    ([decimal.Decimal(10**40), decimal.Decimal(0)], pa.decimal256(50, 0), (0, 10**40)),
    ([True, False], None, ("false", "true")),
    ([datetime.date(1969, 12, 31), datetime.date(2024, 2, 29)], None, ("1969-12-31", "2024-02-29")),
    ([datetime.datetime(1969, 12, 31, 23, 0, 1, 500), datetime.datetime(2024, 1, 2)], None,
     ("1969-12-31 23:00:01.000500", "2024-01-02")),
    ([datetime.time(9, 30), datetime.time(0)], pa.time32("s"), ("00:00:00", "09:30:00")),
    ([b"\x00\xff", b"ab"], pa.binary(2), ("6162", "00ff")),
    ([b"a", b"b"], pa.large_binary(), ("a", "b")),
    (["007", " 7\u00a0"], pa.string_view(), ("007", "7")),
    (["a\tb", "line\nbreak"], pa.large_string(), ("a\tb", "line\nbreak")),
])
def test_how_values_become_items(cells, kind, items):
    table = pa.table({"order": [1, 1], "product": pa.array(cells, kind)})
    assert [row[1:4] for row in crop.pairs(table, **LONG)] == [(*items, 1)]


def test_items_return_as_they_came():
    assert crop.pairs([[1, "a", 2**70]] * 2).items == [1, 2**70, "a"]
    assert crop.pairs([["1", "02", "NULL"]]).items == ["1", "02", "NULL"]
    assert crop.pairs([[-1, 0, 10**18]]).items == [-1, 0, 10**18]


@pytest.mark.parametrize("has_pyarrow", [True, False])
def test_a_frame_from_a_spreadsheet(has_pyarrow, monkeypatch):
    if not has_pyarrow:
        monkeypatch.setitem(sys.modules, "pyarrow", None)
    day = pd.Timestamp("2024-01-02")
    frame = pd.DataFrame({"day": [day] * 5001 + [day + pd.Timedelta("1h")] * 2,
                          "code": pd.Series([85123] * 5000 + ["85123A", 85123, None], dtype=object),
                          "other": object()})
    with pytest.warns(crop.InputWarning, match="the frame:5003: skipped 1 incomplete row"):
        report = crop.pairs(frame, basket_column="day", item_column="code")
    assert report.baskets == 2 and [row[1:4] for row in report] == [(85123, "85123A", 1)]


def test_a_basket_may_span_frames_of_any_kind():
    frames = [kind({"order": [1], "product": [item]})
              for item, kind in enumerate([pl.DataFrame, pa.record_batch, pd.DataFrame])]
    report = crop.pairs([pd.DataFrame(), *frames], **LONG)
    assert (report.baskets, report.items) == (1, [0, 1, 2])


def test_objects_in_polars_count_by_their_text():
    products = pl.Series([complex(0, number) for number in (1, 2, 1, 2)], dtype=pl.Object)
    report = crop.pairs(pl.DataFrame({"order": [1, 1, 2, 2], "product": products}), **LONG)
    assert [row[1:4] for row in report] == [("1j", "2j", 2)]


def test_paths_may_start_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "in.txt").write_text("a b\n")
    crop.pairs("~/in.txt", output="~/asked.csv").write("~/written.csv")
    assert (tmp_path / "asked.csv").read_text() == (tmp_path / "written.csv").read_text()


def test_columns_by_any_label():
    frame = pd.DataFrame([[5, 1, 10], [6, 1, 20], [5, 2, 10]], columns=[1, "a, b", 0])
    assert crop.pairs(frame, basket_column="a, b", item_column=0).items == [10, 20]
    assert crop.pairs(frame, basket_column=2, item_column=1).items == [5, 6]


def test_null_keys_and_keys_that_come_back():
    frame = pl.DataFrame({"order": [1, 1, None, 2, 2, 1], "product": [5, 6, 7, 5, None, 8]})
    with pytest.warns(crop.InputWarning, match="skipped 2 incomplete rows"):
        assert crop.pairs(frame, **LONG).items == [5, 6, 8]
    frame = pl.DataFrame({"order": ["1", "2", " 1"], "product": [5, 6, 7]})
    assert crop.pairs(frame, **LONG).items == [5, 7]


def test_only_entries_above_zero_count_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.csr_matrix(([1, 0, 2, -1, 3, -3, 1], [4, 1, 0, 2, 3, 3, 1], [0, 6, 7]))
    before = [array.copy() for array in (matrix.data, matrix.indices, matrix.indptr)]
    with pytest.warns(crop.InputWarning, match="negative"):
        assert [row[1:4] for row in crop.pairs(matrix)] == [(0, 4, 1)]
    crop.multiply(matrix.T)
    assert all(map(np.array_equal, before, (matrix.data, matrix.indices, matrix.indptr)))


@pytest.mark.parametrize("data", [[], [[]], pd.DataFrame(), scipy.sparse.csr_matrix((0, 3)),
                                  pl.DataFrame({"order": [], "product": []})], ids=type)
def test_no_baskets(data):
    report = crop.pairs(data)
    assert (len(report), report.baskets, report.exact) == (0, 0, True)
    assert len(report.to_pandas()) == len(report.to_arrow()) == report.to_scipy().nnz == 0


def test_paths(command):
    cafe = ROOT / "data" / "cafe.txt"
    assert_is_the_commands(crop.pairs(str(cafe)), command.json(cafe))
    lists = command.write("\udcff.jsonl", '["latte", "bagel"]\n')
    pq.write_table(pa.table({"tags": [["latte", "jam"]]}), command.folder / "more.parquet")
    assert_is_the_commands(crop.pairs([cafe, lists, command.folder / "more.parquet"]),
                           command.json(cafe, lists, command.write("more.txt", "latte jam\n")))
