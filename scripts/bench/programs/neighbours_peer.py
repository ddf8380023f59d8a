"""neighbours_peer.py LIBRARY MATRIX MEASURE K RUNS LIMIT: each row's K heaviest entries of A·Aᵀ.

MATRIX is A, as SciPy saves it. Standard output gets K scores for each row, descending, as float32.
Unless MEASURE is product, a row's entry with itself is left out.
"""
import importlib
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bench.programs.timed_calls import Call, time_calls

THREADS = 2


def _similaripy(matrix: Any, top: int) -> Call:
    library, transpose = importlib.import_module("similaripy"), matrix.T.tocsr()
    return lambda: library.dot_product(matrix, transpose, k=top, verbose=False, format_output="coo",
                                       num_threads=THREADS)


def _implicit(matrix: Any, top: int) -> Call:
    library = importlib.import_module("implicit.nearest_neighbours")
    transpose = matrix.T.tocsr().astype(np.float64)  # the only type that it takes
    # What its recommenders' fit() calls, before it converts the result.
    return lambda: library.all_pairs_knn(transpose, top, num_threads=THREADS, show_progress=False)


def _sparse_dot_topn(matrix: Any, top: int) -> Call:
    library, transpose = importlib.import_module("sparse_dot_topn"), matrix.T.tocsr()
    return lambda: library.sp_matmul_topn(matrix, transpose, top, n_threads=THREADS)


PREPARE = {"similaripy": _similaripy, "implicit": _implicit, "sparse_dot_topn": _sparse_dot_topn}


def best_scores(product: Any, top: int, with_diagonal: bool) -> NDArray[np.float32]:
    entries = product.tocoo()
    kept = (entries.data != 0) & ((entries.row != entries.col) | with_diagonal)  # zeros are padding
    rows = sparse.csr_matrix((entries.data[kept], (entries.row[kept], entries.col[kept])),
                             entries.shape)
    scores = np.zeros((rows.shape[0], top + 1), np.float32)
    scores[np.arange(top + 1) < np.diff(rows.indptr)[:, None]] = rows.data
    return np.sort(scores)[:, :0:-1]


def main(library: str, path: str, measure: str, top: int, runs: int, limit: float) -> None:
    matrix = sparse.load_npz(path)
    if measure == "cosine":
        sizes = np.diff(matrix.indptr)
        matrix.data /= np.repeat(np.sqrt(sizes), sizes)
    asked = top if measure == "product" else top + 1
    PREPARE[library](matrix[:100], asked)()  # starts the threads, and loads what is loaded late
    product = time_calls(PREPARE[library](matrix, asked), runs, limit)
    sys.stdout.buffer.write(best_scores(product, top, measure == "product").tobytes())


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), int(sys.argv[5]),
         float(sys.argv[6]))
