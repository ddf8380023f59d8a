"""crop multiply: the heaviest entries of a product, against SciPy and exact arithmetic."""
import collections
import copy
import gzip
import os
from decimal import Decimal

import numpy as np
import pytest
import scipy.io
import scipy.sparse.linalg

from harness import LINKS
from matrices import BANNER, entries, large_product

FIELDS = ["integer", "real"]
REAL_MATRICES = ["wiki-Vote", "ca-GrQc", "bcspwr10", "west0479", "bcsstk13", "plsk1919", "lp_e226"]


def values(report):
    return {entry: row["value"] for entry, row in entries(report).items()}


def square(crop, text):
    path = crop.write("a.mtx", BANNER + text)
    return crop.json("multiply", path, path)


def files_of(crop, product):
    return crop.write("a.mtx", product.a), crop.write("b.mtx", product.b)


def check_against_scipy(report, product, k):
    product = product.tocsr()
    assert report["exact"]
    found = values(report)
    for (row, column), value in found.items():
        assert value == pytest.approx(product[row - 1, column - 1], rel=1e-11)
    heaviest = -np.sort(-abs(product.data))[:k]
    assert list(map(abs, found.values())) == pytest.approx(heaviest, rel=1e-11)


@pytest.mark.parametrize("text, expected", [
    ("coordinate integer symmetric\n2 2 2\n1 1 2\n2 1 3", [[13, 6], [6, 9]]),
    ("array integer skew-symmetric\n3 3\n2\n3\n5", [[-13, -15, 10], [-15, -29, -6], [10, -6, -34]]),
    ("coordinate integer general\n1 1 2\n1 1 2\n1 1 5", [[49]]),
    ("COORDINATE Real GENERAL\n\n3 3 3\n\n1 1 .25\n2 2 +4\n\n3 3 2.5D+01\n\n",
     [[0.0625, 0, 0], [0, 16, 0], [0, 0, 625]]),
    ("array integer general\n2 2\n1\n1\n1\n-1\n", [[2, 0], [0, 2]]),
    ("coordinate pattern general\n2 2 1\n1 2\n", [[0, 0], [0, 0]]),
    ("coordinate real general\n1 1 0\n", [[0]]),
])
def test_small_squares(crop, text, expected):
    report = square(crop, text)
    assert report["exact"]
    assert values(report) == {(i, j): value for i, row in enumerate(expected, 1)
                              for j, value in enumerate(row, 1) if value}


def test_bounds_contain_an_integer_that_no_double_holds(crop):
    (entry,) = square(crop, "coordinate integer general\n1 1 1\n1 1 94906267")["entries"]
    assert entry["lower"] <= 9007199515875289 <= entry["upper"]
    assert entry["upper"] - entry["lower"] < 100


def test_declared_sizes_take_no_memory(crop):
    last = 2**48
    report = square(crop, f"coordinate integer general\n{last} {last} 2\n{last} 1 3\n1 {last} -5\n")
    assert values(report) == {(1, 1): -15, (last, last): -15}


@pytest.mark.parametrize("text, message", [
    ("coordinate real general\n2 2 3\n1 1 1\n2 2 1\n", "a.mtx:4: the file ends after 2 of the 3"),
    ("coordinate real general\n2 2 1\n3 1 1\n", "a.mtx:3: row 3 is out of range"),
    ("coordinate real general\n2 2 1\n1 1 NaN\n", "a.mtx:3: the value 'NaN' is not a number"),
    ("coordinate real general\n2 3 1\n1 1 1\n", "a.mtx: the shapes do not match"),
    ("coordinate complex general\n1 1 1\n1 1 1 0\n", "a.mtx:1: the banner's field is 'complex'"),
    (f"coordinate real general\n{2**48 + 1} 1 0\n", "rows are more than the limit"),
    ("coordinate real general\n1 1 1\n1 1 1e200\n", "overflows"),
])
def test_bad_matrices(crop, text, message):
    crop.write("a.mtx", BANNER + text)
    assert message in crop.error("multiply", "a.mtx", "a.mtx")


