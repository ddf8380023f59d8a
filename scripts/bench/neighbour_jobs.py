"""The targets for each item's best partners, against the libraries that are made for that."""
from pathlib import Path
from typing import Optional, Sequence

import numpy as np
from numpy.typing import NDArray

from bench import matrices, stopwatches
from bench.answers import Check, WrongAnswer
from bench.matrices import ItemMatrix
from bench.peers import Peer
from bench.questions import PARTNERS, PARTNERS_BY_COUNT, Question
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import Case, Runner

PARTNERS_BY_COSINE = Question(f"{PARTNERS_BY_COUNT.options} --rank-by cosine --min-count 1",
                              "cosine", per_item=PARTNERS, grouped=True)
HEAVIEST_OF_ROWS = Question(f"--per-item {PARTNERS} --stats", "product", per_item=PARTNERS)
FLOAT32_ROUNDING = 2.0 ** -24
ROUNDINGS_OF_A_TERM = 6


def has_the_scores(rows: NDArray[np.void], matrix: ItemMatrix, measure: str) -> Check:
    """Item by item, as the libraries choose among tied partners in their own ways."""
    by_item = rows[np.argsort(rows["item"], kind="stable")]
    sizes = np.bincount(by_item["item"], minlength=matrix.items[-1] + 1)[matrix.items]
    expected = np.zeros((len(matrix.items), PARTNERS))
    expected[np.arange(PARTNERS) < sizes[:, None]] = by_item["score"]
    # A sum in float32 may be rounded once for each basket of the item. Counts stay whole.
    roundings = np.diff(matrix.entries.indptr)[:, None] + ROUNDINGS_OF_A_TERM
    tolerance = 0 if measure == "count" else roundings * FLOAT32_ROUNDING * expected

    def check(output: Path) -> None:
        scores = np.fromfile(output, np.float32)
        if scores.size != expected.size:
            raise WrongAnswer(f"{scores.size} scores in place of {expected.size}")
        found = scores.reshape(expected.shape)
        for row in np.flatnonzero(~(np.abs(found - expected) <= tolerance).all(axis=1)):
            raise WrongAnswer(f"item {matrix.items[row]} has the scores {found[row].tolist()} "
                              f"in place of {expected[row].tolist()}")
    return check


def best_library(runner: Runner, case: Case, libraries: Sequence[Peer], path: Path,
                 matrix: ItemMatrix, question: Question) -> Optional[Measurement]:
    saved = matrix.saved(runner.cache, path)
    return runner.best_peer(
        case, libraries, {"input": saved, "measure": question.measure, "top": PARTNERS},
        has_the_scores(runner.truths.rows(path, question), matrix, question.measure),
        stopwatch=stopwatches.repeated_calls)


def per_item(runner: Runner, inputs: Sequence[Path], libraries: Sequence[Peer]) -> list[Verdict]:
    ratios = {PARTNERS_BY_COUNT: Ratios(), PARTNERS_BY_COSINE: Ratios()}
    for path in inputs:
        matrix = matrices.of_baskets(runner.cache, runner.truths.numbered(path).baskets)
        for question, against_libraries in ratios.items():
            case = Case("per-item", f"{path.stem} by {question.measure}")
            crop = runner.ask(case, path, question)
            best = best_library(runner, case, libraries, path, matrix, question)
            against_libraries.add_peer(path.stem, best, crop)
    verdicts = []
    for question, against_libraries in ratios.items():
        title = f"per-item by {question.measure}: best library's call / crop's time"
        verdicts += [against_libraries.mean(title, 4), against_libraries.least(title, 2)]
    return verdicts


def multiply_per_item(runner: Runner, inputs: Sequence[Path],
                      libraries: Sequence[Peer]) -> list[Verdict]:
    runner.results.notes.append(
        "In multiply-per-item, crop's time is the whole process's less the parse stage that "
        "--stats prints for the same run.")
    ratios = Ratios()
    for path in inputs:
        matrix = matrices.with_weights(matrices.of_baskets(runner.cache, path))
        text = runner.cache.file(f"{path.stem}-real.mtx", [path, Path(matrices.__file__)],
                                 lambda made: matrices.write_matrix_market(matrix, made))
        case = Case("multiply-per-item", path.stem)
        crop = runner.crop(case, HEAVIEST_OF_ROWS.arguments(text),
                           runner.truths.check(text, HEAVIEST_OF_ROWS),
                           stopwatch=stopwatches.less_parsing)
        best = best_library(runner, case, libraries, text, matrix, HEAVIEST_OF_ROWS)
        ratios.add_peer(path.stem, best, crop)
    return [ratios.least("multiply-per-item: best library's call / crop's time less parsing", 2)]
