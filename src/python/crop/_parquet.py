"""Parquet files, and folders of them, through pyarrow."""
import contextlib
import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from . import _native
from ._errors import Error
from ._tables import Table, stream_of

_BATCH_CELLS = 1 << 19
_BUFFER_BYTES = 1 << 20


def _is_parquet(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def _files_in(folder: str) -> list[str]:
    """In order, and without the likes of _SUCCESS and .crc that writers leave."""
    def refuse(error: OSError) -> None:
        raise error

    files = []
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            raise Error(f"{parent}: leads to a folder whose rows have been listed already")
        seen.add(real)
        folders[:] = [name for name in folders if name[0] not in "._" or "=" in name]
        files += [os.path.join(parent, name) for name in names if name[0] not in "._"]
    others = sorted(file for file in files if not _is_parquet(file))
    if others and len(others) < len(files):
        raise Error(f"{others[0]}: is not Parquet, as other files in {folder} are; name the files")
    return [] if others else sorted(files)


def _partition_of(file: str, folder: str) -> dict[str, int | str | None]:
    """Hive's way keeps a column in the names of folders, such as `year=2024`."""
    values: dict[str, int | str | None] = {}
    for step in os.path.dirname(os.path.relpath(file, folder)).split(os.sep):
        name, has_value, text = map(unquote, step.partition("="))
        if has_value:
            is_number = text.isascii() and text.isdigit() and len(text) < 19
            values[name] = (None if text == "__HIVE_DEFAULT_PARTITION__" else
                            int(text) if is_number and str(int(text)) == text else text)
    return values


@contextlib.contextmanager
def _opened(file: str) -> Iterator[Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise Error(f"{file}: is Parquet, which takes pyarrow: pip install pyarrow") from None
    try:
        with pyarrow.OSFile(os.fsencode(file)) as source:
            yield pyarrow.parquet.ParquetFile(source, buffer_size=_BUFFER_BYTES, pre_buffer=False)
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise Error(f"{file}: cannot be read as Parquet: {error}") from None


def _parts_of(file: str, names: list[str], partition: dict[str, Any]) -> Iterator[_native.Part]:
    with _opened(file) as parquet:
        import pyarrow
        stored = [name for name in names if name in parquet.schema_arrow.names]
        if absent := [name for name in names if name not in stored and name not in partition]:
            raise Error(f"{file}: has no column '{absent[0]}', as other files of the folder have")
        for batch in parquet.iter_batches(max(_BATCH_CELLS // len(names), 4096), columns=stored):
            columns = [batch[name] if name in stored else
                       pyarrow.repeat(partition[name], len(batch)) for name in names]
            yield stream_of(pyarrow.Table.from_arrays(columns, names))


def open_parquet(path: bytes) -> Table | None:
    """None for a folder that has no Parquet."""
    name = os.fsdecode(path)
    try:
        files = _files_in(name) if os.path.isdir(name) else [name]
    except OSError as error:
        raise Error(f"{error.filename}: {error.strerror}") from None
    if not files:
        return None
    rows = 0
    columns: dict[str, None] = {}
    for file in files:
        with _opened(file) as parquet:
            rows += parquet.metadata.num_rows
            stored = parquet.schema_arrow.names
        if len(set(stored)) < len(stored):
            raise Error(f"{file}: several of its columns have one name")
        columns.update(dict.fromkeys([*stored, *_partition_of(file, name)]))
    # pandas saves an index that has no name under such a one.
    labels = [column for column in columns if not column.startswith("__index_level_")]

    def parts(wanted: list[int]) -> Iterator[_native.Part]:
        for file in files if wanted else []:
            yield from _parts_of(file, [labels[at] for at in wanted], _partition_of(file, name))

    return Table(name, parts, rows=rows, labels=labels, container="Parquet",
                 stored_bytes=sum(map(os.path.getsize, files)))
