"""The targets for calls from Python, each against the call that it would replace."""
import math
import shlex
import subprocess
from pathlib import Path
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from bench import file_jobs, matrices, neighbour_jobs, peers, stopwatches
from bench.answers import Check, WrongAnswer
from bench.matrices import ItemMatrix
from bench.peers import Libraries, Peer
from bench.question_jobs import COMMON_PAIRS
from bench.questions import PARTNERS, PARTNERS_BY_COUNT
from bench.ratios import Ratios
from bench.results import Verdict, seconds_of
from bench.runner import Case, Runner

ARGUMENTS = "{job} {input} {number}"
RULES = Libraries(("mlxtend",), "python_peer", ARGUMENTS,
                  "encoding, fpgrowth(max_len=2) and association_rules are timed, from lists.")
JOINS = Libraries(("DuckDB", "Polars"), "python_peer", ARGUMENTS,
                  "only the self-join is timed, on all cores, with the rows in memory.")
MEASURES = Libraries(("fastapriori",), "python_peer", ARGUMENTS,
                     "find_associations is timed, from a long pandas frame, with its defaults.")
SUPPORT = 0.001
TOP = 100
SELF_JOIN_TARGET = 20
SELF_JOIN_PATIENCE = 22  # times crop's time; past that, the ratio is given as a lower bound


def crop_from_python(crop: Path, is_given: bool, environment: Path) -> Peer:
    """The package beside the binary, which is built there unless that binary `is_given`."""
    if not is_given:
        script = 'set -e; source "$0"; set_up "build python" CROP_PYTHON=ON crop_python'
        subprocess.run(["bash", "-c", script, peers.PROGRAMS.parents[1] / "setup.sh"], check=True)
    python, _ = peers.install(environment, ["scipy", "pandas", "polars", "pyarrow"])
    program = shlex.join(["env", f"PYTHONPATH={peers.PROGRAMS.parents[1]}:{crop.parent / 'python'}",
                          str(python), "-m", "bench.programs.python_peer", "crop"])
    return Peer("crop", "python_peer", f"{program} {ARGUMENTS}")


