"""The targets for sessions, for pairs that are near in time, and for a stream's last stretch."""
import itertools
from pathlib import Path
from typing import Callable, Sequence

import numpy as np

from bench import answers, file_jobs, matrices, stopwatches, stream_jobs, table_jobs
from bench.answers import Check, WrongAnswer
from bench.peers import Peer
from bench.programs.table_peer import GAP
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import Case, Runner

TOP = 100
QUERY_TARGET = 10
QUERY_PATIENCE = 11  # times crop's time; past that, the ratio is given as a lower bound
REPORTS = 100
REPORTS_A_STRETCH = 10
CHECKED_REPORTS = (12, 35, 58, 81, 100)  # from 1


def _write_near_pairs(baskets: Path, made: Path) -> None:
    """The heaviest of the pairs that are at most GAP places apart, as an export's seconds are."""
    items, starts = matrices.read_lists(baskets)
    basket_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    keys = []
    for distance in range(1, GAP + 1):
        a, b = items[:-distance].astype(np.int64), items[distance:]
        near = basket_of[:-distance] == basket_of[distance:]
        keys.append((np.minimum(a, b) << 32 | np.maximum(a, b))[near])
    pairs, counts = np.unique(np.concatenate(keys), return_counts=True)
    heavy = counts >= np.sort(counts)[-TOP]
    np.savetxt(made, np.column_stack([*np.divmod(pairs[heavy], 1 << 32), counts[heavy]]), "%d")


def times(runner: Runner, exports: Sequence[Path], baskets: Sequence[Path],
          databases: Sequence[Peer]) -> list[Verdict]:
    """Each export holds the baskets of the one file in `baskets`, their items a second apart."""
    runner.results.notes.append(
        f"In times, a query is stopped after {QUERY_PATIENCE} times crop's time.")
    against_plain, against_query = Ratios(), Ratios()
    for path in exports if baskets else ():
        whole = runner.truth(baskets[0], max(file_jobs.TOPS))
        near = runner.cache.file("near", [baskets[0], GAP, TOP],
                                 lambda made: _write_near_pairs(baskets[0], made))
        arguments = [path, "--basket-column", 1, "--item-column", 2, "-k", TOP]
        plain = runner.crop(Case("times", "by order"), arguments, table_jobs.is_crop_top(whole))
        for job, truth in (("session-gap", whole), ("within", answers.counts_in(near.read_text()))):
            case = Case("times", f"--{job} {GAP}s")
            crop = runner.crop(case, [*arguments, "--time-column", 3, "--time-format", "s",
                                      *case.name.split()], table_jobs.is_crop_top(truth))
            query = runner.best_peer(case, databases, {"job": job, "input": path, "top": TOP},
                                     file_jobs.is_a_top(truth, TOP),
                                     stopwatch=stopwatches.repeated_calls,
                                     enough=QUERY_PATIENCE * (crop.seconds or 0.1))
            against_plain.add(case.name, crop.seconds, plain.seconds)
            against_query.add_peer(case.name, query, crop)
    return [against_plain.most("times: crop's time / that of the top 100 by order", 2),
            against_query.least("times: DuckDB's query / crop's time", QUERY_TARGET)]


def _lines_of(runner: Runner, path: Path, first: int, end: int) -> Path:
    def copy(made: Path) -> None:
        with path.open("rb") as lines:
            made.write_bytes(b"".join(itertools.islice(lines, first, end)))

    return runner.cache.file("stretch.dat", [path, first, end], copy)


def _reports_hold(runner: Runner, stretches: dict[int, Path]) -> Check:
    """For a report a line. Each that is checked, by its index, has the baskets that it covers."""
    def reader(index: int) -> Callable[[str], list[answers.Row]]:
        return lambda text: answers.crop_json_rows(text.splitlines()[index])

    checks = [stream_jobs.bounds_hold(runner, baskets, TOP, reader(index))
              for index, baskets in stretches.items()]

    def check(output: Path) -> dict[str, float]:
        if (reports := len(output.read_text().splitlines())) < REPORTS:
            raise WrongAnswer(f"{reports} reports in place of {REPORTS}")
        return {"recall": min((one(output) or {})["recall"] for one in checks)}
    return check


def last(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    runner.results.notes.append(
        f"In last, the stretch is a tenth of the stream, and both pipes give {REPORTS} reports. "
        f"The recall is the least of {len(CHECKED_REPORTS)} of them.")
    time, recall = Ratios(), Ratios()
    for path in inputs:
        step = path.read_bytes().count(b"\n") // REPORTS
        stretches = {report - 1: _lines_of(runner, path, (report - REPORTS_A_STRETCH) * step,
                                           report * step) for report in CHECKED_REPORTS}
        case, feeder = Case("last", path.stem), ["cat", str(path)]
        arguments = ["-k", TOP, "--every", step, "--format", "json"]
        whole = runner.crop(case, arguments, _reports_hold(runner, {-1: path}), "without --last",
                            feeder)
        crop = runner.crop(case, [*arguments, "--last", REPORTS_A_STRETCH * step],
                           _reports_hold(runner, stretches), "with --last", feeder)
        time.add(path.stem, crop.seconds, whole.seconds)
        recall.add(path.stem, crop.figures.get("recall"))
    return [time.most("last: time / that of the same pipe without it", 3),
            recall.least(f"last: recall of the stretch's top {TOP}", 0.99)]
