"""Tells what kind of data a caller has given."""
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _parquet
from ._cells import is_instance
from ._errors import Error
from ._frames import arrow_table, iterable_table
from ._matrices import Vectors, is_sparse, matrix_table, operand
from ._options import READING_GROUPS, Option, all_shapes, each_value, path_bytes, words_of
from ._pandas import is_sparse_dtype, pandas_table
from ._table import Table


@dataclass
class Input:
    """Has one of the first three."""

    paths: list[bytes] = field(default_factory=list)
    table: Table | None = None
    matrices: list[Vectors] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    notes: list[tuple[bool, str]] = field(default_factory=list)
    width: int | None = None  # of a matrix of baskets
    open_parquet: Callable[[bytes], Table | None] = _parquet.open_parquet


def _is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def _has_only(options: Mapping[str, Option], *allowed: str) -> bool:
    """Whether the options leave it open how a table is read."""
    return all(value is None or keyword in allowed
               or all_shapes()[keyword].group not in READING_GROUPS
               for keyword, value in options.items() if keyword in all_shapes())


def _is_of_flags(frame: Any, options: Mapping[str, Option]) -> bool:
    """Whether a pandas frame is no more than a matrix with labels, as mlxtend's encoding is."""
    if not _has_only(options, "input") or options.get("input") not in (None, "auto", "onehot"):
        return False
    dtypes = set(frame.dtypes)
    return bool(dtypes) and (
        all(dtype.name == "bool" for dtype in dtypes)
        or all(is_sparse_dtype(dtype) and dtype.kind in "biuf" and dtype.fill_value == 0
               for dtype in dtypes))


def _matrix_of_flags(frame: Any) -> Any:
    if not is_sparse_dtype(frame.dtypes.iloc[0]):
        return frame.to_numpy()
    if len(set(frame.dtypes)) > 1:  # to pandas, only objects hold both truths and numbers
        frame = frame.astype(type(frame.dtypes.iloc[0])("float64", 0))
    return frame.sparse.to_coo()


def _is_of_padded_lists(frame: Any, options: Mapping[str, Option]) -> bool:
    """As DataFrame(baskets) is. Its numbered columns could pass for items with quantities."""
    if not (is_instance(frame.columns, "pandas", "RangeIndex")
            and _has_only(options, "window", "directed", "names", "na", "last")):
        return False
    missing = frame.isna().to_numpy()
    return bool(missing.any() and (missing[:, 1:] >= missing[:, :-1]).all())


def loosely(name: object) -> str:
    """A name may be given with other case, spaces and punctuation."""
    return "".join(filter(str.isalnum, str(name).lower()))


def column_mentions(options: Mapping[str, Option]) -> Iterator[set[str]]:
    """For each column, or list of them, that an option names: the names that it may mean."""
    for keyword, given in options.items():
        kind = all_shapes()[keyword].value if keyword in all_shapes() else ""
        for text in map(str, each_value(given)):
            if kind in ("COLUMN", "COLUMNS"):
                yield {text, *text.split(",")}
            elif kind == "CONDITION":
                yield {text[:sign.start()] for sign in re.finditer("[<>=]| (not )?in ", text)}


def named_levels(frame: Any, options: Mapping[str, Option]) -> list[object]:
    """The index is read only where an option names it, or for the names of transposed rows."""
    if options.get("transpose") and (frame.index.name is not None or frame.index.dtype.kind == "O"):
        return [frame.index.name] * (frame.index.nlevels == 1)
    named = {loosely(name) for names in column_mentions(options) for name in names}
    return [name for name in frame.index.names
            if name is not None and name not in frame.columns and loosely(name) in named]


def _is_onehot_array(array: Any, layout: Option) -> bool:
    if array.ndim != 2 or array.dtype.kind not in "biuf" or layout == "baskets":
        return False
    if layout == "onehot" or array.dtype.kind == "b" or ((array == 0) | (array == 1)).all():
        return True
    raise Error("the array could be read in two ways\n"
                "  for a basket a row, of the columns whose number is above 0: input='onehot'\n"
                "  for a basket a row, of its numbers: input='baskets'")


def _take_matrix(made: Input, matrix: Any, options: dict[str, Option], **how: Any) -> None:
    for keyword in ("window", "directed"):
        if options.get(keyword):
            raise ValueError(f"{keyword} goes by the order of a basket's items, "
                             "and a matrix has no order")
    if options.get("input") == "onehot":
        del options["input"]
    made.table = matrix_table(matrix, made.notes, **how)


def baskets_input(data: Any, options: Mapping[str, Option], function: str) -> Input:
    made = Input()
    options = dict(options)
    if _is_path(data):
        made.paths = [path_bytes(data)]
    elif isinstance(data, (list, tuple)) and data and isinstance(data[0], os.PathLike):
        made.paths = [path_bytes(path) for path in data]
    elif is_sparse(data) or (is_instance(data, "numpy", "ndarray")
                             and _is_onehot_array(data, options.get("input"))):
        _take_matrix(made, data, options)
        made.width = data.shape[1]
    elif is_instance(data, "pandas", "DataFrame") and _is_of_flags(data, options):
        _take_matrix(made, _matrix_of_flags(data), options, name="the frame",
                     labels=list(data.columns))
    elif is_instance(data, "pandas", "DataFrame"):
        if _is_of_padded_lists(data, options):
            options.update(input="baskets", columns="1-")
        levels = named_levels(data, options)
        has_columns = len(data.columns) > 0 or levels
        made.table = pandas_table(data, levels) if has_columns else iterable_table([])
    elif is_instance(data, "pandas", "Series"):
        made.table = iterable_table(data)
    elif (hasattr(data, "__arrow_c_stream__") or is_instance(data, "pyarrow", "Array")
          or is_instance(data, "polars", "LazyFrame")):
        made.table = arrow_table(data)
    elif isinstance(data, Mapping):
        raise TypeError("a dict could hold baskets or columns; give its values(), or a frame of it")
    elif isinstance(data, Iterable):
        made.table = iterable_table(data)
    else:
        raise TypeError("data is a path, an iterable of baskets, a frame or a sparse matrix, "
                        f"not {type(data).__name__}")
    made.words = words_of(options, function, made.table.labels if made.table else ())
    return made


def product_input(a: Any, b: Any, options: Mapping[str, Option]) -> Input:
    made = Input(words=words_of(options, "multiply", is_product=True))
    given = {"A": a} if b is None else {"A": a, "B": b}
    if all(map(_is_path, given.values())):
        made.paths = [path_bytes(path) for path in given.values()]
        return made
    for name, matrix in given.items():
        if not is_sparse(matrix) and not is_instance(matrix, "numpy", "ndarray"):
            raise TypeError(f"{name} is a SciPy sparse matrix or a NumPy array, not "
                            f"{type(matrix).__name__}; or else both are paths")
        made.matrices.append(operand(matrix, name, by_columns=name == "A"))
    return made
