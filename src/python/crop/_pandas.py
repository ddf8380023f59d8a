"""pandas frames. Each column goes by way of pyarrow if that keeps its values, and else by cells."""
import contextlib
import datetime
import sys
from collections.abc import Collection, Iterator
from typing import Any

from . import _native
from ._cells import as_text, is_instance, spelled
from ._table import Table, stream_of

# The first part may be only a sample, to choose the columns by.
_FIRST_ROWS = 4096
_LATER_ROWS = 1 << 20
_PLAIN_KINDS = ("string", "bytes", "integer", "floating", "mixed-integer-float", "boolean")
_NO_ARROW_TYPE = (TypeError, ValueError, OverflowError, NotImplementedError)


def is_sparse_dtype(dtype: object) -> bool:
    return is_instance(dtype, "pandas", "SparseDtype")


def _leaf_types(kind: Any) -> Iterator[Any]:
    if kind.num_fields == 0:
        yield kind
    for place in range(kind.num_fields):
        yield from _leaf_types(kind.field(place).type)


def _has_keys(kind: Any) -> bool:
    return bool(sys.modules["pyarrow"].types.is_struct(kind)
                or (kind.num_fields and _has_keys(kind.field(0).type)))


def _are_of_one_type(objects: Any) -> bool:
    """Left to itself, pyarrow takes 85123 beside a date for a date, and pads 1.5 beside 1.25."""
    if type(next(iter(objects), None)) in (str, list, dict):
        return True  # beside these it refuses any other type
    if sys.modules["pandas"].api.types.infer_dtype(objects, skipna=True) in _PLAIN_KINDS:
        return True
    present = objects.dropna().tolist()
    types = set(map(type, present))
    if types == {datetime.datetime}:
        return len({cell.tzinfo for cell in present}) == 1
    return (types in ({datetime.date}, {datetime.timedelta}, set())
            or types <= {list, tuple, set, dict, sys.modules["numpy"].ndarray})


def _is_plain_within(kind: Any) -> bool:
    """Nobody has checked the types in lists and dicts, so only those that cannot mislead pass."""
    return kind.num_fields == 0 or all(
        str(leaf).startswith(("null", "bool", "int", "uint", "float", "double", "string"))
        for leaf in _leaf_types(kind))


def _has_own_types(dtype: Any) -> bool:
    """Periods and intervals would reach Arrow as the numbers that they are stored as."""
    if dtype.name == "category":
        labels = dtype.categories
        return (labels.dtype == object and not _are_of_one_type(labels)
                or _has_own_types(labels.dtype))
    return bool(dtype.name.startswith(("period", "interval")))


def _arrow_array(column: Any) -> Any:
    """None if there is no faithful one."""
    with contextlib.suppress(ImportError, *_NO_ARROW_TYPE):
        import pyarrow
        has_objects = column.dtype == object
        if _are_of_one_type(column) if has_objects else not _has_own_types(column.dtype):
            array = pyarrow.array(column, from_pandas=True)
            return array if not has_objects or _is_plain_within(array.type) else None
    return None


def _holds_dict(cell: object) -> bool:
    return isinstance(cell, dict) or (isinstance(cell, list) and any(map(_holds_dict, cell)))


def _converted(column: Any) -> Any:
    """An Arrow array, a pandas Categorical, a NumPy array of numbers, or a list of cells."""
    if is_sparse_dtype(column.dtype):
        column = column.sparse.to_dense()
    if (array := _arrow_array(column)) is not None:
        return array
    if column.dtype.name == "category":
        return column.array
    if is_instance(column.dtype, "numpy", "dtype") and column.dtype.kind in "iuf":
        return column.to_numpy()
    cells = list(map(spelled, column.tolist()))
    if column.dtype == object and any(map(_holds_dict, cells)):
        with contextlib.suppress(ImportError, *_NO_ARROW_TYPE):
            import pyarrow
            return pyarrow.array(list(map(as_text, cells)))
    return cells


def _is_arrow(values: object) -> bool:
    return is_instance(values, "pyarrow", "Array", "ChunkedArray")


class _Column:
    def __init__(self, name: str, series: Any) -> None:
        self.name = name
        self._series = series
        self._whole: Any = None

    def values(self, start: int, stop: int) -> Any:
        if self._whole is None:
            values = _converted(self._series.iloc[start:stop])
            if start > 0 or stop >= len(self._series) or not self._leaves_type_open(values):
                return values
            self._whole = _converted(self._series)
        return self._whole[start:stop]

    def _leaves_type_open(self, first: Any) -> bool:
        """The first part names the nested columns, and later dicts may have other keys."""
        return bool(self._series.dtype == object and _is_arrow(first)
                    and (_has_keys(first.type) or "null" in map(str, _leaf_types(first.type))))


def _part_of_one(name: str, values: Any) -> _native.Part:
    if _is_arrow(values):
        whole = values.combine_chunks() if hasattr(values, "chunks") else values
        return stream_of(sys.modules["pyarrow"].table([whole], [name]))
    if isinstance(values, list):
        return _native.objects(name, values)
    numpy = sys.modules["numpy"]
    if is_instance(values, "pandas", "Categorical"):
        labels = [*map(spelled, values.categories), None]
        codes = values.codes.astype("int32") % len(labels)  # a missing one has -1
        return _native.categories(name, codes, labels, bool(values.ordered))
    kind = "float64" if values.itemsize > 8 else values.dtype.newbyteorder("=")
    return _native.numbers(name, numpy.require(values, kind, ["C", "A"]))


def _part(names: list[str], columns: list[Any]) -> _native.Part:
    if all(map(_is_arrow, columns)):
        return stream_of(sys.modules["pyarrow"].Table.from_arrays(columns, names))
    return _native.side_by_side(list(map(_part_of_one, names, columns)))


def pandas_table(frame: Any, index_levels: Collection[object] = ()) -> Table:
    """The given levels of the index come after the columns."""
    labels = [*frame.columns, *index_levels]
    width = len(frame.columns)
    columns: dict[int, _Column] = {}

    def parts(wanted: list[int]) -> Iterator[_native.Part]:
        for place in set(wanted) - set(columns):
            series = (frame.iloc[:, place] if place < width else
                      sys.modules["pandas"].Series(frame.index.get_level_values(labels[place])))
            columns[place] = _Column(str(labels[place]).strip(), series)
        start, size = 0, _FIRST_ROWS
        while wanted and start < len(frame):
            yield _part([columns[place].name for place in wanted],
                        [columns[place].values(start, start + size) for place in wanted])
            start, size = start + size, _LATER_ROWS

    return Table("the frame", parts, rows=len(frame) if labels else 0, labels=labels,
                 index_columns=range(width, len(labels)))
