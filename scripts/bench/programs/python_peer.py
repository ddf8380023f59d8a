"""python_peer.py LIBRARY JOB FILE N RUNS LIMIT: one call from Python, on data that is in memory.

JOB       FILE                     the call                                 standard output
partners  a row an item (.npz)     each item's N best partners, as a matrix as neighbours_peer.py
rules     a basket a line          the pairs in N baskets, with their lift  a b count lift
frame     CSV of order and item    the N most frequent pairs, as a frame    a b count
measures  a basket a line          the pairs in N baskets, with all         rows of doubles: a, b,
                                   measures, from a long frame to a frame   count and MEASURES
"""
import importlib
import sys
from pathlib import Path
from typing import Any, Iterable

import numpy as np
from scipy import sparse

from bench.matrices import read_lists
from bench.programs.neighbours_peer import THREADS, best_scores
from bench.programs.timed_calls import time_calls

MEASURES = ["support", "confidence", "lift", "jaccard", "cosine", "leverage"]
WARM_UP = 100  # rows, for a first call that loads what is loaded late


def _partners(path: str, top: int, runs: int, limit: float) -> None:
    crop = importlib.import_module("crop")

    def call(rows: Any) -> Any:
        return crop.pairs(rows, per_item=top, grouped=True, workers=THREADS).to_scipy()

    baskets = sparse.load_npz(path).T.tocsr()
    call(baskets[:WARM_UP])
    product = time_calls(lambda: call(baskets), runs, limit)
    sys.stdout.buffer.write(best_scores(product, top, with_diagonal=False).tobytes())


def _measures(library: str, path: str, least: int, runs: int, limit: float) -> None:
    module = importlib.import_module(library)

    def call(rows: Any, baskets: int) -> Any:
        if library == "crop":
            return module.pairs(rows, basket_column="basket", item_column="item", min_count=least,
                                measures="all").to_pandas()
        return module.find_associations(rows, "basket", "item", min_support=(least - 0.5) / baskets)

    items, starts = read_lists(Path(path))
    frame = importlib.import_module("pandas").DataFrame({
        "basket": np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
        "item": items.astype(np.int64)})
    call(frame[:starts[WARM_UP]], WARM_UP)
    found = time_calls(lambda: call(frame, len(starts) - 1), runs, limit)
    a, b, count = (("item_a", "item_b", "lower") if library == "crop"
                   else ("item_A", "item_B", "instances"))  # which has each pair both ways round
    rows = found.loc[found[a] < found[b], [a, b, count, *MEASURES]]
    sys.stdout.buffer.write(rows.to_numpy(float).tobytes())


def _crop_rules(baskets: list[list[int]], support: float) -> Any:
    crop = importlib.import_module("crop")
    return crop.pairs(baskets, min_support=support, measures="lift").to_pandas()


def _mlxtend_rules(baskets: list[list[int]], support: float) -> Any:
    patterns = importlib.import_module("mlxtend.frequent_patterns")
    encoder = importlib.import_module("mlxtend.preprocessing").TransactionEncoder()
    flags = importlib.import_module("pandas").DataFrame(encoder.fit_transform(baskets),
                                                        columns=encoder.columns_)
    frequent = patterns.fpgrowth(flags, support, use_colnames=True, max_len=2)
    return patterns.association_rules(frequent, len(baskets), metric="lift", min_threshold=0)


def _rules(library: str, path: str, least: int, runs: int, limit: float) -> Iterable[Any]:
    baskets = [list(map(int, line.split())) for line in Path(path).read_text().splitlines()]
    baskets = list(filter(None, baskets))
    call = _crop_rules if library == "crop" else _mlxtend_rules
    call(baskets[:WARM_UP], 0.05)
    found = time_calls(lambda: call(baskets, (least - 0.5) / len(baskets)), runs, limit)
    if library == "crop":
        return zip(found["item_a"], found["item_b"], found["lower"], found["lift"])
    return ((a, b, round(support * len(baskets)), lift) for (a,), (b,), support, lift
            in zip(found["antecedents"], found["consequents"], found["support"], found["lift"])
            if a < b)


def _frame(library: str, path: str, top: int, runs: int, limit: float) -> Iterable[Any]:
    polars = importlib.import_module("polars")

    def by_crop(rows: Any) -> Any:
        report = importlib.import_module("crop").pairs(rows, basket_column="basket",
                                                       item_column="item", top=top)
        return report.to_polars().select("item_a", "item_b", "lower").rows()

    def by_polars(rows: Any) -> Any:
        # The other engine would hold the whole join in memory.
        return (rows.lazy().join(rows.lazy(), on="basket")
                .filter(polars.col("item") < polars.col("item_right"))
                .group_by("item", "item_right").len().top_k(top, by="len")
                .collect(engine="streaming").rows())

    def by_duckdb(table: str) -> Any:
        return connection.execute(
            f"""SELECT a.item, b.item, count(*) AS together
                FROM {table} a JOIN {table} b ON a.basket = b.basket AND a.item < b.item
                GROUP BY ALL ORDER BY together DESC LIMIT {top}""").fetchall()

    data = polars.read_csv(path, columns=[0, 1])
    data.columns = ["basket", "item"]
    start = data.head(WARM_UP)
    if library == "duckdb":  # which gets the rows as a table of its own
        connection = importlib.import_module("duckdb").connect(config={"temp_directory": "duckdb"})
        connection.execute("SET enable_progress_bar = false")
        connection.execute("CREATE TABLE entries AS FROM data; CREATE TABLE few AS FROM start")
        data, start = "entries", "few"
    call = {"crop": by_crop, "polars": by_polars, "duckdb": by_duckdb}[library]
    call(start)
    lines: Iterable[Any] = time_calls(lambda: call(data), runs, limit)
    return lines


def main(library: str, job: str, path: str, number: int, runs: int, limit: float) -> None:
    if job == "partners":
        return _partners(path, number, runs, limit)
    if job == "measures":
        return _measures(library, path, number, runs, limit)
    for line in {"rules": _rules, "frame": _frame}[job](library, path, number, runs, limit):
        print(*line)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), int(sys.argv[5]),
         float(sys.argv[6]))
