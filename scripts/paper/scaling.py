"""What more workers bring, and how evenly they share the work."""
import os
import re
import statistics

from bench.process import MIB
from bench.suite import describe_machine
from paper.accuracy import KOSARAK, TEXT
from paper.lab import LEAST_MEMORY, TIMED_RUNS, TRUE_TOP, Classic, Lab, Options, default_engine
from paper.page import CLASSIC, DEFAULT, GREY, Section, panels, table, title

WORKERS = (1, 2, 4, 8)
SEEDS = 11


def _timing_note() -> str:
    return f"Whole-process wall times, the median of {TIMED_RUNS}, on: {describe_machine()}"


def recall_by_workers(lab: Lab) -> Section:
    name, = lab.choose(KOSARAK)
    truth = lab.truth(name)
    figure, grid = panels(1, 2)
    sizes = [Classic(10_000 * workers) for workers in WORKERS]
    memories = [max(size.table_bytes, LEAST_MEMORY) for size in sizes]
    lines: list[list[object]] = []

    def measure(engine: str, style: str, colour: str, settings: list[Options],
                spaces: list[int]) -> None:
        runs = [[*options, "-j", workers] for options, workers in zip(settings, WORKERS)]
        recalls = [sum(row.pair in truth for row in lab.run(name, run, TRUE_TOP).rows) / len(truth)
                   for run in runs]
        times = [lab.seconds(name, [*run, "-k", TRUE_TOP]) for run in runs]
        for axes, values in zip(grid.flat, (recalls, times)):
            axes.plot(WORKERS, values, style, color=colour, label=engine)
        lines.extend([[f"{engine}: MiB", *(f"{space / MIB:.1f}" for space in spaces)],
                      [f"{engine}: recall", *(f"{recall:.3f}" for recall in recalls)],
                      [f"{engine}: seconds", *(f"{seconds:.3f}" for seconds in times)]])

    measure("classic", "o-", CLASSIC, [size.options for size in sizes],
            [size.table_bytes for size in sizes])
    measure("default", "s--", DEFAULT, [default_engine(memory) for memory in memories], memories)
    for axes, label in zip(grid.flat, (f"recall of the top {len(truth):,}", "seconds")):
        axes.set(xlabel="workers", xticks=WORKERS, ylabel=label)
        axes.set_ylim(bottom=0)
        title(axes, name)
    grid[0, 0].legend(loc="lower right")
    return Section(f"{table([f'{name}, workers', *map(str, WORKERS)], lines)}\n\n{_timing_note()}",
                   figure, "Recall and time against the number of workers")


def time_by_workers(lab: Lab) -> Section:
    classic = Classic(1 << 20)
    engines = {"classic": classic.options, "default": default_engine(classic.table_bytes)}
    lines = []
    for name in lab.choose("retail", KOSARAK, "gcide"):
        pairs = lab.stats(name)["pairs_seen"]
        for engine, options in engines.items():
            times = [lab.seconds(name, [*options, "-j", workers]) for workers in WORKERS]
            lines.append([f"{name}, {engine}", *(f"{seconds:.3f}" for seconds in times),
                          f"{times[0] / min(times):.2f}", round(pairs / min(times) / 1e6)])
    header = ["seconds, by workers", *map(str, WORKERS), "best speed-up", "million pairs a second"]
    return Section(f"{table(header, lines)}\n\n{_timing_note()}")


def load_by_worker(lab: Lab) -> Section:
    names = lab.choose("mushroom", "retail", KOSARAK, "gcide")
    figure, grid = panels(1, len(names), sharey=True)
    lines = []
    for name, axes in zip(names, grid.flat):
        runs = [lab.run(name, [*Classic(1 << 14).options, "-j", 8, "--seed", seed], 1).worker_pairs
                for seed in range(SEEDS)]
        total = max(sum(runs[0]), 1)
        for seed, loads in enumerate(runs):
            axes.plot([seed] * 8, [100 * (8 * load / total - 1) for load in loads], "_",
                      color=CLASSIC, markersize=8)
        axes.set(xlabel="seed", xticks=range(0, SEEDS, 2))
        title(axes, name)
        for workers in (8, 4, 2):
            # With half as many workers, each owns the intervals of two neighbours.
            step = 8 // workers
            busiest = [max(sum(loads[at:at + step]) for at in range(0, 8, step)) for loads in runs]
            median = int(statistics.median(busiest))
            excesses = (f"{load * workers / total - 1:.1%}" for load in (median, max(busiest)))
            lines.append([name, workers, round(total / workers), median, *excesses])
    grid[0, 0].set_ylabel("load against the mean, %")
    header = ["file", "workers", "mean", "busiest, median seed", "excess", "excess, worst seed"]
    return Section(table(header, lines), figure, f"The load of 8 workers, for {SEEDS} seeds")


def progress_by_worker(lab: Lab) -> Section:
    workers = min(max(len(os.sched_getaffinity(0)), 2), 4)
    names = lab.choose(TEXT, KOSARAK, "gcide")
    figure, grid = panels(1, len(names))
    for name, axes in zip(names, grid.flat):
        # Little memory makes short rounds, and so many points.
        log = lab.run(name, [*Classic(10_000).options, "-m", "4M", "-j", workers, "-v"], 1).log
        rounds = [re.findall(r"(\d+) pairs in ([\d.]+) s", line)
                  for line in log.splitlines() if "workers so far" in line]
        for worker, (points, style, colour) in enumerate(
                zip(zip(*rounds), ("-", "--", "-.", ":"), (CLASSIC, "#e69f00", "#009e73", GREY))):
            axes.plot([0, *(float(seconds) for _, seconds in points)],
                      [0, *(int(pairs) / 1e6 for pairs, _ in points)],
                      style, color=colour, label=f"worker {worker + 1}")
        axes.set_xlabel("seconds at work")
        title(axes, f"{name}, {len(rounds)} rounds")
    grid[0, 0].set_ylabel("million pairs counted")
    grid[0, 0].legend(loc="upper left")
    return Section(f"One run each, on: {describe_machine()}", figure,
                   "The pairs that each worker has counted, against its time")
