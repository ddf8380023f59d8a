"""SciPy and NumPy matrices, checked and compressed. The caller's arrays are never changed."""
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._cells import spelled
from ._errors import DataTypeError, Error
from ._table import Table


@dataclass
class Vectors:
    """The rows of a matrix, or its columns, as in SciPy's CSR or CSC."""

    length: int
    starts: Any
    positions: Any
    values: Any
    is_integer: bool = False


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def _check_indices(indices: Any, end: int, name: str) -> None:
    if indices.dtype.kind not in "iu" or indices.ndim != 1:
        raise Error(f"{name}: its indices are not an array of integers")
    if indices.size and (indices.min() < 0 or indices.max() >= end):
        index = indices[(indices < 0) | (indices >= end)][0]
        raise Error(f"{name}: the index {index} is out of range, as its side has length {end}")


def _check_sparse(matrix: Any, name: str) -> None:
    """SciPy's own conversions would write beyond their arrays for a matrix that fails this."""
    if matrix.format == "coo":
        for indices, end in zip((matrix.row, matrix.col), matrix.shape):
            _check_indices(indices, end, name)
            if len(indices) != len(matrix.data):
                raise Error(f"{name}: its indices and its values differ in number")
    elif matrix.format in ("csr", "csc", "bsr"):
        sides = [side // block for side, block in
                 zip(matrix.shape, getattr(matrix, "blocksize", (1, 1)))]
        count, length = reversed(sides) if matrix.format == "csc" else sides
        starts = matrix.indptr
        if (starts.shape != (count + 1,) or starts.dtype.kind not in "iu" or starts[0] != 0
                or starts[-1] > min(len(matrix.indices), len(matrix.data))
                or (starts[1:] < starts[:-1]).any()):
            raise Error(f"{name}: its indptr does not rise from 0 to the number of its entries")
        _check_indices(matrix.indices[:starts[-1]], length, name)


def _checked(matrix: Any, name: str) -> Any:
    if matrix.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, and has {matrix.ndim}")
    if matrix.dtype.kind not in "biuf":
        raise DataTypeError(f"{name}: its entries must be real numbers, not {matrix.dtype}")
    if not is_sparse(matrix):
        return matrix.filled(0) if hasattr(matrix, "mask") else matrix.__array__()
    if matrix.format not in ("coo", "csr", "csc", "bsr"):
        matrix = matrix.tocsr()
    _check_sparse(matrix, name)
    return matrix


def _as_doubles(values: Any) -> Any:
    """For each value, a row of doubles that add up to exactly that."""
    import numpy
    if values.itemsize < 8 or values.dtype == numpy.float64:
        return values.astype("float64")[:, None]
    part = values.astype("float64") if values.dtype.kind == "f" else values & 0xFFFF
    return numpy.column_stack([part.astype("float64"), (values - part).astype("float64")])


def _summed_rows(matrix: Any) -> Any:
    """As CSR, with rising indices. Repeats are summed exactly, where SciPy rounds or wraps."""
    import numpy
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if rows.nnz == matrix.nnz or matrix.dtype.kind == "b":
        return rows
    entries, csr = matrix.tocoo(), type(rows)
    reals = entries.data.astype("float64")
    if (reals.round() == entries.data).all() and numpy.abs(reals).sum() < 2**52:
        return csr((reals, (entries.row, entries.col)), matrix.shape)  # no step can round
    # With a column for each, the entries are put in rows and none is added to another.
    spread = csr((entries.data, (entries.row, numpy.arange(entries.nnz))),
                 (matrix.shape[0], entries.nnz))
    repeats = csr((spread.data, entries.col[spread.indices], spread.indptr), matrix.shape)
    repeats.sort_indices()
    starts_run = numpy.r_[True, repeats.indices[1:] != repeats.indices[:-1], True]
    starts_run[repeats.indptr] = True
    doubles = _as_doubles(repeats.data)
    sums = numpy.empty(rows.nnz)
    _native.sum_runs(doubles.ravel(), numpy.flatnonzero(starts_run) * doubles.shape[1], sums)
    return csr((sums, rows.indices, rows.indptr), matrix.shape)


def _vectors_of(rows: Any) -> Vectors:
    import numpy
    narrow = rows.indptr.dtype == rows.indices.dtype == numpy.int32
    end = rows.indptr[-1]
    starts, positions = (numpy.ascontiguousarray(array, numpy.int32 if narrow else numpy.int64)
                         for array in (rows.indptr, rows.indices[:end]))
    return Vectors(rows.shape[1], starts, positions, rows.data[:end])


def _dense_rows(array: Any, kept: Any) -> Vectors:
    """The entries of `array` where `kept` is true, in the order of the rows."""
    import numpy
    height, width = array.shape
    if kept.flags.f_contiguous and numpy.count_nonzero(kept) < kept.size / 32:
        columns, rows = numpy.divmod(numpy.flatnonzero(kept.T), max(height, 1))
        order = numpy.argsort(rows, kind="stable")
        rows, columns = rows[order], columns[order]
    else:
        rows, columns = numpy.divmod(numpy.flatnonzero(kept), max(width, 1))
    starts = numpy.searchsorted(rows, numpy.arange(height + 1))
    return Vectors(width, starts, columns, array[rows, columns])


def operand(matrix: Any, name: str, by_columns: bool) -> Vectors:
    """For a product: with no zeros, no repeats, and rising positions."""
    import numpy
    matrix = _checked(matrix, name)
    turned = matrix.T if by_columns else matrix
    if is_sparse(matrix):
        rows = _summed_rows(turned)
        if not rows.data.all():
            rows = rows.copy()
            rows.eliminate_zeros()
        vectors = _vectors_of(rows)
    else:
        vectors = _dense_rows(turned, turned != 0)
    vectors.values = numpy.require(vectors.values, numpy.float64, ["C", "A"])
    vectors.is_integer = matrix.dtype.kind != "f"
    return vectors


def matrix_table(matrix: Any, notes: list[tuple[bool, str]], name: str = "the matrix",
                 labels: Sequence[object] = ()) -> Table:
    """A basket for each row, of the columns whose entry is above 0, as in a onehot table."""
    matrix = _checked(matrix, name)
    if is_sparse(matrix):
        is_signed = False
        if matrix.data.size == 0 or matrix.data.min() > 0:
            rows = matrix.tocsr()  # whatever becomes of the values, each entry stays
        else:
            rows = _summed_rows(matrix).copy()
            is_signed = (rows.data < 0).any()
            rows.data = rows.data > 0
            rows.eliminate_zeros()
        vectors = _vectors_of(rows)
    else:
        vectors = _dense_rows(matrix, matrix if matrix.dtype.kind == "b" else matrix > 0)
        is_signed = matrix.dtype.kind in "if" and (matrix < 0).any()
    if is_signed:
        notes.append((True, f"{name}: only an entry above 0 puts its item in the basket, and "
                      "some are negative; crop.multiply works with the values"))
    cells = [label if isinstance(label, tuple) else spelled(label) for label in labels]
    return Table(name, lambda _: [_native.matrix_rows(vectors.starts, vectors.positions, cells)],
                 rows=matrix.shape[0])
