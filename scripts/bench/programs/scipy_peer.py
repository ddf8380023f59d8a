"""scipy_peer.py FILE K: the top pairs of a FIMI file by SciPy's sparse product, as "a b count"."""
import sys
from pathlib import Path

import numpy as np
from scipy import sparse


def main(path: Path, top: int) -> None:
    text = (path.read_bytes() + b"\n").replace(b"\n", b" -1 ")
    tokens = np.fromstring(text, dtype=np.int32, sep=" ")
    ends = np.flatnonzero(tokens < 0)
    items = tokens[tokens >= 0]
    starts = np.insert(ends - np.arange(len(ends)), 0, 0)
    baskets = sparse.csr_matrix((np.ones(len(items), np.int32), items, starts))
    product = baskets.T.tocsr() @ baskets

    # Each pair is there twice, and the diagonal may outrank them all.
    lighter = max(0, product.nnz - 2 * top - product.shape[0])
    least = np.partition(product.data, lighter)[lighter]
    heavy = np.flatnonzero(product.data >= least)
    rows = np.searchsorted(product.indptr, heavy, side="right") - 1
    above_diagonal = rows < product.indices[heavy]
    heavy, rows = heavy[above_diagonal], rows[above_diagonal]
    for at in np.argsort(-product.data[heavy])[:top]:
        print(rows[at], product.indices[heavy[at]], product.data[heavy[at]])


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
