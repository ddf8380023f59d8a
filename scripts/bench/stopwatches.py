"""The ways to time a command: as a whole, or by what it says of itself on standard error."""
import re
import resource
import signal
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterator, Optional

from bench import process
from bench.process import Command

LOADING_ALLOWANCE = 120.0  # seconds, for what a program does around its timed calls
WHOLE = "whole process s"
STATED_PEAK = "peak MiB"


@dataclass(frozen=True)
class Lap:
    seconds: float
    figures: dict[str, float] = field(default_factory=dict)


# Takes a command, the file for its output, a number of runs and a limit in seconds. Yields a lap
# for each run while its output is in the file, or None for a run that was stopped.
Stopwatch = Callable[[Command, Path, int, float], Iterator[Optional[Lap]]]


def _stated_seconds(name: str, command: Command, output: Path) -> list[float]:
    stated = re.findall(rf"\b{name} ([\d.]+) s", process.errors_file(output).read_text())
    if not stated:
        raise process.Failed(f"{command}: it gave no time for the {name}")
    return [float(seconds) for seconds in stated]


def whole_process(command: Command, output: Path, runs: int,
                  limit: float) -> Iterator[Optional[Lap]]:
    for _ in range(runs):
        seconds = process.wall_time(command, output, limit)
        yield None if seconds is None else Lap(seconds)


def less_parsing(command: Command, output: Path, runs: int,
                 limit: float) -> Iterator[Optional[Lap]]:
    """For crop with --stats: the wall time less the parse stage of the same run."""
    for lap in whole_process(command, output, runs, limit):
        yield lap and Lap(lap.seconds - sum(_stated_seconds("parse", command, output)),
                          {WHOLE: lap.seconds})


def _work_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _stats_in(said: str) -> dict[str, float]:
    loads = [float(seconds) for pairs, seconds in
             re.findall(r"worker \d+: ([\d,]+) pairs in ([\d.]+) s", said) if pairs != "0"]
    figures = {"passes": 1, "workers used": len(loads), "busiest s": max(loads, default=0),
               "mean s": statistics.fmean(loads or [0])}
    for name, pattern in {"passes": r" in (\d+) passes", "serial s": r"serial: ([\d.]+) s",
                          STATED_PEAK: r"peak memory: ([\d.]+) MiB"}.items():
        if stated := re.search(pattern, said):
            figures[name] = float(stated[1])
    return figures


def with_stats(command: Command, output: Path, runs: int, limit: float) -> Iterator[Optional[Lap]]:
    """For crop with --stats: the wall time, the work as the system counts it, and its figures."""
    for _ in range(runs):
        before = _work_of_children()
        seconds = process.wall_time(command, output, limit)
        figures = {"work s": _work_of_children() - before,
                   **_stats_in(process.errors_file(output).read_text())}
        yield None if seconds is None else Lap(seconds, figures)


def one_call(command: Command, output: Path, runs: int, limit: float) -> Iterator[Optional[Lap]]:
    """For a program that states the time of its one call."""
    for lap in whole_process(command, output, runs, limit):
        yield lap and Lap(_stated_seconds("call", command, output)[0], {WHOLE: lap.seconds})


def repeated_calls(command: Command, output: Path, runs: int,
                   limit: float) -> Iterator[Optional[Lap]]:
    """For a program that is told the runs and the limit, and states the time of each call."""
    told = Command([*command.words, str(runs), str(limit)])
    try:
        ended = process.wall_time(told, output, runs * limit + LOADING_ALLOWANCE) is not None
    except process.Failed as failure:
        if failure.exit_code != -signal.SIGALRM:
            raise
        ended = False
    if ended:
        # Each "figure NAME: X" belongs to the call before it.
        said = re.split(r"\bcall [\d.]+ s", process.errors_file(output).read_text())[1:]
        for seconds, after in zip(_stated_seconds("call", command, output), said):
            yield Lap(seconds, {name: float(figure) for name, figure
                                in re.findall(r"^figure (.+): (.+)$", after, re.MULTILINE)})
    else:
        yield None
