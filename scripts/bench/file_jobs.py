"""The targets for exact answers from files."""
import inspect
from pathlib import Path
from typing import Sequence

from bench import answers
from bench.answers import Check
from bench.peers import Peer
from bench.process import MIB
from bench.questions import PARTNERS_BY_COUNT
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import Case, Runner

TOPS = (100, 10_000)
LARGE_INPUTS = ("gcide", "kdocs", "flat", "drift")


def _is_exactly(truth: answers.Counts, top: int) -> Check:
    expected = answers.ranked(truth, top)
    return lambda output: answers.check_exact(answers.crop_rows(output.read_text()), expected)


def is_a_top(truth: answers.Counts, top: int, ordered: bool = False) -> Check:
    return lambda output: answers.check_top(answers.peer_rows(output.read_text(), ordered), truth,
                                            top)


def _top_100(runner: Runner, job: str, path: Path, label: str) -> Measurement:
    check = _is_exactly(runner.truth(path, max(TOPS)), 100)
    return runner.crop(Case(job, path.stem), [path, "-k", 100], check, label)


def _exact(runner: Runner, job: str, path: Path, top: int) -> Measurement:
    return runner.crop(Case(job, f"{path.stem} {top:,}"), [path, "-k", top],
                       _is_exactly(runner.truth(path, max(TOPS)), top))


def against_miners(runner: Runner, inputs: Sequence[Path], miners: Sequence[Peer]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        truth = runner.truth(path, max(TOPS))
        for top in TOPS:
            crop = _exact(runner, "miners", path, top)
            values = {"input": path, "top": top, "min_count": answers.ranked(truth, top)[-1][1]}
            miner = runner.best_peer(Case(crop.job, crop.case), miners, values,
                                     is_a_top(truth, top), with_memory=top == TOPS[0])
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
        crops = [_exact(runner, "libraries", path, top) for top in TOPS]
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
        whole = _top_100(runner, "parse", path, "top 100")
        # Parsing alone has no answer to check.
        reading = runner.crop(Case("parse", path.stem), ["stats", "--parse-only", path],
                              lambda output: None, "parser alone")
        ratios.add(path.stem, whole.seconds, reading.seconds)
    return [ratios.most("parse: time for the top 100 / the parser's", 2)]


def workers(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        for name, arguments, check in (
                ("top 100", [path, "-k", 100], _is_exactly(runner.truth(path, max(TOPS)), 100)),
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
        once = _top_100(runner, "tenfold", path, "once")
        truth = {pair: 10 * count for pair, count in runner.truth(path, max(TOPS)).items()}
        ten_times = runner.crop(Case("tenfold", path.stem), [ten_copies(runner, path), "-k", 100],
                                _is_exactly(truth, 100), "ten times", once_if_slow=True)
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


def multiply(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    time, memory = Ratios(), Ratios()
    for path in inputs:
        matrix = runner.cache.file(f"{path.stem}.mtx", [path, inspect.getsource(_write_matrix)],
                                   lambda made: _write_matrix(path, made))
        truth = {entry: count for (a, b), count in runner.truth(path, 100, "product").items()
                 for entry in ((a + 1, b + 1), (b + 1, a + 1))}
        case = Case("multiply", path.stem)
        crop = runner.crop(case, ["multiply", matrix, "-k", 100], _is_exactly(truth, 100))
        peer = runner.best_peer(case, [runner.tools.graphblas("multiply")],
                                {"input": matrix, "top": 100}, is_a_top(truth, 100, ordered=True),
                                with_memory=True)
        time.add_peer(path.stem, peer, crop)
        memory.add(path.stem, peer.peak_mib if peer else None, crop.peak_mib)
    return [time.least("multiply: GraphBLAS's time / crop's", 3),
            memory.least("multiply: GraphBLAS's memory / crop's", 10)]