@pytest.mark.parametrize("name", REAL_MATRICES)
def test_real_matrices_agree_with_scipy(crop, shared, name):
    path = shared / "mtx" / f"{name}.mtx"
    a = scipy.io.mmread(path).tocsr()
    cases = [([path], a @ a.T)] + ([([path, path], a @ a)] if a.shape[0] == a.shape[1] else [])
    for paths, product in cases:
        for options in ([], ["--memory", "4M", "-j", 3]):
            check_against_scipy(crop.json("multiply", *paths, *options), product, 100)


def test_real_oddities(crop, shared):
    path = shared / "mtx" / "ca-CondMat.mtx"  # SciPy wants a second % in its banner
    a = scipy.io.mmread(crop.write("a.mtx", b"%" + path.read_bytes())).tocsr()
    check_against_scipy(crop.json("multiply", path), a @ a.T, 100)
    assert "complex" in crop.error("multiply", shared / "mtx" / "young1c.mtx")


def test_pipes_compression_and_encodings_read_alike(crop):
    text = LINKS.read_text()
    expected = crop.json("multiply", LINKS, LINKS)
    a = scipy.io.mmread(LINKS)
    check_against_scipy(expected, a @ a, 100)
    packed = crop.write("a.mtx.gz", gzip.compress(text.encode()))
    wide = crop.write("b.mtx", text.replace("\n", "\r\n").encode("utf-16"))
    for paths in ([packed, wide], ["-", wide], [packed, "-"], ["-", "-"]):
        assert crop.json("multiply", *paths, stdin=text) == expected
    remarked = crop.write("c.mtx", text.replace("\n", "\n% 東京、大阪\n", 1).encode("shift_jis"))
    assert "--encoding" in crop.error("multiply", remarked)
    assert crop.json("multiply", remarked, remarked, "--encoding", "shift_jis") == expected


@pytest.mark.slow
def test_files_in_order_need_no_temporary_file(crop):
    size = 60_000
    head = f"{BANNER}coordinate integer general\n{size} {size} {size}\n"
    lines = [f"{index} {index} {index}\n" for index in range(1, size + 1)]
    arguments = ["multiply", "a.mtx", "-k", 1, "--memory", "4M"]
    nowhere = {**os.environ, "TMPDIR": str(crop.folder / "missing")}
    crop.write("a.mtx", head + "".join(lines))
    assert values(crop.json(*arguments, env=nowhere)) == {(size, size): size**2}
    crop.write("a.mtx", head + "".join(reversed(lines)))
    assert "TMPDIR" in crop.error(*arguments, env=nowhere)
    assert values(crop.json(*arguments)) == {(size, size): size**2}


@pytest.mark.slow
def test_a_column_may_outgrow_memory(crop):
    size = 100_000
    column = "".join(f"{index}\n" for index in range(1, size + 1))
    crop.write("a.mtx", f"{BANNER}array integer general\n{size} 1\n{column}")
    crop.write("b.mtx", f"{BANNER}array integer general\n1 2\n1\n-3\n")
    report = crop.json("multiply", "a.mtx", "b.mtx", "-k", 2, "--memory", "4M")
    assert values(report) == {(size, 2): -3 * size, (size - 1, 2): -3 * (size - 1)}
    assert report["pairs_seen"] == 2 * size


@pytest.mark.slow
@pytest.mark.parametrize("field", FIELDS)
def test_exact_in_any_memory(crop, field):
    product = large_product(field)
    paths = files_of(crop, product)
    for k, options in [(100, []), (100, ["-m", "4M", "-j", 1]), (20_000, ["-m", "4M", "-j", 3])]:
        report = crop.json("multiply", *paths, "-k", k, *options)
        assert report["exact"]
        product.check_top(report, k)


