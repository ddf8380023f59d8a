"""crop agrees with the libraries that its users come from."""
import importlib

import numpy as np
import pandas as pd
import pytest

import crop
from samples import as_matrix, baskets_of, named

pytestmark = pytest.mark.slow

BASKETS = [basket for basket in baskets_of(2000, 200) if basket]
MATRIX = (as_matrix(BASKETS) > 0).astype(float)


def best_scores(matrix, count):
    """Ties are broken in each library's own way, so only the scores can be compared."""
    return -np.sort(-matrix.toarray())[:, :count]


@pytest.mark.parametrize("is_sparse", [False, True])
def test_mlxtend(is_sparse):
    patterns = importlib.import_module("mlxtend.frequent_patterns")
    encoder = importlib.import_module("mlxtend.preprocessing").TransactionEncoder()
    baskets = named(BASKETS)
    make_frame = pd.DataFrame.sparse.from_spmatrix if is_sparse else pd.DataFrame
    flags = make_frame(encoder.fit_transform(baskets, sparse=is_sparse), columns=encoder.columns_)
    support = 7 / len(baskets)
    frequent = patterns.fpgrowth(flags, support, use_colnames=True, max_len=2)
    rules = patterns.association_rules(frequent, len(baskets), metric="lift", min_threshold=0)
    measures = ["support", "confidence", "lift", "leverage", "jaccard", "conviction"]
    theirs = {(*rule["antecedents"], *rule["consequents"]): [rule[name] for name in measures]
              for rule in rules.to_dict("records")}
    for data in baskets, flags:
        report = crop.pairs(data, min_support=support, measures=measures)
        assert 2 * len(report) == len(theirs) > 100
        for row in report:
            assert [getattr(row, name) for name in measures] == pytest.approx(theirs[row[1:3]])
            assert row.confidence_reverse == pytest.approx(theirs[row.item_b, row.item_a][1])


@pytest.mark.filterwarnings("ignore:Method expects CSR")
def test_implicit():
    model = importlib.import_module("implicit.nearest_neighbours").CosineRecommender(K=6)
    model.fit(MATRIX, show_progress=False)
    theirs = best_scores(model.similarity, 6)[:, 1:]  # an item is its own best partner there
    ours = crop.pairs(MATRIX, per_item=5, rank_by="cosine", min_count=1).to_scipy()
    assert ours.nnz > 900 and np.allclose(best_scores(ours, 5), theirs)
    ours = crop.multiply(MATRIX.T, per_item=5, cosine=True, no_diagonal=True).to_scipy()
    assert np.allclose(best_scores(ours, 5), theirs)


def test_sparse_dot_topn():
    a, b = MATRIX.T.tocsr(), MATRIX.copy()
    a.data[:], b.data[:] = np.random.default_rng(0).random((2, a.nnz))
    theirs = importlib.import_module("sparse_dot_topn").sp_matmul_topn(a, b, 5)
    ours = crop.multiply(a, b, per_item=5).to_scipy()
    assert ours.nnz > 900 and np.allclose(ours.toarray(), theirs.toarray())
