"""Parquet files, and folders of them, through pyarrow."""
import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any

from . import _native
from ._errors import Error
from ._folders import files_in, partition_of
from ._from_pandas import index_names, with_periods_spelled
from ._table import Table, stream_of

_BATCH_BYTES = 1 << 21
_BUFFER_BYTES = 1 << 20


class _File:
    def __init__(self, path: str, folder: str) -> None:
        self.path = path
        self.partition = partition_of(path, folder)
        self.size = os.path.getsize(path)
        self._first_seen = self._stamp()

    def _stamp(self) -> tuple[int, ...]:
        with contextlib.suppress(OSError):
            status = os.stat(self.path)
            return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
        return ()

    def check_unchanged(self) -> None:
        if self._stamp() != self._first_seen:
            raise Error(f"{self.path}: the file changed while it was being read; run on a copy")

    @contextlib.contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            import pyarrow
            import pyarrow.parquet
        except ImportError:
            raise Error(
                f"{self.path}: is Parquet, which takes pyarrow: pip install pyarrow") from None
        try:
            with pyarrow.OSFile(os.fsencode(self.path)) as source:
                self.check_unchanged()
                # In nanoseconds, the times of Spark and Hive would wrap around after the year 2262.
                yield pyarrow.parquet.ParquetFile(
                    source, buffer_size=_BUFFER_BYTES, pre_buffer=False,
                    page_checksum_verification=True, coerce_int96_timestamp_unit="us")
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            self.check_unchanged()
            raise Error(f"{self.path}: cannot be read as Parquet: {error}") from None


def _unpacked_bytes(chunk: Any) -> int:
    """A guess. What is stored says little, as a dictionary makes any value a few bits."""
    width = 8
    if chunk.physical_type == "BYTE_ARRAY" and chunk.is_stats_set and chunk.statistics.has_min_max:
        width += (len(chunk.statistics.min_raw) + len(chunk.statistics.max_raw)) // 2
    return int(max(chunk.num_values * width, chunk.total_uncompressed_size))


def _batches(parquet: Any, names: list[str]) -> Iterator[Any]:
    paths = [column.path for column in parquet.schema]
    starts = tuple(name + "." for name in names)
    leaves = [at for at, path in enumerate(paths) if (path + ".").startswith(starts)]
    # Each batch costs some time for each column, which a wide table must spread over its rows.
    room = max(_BATCH_BYTES, len(leaves) << 15)
    groups, rows, size = [], 0, 0
    for number in range(parquet.num_row_groups):
        group = parquet.metadata.row_group(number)
        groups.append(number)
        rows += group.num_rows
        size += group.num_rows + sum(_unpacked_bytes(group.column(at)) for at in leaves)
        if size >= room or number == parquet.num_row_groups - 1:
            yield from parquet.iter_batches(max(rows * room // max(size, room), 1), groups, names,
                                            use_threads=len(leaves) > 1)
            groups, rows, size = [], 0, 0


def _is_list(kind: Any) -> bool:
    types = sys.modules["pyarrow"].types
    return bool(types.is_list(kind) or types.is_large_list(kind))


def _merged(first: Any, other: Any) -> Any:
    """The first type, with the nested columns that only the other has."""
    pyarrow = sys.modules["pyarrow"]
    if first == other or pyarrow.types.is_null(first):
        return other
    if _is_list(first) and _is_list(other):
        return pyarrow.large_list(_merged(first.value_type, other.value_type))
    if not (pyarrow.types.is_struct(first) and pyarrow.types.is_struct(other)):
        return first
    fields = {field.name: field.type for field in first}
    for field in other:
        fields[field.name] = _merged(fields.get(field.name, field.type), field.type)
    return pyarrow.struct(fields)


def _tables_of(file: _File, names: list[str]) -> Iterator[Any]:
    with file.opened() as parquet:
        import pyarrow
        stored = [name for name in names if name in parquet.schema_arrow.names]
        if absent := [name for name in names if name not in stored and name not in file.partition]:
            raise Error(
                f"{file.path}: has no column '{absent[0]}', as other files of the folder have")
        for batch in _batches(parquet, stored):
            file.check_unchanged()
            table = pyarrow.Table.from_batches([batch])
            for name in set(names) - set(stored):
                table = table.append_column(name, pyarrow.repeat(file.partition[name], len(batch)))
            yield with_periods_spelled(table.select(names), file.path)


def _with_all_fields(table: Any, types: dict[str, Any]) -> Iterator[Any]:
    """The first row names the nested columns, and other files may have more of them."""
    pyarrow = sys.modules["pyarrow"]
    first = table.slice(0, 1)
    for place, field in enumerate(table.schema):
        if (kind := _merged(field.type, types.get(field.name, field.type))) != field.type:
            first = first.set_column(place, field.name,
                                     pyarrow.array(first.column(place).to_pylist(), kind))
    yield from [table] if first.schema == table.schema else [first, table.slice(1)]


def open_parquet(path: bytes) -> Table | None:
    """None for a folder that has no Parquet."""
    name = os.fsdecode(path)
    try:
        files = [_File(file, name) for file in (files_in(name) if os.path.isdir(name) else [name])]
    except OSError as error:
        raise Error(f"{error.filename}: {error.strerror}") from None
    if not files:
        return None
    rows = 0
    columns: dict[str, None] = {}
    types: dict[str, Any] = {}
    index = set()
    for file in files:
        with file.opened() as parquet:
            rows += parquet.metadata.num_rows
            schema = parquet.schema_arrow
        if len(set(schema.names)) < len(schema):
            raise Error(f"{file.path}: several of its columns have one name")
        columns.update(dict.fromkeys([*schema.names, *file.partition]))
        types.update({field.name: _merged(types.get(field.name, field.type), field.type)
                      for field in schema})
        index.update(index_names(schema))
    # pandas saves an index that has no name under such a one.
    labels = [column for column in columns if not column.startswith("__index_level_")]

    def parts(wanted: list[int]) -> Iterator[_native.Part]:
        names = [labels[at] for at in wanted]
        tables = (table for file in files if wanted for table in _tables_of(file, names))
        if (first := next(tables, None)) is not None:
            yield from map(stream_of, _with_all_fields(first, types))
        del first
        yield from map(stream_of, tables)

    return Table(name, parts, rows=rows, labels=labels, container="Parquet",
                 index_columns=[at for at, label in enumerate(labels) if label in index],
                 stored_bytes=sum(file.size for file in files))
