"""Tables as the engine reads them: in parts, with only the columns that it asks for.

No library is imported for its own objects, as whoever has one has imported it already.
"""
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import DataTypeError, Error


@dataclass
class Table:
    name: str
    # Starts at the first row. It takes the places of the wanted ones among `columns`.
    parts: Callable[[list[int]], Iterable[_native.Part]]
    can_restart: bool = True
    rows: int | None = None
    labels: Sequence[object] = ()  # of the columns, if some can be left out
    container: str = ""
    stored_bytes: int | None = None

    @property
    def columns(self) -> list[str]:
        return [str(label).strip() for label in self.labels]

    @property
    def has_numbers_for_names(self) -> bool:
        return all(hasattr(label, "__index__") for label in self.labels)


def is_instance(value: object, module: str, *classes: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def is_sparse_dtype(dtype: object) -> bool:
    return is_instance(dtype, "pandas", "SparseDtype")


def stream_of(source: Any) -> _native.Part:
    return _native.Stream(source.__arrow_c_stream__())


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
        table = (pandas_table if is_instance(frame, "pandas", "DataFrame") else arrow_table)(frame)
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
        return Table("the table", lambda wanted: [stream_of(data.select(wanted))], rows=len(data),
                     labels=data.schema.names)
    if is_instance(data, "polars", "DataFrame", "LazyFrame"):
        return _polars_table(data)
    if is_instance(data, "pyarrow", "Array"):
        data = sys.modules["pyarrow"].chunked_array([data])
    if is_instance(data, "pyarrow", "ChunkedArray") or is_instance(data, "polars", "Series"):
        return Table("the column", lambda _: [stream_of(data)], rows=len(data))
    # Through the C interface, an exception of the code behind a reader would be only its text.
    sources = data if is_instance(data, "pyarrow", "RecordBatchReader") else [data]
    return Table("the table", lambda _: map(stream_of, sources), can_restart=False)


def _polars_table(frame: Any) -> Table:
    if is_instance(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    return Table("the frame", lambda wanted: [stream_of(_without_objects(frame[:, wanted]))],
                 rows=len(frame), labels=frame.columns)


def _without_objects(frame: Any) -> Any:
    """Polars would hand Python's objects to Arrow as their addresses."""
    polars = sys.modules["polars"]
    return frame.with_columns(
        polars.Series(name, [None if cell is None else str(cell) for cell in frame[name]],
                      polars.String)
        for name, dtype in frame.schema.items() if dtype == polars.Object)


def pandas_table(frame: Any) -> Table:
    def parts(wanted: list[int]) -> Iterator[_native.Part]:
        columns = [frame.iloc[:, place] for place in wanted]
        names = [table_names[place] for place in wanted]
        # The first part may be only a sample, to choose the columns by.
        start, size = 0, 4096
        while start < len(frame):
            yield _pandas_part(names, [column.iloc[start:start + size] for column in columns])
            start, size = start + size, 1 << 20

    table = Table("the frame", parts, rows=len(frame) if len(frame.columns) else 0,
                  labels=list(frame.columns))
    table_names = table.columns
    return table if table_names else iterable_table([])


def _pandas_part(names: list[str], columns: list[Any]) -> _native.Part:
    columns = [column.sparse.to_dense() if is_sparse_dtype(column.dtype) else column
               for column in columns]
    try:
        import pyarrow
        arrays = [pyarrow.array(_without_own_types(column), from_pandas=True) for column in columns]
        return stream_of(pyarrow.Table.from_arrays(arrays, names))
    except (ImportError, TypeError, ValueError, OverflowError, NotImplementedError):
        # A column of both numbers and strings, as spreadsheets give, has no Arrow type.
        cells = [_without_midnight(column).tolist() for column in columns]
        return _native.Objects(names, cells, len(columns[0]))


def _without_own_types(column: Any) -> Any:
    """Periods and intervals would reach Arrow as the numbers that they are stored as."""
    dtype = getattr(column.dtype, "categories", column).dtype
    if dtype.name.startswith(("period", "interval")):
        return column.astype(str).where(column.notna(), None)
    return column


def _without_midnight(column: Any) -> Any:
    """Times are spelled as Arrow's are, since the parts of one frame may come either way."""
    if column.dtype.kind != "M":
        return column
    if column.dt.tz is not None:
        column = column.dt.tz_convert(None)
    text = column.dt.strftime("%Y-%m-%d %H:%M:%S.%f").str.rstrip("0").str.rstrip(".")
    return text.str.removesuffix(" 00:00:00")
