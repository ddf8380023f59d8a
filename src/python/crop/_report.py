"""The answer of a call."""
import functools
import os
from collections import namedtuple
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from . import _native
from ._errors import Error, python_errors, warn_of, worded
from ._options import path_bytes

Item = int | str

_NUMPY_TYPES = {"q": "int64", "d": "float64", "?": "bool", "name": "int64"}
_ROWS_AT_ONCE = 1 << 14
_ROWS_SHOWN = 20
_LONGEST_SIDE = 1 << 28  # a CSR matrix takes memory for each of its rows, even an empty one


class Row(tuple[Any, ...]):
    """A named tuple, with the report's columns for its fields."""

    __slots__ = ()

    if TYPE_CHECKING:
        def __getattr__(self, column: str) -> Any: ...


def _row_of(columns: tuple[str, ...], cells: tuple[Any, ...]) -> Row:
    return tuple.__new__(_row_type(columns), cells)


@functools.cache
def _row_type(columns: tuple[str, ...]) -> type[Row]:
    fields = namedtuple("Row", columns)  # type: ignore[misc]
    return type("Row", (fields, Row), {
        "__slots__": (), "__reduce__": lambda row: (_row_of, (columns, tuple(row)))})


class Group(NamedTuple):
    """The baskets that have one value of `by`, or lie in one period."""

    group: str
    baskets: int
    tests: int | None


def _unpickled(version: str, data: bytes, *details: Any) -> "Report":
    if version != _native.version:
        raise Error(f"the report was pickled by crop {version}, and this is {_native.version}; "
                    "to keep a report across versions, write it or make it a frame")
    with python_errors():
        return Report(_native.Rows.from_bytes(data), *details)


def _as_it_came(name: str) -> Item:
    is_integer = name.isascii() and name.removeprefix("-").isdigit() and len(name) < 1000
    return int(name) if is_integer and str(int(name)) == name else name


