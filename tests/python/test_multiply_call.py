"""crop.multiply, against SciPy's product and against the command."""
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import crop
from samples import words_of


def random_matrix(shape, seed, density=0.05):
    random = np.random.default_rng(seed)
    return scipy.sparse.random(*shape, density, random_state=random,
                               data_rvs=lambda size: random.integers(-3, 6, size)).astype(int)


A, B = random_matrix((150, 200), 1), random_matrix((200, 90), 2)


@pytest.mark.parametrize("form", [
    scipy.sparse.csr_matrix, scipy.sparse.csc_array, scipy.sparse.coo_array,
    scipy.sparse.dok_matrix, lambda matrix: matrix.toarray(),
    lambda matrix: np.asfortranarray(matrix.todense(), np.float32),
    lambda matrix: matrix.todense(), lambda matrix: matrix.tocsr().astype(np.int8)])
def test_the_whole_product_is_scipys(form):
    for report, product in [(crop.multiply(form(A), form(B), min_value=1), A @ B),
                            (crop.multiply(form(A), min_value=1), A @ A.T)]:
        assert report.exact and np.array_equal(report.to_scipy().toarray(), product.toarray())


def test_repeated_entries_add_up_without_wrapping():
    repeats = scipy.sparse.coo_matrix((np.full(3, 100, np.int8), ([0, 0, 1], [0, 0, 0])))
    unsorted = scipy.sparse.csc_matrix(([100, 100, 100], [0, 1, 0], [0, 3]), dtype=np.int8)
    for matrix in repeats, unsorted:
        assert [row.value for row in crop.multiply(matrix)] == [40000, 20000, 20000, 10000]


def test_long_vectors_come_in_tiles():
    column = np.arange(1, 2501)[:, None]
    report = crop.multiply(column, per_item=2, no_diagonal=True, grouped=True, memory="4M")
    assert report.baskets == 1 and report.exact
    assert [row[1:3] for row in report[:2] + report[-2:]] == [(0, 2499), (0, 2498), (2499, 2498),
                                                              (2499, 2497)]
    assert all(row.value == (row.row + 1) * (row.column + 1) for row in report)


@pytest.mark.parametrize("options", [
    {}, {"per_item": 3, "no_diagonal": True}, {"upper_triangle": True, "min_value": 3},
    {"cosine": True, "per_item": 2, "grouped": True, "no_diagonal": True}], ids=str)
@pytest.mark.parametrize("matrices", [[A], [A / 7, B]], ids=["one", "two"])
def test_options_mean_what_they_do_for_the_command(options, matrices, command):
    paths = [command.folder / f"{place}.mtx" for place in range(len(matrices))]
    for path, matrix in zip(paths, matrices):
        scipy.io.mmwrite(path, matrix, precision=17)
    printed = command.json("multiply", *paths, *words_of(options))
    expected = [{**row, "rank": rank, "row": row["row"] - 1, "column": row["column"] - 1}
                for rank, row in enumerate(printed["entries"], 1)]
    assert len(expected) > 10
    for report in crop.multiply(*matrices, **options), crop.multiply(*paths, **options):
        assert [row._asdict() for row in report] == expected
        assert report.pairs_seen == printed["pairs_seen"]


@pytest.mark.parametrize("kind", ["float64", "float32", "int64", "longdouble"])
def test_repeated_entries_are_summed_exactly(kind):
    values = np.array([10**16, 1, 5, -10**16, 3, -3], kind)
    for matrix in (scipy.sparse.coo_matrix((values, ([1] * 6, [0, 0, 1, 0, 2, 2]))),
                   scipy.sparse.csr_matrix((values, [0, 0, 1, 0, 2, 2], [0, 0, 6]))):
        assert [(*row[1:3], row.value) for row in crop.multiply(matrix, np.eye(3))] == [
            (1, 1, 5), (1, 0, 1)]
        assert [row[1:4] for row in crop.pairs(matrix)] == [(0, 1, 1)]
