"""Frames of Arrow and Polars, and iterables of frames or of baskets."""
import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native
from ._cells import as_text, is_instance, spelled
from ._errors import DataTypeError, Error
from ._from_pandas import index_names, with_periods_spelled
from ._pandas import pandas_table
from ._table import Table, stream_of


def _is_frame(value: object) -> bool:
    return (is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")
            or is_instance(value, "pyarrow", "Table", "RecordBatch"))


def _parts_of_frames(frames: Iterable[object]) -> Iterator[_native.Part]:
    """They are the pieces of one table, such as read_csv(chunksize=...) gives."""
    columns: list[str] = []
    for number, frame in enumerate(frames, 1):
        if not _is_frame(frame):
            raise DataTypeError(f"the frames:{number}: a frame must be followed by frames, "
                                f"not {type(frame).__name__}")
        is_pandas = is_instance(frame, "pandas", "DataFrame")
        table = pandas_table(frame) if is_pandas else arrow_table(frame)
        if not table.rows:
            continue
        columns = columns or table.columns
        if table.columns != columns:
            raise Error(f"the frames:{number}: its columns are {table.columns}, "
                        f"and those before it have {columns}")
        yield from table.parts(list(range(len(columns))))


def iterable_table(values: Iterable[object]) -> Table:
    """Of baskets, or of frames. Nothing is taken from it until the options have been checked."""
    def parts(_: list[int]) -> Iterable[_native.Part]:
        rest = iter(values)
        first = list(itertools.islice(rest, 1))
        whole = itertools.chain(first, rest)
        return _parts_of_frames(whole) if any(map(_is_frame, first)) else [_native.Baskets(whole)]

    table = Table("the baskets", parts, can_restart=False)
    if isinstance(values, (list, tuple)) and not any(map(_is_frame, values[:1])):
        table.rows = len(values)
    return table


def arrow_table(data: Any) -> Table:
    if is_instance(data, "pyarrow", "Table", "RecordBatch"):
        return _pyarrow_table(sys.modules["pyarrow"].table(data))
    if is_instance(data, "polars", "DataFrame", "LazyFrame"):
        return _polars_table(data)
    if is_instance(data, "pyarrow", "Array"):
        data = sys.modules["pyarrow"].chunked_array([data])
    if is_instance(data, "pyarrow", "ChunkedArray") or is_instance(data, "polars", "Series"):
        return Table("the column", lambda _: [stream_of(data)], rows=len(data))
    # Through the C interface, an exception of the code behind a reader would be only its text.
    sources = data if is_instance(data, "pyarrow", "RecordBatchReader") else [data]
    # DuckDB's only categories are its ENUMs, which have an order that it does not tell Arrow of.
    is_duckdb = type(data).__name__ == "DuckDBPyRelation"
    return Table("the table", lambda _: (stream_of(source, is_duckdb) for source in sources),
                 can_restart=False)


def _pyarrow_table(table: Any) -> Table:
    def parts(wanted: list[int]) -> list[_native.Part]:
        return [stream_of(with_periods_spelled(table.select(wanted), "the table"))]

    index = index_names(table.schema)
    return Table("the table", parts, rows=len(table), labels=table.column_names,
                 index_columns=[at for at, name in enumerate(table.column_names) if name in index])


def _polars_table(frame: Any) -> Table:
    if is_instance(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    return Table("the frame", lambda wanted: [stream_of(_without_objects(frame[:, wanted]))],
                 rows=len(frame), labels=frame.columns)


def _without_objects(frame: Any) -> Any:
    """Polars would hand Python's objects to Arrow as their addresses."""
    polars = sys.modules["polars"]
    return frame.with_columns(
        polars.Series(name, [as_text(spelled(cell)) for cell in frame[name]], strict=False)
        for name, dtype in frame.schema.items() if dtype == polars.Object)