class Report(Sequence[Row]):
    """Rows in the order of their rank, with the columns that the command prints."""

    exact: bool
    """The rows are proved to be those of a full count."""
    complete: bool
    """False for a report on the way, or of a sketch that was saved on the way."""
    baskets: int
    pairs_seen: int
    unlisted_upper: float
    """Bounds the count, or the magnitude, of every pair that is not listed."""
    passes: int
    skipped: int
    """The rows that `skip_bad` has skipped."""
    tests: int | None
    """With `fdr`, the number of pairs that were tested."""
    time: str | None
    """Of a live report, in ISO 8601."""
    groups: tuple[Group, ...]
    """With `by` or `by_period`, in the order of the rows. A group may have no row."""
    columns: tuple[str, ...]
    notes: tuple[str, ...]
    """What the command would have said of its guesses, and of the rows."""

    def __init__(self, rows: _native.Rows, width: int | None = None,
                 notes: Sequence[tuple[bool, str]] = ()) -> None:
        facts = rows.facts()
        self._rows = rows
        self._facts = facts
        self._details = width, notes
        self._codes: dict[str, str] = dict(facts["columns"])
        self._shape = facts["shape"] or (None if width is None else (width, width))
        self.exact = facts["exact"]
        self.complete = facts["complete"]
        self.baskets = facts["baskets"]
        self.pairs_seen = facts["pairs_seen"]
        self.passes = facts["passes"]
        self.skipped = facts["skipped"]
        self.tests = facts["tests"]
        self.time = facts["time"]
        self.groups = tuple(map(Group._make, facts["groups"]))
        self.columns = tuple(self._codes)
        self.notes = tuple(worded(text) for _, text in [*notes, *facts["notes"]])
        upper = facts["unlisted_upper"]
        is_whole = self._codes["upper"] == "q" and upper.is_integer()
        self.unlisted_upper = int(upper) if is_whole else upper

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (_native.version, self._rows.to_bytes(), *self._details)

    def __len__(self) -> int:
        return int(self._facts["size"])

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), _ROWS_AT_ONCE):
            yield from self._rows_from(first, _ROWS_AT_ONCE)

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...

    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, str):
            raise TypeError(f"a report is a sequence of rows; to_pandas()[{index!r}] is a column")
        places = range(len(self))[index]
        if isinstance(places, int):
            return self._rows_from(places, 1)[0]
        if places.step == 1:
            return self._rows_from(places.start, len(places))
        return [self[place] for place in places]

    @functools.cached_property
    def items(self) -> list[Item]:
        """The different items of the rows, in order: numbers by value, and then names."""
        if self._has_names:
            names = self._rows.names()
            return list(map(_as_it_came, names) if self._facts["had_numbers"] else names)
        return sorted({item for column in self.columns[1:3]
                       for item in self._cells(column, 0, len(self))})

    def to_pandas(self) -> Any:
        import numpy
        import pandas
        columns = {column: cells.view(_NUMPY_TYPES[code])[:len(self)]
                   for (column, code), cells in zip(self._codes.items(), self._rows.all_cells())}
        for column, code in self._codes.items():
            if code == "name":
                names = pandas.Series(numpy.array(self._names_in(column), dtype=object))
                columns[column] = names.array.take(columns[column])
        return pandas.DataFrame(columns, copy=False)

    def to_polars(self) -> Any:
        import polars
        return polars.Series(_Stream(self)).struct.unnest()

    def to_arrow(self) -> Any:
        import pyarrow
        return pyarrow.RecordBatchReader.from_stream(self).read_all()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._rows.arrow_stream()

    def to_scipy(self, column: str | None = None, *, compact: bool = False) -> Any:
        """A `csr_matrix` with an entry for each row, at its first item and its second.

        The entry is `column`: by default the measure that was ranked by, or a product's value, or
        else the count. Integers are their own indices. Names, and with `compact` integers too,
        are at their places in `items`.
        """
        import numpy
        import scipy.sparse
        if self.groups:
            raise ValueError("a matrix has one entry for a pair, and the report has one for each "
                             "group; to_pandas() has them all")
        if column is None:
            column = next(name for name in (self._facts["rank_by"], "value", "lower")
                          if name in self.columns)
        if self._codes.get(column) not in ("q", "d") or column in self.columns[1:3]:
            raise ValueError(f"the report has no column of figures named {column!r}")
        if compact and not self._has_names:
            places = [numpy.searchsorted(self.items, self._array(c)) for c in self.columns[1:3]]
            return scipy.sparse.csr_matrix((self._array(column), places), (len(self.items),) * 2)
        shape = (len(self.items),) * 2 if self._has_names else self._shape_of_integers()
        index = "int64" if max(*shape, len(self)) >= 2**31 else "int32"
        buffers = self._rows.compressed(self.columns.index(column), shape[0], index == "int64")
        types = (_NUMPY_TYPES[self._codes[column]], index, index)
        arrays = tuple(numpy.frombuffer(buffer, name) for buffer, name in zip(buffers, types))
        return scipy.sparse.csr_matrix(arrays, shape)

    def write(self, path: "str | os.PathLike[str]", format: str | None = None) -> None:
        """Replaces the file with what the command's -o writes, in the format of its name."""
        file = path_bytes(path)
        with python_errors():
            self._rows.write(file, format or "")
        if format is None and (doubt := _native.doubt_about_path(file)):
            warn_of([(True, doubt)], depth=1)

    def __repr__(self) -> str:
        lines = [self.columns, *self._shown_cells()]
        widths = [max(map(len, cells)) for cells in zip(*lines)]
        is_text = [code in ("name", "?") for code in self._codes.values()]
        table = ("  ".join(cell.ljust(width) if left else cell.rjust(width)
                           for cell, width, left in zip(line, widths, is_text)).rstrip()
                 for line in lines)
        return "\n".join([*table, self._summary()])

    def _repr_html_(self) -> str:
        from html import escape

        def line(cells: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        # The classes keep a notebook from taking the text between two $ for a formula.
        return ('<div class="tex2jax_ignore mathjax_ignore"><table>'
                f'<thead>{line(self.columns, "th")}</thead>'
                f'<tbody>{"".join(line(cells, "td") for cells in self._shown_cells())}</tbody>'
                f"</table><p>{escape(self._summary())}</p></div>")

    @property
    def _has_names(self) -> bool:
        return self._codes[self.columns[1]] == "name"

    @functools.cached_property
    def _group_names(self) -> list[Item]:
        return [group.group for group in self.groups]

    def _names_in(self, column: str) -> list[Item]:
        return self._group_names if column == "group" else self.items

    def _cells(self, column: str, first: int, count: int) -> list[Any]:
        code: Any = self._codes[column]
        cells = memoryview(self._rows.cells(self.columns.index(column), first, count))
        if code == "name":
            return list(map(self._names_in(column).__getitem__, cells.cast("q")))
        return list(cells.cast(code))

    def _array(self, column: str) -> Any:
        import numpy
        cells = self._rows.cells(self.columns.index(column), 0, len(self))
        return numpy.frombuffer(cells, _NUMPY_TYPES[self._codes[column]])

    def _rows_from(self, first: int, count: int) -> list[Row]:
        make: Any = functools.partial(tuple.__new__, _row_type(self.columns))
        return list(map(make, zip(*(self._cells(column, first, count) for column in self.columns))))

    def _shape_of_integers(self) -> tuple[int, ...]:
        least, most = self._rows.item_range()
        shape: tuple[int, ...] = self._shape or (most + 1, most + 1)
        if least < 0 or most >= max(shape) or (self._shape is None and most >= _LONGEST_SIDE):
            raise ValueError(f"the item {least or most} cannot be an index; "
                             "compact=True puts each item at its place in report.items")
        return shape

    def _shown_cells(self) -> list[list[str]]:
        def shown(cell: object) -> str:
            if isinstance(cell, str):
                return cell if cell.isprintable() else repr(cell)
            return f"{cell:.6g}" if isinstance(cell, float) else str(cell)

        return [list(map(shown, row)) for row in self[:_ROWS_SHOWN]]

    def _summary(self) -> str:
        rows = f"{len(self):,} row{'s' * (len(self) != 1)}"
        if len(self) > _ROWS_SHOWN:
            rows = f"{_ROWS_SHOWN} of {rows}"
        unit = "outer product" if self._facts["shape"] else "basket"
        return (f"{rows}, from {self.baskets:,} {unit}{'s' * (self.baskets != 1)}; "
                + ("exact" if self.exact else "with bounds")
                + ("" if self.complete else ", for what was read")
                + "".join(f". Note: {note}" for note in self.notes if len(self) == 0))


class _Stream:
    """Only the stream of a report, which Polars would otherwise take for a list of rows."""

    def __init__(self, report: Report) -> None:
        self.__arrow_c_stream__ = report.__arrow_c_stream__


Group.__module__ = Row.__module__ = Report.__module__ = "crop"
