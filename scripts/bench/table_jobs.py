"""The targets for an export with a row for each item of an order, against the data frames."""
import re
from pathlib import Path
from typing import Sequence

from bench import answers, file_jobs, matrices, stopwatches
from bench.answers import Check, WrongAnswer
from bench.peers import Peer
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import Case, Runner

TOP = 100
SELF_JOIN_TARGET = 10
SELF_JOIN_PATIENCE = 11  # times crop's time; past that, the ratio is given as a lower bound


def is_crop_top(truth: answers.Counts) -> Check:
    """Items may have names, so ties are not in the order of their numbers."""
    def check(output: Path) -> None:
        rows = answers.crop_rows(re.sub(r"\t[^\t\n\d]+(?=\d+\t)", "\t", output.read_text()))
        if len(rows) != TOP or not all(row.certain and row.lower == row.upper for row in rows):
            raise WrongAnswer(f"these are not {TOP} exact rows")
        answers.check_top([answers.Row((min(row.pair), max(row.pair)), row.lower, row.upper)
                           for row in rows], truth, TOP)
    return check


def _has_the_sizes(matrix: matrices.ItemMatrix) -> Check:
    expected = f"{matrix.entries.shape[1]} {matrix.entries.nnz}"

    def check(output: Path) -> None:
        if (found := output.read_text().strip()) != expected:
            raise WrongAnswer(f"the baskets and items number {found} in place of {expected}")
    return check


def tables(runner: Runner, exports: Sequence[Path], baskets: Sequence[Path],
           frames: Sequence[Peer]) -> list[Verdict]:
    """Each export holds the baskets of the one file in `baskets`, and an item's name its number."""
    runner.results.notes.append(
        f"In tables, a self-join is stopped after {SELF_JOIN_PATIENCE} times crop's time.")
    against_lists, against_join = Ratios(), Ratios()
    for path in exports if baskets else ():
        truth = runner.truth(baskets[0], max(file_jobs.TOPS))
        sizes = _has_the_sizes(matrices.of_baskets(runner.cache, baskets[0]))
        case = Case("tables", path.name)
        crop = runner.crop(case, [path, "--basket-column", 1, "--item-column", 2, "-k", TOP],
                           is_crop_top(truth))
        values = {"input": path, "top": TOP}
        lists = runner.best_peer(Case("tables", f"{path.name}, only into lists"), frames,
                                 {**values, "job": "lists"}, sizes,
                                 stopwatch=stopwatches.repeated_calls)
        against_lists.add_peer(path.name, lists, crop)
        join = runner.best_peer(Case("tables", f"{path.name}, self-join"), frames,
                                {**values, "job": "self-join"}, file_jobs.is_a_top(truth, TOP),
                                stopwatch=stopwatches.repeated_calls,
                                enough=SELF_JOIN_PATIENCE * (crop.seconds or 0))
        against_join.add_peer(path.name, join, crop)
    return [against_lists.least("tables: best frame's time to read and group / crop's", 1),
            against_join.least("tables: best frame's self-join / crop's time", SELF_JOIN_TARGET)]
