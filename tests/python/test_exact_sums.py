"""All that a report claims of sums of values holds in exact rational arithmetic."""
import collections
import itertools
import os
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

import crop
from samples import as_json, words_of

SEEDS = range(*map(int, os.environ.get("CROP_SUM_SEEDS", "0:6").split(":")))
COLUMNS = {"basket_column": "u", "item_column": "i", "value_column": "v"}
TIE = Fraction(1, 10**12)  # sums that are this close may come in either order


def plain(dice, kind):
    return [dice.randint(1, 40) / (1 if kind == "int64" else 10)]


def repeated(dice, kind):
    return plain(dice, kind) * dice.choice([1, 1, 3, 10, 100])


def cancelling_in_a_basket(dice, kind):
    huge = 60_000 if kind == "float16" else 10 ** dice.randint(7, 18)
    values = [huge, *plain(dice, kind), -huge]
    return dice.sample(values, 3) if dice.random() < 0.5 else plain(dice, kind)


def cancelling_across_baskets(dice, kind):
    return [dice.choice([-1, 1]) * dice.choice([1, 5, 10**4 if kind == "float16" else 10**9])]


def of_any_size(dice, kind):
    largest = {"float16": 4, "float32": 30, "float64": 140, "int64": 17}[kind]
    size = 10 ** dice.randint(0 if kind == "int64" else -largest, largest)
    return [dice.choice([-3, -1, 1, 2]) * size for _ in range(dice.randint(1, 2))]


def draw(dice, values_of, kind, baskets, items, longest=4):
    """Columns of a basket, an item and a value of that NumPy type."""
    rows = [(basket, item, value) for basket in range(baskets)
            for item in dice.sample(range(items), dice.randint(2, longest))
            for value in values_of(dice, kind)]
    if dice.random() < 0.5:
        dice.shuffle(rows)
    u, i, v = zip(*rows)
    return {"u": np.array(u), "i": np.array(i), "v": np.array(v, kind)}


def true_sums(columns):
    baskets = collections.defaultdict(lambda: collections.defaultdict(Fraction))
    for basket, item, value in zip(*(column.tolist() for column in columns.values())):
        baskets[basket][item] += Fraction(value)
    sums = collections.defaultdict(Fraction)
    for basket in baskets.values():
        for (a, x), (b, y) in itertools.combinations(sorted(basket.items()), 2):
            sums[a, b] += x * y
    return sums


def check(report, sums, question):
    """`report` is as the command's JSON."""
    each_item = "per_item" in question
    sizes = {pair: abs(total) for (a, b), total in sums.items()
             for pair in [(a, b), (b, a)][:1 + each_item]}
    rivals = collections.defaultdict(list)
    for (a, _), size in sizes.items():
        rivals[a if each_item else None].append(size)
    count = question.get("per_item", question.get("top"))
    needed = {group: max(sorted(listed + [0] * count)[-count] if count else 0,
                         Fraction(question.get("min_value", 0)))
              for group, listed in rivals.items()}

    unlisted = dict(sizes)
    for row in report["pairs"]:
        a, b = int(row["item_a"]), int(row["item_b"])
        total = sums[min(a, b), max(a, b)]
        assert row["lower"] <= total <= row["upper"], (row, float(total))
        belongs = total != 0 and abs(total) >= needed[a if each_item else None] * (1 - TIE)
        assert belongs or not row["certain"], (row, float(total))
        assert row["certain"] or not report["exact"]
        del unlisted[a, b]
    for (a, b), size in unlisted.items():
        assert size <= report["unlisted_upper"], (a, b, float(size))
        assert size <= needed[a if each_item else None] * (1 + TIE) or not report["exact"], (a, b)


def as_text(columns):
    return "u,i,v\n" + "".join(
        f"{u},{i},{v!r}\n" for u, i, v in zip(*(column.tolist() for column in columns.values())))


def from_text(columns, question, command):
    return command.json(command.write("in.csv", as_text(columns)), *words_of(COLUMNS | question))


def from_a_pipe(columns, question, command):
    return command.json(*words_of(COLUMNS | question), stdin=as_text(columns))