@pytest.mark.slow
@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("mode", [
    ["--one-pass"], ["--classic"], ["--classic", "--estimator", "count-sketch", "--repeats", 3],
], ids=["rounds", "classic", "count-sketch"])
def test_one_pass_bounds_hold(crop, field, mode):
    product = large_product(field)
    paths = files_of(crop, product)
    for seed, (workers, k) in enumerate([(1, 10), (2, 500), (3, 20_000)]):
        report = crop.json("multiply", *paths, *mode, "-k", k, "-m", "4M", "-j", workers,
                           "--seed", seed)
        assert report["passes"] == 1 and report["entries"]
        assert k < 20_000 or not report["exact"], "the product is too small to evict"
        product.check_top(report, k)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("memory", ["4M", "512M"])
def test_min_value(crop, field, memory):
    product = large_product(field)
    least = product.magnitude(product.ranked[3000]) - product.unit / 2
    report = crop.json("multiply", *files_of(crop, product), "--min-value", f"{float(least):.7f}",
                       "-m", memory)
    assert report["exact"]
    product.check_bounds(report)
    assert set(entries(report)) == {entry for entry in product.ranked[:6000]
                                    if product.magnitude(entry) >= least}


def test_min_value_includes_its_own_magnitude(crop):
    crop.write("a.mtx", BANNER + "array integer skew-symmetric\n3 3\n2\n3\n5")
    report = crop.json("multiply", "a.mtx", "a.mtx", "--min-value", 15)
    assert list(values(report).values()) == [-34, -29, -15, -15]


@pytest.mark.slow
@pytest.mark.parametrize("field", ["integer", "real"])
@pytest.mark.parametrize("memory", ["4M", "512M"])
def test_per_item_gives_each_rows_heaviest(crop, field, memory):
    product = large_product(field)
    report = crop.json("multiply", *files_of(crop, product), "--per-item", 3, "-m", memory)
    assert report["exact"]
    product.check_bounds(report)

    def heaviest_by_row(ranked):
        by_row = collections.defaultdict(list)
        for entry in ranked:
            by_row[entry[0]].append(abs(product.true[entry]))
        return by_row

    assert heaviest_by_row(entries(report)) == {
        row: magnitudes[:3] for row, magnitudes in heaviest_by_row(product.ranked).items()}


PARTS = {"--no-diagonal": lambda i, j: i != j, "--upper-triangle": lambda i, j: i < j}


@pytest.mark.parametrize("option", PARTS)
def test_a_part_of_the_product(crop, option):
    a = scipy.io.mmread(LINKS).tocsr()
    kept = sorted((-abs(value), i + 1, j + 1) for (i, j), value in (a @ a.T).todok().items()
                  if PARTS[option](i, j))
    ranked = [entry[1:] for entry in kept]
    for mode in ([], ["--one-pass"], ["--classic"]):
        assert list(entries(crop.json("multiply", LINKS, option, "-k", 20, *mode))) == ranked[:20]
    firsts = {row: (row, column) for row, column in reversed(ranked)}
    assert set(entries(crop.json("multiply", LINKS, option, "--per-item", 1))) == {*firsts.values()}


@pytest.mark.slow
@pytest.mark.parametrize("option", PARTS)
def test_a_part_of_the_product_in_little_memory(crop, option):
    product = copy.copy(large_product("integer"))
    product.ranked = [entry for entry in product.ranked if PARTS[option](*entry)]
    paths = files_of(crop, product)
    for mode in ([], ["--one-pass"]):
        report = crop.json("multiply", *paths, option, "-k", 5000, "-m", "4M", *mode)
        assert report["exact"] != bool(mode)
        assert all(PARTS[option](*entry) for entry in entries(report))
        product.check_top(report, 5000)


def with_unit_rows(matrix):
    lengths = scipy.sparse.linalg.norm(matrix, axis=1)
    return scipy.sparse.diags(1 / np.where(lengths == 0, 1, lengths)) @ matrix


