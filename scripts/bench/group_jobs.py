"""The target for an answer for each of many groups."""
from pathlib import Path
from typing import Sequence

import numpy as np
from scipy import sparse

from bench import file_jobs, matrices
from bench.answers import Check, WrongAnswer
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import Case, Runner

GROUPS = 1000
TOP = 100


def _add_groups(export: Path, made: Path) -> None:
    with export.open("rb") as rows, made.open("wb") as file:
        file.write(next(rows).rstrip() + b",store\n")
        file.writelines(b"%s,%d\n" % (row.rstrip(), int(row[:row.index(b",")]) % GROUPS)
                        for row in rows)


def _write_tops(baskets: Path, made: Path) -> None:
    """As lines of group, rank, both items and count. The orders are numbered from 1."""
    matrix = matrices.read_baskets(baskets)
    by_order = matrix.entries.T.tocsr()
    with made.open("w") as file:
        for group in range(GROUPS):
            orders = by_order[(group - 1) % GROUPS::GROUPS]
            pairs = sparse.triu(orders.T @ orders, 1)
            least = np.sort(pairs.data)[-TOP:][0] if pairs.nnz else 0
            heavy = np.flatnonzero(pairs.data >= least)
            order = np.lexsort((pairs.col[heavy], pairs.row[heavy], -pairs.data[heavy]))
            for rank, at in enumerate(heavy[order[:TOP]], 1):
                print(group, rank, matrix.items[pairs.row[at]], matrix.items[pairs.col[at]],
                      int(pairs.data[at]), file=file)


def _has_the_tops(expected: Path) -> Check:
    def check(report: Path) -> None:
        rows = [line.split("\t") for line in report.read_text().splitlines()[1:]]
        if any(row[3] != row[4] or row[5] != "yes" for row in rows):
            raise WrongAnswer("not all its rows are exact")
        found = sorted(" ".join([row[6], *row[:4]]) for row in rows)
        true = sorted(expected.read_text().splitlines())
        if found != true:
            odd = min(set(found) ^ set(true), default="a row comes twice")
            raise WrongAnswer(f"{len(found)} rows for {len(true)}; the first that differs: {odd}")
    return check


def groups(runner: Runner, exports: Sequence[Path], baskets: Sequence[Path]) -> list[Verdict]:
    """Each export holds the baskets of the one file in `baskets`."""
    ratios = Ratios()
    for export in exports if baskets else ():
        table = runner.cache.file("stores.csv", [export, GROUPS],
                                  lambda made: _add_groups(export, made))
        tops = runner.cache.file("tops", [baskets[0], Path(__file__)],
                                 lambda made: _write_tops(baskets[0], made))
        case = Case("groups", export.name)
        arguments = [table, "--basket-column", 1, "--item-column", 2, "-k", TOP]
        whole = runner.crop(case, arguments, file_jobs.is_exactly(runner, baskets[0], TOP),
                            "the whole file")
        each = runner.crop(case, [*arguments, "--by", "store"], _has_the_tops(tops),
                           f"{GROUPS:,} groups")
        ratios.add(export.name, each.seconds, whole.seconds)
    return [ratios.most("groups: time of --by / that of the whole file", 3)]