def partners(runner: Runner, inputs: Sequence[Path], crop: Peer,
             libraries: Sequence[Peer]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        matrix = matrices.of_baskets(runner.cache, path)
        check = neighbour_jobs.has_the_scores(runner.truths.rows(path, PARTNERS_BY_COUNT), matrix,
                                              "count")
        case = Case("python-partners", path.stem)
        ours = runner.call(case, crop, {"job": "partners", "number": PARTNERS,
                                        "input": matrix.saved(runner.cache, path)}, check)
        raced = [taken for taken in runner.results.measurements  # the very same calls
                 if (taken.job, taken.case) == ("per-item", f"{path.stem} by count")
                 and taken.program != "crop" and taken.seconds]
        if best := min(raced, key=seconds_of, default=None):
            runner.show_again(best, case, best.program)
        else:
            best = neighbour_jobs.best_library(runner, case, libraries, path, matrix,
                                               PARTNERS_BY_COUNT)
        ratios.add_peer(path.stem, best, ours)
    return [ratios.mean("from Python, partners: best library's call / crop's", 5)]


def _has_the_measures(rows: NDArray[np.void], matrix: ItemMatrix) -> Check:
    """For the rows of python_peer.py's job `measures`. The peer rounds to six decimals."""
    rows = np.sort(rows, order=["item", "partner"])
    totals = np.diff(matrix.entries.indptr).astype(float)
    a, b = (totals[np.searchsorted(matrix.items, rows[side])] for side in ("item", "partner"))
    count, baskets = rows["value"], matrix.entries.shape[1]
    expected = np.column_stack([
        rows["item"], rows["partner"], count, count / baskets, count / a,
        count * baskets / (a * b), count / (a + b - count), count / np.sqrt(a * b),
        count / baskets - a * b / baskets ** 2])

    def check(output: Path) -> dict[str, float]:
        found = np.fromfile(output).reshape(-1, expected.shape[1])
        if len(found) != len(expected):
            raise WrongAnswer(f"{len(found)} pairs in place of {len(expected)}")
        found = found[np.lexsort((found[:, 1], found[:, 0]))]
        for row in np.flatnonzero(~np.isclose(found, expected, 1e-9, 1e-6).all(axis=1)):
            raise WrongAnswer(f"{found[row].tolist()} in place of {expected[row].tolist()}")
        return {"pairs": len(found)}
    return check


def measures(runner: Runner, inputs: Sequence[Path], crop: Peer,
             libraries: Sequence[Peer]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        check = _has_the_measures(runner.truths.rows(path, COMMON_PAIRS),
                                  matrices.of_baskets(runner.cache, path))
        case = Case("python-measures", path.stem)
        values: dict[str, object] = {"job": "measures", "input": path,
                                     "number": COMMON_PAIRS.min_count}
        ours = runner.call(case, crop, values, check)
        ratios.add_peer(path.stem, runner.best_peer(case, libraries, values, check,
                                                    stopwatch=stopwatches.repeated_calls), ours)
    title = "from Python, all measures: fastapriori's call / crop's"
    return [ratios.mean(title, 5), ratios.least(title, 3)]


def _has_the_rules(matrix: ItemMatrix, least: int) -> Check:
    totals = np.diff(matrix.entries.indptr)
    frequent = np.flatnonzero(totals >= least)
    rows = matrix.entries[frequent].astype(np.int64)
    product = (rows @ rows.T).tocoo()
    expected = {(matrix.items[a], matrix.items[b]):
                (count, count * rows.shape[1] / (int(totals[a]) * int(totals[b])))
                for a, b, count in zip(frequent[product.row], frequent[product.col], product.data)
                if a < b and count >= least}

    def check(output: Path) -> None:
        lines = [line.split() for line in output.read_text().splitlines()]
        found = {(int(a), int(b)): (int(count), float(lift)) for a, b, count, lift in lines}
        if len(lines) != len(expected) or found.keys() != expected.keys():
            raise WrongAnswer(f"these {len(lines)} pairs are not the {len(expected)} true ones")
        for pair, (count, lift) in expected.items():
            if found[pair][0] != count or not math.isclose(found[pair][1], lift):
                raise WrongAnswer(f"{pair} has {found[pair]} in place of {count, lift}")
    return check


def rules(runner: Runner, inputs: Sequence[Path], crop: Peer,
          libraries: Sequence[Peer]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        matrix = matrices.of_baskets(runner.cache, path)
        least = math.ceil(SUPPORT * matrix.entries.shape[1])
        case, check = Case("python-rules", path.stem), _has_the_rules(matrix, least)
        values: dict[str, object] = {"job": "rules", "input": path, "number": least}
        ours = runner.call(case, crop, values, check)
        ratios.add_peer(path.stem, runner.best_peer(case, libraries, values, check,
                                                    stopwatch=stopwatches.repeated_calls), ours)
    return [ratios.least("from Python, pairs with lift: mlxtend's calls / crop's", 100)]


def frame(runner: Runner, exports: Sequence[Path], baskets: Sequence[Path], crop: Peer,
          frames: Sequence[Peer]) -> list[Verdict]:
    """Each export holds the baskets of the one file in `baskets`."""
    runner.results.notes.append(
        f"In python-frame, a self-join is stopped after {SELF_JOIN_PATIENCE} times crop's time.")
    ratios = Ratios()
    for path in exports if baskets else ():
        case = Case("python-frame", path.stem)
        check = file_jobs.is_a_top(runner.truth(baskets[0], max(file_jobs.TOPS)), TOP)
        values: dict[str, object] = {"job": "frame", "input": path, "number": TOP}
        ours = runner.call(case, crop, values, check)
        join = runner.best_peer(case, frames, values, check, stopwatch=stopwatches.repeated_calls,
                                enough=SELF_JOIN_PATIENCE * (ours.seconds or 0))
        ratios.add_peer(path.stem, join, ours)
    return [ratios.least("from Python, a long frame: best self-join / crop's call",
                         SELF_JOIN_TARGET)]