def from_frame(make):
    return lambda columns, question, _: as_json(crop.pairs(make(columns), **COLUMNS, **question))


def from_matrix(make):
    def report_on(columns, question, command):
        entries = scipy.sparse.coo_array((columns["v"], (columns["i"], columns["u"])))
        half = "no_diagonal" if "per_item" in question else "upper_triangle"
        report = crop.multiply(make(entries, command.folder), **question, **{half: True})
        pairs = [{**row._asdict(), "item_a": row.row, "item_b": row.column} for row in report]
        return {"pairs": pairs, "exact": report.exact, "unlisted_upper": report.unlisted_upper}
    return report_on


def compressed_with_repeats(entries, _):
    order = np.argsort(entries.row, kind="stable")
    starts = np.searchsorted(entries.row[order], np.arange(entries.shape[0] + 1))
    return scipy.sparse.csr_array((entries.data[order], entries.col[order], starts), entries.shape)


def matrix_market(entries, folder):
    scipy.io.mmwrite(folder / "in.mtx", entries, symmetry="general")
    return folder / "in.mtx"


SOURCES = {
    "text": (from_text, "float64"),
    "pipe": (from_a_pipe, "float64"),
    "integer text": (from_text, "int64"),
    "pandas": (from_frame(pd.DataFrame), "float64"),
    "pandas int64": (from_frame(pd.DataFrame), "int64"),
    "polars float32": (from_frame(pl.DataFrame), "float32"),
    "arrow float16": (from_frame(pa.table), "float16"),
    **{f"coo {kind}": (from_matrix(lambda entries, _: entries), kind)
       for kind in ("float64", "float32", "int64")},
    "csr": (from_matrix(compressed_with_repeats), "float64"),
    "matrix market": (from_matrix(matrix_market), "float64"),
}


@pytest.mark.slow
@pytest.mark.parametrize("values_of", [plain, repeated, cancelling_in_a_basket,
                                       cancelling_across_baskets, of_any_size])
@pytest.mark.parametrize("source", SOURCES)
def test_sums_of_values(source, values_of, command):
    report_on, kind = SOURCES[source]
    for seed in SEEDS:
        dice = random.Random(f"{source} {values_of.__name__} {seed}")
        columns = draw(dice, values_of, kind, baskets=dice.choice([4, 30]), items=6)
        sums = true_sums(columns)
        threshold = float(abs(dice.choice(list(sums.values())))) or 1
        for question in ({"top": dice.randint(1, 16)}, {"min_value": threshold}, {"per_item": 2}):
            print(seed, question)
            report = report_on(columns, question | {"workers": 1 + seed % 3}, command)
            check(report, sums, question)
            # Useless bounds would be true too.
            if values_of in (plain, repeated) and "min_value" not in question:
                assert report["exact"]
                assert all(row["upper"] < row["lower"] * (1 + TIE) for row in report["pairs"])


@pytest.mark.slow
def test_sums_that_outgrow_the_memory(command):
    def values_of(dice, kind):
        return dice.choice([plain, plain, plain, cancelling_across_baskets])(dice, kind)

    columns = draw(random.Random(1), values_of, "float64", baskets=5000, items=700, longest=14)
    sums = true_sums(columns)
    for report_on in (from_text, from_a_pipe):
        question = {"top": 20_000, "memory": "4M"}
        report = report_on(columns, question, command)
        assert report["pairs"][0]["certain"] and len(report["pairs"]) > 1000
        check(report, sums, question)


@pytest.mark.parametrize("values, total", [
    (["0.1"] * 100, 10), (["1e17", "1", "-1e17"], 1), (["0.7"] * 10, 7)])
def test_the_repeats_of_an_item_add_up_exactly(values, total, command):
    text = "u,i,v\n" + "".join(f"1,a,{value}\n" for value in values) + "1,b,1\n"
    [row] = command.json(*words_of(COLUMNS), stdin=text)["pairs"]
    for true_sum in (total, sum(Fraction(float(value)) for value in values)):
        assert row["lower"] <= true_sum <= row["upper"]
    assert row["value"] == total
