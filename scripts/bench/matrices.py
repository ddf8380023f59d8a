"""Baskets as sparse matrices, for the libraries and for `crop multiply`."""
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bench.cache import Cache

WEIGHT_SEED = 1
# Weights are multiples of 2^-16, so float32 holds them exactly and a double holds their products'
# sums: every program gets the same matrix, and the true order of its entries is beyond doubt.
WEIGHT_STEPS = 1 << 16


@dataclass(frozen=True)
class ItemMatrix:
    entries: Any  # CSR of float32, with a row for each item that occurs and a column a basket
    items: NDArray[np.int64]  # what a report calls each row, ascending

    def saved(self, cache: Cache, source: Path) -> Path:
        return cache.file("entries.npz", [source, Path(__file__)],
                          lambda made: sparse.save_npz(made, self.entries, compressed=False))


def read_lists(path: Path) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The items of a FIMI file in their order, and where each basket starts and the last ends."""
    text = (path.read_bytes() + b"\n").replace(b"\n", b" -1 ")
    tokens = np.fromstring(text, dtype=np.int32, sep=" ")
    ends = np.flatnonzero(tokens < 0)
    starts = np.unique(np.insert(ends - np.arange(len(ends)), 0, 0))  # blank lines are no baskets
    return tokens[tokens >= 0], starts


def read_baskets(path: Path) -> ItemMatrix:
    items, starts = read_lists(path)
    entries = sparse.csc_matrix((np.ones(len(items), np.float32), items, starts)).tocsr()
    entries.sum_duplicates()
    entries.data[:] = 1
    occurring = np.flatnonzero(np.diff(entries.indptr))
    return ItemMatrix(entries[occurring], occurring)


def of_baskets(cache: Cache, path: Path) -> ItemMatrix:
    """The same, by way of the cache."""
    def convert(made: Path) -> None:
        matrix = read_baskets(path)
        np.savez(made, items=matrix.items, starts=matrix.entries.indptr,
                 baskets=matrix.entries.indices)

    with np.load(cache.file("matrix.npz", [path, Path(__file__)], convert)) as saved:
        baskets = saved["baskets"]
        entries = sparse.csr_matrix((np.ones(len(baskets), np.float32), baskets, saved["starts"]))
        return ItemMatrix(entries, saved["items"])


def with_weights(matrix: ItemMatrix) -> ItemMatrix:
    """Random weights in (0, 1], the same each time. Rows count from 1, as in Matrix Market."""
    entries = matrix.entries.copy()
    steps = np.random.default_rng(WEIGHT_SEED).integers(1, WEIGHT_STEPS + 1, entries.nnz)
    entries.data[:] = steps / WEIGHT_STEPS
    return ItemMatrix(entries, np.arange(1, len(matrix.items) + 1))


def write_matrix_market(weighted: ItemMatrix, path: Path) -> None:
    """In column order, which crop reads without sorting."""
    entries = weighted.entries.tocsc().tocoo()
    weights = [repr(step / WEIGHT_STEPS) for step in range(WEIGHT_STEPS + 1)]
    steps = (entries.data * WEIGHT_STEPS).astype(np.int32)
    with path.open("w") as file:
        file.write("%%MatrixMarket matrix coordinate real general\n"
                   f"{entries.shape[0]} {entries.shape[1]} {entries.nnz}\n")
        file.writelines(f"{row + 1} {column + 1} {weights[step]}\n" for row, column, step
                        in zip(entries.row.tolist(), entries.col.tolist(), steps.tolist()))
