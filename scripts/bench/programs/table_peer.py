"""table_peer.py LIBRARY JOB FILE K RUNS LIMIT: DuckDB or Polars on a CSV file of order and item.

The JOB `lists` only reads the file and groups it, and prints the numbers of lists and of items.
`self-join` prints the K most frequent pairs as "a b count". No order may have an item twice.
`session-gap` and `within`, for DuckDB, do the same by the third column, with a gap of GAP.
"""
import importlib
import sys
from pathlib import Path
from typing import Any, Iterable

from bench.programs.timed_calls import time_calls

Lines = Iterable[Iterable[Any]]
GAP = 3


def _duckdb(job: str, path: str, columns: list[str], top: int, runs: int, limit: float) -> Lines:
    # Its spill files are to go with the benchmark's others, even if it is stopped.
    connection = importlib.import_module("duckdb").connect(config={"temp_directory": "duckdb"})
    connection.execute("SET enable_progress_bar = false")
    rows = f'SELECT "{columns[0]}" AS basket, "{columns[1]}" AS item FROM read_csv($path)'
    if job == "lists":
        # Sizes are summed in the same query, as storing the lists would only slow it.
        query = f"""SELECT count(*), sum(len(items))
                    FROM (SELECT list(item) AS items FROM ({rows}) GROUP BY basket)"""
    else:
        if job != "self-join":
            rows = rows.replace(" FROM", f', "{columns[2]}" AS moment FROM')
        if job == "session-gap":
            by_time = "OVER (PARTITION BY basket ORDER BY moment)"
            rows = f"""SELECT (basket, sum(starts) {by_time}) AS basket, item
                       FROM (SELECT *, coalesce(moment - lag(moment) {by_time} > {GAP}, true)::int
                                       AS starts FROM ({rows}))"""
        near = f"AND abs(a.moment - b.moment) <= {GAP}" if job == "within" else ""
        query = f"""WITH entries AS MATERIALIZED ({rows})
                    SELECT a.item, b.item, count(*) AS together
                    FROM entries a JOIN entries b ON a.basket = b.basket AND a.item < b.item {near}
                    GROUP BY ALL ORDER BY together DESC LIMIT {top}"""
    lines: Lines = time_calls(lambda: connection.execute(query, {"path": path}).fetchall(), runs,
                              limit)
    return lines


def _polars(job: str, path: str, columns: list[str], top: int, runs: int, limit: float) -> Lines:
    polars = importlib.import_module("polars")
    rows = polars.scan_csv(path).select(basket=columns[0], item=columns[1])
    if job == "lists":
        lists = time_calls(rows.group_by("basket").agg("item").collect, runs, limit)
        return [(len(lists), lists["item"].list.len().sum())]
    pairs = (rows.join(rows, on="basket").filter(polars.col("item") < polars.col("item_right"))
             .group_by("item", "item_right").len().top_k(top, by="len"))
    # The other engine would hold the whole join in memory.
    lines: Lines = time_calls(lambda: pairs.collect(engine="streaming"), runs, limit).rows()
    return lines


def main(library: str, job: str, path: str, top: int, runs: int, limit: float) -> None:
    with Path(path).open() as file:
        columns = file.readline().strip().split(",")
    ask = {"duckdb": _duckdb, "polars": _polars}[library]
    for line in ask(job, path, columns, top, runs, limit):
        print(*line)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), int(sys.argv[5]),
         float(sys.argv[6]))
