"""The targets for exact answers from files."""
import inspect
from pathlib import Path
from typing import Optional, Sequence

import numpy as np

from bench import answers
from bench.answers import Check
from bench.peers import Peer
from bench.process import MIB
from bench.questions import EXPECTED_ROW, PARTNERS_BY_COUNT, Numbered
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import Case, Runner

TOPS = (100, 10_000)
LARGE_INPUTS = ("gcide", "kdocs", "flat", "drift")


def is_exactly(runner: Runner, path: Path, top: int, copies: int = 1) -> Check:
    """For crop's top of that many copies of the file."""
    def write(made: Path) -> None:
        rows = [(*pair, count * copies, count * copies)
                for pair, count in answers.ranked(runner.truth(path, max(TOPS)), top)]
        np.array(rows, EXPECTED_ROW).tofile(made)

    return runner.truths.check_against(runner.cache.file("top", [path, top, copies], write),
                                       "count", *runner.truths.numbered(path).names)


def is_a_top(truth: answers.Counts, top: int, ordered: bool = False,
             numbered: Optional[Numbered] = None) -> Check:
    def check(output: Path) -> None:
        text = numbered.translated(output.read_text()) if numbered else output.read_text()
        answers.check_top(answers.peer_rows(text, ordered), truth, top)
    return check


def _exact(runner: Runner, case: Case, path: Path, top: int, label: str = "crop") -> Measurement:
    return runner.crop(case, [path, "-k", top], is_exactly(runner, path, top), label)


def _top(runner: Runner, job: str, path: Path, top: int) -> Measurement:
    return _exact(runner, Case(job, f"{path.stem} {top:,}"), path, top)


def against_miners(runner: Runner, inputs: Sequence[Path], miners: Sequence[Peer]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        truth = runner.truth(path, max(TOPS))
        numbered = runner.truths.numbered(path)
        able = [miner for miner in miners if miner.reads_names or not numbered.names]
        for top in TOPS:
            crop = _top(runner, "miners", path, top)
            values = {"input": path, "top": top, "min_count": answers.ranked(truth, top)[-1][1]}
            miner = runner.best_peer(Case(crop.job, crop.case), able, values,
                                     is_a_top(truth, top, numbered=numbered),
                                     with_memory=top == TOPS[0])
            ratios.add_peer(crop.case, miner, crop)
    title = "miners: best miner's time / crop's"
    return [ratios.mean(title, 12), ratios.least(title, 4)]


def against_libraries(runner: Runner, inputs: Sequence[Path],
                      libraries: Sequence[Peer]) -> list[Verdict]:
    runner.results.notes.append(
        "The libraries compute every pair whatever k is. They are timed for the top 100, and "
        "that time stands for the top 10,000 too, in their favour.")
    time, memory = Ratios(), Ratios()
    for path in inputs:
        crops = [_top(runner, "libraries", path, top) for top in TOPS]
        library = runner.best_peer(
            Case("libraries", crops[0].case), libraries, {"input": path, "top": TOPS[0]},
            is_a_top(runner.truth(path, max(TOPS)), TOPS[0]), with_memory=True)
        for crop in crops:
            time.add_peer(crop.case, library, crop)
            if path.stem in LARGE_INPUTS:
                memory.add(crop.case, library.peak_mib if library else None, crop.peak_mib)
    return [time.mean("libraries: best library's time / crop's", 10),
            memory.least("libraries: that library's memory / crop's, large files", 10)]


def parse(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        whole = _exact(runner, Case("parse", path.stem), path, 100, "top 100")
        # Parsing alone has no answer to check.
        reading = runner.crop(Case("parse", path.stem), ["stats", "--parse-only", path],
                              lambda output: None, "parser alone")
        ratios.add(path.stem, whole.seconds, reading.seconds)
    return [ratios.most("parse: time for the top 100 / the parser's", 2)]


def workers(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        for name, arguments, check in (
                ("top 100", [path, "-k", 100], is_exactly(runner, path, 100)),
                ("per item", PARTNERS_BY_COUNT.arguments(path),
                 runner.truths.check(path, PARTNERS_BY_COUNT))):
            case = Case("workers", f"{path.stem} {name}")
            ratios.add(case.name,
                       runner.crop(case, [*arguments, "-j", 1], check, "1 worker").seconds,
                       runner.crop(case, [*arguments, "-j", 2], check, "2 workers").seconds)
    return [ratios.least("workers: time of 1 / time of 2", 1.8)]


def _repeat(path: Path, repeated: Path) -> None:
    baskets = path.read_bytes().removesuffix(b"\n") + b"\n"
    with repeated.open("wb") as copies:
        copies.writelines([baskets] * 10)


def ten_copies(runner: Runner, path: Path) -> Path:
    repeated = runner.cache.file(f"{path.stem}-tenfold.dat", [path],
                                 lambda made: _repeat(path, made))
    with repeated.open("rb") as file:  # so that a single run does not wait for the disk
        while file.read(MIB):
            pass
    return repeated


def tenfold(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        once = _exact(runner, Case("tenfold", path.stem), path, 100, "once")
        ten_times = runner.crop(Case("tenfold", path.stem), [ten_copies(runner, path), "-k", 100],
                                is_exactly(runner, path, 100, 10), "ten times", once_if_slow=True)
        ratios.add(path.stem, ten_times.seconds, once.seconds)
    return [ratios.most("tenfold: time for ten times the input / for the input", 11)]


def _write_matrix(baskets: Path, matrix: Path) -> None:
    """A pattern matrix in column order, with row i + 1 for item i and a column for each basket."""
    columns: list[str] = []
    rows = entries = 0
    with baskets.open() as lines:
        for items in filter(None, (sorted(set(map(int, line.split()))) for line in lines)):
            ending = f" {len(columns) + 1}\n"
            columns.append(ending.join([str(item + 1) for item in items]) + ending)
            rows, entries = max(rows, items[-1] + 1), entries + len(items)
    matrix.write_text("%%MatrixMarket matrix coordinate pattern general\n"
                      f"{rows} {len(columns)} {entries}\n" + "".join(columns))


def product_of(runner: Runner, path: Path) -> tuple[Path, answers.Counts, Check]:
    """The baskets as a matrix, the top 100 of its product, and a check of crop's report on that."""
    matrix = runner.cache.file(f"{path.stem}.mtx", [path, inspect.getsource(_write_matrix)],
                               lambda made: _write_matrix(path, made))
    truth = {entry: count for (a, b), count in runner.truth(path, 100, "product").items()
             for entry in ((a + 1, b + 1), (b + 1, a + 1))}
    return matrix, truth, lambda output: answers.check_exact(
        answers.crop_rows(output.read_text()), answers.ranked(truth, 100))


def multiply(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    time, memory = Ratios(), Ratios()
    for path in inputs:
        matrix, truth, check = product_of(runner, path)
        case = Case("multiply", path.stem)
        crop = runner.crop(case, ["multiply", matrix, "-k", 100], check)
        peer = runner.best_peer(case, [runner.tools.graphblas("multiply")],
                                {"input": matrix, "top": 100}, is_a_top(truth, 100, ordered=True),
                                with_memory=True)
        time.add_peer(path.stem, peer, crop)
        memory.add(path.stem, peer.peak_mib if peer else None, crop.peak_mib)
    return [time.least("multiply: GraphBLAS's time / crop's", 3),
            memory.least("multiply: GraphBLAS's memory / crop's", 10)]
