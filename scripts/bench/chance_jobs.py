"""The targets for pairs that meet more often than by chance, or less."""
import math
import subprocess
from pathlib import Path
from typing import Sequence

from bench.answers import Check, WrongAnswer
from bench.peers import PROGRAMS
from bench.question_jobs import LIFT
from bench.ratios import Ratios
from bench.results import Verdict
from bench.runner import Case, Runner

RATE = 0.05
NEGATIVE_ROWS = 100
LOG_TOLERANCE = 1e-6  # the plain p comes from the logarithms of factorials of millions


def _log_of(text: str) -> float:
    """A p may be too small for a float."""
    digits, _, exponent = text.partition("e")
    return math.log(float(digits)) + int(exponent or 0) * math.log(10)


def _has_the_tested(runner: Runner, path: Path, job: str, limit: float, rows: int = 0) -> Check:
    """For all of plain_chance's pairs, or for the first `rows` with any choice among ties."""
    def test(made: Path) -> None:
        with made.open("wb") as file:
            subprocess.run([runner.tools.program("plain_chance"), job, path, str(limit)],
                           stdout=file, check=True)

    lines = runner.cache.file("tested", [PROGRAMS / "plain_chance.cpp", job, path, limit], test)

    def check(report: Path) -> dict[str, float]:
        truth = {(a, b): (count, float(log_p))
                 for a, b, count, log_p in map(str.split, lines.read_text().splitlines())}
        ranked = [log_p for _, log_p in truth.values()][:rows or None]
        header, *listed = (line.split("\t") for line in report.read_text().splitlines())
        if len(listed) != len(ranked):
            raise WrongAnswer(f"{len(listed)} rows in place of {len(ranked)}")
        found = [_log_of(cells[header.index("p")]) for cells in listed]
        for cells, log_p in zip(listed, found):
            count, true_log_p = truth.pop((cells[1], cells[2]), ("no row", 0))
            if cells[3:6] != [count, count, "yes"] or abs(log_p - true_log_p) > LOG_TOLERANCE:
                raise WrongAnswer(f"{cells} in place of {count} with ln p = {true_log_p}")
        if any(abs(ours - true) > LOG_TOLERANCE for ours, true in zip(sorted(found), ranked)):
            raise WrongAnswer("a pair with a smaller p is missing")
        return {"rows": len(listed)}
    return check


def chance(runner: Runner, inputs: Sequence[Path]) -> list[Verdict]:
    ratios = Ratios()
    for path in inputs:
        case = Case("chance", path.stem)
        lift = runner.ask(case, path, LIFT, LIFT.options)
        for options, check in (
                (f"--fdr {RATE:.0%}", _has_the_tested(runner, path, "fdr", RATE)),
                ("--negative",
                 _has_the_tested(runner, path, "negative", 10 * NEGATIVE_ROWS, NEGATIVE_ROWS))):
            taken = runner.crop(case, [path, *options.split()], check, options)
            ratios.add(f"{path.stem} {options}", taken.seconds, lift.seconds)
    return [ratios.most("chance: time of --fdr and --negative / that of --rank-by lift", 3)]
