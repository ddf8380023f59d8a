"""The targets for exact answers from files."""
import contextlib
from pathlib import Path
from typing import Iterator, Sequence

from bench import answers
from bench.answers import Check
from bench.peers import Peer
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


def exact(runner: Runner, inputs: Sequence[Path], miners: Sequence[Peer],
          libraries: Sequence[Peer]) -> list[Verdict]:
    against_miners, against_libraries, memory = Ratios(), Ratios(), Ratios()
    if libraries:
        runner.results.notes.append(
            "The libraries compute every pair whatever k is. They are timed for the top 100, and "
            "that time stands for the top 10,000 too, in their favour.")
    for path in inputs:
        truth = runner.truth(path, max(TOPS))
        library = None
        for top in TOPS:
            case = Case("exact", f"{path.stem} {top:,}")
            crop = runner.crop(case, [path, "-k", top], _is_exactly(truth, top))
            values = {"input": path, "top": top, "min_count": answers.ranked(truth, top)[-1][1]}
            check = is_a_top(truth, top)
            first = top == TOPS[0]
            if miner := runner.best_peer(case, miners, values, check, with_memory=first):
                against_miners.add(case.name, miner.seconds, crop.seconds)
            if first:
                library = runner.best_peer(case, libraries, values, check, with_memory=True)
            if library:
                against_libraries.add(case.name, library.seconds, crop.seconds)
                if path.stem in LARGE_INPUTS:
                    memory.add(case.name, library.peak_mib, crop.peak_mib)
    verdicts = []
    if miners or not libraries:
        title = "exact: best miner's time / crop's"
        verdicts += [against_miners.mean(title, 5), against_miners.least(title, 1.5)]
    if libraries:
        verdicts += [against_libraries.mean("exact: best library's time / crop's", 10),
                     memory.least("exact: that library's memory / crop's, large files", 10)]
    return verdicts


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


@contextlib.contextmanager
def ten_copies(runner: Runner, path: Path) -> Iterator[Path]:
    repeated = runner.scratch / "tenfold.dat"
    baskets = path.read_bytes().removesuffix(b"\n") + b"\n"
    with repeated.open("wb") as copies:
        copies.writelines([baskets] * 10)
    yield repeated
    repeated.unlink()


def tenfold(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        once = _top_100(runner, "tenfold", path, "once")
        truth = {pair: 10 * count for pair, count in runner.truth(path, max(TOPS)).items()}
        with ten_copies(runner, path) as repeated:
            ten_times = runner.crop(Case("tenfold", path.stem), [repeated, "-k", 100],
                                    _is_exactly(truth, 100), "ten times")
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
        matrix = runner.scratch / f"{path.stem}.mtx"
        _write_matrix(path, matrix)
        truth = {entry: count for (a, b), count in runner.truth(path, 100, "product").items()
                 for entry in ((a + 1, b + 1), (b + 1, a + 1))}
        case = Case("multiply", path.stem)
        crop = runner.crop(case, ["multiply", matrix, "-k", 100], _is_exactly(truth, 100))
        peer = runner.best_peer(case, [runner.tools.graphblas("multiply")],
                                {"input": matrix, "top": 100}, is_a_top(truth, 100, ordered=True),
                                with_memory=True)
        matrix.unlink()
        if peer:
            time.add(path.stem, peer.seconds, crop.seconds)
            memory.add(path.stem, peer.peak_mib, crop.peak_mib)
    return [time.least("multiply: GraphBLAS's time / crop's", 3),
            memory.least("multiply: GraphBLAS's memory / crop's", 10)]