@pytest.mark.parametrize("text", [
    "coordinate integer general\n3 3 6\n1 1 3\n1 2 1\n1 2 3\n3 1 -5\n3 2 12\n3 3 1",
    "coordinate pattern symmetric\n3 3 3\n1 1\n2 1\n3 2",
    "array real skew-symmetric\n3 3\n2.5\n3\n-5"])
def test_cosines_of_small_matrices(crop, text):
    path = crop.write("a.mtx", BANNER + text)
    crop.write("b.mtx", BANNER + text)
    a = scipy.sparse.csr_matrix(scipy.io.mmread(path), dtype=float)
    rows, columns = with_unit_rows(a), with_unit_rows(a.T).T
    for paths, product in [([path], rows @ rows.T), ([path, path], rows @ columns),
                           ([path, "b.mtx"], rows @ columns), (["-", "-"], rows @ columns)]:
        found = values(crop.json("multiply", *paths, "--cosine", stdin=BANNER + text))
        assert found == pytest.approx({(i + 1, j + 1): x for (i, j), x in product.todok().items()})


def test_the_bounds_of_cosines_hold_at_any_magnitude(crop):
    rows = [[1.7e308, -1.1e308, 3e307], [4e-320, 3e-321, 0], [1e300, 1e-300, 0], [0, 0.1, 0.7]]
    cells = "".join(f"{row[column]}\n" for column in range(3) for row in rows)
    crop.write("a.mtx", f"{BANNER}array real general\n4 3\n{cells}")
    report = crop.json("multiply", "a.mtx", "--cosine")

    def dot(i, j):
        return sum(Decimal(x) * Decimal(y) for x, y in zip(rows[i - 1], rows[j - 1]))

    assert len(report["entries"]) >= 14
    for (i, j), entry in entries(report).items():
        assert entry["lower"] <= dot(i, j) / (dot(i, i) * dot(j, j)).sqrt() <= entry["upper"]
        assert entry["upper"] - entry["lower"] < 1e-14


@pytest.mark.slow
def test_cosines_in_little_memory(crop):
    paths = files_of(crop, large_product("real"))
    a, b = (scipy.io.mmread(path).tocsr() for path in paths)
    product = (with_unit_rows(a) @ with_unit_rows(b.T).T).tocsr()
    arguments = ["multiply", *paths, "--cosine", "-k", 2000, "-m", "4M"]
    check_against_scipy(crop.json(*arguments), product, 2000)
    bounded = crop.json(*arguments, "--one-pass")
    assert bounded["entries"] and not bounded["exact"]
    for (i, j), entry in entries(bounded).items():
        assert entry["lower"] - 1e-15 <= product[i - 1, j - 1] <= entry["upper"] + 1e-15


@pytest.mark.parametrize("field", FIELDS)
def test_scipy_reads_the_mtx_format(crop, field):
    crop.write("a.mtx", f"{BANNER}array {field} general\n2 1\n3\n-2\n")
    crop.write("b.mtx", f"{BANNER}array integer general\n1 3\n1\n5\n0\n")
    crop.run("multiply", "a.mtx", "b.mtx", "-k", 3, "-o", "top.mtx")
    written = crop.folder / "top.mtx"
    assert scipy.io.mminfo(written)[4] == field
    assert scipy.io.mmread(written).toarray().tolist() == [[3, 15, 0], [0, -10, 0]]
    assert crop.run("multiply", "a.mtx", "b.mtx", "-k", 3, "--format", "mtx").stdout == (
        written.read_text())


def test_an_outer_product_counts_once_however_long_it_is(crop):
    banner = "%%MatrixMarket matrix array integer general\n"
    crop.write("a", banner + "2 2\n1\n2\n0\n1\n")
    crop.write("b", banner + "2 50000\n" + "".join(f"{at + 1}\n1\n" for at in range(50_000)))
    report = crop.json("multiply", "a", "b", "-m", "4M", "-k", 1)
    assert (report["baskets"], report["pairs_seen"]) == (2, 150_000)
    assert [entry["value"] for entry in report["entries"]] == [100_001]
